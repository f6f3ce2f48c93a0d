"""The number, share or length of time in a cell, and what kind of thing a cell holds."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from math import isfinite
from typing import Literal

from ccbm.errors import InputError
from ccbm.formats.dates import is_date
from ccbm.formats.table.cells import CACHED, Cell, Length, is_blank, plain, shown, text, whole
from ccbm.formats.table.units import Units, unit_named

Kind = Literal["", "text", "number", "length", "date"]
"""A length is a number with a unit of time, and "" is a blank."""
AMOUNTS: tuple[Kind, ...] = ("number", "length")
MOST = 0.8  # the share of a column's cells that must agree, since real tables have slips and odd rows
MONEY = r"(?:(?:us|r|a|c)?[$€£¥₹₽]|eur|euros?|usd|gbp|chf|cad|aud|sek|nok|dkk|pln|inr|cny|jpy|kr\.?|zł)"
_AMOUNT = re.compile(rf"([+-]?) ?{MONEY}? ?([+-]?[\d.,][\d.,' ]*?(?:e[+-]?\d+)?) ?(k?) ?{MONEY}?")
_PART = re.compile(r"(\d+ \d+/\d+|\d+/\d+|[\d.,]+(?: \d{3})*(?:e[+-]\d+)?) ?-?([^\d.,]*)\.?,? ?")
_ISO = re.compile(r"p(?:([\d.]+)w)?(?:([\d.]+)d)?(?:t(?:([\d.]+)h)?(?:([\d.]+)m)?(?:([\d.]+)s)?)?")
_UNCLEAR = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPING = re.compile("[.,' ]")
_LONGEST_NUMBER = 60


@dataclass(frozen=True)
class Numbers:
    """Reads the numbers of one table. `decimal` is its decimal mark, which settles "1,250" and "1.250".

    Examples
    --------
    >>> numbers = Numbers.of(["2,5", "1.250"])
    >>> numbers.number("1.250"), numbers.share("30 %"), numbers.length("1w 4h")
    (1250, 0.3, 5.5)
    """

    decimal: str | None = None

    @classmethod
    def of(cls, cells: Iterable[Cell], separator: str | None = None) -> "Numbers":
        """Find the mark from the cells of columns that hold numbers, and else from a CSV's separator."""
        marks = {
            mark
            for cell in {cell for cell in cells if isinstance(cell, str) and not cell.isalnum()}
            for digits in re.findall(r"\d[\d.,]*\d", cell[:_LONGEST_NUMBER])
            if not _UNCLEAR.fullmatch(digits) and (mark := _decimal_mark(digits))
        }
        return cls(marks.pop() if len(marks) == 1 else "." if separator == "," and not marks else None)

    def number(self, cell: Cell) -> float:
        """A number, perhaps with grouped thousands, a currency or a "k". It is an int if it is whole."""
        value = cell if isinstance(cell, float) else _number(plain(cell), self.decimal)
        if value is None or not isfinite(value):
            what = "the cell is blank" if cell == "" else f"{shown(cell)} is not a number"
            raise InputError(f"{what}; write a number such as 12 or 2.5")
        return whole(value)

    def share(self, cell: Cell) -> float:
        """A number, where "30%" is 0.3."""
        written = plain(cell)
        return from_percent(self.number(written[:-1])) if written.endswith("%") else self.number(cell)

    def length(self, cell: Cell, units: Units | None = None, bare: str | None = None) -> float:
        """A duration or lag such as 3, "3d", "2 wks", "1d 4h" or "5 days?", in the project's unit.

        `bare` is the unit of a number without one, as a header gives it. Elapsed time is scaled to the
        working week; use `parts` to tell it apart.
        """
        return (units or Units()).total(self.parts(cell, bare))

    def amount(self, cell: Cell) -> float | None:
        """The figure in a cell that holds one, with or without a unit."""
        try:
            parts = self.parts(cell) if kind(cell) in AMOUNTS else []
        except InputError:
            return None
        return parts[0][0] if len(parts) == 1 else None

    def parts(self, cell: Cell, bare: str | None = None) -> list[tuple[float, str | None]]:
        """The amounts of a length of time, each with its unit."""
        if isinstance(cell, float):
            return [(self.number(cell), cell.unit if isinstance(cell, Length) else bare)]
        if isinstance(cell, timedelta):
            return [(cell.total_seconds() / 3600, "hour")]
        if isinstance(cell, date):
            raise InputError(f"{shown(cell)} is a date, not a duration; format it as text and retype it")
        if plain(cell).endswith("%"):
            raise InputError(f"{shown(cell)} is a share, not a duration; write one such as 3, 2.5d or 4h")
        found = _parts(plain(cell), self.decimal)
        if found is None:
            raise InputError(f"{shown(cell)} is not a duration; write one such as 3, 2.5d, 4h or 2 weeks")
        return [(amount, unit or bare) for amount, unit in found]


