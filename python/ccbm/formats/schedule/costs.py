"""What the tasks of a schedule cost, so that its baseline costs what its file says."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from ccbm.formats.schedule.calendars import Calendars
from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.model import Calendar, Mode, Resource
from ccbm.model.numbers import tidy

_CENT = 0.005


def settle_costs(
    schedule: Schedule, calendars: Calendars, start: datetime | None, status: datetime | None
) -> float:
    """Say how costs are read. Those of no activity become the overhead that is returned, or go to one."""
    stated = [task for task in schedule.tasks if task.cost is not None]
    if stated and not (schedule.other_cost > 0 or any(task.cost for task in stated)):
        schedule.crews = {key: replace(crew, rate=0) for key, crew in schedule.crews.items()}
    overhead = 0.0
    if schedule.other_cost > 0:
        days, left = (_days_to_the_end(schedule, calendars, since) for since in (start, status or start))
        timed, first = max(schedule.other_timed_cost, 0), schedule.tasks[0]
        if left > 0:  # an overhead is paid from day 0, and must not come to more than the file's cost
            overhead = min(timed / left, schedule.other_cost / days)
        if (fixed := schedule.other_cost - overhead * days) > _CENT:
            first.cost = (first.cost or 0) + fixed
        schedule.say("summary-costs", overhead=overhead, amount=max(fixed, 0), id=first.id)
        if (unpaced := timed - overhead * left) > _CENT:
            schedule.say("summary-costs-fixed", amount=unpaced)
    for task in stated:
        if task.cost and task.cost < 0:
            schedule.note("negative-costs", task.id)
    if any(task.cost for task in schedule.tasks) or any(crew.rate for crew in schedule.crews.values()):
        schedule.say("timed-costs")
    return overhead


def _days_to_the_end(schedule: Schedule, calendars: Calendars, since: datetime | None) -> float:
    """The working days until the last finish that the file has for open work, or 0 if it has none."""
    end = max((t.finish for t in schedule.tasks if t.finish and not t.actual_finish), default=None)
    if not (since and end and since < end):
        return 0
    day = calendars[schedule.calendar].hours_per_day * 60
    return calendars.clock(schedule.calendar).between(since, end) / day


def with_rates(
    resources: Mapping[str, Resource], schedule: Schedule, calendar: Calendar
) -> dict[str, Resource]:
    """The resources by their keys, each with its rate for a day of the project's calendar."""
    rates = {key: max(schedule.crews[key].rate, 0) * calendar.hours_per_day for key in resources}
    return {key: replace(r, rate=tidy(rates[key])) if rates[key] else r for key, r in resources.items()}


def priced(
    mode: Mode,
    task: Task,
    resources: Mapping[str, Resource],
    calendars: Calendars,
    status: datetime | None,
) -> Mode:
    """A task's mode with its costs. It has a daily cost only where the rates would give another."""
    if task.cost is None:
        return mode
    total, day = max(task.cost, 0), calendars[task.calendar].hours_per_day * 60
    rates = sum(mode.demands.get(r.name, 0) * (r.rate or 0) for r in map(resources.__getitem__, task.demands))
    left = days = 0.0 if task.actual_finish else round(task.left) / day
    if task.is_running and task.actual_start and status and status > task.actual_start:
        days += calendars.clock(task.calendar).between(task.actual_start, status) / day
    daily = min(max(task.timed_cost, 0) / left, total / days) if left else 0
    is_usual = abs(daily - rates) * max(days, 1) < _CENT
    fixed = max(total - (rates if is_usual else daily) * days, 0)
    return replace(mode, cost=tidy(round(fixed, 4)), daily_cost=None if is_usual else tidy(daily))
