"""The costs of assignments and expenses."""

from collections.abc import Mapping, Sequence

from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.formats.schedule.records import Record
from ccbm.formats.xer.tables import Tables

_ACTUAL = ("act_reg_cost", "act_ot_cost", "act_cost")


def read_costs(
    tables: Tables, project: Record, rows: Sequence[Record], tasks: Mapping[str, Task], schedule: Schedule
) -> None:
    """Each task's cost at completion. `rows` are all the project's, with its levels of effort."""
    unassigned = {row.text("task_id"): row for row in rows}
    keys = set(unassigned)
    materials = {row.text("rsrc_id") for row in tables["RSRC"] if row.text("rsrc_type") == "RT_Mat"}
    for table in ("TASKRSRC", "PROJCOST"):
        for row in (row for row in tables[table] if row.text("task_id") in keys):
            is_work = table == "TASKRSRC" and row.text("rsrc_id") not in materials
            if is_work:
                unassigned.pop(row.text("task_id"), None)
            left, actual = row.number("remain_cost"), sum(row.number(name) or 0 for name in _ACTUAL)
            if left is None and (planned := row.number("target_cost")) is not None:
                left = max(planned - actual, 0)
            if left is not None:
                # A cost that is not calculated from the units is a lump sum.
                timed = left if is_work and row.flag("cost_qty_link_flag", True) else 0
                schedule.add_cost(tasks.get(row.text("task_id")), actual + left, timed)
    if price := project.number("def_cost_per_qty"):
        for key, row in unassigned.items():
            actual, left = (
                price * sum(row.number(f"{part}_{kind}_qty") or 0 for kind in ("work", "equip"))
                for part in ("act", "remain")
            )
            if actual or left:
                schedule.add_cost(tasks.get(key), actual + left, left)
                schedule.note("default-price", row.text("task_code"))
