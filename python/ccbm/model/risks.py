"""Which risks are in force, which work may not happen, and which work the weather stops."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from ccbm.model.duration import Duration
from ccbm.model.fields import ProjectFields
from ccbm.model.parts import Activity, Risk, Weather


def risks_in_force(project: ProjectFields) -> list[Risk]:
    """The project's risks. An open one has occurred if work that happens only then has begun."""
    shown = {a.condition for a in project.activities if a.condition and _has_begun(a)}
    return [
        replace(risk, status="occurred") if risk.name in shown and risk.status == "open" else risk
        for risk in project.risks
    ]


def conditions(project: ProjectFields) -> dict[str, str | float]:
    """By id, the work that may not happen: the name of the risk that brings it about, or its own chance.

    Work that has begun happens. Work has no chance left once what follows it has begun.
    """
    found: dict[str, str | float] = {}
    for activity in project.activities:
        if activity.is_conditional and not _has_begun(activity):
            found[activity.id] = 0 if activity.progress else activity.condition or activity.probability or 0
    if not found:
        return found
    occurred = {risk.name for risk in risks_in_force(project) if risk.status == "occurred"}
    found = {id: condition for id, condition in found.items() if condition not in occurred}
    before: dict[str, list[str]] = {}
    for link in project.links:
        if link.type == "FS" and link.lag >= 0 and link.predecessor in found:
            before.setdefault(link.successor, []).append(link.predecessor)
    passed = [activity.id for activity in project.activities if activity.progress]
    while passed:
        skipped = before.pop(passed.pop(), [])
        found.update(dict.fromkeys(skipped, 0))
        passed += skipped
    return found


def skipped_work(project: ProjectFields) -> set[str]:
    """The ids of the work that can no longer happen."""
    closed = {risk.name for risk in project.risks if risk.status == "closed"}
    return {id for id, condition in conditions(project).items() if condition == 0 or condition in closed}


def is_over(project: ProjectFields, activities: Iterable[Activity]) -> bool:
    """Whether each of these activities is finished, or can no longer happen."""
    left = [activity for activity in activities if not activity.is_finished]
    return all(a.is_conditional for a in left) and (not left or skipped_work(project) >= {a.id for a in left})


def _has_begun(activity: Activity) -> bool:
    """Work that starts and finishes at one moment was ticked off without being done. A bare day is worked."""
    progress = activity.progress
    if progress is None:
        return False
    return progress.start != progress.finish or type(progress.start) is date


def is_within(impact: Duration, risk: Risk) -> bool:
    """Whether a risk would be no worse at any of its three points with this impact in place of its own."""
    return all(new <= old for new, old in zip(replace(risk, impact=impact).change, risk.change, strict=True))


def with_activities(weather: tuple[Weather, ...]) -> tuple[Weather, ...]:
    """A row that names no activities has those of the other rows of its name."""
    if not all(isinstance(row, Weather) for row in weather):
        return weather
    named: dict[str, list[str]] = {}
    for row in weather:
        named.setdefault(row.name, []).extend(row.activities)
    return tuple(row if row.activities else replace(row, activities=named[row.name]) for row in weather)


def exposures(project: ProjectFields) -> dict[str, dict[str, list[float]]]:
    """By activity and by the weather's name, the chance of losing a working day in each of the 12 months."""
    found: dict[str, dict[str, list[float]]] = {}
    for row in project.weather:
        for id in row.activities:
            chances = found.setdefault(id, {}).setdefault(row.name, [0] * 12)
            for month in row.months or range(1, 13):
                chances[int(month) - 1] = row.probability
    return found


def workable_share(exposure: dict[str, list[float]]) -> float:
    """The share of a year's working days that an activity keeps, on average."""
    kept = [1.0] * 12
    for chances in exposure.values():
        kept = [share * (1 - chance) for share, chance in zip(kept, chances, strict=True)]
    return sum(kept) / 12
