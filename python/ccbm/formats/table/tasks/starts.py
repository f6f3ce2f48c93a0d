"""The starts and finishes of a task table, as dates or as the numbers of periods."""

import re
from bisect import bisect_left
from collections.abc import Collection
from datetime import date

from ccbm.errors import InputError
from ccbm.formats.dates import ORDERS
from ccbm.formats.table import cells
from ccbm.formats.table.cells import Cell, plain, shown
from ccbm.formats.table.rows import Row
from ccbm.formats.table.tasks.entries import Entries, Entry
from ccbm.formats.table.tasks.measures import working_days
from ccbm.formats.table.tasks.questions import Cure, Question, in_units
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.titles import DURATION_ROLES
from ccbm.formats.table.units import unit_named

_PERIOD = re.compile(r"第?([^\W\d]*)\.? ?(-?\d{1,4}(?:[.,]\d+)?) ?([^\W\d]*)")


class Starts:
    """Reads the columns `start` and `finish`. A day is held as its ordinal, and a period as its number.

    `unit` is that of the durations, in which periods count unless they name another.
    """

    def __init__(self, entries: Entries, unit: str | None, reading: Reading) -> None:
        self._reading, table = reading, entries.table
        rows = {id: entry.row for id, entry in entries.by_id.items()}
        written = [row["start"] for row in rows.values() if row.has("start")]
        periods = list(filter(None, map(_period, written[:200])))
        self.are_periods = 2 * len(periods) > len(written[:200])
        self._unit = next((own for _, own in periods if own), None) or table.unit("start") or unit
        self._unread: dict[str, str] = {}
        self._starts, self._finishes = (
            self._column(rows, "start", self._unread),
            self._column(rows, "finish", {}),
        )
        if (
            len(self._unread) > len(self._starts)
            or next((i for i in rows if rows[i].has("start")), "") in self._unread
        ):
            self._starts = {}  # the first start that is left would not be the project's
        self._first = min(self._starts.values(), default=None)
        self.spans = {
            id: (start, self._finishes[id]) for id, start in self._starts.items() if id in self._finishes
        }
        self._last = self._counts_last()
        has_lengths = reading.is_own or not table.columns.keys().isdisjoint(DURATION_ROLES)
        if self.are_periods and self.spans and not (self._unit or has_lengths):
            raise Question(
                f'"{table.title(table.columns["start"])}" numbers periods, and nothing says how long one is',
                in_units("days", "weeks", "months"),
                'name the unit in the title, as in "Start week"',
            )
        if self.are_periods and len(set(self._starts.values())) > 1:
            cure = "" if self._unit else " (--duration-unit names another)"
            reading.note(f"The starts are read as numbers of {self._unit or reading.units.unit}s{cure}.")
        self._days_off = sorted(
            day.toordinal()
            for day in {
                *reading.options.holidays,
                *(d for d, own in reading.calendar.exceptions.items() if not own),
            }
            if working_days(day, 1, reading.week)
        )

    @property
    def first_day(self) -> date | None:
        """The table's first start, if it is a date."""
        return None if self._first is None or self.are_periods else date.fromordinal(int(self._first))

    @property
    def roles(self) -> list[str]:
        """Those of the two columns that gave something."""
        return ["start"] * bool(self._starts) + ["finish"] * bool(self._finishes and not self.are_periods)

    def last_days(self, ids: Collection[str]) -> tuple[date | None, date | None]:
        """The last start and the last finish of these rows. The finish is None if a row starts after it."""
        start, finish = (
            max((own[id] for id in ids if id in own and not self.are_periods), default=0)
            for own in (self._starts, self._finishes)
        )
        start, finish = start or finish, finish if finish >= start else 0
        return date.fromordinal(int(start)) if start else None, date.fromordinal(
            int(finish)
        ) if finish else None

    def wait(self, id: str) -> float:
        """The working time from the table's first start to that of a row."""
        if self._first is None or id not in self._starts:
            return 0
        return self._between(self._first, self._starts[id])

    def length(self, row: Row) -> float | None:
        """The working time from a row's start to its finish."""
        if not (row.has("start") and row.has("finish")):
            return None
        ends = []
        for role in ("start", "finish"):
            with row.reading(role, self._reading.faults):
                ends.append(self._read(row[role]))
                if ends[-1] < ends[0]:
                    raise InputError(
                        f"{shown(row[role])} is before the start {shown(row['start'])}; correct one"
                    )
        if len(ends) < 2 or ends[1] < ends[0]:
            return 1
        what = "periods" if self.are_periods else "working days"
        self._reading.note(
            f"Without a duration, the {what} from start to finish are taken{', both included' * self._last}."
        )
        return self._between(ends[0], ends[1] + self._last)

    def check(self, free: list[Entry]) -> None:
        """Ask about the starts that cannot be read, if they order the work that is `free` of predecessors."""
        dated = [entry for entry in free if entry.row.has("start")]
        unread = [entry.id for entry in dated if entry.id not in self._starts]
        if unread and len({plain(entry.row["start"]) for entry in dated}) > 1:
            fault = next(
                (self._unread[id] for id in unread if id in self._unread), next(iter(self._unread.values()))
            )
            doubt, _, cure = fault.partition("; ")
            orders = [Cure(others={"date_order": order}) for order in ORDERS if "--date-order" in cure]
            raise Question(
                f"{doubt}, and the order of the work depends on it",
                orders or [Cure("if the starts do not matter", {"start": "none"})],
                cure.partition(", or give")[0],
            )
        if self._unread:
            which = f"{len(self._unread)} of the start dates" if self._starts else "The start dates"
            self._reading.note(f"{which} in the table are ignored: {next(iter(self._unread.values()))}.")

    def _column(self, rows: dict[str, Row], role: str, unread: dict[str, str]) -> dict[str, float]:
        found, faults = {}, list[str]()
        for id, row in rows.items():
            if row.has(role):
                with row.reading(role, faults):
                    found[id] = self._read(row[role])
                if faults:
                    unread[id] = faults.pop()
        return found

    def _read(self, cell: Cell) -> float:
        if not self.are_periods:
            return cells.moment(cell, self._reading.date_order).toordinal()
        if (period := _period(cell)) is None:
            raise InputError(
                f"{shown(cell)} is not the number of a period, as the other starts are; write one"
            )
        return period[0]

    def _counts_last(self) -> bool:
        """A finish names the last day or period of the work, unless the next work tends to start in it."""
        if not self.are_periods:
            return True
        starts, spans = set(self._starts.values()), self.spans.values()
        after, at = (
            sum(finish + last in starts for start, finish in spans if finish > start) for last in (1, 0)
        )
        return after > at or (after == at and self._first != 0) or sum(a == b for a, b in spans) > at

    def _between(self, first: float, end: float) -> float:
        """The working time from the beginning of one day or period to that of another."""
        if self.are_periods:
            return self._reading.units.total([(end - first, self._unit)])
        days = working_days(date.fromordinal(int(first)), int(end - first), self._reading.week)
        days -= bisect_left(self._days_off, end) - bisect_left(self._days_off, first)
        return self._reading.units.total([(days, "day")])


def _period(cell: Cell) -> tuple[float, str | None] | None:
    """The number and the unit in a cell such as 3, "Week 3" or "M3"."""
    found = _PERIOD.fullmatch(plain(cell)[:40]) if isinstance(cell, str | float) else None
    if not found:
        return None
    word = found[1] or found[3]
    unit = "month" if word == "m" else "quarter" if word == "q" else unit_named(word)
    return None if word and not unit else (float(found[2].replace(",", ".")), unit)
