"""A project's costs, for each step and by position."""

from collections.abc import Callable, Sequence

from ccbm.engine.data import ActivityData, OfferData, PricesData, Shape
from ccbm.model import Duration, Mode, Project, money


def prices_of(
    project: Project, activities: Sequence[ActivityData], shape: Callable[[Duration, None], Shape]
) -> PricesData | None:
    """The prices of the modes that `activities` have, or None if nothing costs money."""
    if not money.has_costs(project):
        return None
    once = {r.name: money.price_of(r) for r in project.resources if not r.renewable}
    daily = {r.name: money.price_of(r) for r in project.resources if r.renewable}

    def price(mode: Mode, calendar: str | None) -> tuple[float, float]:
        own, rates = (
            sum(n * each.get(name, 0) for name, n in mode.demands.items()) for each in (once, daily)
        )
        a_day = rates if mode.daily_cost is None else mode.daily_cost
        return mode.cost + own, a_day / project.timeline.steps_a_day(calendar)

    offers = []
    for r in money.open_mitigations(project):
        risk = project.risks[r]
        assert risk.mitigation
        after = risk.mitigated
        offers.append(OfferData(r, risk.mitigation.cost, after.probability, shape(after.impact, None)))
    payer = money.purse(project)
    return PricesData(
        [
            price(activity.mode(mode.name), activity.calendar)
            for activity, data in zip(project.activities, activities, strict=True)
            for mode in data.modes
        ],
        [risk.cost for risk in project.risks],
        project.overhead / project.timeline.steps_a_day(None),
        money.committed(project),
        offers,
        list(once).index(payer.name) if payer else None,
    )
