"""The arguments that the summary, the report and the figures share."""

from ccbm.model import Moment, Plan
from ccbm.model.moments import MomentLike, checked_moment
from ccbm.model.plan import check_plan


def checked_deadline(plan: Plan, deadline: MomentLike | None) -> Moment | None:
    """The deadline as a date or a time. It refuses anything but a plan, too."""
    check_plan(plan)
    return None if deadline is None else checked_moment("the deadline", deadline)
