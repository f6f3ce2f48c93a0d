"""The one step that turns any method's proposal into a plan."""

from dataclasses import replace

from ccbm import limits
from ccbm.engine import VERSION, Engine, Goal, Outcomes, Policy, Run
from ccbm.engine.pay import with_paid
from ccbm.methods.findings import progress_notes
from ccbm.methods.proposal import Proposal
from ccbm.methods.staffing import stranding_notes
from ccbm.methods.targets import Targets, due_probability, finish_floors
from ccbm.model import Cost, Phase, Plan, PlannedActivity, Simulation, Wait, money
from ccbm.model.numbers import tidy
from ccbm.model.upkeep import upkeep_ends
from ccbm.text import Finding

_SCENARIOS = 100_000
_CHEAP_SCENARIOS = 400_000  # which halve the error, in some milliseconds
_MOST_CHEAP_ACTIVITIES = 100
_MOST_CHEAP_DISPATCHED = 180  # activities, beyond which a priority policy gets fewer scenarios
_FEWEST_SCENARIOS = 10_000
_SCENARIOS_IN_TAIL = 200
_MOST_SCENARIOS = 10_000_000


def fresh_scenarios(engine: Engine, goal: Goal) -> int:
    """How many scenarios give the date: more where they are cheap or beta is extreme, fewer where dear."""
    count, activities = _SCENARIOS, len(engine.data.activities)
    if goal.priority or goal.either:
        count = min(count, count * _MOST_CHEAP_DISPATCHED**2 // activities**2)
    elif activities <= _MOST_CHEAP_ACTIVITIES and not engine.data.calendars:
        count = _CHEAP_SCENARIOS
    return max(count, fewest_scenarios(goal))


def fewest_scenarios(goal: Goal) -> int:
    """The least that give a sound date, however short time is."""
    in_tail = min(round(_SCENARIOS_IN_TAIL / (1 - goal.beta)), _MOST_SCENARIOS) if goal.beta < 1 else 0
    return max(in_tail, _FEWEST_SCENARIOS)


def validate(
    engine: Engine,
    goal: Goal,
    method: str,
    proposal: Proposal,
    run: Run,
    bound: int | None,
    scenarios: int = 0,
) -> Plan:
    """The baseline, chain and buffers of a proposal, and its date on scenarios that it never saw."""
    project, found = engine.project, proposal.found
    time, policy = project.timeline.time, found.policy
    ids = [activity.id for activity in project.activities]
    goal = goal._replace(priority=policy.priority, either=False)
    scenarios = scenarios or fresh_scenarios(engine, goal)
    with_costs = cost_varies(engine) and cost_scenarios(scenarios) == scenarios
    outcomes = engine.outcomes(policy, scenarios, run, fewest=fewest_scenarios(goal), with_costs=with_costs)
    simulation = outcomes.end
    notes = [
        *proposal.notes,
        *progress_notes(engine),
        *stranding_notes(engine, policy, simulation, goal.beta, run),
    ]
    rows = planned_activities(engine, policy)
    targets = (
        tuple(Targets(engine, policy, goal.beta, rows, run).planned(outcomes)) if project.targets else ()
    )
    if late := [target.id for target in targets if target.warning]:
        notes.append(Finding("methods.due-not-kept", beta=goal.beta, ids=late))
    # A method's own bound holds for its own scenarios, so the fresh ones may refute it. A bound and a proof
    # are also for one choice of people and of mitigations.
    is_general = not (engine.has_choices or any(risk.mitigation for risk in project.risks))
    if (
        is_general
        and not goal.deterministic
        and found.bound is not None
        and found.bound <= simulation.histogram.quantile(goal.beta)
    ):
        bound = max(bound or 0, found.bound)
    proved = found.proved and (is_general or (not engine.has_choices and money.affords_all(project)))
    if project.applied_allowance:  # bounds and proofs are of the date without it
        bound, proved = None, proved and goal.deterministic
    return Plan(
        project=with_paid(project, engine.staffing.handed_over()[1]) if engine.staffing else project,
        beta=goal.beta,
        method=method,
        policy="priority" if policy.priority else "flow",
        seed=run.seed,
        deterministic=goal.deterministic,
        status="interrupted" if run.interrupted else "optimal" if proved else "feasible",
        simulation=simulation,
        in_sample_delivery=time(found.delivery),
        lower_bound=None if bound is None else time(bound),
        activities=rows,
        targets=targets,
        ignore_due=goal.ignore_due,
        due_probability=due_probability(outcomes, targets),
        due_cost=None if proposal.due_cost is None else project.timeline.span(proposal.due_cost),
        cause_delay=_cause_delay(engine, policy, simulation, goal.beta, run),
        order=tuple(ids[j] for j in policy.order),
        handoffs=tuple(engine.handoff(*handoff) for handoff in policy.handoffs),
        waits=tuple(Wait(ids[i], ids[j], "SS" if for_start else "FS") for i, j, for_start in policy.waits),
        cost=_cost(engine, policy, outcomes, goal.beta, run),
        history=tuple(
            Phase(name, time(f.delivery), f.evaluations, tuple((at, time(step)) for at, step in f.curve))
            for name, f in proposal.phases
            if f.evaluations
        ),
        notes=tuple(notes),
        overloaded=tuple(proposal.overloaded),
        details=proposal.details,
        ccbm_version=VERSION,
    )


def _cause_delay(engine: Engine, policy: Policy, ends: Simulation, beta: float, run: Run) -> float | None:
    if not engine.data.causes or ends.is_stranded(beta):
        return None
    without = engine.without_causes().simulate(policy, min(ends.scenarios, _SCENARIOS), run)
    return tidy(ends.quantile(beta) - without.quantile(beta))


def cost_scenarios(scenarios: int) -> int:
    """How many of the scenarios that give a date also give the cost."""
    return min(scenarios, limits.COST_SCENARIOS)


def cost_varies(engine: Engine) -> bool:
    """Whether the project has costs that differ from one scenario to another."""
    prices = engine.data.prices
    return prices is not None and (prices.varies or any(risk.switches for risk in engine.data.risks))


def _cost(engine: Engine, policy: Policy, outcomes: Outcomes, beta: float, run: Run) -> Cost | None:
    if engine.data.prices is None:
        return None
    ends = outcomes.end
    step = ends.histogram.quantile(beta)
    if cost_varies(engine):
        return (outcomes.costs or engine.costs(policy, cost_scenarios(ends.scenarios), run)).summary(
            beta, step
        )
    certain = engine.costs(policy, 1, run).summary(beta, step)
    return replace(certain, joint_probability=ends.histogram.share_by(step))


def as_started(plan: Plan) -> Plan:
    """The plan with the times that its baseline has if no project begins sooner than it needs to."""
    project, starts = plan.project, {t.id: t for t in plan.targets if t.start is not None}
    held = {
        j: project.timeline.steps(target.start_date or target.start or 0)
        for j, activity in enumerate(project.activities)
        if (target := starts.get(activity.project)) and (target.start or 0) > plan.activities[j].start
    }
    if not held:
        return plan
    engine = Engine.of(plan)
    return replace(plan, activities=planned_activities(engine.held_back(held), engine.policy_of(plan)))


def planned_activities(engine: Engine, policy: Policy) -> tuple[PlannedActivity, ...]:
    """A policy's baseline, with work already done at its actual times."""
    project, timeline, baseline = engine.project, engine.project.timeline, engine.baseline(policy)
    rows, floors = [], finish_floors(project, policy.order)
    upkeep = {} if engine.planned else upkeep_ends(project)
    work_done = engine.staffing.handed_over()[0] if engine.staffing else {}
    for j, activity in enumerate(project.activities):
        start, finish = baseline.starts[j], baseline.finishes[j]
        finish = max([finish, *(baseline.finishes[project.index[id]] for id in upkeep.get(activity.id, ()))])
        is_idle = activity.is_finished or activity.id in upkeep  # it can delay nothing
        if not activity.progress:
            start = engine.first_work(j, baseline)
        else:
            start, actual_finish = timeline.actual_steps(activity.progress)
            finish = finish if actual_finish is None else actual_finish
        marks_start = start == finish and activity.starts_work
        finish_date = timeline.date(finish, finish=not marks_start)
        finish_date = finish_date and max(finish_date, floors[j])
        resources, bands = engine.people(j, policy.modes[j])
        rows.append(
            PlannedActivity(
                id=activity.id,
                mode=engine.data.activities[j].modes[policy.modes[j]].name,
                start=timeline.time(start),
                finish=timeline.time(finish),
                critical=baseline.critical[j] and not is_idle,
                feeding_buffer=0 if is_idle else timeline.span(baseline.feeding_buffers[j]),
                total_float=0 if is_idle else timeline.span(baseline.total_floats[j]),
                start_date=finish_date if start == finish else timeline.date(start, finish=False),
                finish_date=finish_date,
                resources=resources,
                bands=bands,
                work_done=work_done.get(activity.id),
            )
        )
    return tuple(rows)
