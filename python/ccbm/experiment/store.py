"""The results file: a CSV that grows by whole lines, so that a kill loses at most the runs under way."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

from ccbm.errors import InputError
from ccbm.experiment.row import Row
from ccbm.files import PathLike, read_bytes, replace_file

_VERSION = 1
_FIELDS = [field.name for field in fields(Row)]
_HEADER = [*_FIELDS, "format_version"]
_ESCAPED = re.compile(r"['=+\-@]")  # a spreadsheet would compute the others, so a quote goes first


def read_rows(path: PathLike) -> list[Row]:
    """The rows of a results file. A last line that a kill cut short is left out."""
    file = str(path)
    text = read_bytes(path).decode("utf-8-sig", "replace")
    try:
        header, *lines = csv.reader(io.StringIO(text, newline=""))
    except csv.Error:
        header, lines = [], []
    if "format_version" not in header or not {"project", "method", "seed"} <= set(header):
        raise InputError("this is not the results file of an experiment; name another file", file)
    if lines and not text.endswith("\n") and (len(lines[-1]) < len(header) or not lines[-1][-1]):
        lines.pop()
    rows = []
    for number, cells in enumerate(lines, 2):
        if not cells:
            continue
        try:
            named = dict(zip(header, cells, strict=True))
            if int(named["format_version"]) > _VERSION:
                raise InputError("these results come from a newer version of ccbm; upgrade ccbm", file)
            rows.append(Row(**{name: _PARSERS.get(name, _number)(named[name]) for name in _FIELDS}))
        except (KeyError, ValueError):
            raise InputError(
                f"line {number} is damaged; delete it, and its run is made again", file
            ) from None
    return rows


def write_rows(path: PathLike, rows: Iterable[Row]) -> None:
    """Replace the file."""
    replace_file(path, "".join([_line(_HEADER), *(_line(_cells(row)) for row in rows)]))


def append_row(path: PathLike, row: Row) -> None:
    """Add a line to a file that `write_rows` began."""
    try:
        with Path(path).open("ab") as stream:
            stream.write(_line(_cells(row)).encode("utf-8", "replace"))
    except OSError as error:
        raise InputError(
            f"the file cannot be written: {error.strerror}; mend that and run again", str(path)
        ) from None


def _line(cells: Iterable[object]) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerow(cells)
    return stream.getvalue()


def _cells(row: Row) -> list[object]:
    return [*(_cell(getattr(row, name)) for name in _FIELDS), _VERSION]


def _cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if _ESCAPED.match(value) else value
    if isinstance(value, tuple):
        return " ".join(f"{episode}:{figure}" for episode, figure in value)
    return int(value) if isinstance(value, bool) else value


def _text(cell: str) -> str:
    return cell.removeprefix("'")


def _number(cell: str) -> float | None:
    return None if not cell else int(cell) if cell.isdecimal() else float(cell)


def _curve(cell: str) -> tuple[tuple[int, float], ...]:
    return tuple((int(episode), float(figure)) for episode, figure in (p.split(":") for p in cell.split()))


_PARSERS: dict[str, Callable[[str], Any]] = {
    **{field.name: _text for field in fields(Row) if field.type is str},
    "seed": int,
    "beta": float,
    "budgets": lambda cell: bool(int(cell)),
    "curve": _curve,
}
