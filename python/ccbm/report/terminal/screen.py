"""What a terminal can show."""

import os
import shutil
from dataclasses import dataclass
from typing import Self, TextIO

from ccbm.model.wording import printable
from ccbm.printing.table import wrapped

_STYLES = {"bold": "1", "dim": "2", "critical": "31", "other": "34", "buffer": "32"}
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

    def text(self, text: str) -> str:
        """A user's text as it will appear, so that it can be measured."""
        return printable(text).encode(self.encoding, "replace").decode(self.encoding, "replace")

    def paragraph(self, text: str, lead: str = "") -> list[str]:
        """Wrapped text, hanging behind a lead."""
        lines = wrapped(self.text(text), self.width - len(lead))
        return [(" " * len(lead) if i else lead) + line for i, line in enumerate(lines)]

    def styled(self, text: str, style: str) -> str:
        """Text in one of the styles."""
        return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if self.colour and text else text
