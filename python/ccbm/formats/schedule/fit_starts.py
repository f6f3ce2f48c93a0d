"""Stored starts that are later than links and dates require, where the file shows why."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from ccbm.formats.schedule.calendars import Calendars
from ccbm.formats.schedule.clock import SLACK
from ccbm.formats.schedule.fit_links import bound_of
from ccbm.formats.schedule.parts import Relation, Schedule, Task


def fit_starts(schedule: Schedule, calendars: Calendars) -> None:
    """Hold back the activities that were levelled or placed by hand. Their successors merely follow."""
    into = schedule.links_into()
    freed = _Freed(schedule, calendars)
    for task in schedule.tasks:
        if task.actual_start or not task.start:
            continue
        early, clock = task.early_start, calendars.clock(task.calendar)
        status = schedule.status if schedule.enforces_status else None
        if status and not task.left and status < task.start == clock.next_work(status):
            task.not_before("S", task.start)  # P6 puts a milestone that the data date holds in working time
        levelled = bool(early and early < task.start and clock.between(early, task.start) > SLACK)
        if schedule.hides_levelling and not (
            levelled or task.remarks or task.is_as_late_as_possible or schedule.has_buffers
        ):
            levelled = freed.at_start_of(task)
        if not (levelled or schedule.placed_by_hand):
            continue
        if any(clock.between(*pair) <= SLACK for pair in _bounds(task, into[task], schedule, calendars)):
            continue
        if levelled:
            schedule.keep_levelled(task)
            continue
        task.not_before("S", task.start)
        schedule.approximate(task, "placed-by-hand", "it was placed by hand")


def _bounds(
    task: Task, links: list[Relation], schedule: Schedule, calendars: Calendars
) -> Iterator[tuple[datetime, datetime]]:
    """Each moment that a task waits for, with the stored date of the end that waits."""
    status = schedule.status if schedule.enforces_status else None
    bounds = [(schedule.start, "S"), (status, "S"), (task.earliest_start, "S"), (task.earliest_finish, "F")]
    bounds += [(bound_of(link, calendars), link.type[1]) for link in links]
    return ((bound, stored) for bound, end in bounds if bound and (stored := task.event(end)))


class _Freed:
    """When each resource is let go of, by the stored dates."""

    def __init__(self, schedule: Schedule, calendars: Calendars) -> None:
        self._calendars = calendars
        self._finishes: dict[str, set[datetime]] = defaultdict(set)
        self._resumed: dict[tuple[str, str], set[datetime]] = {}
        for task in schedule.tasks:
            for crew in task.demands if task.finish and task.left else ():
                assert task.finish is not None
                self._finishes[crew].add(task.finish)

    def at_start_of(self, task: Task) -> bool:
        """Whether a task starts just as one of its resources comes free, as levelled work does."""
        assert task.start is not None
        clock, kind = self._calendars.clock(task.calendar), self._calendars.kind(task.calendar)
        for crew in task.demands:
            if (crew, kind) not in self._resumed:
                self._resumed[crew, kind] = set(map(clock.next_work, self._finishes[crew]))
            if clock.next_work(task.start) in self._resumed[crew, kind]:
                return True
        return False
