"""What is gathered while one table is read."""

from dataclasses import dataclass, field
from datetime import date

from ccbm.errors import InputError
from ccbm.formats.options import ReadOptions
from ccbm.formats.table import cells, numbers
from ccbm.formats.table.cells import Cell
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.units import ELAPSED_DAYS, Units
from ccbm.model import Calendar, Moment
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.wording import abridged

ELAPSED = Calendar.elapsed()
Parts = list[tuple[float, str | None]]

_FIRST_SERIAL = 20_000  # a smaller number is a time from day 0, and a larger one a spreadsheet's date


@dataclass
class Reading:
    """The options, what the settings say, and the faults and notes so far.

    `is_own` means that ccbm wrote the table, so that nothing in it needs to be guessed.
    `has_week` means that the options or the settings state the working week. `rows` are the numbers of the
    task table's rows, and `shown_unit` is the unit of its durations if its dates showed that.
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
    rows: list[int] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    _notes: dict[str, dict[str, None]] = field(default_factory=dict)

    def note(self, sentence: str, *items: str) -> None:
        """Say something once. The `items` of all calls with this sentence are listed in place of its {}."""
        self._notes.setdefault(sentence, {}).update(dict.fromkeys(items))

    @property
    def notes(self) -> list[str]:
        """Each sentence, with its items."""
        return [s.replace("{}", abridged(list(items)), 1) if items else s for s, items in self._notes.items()]

    @property
    def week(self) -> tuple[str, ...]:
        """The days of the week that are worked."""
        own = tuple(day for day, periods in zip(WEEKDAYS, self.calendar.week, strict=False) if periods)
        return self.options.workweek or own or WEEKDAYS[:5]

    def moment(self, cell: Cell) -> Moment:
        """A date, or a time from day 0."""
        try:
            if (number := Numbers(".").number(cell)) < _FIRST_SERIAL:
                return number
        except InputError:
            pass
        return cells.moment(cell, self.date_order)

    def length(self, parts: Parts) -> float:
        """Working time in the project's unit. Each conversion is noted."""
        units = self.units
        for amount, unit in parts:
            if amount and unit and unit.startswith("elapsed"):
                self.note(
                    f"Elapsed time is approximated as {units.days_per_week:g} working days in 7. "
                    "With a start date (--start), and no working time in the same estimate, it is exact."
                )
            elif amount and unit not in (None, units.unit):
                self.note(
                    f"Times are converted to {units.unit}s: a day is {units.hours_per_day:g} hours, "
                    f"a week {units.days_per_week:g} days, and a month 4 weeks."
                )
        return units.total(parts)

    def is_elapsed(self, parts: Parts) -> bool:
        """Whether this time passes on the clock, and can be scheduled so."""
        units = {unit for amount, unit in parts if amount}
        return bool(self.start and self.units.unit == "day" and units) and units <= ELAPSED_DAYS.keys()

    def elapsed(self, parts: Parts) -> float:
        """Days of the calendar `ELAPSED`, which the project then has."""
        if all(calendar.name != ELAPSED.name for calendar in self.calendars):
            self.calendars.append(ELAPSED)
        return numbers.whole(round(sum(n * ELAPSED_DAYS[unit] for n, unit in parts if n and unit), 9))
