"""The report's section on money."""

from dataclasses import dataclass

from ccbm.analysis.costs import simulate_cost
from ccbm.analysis.purchases import purchases
from ccbm.engine import CostSimulation
from ccbm.model import Moment, Plan, money
from ccbm.report.charts.axis import round_up
from ccbm.report.charts.money import scatter_of
from ccbm.report.html.charts import Axis, Scale, time_axis
from ccbm.text.decisions import dearer_modes_table, mitigations_table
from ccbm.text.page import Table
from ccbm.text.risks import joint_table
from ccbm.text.wording import Wording
from ccbm.text.words import amount, chance, confidence

_PERCENTS = (10, 50, 80, 90, 95, 99)


@dataclass(frozen=True)
class Cloud:
    """The end against the cost. Places are percent of the plot, and `kept` and `missed` are SVG paths."""

    axis: Axis
    levels: list[tuple[float, str]]
    kept: str
    missed: str
    date: float
    cost: float


@dataclass(frozen=True)
class Money:
    """What the section shows. `chances` are sentences."""

    cloud: Cloud | None
    percentiles: list[tuple[str, str]]
    chances: list[str]
    mitigations: Table
    modes: Table
    joint: Table | None = None


def money_of(plan: Plan, wording: Wording, deadline: Moment | None) -> Money | None:
    """None for a plan without a cost."""
    if (cost := plan.cost) is None:
        return None
    bought = () if plan.status == "interrupted" else purchases(plan)
    mitigations, modes = mitigations_table(wording, bought), dearer_modes_table(wording, bought)
    if cost.is_certain:
        return Money(None, [], [], mitigations, modes)
    percentiles = [(confidence(p / 100), amount(cost.percentiles[p - 1])) for p in _PERCENTS]
    costs = simulate_cost(plan)
    chances, joint = _chances(plan, costs, deadline), joint_table(plan, costs, wording)
    return Money(_cloud(plan), percentiles, chances, mitigations, modes, joint)


def _chances(plan: Plan, costs: CostSimulation, deadline: Moment | None) -> list[str]:
    assert plan.cost
    limit, budget = plan.cost.at_beta, money.cost_budget(plan.project)
    found = [
        f"The chance of keeping both the date and {amount(limit)} is {chance(plan.cost.joint_probability)}."
    ]
    if deadline is not None:
        both = costs.probability(limit, deadline)
        found.append(f"For the deadline and that amount, it is {chance(both)}.")
    if budget and budget.is_limited:
        both = costs.joint(budget.capacity, plan.simulation.histogram.quantile(plan.beta))
        found.append(
            f"The budget of {amount(budget.capacity)} limits only the modes and the mitigations. "
            f"The chance of keeping the date with the whole cost within it is {chance(both)}."
        )
    if plan.allowance:
        found.append("The allowance lengthens the work, so it also raises all that is paid for by the day.")
    return found


def _cloud(plan: Plan) -> Cloud:
    assert plan.cost
    scatter = scatter_of(plan)
    across, up = Scale(*scatter.ends), Scale(*scatter.costs)
    gap = round_up((up.high - up.low) / 5)
    marks = (gap * n for n in range(int(up.low // gap) + 1, int(up.high // gap) + 1))

    def path(points: list[tuple[float, float]]) -> str:
        return "".join(f"M{across.at(end):.1f} {100 - up.at(cost):.1f}h0" for end, cost in points)

    return Cloud(
        time_axis(plan, across, across, 8, finish=True),
        [(up.at(mark), amount(mark)) for mark in marks],
        path(scatter.kept),
        path(scatter.missed),
        across.at(plan.delivery),
        up.at(plan.cost.at_beta),
    )
