"""Optimising what has not started, and judging the result against keeping the plan."""

from collections import defaultdict
from dataclasses import asdict, dataclass, replace
from datetime import date
from math import sqrt
from typing import Any

from ccbm.engine import Engine, Goal, Run
from ccbm.errors import InfeasibleError
from ccbm.formats.progress.report import moment_to_json, shown
from ccbm.methods import search
from ccbm.methods.choosing import best_staffed
from ccbm.methods.economy import cheapest_from, earliest
from ccbm.methods.keeping import meets
from ccbm.methods.solve import plan_with
from ccbm.methods.staffing import StrandedError
from ccbm.methods.steering import aiming, scenarios_to_compare
from ccbm.model import Plan, PlannedActivity, Project
from ccbm.model.frames import Tabular
from ccbm.model.numbers import tidy
from ccbm.model.schema.kinds import plain
from ccbm.model.wording import abridged, amount
from ccbm.tracking.forecast import update_of
from ccbm.tracking.history import History, Update
from ccbm.tracking.lineage import Lineage, lineage_of, with_lineage
from ccbm.tracking.promise import Promise
from ccbm.tracking.zones import fever_zones

_WORTH_OF_MEAN = 0.2  # of a step: less may be the luck of the scenarios
_EARLIEST_SHARE = 0.3  # of a time limit, where the cheapest plan is sought after the earliest
_FAIR_SHARE = 0.5  # of a time limit, which the search needs before it may be said to win nothing
_WORTH_OF_COST = 0.005  # of the mean cost, for a plan that keeps the promise either way
_WORTH_A_CHANGE = 0.02  # of on-time probability, where the delivery stays the same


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
            "changes": plain(list(map(asdict, self.changes))),
            "notes": list(self.notes),
            "interrupted": self.interrupted,
        }


def replanned(plan: Plan, kept: Plan, update: Update, history: History, run: Run, effort: float) -> Replan:
    """Search from `kept`, the forecast of `plan`, and take the result if it wins on fresh scenarios."""
    zones = fever_zones(plan, run.threads)  # first, so that a time limit covers it
    is_rushed = (run.seconds_left() or 0) < _FAIR_SHARE * (run.time_limit or 0)
    better, notes = _better(kept, history.promise, run, effort, plan.objective)
    if is_rushed and not (better or notes):
        notes = ("The forecast took most of the time limit, so little was searched. Give a longer one.",)
    # The plan's own project holds all that has been reported, so its past needs none of that.
    past = [replace(u, scope=None) for u in history.recorded if u.as_of <= update.as_of]
    after, followed, targets = update, better or kept, lineage_of(plan).targets
    if better:
        after = replace(
            update_of(better, history.promise, update.revision + 1, targets), progress=update.progress
        )
        past.append(after)
    history = History(history.promise, tuple(past))
    promised = history.promise.delivery_date or f"{kept.project.unit} {history.promise.delivery:g}"
    note = f"{'Replanned' if better else 'Brought up to date'} as of {shown(update.status_date)}."
    followed = replace(followed, notes=(f"{note} Tracking keeps the promise of {promised}.", *followed.notes))
    if plan.objective == "cost":
        followed = replace(followed, details={**followed.details, "objective": "cost"})
    if bought := [name for name in followed.mitigations if name not in kept.mitigations]:
        notes = (*notes, f"The new plan also buys these mitigations: {abridged(bought)}.")
    return Replan(
        adopted=better is not None,
        plan=with_lineage(followed, Lineage(history, after.revision, zones, targets)),
        gain=tidy(update.delivery - after.delivery),
        delivery=after.delivery,
        delivery_date=after.delivery_date,
        on_time_probability=after.on_time_probability,
        changes=_changes(kept, followed),
        history=history,
        notes=notes,
        interrupted=run.interrupted,
    )


