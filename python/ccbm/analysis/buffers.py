"""The textbook project buffers, and how often each is really enough."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil, sqrt

from ccbm.engine import Engine
from ccbm.model import Activity, Plan, PlannedActivity, Project
from ccbm.model.numbers import tidy
from ccbm.model.plan import check_plan


@dataclass(frozen=True)
class ClassicBuffer:
    """A project buffer sized by a rule of thumb.

    Attributes
    ----------
    method
        "cut and paste" or "root square error".
    project_buffer, delivery, delivery_date
        The buffer, rounded up to the time step, and the time and the date at which it ends.
    on_time_probability
        The share of the plan's fresh scenarios that end by then.
    """

    method: str
    project_buffer: float
    delivery: float
    delivery_date: date | None
    on_time_probability: float


def classic_buffers(plan: Plan) -> tuple[ClassicBuffer, ...]:
    """Size a plan's project buffer by the two classic rules, and measure what each promises.

    An activity's safety is its pessimistic duration less its likely one. Cut and paste takes half the
    sum of the safeties on the critical chain, and root square error the root of the sum of their
    squares. Of tied chains, the one that gives the larger buffer counts.

    Examples
    --------
    >>> import ccbm
    >>> steps = [ccbm.Activity(id, [ccbm.Mode((2, 4, 10))]) for id in "AB"]
    >>> plan = ccbm.solve(ccbm.Project(steps, [("A", "B")]), method="rule")
    >>> [(b.method, b.project_buffer, round(b.on_time_probability, 2)) for b in classic_buffers(plan)]
    [('cut and paste', 6, 0.93), ('root square error', 9, 1.0)]
    """
    check_plan(plan)
    safety = {
        j: _safety(plan.project.activities[j], plan.activities[j], plan.project)
        for j in (plan.project.index[id] for id in _chain_order(plan))
    }
    engine = Engine.of(plan)
    baseline = engine.baseline(engine.policy_of(plan))
    drivers = baseline.drivers
    sizes = {
        "cut and paste": _heaviest_chain(safety, drivers) / 2,
        "root square error": sqrt(_heaviest_chain({j: s * s for j, s in safety.items()}, drivers)),
    }
    return tuple(
        _buffer(plan, method, max(baseline.finishes), ceil(steps - 1e-9)) for method, steps in sizes.items()
    )


def _buffer(plan: Plan, method: str, end: int, steps: int) -> ClassicBuffer:
    """The buffer is working time of the project's calendar, from the baseline's `end` on."""
    timeline = plan.project.timeline
    delivery = tidy(plan.baseline_duration + timeline.span(steps))
    due = max(timeline.steps(delivery, finish=True), end)
    return ClassicBuffer(
        method, timeline.span(steps), delivery, timeline.day(due), plan.simulation.histogram.share_by(due)
    )


def _chain_order(plan: Plan) -> Sequence[str]:
    """The critical activities, each after those that it can wait for."""
    critical = [id for id in plan.order if plan.activity(id).critical]
    if plan.policy == "priority":  # its order is a ranking, and says little about time
        critical.sort(key=lambda id: plan.activity(id).start)
    return critical


def _safety(activity: Activity, planned: PlannedActivity, project: Project) -> float:
    """In steps. What a running activity has already overrun is no safety any more."""
    timeline, pace = project.timeline, project.pace(activity, activity.mode(planned.mode), planned.resources)
    duration = activity.mode(planned.mode).duration.slowed(pace)
    expected = duration.likely
    if activity.progress and activity.progress.remaining:
        duration = activity.progress.remaining.slowed(pace)
        expected = duration.likely
    elif activity.progress:
        expected = max(expected, planned.finish - planned.start)
    return timeline.length(max(duration.pessimistic - expected, 0), activity.calendar)


def _heaviest_chain(weights: Mapping[int, float], drivers: Sequence[list[int]]) -> float:
    """The largest sum of weights along a chain. The keys of `weights` come after their drivers."""
    sums: dict[int, float] = {}
    for j, weight in weights.items():
        sums[j] = weight + max((sums.get(i, 0) for i in drivers[j]), default=0)
    return max(sums.values(), default=0)
