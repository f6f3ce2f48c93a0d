"""The resources of a portfolio, from what each of its projects says of them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ccbm.errors import InputError
from ccbm.model.parts import UNLIMITED, Activity, Resource
from ccbm.model.portfolio.frame import key
from ccbm.model.source import Member
from ccbm.text import Finding

_AGREED = {"renewable": None, "periods": (), "workweek": None, "availability": 1}
"""The fields on which projects must agree, each with the value that says nothing."""


class _Use(NamedTuple):
    project: str
    resource: Resource
    is_stated: bool


class Pool:
    """One resource for each name, and notes on how conflicts were settled.

    The `given` capacities overrule those of the members.
    """

    def __init__(
        self, members: Mapping[str, Member], activities: Iterable[Activity], given: Mapping[str, float]
    ) -> None:
        self._given = {key(name): units for name, units in given.items()}
        self._uses: dict[str, list[_Use]] = {}
        for project, member in members.items():
            for resource in member.resources:
                use = _Use(project, resource, resource.name not in member.unstated)
                self._uses.setdefault(resource.name, []).append(use)
        self._needs: dict[str, float] = {}
        for activity in (a for a in activities if not a.progress and not a.is_milestone):
            for name, units in min(
                (m.demands for m in activity.modes), key=lambda d: sum(d.values())
            ).items():
                self._needs[name] = max(self._needs.get(name, 0), units)
        self.notes: list[str] = []

    @property
    def names(self) -> Collection[str]:
        """Those of all the members' resources."""
        return self._uses.keys()

    @property
    def shared(self) -> list[str]:
        """The names of the resources that several members have."""
        return [name for name, uses in self._uses.items() if len(uses) > 1]

    def is_stated(self, name: str) -> bool:
        """Whether anybody has given a resource its capacity."""
        return key(name) in self._given or any(use.is_stated for use in self._uses[name])

    def resource(self, name: str) -> Resource:
        """With all that any project says of it. Two that say different things are refused."""
        uses = self._uses[name]
        resources = [use.resource for use in uses]
        capacity = self._given[key(name)] if key(name) in self._given else self._capacity(name, uses)
        if len(rates := {r.rate for r in resources if r.rate is not None}) > 1:
            self.notes.append(Finding("portfolio.highest-rate", name=name))
        return replace(
            resources[0],
            capacity=capacity,
            rate=max(rates, default=None),
            leave=tuple(dict.fromkeys(period for r in resources for period in r.leave)),
            skills=[skill for r in resources for skill in r.skills],
            **{field: _agreed(field, uses) for field in _AGREED},
        )

    def _capacity(self, name: str, uses: Sequence[_Use]) -> float:
        """The smallest stated capacity that is enough for every activity. Budgets add up."""
        every, need = [use.resource.capacity for use in uses], self._needs.get(name, 0)
        limited = [use for use in uses if use.resource.is_limited]
        amounts = [f"{use.resource.capacity:.12g} in {use.project}" for use in limited]
        if not uses[0].resource.renewable:
            total = min(sum(every), UNLIMITED)
            if len(uses) > 1:
                self.notes.append(
                    Finding("portfolio.pooled-budgets", name=name, amounts=amounts, total=total)
                )
            return total
        enough = [use.resource.capacity for use in limited if use.is_stated and use.resource.capacity >= need]
        capacity = min(enough or [units for units in every if units >= need] or [max(every)])
        if len(set(every)) > 1:
            note = Finding("portfolio.capacities-differ", name=name, amounts=amounts, capacity=capacity)
            self.notes.append(note)
        return capacity


def _agreed(field: str, uses: Sequence[_Use]) -> Any:
    stated = {u.project: value for u in uses if (value := getattr(u.resource, field)) != _AGREED[field]}
    first = next(iter(stated), "")
    if other := next((project for project, value in stated.items() if value != stated[first]), None):
        what = "whether it is a budget" if field == "renewable" else f"its {field}"
        fault = f'"{first}" and "{other}" share the resource "{uses[0].resource.name}", and differ on {what}'
        raise InputError(f"{fault}; make them agree, state it in one only, or rename one")
    return stated.get(first, _AGREED[field])
