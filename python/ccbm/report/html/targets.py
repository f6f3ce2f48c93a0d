"""The report's part on targets: one row for each, those at risk first."""

from typing import Any, NamedTuple

from ccbm.model import Moment, Plan, PlannedTarget
from ccbm.model.calendar import day_of
from ccbm.model.wording import abridged, chance, confidence
from ccbm.printing import targets as text
from ccbm.report.content.words import Words, capitalised
from ccbm.report.html.answer import Card

_MOST_IN_CHAIN = 8
_MOST_CARDS = 3


class TargetRow(NamedTuple):
    """A target in words. `chain` is the end of its chain."""

    name: str
    chain: str
    start: str
    baseline: str
    buffer: str
    date: str
    due: str
    state: str
    is_at_risk: bool


def targets_of(plan: Plan) -> dict[str, Any] | None:
    """All that the template needs, or None if there is only the end."""
    if not (targets := text.by_urgency(plan)):
        return None
    words = Words(plan.project)
    names = words.names()

    def when(moment: Moment | None) -> str:
        return "" if moment is None else words.deadline(moment)

    def row(t: PlannedTarget) -> TargetRow:
        before = [names[id] for id in t.chain if t.kind == "project" or id != t.id]
        skipped = len(before) - _MOST_IN_CHAIN
        return TargetRow(
            t.id if t.kind == "project" else names[t.id],
            f"{skipped:,} earlier, then " * (skipped > 0) + ", ".join(before[-_MOST_IN_CHAIN:]),
            when(t.start_date.date() if t.start_date else t.start),
            when(day_of(t.baseline_date) if t.baseline_date else t.baseline),
            "" if t.finished else words.whole(t.buffer, working=False),
            when(t.delivery_date or t.delivery),
            when(t.due),
            text.state(t),
            bool(t.warning),
        )

    return {"rows": list(map(row, targets)), "remarks": text.remarks(plan), "warnings": text.warnings(plan)}


def project_cards(plan: Plan) -> list[Card]:
    """The date of each project of a small portfolio. Those of a large one stand first below the cards."""
    words, projects = Words(plan.project), [t for t in plan.targets if t.kind == "project"]
    meaning = f"This project's own date, with {confidence(plan.beta)} confidence."
    return [
        Card(f"project-{k}", t.id, capitalised(words.deadline(t.delivery_date or t.delivery)), meaning)
        for k, t in enumerate(projects if len(projects) <= _MOST_CARDS else ())
    ]


def due_cards(plan: Plan) -> list[Card]:
    """The chance of all the due dates, if any is open."""
    if plan.due_probability is None:
        return []
    late = [t.name or t.id for t in text.by_urgency(plan) if t.warning]
    lead = f"The chance of keeping {text.open_due_dates(plan)}."
    value = chance(plan.due_probability).capitalize()
    return [Card("due", "Due dates", value, lead + f" At risk: {abridged(late)}." * bool(late), bool(late))]
