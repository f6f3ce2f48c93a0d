"""What would make a plan's date a surprise. The terminal, the JSON's warnings and the report all say it."""

from collections.abc import Iterator
from math import ceil

from ccbm.analysis.check import own_finish_warning
from ccbm.analysis.comparison import Comparison
from ccbm.formats.schedule.ends import moved_mandatory
from ccbm.model import Plan
from ccbm.model.risks import is_over
from ccbm.text import Answer, Finding, coded, warnings_among
from ccbm.text.targets import by_urgency
from ccbm.text.words import abridged, number, whole

_MOST_NAMED = 3
_SMALL_BUFFER = 0.06  # of the baseline that is left; the usual ranges give over 0.1


def cautions(plan: Plan, as_is: Comparison | None = None) -> list[str]:
    """The warnings of reading and planning, the due dates at risk, and what is odd about the answer."""
    project = plan.project
    notes = schedule_notes(plan, as_is) if as_is else ()
    compared = [note for note in notes if not coded(plan.notes, note.code)]
    found = [
        None if coded(project.notes, "schedules.work-moved") else own_finish_warning(project),
        *warnings_among([*plan.assumptions, *compared]),
        *_oddities(plan),
        *_at_risk(plan),
    ]
    return list(dict.fromkeys(filter(None, found)))


def gives_up_the_end(plan: Plan) -> bool:
    """Whether the plan may end later than it could, on purpose: for its cost, due dates or projects."""
    is_portfolio = any(target.kind == "project" for target in plan.targets)
    return plan.objective == "cost" or bool(plan.due_cost) or is_portfolio


def schedule_notes(plan: Plan, as_is: Comparison) -> Iterator[Finding]:
    """What the file's own schedule overloads, and why the plan is later than it, if it is."""
    if as_is.overloaded:
        yield _overloads(plan, as_is)
    if as_is.over_budget:
        yield Finding("answer.schedule-over-budget")
    if as_is.gain >= 0 or as_is.overloaded or as_is.over_budget:
        return
    if plan.objective == "cost":
        yield Finding("answer.later-for-cost")
    elif gives_up_the_end(plan):
        yield Finding("answer.later-for-due-dates" if plan.due_cost else "answer.later-for-projects")
    else:
        yield Finding("answer.later-by-method", cause=_why_later(plan))


def _at_risk(plan: Plan) -> Iterator[str]:
    """The due dates that are not kept, the least likely first."""
    late = [target for target in by_urgency(plan) if target.warning]
    yield from (target.warning for target in late[:_MOST_NAMED])
    if rest := late[_MOST_NAMED:]:
        yield Finding("answer.more-at-risk", ids=[target.id for target in rest])


def _overloads(plan: Plan, as_is: Comparison) -> Finding:
    peaks = {name: ceil(peak * 100 - 1e-6) / 100 for name, (peak, _) in as_is.needs.items()}
    needs = [
        f"{number(peaks[name])} of {name} (limit {number(most)})" for name, (_, most) in as_is.needs.items()
    ]
    crews = abridged(needs, _MOST_NAMED)
    if as_is.gain >= 0:
        return Finding("answer.overloads-kept-out", crews=crews)
    costs = "No limit costs time on its own, but together they do."
    if costliest := [
        f"{whole(cost, plan.project.unit)} for {name}" for name, cost in as_is.limit_costs.items()
    ]:
        costs = f"On its own, a limit costs {', '.join(costliest[:_MOST_NAMED])}."
    name = next(iter(peaks))
    enough = Answer({"capacities": {name: peaks[name]}})
    return Finding("answer.limits-cost-time", crews=crews, costs=costs, answers=[enough])


def _why_later(plan: Plan) -> str:
    if coded(plan.notes, "methods.no-room") or plan.status == "interrupted":
        return "the search was cut short"
    if plan.deterministic:
        return "it was made for the likely durations alone"
    if plan.policy == "priority":
        return "a priority policy starts whatever fits, and does not hold to the schedule's sequence"
    if {phase.name for phase in plan.history} & {"search", "exact"}:
        return (
            "the search found its sequence better on its own scenarios, and fresh ones do not bear that out"
        )
    return f'the method "{plan.method}" does not start from the schedule\'s own sequence'


def _oddities(plan: Plan) -> Iterator[Finding]:
    project = plan.project
    if plan.status == "interrupted":
        yield Finding("answer.interrupted")
    if is_over(project, project.activities):
        yield Finding("answer.all-done")
    elif len(plan.simulation.steps) == 1 and not plan.allowance:
        yield Finding("answer.no-variation")
    if overloaded := plan.overloaded:
        yield Finding("answer.overloaded", names=overloaded)
    if moved := moved_mandatory(plan):
        yield Finding("schedules.mandatory-moved", ids=moved)
    if plan.beta < 0.5:
        yield Finding("answer.low-confidence", beta=plan.beta)
    if project.source and project.source.is_schedule and plan.beta > 0.5:
        yield from _small_buffer(plan)


def _small_buffer(plan: Plan) -> Iterator[Finding]:
    """A buffer is small if the last work waits for a date, since the wait absorbs the delays before it."""
    timeline = plan.project.timeline
    now = timeline.time(timeline.now)
    left = plan.baseline_duration - now
    if not 0 <= plan.project_buffer < _SMALL_BUFFER * left:
        return
    held = []
    for activity, row in zip(plan.project.activities, plan.activities, strict=True):
        progress = activity.progress
        moment = (progress.resume or progress.start) if progress else activity.earliest_start
        if (
            row.critical
            and moment is not None
            and (time := timeline.time(timeline.steps(moment))) >= row.start
        ):
            held.append((time, activity.id, "its recorded progress" if progress else "a fixed date"))
    if held and (last := max(held))[0] > now + left / 2:
        yield Finding("answer.small-buffer", activity=last[1], cause=last[2])
