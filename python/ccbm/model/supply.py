"""How many units of a resource there are, from step to step."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from math import inf

from ccbm.model.moments import Moment
from ccbm.model.numbers import tidy
from ccbm.model.parts import Period, Resource
from ccbm.model.timeline import Timeline

Supply = list[tuple[int, float]]
"""(step, units), from step 0 on. Each entry holds until the next, and the last for ever."""


def supply_of(resource: Resource, timeline: Timeline) -> Supply:
    """The periods of a resource less its leave. Its working week and its availability do not show here.

    Where periods overlap, the one that begins last holds, and of those the one that ends first.
    """
    periods = sorted(
        ((*steps_of(period, timeline), period.units) for period in resource.periods or [Period()]),
        key=lambda period: (period[0], -period[1]),
    )
    away = Counter[float]()
    for period in resource.leave:
        first, end = steps_of(period, timeline)
        units = resource.capacity if period.units is None else period.units
        if first < end:
            away.update({first: units, end: -units})
    supply: Supply = []
    absent = 0.0
    for step in sorted({0, *away, *(edge for period in periods for edge in period[:2])} - {inf}):
        absent += away[step]
        stated = next((count for first, end, count in reversed(periods) if first <= step < end), 0)
        there = resource.capacity if stated is None else min(stated, resource.capacity)
        if not supply or supply[-1][1] != max(tidy(there - absent), 0):
            supply.append((max(int(step), 0), max(tidy(there - absent), 0)))
    return supply


def steps_of(period: Period, timeline: Timeline) -> tuple[float, float]:
    """The first step of a period, and the one after its last. A day such as 9999-12-31 never comes."""

    def step(moment: Moment, finish: bool) -> float:
        return inf if timeline.is_out_of_reach(moment) else max(timeline.steps(moment, finish=finish), 0)

    first = 0 if period.start is None else step(period.start, False)
    return first, inf if period.until is None else step(period.until, True)


def arrival(resource: Resource, timeline: Timeline) -> int:
    """The step for which all work of a resource must wait, if it is not there at the status date, or 0."""
    supply, now = supply_of(resource, timeline), timeline.now
    if least_between(supply, now, now):
        return 0
    return next((step for step, units in supply if step > now and units), 0)


def least_between(supply: Supply, first: int, end: int) -> float:
    """The fewest units that there are from one step up to another."""
    at = bisect_right(supply, (first, inf)) - 1
    return min([supply[at][1], *(units for step, units in supply[at:] if step < end)])


def steps_worked(people: Sequence[Resource], timeline: Timeline, pattern: int, first: int, end: int) -> int:
    """The steps between two others in which all of some people are there, and the calendars work.

    It is exact for one working week among them. With several, the one that works least stands for all.
    """
    supplies = [supply_of(resource, timeline) for resource in people if resource.periods or resource.leave]
    edges = sorted({first, end, *(step for supply in supplies for step, _ in supply if first < step < end)})
    there = [
        (a, b) for a, b in pairwise(edges) if first < end and all(least_between(s, a, b) for s in supplies)
    ]
    weeks = [timeline.pattern_of_week(r.workweek) if r.workweek else pattern for r in people] or [pattern]
    return min(
        sum(timeline.working_steps(b, at) - timeline.working_steps(a, at) for a, b in there) for at in weeks
    )
