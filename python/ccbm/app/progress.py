"""The grid in which progress is entered. It is the progress table that `ccbm track` writes."""

from collections.abc import Mapping
from typing import Any

from ccbm.app.grids import Cells, Column, Key, moment_cell
from ccbm.formats.arguments import read_moment
from ccbm.formats.progress.form import form_row
from ccbm.formats.table.numbers import Numbers
from ccbm.model import Plan
from ccbm.model.entry import Entry
from ccbm.text.wording import Wording
from ccbm.tracking import Status

_WHEN = "A date, as 2027-03-01, or a day number if the project has no dates"
COLUMNS = {
    "name": Column("Activity", "", 2.4),
    "planned_start": Column("Planned start", "", 1.3),
    "actual_start": Column("Started", _WHEN, 1.2),
    "actual_finish": Column("Finished", _WHEN, 1.2),
    "remaining": Column("Left", "The work that is left, as 3 or 2 weeks", 0.6),
    "status": Column("Status", "Only where the dates do not tell: Done, On hold or Cancelled", 0.9),
}
_ENTERED = ("actual_start", "actual_finish", "remaining", "status")
_REPEATED = ("percent_complete", "expected_finish", "actual_mode")


def progress_rows(plan: Plan, status: Status | None, as_of: str) -> dict[Key, Cells]:
    """What is known of each activity, by its planned start. The work left holds only for its own day."""
    now = status.forecast if status else plan
    known = {entry.id: entry for entry in status.update.progress} if status else {}
    is_same_day, wording, rows = not as_of or _is_correction(status, as_of), Wording(now.project), []
    for id in now.project.index:
        entry = known.get(id) or Entry(id)
        row: dict[str, Any] = form_row(plan, now, entry) | {"name": wording.name(id)}
        if is_same_day:
            row |= {"remaining": entry.remaining, "percent_complete": entry.done and f"{entry.done:.2%}"}
        rows.append(row)
    rows.sort(key=lambda row: row["planned_start"])
    return {(row["id"], ""): {key: _text(row[key]) for key in (*COLUMNS, *_REPEATED)} for row in rows}


def update_rows(grid: Mapping[Key, Cells], status: Status | None, as_of: str) -> list[Cells]:
    """The rows for `ccbm.track`. A correction of the last update also repeats what that has dropped."""
    rows: list[Cells] = []
    for (id, _), cells in grid.items():
        is_overruled = cells["remaining"] or cells["actual_finish"]
        repeated = ("actual_mode",) if is_overruled else _REPEATED
        rows.append({"id": id, **{key: cells[key] for key in (*_ENTERED, *repeated)}})
    if status and _is_correction(status, as_of):
        dropped = (entry.id for entry in status.update.progress if (entry.id, "") not in grid)
        rows += ({"id": id, "remaining": "0"} for id in dropped)
    return rows


def check_cell(column: str, text: str) -> None:
    """Refuse what is no date or no duration. Tracking checks the rest, once it has the whole update."""
    if text and column == "remaining":
        for figure in text.split("/"):
            Numbers().length(figure)
    elif text and column != "status":
        read_moment(text)


def _is_correction(status: Status | None, as_of: str) -> bool:
    return status is not None and as_of == moment_cell(status.update.status_date)


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return "/".join(map(moment_cell, value))
    return value if isinstance(value, str) else moment_cell(value)
