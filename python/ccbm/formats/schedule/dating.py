"""The dates that frame a schedule: the span of its calendars, day 0, and the status date."""

from datetime import date, datetime, time, timedelta

from ccbm import limits
from ccbm.formats.schedule.calendars import Calendars
from ccbm.formats.schedule.parts import Schedule, Task

UNDATED = datetime(2001, 1, 1)
"""Stands in for the start of a file that has no date at all."""

_YEAR = timedelta(365)
_LONGEST_WAIT = timedelta(180)  # from the planned start to the first work; a longer one is a left-over

KEPT_AHEAD = 10 * _YEAR
"""How long after a file's last date its exceptions are kept, or twice its length if that is more."""


def calendars_of(schedule: Schedule) -> Calendars:
    """A file's calendars, from its first date to well after its last."""
    days = [moment.date() for moment in _moments(schedule)]
    days += [_as_moment(moment).date() for moment in (schedule.options.start, schedule.status) if moment]
    first, last = min(days, default=UNDATED.date()), max(days, default=UNDATED.date())
    ahead = last - first + max(2 * (last - first), KEPT_AHEAD)
    ahead = min(ahead, (limits.CALENDAR_YEARS - 1) * _YEAR, date.max - first - _YEAR)
    return Calendars(schedule.rules, first, first + ahead, schedule.options.file)


def day_zero(schedule: Schedule) -> datetime | None:
    """The project's start, or the start of work that lies before it. The rest still waits for the first."""
    asked = schedule.options.start
    start = _as_moment(asked) if asked else schedule.start or min(_moments(schedule), default=None)
    if start is None:
        return None
    if asked and schedule.start and schedule.start.date() != start.date():
        schedule.say("start-moved", old=schedule.start.date(), new=start.date())
    if asked and not any(task.actual_start for task in schedule.tasks):
        schedule.status = None  # it only marked the old start
    if not asked and (begun := _first_work(schedule)) and begun - start > _LONGEST_WAIT:
        schedule.say("stale-start", start=start.date(), first=begun.date())
        return begun
    early = set() if asked else _before_the_start(schedule, start)
    first = min(
        [start, *(task.event("S") or start for task in schedule.tasks if task.actual_start or task in early)]
    )
    if first == start:
        return start
    if first.date() < start.date():
        schedule.say("work-before-start", first=first.date(), start=start.date())
    following = {
        r.after
        for r in schedule.relations
        if r.type == "FS" and r.minutes >= 0 and not r.before.actual_start and r.before not in early
    }
    for task in schedule.tasks:
        if not (task.actual_start or task in following or task in early):
            task.not_before("S", start)
    return first


def status_date(schedule: Schedule, start: datetime | None) -> datetime | None:
    """The status date, unless it has no effect or the tool leaves unfinished work before it."""
    status = schedule.status if schedule.status and start and start < schedule.status else None
    if schedule.enforces_status:
        return status
    # Without a status date, the latest actual date is the earliest that today can be.
    actuals = (task.actual_finish or task.actual_start for task in schedule.tasks)
    if (today := status or max(filter(None, actuals), default=None)) is None:
        return None

    def is_left_behind(task: Task) -> bool:
        between, resume, finish = schedule.clock(task).between, task.resume or task.start, task.finish
        if status:
            return resume is None or between(resume, today) > 0
        return finish is not None and finish.date() < today.date() and between(finish, today) > 0

    late = [task.id for task in schedule.tasks if not task.actual_finish and is_left_behind(task)]
    if late:
        what = "the status date" if status else "the latest actual date"
        schedule.say("left-behind", names=late, what=what, day=today.date())
    return None if late else status


def _first_work(schedule: Schedule) -> datetime | None:
    """The first actual start or the status date, if nothing in the file can be worked before it."""
    begun = [task.actual_start for task in schedule.tasks if task.actual_start]
    if schedule.data_date:
        return min([*begun, schedule.data_date])
    led = {r.after for r in schedule.relations if r.type[1] == "S" and r.minutes >= 0}
    waiting = [task.earliest_start for task in schedule.tasks if not task.actual_start and task not in led]
    return min([*begun, *filter(None, waiting)]) if begun and all(waiting) else None


def _before_the_start(schedule: Schedule, start: datetime) -> set[Task]:
    """Unstarted work that a date or a link has put before the project's start, as MS Project allows."""
    floor = schedule.data_date or datetime.min
    stored = {t for t in schedule.tasks if not t.actual_start and t.start and floor <= t.start < start}
    inner = [r for r in schedule.relations if r.after in stored]
    dated = {t for t in stored if t.held or t.earliest_start or t.earliest_finish}
    pulled = {r.after for r in inner if r.type[1] == "F" or r.minutes < 0 or r.before.actual_start}
    return dated | pulled | {r.after for r in inner} if dated or pulled else set()


def _moments(schedule: Schedule) -> list[datetime]:
    found = [schedule.start, schedule.finish]
    for t in (*schedule.tasks, *(relation.before for relation in schedule.outside)):
        found += [t.start, t.finish, t.actual_start, t.actual_finish, t.earliest_start, t.earliest_finish]
    return [moment for moment in found if moment]


def _as_moment(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.combine(day, time())
