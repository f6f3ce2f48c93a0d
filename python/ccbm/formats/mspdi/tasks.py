"""A Task element."""

from datetime import datetime

from ccbm.formats.constraints import Constraint, constraint_named, is_as_late_as_possible
from ccbm.formats.mspdi.fields import CONSTRAINTS, ELAPSED_FORMATS
from ccbm.formats.schedule.calendars import ELAPSED
from ccbm.formats.schedule.document import Node
from ccbm.formats.schedule.parts import Schedule, Task


def read_task(node: Node, id: str, usual: str, schedule: Schedule) -> Task:
    """A task's duration and dates. `usual` is the calendar of its project, if that is an inserted one."""
    key = node.text("CalendarUID")
    if key not in schedule.calendars and key.rpartition("/")[2] not in ("", "-1", "0"):
        schedule.note("missing-calendars", key)
    calendar = next(k for k in (key, usual, schedule.calendar) if k in schedule.calendars)
    with node.faults.tolerated(not node.flag("Manual")):
        start, finish = node.moment("Start"), node.moment("Finish")
    with node.faults.tolerated():
        elapsed = node.integer("DurationFormat") in ELAPSED_FORMATS
    task = Task(
        id=id,
        name=node.text("Name"),
        place=node.place,
        calendar=ELAPSED if elapsed else calendar,
        lag_calendar=calendar,
        bound_by_calendar=key in schedule.calendars,
        starts_work=None,
        start=start,
        finish=finish,
    )
    with node.faults.tolerated():
        slack = node.number("TotalSlack")  # in tenths of a minute
        task.total_float = slack and slack / 10
        if saved := _baseline(node):
            task.baseline_finish = saved.moment("Finish")
        task.not_after("F", node.moment("Deadline"))
        constraint, moment = read_constraint(node)
        if constraint.due and not node.flag("Manual"):
            task.not_after(constraint.due, moment)
    actual_finish = node.moment("ActualFinish")
    with node.faults.tolerated(bool(actual_finish or (start and finish) or node.flag("Milestone"))):
        minutes = node.minutes("Duration")
        if minutes is None:
            minutes = node.minutes("ManualDuration")
    if minutes is None and not node.flag("Milestone"):
        task.minutes = (schedule.calendars[schedule.calendar].hours_per_day or 8) * 60
        task.uneven = True
    task.minutes = task.minutes if minutes is None else minutes
    with node.faults.tolerated(actual_finish is not None):
        _read_progress(task, node, actual_finish)
    return task


def _read_progress(task: Task, node: Node, finish: datetime | None) -> None:
    start = node.moment("ActualStart")
    with node.faults.tolerated():
        done = min(max(node.number("PercentComplete") or 0, 0), 100) / 100
    if finish is None and done == 1:
        finish = task.finish
    if finish:
        task.actual_start, task.actual_finish = min(start or task.start or finish, finish), finish
        return
    task.actual_start = start or (task.start if done else None)
    if task.actual_start is None:
        return
    with node.faults.tolerated():  # each of these can be worked out from the others
        worked = node.minutes("ActualDuration") or task.minutes * done
        task.remaining = node.minutes("RemainingDuration") or max(task.minutes - worked, 0)
        resume = node.moment("Resume")
    task.start = task.resume = resume if resume and resume > task.actual_start else None


def _baseline(node: Node) -> Node | None:
    return next((saved for saved in node.all("Baseline") if saved.integer("Number") == 0), None)


def read_baseline(node: Node) -> tuple[float, str | None] | None:
    """The minutes and the start that a task has in the first baseline, if it is in that."""
    with node.faults.tolerated():
        if (saved := _baseline(node)) and (minutes := saved.minutes("Duration")) is not None:
            return minutes, start.isoformat() if (start := saved.moment("Start")) else None
    return None


def _constraint_name(node: Node) -> str:
    kind = node.integer("ConstraintType")
    return CONSTRAINTS[kind] if 0 <= kind < len(CONSTRAINTS) else ""


def read_constraint(node: Node) -> tuple[Constraint, datetime | None]:
    """A task's constraint, and its date, which must be sound only if it holds the task back."""
    constraint = constraint_named(_constraint_name(node)) or Constraint()
    with node.faults.tolerated(not constraint.holds):
        return constraint, node.moment("ConstraintDate")


def read_constraints(task: Task, node: Node, schedule: Schedule, honoured: bool) -> None:
    """What holds a task besides its links. If constraints are `honoured`, they win against links."""
    if task.actual_finish:
        return
    if node.flag("Manual"):
        # A manual task keeps its last constraint in the file, but only its dates count.
        task.uneven = True
        if task.start and not task.actual_start:
            task.held = True
            task.not_before("S", task.start)
            schedule.approximate(task, "manual-tasks", "it is scheduled manually")
        return
    constraint, moment = read_constraint(node)
    if task.actual_start:
        if constraint == Constraint("F") and moment and task.finish and task.finish >= moment:
            task.not_before("F", moment)
        return
    task.is_as_late_as_possible = is_as_late_as_possible(_constraint_name(node))
    if moment:
        schedule.constrain(task, constraint if honoured else constraint._replace(is_mandatory=False), moment)
    if moment and constraint.is_hard and not task.is_mandatory:
        task.held = honoured
        task.remark("it has a hard constraint")
    with node.faults.tolerated():
        if node.number("LevelingDelay") and task.start:
            schedule.keep_levelled(task)
