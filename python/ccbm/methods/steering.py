"""Letting due dates steer a method, in a way that also tells what they cost."""

from collections.abc import Callable
from dataclasses import replace

from ccbm.engine import Engine, Goal, Policy, Run, Stream
from ccbm.limits import HORIZON_STEPS
from ccbm.methods import search
from ccbm.methods.proposal import Proposal
from ccbm.methods.validation import fewest_scenarios, fresh_scenarios

STEERING_METHODS = ("mcc", "search", "exact")

FREE_SHARE = 0.4  # of a time limit, for the plan that ignores the due dates
_CAUTION = 0.1  # of the chance of being late, so that fresh scenarios agree
_END_FIRST = "The targets steer the plan only as far as its end keeps any deadline and everyone's last day."


def steered(
    engine: Engine,
    goal: Goal,
    run: Run,
    propose: Callable[[Goal], Proposal],
    effort: float,
    deadline: int | None = None,
) -> Proposal:
    """The method's plan, steered by the targets as far as the end keeps a `deadline` and all last days."""
    first = _for_due_dates(engine, goal, run, propose, effort)
    if not (aimed := aiming_at_the_end(engine, goal, first.found.policy, run, deadline)):
        return first
    starts = [first.found.policy, *filter(None, [first.unsteered])]
    found = search.propose(aimed, goal._replace(ignore_due=False), run, starts, effort=effort)
    return replace(first, phases=[*first.phases, *found.phases], notes=[*first.notes, _END_FIRST])


def aiming_at_the_end(
    engine: Engine, goal: Goal, policy: Policy, run: Run, deadline: int | None
) -> Engine | None:
    """The engine for one more search, if the targets may have pushed a policy's end too far.

    That is past a deadline, or past someone's last day. The search must not ignore due dates.
    """
    if not engine.is_steered(goal) or (deadline is None and engine.never is None) or run.interrupted:
        return None
    ends = engine.simulate(policy, fewest_scenarios(goal), run, Stream.OTHER)
    steps = [] if engine.never is None else [engine.never - 1]
    steps += [] if deadline is None else [min(max(ends.bare_step(deadline, goal.beta), 0), HORIZON_STEPS)]
    if ends.bare.meets(min(steps), goal.beta + _CAUTION * (1 - goal.beta)):
        return None
    if goal.ignore_due:
        return engine.due_at([None] * len(engine.data.targets)).ending_by(min(steps))
    return aiming(engine, goal, policy, run).ending_by(min(steps))


def _for_due_dates(
    engine: Engine, goal: Goal, run: Run, propose: Callable[[Goal], Proposal], effort: float
) -> Proposal:
    """The method's plan without due dates and then, unless that keeps them, a search from it with them."""
    if not (goal.steered and engine.has_due_dates) or goal.ignore_due:
        return propose(goal)
    with run.share(FREE_SHARE):
        free = propose(goal._replace(ignore_due=True))
    policy, scenarios = free.found.policy, scenarios_to_compare(engine, goal, run)
    free, engine = replace(free, unsteered=policy), aiming(engine, goal, policy, run)
    before = engine.standing(goal, policy, scenarios, run)
    has_time = run.seconds_left() is not None and not free.found.proved
    if run.interrupted or not (before.lateness or has_time):
        return free
    found = search.propose(engine, goal, run, [policy], effort=effort)
    if before <= engine.standing(goal, found.found.policy, scenarios, run):
        return free
    return replace(
        free, phases=[*free.phases, *found.phases], notes=[*dict.fromkeys((*free.notes, *found.notes))]
    )


def scenarios_to_compare(engine: Engine, goal: Goal, run: Run) -> int:
    """How many scenarios decide between two policies."""
    return fewest_scenarios(goal) if run.time_limit else max(fresh_scenarios(engine, goal) // 2, 1)


def aiming(engine: Engine, goal: Goal, policy: Policy, run: Run) -> Engine:
    """The engine for a search, which knows of no allowance: its due dates are earlier by as much."""
    if not (engine.project.applied_allowance and engine.has_due_dates) or goal.deterministic:
        return engine
    outcomes = engine.outcomes(policy, fewest_scenarios(goal), run, Stream.OTHER)
    pairs = zip(engine.data.targets, outcomes.targets, strict=True)
    return engine.due_at([t.due and ends.bare_step(t.due, goal.beta) for t, ends in pairs])


def unsteered_notes(engine: Engine, goal: Goal, method: str) -> list[str]:
    """What a plan has left out of its goal."""
    is_portfolio = any(target.is_project for target in engine.data.targets)
    if method in ("as-is", "given") or not (is_portfolio or engine.has_due_dates):
        return []
    if not goal.steered:
        return ["This plan is made for the last finish alone, so the dates of its targets are only reported."]
    asked = "The due dates are only reported, and do not steer the plan (--ignore-due)."
    return [asked] * (goal.ignore_due and engine.has_due_dates)
