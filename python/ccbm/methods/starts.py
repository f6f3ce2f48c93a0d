"""How long each project of a portfolio can wait before it begins.

Work that begins early only to wait for a shared resource helps nobody. So each project in turn is held
back, by bisection, as far as no target's date suffers on the same scenarios.
"""

from collections.abc import Callable
from math import ceil, floor
from time import monotonic

from ccbm.engine import Engine, Outcomes, Policy, Run, Stream
from ccbm.engine.data import ONLY_ORDER
from ccbm.model import Simulation

_SCENARIOS = 4_096
_MOST_LOSS = 0.005  # of any target's chance, for all the projects together
_MOST_WORK = 1_500_000  # trials x activities: some seconds
_DISPATCHED = 150  # activities: a trial of a priority policy costs more than one of a flow in this proportion
_SHARE_OF_TIME, _LEAST_SECONDS = 0.05, 0.05


def seconds_for_starts(engine: Engine, run: Run) -> float:
    """What a time limit must keep back for `latest_starts`."""
    is_needed = run.time_limit is not None and any(target.is_project for target in engine.data.targets)
    return max(_SHARE_OF_TIME * (run.time_limit or 0), _LEAST_SECONDS) * is_needed


def latest_starts(engine: Engine, policy: Policy, beta: float, fresh: Outcomes, run: Run) -> dict[str, int]:
    """The step of each project that has not begun, by name, for as many as the work or the time allows."""
    project, timeline = engine.project, engine.project.timeline
    waiting = [
        target
        for target in project.targets
        if target.kind == "project" and not any(project.activities[j].progress for j in target.members)
    ]
    if not waiting:
        return {}
    finishes, size = engine.baseline(policy).finishes, len(project.activities)
    holds = _test_of(engine, policy, beta, fresh, run)
    trials = _MOST_WORK // (size * (1 + size // _DISPATCHED * policy.priority))
    end = monotonic() + 2 * seconds_for_starts(engine, run) if run.time_limit else None
    held: dict[int, int] = {}
    starts = {}
    for target in sorted(waiting, key=lambda target: -max(finishes[j] for j in target.members)):
        if trials <= 0 or (end and monotonic() > end):
            break
        # In whole units of time, so that a start falls on a morning.
        low = floor(timeline.time(timeline.now))
        high = ceil(timeline.time(max(finishes[j] for j in target.members)))
        while low < high:
            middle, trials = (low + high + 1) // 2, trials - 1
            trial = held | dict.fromkeys(target.members, timeline.steps(middle))
            low, high = (middle, high) if holds(engine.held_back(trial)) else (low, middle - 1)
        starts[target.id] = max(timeline.steps(low), timeline.now)
        held |= dict.fromkeys(target.members, starts[target.id])
    return starts


def _test_of(
    engine: Engine, policy: Policy, beta: float, fresh: Outcomes, run: Run
) -> Callable[[Engine], bool]:
    """Whether every date and every due date keeps its chance in a changed project."""

    def rows(outcomes: Outcomes) -> list[Simulation]:
        return [outcomes.end, *outcomes.targets]

    def trial(changed: Engine) -> list[Simulation]:
        return rows(changed.outcomes(policy, _SCENARIOS, run, Stream.OTHER))

    led, kept = {link.successor for link in engine.data.links if link.lag != ONLY_ORDER}, []
    stated = [None, *engine.data.targets]
    for at, (target, ends, before) in enumerate(zip(stated, rows(fresh), trial(engine), strict=True)):
        due = None if target is None else target.due
        if target and due is None and not target.is_project and target.activities[0] not in led:
            continue  # a milestone that only marks its project's start
        for step in {ends.quantile_step(beta), due} - {None}:
            assert step is not None
            # Half of what a chance has above beta is left for the error of this small sample.
            spare = ends.share_by(step) - beta
            kept.append((at, step, before.share_by(step) - min(_MOST_LOSS, spare / 2 if spare >= 0 else 1)))
    worst = [(at, rows(fresh)[at].quantile_step(1)) for at, *_ in kept] if beta == 1 else []

    def holds(changed: Engine) -> bool:
        after = trial(changed)
        return all(after[at].share_by(step) >= least - 1e-9 for at, step, least in kept) and all(
            after[at].quantile_step(1) <= step for at, step in worst
        )

    return holds
