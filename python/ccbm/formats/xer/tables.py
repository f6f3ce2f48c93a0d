"""The tables of an XER file: %T names one, %F its fields and %R a row, and %E ends the file."""

import re
from collections import defaultdict
from collections.abc import Mapping

from ccbm.errors import InputError
from ccbm.formats.schedule.records import Faults, Record

_NEEDED = {
    "ACTVTYPE",
    "ACTVCODE",
    "TASKACTV",
    "PROJECT",
    "PROJWBS",
    "CALENDAR",
    "SCHEDOPTIONS",
    "TASK",
    "TASKPRED",
    "RSRC",
    "RSRCRATE",
    "TASKRSRC",
    "PROJCOST",
    "UDFTYPE",
    "UDFVALUE",
}
_MOST_ROWS = 3_000_000
_EXPORT = "in P6, choose File > Export > Primavera PM (XER) > Project"

Tables = Mapping[str, list[Record]]
"""The rows of each table. One that the file lacks is empty."""


class _Row(Record):
    """A line, split when it is first read: most rows of a large file never are."""

    __slots__ = ("_cells", "_columns", "line")

    def __init__(self, columns: Mapping[str, int], line: str, place: str, faults: Faults) -> None:
        self._columns, self.line, self.place, self.faults = columns, line, place, faults
        self._cells: list[str] = []

    def text(self, name: str) -> str:
        if (column := self._columns.get(name)) is None:
            return ""
        if not self._cells:
            self._cells = self.line.replace('""', '"').split("\t")
        return self._cells[column].strip() if column < len(self._cells) else ""


def read_tables(text: str, faults: Faults) -> Tables:
    """The tables that planning needs."""
    text = text.strip("\0\x1a\r\n\t ")
    if not text.startswith(("ERMHDR", "%T\t")):
        raise InputError(f"this is not an XER file, which begins with ERMHDR; {_EXPORT}", faults.file)
    if not re.search(r"[\r\n]%E\Z", text[-3:]):
        raise InputError("the file is cut short: its last line is not %E; export it again", faults.file)
    # Only line feeds end a row: other line breaks of Unicode occur inside fields.
    separator = "\n" if "\n" in text else "\r"
    if text.count(separator) > _MOST_ROWS:
        fault = f"the file has more than the limit of {_MOST_ROWS:,} lines; export one project at a time"
        raise InputError(fault, faults.file)
    tables: dict[str, list[Record]] = defaultdict(list)
    name, columns, row = "", None, None
    for number, line in enumerate(text.split(separator), 1):
        line = line.rstrip("\r")
        if line.startswith("%T\t"):
            name, columns, row = line[3:].strip().upper(), None, None
        elif name not in _NEEDED or line == "%E":
            continue
        elif line.startswith("%F\t"):
            columns = {title.strip().lower(): i for i, title in enumerate(line.split("\t"))}
        elif line.startswith("%R\t") and columns is None:
            faults.add(f"line {number}", f"the table {name} has no line of field names (%F); export it again")
            name = ""
        elif line.startswith("%R\t") and columns:
            tables[name].append(row := _Row(columns, line, f"line {number}", faults))
        elif row is not None and line and len(row.line) < 2**16:  # a line break within a field
            row.line += " " + line
    faults.raise_any()
    if not tables["TASK"]:
        raise InputError(f"the file holds no activities (table TASK); {_EXPORT}", faults.file)
    return tables


def link_type(code: str) -> str:
    """FS for PR_FS, and so on. Some versions of P6 append a digit."""
    return code.upper().removeprefix("PR_")[:2] or "FS"
