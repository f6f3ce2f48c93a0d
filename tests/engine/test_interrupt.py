"""What Ctrl-C does to the simulation that dates a plan."""

import ccbm
from ccbm import limits
from ccbm.engine import Engine, Run
from tests.support import radar


def test_it_stops_early_with_enough_scenarios_and_their_own_figures():
    """The scenarios that are left are the first of the stream, as if fewer had been asked for."""
    plan, run = ccbm.evaluate(radar()), Run()
    engine, run.interrupted = Engine.of(plan), True
    ends = engine.outcomes(policy := engine.policy_of(plan), limits.SCENARIOS, run, fewest=10_000).end
    assert 10_000 <= ends.scenarios < limits.SCENARIOS
    assert ends == engine.outcomes(policy, ends.scenarios, Run()).end


def test_one_pass_gives_the_dates_and_the_costs_also_when_it_is_stopped():
    work = [
        ccbm.Activity(id, [ccbm.Mode((2, 4, 9), {"Crew": 1})], due=12 if id == "B" else None) for id in "ABC"
    ]
    plan = ccbm.train(ccbm.Project(work, resources=[ccbm.Resource("Crew", 1, rate=100)]))
    engine, run = Engine.of(plan), Run()
    run.interrupted = True
    both = engine.outcomes(
        policy := engine.policy_of(plan), limits.COST_SCENARIOS, run, fewest=10_000, with_costs=True
    )
    count = both.end.scenarios
    assert 10_000 <= count < limits.COST_SCENARIOS
    assert both._replace(costs=None) == engine.outcomes(policy, count, Run())
    assert both.costs.summary(0.95, 20) == engine.costs(policy, count, Run()).summary(0.95, 20)
