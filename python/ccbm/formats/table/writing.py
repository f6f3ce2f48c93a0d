"""Writing sheets as CSV or xlsx. Text stays text."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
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
_LONGEST_CELL = 32_767  # Excel's limit
_ILLEGAL = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_NARROWEST, _WIDEST = 9, 60
_SPARE_ROWS = 500
_LISTS = ("predecessors", "activities")


def write_sheets(path: PathLike, sheets: Mapping[str, Rows]) -> None:
    """Write sheets, each with its header first, as xlsx, CSV or TSV by the suffix.

    In a CSV the later sheets stand beside the first, in columns headed "[Sheet] title", and text that
    a spreadsheet would run gets an apostrophe. `grid.read_sheets` undoes both.
    """
    write_atomically(path, sheets_as_bytes(path, sheets))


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
    from openpyxl import Workbook  # type: ignore[import-untyped,unused-ignore]

    from ccbm.formats.table import memory_book

    book = Workbook(write_only=True)
    book.properties.creator = "ccbm"
    for name, rows in sheets.items():
        if any(isinstance(value, str) and len(value) > _LONGEST_CELL for row in rows for value in row):
            raise InputError(f'a cell of "{name}" is longer than a workbook allows; write CSV or TOML', file)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        _lay_out(sheet, rows, choices)
        memory_book.begin(sheet)
        _fill(sheet, rows)
    return memory_book.saved(book)


def _fill(sheet: Any, rows: Rows) -> None:
    from openpyxl.cell import WriteOnlyCell  # type: ignore[import-untyped,unused-ignore]
    from openpyxl.styles import Alignment, Font, PatternFill  # type: ignore[import-untyped,unused-ignore]

    wrapped = Alignment(wrap_text=True, vertical="top")
    font, fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F3A5F")

    def cell(value: Value, heading: bool) -> Any:
        if isinstance(value, bool):
            value = _as_text(value)
        if value is None or value == "":
            return None
        if isinstance(value, str):
            escaped = _ILLEGAL.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
            made = WriteOnlyCell(sheet, escaped.encode("utf-8", "replace").decode())
            made.data_type, made.number_format = "s", "@"
            if len(value) > _WIDEST:
                made.alignment = wrapped
        elif isinstance(value, date):
            made = WriteOnlyCell(sheet)
            made.value = value
            made.number_format = "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
        else:
            return value
        if heading:
            made.font, made.fill = font, fill
        return made

    for i, row in enumerate(rows):
        sheet.append([cell(value, i == 0) for value in row])


def _lay_out(sheet: Any, rows: Rows, choices: Mapping[str, Sequence[str]]) -> None:
    from openpyxl.utils import get_column_letter  # type: ignore[import-untyped,unused-ignore]
    from openpyxl.worksheet.datavalidation import DataValidation  # type: ignore[import-untyped,unused-ignore]

    sheet.freeze_panes = "A2"
    for c, title in enumerate(rows[0] if rows else ()):
        letter = get_column_letter(c + 1)
        values = [row[c] for row in rows[:_SPARE_ROWS] if c < len(row) and row[c] is not None]
        widest = max((len(_as_text(value)) for value in values), default=0)
        sheet.column_dimensions[letter].width = min(max(widest + 2, _NARROWEST), _WIDEST + 2)
        is_text = title in _LISTS or (len(values) > 1 and all(isinstance(value, str) for value in values))
        if is_text:  # so that "1,2" or "3-4" stays as it is typed
            sheet.column_dimensions[letter].number_format = "@"
        if title in choices:
            offered = DataValidation(
                type="list", formula1=f'"{",".join(choices[str(title)])}"', allow_blank=True
            )
            offered.add(f"{letter}2:{letter}{len(rows) + _SPARE_ROWS}")
            sheet.data_validations.append(offered)
