"""The answer, its figures, the activities, a Gantt chart, and the assumptions."""

from collections.abc import Sequence

from ccbm.analysis.comparison import Comparison
from ccbm.analysis.gains import beyond_links
from ccbm.model import Moment, Plan, PlannedActivity
from ccbm.model.wording import chance, deadline_text, number
from ccbm.printing import outside
from ccbm.printing import plan as plan_text
from ccbm.printing import targets as target_text
from ccbm.printing.plan import Fact
from ccbm.printing.table import table_lines
from ccbm.report.terminal.gantt import gantt_lines
from ccbm.report.terminal.money import mitigation_lines
from ccbm.report.terminal.opening import first_facts, two_dates
from ccbm.report.terminal.people import rota_lines
from ccbm.report.terminal.screen import Screen

_LABEL_CELLS = 16
_MOST_HANDOFFS = 10
_MOST_IN_ORDER = 60
_MOST_WAITS = 20
_WHOLE_PLAN = "-o plan.xlsx or -o report.html gives the whole plan."


def plan_report(
    plan: Plan, screen: Screen, more: Sequence[Fact] = (), as_is: Comparison | None = None
) -> str:
    """The whole text. `more` comes before the plan's own figures, and `as_is` is its schedule's own date."""
    rows, remark = plan_text.shown_rows(plan)
    columns = [c._replace(cells=[*map(screen.text, c.cells)]) for c in plan_text.columns(plan, rows)]
    header, *table = table_lines(columns, screen.width)
    facts = [*first_facts(plan, as_is), *more, *plan_text.facts(plan)]
    sections = [
        _opening(plan, as_is, screen),
        [line for fact in facts for line in _fact(*fact, screen)],
        _targets(plan, screen),
        [screen.styled(header, "bold"), *table, *screen.paragraph(remark and f"{remark} {_WHOLE_PLAN}")],
        gantt_lines(plan, rows, screen),
        _listed("Who does what", rotas, screen) if (rotas := rota_lines(plan, _WHOLE_PLAN)) else [],
        _priorities(plan, screen) if plan.policy == "priority" else _handoffs(plan, rows, screen),
        _listed("Mitigations", offers, screen) if (offers := mitigation_lines(plan)) else [],
        _listed("Assumptions", plan_text.assumptions(plan), screen),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def deadline_fact(plan: Plan, deadline: Moment, as_is: Comparison | None = None) -> Fact:
    """The chance of meeting a deadline: in both ways, if the schedule has two dates."""
    when = deadline_text(deadline, plan.project.unit)
    text = f"the chance of delivering {when} is {chance(plan.simulation.probability(deadline))}"
    if as_is and as_is.overloaded:
        text += f" within the limits, and {chance(as_is.other.probability(deadline))} as scheduled"
    if outside.is_conditional(plan) and (ends := plan.outside_simulation):
        share = outside.rough_chance(ends.probability(deadline))
        text += f"; allowing for what real projects meet, this plan's is {share}"
    return "Deadline", text


def _opening(plan: Plan, as_is: Comparison | None, screen: Screen) -> list[str]:
    """The answer. A schedule that overloads its limits has two, and only its planner knows which is true."""
    if as_is is None or not as_is.overloaded:
        return [screen.styled(line, "bold") for line in screen.paragraph(plan_text.headline(plan))]
    lead = (
        f"The schedule overloads its resource limits, so it has two dates, each {plan_text.sureness(plan)}"
        f"{outside.caveat(plan)}."
    )
    dates = (line for fact in two_dates(plan, as_is) for line in _fact(*fact, screen))
    return [*screen.paragraph(lead), *(screen.styled(line, "bold") for line in dates)]


def _targets(plan: Plan, screen: Screen) -> list[str]:
    if not (targets := target_text.by_urgency(plan)):
        return []
    columns = target_text.columns(plan, targets[: target_text.MOST_ROWS])
    header, *table = table_lines(
        [c._replace(cells=[*map(screen.text, c.cells)]) for c in columns], screen.width
    )
    remarks = " ".join((*target_text.left_out(len(targets)), *target_text.remarks(plan)))
    warnings = (line for text in target_text.warnings(plan) for line in screen.paragraph(text, "Warning: "))
    return [screen.styled(header, "bold"), *table, *screen.paragraph(remarks), *warnings]


def _fact(label: str, text: str, screen: Screen) -> list[str]:
    if screen.width < 3 * _LABEL_CELLS:
        return [label, *screen.paragraph(text, "  ")]
    return screen.paragraph(text, label.ljust(_LABEL_CELLS))


def _listed(title: str, items: Sequence[str], screen: Screen) -> list[str]:
    heading = [screen.styled(line, "bold") for line in screen.paragraph(title)]
    return [*heading, *(line for item in items for line in screen.paragraph(item, "- "))]


def _handoffs(plan: Plan, rows: list[PlannedActivity], screen: Screen) -> list[str]:
    """The waits of these rows that the links do not imply, those that fix a start in the baseline first."""
    receivers = {row.id for row in rows}
    passed: dict[tuple[str, str], list[str]] = {}
    for h in beyond_links(plan, [h for h in plan.handoffs if h.receiver in receivers]):
        passed.setdefault((h.giver, h.receiver), []).append(f"{h.resource}: {number(h.units)}")

    def urgency(pair: tuple[str, str]) -> tuple[bool, float]:
        giver, receiver = map(plan.activity, pair)
        return giver.finish < receiver.start, receiver.start

    shown = sorted(passed, key=urgency)[:_MOST_HANDOFFS]
    items = [
        f"{receiver} waits for {giver} ({', '.join(passed[giver, receiver])})" for giver, receiver in shown
    ]
    if len(passed) > len(shown):
        items.append(f"and {len(passed) - len(shown):,} more: {_WHOLE_PLAN}")
    return _listed("Handoffs beyond the links", items, screen) if items else []


def _priorities(plan: Plan, screen: Screen) -> list[str]:
    more = f" and {len(plan.order) - _MOST_IN_ORDER:,} more" if len(plan.order) > _MOST_IN_ORDER else ""
    rule = "At the start and at every finish, go down this list and start whatever is ready and fits"
    items = [f"{rule}: {', '.join(plan.order[:_MOST_IN_ORDER])}{more}."]
    items += (
        f"Pass over {w.waiter} until {plan_text.until(w, w.awaited)}." for w in plan.waits[:_MOST_WAITS]
    )
    if len(plan.waits) > _MOST_WAITS:
        items.append(f"and {len(plan.waits) - _MOST_WAITS:,} more waits: {_WHOLE_PLAN}")
    return _listed("Priorities", items, screen)
