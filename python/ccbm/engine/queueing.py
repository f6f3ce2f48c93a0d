"""Which running work has no people in hand, and waits its turn as work that has not begun does."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from ccbm import limits
from ccbm.engine.data import ProjectData
from ccbm.model import Activity, Project
from ccbm.model.duties import work_left
from ccbm.model.past import Past


class Loan(NamedTuple):
    """The running activity for which someone has left their team's effort, and the step of its latest end."""

    id: str
    end: int


def loans_of(project: Project, past: Past) -> dict[str, Loan]:
    """By name, those who have begun other work while the rest of their team goes on with some effort.

    That work does not hold them. Instead they have no time for anything else until its latest end.
    """
    team, timeline, loans = project.team, project.timeline, {}
    running = [a for a in project.activities if a.progress and not (a.is_finished or a.progress.paused)]
    work_of = defaultdict[str, list[Activity]](list)
    for activity in sorted(running, key=lambda a: timeline.steps(a.progress.start) if a.progress else 0):
        for name, units in past.people(activity).items():
            if units >= 1 and team.is_person(name) and not activity.upkeep:
                work_of[name].append(activity)
    for name, (shared, other) in ((name, work) for name, work in work_of.items() if len(work) == 2):
        mates = team.pacers(mode := shared.modes[0], past.people(shared))
        goes_on = mode.is_effort and name in mates and any(len(work_of.get(k, ())) < 2 for k in mates)
        is_free = all(len(work_of.get(k, ())) < 2 for k in past.people(other) if k != name)
        if goes_on and is_free and (end := _latest_end(project, past, other)):
            loans[name] = Loan(other.id, end)
    return loans


def _latest_end(project: Project, past: Past, activity: Activity) -> int | None:
    """None if nothing bounds it, or if a scheduling tool's file says what each resource is doing."""
    assert activity.progress
    timeline, now, resume = project.timeline, project.timeline.now, activity.progress.resume
    if project.weather or project.retained_logic or (project.source and project.source.books_shares):
        return None
    _, left = work_left(project, timeline, activity, past.work_done(activity))
    first, steps = now if resume is None else max(now, timeline.steps(resume)), 1

    def work(steps: int) -> float:
        return past.work(activity, first, first + steps, alone=True)

    while work(steps) < left:
        if (steps := 2 * steps) > limits.DURATION_STEPS:
            return None
    return first + bisect_left(range(steps), left, key=work)


def queued(
    project: Project, data: ProjectData, was_chosen: Callable[[int], bool] = lambda _: False
) -> list[int]:
    """The paused work, and the running work whose people are busy with other running work.

    A person keeps their duties, and then what they began last. Work for which someone `was_chosen` comes
    after that. A crew, or any resource of a scheduling tool's file, goes on with all that it is said to do.
    """
    is_schedule = project.source is not None and project.source.books_shares
    is_person = [not is_schedule and project.team.is_person(name) for name in data.resources]
    running = {
        j: a.progress for j, a in enumerate(data.activities) if a.progress and a.progress.finish is None
    }
    waiting = [j for j in running if (progress := project.activities[j].progress) and progress.paused]
    free = list(data.capacities)

    def rank(j: int) -> tuple[bool, bool, int]:
        demands = project.team.workers(project.activities[j].modes[0].demands)
        return all(units >= 1 for units in demands.values()), was_chosen(j), -running[j].start

    for j in sorted(running.keys() - waiting, key=lambda j: (rank(j), j)):
        demands = data.activities[j].modes[0].demands
        if any(units > free[k] and (is_person[k] or was_chosen(j)) for k, units in demands):
            waiting.append(j)
            continue
        for k, units in demands:
            free[k] -= units
    return waiting
