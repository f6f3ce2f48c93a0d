"""The search for a better way to do the work that is left, and whether it wins on fresh scenarios."""

from dataclasses import replace
from math import sqrt

from ccbm.engine import Engine, Goal, Run
from ccbm.errors import InfeasibleError
from ccbm.methods import search
from ccbm.methods.choosing import best_staffed
from ccbm.methods.economy import cheapest_from, earliest
from ccbm.methods.keeping import meets
from ccbm.methods.solve import plan_with
from ccbm.methods.staffing import StrandedError
from ccbm.methods.steering import aiming, scenarios_to_compare
from ccbm.model import Moment, Plan, Project
from ccbm.model.wording import amount

_WORTH_OF_MEAN = 0.2  # of a step: less may be the luck of the scenarios
_EARLIEST_SHARE = 0.3  # of a time limit, where the cheapest plan is sought after the earliest
_WORTH_OF_COST = 0.005  # of the mean cost, for a plan that keeps the promise either way
_WORTH_A_CHANGE = 0.02  # of on-time probability, where the delivery stays the same


def better_than(
    kept: Plan, due: Moment, run: Run, effort: float, objective: str
) -> tuple[Plan | None, tuple[str, ...]]:
    """A plan to follow in place of `kept`, if one is found, and what there is to say of that.

    `due` is the promise.
    """
    engine = Engine.of(replace(kept, method="search"))
    if all(activity.progress for activity in kept.project.activities) and not engine.has_choices:
        return None, ("Every activity has begun, so there is nothing to replan.",)
    policy, goal = engine.policy_of(kept), Goal(kept.beta, False, kept.policy == "priority")
    goal = goal._replace(ignore_due=kept.ignore_due, steered=True)
    aimed = aiming(engine, goal, policy, run)
    fits = engine.fits_budgets(policy.modes)

    def plan_of(project: Project, run: Run) -> Plan:
        own = engine if project is kept.project else Engine.of(replace(kept, method="search"), project)
        own = best_staffed(own, goal, run, effort)
        if (
            goal.priority and own.data.calendars
        ):  # the new people have days off, which a priority cannot follow
            own = Engine.of(kept, project)
        start = own.policy_of(kept)
        aim = aimed if own is engine else aiming(own, goal, start, run)
        return plan_with(
            own, goal, run, "search", lambda: search.propose(aim, goal, run, [start] * fits, effort=effort)
        )

    try:
        with run:
            with run.share(_EARLIEST_SHARE if objective == "cost" else 1):
                new = earliest(kept.project, goal, run, plan_of, effort)
            if is_cheapest := objective == "cost" and meets(new, due):
                new = cheapest_from(
                    new, kept.project, goal, run, kept.project.timeline.last_step(due), effort
                )
    except StrandedError:
        return None, ()
    except InfeasibleError:
        return None, ("No modes were found that keep the budgets that are left.",)
    if not fits:
        return new, ("The old plan would exceed a budget, so the new one replaces it in any case.",)
    if is_cheapest and new.cost and kept.cost:
        if not meets(kept, due):
            return new, ("The new plan is the cheapest that was found to keep the promise.",)
        saving = kept.cost.mean - new.cost.mean
        is_better = saving > _WORTH_OF_COST * kept.cost.mean
        return (
            (new, (f"The new plan keeps the promise for {amount(saving)} less.",))
            if is_better
            else (None, ())
        )
    if engine.is_steered(goal):
        scenarios = scenarios_to_compare(engine, goal, run)
        after = Engine.of(new)
        is_same = new.project is kept.project and not engine.has_choices
        after = aimed if is_same else aiming(after, goal, after.policy_of(new), run)
        now = after.standing(goal, after.policy_of(new), scenarios, run)
        before = aimed.standing(goal, policy, scenarios, run)
        if now.lateness != before.lateness:
            is_better = now.lateness < before.lateness
            return (new, ("The new plan comes closer to the due dates.",)) if is_better else (None, ())
        if any(target.is_project for target in engine.data.targets):
            is_better = now.date < before.date and before.fine - now.fine > _WORTH_OF_MEAN
            return (
                (new, ("The new plan brings the projects' mean date forward.",)) if is_better else (None, ())
            )
    if _wins(new, kept, due):
        return new, ()
    reason = (
        "The plan overloads its resources, so it is hard to beat. "
        f"The best plan found within them delivers at {new.delivery:g}."
    )
    return None, (reason,) * bool(kept.details.get("overloaded"))


def _wins(plan: Plan, kept: Plan, due: Moment) -> bool:
    new, old, beta = plan.simulation, kept.simulation, kept.beta
    step, old_step = new.quantile_step(beta), old.quantile_step(beta)
    noise = 2 * sqrt(beta * (1 - beta) / old.scenarios)
    if step < old_step and (beta == 1 or new.share_by(step) - old.share_by(step) > noise):
        return True
    return step <= old_step and new.probability(due) - old.probability(due) >= _WORTH_A_CHANGE
