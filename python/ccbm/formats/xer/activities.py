"""A row of TASK."""

from ccbm.formats.constraints import constraint_named, is_as_late_as_possible
from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.formats.schedule.records import Record


def read_task(row: Record, calendar: str, levelled: bool, schedule: Schedule) -> Task:
    """An activity's durations and dates. With `levelled`, the remaining dates count, not the early."""
    key, kind, status = row.text("task_id"), row.text("task_type"), row.text("status_code")
    early = row.moment("early_start_date"), row.moment("early_end_date")
    remaining = row.moment("restart_date"), row.moment("reend_date")
    first, second = (remaining, early) if levelled or status == "TK_Active" else (early, remaining)
    task = Task(
        id=row.text("task_code") or key,
        key=key,
        name=row.text("task_name"),
        place=row.place,
        calendar=calendar,
        start=first[0] or second[0],
        finish=first[1] or second[1],
        total_float=(row.number("total_float_hr_cnt") or 0) * 60,
        baseline_finish=row.moment("baseline_end_date"),
        starts_work=kind == "TT_Mile",
    )
    milestone = kind in ("TT_Mile", "TT_FinMile")
    if status != "TK_NotStart":
        _read_actuals(task, row, milestone, schedule)
    if not milestone:
        _read_durations(task, row)
    if not task.actual_start:
        task.early_start, task.early_finish = early
    # A task of no duration waits for working time like a start milestone, unless its dates show otherwise.
    if not (milestone or task.minutes or task.actual_start):
        task.starts_work = None if task.start else True
    return task


def _read_durations(task: Task, row: Record) -> None:
    is_open = task.actual_finish is None
    has_left = row.number("remain_drtn_hr_cnt", needed=is_open) is not None
    planned = _minutes(row, "target_drtn_hr_cnt", needed=is_open and not has_left)
    left = _minutes(row, "remain_drtn_hr_cnt", needed=not task.actual_start and planned is None)
    if task.actual_start:
        task.minutes = (left or 0) if planned is None else planned
        task.remaining = 0 if task.actual_finish else task.minutes if left is None else left
    else:
        # P6 schedules the remaining duration, even of work that has not begun.
        takes_no_time = left == 0 and task.start is not None and task.start == task.finish
        task.minutes = left or (0 if takes_no_time else planned or 0)


def _minutes(row: Record, name: str, needed: bool) -> float | None:
    hours = row.number(name, needed)
    if hours is not None and hours < 0:
        row.reject(name, "a duration of 0 or more", needed)
    return None if hours is None else max(hours, 0) * 60


def _read_actuals(task: Task, row: Record, milestone: bool, schedule: Schedule) -> None:
    status, finish = row.text("status_code"), row.moment("act_end_date", needed=True)
    start = row.moment("act_start_date", needed=finish is None)
    if status == "TK_Complete" or (finish and status != "TK_Active") or (milestone and (start or finish)):
        finish = finish or (start if milestone else None) or row.moment("target_end_date") or task.finish
        if not (finish := finish or start):
            finish = schedule.status or schedule.start
            schedule.note("undated-finish", task.id)
        task.actual_start, task.actual_finish = min(start, finish) if start and finish else finish, finish
    else:
        task.actual_start = start or (task.start if status == "TK_Active" else None)


def read_constraints(task: Task, row: Record, schedule: Schedule) -> None:
    """What holds an unfinished activity besides its links."""
    for slot in ("", "2"):
        if not (kind := row.text(f"cstr_type{slot}")):
            continue
        task.is_as_late_as_possible |= is_as_late_as_possible(kind) and not task.actual_start
        constraint = constraint_named(kind)
        if constraint and (moment := row.moment(f"cstr_date{slot}", needed=bool(constraint.holds))):
            schedule.constrain(task, constraint, moment)
    if row.text("expect_end_date"):
        schedule.approximate(task, "expected-finishes", "it has an expected finish")
    if task.is_running:
        _read_pauses(task, row, schedule)


def _read_pauses(task: Task, row: Record, schedule: Schedule) -> None:
    assert task.actual_start is not None
    status, resumed = schedule.status, row.moment("resume_date", needed=True)
    suspended = row.moment("suspend_date")
    if suspended and resumed and status and suspended > status and task.start and suspended > task.start:
        task.gaps.append((suspended, resumed))
    elif resumed and (status is None or resumed > status):
        task.resume = resumed
    elif suspended and not resumed:
        schedule.approximate(task, "suspended", "it is suspended")
    if status is None:
        task.resume = task.resume or task.start
    elif task.actual_start.date() > status.date():
        schedule.approximate(task, "future-actuals", "its actual start is after the data date")
        task.actual_start = min(task.actual_start, task.start or task.actual_start)
