"""Work resources and their assignments."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from math import isclose

from ccbm.formats.mspdi import fields
from ccbm.formats.mspdi.costs import add_assignment_cost
from ccbm.formats.schedule.calendars import ELAPSED
from ccbm.formats.schedule.capacities import crew_of
from ccbm.formats.schedule.document import Node
from ccbm.formats.schedule.parts import SUMMARY, Assignment, Crew, Schedule, Task
from ccbm.formats.schedule.team import with_heads
from ccbm.model import Period

_WORK = 1
_NO_END = (date(2049, 12, 31), date(2149, 12, 31))
_REMAINING_WORK = "1"
_ROUNDING = 0.02  # by which work over duration may differ from the units, and still mean them


def read_resources(projects: Sequence[Node], nodes: Mapping[Task, Node], schedule: Schedule) -> None:
    """Demands, limits, costs, and what assignments do to their tasks' working time."""
    resources, tasks = _resources(projects), {task.key: task for task in nodes if task.role in ("", SUMMARY)}
    definitions = projects[0].all("ExtendedAttributes", "ExtendedAttribute")
    ours = {d.text("FieldID") for d in definitions if d.text("Alias") in fields.RESOURCE_ALIASES.values()}
    assignments = [node for project in projects for node in project.all("Assignments", "Assignment")]
    unfinished = {task.key for task in schedule.tasks if not task.actual_finish}
    needed = {node.text("ResourceUID") for node in assignments if node.text("TaskUID") in unfinished}
    for node in assignments:
        node.place = f"assignment UID {node.text('UID')}"
        task, resource = tasks.get(node.text("TaskUID")), resources.get(node.text("ResourceUID"))
        is_work = resource is None or (
            resource.integer("Type", _WORK, needed=True) == _WORK and not resource.flag("IsCostResource")
        )
        if resource and not is_work:
            schedule.note("materials", resource.text("Name") or resource.text("UID"))
        if task:
            add_assignment_cost(node, resource, is_work, task, schedule)
        if not (task and is_work):
            continue
        gaps = [] if task.actual_finish or task.role else _read_timing(task, node, schedule)
        if resource is None:
            continue
        if task.role:
            schedule.note("summary-resources", task.key)
            continue
        key, calendar = resource.text("UID"), resource.text("CalendarUID")
        assignment = Assignment(
            crew=key,
            calendar=calendar if calendar in schedule.rules else schedule.calendar,
            sets_pace=task.calendar != ELAPSED and not nodes[task].flag("IgnoreResourceCalendar"),
            units=node.number("Units") or 0,
            work=node.minutes("RemainingWork" if task.actual_start else "Work") or 0,
            start=node.moment("Start"),
            finish=node.moment("Finish"),
            gaps=gaps,
        )
        task.assignments.append(assignment)
        if (units := _load(task, node, bool(nodes[task].text("Duration")))) > 0:
            task.demands[key] = task.demands.get(key, 0) + units
            if key not in schedule.crews:
                schedule.crews[key] = _crew(resource, ours, key in needed, schedule)
        elif task.left and not task.actual_start:
            schedule.note("empty-assignments", f"{resource.text('Name')} on {task.id}")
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
    if task.is_running and assignment.moment("ActualFinish"):
        return 0
    left = assignment.minutes("RemainingWork") if task.is_running else None
    work, minutes = (left, task.remaining) if left else (assignment.minutes("Work"), task.minutes)
    overtime = assignment.minutes("RemainingOvertimeWork" if left else "OvertimeWork")
    if work and overtime and overtime < work:  # it is done outside the working hours, by the same people
        work -= overtime
    load = work / minutes if work and minutes >= 1 and has_duration else None
    units = assignment.number("Units", needed=load is None and not task.actual_finish)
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


def _period(node: Node, units: float, needed: bool = False) -> Period:
    """MS Project ends a period a minute before the next, and writes its own last day for "no end"."""
    last = node.moment("AvailableTo", needed)
    if last and last.date() in _NO_END:
        last = None
    elif last and last.minute == 59:
        last += timedelta(minutes=1)
    elif last and (last.hour, last.minute) == (0, 0):  # a bare day, which is included
        last += timedelta(1)
    return Period(node.moment("AvailableFrom", needed), last, units)


def _crew(resource: Node, ours: set[str], is_needed: bool, schedule: Schedule) -> Crew:
    """`ours` are the fields in which ccbm has written what MS Project cannot hold."""
    custom = {node.text("FieldID"): node.text("Value") for node in resource.all("ExtendedAttribute")}
    name = (fields.NAME_FIELD in ours and custom.get(fields.NAME_FIELD)) or resource.text("Name")
    if name and (calendar := schedule.rules.get(resource.text("CalendarUID"))) and not calendar.name:
        calendar.name = name
    capacity = resource.number("MaxUnits", needed=True)
    periods, needed = resource.all("AvailabilityPeriods", "AvailabilityPeriod"), not capacity
    limits = [_period(period, period.number("AvailableUnits", needed) or 0, needed) for period in periods]
    limits = sorted(limits, key=lambda one: one.start or datetime.min) or [_period(resource, capacity or 0)]
    crew = crew_of(name, resource.text("Initials"), limits, schedule)
    crew.hourly_rate = resource.number("StandardRate") or 0
    # MS Project gives a limit of 1 to a resource that comes without one.
    has_no_limit = fields.LIMIT_FIELD in ours and custom.get(fields.LIMIT_FIELD) == fields.NO_LIMIT
    has_no_limit = has_no_limit and (capacity or max(period.units or 0 for period in limits)) in (0, 1)
    if fields.HEADS_FIELD in ours and (team := custom.get(fields.HEADS_FIELD)):
        kind, heads = figures_in(team, (fields.PEOPLE, fields.EQUIPMENT), 0, resource)
        crew.equipment = kind == fields.EQUIPMENT
        if heads and custom.get(fields.LIMIT_FIELD) == fields.NO_LIMIT:
            crew.availability = min(*heads, 1)
        elif heads:
            return with_heads(crew, limits, heads)
    if any(period.start or period.until for period in crew.periods):
        return crew
    if is_needed and not crew.capacity and any(period.units for period in limits):
        schedule.note("availability-ended", name)
    capacity = capacity or max(period.units or 0 for period in limits)
    return replace(crew, capacity=capacity if capacity > 0 and not has_no_limit else None, periods=())


def figures_in(text: str, kinds: Sequence[str], least: int, node: Node) -> tuple[str, list[float]]:
    """The first word of a field of a team's export, and the figures after it, which are `least` or more."""
    kind, *words = text.replace(":", " ").split() or [""]
    figures = [float(word) for word in words if re.fullmatch(r"\d{1,10}(\.\d+)?", word) and float(word)]
    if kind in kinds and len(figures) == len(words) >= least:
        return kind, figures
    node.faults.add(node.place, f'ccbm\'s own field has been changed to "{text}"; export the plan again')
    return kind, [1] * max(least, 1)
