"""The tables of an XER file: %T names one, %F its fields and %R a row, and %E ends the file."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from ccbm.errors import InputError
from ccbm.formats.schedule.records import Faults, Record

_MOST_ROWS = 3_000_000
_EXPORT = "in P6, choose File > Export > Primavera PM (XER) > Project"

Tables = Mapping[str, Sequence[Record]]
"""The rows of each table. One that the file lacks is empty."""


class Row(Record):
    """The `line` after a %R, which is split when it is first read. Its cells may hold line breaks."""

    __slots__ = ("_cells", "columns", "line")

    def __init__(self, columns: Mapping[str, int], line: str, place: str, faults: Faults) -> None:
        self.columns, self.line, self.place, self.faults, self.matters = columns, line, place, faults, True
        self._cells: list[str] = []

    def text(self, name: str) -> str:
        if (column := self.columns.get(name)) is None:
            return ""
        if not self._cells:
            self._cells = self.line.replace('""', '"').replace("\r\n", " ").replace("\n", " ").split("\t")
        return self._cells[column].strip() if column < len(self._cells) else ""

    def __getitem__(self, name: str) -> str:
        """A cell as it stands in the file, or nothing."""
        cells, column = self.line.split("\t"), self.columns.get(name)
        return cells[column].strip(" \r\n") if column is not None and column < len(cells) else ""

    def update(self, values: Mapping[str, str]) -> None:
        """Set cells of the `line`. Those for which the table has no column are passed over."""
        body = self.line.rstrip("\r\n")
        cells = body.split("\t")
        for name in values.keys() & self.columns.keys():
            cells += [""] * (self.columns[name] + 1 - len(cells))
            cells[self.columns[name]] = values[name]
        self.line = "\t".join(cells) + self.line[len(body) :]


class Table:
    """The text after a %T, which stands on line `number`. Most tables of a large file are never read."""

    def __init__(self, text: str, number: int, separator: str, faults: Faults) -> None:
        self._number, self._separator, self._faults = number, separator, faults
        self.head, *self._lines = text.split(f"{separator}%R\t")
        self.name = self.head.partition(separator)[0].strip().upper()
        titles = self.head.partition(f"{separator}%F\t")[2]
        self.columns = {title.strip().lower(): i for i, title in enumerate(titles.split("\t")) if titles}

    @cached_property
    def rows(self) -> list[Row]:
        """Its rows."""
        rows, number = [], self._number + self.head.count(self._separator) + 1
        for line in self._lines:
            rows.append(Row(self.columns, line, f"line {number}", self._faults))
            number += line.count(self._separator) + 1
        return rows

    def __str__(self) -> str:
        """Its text as it now is. A row whose line was emptied is gone."""
        return f"{self._separator}%R\t".join([self.head, *(row.line for row in self.rows if row.line)])


class File(dict[str, list[Row]]):
    """The rows of a whole file by the names of their tables, with the text that stands around them."""

    def __init__(self, text: str, faults: Faults) -> None:
        # Only line feeds end a row: other line breaks of Unicode occur inside fields.
        self.separator = separator = "\n" if "\n" in text else "\r"
        self.faults, end = faults, text.rfind("%E") - 1
        self.header, *parts = (separator + text[:end]).split(f"{separator}%T\t")
        self.tables, self.tail, number = [], text[end:], self.header.count(separator) + 1
        for part in parts:
            self.tables.append(Table(part, number, separator, faults))
            number += part.count(separator) + 1

    def __missing__(self, name: str) -> list[Row]:
        rows = self[name] = [row for table in self.tables if table.name == name for row in table.rows]
        if bare := next((row for row in rows if not row.columns), None):
            fault = f"{bare.place}: the table {name} has no line of field names (%F); export it again"
            raise InputError(fault, self.faults.file)
        return rows


def read_tables(text: str, faults: Faults) -> Tables:
    """The tables of a file that is whole, and has activities."""
    text = text.strip("\0\x1a\r\n\t ")
    if not text.startswith(("ERMHDR", "%T\t")):
        raise InputError(f"this is not an XER file, which begins with ERMHDR; {_EXPORT}", faults.file)
    if not text.endswith(("\n%E", "\r%E")):
        raise InputError("the file is cut short: its last line is not %E; export it again", faults.file)
    if (text.count("\n") or text.count("\r")) > _MOST_ROWS:
        fault = f"the file has more than the limit of {_MOST_ROWS:,} lines; export one project at a time"
        raise InputError(fault, faults.file)
    if text.count("\n%F\t") > text.count("\n%T\t") + text.startswith("%T"):
        raise InputError("a table has lost the line with its name (%T); export the file again", faults.file)
    if not (tables := File(text, faults))["TASK"]:
        raise InputError(f"the file holds no activities (table TASK); {_EXPORT}", faults.file)
    return tables


def link_type(code: str) -> str:
    """FS for PR_FS, and so on. Some versions of P6 append a digit."""
    return code.upper().removeprefix("PR_")[:2] or "FS"
