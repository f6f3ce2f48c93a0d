"""A change of working time does not count for the work that is behind.

Up to the last update, all stays as it was. Since then, the lesser of the old and the new time counts.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

from ccbm.formats.progress.activities import is_same
from ccbm.model import Calendar, Moment, Period, Project, Resource
from ccbm.model.numbers import tidy
from ccbm.model.past import Past
from ccbm.model.supply import Supply, availability_of, level_at, steps_of
from ccbm.model.usage import use_over_time
from ccbm.text.words import day_of

_LEAST = 0.01  # An availability cannot be 0.


def with_past_days(project: Project, before: Project, moment: Moment) -> Project:
    """With exceptions for the days up to `moment` that another working week would change."""
    known = {c.name: c for c in before.calendars} | {project.calendar.name: before.calendar}
    reported = len(_days(before, before.timeline.now))

    def with_past(new: Calendar) -> Calendar:
        if (old := known.get(new.name, new)).works_like(new):
            return new
        kept = {
            day: old.periods(day)
            for count, day in enumerate(_days(before, before.timeline.status_step(moment)))
            if day not in new.exceptions
            and old.periods(day) != new.periods(day)
            and (count < reported or _minutes(old, day) < _minutes(new, day))
        }
        return replace(new, exceptions={**kept, **new.exceptions})

    main, *others = map(with_past, (project.calendar, *project.calendars))
    is_kept = (main, *others) == (project.calendar, *project.calendars)
    return project if is_kept else replace(project, calendar=main, calendars=tuple(others))


def _days(project: Project, step: int) -> list[date]:
    """Those from a project's start up to the last that is worked before a step."""
    first, last = project.start, project.timeline.date(step, finish=True)
    count = (day_of(last) - first.date()).days + 1 if first and last and step > 0 else 0
    return [first.date() + timedelta(days) for days in range(count)] if first else []


def _minutes(calendar: Calendar, day: date) -> int:
    return sum(end - begin for begin, end in calendar.periods(day))


def resources_with_their_past(now: Project, before: Project) -> tuple[Resource, ...]:
    """Those of `now`, with periods for the time that they had in the past."""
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
    reported = 0 if before.status_date is None else timeline.status_step(before.status_date)
    spans = {period: steps_of(period, timeline) for period in periods}
    # The update itself says when a change came, if it has a period that begins on a new day.
    dated = {first for first, _ in spans.values()} - {0, *(steps_of(p, timeline)[0] for p in old.periods)}
    edges = {step for step, _ in (*has, *had, *taken)} | {step for span in spans.values() for step in span}
    idle = _days_off(new, old, now, before)
    edges.update(step for span in idle for step in span)
    if level_at(had, reported - 1) > level_at(has, reported - 1):
        edges.add(reported)
    past = {}
    for first, end in pairwise(
        sorted({int(step) for step in (0, *edges) if step < timeline.now} | {timeline.now})
    ):
        around = [period for period in reversed(periods) if spans[period][0] <= first < spans[period][1]]
        holding = max(around, key=lambda period: (spans[period][0], -spans[period][1]), default=None)
        if holding is None:
            continue
        stated, times = (
            level_at(has, first),
            (timeline.moment(first) if first else None, timeline.moment(end)),
        )
        most = stated if spans[holding][0] in dated else level_at(had, first)
        share = max(tidy(most - level_at(taken, first)), _LEAST)
        if any(a <= first < b for a, b in idle):
            past[first, end] = Period(*times, 0)
        elif share < stated or (share > stated and first < reported):
            past[first, end] = Period(*times, holding.units, availability=share)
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


def _days_off(new: Resource, old: Resource, now: Project, before: Project) -> list[tuple[float, float]]:
    """The steps of the past days that only someone's new week has, and of those found so before."""
    timeline = now.timeline
    found = [steps_of(period, timeline) for period in old.periods if period.units == 0]
    found = [(first, end) for first, end in found if end <= timeline.now]
    if old.workweek == new.workweek:
        return found
    was, has = (
        project.calendar.own_week(r.workweek) if r.workweek else project.calendar
        for r, project in ((old, before), (new, now))
    )
    added = (day for day in _days(now, timeline.now) if has.periods(day) and not was.periods(day))
    return found + [steps_of(Period(day, day), timeline) for day in added]
