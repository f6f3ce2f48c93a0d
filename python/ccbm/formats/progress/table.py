"""The progress table: `id, actual_start, actual_finish`, and what remains."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, datetime, time

from ccbm.errors import InputError, suggestion
from ccbm.formats.dates import date_order
from ccbm.formats.options import ReadOptions
from ccbm.formats.progress.report import Entry, ProgressReport
from ccbm.formats.table import cells, numbers
from ccbm.formats.table.grid import Sheet
from ccbm.formats.table.headers import Vocabulary
from ccbm.formats.table.rows import Row, Table, row_spans
from ccbm.formats.table.tasks.entries import is_total
from ccbm.formats.table.tasks.titles import CANCELLED, DURATION_ROLES, TASKS
from ccbm.formats.table.units import Units
from ccbm.model import Moment, Project
from ccbm.text.words import abridged

TITLES = Vocabulary(
    {
        "id": "id, activity id, task id, code, task code, key, number, no, nr, #, activity, task, job",
        "actual_start": "actual start, act start, start actual, started, started on, real start, ist start, "
        "ist anfang, tatsächlicher anfang, début réel, inicio real, comienzo real, inizio effettivo",
        "actual_finish": "actual finish, actual end, act finish, act end, finish actual, end actual, "
        "finished, finished on, completed on, actual completion, real finish, ist ende, "
        "tatsächliches ende, fin réelle, fin real, término real, fine effettiva",
        "remaining": "remaining, remaining duration, remaining likely, remaining time, rem dur, left, "
        "time left, to go, restdauer, verbleibende dauer, durée restante, duración restante",
        "remaining_optimistic": "remaining optimistic, optimistic remaining, remaining min",
        "remaining_pessimistic": "remaining pessimistic, pessimistic remaining, remaining max",
        "percent_complete": "percent complete, % complete, pct complete, percentage complete, percent done, "
        "% done, duration % complete, physical % complete, % completed, complete, progress, percent, %, "
        "% abgeschlossen, fortschritt, % achevé, avancement, % completado, avance",
        "mode": "actual mode, mode used, mode",
        "status": "status, state",
        "start": "start, begin, anfang, début, inicio",
        "finish": "finish, end, ende, fin",
    },
    fillers=["task", "activity", "date", "datum", "fecha"],
)

_ENDED = (
    "complete",
    "completed",
    "done",
    "finished",
    "closed",
    "resolved",
    "shipped",
    "released",
    "delivered",
)
_BEGUN = (*_ENDED, "in progress", "started", "running", "ongoing", "active", "underway", "in review")
_NUMBER = re.compile(r"(?:(?:day|week|hour) ?)?([+-]?\d{1,7}(?:[.,]\d+)?) ?(?:d|days?)?")
_OWN_TITLES = ("name", "planned_start", "planned_finish", "planned_mode")
_SERIALS = (20_000, 80_000)  # a spreadsheet's numbers for the years 1954 to 2119
_AMOUNTS = ("remaining_optimistic", "remaining", "remaining_pessimistic", "percent_complete")


def read_report(
    table: Table, project: Project, options: ReadOptions, header_is_a_row: bool = True, is_whole: bool = False
) -> ProgressReport:
    """The progress in a table. Faults of single cells are returned, and not raised.

    With `is_whole`, `project` was read from this very table, which has its other columns for that.
    """
    return _Reader(table, project, options, header_is_a_row).report(is_whole)


def other_titles(table: Table) -> list[str]:
    """The titles of the columns that are neither progress nor part of the table that ccbm gives out."""
    return [title for title in map(table.title, table.unused()) if title.casefold() not in _OWN_TITLES]


def names_links(table: Table) -> bool:
    """Whether the table has the titles of a task table's durations and links."""
    roles = {found[0] for title in other_titles(table) if (found := TASKS.role(title))}
    return not (roles.isdisjoint(DURATION_ROLES) or roles.isdisjoint(("predecessors", "successors")))


def ids_in(table: Table) -> set[str]:
    """The ids of the table's rows."""
    return {cells.text(row["id"]) for row in table.rows}


def day_or_time(cell: cells.Cell, order: str | None = None) -> date:
    """A date, or a time to the minute. Midnight is how a spreadsheet stores a date."""
    moment = cells.moment(cell, order)
    if isinstance(moment, datetime):
        return moment.replace(second=0, microsecond=0) if moment.time() != time() else moment.date()
    return moment


def _enough(roles: Collection[str]) -> bool:
    return "id" in roles and not {"actual_start", "actual_finish", "start", "finish"}.isdisjoint(roles)


