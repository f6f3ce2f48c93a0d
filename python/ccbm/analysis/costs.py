"""Simulating what a plan costs."""

from ccbm.engine import CostSimulation, Engine, Run
from ccbm.errors import InputError
from ccbm.methods.validation import cost_scenarios
from ccbm.model import Moment, Plan
from ccbm.model.money import NO_COSTS
from ccbm.model.plan import check_plan


def simulate_cost(
    plan: Plan, scenarios: int | None = None, seed: int | None = None, threads: int | None = None
) -> CostSimulation:
    """The cost and the end of each scenario of a plan.

    Parameters
    ----------
    scenarios, seed
        By default the plan's own, so that the scenarios are those that gave its date and its cost.

    Examples
    --------
    >>> import ccbm
    >>> fit = ccbm.Activity("fit", [ccbm.Mode((10, 14, 30), {"Joiners": 2}, cost=1000)])
    >>> plan = ccbm.train(ccbm.Project([fit], resources=[ccbm.Resource("Joiners", 2, rate=500)]))
    >>> costs = simulate_cost(plan)
    >>> costs.quantile(0.95), round(costs.probability(21_000, deadline=22), 1)
    (27000, 0.7)
    """
    check_plan(plan)
    engine = Engine.of(plan)
    if engine.data.prices is None:
        raise InputError(NO_COSTS, plan.project.file)
    count = cost_scenarios(plan.simulation.scenarios) if scenarios is None else scenarios
    return engine.costs(engine.policy_of(plan), count, Run(plan.seed if seed is None else seed, threads))


def cost_chances(plan: Plan, cost_limit: float, deadline: Moment | None) -> tuple[float, float]:
    """The chance of keeping within a cost, and of also meeting the deadline or else the plan's delivery."""
    costs = simulate_cost(plan)
    if deadline is None:
        both = costs.joint(cost_limit, plan.simulation.histogram.quantile(plan.beta))
    else:
        both = costs.probability(cost_limit, deadline)
    return costs.probability(cost_limit), both
