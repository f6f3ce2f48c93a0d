"""What a revised plan carries of those before it, so that it can be saved anywhere and tracked on."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ccbm.analysis.tracking.history import History, Promise, Update, number
from ccbm.engine.progress import status_step
from ccbm.errors import InputError
from ccbm.model import Plan, Project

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
    project
        The project with its own estimates. The plan's has them as updated by the progress at the replan,
        and updating those again would count that progress twice.
    """

    history: History
    revision: int
    zones: tuple[ZoneEdge, ...]
    project: Project


def lineage_of(plan: Plan) -> Lineage:
    """The past of a plan. That of a first plan is only its promise."""
    if (stored := plan.details.get(_KEY)) is None:
        start = plan.project.timeline.time(status_step(plan.project))
        promise = Promise(plan.delivery, plan.delivery_date, plan.beta, start, plan.baseline_duration)
        return Lineage(History(promise), 0, (), plan.project)
    try:
        if stored["version"] != _VERSION:
            raise InputError("the plan was revised by a newer version of ccbm; upgrade ccbm to track it")
        project = plan.project
        if stored["project"] is not None:
            from ccbm.model.schema.project import project_from_dict

            project = replace(project_from_dict(stored["project"]), source=plan.project.source)
            if project.index != plan.project.index:
                raise ValueError("its two projects differ")
        updates = tuple(map(Update.from_dict, stored["updates"]))
        return Lineage(
            History(Promise.from_dict(stored["promise"]), updates),
            int(number(stored["revision"])),
            tuple(ZoneEdge(*map(number, edge)) for edge in stored["zones"]),
            project,
        )
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"the plan's record of earlier updates is damaged ({error}); restore the file, or replan"
        ) from None


def revision_of(plan: Plan) -> list[Any]:
    """The number of replans and the promise, from a lineage that is sound. Empty for a first plan."""
    stored = plan.details.get(_KEY)
    return [] if stored is None else [stored["revision"], f"{stored['promise']['delivery']:.6f}"]


def with_lineage(plan: Plan, lineage: Lineage) -> Plan:
    """A revised plan with its past. Only the last update keeps its rows; the history file has all."""
    from ccbm.model.schema.project import project_to_dict

    recorded, own = lineage.history.recorded, lineage.project
    stored: dict[str, Any] = {
        "version": _VERSION,
        "revision": lineage.revision,
        "promise": lineage.history.promise.to_dict(),
        "updates": [update.to_dict(progress=update is recorded[-1]) for update in recorded],
        "zones": [list(edge) for edge in lineage.zones],
        "project": None if own is plan.project else project_to_dict(replace(own, source=None)),
    }
    return replace(plan, details={**plan.details, _KEY: stored})
