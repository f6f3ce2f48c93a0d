"""The cells of a workbook, read within limits."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from typing import Any
from xml.parsers.expat import ExpatError

from ccbm import limits
from ccbm.errors import CcbmError, InputError
from ccbm.formats.table.cells import NO_VALUE, Cell, Length
from ccbm.formats.table.look import position, read_ods, read_styles, read_xlsx_sheet
from ccbm.formats.table.sheet import PERCENT, Look, Sheet
from ccbm.formats.table.workbook_child import read_sheets

MOST_CELLS = 20_000_000  # of all sheets, each from A1 to its last filled row and column
MOST_COLUMNS = 16_384

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SECONDS = 120
_DAMAGED = "the workbook is damaged or of an unknown kind; open it and save it again as xlsx"
_PASSWORD = "the workbook has a password; save a copy without one"
_CALCULATES = re.compile(rb'fullCalcOnLoad="(1|true)"')
_DIMENSION = re.compile(rb'dimension ref="\w{2,10}:([A-Z]{1,3}\d{1,7})"')
_FILLED = re.compile(rb'<(?:\w{1,9}:)?c\sr="([A-Z]{1,3}\d{1,7})"[^<>/]{0,200}>(?!</)')
_BAD_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
_BAD_XML = (ValueError, SyntaxError, ExpatError)


def is_workbook(data: bytes) -> bool:
    """Whether the bytes begin as xlsx, xlsb, ods or xls do."""
    return data.startswith((_ZIP, _OLE))


def too_large(what: str) -> str:
    """The fault of a table that is past the limits."""
    return (
        f"{what} spans more than the limit of {MOST_CELLS:,} cells or {MOST_COLUMNS:,} columns; "
        "delete stray cells far from the table, or copy the table to a new file"
    )


def read_workbook(data: bytes, file: str) -> list[Sheet]:
    """Every worksheet. A cell with an error, or a formula without a result, holds text that says so."""
    if data.startswith(_OLE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError(_PASSWORD, file)
    try:
        looks = _inspect(data, file) if data.startswith(_ZIP) else {}
    except (*_BAD_ZIP, *_BAD_XML):
        raise InputError(_DAMAGED, file) from None
    sheets = []
    for name, hidden, rows, merged in _load(data, file):
        look = looks.get(name, Look(merged, is_unknown=not looks))
        _show_formats(rows, look)
        sheets.append(Sheet(name, rows, hidden=hidden, look=look))
    return sheets


def _show_formats(rows: list[list[Cell]], look: Look) -> None:
    """Make the cells say what the user sees: a unit, a percent sign, or an error."""
    for (row, column), style in look.styles.items():
        cells = rows[row] if style.unit and 0 <= row < len(rows) else []
        if style.unit and column < len(cells) and isinstance(value := cells[column], float):
            cells[column] = _percent(value) if style.unit == PERCENT else Length.of(value, style.unit)
    unsolved = dict.fromkeys((at for at, result in look.formulas.items() if result is None), NO_VALUE)
    for (row, column), word in (unsolved | dict.fromkeys(look.errors, "#ERROR!")).items():
        if 0 <= row < len(rows) and column < MOST_COLUMNS:
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = rows[row][column] or word


def _percent(share: float) -> str:
    """Three decimals get a fourth, since "12.345" could be taken for thousands."""
    return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{100 * share:.12g}") + PERCENT


def _load(data: bytes, file: str) -> list[Any]:
    """Calamine lays a sheet out densely and aborts if memory runs out, so it runs in a process of its own."""
    from ccbm.child import ChildDied, call_apart

    try:
        return call_apart(read_sheets, data, MOST_CELLS, MOST_COLUMNS, seconds=_SECONDS)
    except (TimeoutError, ChildDied):
        fault = too_large("the workbook")
    except OSError as error:
        fault = f"the workbook reader did not start: {error}; save the table as CSV"
    except CcbmError as error:  # It has the words of calamine's own error.
        if re.search(r"MemoryError|capacity overflow|limit exceeded", cause := str(error)):
            fault = too_large("the workbook")
        elif cause.startswith("PasswordError"):
            fault = _PASSWORD
        else:
            fault = _DAMAGED
    raise InputError(fault, file)


def _inspect(data: bytes, file: str) -> dict[str, Look]:
    """Refuse what unpacks too large, and find what calamine does not give: formats, and faulty cells."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            most = limits.UNPACKED_BYTES // 2**20
            cure = "copy the table to a new workbook, or save it as CSV"
            raise InputError(f"the workbook unpacks to more than the limit of {most} MiB; {cure}", file)
        if not (paths := _sheet_paths(archive)):
            return read_ods(archive.read("content.xml")) if "content.xml" in archive.namelist() else {}
        has_styles = "xl/styles.xml" in archive.namelist()
        styles = read_styles(_parsed(archive, "xl/styles.xml")) if has_styles else {}
        looks = {}
        for name, path in paths.items():
            xml = archive.read(path)
            if _spans_too_much(xml):
                raise InputError(too_large(f'the sheet "{name}"'), file)
            looks[name] = read_xlsx_sheet(xml, styles)
        # Some writers store 0 for every formula, and ask the spreadsheet to calculate them on opening.
        results = {result for look in looks.values() for result in look.formulas.values()}
        if results <= {None, "0"} and _CALCULATES.search(archive.read("xl/workbook.xml")):
            for look in looks.values():
                look.formulas.update(dict.fromkeys(look.formulas))
    return looks


def _spans_too_much(xml: bytes) -> bool:
    """A sheet's stated size counts formatted cells too, so a large one is only a reason to look."""
    stated = _DIMENSION.search(xml, 0, 10_000)
    if not stated or _area([stated[1]]) <= MOST_CELLS:
        return False
    return _area(cell[1] for cell in _FILLED.finditer(xml)) > MOST_CELLS


def _area(references: Iterable[bytes]) -> int:
    """How many cells lie between A1 and the last row and column of these."""
    rows = columns = 0
    for row, column in (position(reference.decode()) for reference in references):
        rows, columns = max(rows, row + 1), max(columns, column + 1)
    return rows * columns


def _parsed(archive: zipfile.ZipFile, part: str) -> Any:
    from defusedxml.ElementTree import fromstring  # type: ignore[import-untyped,unused-ignore]

    return fromstring(archive.read(part))


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    members, parts = set(archive.namelist()), ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    if not members.issuperset(parts):
        return {}
    book, relations = (_parsed(archive, part) for part in parts)
    targets = {
        r.get("Id"): "xl/" + r.get("Target", "").removeprefix("/").removeprefix("xl/") for r in relations
    }
    names = {
        targets.get(value, ""): sheet.get("name", "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }
    return {name: path for path, name in names.items() if path in members}
