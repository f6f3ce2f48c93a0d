"""A table that was found in a sheet, and its rows by role."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ccbm.errors import InputError
from ccbm.formats.table.cells import NO_VALUE, Cell, is_blank, plain, text
from ccbm.formats.table.grid import Sheet
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.title_words import title_words
from ccbm.text import Finding, Place, located

UNSOLVED = "the formula was saved without its result; open the workbook in a spreadsheet and save it again"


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
        sheet = self.table.sheet
        return str(self.where()) if sheet.name or sheet.parts else f"row {self.number}"

    def where(self, column: int | None = None) -> Place:
        """The place of the row, or of one of its cells."""
        sheet = self.table.sheet
        above, name = max((part for part in sheet.parts if part[0] < self.number), default=(0, sheet.name))
        return Place(name, self.number - above, "" if column is None else self.table.title(column))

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
        place = self.row.where(column)
        for fault in [UNSOLVED] if self.row.at(column) == NO_VALUE else error.faults:
            finding = fault if isinstance(fault, Finding) else Finding("tables.bad-cell", fault=fault)
            self.faults.append(located(finding, place))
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
    spans
        The first and the last number of each run of rows that belongs to the table. By default, all do.
    found
        For each role whose column was recognised by its content, what showed it.
    """

    sheet: Sheet
    top: int
    first: int
    titles: list[str]
    columns: dict[str, int]
    spans: tuple[tuple[int, int], ...] = ()
    found: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def rows(self) -> list[Row]:
        """The rows with anything in a known column, but for repeats of the header and "# comments".

        A merged cell holds for each of them that it covers.
        """
        header = {tuple(map(text, row)) for row in self.sheet.rows[self.top : self.first]}
        starts, known = {row[0] for row in header if row}, self.columns.values()
        rows = {
            number: cells
            for number, cells in enumerate(self.sheet.rows[self.first :], self.first + 1)
            if cells.count("") < len(cells)
            and any(c < len(cells) and text(cells[c]) for c in known)
            and not (text(cells[0]) in starts and tuple(map(text, cells)) in header)
            and not _is_comment(cells)
        }
        self._fill_merged(rows)
        return [Row(self, n, cells) for n, cells in rows.items() if not self.spans or self.holds(n)]

    def holds(self, number: int) -> bool:
        """Whether the row of this number is within the spans."""
        return not self.spans or any(first <= number <= last for first, last in self.spans)

    def _fill_merged(self, rows: dict[int, list[Cell]]) -> None:
        reached: dict[int, int] = {}  # ranges overlap only in a damaged file, where they could take long
        for (top, column), (bottom, _) in sorted(self.sheet.look.merged):
            if not self.first <= top < len(self.sheet.rows) or top <= reached.get(column, -1):
                continue
            reached[column], value = bottom, self.sheet.rows[top][column : column + 1]
            for number in range(top + 2, min(bottom + 1, len(self.sheet.rows)) + 1) if value else ():
                if (cells := rows.get(number)) and cells[column : column + 1] == [""]:
                    rows[number] = [*cells[:column], *value, *cells[column + 1 :]]

    def unit(self, role: str) -> str | None:
        """The unit of time in a column's title, as in "Duration (weeks)" or "lag_days"."""
        return title_words(self.title(self.columns[role]))[2] if role in self.columns else None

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

    def reference(self, column: int) -> str:
        """How an option names a column: by its title, unless another column has the same."""
        title = self.title(column)
        return f"column {column + 1}" if self.titles.count(title) > 1 else title


def is_ignored(sheet: Sheet, title: str, column: int | None, names: Collection[str]) -> bool:
    """Whether a user has named a column, as "Title", "Sheet:Title" or "column 7"."""
    ways = [title] if column is None else [title, f"column {column + 1}"]
    ways += [f"{sheet.name}:{way}" for way in ways]
    return bool(names) and not set(map(plain, names)).isdisjoint(plain(way) for way in ways if way)


def row_spans(written: str) -> tuple[tuple[int, int], ...]:
    """The first and the last row of each range in a text such as "5-20,24-". An open end is the sheet's."""
    spans = []
    for part in written.replace(" ", "").split(","):
        found = re.fullmatch(r"([1-9]\d{0,8})(?:(-|:|\.\.)(\d{0,9}))?", part)
        first, last = (int(found[1]), int(found[3] or (10**9 if found[2] else found[1]))) if found else (1, 0)
        if last < first:
            raise InputError(
                f'the rows "{written[:60]}" are not understood; write them as 5-40, or as 5-20,24-'
            )
        spans.append((first, last))
    return tuple(spans)


def _is_comment(cells: list[Cell]) -> bool:
    return text(cells[0]).startswith("# ") and not any(text(cell)[:1].isdigit() for cell in cells[1:])
