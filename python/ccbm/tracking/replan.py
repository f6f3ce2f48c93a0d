"""The outcome of replanning: the plan to follow, with its past, and what it changes."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

from ccbm.engine import Run
from ccbm.methods.replanning import better_than
from ccbm.model import Plan
from ccbm.model.frames import Tabular
from ccbm.model.history import History, Update
from ccbm.model.numbers import tidy
from ccbm.model.plan import lineage_of
from ccbm.store.records import dump, dump_fields
from ccbm.text import Finding
from ccbm.tracking.forecast import update_of
from ccbm.tracking.people import Agenda, agendas
from ccbm.tracking.zones import fever_zones

_FAIR_SHARE = 0.5  # of a time limit, which the search needs before it may be said to win nothing


@dataclass(frozen=True, slots=True)
class Change:
    """What a replan changes for one activity.

    `waits_for` are the unfinished activities that it now awaits, by a handoff or a wait, and did not before.
    `resources` says who now does it, if that is someone else.
    """

    id: str
    old_mode: str
    new_mode: str
    old_start: float
    new_start: float
    waits_for: tuple[str, ...]
    resources: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class TargetChange:
    """What a replan does for one target: to its chance, and to its date at beta."""

    id: str
    name: str
    kind: str
    old_probability: float
    new_probability: float
    old_date: date | None
    new_date: date | None
    gain: float


@dataclass(frozen=True, kw_only=True)
class Replan(Tabular):
    """The outcome of replanning. If it wins nothing, the figures are those of keeping the plan.

    Attributes
    ----------
    adopted
        Whether a better plan was found.
    plan
        The plan to follow from here, with the progress, the promise and the history: save it, and track it.
    gain
        How much earlier `delivery` is than by keeping the plan, in the project's unit.
    delivery, delivery_date, on_time_probability
        As in `Status`, for `plan`.
    changes
        The activities whose mode, start or givers change.
    targets
        The chance and the date of each open target, with the old plan and with the new.
    history
        The history of `plan`.
    interrupted
        Whether Ctrl-C cut the search short.
    """

    _MAIN_TABLE = "changes"

    adopted: bool
    plan: Plan
    gain: float
    delivery: float
    delivery_date: date | None
    on_time_probability: float
    changes: tuple[Change, ...]
    targets: tuple[TargetChange, ...]
    history: History
    notes: tuple[str, ...]
    interrupted: bool

    @cached_property
    def people(self) -> tuple[Agenda, ...]:
        """What each person does next in `plan`."""
        return agendas(self.plan)

    def to_dict(self) -> dict[str, Any]:
        """As JSON values, without the plan."""
        values = dump_fields(self, without=("plan", "history", "notes"))
        return values | {"people": dump(self.people), "notes": list(self.notes)}


def replanned(plan: Plan, kept: Plan, update: Update, history: History, run: Run, effort: float) -> Replan:
    """Search from `kept`, the forecast of `plan`, and take the result if it wins on fresh scenarios."""
    zones = fever_zones(plan, run.threads)  # first, so that a time limit covers it
    is_rushed = (run.seconds_left() or 0) < _FAIR_SHARE * (run.time_limit or 0)
    due = history.promise.due or history.promise.delivery
    better, notes = better_than(kept, due, run, effort, plan.objective)
    if is_rushed and not (better or notes):
        notes = (Finding("tracking.little-searched"),)
    # The plan's own project holds all that has been reported, so its past needs none of that.
    past = [replace(u, scope=None) for u in history.recorded if u.as_of <= update.as_of]
    after, followed, lineage = update, better or kept, replace(lineage_of(plan), fingerprint="")
    if better:
        lineage = replace(lineage, revision=update.revision + 1)
        after = replace(update_of(better, lineage), progress=update.progress)
        past.append(after)
    past[:-1] = (replace(u, progress=()) for u in past[:-1])
    history = History(history.promise, tuple(past))
    promised = history.promise.delivery_date or f"{kept.project.unit} {history.promise.delivery:g}"
    note = Finding(
        "tracking.replanned" if better else "tracking.up-to-date", date=update.status_date, promise=promised
    )
    followed = replace(followed, notes=(note, *followed.notes))
    if bought := [name for name in followed.mitigations if name not in kept.mitigations]:
        notes = (*notes, Finding("tracking.buys", mitigations=bought))
    return Replan(
        adopted=better is not None,
        plan=replace(followed, lineage=replace(lineage, updates=history.recorded, zones=zones)),
        gain=tidy(update.delivery - after.delivery),
        delivery=after.delivery,
        delivery_date=after.delivery_date,
        on_time_probability=after.on_time_probability,
        changes=_changes(kept, followed),
        targets=tuple(
            TargetChange(
                old.id,
                old.name,
                old.kind,
                old.on_time_probability,
                new.on_time_probability,
                old.delivery_date,
                new.delivery_date,
                tidy(old.delivery - new.delivery),
            )
            for old, new in zip(update.targets, after.targets, strict=True)
            if not old.finished
        ),
        history=history,
        notes=notes,
        interrupted=run.interrupted,
    )


def _changes(kept: Plan, new: Plan) -> tuple[Change, ...]:
    known = {(k.predecessor, k.successor, k.type) for k in (*kept.added_links, *new.project.links)}
    givers: dict[str, dict[str, None]] = defaultdict(dict)
    for link in new.added_links:
        if (link.predecessor, link.successor, link.type) not in known:
            givers[link.successor][link.predecessor] = None
    changes = []
    for old, now in zip(kept.activities, new.activities, strict=True):
        waits = tuple(givers.get(old.id, ()))
        is_reassigned = old.mode == now.mode and old.resources.keys() != now.resources.keys()
        people = tuple(now.resources) if is_reassigned else ()
        if (old.mode, old.start) != (now.mode, now.start) or waits or people:
            changes.append(Change(old.id, old.mode, now.mode, old.start, now.start, waits, people))
    return tuple(sorted(changes, key=lambda change: change.new_start))
