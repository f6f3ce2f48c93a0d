"""The time axis of a Gantt chart that is drawn in cells."""

import re
from collections.abc import Sequence

from ccbm.formats.table.cells import Cell, plain
from ccbm.formats.table.kinds import MOST, kind

SHORTEST_AXIS = 4  # columns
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
