"""The costs of assignments and expenses, and the resources' prices."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime

from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.formats.schedule.records import Faults, Record
from ccbm.formats.xer.tables import Tables

_ACTUAL = ("act_reg_cost", "act_ot_cost", "act_cost")


def read_costs(
    tables: Tables, tasks: Mapping[str, Task], own: Collection[str], schedule: Schedule, faults: Faults
) -> None:
    """Each task's cost at completion. `own` has the keys of all the project's rows, levels of effort too."""
    materials = {row.text("rsrc_id") for row in tables["RSRC"] if row.text("rsrc_type") == "RT_Mat"}
    with faults.tolerated():
        for table in ("TASKRSRC", "PROJCOST"):
            for row in (row for row in tables[table] if row.text("task_id") in own):
                is_timed = table == "TASKRSRC" and row.text("rsrc_id") not in materials
                _add(row, tasks.get(row.text("task_id")), is_timed, schedule)
        now = schedule.status or schedule.start or datetime.min
        used = (row for row in tables["RSRCRATE"] if row.text("rsrc_id") in schedule.crews)
        dated = [(row.moment("start_date") or datetime.min, row) for row in used]
        # The price in force comes last, or else the first to come.
        for _, row in sorted(dated, key=lambda pair: (pair[0] <= now, -abs(pair[0] - now))):
            key = row.text("rsrc_id")
            schedule.crews[key] = replace(schedule.crews[key], rate=row.number("cost_per_qty") or 0)


def _add(row: Record, task: Task | None, is_timed: bool, schedule: Schedule) -> None:
    left, actual = row.number("remain_cost"), sum(row.number(name) or 0 for name in _ACTUAL)
    if left is None and (planned := row.number("target_cost")) is not None:
        left = max(planned - actual, 0)
    if left is None:
        return
    if task is None:
        schedule.other_cost += actual + left
    else:
        task.cost = (task.cost or 0) + actual + left
        task.timed_cost += left * is_timed
