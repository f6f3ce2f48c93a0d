"""What to start and what to watch, how the feeding buffers stand, and where the work has left the plan."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from ccbm.engine import Engine, Policy, Tallies
from ccbm.methods.validation import as_started
from ccbm.model import Plan, Project
from ccbm.model.holds import Hold
from ccbm.model.numbers import tidy
from ccbm.model.risks import skipped_work

_DRIVERS = 5
_LEAST_CORRELATION = 0.1
_OFTEN_CRITICAL = 0.5


@dataclass(frozen=True, slots=True)
class TrackedActivity:
    """An activity at the status date.

    `state` is "finished", "running", "paused", "ready" (it can start now), "waiting", or "skipped" (it was
    conditional, and can no longer happen). Times are actual
    where they are past, and else those of the likely durations. `criticality` is the share of scenarios in
    which it is critical from here on. `held_by` is what keeps it from starting sooner.
    """

    id: str
    state: str
    mode: str
    start: float
    finish: float
    start_date: datetime | None
    finish_date: datetime | None
    criticality: float
    held_by: Hold | None = None


@dataclass(frozen=True, slots=True)
class FeedingBuffer:
    """The buffer after activity `id`, and the share of it that is `used`.

    A delay uses the buffer only as far as what the activity feeds is not delayed as well.
    """

    id: str
    size: float
    used: float


@dataclass(frozen=True, slots=True)
class OutOfOrder:
    """Activity `id` went ahead of `before`. `reason` is "link", "handoff" or "wait"."""

    id: str
    before: str
    reason: str


def tracked_activities(
    engine: Engine, policy: Policy, ahead: Plan, tallies: Tallies
) -> tuple[TrackedActivity, ...]:
    """Each activity's state and its times in a forecast. None is to start before its project needs to."""
    project, timeline, started = engine.project, engine.project.timeline, as_started(ahead)
    starts, now = engine.baseline(policy).starts, timeline.now
    # What waits for unstarted work is not ready, though a likely duration of 0 puts it at the status date.
    links = (k for k in engine.data.links if k.lag >= 0 and not (k.from_start or k.to_finish))
    after = [(link.predecessor, link.successor) for link in links]
    after += [(i, j) for i, j, _, _ in policy.handoffs]
    after += [(i, j) for i, j, for_start in policy.waits if not for_start]
    blocked = {j for i, j in after if engine.extents[i][policy.modes[i]].longest}
    rows, skipped = [], skipped_work(project)
    for j, (activity, row) in enumerate(zip(project.activities, started.activities, strict=True)):
        times, hold = (row.start, row.finish, row.start_date, row.finish_date), started.held_by.get(row.id)
        if progress := activity.progress:
            state = "finished" if activity.is_finished else "paused" if progress.paused else "running"
        elif row.id in skipped:
            state = "skipped"
        elif row.start > ahead.activities[j].start:
            state = "waiting"
        else:
            calendar = timeline.pattern(activity.calendar)
            due = timeline.working_steps(starts[j], calendar) <= timeline.working_steps(now, calendar)
            state = "ready" if due and j not in blocked else "waiting"
        criticality = 0 if state == "finished" else round(tallies.criticality[j], 4)
        rows.append(TrackedActivity(row.id, state, row.mode, *times, criticality, hold))
    return tuple(rows)


def start_next(activities: Sequence[TrackedActivity]) -> tuple[str, ...]:
    """What is ready or else what starts first, the most critical first."""
    chosen = [activity for activity in activities if activity.state == "ready"]
    if not chosen:
        first = min((a.start for a in activities if a.state == "waiting"), default=None)
        chosen = [a for a in activities if a.state == "waiting" and a.start == first]
    return tuple(activity.id for activity in sorted(chosen, key=lambda activity: -activity.criticality))


