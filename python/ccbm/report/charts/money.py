"""The chart of the end against the cost."""

from ccbm.analysis.costs import simulate_cost
from ccbm.model import Plan
from ccbm.report.charts.axis import Axis, TimeAxis, around
from ccbm.report.charts.chart import CRITICAL, PROMISE, Chart, Look, Series
from ccbm.text.words import amount, chance

TITLE = "The end against the cost"
_POINTS = 600


def cost_chart(plan: Plan) -> Chart:
    """The first scenarios of a plan that has a cost, with lines at its date and at its cost at beta."""
    assert plan.cost
    points, date, limit = simulate_cost(plan, _POINTS).points(_POINTS), plan.delivery, plan.cost.at_beta
    ends, costs = (around(values, 0.04) for values in zip(*points, (date, limit), strict=True))
    kept = [(end, cost) for end, cost in points if end <= date and cost <= limit]
    missed = [(end, cost) for end, cost in points if end > date or cost > limit]
    label = f"Keeps both the date and {amount(limit)}: {chance(plan.cost.joint_probability)}"
    series = [
        Series(Look("circle", CRITICAL, 5, 0.45), kept, label),
        Series(Look("square", PROMISE, 5, 0.45), missed, "Passes either line"),
        Series(Look("solid", PROMISE, 2), [(date, cost) for cost in costs]),
        Series(Look("solid", PROMISE, 2), [(end, limit) for end in ends]),
    ]
    return Chart(TITLE, TimeAxis(*ends, project=plan.project), Axis(*costs, "Cost", amount), series)
