"""Changing rows of an XER file, and leaving every other byte as it is."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ccbm.formats.text import wide_encoding


@dataclass(eq=False)
class Line:
    """A line with its ending. A row whose cells hold line breaks is one `Line`."""

    text: str
    columns: dict[str, int] = field(default_factory=dict)

    def __getitem__(self, name: str) -> str:
        """A cell as it stands in the file, or nothing."""
        cells, column = self.text.split("\t"), self.columns.get(name)
        return cells[column].strip(" \r\n") if column is not None and column < len(cells) else ""

    def update(self, values: Mapping[str, str]) -> None:
        """Set cells. Those for which the table has no column are passed over."""
        body = self.text.rstrip("\r\n")
        cells = body.split("\t")
        for name in values.keys() & self.columns.keys():
            cells += [""] * (self.columns[name] + 1 - len(cells))
            cells[self.columns[name]] = values[name]
        self.text = "\t".join(cells) + self.text[len(body) :]


class Editor:
    """An XER file as lines. Its text is not decoded, so a cell can be copied whatever its code page."""

    def __init__(self, data: bytes) -> None:
        self._codec = wide_encoding(data) or "latin-1"
        text = data.decode(self._codec, "surrogatepass")
        separator = "\n" if "\n" in text else "\r"
        self._ending = "\r\n" if "\r\n" in text else separator
        self._tables: list[tuple[str, list[Line]]] = [("", [])]
        columns: dict[str, int] = {}
        for part in re.split(f"(?<={separator})(?=%[TFR]\t|%E)", text):
            if part.startswith(("%T", "%E")):
                self._tables.append((part[3:].strip().upper() if part[1] == "T" else "", []))
                columns = {}
            elif part.startswith("%F"):
                columns = {title.strip().lower(): i for i, title in enumerate(part.split("\t"))}
            self._tables[-1][1].append(Line(part, columns))

    @property
    def header(self) -> str:
        """The first line."""
        return next((line.text for line in self._tables[0][1]), "")

    def rows(self, table: str | None = None) -> Iterator[Line]:
        """The rows of a table, or of all."""
        tables = (lines for name, lines in self._tables if table in (None, name))
        return (line for lines in tables for line in lines if line.text.startswith("%R"))

    def require(self, table: str, columns: Sequence[str], after: str) -> None:
        """Add a table after another, if the file lacks it."""
        self._tables = [(name, lines) for name, lines in self._tables if name != table or lines[-1].columns]
        names = [name for name, _ in self._tables]
        if table not in names:
            header = Line(
                "\t".join(["%F", *columns]) + self._ending, {c: i for i, c in enumerate(columns, 1)}
            )
            self._tables.insert(names.index(after) + 1, (table, [Line(f"%T\t{table}{self._ending}"), header]))

    def require_columns(self, table: str, names: Sequence[str]) -> None:
        """Add the columns that a table lacks, with a blank cell in every row."""
        for lines in (lines for name, lines in self._tables if name == table):
            columns = lines[-1].columns
            missing = [name for name in names if name not in columns]
            columns |= {name: column for column, name in enumerate(missing, max(columns.values()) + 1)}
            for line in lines[1:]:
                if line.text:
                    line.update({name: name if line.text.startswith("%F") else "" for name in missing})

    def append(self, table: str, values: Mapping[str, str]) -> None:
        """Add a row at the end of a table."""
        lines = next(lines for name, lines in reversed(self._tables) if name == table)
        columns = lines[-1].columns
        lines.append(Line("%R" + "\t" * max(columns.values()) + self._ending, columns))
        lines[-1].update(values)

    def content(self) -> bytes:
        """The file as it now is. A line whose text was emptied is gone."""
        text = "".join(line.text for _, lines in self._tables for line in lines)
        return text.encode(self._codec, "surrogatepass")
