"""An earlier plan's decisions, carried over to the project as it now is, and dated like any other plan."""

from collections.abc import Iterator
from dataclasses import replace

from ccbm.engine import Engine, Found, Freedom, Goal, Policy, Run, Search
from ccbm.errors import InputError
from ccbm.methods.as_is import as_is_policy, overloads
from ccbm.methods.policies import why_no_priority
from ccbm.methods.proposal import Carried, Proposal
from ccbm.methods.staffing import is_stranded
from ccbm.methods.validation import validate
from ccbm.model import Plan, Project
from ccbm.text import Finding

# Of the default work: for each activity that may move as a share of all, and at most.
_PLACING_EFFORT, _MOST_PLACING_EFFORT = 0.5, 0.1


def carried(plan: Plan, project: Project, is_kept: bool = False) -> Carried:
    """A plan's decisions as the start of a search. If it `is_kept`, only a gain changes them."""
    engine = Engine.of(replace(plan, method="search"), project)
    freedoms = [Freedom.KEPT if id in plan.project.index else Freedom.FREE for id in project.index]
    bought = [risk.name for risk in plan.project.risks if risk.is_mitigated]
    return Carried(engine, _policy(plan, engine), freedoms if is_kept else (), bought)


def carried_over(plan: Plan, project: Project) -> tuple[Engine, Policy]:
    """The engine of a later state of a plan's project, and the plan's way of doing what is left.

    The search places the work that the plan lacks, and finds others for work that a leaver cannot finish.
    The people and the order of all other work stay as they are.
    """
    engine = Engine.of(plan, project)
    if plan.method == "as-is":
        return engine, as_is_policy(engine)
    policy = _policy(plan, engine)
    freedoms = list(_freedoms(plan, engine, policy))
    movable = len(freedoms) - freedoms.count(Freedom.FIXED)
    if not movable or (policy.priority and not engine.has_choices):
        return engine, policy
    goal = Goal(plan.beta, False, policy.priority, plan.ignore_due, steered=True)
    search = Search(min(_PLACING_EFFORT * movable / len(freedoms), _MOST_PLACING_EFFORT), is_forecast=True)
    return engine.solve(goal, Run(plan.seed), search, policy, freedoms)[:2]


def forecast(plan: Plan, engine: Engine, policy: Policy, run: Run, scenarios: int = 0) -> Plan:
    """A plan of the project as it now is, dated by the same step that dates every plan."""
    if plan.beta == 1 and (reason := engine.why_no_worst_case(policy.priority)):
        raise InputError(reason)
    notes: list[str] = []
    if plan.policy == "priority" and not policy.priority:
        notes.append(Finding("methods.order-as-handoffs"))
    overloaded = tuple(overloads(engine, policy)) if plan.method == "as-is" else ()
    if overloaded:
        notes.append(Finding("methods.not-levelled", names=overloaded))
    if not engine.fits_budgets(policy.modes):
        notes.append(Finding("methods.rest-over-budget"))
    proposal = Proposal([("given", Found(policy, 0))], notes, overloaded=overloaded)
    goal = Goal(plan.beta, False, policy.priority, plan.ignore_due)
    ahead = validate(engine, goal, plan.method, proposal, run, None, scenarios)
    notes = [*ahead.notes, *_lost_decisions(plan, ahead)]
    return replace(ahead, in_sample_delivery=ahead.delivery, objective=plan.objective, notes=tuple(notes))


def _policy(plan: Plan, engine: Engine) -> Policy:
    is_kept = plan.policy == "flow" or not why_no_priority(engine)
    return engine.carry_over(plan if is_kept else replace(plan, policy="flow", waits=()))


def _freedoms(plan: Plan, engine: Engine, policy: Policy) -> Iterator[Freedom]:
    relieves = engine.has_choices and is_stranded(engine, policy, plan.beta, plan.seed)
    for j, activity in enumerate(engine.project.activities):
        if activity.id not in plan.project.index and not activity.progress:
            yield Freedom.FREE
        elif relieves and not activity.is_finished and engine.last_days(j):
            yield Freedom.KEPT
        else:
            yield Freedom.FIXED


def _lost_decisions(plan: Plan, ahead: Plan) -> Iterator[str]:
    """The modes that can no longer be used, and the open choices that have other people than in the plan."""
    planned, team = {row.id: row for row in plan.activities}, ahead.project.team
    modes, people = [], []
    for row, activity in zip(ahead.activities, ahead.project.activities, strict=True):
        old = planned.get(row.id, row)
        if old.mode != row.mode and not activity.progress:
            modes.append(row.id)
        new = [name for name in row.resources if name not in old.resources]
        if new and any(map(team.is_choice, activity.mode(row.mode).demands)):
            people.append(f"{row.id} to {' and '.join(new)}")
    if modes:
        yield Finding("methods.mode-lost", ids=modes)
    if people:
        yield Finding("methods.reassigned", work=people)
