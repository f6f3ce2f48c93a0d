"""One calendar and one unbroken duration for each task, fitted to its stored dates."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import isclose

from ccbm.formats.schedule.calendars import CalendarRules, Calendars, Rule, always
from ccbm.formats.schedule.clock import SLACK
from ccbm.formats.schedule.parts import Assignment, Relation, Schedule, Task
from ccbm.text.words import day_of

_MOST_CREW_CALENDARS = 60  # each costs the engine a table of working time


def fit_bases(schedule: Schedule, calendars: Calendars) -> None:
    """A calendar with a whole week of its own inherits no holidays, if its activities' dates say so."""
    dated: dict[str, list[Task]] = defaultdict(list)
    for task in schedule.tasks:
        rules = schedule.calendars.get(task.calendar)
        if rules and len(rules.week) == 7 and rules.base in schedule.calendars and not task.actual_finish:
            dated[task.calendar].append(task)
    for key, tasks in dated.items():
        if _adopt(replace(schedule.calendars[key], base=""), key, "alone", tasks, schedule, calendars):
            schedule.note("no-inherited-holidays", schedule.calendars[key].name)


def fit_first_day(schedule: Schedule, calendars: Calendars) -> None:
    """A holiday on the very day from which P6 schedules is worked, if the dates of that day's work say so."""
    if not (schedule.enforces_status and schedule.status):
        return
    day = max(schedule.status, schedule.start or schedule.status).date()
    dated: dict[str, list[Task]] = defaultdict(list)
    for task in schedule.tasks:
        if task.left and not (task.actual_start or task.held) and task.start and task.start.date() == day:
            dated[task.calendar].append(task)
    for key, tasks in dated.items():
        if calendars[key].exceptions.get(day) == ():
            rules = schedule.calendars[key]
            worked = Rule(day, day, always(calendars[key].week[day.weekday()]))
            opened = replace(rules, exceptions=[*rules.exceptions, worked])
            if _adopt(opened, key, "open", tasks, schedule, calendars):
                schedule.note("first-day-worked", rules.name, day=day)


def _adopt(
    rules: CalendarRules, key: str, mark: str, tasks: list[Task], schedule: Schedule, calendars: Calendars
) -> bool:
    """Put other rules in a calendar's place, if more of these tasks' dates fit them."""
    schedule.calendars[other := f"{key} {mark}"] = rules
    if sum(_spans(t, other, calendars) - _spans(t, key, calendars) for t in tasks) <= 0:
        return False
    parts: list[Task | Relation | Schedule] = [*schedule.tasks, *schedule.relations, schedule]
    for part in parts:
        part.calendar = other if part.calendar == key else part.calendar
    return True


def _spans(task: Task, key: str, calendars: Calendars) -> bool:
    """Whether a task's stored dates are its duration apart in a calendar."""
    if not task.start or not task.finish:
        return False
    return abs(calendars.clock(key).between(task.start, task.finish) - task.left) <= SLACK


def fit_tasks(schedule: Schedule, calendars: Calendars) -> None:
    """Give each task one calendar, and a duration that covers its breaks."""
    in_use: set[str] = set()
    for task in schedule.tasks:
        if task.actual_finish:
            continue
        uneven = _choose_calendar(task, calendars, in_use) or task.uneven
        clock = calendars.clock(task.calendar)
        if not uneven and _waits_for_a_shift(task, calendars):
            task.start, task.finish = task.early_start, task.early_finish
        if task.starts_work is None:
            task.starts_work = not task.left and task.start is not None and clock.opens_day(task.start)
        if not task.start or not task.finish or not task.left:
            continue
        span = clock.between(task.start, task.finish)
        if span <= 0 or abs(span - task.left) <= SLACK:
            continue
        if span > task.left and any(
            clock.between(max(b, task.start), min(e, task.finish)) > 0 for b, e in task.gaps
        ):
            schedule.approximate(task, "splits", "it is split")
        elif uneven:
            schedule.approximate(task, "uneven", "it is timed by hand or by its resources")
        else:
            continue
        _set_length(task, span)


def _set_length(task: Task, minutes: float) -> None:
    if task.actual_start:
        task.remaining = minutes
    else:
        task.minutes = minutes


def _waits_for_a_shift(task: Task, calendars: Calendars) -> bool:
    """Whether P6 shows a later start only because a resource is off then. Its links use the early dates."""
    early, start = task.early_start, task.start
    if not early or not start or early >= start:
        return False
    return any(calendars.clock(one.calendar).between(early, start) <= SLACK for one in task.assignments)


def _choose_calendar(task: Task, calendars: Calendars, in_use: set[str]) -> bool:
    """Move a task to its resources' working time. True if that differs from its own calendar."""
    usual = calendars.kind(task.calendar)
    crews = sorted({calendars.kind(key) for key in task.crew_calendars})
    if not task.left or crews in ([], [usual]):
        return False
    if len(in_use) >= _MOST_CREW_CALENDARS and "+".join(crews) not in in_use:
        return True
    ways = list(_ways_to_work(task, calendars))
    unfitting = ways[-2] if task.finish else ways[0]
    key, minutes = next((way for way in ways if _fits(task, *way, calendars)), unfitting)
    if calendars.kind(key) != usual:
        task.calendar = key
        in_use.add("+".join(crews))
    if task.finish and abs(minutes - task.left) > SLACK:
        _set_length(task, minutes)
        for one in task.assignments:
            if one.crew in task.demands and isclose(one.minutes, minutes, abs_tol=SLACK):
                task.demands[one.crew] = one.units
    return True


def _ways_to_work(task: Task, calendars: Calendars) -> Iterator[tuple[str, float]]:
    """Calendars that a task may follow, each with its minutes in that, the most faithful first.

    Each assignment follows its own calendar, and the last to finish ends the task. So a day that any of the
    longest assignments loses can delay the task. Failing that, the stored dates show which one sets its end.
    """

    def calendar(assignments: list[Assignment], needs_all: bool) -> str:
        kinds = sorted({calendars.kind(one.calendar) for one in assignments})
        return calendars.combined(kinds, task.calendar, task.bound_by_calendar, needs_all)

    def length(one: Assignment) -> float:
        if one.start and one.finish and not (one.gaps or task.actual_start):
            return calendars.clock(calendar([one], False)).between(one.start, one.finish)
        return one.minutes or task.left

    lengths = [(one, length(one)) for one in task.assignments if one.sets_pace]
    longest = max(minutes for _, minutes in lengths)
    yield calendar([one for one, minutes in lengths if minutes >= longest - SLACK], True), longest
    yield from ((calendar([one], False), minutes) for one, minutes in lengths)
    yield calendar([one for one, _ in lengths], False), task.left
    yield task.calendar, task.left


def _fits(task: Task, key: str, minutes: float, calendars: Calendars) -> bool:
    """Whether that much work in a calendar gives the task's stored dates."""
    if not task.start or not task.finish or minutes < 1:
        return False
    clock = calendars.clock(key)
    # A calendar that ends the work sooner and then rests has as many minutes between those dates.
    ends = day_of(clock.after(task.start, minutes)) == day_of(task.finish)
    return (
        clock.next_work(task.start) == task.start
        and ends
        and abs(clock.between(task.start, task.finish) - minutes) <= SLACK
    )
