"""When work is done."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self

from ccbm.errors import InputError
from ccbm.model.frozen import FrozenDict
from ccbm.model.moments import as_moment
from ccbm.model.numbers import is_amount

Periods = tuple[tuple[int, int], ...]
"""The working periods of one day, as (from, to) in minutes after midnight, in order."""

DAY_MINUTES = 1440
OFFICE_HOURS: Periods = ((480, 720), (780, 1020))
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


@dataclass(frozen=True, slots=True)
class Calendar:
    """A working week and its exceptions. The default is Monday to Friday, 8:00-12:00 and 13:00-17:00.

    Parameters
    ----------
    name
        How activities and links refer to it.
    week
        The working periods of Monday to Sunday, each (from, to) in minutes after midnight.
    exceptions
        Days that differ from the week. A holiday has no periods.
    hours_per_day
        The working hours that a duration of one day stands for.

    Examples
    --------
    >>> Calendar.weekly(["mon", "tue"], holidays=[date(2027, 3, 1)]).periods(date(2027, 3, 1))
    ()
    """

    name: str = "Standard"
    week: tuple[Periods, ...] = (OFFICE_HOURS,) * 5 + ((), ())
    exceptions: Mapping[date, Periods] = field(default_factory=dict, hash=False)
    hours_per_day: float = 8

    def __post_init__(self) -> None:
        if isinstance(self.exceptions, Mapping):
            days = {as_moment(day): periods for day, periods in self.exceptions.items()}
            object.__setattr__(self, "exceptions", FrozenDict(days))

    @classmethod
    def weekly(
        cls, days: Iterable[str] = WEEKDAYS[:5], holidays: Iterable[date | str] = (), name: str = "Standard"
    ) -> Self:
        """Office hours on the named `days` ("mon" to "sun"), less the `holidays`."""
        worked = {str(day)[:3].lower() for day in days}
        if unknown := worked - set(WEEKDAYS):
            raise InputError(f'"{min(unknown)}" is not a day of the week; use {", ".join(WEEKDAYS)}')
        week = tuple(OFFICE_HOURS if day in worked else () for day in WEEKDAYS)
        days_off = [holidays] if isinstance(holidays, str | date) else holidays
        return cls(name, week, dict.fromkeys(map(as_moment, days_off), ()))

    @classmethod
    def elapsed(cls, name: str = "Elapsed") -> Self:
        """Every hour of every day: a day of it is 24 hours."""
        return cls(name, (((0, DAY_MINUTES),),) * 7, hours_per_day=24)

    def periods(self, day: date | str) -> Periods:
        """The working periods of one day."""
        if not isinstance(found := as_moment(day), date):
            raise InputError(f'the day {day!r} is not a date; give one such as "2027-03-01"')
        return self.exceptions.get(found, self.week[found.weekday()])

    def on_days(self, days: Collection[str]) -> "Calendar":
        """The same calendar with another working week. A day that is added gets the usual hours."""
        usual = max(filter(None, self.week), key=self.week.count)
        pairs = zip(WEEKDAYS, self.week, strict=True)
        return replace(self, week=tuple((periods or usual) if day in days else () for day, periods in pairs))

    def own_week(self, days: Collection[str]) -> "Calendar":
        """For someone who works only these days, and so has off the others that this works by exception."""
        changed = self.on_days(days)
        kept = {day: hours for day, hours in self.exceptions.items() if WEEKDAYS[day.weekday()] in days}
        return self if changed.week == self.week else replace(changed, exceptions=kept)

    def works_like(self, other: "Calendar") -> bool:
        """Whether both have the same working times."""
        return self.week == other.week and self.exceptions == other.exceptions

    def fault(self) -> str | None:
        """What is wrong with this calendar, if anything."""
        if len(self.week) != 7 or not any(self.week):
            return "its week needs seven days, and working time in at least one"
        if not is_amount(self.hours_per_day) or not 0.01 <= self.hours_per_day <= 24:
            return f"{self.hours_per_day!r} hours a day is not possible; give 0.01 to 24"
        if any(type(day) is not date for day in self.exceptions):
            return "a holiday or exception is not a date; give dates such as 2027-03-01, without a time"
        for periods in (*self.week, *self.exceptions.values()):
            edges = [0, *(minute for period in periods for minute in period), DAY_MINUTES]
            whole = all(isinstance(minute, int) for minute in edges)
            if not whole or edges != sorted(edges) or any(begin == end for begin, end in periods):
                return (
                    f"the periods {periods} overlap or leave the day; give whole minutes, 0 to 1440, in order"
                )
        return None