def watch(
    activities: Sequence[TrackedActivity], tallies: Tallies, overdue: Collection[str]
) -> tuple[str, ...]:
    """What is overdue, what is running and often critical, and the few durations that move the end most."""
    open = [j for j, activity in enumerate(activities) if activity.state != "finished"]
    drivers = sorted(open, key=lambda j: -tallies.correlation[j])[:_DRIVERS]
    late = set(overdue)
    chosen = [
        activities[j]
        for j in open
        if activities[j].id in late
        or (j in drivers and tallies.correlation[j] >= _LEAST_CORRELATION)
        or (activities[j].state == "running" and activities[j].criticality >= _OFTEN_CRITICAL)
    ]
    return tuple(a.id for a in sorted(chosen, key=lambda a: (a.id not in late, a.start, -a.criticality)))


def feeding_buffers(plan: Plan, ahead: Plan) -> tuple[FeedingBuffer, ...]:
    """How much of each feeding buffer is used: the delay of its activity, beyond that of what it feeds."""
    if not any(row.feeding_buffer for row in plan.activities):
        return ()
    engine, timeline = Engine.of(plan), ahead.project.timeline
    baseline, rows = engine.baseline(engine.policy_of(plan)), plan.activities
    last = [j for j, row in enumerate(rows) if row.finish == plan.baseline_duration]
    found = []
    for j, row in enumerate(rows):
        if not (row.feeding_buffer > 0 and row.id in ahead.project.index):
            continue
        calendar = timeline.pattern(ahead.project.activity(row.id).calendar)

        def delay(i: int, end: bool, calendar: int = calendar) -> float:
            """Of a start or a finish, in the working time of the activity that has the buffer."""
            if rows[i].id not in ahead.project.index:
                return 0
            moments = (
                (r.finish_date or r.finish) if end else (r.start_date or r.start)
                for r in (rows[i], ahead.activity(rows[i].id))
            )
            then, now = (timeline.working_steps(timeline.steps(moment), calendar) for moment in moments)
            return timeline.span(now - then)

        link = baseline.tightest[j]
        delayed = delay(j, not (link and link.from_start))
        fed = ahead.baseline_duration - plan.baseline_duration
        if link:
            fed = delay(link.successor, link.to_finish)
        # Once it holds up what it feeds, only the delay of the other work there counts as that of the chain.
        if delayed - fed >= row.feeding_buffer - 1e-9:
            others = [delay(i, True) for i in (baseline.drivers[link.successor] if link else last) if i != j]
            fed = min(max(others, default=0), delayed - row.feeding_buffer)
        used = min(delayed, max(delayed - max(fed, 0), 0))
        found.append(FeedingBuffer(row.id, row.feeding_buffer, tidy(used / row.feeding_buffer)))
    return tuple(found)


def out_of_order(plan: Plan, project: Project) -> tuple[OutOfOrder, ...]:
    """The links, handoffs and waits broken since the plan was made. Cutting a lag short breaks none."""
    timeline, planned = project.timeline, {a.id: a.progress for a in plan.project.activities}
    actuals = {a.id: timeline.actual_steps(a.progress) for a in project.activities if a.progress}
    waits = [(k.predecessor, k.successor, k.type, "link") for k in project.links if k.lag >= 0]
    kind = "wait" if plan.waits else "handoff"
    added = (k for k in plan.added_links if {k.predecessor, k.successor} <= project.index.keys())
    waits += [(k.predecessor, k.successor, k.type, kind) for k in added]
    found: dict[tuple[str, str], OutOfOrder] = {}
    for before, id, kind, reason in waits:
        end = "start" if kind[1] == "S" else "finish"
        moment = getattr(project.activity(id).progress, end, None)
        if moment is None or getattr(planned.get(id), end, None) is not None:
            continue
        # A day without a time may mean its end, so that one can finish and the next start on one day.
        latest = timeline.steps(moment, finish=type(moment) is date or end == "finish")
        awaited = actuals.get(before, (None, None))[kind[0] == "F"]
        if awaited is None or awaited > latest:
            found.setdefault((id, before), OutOfOrder(id, before, reason))
    return tuple(found.values())
