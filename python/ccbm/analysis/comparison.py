"""A plan against what would be done without it, on the same scenarios."""

from dataclasses import dataclass

from ccbm.engine import Engine, Goal, Policy, Run
from ccbm.errors import InputError, suggestion
from ccbm.methods.as_is import as_is_policy, overloads
from ccbm.model import Plan, Simulation
from ccbm.model.numbers import tidy
from ccbm.model.plan import check_plan

_METHODS = ("traditional", "as-is")
_MOST_EFFORT = 0.25  # of the search's default work
_FULL_SIZE = 60  # activities, beyond which the effort falls, so that a report stays quick


@dataclass(frozen=True)
class Comparison:
    """The result of `compare`.

    Attributes
    ----------
    own, other
        The ends of the plan and of the other schedule, in the same scenarios.
    baseline_duration
        The length of the other schedule on likely durations.
    overloaded
        The resources of which the other schedule needs more than there is. Only "as-is" can have any.
    over_budget
        Whether its modes exceed a budget. Only those of "as-is" can.
    """

    method: str
    beta: float
    own: Simulation
    other: Simulation
    baseline_duration: float
    overloaded: tuple[str, ...] = ()
    over_budget: bool = False

    @property
    def delivery(self) -> float:
        """The time that the other schedule meets with probability `beta`."""
        return self.other.quantile(self.beta)

    @property
    def gain(self) -> float:
        """How much earlier the plan delivers. It is negative if the plan is later."""
        return tidy(self.delivery - self.own.quantile(self.beta))

    @property
    def interpolated_gain(self) -> float:
        """`gain` without its jumps by whole steps."""
        return tidy(self.other.interpolated(self.beta) - self.own.interpolated(self.beta))


def compare(plan: Plan, method: str = "traditional", *, threads: int | None = None) -> Comparison:
    """Measure a plan against another way to plan its project, on the scenarios that gave its date.

    Parameters
    ----------
    method
        "traditional" searches for the shortest schedule on likely durations, under the plan's kind of
        policy, and buffers it afterwards. "as-is" is the project as it stands, with resources not levelled.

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
    as_is, run = method == "as-is", Run(plan.seed, threads)
    own_engine, engine = Engine.of(plan), Engine(plan.project, as_is=as_is)
    own = engine.policy_of(plan)
    other = as_is_policy(engine) if as_is else _traditional(engine, plan, own, run)
    return Comparison(
        method,
        plan.beta,
        own_engine.simulate(own_engine.policy_of(plan), plan.simulation.scenarios, run),
        engine.simulate(other, plan.simulation.scenarios, run),
        plan.project.timeline.time(_length(engine, other)),
        tuple(overloads(engine, other)) if as_is else (),
        not engine.fits_budgets(other.modes),
    )


def _traditional(engine: Engine, plan: Plan, own: Policy, run: Run) -> Policy:
    """The shortest baseline found. It is never longer than the plan's, or it would flatter the plan."""
    engine.settle_budgets(run)
    goal = Goal(plan.beta, deterministic=True, priority=own.priority)
    effort = _MOST_EFFORT * min(_FULL_SIZE / len(plan.activities), 1)
    found = engine.search(goal, [], run, effort, None).policy
    if plan.method == "as-is" or _length(engine, found) <= _length(engine, own):
        return found
    improved = engine.search(goal, [own], run, effort, None).policy
    return min(improved, own, key=lambda policy: _length(engine, policy))


def _length(engine: Engine, policy: Policy) -> int:
    return max(engine.baseline(policy).finishes)
