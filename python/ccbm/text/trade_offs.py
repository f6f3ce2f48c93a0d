"""Plans side by side: what a confidence, a resource, a date or a crew is worth."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ccbm.text.answer import headline, sureness
from ccbm.text.assumptions import assumptions
from ccbm.text.finding import Answer
from ccbm.text.page import Block, Drawing, Heading, Items, Table
from ccbm.text.wording import Wording
from ccbm.text.words import abridged, amount, chance, confidence, deadline_text, number

if TYPE_CHECKING:
    from ccbm.analysis.crews import Crews
    from ccbm.analysis.trade_offs import TradeOffs
    from ccbm.model import Plan

_NUMERIC = ("Confidence", "Delivery", "Baseline", "Now", "Added", "Gain", "Mean cost", "Saving", "Needed")


def trade_off_blocks(trade_offs: TradeOffs) -> Iterator[Block]:
    """A table for each kind of trade-off."""
    plan, at = trade_offs.plan, f"at {confidence(trade_offs.plan.beta)}"
    rounded_up = Wording(plan.project).rounded_up
    yield Heading(headline(plan))
    rows = [
        {
            "Confidence": confidence(other.beta),
            **_delivery(other),
            "Baseline": number(rounded_up(other.baseline_duration)),
        }
        for other in trade_offs.by_beta
    ]
    yield Table("The best date for each confidence", rows, numeric=_NUMERIC)
    team = plan.project.team
    capacities = {
        name: number(r.capacity) if r.is_limited else "no limit" for name, r in team.resources.items()
    }
    for skill, names in team.skills.items():
        capacities[skill] = number(sum(team.resources[name].capacity for name in names))
    rows = [
        {
            "Resource": addition.resource,
            "Now": capacities[addition.resource],
            "Added": number(addition.added),
            **_delivery(addition.plan),
            "Gain": number(rounded_up(plan.delivery) - rounded_up(addition.plan.delivery)),
            **_due_dates(plan, addition.plan),
        }
        for addition in trade_offs.additions
    ]
    yield Table(f"What more of one resource buys {at}", rows, numeric=_NUMERIC)
    costs = [(other, other.cost.mean) for other in trade_offs.by_date if other.cost]
    rows = [
        {**_delivery(other), "Mean cost": amount(cost), "Saving": amount(costs[0][1] - cost)}
        for other, cost in costs
    ]
    yield Table(f"What each date costs {at}", rows, numeric=_NUMERIC)
    yield f"Times are in working {plan.project.unit}s. Each row has a plan of its own."
    if trade_offs.interrupted:
        yield "Interrupted: the rows are those that were finished."
    yield Items("Assumptions", assumptions(plan, "terminal"))


def crew_blocks(crews: Crews) -> Iterator[Block]:
    """The crews that keep the date, and the options that plan with them."""
    plan, project = crews.plan, crews.project
    when = Wording(project, "terminal").by(plan.simulation, plan.beta)
    yield Heading(
        f"With these crews you can promise delivery {when}, "
        f"{sureness(plan.beta)}. The chance of delivering {deadline_text(crews.deadline, project.unit)} "
        f"is {chance(crews.deadline_probability)}."
    )
    stated = {r.name: number(r.capacity) if r.is_limited else "no limit" for r in project.resources}
    rows = [
        {"Resource": name, "Needed": number(units), "Now": stated[name]}
        for name, units in crews.capacities.items()
    ]
    yield Table("", rows, numeric=_NUMERIC)
    flags = Answer({"capacities": crews.capacities}).text()
    yield Drawing([[("To plan with them, add this to ccbm plan:", "")], [(flags, "")]])
    yield Items("Assumptions", [*crews.notes, *assumptions(plan, "terminal")])


def _due_dates(before: Plan, after: Plan) -> dict[str, str]:
    """The due dates whose chances differ between two plans."""
    changes = [
        f"{old.name or old.id} {old.on_time_probability:.0%} to {new.on_time_probability:.0%}"
        for old, new in zip(before.targets, after.targets, strict=True)
        if old.due is not None and abs(new.on_time_probability - old.on_time_probability) >= 0.01
    ]
    return {"Due dates": abridged(changes, 3)}


def _delivery(plan: Plan) -> dict[str, str]:
    return {
        "Delivery": number(Wording(plan.project).rounded_up(plan.delivery)),
        "Date": str(plan.delivery_date or ""),
    }
