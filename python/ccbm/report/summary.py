"""A plan in the terminal: one screen by default, and all of it on request."""

from collections.abc import Iterator

from ccbm.analysis.cautions import cautions
from ccbm.analysis.comparison import Comparison
from ccbm.analysis.costs import cost_chances
from ccbm.methods.validation import as_started
from ccbm.model import Moment, Plan
from ccbm.model.moments import MomentLike
from ccbm.report.arguments import checked_deadline
from ccbm.text import Audience, Finding, answer, decisions, targets, worded
from ccbm.text.assumptions import assumptions, conventions, method_facts
from ccbm.text.page import Block, Fact, Facts, Heading, Items
from ccbm.text.screen import Screen
from ccbm.text.wording import Wording

_ON_THE_FIRST_SCREEN = 5  # rows of each list
_MOST_NEXT = 8
_MOST_IN_DETAIL = 30


def summary(
    plan: Plan,
    *,
    details: bool = False,
    deadline: MomentLike | None = None,
    cost_limit: float | None = None,
    as_is: Comparison | None = None,
    screen: Screen | None = None,
) -> str:
    """What `ccbm plan` prints: the date, the due dates, what to do next, and what needs attention.

    Parameters
    ----------
    details
        Also the baseline, its chart, who does what, the handoffs, the method and the assumptions.
    deadline, cost_limit
        A date or a time, and an amount, whose chances are given.
    as_is
        The result of `compare(plan, "as-is")`, whose date is given if it differs.

    Examples
    --------
    >>> import ccbm
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("dig", [ccbm.Mode((2, 4, 9))])]))
    >>> print(summary(plan).splitlines()[0])
    You can promise delivery within 8 working days, with 95% confidence.
    """
    deadline = checked_deadline(plan, deadline)
    audience: Audience = "terminal" if screen else "python"
    screen, wording = screen or Screen(), Wording(plan.project, audience)
    attention = Items("Needs attention", [worded(caution, audience) for caution in cautions(plan, as_is)])
    notes = [note for note in assumptions(plan, audience) if note not in attention.items]
    notes += conventions(plan, wording)
    most = _MOST_IN_DETAIL if details else _ON_THE_FIRST_SCREEN
    promises = targets.targets_table(plan, wording, only_promises=not details)
    most_next = _ON_THE_FIRST_SCREEN if promises.rows or attention.items else _MOST_NEXT
    blocks: list[Block] = [
        Heading(answer.headline(plan, wording)),
        Facts(list(first_facts(plan, wording, deadline, cost_limit, as_is))),
        promises.first(most),
        decisions.next_table(as_started(plan), wording).first(most_next),
        attention if details else attention.first(most),
    ]
    if details:
        blocks += [*_details(plan, wording, screen), Items("Assumptions", notes)]
    elif audience == "terminal":
        blocks.append(Finding("answer.more-of-plan", notes=len(notes)))
    return screen.show(blocks)


def first_facts(
    plan: Plan, wording: Wording, deadline: Moment | None, cost_limit: float | None, as_is: Comparison | None
) -> Iterator[Fact]:
    """The figures that stand right below the date, in the terminal and in the report."""
    yield from answer.date_facts(plan, wording)
    if as_is:
        yield from answer.as_scheduled_facts(plan, wording, as_is)
    if deadline is not None:
        yield answer.deadline_fact(plan, wording, deadline, as_is)
    yield from targets.due_facts(plan, wording)
    yield from answer.cost_facts(plan)
    if cost_limit is not None:
        due = (plan.delivery_date or plan.delivery) if deadline is None else deadline
        yield answer.cost_limit_fact(wording, cost_limit, due, *cost_chances(plan, cost_limit, deadline))


def _details(plan: Plan, wording: Wording, screen: Screen) -> Iterator[Block]:
    from ccbm.analysis.gains import beyond_links
    from ccbm.analysis.purchases import purchases
    from ccbm.model.rotas import is_a_team, rotas_of
    from ccbm.report.charts.text_gantt import text_gantt

    rows, remark = decisions.shown_activities(plan)
    yield decisions.activities_table(plan, wording)
    yield from text_gantt(plan, wording, screen)
    if is_a_team(plan.project):
        yield decisions.rota_items(rotas_of(plan), wording.unit).first(_MOST_IN_DETAIL)
    shown = {row.id for row in rows}
    handoffs = beyond_links(plan, [handoff for handoff in plan.handoffs if handoff.receiver in shown])
    yield decisions.handoffs_table(plan, wording, handoffs).first(_MOST_IN_DETAIL)
    yield decisions.priorities_table(plan, wording).first(2 * _MOST_IN_DETAIL)
    if plan.status != "interrupted" and any(risk.mitigation for risk in plan.project.risks):
        yield decisions.mitigations_table(wording, purchases(plan, modes=False))
    if remark and wording.audience == "terminal":
        yield Finding("answer.whole-plan")
    yield Facts(list(method_facts(plan, wording)))
