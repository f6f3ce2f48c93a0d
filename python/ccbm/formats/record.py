"""A record of finished work: how long projects, or activities, were planned to take and really took."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

from ccbm import limits
from ccbm.errors import InputError
from ccbm.files import PathLike, read_bytes, write_atomically
from ccbm.formats.dates import date_order
from ccbm.formats.detect import detect
from ccbm.formats.options import ReadOptions
from ccbm.formats.read import naming
from ccbm.formats.table import cells
from ccbm.formats.table.grid import frame_sheets, read_sheets
from ccbm.formats.table.headers import Vocabulary
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.writing import sheets_as_bytes
from ccbm.text import Finding

COLUMNS = 'the columns "planned" and "actual", each with a project\'s length'

_STARTS = ("planned_start", "actual_start")
_DATES = (*_STARTS, "planned_finish", "actual_finish")
_TITLES = Vocabulary(
    {
        "project": "project, project name, project id, job, projekt, projet, proyecto",
        "id": "id, name, code, title",
        "task": "task, activity, task name, activity name, task id, activity id, wbs",
        "predecessors": "predecessors, predecessor, depends on, dependencies, successors",
        "planned": "planned, plan, baseline, original, estimated, estimate, scheduled, promised, geplant, "
        "soll, prevu, likely, duration, length",
        "actual": "actual, actuals, real, final, took, ist, tatsachlich, reel",
        "planned_start": "planned start, baseline start, start",
        "planned_finish": "planned finish, planned end, baseline finish, baseline end, promised finish",
        "actual_start": "actual start",
        "actual_finish": "actual finish, actual end, finished, completed",
    },
    fillers=["duration", "length", "time", "date"],
)


class Outcome(NamedTuple):
    """A piece of finished work, with both lengths in one unit. `name` is that of its project."""

    name: str
    planned: float
    actual: float


@dataclass(frozen=True)
class Record:
    """The rows of a table, which are all projects or all activities, and what was assumed of them."""

    projects: tuple[Outcome, ...]
    activities: tuple[Outcome, ...]
    notes: tuple[str, ...]


def read_record(options: ReadOptions, frame: Any = None) -> Record | None:
    """The record in a file or a frame, or None if that is no table of planned and actual lengths."""
    file = options.file
    with naming(file):
        if frame is not None:
            return _record(frame_sheets(frame), [], options)
        data = read_bytes(file)
        if detect(data, file) != "table":
            return None
        return _record(*read_sheets(data, file, options.encoding, _TITLES.is_title), options)


def write_record(projects: tuple[Outcome, ...], path: PathLike) -> None:
    """Write the table that `read_record` reads, as xlsx, CSV or TSV."""
    rows = [["project", "planned", "actual"], *map(list, projects)]
    write_atomically(path, sheets_as_bytes(path, {"Projects": rows}))  # type: ignore[dict-item]


def _record(sheets: list[Sheet], notes: list[str], options: ReadOptions) -> Record | None:
    chosen = {role: title for role, title in options.columns.items() if role in _TITLES.roles}
    named = (s for s in sheets if options.sheet is None or s.name.casefold() == options.sheet.casefold())
    found = (_TITLES.find(sheet, chosen, _has_lengths) for sheet in named)
    table = next((table for table in found if table and _has_lengths(table.columns)), None)
    if table is None:
        return None
    roles = table.columns.keys()
    of_activities = bool(roles & {"task", "predecessors"})
    if of_activities and roles >= {"actual_start", "actual_finish"}:
        return None  # a whole project, which tells more
    if len(table.rows) > limits.RECORD_ROWS:
        raise InputError(
            f"{len(table.rows):,} rows are more than the limit of {limits.RECORD_ROWS:,}; keep the latest"
        )
    names = [cells.text(row["project"]) for row in table.rows if row.has("project")]
    repeats = 2 * len(set(names)) < len(names) + 2 and len(set(names)) < len(names)
    of_activities |= repeats and "id" in roles
    outcomes = _outcomes(table, options, of_activities, notes)
    if of_activities:
        return Record((), outcomes, tuple(notes))
    if len(unique := tuple(dict.fromkeys(outcomes))) < len(outcomes):
        notes.append(Finding("calibration.repeated-rows", count=len(outcomes) - len(unique)))
    return Record(unique, (), tuple(notes))


def _has_lengths(roles: Collection[str]) -> bool:
    needs = (("planned", "actual"), *((start, "planned_finish", "actual_finish") for start in _STARTS))
    return any(all(role in roles for role in needed) for needed in needs)


def _outcomes(
    table: Table, options: ReadOptions, of_activities: bool, notes: list[str]
) -> tuple[Outcome, ...]:
    lengths, faults, found, open_rows = _Lengths(table, options), list[str](), [], []
    for row in table.rows:
        name = cells.text(row["project"]) or (
            os.path.basename(options.file) if of_activities else cells.text(row["id"]) or row.place
        )
        if cells.plain(name) in ("total", "sum", "average", "mean"):
            notes.append(Finding("calibration.no-project", name=name))
        elif not all(map(row.has, lengths.needed)):
            open_rows.append(row.place)
        elif pair := lengths.of(row, faults):
            planned, actual = pair
            if of_activities and min(pair) >= 0:
                if planned > 0:
                    found.append(Outcome(name, planned, actual))
            elif min(pair) <= 0:
                faults.append(f"{row.place}: a length is {min(pair):g}; give one above 0, or remove the row")
            elif max(pair) > limits.RECORD_RATIO * min(pair):
                fault = (
                    f"{planned:g} planned and {actual:g} actual are over {limits.RECORD_RATIO} times apart"
                )
                faults.append(f"{row.place}: {fault}; give both in one unit, or remove the row")
            else:
                found.append(Outcome(name, planned, actual))
    if faults or not found:
        raise InputError(faults or "no row has both a planned and an actual length; fill them in")
    if open_rows:
        notes.append(Finding("calibration.open-rows", rows=open_rows))
    return tuple(found)


class _Lengths:
    """The planned and the actual length of a row, from two lengths or else from its dates."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self._table, self._numbers = table, table.numbers("planned", "actual")
        self.needed: tuple[str, ...] = ("planned", "actual")
        if not table.columns.keys() >= set(self.needed):
            # A late start delays the promised day as well, so both lengths count from the planned start.
            start = "planned_start" if "planned_start" in table.columns else "actual_start"
            self.needed = (start, "planned_finish", "actual_finish")
        written = (row[role] for role in _DATES for row in table.rows)
        self._order = options.date_order or date_order(cell for cell in written if isinstance(cell, str))

    def of(self, row: Row, faults: list[str]) -> tuple[float, float] | None:
        values, table = list[float](), self._table
        for role in self.needed:
            with row.reading(role, faults):
                if role in _DATES:
                    values.append(cells.moment(row[role], self._order).toordinal())
                else:
                    values.append(self._numbers.length(row[role], bare=self._unit(row, role, table)))
        if len(values) < len(self.needed):
            return None
        first = values[0] - 1 if len(values) == 3 else 0
        return values[-2] - first, values[-1] - first

    def _unit(self, row: Row, role: str, table: Table) -> str | None:
        """That of a bare number: its title's, or else the one that the other length has."""
        other = "actual" if role == "planned" else "planned"
        if unit := table.unit(role) or table.unit(other):
            return unit
        try:
            return self._numbers.parts(row[other])[0][1]
        except InputError:  # which its own cell reports
            return None
