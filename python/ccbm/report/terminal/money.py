"""The chance of a cost limit, and what the mitigations win."""

from ccbm.analysis.costs import simulate_cost
from ccbm.analysis.purchases import purchases
from ccbm.model import Moment, Plan
from ccbm.model.wording import amount, chance, deadline_text, length
from ccbm.printing.plan import Fact


def cost_chances(plan: Plan, cost_limit: float, deadline: Moment | None) -> tuple[float, float]:
    """The chance of keeping within a cost, and of also meeting the deadline or else the plan's delivery."""
    costs = simulate_cost(plan)
    if deadline is None:
        return costs.probability(cost_limit), costs.joint(
            cost_limit, plan.simulation.quantile_step(plan.beta)
        )
    return costs.probability(cost_limit), costs.probability(cost_limit, deadline)


def cost_limit_fact(plan: Plan, cost_limit: float, deadline: Moment | None) -> Fact:
    """`cost_chances` in words."""
    alone, both = cost_chances(plan, cost_limit, deadline)
    when = deadline_text(
        (plan.delivery_date or plan.delivery) if deadline is None else deadline, plan.project.unit
    )
    text = f"the chance of costing at most {amount(cost_limit)} is {chance(alone)}"
    return "Cost limit", f"{text}, and of also delivering {when} it is {chance(both)}"


def mitigation_lines(plan: Plan) -> list[str]:
    """Each mitigation that was weighed, with the time that it wins for its price."""
    if plan.status == "interrupted" or not any(risk.mitigation for risk in plan.project.risks):
        return []
    lines = []
    for own in purchases(plan, modes=False):
        gain = length(own.gain, plan.project.unit) if own.gain > 0 else "no time"
        verdict = f"buy it; it wins {gain}" if own.bought else f"not bought; it would win {gain}"
        if own.bought and own.gain <= 0:
            verdict = "buy it; alone it moves no date, but it adds to the chance or saves cost"
        lines.append(f"{own.name} ({own.subject}), for {amount(own.price)}: {verdict}")
    return lines
