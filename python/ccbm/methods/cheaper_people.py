"""Cheaper people and modes for work that depends on people, whose choices the core's market does not see."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ccbm.engine import Engine, Found, Goal, Policy, Run
from ccbm.errors import InfeasibleError, InputError
from ccbm.methods.keeping import Dates
from ccbm.methods.market import is_worth, mean_cost
from ccbm.methods.policies import why_no_priority
from ccbm.methods.proposal import Proposal
from ccbm.methods.validation import fewest_scenarios, validate
from ccbm.model import Plan, PlannedActivity, Project, money

_WORK = 12_000  # tries x activities, without a time limit
_FEWEST_TRIES = 10
_SCENARIOS = 20_000
_PASSES = 3


def has_cheaper_people(project: Project) -> bool:
    """Whether some work that has not begun can go to people of different rates."""
    team = project.team
    asked = {name for a in project.activities if not a.progress for mode in a.modes for name in mode.demands}
    return any(len({team.resources[own].rate or 0 for own in team.candidates(name)}) > 1 for name in asked)


def cheaper_staffing(
    plan: Plan, goal: Goal, run: Run, deadline: int | None, effort: float
) -> tuple[Engine, Policy] | None:
    """Change one activity at a time, wherever that saves money and keeps the dates. None if nothing does."""
    if not plan.project.has_people or not (engine := Engine.of(plan)).has_choices:
        return None
    policy, scenarios = engine.policy_of(plan), max(_SCENARIOS, fewest_scenarios(goal))
    dates = Dates(engine, policy, goal, run, plan.simulation.scenarios, deadline, scenarios)
    cost, ends, trail = mean_cost(engine, policy, run), dates.first, list[tuple[Engine, Policy]]()
    tries = max(effort * _WORK / len(plan.activities), _FEWEST_TRIES)
    for _ in range(_PASSES):
        count = len(trail)
        for j in sorted(range(len(plan.activities)), key=lambda j: -plan.activities[j].total_float):
            for row in _changes(plan, j):
                left, tries = run.seconds_left(), tries - 1
                if run.interrupted or (tries < 0 if left is None else left == 0):
                    break
                with suppress(InputError, InfeasibleError):  # nobody is left, or their times do not suit
                    engine, policy = _staffed(plan, j, row, goal, run, deadline is not None)
                    if (lower := mean_cost(engine, policy, run)) >= cost or not engine.fits_budgets(
                        policy.modes
                    ):
                        continue
                    after = dates.ends(engine, policy)
                    if dates.are_kept(after) and (
                        deadline is not None or is_worth(cost, lower, dates.lost(ends, after))
                    ):
                        proposal = Proposal([("search", Found(policy, 0))])
                        plan = validate(
                            engine, goal, plan.method, proposal, run, None, fewest_scenarios(goal)
                        )
                        cost, ends = lower, after
                        trail.append((engine, policy))
        if len(trail) == count:
            break
    return next((own for own in reversed(trail) if dates.hold_afresh(*own)), None)


def _changes(plan: Plan, j: int) -> Iterator[PlannedActivity]:
    """An activity in each of its other modes, and then with a cheaper person in place of one of its own."""
    activity, row, team = plan.project.activities[j], plan.activities[j], plan.project.team
    if activity.progress:
        return
    for mode in activity.modes:
        if mode.name != row.mode:
            yield replace(row, mode=mode.name, resources={}, lots={})

    def rate(name: str) -> float:
        return money.price_of(team.resources[name])

    for names in map(team.candidates, filter(team.is_choice, activity.mode(row.mode).demands)):
        for old in (name for name in names if name in row.resources):
            for new in sorted((name for name in names if rate(name) < rate(old)), key=rate):
                others = {name: units for name, units in row.resources.items() if name != old}
                yield replace(
                    row, resources={**others, new: others.get(new, 0) + row.resources[old]}, lots={}
                )


def _staffed(
    plan: Plan, j: int, row: PlannedActivity, goal: Goal, run: Run, may_slip: bool
) -> tuple[Engine, Policy]:
    """The plan with one row changed. Its handoffs are mended, or made anew if that is better.

    If the end `may_slip`, or other work is due, the row is also tried after all that does not wait for it.
    """
    changed = replace(plan, activities=(*plan.activities[:j], row, *plan.activities[j + 1 :]))
    engine = Engine.of(changed)
    if plan.policy == "priority" and (reason := why_no_priority(engine)):
        raise InputError(reason)
    tries = [(engine, engine.carry_over(changed))]
    if plan.policy == "flow":
        engines = [engine]
        if may_slip or engine.has_due_dates:
            engines.append(Engine.of(replace(changed, order=tuple(sorted(plan.order, key=row.id.__eq__)))))
        tries += [(own, anew) for own in engines if (anew := own.staffed_policy())]
    return min(tries, key=lambda own: own[0].standing(goal, own[1], 1_024, run))
