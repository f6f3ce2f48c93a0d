"""The report's section on money."""

from typing import Any

from ccbm.analysis.costs import simulate_cost
from ccbm.analysis.purchases import purchases
from ccbm.engine import CostSimulation
from ccbm.model import Moment, Plan, money
from ccbm.report.charts.money import cost_chart
from ccbm.text.decisions import dearer_modes_table, mitigations_table
from ccbm.text.risks import joint_table
from ccbm.text.wording import Wording
from ccbm.text.words import amount, chance


def money_of(plan: Plan, wording: Wording, deadline: Moment | None) -> dict[str, Any] | None:
    """What the section shows, or None for a plan without a cost."""
    if plan.cost is None:
        return None
    bought = () if plan.status == "interrupted" else purchases(plan)
    tables = {"mitigations": mitigations_table(wording, bought), "modes": dearer_modes_table(wording, bought)}
    if plan.cost.is_certain:
        return tables
    costs = simulate_cost(plan)
    chances, joint = _chances(plan, costs, deadline), joint_table(plan, costs, wording)
    return {**tables, "chart": cost_chart(plan), "chances": chances, "joint": joint}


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
