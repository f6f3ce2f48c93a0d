"""Simulating a plan."""

from ccbm.engine import Engine, Run
from ccbm.model import Plan, Simulation
from ccbm.model.plan import check_plan


def simulate(plan: Plan, scenarios: int = 1_000_000, seed: int = 0, threads: int | None = None) -> Simulation:
    """Run a plan's policy on scenarios that no method has seen.

    Plans of one project that are simulated with the same `seed` meet the same luck.

    Examples
    --------
    >>> import ccbm
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))])]))
    >>> simulate(plan).quantile(0.5)
    5
    """
    check_plan(plan)
    engine = Engine.of(plan)
    return engine.simulate(engine.policy_of(plan), scenarios, Run(seed, threads))
