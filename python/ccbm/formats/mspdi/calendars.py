"""MS Project's calendars: weeks, work weeks for a season, and exceptions that may recur."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from dateutil.rrule import DAILY, MONTHLY, SU, WEEKLY, YEARLY

from ccbm.formats.schedule.calendars import CalendarRules, Rule, day_of, week_of
from ccbm.formats.schedule.document import Node
from ccbm.formats.schedule.records import Faults
from ccbm.model.calendar import DAY_MINUTES, OFFICE_HOURS, Periods

_YEARLY, _YEARLY_BY_POSITION, _MONTHLY, _MONTHLY_BY_POSITION, _WEEKLY, _WEEKDAYS = 2, 3, 4, 5, 6, 8
_LAST_POSITION = 4
_FROM_SUNDAY = (6, 0, 1, 2, 3, 4, 5)
_ITEMS = (range(7), range(5), (5, 6), *((day,) for day in _FROM_SUNDAY))
"""The weekdays of each MonthItem: any day, a weekday, a weekend day, and Sunday to Saturday."""


def read_calendar(node: Node, hours_per_day: float) -> CalendarRules:
    """A Calendar element."""
    node.place, node.faults = f'calendar "{node.text("Name") or node.text("UID")}"', Faults(node.faults.file)
    days = list(node.all("WeekDays", "WeekDay"))
    rules = CalendarRules(
        name=node.text("Name"),
        base=node.text("BaseCalendarUID"),
        hours_per_day=hours_per_day,
        week=_week(days),
    )
    for season in node.all("WorkWeeks", "WorkWeek"):
        for day, periods in _week([*season.all("WeekDays", "WeekDay"), *season.all("WeekDay")]).items():
            rules.seasons += (
                Rule(*span, periods, {"freq": WEEKLY, "byweekday": day}) for span in _spans(season)
            )
    # Since 2007 exceptions have their own element, and are repeated among the weekdays for older versions.
    exceptions = list(node.all("Exceptions", "Exception")) or [d for d in days if d.integer("DayType") == 0]
    # A single exception beats a recurring one, so it comes later.
    for exception in sorted(exceptions, key=lambda one: one.integer("Type", 1) == 1):
        for first, last in _spans(exception):
            if (recurrence := _recurrence(exception, first)) is not None:
                rules.exceptions.append(Rule(first, last, day_of(_shifts(exception)), recurrence))
    rules.faults = list(node.faults.odd.values())
    return rules


def _week(days: list[Node]) -> dict[int, Periods]:
    numbered = ((day.integer("DayType"), day) for day in days)
    return week_of({_FROM_SUNDAY[number - 1]: _shifts(day) for number, day in numbered if 1 <= number <= 7})


def _shifts(day: Node) -> list[tuple[int, int]]:
    times = [t for t in day.all("WorkingTimes", "WorkingTime") if t.text("FromTime") and t.text("ToTime")]
    if not day.flag("DayWorking", bool(times)):
        return []
    shifts = [(t.time_of_day("FromTime") % DAY_MINUTES, t.time_of_day("ToTime")) for t in times]
    return [(begin, end) for begin, end in shifts if begin != end or len(shifts) == 1] or list(OFFICE_HOURS)


def _spans(node: Node) -> Iterator[tuple[date, date]]:
    for period in node.all("TimePeriod"):
        if days := [day for name in ("FromDate", "ToDate") if (day := period.day(name))]:
            yield days[0], days[-1]


def _recurrence(node: Node, first: date) -> dict[str, Any] | None:
    """On which days of its range an exception falls, as `rrule` takes it. None if it never does."""
    kind, every = node.integer("Type", 1), min(max(node.integer("Period", 1), 1), 999)
    if kind == _WEEKDAYS:
        return {"freq": DAILY, "byweekday": range(5)}
    if kind == _WEEKLY:
        days = [day for bit, day in enumerate(_FROM_SUNDAY) if node.integer("DaysOfWeek") >> bit & 1]
        return {"freq": WEEKLY, "interval": every, "wkst": SU, "byweekday": days} if days else None
    if not _YEARLY <= kind <= _MONTHLY_BY_POSITION:
        return {"freq": DAILY, "interval": every} if every > 1 else {}
    month, item, position = (
        node.integer("Month") + 1,
        node.integer("MonthItem"),
        node.integer("MonthPosition"),
    )
    day = min(node.integer("MonthDay") or first.day, 31)
    if not (1 <= month <= 12 and 0 <= item < len(_ITEMS) and position >= 0 and day > 0):
        return None
    months = {"freq": YEARLY, "bymonth": month} if kind < _MONTHLY else {"freq": MONTHLY, "interval": every}
    if kind in (_YEARLY, _MONTHLY):  # a month that is too short has it on its last day
        return {**months, "bymonthday": range(min(day, 28), day + 1), "bysetpos": -1}
    return {
        **months,
        "byweekday": _ITEMS[item],
        "bysetpos": position + 1 if position < _LAST_POSITION else -1,
    }
