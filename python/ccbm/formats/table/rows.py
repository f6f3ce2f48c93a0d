"""A table that was found in a sheet, and its rows by role."""

from dataclasses import dataclass
from functools import cached_property

from ccbm.errors import InputError
from ccbm.formats.table.cells import Cell, is_blank, text
from ccbm.formats.table.grid import Sheet
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.title_words import title_words


@dataclass(frozen=True)
class Row:
    """One row of a table. `row["id"]` is the cell of a role, and "" if the table has no such column."""

    table: "Table"
    number: int
    cells: list[Cell]

    def __getitem__(self, role: str) -> Cell:
        column = self.table.columns.get(role)
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def at(self, column: int | None) -> Cell:
        """The cell of a column, by its position."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def has(self, role: str) -> bool:
        """Whether the cell holds more than a blank, a dash or "none"."""
        return role in self.table.columns and not is_blank(self[role])

    @property
    def place(self) -> str:
        """Such as `row 14`, or `sheet "Risks", row 3`."""
        sheet = self.table.sheet.name
        return f'sheet "{sheet}", row {self.number}' if sheet else f"row {self.number}"

    def reading(self, role: str | int, faults: list[str]) -> "_Catcher":
        """Inside `with`, an `InputError` is added to `faults` with this row and the column's title."""
        return _Catcher(self, role, faults)


@dataclass(slots=True)
class _Catcher:
    row: Row
    role: str | int
    faults: list[str]

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if not isinstance(error, InputError):
            return False
        table = self.row.table
        column = table.columns.get(self.role) if isinstance(self.role, str) else self.role
        title = "" if column is None else f', column "{table.title(column)}"'
        self.faults += (f"{self.row.place}{title}: {fault}" for fault in error.faults)
        return True


@dataclass(frozen=True)
class Table:
    """A header that was found, and the rows below it.

    Attributes
    ----------
    top, first
        The positions in the sheet of the header and of the row after it.
    titles, columns
        The title of each column, and the column of each role.
    """

    sheet: Sheet
    top: int
    first: int
    titles: list[str]
    columns: dict[str, int]

    @cached_property
    def rows(self) -> list[Row]:
        """The rows with anything in a known column, but for repeats of the header and "# comments"."""
        header = {tuple(map(text, row)) for row in self.sheet.rows[self.top : self.first]}
        starts, known = {row[0] for row in header if row}, self.columns.values()
        return [
            Row(self, number, cells)
            for number, cells in enumerate(self.sheet.rows[self.first :], self.first + 1)
            if cells.count("") < len(cells)
            and any(c < len(cells) and text(cells[c]) for c in known)
            and not (text(cells[0]) in starts and tuple(map(text, cells)) in header)
            and not _is_comment(cells)
        ]

    def unit(self, role: str) -> str | None:
        """The unit of time in a column's title, as in "Duration (weeks)" or "lag_days"."""
        return title_words(self.titles[self.columns[role]])[2] if role in self.columns else None

    def numbers(self, *roles: str) -> Numbers:
        """A reader of numbers with the decimal mark that these columns use."""
        return Numbers.of((row[role] for role in roles for row in self.rows), self.sheet.separator)

    def unused(self) -> list[int]:
        """The columns that have no role and are not empty."""
        free = set(range(max((len(row.cells) for row in self.rows), default=0))) - set(self.columns.values())
        return [c for c in sorted(free) if any(row.at(c) != "" and text(row.at(c)) for row in self.rows)]

    def title(self, column: int) -> str:
        """A column's title, or its number if it has none."""
        return (self.titles[column] if column < len(self.titles) else "") or f"column {column + 1}"


def _is_comment(cells: list[Cell]) -> bool:
    return text(cells[0]).startswith("# ") and not any(text(cell)[:1].isdigit() for cell in cells[1:])
