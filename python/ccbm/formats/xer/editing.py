"""Changing rows of an XER file, and leaving every other byte as it is."""

from collections.abc import Iterator, Mapping, Sequence

from ccbm.formats.schedule.records import Faults
from ccbm.formats.text import wide_encoding
from ccbm.formats.xer.tables import File, Row, Table


class Editor(File):
    """The file's text is not decoded, so a cell can be copied whatever its code page."""

    def __init__(self, data: bytes, faults: Faults) -> None:
        self._codec = wide_encoding(data) or "latin-1"
        super().__init__(text := data.decode(self._codec, "surrogatepass"), faults)
        self._ending = "\r" if "\r\n" in text else ""  # what a line has before the separator

    def rows(self, name: str | None = None) -> Iterator[Row]:
        """The rows that a table now has, or that all have."""
        return (row for table in self.tables if name in (None, table.name) for row in table.rows if row.line)

    def require(self, name: str, columns: Sequence[str], after: str = "") -> None:
        """Add a table after another, or else first, if the file lacks it."""
        self.tables = [table for table in self.tables if table.name != name or table.columns]
        if name not in (names := ["", *(table.name for table in self.tables)]):
            titles = "\t".join(columns)
            text = f"{name}{self._ending}{self.separator}%F\t{titles}{self._ending}"
            self.tables.insert(names.index(after), Table(text, 0, self.separator, self.faults))

    def require_columns(self, name: str, titles: Sequence[str]) -> None:
        """Add the columns that a table lacks, with a blank cell in every row."""
        for table in (table for table in self.tables if table.name == name):
            missing = [title for title in titles if title not in table.columns]
            table.columns |= {title: i for i, title in enumerate(missing, max(table.columns.values()) + 1)}
            table.head = "\t".join([table.head.rstrip("\r\n"), *missing]) + self._ending
            for row in (row for row in table.rows if row.line):
                row.update(dict.fromkeys(missing, ""))

    def append(self, name: str, values: Mapping[str, str]) -> None:
        """Add a row at the end of a table."""
        table = next(table for table in reversed(self.tables) if table.name == name)
        table.rows.append(
            Row(table.columns, "\t" * max(table.columns.values()) + self._ending, "", self.faults)
        )
        table.rows[-1].update(values)

    def content(self) -> bytes:
        """The file as it now is."""
        text = f"{self.separator}%T\t".join([self.header, *map(str, self.tables)]) + self.tail
        return text.removeprefix(self.separator).encode(self._codec, "surrogatepass")
