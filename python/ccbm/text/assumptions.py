"""What a date rests on, and how it was made."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import PureWindowsPath
from typing import TYPE_CHECKING

from ccbm.text.finding import Audience, worded
from ccbm.text.page import Fact
from ccbm.text.wording import Wording
from ccbm.text.words import (
    MONTHS,
    WEEKDAYS,
    abridged,
    capitalised,
    chance,
    confidence,
    counted,
    listed,
    number,
)

if TYPE_CHECKING:
    from ccbm.model import Plan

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


def assumptions(plan: Plan, audience: Audience) -> list[str]:
    """The plan's own assumptions, and what it takes for granted about overruns that many activities share."""
    found = [worded(note, audience) for note in plan.assumptions]
    return [*found, *_shared_overruns(plan, Wording(plan.project, audience))]


def conventions(plan: Plan, wording: Wording) -> list[str]:
    """What every plan takes for granted about durations, weather, starts and working time."""
    return [
        _durations(plan),
        *_weather(plan),
        *_conditions(plan, wording),
        _execution(plan),
        _calendar(plan, wording),
    ]


def method_facts(plan: Plan, wording: Wording) -> Iterator[Fact]:
    """What is needed to judge the date and to make it again."""
    project = plan.project
    if project.file:
        yield Fact("Source", PureWindowsPath(project.file).name)
    yield Fact("Size", ", ".join(Wording(project).sizes))
    phases = dict.fromkeys([phase.name for phase in plan.history] or [plan.method])
    method = capitalised(", then ".join(_METHODS.get(name, name) for name in phases))
    aim = "on likely durations, " if plan.deterministic else ""
    yield Fact("Method", method, f"{aim}{plan.policy} policy, seed {plan.seed}")
    if plan.status == "optimal" and plan.deterministic:
        yield Fact("Proof", "Its baseline is proved shortest")
    elif plan.status == "optimal":
        yield Fact("Proof", "It is proved best among flow policies, on the method's own scenarios")
    if plan.lower_bound is not None and plan.objective == "date":
        yield Fact("Lower bound", f"No {bounded(plan)} delivers before {wording.end(plan.lower_bound)}")
    if plan.beta < 1:
        scenarios = f"{plan.simulation.scenarios:,} fresh scenarios"
        yield Fact("On time", f"{chance(plan.on_time_probability)} of {scenarios}")
        early, late = map(wording.end, plan.delivery_interval)
        if early != late:
            yield Fact("Precision", f"Other scenarios could give {early} to {late} (95% interval)")
    if plan.ccbm_version:
        yield Fact("Version", f"ccbm {plan.ccbm_version}")


def bounded(plan: Plan) -> str:
    """What a plan's lower bound holds for. A proof's own bound says nothing of priority policies."""
    by_proof = plan.history and plan.history[-1].name in ("exact", "milp")
    return "flow plan" if by_proof and any(mode.demands for mode in plan.modes) else "plan"


def _shared_overruns(plan: Plan, wording: Wording) -> Iterator[str]:
    project, ends = plan.project, plan.simulation
    if allowance := plan.allowance:
        figures = f"sigma {allowance.sigma:.2g}"
        if allowance.median != 1:
            figures += f", median {allowance.median:.3g}"
        if allowance.projects:
            figures += f", from your {counted(allowance.projects, 'past project')}"
        kept = chance(ends.histogram.share_by(ends.bare.histogram.quantile(plan.beta)))
        yield (
            "Dates and their chances include an allowance for the overruns that real projects meet: the time "
            f"left is multiplied by a lognormal factor ({figures}). Without it the date would be "
            f"{wording.at(ends.bare, plan.beta)}, whose chance is {kept}. The baseline and the dates of "
            "single activities leave it out."
        )
        if any(resource.leave or resource.periods for resource in project.resources):
            yield "The time that the allowance adds does not run into anyone's leave or last day."
    elif project.common_causes:
        causes = abridged([cause.name for cause in project.common_causes])
        yield f"Durations vary independently, but for these common causes: {causes}."
    elif sum(not activity.modes[0].duration.is_certain for activity in project.activities) > 1:
        yield "Durations vary independently. If many share an unlisted cause, the date is optimistic."


def _durations(plan: Plan) -> str:
    chosen = (mode.duration for mode in plan.modes)
    shapes = Counter("fixed" if duration.is_certain else duration.distribution for duration in chosen)
    kinds = "; ".join(f"{counted(n, 'is', 'are')} {_SHAPES[shape]}" for shape, n in shapes.most_common())
    step = counted(float(plan.project.timeline.step), plan.project.unit)
    text = f"The date is only as good as the estimates. Of the durations, {kinds}."
    return f"{text} Each is rounded to {step}."


def _weather(plan: Plan) -> Iterator[str]:
    if rows := [
        f"{row.name}, {confidence(row.probability)} "
        + (f"in {listed([MONTHS[int(month) - 1] for month in row.months])}" if row.months else "all year")
        for row in plan.project.weather
    ]:
        yield f"Each working day is lost to weather with a chance that ignores other days: {'; '.join(rows)}."


def _conditions(plan: Plan, wording: Wording) -> Iterator[str]:
    waiting = (activity for activity in plan.project.activities if not activity.progress)
    if work := [f"{wording.name(a.id)} ({wording.condition(a)})" for a in waiting if a.is_conditional]:
        yield f"The date, and not the baseline, allows for work that may not happen: {abridged(work)}."


def _execution(plan: Plan) -> str:
    waits = "its predecessors allow"
    if plan.policy == "priority":
        waits += ", its waits are over" if plan.waits else ""
        waits += " and its resources are free, in the order of the priority list"
    elif plan.handoffs:
        waits += " and its resources are handed over"
    is_ever_away = any(r.periods or r.leave or r.workweek for r in plan.project.resources)
    then = "pauses only while someone whom it needs is away" if is_ever_away else "is not interrupted"
    text = f"Each activity starts as soon as {waits}, even ahead of its baseline date, and {then}."
    if any(mode.is_effort for mode in plan.modes):
        text += " Work that is given as effort goes at the pace of whichever of its people are there."
    return text


def _calendar(plan: Plan, wording: Wording) -> str:
    project, calendar = plan.project, plan.project.calendar
    if project.start is None:
        return f"There is no start date, so times are working {project.unit}s from {project.unit} 0."
    start = project.start.date()
    days = ", ".join(name[:3] for name, periods in zip(WEEKDAYS, calendar.week, strict=True) if periods)
    off = sorted(day for day, periods in calendar.exceptions.items() if not periods and day >= start)
    text = (
        f"The project starts on {wording.moment(start, weekday=True)}. Work is done on {days}, and a day is "
        f"{number(calendar.hours_per_day)} hours. "
    )
    text += f"Days off: {abridged(list(map(wording.moment, off)))}." if off else "No holidays are listed."
    if others := len(project.timeline.patterns) - 1:
        text += f" Some work follows {counted(others, 'other calendar')}."
    return text
