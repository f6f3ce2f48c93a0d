"""Writing resources and their assignments."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from itertools import pairwise
from math import isclose
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ccbm.formats.mspdi import fields
from ccbm.formats.mspdi.elements import add, distinct, fill, length
from ccbm.formats.mspdi.layout import Row
from ccbm.formats.schedule.clock import Clock
from ccbm.formats.schedule.network import Item, Network
from ccbm.formats.schedule.people import calendar_of
from ccbm.formats.schedule.team import team_pace
from ccbm.model import Project, Resource
from ccbm.model.supply import availability_of, supply_of
from ccbm.model.timeline import Timeline

_LONGEST_NAME = 255
_FIRST_DAY, _LAST_DAY = datetime(1984, 1, 1), datetime(2049, 12, 31, 23, 59)  # MS Project's "NA"
_SEPARATOR = re.compile(r"[,;] ?")  # of a list of names: the semicolon where the comma is the decimal mark


_LONGEST_TEXT = 255


def is_team(project: Project) -> bool:
    """Whether its export must say what was stated, since the pace of work depends on who does it and when."""
    has_effort = any(mode.is_effort for activity in project.activities for mode in activity.modes)
    if has_effort or any(_shares_of(r, project.timeline) - {1} for r in project.resources):
        return True
    return project.has_people and not (project.source and project.source.books_shares)


def _shares_of(resource: Resource, timeline: Timeline) -> set[float]:
    return {share for _, share in availability_of(resource, timeline) if share}


def _text(words: Iterable[str | float]) -> str:
    """As many whole words as a text field holds."""
    text = " ".join(word if isinstance(word, str) else _figure(word) for word in words)
    return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT].rpartition(" ")[0]


def _figure(number: float) -> str:
    return f"{number:.9f}".rstrip("0").rstrip(".")


def add_resources(parent: Element, project: Project, calendars: Mapping[str, int]) -> None:
    """A budget becomes a material. A name that MS Project would refuse is changed, and kept in a field.

    Part time becomes a smaller limit. `calendars` has the UID of each resource's own calendar.
    """
    resources, timeline, says_heads = project.resources, project.timeline, is_team(project)
    allowed = (_SEPARATOR.sub(" ", r.name).replace("[", "(").replace("]", ")") for r in resources)
    for uid, (resource, name) in enumerate(zip(resources, distinct(allowed, _LONGEST_NAME), strict=True), 1):
        is_limited = resource.renewable and resource.is_limited
        most = resource.capacity * resource.best_availability if is_limited else None
        element = add(
            parent, "Resource", UID=uid, ID=uid, Name=name, Type=resource.renewable, IsNull=0, MaxUnits=most
        )
        fill(element, CalendarUID=calendars.get(resource.name))
        if name != resource.name:
            add(element, "ExtendedAttribute", FieldID=fields.NAME_FIELD, Value=resource.name[:_LONGEST_NAME])
        periods = list(_periods(resource, timeline))
        if resource.renewable and says_heads:
            shares = _shares_of(resource, timeline)
            counts = [count for _, _, count, _ in periods]
            heads = counts if len(set(counts)) > 1 else counts[:1]
            is_person = counts == [1] and is_limited and not resource.equipment  # who may become part time
            figures = [] if shares <= {1} and not is_person else heads if is_limited else [min(shares)]
            kind = fields.EQUIPMENT if resource.equipment else fields.PEOPLE
            add(element, "ExtendedAttribute", FieldID=fields.HEADS_FIELD, Value=_text((kind, *figures)))
        if resource.renewable and most is None:
            add(element, "ExtendedAttribute", FieldID=fields.LIMIT_FIELD, Value=fields.NO_LIMIT)
        elif resource.periods or any(leave.units is not None for leave in resource.leave):
            listed = add(element, "AvailabilityPeriods")
            for first, last, count, share in periods:
                add(
                    listed,
                    "AvailabilityPeriod",
                    AvailableFrom=first,
                    AvailableTo=last,
                    AvailableUnits=count * share,
                )


def _periods(
    resource: Resource, timeline: Timeline
) -> Iterator[tuple[datetime | None, datetime | None, float, float]]:
    """Each with its units and their availability. Leave that takes all of a resource is in its calendar."""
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
            yield first, last, units, share


class _Assignment(NamedTuple):
    """`work` and what is `left` of it are in minutes."""

    resource: int
    start: datetime
    units: float
    work: float
    left: float


def add_assignments(parent: Element, rows: Sequence[Row], staff: "Staff") -> None:
    """MS Project takes a task's progress from its assignments, so they repeat it."""
    assignments = ((row, one) for row in rows for one in staff.assignments(row.item))
    for uid, (row, (resource, start, units, work, left)) in enumerate(assignments, 1):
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
            Start=start,
            Stop=item.stop,
            Resume=item.resume,
            Units=units,
            Work=length(work),
        )


