"""The costs of tasks and assignments. The file holds them in hundredths, and rates by the hour."""

from collections.abc import Collection, Mapping, Sequence

from ccbm.formats.schedule.document import Node
from ccbm.formats.schedule.parts import Schedule, Task


def read_costs(
    assignments: Sequence[tuple[Node, bool]],
    tasks: Mapping[str, Task],
    nodes: Mapping[str, Node],
    summaries: Collection[str],
    schedule: Schedule,
) -> None:
    """Each task's total cost. An assignment comes with whether it is work, which follows the duration."""
    assigned: dict[str, float] = {}
    for node, is_work in assignments:
        if (cost := _money(node, "Cost")) is not None:
            uid, left = node.text("TaskUID"), _money(node, "RemainingCost")
            assigned[uid] = assigned.get(uid, 0) + cost
            if is_work and uid in tasks:
                tasks[uid].timed_cost += cost - (_money(node, "ActualCost") or 0) if left is None else left
    for uid, node in nodes.items():
        fixed = _money(node, "FixedCost") or 0
        parts = fixed + assigned.get(uid, 0)
        if uid in summaries:  # whose own Cost includes that of the tasks below it
            schedule.other_cost += parts
        elif uid in tasks and ((total := _money(node, "Cost")) or fixed or uid in assigned):
            tasks[uid].cost = total or parts


def _money(node: Node, name: str) -> float | None:
    with node.faults.tolerated():
        hundredths = node.number(name)
    return hundredths and hundredths / 100
