"""Work resources and their assignments."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from math import isclose

from ccbm.formats.mspdi import fields
from ccbm.formats.mspdi.costs import read_costs
from ccbm.formats.schedule.calendars import ELAPSED
from ccbm.formats.schedule.capacities import crew_of
from ccbm.formats.schedule.document import Node
from ccbm.formats.schedule.parts import Assignment, Crew, Schedule, Task
from ccbm.model import Period

_WORK = 1
_NO_END = (date(2049, 12, 31), date(2149, 12, 31))
_REMAINING_WORK = "1"
_ROUNDING = 0.02  # by which work over duration may differ from the units, and still mean them


def read_resources(
    projects: Sequence[Node],
    tasks: Mapping[str, Task],
    nodes: Mapping[str, Node],
    summaries: set[str],
    schedule: Schedule,
) -> None:
    """Demands, limits, and what assignments do to their tasks' working time. Keys are UIDs."""
    resources = _resources(projects)
    definitions = projects[0].all("ExtendedAttributes", "ExtendedAttribute")
    ours = {d.text("FieldID") for d in definitions if d.text("Alias") in fields.RESOURCE_ALIASES.values()}
    costed = []
    assignments = [node for project in projects for node in project.all("Assignments", "Assignment")]
    unfinished = {uid for uid, task in tasks.items() if not task.actual_finish}
    needed = {node.text("ResourceUID") for node in assignments if node.text("TaskUID") in unfinished}
    for assignment in assignments:
        assignment.place = f"assignment UID {assignment.text('UID')}"
        uid = assignment.text("TaskUID")
        task, known = tasks.get(uid), resources.get(assignment.text("ResourceUID"))
        is_work = not known or (known.integer("Type", _WORK) == _WORK and not known.flag("IsCostResource"))
        costed.append((assignment, known, is_work))
        if known and not is_work:
            name = known.text("Name") or known.text("UID")
            schedule.note("materials", name)
            continue
        if task is None:
            if known and uid in summaries:
                schedule.note("summary-resources", uid)
            continue
        with assignment.faults.tolerated():
            gaps = [] if task.actual_finish else _read_timing(task, assignment, schedule)
        if known is None:
            continue
        key, calendar = known.text("UID"), known.text("CalendarUID")
        with assignment.faults.tolerated():
            task.assignments.append(
                Assignment(
                    crew=key,
                    calendar=calendar if calendar in schedule.calendars else schedule.calendar,
                    sets_pace=task.calendar != ELAPSED and not nodes[uid].flag("IgnoreResourceCalendar"),
                    units=assignment.number("Units") or 0,
                    work=assignment.minutes("RemainingWork" if task.actual_start else "Work") or 0,
                    start=assignment.moment("Start"),
                    finish=assignment.moment("Finish"),
                    gaps=gaps,
                )
            )
        units = _load(task, assignment, bool(nodes[uid].text("Duration")))
        if units > 0:
            task.demands[key] = task.demands.get(key, 0) + units
            if key not in schedule.crews:
                schedule.crews[key] = _crew(known, ours, key in needed, schedule)
        elif task.left and not task.actual_start:
            schedule.note("empty-assignments", f"{known.text('Name')} on {task.id}")
    read_costs(costed, tasks, nodes, summaries, schedule)
    if schedule.crews:
        schedule.say("held-throughout", how="with its work spread evenly")


def _resources(projects: Sequence[Node]) -> dict[str, Node]:
    """Inserted projects share the resources that have the same name."""
    found: dict[str, Node] = {}
    shared: dict[str, Node] = {}
    for project in projects:
        listed = [node for node in project.all("Resources", "Resource") if not node.flag("IsNull")]
        for node in listed:
            node.place = f"resource UID {node.text('UID')}"
            if node.text("UID").rpartition("/")[2] != "0":
                found[node.text("UID")] = shared.get(node.text("Name"), node)
        shared = {node.text("Name"): node for node in listed if node.text("Name")} | shared
    return found


