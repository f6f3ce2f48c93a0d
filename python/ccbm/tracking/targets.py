"""Each target against its own due date or, if it has none, against the date that it was first promised."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any, NamedTuple, Self

from ccbm.formats.progress.report import moment_from_json, moment_to_json
from ccbm.model import Moment, Plan, PlannedTarget
from ccbm.model.numbers import tidy
from ccbm.model.stored import plain
from ccbm.model.targets import KINDS, projects_of
from ccbm.tracking.promise import ZONES, Promise, number, stored_day


class Key(NamedTuple):
    """What tells a target from plan to plan. Rows get renumbered, so an id alone does not."""

    is_project: bool
    id: str
    name: str


Promises = Mapping[Key, Promise]


@dataclass(frozen=True, slots=True, kw_only=True)
class TrackedTarget:
    """A target at the status date. Times are in the project's unit, and dates need a project start.

    Attributes
    ----------
    id, name, kind, due, finished
        As in `PlannedTarget`.
    promised_delivery, promised_date
        What the first plan gave it. None for a target that has been added since.
    on_time_probability, zone
        Its chance of meeting `due` or, without one, its promise; and the colour of that.
    delivery, delivery_date
        What could be promised today, at the plan's beta.
    chain_done, buffer_used
        Its point on a fever chart, as shares. `buffer_used` is None if it has no buffer.
    """

    id: str
    name: str
    kind: str
    due: Moment | None
    promised_delivery: float | None
    promised_date: date | None
    on_time_probability: float
    zone: str
    delivery: float
    delivery_date: date | None
    chain_done: float
    buffer_used: float | None
    finished: bool

    def to_dict(self) -> dict[str, Any]:
        """As JSON values."""
        return dict(plain(asdict(self) | {"due": moment_to_json(self.due)}))

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """The reverse of `to_dict`. Anything else raises ValueError, TypeError or KeyError."""
        if values["zone"] not in ZONES or values["kind"] not in KINDS:
            raise ValueError("a target has no zone or no kind")
        own: dict[str, Any] = {key: str(values[key]) for key in ("id", "name", "kind", "zone")}
        own |= {key: number(values[key]) for key in ("on_time_probability", "delivery", "chain_done")}
        own |= {key: stored_day(values[key]) for key in ("promised_date", "delivery_date")}
        for key in ("promised_delivery", "buffer_used"):
            own[key] = None if values[key] is None else number(values[key])
        return cls(due=moment_from_json(values["due"]), finished=bool(values["finished"]), **own)


def promises_of(plan: Plan) -> dict[Key, Promise]:
    """What a first plan promises each target."""
    timeline, begins = plan.project.timeline, _beginnings(plan)
    return {
        _key(target): Promise(
            target.delivery,
            target.delivery_date,
            plan.beta,
            start := _start(plan, target, begins),
            target.baseline,
            timeline.date(timeline.steps(start), finish=True),
            target.baseline_date,
            target.delivery_moment,
        )
        for target in plan.targets
        if not target.finished
    }


def promises_to_json(promises: Promises) -> list[dict[str, Any]]:
    """For a plan that has been revised."""
    return [key._asdict() | promise.to_dict() for key, promise in promises.items()]


def promises_from_json(stored: list[dict[str, Any]]) -> dict[Key, Promise]:
    """The reverse. Anything else raises ValueError, TypeError or KeyError."""
    return {Key(bool(v["is_project"]), str(v["id"]), str(v["name"])): Promise.from_dict(v) for v in stored}


def tracked_targets(ahead: Plan, promises: Promises, whole: Promise) -> Iterator[TrackedTarget]:
    """The targets of a forecast that were promised or are due. `whole` is the project's own promise."""
    timeline, begins = ahead.project.timeline, _beginnings(ahead)
    for target in ahead.targets:
        promise, share, done, used = promises.get(_key(target)), target.on_time_probability, 0.0, None
        if promise is None and (target.due is None or target.finished):
            continue
        if promise and target.due is None and target.simulation:
            share = target.simulation.probability(promise.due or promise.delivery)
            if target.finished and target.delivery_date and promise.delivery_date:  # a day was promised
                share = target.delivery_date <= promise.delivery_date
        if promise:
            here = promise.on(timeline)
            done = min(here.chain_done(_start(ahead, target, begins), target.baseline), 0.99)
            done *= target.kind != "project" or target.start is None
            used = here.buffer_used(target.baseline - here.baseline_duration, target.baseline_date)
        yield TrackedTarget(
            id=target.id,
            name=target.name,
            kind=target.kind,
            due=target.due,
            promised_delivery=promise.delivery if promise else None,
            promised_date=promise.delivery_date if promise else None,
            on_time_probability=tidy(float(share)),
            zone=whole.zone(share),
            delivery=target.delivery,
            delivery_date=target.delivery_date,
            chain_done=1 if target.finished else tidy(done),
            buffer_used=used,
            finished=target.finished,
        )


def _key(target: PlannedTarget) -> Key:
    return Key(target.kind == "project", target.id, target.name)


def _beginnings(plan: Plan) -> dict[str, float]:
    """The first start of each project in the baseline."""
    groups = projects_of(plan.project.activities).items()
    return {name: min(plan.activities[j].start for j in members) for name, members in groups}


def _start(plan: Plan, target: PlannedTarget, beginnings: Mapping[str, float]) -> float:
    """Where the work that is left for a target begins. A project's wait for its turn is no progress."""
    now = plan.project.timeline.time(plan.project.timeline.now)
    return max(now, beginnings[target.id], target.start or 0) if target.kind == "project" else now
