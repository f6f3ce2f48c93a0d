"""What sort of thing a cell holds, and a column as a whole."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import Literal

from ccbm.errors import InputError
from ccbm.formats.dates import is_date
from ccbm.formats.table.cells import CACHED, Cell, is_blank, text
from ccbm.formats.table.numbers import Numbers

Kind = Literal["", "text", "number", "length", "date"]
"""A length is a number with a unit of time, and "" is a blank."""

AMOUNTS: tuple[Kind, ...] = ("number", "length")
MOST = 0.8  # the share of a column's cells that must agree, since real tables have slips and odd rows


@lru_cache(maxsize=CACHED, typed=True)
def kind(cell: Cell) -> Kind:
    """The kind of one cell.

    Examples
    --------
    >>> kind("2,5"), kind("3 wks"), kind("1 March 2027"), kind("n/a")
    ('number', 'length', 'date', '')
    """
    if isinstance(cell, date):
        return "date"
    if is_blank(cell):
        return ""
    if isinstance(cell, str) and not any(map(str.isnumeric, cell[:20])):
        return "text"
    if (
        len(written := text(cell)) == 13 and written.isdecimal() and is_date(written)
    ):  # milliseconds since 1970
        return "date"
    try:
        parts = Numbers(".").parts(cell)
    except InputError:
        return "date" if isinstance(cell, str) and is_date(cell) else "text"
    return "length" if parts[0][1] else "number"


def usual_kind(cells: Iterable[Cell]) -> Kind:
    """The kind of most filled cells. Numbers count as lengths if some have a unit, and a mixture is text."""
    counts = Counter(filter(None, map(kind, cells)))
    if counts["length"]:
        counts["length"] += counts.pop("number", 0)
    if not counts:
        return ""
    usual, count = counts.most_common(1)[0]
    return usual if count > counts.total() / 2 else "text"


def amount(cell: Cell, numbers: Numbers) -> float | None:
    """The figure in a cell that holds one, with or without a unit."""
    try:
        parts = numbers.parts(cell) if kind(cell) in AMOUNTS else []
    except InputError:
        return None
    return parts[0][0] if len(parts) == 1 else None
