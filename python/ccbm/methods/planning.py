"""The path from a project and a request to a plan, which every method takes."""

from dataclasses import replace

from ccbm import limits
from ccbm.engine import Engine, Goal, Run
from ccbm.errors import InfeasibleError, InputError
from ccbm.methods import policies
from ccbm.methods.carrying import carried
from ccbm.methods.request import Request, method_of
from ccbm.methods.staffing import StrandedError, people_notes, stay_or_ask, with_duties_given
from ccbm.methods.timing import had_no_room, reserve_time
from ccbm.methods.validation import validate
from ccbm.model import Moment, Plan, Project, money
from ccbm.text import Finding, located
from ccbm.text.assumptions import bounded
from ccbm.text.words import deadline_text


def plan_for(project: Project, request: Request, run: Run) -> Plan:
    """The plan that a request asks for, or the reason why there is none."""
    plan = staffed_plan(project, request, run)
    if request.deadline is None or meets(plan, request.deadline):
        return plan
    if run.interrupted:
        raise KeyboardInterrupt
    raise _too_early(plan, request.deadline)


def staffed_plan(project: Project, request: Request, run: Run) -> Plan:
    """`best_plan`, in which the people of a schedule stay on if their work needs that and the user agrees."""
    try:
        return best_plan(project, request, run)
    except StrandedError as error:
        return best_plan(stay_or_ask(project, error), request, run)


def best_plan(project: Project, request: Request, run: Run) -> Plan:
    """Compile the project, let the method propose, and date its proposal. A deadline may be missed."""
    method, start = request.method, request.start and carried(request.start, project, request.keeps_start)
    engine = start.engine if start else Engine(project, as_is=method == "as-is")
    goal = request.goal
    if request.deadline is not None:
        goal = goal._replace(deadline=last_step(project, request.deadline))
    check_goal(engine, goal, method)
    if goal.steered and not (start or goal.priority):
        engine = with_duties_given(engine, goal, run)
    goal, notes = policies.narrowed(engine, goal, method, request.names_policy)
    bound = _lower_bound(engine, goal, method, run)
    scenarios = request.scenarios or reserve_time(engine, goal, method, run)
    proposal = method_of(method)(engine, goal, run, *filter(None, [start]), **request.options)
    engine = proposal.engine or engine
    notes += [*proposal.notes, *people_notes(engine, goal, proposal), *_unheeded(engine, goal, method)]
    if had_no_room(engine, goal, proposal, run):
        notes.append(Finding("methods.no-room"))
    plan = validate(engine, goal, method, replace(proposal, notes=notes), run, bound, scenarios)
    return replace(plan, objective=goal.objective, deadline=request.deadline)


def check_goal(engine: Engine, goal: Goal, method: str) -> None:
    """Refuse a goal that a project rules out."""
    file = engine.project.file
    if goal.beta == 1 and (reason := engine.why_no_worst_case(goal.priority)):
        raise InputError(reason, file)
    if goal.priority and (reason := policies.why_no_priority(engine)):
        raise InputError(Finding("methods.no-priority", reason=reason), file)
    if engine.has_choices and method == "milp":
        raise InputError(
            'the method "milp" cannot choose people; name them, or use the method "search"', file
        )
    if goal.objective == "cost" and not money.has_costs(engine.project):
        raise InputError(f'{money.NO_COSTS}, or use the objective "date"', file)


def meets(plan: Plan, deadline: Moment) -> bool:
    """Whether a plan's delivery is no later than a deadline."""
    return plan.simulation.meets(deadline, plan.beta)


def last_step(project: Project, deadline: Moment) -> int:
    """A deadline as a step that the engine can hold."""
    return min(max(project.timeline.last_step(deadline), 0), limits.HORIZON_STEPS)


def _lower_bound(engine: Engine, goal: Goal, method: str, run: Run) -> int | None:
    """The schedule as it stands may break the limits that a bound rests on, so it has none."""
    if method == "as-is":
        return None
    engine.settle_budgets(run)
    project = engine.project
    if project.applied_allowance:
        return None
    if goal.steered and money.open_mitigations(project):
        # With every mitigation free, the bound holds whichever are bought.
        risks = tuple(risk.mitigated for risk in project.risks)
        engine = Engine(replace(project, risks=risks, time_step=float(project.timeline.step)))
    return engine.lower_bound(goal, run)


def _unheeded(engine: Engine, goal: Goal, method: str) -> list[str]:
    """What a plan has left out of its goal."""
    notes: list[str] = []
    has_targets = engine.is_steered(goal._replace(steered=True, ignore_due=False))
    if has_targets and not goal.steered and method != "as-is":
        notes.append(Finding("methods.targets-only-reported"))
    elif goal.steered and goal.ignore_due and engine.has_due_dates:
        notes.append(Finding("methods.due-ignored"))
    if (goal.deterministic or not goal.steered) and money.open_mitigations(engine.project):
        notes.append(Finding("methods.buys-nothing"))
    return notes


def _too_early(plan: Plan, deadline: Moment) -> InfeasibleError:
    project = plan.project
    assert plan.cost
    time = project.timeline.time(last_step(project, deadline))
    proved = plan.lower_bound is not None and time < plan.lower_bound
    fault = Finding(
        "methods.too-early",
        verdict=f"no {bounded(plan)}" if proved else "no plan was found that",
        asked=deadline_text(deadline, project.unit),
        reached=deadline_text(plan.delivery_date or plan.delivery, project.unit),
        beta=plan.beta,
        cost=plan.cost.mean,
        chance=plan.simulation.probability(deadline),
    )
    return InfeasibleError(located(fault, project.file or ""), proved)
