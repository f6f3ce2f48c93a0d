"""What a check says of a task table: how it was read, and whether it ends when the table does."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import groupby
from typing import Any

from ccbm.model import Project
from ccbm.model.layout import Layout
from ccbm.model.wording import number
from ccbm.printing.table import Column, cells, fitted, table_lines

_CLEAR = timedelta(days=3)  # a weekend, and a finish that names the day after the work, make no difference
_ROWS_SHOWN = 5
_WIDTH = 108
_WIDEST_ALIGNED = 40


def layout_of(project: Project) -> Layout:
    """The layout of a project that was just read from a table, and else an empty one."""
    return (project.source and project.source.layout) or Layout()


def last_date_warning(project: Project, finish: date | None) -> str | None:
    """Both dates, if the computed end is clearly not the table's own."""
    layout = layout_of(project)
    last = layout.last_finish or layout.last_start
    if finish is None or last is None or project.start is None:
        return None
    start = project.start.date()
    moved = start - (layout.first_start or start)
    late = finish - last - moved
    # A start that is moved shifts the weekends within the project too.
    if abs(late) <= _CLEAR + timedelta(days=2 * bool(moved.days % 7)) or (
        late.days > 0 and not layout.last_finish
    ):
        return None
    cause = (
        "its dates may overlap work that its links put in a row, or its durations may be in a shorter unit"
        if late.days > 0
        else "its dates may hold waits or days off that ccbm lacks, or its durations may be in a longer unit"
    )
    aside = f" (the table starts on {layout.first_start}, and the project on {start})" if moved else ""
    return f"The computed finish date {finish} differs from the table's own last date {last}{aside}: {cause}."


def reading_dict(project: Project) -> dict[str, Any]:
    """The part of `ccbm check --json` that shows the reading. It is empty for other files."""
    columns = [{"sheet": c.sheet, "title": c.title, "meaning": c.meaning} for c in layout_of(project).columns]
    return {"reading": {"columns": columns, "rows": _first_rows(project)}} if columns else {}


def reading_lines(project: Project) -> Iterator[str]:
    """Every column with its meaning, and the first activities."""
    columns = layout_of(project).columns
    width = min(max((cells(column.title) for column in columns), default=0), _WIDEST_ALIGNED)
    for sheet, own in groupby(columns, lambda column: column.sheet):
        yield from ("", f'Sheet "{sheet}"' if sheet else "Columns")
        for column in own:
            title = column.title or "(all of it)"
            yield f"  {fitted(title, max(width, cells(title)))}  {column.meaning}"
    if columns:
        rows = _first_rows(project)
        shown = [Column(key, [row[key] for row in rows], -rank) for rank, key in enumerate(rows[0])]
        yield from ("", "The first activities, as understood")
        yield from (f"  {line}" for line in table_lines([c for c in shown if any(c.cells)], _WIDTH))


def _first_rows(project: Project) -> list[dict[str, str]]:
    first = project.activities[:_ROWS_SHOWN]
    before: dict[str, list[str]] = {activity.id: [] for activity in first}
    for link in project.links:
        if link.successor in before:
            detail = f" {link.type}" * (link.type != "FS" or link.lag != 0) + f"{link.lag:+g}" * (
                link.lag != 0
            )
            before[link.successor].append(link.predecessor + detail)
    rows = []
    for activity in first:
        mode, held = activity.modes[0], activity.earliest_start
        points = (mode.duration.optimistic, mode.duration.likely, mode.duration.pessimistic)
        rows.append(
            {
                "id": activity.id,
                f"{project.unit}s": " / ".join(map(number, points[:1] if points[0] == points[2] else points)),
                "name": activity.name,
                "after": ", ".join(before[activity.id]),
                "not before": f"{project.unit} {held:g}"
                if isinstance(held, int | float)
                else str(held or ""),
                "needs": ", ".join(f"{name}:{units:.10g}" for name, units in mode.demands.items()),
                "calendar": activity.calendar or "",
            }
        )
    return rows
