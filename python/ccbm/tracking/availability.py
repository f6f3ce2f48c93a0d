"""Time that an update gives someone counts from its status date, and not for the work behind them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from ccbm.formats.progress.activities import is_same
from ccbm.model import Period, Project, Resource
from ccbm.model.numbers import tidy
from ccbm.model.past import Past
from ccbm.model.supply import Supply, availability_of, level_at, steps_of
from ccbm.model.usage import use_over_time

_LEAST = 0.01  # An availability cannot be 0.


def resources_with_their_past(now: Project, before: Project) -> tuple[Resource, ...]:
    """Those of `now`, with periods that give them no more time in the past than `before` did."""
    known = before.team.resources
    return tuple(
        _with_past(new, known[new.name], now, before) if new.renewable and new.name in known else new
        for new in now.resources
    )


def _with_past(new: Resource, old: Resource, now: Project, before: Project) -> Resource:
    handed_on = list(_duties_handed_on(new.name, now, before))
    # Without ccbm's own fields, an export has part time as a smaller limit and longer durations.
    is_exported = new.capacity < old.capacity and is_same(new.capacity, old.capacity * old.availability)
    if is_exported or (new == old and not handed_on):
        return new
    timeline, periods = now.timeline, new.periods or (Period(),)
    has, had = (availability_of(replace(resource, leave=()), timeline) for resource in (new, old))
    taken: Supply = [(int(step), share) for step, share in use_over_time([(0, 0, 0), *handed_on])]
    week = min(_days_a_week(old, before) / _days_a_week(new, now), 1) if old.workweek != new.workweek else 1
    spans = {period: steps_of(period, timeline) for period in periods}
    # The update itself says when a change came, if it has a period that begins on a new day.
    dated = {first for first, _ in spans.values()} - {0, *(steps_of(p, timeline)[0] for p in old.periods)}
    edges = {step for step, _ in (*has, *had, *taken)} | {step for span in spans.values() for step in span}
    past = {}
    for first, end in pairwise(
        sorted({int(step) for step in (0, *edges) if step < timeline.now} | {timeline.now})
    ):
        around = [period for period in reversed(periods) if spans[period][0] <= first < spans[period][1]]
        holding = max(around, key=lambda period: (spans[period][0], -spans[period][1]), default=None)
        if holding is None:
            continue
        most = level_at(has, first) if spans[holding][0] in dated else level_at(had, first) * week
        if (share := max(tidy(most - level_at(taken, first)), _LEAST)) < level_at(has, first):
            start = timeline.moment(first) if first else None
            past[first, end] = Period(start, timeline.moment(end), holding.units, availability=share)
    kept = (period for period in periods if spans[period] not in past)
    return replace(new, periods=(*past.values(), *kept)) if past else new


def _duties_handed_on(name: str, now: Project, before: Project) -> Iterator[tuple[int, int, float]]:
    """The steps and the share of each duty that has begun, and that `now` takes from someone."""
    for id, duty in before.duties.dated.items():
        if name not in duty.shares:
            continue
        activity, share = before.activity(id), duty.shares[name]
        if id in now.index:
            activity, current = now.activity(id), now.duties.dated.get(id)
            shares = current.shares if current else activity.modes[0].demands
            if not current and any(map(now.team.is_choice, shares)):
                continue
            share -= shares.get(name, 0)
        if activity.progress and share > 0:
            first, end = Past(now).span(activity)
            yield max(first, 0), max(end, 0), share


def _days_a_week(resource: Resource, project: Project) -> int:
    return len(resource.workweek or [day for day in project.calendar.week if day]) or 7
