"""The progress table to fill in."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from pathlib import Path

from ccbm.files import PathLike, write_atomically
from ccbm.formats.table.writing import Rows, Value, sheets_as_bytes
from ccbm.model import Plan
from ccbm.model.entry import Entry

TEAM_SHEET = "Who does what next"
OWN_TITLES = ("name", "planned_start", "planned_finish", "planned_mode")
"""The columns of the form that only repeat the plan."""

_CHOICES = {"status": ("Not started", "In progress", "On hold", "Done", "Cancelled")}


def write_table(
    plan: Plan, entries: Sequence[Entry], path: PathLike, now: Plan | None = None, team: Rows = ()
) -> None:
    """A row for each activity, with its owners, its planned times and the actual ones that are known.

    `now` is the plan's forecast, which has the rows if the project has changed since the plan was made.
    What remains is left blank, since an old estimate would be read as today's. A workbook also gets `team`.
    """
    known, now = {entry.id: entry for entry in entries}, now or plan
    records = [form_row(plan, now, known.get(id) or Entry(id)) for id in now.project.index]
    unused = [] if any(record["owner"] for record in records) else ["owner"]
    if all(len(activity.modes) == 1 for activity in now.project.activities):
        unused += ["planned_mode", "actual_mode"]
    titles = [title for title in records[0] if title not in unused]
    sheets: dict[str, Rows] = {
        "Progress": [titles, *([record[title] for title in titles] for record in records)]
    }
    if team and Path(path).suffix.lower() == ".xlsx":
        sheets[TEAM_SHEET] = team
    write_atomically(path, sheets_as_bytes(path, sheets, _CHOICES))


def form_row(plan: Plan, now: Plan, entry: Entry) -> dict[str, Value]:
    """One activity's cells, by their titles."""
    activity = now.project.activity(entry.id)
    is_planned = entry.id in plan.project.index and plan.project.activity(entry.id).name == activity.name
    planned, held = (plan if is_planned else now).activity(entry.id), activity.progress
    start = held.start if held and entry.start is None else entry.start
    finish = held.finish if held and entry.finish is None else entry.finish
    if isinstance(finish, datetime) and finish.time() == time():  # read back, a day means its end
        finish = finish.date() - timedelta(1)
    return {
        "id": entry.id,
        "name": activity.name,
        "owner": "; ".join(now.activity(entry.id).resources),
        "planned_start": planned.start_date.date() if planned.start_date else planned.start,
        "planned_finish": planned.finish_date.date() if planned.finish_date else planned.finish,
        "actual_start": start,
        "actual_finish": finish,
        "remaining": None,
        "percent_complete": None,
        "status": "On hold" if held and held.paused else None,
        "expected_finish": entry.expected_finish,
        "planned_mode": planned.mode,
        "actual_mode": entry.mode,
    }
