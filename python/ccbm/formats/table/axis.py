"""A Gantt chart that is drawn in cells, and its time axis."""

import re
from collections.abc import Sequence

from ccbm.formats.table.cells import Cell, is_blank, plain
from ccbm.formats.table.numbers import MOST, is_figure, kind, usual_kind
from ccbm.formats.table.sheet import Sheet

SHORTEST_AXIS = 4  # columns
_ROWS_ABOVE, _ROWS_BELOW = 20, 100
_PERIOD = re.compile(
    "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun|week|wk|day|sem|sprint|"
    "[ck]w|(mo|tu|we|th|fr|sa|su)$"
)


def is_period(cell: Cell) -> bool:
    """Whether a cell may name a step of a time axis, as "3", "W12", "Mar", "Tue" and "1-7 March" do."""
    words = plain(cell)
    if kind(cell) != "text":
        return bool(words)
    is_numbered = len(words) < 25 and any(map(str.isdigit, words))
    is_named = _PERIOD.match(words) and (is_numbered or len(words) < 10)
    return bool(is_named or len(words) == 1 or (is_numbered and any(map(str.isdigit, words[:2]))))


def axis_in(row: Sequence[Cell]) -> list[int]:
    """The columns of a row that name periods, if nearly all do from the first of them on."""
    filled = [c for c, cell in enumerate(row) if cell != ""]
    periods = [c for c in filled if c and is_period(row[c])]
    if len(periods) > 2 and periods[1] - periods[0] > periods[2] - periods[1] + 1:
        del periods[0]  # a start date or a number that stands apart, to the left of the axis
    if len({row[c] for c in periods}) < SHORTEST_AXIS:
        return []
    return periods if len(periods) >= MOST * sum(c >= periods[0] for c in filled) else []


def is_only_axis(row: Sequence[Cell]) -> bool:
    """Whether a row holds a long axis, and nothing where a task's name would stand."""
    return not any(row[:3]) and len(axis_in(row)) > 2 * SHORTEST_AXIS


def is_painted(sheet: Sheet) -> bool:
    """Whether a sheet has names beside a time axis, with no figure or date of their own."""
    for top, row in enumerate(sheet.rows[:_ROWS_ABOVE]):
        if not (axis := axis_in(row)):
            continue
        for above in sheet.rows[:top]:  # under a header, they are a row's own dates and figures
            titles = sum(c < len(above) and above[c] != "" and not is_period(above[c]) for c in axis)
            if 2 * titles > len(axis):
                return False
        begin = axis[0]
        below = [x for x in sheet.rows[top + 1 : top + _ROWS_BELOW] if not all(map(is_blank, x[:begin]))]
        if below and below[0][:begin].count("") >= begin - 1 and len(axis_in(below[0])) > MOST * len(axis):
            del below[0]  # the days below the weeks
        left = [[cells[c] for cells in below if c < len(cells)] for c in range(begin)]
        if "text" not in (kinds := list(map(usual_kind, left))):
            continue
        marks = [cells[c] for cells in below for c in axis if c < len(cells) and not is_blank(cells[c])]
        are_bars = len(marks) < 0.6 * len(axis) * len(below) and len(set(filter(is_figure, marks))) < 3
        has_figures = any(sum(map(is_figure, cells)) > 1 for cells in left[kinds.index("text") :])
        return are_bars and len(below) > 2 and not has_figures and "date" not in kinds
    return False


def has_axis(sheet: Sheet) -> bool:
    """Whether a long time axis stands near the top of a sheet."""
    return any(len(axis_in(row)) > 2 * SHORTEST_AXIS for row in sheet.rows[:_ROWS_ABOVE])
