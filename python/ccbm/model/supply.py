"""How many units of a resource there are, from step to step."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from math import inf

from ccbm.model.moments import Moment
from ccbm.model.numbers import tidy
from ccbm.model.parts import Period, Resource
from ccbm.model.timeline import Timeline

Supply = list[tuple[int, float]]
"""(step, units), from step 0 on. Each entry holds until the next, and the last for ever."""


def supply_of(resource: Resource, timeline: Timeline) -> Supply:
    """The periods of a resource less its leave. Its working week and its availability do not show here."""
    whole_days = [period for period in resource.leave if not _is_part_of_day(period, resource)]
    supply: Supply = []
    for step, period, absent in _changes(resource, whole_days, timeline):
        stated = 0 if period is None else resource.capacity if period.units is None else period.units
        _extend(supply, step, max(tidy(min(stated, resource.capacity) - absent), 0))
    return supply


def availability_of(resource: Resource, timeline: Timeline) -> Supply:
    """The share of its time that the project has while it is there. Part of a day off lowers that."""
    part_days = [period for period in resource.leave if _is_part_of_day(period, resource)]
    if not part_days and all(period.availability is None for period in resource.periods):
        return [(0, resource.availability)]
    shares: Supply = []
    for step, period, absent in _changes(resource, part_days, timeline):
        share = (period.availability or resource.availability) if period else resource.best_availability
        _extend(shares, step, max(tidy(share * (1 - absent)), 0))
    return shares


def _is_part_of_day(leave: Period, resource: Resource) -> bool:
    return resource.capacity == 1 and leave.units is not None and leave.units < 1


def _changes(
    resource: Resource, leave: Iterable[Period], timeline: Timeline
) -> Iterator[tuple[int, Period | None, float]]:
    """Each step at which something changes, with the period that holds from then on and the units away.

    Where periods overlap, the one that begins last holds, and of those the one that ends first.
    """
    periods = sorted(
        ((*steps_of(period, timeline), period) for period in resource.periods or [Period()]),
        key=lambda period: (period[0], -period[1]),
    )
    away = Counter[float]()
    for period in leave:
        first, end = steps_of(period, timeline)
        units = resource.capacity if period.units is None else period.units
        if first < end:
            away.update({first: units, end: -units})
    absent = 0.0
    for step in sorted({0, *away, *(edge for period in periods for edge in period[:2])} - {inf}):
        absent += away[step]
        yield (
            int(step),
            next((holding for first, end, holding in reversed(periods) if first <= step < end), None),
            absent,
        )


def _extend(levels: Supply, step: int, level: float) -> None:
    if not levels or levels[-1][1] != level:
        levels.append((step, level))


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


def level_at(supply: Sequence[tuple[float, float]], step: float) -> float:
    """The level that holds at a step."""
    return supply[max(bisect_right(supply, (step, inf)) - 1, 0)][1]
