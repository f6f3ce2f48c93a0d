"""What to start and what to watch, and how the feeding buffers stand."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime

from ccbm.engine import Engine, Policy
from ccbm.engine.engine import Tallies
from ccbm.model import Plan, PlannedActivity
from ccbm.model.holds import Hold
from ccbm.model.numbers import tidy
from ccbm.model.plan import later_starts
from ccbm.model.risks import skipped_work
from ccbm.tracking.status import FeedingBuffer, TrackedActivity

_DRIVERS = 5
_LEAST_CORRELATION = 0.1
_OFTEN_CRITICAL = 0.5


def tracked_activities(
    engine: Engine, policy: Policy, projected: Sequence[PlannedActivity], tallies: Tallies
) -> tuple[TrackedActivity, ...]:
    """Each activity's state and projected times."""
    project, timeline = engine.project, engine.project.timeline
    starts, now = engine.baseline(policy).starts, timeline.now
    # What waits for unstarted work is not ready, though a likely duration of 0 puts it at the status date.
    links = (k for k in engine.data.links if k.lag >= 0 and not (k.from_start or k.to_finish))
    after = [(link.predecessor, link.successor) for link in links]
    after += [(i, j) for i, j, _, _ in policy.handoffs]
    after += [(i, j) for i, j, for_start in policy.waits if not for_start]
    blocked = {j for i, j in after if engine.extents[i][policy.modes[i]].longest}
    rows, skipped = [], skipped_work(project)
    for j, (activity, row) in enumerate(zip(project.activities, projected, strict=True)):
        if activity.progress:
            state = (
                "finished" if activity.is_finished else "paused" if activity.progress.paused else "running"
            )
        elif activity.id in skipped:
            state = "skipped"
        else:
            calendar = timeline.pattern(engine.project.activities[j].calendar)
            due = timeline.working_steps(starts[j], calendar) <= timeline.working_steps(now, calendar)
            state = "ready" if due and j not in blocked else "waiting"
        criticality = 0 if state == "finished" else round(tallies.criticality[j], 4)
        rows.append(
            TrackedActivity(
                row.id, state, row.mode, row.start, row.finish, row.start_date, row.finish_date, criticality
            )
        )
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
        fed = (
            delay(link.successor, link.to_finish)
            if link
            else ahead.baseline_duration - plan.baseline_duration
        )
        if (
            delayed - fed >= row.feeding_buffer - 1e-9
        ):  # it now holds up what it feeds, so that delay is its own
            others = [delay(i, True) for i in (baseline.drivers[link.successor] if link else last) if i != j]
            fed = min(max(others, default=0), delayed - row.feeding_buffer)
        used = min(delayed, max(delayed - max(fed, 0), 0))
        found.append(FeedingBuffer(row.id, row.feeding_buffer, tidy(used / row.feeding_buffer)))
    return tuple(found)


def held_to_starts(activities: Sequence[TrackedActivity], ahead: Plan) -> tuple[TrackedActivity, ...]:
    """The activities of a forecast, with what holds each. None is to start before its project needs to."""
    timeline, later = ahead.project.timeline, later_starts(ahead)

    def held(activity: TrackedActivity, start: float, opening: datetime | None) -> TrackedActivity:
        finish = tidy(start + activity.finish - activity.start)
        end = timeline.date(timeline.steps(finish, finish=True), finish=finish > start)
        return replace(
            activity,
            state="waiting",
            start=start,
            start_date=opening,
            finish=finish,
            finish_date=end,
            held_by=Hold("date"),
        )

    return tuple(
        held(a, *later[a.id])
        if a.id in later and a.state != "skipped"
        else replace(a, held_by=ahead.held_by.get(a.id))
        for a in activities
    )
