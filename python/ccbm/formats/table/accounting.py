"""The rule that every filled column is used, is harmless, or is asked about."""

from collections.abc import Collection, Mapping, Sequence
from itertools import groupby

from ccbm.formats.table.axis import SHORTEST_AXIS, is_period
from ccbm.formats.table.cells import Cell, text
from ccbm.formats.table.rows import Table
from ccbm.formats.table.subjects import Known, Subject, subject_of
from ccbm.text import Answer, Finding, Place


def doubtful_columns(table: Table, used: Collection[int], known: Known) -> dict[int, Subject]:
    """The filled columns that are not `used` and may change the answer, with what each speaks of."""
    axis, gap = axis_columns(table, used), _first_gap(table, used)
    copies = {_content(table, column) for column in used}
    found = {}
    for column in range(max((len(row.cells) for row in table.rows), default=0)):
        title = table.titles[column] if column < len(table.titles) else ""
        is_twin = title.endswith(" Text") and title[:-5] in table.titles  # as ClickUp adds them
        if column in used or column in axis or is_twin or not (cells := table.filled(column)):
            continue
        subject = subject_of(title, cells, known, len(cells) == len(table.rows))
        # Workings stand to the right of an empty column, and untitled numbering to the left of all else.
        is_working = column > gap and (not title or subject in ("figures", "ids", "yes or no"))
        is_numbering = not title and column < min(used, default=0) and subject in ("figures", "ids")
        is_copy = _content(table, column) in copies
        if subject and not (is_working or is_numbering or is_copy or _counts_rows(cells, table)):
            found[column] = subject
    return found


def ask_about(table: Table, used: Collection[int], known: Known) -> Finding | None:
    """The question on `doubtful_columns`. Find the table with `ignore`, so that it can be answered."""
    doubts = doubtful_columns(table, used, known)
    return question(table, doubts) if doubts else None


def question(
    table: Table, doubts: Mapping[int, Subject], answers: Sequence[Answer] = (), is_alone: bool = False
) -> Finding:
    """The question on some columns. Unless the table `is_alone`, the answer names its sheet too."""
    prefix = "" if is_alone or not table.sheet.name else f"{table.sheet.name}:"
    return Finding(
        "tables.unread-columns",
        place=Place(table.sheet.name),
        titles=[table.title(column) for column in doubts],
        subjects=list(dict.fromkeys(doubts.values())),
        answers=[*answers, ignoring(*(prefix + table.reference(column) for column in doubts))],
    )


def ignoring(*names: str, when: str = "") -> Answer:
    """The answer that leaves out some columns or sheets."""
    usually = "if it does not matter" if len(names) == 1 else "if they do not matter"
    return Answer({"ignore": list(names)}, when or usually)


def axis_columns(table: Table, used: Collection[int]) -> set[int]:
    """The columns below a Gantt chart's time axis: runs whose titles are blank or name periods."""
    width = max(len(table.titles), max((len(row.cells) for row in table.rows), default=0))
    titles = [*table.titles, *[""] * (width - len(table.titles))]
    grouped = groupby(range(width), lambda c: c not in used and (not titles[c] or is_period(titles[c])))
    runs = (list(run) for is_axis, run in grouped if is_axis)
    return {column for run in runs if len(run) >= SHORTEST_AXIS for column in run}


def _first_gap(table: Table, used: Collection[int]) -> int:
    """The first empty column to the right of those that are used."""
    column = max(used, default=0) + 1
    while "".join(table.titles[column : column + 1]) or any(text(row[column]) for row in table.rows):
        column += 1
    return column


def _content(table: Table, column: int) -> tuple[str, ...]:
    return tuple(text(row[column]) for row in table.rows[:500])


def _counts_rows(cells: Sequence[Cell], table: Table) -> bool:
    """Whether a column only numbers the rows: 1, 2, 3, or 1, 1.1, 1.2."""
    written = list(map(text, cells))
    counts = ([str(first + step) for step in range(len(table.rows))] for first in (0, 1))
    codes, parents = set(written), {code.rpartition(".")[0] for code in written} - {""}
    is_outline = parents and all(parent in codes and f"{parent}.1" in codes for parent in parents)
    return len(written) > 3 and (written in counts or bool(is_outline))
