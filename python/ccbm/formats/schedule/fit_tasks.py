"""One calendar and one unbroken duration for each task, fitted to its stored dates."""

from collections import defaultdict
from dataclasses import replace

from ccbm.formats.schedule.calendars import CalendarRules, Calendars, Rule, always
from ccbm.formats.schedule.clock import SLACK
from ccbm.formats.schedule.parts import Relation, Schedule, Task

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
            sentence = "The file's dates show that these calendars do not inherit their base's holidays"
            schedule.note(sentence, schedule.calendars[key].name)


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
            rules, worked = (
                schedule.calendars[key],
                Rule(day, day, always(calendars[key].week[day.weekday()])),
            )
            if _adopt(
                replace(rules, exceptions=[*rules.exceptions, worked]),
                key,
                "open",
                tasks,
                schedule,
                calendars,
            ):
                schedule.note(
                    f"The file's dates show work on its first day, {day}, which is a holiday of", rules.name
                )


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
            schedule.approximate(task, "Split activities run unbroken, their breaks included", "it is split")
        elif uneven:
            sentence = "Activities timed by hand or by their resources last as long as in the file"
            schedule.approximate(task, sentence, "it is timed by hand or by its resources")
        else:
            continue
        if task.actual_start:
            task.remaining = span
        else:
            task.minutes = span


def _waits_for_a_shift(task: Task, calendars: Calendars) -> bool:
    """Whether P6 shows a later start only because a resource is off then. Its links use the early dates."""
    early, start = task.early_start, task.start
    if not early or not start or early >= start:
        return False
    return any(calendars.clock(key).between(early, start) <= SLACK for key in task.assigned_calendars)


def _choose_calendar(task: Task, calendars: Calendars, in_use: set[str]) -> bool:
    """Move a task to its resources' working time. True if that differs from its own calendar."""
    own = calendars.kind(task.calendar)
    crews = sorted({calendars.kind(key) for key in task.crew_calendars})
    if not task.left or crews in ([], [own]):
        return False
    if len(in_use) >= _MOST_CREW_CALENDARS and "+".join(crews) not in in_use:
        return True
    joint = calendars.combined(crews, task.calendar, task.bound_by_calendar)

    def fits(key: str) -> bool:
        begins = task.start is not None and calendars.clock(key).next_work(task.start) == task.start
        return begins and _spans(task, key, calendars)

    if calendars.kind(joint) != own and (fits(joint) or not fits(own)):
        task.calendar = joint
        in_use.add("+".join(crews))
    return True