def _better(
    kept: Plan, promise: Promise, run: Run, effort: float, objective: str
) -> tuple[Plan | None, tuple[str, ...]]:
    """A plan to follow in place of `kept`, if one is found, and what there is to say of that."""
    engine = Engine.of(replace(kept, method="search"))
    if all(activity.progress for activity in kept.project.activities) and not engine.has_choices:
        return None, ("Every activity has begun, so there is nothing to replan.",)
    policy, goal = engine.policy_of(kept), Goal(kept.beta, False, kept.policy == "priority")
    goal = goal._replace(ignore_due=kept.ignore_due, steered=True)
    aimed = aiming(engine, goal, policy, run)
    fits, due = engine.fits_budgets(policy.modes), promise.due or promise.delivery

    def plan_of(project: Project, run: Run) -> Plan:
        own = engine if project is kept.project else Engine.of(replace(kept, method="search"), project)
        own = best_staffed(own, goal, run, effort)
        if (
            goal.priority and own.data.calendars
        ):  # the new people have days off, which a priority cannot follow
            own = Engine.of(kept, project)
        start = own.policy_of(kept)
        aim = aimed if own is engine else aiming(own, goal, start, run)
        return plan_with(
            own, goal, run, "search", lambda: search.propose(aim, goal, run, [start] * fits, effort=effort)
        )

    try:
        with run:
            with run.share(_EARLIEST_SHARE if objective == "cost" else 1):
                new = earliest(kept.project, goal, run, plan_of, effort)
            if is_cheapest := objective == "cost" and meets(new, due):
                new = cheapest_from(
                    new, kept.project, goal, run, kept.project.timeline.last_step(due), effort
                )
    except StrandedError:
        return None, ()
    except InfeasibleError:
        return None, ("No modes were found that keep the budgets that are left.",)
    if not fits:
        return new, ("The old plan would exceed a budget, so the new one replaces it in any case.",)
    if is_cheapest and new.cost and kept.cost:
        if not meets(kept, due):
            return new, ("The new plan is the cheapest that was found to keep the promise.",)
        saving = kept.cost.mean - new.cost.mean
        is_better = saving > _WORTH_OF_COST * kept.cost.mean
        return (
            (new, (f"The new plan keeps the promise for {amount(saving)} less.",))
            if is_better
            else (None, ())
        )
    if engine.is_steered(goal):
        scenarios = scenarios_to_compare(engine, goal, run)
        after = Engine.of(new)
        is_same = new.project is kept.project and not engine.has_choices
        after = aimed if is_same else aiming(after, goal, after.policy_of(new), run)
        now = after.standing(goal, after.policy_of(new), scenarios, run)
        before = aimed.standing(goal, policy, scenarios, run)
        if now.lateness != before.lateness:
            is_better = now.lateness < before.lateness
            return (new, ("The new plan comes closer to the due dates.",)) if is_better else (None, ())
        if any(target.is_project for target in engine.data.targets):
            is_better = now.date < before.date and before.fine - now.fine > _WORTH_OF_MEAN
            return (
                (new, ("The new plan brings the projects' mean date forward.",)) if is_better else (None, ())
            )
    if _wins(new, kept, promise):
        return new, ()
    reason = (
        "The plan overloads its resources, so it is hard to beat. "
        f"The best plan found within them delivers at {new.delivery:g}."
    )
    return None, (reason,) * bool(kept.details.get("overloaded"))


def _wins(plan: Plan, kept: Plan, promise: Promise) -> bool:
    new, old, beta, due = plan.simulation, kept.simulation, promise.beta, promise.due or promise.delivery
    step, old_step = new.quantile_step(beta), old.quantile_step(beta)
    noise = 2 * sqrt(beta * (1 - beta) / old.scenarios)
    if step < old_step and (beta == 1 or new.share_by(step) - old.share_by(step) > noise):
        return True
    return step <= old_step and new.probability(due) - old.probability(due) >= _WORTH_A_CHANGE


def _new_people(old: PlannedActivity, now: PlannedActivity) -> tuple[str, ...]:
    return (
        tuple(now.resources) if old.mode == now.mode and old.resources.keys() != now.resources.keys() else ()
    )


def _changes(kept: Plan, new: Plan) -> tuple[Change, ...]:
    known = {(k.predecessor, k.successor, k.type) for k in (*kept.added_links, *new.project.links)}
    givers: dict[str, dict[str, None]] = defaultdict(dict)
    for link in new.added_links:
        if (link.predecessor, link.successor, link.type) not in known:
            givers[link.successor][link.predecessor] = None
    changes = [
        Change(
            old.id,
            old.mode,
            now.mode,
            old.start,
            now.start,
            tuple(givers.get(old.id, ())),
            _new_people(old, now),
        )
        for old, now in zip(kept.activities, new.activities, strict=True)
        if (old.mode, old.start) != (now.mode, now.start) or old.id in givers or _new_people(old, now)
    ]
    return tuple(sorted(changes, key=lambda change: change.new_start))
