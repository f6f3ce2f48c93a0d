"""Who does what, and when they are away: the lists that the terminal, the workbook and the report share."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ccbm.model.parts import Resource
from ccbm.model.plan import Plan
from ccbm.model.project import Project
from ccbm.model.supply import supply_of
from ccbm.text.words import day_of, number


class Stretch(NamedTuple):
    """An activity of the baseline or, with no `id`, a change in who is there.

    `first` and `last` are days or, without a start date, times. A `last` of None means for good.
    """

    id: str
    what: str
    first: date | float
    last: date | float | None
    units: float | None = None
    critical: bool = False


class Rota(NamedTuple):
    """The work that is left for one person or crew, in order."""

    resource: Resource
    stretches: list[Stretch]


def is_a_team(project: Project) -> bool:
    """Whether its resources are people, and not only crews that are always there."""
    capacities = [resource.capacity for resource in project.resources if resource.renewable]
    return project.has_people or (len(capacities) > 1 and set(capacities) == {1})


def rotas_of(plan: Plan) -> list[Rota]:
    """Those who have work left, and those who could have been chosen for some."""
    project, work = plan.project, dict[str, list[tuple[float, Stretch]]]()
    for activity, row in zip(project.activities, plan.activities, strict=True):
        if not activity.is_finished and (row.start, row.start_date) != (row.finish, row.finish_date):
            first = row.start_date.date() if row.start_date else row.start
            last = day_of(row.finish_date) if row.finish_date else row.finish
            for name, units in row.resources.items():
                stretch = Stretch(row.id, activity.name, first, last, units, row.critical)
                work.setdefault(name, []).append((row.start, stretch))
    rotas = []
    for resource in [r for r in project.resources if r.name in work or r.skills]:
        changes = [pair for pair in _changes(resource, project) if pair[0] < plan.delivery]
        if joins := next((stretch for _, stretch in changes if stretch.what == "joins"), None):
            # Work that is given as effort may have begun without them.
            work[resource.name] = [
                (time, stretch._replace(first=max(stretch.first, joins.first)))
                for time, stretch in work.get(resource.name, ())
            ]
        timed = sorted((*changes, *work.get(resource.name, ())), key=lambda pair: pair[0])
        rotas.append(Rota(resource, [stretch for _, stretch in timed]))
    return rotas


def _changes(resource: Resource, project: Project) -> Iterator[tuple[float, Stretch]]:
    """Each stretch, after the status date, in which there is less of it than its capacity."""
    if not (resource.periods or resource.leave):
        return
    timeline = project.timeline
    for (step, units), (end, _) in pairwise([*supply_of(resource, timeline), (None, 0)]):
        if step is None or units >= resource.capacity or (end is not None and end <= timeline.now):
            continue
        joins = None if units or step or not resource.periods else end
        opening = timeline.date(joins or step, finish=False)
        first = opening.date() if opening else timeline.time(joins or step)
        last = None if end is None else timeline.day(end) or timeline.time(end)
        what = f"only {number(units)} there" if units else "gone" if end is None else "away"
        yield (
            timeline.time(step),
            Stretch("", "joins", first, first) if joins else Stretch("", what, first, last),
        )
