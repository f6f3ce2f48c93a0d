"""A project's costs, for each step and by position."""

from collections.abc import Iterable

from ccbm.engine.data import OfferData, PricesData
from ccbm.engine.uncertainty import impact_of
from ccbm.model import Mode, Project, Resource, money
from ccbm.model.risks import risks_in_force
from ccbm.model.upkeep import upkeep_ends


def daily_rate(resource: Resource) -> float:
    """What a unit costs for a working day. Someone who works part time is paid for that part of it."""
    return money.price_of(resource) * resource.best_availability


def prices_of(project: Project, modes: Iterable[Iterable[Mode]]) -> PricesData | None:
    """The prices of these modes of each activity, or None if nothing costs money."""
    if not money.has_costs(project):
        return None
    once = {r.name: money.price_of(r) for r in project.resources if not r.renewable}
    daily = {r.name: daily_rate(r) for r in project.resources if r.renewable}

    def price(mode: Mode, calendar: str | None) -> tuple[float, float]:
        own, rates = (
            sum(n * each.get(name, 0) for name, n in mode.demands.items()) for each in (once, daily)
        )
        a_day = rates if mode.daily_cost is None else mode.daily_cost
        return mode.cost + own, a_day / project.timeline.steps_a_day(calendar)

    offers, risks, index = [], risks_in_force(project), project.index
    for r in money.open_mitigations(project):
        mitigation, after = risks[r].mitigation, risks[r].mitigated.effective
        assert mitigation
        offers.append(OfferData(r, mitigation.cost, after.probability, impact_of(after, project)))
    payer = money.cost_budget(project)
    return PricesData(
        [
            price(mode, activity.calendar)
            for activity, own in zip(project.activities, modes, strict=True)
            for mode in own
        ],
        [risk.costs for risk in project.risks],
        project.overhead / project.timeline.steps_a_day(None),
        money.committed(project),
        offers,
        list(once).index(payer.name) if payer else None,
        [(index[id], [index[end] for end in ends]) for id, ends in upkeep_ends(project).items()],
    )
