"""Writing resources and their assignments."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

from ccbm.formats.mspdi import fields
from ccbm.formats.mspdi.elements import add, distinct, fill, length
from ccbm.formats.mspdi.layout import Row
from ccbm.formats.schedule.network import Item
from ccbm.model import Project, Resource
from ccbm.model.supply import supply_of
from ccbm.model.timeline import Timeline

_LONGEST_NAME = 255
_FIRST_DAY, _LAST_DAY = datetime(1984, 1, 1), datetime(2049, 12, 31, 23, 59)  # MS Project's "NA"
_SEPARATOR = re.compile(r"[,;] ?")  # of a list of names: the semicolon where the comma is the decimal mark


def add_resources(parent: Element, project: Project, calendars: Mapping[str, int]) -> None:
    """A budget becomes a material. A name that MS Project would refuse is changed, and kept in a field.

    Part time becomes a smaller limit. `calendars` has the UID of each resource's own calendar.
    """
    resources = project.resources
    allowed = (_SEPARATOR.sub(" ", r.name).replace("[", "(").replace("]", ")") for r in resources)
    for uid, (resource, name) in enumerate(zip(resources, distinct(allowed, _LONGEST_NAME), strict=True), 1):
        most = (
            resource.capacity * resource.availability if resource.renewable and resource.is_limited else None
        )
        element = add(
            parent, "Resource", UID=uid, ID=uid, Name=name, Type=resource.renewable, IsNull=0, MaxUnits=most
        )
        fill(element, CalendarUID=calendars.get(resource.name))
        if name != resource.name:
            add(element, "ExtendedAttribute", FieldID=fields.NAME_FIELD, Value=resource.name[:_LONGEST_NAME])
        if resource.renewable and most is None:
            add(element, "ExtendedAttribute", FieldID=fields.LIMIT_FIELD, Value=fields.NO_LIMIT)
        elif resource.periods or any(leave.units is not None for leave in resource.leave):
            _add_periods(add(element, "AvailabilityPeriods"), resource, project.timeline)


def _add_periods(parent: Element, resource: Resource, timeline: Timeline) -> None:
    """Leave that takes all of a resource is in its calendar, and not here."""
    partly = [leave for leave in resource.leave if leave.units is not None]
    supply = supply_of(replace(resource, leave=partly), timeline)
    edges = [timeline.date(step, finish=False) for step, _ in supply[1:]]
    firsts, lasts = (
        [_FIRST_DAY, *edges],
        [*(edge and edge - timedelta(minutes=1) for edge in edges), _LAST_DAY],
    )
    for (_, units), first, last in zip(supply, firsts, lasts, strict=True):
        if units:
            share = units * resource.availability
            add(parent, "AvailabilityPeriod", AvailableFrom=first, AvailableTo=last, AvailableUnits=share)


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
    known = {resource.name: (uid, resource) for uid, resource in enumerate(resources, 1)}
    for row in rows:
        demands = row.item.mode.demands if row.item.mode else {}
        for name, units in demands.items():
            uid, resource = known[name]
            share = units * resource.availability
            # A material's amount is written as that many hours of work.
            yield row, uid, share, share * (row.item.minutes if resource.renewable else 60)
        if row.item.has_begun and not any(known[name][1].renewable for name in demands):
            yield row, fields.NOBODY, 1, row.item.minutes
