"""When a schedule ends by its links and durations, and whether that explains the end that it stores."""

from datetime import datetime

from ccbm.formats.schedule.fit_links import passed_on
from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.text.words import day_of


def finish_by_links(schedule: Schedule, now: datetime, keeps_late: bool = False) -> datetime:
    """When the open work ends, if it goes on from `now`. The engine does this too, but needs a project.

    With `keeps_late`, work that is set as late as possible stays where the file has it.
    """
    held, into = passed_on(schedule), schedule.links_into()
    dates: dict[Task, dict[str, datetime]] = {}
    for task in schedule.in_link_order():
        if task.actual_start and task.actual_finish:
            delay = held.get(task, datetime.min)
            dates[task] = {"S": max(task.actual_start, delay), "F": max(task.actual_finish, delay)}
            continue
        start = max(filter(None, (now, task.actual_start, task.resume, task.earliest_start)))
        if task.is_as_late_as_possible and keeps_late:
            start = max(start, task.start or start)
        earliest = {"S": start, "F": task.earliest_finish or datetime.min}
        for link in into[task]:
            if link.type[1] == "F" or not task.actual_start or schedule.retained_logic:
                event = dates[link.before][link.type[0]]
                bound = schedule.clock(link).after(event, link.minutes) if link.minutes else event
                earliest[link.type[1]] = max(earliest[link.type[1]], bound)
        clock = schedule.clock(task)
        start = clock.next_work(earliest["S"]) if task.left or task.starts_work else earliest["S"]
        if (finish := clock.after(start, task.left)) < earliest["F"]:
            start, finish = clock.after(earliest["F"], -task.left), earliest["F"]
        dates[task] = {"S": task.actual_start or start, "F": finish}
    return max((ends["F"] for task, ends in dates.items() if not task.actual_finish), default=now)


def note_unexplained_finish(schedule: Schedule) -> None:
    """Note it if the file's open work ends a working day or more later than anything in the file explains."""
    finishes = {task: task.finish for task in schedule.tasks if task.finish and not task.actual_finish}
    if not finishes or schedule.has_buffers:  # the buffers, which are left out, may have held work back
        return
    last = max(finishes, key=finishes.__getitem__)
    first = schedule.start or min(task.start or finish for task, finish in finishes.items())
    finish = finish_by_links(schedule, max(first, schedule.data_date or first), keeps_late=True)
    day = schedule.calendars.day_minutes(last.calendar)
    gap = schedule.clock(last).between(finish, finishes[last])
    if gap >= day and day_of(finish) < day_of(finishes[last]):
        schedule.say("unexplained-finish", stored=day_of(finishes[last]), computed=day_of(finish))
