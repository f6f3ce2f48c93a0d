"""What the tasks of a schedule cost, so that its baseline costs what its file says."""

from datetime import datetime

from ccbm.formats.schedule.finish import finish_by_links
from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.model.numbers import tidy

_CENT = 0.005


def settle_costs(schedule: Schedule, start: datetime, status: datetime | None) -> float:
    """Say how costs are read, and return the overhead for each working day."""
    stated = [task for task in schedule.tasks if task.cost is not None]
    if stated and not (schedule.other_cost > 0 or any(task.cost for task in stated)):
        for crew in schedule.crews.values():  # a file whose costs are all 0 does not use its rates
            crew.hourly_rate = 0
    overhead = _share_out(schedule, start, status or start) if schedule.other_cost > 0 else 0
    _deduct_credits(schedule)
    if any(task.cost for task in schedule.tasks) or any(crew.hourly_rate for crew in schedule.crews.values()):
        schedule.say("timed-costs")
    return overhead


def _deduct_credits(schedule: Schedule) -> None:
    """No activity can cost less than 0, so credits come off the others' lump sums, and then off the rest."""
    credit = max(-schedule.other_cost, 0)
    for task in schedule.tasks:
        if task.cost and task.cost < 0:
            credit, task.cost = credit - task.cost, 0
            schedule.note("negative-costs", task.id)
    for spares_timed in (True, False):
        costs = {t: (t.cost or 0) - (max(t.timed_cost, 0) if spares_timed else 0) for t in schedule.tasks}
        costs = {task: cost for task, cost in costs.items() if cost > 0}
        total = sum(costs.values())
        taken = min(credit, total)
        for task, cost in costs.items():
            schedule.add_cost(task, -cost * taken / total)
        credit -= taken
    if credit > _CENT:
        schedule.say("credit-left", amount=credit)


def _share_out(schedule: Schedule, start: datetime, now: datetime) -> float:
    """Turn the cost of summaries and levels of effort into an overhead, which is returned, and task costs.

    An overhead is paid from day 0, so the file's total may keep it below their cost for a day.
    What it then lacks is spread over the open work, and grows with that. The first task gets the fixed rest.
    """
    end, clock = finish_by_links(schedule, now), schedule.calendars.clock(schedule.calendar)
    day = schedule.calendars.day_minutes(schedule.calendar)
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
            schedule.add_cost(task, lacking * task.left / minutes, timed=lacking * task.left / minutes)
    if fixed > _CENT:
        schedule.add_cost(schedule.tasks[0], fixed)
    schedule.say("summary-costs", overhead=overhead, amount=max(rest, 0))
    return overhead


def price(
    task: Task, rates: float, schedule: Schedule, status: datetime | None
) -> tuple[float, float | None]:
    """A task's fixed cost, and its cost for a day unless its resources' `rates` give that."""
    if task.cost is None:
        return 0, None
    total, day = max(task.cost, 0), schedule.calendars.day_minutes(task.calendar)
    left = days = 0.0 if task.actual_finish else round(task.left) / day
    if task.is_running and task.actual_start and status and status > task.actual_start:
        days += schedule.clock(task).between(task.actual_start, status) / day
    daily = min(max(task.timed_cost, 0) / left, total / days) if left else 0
    is_usual = abs(daily - rates) * max(days, 1) < _CENT
    fixed = max(total - (rates if is_usual else daily) * days, 0)
    return tidy(round(fixed, 4)), None if is_usual else tidy(daily)
