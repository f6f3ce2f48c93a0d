"""A team's project in the terms of its export, so that what the export itself changed is no news.

An export names the chosen people, gives their work a calendar without their days off, and has part time as
a smaller limit and longer durations.
"""

from contextlib import suppress
from dataclasses import replace

from ccbm.errors import InputError
from ccbm.formats.progress.activities import is_same
from ccbm.model import Activity, Duration, Plan, Project


def as_exported(old: Project, plan: Plan, now: Project) -> Project:
    """`old` as the plan's export has it, wherever the schedule `now` does not agree with `old` as it is."""
    planned, resources = plan.project, now.team.resources
    if not (planned.has_people and planned.start):
        return old
    part_time = {r.name: r for r in old.resources if r.availability < 1 and r.name in resources}
    if not all(is_same(resources[k].capacity, r.capacity * r.availability) for k, r in part_time.items()):
        return old

    from ccbm.formats.mspdi.staff import Staff
    from ccbm.formats.schedule.network import Network

    network = Network(plan, planned, adds_calendars=True)
    staff, calendars = Staff(network), {c.name: c for c in old.calendars}

    def activity(was: Activity) -> Activity:
        item = network.items.get(was.id)
        if not (item and item.activity and item.mode and was.id in now.index):
            return was
        new = now.activity(was.id)
        if was.calendar == item.activity.calendar and new.calendar == item.calendar.name:
            calendars.setdefault(item.calendar.name, item.calendar)
            was = replace(was, calendar=new.calendar)
        if was.modes != item.activity.modes or len(was.modes) > 1:
            return was
        mode, current = was.modes[0], new.modes[0]
        if mode.demands != current.demands:
            units = (assignment.units for assignment in staff.assignments(item))
            mode = replace(mode, demands=dict(zip(item.mode.demands, units, strict=False)))
        if mode.duration.likely and (mode.duration, mode.is_effort) != (current.duration, current.is_effort):
            length = item.minutes / network.minutes(1, item.calendar)
            duration = mode.duration.scaled(length)
            if all(map(is_same, _points(duration), _points(current.duration))):
                duration = current.duration
            mode = replace(current, duration=duration, demands=mode.demands)
        return replace(was, modes=[mode])

    activities = tuple(map(activity, old.activities))
    limited = (
        replace(r, capacity=resources[r.name].capacity, availability=1) if r.name in part_time else r
        for r in old.resources
    )
    with suppress(InputError):  # Work with several modes may still ask for all of a part-timer.
        return replace(
            old, activities=activities, resources=tuple(limited), calendars=tuple(calendars.values())
        )
    return old


def _points(duration: Duration) -> tuple[float, float, float]:
    return duration.optimistic, duration.likely, duration.pessimistic
