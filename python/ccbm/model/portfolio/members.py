"""Taking one project out of a portfolio, and putting it back once it has been updated."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from ccbm.model.ids import register_for
from ccbm.model.parts import Resource
from ccbm.model.portfolio.combining import activities_at
from ccbm.model.portfolio.pooling import Pool
from ccbm.model.project import Project
from ccbm.model.source import Member, Source


def owners(whole: Project) -> dict[str, str]:
    """By id, the name of the project from whose file an activity comes."""
    labels = dict.fromkeys(activity.project for activity in whole.activities)
    names = (*labels, *(whole.source or Source()).prefixes)  # Work that no file has goes by its label.
    return {id: name for name in names for id in _work_of(whole, name)}


def _work_of(whole: Project, name: str) -> list[str]:
    source = whole.source or Source()
    if prefix := source.prefixes.get(name):
        return [id for id in whole.index if id.startswith(prefix)]
    labels = source.members[name].labels if name in source.members else (name,)
    return [activity.id for activity in whole.activities if activity.project in labels]


def start_step(whole: Project, label: str) -> int:
    """When one project starts: as its file says, or else when its first work may begin."""
    members = (whole.source or Source()).members.values()
    if member := next((member for member in members if label in member.labels), None):
        return max(whole.timeline.steps(member.start or 0), 0)
    work = {activity.id: activity for activity in whole.activities if activity.project == label}
    led = {k.successor for k in whole.links if k.predecessor in work and k.type[1] == "S"}
    starts = (
        a.earliest_start or (a.progress and a.progress.start) or 0 for a in work.values() if a.id not in led
    )
    return max(min(map(whole.timeline.steps, starts)), 0)


def member_project(whole: Project, name: str, update: Project | None = None) -> Project:
    """One project, with what its own file said of the resources. It has the format of its `update`."""
    source, member = whole.source or Source(), _members(whole).get(name, Member())
    ids = {id: id for id in _work_of(whole, name)}
    activities, stated = tuple(map(whole.activity, ids)), {r.name: r for r in member.resources}

    def as_stated(shared: Resource) -> Resource:
        """Its work may rely on more units or skills than its file has."""
        resource = stated.get(shared.name, shared)
        capacity = max(resource.capacity, shared.capacity if shared.renewable else 0)
        return replace(resource, capacity=capacity, skills=shared.skills)

    format = update.source.format if update and update.source else source.format
    return replace(
        whole,
        activities=activities,
        links=tuple(k for k in whole.links if k.predecessor in ids and k.successor in ids),
        resources=tuple(map(as_stated, whole.resources)),
        source=replace(source, format=format, unset_limits=member.unset_limits),
        **register_for(whole, activities, ids),
    )


def recombined(
    whole: Project, parts: Mapping[str, Project], updates: Mapping[str, Project]
) -> tuple[Project, list[str]]:
    """The portfolio with `parts` in place of its projects of those names, and notes on new conflicts.

    Each part is a `member_project` that has been joined with its update.
    """
    source, owner, members = whole.source or Source(), owners(whole), _members(whole)
    activities = [activity for activity in whole.activities if owner.get(activity.id) not in parts]
    guessed = [id for id in source.guessed if owner.get(id) not in parts]
    given = dict(source.given)
    for name, part in parts.items():
        members[name] = _updated_member(whole, name, part, updates[name])
        activities += activities_at(part, whole.status_date)
        guessed += part.source.guessed if part.source else ()
        given |= part.source.given if part.source else {}
    labels = list(dict.fromkeys(a.project for a in (*whole.activities, *activities)))
    activities.sort(key=lambda activity: labels.index(activity.project))
    ids = {activity.id: activity.id for activity in activities}
    # A link between two projects stays, since neither's file can have it.
    links = [
        k
        for k in whole.links
        if {k.predecessor, k.successor} <= ids.keys()
        and not owner.get(k.predecessor) == owner.get(k.successor) in parts
    ]
    register: dict[str, Any] = register_for(whole, activities, ids)
    for field in ("risks", "common_causes", "weather"):
        kept = [x for x in register[field] if not x.name.startswith(tuple(f"{name}: " for name in parts))]
        new = (x for name, p in parts.items() for x in getattr(p, field) if x.name.startswith(f"{name}: "))
        register[field] = (*kept, *new)
    for update in updates.values():
        register["project_overheads"] |= update.project_overheads
    if not source.members:  # An earlier version did not keep who had brought how much of a budget.
        budgets = {resource.name: resource.capacity for resource in whole.resources if not resource.renewable}
        given["capacities"] = budgets | given.get("capacities", {})
    resources, notes = _pooled_again(whole, Pool(members, activities, given.get("capacities", {})))
    calendars = {c.name: c for project in (whole, *parts.values()) for c in project.calendars}
    logics = (p.retained_logic for p in parts.values() if any(a.progress for a in p.activities))
    whole = replace(
        whole,
        activities=tuple(activities),
        links=(*links, *(link for part in parts.values() for link in part.links)),
        resources=resources,
        calendars=tuple(calendars.values()),
        retained_logic=whole.retained_logic or any(logics),
        time_step=None,
        source=replace(source, members=members, guessed=tuple(guessed), given=given),
        **register,
    )
    return whole, notes


def _members(whole: Project) -> dict[str, Member]:
    """Of a portfolio that an earlier version saved, each project is taken to agree with what it uses."""
    source = whole.source or Source()
    if source.members:
        return dict(source.members)
    used: dict[str, dict[str, Resource]] = {}
    for id, name in owners(whole).items():
        demands = (demand for mode in whole.activity(id).modes for demand in mode.demands)
        people = (person for demand in demands for person in whole.team.candidates(demand))
        used.setdefault(name, {}).update((person, whole.team.resources[person]) for person in people)
    return {name: Member((name,), tuple(found.values()), source.unstated) for name, found in used.items()}


def _updated_member(whole: Project, name: str, part: Project, update: Project) -> Member:
    """What a project now says: what its update does, and for the rest what it said before."""
    assert part.source and update.source
    old, new = _members(whole).get(name, Member()), update.source.members[name]
    earlier, latest = ({r.name: r for r in member.resources} for member in (old, new))
    stated = latest.keys() - {*new.unstated, *part.source.unset_limits}
    resources = []
    for resource in (r for r in part.resources if r.name in earlier or r.name in latest):
        shared = whole.team.resources.get(resource.name)
        if resource.name in earlier.keys() - stated and shared and resource.capacity == shared.capacity:
            resource = replace(resource, capacity=earlier[resource.name].capacity)
        resources.append(resource)
    stated |= earlier.keys() - set(old.unstated)
    unstated = tuple(resource.name for resource in resources if resource.name not in stated)
    return replace(new, resources=tuple(resources), unstated=unstated, unset_limits=part.source.unset_limits)


def _pooled_again(whole: Project, pool: Pool) -> tuple[tuple[Resource, ...], list[str]]:
    """Only what the files have changed is taken, so that all other news of a resource stays."""
    given = (whole.source or Source()).given.get("capacities", {})
    earlier = Pool(_members(whole), whole.activities, given)
    resources = {resource.name: resource for resource in whole.resources}
    for name in pool.names:
        new = pool.resource(name)
        now = resources.get(name, new)
        old = earlier.resource(name) if name in earlier.names else now
        changed = (f.name for f in fields(new) if getattr(new, f.name) != getattr(old, f.name))
        resources[name] = replace(now, **{field: getattr(new, field) for field in changed})
    return tuple(resources.values()), [note for note in pool.notes if note not in earlier.notes]
