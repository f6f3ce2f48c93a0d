"""Which running work has no people in hand, and waits its turn as work that has not begun does."""

from collections.abc import Callable

from ccbm.engine.data import ProjectData
from ccbm.model import Project


def queued(
    project: Project, data: ProjectData, was_chosen: Callable[[int], bool] = lambda _: False
) -> list[int]:
    """The paused work, and the running work whose people are busy with other running work.

    A person keeps their duties, and then what they began last. Work for which someone `was_chosen` comes
    after that. A crew, or any resource of a scheduling tool's file, goes on with all that it is said to do.
    """
    is_schedule = project.source is not None and project.source.is_schedule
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
