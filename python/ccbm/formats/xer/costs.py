"""The costs of assignments and expenses, and the resources' prices."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.formats.schedule.records import Record
from ccbm.formats.xer.tables import Tables

_ACTUAL = ("act_reg_cost", "act_ot_cost", "act_cost")


def read_costs(
    tables: Tables, project: Record, rows: Sequence[Record], tasks: Mapping[str, Task], schedule: Schedule
) -> None:
    """Each task's cost at completion. `rows` are all the project's, with its levels of effort."""
    keys = {row.text("task_id") for row in rows}
    unassigned = set(keys)
    materials = {row.text("rsrc_id") for row in tables["RSRC"] if row.text("rsrc_type") == "RT_Mat"}
    with project.faults.tolerated():
        for table in ("TASKRSRC", "PROJCOST"):
            for row in (row for row in tables[table] if row.text("task_id") in keys):
                is_work = table == "TASKRSRC" and row.text("rsrc_id") not in materials
                if is_work:
                    unassigned.discard(row.text("task_id"))
                # A cost that is not calculated from the units is a lump sum.
                is_timed = is_work and row.flag("cost_qty_link_flag", True)
                _add(*_costs(row), tasks.get(row.text("task_id")), is_timed, schedule)
        price = project.number("def_cost_per_qty")
        for row in (row for row in rows if row.text("task_id") in unassigned) if price else ():
            actual, left = (
                sum(row.number(f"{part}_{kind}_qty") or 0 for kind in ("work", "equip")) * (price or 0)
                for part in ("act", "remain")
            )
            if actual or left:
                _add(actual, left, tasks.get(row.text("task_id")), True, schedule)
                schedule.note("default-price", row.text("task_code"))
        now = schedule.status or schedule.start or datetime.min
        used = (row for row in tables["RSRCRATE"] if row.text("rsrc_id") in schedule.crews)
        dated = [(row.moment("start_date") or datetime.min, row) for row in used]
        # The price in force comes last, or else the first to come.
        for _, row in sorted(dated, key=lambda pair: (pair[0] <= now, -abs(pair[0] - now))):
            key = row.text("rsrc_id")
            schedule.crews[key] = replace(schedule.crews[key], rate=row.number("cost_per_qty") or 0)


def _costs(row: Record) -> tuple[float, float | None]:
    """What has been spent, and what remains if the row says so."""
    left, actual = row.number("remain_cost"), sum(row.number(name) or 0 for name in _ACTUAL)
    if left is None and (planned := row.number("target_cost")) is not None:
        left = max(planned - actual, 0)
    return actual, left


def _add(actual: float, left: float | None, task: Task | None, is_timed: bool, schedule: Schedule) -> None:
    if left is None:
        return
    if task is None:
        schedule.other_cost += actual + left
        if is_timed:
            schedule.other_timed_cost += left
        return
    task.cost = (task.cost or 0) + actual + left
    if is_timed:
        task.timed_cost += left
