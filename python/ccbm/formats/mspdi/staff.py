"""Writing resources and their assignments."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from xml.etree.ElementTree import Element

from ccbm.formats.mspdi import fields
from ccbm.formats.mspdi.elements import add, distinct, fill, length
from ccbm.formats.mspdi.layout import Row
from ccbm.formats.schedule.clock import Clock
from ccbm.formats.schedule.network import Item, Network
from ccbm.formats.schedule.people import calendar_of
from ccbm.model import Project, Resource
from ccbm.model.supply import availability_of, supply_of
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
            resource.capacity * resource.best_availability
            if resource.renewable and resource.is_limited
            else None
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
    there = replace(resource, leave=partly)
    supply, shares = dict(supply_of(there, timeline)), dict(availability_of(there, timeline))
    steps = sorted({*supply, *shares})
    edges = [timeline.date(step, finish=False) for step in steps[1:]]
    lasts = [*(edge and edge - timedelta(minutes=1) for edge in edges), _LAST_DAY]
    units = share = 0.0
    for step, first, last in zip(steps, [_FIRST_DAY, *edges], lasts, strict=True):
        units, share = supply.get(step, units), shares.get(step, share)
        if units and share:
            add(
                parent,
                "AvailabilityPeriod",
                AvailableFrom=first,
                AvailableTo=last,
                AvailableUnits=units * share,
            )


def add_assignments(parent: Element, rows: Sequence[Row], network: Network) -> None:
    """MS Project takes a task's progress from its assignments, so they repeat it."""
    for uid, (row, resource, units, work, left) in enumerate(_assignments(rows, network), 1):
        item = row.item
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


def _assignments(rows: Sequence[Row], network: Network) -> Iterator[tuple[Row, int, float, float, float]]:
    """Each with the UID of its resource, its units, its minutes of work, and those that are left."""
    project = network.project
    known = {resource.name: (uid, resource) for uid, resource in enumerate(project.resources, 1)}

    @cache
    def clock(name: str) -> Clock:
        return Clock(calendar_of(known[name][1], project), network.start)

    for row in rows:
        item = row.item
        demands = item.mode.demands if item.mode else {}
        people = {
            name: n * known[name][1].best_availability
            for name, n in demands.items()
            if known[name][1].renewable
        }
        times = dict.fromkeys(people, (item.minutes, item.left))
        if item.mode and item.mode.is_effort and item.activity and item.activity.calendar is None:
            # Each works on their own days, and the task goes on while one of them is away.
            for name in people:
                left = clock(name).between(item.resume or item.start, item.finish) if item.left else 0
                worked = clock(name).between(item.start, item.stop or item.finish) if item.has_begun else 0
                times[name] = (worked + left, left)
        for name, units in demands.items():
            if name in people:
                share, (minutes, remaining) = people[name], times[name]
                yield row, known[name][0], share, share * minutes, share * remaining
            else:  # A material's amount is written as that many hours of work.
                yield row, known[name][0], units, units * 60, units * 60 * _share_left(item)
        if item.has_begun and not people:
            yield row, fields.NOBODY, 1, item.minutes, item.left


def _share_left(item: Item) -> float:
    if item.minutes:
        return item.left / item.minutes
    return 0 if item.has_begun else 1
