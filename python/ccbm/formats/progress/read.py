"""The one way in for progress: a table, a frame, plain rows, or an updated schedule file."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from numbers import Real
from typing import Any

from ccbm.errors import InputError
from ccbm.files import read_bytes
from ccbm.formats.arguments import read_options
from ccbm.formats.dates import parse_date
from ccbm.formats.detect import detect
from ccbm.formats.progress import schedule, table
from ccbm.formats.progress.report import ProgressReport
from ccbm.formats.read import read
from ccbm.formats.table.cells import Cell
from ccbm.formats.table.grid import Sheet, frame_sheets, read_sheets
from ccbm.model import Handoff, Moment, Project

_POSITIONS = ("id", "actual_start", "actual_finish", "remaining")
_RANGE = ("remaining_optimistic", "remaining", "remaining_pessimistic")
_ROW_SHAPE = 'give rows such as ("A", 0, 5) or {"id": "A", "actual_start": 0}'


def read_progress(
    source: Any, project: Project, handoffs: Iterable[Handoff] = (), **given: Any
) -> ProgressReport:
    """What `source` says of the activities of `project`, whose plan has these `handoffs`.

    `given` are the options of `ccbm.read` that apply: columns, sheet, encoding, date_order and, as
    `which`, the project within a schedule file.
    """
    which = given.pop("which", None)
    is_file = isinstance(source, str | os.PathLike)
    options = read_options(os.fsdecode(source) if is_file else "", **given)
    if not is_file:
        if hasattr(source, "columns"):
            return table.read_report(frame_sheets(source), project, options)
        return table.read_report([_sheet_of(source)], project, options, header_is_a_row=False)
    file = options.file
    try:
        data = read_bytes(file)
        kind = detect(data, file)
        if kind == "table":
            sheets, notes = read_sheets(data, file, options.encoding, table.TITLES.is_title)
            report = table.read_report(sheets, project, options)
            return replace(report, notes=(*notes, *report.notes), file=file)
        if kind in ("psplib", "patterson"):
            raise InputError("this file holds no progress; give a progress table, or an updated schedule")
        updated = read(file, encoding=options.encoding, project=which, spread=(1, 1))
        return replace(schedule.read_report(updated, project, handoffs), file=file)
    except InputError as error:
        raise InputError(error.faults, error.file or file) from None


def read_moment(value: Any, date_order: str | None = None) -> Moment:
    """A status date: a number, a date, or the text of either."""
    if isinstance(value, str):
        try:
            return (
                float(value) if len(value.strip()) != 8 or not value.strip().isdigit() else parse_date(value)
            )
        except ValueError:
            return parse_date(value, date_order and date_order.lower())
    if isinstance(value, date):
        return table.day_or_time(_cell(value))
    return value  # type: ignore[no-any-return]


def _sheet_of(rows: Any) -> Sheet:
    if isinstance(rows, Mapping):
        rows = [{"id": id, **_named(row, _POSITIONS[1:])} for id, row in rows.items()]
    if isinstance(rows, bytes) or not isinstance(rows, Iterable):
        raise InputError(f"progress is a file, a frame or rows, not {type(rows).__name__}; {_ROW_SHAPE}")
    records = [_named(row, _POSITIONS) for row in rows]
    titles = list(dict.fromkeys(title for record in records for title in record))
    if titles in ([], ["id"]):
        titles = list(_POSITIONS)
    return Sheet("", [[*titles], *([_cell(record.get(title)) for title in titles] for record in records)])


def _named(row: Any, positions: tuple[str, ...]) -> dict[str, Any]:
    if isinstance(row, Mapping):
        record = {_title(str(key)): value for key, value in row.items()}
    elif isinstance(row, list | tuple) and len(row) <= len(positions):
        record = dict(zip(positions, row, strict=False))
    else:
        raise InputError(f"{str(row)[:60]} is not a row of progress; {_ROW_SHAPE}")
    if isinstance(left := record.get("remaining"), list | tuple) and len(left) == len(_RANGE):
        record |= dict(zip(_RANGE, left, strict=True))
    return record


def _title(key: str) -> str:
    """One title for the spellings that rows may mix. One with a unit stays as it is."""
    found = table.TITLES.role(key)
    return found[0] if found and found[0] not in _RANGE else key


def _cell(value: Any) -> Cell:
    if value is None or value != value:
        return ""
    if isinstance(value, date):
        return value.to_pydatetime() if hasattr(value, "to_pydatetime") else value
    is_figure = isinstance(value, Real | Decimal) and not isinstance(value, bool) and abs(float(value)) < 1e15
    return float(value) if is_figure else str(value)
