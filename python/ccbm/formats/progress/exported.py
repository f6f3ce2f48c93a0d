"""An update that began as a team's export, in the plan's terms wherever it still is as it was written.

An export names the chosen people, gives their work a calendar without their days off, pins work that waits
for them, and has each absence as days in a calendar. None of that is news.
"""

from dataclasses import replace
from itertools import groupby

from ccbm.formats.progress.activities import is_same
from ccbm.formats.schedule.people import calendar_of
from ccbm.model import Activity, Calendar, Plan, Project, Resource
from ccbm.model.past import People
from ccbm.model.supply import availability_of, level_at, supply_of
from ccbm.model.team import Team


def with_part_time(update: Project, known: Project) -> Project:
    """Without ccbm's own fields, an export has part time as a smaller limit and longer durations."""
    limits = {r.name: r.capacity for r in update.resources}
    part_time = (r for r in known.resources if r.availability < 1 and r.name in limits)
    shares = {
        r.name: r.availability for r in part_time if is_same(limits[r.name], r.capacity * r.availability)
    }
    if not (shares and update.source and update.source.stored) or update.source.is_team:
        return update

    def heads(name: str, units: float) -> float:
        return round(units / shares[name], 3) if name in shares else units

    def activity(new: Activity) -> Activity:
        demands = new.modes[0].demands
        pace = min((shares.get(name, 1) for name in demands), default=1)
        return new.at_pace(1 / pace, {name: heads(name, units) for name, units in demands.items()})

    def resource(new: Resource) -> Resource:
        periods = [replace(p, units=p.units and heads(new.name, p.units)) for p in new.periods]
        return replace(new, capacity=heads(new.name, new.capacity), periods=periods)

    activities, resources = map(activity, update.activities), map(resource, update.resources)
    return replace(update, activities=tuple(activities), resources=tuple(resources))


def without_the_exports_changes(project: Project, known: Project, plan: Plan) -> Project:
    """`project` is what an update has made of `known`."""
    planned = plan.project
    if not (planned.has_people and planned.start):
        return project

    from ccbm.formats.mspdi.layout import constraint_of
    from ccbm.formats.schedule.network import Network

    network = Network(plan, planned, adds_calendars=True)

    def activity(new: Activity) -> Activity:
        if new.id not in network.items:
            return new
        item, old = network.items[new.id], planned.activity(new.id)
        if new.calendar != old.calendar and _calendar(new, project).works_like(item.calendar):
            new = replace(new, calendar=old.calendar)
        _, written = constraint_of(item, network) or (0, None)
        for key in ("earliest_start", "earliest_finish"):
            if written and getattr(new, key) == written:
                new = replace(new, **{key: getattr(old, key)})
        return _with_choices(new, old, project.team, plan.activity(new.id).resources)

    activities = tuple(map(activity, project.activities))
    was = known.team.resources
    resources = tuple(_as_known(r, was.get(r.name, r), project) for r in project.resources)
    calendars = {c.name: c for c in (*planned.calendars, *project.calendars)}
    used = {a.calendar for a in activities} | {k.calendar for k in project.links}
    used.update(c.name for c in known.calendars)
    kept = tuple(c for name, c in calendars.items() if name in used and name != project.calendar.name)
    return replace(project, activities=activities, resources=resources, calendars=kept)


def _with_choices(new: Activity, old: Activity, team: Team, chosen: People) -> Activity:
    """With the demands that were planned, if it names just those who were chosen for them."""
    if not len(old.modes) == len(new.modes) == 1:
        return new
    (stated,), (mode,) = old.modes, new.modes
    people = team.named(mode.demands)
    if people.keys() != chosen.keys() or mode.is_effort != stated.is_effort:
        return new
    if not all(is_same(people[name], units) for name, units in team.in_full(stated, chosen).items()):
        return new
    return replace(new, modes=[replace(mode, demands=stated.demands, max_people=stated.max_people)])


def _calendar(activity: Activity, project: Project) -> Calendar:
    return next((c for c in project.calendars if c.name == activity.calendar), project.calendar)


def _as_known(new: Resource, old: Resource, project: Project) -> Resource:
    """With the times of `old`, if they give the same calendar and the same limits."""

    def as_written(resource: Resource) -> object:
        timeline, calendar = project.timeline, calendar_of(resource, project)
        there = replace(resource, leave=[leave for leave in resource.leave if leave.units is not None])
        supply, shares = supply_of(there, timeline), availability_of(there, timeline)
        steps = sorted({step for step, _ in (*supply, *shares)})
        levels = ((step, level_at(supply, step), round(level_at(shares, step), 4)) for step in steps)
        limits = [next(run)[:1] + key for key, run in groupby(levels, lambda at: at[1:] if at[1] else ())]
        return calendar.week, calendar.exceptions, limits

    if new == old or not new.renewable or as_written(new) != as_written(old):
        return new
    return replace(old, rate=new.rate)