def scale_of(title: str) -> int:
    """What a column's title says that its amounts of money count in.

    Examples
    --------
    >>> scale_of("Cost (k€)"), scale_of("Budget £'000"), scale_of("Cost ($m)"), scale_of("Cost")
    (1000, 1000, 1000000, 1)
    """
    words = plain(title)
    for scale, letter, word in ((1000, "k", r"thousands?|teur|'?000s?"), (10**6, "m", "millions?|mio")):
        if re.search(rf"(?<![\w'])({letter} ?{MONEY}|{MONEY} ?{letter}|{word})(?!\w)|\({letter}\)", words):
            return scale
    return 1


def from_percent(figure: float) -> float:
    """The share of 1 that so many percent are."""
    return whole(round(figure / 100, 12))


def _decimal_mark(digits: str) -> str | None:
    marks = re.findall("[.,]", digits)
    if len(marks) > 1 and len(set(marks)) == 1:  # only thousands are marked twice
        return {".": ",", ",": "."}[marks[0]] if re.fullmatch(r"\d+([.,]\d{2,3})+", digits) else None
    return marks[-1] if marks else None


@lru_cache(maxsize=CACHED)
def _number(written: str, decimal: str | None) -> float | None:
    if len(written) > _LONGEST_NUMBER:
        return None
    if fraction := re.fullmatch(r"(?:(\d+) )?(\d)/([1-9])", written):
        proper = int(fraction[2]) < int(fraction[3])
        return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3]) if proper else None
    if not (found := _AMOUNT.fullmatch(written.lstrip("'"))):
        return None
    digits, _, exponent = found[2].partition("e")
    mark = _decimal_mark(digits)
    if _UNCLEAR.fullmatch(digits) and not exponent:
        if decimal is None and re.search(MONEY, written):  # money has no third decimal
            decimal = "." if "," in digits else ","
        if decimal is None:
            figures = re.sub("[.,]", "", digits)
            raise InputError(f'"{digits}" could be {figures} or a fraction; write {figures} or {digits}0')
        mark = decimal
    integer, _, decimals = digits.partition(mark) if mark else (digits, "", "")
    if not re.fullmatch(r"[+-]?(\d*|\d{1,3}([.,' ]\d{2,3})*[.,' ]\d{3})", integer):
        return None
    try:
        value = float(f"{found[1]}{_GROUPING.sub('', integer)}.{decimals}e{exponent or 0}")
    except ValueError:
        return None
    return value * 1000 if found[3] else value


@lru_cache(maxsize=CACHED)
def _parts(written: str, decimal: str | None) -> tuple[tuple[float, str | None], ...] | None:
    written = re.sub(r"^(?:['~≈]|ca\.?|approx\.?|about) ?| ?[?*]$", "", written)
    if len(written) > _LONGEST_NUMBER:
        return None
    sign = -1 if written.startswith("-") else 1
    written = written[1:].lstrip() if written[:1] in ("+", "-") else written
    if clock := re.fullmatch(r"(\d+):([0-5]\d)(?::00)?", written):
        return ((sign * (int(clock[1]) + int(clock[2]) / 60), "hour"),)
    if written.startswith("p") and "-" in written:  # Java writes a negative period as P-1D
        sign, written = -sign, written.replace("-", "")
    if (iso := _ISO.fullmatch(written)) and any(iso.groups()):
        pairs = zip(iso.groups(), ("week", "day", "hour", "minute", "second"), strict=True)
        written = " ".join(f"{amount} {unit}" for amount, unit in pairs if amount)
    found: list[tuple[float, str | None]] = []
    at = 0
    while at < len(written) and (part := _PART.match(written, at)):
        amount, word = _number(part[1], decimal), part[2].strip()
        if word == "m" and not (found and found[-1][1] == "hour"):
            raise InputError(f'"{written}" could be minutes or months; write "min" or "mo"')
        unit = "minute" if word == "m" else unit_named(word)
        if amount is None or not isfinite(amount) or (unit is None and (word or found)):
            return None
        found.append((sign * amount, unit))
        at = part.end()
    complete = at == len(written) and len({unit for _, unit in found}) == len(found)
    return tuple(found) if found and complete and (len(found) == 1 or found[0][1]) else None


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
    if len(written := text(cell)) == 13 and written.isdecimal() and is_date(written):
        return "date"  # in milliseconds since 1970
    try:
        parts = Numbers(".").parts(cell)
    except InputError:
        return "date" if isinstance(cell, str) and is_date(cell) else "text"
    return "length" if parts[0][1] else "number"


def is_figure(cell: Cell) -> bool:
    """Whether a cell holds a number, a length of time or a date."""
    return kind(cell) not in ("", "text")


def usual_kind(cells: Iterable[Cell]) -> Kind:
    """The kind of most filled cells. Numbers count as lengths if some have a unit, and a mixture is text."""
    counts = Counter(filter(None, map(kind, cells)))
    if counts["length"]:
        counts["length"] += counts.pop("number", 0)
    if not counts:
        return ""
    usual, count = counts.most_common(1)[0]
    return usual if count > counts.total() / 2 else "text"
