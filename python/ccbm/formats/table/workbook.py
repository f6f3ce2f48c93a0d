"""The cells of a workbook, read within limits."""

import io
import pickle
import re
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.table.cells import Cell

MOST_CELLS = 20_000_000  # of all sheets, each from A1 to its last filled row and column
MOST_COLUMNS = 16_384
NO_VALUE = "#NO VALUE!"
"""Stands for a formula that was saved without its result."""

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SECONDS = 120
_DAMAGED = "the workbook is damaged or of an unknown kind; open it and save it again as xlsx"
_CELL = rb"<(?:\w{1,9}:)?c\s"
_DIMENSION = re.compile(rb'dimension ref="\w{2,10}:([A-Z]{1,3})(\d{1,7})"')
_FILLED = re.compile(_CELL + rb'r="([A-Z]{1,3})(\d{1,7})"[^<>/]{0,200}>(?!</)')
_ERROR = re.compile(
    _CELL + rb'(?=[^<>]{0,200}\bt="e")[^<>]{0,200}?\br="([A-Z]{1,3})(\d{1,7})"[^<>]{0,200}(?<!/)>'
)
_UNSOLVED = re.compile(
    _CELL + rb'(?![^<>]{0,200}\bt="str")[^<>]{0,200}?\br="([A-Z]{1,3})(\d{1,7})"[^<>]{0,200}>'
    rb"<f[^<>]{0,200}(?:/>|>[^<]{0,9000}</f>)(?:<v ?/>|<v></v>)?</c>"
)

RawSheet = tuple[str, bool, list[list[Cell]]]
"""The name, whether it is hidden, and the rows."""


def is_workbook(data: bytes) -> bool:
    """Whether the bytes begin as xlsx, xlsb, ods or xls do."""
    return data.startswith((_ZIP, _OLE))


def too_large(what: str) -> str:
    """The fault of a table that is past the limits."""
    return (
        f"{what} spans more than the limit of {MOST_CELLS:,} cells or {MOST_COLUMNS:,} columns; "
        "delete stray cells far from the table, or copy the table to a new file"
    )


def read_workbook(data: bytes, file: str) -> list[RawSheet]:
    """Every worksheet. A cell with an error, or a formula without a result, holds text that says so."""
    if data.startswith(_OLE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("the workbook has a password; save a copy without one", file)
    try:
        errors = _inspect(data, file) if data.startswith(_ZIP) else {}
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, SyntaxError):
        raise InputError(_DAMAGED, file) from None
    sheets = _load(data, file)
    for name, _, rows in sheets:
        for row, column, word in errors.get(name, ()):
            if 0 <= row < len(rows) and column < MOST_COLUMNS:
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = rows[row][column] or word
    return sheets


def _load(data: bytes, file: str) -> list[RawSheet]:
    """Calamine lays a sheet out densely and aborts if memory runs out, so it runs in a process of its own."""
    command = [sys.executable, "-I", "-S", str(Path(__file__).with_name("workbook_child.py"))]
    request = pickle.dumps((sys.path, data, MOST_CELLS, MOST_COLUMNS))
    try:
        child = subprocess.run(command, input=request, capture_output=True, timeout=_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(too_large("the workbook"), file) from None
    except OSError as error:
        raise InputError(f"the workbook reader did not start: {error}; save the table as CSV", file) from None
    if child.returncode == 0:
        sheets: list[RawSheet] = pickle.loads(child.stdout)
        return sheets
    if re.search(rb"memory allocation|MemoryError|capacity overflow|limit exceeded", child.stderr):
        raise InputError(too_large("the workbook"), file)
    if b"PasswordError" in child.stderr:
        raise InputError("the workbook has a password; save a copy without one", file)
    if b"ImportError" in child.stderr or b"ModuleNotFoundError" in child.stderr:
        raise InputError(
            "reading workbooks needs python-calamine; install it, or save the table as CSV", file
        )
    raise InputError(_DAMAGED, file)


def _inspect(data: bytes, file: str) -> dict[str, list[tuple[int, int, str]]]:
    """Refuse what unpacks too large, and find the faulty cells of an xlsx, which calamine gives as blanks."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            most = limits.UNPACKED_BYTES // 2**20
            cure = "copy the table to a new workbook, or save it as CSV"
            raise InputError(f"the workbook unpacks to more than the limit of {most} MiB; {cure}", file)
        found = {}
        for name, path in _sheet_paths(archive).items():
            xml = archive.read(path)
            if _spans_too_much(xml):
                raise InputError(too_large(f'the sheet "{name}"'), file)
            found[name] = [
                (int(row) - 1, _column(letters), word)
                for mark, pattern, word in ((b't="e"', _ERROR, "#ERROR!"), (b"<f", _UNSOLVED, NO_VALUE))
                if mark in xml
                for letters, row in pattern.findall(xml)
            ]
        return found


def _spans_too_much(xml: bytes) -> bool:
    """A sheet's stated size counts formatted cells too, so a large one is only a reason to look."""
    stated = _DIMENSION.search(xml, 0, 10_000)
    if not stated or (_column(stated[1]) + 1) * int(stated[2]) <= MOST_CELLS:
        return False
    columns, last_row = set(), 0
    for cell in _FILLED.finditer(xml):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    return (max(map(_column, columns), default=0) + 1) * last_row > MOST_CELLS


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    from defusedxml.ElementTree import fromstring  # type: ignore[import-untyped,unused-ignore]

    members, parts = set(archive.namelist()), ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    if not members.issuperset(parts):
        return {}
    book, relations = (fromstring(archive.read(part)) for part in parts)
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


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
