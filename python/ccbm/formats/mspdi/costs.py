"""The costs of tasks and assignments. The file holds them in hundredths, and rates by the hour."""

from ccbm.formats.schedule.document import Node
from ccbm.formats.schedule.parts import SUMMARY, Schedule, Task

_AT_THE_END = "2"


def add_assignment_cost(
    assignment: Node, resource: Node | None, is_work: bool, task: Task, schedule: Schedule
) -> None:
    """What is left of the cost of work is paid by time, but for what is paid once for each unit."""
    if (cost := _money(assignment, "Cost")) is None:
        return
    if (left := _money(assignment, "RemainingCost")) is None:
        left = cost - (_money(assignment, "ActualCost") or 0)
    if resource and (task.role or not task.actual_start or resource.text("AccrueAt") == _AT_THE_END):
        left -= (_money(resource, "CostPerUse") or 0) * (assignment.number("Units") or 1)
    schedule.add_cost(None if task.role else task, cost, max(left, 0) if is_work else 0)


def add_task_cost(node: Node, task: Task, schedule: Schedule) -> None:
    """An activity's own total counts, if it has one. That of a summary includes the tasks beneath it."""
    if task.role in ("", SUMMARY) and (fixed := _money(node, "FixedCost")):
        schedule.add_cost(None if task.role else task, fixed)
    if not task.role:
        task.cost = _money(node, "Cost") or task.cost


def _money(node: Node, name: str) -> float | None:
    hundredths = node.number(name)
    return hundredths and hundredths / 100
