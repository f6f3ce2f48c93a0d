"""Work resources and their assignments."""

from collections.abc import Mapping

from ccbm.formats.mspdi.document import Node
from ccbm.formats.schedule.calendars import ELAPSED
from ccbm.formats.schedule.parts import Crew, Schedule, Task

_WORK = 1
_REMAINING_WORK = "1"


def read_resources(
    root: Node, tasks: Mapping[str, Task], nodes: Mapping[str, Node], summaries: set[str], schedule: Schedule
) -> None:
    """Demands, limits, and what assignments do to their tasks' working time. Keys are UIDs."""
    resources = {
        node.text("UID"): node for node in root.all("Resources", "Resource") if not node.flag("IsNull")
    }
    resources.pop("0", None)
    for uid, resource in resources.items():
        resource.place = f"resource UID {uid}"
    for assignment in root.all("Assignments", "Assignment"):
        assignment.place = f"assignment UID {assignment.text('UID')}"
        uid, key = assignment.text("TaskUID"), assignment.text("ResourceUID")
        task, known = tasks.get(uid), resources.get(key)
        if known and (known.integer("Type", _WORK) != _WORK or known.flag("IsCostResource")):
            schedule.note("Materials and costs limit nothing and are ignored", known.text("Name") or key)
            continue
        if task is None:
            if known and uid in summaries:
                schedule.note("Resources assigned to summary tasks are ignored, on", uid)
            continue
        if not task.actual_finish:
            _read_timing(task, assignment, schedule)
        if known is None:
            continue
        if task.calendar != ELAPSED and not nodes[uid].flag("IgnoreResourceCalendar"):
            own = known.text("CalendarUID")
            task.crew_calendars.append(own if own in schedule.calendars else schedule.calendar)
        units = assignment.number("Units")
        if (units is None or units > 0) and not (task.is_running and assignment.moment("ActualFinish")):
            task.demands[key] = task.demands.get(key, 0) + (units or 1)
            if key not in schedule.crews:
                schedule.crews[key] = _crew(known, schedule)
    if schedule.crews:
        schedule.said.append("A resource is held for the whole of an activity, at its assigned units.")


def _read_timing(task: Task, assignment: Node, schedule: Schedule) -> None:
    """A split shows only as a stretch of the assignment with no work."""
    if assignment.number("LevelingDelay") or assignment.number("Delay"):
        task.uneven = True
    if assignment.number("LevelingDelay") and not task.actual_start:
        schedule.keep_levelled(task)
    for stretch in assignment.all("TimephasedData"):
        if stretch.text("Type") == _REMAINING_WORK and not stretch.text("Value").strip("PTHMS0."):
            start, finish = stretch.moment("Start"), stretch.moment("Finish")
            if start and finish:
                task.gaps.append((start, finish))


def _crew(resource: Node, schedule: Schedule) -> Crew:
    name = resource.text("Name")
    if name and (calendar := schedule.calendars.get(resource.text("CalendarUID"))) and not calendar.name:
        calendar.name = name
    periods = resource.all("AvailabilityPeriods", "AvailabilityPeriod")
    limits = [period.number("AvailableUnits") or 0 for period in periods]
    if len(set(limits)) > 1:
        schedule.note("Limits that change with time keep the value that the file calls current", name)
    capacity = resource.number("MaxUnits") or max(limits, default=0)
    return Crew(name, resource.text("Initials"), capacity if capacity > 0 else None)
