"""The paper's priority rule: LTRU for modes, GRD for the order, serial generation."""

from ccbm.engine import Engine, Goal, Policy, Run
from ccbm.methods.policies import better_of
from ccbm.methods.proposal import Proposal, measured


def propose(engine: Engine, goal: Goal, run: Run) -> Proposal:
    """The rule's schedule. It looks at likely durations only."""

    def ruled(goal: Goal) -> Proposal:
        policy = engine.rule()
        if goal.priority:  # which takes only the order
            policy = Policy(True, policy.modes, policy.order)
        return Proposal([("rule", measured(engine, goal, policy, run))])

    return better_of(engine, goal, run, ruled)
