"""Figures that are shares of the planned time that is left, such as 90%, 100% and 130%."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

from ccbm.errors import InputError
from ccbm.formats.table.cells import text
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.titles import DURATION_ROLES, POINT_ROLES, TASKS, THREE_POINTS
from ccbm.text import Finding

Points = tuple[float | None, float | None, float | None]

_SHARE = re.compile(r"(?<![\d%])([+\-−]?) ?(\d{1,9}(?:[.,]\d+)?) ?%")
_BETWEEN = re.compile(r"(?<=[\d%]) ?(?:[/;]|\.\.|to|[-–](?=\s*\d)) ?")
_LARGEST_FACTOR = 10  # under a title with "%", a larger figure is in hundredths


def with_point_columns(table: Table) -> Table:
    """The table with room for all three points, so that a row can be completed."""
    titles = [*table.titles, *[""] * (max(map(len, table.sheet.rows)) - len(table.titles))]
    columns = dict(table.columns)
    for column, title in enumerate(titles):
        if title.endswith("%") and (role := TASKS.role_of(title.rstrip(" %"))) in DURATION_ROLES:
            columns.setdefault(role or "", column)
    for role, *_ in POINT_ROLES:
        if role not in columns:
            columns[role] = len(titles)
            titles.append(role)
    return replace(table, titles=titles, columns=columns)


def filled_roles(row: Row) -> list[str | None]:
    """The role under which a row gives each of the three points."""
    return [next(filter(row.has, roles), None) for roles in POINT_ROLES]


def shares_of(row: Row) -> Points | None:
    """A row's figures as factors, or None if they are times. With signs, as in -10%, they add to 1."""
    roles = filled_roles(row)
    written = [_as_written(row, role) if role else "" for role in roles]
    if not any("%" in cell for cell in written):
        return None
    if not (roles[0] or roles[2]) and len(pieces := _BETWEEN.split(written[1])) in (2, 3):
        pieces = [piece if "%" in piece else f"{piece}%" for piece in pieces]
        written = [pieces[0], pieces[1] if len(pieces) == 3 else "", pieces[-1]]
    found = [_SHARE.fullmatch(cell) for cell in written]
    if any(cell and not share for cell, share in zip(written, found, strict=True)):
        raise InputError(Finding("estimates.mixed-figures", figures=list(filter(None, written))))
    base = 1 if any(share and share[1] for share in found) else 0

    def factor(share: re.Match[str] | None) -> float | None:
        if share is None:
            return None
        size = float(share[2].replace(",", ".")) / 100
        return base + (size if share[1] in ("", "+") else -size)

    low, likely, high = map(factor, found)
    return low, likely, high


def _as_written(row: Row, role: str) -> str:
    """A cell, with the percent sign that its title may hold."""
    cell = text(row[role])
    if "%" in cell or not row.table.says(role, r"%\W*$") or role in ("p10", "p50", "p90"):
        return cell
    figures = [abs(x) for role in chain(*POINT_ROLES) if isinstance(x := row[role], float | int)]
    if isinstance(figure := row[role], float | int) and max(figures) <= _LARGEST_FACTOR:
        return f"{figure * 100:.6f}%"
    return f"{cell}%"


def with_times(row: Row, times: Mapping[int, float | None], unit: str) -> Row:
    """The row with some of its three points replaced. `times` gives them by their positions."""
    cells, filled = [*row.cells, *[""] * (len(row.table.titles) - len(row.cells))], filled_roles(row)
    for at, time in times.items():
        cells[row.table.columns[filled[at] or THREE_POINTS[at]]] = "" if time is None else f"{time:.9f}{unit}"
    return replace(row, cells=cells)
