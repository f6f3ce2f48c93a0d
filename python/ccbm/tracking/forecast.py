"""The figures of a forecast against the promises."""

from collections.abc import Iterator
from datetime import date

from ccbm.model import Plan, Simulation
from ccbm.model.history import Lineage, TrackedTarget, Update
from ccbm.model.numbers import tidy
from ccbm.model.plan import last_finish, target_starts
from ccbm.model.promise import ZONES, Promise
from ccbm.model.risks import is_over
from ccbm.text.words import rounded_up


def update_of(ahead: Plan, lineage: Lineage) -> Update:
    """The figures of a forecast. The promise is compared with them as a date, and never as a time."""
    promise, targets = lineage.promise, tuple(_tracked_targets(ahead, lineage))
    project, timeline = ahead.project, ahead.project.timeline
    status_date, now, here = project.status_date, timeline.time(timeline.now), promise.on(timeline)
    assert status_date is not None
    is_done = is_over(project, project.activities)
    probability = _chance(promise, ahead.simulation, ahead.delivery_date if is_done else None, project.unit)
    delay = ahead.baseline_duration - here.baseline_duration
    return Update(
        targets=targets,
        as_of=now,
        status_date=status_date if isinstance(status_date, date) else tidy(float(status_date)),
        revision=lineage.revision,
        on_time_probability=tidy(float(probability)),
        zone=max([promise.zone(probability), *map(_zone_due_to, targets)], key=ZONES.index),
        delivery=ahead.delivery,
        delivery_date=ahead.delivery_date,
        projected_finish=ahead.baseline_duration,
        chain_done=1 if is_done else tidy(min(here.chain_done(now, ahead.baseline_duration), 0.99)),
        buffer_used=here.buffer_used(delay, last_finish(ahead)),
        delay=tidy(delay),
        slip=tidy(ahead.delivery - here.delivery),
    )


def _zone_due_to(target: TrackedTarget) -> str:
    """A milestone with no due date is no promise. One that was missed forbids green, but cannot be mended."""
    if target.due is None and target.kind != "project":
        return "green"
    return "yellow" if target.finished and target.zone == "red" else target.zone


def _tracked_targets(ahead: Plan, lineage: Lineage) -> Iterator[TrackedTarget]:
    """Each target against its due date or, if it has none, against the date that it was first promised."""
    timeline, promises = ahead.project.timeline, {(p.is_project, p.id, p.name): p for p in lineage.targets}
    for target, start in zip(ahead.targets, target_starts(ahead), strict=True):
        promise = promises.get((target.kind == "project", target.id, target.name))
        share, done, used = target.on_time_probability, 0.0, None
        if promise is None and (target.due is None or target.finished):
            continue
        due = target.due
        if promise and due is None and target.simulation:
            if (
                promise.is_project and promise.was_due
            ):  # New work with no due date does not take its own away.
                dues = (
                    a.due for a in ahead.project.activities if a.project == target.id and a.due is not None
                )
                due = max(dues, key=timeline.last_step, default=None)
            finished_on = target.delivery_date if target.finished else None
            share = _chance(promise, target.simulation, finished_on, ahead.project.unit)
            share = share if due is None else target.simulation.probability(due)
        if promise:
            here = promise.on(timeline)
            if target.kind != "project" or target.start is None:
                done = min(here.chain_done(start, target.baseline), 0.99)
            used = here.buffer_used(target.baseline - here.baseline_duration, target.baseline_date)
        yield TrackedTarget(
            id=target.id,
            name=target.name,
            kind=target.kind,
            due=due,
            promised_delivery=promise.delivery if promise else None,
            promised_date=promise.delivery_date if promise else None,
            on_time_probability=tidy(float(share)),
            zone=lineage.promise.zone(share),
            delivery=target.delivery,
            delivery_date=target.delivery_date,
            chain_done=1 if target.finished else tidy(done),
            buffer_used=used,
            finished=target.finished,
        )


def _chance(promise: Promise, ends: Simulation, finished_on: date | None, unit: str) -> float:
    """That of keeping a promise, which is for a whole day.

    The rest of that day lifts the chance as far as the promised confidence. Above that, the promised moment
    counts, as it does in the plan's own figure.
    """
    if finished_on and promise.delivery_date:
        return float(finished_on <= promise.delivery_date)
    by_moment = ends.probability(promise.due or promise.delivery)
    by_day = ends.probability(promise.delivery_date or rounded_up(promise.delivery, unit))
    return max(by_moment, min(by_day, promise.beta))
