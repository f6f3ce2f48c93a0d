"""Costs, cheapest plans, mitigations and crews against enumeration."""

from dataclasses import replace

import numpy as np
import pytest

import ccbm
from tests.money.brute_force import BETA, every_plan, of_plan, tiny

QUICK = {"threads": 1, "effort": 0.5}


@pytest.mark.parametrize("seed", range(3))
def test_the_cost_distribution_equals_enumeration(seed):
    """Own costs, rates, overhead, the cost of risks and the price of mitigations all count."""
    project = tiny(seed)
    pump = replace(project.risks[0], mitigation=replace(project.risks[0].mitigation, bought=seed > 0))
    plan = ccbm.evaluate(replace(project, risks=(pump, project.risks[1])), {"A": "fast"}, beta=BETA)
    exact, costs = of_plan(plan), ccbm.simulate_cost(plan)
    assert plan.cost.mean == costs.mean == pytest.approx(exact.mean, rel=2e-3)
    assert plan.cost.baseline == exact.costs[0]
    assert costs.quantile(1) == exact.costs.max()
    for limit in np.unique(exact.costs)[::8]:
        within = exact.costs <= limit
        assert costs.probability(limit) == pytest.approx(exact.chances[within].sum(), abs=0.003)
        both = exact.chances[within & (exact.ends <= plan.delivery)].sum()
        assert costs.probability(limit, plan.delivery) == pytest.approx(both, abs=0.003)
    below, upto = (
        exact.chances[test(exact.costs, plan.cost.at_beta)].sum() for test in (np.less, np.less_equal)
    )
    assert below - 0.002 < BETA < upto + 0.002
    assert plan.cost.joint_probability == costs.probability(plan.cost.at_beta, plan.delivery)


@pytest.mark.parametrize(("seed", "budget"), [(0, None), (1, None), (2, 2000), (3, 1500), (4, 2600)])
def test_the_earliest_plan_is_the_cheapest_of_its_date(seed, budget):
    """With a budget, the mitigations compete with the fast modes for it."""
    project = tiny(seed, budget)
    best = min((plan.delivery, plan.mean) for plan in every_plan(project))
    found = of_plan(ccbm.train(project, BETA, **QUICK))
    assert (found.delivery, found.mean) == pytest.approx(best, rel=1e-3)
    assert found.own <= (budget or np.inf)


@pytest.mark.parametrize(("seed", "budget"), [(5, None), (6, None), (7, 2500), (8, None)])
def test_the_cheapest_plan_for_a_deadline_equals_brute_force(seed, budget):
    project = tiny(seed, budget)
    plans = list(every_plan(project))
    deadline = min(plan.delivery for plan in plans) + 3
    found = of_plan(ccbm.train(project, BETA, objective="cost", deadline=deadline, **QUICK))
    assert found.share(deadline) >= BETA
    assert found.mean == pytest.approx(min(p.mean for p in plans if p.delivery <= deadline), rel=1e-3)


@pytest.mark.parametrize(("seed", "more"), [(9, 0), (10, 3), (11, 6)])
def test_the_crews_equal_brute_force(seed, more):
    """They are the least by the sum of their rates. With no more time, the date is that with no limits."""
    project = replace(tiny(seed), risks=())
    plans, rates = list(every_plan(project, within_limits=False)), [r.rate for r in project.resources]
    deadline = min(plan.delivery for plan in plans) + more
    found = ccbm.crews(project, BETA, deadline=deadline if more else None, threads=1)
    least = min(np.dot(plan.needs, rates) for plan in plans if plan.delivery <= deadline)
    assert np.dot([found.capacities.get(r.name, 0) for r in project.resources], rates) == least
    assert found.deadline == deadline >= of_plan(found.plan).delivery
