"""The resources of a schedule, and which of their limits anybody set."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from math import floor

from ccbm.formats.adjust import with_capacities
from ccbm.formats.schedule.parts import Crew, Schedule
from ccbm.model import Moment, Period, Resource, Source
from ccbm.model.numbers import tidy
from ccbm.model.parts import UNLIMITED
from ccbm.text import Finding

_PARTS = 10_000  # of a unit: demands are rounded down to it, so that three thirds fit in one


def demand(units: float) -> float:
    """A demand as the engine can hold it."""
    return floor(units * _PARTS + 1e-6) / _PARTS


def resources_of(schedule: Schedule) -> dict[str, Resource]:
    """The resources in use, by their keys.

    Both tools give a resource the limit 1 unless someone changes it, so if a single activity exceeds that,
    it was never set. Any other limit was set on purpose, and is only raised to what that activity needs.
    Finished activities count too, so that a later update of the same schedule has the same limits.
    """
    largest: dict[str, float] = {}
    for task in schedule.tasks:
        for key, units in task.demands.items():
            largest[key] = max(largest.get(key, 0), demand(units) if task.minutes or task.left else 0)
    names = _names(schedule, [key for key in schedule.crews if key in largest])
    options, day_hours = schedule.options, schedule.calendars[schedule.calendar].hours_per_day
    unset, resources, given = {}, [], {name.casefold() for name in options.capacities}
    for key, name in names.items():
        crew = schedule.crews[key]
        limit, periods = crew.capacity, crew.periods if options.limits == "file" else ()
        if not limit or limit == 1 < largest[key]:
            unset[name], limit = limit and tidy(limit), None
        elif limit < largest[key] and options.limits == "file" and name.casefold() not in given:
            schedule.note("raised-limits", f"{name} (from {limit:g} to {largest[key]:g})")
            limit = largest[key]
        if not limit or name.casefold() in given:  # of its periods, only those without any units still tell
            periods = tuple(p if p.units == 0 else replace(p, units=None) for p in periods)
        capacity = limit if limit and options.limits == "file" else UNLIMITED
        periods = periods if _ever_differ(periods) else ()
        rate = tidy(crew.hourly_rate * day_hours) if crew.hourly_rate > 0 else None
        times = {key: getattr(crew, key) for key in ("leave", "workweek", "availability", "equipment")}
        resources.append(Resource(name, capacity, periods=periods, rate=rate, **times))
    schedule.record(unset_limits=unset, unstated=tuple(unset))
    if options.limits == "none" and len(unset) < len(names):
        schedule.say("limits-ignored")
    return dict(zip(names, with_capacities(resources, options.capacities), strict=True))


def crew_of(name: str, code: str, limits: Iterable[Period], schedule: Schedule) -> Crew:
    """A crew with those of its dated limits that are not past. It has no capacity if none is above 0."""
    now = schedule.status or schedule.start

    def is_past(moment: Moment | None) -> bool:
        return now is not None and isinstance(moment, datetime) and moment <= now

    ahead = [period for period in limits if not is_past(period.until)]
    if not (peak := max((period.units or 0 for period in ahead), default=0)):
        return Crew(name, code)
    periods = (
        Period(None if is_past(p.start) else p.start, p.until, None if p.units == peak else p.units)
        for p in ahead
    )
    return Crew(name, code, peak, tuple(periods))


def _ever_differ(periods: Sequence[Period]) -> bool:
    """Whether periods, in order, say anything but the full limit at all times."""
    if not periods or any(p.units is not None or p.availability for p in periods):
        return bool(periods)
    ends = [None, *(period.until for period in periods)]
    return ends != [*(period.start for period in periods), None]


def unset_notes(resources: Iterable[Resource], source: Source) -> list[str]:
    """The notes on the limits that were never set, and that the user has not set since."""
    unset = source.unset_limits
    names = [r.name for r in resources if r.name in unset and not r.is_limited]
    kinds = {
        "schedules.no-limit": [name for name in names if not unset[name]],
        "schedules.default-limit": [name for name in names if unset[name]],
    }
    return [Finding(code, names=which) for code, which in kinds.items() if which]


def _names(schedule: Schedule, keys: list[str]) -> dict[str, str]:
    crews = schedule.crews
    names = {key: crews[key].name or crews[key].code or f"Resource {key}" for key in keys}
    for mark in (lambda key: crews[key].code or key, str):
        uses = Counter(names.values())
        names = {key: f"{name} ({mark(key)})" if uses[name] > 1 else name for key, name in names.items()}
    return names
