"""A policy run on scenarios."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from ccbm import _core, limits
from ccbm.engine.compiled import Compiled, control_of
from ccbm.engine.costs import CostSimulation, Counts
from ccbm.engine.data import Policy, Sample, Stream
from ccbm.engine.run import Run
from ccbm.errors import InputError
from ccbm.model import Simulation
from ccbm.model.histogram import NO_WORST_CASE
from ccbm.model.numbers import count_faults

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_MOST_CELLS = 2**28  # of an array of scenarios: 1 GiB


class Tallies(NamedTuple):
    """What one pass over the scenarios counts. Percentiles are steps, by activity and then by share."""

    simulation: Simulation
    criticality: list[float]
    correlation: list[float]
    start_percentiles: list[list[int]]
    finish_percentiles: list[list[int]]


class Outcomes(NamedTuple):
    """The end and each of `data.targets` on the same scenarios, and the chance of keeping all due dates."""

    end: Simulation
    targets: list[Simulation]
    all_due: float | None
    costs: CostSimulation | None


class Simulator(Compiled):
    """From the step `never` on, work that a leaver has left unfinished ends. It is None if nobody leaves."""

    never: int | None = None

    def why_no_worst_case(self, priority: bool) -> str | None:
        """Why the run on the longest durations is no bound on the end, or None if it is one."""
        if self.project.applied_allowance:
            return NO_WORST_CASE
        if self._stated.weather:
            reason = "the weather can take any number of days"
        elif not self._loaded.is_bounded():
            reason = "a lognormal or exponential duration has no largest value"
        elif priority:
            reason = "under a priority policy a shorter duration can make the project longer"
        else:
            return None
        return f"beta = 1 cannot be promised, because {reason}; use a beta below 1, such as 0.999"

    def simulate(self, policy: Policy, scenarios: int, run: Run, stream: Stream = Stream.FRESH) -> Simulation:
        """The ends of the first `scenarios` of a stream."""
        counts = self._loaded.simulate(policy, scenarios, run.seed, stream, False, _checked(run, scenarios))
        ends = self._simulation(policy, counts[0])
        return ends.bare if stream == Stream.METHOD else ends  # The methods know of no allowance.

    def outcomes(
        self,
        policy: Policy,
        scenarios: int,
        run: Run,
        stream: Stream = Stream.FRESH,
        fewest: int = 0,
        with_costs: bool = False,
    ) -> Outcomes:
        """`simulate`, with the targets. If `fewest` scenarios will do, Ctrl-C stops it after so many."""
        _check_scenarios(scenarios, limits.SCENARIOS)
        control = control_of(run, "simulation", None, least=(fewest or scenarios) / scenarios)
        if with_costs:
            costs, counted = self._priced(policy)._costs(policy, scenarios, run.seed, stream, control)
        else:
            costs, counted = None, self._loaded.simulate(policy, scenarios, run.seed, stream, True, control)
        first, *rest = counted
        end, all_due, stated = self._simulation(policy, first), None, self._stated.targets
        worst = self._loaded.worst_finishes(policy) if stated and isinstance(end.worst, int) else None
        targets = [
            _counted(replace(end, worst=max(worst[j] for j in target.activities)) if worst else end, counts)
            for target, counts in zip(stated, rest, strict=False)
        ]
        if self.has_due_dates:  # The last outcome is the most that a target uses of the time that it has.
            allowance, room = self.project.applied_allowance, _core.ON_TIME
            kept = (
                count * (allowance.chance(used, room) if allowance else used <= room)
                for used, count in zip(*rest[-1], strict=True)
            )
            all_due = sum(kept) / end.scenarios
        return Outcomes(end, targets, all_due, costs)

    def costs(
        self, policy: Policy, scenarios: int, run: Run, stream: Stream = Stream.FRESH
    ) -> CostSimulation:
        """The cost and the end of the scenarios that `simulate` counts. The project must have prices."""
        control = _checked(run, scenarios, limits.COST_SCENARIOS)
        return self._priced(policy)._costs(policy, scenarios, run.seed, stream, control)[0]

    def _priced(self, policy: Policy) -> "Simulator":
        """With the prices that hold under a policy."""
        return self

    def _costs(
        self, policy: Policy, scenarios: int, seed: int, stream: Stream, control: _core.Control
    ) -> tuple[CostSimulation, list[Counts]]:
        """The costs, and the counts of each outcome in the same scenarios."""
        found = _core.Costs(
            self._loaded, policy, (self._stretch, self.never), scenarios, seed, stream, control
        )
        # Each of these scenarios has the allowance in it already.
        ends, outcomes = replace(self._simulation(policy, ([0], [1])), allowance=None), found.outcomes()
        return CostSimulation(found, sum(outcomes[0][1]), lambda counts: _counted(ends, counts)), outcomes

    def mean_costs(self, run: Run) -> list[list[float]]:
        """What each mode costs on average, by activity. The project must have prices."""
        costs = iter(_core.mean_costs(self._loaded, run.seed))
        return [[next(costs) for _ in activity.modes] for activity in self._stated.activities]

    def analyse(
        self, policy: Policy, scenarios: int, shares: Sequence[float], run: Run, target: int | None = None
    ) -> Tallies:
        """One pass over the same scenarios as `simulate`, for the end or for one of `data.targets`."""
        control, stretch = _checked(run, scenarios, phase="analysis"), self._stretch
        asked = target, shares, stretch and stretch[:3]
        ends, *rest = _core.analyse(self._loaded, policy, asked, scenarios, run.seed, control)
        return Tallies(self._simulation(policy, ends), *rest)  # type: ignore[arg-type]

    def as_planned(
        self,
        policy: Policy,
        scenarios: int,
        changes: Sequence[tuple[str, int]],
        run: Run,
        target: int | None = None,
    ) -> list[tuple[Simulation, float]]:
        """The ends and the mean cost as they are, and then with each change.

        A change is an "activity", "risk", "cause" or "weather" that goes as planned, and its position.
        """
        control = control_of(run, "analysis", None, least=1)
        found = _core.as_planned(self._loaded, policy, (target, changes), scenarios, run.seed, control)
        ends = self._simulation(policy, found[0][0])
        return [(_counted(ends, counts), cost) for counts, cost in found]

    def lost_days(self, days: int, scenarios: int, seed: int, stream: Stream) -> "NDArray[np.uint32]":
        """The weather of the scenarios that `sample` gives: 1 for a lost day, as (groups, days, scenarios).

        The days are the first on which any calendar works.
        """
        return self._loaded.lost_days(days, scenarios, seed, stream).reshape(-1, days, scenarios)

    def draw(self, scenarios: int, seed: int, stream: Stream) -> "NDArray[np.uint32]":
        """Durations as (modes, scenarios), the modes in the order of `data.activities`. Risks count."""
        _check_scenarios(scenarios, _MOST_CELLS // sum(len(a.modes) for a in self.data.activities))
        return self._loaded.draw(scenarios, seed, stream).reshape(-1, scenarios)

    def sample(self, policy: Policy, scenarios: int, seed: int, stream: Stream) -> Sample:
        """The scenarios that `simulate` would count, one by one."""
        _check_scenarios(scenarios, _MOST_CELLS // (3 * len(self.data.activities)))
        return Sample(*self._loaded.sample(policy, scenarios, seed, stream).reshape(3, -1, scenarios))

    @property
    def _stretch(self) -> tuple[float, float, int, int] | None:
        """The allowance, as the core takes it."""
        timeline, allowance = self.project.timeline, self.project.applied_allowance
        return (
            (allowance.sigma, allowance.median, timeline.origin, max(timeline.held, 0)) if allowance else None
        )

    def _simulation(self, policy: Policy, ends: Counts) -> Simulation:
        worst = self.why_no_worst_case(policy.priority) or max(self._loaded.worst_finishes(policy))
        timeline, allowance = self.project.timeline, self.project.applied_allowance
        return Simulation(timeline, tuple(ends[0]), tuple(ends[1]), worst, allowance, self.never)


def _counted(like: Simulation, ends: Counts) -> Simulation:
    return replace(like, steps=tuple(ends[0]), counts=tuple(ends[1]))


def _checked(
    run: Run, scenarios: int, most: int = limits.SCENARIOS, phase: str = "simulation"
) -> _core.Control:
    _check_scenarios(scenarios, most)
    return control_of(run, phase, None, least=1)


def _check_scenarios(scenarios: int, most: int) -> None:
    if faults := count_faults("scenarios", scenarios, 1, most):
        raise InputError(faults)
