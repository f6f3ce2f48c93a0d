"""What every method returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ccbm.engine import Engine, Found, Goal, Policy, Run, Stream

_OWN_SCENARIOS = 1_000  # as the paper buffers a deterministic schedule


@dataclass(frozen=True)
class Proposal:
    """The phases of a method, each with its name. The last one's policy is the answer.

    If due dates have steered it, `unsteered` is the best policy that was found without them.
    """

    phases: Sequence[tuple[str, Found]]
    notes: Sequence[str] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    unsteered: Policy | None = None

    @property
    def found(self) -> Found:
        """The answer."""
        return self.phases[-1][1]


def measured(engine: Engine, goal: Goal, policy: Policy, run: Run) -> Found:
    """A policy that no search has scored, with its figure for this goal."""
    if goal.deterministic:
        return Found(policy, max(engine.baseline(policy).finishes), 1)
    return Found(
        policy, engine.simulate(policy, _OWN_SCENARIOS, run, Stream.METHOD).quantile_step(goal.beta), 1
    )
