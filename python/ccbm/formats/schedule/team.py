"""A team's export, read back as the work and the people of which it was made.

A tool has only the length that each task took in the baseline. The same work is slower or quicker once it
moves against a rota, leave or part time, so ccbm's own fields say what was stated.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby, repeat
from math import ceil, isclose

from ccbm.formats.schedule.parts import Crew, Schedule, StatedWork, Task
from ccbm.model import Calendar, Period
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.parts import UNLIMITED

_ROUNDING = 0.02  # of a whole unit, since a tool may keep only two decimals
_LEAST = 0.01  # An availability cannot be 0.


def with_heads(crew: Crew, limits: Sequence[Period], heads: Sequence[float]) -> Crew:
    """A crew whose `limits` are what so many `heads` give. If those do not pair up, the most count."""
    counts = heads if len(heads) == len(limits) else repeat(max(heads))
    periods = []
    for limit, count in zip(limits, counts, strict=False):
        if units := limit.units:
            count = ceil(units) if units > count else count
            share = max(round(units / count, 6), _LEAST)
            periods.append(Period(limit.start, limit.until, count, availability=share))
    if not periods:
        return crew
    capacity, best = max(p.units or 0 for p in periods), max(p.availability or 0 for p in periods)
    plain = (
        replace(
            p,
            units=None if p.units == capacity else p.units,
            availability=None if p.availability == best else p.availability,
        )
        for p in periods
    )
    return replace(crew, capacity=capacity, availability=best, periods=tuple(plain))


def fit_team(schedule: Schedule) -> None:
    """Give people their own days off, and each task its stated demands."""
    if not schedule.source.is_team:
        return
    usual = schedule.calendars[schedule.calendar]
    keys = {
        one.crew: one.calendar for t in schedule.tasks for one in t.assignments if one.crew in schedule.crews
    }
    told = {k for k, key in keys.items() if _take_days_off(schedule.crews[k], schedule.calendars[key], usual)}
    for task in schedule.tasks:
        for one in task.assignments:
            # Work that the planner has added follows its people as the tool has it.
            one.sets_pace = one.sets_pace and not (task.stated and one.crew in told)
        _restore_demands(task, schedule)


def _take_days_off(crew: Crew, own: Calendar, usual: Calendar) -> bool:
    """False if its calendar also has hours of its own, which a working week and leave cannot say."""
    days = tuple(day for day, periods in zip(WEEKDAYS, own.week, strict=True) if periods)
    week = usual.own_week(days)
    crew.workweek = None if week is usual else days
    away = [day.toordinal() for day, periods in own.exceptions.items() if week.periods(day) and not periods]
    for _, run in groupby(enumerate(sorted(away)), lambda one: one[1] - one[0]):
        off = [date.fromordinal(day) for _, day in run]
        crew.leave += (Period(off[0], off[-1]),)
    special = (periods in ((), usual.periods(day)) for day, periods in own.exceptions.items())
    return own.week == week.week and all(special)


def _restore_demands(task: Task, schedule: Schedule) -> None:
    """Units are a demand times the share of their time that its people had for it."""
    best = {key: schedule.crews[key].availability for key in task.demands}
    task.stated = task.stated or StatedWork(min(best.values(), default=1))
    for key, share in best.items():
        units = sum(one.units for one in task.assignments if one.crew == key) or task.demands[key]
        units = round(units / task.stated.shares.get(key, share), 4)
        units = round(units) if isclose(units, round(units), rel_tol=_ROUNDING) else units
        is_part_time = share < 1  # whom a tool gives 100% of a new task, if nobody changes that
        task.demands[key] = min(units, schedule.crews[key].capacity or UNLIMITED) if is_part_time else units
