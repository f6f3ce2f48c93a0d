"""What a cell means: text, an id, yes or no, or a date.

Each function raises `InputError` with the value and the cure. The caller adds the place.
"""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from ccbm.errors import InputError
from ccbm.formats.dates import parse_date

Cell = str | float | bool | date | datetime | time | timedelta
"""A blank cell is ""."""

NO_VALUE = "#NO VALUE!"
"""Stands for a formula that was saved without its result."""

_NOTHING = re.compile(
    r"-{0,3}|[/.]|\[\]|none|n/a|na|n\.a\.|nan|nat|null|nil|<na>|\\n|keiner?|aucune?|ningun[oa]|nenhuma?|"
    r"nessuno|geen|brak|нет|无|なし"
)
_YES = re.compile("yes|y|true|1|x|ja|j|oui|s[iíì]|sim|wahr|vrai|да|是|[✓✔✅☑●]")
_NO = re.compile("no|n|false|0|nein|non|nee|n[ãa]o|falsch|faux|falso|нет|否")
_PLAIN = {
    **dict.fromkeys(map(ord, "‐‑‒–—−"), "-"),
    **dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad")),
    ord("’"): "'",
    ord("⁄"): "/",
}
_WHOLE = re.compile(r"#?(\d{1,30})(?:\.0*)?")
_EDGES = "\u200b\u200e\u200f\u2060\ufeff"
CACHED = 32_768  # the same few words and figures fill most cells, and each id is met several times


class Length(float):
    """A number whose format in the workbook shows a unit of time."""

    unit: str

    @classmethod
    def of(cls, value: float, unit: str) -> "Length":
        """The number with its unit."""
        length = cls(value)
        length.unit = unit
        return length


def text(cell: Cell) -> str:
    """The cell as it is shown, without space around it. A whole number has no ".0", so this also gives ids.

    Examples
    --------
    >>> text(12.0), text(" Dig ")
    ('12', 'Dig')
    """
    if isinstance(cell, str):
        return cell.strip() if cell.isascii() else cell.strip().strip(_EDGES).strip()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat(" ") if isinstance(cell, datetime) else str(cell)


@lru_cache(maxsize=CACHED, typed=True)
def plain(cell: Cell) -> str:
    """The text in lower case, with ordinary digits, dashes and single spaces."""
    written = text(cell)
    if not written.isascii():
        written = re.sub("(?<=[0-9])(?=[¼½¾])", " ", written)
        written = unicodedata.normalize("NFKC", written).translate(_PLAIN)
    return " ".join(written.casefold().split())


@lru_cache(maxsize=CACHED, typed=True)
def id_key(cell: Cell) -> str:
    """What is left of an id or a name when letter case, leading zeros and a ".0" do not count.

    Examples
    --------
    >>> id_key("007") == id_key("7.0") == id_key(7.0)
    True
    """
    key = plain(cell)
    whole = _WHOLE.fullmatch(key)
    return str(int(whole[1])) if whole else key


@lru_cache(maxsize=CACHED, typed=True)
def is_blank(cell: Cell) -> bool:
    """Whether the cell is empty or says so, as "-", "none" and "n/a" do."""
    return isinstance(cell, str) and bool(_NOTHING.fullmatch(plain(cell)))


def has_digit(cell: Cell) -> bool:
    """Whether a figure stands anywhere in the cell."""
    return any(map(str.isnumeric, text(cell)))


def may_be_date(cell: Cell) -> bool:
    """Whether the cell has several figures, as a date, a range of dates or a slip in one has."""
    return bool(re.search(r"\d\W.*\d", text(cell)[:100]))


def shown(cell: Cell) -> str:
    """The cell in quotes and cut short, for a message."""
    written = " ".join(text(cell).split())
    return f'"{written[:57]}..."' if len(written) > 60 else f'"{written}"'


def flag(cell: Cell) -> bool:
    """Yes or no. A blank is no."""
    if not is_flag(cell):
        raise InputError(f"{shown(cell)} is neither yes nor no; write one of them")
    return bool(_YES.fullmatch(plain(cell)))


def is_flag(cell: Cell) -> bool:
    """Whether `flag` can read the cell."""
    return bool(_YES.fullmatch(plain(cell)) or _NO.fullmatch(plain(cell))) or is_blank(cell)


def moment(cell: Cell, order: str | None = None) -> date | datetime:
    """A date, or a date and a time. See `ccbm.formats.dates.parse_date`."""
    if isinstance(cell, datetime):
        return cell.replace(tzinfo=None) if cell.time() != time() else cell.date()
    return cell if isinstance(cell, date) else parse_date(text(cell), order)


def day_in(cell: Cell, order: str | None) -> date | None:
    """The day in a cell, or None if it holds none that can be read."""
    try:
        found = moment(cell, order) if cell != "" else None
    except InputError:
        return None
    return found.date() if isinstance(found, datetime) else found


def whole(value: float) -> float:
    """An int if the value is whole."""
    return int(value) if value % 1 == 0 and abs(value) < 1e18 else value
