"""A plan's policy, carried over to the work that is left.

Finished work leaves the flow of resources, and its givers hand straight to its receivers. Work that is
running ahead of its turn takes its units from those that need them last, which then wait for it.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ccbm.engine import Engine, Policy
from ccbm.engine.data import ONLY_ORDER, ProjectData
from ccbm.engine.progress import actuals_of
from ccbm.model import Plan
from ccbm.model.graph import topological_order

Arcs = list[tuple[int, int]]


def carried_over(plan: Plan, engine: Engine) -> tuple[Policy, list[str]]:
    """The policy for `engine`, which holds the plan's project with more progress, and what had to change."""
    data, planned = engine.data, engine.policy_of(plan)
    links = [(link.predecessor, link.successor) for link in data.links]
    binding = [link for link in data.links if link.lag != ONLY_ORDER]
    running = {j for j, (_, finish) in actuals_of(engine.project).items() if finish is None}
    going = running - {link.successor for link in binding if not link.to_finish}
    free = running - {link.successor for link in binding}
    order = _ordered(sorted(planned.order, key=lambda j: j not in going), links)
    if planned.priority or plan.method == "as-is":
        return Policy(planned.priority, planned.modes, order), []
    # Work whose finish waits for other work cannot always be first: it may hold what that work needs.
    for first in (going, free) if going != free else (going,):
        if (handoffs := _mended(plan, data, planned, first)) is not None:
            mended = _ordered(order, links + [(i, j) for i, j, _, _ in handoffs])
            if len(mended) == len(order):
                return Policy(False, planned.modes, mended, handoffs), []
    note = "The plan's handoffs no longer fit the work done; the forecast keeps its order and makes new ones."
    return engine.schedule(planned.modes, order), [note]


def _mended(
    plan: Plan, data: ProjectData, planned: Policy, first: set[int]
) -> list[tuple[int, int, int, int]] | None:
    """The handoffs of the work left, in which `first` waits for nothing. None if there are none such."""
    flows = [_Flow(capacity) for capacity in data.capacities]
    for j, (activity, m) in enumerate(zip(data.activities, planned.modes, strict=True)):
        for k, units in activity.modes[m].demands:
            flows[k].needs[j] = units
    for i, j, k, units in planned.handoffs:
        flows[k].hand(i, j, units)
    rank = {j: position for position, j in enumerate(planned.order)}
    times = [(activity.start, rank[j]) for j, activity in enumerate(plan.activities)]
    if not all(flow.mend(first, times) for flow in flows):
        return None
    return [(i, j, k, n) for k, f in enumerate(flows) for i, out in f.gives.items() for j, n in out.items()]


def _ordered(wanted: Sequence[int], arcs: Arcs) -> list[int]:
    """`wanted`, as far as the arcs allow. Short if they form a cycle."""
    rank = {j: position for position, j in enumerate(wanted)}
    return [wanted[at] for at in topological_order(len(wanted), [(rank[i], rank[j]) for i, j in arcs])]


class _Flow:
    """The handoffs of one resource. What no handoff supplies comes from the pool."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.needs: dict[int, int] = {}
        self.gives: dict[int, dict[int, int]] = defaultdict(dict)
        self.takes: dict[int, dict[int, int]] = defaultdict(dict)

    def hand(self, giver: int, receiver: int, units: int) -> None:
        total = self.gives[giver].get(receiver, 0) + units
        self.gives[giver][receiver] = self.takes[receiver][giver] = total

    def mend(self, running: set[int], times: Sequence[tuple[float, int]]) -> bool:
        """Make the handoffs fit `needs`, with running work waiting for nothing. False if they cannot."""
        passing = sorted({*self.gives, *self.takes}, key=lambda j: times[j][1])
        for j in passing:
            if j not in self.needs:
                self.bypass(j, times)
        for j in passing:
            if j in running and j in self.needs and (self.takes[j] or self.left(self.gives, j) < 0):
                self.bypass(j, times)
        if any(min(self.left(self.gives, j), self.left(self.takes, j)) < 0 for j in self.needs):
            return False
        excess = sum(self.left(self.takes, j) for j in self.needs) - self.capacity
        givers = sorted((j for j in self.needs if j in running), key=times.__getitem__)
        drawing = [j for j in self.needs if j not in running and self.left(self.takes, j)]
        drawing.sort(key=times.__getitem__)
        while excess > 0 and givers and drawing:
            giver, receiver = givers[-1], drawing[-1]
            if units := min(excess, self.left(self.gives, giver), self.left(self.takes, receiver)):
                self.hand(giver, receiver, units)
                excess -= units
            else:
                (drawing if self.left(self.gives, giver) else givers).pop()
        return excess <= 0

    def left(self, side: Mapping[int, dict[int, int]], j: int) -> int:
        """The units of an activity that no handoff on this side accounts for."""
        return self.needs[j] - sum(side[j].values())

    def bypass(self, j: int, times: Sequence[tuple[float, int]]) -> None:
        """Take an activity out. Its first receivers turn to the pool, and its last to its givers."""
        sources, targets = self.takes.pop(j, {}), self.gives.pop(j, {})
        for giver in sources:
            del self.gives[giver][j]
        for receiver in targets:
            del self.takes[receiver][j]
        pooled = max(sum(targets.values()) - sum(sources.values()), 0)
        givers = sorted(sources, key=times.__getitem__, reverse=True)
        for receiver in sorted(targets, key=times.__getitem__):
            wanted = targets[receiver] - (free := min(pooled, targets[receiver]))
            pooled -= free
            while wanted:
                units = min(wanted, sources[givers[-1]])
                self.hand(givers[-1], receiver, units)
                wanted -= units
                sources[givers[-1]] -= units
                if not sources[givers[-1]]:
                    givers.pop()