def find(sheets: Sequence[Sheet], options: ReadOptions) -> Table:
    """The progress table among these sheets."""
    if options.sheet is not None:
        names = [sheet.name for sheet in sheets]
        sheets = [sheet for sheet in sheets if cells.plain(sheet.name) == cells.plain(options.sheet)]
        if not sheets:
            raise InputError(
                f'there is no sheet "{options.sheet}"{suggestion(options.sheet, names)}; name another'
            )
    found = [table for sheet in sheets if (table := TITLES.find(sheet, options.columns, _enough))]
    tables = [table for table in found if _enough(table.columns)]
    if faults := TITLES.check_choices(options.columns, next(iter(tables or found), None)):
        raise InputError(faults)
    if not tables:
        raise InputError(
            "no progress table was found; it needs the columns id, actual_start and actual_finish "
            "(name others with --column KEY=HEADER, or get a table with: ccbm track PLAN -o progress.xlsx)"
        )
    tables = [table for table in tables if _has_actuals(table)] or tables
    tables = [table for table in tables if not table.sheet.hidden] or tables
    if len(tables) > 1:
        names = [table.sheet.name for table in tables]
        raise InputError(f"several sheets hold progress ({abridged(names)}); choose one with --sheet")
    return replace(tables[0], spans=row_spans(options.rows)) if options.rows else tables[0]


def _has_actuals(table: Table) -> bool:
    return "actual_start" in table.columns or "actual_finish" in table.columns


