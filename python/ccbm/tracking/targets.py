"""Each target against its own due date or, if it has none, against the date that it was first promised."""

from collections.abc import Iterator

from ccbm.model import Plan
from ccbm.model.history import Lineage, TrackedTarget
from ccbm.model.numbers import tidy
from ccbm.model.plan import target_starts


def tracked_targets(ahead: Plan, lineage: Lineage) -> Iterator[TrackedTarget]:
    """The targets of a forecast that were promised or are due."""
    timeline, promises = ahead.project.timeline, {(p.is_project, p.id, p.name): p for p in lineage.targets}
    for target, start in zip(ahead.targets, target_starts(ahead), strict=True):
        promise = promises.get((target.kind == "project", target.id, target.name))
        share, done, used = target.on_time_probability, 0.0, None
        if promise is None and (target.due is None or target.finished):
            continue
        if promise and target.due is None and target.simulation:
            share = target.simulation.probability(promise.due or promise.delivery)
            if target.finished and target.delivery_date and promise.delivery_date:  # a day was promised
                share = target.delivery_date <= promise.delivery_date
        if promise:
            here = promise.on(timeline)
            if target.kind != "project" or target.start is None:
                done = min(here.chain_done(start, target.baseline), 0.99)
            used = here.buffer_used(target.baseline - here.baseline_duration, target.baseline_date)
        yield TrackedTarget(
            id=target.id,
            name=target.name,
            kind=target.kind,
            due=target.due,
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
