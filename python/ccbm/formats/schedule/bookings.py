"""Resources that are booked for only a part of an activity.

An activity holds its resources from its start to its finish. Where that alone would overload a resource,
and the file's own bookings do not, the order of those bookings becomes links.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from ccbm.formats.schedule.clock import SLACK
from ccbm.formats.schedule.parts import Relation, Schedule, Task
from ccbm.model.usage import peak_use

_ROUNDING = 1e-3  # units by which the sum of the file's figures may exceed a limit


class _Booking(NamedTuple):
    start: datetime
    finish: datetime
    units: float
    task: Task


def fit_bookings(schedule: Schedule) -> None:
    """Let each resource that is only falsely overloaded serve its activities in the file's order."""
    holders: dict[str, list[Task]] = defaultdict(list)
    for task in schedule.tasks:
        for key in task.demands if task.left and not task.actual_finish else ():
            holders[key].append(task)
    overruled = {name.casefold() for name in schedule.options.capacities}
    for key, tasks in (
        holders.items() if schedule.options.limits == "file" and not schedule.source.is_team else ()
    ):
        crew = schedule.crews[key]
        whole = [_Booking(t.start, t.finish, t.demands[key], t) for t in tasks if t.start and t.finish]
        if not crew.capacity or crew.name.casefold() in overruled or len(whole) < len(tasks):
            continue
        if _fits(whole, crew.capacity) or any(period.units is not None for period in crew.periods):
            continue
        parts = {one.task: list(_bookings(one, key, schedule)) for one in whole}
        bookings = [booking for found in parts.values() for booking in found]
        if not _fits(bookings, crew.capacity):
            continue
        schedule.add_links(list(_handoffs(bookings, crew.capacity, schedule)))
        schedule.note("booked-in-turn", crew.name)
        shares = {one.task: _mean_units(one, parts[one.task], schedule) for one in whole}
        shares_fit = _fits((one._replace(units=shares[one.task]) for one in whole), crew.capacity)
        for task, share in shares.items():
            if [(part.start, part.finish) for part in parts[task]] != [(task.start, task.finish)]:
                task.demands[key] = share if shares_fit else 0


def _bookings(whole: _Booking, crew: str, schedule: Schedule) -> Iterator[_Booking]:
    """The stretches in which a resource works on a task."""
    task = whole.task
    for assignment in (one for one in task.assignments if one.crew == crew):
        clock = schedule.calendars.clock(assignment.calendar if assignment.sets_pace else task.calendar)
        start = max(assignment.start or clock.after(whole.start, assignment.delay), whole.start)
        finish = assignment.finish or clock.after(start, assignment.minutes or task.left)
        edges = [start, *(edge for gap in sorted(assignment.gaps) for edge in gap), finish]
        edges = [min(max(edge, start), finish, whole.finish) for edge in edges]
        stretches = [pair for pair in zip(edges[::2], edges[1::2], strict=True) if clock.between(*pair) > 0]
        worked = sum(clock.between(*stretch) for stretch in stretches)
        if not worked:
            yield whole
        for first, last in stretches:
            yield _Booking(first, last, assignment.work / worked or assignment.units, task)


def _mean_units(whole: _Booking, parts: list[_Booking], schedule: Schedule) -> float:
    between = schedule.clock(whole.task).between
    work = sum(part.units * between(part.start, part.finish) for part in parts)
    return work / max(between(whole.start, whole.finish), 1)


def _fits(bookings: Iterable[_Booking], capacity: float) -> bool:
    return peak_use((b.start, b.finish, b.units) for b in bookings) <= capacity + _ROUNDING


def _handoffs(bookings: list[_Booking], capacity: float, schedule: Schedule) -> Iterator[Relation]:
    """Each booking takes units that are still unused, then its own task's, then those freed longest ago."""
    unused, holding = capacity, list[_Booking]()
    for taker in sorted(bookings, key=lambda booking: booking.start):
        needed = max(taker.units - unused, 0)
        unused -= taker.units - needed
        holding.sort(key=lambda held: (held.finish > taker.start, held.task is not taker.task, held.finish))
        while needed > _ROUNDING and holding:
            giver = holding.pop(0)
            if giver.units > needed:
                holding.insert(0, giver._replace(units=giver.units - needed))
            needed -= giver.units
            if giver.task is not taker.task and not taker.task.actual_start:
                yield _link(giver, taker, schedule)
        holding.append(taker)


def _link(giver: _Booking, taker: _Booking, schedule: Schedule) -> Relation:
    """The link that keeps one booking after another. A booking that ends with its task runs late with it."""
    before, after = giver.task, taker.task
    between = schedule.clock(after).between
    assert before.start and before.finish and after.start
    end = "F" if between(giver.finish, before.finish) <= SLACK or before.actual_start else "S"
    lag = between(before.finish if end == "F" else before.start, giver.finish)
    return Relation(before, after, f"{end}S", lag - between(after.start, taker.start), after.calendar)
