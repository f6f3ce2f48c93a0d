"""What the report opens with: the date, the figures beside it, and what needs attention."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ccbm.analysis.cautions import cautions, gives_up_the_end
from ccbm.analysis.comparison import Comparison, compare
from ccbm.errors import InfeasibleError
from ccbm.model import Moment, Plan
from ccbm.report.summary import first_facts
from ccbm.text import answer, targets
from ccbm.text import status as status_text
from ccbm.text.page import Fact
from ccbm.text.wording import Wording
from ccbm.tracking import Status


class Opening(NamedTuple):
    """What the date is, the date, how it came about, a card for each figure, and the warnings."""

    lead: str
    beta: float
    date: str
    meaning: str
    cards: list[Fact]
    notices: list[str]


def opening_of(plan: Plan, wording: Wording, deadline: Moment | None, as_is: Comparison | None) -> Opening:
    """The opening for a plan. It runs the comparisons, unless the plan was interrupted."""
    source, may_compare = plan.project.source, plan.method != "as-is" and plan.status != "interrupted"
    if may_compare and source and source.is_schedule:
        as_is = as_is or compare(plan, "as-is")
    cards = [*targets.project_facts(plan, wording), *first_facts(plan, wording, deadline, None, as_is)]
    if may_compare and not (plan.deterministic or gives_up_the_end(plan)):
        with suppress(InfeasibleError):  # the usual way may find no modes that fit the budgets
            cards += answer.gain_facts(plan, wording, compare(plan))
    date = wording.at(plan.simulation, plan.beta, weekday=True)
    meaning = answer.meaning(plan, wording)
    return Opening("The date to promise", plan.beta, date, meaning, cards, cautions(plan, as_is))


def tracked_opening(status: Status, wording: Wording, deadline: Moment | None) -> Opening:
    """The opening once work is tracked, when the plan's own date is out of date."""
    plan, promise, last = status.forecast, status.history.promise, status.update
    cards = [status_text.zone_fact(status, wording), *targets.due_facts(plan, wording)]
    if deadline is not None:
        cards.append(answer.deadline_fact(plan, wording, deadline))
    cards += [*answer.likelier_facts(plan, wording), *status_text.progress_facts(status, wording)]
    before_replan = status.history.on_date_of(replace(last, revision=last.revision - 1))
    return Opening(
        "The latest forecast",
        promise.beta,
        wording.end(last.delivery, last.delivery_date, weekday=True),
        status_text.meaning(status, wording, before_replan),
        cards,
        [*cautions(plan), *status_text.attention(status, wording)],
    )
