"""What makes a register valid, and which work may not happen."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

from ccbm import limits
from ccbm.model.duration import Duration
from ccbm.model.fields import ProjectFields
from ccbm.model.numbers import is_amount, is_number
from ccbm.model.parts import RISK_APPLIES, RISK_STATUSES, RISK_TYPES, Activity, Mitigation, Risk, Weather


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


def risk_faults(risk: Risk) -> Iterator[str]:
    """What is wrong with a risk, apart from its probability and its activities."""
    for what, word, words in (
        ("type", risk.type, RISK_TYPES),
        ("status", risk.status, RISK_STATUSES),
        ('"applies"', risk.applies, RISK_APPLIES),
    ):
        if word not in words:
            yield f'its {what} "{word}" is not known; use one of {", ".join(words)}'
    if risk.relative and risk.applies == "shared":
        yield "a share of each duration cannot be shared among them; give the impact as a time"
    yield from _cost_faults(risk)
    yield from (f"its impact: {fault}" for fault in _impact_faults(risk, risk.impact))
    if risk.mitigation:
        yield from _mitigation_faults(risk, risk.mitigation)


def _cost_faults(risk: Risk) -> Iterator[str]:
    amounts = [amount for amount in (risk.cost_min, risk.cost, risk.cost_max) if amount is not None]
    if wrong := [amount for amount in amounts if not (is_number(amount) and abs(amount) <= limits.MONEY)]:
        yield f"its cost {wrong[0]!r} is not an amount of at most {limits.MONEY:g}; correct it"
    elif amounts != sorted(amounts):
        shown = ", ".join(f"{amount:g}" for amount in amounts)
        yield f"its costs {shown} are out of order; make min <= likely <= max"


def _impact_faults(risk: Risk, impact: Duration) -> Iterator[str]:
    if fault := impact.fault(signed=True):
        yield fault
    elif risk.relative and replace(risk, impact=impact).change[0] <= -1:
        yield "it would save all of the work or more; give a saving below 100%"
    elif risk.relative and impact.pessimistic > limits.RISK_SHARE:
        yield f"it adds more than {limits.RISK_SHARE} times each duration; write 20% as 0.2"


def _mitigation_faults(risk: Risk, mitigation: Mitigation) -> Iterator[str]:
    if not (is_amount(mitigation.cost) and mitigation.cost <= limits.MONEY):
        fault = f"the cost of its mitigation {mitigation.cost!r} is not an amount from 0 to {limits.MONEY:g}"
        yield f"{fault}; correct it"
    probability, impact = mitigation.probability, mitigation.impact
    is_sound = not risk.impact.fault(signed=True)
    if probability is None and impact is None:
        yield "its mitigation changes nothing; give a mitigated probability or a mitigated impact"
    if probability is not None and is_amount(risk.probability):
        least, most = (risk.probability, 1) if is_sound and risk.is_opportunity else (0, risk.probability)
        if not (is_amount(probability) and least <= probability <= most):
            fault = f"its mitigated probability {probability!r} is not from {least:g} to {most:g}"
            yield f"{fault}, which would be no worse than its own; correct it"
    if impact and (faults := list(_impact_faults(risk, impact))):
        yield f"its mitigated impact: {faults[0]}"
    elif impact and is_sound and not is_within(impact, risk):
        yield "its mitigated impact is longer than its own; lower it, or give three points as 1/2/4"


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
