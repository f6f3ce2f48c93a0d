"""What every method returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ccbm.engine import Engine, Found, Freedom, Goal, Policy, Run, Stream

_OWN_SCENARIOS = 1_000  # as the paper buffers a deterministic schedule


class Carried(NamedTuple):
    """An earlier plan's decisions in the project as it now is, for a search to start from.

    The engine has its people. `bought` names the risks whose mitigations it buys. With `freedoms`, people
    know the plan, and the search keeps to it.
    """

    engine: Engine
    policy: Policy
    freedoms: Sequence[Freedom]
    bought: Sequence[str]


@dataclass(frozen=True)
class Proposal:
    """The phases of a method, each with its name. The last one's policy is the answer.

    `overloaded` names the resources whose limits it does not keep.
    A method that chooses people or mitigations gives the `engine` of its choice, which that policy is for.
    `due_cost` is the steps by which keeping the due dates delays the date, if they steered it.
    """

    phases: Sequence[tuple[str, Found]]
    notes: Sequence[str] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    overloaded: Sequence[str] = ()
    engine: Engine | None = None
    due_cost: float | None = None

    @property
    def found(self) -> Found:
        """The answer."""
        return self.phases[-1][1]


def measured(engine: Engine, goal: Goal, policy: Policy, run: Run) -> Found:
    """A policy that no search has scored, with its figure for this goal."""
    if goal.deterministic:
        return Found(policy, max(engine.baseline(policy).finishes), 1)
    return Found(
        policy, engine.simulate(policy, _OWN_SCENARIOS, run, Stream.METHOD).histogram.quantile(goal.beta), 1
    )
