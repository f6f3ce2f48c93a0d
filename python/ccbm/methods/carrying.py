"""An earlier plan's decisions, carried over to the project as it now is, and dated like any other plan."""

from dataclasses import replace
from functools import partial

from ccbm.engine import Engine, Found, Goal, Policy, Run, Wishes
from ccbm.errors import InputError
from ccbm.methods.as_is import as_is_policy, overloads
from ccbm.methods.placing import placed
from ccbm.methods.policies import why_no_priority
from ccbm.methods.proposal import Proposal
from ccbm.methods.staffing import is_stranded
from ccbm.methods.validation import validate
from ccbm.model import Plan, Project
from ccbm.model.wording import abridged


def carried_over(plan: Plan, project: Project) -> tuple[Engine, Policy]:
    """The engine of a later state of a plan's project, and the plan's way of doing what is left."""
    engine, wishes = Engine.of(plan, project), Wishes.of(plan, project)
    policy = _policy(plan, engine)
    if engine.has_choices and is_stranded(engine, policy, plan.beta, plan.seed):
        wishes = replace(wishes, relieves=True)
        engine = Engine(project, as_is=plan.method == "as-is", wishes=wishes)
        policy = _policy(plan, engine)
    return placed(plan, engine, policy, wishes, partial(_policy, plan))


def _policy(plan: Plan, engine: Engine) -> Policy:
    if plan.method == "as-is":
        return as_is_policy(engine)
    can_dispatch = not why_no_priority(engine)
    return engine.carry_over(plan if can_dispatch else replace(plan, policy="flow", waits=()))


def forecast(plan: Plan, engine: Engine, policy: Policy, run: Run) -> Plan:
    """A plan of the project as it now is, dated by the same step that dates every plan."""
    if plan.beta == 1 and (reason := engine.why_no_worst_case(policy.priority)):
        raise InputError(reason)
    notes, details = [], {}
    if plan.policy == "priority" and not policy.priority:
        notes.append(
            "A priority policy cannot serve the project as it now is, so its order is kept as handoffs."
        )
    if plan.method == "as-is" and (overloaded := list(overloads(engine, policy))):
        notes.append(
            f"The plan is not levelled and overloads {abridged(overloaded)}, so the forecast may not be kept."
        )
        details["overloaded"] = overloaded
    if not engine.fits_budgets(policy.modes):
        notes.append("With the modes used so far, the rest of the plan exceeds a budget; replan to keep it.")
    proposal = Proposal([("given", Found(policy, 0))], notes, details)
    ahead = validate(
        engine, Goal(plan.beta, False, policy.priority, plan.ignore_due), plan.method, proposal, run, None
    )
    chosen = {row.id: row.mode for row in plan.activities}
    if lost := [
        r.id
        for r, a in zip(ahead.activities, ahead.project.activities, strict=True)
        if not a.progress and chosen.get(r.id, r.mode) != r.mode
    ]:
        ahead = replace(
            ahead,
            notes=(
                *ahead.notes,
                f"The planned mode can no longer be used, so the first is taken: {abridged(lost)}.",
            ),
        )
    if engine.roster and (moved := _reassigned(plan, ahead)):
        note = f"The planned people can no longer do this work, so it goes to others: {abridged(moved)}."
        ahead = replace(ahead, notes=(*ahead.notes, note))
    return replace(ahead, in_sample_delivery=ahead.delivery, history=())


def _reassigned(plan: Plan, ahead: Plan) -> list[str]:
    """The open choices that have other people than in the plan."""
    planned, team = {row.id: row.resources for row in plan.activities}, ahead.project.team
    return [
        f"{row.id} to {' and '.join(name for name in row.resources if name not in planned[row.id])}"
        for row, activity in zip(ahead.activities, ahead.project.activities, strict=True)
        if row.resources.keys() - planned.get(row.id, row.resources).keys()
        and any(map(team.is_choice, activity.mode(row.mode).demands))
    ]
