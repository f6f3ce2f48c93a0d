"""Work already done, expressed so that the engine needs no notion of it.

A finished activity becomes a milestone at its actual finish, and a running one becomes its remaining
work. A link from something that has happened becomes an earliest start or finish of its successor.

Work that began out of order no longer waits to start. Under retained logic, as in P6, it does: its
remaining work waits for its predecessors, and even a finished activity passes their delay on.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ccbm.engine.data import ONLY_ORDER, ActivityData, LinkData, ProjectData
from ccbm.engine.shapes import NO_TIME, shape_of
from ccbm.model import Project
from ccbm.model.graph import topological_order

Actuals = dict[int, tuple[int, int | None]]
"""The actual start and finish of each activity that has begun."""


def actuals_of(project: Project) -> Actuals:
    """Each begun activity's actual start and finish, in steps."""
    steps = project.timeline.steps
    found: Actuals = {}
    for j, activity in enumerate(project.activities):
        if progress := activity.progress:
            start = steps(progress.start)
            finish = None if progress.finish is None else steps(progress.finish, finish=True)
            found[j] = (start, None if finish is None else max(start, finish))
    return found


def status_step(project: Project) -> int:
    """The project's status date in steps."""
    moment = project.status_date
    return 0 if moment is None else project.timeline.status_step(moment)


def with_progress(data: ProjectData, project: Project) -> ProjectData:
    """The work that is left."""
    actuals, status = actuals_of(project), status_step(project)
    if not actuals and not status:
        return data
    activities = [
        _begun(activity, project, j, actuals[j], status)
        if j in actuals
        else activity._replace(earliest_start=max(activity.earliest_start, status))
        for j, activity in enumerate(data.activities)
    ]
    links = _open_links(data.links, activities, actuals, status, project)
    waiting = {link.successor for link in links}
    running = [j for j, (_, finish) in actuals.items() if finish is None and activities[j].modes[0].demands]
    holding = [j for j in running if j not in waiting]
    for together in (holding, *([j] for j in running if j in waiting)):
        _hold_within(activities, together, data.capacities)
    done = {j for j, (_, finish) in actuals.items() if finish is not None}
    return replace(
        data,
        activities=activities,
        links=links + _ahead_of_the_rest(holding, links, len(activities)),
        risks=[r._replace(activities=tuple(j for j in r.activities if j not in done)) for r in data.risks],
    )


def _begun(
    activity: ActivityData, project: Project, j: int, actual: tuple[int, int | None], status: int
) -> ActivityData:
    (start, finish), mode, timeline = actual, activity.modes[0], project.timeline
    if finish is not None:
        return ActivityData((mode._replace(shape=NO_TIME, demands=()),), finish, 0, activity.calendar, False)
    source = project.activities[j]
    assert source.progress is not None
    resume = max(
        status, start, 0 if source.progress.resume is None else timeline.steps(source.progress.resume)
    )
    if source.progress.remaining is not None:
        shape = shape_of(source.progress.remaining, timeline, source.calendar)
    else:
        now, then = (timeline.working_steps(t, activity.calendar) for t in (max(status, start), start))
        shape = mode.shape if mode.shape == NO_TIME else mode.shape._replace(elapsed=now - then)
    demands = () if shape == NO_TIME else mode.demands
    return activity._replace(modes=(mode._replace(shape=shape, demands=demands),), earliest_start=resume)


def _open_links(
    links: Sequence[LinkData], activities: list[ActivityData], actuals: Actuals, status: int, project: Project
) -> list[LinkData]:
    """The links that still bind. Those from the past move their successors in `activities`."""
    order = topological_order(len(activities), [(link.predecessor, link.successor) for link in links])
    rank = {j: position for position, j in enumerate(order)}
    timeline, retained = project.timeline, project.retained_logic
    kept: list[LinkData] = []
    waiting: set[int] = set()

    def is_held_back(i: int) -> bool:
        start, finish = actuals[i]
        return i in waiting or (finish is None and activities[i].earliest_start > max(status, start))

    for link in sorted(links, key=lambda link: rank[link.successor]):
        i, j = link.predecessor, link.successor
        begun, finished = j in actuals, actuals.get(j, (0, None))[1] is not None
        if not retained and (finished or (begun and not link.to_finish)):
            continue
        event = actuals[i][0 if link.from_start else 1] if i in actuals else None
        if event is None:
            kept.append(link)
            waiting.add(j)
            continue
        if retained and is_held_back(i):
            now, then = (timeline.working_steps(t, link.calendar) for t in (max(status, event), event))
            kept.append(link._replace(lag=max(link.lag - (now - then), 0)))
            waiting.add(j)
        if not finished:
            bound, after = timeline.shifted(event, link.lag, link.calendar), activities[j]
            if link.to_finish:
                activities[j] = after._replace(earliest_finish=max(after.earliest_finish, bound))
            else:
                activities[j] = after._replace(earliest_start=max(after.earliest_start, bound))
    return kept


def _hold_within(activities: list[ActivityData], together: list[int], capacities: Sequence[int]) -> None:
    """Work that is running goes on even if it overloads a resource: it then holds all that there is."""
    taken: dict[int, int] = {}
    for j in together:
        mode, held = activities[j].modes[0], []
        for resource, demand in mode.demands:
            if units := min(demand, capacities[resource] - taken.get(resource, 0)):
                held.append((resource, units))
                taken[resource] = taken.get(resource, 0) + units
        activities[j] = activities[j]._replace(modes=(mode._replace(demands=tuple(held)),))


def _ahead_of_the_rest(holding: list[int], links: list[LinkData], count: int) -> list[LinkData]:
    """Links that put running work first in every order, so that it keeps its resources."""
    if not holding:
        return []
    ahead = set(holding)
    behind = {k.successor for k in links if k.predecessor not in ahead or k.predecessor == holding[-1]}
    rest = ((holding[-1], j) for j in range(count) if j not in ahead and j not in behind)
    return [LinkData(i, j, True, False, ONLY_ORDER, 0) for i, j in (*pairwise(holding), *rest)]
