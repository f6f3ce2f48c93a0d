"""A plan in words, for a terminal and a notebook."""

from datetime import date

from ccbm.model import Plan, PlannedActivity, Simulation, Wait
from ccbm.model.calendar import day_of
from ccbm.model.outline import distinct_names
from ccbm.model.wording import chance, confidence, length, number, printable
from ccbm.printing import outside, targets
from ccbm.printing.money import money_facts
from ccbm.printing.table import Column, table_lines

Fact = tuple[str, str]
"""A label, and what there is to say under it."""

NO_ASSUMPTIONS = "None beyond the project's own figures."

_MOST_ROWS = 60
_ROWS_OF_MANY = 30
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def headline(plan: Plan) -> str:
    """The answer in one sentence, and then the outside view if it differs."""
    span = f" ({length(plan.delivery, plan.project.unit)} from the start)" if plan.delivery_date else ""
    answer = f"{when(plan.simulation, plan)}{span}, {sureness(plan)}{outside.caveat(plan)}"
    second = f" {outside_sentence(plan)}" if outside.is_conditional(plan) else ""
    if plan.method != "as-is":
        return f"You can promise delivery {answer}.{second}"
    joint = " and" if second else ","
    caveat = f"{joint} if its overloaded resources can keep up" if plan.details.get("overloaded") else ""
    return f"As it stands, the project delivers {answer}{caveat}.{second}"


def outside_sentence(plan: Plan) -> str:
    """The chance of a plan's date, and the date at its confidence, judged by real projects."""
    view, ends = plan.outside_view, plan.outside_simulation
    assert view and ends
    share = outside.rough_chance(view.on_time_probability)
    text = f"Allowing for what real projects meet, its chance is {share}"
    if plan.beta == 1:
        return f"{text}, and no date is certain."
    return f"{text}, and delivery {sureness(plan)} is {when(ends, plan)} (--allowance typical promises that)."


def when(ends: Simulation, plan: Plan) -> str:
    """The delivery that some ends give at a plan's confidence, such as "by Monday 2027-03-01"."""
    if day := ends.date(plan.beta):
        return f"by {_DAYS[day.weekday()]} {day}"
    return f"within {length(ends.quantile(plan.beta), plan.project.unit)}"


def sureness(plan: Plan) -> str:
    """Such as "with 95% confidence"."""
    return "even in the worst case" if plan.beta == 1 else f"with {confidence(plan.beta)} confidence"


def facts(plan: Plan) -> list[Fact]:
    """The figures behind the headline."""
    unit, run = plan.project.unit, plan.simulation
    found = [("Project", plan.project.name)] if plan.project.name else []
    if plan.beta < 1:
        (least, most), (early, late) = plan.on_time_interval, plan.delivery_interval
        shares = "" if chance(least) == chance(most) else f" ({chance(least)} to {chance(most)})"
        times = f"{number(early)} to {number(late)}"
        found += [
            ("On time", f"{chance(plan.on_time_probability)}{shares} of {run.scenarios:,} fresh scenarios"),
            ("Sampling error", f"the 95% interval of the delivery is {times}"),
        ]
    last = max(plan.activities, key=lambda row: (row.finish, _finish_day(row) or date.min))
    until = f", to {_finish_day(last)}" if last.finish_date else ""
    buffer = length(plan.project_buffer, unit)
    if plan.project_buffer < 0:
        buffer += ": negative, because at this confidence you count on beating the likely durations"
    found += [
        ("Baseline", f"{length(plan.baseline_duration, unit)}{until}, if all takes its likely time"),
        ("Project buffer", buffer),
        *money_facts(plan),
    ]
    if (bound := plan.lower_bound) is not None and plan.objective == "date":
        gap = f", so at most {number(plan.delivery - bound)} can still be won" * (bound < plan.delivery)
        gap *= not targets.gives_up_the_end(plan)
        found.append(("Lower bound", f"no {bounded(plan)} delivers in less than {number(bound)}{gap}"))
    status = {
        "optimal": "; its baseline is proved shortest"
        if plan.deterministic
        else "; proved best among flow policies, on the method's scenarios",
        "interrupted": "; interrupted, so this is the best plan so far",
    }.get(plan.status, "")
    aim = ", deterministic" if plan.deterministic else ""
    return [*found, ("Method", f"{plan.method}{aim}, {plan.policy} policy, seed {plan.seed}{status}")]


