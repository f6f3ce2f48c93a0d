"""A Task element."""

from datetime import datetime

from ccbm.formats.mspdi.fields import ELAPSED_FORMATS
from ccbm.formats.schedule.calendars import ELAPSED
from ccbm.formats.schedule.document import Node
from ccbm.formats.schedule.parts import Schedule, Task

AS_LATE, MUST_START, MUST_FINISH, START_AFTER, START_BEFORE, FINISH_AFTER, FINISH_BEFORE = range(1, 8)
NOT_BEFORE = {MUST_START: "S", START_AFTER: "S", MUST_FINISH: "F", FINISH_AFTER: "F"}
_DUE = {START_BEFORE: "S", FINISH_BEFORE: "F", MUST_FINISH: "F"}
_NOT_AFTER = (MUST_START, MUST_FINISH, START_BEFORE, FINISH_BEFORE)


def read_task(node: Node, id: str, usual: str, schedule: Schedule) -> Task:
    """A task's duration and dates. `usual` is the calendar of its project, if that is an inserted one."""
    key = node.text("CalendarUID")
    if key not in schedule.calendars and key.rpartition("/")[2] not in ("", "-1", "0"):
        schedule.note("Calendars that are not in the file are replaced by the project's own", key)
    own = next(k for k in (key, usual, schedule.calendar) if k in schedule.calendars)
    with node.faults.tolerated(not node.flag("Manual")):
        start, finish = node.moment("Start"), node.moment("Finish")
    with node.faults.tolerated():
        elapsed = node.integer("DurationFormat") in ELAPSED_FORMATS
    task = Task(
        id=id,
        name=node.text("Name"),
        place=node.place,
        calendar=ELAPSED if elapsed else own,
        lag_calendar=own,
        bound_by_calendar=key in schedule.calendars,
        starts_work=None,
        start=start,
        finish=finish,
    )
    with node.faults.tolerated():
        task.not_after("F", node.moment("Deadline"))
        if (kind := node.integer("ConstraintType")) in _DUE and not node.flag("Manual"):
            task.not_after(_DUE[kind], node.moment("ConstraintDate"))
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


def read_baseline(node: Node) -> tuple[float, str | None] | None:
    """The minutes and the start that a task has in the first baseline, if it is in that."""
    with node.faults.tolerated():
        for saved in node.all("Baseline"):
            if saved.integer("Number") == 0 and (minutes := saved.minutes("Duration")) is not None:
                return minutes, start.isoformat() if (start := saved.moment("Start")) else None
    return None


def read_constraint(node: Node) -> tuple[int, datetime | None]:
    """The kind of a task's constraint, and its date, which matters only if it holds the task back."""
    kind = node.integer("ConstraintType")
    with node.faults.tolerated(kind not in NOT_BEFORE):
        return kind, node.moment("ConstraintDate")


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
            sentence = (
                "Manually scheduled tasks start no earlier than in the file, and later if their links say so"
            )
            schedule.approximate(task, sentence, "it is scheduled manually")
        return
    kind, moment = read_constraint(node)
    if task.actual_start:
        if kind == FINISH_AFTER and moment and task.finish and task.finish >= moment:
            task.not_before("F", moment)
        return
    if kind == AS_LATE:
        schedule.as_late_as_possible(task)
    if moment and kind in NOT_BEFORE:
        task.not_before(NOT_BEFORE[kind], moment)
    if moment and kind in _NOT_AFTER:
        schedule.hard_constraints.append(task.id)
        task.held = honoured
        task.remarks.append("it has a hard constraint")
    with node.faults.tolerated():
        if node.number("LevelingDelay") and task.start:
            schedule.keep_levelled(task)
