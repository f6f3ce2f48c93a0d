"""Drivers in days: what the date would gain if one thing went as planned, or one wait were not needed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ccbm.engine import Engine, Policy, Run
from ccbm.model import Handoff, Plan
from ccbm.model.numbers import tidy

_MOST_TRIED = 16  # of each kind
_LEAST_CRITICALITY = 0.01
_WORK = 8_000_000  # activities x scenarios, for each thing that is tried
_FEWEST_SCENARIOS = 2_048
_PRIORITY_COST = 10  # of one scenario, against a flow policy's


@dataclass(frozen=True, slots=True)
class Gain:
    """How much sooner the delivery would be if one thing went as planned.

    Attributes
    ----------
    kind
        "activity" if it took its likely time, "risk" if it did not happen, or "cause" if a common cause
        made its activities neither longer nor shorter.
    name
        The activity's id, or the name of the risk or cause.
    gain
        In the project's unit. Gains overlap, so they do not add up.
    """

    kind: str
    name: str
    gain: float


@dataclass(frozen=True, slots=True)
class CostlyWait:
    """How much sooner the delivery would be if `receiver` did not have to wait for `giver`'s resources."""

    giver: str
    receiver: str
    resources: tuple[str, ...]
    gain: float


def gains_of(
    engine: Engine, policy: Policy, beta: float, promise: Sequence[float], most: int, run: Run
) -> list[Gain]:
    """The gains of the common causes, and of the activities with the greatest `promise` above 0."""
    project = engine.project
    activities = sorted((j for j, p in enumerate(promise) if p > 0), key=lambda j: -promise[j])[:_MOST_TRIED]
    shared = project.common_causes
    causes = sorted(range(len(shared)), key=lambda c: -len(shared[c].activities))[:_MOST_TRIED]
    if not (activities or causes):
        return []
    ends, *others = engine.as_planned(policy, _scenarios(engine, policy, most), activities, causes, run)
    names = [("activity", project.activities[j].id) for j in activities]
    names += [("cause", shared[c].name) for c in causes]
    return [
        Gain(*name, tidy(ends.interpolated(beta) - other.interpolated(beta)))
        for name, other in zip(names, others, strict=True)
    ]


def costly_waits(plan: Plan, criticality: Sequence[float], beta: float) -> list[CostlyWait]:
    """The waits for resources that hold the date most, the greatest gain first."""
    index, passed = plan.project.index, defaultdict(list)
    for handoff in beyond_links(plan, plan.handoffs):
        passed[handoff.giver, handoff.receiver].append(handoff.resource)
    promise = {pair: min(criticality[index[id]] for id in pair) for pair in passed}
    likely = (pair for pair in passed if promise[pair] >= _LEAST_CRITICALITY)
    # Of a chain of handoffs, the ones that hold a start in the baseline come first.
    pairs = sorted(
        likely, key=lambda p: (plan.activity(p[0]).finish < plan.activity(p[1]).start, -promise[p])
    )
    if not pairs:
        return []
    engine, run = Engine.of(plan), Run(plan.seed)
    policy = engine.policy_of(plan)
    scenarios = _scenarios(engine, policy, plan.simulation.scenarios)

    def delivery(without: tuple[int, ...]) -> float:
        kept = [handoff for handoff in policy.handoffs if tuple(handoff[:2]) != without]
        return engine.simulate(policy._replace(handoffs=kept), scenarios, run).interpolated(beta)

    own = delivery(())
    found = (
        CostlyWait(*pair, tuple(passed[pair]), tidy(own - delivery(tuple(index[id] for id in pair))))
        for pair in pairs[:_MOST_TRIED]
    )
    return sorted((wait for wait in found if wait.gain > 0), key=lambda wait: -wait.gain)


def beyond_links(plan: Plan, handoffs: Iterable[Handoff]) -> list[Handoff]:
    """The handoffs whose receivers would not have to wait for their givers anyway."""
    handoffs = list(handoffs)
    bit = {giver: 1 << i for i, giver in enumerate({h.giver for h in handoffs})}
    position = {id: i for i, id in enumerate(plan.order)}
    finished = dict.fromkeys(plan.order, 0)  # the givers that must end before each activity starts
    for link in sorted(plan.project.links, key=lambda link: position[link.successor]):
        if link.type == "FS" and link.lag >= 0:
            finished[link.successor] |= finished[link.predecessor] | bit.get(link.predecessor, 0)
    return [h for h in handoffs if not finished[h.receiver] & bit[h.giver]]


def _scenarios(engine: Engine, policy: Policy, most: int) -> int:
    """Both sides of a gain meet the same luck, so it needs fewer scenarios than a date does."""
    cost = len(engine.project.activities) * (_PRIORITY_COST if policy.priority else 1)
    return min(max(_WORK // cost, _FEWEST_SCENARIOS), most)
