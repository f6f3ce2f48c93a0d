"""A sheet of cells, with what a workbook shows beside their values."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ccbm.formats.table.cells import Cell, plain

Position = tuple[int, int]
"""A row and a column, each counted from 0."""


PERCENT = "%"


class Style(NamedTuple):
    """What counts of a cell's format. `unit` is `PERCENT`, or the unit of time in its number format."""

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
    errors
        The cells that hold an error, such as #REF!.
    formulas
        The stored result of each formula, and None where it has none.
    is_unknown
        Whether the formats cannot be read, as in xls and xlsb.
    """

    merged: list[tuple[Position, Position]] = field(default_factory=list)
    groups: dict[int, int] = field(default_factory=dict)
    styles: dict[Position, Style] = field(default_factory=dict)
    errors: list[Position] = field(default_factory=list)
    formulas: dict[Position, str | None] = field(default_factory=dict)
    is_unknown: bool = False


@dataclass(frozen=True)
class Sheet:
    """Rows of cells, perhaps of unequal lengths. `rows[0]` is what a spreadsheet calls row 1.

    `name` is "" for the one table of a CSV or a frame, and `separator` is None but for a CSV. Where several
    sheets were joined, `parts` gives the name of each, and how many rows stand above it. `notes` say what
    was assumed of its cells.
    """

    name: str
    rows: list[list[Cell]]
    separator: str | None = None
    hidden: bool = False
    look: Look = field(default_factory=Look)
    parts: tuple[tuple[int, str], ...] = ()
    notes: tuple[str, ...] = ()

    def is_among(self, names: Collection[str]) -> bool:
        """Whether one of the names that a user wants ignored is this sheet's, as "Leave" or "Leave:"."""
        return bool(self.name) and any(plain(name.removesuffix(":")) == plain(self.name) for name in names)

    def between(self, top: int, end: int) -> "Sheet":
        """The sheet with only some rows, which keep their numbers."""
        return replace(self, rows=[*([] for _ in range(top)), *self.rows[top:end]])
