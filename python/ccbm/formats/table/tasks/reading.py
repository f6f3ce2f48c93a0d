"""What is gathered while one table is read."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.dates import SERIALS
from ccbm.formats.options import ReadOptions
from ccbm.formats.table import cells
from ccbm.formats.table.cells import Cell, whole
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.units import ELAPSED_DAYS, Units
from ccbm.model import Calendar, Moment
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.layout import ReadColumn
from ccbm.text import Answer, Finding

ELAPSED = Calendar.elapsed()
Parts = list[tuple[float, str | None]]


@dataclass
class Reading:
    """The options, what the settings say, and the faults and notes so far.

    `is_own` means that ccbm wrote the table, so that nothing in it needs to be guessed.
    `has_week` means that the options or the settings state the working week. `shown_unit` is the unit of
    the durations if the dates showed that. `table` is the task table once it is found, `set_aside` are those
    of its columns that a note has explained away, and `columns` is the account of all sheets.
    """

    options: ReadOptions
    is_own: bool = False
    has_week: bool = False
    shown_unit: str | None = None
    start: date | None = None
    date_order: str | None = None
    units: Units = field(default_factory=Units)
    calendar: Calendar = field(default_factory=Calendar)
    calendars: list[Calendar] = field(default_factory=list)
    table: Table | None = None
    set_aside: set[int] = field(default_factory=set)
    columns: tuple[ReadColumn, ...] = ()
    faults: list[str] = field(default_factory=list)
    _notes: dict[str | tuple[str, tuple[tuple[str, Any], ...]], dict[str, None]] = field(default_factory=dict)

    def note(self, *notes: str) -> None:
        """Keep notes that are worded already."""
        self._notes |= {note: {} for note in notes}

    def report(self, code: str, /, *items: str, **arguments: Any) -> None:
        """Note a finding once. The `items` of all calls that are otherwise alike are gathered in it."""
        self._notes.setdefault((code, tuple(arguments.items())), {}).update(dict.fromkeys(items))

    def report_each(self, code: str, items: Collection[str]) -> None:
        """Note a finding about these items, if there are any."""
        if items:
            self.report(code, *items)

    def ask(self, code: str, /, *answers: Answer, **arguments: Any) -> None:
        """Record a question or an error. Reading goes on, so that all of them are told at once."""
        self.faults.append(Finding(code, answers=answers, **arguments))

    def refuse(self, row: Row, fault: str, cure: str) -> None:
        """Record a fault of a whole row."""
        self.faults.append(f"{row.place}: {fault}; {cure}")

    @property
    def notes(self) -> list[str]:
        """The notes so far, each with its items."""
        notes = []
        for key, items in self._notes.items():
            listed: dict[str, Any] = {"items": list(items)} if items else {}
            notes.append(key if isinstance(key, str) else Finding(key[0], **dict(key[1]), **listed))
        return notes

    @property
    def chosen(self) -> Mapping[str, str]:
        """The titles that the user has given for some roles."""
        return self.options.columns

    @property
    def week(self) -> tuple[str, ...]:
        """The days of the week that are worked."""
        worked = tuple(day for day, periods in zip(WEEKDAYS, self.calendar.week, strict=False) if periods)
        return self.options.workweek or worked or WEEKDAYS[:5]

    def moment(self, cell: Cell) -> Moment:
        """A date, or a time from day 0."""
        with suppress(InputError):
            if (number := Numbers(".").number(cell)) < SERIALS[0]:
                return number
        return cells.moment(cell, self.date_order)

    def length(self, parts: Parts) -> float:
        """Working time in the project's unit. Each conversion is noted."""
        units, days = self.units, self.units.days_per_week
        for amount, unit in parts:
            if amount and unit and unit.startswith("elapsed"):
                self.report("tables.elapsed-approximated", days=days)
            elif amount and unit not in (None, units.unit):
                self.report("tables.converted", unit=units.unit, hours=units.hours_per_day, days=days)
        return units.total(parts)

    def is_elapsed(self, parts: Parts) -> bool:
        """Whether this time passes on the clock, and can be scheduled so."""
        units = {unit for amount, unit in parts if amount}
        return bool(self.start and self.units.unit == "day" and units) and units <= ELAPSED_DAYS.keys()

    def elapsed(self, parts: Parts) -> float:
        """Days of the calendar `ELAPSED`, which the project then has."""
        if all(calendar.name != ELAPSED.name for calendar in self.calendars):
            self.calendars.append(ELAPSED)
        return whole(round(sum(n * ELAPSED_DAYS[unit] for n, unit in parts if n and unit), 9))


def check_limit(count: float, most: int, what: str, cure: str = "split it") -> None:
    """Refuse a table that has too many of something."""
    if count > most:
        raise InputError(f"the table has more than the limit of {most:,} {what}; {cure}")
