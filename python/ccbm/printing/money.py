"""What a plan costs, in words."""

from ccbm.model import Plan, money
from ccbm.model.wording import abridged, amount, chance, confidence


def cost_text(plan: Plan) -> str:
    """The cost of a plan that has one, in a line."""
    cost = plan.cost
    assert cost
    if cost.is_certain:
        return amount(cost.mean)
    sure = "in the worst case" if plan.beta == 1 else f"with {confidence(plan.beta)} confidence"
    return (
        f"at most {amount(cost.at_beta)} {sure}; {amount(cost.mean)} on average, "
        f"and {amount(cost.baseline)} in the baseline"
    )


def money_facts(plan: Plan) -> list[tuple[str, str]]:
    """The cost, the chance of keeping both it and the date, and what is bought."""
    if (cost := plan.cost) is None:
        return []
    found = [("Cost", cost_text(plan))]
    if not cost.is_certain and plan.beta < 1:
        both = f"the chance of keeping both is {chance(cost.joint_probability)}"
        left_out = "; the allowance adds no cost" * bool(plan.allowance)
        found.append(("Date and cost", both + left_out))
    if plan.objective == "cost":
        found.append(("Objective", "the least mean cost that was found to meet the deadline"))
    if plan.mitigations:
        found.append(
            (
                "Mitigations",
                f"{abridged(list(plan.mitigations))}, for {amount(money.committed(plan.project))}",
            )
        )
    return found
