"""Optimising what has not started, and judging the result against keeping the plan."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from math import sqrt
from typing import Any

from ccbm.analysis.tracking.forecast import Situation, update_of
from ccbm.analysis.tracking.history import History, Update
from ccbm.analysis.tracking.lineage import Lineage, with_lineage
from ccbm.analysis.tracking.zones import fever_zones
from ccbm.engine import Goal, Run
from ccbm.errors import InfeasibleError
from ccbm.formats.progress.report import moment_to_json, shown
from ccbm.methods import search
from ccbm.methods.as_is import overloads
from ccbm.methods.solve import plan_with
from ccbm.model import Plan, PlannedActivity, Simulation
from ccbm.model.numbers import tidy

_WORTH_A_CHANGE = 0.02  # of on-time probability, where the delivery stays the same


@dataclass(frozen=True, slots=True)
class Change:
    """What a replan changes for one activity.

    `waits_for` are the unfinished activities that now hand it resources and did not before.
    """

    id: str
    old_mode: str
    new_mode: str
    old_start: float
    new_start: float
    waits_for: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Replan:
    """The outcome of replanning. If it wins nothing, the figures and the plan are those of keeping the plan.

    Attributes
    ----------
    adopted
        Whether a better plan was found.
    plan
        The plan to follow from here. A new one carries the promise and the history: save it, and track it.
    gain
        How much earlier `delivery` is than by keeping the plan, in the project's unit.
    delivery, delivery_date, on_time_probability
        As in `Status`, for `plan`.
    changes
        The activities whose mode, start or givers change.
    history
        The history of `plan`.
    interrupted
        Whether Ctrl-C cut the search short.
    """

    adopted: bool
    plan: Plan
    gain: float
    delivery: float
    delivery_date: date | None
    on_time_probability: float
    changes: tuple[Change, ...]
    history: History
    notes: tuple[str, ...]
    interrupted: bool

    def to_dict(self) -> dict[str, Any]:
        """As JSON values, without the plan."""
        return {
            "adopted": self.adopted,
            "gain": self.gain,
            "delivery": self.delivery,
            "delivery_date": moment_to_json(self.delivery_date),
            "on_time_probability": self.on_time_probability,
            "changes": [
                {
                    "id": c.id,
                    "old_mode": c.old_mode,
                    "new_mode": c.new_mode,
                    "old_start": c.old_start,
                    "new_start": c.new_start,
                    "waits_for": list(c.waits_for),
                }
                for c in self.changes
            ],
            "notes": list(self.notes),
            "interrupted": self.interrupted,
        }


@dataclass(frozen=True)
class Kept:
    """The forecast of keeping the plan."""

    plan: Plan
    situation: Situation
    simulation: Simulation
    activities: tuple[PlannedActivity, ...]
    update: Update
    history: History


def replanned(kept: Kept, run: Run, effort: float) -> Replan:
    """Search from the plan, and take the result if it wins on scenarios that the search never saw."""
    engine, policy, update = kept.situation.engine, kept.situation.policy, kept.update
    if all(activity.progress for activity in engine.project.activities):
        return _stays(kept, run, "Every activity has begun, so there is nothing to replan.")
    goal = Goal(kept.plan.beta, False, policy.priority)
    starts = [policy] if engine.fits_budgets(policy.modes) else []
    zones = None if run.seconds_left() is None else fever_zones(kept.plan, run.threads)  # within a time limit
    try:
        with run:
            new = plan_with(
                engine, goal, run, "search", lambda: search.propose(engine, goal, run, starts, effort=effort)
            )
    except InfeasibleError:
        return _stays(kept, run, "No modes were found that keep the budgets that are left.")
    promise = kept.history.promise
    if starts and not _wins(new.simulation, kept.simulation, promise.beta, promise.delivery):
        if kept.plan.method == "as-is" and overloads(engine, policy):
            reason = (
                "The plan overloads its resources, so it is hard to beat. "
                f"The best plan found within them delivers at {new.delivery:g}."
            )
            return _stays(kept, run, reason)
        return _stays(kept, run)
    after = update_of(
        kept.situation, promise, new.simulation, new.baseline_duration, update.revision + 1, update.progress
    )
    past = tuple(earlier for earlier in kept.history.recorded if earlier.as_of <= update.as_of)
    history = History(promise, (*past, after))
    promised = promise.delivery_date or f"{new.project.unit} {promise.delivery:g}"
    note = f"Replanned as of {shown(update.status_date)}. Tracking keeps the promise of {promised}."
    zones = zones or fever_zones(kept.plan, run.threads)
    lineage = Lineage(history, after.revision, zones, kept.situation.reported)
    return Replan(
        adopted=True,
        plan=with_lineage(replace(new, notes=(note, *kept.situation.notes, *new.notes)), lineage),
        gain=tidy(update.delivery - after.delivery),
        delivery=after.delivery,
        delivery_date=after.delivery_date,
        on_time_probability=after.on_time_probability,
        changes=_changes(kept, new),
        history=history,
        notes=()
        if starts
        else ("The old plan would exceed a budget, so the new one replaces it in any case.",),
        interrupted=run.interrupted,
    )


def _wins(new: Simulation, old: Simulation, beta: float, promised: float) -> bool:
    step, old_step = new.quantile_step(beta), old.quantile_step(beta)
    noise = 2 * sqrt(beta * (1 - beta) / old.scenarios)
    if step < old_step and (beta == 1 or new.share_by(step) - old.share_by(step) > noise):
        return True
    return step <= old_step and new.probability(promised) - old.probability(promised) >= _WORTH_A_CHANGE


def _stays(kept: Kept, run: Run, *notes: str) -> Replan:
    return Replan(
        adopted=False,
        plan=kept.plan,
        gain=0,
        delivery=kept.update.delivery,
        delivery_date=kept.update.delivery_date,
        on_time_probability=kept.update.on_time_probability,
        changes=(),
        history=kept.history,
        notes=notes,
        interrupted=run.interrupted,
    )


def _changes(kept: Kept, new: Plan) -> tuple[Change, ...]:
    ids = list(new.project.index)
    known = {(ids[i], ids[j]) for i, j, _, _ in kept.situation.policy.handoffs}
    known |= {(link.predecessor, link.successor) for link in new.project.links if link.type == "FS"}
    givers: dict[str, dict[str, None]] = defaultdict(dict)
    for handoff in new.handoffs:
        if (handoff.giver, handoff.receiver) not in known:
            givers[handoff.receiver][handoff.giver] = None
    changes = [
        Change(old.id, old.mode, now.mode, old.start, now.start, tuple(givers.get(old.id, ())))
        for old, now in zip(kept.activities, new.activities, strict=True)
        if (old.mode, old.start) != (now.mode, now.start) or old.id in givers
    ]
    return tuple(sorted(changes, key=lambda change: change.new_start))
