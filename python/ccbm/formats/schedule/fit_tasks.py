"""One calendar and one unbroken duration for each task, fitted to its stored dates."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import isclose

from ccbm.formats.schedule.calendars import CalendarRules, Rule
from ccbm.formats.schedule.clock import SLACK
from ccbm.formats.schedule.parts import Assignment, Relation, Schedule, Task
from ccbm.text.words import day_of

_MOST_CREW_CALENDARS = 60  # each costs the engine a table of working time


def fit_bases(schedule: Schedule) -> None:
    """A calendar with a whole week of its own inherits no holidays, if its activities' dates say so."""
    dated: dict[str, list[Task]] = defaultdict(list)
    for task in schedule.tasks:
        rules = schedule.rules.get(task.calendar)
        if rules and len(rules.week) == 7 and rules.base in schedule.rules and not task.actual_finish:
            dated[task.calendar].append(task)
    for key, tasks in dated.items():
        if _adopt(replace(schedule.rules[key], base=""), key, "alone", tasks, schedule):
            schedule.note("no-inherited-holidays", schedule.rules[key].name)


def fit_first_day(schedule: Schedule) -> None:
    """A holiday on the very day from which P6 schedules is worked, if the dates of that day's work say so."""
    if not (status := schedule.data_date):
        return
    day = max(status, schedule.start or status).date()
    dated: dict[str, list[Task]] = defaultdict(list)
    for task in schedule.tasks:
        if task.left and not (task.actual_start or task.held) and task.start and task.start.date() == day:
            dated[task.calendar].append(task)
    for key, tasks in dated.items():
        if schedule.calendars[key].exceptions.get(day) == ():
            rules = schedule.rules[key]
            worked = Rule(day, day, schedule.calendars[key].week[day.weekday()])
            opened = replace(rules, exceptions=[*rules.exceptions, worked])
            if _adopt(opened, key, "open", tasks, schedule):
                schedule.note("first-day-worked", rules.name, day=day)


def _adopt(rules: CalendarRules, key: str, mark: str, tasks: list[Task], schedule: Schedule) -> bool:
    """Put other rules in a calendar's place, if more of these tasks' dates fit them."""
    schedule.rules[other := f"{key} {mark}"] = rules
    if sum(_spans(t, other, t.left, schedule) - _spans(t, key, t.left, schedule) for t in tasks) <= 0:
        return False
    parts: list[Task | Relation | Schedule] = [*schedule.tasks, *schedule.relations, schedule]
    for part in parts:
        part.calendar = other if part.calendar == key else part.calendar
    return True


def _spans(task: Task, key: str, minutes: float, schedule: Schedule) -> bool:
    """Whether a task's stored dates are that many minutes apart in a calendar."""
    between = schedule.calendars.clock(key).between
    return bool(task.start and task.finish and abs(between(task.start, task.finish) - minutes) <= SLACK)


def fit_tasks(schedule: Schedule) -> None:
    """Give each task one calendar, and a duration that covers its breaks."""
    in_use: set[str] = set()
    for task in schedule.tasks:
        if task.is_running and task.actual_start and not (task.resume or schedule.enforces_status):
            worked = max(task.minutes - task.remaining, 0)
            task.start = task.resume = schedule.clock(task).after(task.actual_start, worked)
        if task.actual_finish:
            continue
        uneven = _choose_calendar(task, schedule, in_use) or task.uneven
        clock = schedule.clock(task)
        if not uneven and _waits_for_a_shift(task, schedule):
            task.start, task.finish = task.early_start, task.early_finish
        if task.starts_work is None:
            task.starts_work = not task.left and task.start is not None and clock.opens_day(task.start)
        if not task.start or not task.finish or not task.left:
            continue
        span = clock.between(task.start, task.finish)
        if span <= 0 or abs(span - task.left) <= SLACK:
            continue
        breaks = (clock.between(max(first, task.start), min(last, task.finish)) for first, last in task.gaps)
        if span > task.left and max(breaks, default=0) > 0:
            schedule.approximate(task, "splits", "it is split")
        elif uneven:
            schedule.approximate(task, "uneven", "it is timed by hand or by its resources")
        else:
            continue
        task.left = span


def _waits_for_a_shift(task: Task, schedule: Schedule) -> bool:
    """Whether P6 shows a later start only because a resource is off then. Its links use the early dates."""
    early, start = task.early_start, task.start
    if not early or not start or early >= start:
        return False
    return any(schedule.clock(one).between(early, start) <= SLACK for one in task.assignments)


def _choose_calendar(task: Task, schedule: Schedule, in_use: set[str]) -> bool:
    """Move a task to its resources' working time. True if that differs from its own calendar."""
    usual = schedule.calendars.kind(task.calendar)
    crews = sorted({schedule.calendars.kind(key) for key in task.crew_calendars})
    if not task.left or crews in ([], [usual]):
        return False
    if len(in_use) >= _MOST_CREW_CALENDARS and "+".join(crews) not in in_use:
        return True
    ways = list(_ways_to_work(task, schedule))
    unfitting = ways[-2] if task.finish else ways[0]
    key, minutes = next((way for way in ways if _fits(task, *way, schedule)), unfitting)
    if schedule.calendars.kind(key) != usual:
        task.calendar = key
        in_use.add("+".join(crews))
    if task.finish and abs(minutes - task.left) > SLACK:
        task.left = minutes
        for one in task.assignments:
            if one.crew in task.demands and isclose(one.minutes, minutes, abs_tol=SLACK):
                task.demands[one.crew] = one.units
    return True


def _ways_to_work(task: Task, schedule: Schedule) -> Iterator[tuple[str, float]]:
    """Calendars that a task may follow, each with its minutes in that, the most faithful first.

    Each assignment follows its own calendar, and the last to finish ends the task. So a day that any of the
    longest assignments loses can delay the task. Failing that, the stored dates show which one sets its end.
    """

    def calendar(assignments: list[Assignment], needs_all: bool) -> str:
        kinds = sorted({schedule.calendars.kind(one.calendar) for one in assignments})
        return schedule.calendars.combined(kinds, task.calendar, task.bound_by_calendar, needs_all)

    def length(one: Assignment) -> float:
        if one.start and one.finish and not (one.gaps or task.actual_start):
            return schedule.calendars.clock(calendar([one], False)).between(one.start, one.finish)
        return one.minutes or task.left

    lengths = [(one, length(one)) for one in task.assignments if one.sets_pace]
    longest = max(minutes for _, minutes in lengths)
    yield calendar([one for one, minutes in lengths if minutes >= longest - SLACK], True), longest
    yield from ((calendar([one], False), minutes) for one, minutes in lengths)
    yield calendar([one for one, _ in lengths], False), task.left
    yield task.calendar, task.left


def _fits(task: Task, key: str, minutes: float, schedule: Schedule) -> bool:
    """Whether that much work in a calendar gives the task's stored dates."""
    if not task.start or not task.finish or minutes < 1:
        return False
    clock = schedule.calendars.clock(key)
    # A calendar that ends the work sooner and then rests has as many minutes between those dates.
    ends = day_of(clock.after(task.start, minutes)) == day_of(task.finish)
    return ends and _spans(task, key, minutes, schedule) and clock.next_work(task.start) == task.start
