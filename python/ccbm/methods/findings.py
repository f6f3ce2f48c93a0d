"""What the work done so far means for the rest, in words. Planning and tracking say the same."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ccbm.engine import Engine
from ccbm.engine.data import ONLY_ORDER
from ccbm.text import Finding


def progress_notes(engine: Engine) -> Iterator[str]:
    """What the engine has learnt and assumed from a project's progress."""
    project, found = engine.project, engine.findings

    def named(positions: Iterable[int]) -> list[str]:
        return [project.activities[j].id for j in positions]

    for r, risk in enumerate(project.risks):
        overran, chance = named(j for other, j in found.suspected if other == r), risk.effective.probability
        if overran and chance < 1:
            yield Finding("risk.may-have-happened", risk=risk.name, ids=overran, chance=chance)
    if found.moved:
        yield Finding("risk.moved-by-cause", ids=named(found.moved))
    if found.outrun:
        yield Finding("risk.outrun", ids=named(found.outrun))
    if over := _overloaded_now(engine):
        yield Finding("risk.running-overload", resources=over)


def _overloaded_now(engine: Engine) -> list[str]:
    """Begun work that is on hold, or waits for a predecessor, holds nothing meanwhile."""
    project, used = engine.project, Counter[str]()
    waiting = {link.successor for link in engine.data.links if link.lag != ONLY_ORDER}
    for j, activity in enumerate(project.activities):
        is_running = activity.progress and not (activity.is_finished or activity.progress.paused)
        if is_running and j not in waiting and activity.modes[0].duration.pessimistic:
            used.update(activity.modes[0].demands)
    return [
        f"{r.name} ({used[r.name]:g} of {r.capacity:g})"
        for r in project.resources
        if r.renewable and used[r.name] > r.capacity + 1e-9
    ]
