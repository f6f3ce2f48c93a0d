"""What an xlsx sheet shows beside its values: merged cells, row groups, indents, bold type and units."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ccbm.formats.table.units import unit_named

Position = tuple[int, int]
"""A row and a column, each counted from 0."""

CELL = rb"<(?:\w{1,9}:)?c\s"
_PLACE = rb"([A-Z]{1,3})(\d{1,7})"
_MERGED = re.compile(rb'mergeCell ref="' + _PLACE + b":" + _PLACE + b'"')
_GROUPED = re.compile(rb'row\s(?=[^<>]{0,400}\boutlineLevel="([1-7])")[^<>]{0,400}?\br="(\d{1,7})"')
_STYLED = re.compile(
    CELL + rb'(?=[^<>]{0,200}?\bs="(\d{1,6})")[^<>]{0,200}?\br="' + _PLACE + rb'"[^<>]{0,200}(?<!/)>'
)


class Style(NamedTuple):
    """What counts of a cell's format. `unit` is the unit of time that its number format shows."""

    indent: int = 0
    bold: bool = False
    unit: str | None = None


@dataclass(frozen=True)
class Look:
    """The formats of one sheet.

    Attributes
    ----------
    merged
        The first and the last cell of each merged range.
    groups
        The outline level of each row that is in a group.
    styles
        The style of each filled cell that has an indent, bold type or a unit.
    """

    merged: list[tuple[Position, Position]] = field(default_factory=list)
    groups: dict[int, int] = field(default_factory=dict)
    styles: dict[Position, Style] = field(default_factory=dict)


def read_styles(root: Any) -> dict[bytes, Style]:
    """The styles of `xl/styles.xml` that are not plain, by the number that cells give."""
    units = {x.get("numFmtId"): _unit(x.get("formatCode", "")) for x in root.iterfind("{*}numFmts/*")}
    bold = {
        str(number)
        for number, font in enumerate(root.iterfind("{*}fonts/*"))
        if any(mark.get("val") not in ("0", "false") for mark in font.iterfind("{*}b"))
    }
    styles = {}
    for number, own in enumerate(root.iterfind("{*}cellXfs/*")):
        indent = next((x.get("indent", "") for x in own.iterfind("{*}alignment")), "")[:3]
        depth = int(indent) if indent.isdecimal() else 0
        if any(style := Style(depth, own.get("fontId") in bold, units.get(own.get("numFmtId")))):
            styles[b"%d" % number] = style
    return styles


def read_look(xml: bytes, styles: dict[bytes, Style]) -> Look:
    """The formats in a sheet's XML."""
    merged = _MERGED.findall(xml) if b"mergeCell" in xml else ()
    grouped = _GROUPED.findall(xml) if b'outlineLevel="' in xml else ()
    styled = _STYLED.finditer(xml) if styles else ()
    return Look(
        [(position(*found[:2]), position(*found[2:])) for found in merged],
        {int(row) - 1: int(level) for level, row in grouped},
        {position(cell[2], cell[3]): styles[cell[1]] for cell in styled if cell[1] in styles},
    )


def position(letters: bytes, row: bytes) -> Position:
    """The position of a cell such as B7."""
    column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
    return int(row) - 1, column - 1


def _unit(code: str) -> str | None:
    """The unit in a number format such as `0 "h"` or `0.0\\ \\d`. One before the number names a period."""
    found = re.fullmatch(r'(?:[#0,.?]+|General)((?: |"[^"]*"|\\.)+)(?:_.)?', code[:100].partition(";")[0])
    return unit_named(re.sub(r'["\\]', "", found[1])) if found else None
