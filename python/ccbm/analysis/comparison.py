"""A plan against what would be done without it, on the same scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from time import monotonic

from ccbm.engine import Engine, Goal, Policy, Run, Search, Stream
from ccbm.errors import InputError, suggestion
from ccbm.methods.as_is import Overloads, overloads, own_sequence, sequenced
from ccbm.model import Plan, Project, Simulation
from ccbm.model.numbers import tidy
from ccbm.model.plan import check_plan

_METHODS = ("traditional", "as-is")
_MOST_EFFORT = 0.25  # of the search's default work
_FULL_SIZE = 60  # activities, beyond which the effort falls, so that a report stays quick
_PRICING_SCENARIOS = 2_000
_PRICING_WORK = 100_000  # activities x limits, beyond which only the most overloaded limits are priced
_FEWEST_PRICED = 3
_PRICING_SHARE = 0.2  # of a time limit


@dataclass(frozen=True)
class Comparison:
    """The result of `compare`.

    Attributes
    ----------
    planned, other
        The ends of the plan and of the other schedule, in the same scenarios.
    baseline_duration
        The length of the other schedule on likely durations.
    overloaded
        The resources of which the other schedule needs more than there is. Only "as-is" can have any.
    over_budget
        Whether its modes exceed a budget. Only those of "as-is" can.
    needs
        The peak use and the capacity of each of the `overloaded`, the costliest first.
    limit_costs
        By how much each of their limits, kept on its own, delays the delivery: an estimate from a quick
        levelling. Limits that cost nothing are left out, and so are minor ones of a large project.
    """

    method: str
    beta: float
    planned: Simulation
    other: Simulation
    baseline_duration: float
    overloaded: tuple[str, ...] = ()
    over_budget: bool = False
    needs: Overloads = field(default_factory=dict, hash=False)
    limit_costs: Mapping[str, float] = field(default_factory=dict, hash=False)

    @property
    def delivery(self) -> float:
        """The time that the other schedule meets with probability `beta`."""
        return self.other.quantile(self.beta)

    @property
    def gain(self) -> float:
        """How much earlier the plan delivers. It is negative if the plan is later."""
        return tidy(self.delivery - self.planned.quantile(self.beta))

    @property
    def interpolated_gain(self) -> float:
        """`gain` without its jumps by whole steps."""
        return tidy(self.other.interpolated(self.beta) - self.planned.interpolated(self.beta))


def compare(plan: Plan, method: str = "traditional", *, threads: int | None = None) -> Comparison:
    """Measure a plan against another way to plan its project, on the scenarios that gave its date.

    Parameters
    ----------
    method
        "traditional" searches for the shortest schedule on likely durations, under the plan's kind of
        policy, and buffers it afterwards. "as-is" is the project as it stands, with overloads left in.

    Examples
    --------
    >>> import ccbm
    >>> quick, steady = ccbm.Mode((2, 3, 12), name="quick"), ccbm.Mode((4, 5, 6), name="steady")
    >>> comparison = compare(ccbm.train(ccbm.Project([ccbm.Activity("build", [quick, steady])])))
    >>> comparison.baseline_duration, comparison.delivery, comparison.gain
    (3, 10, 4)
    """
    check_plan(plan)
    if method not in _METHODS:
        hint = suggestion(str(method), _METHODS)
        raise InputError(f'the comparison "{method}" is not known{hint}; use "traditional" or "as-is"')
    engine, run, scenarios = Engine.of(plan), Run(plan.seed, threads), plan.simulation.scenarios
    planned_ends = engine.simulate(engine.policy_of(plan), scenarios, run)
    if method == "as-is":
        return AsIs(plan.project, plan.beta, run).beside(planned_ends, run)
    engine = Engine(plan.project) if plan.method == "as-is" else engine
    engine, other = _traditional(engine, plan, engine.policy_of(plan), run)
    ends, length = engine.simulate(other, scenarios, run), plan.project.timeline.time(_length(engine, other))
    return Comparison(
        method, plan.beta, planned_ends, ends, length, over_budget=not engine.fits_budgets(other.modes)
    )


class AsIs:
    """A project as it stands, and what its limits cost. It needs no plan, so it can precede the search."""

    def __init__(self, project: Project, beta: float, run: Run) -> None:
        self._engine, self._beta = Engine(project, as_is=True), beta
        self._order, self._kept = own_sequence(self._engine)
        self._policy = sequenced(self._engine, self._order, self._kept)
        self._needs = overloads(self._engine, self._policy)
        self._costs = self._priced(run) if self._needs else {}

    def beside(self, planned_ends: Simulation, run: Run) -> Comparison:
        """The comparison with a plan that had these ends."""
        engine, policy, beta = self._engine, self._policy, self._beta
        other = engine.simulate(policy, planned_ends.scenarios, run)
        # The search does better than a quick levelling, so no limit costs more than all do together.
        most = tidy(planned_ends.quantile(beta) - other.quantile(beta))
        names = sorted(self._needs, key=lambda name: -self._costs.get(name, 0))
        return Comparison(
            "as-is",
            beta,
            planned_ends,
            other,
            engine.project.timeline.time(_length(engine, policy)),
            tuple(self._needs),
            not engine.fits_budgets(policy.modes),
            {name: self._needs[name] for name in names},
            {name: cost for name in names if (cost := min(self._costs.get(name, 0), most)) > 0},
        )

    def _priced(self, run: Run) -> dict[str, float]:
        engine, seconds, began = self._engine, run.seconds_left(_PRICING_SHARE), monotonic()

        def delivery(policy: Policy) -> float:
            ends = engine.simulate(policy, _PRICING_SCENARIOS, run, Stream.OTHER)
            return ends.quantile(min(self._beta, 0.99))

        work = dict.fromkeys(self._needs, 0.0)  # the time that each needs for all its work, at its limit
        for activity in (a for a in engine.project.activities if not a.is_finished):
            for name, units in activity.modes[0].demands.items():
                if name in work:
                    work[name] += units * activity.modes[0].duration.likely / (self._needs[name][1] or 1)
        count = max(_PRICING_WORK // len(engine.project.activities), _FEWEST_PRICED)
        costs, free = dict[str, float](), delivery(self._policy)
        for name in sorted(work, key=lambda name: -work[name])[:count]:
            is_late = run.interrupted or (seconds is not None and monotonic() - began > seconds)
            if is_late and len(costs) >= _FEWEST_PRICED:
                break
            costs[name] = tidy(delivery(sequenced(engine, self._order, {*self._kept, name})) - free)
        return costs


def _traditional(engine: Engine, plan: Plan, planned: Policy, run: Run) -> tuple[Engine, Policy]:
    """The shortest baseline found. It is never longer than the plan's, or it would flatter the plan."""
    engine.settle_budgets(run)
    goal = Goal(plan.beta, deterministic=True, priority=planned.priority)
    effort = _MOST_EFFORT * min(_FULL_SIZE / len(plan.activities), 1)
    with run.untimed():
        fresh = Engine(plan.project) if engine.has_choices else engine
        other, found = fresh.solve(goal, run, Search(effort))[:2]
        if plan.method == "as-is" or _length(other, found) <= _length(engine, planned):
            return other, found
        return engine.solve(goal, run, Search(effort, is_warm=True), planned)[:2]


def _length(engine: Engine, policy: Policy) -> int:
    return max(engine.baseline(policy).finishes)