def bounded(plan: Plan) -> str:
    """What a plan's lower bound holds for. A proof's own bound says nothing of priority policies."""
    by_proof = plan.history and plan.history[-1].name in ("exact", "milp")
    return "flow plan" if by_proof and any(mode.demands for mode in plan.modes) else "plan"


def until(wait: Wait, name: str) -> str:
    """The end of a wait, such as "Survey has finished". `name` is that of the activity that is awaited."""
    return f"{name} has {'started' if wait.type == 'SS' else 'finished'}"


def shown_rows(plan: Plan) -> tuple[list[PlannedActivity], str]:
    """The activities to show, by their start, and a remark if that is not all of them."""
    rows = sorted(plan.activities, key=lambda row: (row.start, row.finish))
    if len(rows) <= _MOST_ROWS:
        return rows, ""
    chain = [row for row in rows if row.critical] or rows
    shown = chain[:_ROWS_OF_MANY]
    which = (
        f"the first {len(shown)} of the {len(chain):,}" if len(chain) > len(shown) else f"the {len(chain)}"
    )
    return shown, f"These are {which} on the critical chain, of {len(rows):,} activities."


def columns(plan: Plan, rows: list[PlannedActivity]) -> list[Column]:
    """The table of activities, without the columns that would say nothing."""
    activities = [plan.project.activity(row.id) for row in rows]
    dated, names = plan.project.start is not None, distinct_names(plan.project.activities, with_ids=False)
    table = [
        Column("Id", [row.id for row in rows], 9),
        Column("Activity", [names[a.id] if a.name != a.id else "" for a in activities], 4),
        Column("Mode", [r.mode * (len(a.modes) > 1) for r, a in zip(rows, activities, strict=True)], 8),
        Column("Start", [str(_start_day(r)) if dated else number(r.start) for r in rows], 7, not dated),
        Column("Finish", [str(_finish_day(r)) if dated else number(r.finish) for r in rows], 6, not dated),
        Column("Chain", ["critical" * row.critical for row in rows], 2),
        Column("Buffer", [number(r.feeding_buffer) if r.feeding_buffer else "" for r in rows], 3, True),
    ]
    return [c._replace(cells=[*map(printable, c.cells)]) for c in table if any(c.cells)]


def as_text(plan: Plan) -> str:
    """`str(plan)`."""
    rows, remark = shown_rows(plan)
    lines = [headline(plan), "", *(f"{label:<16}{text}" for label, text in facts(plan)), ""]
    if urgent := targets.by_urgency(plan):
        lines += table_lines(targets.columns(plan, urgent[: targets.MOST_ROWS]), 110)
        lines += [*targets.left_out(len(urgent)), *targets.remarks(plan), *targets.warnings(plan), ""]
    lines += table_lines(columns(plan, rows), 110)
    lines += [remark] if remark else []
    lines += ["", "Assumptions", *(f"- {text}" for text in assumptions(plan))]
    return "\n".join(map(printable, lines))


def assumptions(plan: Plan) -> list[str]:
    """The plan's assumptions, and the one that every project without common causes rests on."""
    independent = (
        "Durations vary independently. If many share a cause, such as weather, the date is optimistic."
    )
    varying = sum(not a.modes[0].duration.is_certain for a in plan.project.activities)
    is_alone = varying > 1 and not (plan.project.common_causes or plan.allowance)
    found = [*plan.assumptions, *outside.allowance_note(plan), *[independent] * is_alone]
    return found or [NO_ASSUMPTIONS]


def _start_day(row: PlannedActivity) -> date | None:
    if row.start_date == row.finish_date:
        return _finish_day(row)
    return row.start_date.date() if row.start_date else None


def _finish_day(row: PlannedActivity) -> date | None:
    return row.finish_date and (day_of(row.finish_date) if row.finish > 0 else row.finish_date.date())
