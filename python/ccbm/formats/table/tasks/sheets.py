"""Whole sheets: a Gantt chart that holds no plan, and several sheets that are one table."""

from collections.abc import Sequence
from dataclasses import replace

from ccbm.formats.table.axis import SHORTEST_AXIS, axis_in, is_period
from ccbm.formats.table.cells import Cell, id_key, is_blank, plain
from ccbm.formats.table.grid import Sheet
from ccbm.formats.table.kinds import MOST, kind, usual_kind
from ccbm.formats.table.look import Look
from ccbm.formats.table.rows import Table
from ccbm.formats.table.tasks.titles import DURATION_ROLES

_ROWS_ABOVE, _ROWS_BELOW = 20, 100


def is_painted(sheet: Sheet) -> bool:
    """Whether a sheet has names beside a time axis, with no figure or date of their own."""
    for top, row in enumerate(sheet.rows[:_ROWS_ABOVE]):
        if not (axis := axis_in(row)):
            continue
        for above in sheet.rows[:top]:  # under a header, they are a row's own dates and figures
            if 2 * sum(c < len(above) and above[c] != "" and not is_period(above[c]) for c in axis) > len(
                axis
            ):
                return False
        below = sheet.rows[top + 1 : top + _ROWS_BELOW]
        below = [cells for cells in below if not all(map(is_blank, cells[: axis[0]]))]
        if (
            below
            and below[0][: axis[0]].count("") >= axis[0] - 1
            and len(axis_in(below[0])) > MOST * len(axis)
        ):
            del below[0]  # the days below the weeks
        left = [[cells[c] for cells in below if c < len(cells)] for c in range(axis[0])]
        names = next((c for c, cells in enumerate(left) if usual_kind(cells) == "text"), None)
        marks = [cells[c] for cells in below for c in axis if c < len(cells) and not is_blank(cells[c])]
        are_bars = (
            len(marks) < 0.6 * len(axis) * len(below) and len({x for x in marks if kind(x) != "text"}) < 3
        )
        if names is not None:
            figures = (sum(kind(cell) not in ("", "text") for cell in cells) for cells in left[names:])
            return are_bars and len(below) > 2 and max(figures) < 2 and "date" not in map(usual_kind, left)
    return False


def has_axis(sheet: Sheet) -> bool:
    """Whether a long time axis stands near the top of a sheet."""
    return any(len(axis_in(row)) > 2 * SHORTEST_AXIS for row in sheet.rows[:_ROWS_ABOVE])


def can_join(tables: Sequence[Table]) -> bool:
    """Whether tables have one header, and no id in common."""
    first = tables[0]
    if any(list(map(plain, table.titles)) != list(map(plain, first.titles)) for table in tables):
        return False
    role = next((role for role in ("id", "wbs", "label", "name") if role in first.columns), "")
    counts_rows = role in ("label", "name") and any(
        kind(row["predecessors"]) == "number" for table in tables for row in table.rows
    )
    timed = [*DURATION_ROLES, "start", "finish"]
    keys = [
        {id_key(row[role]) for row in t.rows if row.has(role) and any(map(row.has, timed))} for t in tables
    ]
    return not counts_rows and all(keys) and len(set().union(*keys)) == sum(map(len, keys))


def joined(tables: Sequence[Table]) -> Table:
    """The tables one below the other. Each row keeps the place that it has in its own sheet."""
    rows: list[list[Cell]] = []
    parts, spans, look = [], [], Look()
    for table in tables:
        above, sheet = len(rows), table.sheet
        parts.append((above, sheet.name))
        spans += [(a + above, b + above) for a, b in table.spans or [(table.first + 1, len(sheet.rows))]]
        look.merged.extend(((a + above, c), (b + above, d)) for (a, c), (b, d) in sheet.look.merged)
        look.groups.update({row + above: level for row, level in sheet.look.groups.items()})
        look.styles.update({(row + above, c): style for (row, c), style in sheet.look.styles.items()})
        rows += sheet.rows
    sheet = replace(tables[0].sheet, rows=rows, look=look, parts=tuple(parts))
    return replace(tables[0], sheet=sheet, spans=tuple(spans))
