"""Reading the formats of a workbook, and the cells that hold an error. Calamine gives only the values."""

import re
from typing import Any
from xml.parsers import expat

from ccbm.formats.table.sheet import PERCENT, Look, Position, Style
from ccbm.formats.table.units import unit_named

_BUILT_IN = {"9": PERCENT, "10": PERCENT}
_REFERENCE = re.compile(r"([A-Z]{1,3})(\d{1,7})")
_NOT_SHOWN = re.compile(r'("[^"]*"|\\.)|\[[^\]]*\]|[_*].')  # conditions, colours, locales and padding
_MARKS = (b"<f>", b"<f ", b"<f/", b":f>", b":f ", b":f/", b't="e"', b"mergeCell", b'outlineLevel="')
_MOST_REPEATS = 10_000  # of one row or cell in an ods


def read_styles(root: Any) -> dict[str, Style]:
    """The styles of `xl/styles.xml` that are not plain, by the number that cells give."""
    units = {x.get("numFmtId"): format_unit(x.get("formatCode", "")) for x in root.iterfind("{*}numFmts/*")}
    units = _BUILT_IN | units
    bold = {
        str(number)
        for number, font in enumerate(root.iterfind("{*}fonts/*"))
        if any(mark.get("val") not in ("0", "false") for mark in font.iterfind("{*}b"))
    }
    styles = {}
    for number, entry in enumerate(root.iterfind("{*}cellXfs/*")):
        indent = next((x.get("indent", "") for x in entry.iterfind("{*}alignment")), "")[:3]
        depth = int(indent) if indent.isdecimal() else 0
        if any(style := Style(depth, entry.get("fontId") in bold, units.get(entry.get("numFmtId")))):
            styles[str(number)] = style
    return styles


def format_unit(code: str) -> str | None:
    """The unit that a number format shows after the number. A word before the number names a period.

    Examples
    --------
    >>> format_unit('[=1]0" hour";0" hours"'), format_unit("0.0%"), format_unit('"Week "0')
    ('hour', '%', None)
    """
    shown = _NOT_SHOWN.sub(lambda found: found[1] or "", code[:200]).partition(";")[0]
    if PERCENT in re.sub(r'"[^"]*"|\\.', "", shown):
        return PERCENT
    found = re.fullmatch(r' *(?:[#0,.?/ ]+|General)((?: |"[^"]*"|\\.)+)', shown)
    return unit_named(re.sub(r'["\\]', "", found[1])) if found else None


def read_xlsx_sheet(xml: bytes, styles: dict[str, Style]) -> Look:
    """The formats in the XML of a sheet of an xlsx."""
    scan = _XlsxScan(styles)
    if styles or any(mark in xml for mark in _MARKS):
        _parse(xml, scan)
    return scan.look


def read_ods(xml: bytes) -> dict[str, Look]:
    """The percentages and errors of each sheet in the `content.xml` of an ods."""
    scan = _OdsScan()
    if b'"percentage"' in xml or b'"error"' in xml:
        _parse(xml, scan)
    return scan.looks


def position(reference: str) -> Position:
    """The position of a cell such as B7."""
    if not (found := _REFERENCE.fullmatch(reference)):
        raise ValueError(reference)
    column = 0
    for letter in found[1]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(found[2]) - 1, column - 1


def _parse(xml: bytes, scan: "_XlsxScan | _OdsScan") -> None:
    def refuse(*_: object) -> None:
        raise ValueError("a workbook has no document type, which could define entities")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse, scan.start
    if isinstance(scan, _XlsxScan):
        parser.CharacterDataHandler = scan.text
    parser.Parse(xml, True)


class _XlsxScan:
    """A row or a cell need not state its place. It then follows the one before it."""

    def __init__(self, styles: dict[str, Style]) -> None:
        self.look, self._styles = Look(), styles
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._element = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self._element = name = name.rpartition(":")[2]
        look, at = self.look, (self._row, self._column)
        if name == "c":
            self._cell, reference = attributes, attributes.get("r")
            self._row, self._column = position(reference) if reference else (self._row, self._column + 1)
            if attributes.get("t") == "e":
                look.errors.append((self._row, self._column))
        elif name in ("v", "is"):
            if style := self._styles.get(self._cell.get("s", "")):
                look.styles[at] = style
            if at in look.formulas and (name == "is" or self._cell.get("t") == "str"):
                look.formulas[at] = ""  # only the result of a text formula can be empty
        elif name == "f" and self._cell:
            look.formulas[at] = None
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if level := int(attributes.get("outlineLevel", 0)):
                look.groups[self._row] = level
        elif name == "mergeCell":
            first, _, last = attributes.get("ref", "").partition(":")
            look.merged.append((position(first), position(last or first)))
        elif name == "extLst":  # its formulas belong to no cell
            self._cell = {}

    def text(self, data: str) -> None:
        if self._element == "v" and data.strip() and (at := (self._row, self._column)) in self.look.formulas:
            self.look.formulas[at] = data


class _OdsScan:
    """One element of an ods may stand for several equal rows or cells."""

    def __init__(self) -> None:
        self.looks: dict[str, Look] = {}
        self._look, self._rows, self._column = Look(), range(0), 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self._look, self._rows = self.looks.setdefault(attributes.get("table:name", ""), Look()), range(0)
        elif name == "table:table-row":
            count = int(attributes.get("table:number-rows-repeated", 1))
            self._rows, self._column = range(self._rows.stop, self._rows.stop + count), 0
        elif name in ("table:table-cell", "table:covered-table-cell"):
            first = self._column
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            kind = attributes.get("calcext:value-type") or attributes.get("office:value-type")
            if kind not in ("percentage", "error"):
                return
            if len(self._rows) * (self._column - first) > _MOST_REPEATS:
                raise ValueError("one cell is repeated too often")
            for at in ((row, column) for row in self._rows for column in range(first, self._column)):
                if kind == "error":
                    self._look.errors.append(at)
                else:
                    self._look.styles[at] = Style(unit=PERCENT)
