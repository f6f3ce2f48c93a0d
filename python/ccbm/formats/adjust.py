"""The reading options that mean the same for every format."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ccbm.errors import InputError, suggestion
from ccbm.formats.options import ReadOptions
from ccbm.formats.working_days import public_holidays
from ccbm.model import Calendar, Project, Resource, Source, money
from ccbm.text import Finding
from ccbm.text.words import abridged

_YEARS_OF_HOLIDAYS = 15  # after the start, or after the last date that a schedule has


def with_capacities(resources: Iterable[Resource], capacities: Mapping[str, float]) -> tuple[Resource, ...]:
    """The resources, with the capacities given for them. Letter case counts only where it must."""
    resources = tuple(resources)
    names = {resource.name for resource in resources}
    folded = {name.casefold(): units for name, units in capacities.items() if name not in names}
    return tuple(
        replace(r, capacity=capacities.get(r.name, folded.get(r.name.casefold(), r.capacity)))
        for r in resources
    )


def with_new_capacities(project: Project, capacities: Mapping[str, float]) -> Project:
    """The project with these capacities, which then also hold for the updates of its file."""
    check_capacities(project, capacities)
    source = project.source or Source()
    given = {**source.given, "capacities": {**source.given.get("capacities", {}), **capacities}}
    resources = with_capacities(project.resources, capacities)
    return replace(project, resources=resources, source=replace(source, given=given))


def with_cost_budget(project: Project, capacities: Mapping[str, float]) -> Project:
    """The project with a budget for its costs, if it has none and a capacity is given for money."""
    known = {resource.name.casefold() for resource in project.resources}
    named = [name for name in capacities if money.is_money(name) and name.casefold() not in known]
    if not named or money.cost_budget(project) or not money.has_costs(project):
        return project
    budget = Resource(named[0], capacities[named[0]], renewable=False)
    note = f'The budget "{budget.name}" limits what the modes and the mitigations cost, and not the rates.'
    return replace(project, resources=(*project.resources, budget), notes=(*project.notes, note))


def check_capacities(project: Project, capacities: Mapping[str, float]) -> None:
    """Refuse a capacity for a resource that the project lacks: it would change nothing, unnoticed."""
    names = [resource.name for resource in project.resources]
    folded = {name.casefold() for name in names}
    known = f"the resources are {abridged(names)}" if names else "the project has no resources"
    if faults := [
        f'a capacity is given for "{name}", which does not exist{suggestion(name, names)}; {known}'
        for name in capacities
        if name.casefold() not in folded
    ]:
        raise InputError(faults)


def without_budgets(project: Project) -> Project:
    """The project with no nonrenewable resource. What they paid for still costs as much."""
    budgets = {
        resource.name: money.price_of(resource) for resource in project.resources if not resource.renewable
    }
    if not budgets:
        return project
    activities = [
        replace(
            activity,
            modes=[
                replace(
                    mode,
                    demands={k: units for k, units in mode.demands.items() if k not in budgets},
                    cost=mode.cost + sum(units * budgets.get(k, 0) for k, units in mode.demands.items()),
                )
                for mode in activity.modes
            ],
        )
        for activity in project.activities
    ]
    return replace(
        project,
        activities=tuple(activities),
        resources=tuple(resource for resource in project.resources if resource.renewable),
        notes=(*project.notes, f"Budgets are ignored, as asked: {abridged(list(budgets))}."),
    )


def with_working_days(project: Project, options: ReadOptions) -> Project:
    """The working week on the project's own calendar, and the holidays on all that have days off."""
    if options.workweek is None and not options.holidays and not options.country:
        return project
    notes, days_off = list(project.notes), list(options.holidays)
    if project.start is None and (days_off or options.country):
        raise InputError(Finding("model.needs-start", what="a holiday"))
    if options.country and project.start:
        stated = project.source.last_finish if project.source else None
        last = max(project.start, stated or project.start).year + _YEARS_OF_HOLIDAYS
        days_off += public_holidays(options.country, range(project.start.year, last + 1))
        notes.append(Finding("schedules.public-holidays", country=options.country, year=last))
    usual, holidays = project.calendar, dict.fromkeys(days_off, ())

    def changed(calendar: Calendar) -> Calendar:
        if calendar.name != usual.name and all(calendar.week):
            return calendar
        if calendar.name == usual.name and options.workweek is not None:
            calendar = calendar.on_days(options.workweek)
        return replace(calendar, exceptions={**calendar.exceptions, **holidays})

    if others := [calendar for calendar in project.calendars if calendar.name != usual.name]:
        if options.workweek is not None:
            notes.append(Finding("schedules.one-workweek", name=usual.name))
        if holidays and (nonstop := [calendar.name for calendar in others if all(calendar.week)]):
            notes.append(Finding("schedules.nonstop-calendars", names=nonstop))
    calendars = tuple(map(changed, project.calendars))
    return replace(project, calendar=changed(usual), calendars=calendars, notes=tuple(notes))
