"""The progress table to fill in."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta

from ccbm.files import PathLike
from ccbm.formats.progress.report import Entry
from ccbm.formats.table.writing import Value, write_sheets
from ccbm.model import Plan


def write_table(plan: Plan, entries: Sequence[Entry], path: PathLike, now: Plan | None = None) -> None:
    """A row for each activity, with its planned times and the actual ones that are known.

    `now` is the plan's forecast, which has the rows if the project has changed since the plan was made.
    What remains is left blank, since an old estimate would be read as today's.
    """
    known, now = {entry.id: entry for entry in entries}, now or plan
    choice = any(len(activity.modes) > 1 for activity in now.project.activities)
    rows: list[list[Value]] = [["id", "name", "planned_start", "planned_finish"]]
    rows[0] += ["actual_start", "actual_finish", "remaining", "percent_complete"]
    rows[0] += ["planned_mode", "actual_mode"] * choice
    for activity in now.project.activities:
        is_planned = (
            activity.id in plan.project.index and plan.project.activity(activity.id).name == activity.name
        )
        planned = (plan if is_planned else now).activity(activity.id)
        entry, held = known.get(activity.id) or Entry(activity.id), activity.progress
        start = held.start if held and entry.start is None else entry.start
        finish = held.finish if held and entry.finish is None else entry.finish
        if isinstance(finish, datetime) and finish.time() == time():  # read back, a day means its end
            finish = finish.date() - timedelta(1)
        times = (
            (planned.start_date.date(), planned.finish_date.date())
            if planned.start_date and planned.finish_date
            else (planned.start, planned.finish)
        )
        rows.append([activity.id, activity.name, *times, start, finish, None, None])
        rows[-1] += [planned.mode, entry.mode] * choice
    write_sheets(path, {"Progress": rows})