class _Reader:
    def __init__(self, table: Table, project: Project, options: ReadOptions, header_is_a_row: bool) -> None:
        self.table, self.project, self.header_is_a_row = table, project, header_is_a_row
        self.faults: list[str] = []
        self.notes: list[str] = []
        # Beside actual dates, a plain "Start" or "Finish" is the schedule's.
        self.start, self.finish = (
            f"actual_{role}" if _has_actuals(table) else role for role in ("start", "finish")
        )
        self.rows = [row for row in table.rows if not _is_header(row, self.start, self.finish)]
        totals = {
            r.place for r in self.rows if is_total(r["id"]) and cells.text(r["id"]) not in project.index
        }
        if totals:
            self.rows = [row for row in self.rows if row.place not in totals]
            self.notes.append(f"Rows of totals are left out: {abridged(sorted(totals))}.")
        written = [cells.text(row[role]) for row in self.rows for role in (self.start, self.finish)]
        self.order = options.date_order or date_order(written)
        figures = [text for text in written if _NUMBER.fullmatch(text)]
        figures += [cells.text(row[role]) for row in self.rows for role in _AMOUNTS]
        self.numbers = numbers.Numbers.of(figures, table.sheet.separator)
        self.calendars = {calendar.name: calendar for calendar in project.calendars}
        self.alike: dict[str, list[str]] = defaultdict(list)
        for id in project.index:
            self.alike[cells.id_key(id)].append(id)
        self.fractions = self.has_fractions()

    def report(self, is_whole: bool) -> ProgressReport:
        entries = [self.entry(row) for row in self.rows]
        rows_of = Counter(entry.id for entry in entries)
        said, strangers = [], []
        for entry in entries:
            blank = entry == Entry(entry.id, mode=entry.mode)
            if not entry.id:
                self.faults += [f"{entry.place}: it has progress and no id; give one"] * (not blank)
            elif entry.id not in self.project.index and (
                blank or is_whole or entry == Entry(entry.id, remaining=0)
            ):
                strangers.append(entry.id)
            elif not blank or (entry.mode is not None and rows_of[entry.id] == 1):
                said.append(entry)
        if is_whole and strangers and all(entry.id not in self.project.index for entry in entries):
            self.faults.append(
                "the ids beside the progress are not those of the tasks; name them with --column id=HEADER"
            )
        elif (
            strangers and not is_whole
        ):  # in the whole project they are summaries, or rows that its reader has named
            self.notes.append(
                f"These are not in the plan, and the forecast leaves them out: {abridged(strangers)}."
            )
        if not (_has_actuals(self.table) or is_whole):
            titles = [
                f'"{self.table.titles[c]}"' for r, c in self.table.columns.items() if r in ("start", "finish")
            ]
            self.notes.append(f"The times under {' and '.join(titles)} are read as actual ones.")
        if not is_whole and (ignored := [f'"{title}"' for title in other_titles(self.table)]):
            self.notes.append(f"Columns that are not used: {abridged(ignored)}.")
        listed, planned = frozenset(rows_of), is_whole and not _has_actuals(self.table)
        return ProgressReport(
            tuple(said), None, tuple(self.notes), tuple(self.faults), listed=listed, may_be_planned=planned
        )

    def entry(self, row: Row) -> Entry:
        id = cells.text(row["id"])
        if id not in self.project.index and len(alike := self.alike.get(cells.id_key(id), [])) == 1:
            id = alike[0]
        faults: list[str] = []
        start, finish = (self.moment(row, role, faults) for role in (self.start, self.finish))
        remaining, done = self.remaining(row, id, faults), self.done(row, faults)
        if re.fullmatch(CANCELLED, status := cells.plain(row["status"])):
            remaining, done = 0, None
        elif status in _BEGUN and not faults:
            needed, has = ("finish", finish) if status in _ENDED else ("start", start)
            held = id in self.project.index and self.project.activity(id).progress
            if has is None and done != 1 and not (held and getattr(held, needed) is not None):
                faults.append(
                    f'{row.place}: activity "{id}" is {status} and has no actual {needed}; give one'
                )
        place = row.place if self.header_is_a_row else f"row {row.number - 1}"
        self.faults += (fault.replace(row.place, place, 1) for fault in faults)
        if faults:  # the rest of a faulty row would only give faults that are none
            return Entry(id, place=place)
        mode = cells.text(row["mode"]) if row.has("mode") else None
        return Entry(id, start, finish, remaining, done, mode, place=place)

    def moment(self, row: Row, role: str, faults: list[str]) -> Moment | None:
        with row.reading(role, faults):
            cell = row[role]
            if not row.has(role):
                return None
            found = None if isinstance(cell, date) else _NUMBER.fullmatch(cells.plain(cell))
            if found or (isinstance(cell, float) and abs(cell) < 1e7):
                value = self.numbers.number(cell if isinstance(cell, float) or not found else found[1])
                if value < 0:
                    raise InputError(f"{cells.shown(cell)} is before day 0; correct it")
                if self.project.start is None or not _SERIALS[0] <= value <= _SERIALS[1]:
                    return value
            if self.project.start is None and isinstance(cell, str) and len(re.findall(r"\d+", cell)) < 2:
                raise InputError(
                    f"{cells.shown(cell)} is not a time; give a number of {self.project.unit}s from 0"
                )
            return day_or_time(cell, self.order)
        return None

    def remaining(self, row: Row, id: str, faults: list[str]) -> float | tuple[float, float, float] | None:
        name = self.project.activity(id).calendar if id in self.project.index else None
        units = Units.of(self.project.unit, self.calendars.get(name or "", self.project.calendar))
        figures = cells.text(row["remaining"]).partition(" ")[0].split("/")
        if len(figures) == 3 and all(map(_NUMBER.fullmatch, figures)):  # as a task table has it: "2/3/6"
            first, second, third = (self.numbers.length(figure, units, None) for figure in figures)
            return first, second, third
        points: list[float | None] = []
        for role in _AMOUNTS[:3]:
            points.append(None)
            with row.reading(role, faults):
                if row.has(role):
                    points[-1] = length = self.numbers.length(row[role], units, self.table.unit(role))
                    if not 0 <= length <= 1e9:
                        raise InputError(
                            f"{cells.shown(row[role])} is no work left; give 0 or more, up to 1e9"
                        )
        low, likely, high = points
        if low is None and high is None:
            return likely
        if low is None or likely is None or high is None:
            faults.append(
                f"{row.place}: its remaining range is not whole; give all three figures, or only one"
            )
            return None
        return low, likely, high

    def has_fractions(self) -> bool | None:
        """Whether bare percents complete are shares of 1, as cells formatted in % are. None if unclear."""
        bare: list[tuple[float, Row]] = []
        for row in self.rows:
            with row.reading("percent_complete", []):
                if row.has("percent_complete") and not cells.plain(row["percent_complete"]).endswith("%"):
                    bare.append((self.numbers.number(row["percent_complete"]), row))
        if any(value > 1 for value, _ in bare):
            return False
        if any(value == 1 and row.has(self.finish) for value, row in bare):
            return True
        if any(0 < value < 1 for value, _ in bare):
            self.notes.append("No percent complete is above 1, so they are read as shares: 0.5 is 50%.")
            return True
        return None

    def done(self, row: Row, faults: list[str]) -> float | None:
        with row.reading("percent_complete", faults):
            cell = row["percent_complete"]
            if not row.has("percent_complete"):
                return None
            share = self.numbers.share(cell)
            if not cells.plain(cell).endswith("%") and not self.fractions:
                if share == 1 and self.fractions is None:
                    raise InputError('1 could be 1% or 100%; write it with its "%"')
                share = numbers.whole(round(share / 100, 12))
            if not 0 <= share <= 1:
                raise InputError(f"{cells.shown(cell)} is not between 0% and 100%; correct it")
            return share or None  # 0% is what a tool writes where nobody has said anything
        return None


def _is_header(row: Row, *roles: str) -> bool:
    """Whether the row is a second header, as P6 exports one."""
    return all(TITLES.is_title(cells.text(row[role])) for role in ("id", *roles))
