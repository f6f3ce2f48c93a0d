"""Writing resources and their assignments."""

import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from ccbm.formats.mspdi import fields
from ccbm.formats.mspdi.elements import add, distinct, length
from ccbm.formats.mspdi.layout import Row
from ccbm.formats.schedule.network import Item
from ccbm.model import Resource

_LONGEST_NAME = 255
_SEPARATOR = re.compile(r"[,;] ?")  # of a list of names: the semicolon where the comma is the decimal mark


def add_resources(parent: Element, resources: Sequence[Resource]) -> None:
    """A budget becomes a material. A name that MS Project would refuse is changed, and kept in a field."""
    allowed = (_SEPARATOR.sub(" ", r.name).replace("[", "(").replace("]", ")") for r in resources)
    for uid, (resource, name) in enumerate(zip(resources, distinct(allowed, _LONGEST_NAME), strict=True), 1):
        most = resource.capacity if resource.renewable and resource.is_limited else None
        element = add(
            parent, "Resource", UID=uid, ID=uid, Name=name, Type=resource.renewable, IsNull=0, MaxUnits=most
        )
        if name != resource.name:
            add(element, "ExtendedAttribute", FieldID=fields.NAME_FIELD, Value=resource.name[:_LONGEST_NAME])
        if resource.renewable and most is None:
            add(element, "ExtendedAttribute", FieldID=fields.LIMIT_FIELD, Value=fields.NO_LIMIT)


def add_assignments(parent: Element, rows: Sequence[Row], resources: Sequence[Resource]) -> None:
    """MS Project takes a task's progress from its assignments, so they repeat it."""
    for uid, (row, resource, units, work) in enumerate(_assignments(rows, resources), 1):
        item = row.item
        left = work * item.left / item.minutes if item.minutes else work * (not item.has_begun)
        add(
            parent,
            "Assignment",
            UID=uid,
            TaskUID=row.uid,
            ResourceUID=resource,
            PercentWorkComplete=percent_done(item) if item.has_begun else None,
            ActualFinish=item.finish if item.is_done else None,
            ActualStart=item.start if item.has_begun else None,
            ActualWork=length(work - left),
            Finish=item.finish,
            RemainingWork=length(left),
            Start=item.start,
            Stop=item.stop,
            Resume=item.resume,
            Units=units,
            Work=length(work),
        )


def percent_done(item: Item) -> int:
    """100 only if it is finished."""
    return 100 if item.is_done else min(round(100 * (item.minutes - item.left) / (item.minutes or 1)), 99)


def _assignments(
    rows: Sequence[Row], resources: Sequence[Resource]
) -> Iterator[tuple[Row, int, float, float]]:
    """Each with the UID of its resource, its units, and its minutes of work."""
    known = {resource.name: (uid, resource.renewable) for uid, resource in enumerate(resources, 1)}
    for row in rows:
        demands = row.item.mode.demands if row.item.mode else {}
        for name, units in demands.items():
            uid, renewable = known[name]
            # A material's amount is written as that many hours of work.
            yield row, uid, units, units * (row.item.minutes if renewable else 60)
        if row.item.has_begun and not any(known[name][1] for name in demands):
            yield row, fields.NOBODY, 1, row.item.minutes
