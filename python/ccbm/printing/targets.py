"""A plan's targets in words. The terminal, the notebook and the report say the same."""

from collections.abc import Sequence

from ccbm.model import Plan, PlannedTarget
from ccbm.model.calendar import day_of
from ccbm.model.outline import distinct_names
from ccbm.model.wording import chance, confidence, counted, length, moment_text, number, printable
from ccbm.printing.table import Column

MOST_ROWS = 15
MOST_WARNINGS = 5


def gives_up_the_end(plan: Plan) -> bool:
    """Whether the plan may end later than it could, on purpose: for its cost, due dates or projects."""
    is_portfolio = any(target.kind == "project" for target in plan.targets)
    return plan.objective == "cost" or bool(plan.due_cost) or is_portfolio


def by_urgency(plan: Plan) -> list[PlannedTarget]:
    """The targets that say something: those at risk, the projects, those that are due, and then the rest."""

    def rank(target: PlannedTarget) -> tuple[int, float, float]:
        if target.finished:
            return 4, 0, target.delivery
        if target.warning:
            return 0, target.on_time_probability, target.delivery
        return 1 if target.kind == "project" else 2 if target.due is not None else 3, 0, target.delivery

    # A milestone with no open work before it only repeats a date that is known.
    ahead = [
        t for t in plan.targets if t.kind == "project" or t.due is not None or len(t.chain) > 1 or t.buffer
    ]
    is_only_the_end = all(
        t.kind == "milestone" and t.due is None and t.delivery == plan.delivery for t in ahead
    )
    return [] if is_only_the_end else sorted(ahead, key=rank)


def labels(plan: Plan, targets: Sequence[PlannedTarget]) -> list[str]:
    """What to call each target."""
    names = distinct_names(plan.project.activities, with_ids=False) if targets else {}
    return [t.id if t.kind == "project" or t.name in ("", t.id) else f"{t.id} {names[t.id]}" for t in targets]


def state(target: PlannedTarget) -> str:
    """The chance of meeting its due date, or how that came out."""
    if target.finished:
        return "done" if target.due is None else "kept" if target.on_time_probability else "missed"
    return "" if target.due is None else chance(target.on_time_probability)


def columns(plan: Plan, targets: Sequence[PlannedTarget]) -> list[Column]:
    """The table of targets, without the columns that would say nothing."""
    unit = plan.project.unit

    def start(target: PlannedTarget) -> str:
        day = target.start_date and target.start_date.date()
        return "" if target.start is None else moment_text(day or target.start, unit)

    def baseline(target: PlannedTarget) -> str:
        return moment_text(day_of(target.baseline_date) if target.baseline_date else target.baseline, unit)

    dates = [moment_text(t.delivery_date or t.delivery, unit) for t in targets]
    table = [
        Column("Target", labels(plan, targets), 9),
        Column("Start", list(map(start, targets)), 5),
        Column("Baseline", list(map(baseline, targets)), 2),
        Column("Buffer", ["" if t.finished else number(t.buffer) for t in targets], 3, True),
        Column(f"At {confidence(plan.beta)}", dates, 8),
        Column("Due", ["" if t.due is None else moment_text(t.due, unit) for t in targets], 7),
        Column("On time", list(map(state, targets)), 6, True),
        Column("", ["at risk" * bool(t.warning) for t in targets], 4),
    ]
    return [c._replace(cells=[*map(printable, c.cells)]) for c in table if any(c.cells)]


def open_due_dates(plan: Plan) -> str:
    """Such as "all 3 due dates"."""
    count = sum(t.due is not None and not t.finished and t.kind != "project" for t in plan.targets)
    return "the due date" if count == 1 else "both due dates" if count == 2 else f"all {count:,} due dates"


def remarks(plan: Plan) -> list[str]:
    """The chance of all the due dates together, what they cost, and what a start means."""
    found, is_portfolio = [], any(target.kind == "project" for target in plan.targets)
    if plan.due_probability is not None and open_due_dates(plan) != "the due date":
        found.append(
            f"The chance of keeping {open_due_dates(plan)} together is {chance(plan.due_probability)}."
        )
    if plan.due_cost is not None:
        verb = "Coming as close as possible to" if any(t.warning for t in plan.targets) else "Keeping"
        what = "the projects' mean date" if is_portfolio else "the end"
        cost = length(round(plan.due_cost, 2), plan.project.unit) if plan.due_cost else "nothing"
        other = "; --ignore-due plans without them" * bool(plan.due_cost)
        found.append(f"{verb} the due dates costs {what} {cost}{other}.")
    if any(target.start is not None for target in plan.targets):
        found.append(
            "A project's start is the latest that costs no target its date. It need not begin sooner."
        )
    return found


def warnings(plan: Plan) -> list[str]:
    """The due dates that are not kept, the least likely first."""
    late = [target.warning for target in by_urgency(plan) if target.warning]
    more = len(late) - MOST_WARNINGS
    return [*late[:MOST_WARNINGS], *[f"{counted(more, 'more due date')} cannot be promised."] * (more > 0)]


def left_out(count: int) -> list[str]:
    """What to say below a table of the first `MOST_ROWS` of so many targets."""
    return [f"These are the {MOST_ROWS} most urgent of {count:,} targets; the plan's files have all."] * (
        count > MOST_ROWS
    )
