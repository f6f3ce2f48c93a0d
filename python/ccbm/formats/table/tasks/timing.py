"""The dates in a task table: where the project starts, what may not start early, and work already done."""

from datetime import date
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.constraints import Constraint, constraint_named
from ccbm.formats.table import cells
from ccbm.formats.table.accounting import ask_about
from ccbm.formats.table.cells import flag, text
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.progress import TITLES, ProgressRows, has_progress
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.subjects import Known
from ccbm.formats.table.tasks.book import Book
from ccbm.formats.table.tasks.entries import Entries, Entry
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.starts import Starts
from ccbm.formats.table.tasks.titles import DURATION_ROLES, TASKS
from ccbm.model.entry import Entry as Reported
from ccbm.text import Finding

_HELD = {"S": "earliest_start", "F": "earliest_finish"}


class Timing:
    """Reads the dates of the rows. If the project has no start yet, it takes the table's first date."""

    def __init__(self, entries: Entries, starts: Starts, reading: Reading) -> None:
        self._reading, self._table, self._starts = reading, entries.table, starts
        listed = list(entries.by_id.values())
        if reading.start is None and starts.first_day:
            reading.start = starts.first_day
            reading.report("progress.starts-with-table", date=reading.start)
        elif reading.start is None and listed and _holds_start(listed[0].first("constraint_date")):
            row = listed[0].first("constraint_date")
            with row.reading("constraint_date", reading.faults):
                reading.start = date.fromordinal(
                    cells.moment(row["constraint_date"], reading.date_order).toordinal()
                )
                reading.report("progress.starts-with-table", date=reading.start)

    def fields(self, entry: Entry, is_free: bool) -> dict[str, Any]:
        """The arguments of `Activity` that the dates give. An activity that `is_free` has no predecessor."""
        reading, found, columns = self._reading, dict[str, Any](), self._table.columns
        for role, key in (("not_before", "earliest_start"), ("finish_not_before", "earliest_finish")):
            if role in columns and (row := entry.first(role)).has(role):
                with row.reading(role, reading.faults):
                    found[key] = reading.moment(row[role])
        if "constraint_date" in columns and (row := entry.first("constraint_date")).has("constraint_date"):
            with row.reading("constraint_date", reading.faults):
                found = {**self._constrained(row, entry.id), **found}
        if is_free and "earliest_start" not in found and (wait := self._starts.wait(entry.id)):
            found["earliest_start"] = wait
            reading.report("progress.free-starts", entry.id)
        for role in filter(entry.row.has, ("upkeep", "mandatory")):
            with entry.row.reading(role, reading.faults):
                found[role] = flag(entry.row[role])
        if entry.row.has("tool_duration") or entry.row.has("starts_work"):
            with entry.row.reading("tool_duration", reading.faults):
                planned = entry.row["tool_duration"]
                found["planned_duration"] = None if cells.is_blank(planned) else Numbers(".").number(planned)
                found["starts_work"] = flag(entry.row["starts_work"])
        return found

    def _constrained(self, row: Row, id: str) -> dict[str, Any]:
        reading, kind = self._reading, constraint_named(text(row["constraint_type"])) or Constraint()
        keys = [_HELD[kind.holds]] if kind.holds else []
        keys += ["due"] if kind.due == "F" else []
        if not keys:
            reading.report("progress.idle-constraints", f"{id} ({text(row['constraint_type'])})")
        elif reading.start is None:
            raise InputError(Finding("model.needs-start", what="a date constraint"))
        elif kind.holds and kind.is_hard:
            reading.report("progress.fixed-dates", id)
        return dict.fromkeys(keys, cells.moment(row["constraint_date"], reading.date_order))

    def progress(self, work: list[Entry], unit: str | None) -> tuple[Reported, ...]:
        """What the table says of how each activity has gone. `unit` is that of its durations."""
        reading, roles = self._reading, [role for role in TITLES if role in self._table.columns]
        if not (roles or self._table.columns.keys() & {"start", "finish"}):
            return ()
        rows = [next((row for row in e.rows if any(map(row.has, roles))), e.row) for e in work]
        faults = reading.faults if roles else []  # planned dates alone are judged as such
        reader = ProgressRows(self._table, rows, reading.date_order, faults, unit, reading.is_own)
        reported = tuple(reader.entry(row, e.id, reading.units) for e, row in zip(work, rows, strict=True))
        for note in reader.notes:
            reading.note(note)
        return reported


def progress_sheets(book: Book, entries: Entries, reading: Reading) -> dict[str, Reported]:
    """By id, the progress on a sheet of its own beside the tasks, which then counts as read."""
    tables = (TASKS.find(sheet, ignore=reading.options.ignore) for sheet in book.unread)
    found = [table for table in tables if table and _is_progress(table, entries)]
    if len(found) != 1:  # of several, the question on unread sheets asks which to ignore
        return {}
    (table,) = found
    book.unread[:] = [sheet for sheet in book.unread if sheet.name != table.sheet.name]
    used = [c for role, c in table.columns.items() if role in (*TITLES, "id", "name", "start", "finish")]
    if question := ask_about(table, used, Known()):
        reading.faults.append(question)
    reader, reported = (
        ProgressRows(table, table.rows, reading.date_order, reading.faults),
        dict[str, Reported](),
    )
    for row in table.rows:
        id = entries.ids.find(text(row["id"])) or ""
        entry = reader.entry(row, id, reading.units)
        if not entry.is_blank and (not id or reported.setdefault(id, entry) != entry):
            reading.faults.append(
                f"{row.place}: its id names no task, or one that has another row; correct it"
            )
    for note in reader.notes:
        reading.note(note)
    return reported


def _is_progress(table: Table, entries: Entries) -> bool:
    roles = table.columns.keys()
    if "id" not in roles or not has_progress(roles) or not roles.isdisjoint(DURATION_ROLES):
        return False
    return 2 * sum(bool(entries.ids.find(text(row["id"]))) for row in table.rows) > len(table.rows)


def _holds_start(row: Row) -> bool:
    kind = constraint_named(text(row["constraint_type"]))
    return kind is not None and kind.holds == "S" and row.has("constraint_date")