def percent_done(item: Item) -> int:
    """100 only if it is finished."""
    return 100 if item.is_done else min(round(100 * (item.minutes - item.left) / (item.minutes or 1)), 99)


class Staff:
    """What each resource gives to the tasks of a plan."""

    def __init__(self, network: Network) -> None:
        self.network, self.project = network, network.project
        self.known = {
            resource.name: (uid, resource) for uid, resource in enumerate(self.project.resources, 1)
        }
        self.clock = cache(lambda name: Clock(calendar_of(self.known[name][1], self.project), network.start))
        self.shares = cache(self._shares)

    def assignments(self, item: Item) -> Iterator[_Assignment]:
        demands = item.mode.demands if item.mode else {}
        for name, units in demands.items():
            uid, resource = self.known[name]
            if resource.renewable:
                yield self._work(item, name, units)
            else:  # A material's amount is written as that many hours of work.
                yield _Assignment(uid, item.start, units, units * 60, units * 60 * _share_left(item))
        if item.has_begun and not any(self.known[name][1].renewable for name in demands):
            yield _Assignment(fields.NOBODY, item.start, 1, item.minutes, item.left)

    def stated_work(self, item: Item) -> str:
        """The text of a `StatedWork`."""
        assert item.activity and item.mode
        team, stated = self.project.team, item.activity.mode(item.mode.name)
        words, given = [], []
        for name, units in team.in_full(stated, people := team.named(item.mode.demands)).items():
            uid, resource = self.known[name]
            share = self._work(item, name, people[name]).units / units
            given.append((units * share, share, resource.equipment))
            if share and not (isclose(share, resource.best_availability) and units == people[name]):
                words.append(f"{uid}:{_figure(share)}:{_figure(people[name] / units)}")
        kind = fields.EFFORT if stated.is_effort else fields.DURATION
        return _text((kind, item.pace, max(item.left, 1), team_pace(stated.is_effort, given), *words))

    def _work(self, item: Item, name: str, units: float) -> _Assignment:
        """Its units are the mean of the resource's availability over the time that it works on the task."""
        (uid, resource), clock = self.known[name], self.network.clock(item.calendar)
        start, minutes, left, duties = item.start, item.minutes, item.left, self.project.duties
        if item.activity and item.activity.id in duties.dated:
            return _Assignment(uid, start, units, units * minutes, units * left)
        if item.mode and item.mode.is_effort and item.activity and item.activity.calendar is None:
            # Each works on their own days, and the task goes on while one of them is away.
            clock = self.clock(name)
            left = clock.between(item.resume or start, item.finish) if left else 0
            minutes = left + (clock.between(start, item.stop or item.finish) if item.has_begun else 0)
            start = start if item.has_begun else min(clock.next_work(start), item.finish)
        stretches = [
            (share, clock.between(max(first, start), min(last, item.finish)))
            for first, last, share in self.shares(name)
            if first < item.finish and start < last
        ]
        time = sum(length for _, length in stretches)
        mean = (
            sum(share * length for share, length in stretches) / time if time else resource.best_availability
        )
        units *= mean
        return _Assignment(uid, start, units, units * minutes, units * left)

    def _shares(self, name: str) -> list[tuple[datetime, datetime, float]]:
        """From when until when a resource has each availability."""
        timeline = self.project.timeline
        shares = self.project.duties.availability(name)
        edges = [timeline.date(step, finish=False) or datetime.max for step, _ in shares[1:]]
        spans = pairwise([datetime.min, *edges, datetime.max])
        return [(*span, share) for span, (_, share) in zip(spans, shares, strict=True)]


def _share_left(item: Item) -> float:
    if item.minutes:
        return item.left / item.minutes
    return 0 if item.has_begun else 1
