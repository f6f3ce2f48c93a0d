"""A table that was found in a sheet, and its rows by role."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from ccbm.errors import InputError
from ccbm.formats.table.cells import NO_VALUE, Cell, is_blank, plain, text
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.units import title_words
from ccbm.text import Finding, Place, located

Key = str | int | None
"""Names a column by its role or by its position. None is no column."""

UNSOLVED = "the formula was saved without its result; open the workbook in a spreadsheet and save it again"


@dataclass(slots=True)
class Row:
    """One row of a table. `row["id"]` is the cell of a role, and "" if the table has no such column."""

    table: "Table"
    number: int
    cells: list[Cell]

    def __getitem__(self, key: Key) -> Cell:
        column = self.table.columns.get(key) if isinstance(key, str) else key
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def has(self, key: Key) -> bool:
        """Whether the cell holds more than a blank, a dash or "none"."""
        column = self.table.columns.get(key) if isinstance(key, str) else key
        return column is not None and column < len(self.cells) and not is_blank(self.cells[column])

    @property
    def place(self) -> str:
        """Such as `row 14`, or `sheet "Risks", row 3`."""
        sheet = self.table.sheet
        if sheet.parts:
            return str(self.where())
        return f'sheet "{sheet.name}", row {self.number}' if sheet.name else f"row {self.number}"

    def where(self, key: Key = None) -> Place:
        """The place of the row, or of one of its cells."""
        sheet = self.table.sheet
        above, name = max((part for part in sheet.parts if part[0] < self.number), default=(0, sheet.name))
        return Place(name, self.number - above, self.table.title(key))

    def reading(self, key: Key, faults: list[str]) -> "_Catcher":
        """Inside `with`, an `InputError` is added to `faults` with this row and the column's title."""
        return _Catcher(self, key, faults)


@dataclass(slots=True)
class _Catcher:
    row: Row
    key: Key
    faults: list[str]

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if not isinstance(error, InputError):
            return False
        for fault in [UNSOLVED] if self.row[self.key] == NO_VALUE else error.faults:
            finding = fault if isinstance(fault, Finding) else Finding("tables.bad-cell", fault=fault)
            self.faults.append(located(finding, self.row.where(self.key)))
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
    _numbers: dict[tuple[Key, ...], Numbers] = field(default_factory=dict, init=False, compare=False)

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
        return [Row(self, n, cells) for n, cells in rows.items() if self.holds(n)]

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

    def has(self, *roles: str) -> bool:
        """Whether any of these roles has a column."""
        return not self.columns.keys().isdisjoint(roles)

    def first_role(self, *roles: str) -> str | None:
        """The first of these roles that has a column."""
        return next((role for role in roles if role in self.columns), None)

    def positions(self, *roles: str) -> list[int]:
        """The columns of those of the roles that have one."""
        return [self.columns[role] for role in roles if role in self.columns]

    def spare(self) -> list[int]:
        """The columns of the header that have no role."""
        return [c for c in range(len(self.titles)) if c not in self.columns.values()]

    def unused(self) -> list[int]:
        """The columns that have no role and are not empty."""
        free = set(range(max((len(row.cells) for row in self.rows), default=0))) - set(self.columns.values())
        return [c for c in sorted(free) if any(text(row[c]) for row in self.rows)]

    def filled(self, key: Key) -> list[Cell]:
        """The cells of a column that are not blank."""
        return [row[key] for row in self.rows if row.has(key)] if self.title(key) else []

    def numbers(self, *keys: Key) -> Numbers:
        """A reader of numbers with the decimal mark that these columns use."""
        if keys not in self._numbers:
            cells = (row[key] for key in keys if self.title(key) for row in self.rows)
            self._numbers[keys] = Numbers.of(cells, self.sheet.separator)
        return self._numbers[keys]

    def title(self, key: Key) -> str:
        """A column's title, or its number if it has none. It is "" if there is no such column."""
        if (column := self.columns.get(key) if isinstance(key, str) else key) is None:
            return ""
        return (self.titles[column] if column < len(self.titles) else "") or f"column {column + 1}"

    def says(self, key: Key, pattern: str) -> bool:
        """Whether a pattern is found in a column's title, taken in lower case."""
        return bool(re.search(pattern, plain(self.title(key))))

    def unit(self, key: Key) -> str | None:
        """The unit of time in a column's title, as in "Duration (weeks)" or "lag_days"."""
        return title_words(self.title(key))[2]

    def reference(self, column: int) -> str:
        """How an option names a column: by its title, unless another column has the same."""
        title = self.title(column)
        return f"column {column + 1}" if self.titles.count(title) > 1 else title

    def with_found(self, columns: Mapping[str, int], reason: str) -> "Table":
        """The table with these roles, which the content has shown, in place of those that the columns had."""
        kept = {role: c for role, c in self.columns.items() if c not in columns.values()}
        return replace(
            self, columns={**kept, **columns}, found={**self.found, **dict.fromkeys(columns, reason)}
        )

    def part(self, rows: list[Row], roles: Mapping[str, str]) -> "Table | None":
        """Some rows as a table of their own. `roles` maps each of its roles to the role here."""
        columns = {role: self.columns[here] for role, here in roles.items() if here in self.columns}
        return (
            replace(self, columns=columns, spans=tuple((x.number, x.number) for x in rows)) if rows else None
        )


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
