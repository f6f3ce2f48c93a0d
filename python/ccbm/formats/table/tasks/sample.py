"""The first rows of a table by column, from which to tell what a column holds."""

import re
from datetime import date, datetime
from functools import cached_property
from itertools import islice

from ccbm.errors import InputError
from ccbm.formats.dates import date_order
from ccbm.formats.table import cells
from ccbm.formats.table.cells import Cell, is_blank
from ccbm.formats.table.grid import BESIDE
from ccbm.formats.table.kinds import Kind, amount, kind, usual_kind
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.rows import Table
from ccbm.formats.table.subjects import is_record
from ccbm.formats.table.tasks.titles import SOMETHING_ELSE
from ccbm.formats.table.title_words import title_words

_ROWS = 200
_COLUMNS = 60


class Sample:
    """`cells[c]` are the cells of column c, and `kinds[c]` is their usual kind."""

    def __init__(self, table: Table, order: str | None = None) -> None:
        self.table, self._given_order = table, order
        below = enumerate(table.sheet.rows[table.first :], table.first + 1)
        rows = list(islice((row for n, row in below if row.count("") < len(row) and table.holds(n)), _ROWS))
        width = min(max(map(len, rows), default=0), _COLUMNS)
        self.cells: dict[int, list[Cell]] = {
            c: [row[c] if c < len(row) else "" for row in rows]
            for c in sorted({*range(width), *table.columns.values()})
        }
        self.kinds: dict[int, Kind] = {c: usual_kind(values) for c, values in self.cells.items()}

    def free(self, *kinds: Kind) -> list[int]:
        """The columns of these kinds that have no role, and whose title does not name something else."""
        beside = (c for c in self.kinds if BESIDE.fullmatch(self.table.title(c)))
        taken = {*self.table.columns.values(), *beside}
        return [
            c
            for c, column_kind in self.kinds.items()
            if column_kind in kinds
            and c not in taken
            and not self._is_something_else(c)
            and not self.is_chart(c)
        ]

    def _is_something_else(self, column: int) -> bool:
        """A baseline's dates may be all that a table has, and a description may be its only names."""
        is_bookkeeping = self.kinds[column] != "text" and is_record(self.table.title(column))
        return self.says(column, SOMETHING_ELSE) or (
            is_bookkeeping and not self.says(column, "baseline|early|^e[sf]$")
        )

    def is_chart(self, column: int) -> bool:
        """Whether the title is a date or a number, as those above the bars of a Gantt chart are."""
        return kind(self.table.title(column)) != "text"

    def says(self, column: int, pattern: str) -> bool:
        """Whether the words of a column's title match."""
        return bool(re.search(pattern, " ".join(title_words(self.table.title(column))[0])))

    def filled(self, column: int) -> list[Cell]:
        """The cells that are not blank."""
        return [cell for cell in self.cells[column] if not is_blank(cell)]

    def amounts(self, column: int) -> list[float | None]:
        """The figure in each row, whatever its unit."""
        numbers = Numbers.of(self.cells[column], self.table.sheet.separator)
        return [amount(cell, numbers) for cell in self.cells[column]]

    def days(self, column: int, order: str | None = None) -> list[date | None]:
        """The date in each row. Where neither `order` nor the table tells, the day is taken to come first."""
        return [day_in(cell, order or self.order or "dmy") for cell in self.cells[column]]

    @cached_property
    def order(self) -> str | None:
        """The order of day and month that was given, or that some date proves."""
        dated = (cell for c, values in self.cells.items() if self.kinds[c] == "date" for cell in values)
        return self._given_order or date_order(cell for cell in dated if isinstance(cell, str))


def day_in(cell: Cell, order: str | None) -> date | None:
    """The day in a cell, or None if it holds none that can be read."""
    try:
        found = cells.moment(cell, order) if cell != "" else None
    except InputError:
        return None
    return found.date() if isinstance(found, datetime) else found
