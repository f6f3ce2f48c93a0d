"""A team's export, read back as the work and the people of which it was made.

A tool has only the length that each task took in the baseline. The same work is slower or quicker once it
moves against a rota, leave or part time, so ccbm's own fields say what was stated.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby, repeat
from math import ceil, isclose

from ccbm.formats.schedule.clock import SLACK
from ccbm.formats.schedule.parts import Crew, Schedule, StatedWork, Task
from ccbm.model import Calendar, Period
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.parts import UNLIMITED
from ccbm.model.team import joint_pace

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
        _restore_work(task, schedule)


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


def team_pace(is_effort: bool, given: Sequence[tuple[float, float, bool]]) -> float:
    """Of resources, each with its units, its share of time and whether it is equipment."""
    workers = [units for units, _, equipment in given if not equipment]
    return joint_pace(workers if is_effort else [share for _, share, _ in given if share], is_effort)


def _restore_work(task: Task, schedule: Schedule) -> None:
    """Units are a demand times the share of their time that its people had for it.

    With other people, the duration stands for work at their pace. A tool leaves the duration as it is when
    people are taken off, so the work shrinks only if the planner has also edited that.
    """
    crews = {key: schedule.crews[key] for key in task.demands}
    work = task.stated or StatedWork(min((crew.availability for crew in crews.values()), default=1))
    is_as_long, given = bool(task.stated) and abs(task.left - work.left) <= SLACK, []
    for key, crew in crews.items():
        load, share = task.demands[key], work.shares.get(key, crew.availability)
        units = sum(one.units for one in task.assignments if one.crew == key) or load
        load = load if is_as_long and not crew.workweek else units  # An edit of the work leaves the units.
        given.append((max(units, load), share, crew.equipment))
        units = round((units if work.is_effort else load) / share, 4)
        units = round(units) if isclose(units, round(units), rel_tol=_ROUNDING) else units
        is_part_time = crew.availability < 1  # whom a tool gives 100% of a new task, if nobody changes that
        task.demands[key] = min(units, crew.capacity or UNLIMITED) if is_part_time else units
    factor = team_pace(work.is_effort, given) / work.team_pace if work.team_pace and task.left else 1
    is_kept = isclose(factor, 1, rel_tol=_ROUNDING) or (is_as_long and factor < 1)
    task.stated = work if is_kept else replace(work, pace=work.pace * factor)
