"""A plan and its alternatives, side by side."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ccbm.text.answer import sureness
from ccbm.text.finding import Audience, warnings_among, worded
from ccbm.text.page import Block, Cell, Heading, Items, Table
from ccbm.text.status import difference_text
from ccbm.text.targets import by_urgency, outcome, promises, target_name
from ccbm.text.wording import Wording
from ccbm.text.words import amount, chance, confidence, crew, number

if TYPE_CHECKING:
    from ccbm.analysis.what_if import Alternative, WhatIf
    from ccbm.model import Plan, PlannedTarget

_MOST_ABREAST = 2  # alternatives in one table, so that it fits a terminal
_MOST_TARGETS = 12
_MOST_REASSIGNED = 12
_PLAN = "The plan"


def what_if_blocks(result: WhatIf, audience: Audience) -> Iterator[Block]:
    """The whole comparison."""
    if len(result.alternatives) == 1:
        only = result.alternatives[0]
        by = Wording(only.plan.project, audience).by(only.plan.simulation, only.plan.beta)
        yield Heading(f"With {only.id} you can promise delivery {by}, {sureness(only.plan.beta)}.")
    for first in range(0, len(result.alternatives), _MOST_ABREAST):
        yield side_by_side(
            replace(result, alternatives=result.alternatives[first:][:_MOST_ABREAST]), audience
        )
    for alternative in result.alternatives:
        yield differences_items(result, alternative, audience)
        yield reassigned_table(result, alternative, audience).first(_MOST_REASSIGNED)
    yield Items("Needs attention", attention(result, audience))


def gain_text(plan: Plan, alternative: Alternative) -> str:
    """Such as "3 working days sooner", in agreement with the two dates."""
    wording, gain = Wording(plan.project), alternative.gain
    if wording.at(plan.simulation, plan.beta) == _date(alternative.plan, "report"):
        return "the same date"
    if not gain:
        return "the same working time"
    early, late = sorted((plan.delivery, plan.delivery - gain))
    return f"{wording.between(early, late)} {'sooner' if gain > 0 else 'later'}"


def side_by_side(result: WhatIf, audience: Audience) -> Table:
    """A row for each figure, and a column for the plan and for each alternative."""
    plan, others = result.plan, result.alternatives
    titles = [f"{other.id} " if other.id in (_PLAN, "") else other.id for other in others]

    def row(label: str, figure: Callable[[Plan], str]) -> dict[str, Cell]:
        return {**change(label, lambda other: figure(other.plan)), _PLAN: figure(plan)}

    def change(label: str, figure: Callable[[Alternative], str]) -> dict[str, Cell]:
        return {"": label, _PLAN: "", **dict(zip(titles, map(figure, others), strict=True))}

    plans = [plan, *(other.plan for other in others)]
    rows = [
        row(f"Date at {confidence(plan.beta)}", lambda p: _date(p, audience)),
        change("Against the plan", lambda other: gain_text(plan, other)),
        row("Chance of the plan's date", lambda p: _chance_of(plan, p)),
    ]
    names = {
        (target.kind == "project", target.id): target_name(target, Wording(p.project, audience))
        for p in plans
        for target in promises(by_urgency(p))
    }
    for key, name in list(names.items())[:_MOST_TARGETS]:
        rows.append(row(name if key[0] else f"{name} on time", partial(_target, key=key, audience=audience)))
    if any(p.cost for p in plans):
        rows.append(
            row(f"Cost at {confidence(plan.beta)}", lambda p: amount(p.cost.at_beta) if p.cost else "")
        )
    if any(resource.renewable for resource in plan.project.resources):
        rows.append(change("Activities reassigned", lambda other: number(other.reassigned)))
    left_out = len(names) - _MOST_TARGETS
    return Table("", rows, f"{left_out:,} more due dates are left out." if left_out > 0 else "")


def differences_items(result: WhatIf, alternative: Alternative, audience: Audience) -> Items:
    """What differs in the input."""
    before, after = (Wording(plan.project, audience) for plan in (result.plan, alternative.plan))
    items = [
        difference_text(kind, names, before if kind == "dropped" else after)
        for kind, names in alternative.differences.items()
    ]
    return Items(
        _title("What differs", result, alternative), items or ["No activity, link, person, risk or cost"]
    )


def reassigned_table(result: WhatIf, alternative: Alternative, audience: Audience) -> Table:
    """Who changes task."""
    wording = Wording(alternative.plan.project, audience)
    rows: list[dict[str, Cell]] = [
        {"Activity": wording.name(id), "In the plan": _who(before), "Now": _who(after)}
        for id, before, after in alternative.reassignments
    ]
    return Table(_title("Who changes task", result, alternative), rows)


def attention(result: WhatIf, audience: Audience) -> list[str]:
    """The warnings about the comparison, and those of each alternative that the plan does not have."""
    found = [worded(warning, audience) for warning in result.warnings]
    for other in result.alternatives:
        new = (w for w in warnings_among(other.plan.assumptions) if w not in result.plan.assumptions)
        found += (f"{other.id}: {warning.text(audience)}" for warning in new)
    return found


def _title(title: str, result: WhatIf, alternative: Alternative) -> str:
    return title if len(result.alternatives) == 1 else f"{alternative.id}: {title.lower()}"


def _date(plan: Plan, audience: Audience) -> str:
    return Wording(plan.project, audience).at(plan.simulation, plan.beta)


def _chance_of(plan: Plan, other: Plan) -> str:
    promise = (other.project.start and plan.delivery_date) or Wording(plan.project).rounded_up(plan.delivery)
    return chance(other.simulation.probability(promise))


def _target(plan: Plan, key: tuple[bool, str], audience: Audience) -> str:
    """A project's date, and the chance of any due date."""
    targets: Iterator[PlannedTarget] = (t for t in plan.targets if (t.kind == "project", t.id) == key)
    if (target := next(targets, None)) is None:
        return ""
    date = Wording(plan.project, audience).end(target.delivery, target.delivery_date) if key[0] else ""
    return ", ".join(filter(None, (date, "" if target.due is None else outcome(target))))


def _who(resources: Mapping[str, float]) -> str:
    return ", ".join(crew(name, units) for name, units in resources.items()) or "nobody"
