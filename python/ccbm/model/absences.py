"""News of people that comes without a file: someone is away, or leaves."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from ccbm.errors import InputError, suggestion
from ccbm.model.moments import Moment
from ccbm.model.parts import Period, Resource
from ccbm.model.project import Project


def with_absences(
    project: Project, away: Mapping[str, Sequence[Period]], leaves: Mapping[str, Moment]
) -> Project:
    """The project in which some are `away` as well, and others have the last day in `leaves`."""
    resources = {resource.name: resource for resource in project.resources}
    for name, periods in away.items():
        person = resource_named(name, resources)
        resources[person.name] = replace(person, leave=tuple(dict.fromkeys((*person.leave, *periods))))
    for name, last in leaves.items():
        person = resource_named(name, resources)
        resources[person.name] = replace(person, periods=_ending(person, last, project))
    return replace(project, resources=tuple(resources.values()))


def resource_named(name: str, resources: Mapping[str, Resource]) -> Resource:
    """The resource of a name, in any letter case."""
    folded = {key.casefold(): resource for key, resource in resources.items()}
    if (found := resources.get(name) or folded.get(str(name).casefold())) is None:
        raise InputError(
            f'the plan has no resource "{name}"{suggestion(str(name), resources)}; correct the name'
        )
    return found


def _ending(resource: Resource, last: Moment, project: Project) -> list[Period]:
    """The periods up to a new last day, which may also be later than the old one."""
    if not resource.periods or (isinstance(last, date) and project.start is None):
        return [Period(until=last)]  # If a date lacks a start, the project's checks say so.

    def step(moment: Moment | None, finish: bool) -> float:
        return (
            (float("inf") if finish else 0)
            if moment is None
            else project.timeline.steps(moment, finish=finish)
        )

    end, old = step(last, True), max(step(period.until, True) for period in resource.periods)
    return [
        period if step(period.until, True) < min(end, old) else replace(period, until=last)
        for period in resource.periods
        if step(period.start, False) < end
    ] or [Period(until=last, units=0)]
