"""Blocks as the text of a terminal."""

import io
import os
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self, TextIO

from rich import table
from rich.console import Console, RenderableType
from rich.text import Text

from ccbm.text.page import Block, Drawing, Facts, Heading, Items, Table, parts
from ccbm.text.words import printable

_NARROWEST, _WIDEST, _PIPED = 30, 140, 110


@dataclass(frozen=True)
class Screen:
    """A width in cells, an encoding, and whether colour is wanted."""

    width: int = _PIPED
    encoding: str = "utf-8"
    colour: bool = False

    @classmethod
    def of(cls, stream: TextIO) -> Self:
        """The screen behind a stream. COLUMNS and NO_COLOR are honoured."""
        width = shutil.get_terminal_size((_PIPED, 24)).columns
        colour = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        return cls(min(max(width, _NARROWEST), _WIDEST), stream.encoding or "utf-8", colour)

    @property
    def is_unicode(self) -> bool:
        """Whether it can show any character."""
        return self.encoding.lower().startswith("utf")

    def show(self, blocks: Iterable[Block]) -> str:
        """The blocks, with an empty line between them."""
        console = Console(
            file=io.StringIO(),
            width=self.width,
            height=24,
            color_system="standard" if self.colour else None,
            force_jupyter=False,
            legacy_windows=False,
        )
        with console.capture() as capture:
            for block in blocks:
                if pieces := list(self._drawn(block)):
                    for piece in (*pieces, Text()):
                        console.print(piece, soft_wrap=isinstance(block, Drawing))
        text = "\n".join(line.rstrip() for line in capture.get().split("\n")).rstrip()
        return text if self.is_unicode else text.replace("…", "~")

    def text(self, text: str, style: str = "", cut: bool = False) -> Text:
        """A user's text as it will appear, with no markup. If it is too long, it is `cut` or else wrapped."""
        text = printable(text if self.is_unicode else text.replace("×", "x"))
        text = text.encode(self.encoding, "replace").decode(self.encoding, "replace")
        return Text(text, style, no_wrap=cut, overflow="ellipsis" if cut else "fold")

    def _drawn(self, block: Block) -> Iterator[RenderableType]:
        match block:
            case Heading(text):
                yield self.text(text, "bold")
            case Facts(facts) if facts:
                yield self._hanging(((fact.label, fact.phrase) for fact in facts), gap=2)
            case Items(title, items) if items:
                yield self.text(title, "bold")
                yield self._hanging((("-", item) for item in items), gap=1)
            case Table(title, rows, remark) if rows:
                if title:
                    yield self.text(title, "bold")
                yield self._table(block)
                if remark:
                    yield self.text(remark)
            case Drawing(lines):
                for line in lines:
                    yield Text.assemble(*(self.text(*piece) for piece in line))
            case str() if block:
                yield self.text(block)

    def _hanging(self, lines: Iterable[tuple[str, str]], gap: int) -> table.Table:
        grid = table.Table.grid(table.Column(no_wrap=True, max_width=self.width // 2), "", padding=(0, gap))
        for lead, text in lines:
            grid.add_row(self.text(lead), self.text(text))
        return grid

    def _table(self, block: Table) -> table.Table:
        drawn, titles = table.Table(box=None, pad_edge=False, header_style="dim"), block.columns
        for title in titles:
            drawn.add_column(
                self.text(title, cut=True), justify="right" if title in block.numeric else "left"
            )
        for row in block.rows:
            drawn.add_row(*(self.text(parts(row[title])[0], cut=True) for title in titles))
        return drawn
