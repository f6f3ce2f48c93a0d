"""The paper's priority rule: LTRU for modes, GRD for the order, serial generation."""

from ccbm.engine import Engine, Goal, Policy, Run
from ccbm.methods.policies import better_of
from ccbm.methods.proposal import Proposal, measured


def propose(engine: Engine, goal: Goal, run: Run) -> Proposal:
    """The rule's schedule. It looks at likely durations only."""

    def ruled(goal: Goal) -> Proposal:
        return Proposal([("rule", measured(engine, goal, for_goal(engine.rule(), goal), run))])

    return better_of(engine, goal, run, ruled)


def for_goal(policy: Policy, goal: Goal) -> Policy:
    """A flow policy, or its order as a priority list if the goal asks for one."""
    return Policy(True, policy.modes, policy.order) if goal.priority else policy
