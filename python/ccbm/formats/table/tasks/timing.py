"""The dates in a task table: where the project starts, what may not start early, and work already done."""

from itertools import islice
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.constraints import Constraint, constraint_named
from ccbm.formats.table import cells
from ccbm.formats.table.accounting import ask_about
from ccbm.formats.table.cells import day_in, flag, text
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


def settle_start(entries: Entries, starts: Starts, reading: Reading) -> None:
    """A project without a start takes the table's first date, or the day that its first row is held to."""
    if reading.start is not None:
        return
    reading.start = starts.first_day
    for row in (entry.first("constraint_date") for entry in islice(entries.by_id.values(), 1)):
        if _constraint(row).holds == "S":
            reading.start = reading.start or day_in(row["constraint_date"], reading.date_order)
    if reading.start:
        reading.report("progress.starts-with-table", date=reading.start)


def timing_fields(entry: Entry, wait: float, reading: Reading) -> dict[str, Any]:
    """The arguments of `Activity` that a row's dates give. Without a date of its own, it has the `wait`."""
    found: dict[str, Any] = {}
    if (row := entry.first("constraint_date")).has("constraint_date"):
        with row.reading("constraint_date", reading.faults):
            found |= _constrained(row, entry.id, reading)
    for role, key in (("not_before", "earliest_start"), ("finish_not_before", "earliest_finish")):
        if (row := entry.first(role)).has(role):
            with row.reading(role, reading.faults):
                found[key] = reading.moment(row[role])
    if wait and "earliest_start" not in found:
        found["earliest_start"] = wait
        reading.report("progress.free-starts", entry.id)
    for role in filter(entry.row.has, ("upkeep", "mandatory", "starts_work")):
        with entry.row.reading(role, reading.faults):
            found[role] = flag(entry.row[role])
    if entry.row.has("tool_duration"):
        with entry.row.reading("tool_duration", reading.faults):
            found["planned_duration"] = Numbers(".").number(entry.row["tool_duration"])
    return found


def _constraint(row: Row) -> Constraint:
    return constraint_named(text(row["constraint_type"])) or Constraint()


def _constrained(row: Row, id: str, reading: Reading) -> dict[str, Any]:
    kind = _constraint(row)
    keys = [_HELD[kind.holds]] if kind.holds else []
    keys += ["due"] if kind.due == "F" else []
    if not keys:
        reading.report("progress.idle-constraints", f"{id} ({text(row['constraint_type'])})")
    elif reading.start is None:
        raise InputError(Finding("model.needs-start", what="a date constraint"))
    elif kind.holds and kind.is_hard:
        reading.report("progress.fixed-dates", id)
    return dict.fromkeys(keys, cells.moment(row["constraint_date"], reading.date_order))


def read_progress(
    book: Book, entries: Entries, work: list[Entry], unit: str | None, reading: Reading
) -> tuple[Reported, ...]:
    """How each activity has gone. A sheet of progress overrules the rows. `unit` is that of the durations."""
    found = {entry.id: entry for entry in _in_rows(entries.table, work, unit, reading)}
    found |= _on_a_sheet(book, entries, reading)
    return tuple(found[entry.id] for entry in work if entry.id in found)


def _in_rows(table: Table, work: list[Entry], unit: str | None, reading: Reading) -> tuple[Reported, ...]:
    roles = [role for role in TITLES if role in table.columns]
    if not (roles or table.columns.keys() & {"start", "finish"}):
        return ()
    rows = [next((row for row in e.rows if any(map(row.has, roles))), e.row) for e in work]
    faults = reading.faults if roles else []  # planned dates alone are judged as such
    reader = ProgressRows(table, rows, reading.date_order, faults, unit, reading.is_own)
    reported = tuple(reader.entry(row, e.id, reading.units) for e, row in zip(work, rows, strict=True))
    reading.note(*reader.notes)
    return reported


def _on_a_sheet(book: Book, entries: Entries, reading: Reading) -> dict[str, Reported]:
    """By id, the progress on a sheet of its own beside the tasks, which then counts as read."""
    tables = (TASKS.find(sheet, ignore=reading.options.ignore) for sheet in book.unread)
    found = [table for table in tables if table and _is_progress(table, entries)]
    if len(found) != 1:  # of several, the question on unread sheets asks which to ignore
        return {}
    (table,) = found
    book.unread[:] = [sheet for sheet in book.unread if sheet.name != table.sheet.name]
    if question := ask_about(table, table.positions(*TITLES, "id", "name", "start", "finish"), Known()):
        reading.faults.append(question)
    reader = ProgressRows(table, table.rows, reading.date_order, reading.faults)
    reported: dict[str, Reported] = {}
    for row in table.rows:
        id = entries.ids.find(text(row["id"])) or ""
        entry = reader.entry(row, id, reading.units)
        if not entry.is_blank and (not id or reported.setdefault(id, entry) != entry):
            reading.refuse(row, "its id names no task, or one that has another row", "correct it")
    reading.note(*reader.notes)
    return reported


def _is_progress(table: Table, entries: Entries) -> bool:
    known = sum(bool(entries.ids.find(text(row["id"]))) for row in table.rows)
    return has_progress(table.columns) and not table.has(*DURATION_ROLES) and 2 * known > len(table.rows)
