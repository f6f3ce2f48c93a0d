"""The ways in which a figure can measure the time from a start date to a finish date."""

from collections.abc import Collection, Sequence
from datetime import date
from math import ceil
from typing import NamedTuple

from ccbm.model.calendar import WEEKDAYS

Dated = tuple[date, date, float]
"""A row's start, its finish, and the figure."""


class Measure(NamedTuple):
    """A unit, and for days and hours the days of the week that count."""

    unit: str
    week: tuple[str, ...] = WEEKDAYS[:5]

    def __str__(self) -> str:
        if self.unit != "day":
            return f"{self.unit.removeprefix('elapsed ')}s"
        return "calendar days" if self.week == WEEKDAYS else f"working days ({self.week[0]}-{self.week[-1]})"


def measures(week: tuple[str, ...] = WEEKDAYS[:5]) -> list[Measure]:
    """Every measure, the likeliest first, for a project that works on these days."""
    weeks = dict.fromkeys((week, WEEKDAYS, WEEKDAYS[:6], ("sun", *WEEKDAYS[:4])))
    in_days = [Measure("day", days) for days in weeks]
    return [*in_days, Measure("week"), Measure("elapsed month"), Measure("hour", week)]


def fitting(measure: Measure, rows: Sequence[Dated]) -> set[int]:
    """The rows that the measure explains. A table counts the day of the finish in all rows, or in none."""
    return max(({i for i, row in enumerate(rows) if _fits(measure, *row, last)} for last in (1, 0)), key=len)


def working_days(first: date, days: int, week: Collection[str]) -> int:
    """How many of so many days from the first are in the week."""
    weeks, rest = divmod(days, 7)
    return weeks * len(week) + sum(WEEKDAYS[(first.weekday() + day) % 7] in week for day in range(rest))


def _fits(measure: Measure, start: date, finish: date, figure: float, last: int) -> bool:
    days = (finish - start).days + last
    if measure.unit == "week":
        return days > 2 and -2 <= days - 7 * figure <= 1
    if measure.unit == "elapsed month":
        return days > 7 and abs(days - 30.4 * figure) <= 3.5
    length = figure / 8 if measure.unit == "hour" else figure
    # Work that begins late in a day may reach into one more.
    extra = working_days(start, days, measure.week) - ceil(length)
    return extra == 0 or (extra == 1 and measure.unit == "day" and length % 1 > 0)
