"""The costs of tasks and assignments. The file holds them in hundredths, and rates by the hour."""

from collections.abc import Collection, Mapping, Sequence

from ccbm.formats.schedule.document import Node
from ccbm.formats.schedule.parts import Schedule, Task

_AT_THE_END = "2"


def read_costs(
    assignments: Sequence[tuple[Node, Node | None, bool]],
    tasks: Mapping[str, Task],
    nodes: Mapping[str, Node],
    summaries: Collection[str],
    schedule: Schedule,
) -> None:
    """Each task's total cost. An assignment comes with its resource, and whether it is work."""
    assigned: dict[str, float] = {}
    for node, resource, is_work in assignments:
        if (cost := _money(node, "Cost")) is not None:
            uid, left = node.text("TaskUID"), _money(node, "RemainingCost")
            assigned[uid] = assigned.get(uid, 0) + cost
            if not is_work:
                continue
            left = cost - (_money(node, "ActualCost") or 0) if left is None else left
            timed = max(left - _cost_per_use(node, resource, tasks.get(uid)), 0)
            if uid in tasks:
                tasks[uid].timed_cost += timed
            elif uid in summaries:
                schedule.other_timed_cost += timed
    for uid, node in nodes.items():
        fixed = _money(node, "FixedCost") or 0
        parts = fixed + assigned.get(uid, 0)
        if uid in summaries:  # whose own Cost includes that of the tasks below it
            schedule.other_cost += parts
        elif uid in tasks and ((total := _money(node, "Cost")) or fixed or uid in assigned):
            tasks[uid].cost = total or parts


def _cost_per_use(assignment: Node, resource: Node | None, task: Task | None) -> float:
    """What is still to be paid once for each unit, however long the work takes."""
    if resource is None or (task and task.actual_start and resource.text("AccrueAt") != _AT_THE_END):
        return 0
    with assignment.faults.tolerated():
        return (_money(resource, "CostPerUse") or 0) * (assignment.number("Units") or 1)


def _money(node: Node, name: str) -> float | None:
    with node.faults.tolerated():
        hundredths = node.number(name)
    return hundredths and hundredths / 100
