"""How long each project of a portfolio can wait before it begins.

Work that begins early only to wait for a shared resource helps nobody. So projects are held back as far as
no target's date suffers on the same scenarios: first all at once, which takes few trials and gives each a
safe start, and then one by one for as long as the work or the time allows.
"""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from math import floor, inf
from time import monotonic

from ccbm.engine import Engine, Outcomes, Policy, Run, Stream
from ccbm.engine.data import ONLY_ORDER
from ccbm.model import Simulation

_SCENARIOS = 4_096
_MOST_LOSS = 0.005  # of any target's chance, for all the projects together
_PARTS = 32  # into which the way to the projects' first use of a resource is cut
_MOST_WORK = 200_000  # trials x activities: some seconds
_DISPATCHED = 150  # activities: a trial of a priority policy costs more than one of a flow in this proportion
_SHARE_OF_TIME, _LEAST_SECONDS = 0.05, 0.05


def seconds_for_starts(engine: Engine, run: Run) -> float:
    """What a time limit must keep back for `latest_starts`."""
    is_needed = run.time_limit is not None and any(target.is_project for target in engine.data.targets)
    return max(_SHARE_OF_TIME * (run.time_limit or 0), _LEAST_SECONDS) if is_needed else 0


def latest_starts(engine: Engine, policy: Policy, beta: float, fresh: Outcomes, run: Run) -> dict[str, int]:
    """The step of each project that has not begun, by name."""
    project, timeline = engine.project, engine.project.timeline
    waiting = {
        target.id: target.members
        for target in project.targets
        if target.kind == "project" and not any(project.activities[j].progress for j in target.members)
    }
    if not waiting:
        return {}
    baseline, size = engine.baseline(policy), len(project.activities)
    holds = _test_of(engine, policy, beta, fresh, run)
    trials = _MOST_WORK // (size * (1 + size // _DISPATCHED * policy.priority))
    end = monotonic() + seconds_for_starts(engine, run) if run.time_limit else inf

    # Starts are whole units of time, so that they fall on a morning.
    def is_safe(starts: Mapping[str, int]) -> bool:
        steps = {name: timeline.steps(start) for name, start in starts.items()}
        return holds(engine.held_back({j: steps[name] for name, members in waiting.items() for j in members}))

    def first_use(members: Sequence[int]) -> float:
        users = [j for j in members if engine.data.activities[j].modes[policy.modes[j]].demands]
        return timeline.time(min(baseline.starts[j] for j in users or members))

    now, uses = floor(timeline.time(timeline.now)), {name: first_use(work) for name, work in waiting.items()}

    def together(parts: int) -> dict[str, int]:
        return {name: now + floor((use - now) * parts / _PARTS) for name, use in uses.items()}

    starts = together(bisect_left(range(1, _PARTS + 1), True, key=lambda parts: not is_safe(together(parts))))
    for name in sorted(waiting, key=lambda name: -uses[name]):
        # The stride doubles until a start is too late, and from then on halves.
        last, stride, grows = timeline.time(max(baseline.finishes[j] for j in waiting[name])), 1, True
        while stride and trials > 0 and monotonic() < end:
            trials, later = trials - 1, starts | {name: starts[name] + stride}
            if is_later_safe := later[name] <= last and is_safe(later):
                starts = later
            grows = grows and is_later_safe
            stride = stride * 2 if grows else stride // 2
    return {name: max(timeline.steps(start), timeline.now) for name, start in starts.items()}


def _test_of(
    engine: Engine, policy: Policy, beta: float, fresh: Outcomes, run: Run
) -> Callable[[Engine], bool]:
    """Whether every date and every due date keeps its chance in a changed project."""

    def trial(changed: Engine) -> list[Simulation]:
        outcomes = changed.outcomes(policy, _SCENARIOS, run, Stream.OTHER)
        return [outcomes.end, *outcomes.targets]

    led, kept = {link.successor for link in engine.data.links if link.lag != ONLY_ORDER}, []
    exact = [ends.histogram for ends in (fresh.end, *fresh.targets)]
    sample = [ends.histogram for ends in trial(engine)]
    for at, target in enumerate([None, *engine.data.targets]):
        due = [target.due] if target and target.due is not None else []
        if target and not (due or target.is_project or target.activities[0] in led):
            continue  # a milestone that only marks its project's start
        for step in (exact[at].quantile(beta), *due):
            # Half of what a chance has above beta is left for the error of this small sample.
            spare = exact[at].share_by(step) - beta
            kept.append(
                (at, step, sample[at].share_by(step) - min(_MOST_LOSS, spare / 2 if spare >= 0 else 1))
            )

    def holds(changed: Engine) -> bool:
        after = trial(changed)  # A histogram is costly, so none is made after the first loss.
        if beta == 1 and any(after[at].histogram.quantile(1) > exact[at].quantile(1) for at, *_ in kept):
            return False
        return all(after[at].histogram.share_by(step) >= least - 1e-9 for at, step, least in kept)

    return holds
