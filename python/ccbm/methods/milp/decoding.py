"""From a solver's modes and z to policies. Its own flows may be fractional, and are not used."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence

from ccbm.engine import Engine, Policy
from ccbm.methods.milp.job import Solution
from ccbm.methods.milp.network import Network
from ccbm.model.graph import topological_order

_POOL = -1


def policies(engine: Engine, network: Network, solution: Solution) -> Iterator[Policy]:
    """The solution with the handoffs that serial generation gives its baseline, and then as it stands.

    A solver puts activities in sequence wherever that costs nothing on its own scenarios, so the first
    is often the better on others. Nothing comes of a solution that holds only within a solver's tolerances.
    """
    data, modes = engine.data, solution.modes
    count, links = len(modes), [(link.predecessor, link.successor) for link in data.links]
    order = topological_order(count, links + solution.arcs)
    if len(order) < count or not engine.fits_budgets(modes):
        return
    handoffs = _handoffs(network, solution)
    if handoffs is None:
        yield engine.schedule(modes, order)
        return
    policy = Policy(False, modes, order, handoffs)
    by_start = sorted(order, key=engine.baseline(policy).starts.__getitem__)
    place = {j: at for at, j in enumerate(by_start)}
    listed = topological_order(count, [(place[i], place[j]) for i, j in links])
    yield engine.schedule(modes, [by_start[at] for at in listed])
    yield policy


def _handoffs(network: Network, solution: Solution) -> list[tuple[int, int, int, int]] | None:
    """Whole flows along the solution's arcs, which add an arc to the links only where they must."""
    data, ancestors = network.data, network.ancestors(strict=True)
    earlier: list[list[int]] = [[] for _ in solution.modes]
    for i, j in solution.arcs:
        earlier[j].append(i)
    handoffs = []
    for k in network.scarce:
        demands = {
            j: units
            for j in network.largest_demands[k]
            if (units := dict(data.activities[j].modes[solution.modes[j]].demands).get(k))
        }
        transport = _Transport({_POOL: data.capacities[k], **demands}, demands)
        free = {j: [*sorted(ancestors[j] & demands.keys()), _POOL] for j in demands}
        transport.fill(free)
        if not transport.fill({j: free[j] + [i for i in earlier[j] if i in demands] for j in demands}):
            return None
        handoffs += [
            (i, j, k, units) for i in demands for j, units in sorted(transport.sent[i].items()) if units
        ]
    return handoffs


class _Transport:
    """A maximum flow from givers to receivers, by shortest augmenting paths."""

    def __init__(self, supplies: Mapping[int, int], demands: Mapping[int, int]) -> None:
        self.spare, self.missing = dict(supplies), dict(demands)
        self.sent: dict[int, dict[int, int]] = {i: {} for i in supplies}

    def fill(self, givers: Mapping[int, Sequence[int]]) -> bool:
        """Send what these givers of each receiver can. Returns whether every demand is met."""
        for j in self.missing:
            while self.missing[j] and self._augment(j, givers):
                pass
        return not any(self.missing.values())

    def _augment(self, receiver: int, givers: Mapping[int, Sequence[int]]) -> bool:
        # A path is (giver, receiver, +1 or -1) steps: a giver serves one more by serving another less.
        paths: deque[tuple[int, list[tuple[int, int, int]]]] = deque([(receiver, [])])
        asked, reached = set(), {receiver}
        while paths:
            j, path = paths.popleft()
            for i in givers[j]:
                if i in asked:
                    continue
                asked.add(i)
                if self.spare[i]:
                    self._send(i, receiver, [*path, (i, j, 1)])
                    return True
                for other, units in self.sent[i].items():
                    if units and other not in reached:
                        reached.add(other)
                        paths.append((other, [*path, (i, j, 1), (i, other, -1)]))
        return False

    def _send(self, giver: int, receiver: int, path: Sequence[tuple[int, int, int]]) -> None:
        taken_back = (self.sent[i][j] for i, j, sign in path if sign < 0)
        units = min(self.spare[giver], self.missing[receiver], *taken_back)
        self.spare[giver] -= units
        self.missing[receiver] -= units
        for i, j, sign in path:
            self.sent[i][j] = self.sent[i].get(j, 0) + sign * units
