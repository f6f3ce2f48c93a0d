"""The blocks that a text is made of. The terminal, a notebook, the report and the app each draw them."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

Cell = str | tuple[str, str]
"""A text, perhaps with an aside that is shown in small type where there is room."""


class Heading(NamedTuple):
    """The answer in one sentence."""

    text: str


class Fact(NamedTuple):
    """A figure with its label. `text` goes on from the value after a comma, and also reads well alone."""

    label: str
    value: str
    text: str = ""
    warns: bool = False

    @property
    def phrase(self) -> str:
        """The value with its text."""
        return f"{self.value}, {self.text}" if self.text else self.value


class Facts(NamedTuple):
    """Figures, one below another."""

    facts: Sequence[Fact]


class Table(NamedTuple):
    """Rows of cells by their column's title. `numeric` names the columns that are set to the right."""

    title: str
    rows: Sequence[Mapping[str, Cell]]
    remark: str = ""
    numeric: Collection[str] = ()

    @property
    def columns(self) -> list[str]:
        """The titles of the columns that are not empty."""
        titles = self.rows[0] if self.rows else ()
        return [title for title in titles if any(parts(row[title])[0] for row in self.rows)]

    def first(self, most: int) -> "Table":
        """The same with at most so many rows."""
        if len(self.rows) <= most:
            return self
        part = f"the first {most} of {len(self.rows):,}"
        if self.title:
            return self._replace(rows=self.rows[:most], title=f"{self.title} ({part})")
        return self._replace(rows=self.rows[:most], remark=f"These are {part}. {self.remark}".strip())


class Items(NamedTuple):
    """A list under a title."""

    title: str
    items: Sequence[str]

    def first(self, most: int) -> "Items":
        """The same with at most so many items."""
        if len(self.items) <= most:
            return self
        return self._replace(items=[*self.items[: most - 1], f"and {len(self.items) - most + 1:,} more"])


class Drawing(NamedTuple):
    """Lines that are never broken, each of pieces that are a text and its style."""

    lines: Sequence[Sequence[tuple[str, str]]]


Block = Heading | Facts | Table | Items | Drawing | str
"""A plain text is a paragraph. A block with nothing in it is not shown."""


def parts(cell: Cell) -> tuple[str, str]:
    """A cell's text and its aside."""
    return (cell, "") if isinstance(cell, str) else cell
