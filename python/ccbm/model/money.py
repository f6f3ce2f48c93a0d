"""Which of a project's figures are money, and which mitigations are bought or still open."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TypeVar

from ccbm import limits
from ccbm.errors import suggestion
from ccbm.model.fields import ProjectFields
from ccbm.model.numbers import is_amount
from ccbm.model.parts import Mode, Resource
from ccbm.model.risks import conditions, risks_in_force
from ccbm.model.team import Team

_MONEY = re.compile(r"\b(costs?|budgets?|price|spend|kosten|cout|coût|coste|costo|custo|money|capex)\b")

NO_COSTS = "the project has no costs; give its activities a cost, or its resources a rate"

AnyProject = TypeVar("AnyProject", bound=ProjectFields)


@dataclass(frozen=True, slots=True)
class Cost:
    """What a plan costs, on the scenarios that gave its date.

    Attributes
    ----------
    baseline
        If every activity takes its likely duration and no risk happens.
    mean, at_beta
        The average, and the least amount that is enough with probability beta.
    joint_probability
        The chance of both keeping the delivery and costing no more than `at_beta`.
    percentiles
        The 1st to the 99th.
    """

    baseline: float
    mean: float
    at_beta: float
    joint_probability: float
    percentiles: tuple[float, ...] = field(repr=False)

    @property
    def is_certain(self) -> bool:
        """Whether every scenario costs the same."""
        return self.percentiles[0] == self.percentiles[-1] == self.mean == self.at_beta


def is_money(name: str) -> bool:
    """Whether the name of a budget or a column says that it holds money."""
    return bool(_MONEY.search(name.casefold().replace("_", " ")))


def price_of(resource: Resource) -> float:
    """What one unit costs: for a working day if it is renewable, and else once."""
    if resource.rate is not None:
        return resource.rate
    return int(not resource.renewable and is_money(resource.name))


def cost_budget(project: ProjectFields) -> Resource | None:
    """The budget that pays for the modes' own costs and for mitigations: the first that is money."""
    return next(
        (r for r in project.resources if not r.renewable and r.rate in (None, 1) and price_of(r)), None
    )


def has_costs(project: ProjectFields) -> bool:
    """Whether anything in a project costs money, or can be mitigated."""
    if project.overhead or project.project_overheads:
        return True
    if any(any(risk.costs) or risk.mitigation for risk in project.risks):
        return True
    priced = {resource.name for resource in project.resources if price_of(resource)}
    team = Team(project.resources)
    return any(
        mode.cost
        or mode.daily_cost
        or (priced and any(not priced.isdisjoint(team.candidates(name)) for name in mode.demands))
        for activity in project.activities
        for mode in activity.modes
    )


def open_mitigations(project: ProjectFields) -> list[int]:
    """The positions of the risks whose mitigation can still be bought and would change something."""
    if not any(risk.mitigation for risk in project.risks):
        return []
    finished = {activity.id for activity in project.activities if activity.is_finished}
    switching = set(conditions(project).values())
    return [
        r
        for r, risk in enumerate(risks_in_force(project))
        if risk.mitigation
        and not risk.is_mitigated
        and (risk.status == "open" or (risk.status == "occurred" and risk.mitigation.impact))
        and (risk.name in switching or not (risk.activities and finished.issuperset(risk.activities)))
    ]


def with_bought(project: AnyProject, positions: Collection[int], bought: bool = True) -> AnyProject:
    """The project in which the mitigations of these risks are bought, or are not."""
    risks = tuple(
        replace(risk, mitigation=replace(risk.mitigation, bought=bought))
        if r in positions and risk.mitigation
        else risk
        for r, risk in enumerate(project.risks)
    )
    return project if risks == project.risks else replace(project, risks=risks)


def committed(project: ProjectFields) -> float:
    """The price of the mitigations that are bought."""
    return sum(risk.mitigation.cost for risk in project.risks if risk.mitigation and risk.is_mitigated)


def spending(project: ProjectFields, modes: Iterable[Mode]) -> dict[str, float]:
    """What these modes and the bought mitigations take from each budget."""
    spent, lump_sums = defaultdict[str, float](float), committed(project)
    for mode in modes:
        lump_sums += mode.cost
        for name, amount in mode.demands.items():
            spent[name] += amount
    if payer := cost_budget(project):
        spent[payer.name] += lump_sums
    return {r.name: spent[r.name] for r in project.resources if not r.renewable}


def affords_all(project: ProjectFields) -> bool:
    """Whether the budget pays for the dearest modes and every open mitigation together."""
    if (payer := cost_budget(project)) is None:
        return True
    dearest = (max(a.modes, key=lambda m: m.cost + m.demands.get(payer.name, 0)) for a in project.activities)
    mitigations = (project.risks[r].mitigation for r in open_mitigations(project))
    unbought = sum(mitigation.cost for mitigation in mitigations if mitigation)
    return spending(project, dearest)[payer.name] + unbought <= payer.capacity


def overhead_faults(project: ProjectFields) -> Iterator[str]:
    """The faults of its overhead, or of those of a portfolio's projects."""
    yield from amount_faults("the overhead", project.overhead)
    labels = {activity.project for activity in project.activities}
    for name, amount in project.project_overheads.items():
        yield from amount_faults(f'the overhead of "{name}"', amount)
        if name not in labels:
            yield f'the overhead of "{name}" is for no project{suggestion(name, labels)}; correct the name'


def amount_faults(what: str, value: object) -> Iterator[str]:
    """The fault of an amount of money, if it has one. None is no amount."""
    if value is not None and not (is_amount(value) and value <= limits.MONEY):  # type: ignore[operator]
        yield f"{what} {value!r} is not an amount from 0 to {limits.MONEY:g}; correct it"
