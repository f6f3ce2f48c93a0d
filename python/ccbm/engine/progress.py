"""Work already done, expressed so that the engine needs no notion of it.

A finished activity becomes a milestone at its actual finish, and a running one becomes its remaining
work. A link from something that has happened becomes an earliest start or finish of its successor.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from ccbm.engine.data import ONLY_ORDER, ActivityData, LinkData, ProblemData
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
    """The status date in steps. A day without a time counts as worked."""
    moment = project.status_date
    return 0 if moment is None else project.timeline.steps(moment, finish=type(moment) is date)


def with_progress(data: ProblemData, project: Project) -> ProblemData:
    """The problem that is left."""
    actuals, status = actuals_of(project), status_step(project)
    if not actuals and not status:
        return data
    activities = [
        _begun(activity, project, j, actuals[j], status)
        if j in actuals
        else activity._replace(earliest_start=max(activity.earliest_start, status))
        for j, activity in enumerate(data.activities)
    ]
    links = _open_links(data.links, activities, actuals, project)
    waiting = {link.successor for link in links}
    running = [j for j, (_, finish) in actuals.items() if finish is None and j not in waiting]
    holding = [j for j in running if activities[j].modes[0].demands]
    first = [j for j in range(len(activities)) if j not in waiting and j not in holding]
    _hold_within(activities, holding, data.capacities)
    _hold_each_within(activities, [j for j in actuals if j in waiting], data.capacities)
    done = {j for j, (_, finish) in actuals.items() if finish is not None}
    return replace(
        data,
        activities=activities,
        links=links + _ahead_of(holding, first),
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
    links: Sequence[LinkData], activities: list[ActivityData], actuals: Actuals, project: Project
) -> list[LinkData]:
    """The links that still bind. Those from the past move their successors in `activities`."""
    order = topological_order(len(activities), [(link.predecessor, link.successor) for link in links])
    rank = {j: position for position, j in enumerate(order)}
    kept: list[LinkData] = []
    held_back: set[int] = set()  # begun out of order, so that retained logic passes through them
    for link in sorted(links, key=lambda link: rank[link.successor]):
        i, j = link.predecessor, link.successor
        if j in actuals and not project.retained_logic:
            continue
        event = actuals[i][0 if link.from_start else 1] if i in actuals else None
        if event is None or (i in held_back and not link.from_start):
            kept.append(link if event is None else link._replace(lag=min(link.lag, 0)))
            held_back.add(j)
        if event is not None and actuals.get(j, (0, None))[1] is None:
            bound, after = project.timeline.shifted(event, link.lag, link.calendar), activities[j]
            if link.to_finish:
                activities[j] = after._replace(earliest_finish=max(after.earliest_finish, bound))
            else:
                activities[j] = after._replace(earliest_start=max(after.earliest_start, bound))
    return kept


def _hold_within(activities: list[ActivityData], together: list[int], capacities: Sequence[int]) -> None:
    """Work that is running goes on even if it overloads a resource: it then holds all that there is."""
    free = list(capacities)
    for j in together:
        mode, held = activities[j].modes[0], []
        for resource, units in mode.demands:
            if taken := min(units, free[resource]):
                held.append((resource, taken))
                free[resource] -= taken
        activities[j] = activities[j]._replace(modes=(mode._replace(demands=tuple(held)),))


def _hold_each_within(activities: list[ActivityData], apart: list[int], capacities: Sequence[int]) -> None:
    for j in apart:
        _hold_within(activities, [j], capacities)


def _ahead_of(holding: list[int], others: list[int]) -> list[LinkData]:
    """Links that put running work first in every order, so that it keeps its resources."""
    pairs = [*zip(holding, holding[1:], strict=False), *((i, j) for i in holding[-1:] for j in others)]
    return [LinkData(i, j, True, False, ONLY_ORDER, 0) for i, j in pairs]
