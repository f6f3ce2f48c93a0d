"""Stored starts that are later than links and dates require, where the file shows why."""

from collections import defaultdict
from datetime import datetime
from functools import cache

from ccbm.formats.schedule.clock import SLACK
from ccbm.formats.schedule.parts import Relation, Schedule, Task


def fit_starts(schedule: Schedule) -> None:
    """Hold back the activities that were levelled or placed by hand. Their successors merely follow."""
    into, status, finishes = schedule.links_into(), schedule.data_date, defaultdict[str, set[datetime]](set)
    for task in schedule.tasks:
        for crew in task.demands:
            if task.finish and task.left:
                finishes[crew].add(task.finish)

    @cache
    def freed(crew: str, calendar: str) -> set[datetime]:
        """The moments at which work in a calendar can take a resource over, as levelled work does."""
        return set(map(schedule.calendars.clock(calendar).next_work, finishes[crew]))

    for task in schedule.tasks:
        if task.actual_start or not task.start:
            continue
        early, clock = task.early_start, schedule.clock(task)
        if status and not task.left and status < task.start == clock.next_work(status):
            task.not_before("S", task.start)  # P6 puts a milestone that the data date holds in working time
        levelled = bool(early and early < task.start and clock.between(early, task.start) > SLACK)
        has_cause = levelled or task.remarks or task.is_as_late_as_possible or schedule.has_buffers
        if schedule.hides_levelling and not has_cause:
            levelled = any(clock.next_work(task.start) in freed(crew, task.calendar) for crew in task.demands)
        if not (levelled or schedule.placed_by_hand) or _is_driven(task, into[task], schedule):
            continue
        if levelled:
            schedule.keep_levelled(task)
        else:
            task.not_before("S", task.start)
            schedule.approximate(task, "placed-by-hand", "it was placed by hand")


def _is_driven(task: Task, links: list[Relation], schedule: Schedule) -> bool:
    """Whether a link or a date puts a task where the file has it."""
    bounds = [(moment, "S") for moment in (schedule.start, schedule.data_date, task.earliest_start)]
    bounds += [(task.earliest_finish, "F"), *((schedule.bound(link), link.type[1]) for link in links)]
    between = schedule.clock(task).between
    return any(bound and (at := task.event(end)) and between(bound, at) <= SLACK for bound, end in bounds)
