"""The one step that turns any method's proposal into a plan."""

from ccbm.engine import VERSION, Engine, Goal, Policy, Run
from ccbm.engine.progress import actuals_of
from ccbm.methods.proposal import Proposal
from ccbm.model import Handoff, Phase, Plan, PlannedActivity
from ccbm.model.numbers import tidy

_SCENARIOS = 100_000
_CHEAP_SCENARIOS = 400_000  # which halve the error, in some milliseconds
_MOST_CHEAP_ACTIVITIES = 100
_FEWEST_SCENARIOS = 10_000
_SCENARIOS_IN_TAIL = 200
_MOST_SCENARIOS = 10_000_000


def fresh_scenarios(engine: Engine, goal: Goal) -> int:
    """How many scenarios give the date: more where they are cheap or beta is extreme, fewer where dear."""
    count, activities = _SCENARIOS, len(engine.data.activities)
    if goal.priority:
        count = max(min(count, count * 300**2 // activities**2), _FEWEST_SCENARIOS)
    elif activities <= _MOST_CHEAP_ACTIVITIES and not engine.data.calendars:
        count = _CHEAP_SCENARIOS
    if goal.beta < 1:
        count = max(count, min(round(_SCENARIOS_IN_TAIL / (1 - goal.beta)), _MOST_SCENARIOS))
    return count


def validate(
    engine: Engine, goal: Goal, method: str, proposal: Proposal, run: Run, bound: int | None
) -> Plan:
    """The baseline, chain and buffers of a proposal, and its date on scenarios that it never saw."""
    project, data, found = engine.project, engine.data, proposal.found
    time, policy = project.timeline.time, found.policy
    ids = [activity.id for activity in project.activities]
    simulation = engine.simulate(policy, fresh_scenarios(engine, goal), run)
    if found.bound is not None and not goal.deterministic:
        bound = max(bound or 0, found.bound)
    return Plan(
        project=project,
        beta=goal.beta,
        method=method,
        policy="priority" if policy.priority else "flow",
        seed=run.seed,
        deterministic=goal.deterministic,
        status="interrupted" if run.interrupted else "optimal" if found.proved else "feasible",
        simulation=simulation,
        in_sample_delivery=time(found.delivery),
        lower_bound=None if bound is None else time(min(bound, simulation.quantile_step(goal.beta))),
        activities=planned_activities(engine, policy),
        order=tuple(ids[j] for j in policy.order),
        handoffs=tuple(
            Handoff(ids[i], ids[j], data.resources[k], tidy(units * data.unit_sizes[k]))
            for i, j, k, units in policy.handoffs
        ),
        history=tuple(
            Phase(name, time(f.delivery), f.evaluations, tuple((at, time(step)) for at, step in f.curve))
            for name, f in proposal.phases
        ),
        notes=tuple(proposal.notes),
        details=proposal.details,
        ccbm_version=VERSION,
    )


def planned_activities(engine: Engine, policy: Policy) -> tuple[PlannedActivity, ...]:
    """A policy's baseline, with work already done at its actual times."""
    timeline, actuals = engine.project.timeline, actuals_of(engine.project)
    rows = []
    for j, (start, finish, total_float, feeding) in enumerate(zip(*engine.baseline(policy), strict=True)):
        activity = engine.project.activities[j]
        start, actual_finish = actuals.get(j, (start, None))
        if done := actual_finish is not None:
            finish, total_float, feeding = actual_finish, 0, 0
        marks_start = start == finish and activity.starts_work
        rows.append(
            PlannedActivity(
                id=activity.id,
                mode=engine.data.activities[j].modes[policy.modes[j]].name,
                start=timeline.time(start),
                finish=timeline.time(finish),
                critical=total_float == 0 and not done,
                feeding_buffer=timeline.span(feeding),
                total_float=timeline.span(total_float),
                start_date=timeline.date(start, finish=start == finish and not marks_start),
                finish_date=timeline.date(finish, finish=not marks_start),
            )
        )
    return tuple(rows)
