"""What a plan decides: the work and its order, who does it, and what is bought."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from math import floor
from typing import TYPE_CHECKING

from ccbm.text.page import Cell, Items, Table
from ccbm.text.wording import Wording
from ccbm.text.words import MONTHS, abridged, amount, counted, crew, mode_name, number

if TYPE_CHECKING:
    from ccbm.analysis.purchases import Purchase
    from ccbm.model import Handoff, Mode, Moment, Plan, PlannedActivity, Wait
    from ccbm.model.rotas import Rota, Stretch

_MOST_ACTIVITIES = 60
_MOST_OF_CHAIN = 30
_MOST_STRETCHES = 12


def next_table(plan: Plan, wording: Wording) -> Table:
    """The work that has not begun, by its start."""
    waiting = [
        row
        for activity, row in zip(plan.project.activities, plan.activities, strict=True)
        if not activity.progress and (row.start, row.start_date) != (row.finish, row.finish_date)
    ]
    rows = [
        {
            "Activity": wording.names[row.id],
            "Mode": wording.mode(row),
            "Who": wording.who(row),
            "Start": wording.start(row.start, row.start_date),
            "Waits for": wording.hold(plan.held_by.get(row.id)),
        }
        for row in sorted(waiting, key=lambda row: (row.start, not row.critical))
    ]
    return Table("What comes next", rows)


def shown_activities(plan: Plan) -> tuple[list[PlannedActivity], str]:
    """The activities that a terminal has room for, by their start, and a remark if that is not all."""
    rows = sorted(plan.activities, key=lambda row: (row.start, row.finish))
    if len(rows) <= _MOST_ACTIVITIES:
        return rows, ""
    chain = [row for row in rows if row.critical] or rows
    shown = chain[:_MOST_OF_CHAIN]
    which = f"first {len(shown)} of the {len(chain):,}" if len(chain) > len(shown) else str(len(chain))
    return shown, f"These are the {which} on the critical chain, of {len(rows):,} activities."


def activities_table(plan: Plan, wording: Wording) -> Table:
    """The baseline."""

    def cells(row: PlannedActivity) -> dict[str, Cell]:
        first, last = (
            wording.moment(day) if isinstance(day, date) else number(day) for day in wording.days(row)
        )
        return {
            "Activity": wording.names[row.id],
            "Mode": wording.mode(row),
            "Start": first,
            "Finish": last,
            "Waits for": wording.hold(plan.held_by.get(row.id)),
            "Happens": wording.condition(plan.project.activity(row.id)),
            "Chain": "critical" if row.critical else "",
            "Buffer": number(floor(row.feeding_buffer)) if row.feeding_buffer >= 1 else "",
        }

    rows, remark = shown_activities(plan)
    return Table("The baseline", list(map(cells, rows)), remark, numeric=("Start", "Finish", "Buffer"))


def modes_table(plan: Plan, wording: Wording) -> Table:
    """The activities that had a choice of modes, by their start."""
    choices = zip(plan.project.activities, plan.activities, plan.modes, strict=True)
    rows: list[dict[str, Cell]] = [
        {
            "Activity": wording.names[row.id],
            "Chosen mode": _instead(mode.name, [m.name for m in activity.modes if m.name != mode.name]),
            "Likely time (range)": _duration(mode, wording.unit),
            "Needs": _needs(plan, mode),
        }
        for activity, row, mode in sorted(choices, key=lambda choice: choice[1].start)
        if len(activity.modes) > 1 and not activity.progress
    ]
    return Table("How to do each activity", rows)


def handoffs_table(plan: Plan, wording: Wording, handoffs: Iterable[Handoff]) -> Table:
    """The activities that wait for resources, by their start."""
    passed = defaultdict(list)
    for handoff in handoffs:
        passed[handoff.receiver, handoff.giver].append(crew(handoff.resource, handoff.units))
    rows = [
        {"Activity": wording.names[receiver], "Takes over": ", ".join(crews), "From": wording.names[giver]}
        for (receiver, giver), crews in sorted(
            passed.items(), key=lambda item: plan.activity(item[0][0]).start
        )
    ]
    return Table("Handoffs", rows)


def priorities_table(plan: Plan, wording: Wording) -> Table:
    """Under a priority policy, the work that has not begun, in order, with what it needs and awaits."""
    project, modes, awaits = plan.project, plan.modes, defaultdict(list)
    for wait in plan.waits:
        awaits[wait.waiter].append(until(wait, wording.names[wait.awaited]))
    waiting = (id for id in plan.order if plan.policy == "priority" and not project.activity(id).progress)
    rows = [
        {
            "Activity": f"{rank}. {wording.names[id]}",
            "Needs": _needs(plan, modes[project.index[id]]),
            "Waits until": "; ".join(awaits[id]),
        }
        for rank, id in enumerate(waiting, 1)
    ]
    rule = "At the start and at every finish, go down this list and start whatever is ready and fits."
    if plan.waits:
        rule += " Pass over an activity that waits, even if that leaves resources idle."
    return Table("What goes first", rows, rule)


def until(wait: Wait, name: str) -> str:
    """The end of a wait, such as "Survey has finished". `name` is that of the activity that is awaited."""
    return f"{name} has {'started' if wait.type == 'SS' else 'finished'}"


def mitigations_table(wording: Wording, purchases: Iterable[Purchase]) -> Table:
    """Each mitigation that was weighed, with its price and the time that it wins."""
    rows: list[dict[str, Cell]] = [
        {
            "Mitigation": purchase.name,
            "Against": purchase.subject,
            "Decision": "buy" if purchase.bought else "not bought",
            "Price": amount(purchase.price),
            "Time won": wording.whole(purchase.gain) if purchase.gain > 0 else "none",
        }
        for purchase in purchases
        if purchase.kind == "mitigation"
    ]
    return Table("Mitigations", rows, numeric=("Price", "Time won"))


def dearer_modes_table(wording: Wording, purchases: Iterable[Purchase]) -> Table:
    """The chosen modes that cost more than the cheapest, with the time that each wins."""
    rows: list[dict[str, Cell]] = [
        {
            "Activity": wording.names[purchase.subject],
            "Chosen mode": _instead(purchase.name, [purchase.instead_of]),
            "Extra cost": amount(purchase.price),
            "Time won": wording.whole(purchase.gain) if purchase.gain > 0 else "none",
        }
        for purchase in sorted(purchases, key=lambda purchase: -purchase.gain)
        if purchase.kind == "mode"
    ]
    return Table("The modes that cost extra", rows, numeric=("Extra cost", "Time won"))


def rota_items(rotas: Sequence[Rota], unit: str) -> Items:
    """A line for each person or crew."""

    def shown(stretch: Stretch) -> str:
        days = days_text(stretch, unit)
        if not stretch.id:
            return f"({stretch.what} {days})"
        return f"{stretch.id}{'' if stretch.units == 1 else f' x{number(stretch.units or 0)}'} {days}"

    lines = []
    for rota in rotas:
        items = list(map(shown, rota.stretches))
        if not any(stretch.id for stretch in rota.stretches):
            items.append("no work")
        lines.append(f"{rota_title(rota)}: {abridged(items, _MOST_STRETCHES)}")
    return Items("Who does what", lines)


def rota_title(rota: Rota) -> str:
    """Such as "Grace (50%; mon, tue)"."""
    resource = rota.resource
    share = f"{100 * resource.availability:.3g}%" if resource.availability < 1 else ""
    if any(period.availability not in (None, resource.availability) for period in resource.periods):
        share = "part time in some periods"
    about = "; ".join(filter(None, (share, ", ".join(resource.workweek or ()))))
    return f"{resource.name} ({about})" if about else resource.name


def days_text(stretch: Stretch, unit: str) -> str:
    """Such as "1 Mar to 5 Mar", or "from day 5"."""

    def day(moment: Moment) -> str:
        if isinstance(moment, date):
            return f"{moment.day} {MONTHS[moment.month - 1]}"
        return f"{unit} {number(moment, 1)}"

    if stretch.last is None:
        return f"from {day(stretch.first)}"
    return " to ".join(dict.fromkeys((day(stretch.first), day(stretch.last))))


def _instead(mode: str, others: list[str]) -> Cell:
    return mode_name(mode), f"instead of {abridged(list(map(mode_name, others)))}"


def _duration(mode: Mode, unit: str) -> str:
    duration = mode.duration
    likely = counted(round(duration.likely, 1), f"person-{unit}" if mode.is_effort else unit)
    if duration.is_certain:
        return likely
    mostly = "mostly " if duration.percentiles or duration.distribution == "lognormal" else ""
    return f"{likely} ({mostly}{number(duration.optimistic, 1)} to {number(duration.pessimistic, 1)})"


def _needs(plan: Plan, mode: Mode) -> str:
    budgets = {resource.name for resource in plan.project.resources if not resource.renewable}
    return ", ".join(
        f"{name}: {number(units)}" if name in budgets else crew(name, units)
        for name, units in mode.demands.items()
    )
