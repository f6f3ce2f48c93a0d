"""Writing sheets as CSV or xlsx. Text stays text."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

from ccbm.errors import InputError
from ccbm.files import PathLike, write_atomically
from ccbm.formats.table.grid import FORMULA

Value = str | float | bool | date | datetime | None
Rows = Sequence[Sequence[Value]]
"""The first row is the header."""

_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_LONGEST_CELL, _MOST_ROWS = 32_767, 1_048_576  # Excel's limits
_NARROWEST, _WIDEST = 9, 60
_MEASURED_ROWS, _SPARE_ROWS = 100, 500
_LISTS = ("predecessors", "activities")
_STYLES: dict[str, dict[str, Any]] = {
    "heading": {"num_format": "@", "bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"},
    "text": {"num_format": "@"},
    "long text": {"num_format": "@", "text_wrap": True, "valign": "top"},
    "number": {},
    "day": {"num_format": "yyyy-mm-dd"},
    "moment": {"num_format": "yyyy-mm-dd hh:mm"},
}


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
    from xlsxwriter import Workbook

    stream = io.BytesIO()
    book = Workbook(stream, {"in_memory": True, "remove_timezone": True, "nan_inf_to_errors": True})
    book.set_properties({"author": "ccbm"})
    styles = {name: book.add_format(style) for name, style in _STYLES.items()}
    for name, rows in sheets.items():
        if any(isinstance(value, str) and len(value) > _LONGEST_CELL for row in rows for value in row):
            raise InputError(f'a cell of "{name}" is longer than a workbook allows; write CSV or TOML', file)
        if len(rows) > _MOST_ROWS:
            raise InputError(f'"{name}" has more rows than a workbook allows; write JSON', file)
        sheet = book.add_worksheet(name)
        _lay_out(sheet, rows, choices, styles["text"])
        _fill(sheet, rows, styles)
    book.close()
    return stream.getvalue()


def _fill(sheet: Any, rows: Rows, styles: Mapping[str, Any]) -> None:
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            if value is None or value == "":
                continue
            if isinstance(value, str | bool):
                text = value if isinstance(value, str) else _as_text(value)
                style = "heading" if r == 0 else "long text" if len(text) > _WIDEST else "text"
                sheet.write_string(r, c, text.encode("utf-8", "replace").decode(), styles[style])
            elif isinstance(value, date):
                sheet.write_datetime(r, c, value, styles["moment" if isinstance(value, datetime) else "day"])
            else:
                sheet.write_number(r, c, value, styles["number"])


def _lay_out(sheet: Any, rows: Rows, choices: Mapping[str, Sequence[str]], text_style: Any) -> None:
    sheet.freeze_panes(1, 0)
    for c, title in enumerate(rows[0] if rows else ()):
        values = [row[c] for row in rows[:_MEASURED_ROWS] if c < len(row) and row[c] is not None]
        widest = max((len(_as_text(value)) for value in values), default=0)
        # In a column of text, "1,2" or "3-4" stays as it is typed.
        is_text = title in _LISTS or (len(values) > 1 and all(isinstance(value, str) for value in values))
        sheet.set_column(c, c, min(max(widest + 2, _NARROWEST), _WIDEST + 2), text_style if is_text else None)
        if isinstance(title, str) and title in choices:
            offered = {"validate": "list", "source": list(choices[title]), "show_error": False}
            sheet.data_validation(1, c, min(len(rows) + _SPARE_ROWS, _MOST_ROWS - 1), c, offered)
