"""Any table file or data frame as sheets of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import islice
from numbers import Real
from typing import Any

from ccbm.errors import InputError
from ccbm.files import PathLike, read_bytes
from ccbm.formats.options import GivenFrame
from ccbm.formats.table.cells import Cell, Length, text
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.workbook import MOST_CELLS, MOST_COLUMNS, is_workbook, read_workbook, too_large
from ccbm.formats.text import decode
from ccbm.model.frames import frame_rows
from ccbm.text import Finding

FORMULA = re.compile(r"'*\s*[=+\-@]")
"""Text that a spreadsheet would run. In a CSV an apostrophe before it keeps it text."""

BESIDE = re.compile(r"\[([A-Za-z ]+)\] (.+)")
"""The title of a column that belongs to another sheet, which in a CSV stands beside the tasks."""

_SHEETS_BESIDE = ("Settings", "Resources", "People", "Risks", "Leave", "Holidays", "Weather", "Common causes")
_SEPARATORS = "\t;,|"
_ROWS_SNIFFED = 60
_CHARACTERS_SNIFFED = 100_000


def read_sheets(
    data: bytes, file: str, encoding: str | None = None, is_title: Callable[[str], bool] | None = None
) -> tuple[list[Sheet], list[str]]:
    """The sheets of a workbook (xlsx, xlsb, xls, ods) or of separated text, and notes on what was assumed.

    The content decides, not the suffix. Columns of a CSV that are headed "[Risks] name" and so on,
    as `write_sheets` heads them, become sheets of their own.

    Parameters
    ----------
    is_title
        Tells the headers that the caller knows, which helps to find the separator.

    Examples
    --------
    >>> read_sheets(b"id;days\\nA;2,5", "tasks.csv")[0][0].rows
    [['id', 'days'], ['A', '2,5']]
    """
    if is_workbook(data):
        return read_workbook(data, file), []
    content, notes = decode(data, file, encoding)
    content = content.rstrip("\0\x1a")
    if content.startswith("```"):  # a table that was copied from a chat or a page of Markdown
        content = re.sub(r"(?m)^```\w*\r?$", "", content)
    if "\0" in content:
        line = content.count("\n", 0, content.index("\0")) + 1
        raise InputError(f"line {line} holds a NUL, which no text has; save the table as xlsx or CSV", file)
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta|head)", content[:200], re.IGNORECASE):
        raise InputError("this is a web page or XML; open it in a spreadsheet and save it as xlsx", file)
    if stated := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', content, re.IGNORECASE):
        separator, content = stated[1], content[stated.end() :]
    else:
        head = content[:_CHARACTERS_SNIFFED]
        separator = max(_SEPARATORS, key=lambda candidate: _fit(head, candidate, is_title))
    content = content.rstrip(separator + "\r\n")  # a spreadsheet may save a million empty rows
    if content.count(separator) + max(content.count("\n"), content.count("\r")) > MOST_CELLS:
        raise InputError(too_large("the table"), file)
    return _split(Sheet("", _rows(content, separator, file), separator)), notes


def read_table(
    source: PathLike | GivenFrame, encoding: str | None = None, is_title: Callable[[str], bool] | None = None
) -> tuple[list[Sheet], list[str]]:
    """`read_sheets` for a table that an option names, which is a file or a frame."""
    if isinstance(source, GivenFrame):
        return frame_sheets(source.frame), []
    return read_sheets(read_bytes(source), str(source), encoding, is_title)


def frame_sheets(frame: Any) -> list[Sheet]:
    """A pandas or polars frame as sheets, with its column names as row 1.

    A mapping of names to frames is a workbook.
    """
    if isinstance(frame, Mapping):
        found = [(str(name), sheet) for name, part in frame.items() for sheet in frame_sheets(part)]
        if sum(len(row) for _, sheet in found for row in sheet.rows) > MOST_CELLS:
            raise InputError(too_large("the frames"))
        return [replace(sheet, name=sheet.name or name) for name, sheet in found]
    frame, records = frame_rows(frame)
    if len(frame) * len(frame.columns) > MOST_CELLS:
        raise InputError(too_large("the frame"))
    titles: list[Cell] = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    titles = [re.sub(r"Unnamed: \d+\w*|__UNNAMED__\d+", "", str(title)) for title in titles]
    rows = [[cell_of(value) for value in record] for record in records]
    notes = tuple(filter(None, (_read_spans(rows, c, str(title)) for c, title in enumerate(titles))))
    first, *others = _split(Sheet("", [titles, *rows]))
    return [replace(first, notes=notes), *others]


def _read_spans(rows: list[list[Cell]], column: int, title: str) -> Finding | None:
    """Give a column's time spans one unit. A span does not remember whether it was 1 day or 24 hours."""
    spans = [(row, span) for row in rows if isinstance(span := row[column], timedelta)]
    are_days = not any(span % timedelta(days=1) for _, span in spans)
    unit, one = ("day", timedelta(days=1)) if are_days else ("hour", timedelta(hours=1))
    for row, span in spans:
        row[column] = Length.of(span / one, unit)
    reading = (
        "working days, since all are whole days" if are_days else "working hours, so that 1 day is 24 of them"
    )
    return Finding("tables.time-spans", title=title, reading=reading) if spans else None


