"""Progress that a program gives as plain rows."""

from collections.abc import Iterable, Mapping
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.progress import table
from ccbm.formats.table.cells import Cell
from ccbm.formats.table.grid import cell_of
from ccbm.formats.table.sheet import Sheet

_POSITIONS = ("id", "actual_start", "actual_finish", "remaining")
_RANGE = ("remaining_optimistic", "remaining", "remaining_pessimistic")
_ROW_SHAPE = 'give rows such as ("A", 0, 5) or {"id": "A", "actual_start": 0}'


def sheet_of(rows: Any) -> Sheet:
    """Rows, each a mapping or a tuple, as a sheet with a header."""
    if isinstance(rows, Mapping):
        rows = [{"id": id, **_named(row, _POSITIONS[1:])} for id, row in rows.items()]
    if isinstance(rows, bytes) or not isinstance(rows, Iterable):
        raise InputError(f"progress is a file, a frame or rows, not {type(rows).__name__}; {_ROW_SHAPE}")
    records = [_named(row, _POSITIONS) for row in rows]
    titles = list(dict.fromkeys(title for record in records for title in record))
    if titles in ([], ["id"]):
        titles = list(_POSITIONS)
    lines: list[list[Cell]] = [
        [*titles],
        *([cell_of(record.get(title)) for title in titles] for record in records),
    ]
    return Sheet("", lines, parts=((1, ""),))  # so that the first row after the header is row 1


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
