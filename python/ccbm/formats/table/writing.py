"""Writing sheets as CSV or xlsx. Text stays text."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path

from ccbm import _core
from ccbm.errors import InputError
from ccbm.files import PathLike, write_atomically
from ccbm.formats.table.grid import FORMULA

Value = str | float | bool | date | datetime | None
Rows = Sequence[Sequence[Value]]
"""The first row is the header."""

_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_LONGEST_CELL, _MOST_ROWS, _MOST_COLUMNS = 32_767, 1_048_576, 16_384  # Excel's limits
_NARROWEST, _WIDEST = 9, 60
_MEASURED_ROWS, _SPARE_ROWS = 100, 500
_LISTS = ("predecessors", "activities")
_DAY_ZERO = datetime(1899, 12, 30)  # of a workbook's dates
# Each style has a number format, may be a heading's, and may wrap its text.
_STYLES = (
    ("@", True, False),
    ("@", False, False),
    ("@", False, True),
    ("General", False, False),
    ("yyyy-mm-dd", False, False),
    ("yyyy-mm-dd hh:mm", False, False),
)
_HEADING, _TEXT, _LONG_TEXT, _NUMBER, _DAY, _MOMENT = range(len(_STYLES))


def write_sheets(path: PathLike, sheets: Mapping[str, Rows]) -> None:
    """Write sheets, each with its header first, as xlsx, CSV or TSV by the suffix.

    In a CSV the later sheets stand beside the first, in columns headed "[Sheet] title", and text that
    a spreadsheet would run gets an apostrophe. `grid.read_sheets` undoes both.
    """
    write_atomically(path, sheets_as_bytes(path, sheets))


def as_rows(records: Iterable[Mapping[str, Value]], always: Sequence[str] = ()) -> Rows:
    """Records below a header of their keys. Other columns than these stay only if they hold something."""
    records = list(records)
    filled = {key for record in records for key, value in record.items() if value not in (None, "")}
    titles = [key for key in (records[0] if records else always) if key in filled or key in always]
    return [titles, *([record[key] for key in titles] for record in records)]


def sheets_as_bytes(
    path: PathLike, sheets: Mapping[str, Rows], choices: Mapping[str, Sequence[str]] | None = None
) -> bytes:
    """What `write_sheets` writes. In a workbook, a column whose title is in `choices` offers them as a list.

    Examples
    --------
    >>> sheets_as_bytes("a.csv", {"Tasks": [["id", "name"], ["A", "=1+1"]]})
    b"id,name\\r\\nA,'=1+1\\r\\n"
    """
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        return _workbook(sheets, choices or {}, str(path))
    if suffix not in _SEPARATORS:
        raise InputError(f'a table cannot be written as "{suffix}"; use .xlsx, .csv or .tsv', str(path))
    stream = io.StringIO()
    csv.writer(stream, delimiter=_SEPARATORS[suffix]).writerows(_side_by_side(sheets))
    content = stream.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig", "replace")  # Excel needs the mark


def _side_by_side(sheets: Mapping[str, Rows]) -> list[list[str]]:
    lines: list[list[str]] = [[] for _ in range(max(map(len, sheets.values()), default=0))]
    for position, (name, rows) in enumerate(sheets.items()):
        width = max(map(len, rows), default=0)
        for i, line in enumerate(lines):
            row = rows[i] if i < len(rows) else ()
            line += (f"[{name}] {value}" if position and not i else _as_text(value) for value in row)
            line += [""] * (width - len(row))
    return lines


def _as_text(value: Value) -> str:
    if isinstance(value, str):
        return f"'{value}" if FORMULA.match(value) else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    return "" if value is None else str(value).removesuffix(".0")


def _workbook(sheets: Mapping[str, Rows], choices: Mapping[str, Sequence[str]], file: str) -> bytes:
    laid_out = []
    for name, rows in sheets.items():
        if any(isinstance(value, str) and len(value) > _LONGEST_CELL for row in rows for value in row):
            raise InputError(f'a cell of "{name}" is longer than a workbook allows; write CSV or TOML', file)
        if len(rows) > _MOST_ROWS:
            raise InputError(f'"{name}" has more rows than a workbook allows; write JSON', file)
        if any(len(row) > _MOST_COLUMNS for row in rows):
            raise InputError(f'"{name}" has more columns than a workbook allows; write JSON', file)
        cells = [[_cell(value, r == 0) for value in row] for r, row in enumerate(rows)]
        laid_out.append((name, list(_columns(rows, choices)), cells))
    return _core.workbook(laid_out, _STYLES)


def _cell(value: Value, is_heading: bool) -> tuple[int, str | float] | None:
    if value is None or value == "":
        return None
    if isinstance(value, (str, bool)):
        text = value.encode("utf-8", "replace").decode() if isinstance(value, str) else _as_text(value)
        return _HEADING if is_heading else _LONG_TEXT if len(text) > _WIDEST else _TEXT, text
    if isinstance(value, datetime):
        return _MOMENT, (value.replace(tzinfo=None) - _DAY_ZERO).total_seconds() / 86_400
    return (_DAY, (value - _DAY_ZERO.date()).days) if isinstance(value, date) else (_NUMBER, value)


def _columns(
    rows: Rows, choices: Mapping[str, Sequence[str]]
) -> Iterator[tuple[int, int | None, Sequence[str], int]]:
    """The width and the style of each column, and the choices that it offers down to a row."""
    for c, title in enumerate(rows[0] if rows else ()):
        values = [row[c] for row in rows[:_MEASURED_ROWS] if c < len(row) and row[c] is not None]
        widest = max((len(_as_text(value)) for value in values), default=0)
        # In a column of text, "1,2" or "3-4" stays as it is typed.
        is_text = title in _LISTS or (len(values) > 1 and all(isinstance(value, str) for value in values))
        width, offered = min(max(widest + 2, _NARROWEST), _WIDEST + 2), choices.get(str(title), ())
        yield width, _TEXT if is_text else None, offered, min(len(rows) + _SPARE_ROWS, _MOST_ROWS - 1)
