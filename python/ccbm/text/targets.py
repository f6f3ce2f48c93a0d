"""A plan's milestones, due dates and projects."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

from ccbm.text.answer import CONFIDENCES
from ccbm.text.page import Cell, Fact, Table
from ccbm.text.wording import Wording
from ccbm.text.words import abridged, chance, confidence

if TYPE_CHECKING:
    from ccbm.model import Plan, PlannedTarget
    from ccbm.tracking import TrackedTarget

Target = TypeVar("Target", "PlannedTarget", "TrackedTarget")

_MOST_IN_CHAIN = 4
_MOST_PROJECTS = 3


def by_urgency(plan: Plan) -> list[PlannedTarget]:
    """The targets that say something: those at risk, the projects, those that are due, and then the rest."""

    def rank(target: PlannedTarget) -> tuple[int, float, float]:
        if target.finished:
            return 4, 0, target.delivery
        if target.warning:
            return 0, target.on_time_probability, target.delivery
        return 1 if target.kind == "project" else 2 if target.due is not None else 3, 0, target.delivery

    # A milestone with no open work before it only repeats a date that is known.
    ahead = [
        t for t in plan.targets if t.kind == "project" or t.due is not None or len(t.chain) > 1 or t.buffer
    ]
    is_only_the_end = all(
        t.kind == "milestone" and t.due is None and t.delivery == plan.delivery for t in ahead
    )
    return [] if is_only_the_end else sorted(ahead, key=rank)


def promises(targets: Sequence[Target]) -> list[Target]:
    """The open due dates and projects, which the first screen shows. A project stands for its own end."""
    ends = {(t.due, t.delivery, t.on_time_probability) for t in targets if t.kind == "project"}
    return [
        t
        for t in targets
        if not t.finished
        if t.kind == "project" or not (t.due is None or (t.due, t.delivery, t.on_time_probability) in ends)
    ]


def target_name(target: Target, wording: Wording) -> str:
    """What to call a target."""
    return target.id if target.kind == "project" else wording.name(target.id)


def outcome(target: Target) -> str:
    """The chance of meeting its date, or how that came out."""
    if target.finished:
        return "kept" if target.on_time_probability else "missed"
    return chance(target.on_time_probability)


def targets_table(plan: Plan, wording: Wording, only_promises: bool = False) -> Table:
    """A row for each target, the most urgent first."""
    confidences = [plan.beta] if only_promises else sorted({*CONFIDENCES, plan.beta})

    def date_at(target: PlannedTarget, beta: float) -> str:
        if beta == plan.beta:
            return wording.end(target.delivery, target.delivery_date)
        return wording.at(target.simulation, beta) if target.simulation and not target.finished else ""

    def row(target: PlannedTarget) -> dict[str, Cell]:
        state = "done" if target.finished else ""
        if target.due is not None:
            state = outcome(target) + (", at risk" if target.warning and not target.finished else "")
        return {
            "Target": (target_name(target, wording), _chain(target, wording)),
            "Start": "" if target.start is None else wording.start(target.start, target.start_date),
            "Baseline": wording.end(target.baseline, target.baseline_date),
            **{f"At {confidence(beta)}": date_at(target, beta) for beta in confidences},
            "Due": "" if target.due is None else wording.moment(target.due),
            "On time": state,
        }

    shown, remarks = promises(by_urgency(plan)) if only_promises else by_urgency(plan), []
    if plan.due_cost:
        verb = "Coming as close as possible to" if any(t.warning for t in plan.targets) else "Keeping"
        what = "the projects' mean date" if any(t.kind == "project" for t in plan.targets) else "the end"
        remarks.append(f"{verb} the due dates delays {what} by {wording.whole(plan.due_cost)}.")
    if not only_promises and any(target.start is not None for target in plan.targets):
        remarks.append(
            "A project's start is the latest that costs no target its date. It need not begin sooner."
        )
    return Table("", list(map(row, shown)), " ".join(remarks))


def due_facts(plan: Plan, wording: Wording) -> Iterator[Fact]:
    """The chance of all the open due dates together."""
    if plan.due_probability is not None:
        count = sum(t.due is not None and not t.finished and t.kind != "project" for t in plan.targets)
        dates = (
            "the due date" if count == 1 else "both due dates" if count == 2 else f"all {count:,} due dates"
        )
        late = [target_name(t, wording) for t in by_urgency(plan) if t.warning]
        text = f"the chance of keeping {dates}" + (f". At risk: {abridged(late, 3)}" if late else "")
        yield Fact("Due dates", chance(plan.due_probability), text, bool(late))


def project_facts(plan: Plan, wording: Wording) -> list[Fact]:
    """The date of each project of a small portfolio."""
    text = f"this project's own date, with {confidence(plan.beta)} confidence"
    facts = [
        Fact(t.id, wording.end(t.delivery, t.delivery_date), text)
        for t in plan.targets
        if t.kind == "project"
    ]
    return facts if len(facts) <= _MOST_PROJECTS else []


def _chain(target: PlannedTarget, wording: Wording) -> str:
    before = [id for id in target.chain if target.kind == "project" or id != target.id]
    skipped = len(before) - _MOST_IN_CHAIN
    last = ", ".join(map(wording.name, before[-_MOST_IN_CHAIN:]))
    return last and f"Chain: {f'{skipped:,} earlier, then ' if skipped > 0 else ''}{last}"
