"""The first rows of a table by column, from which to tell what a column holds."""

import re
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from itertools import islice

from ccbm.formats.dates import ORDERS, date_order
from ccbm.formats.table.cells import Cell, day_in, is_blank
from ccbm.formats.table.grid import BESIDE
from ccbm.formats.table.numbers import Kind, Numbers, kind, usual_kind
from ccbm.formats.table.rows import Table
from ccbm.formats.table.subjects import is_record
from ccbm.formats.table.tasks.measures import Dated
from ccbm.formats.table.tasks.titles import SOMETHING_ELSE
from ccbm.formats.table.units import title_words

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
        found = (c for c, usual in self.kinds.items() if usual in kinds and c not in taken)
        return [c for c in found if not (self._is_something_else(c) or self.is_chart(c))]

    def _is_something_else(self, column: int) -> bool:
        """A baseline's dates may be all that a table has, and a description may be its only names."""
        is_bookkeeping = self.kinds[column] != "text" and is_record(self.table.title(column))
        is_planned = self.says(column, "baseline|early|^e[sf]$")
        return self.says(column, SOMETHING_ELSE) or (is_bookkeeping and not is_planned)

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
        return list(map(numbers.amount, self.cells[column]))

    def days(self, column: int, order: str | None = None) -> list[date | None]:
        """The date in each row. Where neither `order` nor the table tells, the day is taken to come first."""
        return [day_in(cell, order or self.order or "dmy") for cell in self.cells[column]]

    def dated(self, first: int, last: int, figures: int, order: str | None = None) -> list[Dated]:
        """The start, the finish and the figure of each row that has all three, and is no milestone."""
        rows = zip(self.days(first, order), self.days(last, order), self.amounts(figures), strict=True)
        return [(a, b, n) for a, b, n in rows if a and b and n]

    def steps(self, starts: int, figures: int) -> list[tuple[date, date, float, float | None]]:
        """Each row's start, the next row's if that is later, and the figures of both."""
        days, amounts = self.days(starts), self.amounts(figures)
        rows = zip(days, days[1:], amounts, amounts[1:], strict=False)
        return [(a, b, n, m) for a, b, n, m in rows if a and b and n and a < b]

    @property
    def orders(self) -> Sequence[str]:
        """The orders of day and month that are still possible."""
        return [self.order] if self.order else ORDERS

    @cached_property
    def order(self) -> str | None:
        """The order of day and month that was given, or that some date proves."""
        dated = (cell for c, values in self.cells.items() if self.kinds[c] == "date" for cell in values)
        return self._given_order or date_order(cell for cell in dated if isinstance(cell, str))
