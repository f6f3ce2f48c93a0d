"""The project as it stands: its first modes and its links, with resources not levelled."""

from collections import defaultdict
from itertools import accumulate

from ccbm.engine import Engine, Goal, Policy, Run
from ccbm.errors import InputError
from ccbm.methods.proposal import Proposal, measured
from ccbm.model.graph import topological_order
from ccbm.model.numbers import tidy
from ccbm.model.wording import abridged


def propose(engine: Engine, goal: Goal, run: Run) -> Proposal:
    """No decision at all, and a note where that breaks a limit."""
    if goal.priority:
        raise InputError(
            'the method "as-is" keeps the sequence and has no priority policy; use policy "flow"'
        )
    policy, notes = as_is_policy(engine), []
    overloaded = overloads(engine, policy)
    if overloaded:
        peaks = abridged([f"{name} needs {peak:g} of {most:g}" for name, (peak, most) in overloaded.items()])
        notes.append(
            f"As it stands, the schedule overloads its resources ({peaks}), so its date may not be kept."
        )
    if not engine.fits_budgets(policy.modes):
        notes.append("As it stands, with the first mode of each activity, the project exceeds a budget.")
    return Proposal([("as-is", measured(engine, goal, policy, run))], notes, {"overloaded": list(overloaded)})


def as_is_policy(engine: Engine) -> Policy:
    """First modes, and no handoffs."""
    count = len(engine.data.activities)
    arcs = [(link.predecessor, link.successor) for link in engine.data.links]
    return Policy(False, [0] * count, topological_order(count, arcs))


def overloads(engine: Engine, policy: Policy) -> dict[str, tuple[float, float]]:
    """The peak use and the capacity of each resource that a policy's baseline overloads."""
    project, baseline = engine.project, engine.baseline(policy)
    # The engine cuts a demand down to its capacity, so the demands are the project's own.
    changes: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for j, activity in enumerate(project.activities):
        start, finish = baseline.starts[j], baseline.finishes[j]
        mode = activity.mode(engine.data.activities[j].modes[policy.modes[j]].name)
        for name, units in mode.demands.items() if start < finish else ():
            changes[name] += [(start, units), (finish, -units)]
    peaks = {name: tidy(max(accumulate(n for _, n in sorted(events)))) for name, events in changes.items()}
    return {
        r.name: (peaks[r.name], r.capacity)
        for r in project.resources
        if r.renewable and peaks.get(r.name, 0) > r.capacity + 1e-6
    }
