"""The starts and finishes of a task table, as dates or as the numbers of periods."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from datetime import date, datetime, timedelta
from itertools import pairwise
from statistics import mode

from ccbm.errors import InputError
from ccbm.formats.table import cells
from ccbm.formats.table.cells import Cell, plain, shown, text
from ccbm.formats.table.tasks.entries import Entries, Entry
from ccbm.formats.table.tasks.measures import working_days
from ccbm.formats.table.tasks.questions import in_units, leaving_out_rows, without_column
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.titles import DURATION_ROLES
from ccbm.formats.table.units import unit_named
from ccbm.formats.working_days import public_holidays
from ccbm.model import Link
from ccbm.text import Answer, Finding, coded

_UTC = re.compile(r"\d ?(z|utc|gmt|\+00:?00)$")
_MIDNIGHT = re.compile(r"[ t](0?0:00(:00(\.0+)?)?(?! ?[ap]m)(?!:)|12:00(:00)? ?am)")
_MORNING = timedelta(hours=8)
_FAR_DAYS = 14  # more than rounding or a holiday explains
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
        self._unit = next((named for _, named in periods if named), None) or table.unit("start") or unit
        self._unread: dict[str, str] = {}
        self._rows = rows
        self._shift = self._zone()
        self._placed: dict[str, float] = {}
        self._handing_over: set[str] = set()
        self._starts, self._finishes = self._column("start", self._unread), self._column("finish", {})
        first_dated = next((id for id, row in rows.items() if row.has("start")), "")
        if len(self._unread) > len(self._starts) or first_dated in self._unread:
            self._starts = {}  # the first start that is left would not be the project's
        has_lengths = reading.is_own or table.has(*DURATION_ROLES)
        only_ends = [day for id, day in self._finishes.items() if not (has_lengths or rows[id].has("start"))]
        self._first = min([*self._starts.values(), *only_ends], default=None)
        if self._first and reading.start and not (reading.options.start or self.are_periods):
            self._first = min(self._first, reading.start.toordinal())  # no date is moved earlier
        self.spans = {
            id: (day, self._finishes[id]) for id, day in self._starts.items() if id in self._finishes
        }
        self._last = self._counts_last()
        if self.are_periods and self.spans and not (self._unit or has_lengths):
            title, answers = table.title("start"), in_units("days", "weeks", "months")
            raise InputError(Finding("tables.unit-of-periods", title=title, answers=answers))
        if self.are_periods and len(set(self._starts.values())) > 1:
            reading.report("tables.periods", unit=self._unit or reading.units.unit)
        self._days_off = sorted(
            day.toordinal() for day in self._holidays() if working_days(day, 1, reading.week)
        )

    def _holidays(self) -> set[date]:
        """Those of the options and of the table, and the country's in the years that the table spans."""
        options, first = self._reading.options, self.first_day
        days = {
            *options.holidays,
            *(day for day, hours in self._reading.calendar.exceptions.items() if not hours),
        }
        if options.country and first:
            last = self._day(max(self._finishes.values(), default=None)) or first
            days.update(public_holidays(options.country, range(first.year, last.year + 1)))
        return days

    def _day(self, held: float | None) -> date | None:
        return date.fromordinal(int(held)) if held and not self.are_periods else None

    @property
    def first_day(self) -> date | None:
        """The table's first start, if it is a date."""
        return self._day(self._first)

    @property
    def roles(self) -> list[str]:
        """Those of the two columns that gave something."""
        return [role for role, days in (("start", self._starts), ("finish", self._finishes)) if days]

    def last_days(self, work: list[Entry]) -> tuple[date | None, date | None]:
        """The last start and the last finish of these rows. The finish is None if a row starts after it."""
        start = max((self._starts.get(entry.id, 0) for entry in work), default=0)
        finish = max((self._finishes.get(entry.id, 0) for entry in work), default=0)
        return self._day(start or finish), self._day(finish) if finish >= start else None

    def wait(self, id: str) -> float:
        """The working time from the table's first start to that of a row."""
        if self._first is None or id not in self._starts:
            return self._placed.get(id, 0)
        return self._between(self._first, self._starts[id])

    def has_one_date(self, id: str) -> bool:
        """Whether a row has a start or a finish, and not both."""
        return (id in self._starts) != (id in self._finishes)

    def place(self, id: str, length: float) -> None:
        """Let a row that has only a finish begin so that it ends then."""
        if self._first is not None and id in self._finishes and id not in self._starts:
            self._placed[id] = max(self._between(self._first, self._finishes[id] + self._last) - length, 0)

    def hand_over(self, links: Iterable[Link]) -> None:
        """Learn from the links which finish days are no work: those on which a successor starts."""
        pairs = [(k.predecessor, k.successor) for k in links if k.type == "FS" and not k.lag]
        pairs = [(a, b) for a, b in pairs if a in self.spans and b in self._starts]
        self._handing_over = {a for a, b in pairs if self._finishes[a] == self._starts[b]}
        ends = [plain(self._rows[id]["finish"]) for id in self.spans]
        if 2 * len(self._handing_over) > len({a for a, _ in pairs}) and all(map(_MIDNIGHT.search, ends)):
            self._last = False

    def length(self, entry: Entry) -> float | None:
        """The working time from a row's start to its finish. One that lies on days off takes a day."""
        row, reading = entry.row, self._reading
        ends = []
        for role in filter(row.has, ("start", "finish")):
            with row.reading(role, reading.faults):
                ends.append(self._read(row[role]))
                if ends[-1] < ends[0]:
                    raise InputError(
                        f"{shown(row[role])} is before the start {shown(row['start'])}; correct one"
                    )
        if not (row.has("start") and row.has("finish")):
            return None
        if len(ends) < 2 or ends[1] < ends[0]:
            return 1
        what = "periods" if self.are_periods else "working days"
        reading.report("tables.durations-from-dates", what=what, ends=", both included" if self._last else "")
        if self.are_periods or not self._last:
            return self._between(ends[0], ends[1] + self._last)
        day = reading.units.length(1, "day")
        if entry.id in self._handing_over:
            reading.report("tables.shared-days", entry.id)
            return self._between(ends[0], ends[1]) or day / 2
        return self._between(ends[0], ends[1] + 1) or day

    def overlap(self, ids: Iterable[str], fill_days: bool) -> bool:
        """Whether two of some rows run at once. Rows that `fill_days` do so if they begin on the same day."""
        spans = sorted(self.spans[id] for id in ids if id in self.spans)
        return any(b[0] < a[1] or (fill_days and a[0] == b[0]) for a, b in pairwise(spans))

    def check(self, free: list[Entry]) -> None:
        """Ask about the starts that cannot be read, if they order the work that is `free` of predecessors."""
        if not self._unread:
            return
        dated = [entry for entry in free if entry.row.has("start")]
        unread = [entry.id for entry in dated if entry.id not in self._starts]
        fault = next(self._unread[id] for id in (*unread, *self._unread) if id in self._unread)
        if not unread or len({plain(entry.row["start"]) for entry in dated}) < 2:
            self._reading.report("tables.starts-ignored", count=len(self._unread), example=fault)
        elif coded([fault], "tables.date-order"):
            raise InputError(fault)
        elif len(self._unread) < sum(row.has("start") for row in self._rows.values()):
            raise InputError(Finding("tables.start-faulty", fault=fault))
        else:
            answers = [without_column("start", "if the starts do not matter")]
            raise InputError(Finding("tables.start-unread", fault=fault, answers=answers))

    def compare(
        self, work: list[Entry], summaries: Mapping[str, list[str]], likely: Mapping[str, float]
    ) -> None:
        """Ask about work that would begin before the project's start, or end long after the last finish."""
        reading, dated = self._reading, [entry.id for entry in work if entry.id in self._starts]
        if reading.is_own or self.are_periods or not dated:
            return
        first, start = min(dated, key=self._starts.__getitem__), reading.start
        if start and not reading.options.start and self._starts[first] < start.toordinal():
            day, stated = str(self._day(self._starts[first])), f"{start:%Y-%m-%d}"
            earlier = Answer({"start": str(self.first_day)}, "if the rows' dates hold")
            moved = Answer({"start": stated}, "to move them all")
            reading.ask("tables.before-start", earlier, moved, id=first, day=day, start=stated)
        for id, below in summaries.items():
            if first in below and self._starts.get(id, 0) > self._starts[first] + _FAR_DAYS:
                reading.ask("tables.before-summary", place=self._rows[first].where(), id=first, summary=id)
        end = max(self._finishes.values(), default=0) + _FAR_DAYS
        timed = (id for id in dated if id in self.spans and id in likely)
        if late := [id for id in timed if 0 < self._between(self._starts[id], end) < likely[id]]:
            answers = [without_column("duration", "if the dates hold")]
            if late == [work[0].id] and self._finishes[late[0]] + _FAR_DAYS == end:  # the whole project's row
                answers += leaving_out_rows(work[0].row.table, [work[0].row.number])
            if all(id in likely for id in dated):
                answers.append(without_column("finish", "if the durations hold"))
            reading.ask("tables.past-finish", *answers, items=late)

    def _zone(self) -> timedelta:
        """How far the planner's clock is from UTC, if times are in UTC and a day's work passes midnight."""
        start, finish = (
            _usual_clock(row[role] for row in self._rows.values()) for role in ("start", "finish")
        )
        if not (start and finish) or finish > start:
            return timedelta()
        # Whole days run from midnight to midnight, and else work begins in the morning.
        shift = (timedelta() if start - finish <= timedelta(minutes=1) else _MORNING) - start
        shift += timedelta(days=1) if shift <= timedelta(hours=-11) else timedelta()
        self._reading.report("tables.time-zone", hours=shift / timedelta(hours=1))
        return shift

    def _column(self, role: str, unread: dict[str, str]) -> dict[str, float]:
        found, faults = {}, list[str]()
        for id, row in self._rows.items():
            if row.has(role):
                with row.reading(role, faults):
                    found[id] = self._read(row[role])
                if faults:
                    unread[id] = faults.pop()
        return found

    def _read(self, cell: Cell) -> float:
        if not self.are_periods:
            moment = cells.moment(cell, self._reading.date_order)
            return (moment + self._shift if isinstance(moment, datetime) else moment).toordinal()
        if (period := _period(cell)) is None:
            raise InputError(
                f"{shown(cell)} is not the number of a period, as the other starts are; write one"
            )
        return period[0]

    def _counts_last(self) -> bool:
        """A finish names the last day or period of the work, unless the next work tends to start in it."""
        if not self.are_periods:  # work that begins at some hour and ends at midnight ends the day before
            rows = [self._rows[id] for id in self.spans]
            begins_late = any(":" in (x := plain(row["start"])) and not _MIDNIGHT.search(x) for row in rows)
            return not (begins_late and all(_MIDNIGHT.search(plain(row["finish"])) for row in rows))
        starts, spans = set(self._starts.values()), self.spans.values()
        after, at = (sum(b + step in starts for a, b in spans if b > a) for step in (1, 0))
        return after > at or (after == at and self._first != 0) or sum(a == b for a, b in spans) > at

    def _between(self, first: float, end: float) -> float:
        """The working time from the beginning of one day or period to that of another."""
        if self.are_periods:
            return self._reading.units.length(end - first, self._unit)
        days = working_days(date.fromordinal(int(first)), int(end - first), self._reading.week)
        days -= bisect_left(self._days_off, end) - bisect_left(self._days_off, first)
        return self._reading.units.length(days, "day")


def _period(cell: Cell) -> tuple[float, str | None] | None:
    """The number and the unit in a cell such as 3, "Week 3" or "M3"."""
    found = _PERIOD.fullmatch(plain(cell)[:40]) if isinstance(cell, str | float) else None
    if not found:
        return None
    word = found[1] or found[3]
    unit = "month" if word == "m" else "quarter" if word == "q" else unit_named(word)
    return None if word and not unit else (float(found[2].replace(",", ".")), unit)


def _usual_clock(column: Iterable[Cell]) -> timedelta | None:
    """The most frequent time of day among the cells that are in UTC."""
    times = [re.search(r"(\d\d):(\d\d)", text(cell)) for cell in column if _UTC.search(plain(cell))]
    clocks = [timedelta(hours=int(found[1]), minutes=int(found[2])) for found in times if found]
    return mode(clocks) if clocks else None
