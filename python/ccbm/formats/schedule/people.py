"""People's times as calendars, which is how a scheduling tool can hold them."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import pairwise

from ccbm.model import Activity, Calendar, PlannedActivity, Project, Resource
from ccbm.model.supply import supply_of
from ccbm.text.words import day_of


def calendar_of(resource: Resource, project: Project) -> Calendar:
    """The project's calendar, in a resource's own week and without the days on which it is away."""
    calendar = project.calendar.own_week(resource.workweek) if resource.workweek else project.calendar
    away = dict.fromkeys((day for day in _days_away(resource, project, 0) if calendar.periods(day)), ())
    return replace(calendar, name=resource.name, exceptions={**calendar.exceptions, **away})


def shared_calendar(activity: Activity, row: PlannedActivity, usual: Calendar, project: Project) -> Calendar:
    """The days on which all of an activity's people work. `usual` is its calendar without them."""
    people = [project.team.resources[name] for name in row.resources]
    if activity.id in project.duties.dated or all(resource.is_steady for resource in people):
        return usual
    bands = {
        name: max(at for at, units in enumerate(held) if units)
        for name, held in row.bands.items()
        if any(held)
    }
    weeks = [project.calendar.own_week(r.workweek) for r in people if r.workweek]
    if activity.calendar is not None or len(weeks) < len(people):
        weeks.append(usual)
    base = weeks[-1]
    week = tuple(day if all(each.week[at] for each in weeks) else () for at, day in enumerate(base.week))
    special = {
        day: base.periods(day) if all(each.periods(day) for each in weeks) else ()
        for w in weeks
        for day in w.exceptions
    }
    away = (
        day for r in people for day in _days_away(r, project, bands.get(r.name, 0)) if week[day.weekday()]
    )
    found = replace(base, week=week, exceptions={**special, **dict.fromkeys(away, ())})
    if found.works_like(usual):
        return usual
    names = (f"{r.name} {bands[r.name] + 1}" if r.name in bands else r.name for r in people)
    return replace(found, name=f"{usual.name} with {', '.join(names)}")


def _days_away(resource: Resource, project: Project, band: int) -> Iterator[date]:
    """Up to its last return. A calendar cannot say that someone has left for good."""
    timeline, supply = project.timeline, supply_of(resource, project.timeline)
    levels = sorted({units for _, units in supply} - {0})
    for (first, units), (end, _) in pairwise(supply if levels else ()):
        opening, closing = timeline.date(first, finish=False), timeline.date(end, finish=True)
        if opening and closing and units < levels[min(band, len(levels) - 1)]:
            yield from map(date.fromordinal, range(opening.toordinal(), day_of(closing).toordinal() + 1))
