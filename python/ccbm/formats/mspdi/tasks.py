"""A Task element."""

from ccbm.formats.mspdi.document import Node
from ccbm.formats.mspdi.fields import ELAPSED_FORMATS
from ccbm.formats.schedule.calendars import ELAPSED
from ccbm.formats.schedule.parts import Schedule, Task

AS_LATE, MUST_START, MUST_FINISH, START_AFTER, START_BEFORE, FINISH_AFTER, FINISH_BEFORE = range(1, 8)
NOT_BEFORE = {MUST_START: "S", START_AFTER: "S", MUST_FINISH: "F", FINISH_AFTER: "F"}
_NOT_AFTER = (MUST_START, MUST_FINISH, START_BEFORE, FINISH_BEFORE)


def own_calendar(node: Node, schedule: Schedule) -> str:
    """The task's calendar, or else the project's. Lags count in it, even those of an elapsed task."""
    key = node.text("CalendarUID")
    if key not in schedule.calendars and key not in ("", "-1", "0"):
        schedule.note("Calendars that are not in the file are replaced by the project's own", key)
    return key if key in schedule.calendars else schedule.calendar


def read_task(node: Node, id: str, schedule: Schedule) -> Task:
    """A task's duration and dates."""
    elapsed = node.integer("DurationFormat") in ELAPSED_FORMATS
    task = Task(
        id=id,
        name=node.text("Name"),
        place=node.place,
        calendar=ELAPSED if elapsed else own_calendar(node, schedule),
        bound_by_calendar=node.text("CalendarUID") in schedule.calendars,
        starts_work=None,
        start=node.moment("Start"),
        finish=node.moment("Finish"),
    )
    minutes = node.minutes("Duration")
    if minutes is None:
        minutes = node.minutes("ManualDuration")
    if minutes is None and not node.flag("Milestone"):
        task.minutes = (schedule.calendars[schedule.calendar].hours_per_day or 8) * 60
        task.uneven = True
    task.minutes = task.minutes if minutes is None else minutes
    _read_progress(task, node)
    return task


def _read_progress(task: Task, node: Node) -> None:
    start, finish = node.moment("ActualStart"), node.moment("ActualFinish")
    done = min(max(node.number("PercentComplete") or 0, 0), 100) / 100
    if finish is None and done == 1:
        finish = task.finish
    if finish:
        task.actual_start, task.actual_finish = min(start or task.start or finish, finish), finish
        return
    task.actual_start = start or (task.start if done else None)
    if task.actual_start is None:
        return
    worked = node.minutes("ActualDuration") or task.minutes * done
    task.remaining = node.minutes("RemainingDuration") or max(task.minutes - worked, 0)
    resume = node.moment("Resume")
    task.start = task.resume = resume if resume and resume > task.actual_start else None


def read_constraints(task: Task, node: Node, schedule: Schedule, honoured: bool) -> None:
    """What holds a task besides its links. If constraints are `honoured`, they win against links."""
    if task.actual_finish:
        return
    kind, moment = node.integer("ConstraintType"), node.moment("ConstraintDate")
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
    if node.number("LevelingDelay") and task.start:
        schedule.keep_levelled(task)
