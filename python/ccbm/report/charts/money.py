"""The end against the cost, and the cost curve, as the report and the figures show them."""

from typing import NamedTuple

from ccbm.analysis.costs import simulate_cost
from ccbm.model import Plan

_POINTS = 600


class Scatter(NamedTuple):
    """The (end, cost) of some scenarios that keep both the date and the cost at beta, and of the others."""

    kept: list[tuple[float, float]]
    missed: list[tuple[float, float]]
    ends: tuple[float, float]
    costs: tuple[float, float]


def scatter_of(plan: Plan) -> Scatter:
    """The first scenarios of a plan that has a cost, with ranges that hold them and the promise."""
    assert plan.cost
    points, date, limit = simulate_cost(plan, _POINTS).points(_POINTS), plan.delivery, plan.cost.at_beta
    ends, costs = zip(*points, (date, limit), strict=True)
    kept = [(end, cost) for end, cost in points if end <= date and cost <= limit]
    missed = [(end, cost) for end, cost in points if end > date or cost > limit]
    return Scatter(kept, missed, _padded(min(ends), max(ends)), _padded(min(costs), max(costs)))


def _padded(low: float, high: float) -> tuple[float, float]:
    room = (high - low) * 0.04 or abs(high) * 0.04 or 1
    return max(low - room, 0), high + room
