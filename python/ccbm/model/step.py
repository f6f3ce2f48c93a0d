"""Choosing the time step: the longest that keeps a project's stated times whole, and its ranges wide."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from math import lcm
from statistics import median_low

from ccbm.errors import InputError
from ccbm.model.duration import Duration
from ccbm.model.fields import ProjectFields
from ccbm.model.moments import Moment
from ccbm.model.team import Team
from ccbm.model.variants import Variants
from ccbm.text import Finding

_FINEST = 6_000  # steps in a unit: enough for any whole minute of a working day
_ROUNDED = 480  # steps in a unit where no step keeps every fraction: the minutes of 8 hours
_FINEST_FOR_SPREAD = 100
_STEPS_IN_SPREAD = 5
# Such work is right to within one step, so the step is at most about 40 minutes.
_STEP_FOR_UNEVEN_PACE = {"hour": 1 / 2, "day": 1 / 12, "week": 1 / 60}

Scales = Mapping[str | None, float]
"""By calendar, how long its unit is in the project's."""


def exact(value: float) -> Fraction:
    """The simple fraction that a float stands for."""
    return Fraction(value).limit_denominator(1_000_000)


def choose_step(
    project: ProjectFields, scales: Scales, time_of: Callable[[Moment, bool], float], required: int | None
) -> tuple[Fraction, tuple[str, ...]]:
    """The time step, and a note if it rounds a stated time.

    `time_of` gives the time of a moment, as a start or as an end. The steps in a unit must be a multiple of
    `required`, unless that is None.
    """
    durations = {*_durations(project, scales), *_at_part_time(project, scales)}
    times = {*_lengths(project, scales), *(time_of(*moment) for moment in _moments(project))}
    times.update(value * scale for d, scale in durations for value in (d.likely, *d.values))
    if project.time_step is None:
        parts, is_whole = _parts_for(map(float, times), required or 1)
        step = Fraction(1, _refined(parts, durations, _relative_changes(project)))
    else:
        step = exact(float(project.time_step))
        if required and (step * required).numerator != 1:
            fault = f"the time step {float(step):g} does not fit the calendars' working times"
            file = (project.source and project.source.file) or None
            raise InputError(f"{fault}; leave it out, or make it 1/{required}", file)
        is_whole = all(abs(value / step - round(value / step)) < 1e-4 for value in times)
    return step, () if is_whole else (Finding("model.rounded", step=float(step), unit=project.unit),)


def _parts_for(times: Iterable[float], required: int) -> tuple[int, bool]:
    """The steps in a unit, and whether each of the times is then a whole number of steps."""
    parts = required
    for value in times:
        fraction = Fraction(value).limit_denominator(_FINEST)
        parts = lcm(parts, fraction.denominator)
        if abs(fraction - value) > 1e-6 or parts > max(_FINEST, required):
            return required * -(-_ROUNDED // required), False
    return parts, True


def _refined(parts: int, durations: set[tuple[Duration, float]], changes: list[float]) -> int:
    """More steps in a unit, if the narrowest range would span too few. Whole numbers keep whole steps."""
    ends = [*changes, *(end * scale for d, scale in durations for end in (d.optimistic, d.pessimistic))]
    widths = [(d.pessimistic - d.optimistic) * scale for d, scale in durations if not d.is_certain]
    if changes:
        widths.append(median_low(changes))
    if not widths or (parts == 1 and not any(end % 1 for end in ends)):
        return parts
    narrowest, finer = min(widths), (parts * factor for factor in (1, 2, 4, 5, 10, 20, 50, 100))
    return next(n for n in finer if narrowest * n >= _STEPS_IN_SPREAD or n >= _FINEST_FOR_SPREAD)


def _durations(project: ProjectFields, scales: Scales) -> Iterator[tuple[Duration, float]]:
    """The durations that are still to be drawn, each with the scale of its calendar."""
    for risk in project.risks:
        if not risk.relative:
            yield from ((risk.impact, 1), (risk.mitigated.impact, 1))
    for activity in project.activities:
        if not activity.is_finished:
            remaining = activity.progress and activity.progress.remaining
            stated = [remaining] if remaining else [mode.duration for mode in activity.modes]
            yield from ((duration, scales[activity.calendar]) for duration in stated)


def _lengths(project: ProjectFields, scales: Scales) -> Iterator[float]:
    """The lengths of time that are not drawn."""
    yield from (link.lag * scales[link.calendar] for link in project.links)
    for activity in project.activities:
        if not (activity.is_finished or (activity.progress and activity.progress.remaining)):
            yield (activity.planned_duration or 0) * scales[activity.calendar]
    if _has_uneven_pace(project):
        yield _STEP_FOR_UNEVEN_PACE[project.unit]


def _moments(project: ProjectFields) -> set[tuple[Moment, bool]]:
    """The moments that hold back open work, each with whether it is an end."""
    starts, ends = {project.status_date}, set()
    for activity in project.activities:
        if not activity.is_finished:
            resume = activity.progress.resume if activity.progress else None
            starts |= {activity.earliest_start, activity.earliest_finish, resume}
    for resource in project.resources:
        for period in (*resource.periods, *resource.leave):
            starts.add(period.start)
            ends.add(period.until)
    return {(m, False) for m in starts if m is not None} | {(m, True) for m in ends if m is not None}


def _relative_changes(project: ProjectFields) -> list[float]:
    """By how much the risks that multiply can change likely durations. The step must not round that away."""
    drivers = [risk for risk in project.risks if risk.relative]
    likely = {a.id: a.modes[0].duration.likely for a in project.activities if drivers and not a.is_finished}
    pairs = (
        (share, likely.get(id, 0)) for risk in drivers for share in set(risk.change) for id in risk.activities
    )
    return [round(abs(share) * days, 9) for share, days in pairs if share and days]


def _at_part_time(project: ProjectFields, scales: Scales) -> set[tuple[Duration, float]]:
    """The durations that part-time people may be given, each with the scale of its calendar."""
    if all(resource.best_availability == 1 for resource in project.resources):
        return set()
    team = Team(project.resources)
    return {
        (mode.duration, scales[activity.calendar] / team.resources[person].best_availability)
        for activity in project.activities
        for mode in (() if activity.is_finished else activity.modes)
        for name in mode.demands
        for person in team.candidates(name)
    }


def _has_uneven_pace(project: ProjectFields) -> bool:
    """Whether work can go at a pace that is not simply someone's one availability."""
    team = Team(project.resources)
    modes = (mode for a in project.activities if not a.is_finished for mode in a.modes if mode.is_effort)
    periods = ((r, period) for r in project.resources for period in (*r.periods, *r.leave))
    return (
        any(team.stated_pace(mode) != 1 for mode in modes)
        or any(p.availability is not None or (r.capacity == 1 and 0 < (p.units or 0) < 1) for r, p in periods)
        or Variants(project, team).exist
    )
