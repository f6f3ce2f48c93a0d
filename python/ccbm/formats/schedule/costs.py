"""What the tasks of a schedule cost, so that its baseline costs what its file says."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from ccbm.formats.schedule.calendars import Calendars
from ccbm.formats.schedule.finish import finish_by_links
from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.model import Calendar, Mode, Resource
from ccbm.model.numbers import tidy

_CENT = 0.005


def settle_costs(schedule: Schedule, calendars: Calendars, start: datetime, status: datetime | None) -> float:
    """Say how costs are read, and return the overhead for each working day."""
    stated = [task for task in schedule.tasks if task.cost is not None]
    if stated and not (schedule.other_cost > 0 or any(task.cost for task in stated)):
        schedule.crews = {key: replace(crew, rate=0) for key, crew in schedule.crews.items()}
    overhead = _share_out(schedule, calendars, start, status or start) if schedule.other_cost > 0 else 0
    for task in stated:
        if task.cost and task.cost < 0:
            schedule.note("negative-costs", task.id)
    if any(task.cost for task in schedule.tasks) or any(crew.rate for crew in schedule.crews.values()):
        schedule.say("timed-costs")
    return overhead


def _share_out(schedule: Schedule, calendars: Calendars, start: datetime, now: datetime) -> float:
    """Turn the cost of summaries and levels of effort into an overhead, which is returned, and task costs.

    An overhead is paid from day 0, so the file's total may keep it below their cost for a day.
    What it then lacks is spread over the open work, and grows with that. The first task gets the fixed rest.
    """
    end, clock = finish_by_links(schedule, calendars, now), calendars.clock(schedule.calendar)
    day = calendars[schedule.calendar].hours_per_day * 60
    days, days_left = clock.between(start, end) / day, clock.between(now, end) / day
    timed = min(max(schedule.other_timed_cost, 0), schedule.other_cost)
    past_cost = schedule.other_cost - timed
    overhead = timed / days_left if days_left > 0 else 0
    if days > days_left:
        overhead = min(overhead, past_cost / (days - days_left))
    rest = schedule.other_cost - overhead * days
    fixed, lacking = rest, timed - overhead * days_left
    if lacking > _CENT and (working := [t for t in schedule.tasks if t.left and not t.actual_finish]):
        fixed, minutes = rest - lacking, sum(task.left for task in working)
        for task in working:
            task.add_cost(lacking * task.left / minutes, timed=lacking * task.left / minutes)
    if fixed > _CENT:
        schedule.tasks[0].add_cost(fixed)
    schedule.say("summary-costs", overhead=overhead, amount=max(rest, 0))
    return overhead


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
