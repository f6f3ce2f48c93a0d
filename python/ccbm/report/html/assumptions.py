"""What the date rests on, and how it was made."""

from collections import Counter

from ccbm.analysis.sensitivity import Analysis
from ccbm.engine import VERSION
from ccbm.model import Plan, Project
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.wording import abridged, counted
from ccbm.printing.outside import allowance_note
from ccbm.printing.plan import bounded
from ccbm.report.content.words import Words, long_date, number, short_date

_SHAPES = {
    "triangular": "triangular (between a lowest and a highest value, most often near the likely one)",
    "pert": "PERT (between a lowest and a highest value, bunched round the likely one)",
    "uniform": "uniform (any value between two is as likely)",
    "lognormal": "lognormal (with no upper limit)",
    "empirical": "drawn from observed values",
    "fixed": "certain",
}
_METHODS = {
    "mcc": "Monte Carlo control",
    "search": "local search",
    "exact": "branch and bound",
    "milp": "mixed-integer programme",
    "rule": "priority rule",
    "as-is": "the schedule as it stands",
    "given": "modes and order as given",
}
_STATUSES = {
    "optimal": "Proved best among flow policies, on the method's own scenarios",
    "feasible": "Not proved to be the best possible",
    "interrupted": "Interrupted",
}


def assumptions_of(plan: Plan) -> list[str]:
    """The plan's own assumptions, then those that every plan of such a project makes."""
    project = plan.project
    beyond = allowance_note(plan) or _dependence(project)
    found = [*plan.assumptions, _durations(plan), *beyond, _execution(plan), _calendar(project)]
    if project.status_date is not None:
        done = sum(a.progress is not None and a.progress.finish is not None for a in project.activities)
        running = sum(a.progress is not None for a in project.activities) - done
        known = Words(project).deadline(project.status_date)
        found.append(f"Progress is known up to {known}: {done:,} done and {running:,} under way.")
    return list(dict.fromkeys(found))


def facts_of(plan: Plan, analysis: Analysis) -> list[tuple[str, str]]:
    """What is needed to judge the figures and to make them again."""
    project, words = plan.project, Words(plan.project)
    phases = dict.fromkeys([phase.name for phase in plan.history] or [plan.method])
    method = ", then ".join(_METHODS.get(name, name) for name in phases)
    sizes = [(project.activities, "activity", "activities"), (project.links, "link", "")]
    sizes += [(project.resources, "resource", ""), (project.risks, "risk", "")]
    low, high = map(words.end_at, plan.delivery_interval)
    scenarios = f"{plan.simulation.scenarios:,} for the date, none of them seen while planning"
    if analysis.simulation.scenarios != plan.simulation.scenarios:
        scenarios += f"; {analysis.simulation.scenarios:,} for the figures of activities and risks"
    version = plan.ccbm_version or VERSION
    facts = [
        ("Source", (project.file or "").replace("\\", "/").rpartition("/")[2]),
        ("Size", ", ".join(counted(len(parts), one, many) for parts, one, many in sizes if parts)),
        ("Method", method[0].upper() + method[1:] + ", on likely durations" * plan.deterministic),
        ("Result", "" if plan.method == "as-is" else _STATUSES.get(plan.status, plan.status)),
        (
            "Limit",
            ""
            if plan.lower_bound is None
            else f"No {bounded(plan)} delivers before {words.end_at(plan.lower_bound)}",
        ),
        ("Scenarios", scenarios),
        ("Precision", "" if low == high else f"Other scenarios could give {low} to {high} (95% interval)"),
        ("Seed", f"{plan.seed} (the number that fixes the random draws)"),
        ("Version", f"ccbm {version}" + f", reported by ccbm {VERSION}" * (version != VERSION)),
    ]
    return [(name, value) for name, value in facts if value]


def _durations(plan: Plan) -> str:
    chosen = (mode.duration for mode in plan.modes)
    shapes = Counter("fixed" if duration.is_certain else duration.distribution for duration in chosen)
    kinds = "; ".join(
        f"{n:,} {'is' if n == 1 else 'are'} {_SHAPES[shape]}" for shape, n in shapes.most_common()
    )
    step = Words(plan.project).span(float(plan.project.timeline.step), 4, working=False)
    return f"The date is only as good as the estimates. Of the durations, {kinds}. Each is rounded to {step}."


def _dependence(project: Project) -> list[str]:
    causes = abridged([cause.name for cause in project.common_causes])
    risks = counted(len(project.risks), "listed risk")
    return [
        f"Durations vary independently, but for these common causes: {causes}."
        if causes
        else "Durations vary independently. If one cause can delay many activities, the true date is later.",
        f"Beyond the {risks}, no surprise is allowed for."
        if project.risks
        else "No risk events are listed, so nothing beyond the ranges of the estimates is allowed for.",
    ]


def _execution(plan: Plan) -> str:
    waits = "its predecessors allow"
    if plan.policy == "priority":
        waits += (
            ", its waits are over" * bool(plan.waits)
            + " and its resources are free, in the order of the priority list"
        )
    elif plan.handoffs:
        waits += " and its resources are handed over"
    is_ever_away = any(r.periods or r.leave or r.workweek for r in plan.project.resources)
    then = "pauses only while someone whom it needs is away" if is_ever_away else "is not interrupted"
    return f"Each activity starts as soon as {waits}, even ahead of its baseline date, and {then}."


def _calendar(project: Project) -> str:
    if project.start is None:
        return f"There is no start date, so times are working {project.unit}s from {project.unit} 0."
    calendar = project.calendar
    days = ", ".join(name.title() for name, periods in zip(WEEKDAYS, calendar.week, strict=True) if periods)
    off = sorted(
        day for day, periods in calendar.exceptions.items() if not periods and day >= project.start.date()
    )
    holidays = (
        f"Days off: {abridged([short_date(day) for day in off])}." if off else "No holidays are listed."
    )
    others = len(project.timeline.patterns) - 1
    return (
        f"The project starts on {long_date(project.start)}. Work is done on {days}, and a day is "
        f"{number(calendar.hours_per_day)} hours. {holidays}"
        + f" Some work follows {counted(others, 'other calendar')}."
        * (others > 0)
    )
