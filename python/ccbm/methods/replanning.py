"""The search for a better way to do the work that is left."""

from dataclasses import replace

from ccbm.engine import Engine, Goal, Run
from ccbm.errors import InfeasibleError
from ccbm.methods.carrying import carried_over, forecast
from ccbm.methods.planning import best_plan, meets
from ccbm.methods.request import Request
from ccbm.methods.staffing import StrandedError
from ccbm.model import Activity, Moment, Plan, PlannedActivity, Project
from ccbm.text import Finding
from ccbm.text.words import deadline_text

_PAUSING_SHARE = 0.25  # of the work, for the search that may put running work on hold


def better_than(
    kept: Plan, due: Moment, run: Run, effort: float, objective: str
) -> tuple[Plan | None, tuple[str, ...]]:
    """A plan to follow in place of `kept`, if one is found, and what there is to say of that.

    `due` is the promise. The search changes nothing unless that wins something.
    """
    engine = Engine.of(replace(kept, method="search"))
    pausable = _pausable(kept.project)
    is_all_begun = all(a.progress and (a.is_finished or not a.progress.paused) for a in pausable.activities)
    if is_all_begun and not engine.has_choices:
        return None, (Finding("methods.all-begun"),)
    goal = Goal(
        kept.beta, False, kept.policy == "priority", kept.ignore_due, steered=True, objective=objective
    )
    request = Request("search", goal, {"effort": effort}, due if objective == "cost" else None, kept)
    try:
        with run:
            with run.share(1 if pausable is kept.project else 1 - _PAUSING_SHARE):
                new = best_plan(kept.project, request, run)
            new, paused = _with_pauses(
                new, replace(request, options={"effort": _PAUSING_SHARE * effort}), run
            )
    except StrandedError:
        return None, ()
    except InfeasibleError:
        return None, (Finding("methods.budgets-spent"),)
    said = (Finding("methods.pauses", ids=paused),) if paused else ()
    if not engine.fits_budgets(engine.policy_of(kept).modes):
        return new, (*said, Finding("methods.replaced-for-budget"))
    if kept.overloaded and new.delivery >= kept.delivery:
        reached = deadline_text(new.delivery_date or new.delivery, new.project.unit)
        return None, (Finding("methods.hard-to-beat", reached=reached),)
    if _decisions(new) == _decisions(kept):
        return None, ()
    if objective != "cost" or not (new.cost and kept.cost and meets(new, due)):
        return new, said
    if not meets(kept, due):
        return new, (*said, Finding("methods.replan-keeps-promise"))
    saving = kept.cost.mean - new.cost.mean
    return new, (*said, Finding("methods.replan-saves", saving=saving)) if saving > 0 else said


def _pausable(project: Project) -> Project:
    """The project with all work on hold that a person is running, so that the search may resume it later."""
    team, now = project.team, project.status_date
    if now is None or (project.source and project.source.books_shares):
        return project

    def on_hold(activity: Activity) -> Activity:
        if not activity.progress or activity.is_finished or activity.progress.paused or activity.upkeep:
            return activity
        demands = team.workers(activity.modes[0].demands)
        people = (name for demand in demands for name in team.candidates(demand))
        if not demands or min(demands.values()) < 1 or not all(map(team.is_person, people)):
            return activity  # A duty goes on, and so does what a crew or nobody is doing.
        return replace(activity, progress=replace(activity.progress, paused_on=now))

    activities = tuple(map(on_hold, project.activities))
    return project if activities == project.activities else replace(project, activities=activities)


def _with_pauses(plan: Plan, request: Request, run: Run) -> tuple[Plan, list[str]]:
    """A plan that puts running work on hold, and that work, if that clearly wins. Otherwise the same plan."""
    project, pausable = plan.project, _pausable(plan.project)
    if pausable is project:
        return plan, []
    trial = best_plan(pausable, replace(request, start=plan), run)
    if _decisions(trial) == _decisions(plan):
        return plan, []
    engine, rows, activities = Engine.of(trial), trial.activities, list(trial.project.activities)
    starts, paused = engine.baseline(engine.policy_of(trial)).starts, []
    working = [i for i, a in enumerate(activities) if not (a.is_finished or a.is_milestone)]
    for j in (j for j in working if activities[j].progress != project.activities[j].progress):
        if any(starts[i] < starts[j] and _overloads(rows[i], rows[j]) for i in working):
            paused.append(rows[j].id)
        else:
            activities[j] = project.activities[j]
    resumed = forecast(trial, *carried_over(trial, replace(trial.project, activities=tuple(activities))), run)
    return replace(resumed, notes=trial.notes, history=trial.history, deadline=trial.deadline), paused


def _overloads(one: PlannedActivity, other: PlannedActivity) -> bool:
    return any(units + other.resources.get(name, -units) > 1 + 1e-9 for name, units in one.resources.items())


def _decisions(plan: Plan) -> tuple[object, ...]:
    sequence = plan.order if plan.policy == "priority" else ()
    work = [(row.mode, row.resources) for row in plan.activities]
    return work, set(plan.added_links), sequence, plan.mitigations
