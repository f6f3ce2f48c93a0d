"""The search for a better way to do the work that is left."""

from dataclasses import replace

from ccbm.engine import Engine, Goal, Run
from ccbm.errors import InfeasibleError
from ccbm.methods.planning import best_plan, meets
from ccbm.methods.request import Request
from ccbm.methods.staffing import StrandedError
from ccbm.model import Moment, Plan
from ccbm.text import Finding
from ccbm.text.words import deadline_text


def better_than(
    kept: Plan, due: Moment, run: Run, effort: float, objective: str
) -> tuple[Plan | None, tuple[str, ...]]:
    """A plan to follow in place of `kept`, if one is found, and what there is to say of that.

    `due` is the promise. The search changes nothing unless that wins something.
    """
    engine = Engine.of(replace(kept, method="search"))
    if all(activity.progress for activity in kept.project.activities) and not engine.has_choices:
        return None, (Finding("methods.all-begun"),)
    goal = Goal(
        kept.beta, False, kept.policy == "priority", kept.ignore_due, steered=True, objective=objective
    )
    request = Request("search", goal, {"effort": effort}, due if objective == "cost" else None, kept)
    try:
        with run:
            new = best_plan(kept.project, request, run)
    except StrandedError:
        return None, ()
    except InfeasibleError:
        return None, (Finding("methods.budgets-spent"),)
    if not engine.fits_budgets(engine.policy_of(kept).modes):
        return new, (Finding("methods.replaced-for-budget"),)
    if kept.overloaded and new.delivery >= kept.delivery:
        reached = deadline_text(new.delivery_date or new.delivery, new.project.unit)
        return None, (Finding("methods.hard-to-beat", reached=reached),)
    if _decisions(new) == _decisions(kept):
        return None, ()
    if objective != "cost" or not (new.cost and kept.cost and meets(new, due)):
        return new, ()
    if not meets(kept, due):
        return new, (Finding("methods.replan-keeps-promise"),)
    saving = kept.cost.mean - new.cost.mean
    return new, (Finding("methods.replan-saves", saving=saving),) if saving > 0 else ()


def _decisions(plan: Plan) -> tuple[object, ...]:
    sequence = plan.order if plan.policy == "priority" else ()
    return (
        [(row.mode, row.resources) for row in plan.activities],
        {*plan.added_links},
        sequence,
        plan.mitigations,
    )
