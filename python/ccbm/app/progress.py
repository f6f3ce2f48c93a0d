"""The grid in which progress is entered."""

from collections.abc import Mapping

from ccbm.app.grids import Cells, Column, Key, moment_cell
from ccbm.formats.arguments import read_moment
from ccbm.formats.table.numbers import Numbers
from ccbm.model import Plan
from ccbm.model.entry import Entry
from ccbm.text.wording import Wording
from ccbm.tracking import Status

_WHEN = "A date, as 2027-03-01, or a day number if the project has no dates"
COLUMNS = {
    "name": Column("Activity", "", 2.6),
    "planned": Column("Planned start", "", 1.4),
    "actual_start": Column("Started", _WHEN, 1.3),
    "actual_finish": Column("Finished", _WHEN, 1.3),
    "remaining": Column("Left", "The work that is left, as 3 or 2 weeks", 0.7),
}


def progress_rows(plan: Plan, status: Status | None, as_of: str) -> dict[Key, Cells]:
    """What is known of each activity, by its planned start. An old figure of the work left is not shown."""
    now = (status and status.forecast) or plan
    known = {entry.id: entry for entry in status.update.progress} if status else {}
    is_same_day = not as_of or _is_correction(status, as_of)
    wording, rows = Wording(now.project), dict[Key, Cells]()
    planned = [plan.activity(row.id) if row.id in plan.project.index else row for row in now.activities]
    for row in sorted(planned, key=lambda row: row.start):
        entry, held = known.get(row.id) or Entry(row.id), now.project.activity(row.id).progress
        left = entry.remaining if is_same_day else None
        rows[row.id, ""] = {
            "name": wording.name(row.id),
            "planned": moment_cell(wording.days(row)[0]),
            "actual_start": moment_cell(held.start if held and entry.start is None else entry.start),
            "actual_finish": moment_cell(held.finish if held and entry.finish is None else entry.finish),
            "remaining": "/".join(map(moment_cell, left)) if isinstance(left, tuple) else moment_cell(left),
        }
    return rows


def update_rows(grid: Mapping[Key, Cells], status: Status | None, as_of: str) -> list[dict[str, object]]:
    """The rows for `ccbm.track`. They repeat what the last update said and the grid does not show."""
    rows: dict[str, dict[str, object]] = {
        id: {"id": id, **{key: cells[key] for key, column in COLUMNS.items() if column.hint}}
        for (id, _), cells in grid.items()
    }
    is_correction = _is_correction(status, as_of)
    for entry in status.update.progress if status else ():
        if entry.id in rows and entry.mode:
            rows[entry.id]["actual_mode"] = entry.mode
        if is_correction and entry.id not in rows:  # it was dropped
            rows[entry.id] = {"id": entry.id, "remaining": 0}
        elif is_correction and entry.done and not rows[entry.id]["remaining"]:
            rows[entry.id]["percent_complete"] = f"{entry.done:.2%}"
    return list(rows.values())


def _is_correction(status: Status | None, as_of: str) -> bool:
    return status is not None and as_of == moment_cell(status.update.status_date)


def check_cell(column: str, text: str) -> None:
    """Refuse what is no date or no duration. Tracking checks the rest, once it has the whole update."""
    if text and column == "remaining":
        for figure in text.split("/"):
            Numbers().length(figure)
    elif text:
        read_moment(text)