def cell_of(value: Any) -> Cell:
    """A value of Python, NumPy or pandas as a spreadsheet would hold it."""
    if (name := type(value).__name__) in ("timedelta64", "datetime64"):
        value = value.astype(f"{name}[us]").item()
    if isinstance(value, str | bool):
        return value
    if value is None or name in ("NAType", "NaTType"):
        return ""
    if isinstance(value, int) and abs(value) >= 10**15:
        return str(value)
    if isinstance(value, Real | Decimal):
        return "" if value != value else float(value)
    if isinstance(value, timedelta):
        return timedelta(seconds=value.total_seconds())
    if isinstance(value, date | time):
        return value.to_pydatetime() if hasattr(value, "to_pydatetime") else value
    if isinstance(value, dict):
        return ";".join(f"{name}:{text(cell_of(units))}" for name, units in value.items() if cell_of(units))
    if hasattr(value, "__iter__") and not isinstance(value, bytes):
        return ";".join(text(cell_of(item)) for item in value)
    return str(value)


def _records(content: str, separator: str, strict: bool) -> Iterator[list[str]]:
    # Space is kept where possible, since it may be an outline's indent.
    padded = f'{separator} "' in content
    stream = io.StringIO(content, newline="")
    return csv.reader(stream, delimiter=separator, skipinitialspace=padded, strict=strict)


def _fit(head: str, separator: str, is_title: Callable[[str], bool] | None) -> tuple[int, int, int, int]:
    try:
        rows = [row for row in islice(_records(head, separator, False), _ROWS_SNIFFED) if len(row) > 1]
    except csv.Error:
        rows = []
    if not rows:
        return 0, 0, 0, 0
    titles = max(sum(map(is_title, row[:100])) for row in rows) if is_title else 0
    width, alike = Counter(map(len, rows)).most_common(1)[0]
    return titles if titles > 1 else 0, len(rows), alike, width


def _rows(content: str, separator: str, file: str) -> list[list[Cell]]:
    if separator in '"\r\n ':
        raise InputError(f"{separator!r} cannot separate cells; save the table with commas", file)
    rows: list[list[str]] = []
    try:
        rows = list(_records(content, separator, True))
    except csv.Error:
        cure = "a quotation mark is opened and never closed; close it, or remove it"
        try:
            for row in _records(content, separator, False):
                if any("\n" in cell or "\r" in cell for cell in row):
                    raise InputError(f"row {len(rows) + 1}: {cure}", file) from None
                rows.append(row)
        except csv.Error:
            raise InputError(f"row {len(rows) + 1}: a cell is too long, or {cure}", file) from None
    if (width := max(map(len, rows), default=0)) > MOST_COLUMNS or width * len(rows) > MOST_CELLS:
        raise InputError(too_large("the table"), file)
    if separator == "|":
        rows = [[] if re.fullmatch(r"[-:+= ]*", "".join(row)) else row for row in rows]
    return [[_unguarded(cell) if cell[:1] in ("'", "=") else cell for cell in row] for row in rows]


def _unguarded(cell: str) -> str:
    if cell.startswith("'"):
        return cell[1:] if FORMULA.match(cell) else cell
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell


def _split(sheet: Sheet) -> list[Sheet]:
    """The tables that stand beside the first, each as a sheet."""
    at = next((i for i, row in enumerate(sheet.rows[:_ROWS_SNIFFED]) if _beside(row)), None)
    if at is None:
        return [sheet]
    found = _beside(sheet.rows[at])
    names = dict.fromkeys(name for name, _ in found.values())
    sheets = [
        replace(sheet, rows=[["" if c in found else x for c, x in enumerate(row)] for row in sheet.rows])
    ]
    for name in islice(names, 20):
        columns = [c for c in found if found[c][0] == name]
        rows: list[list[Cell]] = [*([] for _ in range(at)), [found[c][1] for c in columns]]
        rows += ([row[c] for c in columns if c < len(row)] for row in sheet.rows[at + 1 :])
        sheets.append(Sheet(name, rows, sheet.separator))
    return sheets


def _beside(row: list[Cell]) -> dict[int, tuple[str, str]]:
    titles = {c: BESIDE.fullmatch(text(cell)) for c, cell in enumerate(row)}
    found = {c: (title[1].capitalize(), title[2]) for c, title in titles.items() if title}
    return found if any(name in _SHEETS_BESIDE for name, _ in found.values()) else {}
