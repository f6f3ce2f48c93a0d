"""The resources of a schedule, with capacities that its own activities fit."""

from collections import Counter
from collections.abc import Mapping
from math import floor

from ccbm.formats.schedule.parts import Schedule
from ccbm.model import Resource

_PARTS = 10_000  # of a unit: demands are rounded down to it, so that three thirds fit in one


def demand(units: float) -> float:
    """A demand as the engine can hold it."""
    return floor(units * _PARTS + 1e-6) / _PARTS


def resources_of(schedule: Schedule, given: Mapping[str, float]) -> dict[str, Resource]:
    """The resources in use, by their keys. `given` capacities overrule the file's."""
    largest: dict[str, float] = {}
    for task in schedule.tasks:
        for key, units in task.demands.items():
            needed = demand(units) if task.left and not task.actual_finish else 0
            largest[key] = max(largest.get(key, 0), needed)
    names = _names(schedule, [key for key in schedule.crews if key in largest])
    folded = {name.casefold(): units for name, units in given.items()}
    stated = {key: given.get(name, folded.get(name.casefold())) for key, name in names.items()}
    chosen = {key: units for key, units in stated.items() if units is not None}
    resources = {}
    for key, name in names.items():
        capacity = chosen.get(key, schedule.crews[key].capacity)
        if key not in chosen and not capacity:
            capacity = largest[key] or 1
            sentence = "Resources with no limit in the file get their largest single demand (set --capacity)"
            schedule.note(sentence, f"{name} {capacity:g}")
        elif key not in chosen and capacity and capacity < largest[key]:
            sentence = "Limits below what a single activity needs are raised to that (set --capacity)"
            schedule.note(sentence, f"{name} from {capacity:g} to {largest[key]:g}")
            capacity = largest[key]
        resources[key] = Resource(name, capacity or 0)
    return resources


def _names(schedule: Schedule, keys: list[str]) -> dict[str, str]:
    crews = schedule.crews
    names = {key: crews[key].name or crews[key].code or f"Resource {key}" for key in keys}
    for mark in (lambda key: crews[key].code or key, str):
        uses = Counter(names.values())
        names = {key: f"{name} ({mark(key)})" if uses[name] > 1 else name for key, name in names.items()}
    return names
