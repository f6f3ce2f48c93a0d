"""The resources of an update, with what the plan knew of them and the file does not say."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ccbm.errors import InputError
from ccbm.formats.progress.activities import OF_PEOPLE, is_same, is_table, stated_by
from ccbm.model import Activity, Project, Resource, Source
from ccbm.text import Answer, Finding


def still_unset(known: Project, update: Project) -> dict[str, float]:
    """A limit that nobody set does not come into force when the work that exceeded it is done or gone."""
    if not (known.source and update.source and update.source.is_schedule):
        return {}
    limits = {resource.name: resource.capacity for resource in update.resources}
    defaults = {name: limit for name, limit in known.source.unset_limits.items() if limit is not None}
    return {name: limit for name, limit in defaults.items() if is_same(limits.get(name, limit), limit)}


def joined_resources(
    known: Project, update: Project, activities: Iterable[Activity]
) -> tuple[tuple[Resource, ...], list[str]]:
    """The update's capacities where it states them, and a note on those that `activities` have raised."""
    was, source = known.source or Source(), update.source or Source()
    given, was_given = source.given.get("capacities", {}), was.given.get("capacities", {})
    newly_given = {name for name, units in given.items() if was_given.get(name) != units}
    unstated = {*source.unstated, *still_unset(known, update)} - newly_given
    resources = {resource.name: resource for resource in known.resources}
    for new in update.resources:
        if new.name in resources:
            resources[new.name] = _joined(resources[new.name], new, update, new.name not in unstated)
        elif new.name not in known.team.skills or "skills" in stated_by(update):
            resources[new.name] = new
    raised = {}
    for activity in (a for a in activities if not (a.progress or a.is_milestone)):
        for name, units in _shortage(activity, resources).items():
            if is_table(update) and name not in was.unstated:
                answer = Answer({"capacities": {name: units}}, "if there are so many now")
                question = Finding(
                    "progress.above-capacity", id=activity.id, units=units, name=name, answers=[answer]
                )
                raise InputError(question, update.file)
            resources[name] = replace(resources[name], capacity=units)
            raised[name] = f"{name} to {units:g}"
    notes: list[str] = [Finding("progress.raised-capacities", capacities=raised.values())] if raised else []
    return tuple(resources.values()), notes


def _joined(old: Resource, new: Resource, update: Project, has_capacity: bool) -> Resource:
    """What the update does not say of someone stays as it was."""
    rate, stated = old.rate if new.rate is None else new.rate, stated_by(update)
    if not has_capacity:
        return replace(old, rate=rate, leave=new.leave if "leave" in stated else old.leave)
    kept = {key: getattr(old, key) for key in OF_PEOPLE if key not in stated}
    return replace(new, rate=rate, **kept)


def _shortage(activity: Activity, resources: Mapping[str, Resource]) -> dict[str, float]:
    """The demands that exceed a capacity, in the mode in which that is least."""

    def is_short(name: str, units: float) -> bool:
        return name in resources and resources[name].renewable and units > resources[name].capacity

    excess = ({k: n for k, n in mode.demands.items() if is_short(k, n)} for mode in activity.modes)
    return min(excess, key=lambda demands: sum(demands.values()))
