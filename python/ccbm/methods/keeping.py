"""Dates that a search for something else must keep, such as a lower cost or smaller crews."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

from ccbm.engine import Engine, Goal, Policy, Run, Stream
from ccbm.model import Moment, Plan, Simulation

_MARGIN = 2.5  # standard errors, by which a date must be safe to hold on the fresh scenarios too
_SPENT = 0.75  # of the chance that a plan has to spare, where that is less than the margin


@dataclass(frozen=True)
class Kept:
    """One date. `target` is a position in the engine's targets, or None for the end."""

    target: int | None
    step: int
    share: float


class Dates:
    """The dates that a policy keeps, and the test of whether another keeps them too.

    They are the end's and, where they steer the goal, the due dates and the projects' dates. A due date
    that the policy misses stands for the date that it reaches. With a `deadline`, in steps, the end and
    the projects have only that to keep. `scenarios` is the number of fresh ones, and `tried`, if it is
    given, the smaller number of others on which policies are tested.
    """

    def __init__(
        self,
        engine: Engine,
        policy: Policy,
        goal: Goal,
        run: Run,
        scenarios: int,
        deadline: int | None,
        tried: int | None = None,
    ) -> None:
        self._beta, self._run, self._fresh = goal.beta, run, scenarios
        self._tried = min(tried or scenarios, scenarios)
        targets = engine.data.targets if engine.is_steered(goal) else ()
        dues = {t: own.due for t, own in enumerate(targets) if own.due is not None and not goal.ignore_due}
        projects = [t for t, own in enumerate(targets) if own.is_project and deadline is None]
        self._targets: list[int | None] = [None, *dues, *projects]
        least = [deadline or 0, *dues.values(), *(0 for _ in projects)]
        margin = _MARGIN * sqrt(goal.beta * (1 - goal.beta) * (1 / scenarios + 1 / self._tried))
        self.first = self.ends(engine, policy)
        self.kept = []
        for target, due, fresh, other in zip(
            self._targets, least, self.ends(engine, policy, Stream.FRESH), self.first, strict=True
        ):
            step = max(due, fresh.quantile_step(goal.beta))
            spare = _SPENT * (fresh.share_by(step) - goal.beta)
            self.kept.append(Kept(target, step, min(goal.beta + margin, other.share_by(step) - spare)))

    def ends(self, engine: Engine, policy: Policy, stream: Stream = Stream.OTHER) -> list[Simulation]:
        """What a policy gives for each of the dates."""
        scenarios = self._fresh if stream == Stream.FRESH else self._tried
        if len(self._targets) == 1:
            return [engine.simulate(policy, scenarios, self._run, stream)]
        found = engine.outcomes(policy, scenarios, self._run, stream)
        return [found.end if target is None else found.targets[target] for target in self._targets]

    def are_kept(self, ends: Sequence[Simulation]) -> bool:
        """Whether these `ends` keep every date, with the margin."""
        if self._beta == 1:
            return self._are_met(ends)
        return all(own.share_by(kept.step) >= kept.share for own, kept in zip(ends, self.kept, strict=True))

    def hold_afresh(self, engine: Engine, policy: Policy) -> bool:
        """Whether a policy keeps every date at beta on the scenarios that will date its plan."""
        return self._are_met(self.ends(engine, policy, Stream.FRESH))

    def lost(self, before: Sequence[Simulation], after: Sequence[Simulation]) -> float:
        """The most chance that any date has lost from one policy's ends to another's."""
        rows = zip(before, after, self.kept, strict=True)
        return max(old.share_by(kept.step) - new.share_by(kept.step) for old, new, kept in rows)

    def _are_met(self, ends: Sequence[Simulation]) -> bool:
        return all(own.meets(k.step, self._beta) for own, k in zip(ends, self.kept, strict=True))


def meets(plan: Plan, deadline: Moment) -> bool:
    """Whether a plan's delivery is no later than a deadline."""
    ends = plan.simulation
    is_by = ends.meets(plan.project.timeline.last_step(deadline), plan.beta)
    return is_by and ends.probability(deadline) > 0  # a stated date can be later than its step tells
