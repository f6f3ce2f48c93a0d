"""MS Project's calendars: weeks, work weeks for a season, and exceptions that may recur."""

from calendar import monthrange
from collections.abc import Callable, Iterator
from datetime import date, timedelta

from ccbm.formats.schedule.calendars import CalendarRules, Rule, day_of, week_of
from ccbm.formats.schedule.document import Node
from ccbm.model.calendar import DAY_MINUTES, OFFICE_HOURS

_YEARLY, _YEARLY_BY_POSITION, _MONTHLY, _MONTHLY_BY_POSITION, _WEEKLY, _EVERY_FEW_DAYS, _WEEKDAYS = range(
    2, 9
)
_LAST_POSITION = 4


def read_calendar(node: Node, hours_per_day: float) -> CalendarRules:
    """A Calendar element."""
    node.place = f'calendar "{node.text("Name") or node.text("UID")}"'
    rules = CalendarRules(
        name=node.text("Name"), base=node.text("BaseCalendarUID"), hours_per_day=hours_per_day
    )
    with node.faults.set_aside(rules.faults):
        _read_times(node, rules)
    return rules


def _read_times(node: Node, rules: CalendarRules) -> None:
    days = list(node.all("WeekDays", "WeekDay"))
    rules.week = _week(days)
    for season in node.all("WorkWeeks", "WorkWeek"):
        week = _week([*season.all("WeekDays", "WeekDay"), *season.all("WeekDay")])
        rules.seasons += _rule(season, lambda day, week=week: week.get(day.weekday()))  # type: ignore[misc]
    # Since 2007 exceptions have their own element, and are repeated among the weekdays for older versions.
    exceptions = list(node.all("Exceptions", "Exception")) or [d for d in days if d.integer("DayType") == 0]
    for exception in sorted(
        exceptions, key=lambda e: e.integer("Type", 1) == 1
    ):  # a single one beats a recurring one
        rules.exceptions += _exception(exception)


def _week(days: list[Node]) -> dict[int, tuple[tuple[int, int], ...]]:
    return week_of(
        {(d.integer("DayType") - 2) % 7: _shifts(d) for d in days if 1 <= d.integer("DayType") <= 7}
    )


def _shifts(day: Node) -> list[tuple[int, int]]:
    times = [t for t in day.all("WorkingTimes", "WorkingTime") if t.text("FromTime") and t.text("ToTime")]
    if not day.flag("DayWorking", bool(times)):
        return []
    shifts = [(t.time_of_day("FromTime") % DAY_MINUTES, t.time_of_day("ToTime")) for t in times]
    return [(begin, end) for begin, end in shifts if begin != end or len(shifts) == 1] or list(OFFICE_HOURS)


def _range(node: Node) -> Iterator[tuple[date, date]]:
    for period in node.all("TimePeriod"):
        if days := [day for name in ("FromDate", "ToDate") if (day := period.day(name))]:
            yield days[0], days[-1]


def _rule(node: Node, periods: Callable[[date], tuple[tuple[int, int], ...] | None]) -> list[Rule]:
    return [Rule(first, last, periods) for first, last in _range(node)]


def _exception(node: Node) -> list[Rule]:
    periods = day_of(_shifts(node))

    def rule(first: date, last: date) -> Rule:
        occurs = _recurrence(node, first)
        return Rule(first, last, lambda day: periods if occurs(day) else None)

    return [rule(first, last) for first, last in _range(node)]


def _recurrence(node: Node, first: date) -> Callable[[date], bool]:
    """Whether an exception falls on a day of its range."""
    kind, every = node.integer("Type", 1), max(node.integer("Period", 1), 1)
    month, month_day, weekdays = (
        node.integer("Month") + 1,
        node.integer("MonthDay"),
        node.integer("DaysOfWeek"),
    )
    item, position = node.integer("MonthItem"), node.integer("MonthPosition")

    def in_month(day: date) -> bool:
        if kind in (_YEARLY, _MONTHLY):
            return day.day == min(month_day or first.day, monthrange(day.year, day.month)[1])
        return _is_item(day, item) and _is_at(day, item, position)

    if kind in (_YEARLY, _YEARLY_BY_POSITION):
        return lambda day: day.month == month and in_month(day)
    if kind in (_MONTHLY, _MONTHLY_BY_POSITION):
        return lambda day: (
            ((day.year - first.year) * 12 + day.month - first.month) % every == 0 and in_month(day)
        )
    if kind == _WEEKLY:  # the bits, and the weeks, count from Sunday
        sunday = first.toordinal() - first.isoweekday() % 7
        return lambda day: (
            bool(weekdays >> day.isoweekday() % 7 & 1) and (day.toordinal() - sunday) // 7 % every == 0
        )
    if kind == _WEEKDAYS:
        return lambda day: day.weekday() < 5
    return lambda day: (day - first).days % every == 0


def _is_item(day: date, item: int) -> bool:
    """The items are any day, a weekday, a weekend day, and Sunday to Saturday."""
    return (
        (True, day.weekday() < 5, day.weekday() >= 5)[item]
        if 0 <= item < 3
        else day.isoweekday() % 7 == item - 3
    )


def _is_at(day: date, item: int, position: int) -> bool:
    if position >= _LAST_POSITION:
        later = range(1, monthrange(day.year, day.month)[1] - day.day + 1)
        return not any(_is_item(day + timedelta(days), item) for days in later)
    return sum(_is_item(day.replace(day=number), item) for number in range(1, day.day)) == position
