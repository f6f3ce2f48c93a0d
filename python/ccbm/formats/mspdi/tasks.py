"""A Task element."""

from datetime import datetime

from ccbm.formats.constraints import Constraint, constraint_named, is_as_late_as_possible
from ccbm.formats.mspdi.fields import CONSTRAINTS, ELAPSED_FORMATS
from ccbm.formats.schedule.calendars import ELAPSED
from ccbm.formats.schedule.document import Node
from ccbm.formats.schedule.parts import Schedule, Task


def read_task(node: Node, id: str, usual: str, schedule: Schedule) -> Task:
    """A task's duration and dates. `usual` is the calendar of its project, if that is an inserted one."""
    key, is_manual, is_milestone = node.text("CalendarUID"), node.flag("Manual"), node.flag("Milestone")
    if key not in schedule.rules and key.rpartition("/")[2] not in ("", "-1", "0"):
        schedule.note("missing-calendars", key)
    calendar = next(k for k in (key, usual, schedule.calendar) if k in schedule.rules)
    task = Task(
        id=id,
        name=node.text("Name"),
        place=node.place,
        calendar=ELAPSED if node.integer("DurationFormat") in ELAPSED_FORMATS else calendar,
        lag_calendar=calendar,
        bound_by_calendar=key in schedule.rules,
        starts_work=None,
        start=node.moment("Start", needed=is_manual),
        finish=node.moment("Finish", needed=is_manual),
        total_float=(node.number("TotalSlack") or 0) / 10,  # which is in tenths of a minute
        baseline_finish=saved.moment("Finish") if (saved := _baseline(node)) else None,
        due=node.moment("Deadline"),
    )
    constraint, moment = read_constraint(node, needed=False)
    if constraint.due and not is_manual:
        task.not_after(constraint.due, moment)
    actual_finish = node.moment("ActualFinish", needed=True)
    needed = not (actual_finish or (task.start and task.finish) or is_milestone)
    if (minutes := node.minutes("Duration", needed)) is None:
        minutes = node.minutes("ManualDuration", needed)
    if minutes is None and not is_milestone:
        minutes, task.uneven = (schedule.rules[schedule.calendar].hours_per_day or 8) * 60, True
    task.minutes = minutes or 0
    _read_progress(task, node, actual_finish)
    return task


def _read_progress(task: Task, node: Node, finish: datetime | None) -> None:
    start = node.moment("ActualStart", needed=finish is None)
    done = min(max(node.number("PercentComplete") or 0, 0), 100) / 100
    if finish is None and done == 1:
        finish = task.finish
    if finish:
        task.actual_start, task.actual_finish = min(start or task.start or finish, finish), finish
        return
    task.actual_start = start or (task.start if done else None)
    if task.actual_start is None:
        return
    worked, resume = node.minutes("ActualDuration") or task.minutes * done, node.moment("Resume")
    task.remaining = node.minutes("RemainingDuration") or max(task.minutes - worked, 0)
    task.start = task.resume = resume if resume and resume > task.actual_start else None


def _baseline(node: Node) -> Node | None:
    return next((saved for saved in node.all("Baseline") if saved.integer("Number") == 0), None)


def read_baseline(node: Node) -> tuple[float, str | None] | None:
    """The minutes and the start that a task has in the first baseline, if it is in that."""
    if (saved := _baseline(node)) and (minutes := saved.minutes("Duration")) is not None:
        return minutes, start.isoformat() if (start := saved.moment("Start")) else None
    return None


def _constraint_name(node: Node, needed: bool = False) -> str:
    kind = node.integer("ConstraintType", needed=needed)
    return CONSTRAINTS[kind] if 0 <= kind < len(CONSTRAINTS) else ""


def read_constraint(node: Node, needed: bool) -> tuple[Constraint, datetime | None]:
    """A task's constraint, and its date, which must be sound only if it holds the task back."""
    constraint = constraint_named(_constraint_name(node, needed)) or Constraint()
    return constraint, node.moment("ConstraintDate", needed and bool(constraint.holds))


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
    constraint, moment = read_constraint(node, needed=True)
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
    if node.number("LevelingDelay") and task.start:
        schedule.keep_levelled(task)
