"""The figures of a forecast against the promise."""

from datetime import date

from ccbm.model import Plan
from ccbm.model.history import Lineage, TrackedTarget, Update
from ccbm.model.numbers import tidy
from ccbm.model.plan import last_finish
from ccbm.model.promise import ZONES
from ccbm.model.risks import is_over
from ccbm.tracking.targets import tracked_targets


def update_of(ahead: Plan, lineage: Lineage) -> Update:
    """The figures of a forecast. The promise is compared with them as a moment, and never as a time."""
    promise, targets = lineage.promise, tuple(tracked_targets(ahead, lineage))
    project, timeline = ahead.project, ahead.project.timeline
    status_date, now, here = project.status_date, timeline.time(timeline.now), promise.on(timeline)
    assert status_date is not None
    probability = ahead.simulation.probability(promise.due or promise.delivery)
    is_done = is_over(project, project.activities)
    if is_done and ahead.delivery_date and promise.delivery_date:  # what was promised is a day
        probability = ahead.delivery_date <= promise.delivery_date
    delay = ahead.baseline_duration - here.baseline_duration
    end = last_finish(ahead)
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
        buffer_used=here.buffer_used(delay, end),
        delay=tidy(delay),
        slip=tidy(ahead.delivery - here.delivery),
    )


def _zone_due_to(target: TrackedTarget) -> str:
    """A milestone with no due date is no promise. One that was missed forbids green, but cannot be mended."""
    if target.due is None and target.kind != "project":
        return "green"
    return "yellow" if target.finished and target.zone == "red" else target.zone
