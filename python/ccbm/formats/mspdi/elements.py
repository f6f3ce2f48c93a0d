"""Writing elements. MS Project reads them only in the order of its schema, so callers keep that order."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement

from ccbm.model import Calendar
from ccbm.model.calendar import Periods

Value = str | float | datetime | None

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, **children: Value) -> Element:
    """A new element with plain children."""
    return fill(SubElement(parent, tag), **children)


def fill(element: Element, **children: Value) -> Element:
    """Append plain children, but for those that are None."""
    for tag, value in children.items():
        if isinstance(value, datetime):
            SubElement(element, tag).text = value.isoformat(timespec="seconds")
        elif isinstance(value, str):
            SubElement(element, tag).text = _NOT_XML.sub(" ", value)
        elif value is not None:
            SubElement(element, tag).text = f"{float(value):.6f}".rstrip("0").rstrip(".")
    return element


def length(minutes: float) -> str:
    """Such as PT8H30M0S."""
    seconds = round(minutes * 60)
    return f"PT{seconds // 3600}H{seconds // 60 % 60}M{seconds % 60}S"


def distinct(names: Iterable[str], longest: int) -> Iterator[str]:
    """Names cut to a length, and numbered where MS Project could not then tell them apart."""
    taken: set[str] = set()
    for name in names:
        whole = name.strip() or "Unnamed"
        short, count = whole[:longest].strip(), 1
        while short.casefold() in taken:
            count += 1
            short = f"{whole[: longest - len(f' {count}')].strip()} {count}"
        taken.add(short.casefold())
        yield short


def add_calendar(parent: Element, uid: int, name: str, calendar: Calendar, is_base: bool = True) -> None:
    """A calendar with its exceptions. That of a resource is no base calendar, and rests on the project's."""
    base = -1 if is_base else 1
    element = add(parent, "Calendar", UID=uid, Name=name, IsBaseCalendar=is_base, BaseCalendarUID=base)
    days = add(element, "WeekDays")
    for number in range(1, 8):  # from Sunday
        _add_times(add(days, "WeekDay", DayType=number), calendar.week[(number - 2) % 7])
    exceptions = add(element, "Exceptions") if calendar.exceptions else element
    for first, last, periods in _runs(calendar):
        exception = add(exceptions, "Exception", EnteredByOccurrences=0)
        span = datetime.combine(first, time()), datetime.combine(last, time(23, 59))
        add(exception, "TimePeriod", FromDate=span[0], ToDate=span[1])
        name = "Changed hours" if periods else "Holiday"
        _add_times(fill(exception, Occurrences=(last - first).days + 1, Name=name, Type=1), periods)


def _add_times(day: Element, periods: Periods) -> None:
    fill(day, DayWorking=bool(periods))
    times = add(day, "WorkingTimes") if periods else day
    for period in periods:
        begin, end = (f"{minute // 60 % 24:02}:{minute % 60:02}:00" for minute in period)
        add(times, "WorkingTime", FromTime=begin, ToTime=end)


def _runs(calendar: Calendar) -> Iterator[tuple[date, date, Periods]]:
    """Exceptions on days that follow each other, and are alike, as one."""
    numbered = enumerate(sorted(calendar.exceptions.items()))
    # Along a run of days, the date and the position in the list rise together.
    for (_, periods), run in groupby(numbered, lambda one: (one[1][0].toordinal() - one[0], one[1][1])):
        days = [day for _, (day, _) in run]
        yield days[0], days[-1], periods
