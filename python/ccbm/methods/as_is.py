"""The project as it stands: its first modes and its links, with resources not levelled."""

from collections import defaultdict
from itertools import accumulate

from ccbm.engine import Engine, Goal, Policy, Run
from ccbm.errors import InputError
from ccbm.methods.proposal import Proposal, measured
from ccbm.model.graph import topological_order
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
    data, baseline = engine.data, engine.baseline(policy)
    changes: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for activity, m, start, finish in zip(data.activities, policy.modes, *baseline[:2], strict=True):
        for k, units in activity.modes[m].demands:
            changes[k] += [(start, units), (finish, -units)]
    peaks = {
        k: max(accumulate(units for _, units in sorted(events))) for k, events in sorted(changes.items())
    }
    return {
        data.resources[k]: (peak * data.unit_sizes[k], data.capacities[k] * data.unit_sizes[k])
        for k, peak in peaks.items()
        if peak > data.capacities[k]
    }
