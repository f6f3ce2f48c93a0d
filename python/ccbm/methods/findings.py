"""What the work done so far means for the rest, in words. Planning and tracking say the same."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ccbm.engine import Engine
from ccbm.engine.data import ONLY_ORDER
from ccbm.model.wording import abridged

_CHANGE_WORTH_SAYING = 0.02  # of a risk's probability


def progress_notes(engine: Engine) -> Iterator[str]:
    """What the engine has learnt and assumed from a project's progress."""
    project, found = engine.project, engine.findings

    def named(positions: Iterable[int]) -> str:
        return abridged([project.activities[j].id for j in positions])

    if changed := [
        f'"{risk.name}" from {risk.probability:.0%} to {chance:.0%}'
        for risk, chance in zip((r.effective for r in project.risks), found.chances, strict=True)
        if chance is not None and abs(chance - risk.probability) >= _CHANGE_WORTH_SAYING
    ]:
        yield f"The durations seen so far change the chance of risks: {abridged(changed)}."
    if found.moved:
        yield f"The durations seen so far move the estimates that share a cause: {named(found.moved)}."
    if found.outrun:
        yield (
            "These have outrun their estimates, and are taken to need most likely a tenth more of the "
            f"time gone, and at most half; give their remaining to do better: {named(found.outrun)}."
        )
    if over := _overloaded_now(engine):
        yield f"The running work needs more than there is, and is taken to go on: {abridged(over)}."


def _overloaded_now(engine: Engine) -> list[str]:
    """Begun work that waits for a predecessor holds nothing meanwhile."""
    project, used = engine.project, Counter[str]()
    waiting = {link.successor for link in engine.data.links if link.lag != ONLY_ORDER}
    for j, activity in enumerate(project.activities):
        is_running = activity.progress and not activity.is_finished and j not in waiting
        if is_running and activity.modes[0].duration.pessimistic:
            used.update(activity.modes[0].demands)
    return [
        f"{r.name} ({used[r.name]:g} of {r.capacity:g})"
        for r in project.resources
        if r.renewable and used[r.name] > r.capacity + 1e-9
    ]
