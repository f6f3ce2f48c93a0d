"""The outside view in words."""

from ccbm.model import Plan
from ccbm.model.outside import allowance_text
from ccbm.model.wording import chance

CONDITION = "if durations stay within ccbm's default ranges"


def is_conditional(plan: Plan) -> bool:
    """Whether the plan's date rests on ranges that nobody chose, with no allowance beyond them."""
    return plan.allowance is None and plan.outside_view is not None


def caveat(plan: Plan) -> str:
    """What the sentence that gives the date must add."""
    if plan.allowance:
        return f", with {allowance_text(plan.allowance)}"
    return f", {CONDITION}" if is_conditional(plan) else ""


def rough_chance(share: float) -> str:
    """The outside view rests on few projects, so its chances get no decimals."""
    return f"about {share:.0%}" if 0.01 <= share <= 0.99 else "over 99%" if share > 0.5 else "under 1%"


def allowance_note(plan: Plan) -> list[str]:
    """The assumption that an allowance is, if the plan has one."""
    if plan.allowance is None:
        return []
    bare = plan.simulation.bare
    kept = chance(plan.simulation.share_by(bare.quantile_step(plan.beta)))
    end = bare.date(plan.beta) or f"{plan.project.unit} {bare.quantile(plan.beta):g}"
    is_away = any(resource.leave or resource.periods for resource in plan.project.resources)
    return [
        f"Delivery dates and their chances include {allowance_text(plan.allowance)}: the time left is "
        f"multiplied by a lognormal factor. Without it the delivery would be {end}, whose chance is {kept}. "
        "The baseline, the times of single activities and the search for the plan leave it out."
        + " The time that it adds does not run into anyone's leave or last day."
        * is_away
    ]
