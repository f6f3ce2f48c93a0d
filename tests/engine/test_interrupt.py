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
