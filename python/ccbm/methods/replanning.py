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


def better_than(
    kept: Plan, due: Moment, run: Run, effort: float, objective: str
) -> tuple[Plan | None, tuple[str, ...]]:
    """A plan to follow in place of `kept`, if one is found, and what there is to say of that.

    `due` is the promise. The search changes nothing unless that wins something.
    """
    engine = Engine.of(replace(kept, method="search"))
    project = _pausable(kept.project)
    is_all_begun = all(a.progress and (a.is_finished or not a.progress.paused) for a in project.activities)
    if is_all_begun and not engine.has_choices:
        return None, (Finding("methods.all-begun"),)
    goal = Goal(
        kept.beta, False, kept.policy == "priority", kept.ignore_due, steered=True, objective=objective
    )
    request = Request("search", goal, {"effort": effort}, due if objective == "cost" else None, kept)
    try:
        with run:
            new, paused = _with_pauses(best_plan(project, request, run), kept.project, run)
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
    if now is None or (project.source and project.source.is_schedule):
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


def _with_pauses(plan: Plan, project: Project, run: Run) -> tuple[Plan, list[str]]:
    """The plan again, with only that work on hold whose people now do other work first."""
    pairs = enumerate(zip(plan.project.activities, project.activities, strict=True))
    if not (held := [j for j, (new, old) in pairs if new.progress != old.progress]):
        return plan, []
    engine, rows, activities = Engine.of(plan), plan.activities, list(plan.project.activities)
    starts, paused = engine.baseline(engine.policy_of(plan)).starts, []
    for j in held:
        earlier = (
            rows[i] for i, start in enumerate(starts) if start < starts[j] and not activities[i].is_finished
        )
        if any(row.start != row.finish and _overloads(row, rows[j]) for row in earlier):
            paused.append(rows[j].id)
        else:
            activities[j] = project.activities[j]
    resumed = forecast(plan, *carried_over(plan, replace(plan.project, activities=activities)), run)
    return replace(resumed, notes=plan.notes, history=plan.history, deadline=plan.deadline), paused


def _overloads(one: PlannedActivity, other: PlannedActivity) -> bool:
    return any(units + other.resources.get(name, -units) > 1 + 1e-9 for name, units in one.resources.items())


def _decisions(plan: Plan) -> tuple[object, ...]:
    sequence = plan.order if plan.policy == "priority" else ()
    return (
        [(row.mode, row.resources) for row in plan.activities],
        {*plan.added_links},
        sequence,
        plan.mitigations,
    )
