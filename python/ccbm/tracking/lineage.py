"""What a revised plan carries of those before it, so that it can be saved anywhere and tracked on."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ccbm.errors import InputError
from ccbm.model import Plan
from ccbm.model.plan import last_finish
from ccbm.tracking.history import History, Update
from ccbm.tracking.promise import Promise, number
from ccbm.tracking.targets import Promises, promises_from_json, promises_of, promises_to_json

_KEY = "tracking"
_VERSION = 1


class ZoneEdge(NamedTuple):
    """At this share of the chain, the delays (in the project's unit) at which green ends and red begins."""

    chain_done: float
    green: float
    red: float


@dataclass(frozen=True)
class Lineage:
    """A plan's past.

    Attributes
    ----------
    history, revision, zones
        The updates up to the replan, the number of replans, and the fever zones of the earlier plans.
    targets
        What the first plan promised each target.
    """

    history: History
    revision: int
    zones: tuple[ZoneEdge, ...]
    targets: Promises = field(default_factory=dict)


def lineage_of(plan: Plan) -> Lineage:
    """The past of a plan. That of a first plan is only its promise."""
    if (stored := plan.details.get(_KEY)) is None:
        timeline = plan.project.timeline
        promise = Promise(
            plan.delivery, plan.delivery_date, plan.beta, timeline.time(timeline.now), plan.baseline_duration
        )
        end = last_finish(plan)
        due = timeline.end(plan.simulation.quantile_step(plan.beta))
        promise = replace(promise, began=timeline.date(timeline.now, finish=True), baseline_end=end, due=due)
        return Lineage(History(promise), 0, (), promises_of(plan))
    try:
        if stored["version"] != _VERSION:
            raise InputError("the plan was revised by a newer version of ccbm; upgrade ccbm to track it")
        updates = tuple(map(Update.from_dict, stored["updates"]))
        return Lineage(
            History(_dated(Promise.from_dict(stored["promise"]), plan), updates),
            int(number(stored["revision"])),
            tuple(ZoneEdge(*map(number, edge)) for edge in stored["zones"]),
            promises_from_json(stored.get("targets", [])),
        )
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"the plan's record of earlier updates is damaged ({error}); restore the file, or replan"
        ) from None


def _dated(promise: Promise, plan: Plan) -> Promise:
    """A file may have the promise only as a time and a day. It is then the last moment that is both."""
    timeline = plan.project.timeline
    if promise.due or not (promise.delivery_date and timeline.has_dates):
        return promise
    due = timeline.date(
        min(timeline.last_step(promise.delivery), timeline.last_step(promise.delivery_date)), finish=True
    )
    began, end = (
        timeline.date(timeline.steps(t, finish=True), finish=True)
        for t in (promise.start, promise.baseline_duration)
    )
    return replace(promise, began=began, baseline_end=end, due=due)


def with_lineage(plan: Plan, lineage: Lineage) -> Plan:
    """A revised plan with its past. Only the last update keeps its rows; the history file has all."""
    recorded = lineage.history.recorded
    stored: dict[str, Any] = {
        "version": _VERSION,
        "revision": lineage.revision,
        "promise": lineage.history.promise.to_dict(),
        "updates": [update.to_dict(progress=update is recorded[-1]) for update in recorded],
        "zones": [list(edge) for edge in lineage.zones],
        "targets": promises_to_json(lineage.targets),
        "project": None,
    }
    return replace(plan, details={**plan.details, _KEY: stored})
