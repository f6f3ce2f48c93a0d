"""A plan beside the schedule as it stands, in words: what the limits cost, and why a plan is later."""

import re
import shlex
from math import ceil

from ccbm.analysis.comparison import Comparison
from ccbm.methods.timing import NO_ROOM
from ccbm.model import Plan
from ccbm.model.wording import length, number
from ccbm.printing.targets import gives_up_the_end

_MOST_NAMED = 3


def crews_needed(as_is: Comparison) -> str:
    """Such as "2 of Crane (limit 1) and 4 more"."""
    crews = [
        f"{_enough(peak)} of {name} (limit {number(most)})" for name, (peak, most) in as_is.needs.items()
    ]
    more = len(crews) - _MOST_NAMED
    return ", ".join(crews[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def costliest(plan: Plan, as_is: Comparison) -> str:
    """The few limits that cost the most."""
    named = [
        f"{length(round(cost) if cost >= 10 else max(round(cost, 1), 0.1), plan.project.unit)} for {name}"
        for name, cost in list(as_is.limit_costs.items())[:_MOST_NAMED]
    ]
    if named:
        return f"On its own, a limit costs about {', '.join(named)}."
    return (
        "No limit costs time on its own, but together they do."
        if as_is.gain < 0
        else "The limits cost no time."
    )


def limit_flags(as_is: Comparison) -> str:
    """The flags that change the limits, with the costliest as the example, if the limits cost time."""
    if as_is.gain >= 0:
        return ""
    name, (peak, _) = next(iter(as_is.needs.items()))
    argument = _typed(f"{name}={_enough(peak).replace(',', '')}")
    return f"--capacity {argument} raises a limit, and --limits none ignores them all."


def limits_kept(plan: Plan, as_is: Comparison) -> str:
    """That a plan keeps the limits which its schedule overloads, and at what cost."""
    return f"This plan keeps the limits. {costliest(plan, as_is)} {limit_flags(as_is)}".strip()


def why_later(plan: Plan, as_is: Comparison) -> str:
    """The reason why a plan delivers after the schedule as it stands, or nothing if it does not."""
    if as_is.gain >= 0:
        return ""
    if as_is.overloaded:
        return "The plan is later because it keeps the resource limits, which the schedule overloads."
    if as_is.over_budget:
        return "The plan is later because it keeps the budgets, which the schedule exceeds."
    if plan.objective == "cost":
        return "The plan is later because it is the cheapest that was found to meet the deadline."
    if gives_up_the_end(plan):
        aim = "due dates first (--ignore-due does not)" if plan.due_cost else "projects' mean date first"
        return f"The plan is later because it puts the {aim}."
    if NO_ROOM in plan.notes or plan.status == "interrupted":
        cause = "the search was cut short"
    elif plan.deterministic:
        cause = "it was made for the likely durations alone"
    elif plan.policy == "priority":
        cause = "a priority policy starts whatever fits, and does not hold to the schedule's sequence"
    elif {phase.name for phase in plan.history} & {"search", "exact"}:
        cause = (
            "the search found its sequence better on its own scenarios, and fresh ones do not bear that out"
        )
    else:
        cause = f'the method "{plan.method}" does not start from the schedule\'s own sequence'
    return f"The plan is later because {cause}. --method as-is keeps the schedule's own."


def standing_notes(plan: Plan, as_is: Comparison) -> list[str]:
    """The same for a plan's notes, which its file and its exports keep."""
    when = as_is.other.date(plan.beta) or length(as_is.delivery, plan.project.unit)
    notes = []
    if as_is.overloaded:
        notes.append(
            f"As scheduled, the delivery is {when}, with crews beyond their limits: {crews_needed(as_is)}. "
            f"{limits_kept(plan, as_is)}"
        )
    elif reason := why_later(plan, as_is):
        notes.append(f"As it stands, the schedule's delivery is {when}, before this plan's. {reason}")
    return notes


def _enough(peak: float) -> str:
    return number(ceil(peak * 100 - 1e-6) / 100)


def _typed(argument: str) -> str:
    """Double quotes work in every shell, as long as nothing within them is special."""
    return f'"{argument}"' if not re.search(r'["$`\\!%]', argument) else shlex.quote(argument)
