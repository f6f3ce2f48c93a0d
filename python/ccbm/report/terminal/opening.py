"""What a planner must see in the first lines to believe the date of a schedule."""

from collections.abc import Iterator
from dataclasses import replace

from ccbm.analysis.comparison import Comparison
from ccbm.methods.timing import NO_ROOM
from ccbm.model import Plan
from ccbm.model.wording import counted, length
from ccbm.printing.outside import rough_chance
from ccbm.printing.plan import Fact, when
from ccbm.report.content.standing import costliest, crews_needed, limit_flags, why_later
from ccbm.report.content.surprises import out_of_date, surprises


def two_dates(plan: Plan, as_is: Comparison) -> list[Fact]:
    """The dates of a schedule that overloads its limits."""
    return [
        ("As scheduled", f"{when(as_is.other, plan)}, with the crews that this needs: {crews_needed(as_is)}"),
        (
            "Within limits",
            f"{when(plan.simulation, plan)}, {_change(plan, as_is, 'no later')}, with the plan below",
        ),
        *_outside_dates(plan, as_is),
    ]


def _outside_dates(plan: Plan, as_is: Comparison) -> Iterator[Fact]:
    view, ends = plan.outside_view, plan.outside_simulation
    if view and ends and not plan.allowance:
        other = replace(as_is.other, allowance=ends.allowance)
        chances = (other.share_by(as_is.other.quantile_step(plan.beta)), view.on_time_probability)
        text = "allowing for what real projects meet, their chances are "
        text += " and ".join(map(rough_chance, chances))
        if plan.beta < 1:
            text += f", and delivery is {when(other, plan)} as scheduled, or {when(ends, plan)} within limits"
        yield "Outside view", text + " (--allowance typical)" * (plan.beta < 1)


def first_facts(plan: Plan, as_is: Comparison | None) -> Iterator[Fact]:
    """The schedule's own date or the cost of its limits, and whatever would make the answer a surprise."""
    project, source = plan.project, plan.project.source
    if stale := out_of_date(plan):
        yield "Out of date", stale
    if as_is and as_is.overloaded:
        yield "Cost of limits", costliest(plan, as_is)
        if flags := limit_flags(as_is):
            yield "To change them", flags
    elif as_is:
        own = f"the file's own schedule delivers {when(as_is.other, plan)}"
        yield (
            "As it stands",
            f"{own}; this plan is {_change(plan, as_is, 'no earlier')}. {why_later(plan, as_is)}",
        )
    if as_is and as_is.over_budget:
        yield "Budgets", "with the first mode of each activity, the file's own schedule exceeds a budget"
    if NO_ROOM in plan.notes:
        yield "Search", NO_ROOM
    if not (source and source.is_schedule):
        return
    if free := sum(not resource.is_limited for resource in project.resources):
        why = "as asked" if source.given.get("limits") == "none" else "since the file never set one"
        yield (
            "No limit",
            f"for {free} of {counted(len(project.resources), 'resource')}, {why} (see the assumptions)",
        )
    yield from surprises(plan)


def _change(plan: Plan, as_is: Comparison, none: str) -> str:
    gain = round(as_is.gain, 2) or as_is.gain
    return f"{length(abs(gain), plan.project.unit)} {'earlier' if gain > 0 else 'later'}" if gain else none