def _load(task: Task, assignment: Node, has_duration: bool) -> float:
    """Work over duration, since MS Project leaves `Units` as it was when either of them is edited."""
    with assignment.faults.tolerated():
        if task.is_running and assignment.moment("ActualFinish"):
            return 0
        left = assignment.minutes("RemainingWork") if task.is_running else None
        work, minutes = (left, task.remaining) if left else (assignment.minutes("Work"), task.minutes)
        overtime = assignment.minutes("RemainingOvertimeWork" if left else "OvertimeWork")
    if work and overtime and overtime < work:  # it is done outside the working hours, by the same people
        work -= overtime
    load = work / minutes if work and minutes >= 1 and has_duration else None
    with assignment.faults.tolerated(load is not None or task.actual_finish is not None):
        units = assignment.number("Units")
    if load is None:
        return 1 if units is None else units
    # The work of a finished task may hold overtime, which says nothing of how many people there are.
    return units if units and (task.actual_finish or isclose(units, load, rel_tol=_ROUNDING)) else load


def _read_timing(task: Task, assignment: Node, schedule: Schedule) -> list[tuple[datetime, datetime]]:
    """Returns the assignment's splits. One shows as a stretch with no work, or as a hole between two."""
    if assignment.number("LevelingDelay") or assignment.number("Delay"):
        task.uneven = True
    if assignment.number("LevelingDelay") and not task.actual_start:
        schedule.keep_levelled(task)
    spans, gaps = [], []
    for stretch in assignment.all("TimephasedData"):
        if stretch.text("Type") == _REMAINING_WORK:
            start, finish = stretch.moment("Start"), stretch.moment("Finish")
            if start and finish:
                spans.append((start, finish))
                if not stretch.text("Value").strip("PTHMS0."):
                    gaps.append((start, finish))
    gaps += [(end, start) for (_, end), (start, _) in pairwise(spans) if end < start]
    task.gaps += gaps
    return gaps


def _period(node: Node, units: float) -> Period:
    """MS Project ends a period a minute before the next, and writes its own last day for "no end"."""
    last = node.moment("AvailableTo")
    if last and last.date() in _NO_END:
        last = None
    elif last and last.minute == 59:
        last += timedelta(minutes=1)
    elif last and (last.hour, last.minute) == (0, 0):  # a bare day, which is included
        last += timedelta(1)
    return Period(node.moment("AvailableFrom"), last, units)


def _crew(resource: Node, ours: set[str], is_needed: bool, schedule: Schedule) -> Crew:
    """`ours` are the fields in which ccbm has written what MS Project cannot hold."""
    custom = {node.text("FieldID"): node.text("Value") for node in resource.all("ExtendedAttribute")}
    name = (fields.NAME_FIELD in ours and custom.get(fields.NAME_FIELD)) or resource.text("Name")
    if name and (calendar := schedule.calendars.get(resource.text("CalendarUID"))) and not calendar.name:
        calendar.name = name
    capacity = resource.number("MaxUnits")
    with resource.faults.tolerated(bool(capacity)):
        periods = resource.all("AvailabilityPeriods", "AvailabilityPeriod")
        limits = [_period(period, period.number("AvailableUnits") or 0) for period in periods]
    with resource.faults.tolerated():
        rate = resource.number("StandardRate") or 0
        limits = limits or [_period(resource, capacity or 0)]
    limits.sort(key=lambda period: period.start or datetime.min)
    dated = crew_of(name, resource.text("Initials"), limits, schedule.status or schedule.start)
    if dated and any(period.start or period.until for period in dated.periods):
        return replace(dated, rate=rate)
    if is_needed and not dated and any(period.units for period in limits):
        schedule.note("availability-ended", name)
    capacity = capacity or max(period.units or 0 for period in limits)
    # MS Project gives a limit of 1 to a resource that comes without one.
    if capacity == 1 and fields.LIMIT_FIELD in ours and custom.get(fields.LIMIT_FIELD) == fields.NO_LIMIT:
        capacity = 0
    return Crew(name, resource.text("Initials"), capacity if capacity > 0 else None, rate=rate)
