"""What ccbm's speed is measured against: the same work in vectorised NumPy, and in a numba loop."""

from typing import Any, NamedTuple

import numba
import numpy as np

import ccbm

LOW, HIGH = 0.5, 2.25
BLOCK = 10_000


class Network(NamedTuple):
    """A flow plan's likely durations, and whom each activity waits for, in the plan's order."""

    likely: list[int]
    waits_for: list[list[int]]


def network_of(plan: ccbm.Plan) -> Network:
    at = {id: position for position, id in enumerate(plan.order)}
    waits_for: list[set[int]] = [set() for _ in at]
    arcs = [(link.predecessor, link.successor) for link in plan.project.links]
    for before, after in [*arcs, *((handoff.giver, handoff.receiver) for handoff in plan.handoffs)]:
        waits_for[at[after]].add(at[before])
    rows = map(plan.activity, plan.order)
    return Network([round(row.finish - row.start) for row in rows], [sorted(own) for own in waits_for])


def numpy_ends(network: Network, scenarios: int, random: np.random.Generator) -> np.ndarray:
    """One array operation for each duration and each arc, in blocks that stay in the cache."""
    ends = []
    for first in range(0, scenarios, BLOCK):
        count, finishes = min(BLOCK, scenarios - first), []
        for likely, before in zip(*network, strict=True):
            duration = np.floor(likely * random.triangular(LOW, 1, HIGH, count) + 0.5).astype(np.int32)
            finishes.append(
                duration + np.maximum.reduce([np.zeros_like(duration), *(finishes[i] for i in before)])
            )
        ends.append(np.maximum.reduce(finishes))
    return np.concatenate(ends)


def numba_ends(network: Network, scenarios: int, threads: int) -> np.ndarray:
    numba.set_num_threads(threads)
    offsets = np.cumsum([0, *map(len, network.waits_for)])
    return _loop(
        np.array(network.likely), offsets, np.array([i for own in network.waits_for for i in own]), scenarios
    )


@numba.njit(parallel=True, fastmath=True)
def _loop(likely: Any, offsets: Any, before: Any, scenarios: int) -> Any:
    ends = np.zeros(scenarios, np.int32)
    for block in numba.prange((scenarios + BLOCK - 1) // BLOCK):
        finishes = np.zeros(len(likely), np.int32)
        for scenario in range(block * BLOCK, min(scenarios, (block + 1) * BLOCK)):
            for j in range(len(likely)):
                start = 0
                for arc in range(offsets[j], offsets[j + 1]):
                    start = max(start, finishes[before[arc]])
                finishes[j] = start + int(likely[j] * np.random.triangular(LOW, 1.0, HIGH) + 0.5)
            ends[scenario] = finishes.max()
    return ends


class NumpyLearner:
    """The paper's CRL1 with its own stopping rule, for a project with plain links and no budgets."""

    STARTS, EPSILON, RUNS = 10, 0.1, 1_000

    def __init__(self, project: ccbm.Project, seed: int = 0) -> None:
        """The activities must be listed after their predecessors, and have as many modes each."""
        self.random = np.random.default_rng(seed)
        modes = [activity.modes for activity in project.activities]
        self.capacities = np.array([resource.capacity for resource in project.resources], int)
        self.likely = np.array([[mode.duration.likely for mode in own] for own in modes], int)
        self.demands = np.array(
            [[[mode.demands.get(r.name, 0) for r in project.resources] for mode in own] for own in modes], int
        )
        self.predecessors: list[list[int]] = [[] for _ in modes]
        for link in project.links:
            self.predecessors[project.index[link.successor]].append(project.index[link.predecessor])
        longest = HIGH * self.likely.max(axis=1)
        self.latest_starts = longest.sum() - longest

    def train(self, beta: float = 0.95) -> tuple[int, int]:
        """The best delivery, and the episodes run."""
        count, actions = len(self.likely), self.likely.shape[1] * self.STARTS
        values, visits, rows = np.ones((count, actions)), np.zeros((count, actions)), np.arange(count)
        deliveries, left = [], 1_000 if count < 100 else 2_000
        while left:
            left -= bool(visits.all())
            greedy = (
                (values == values.max(axis=1, keepdims=True)) * self.random.random(values.shape)
            ).argmax(axis=1)
            chosen = np.where(
                self.random.random(count) < self.EPSILON, self.random.integers(actions, size=count), greedy
            )
            modes, starts = np.divmod(chosen, self.STARTS)
            network = self._network(self.likely[rows, modes], self.demands[rows, modes], starts)
            deliveries.append(
                np.quantile(numpy_ends(network, self.RUNS, self.random), beta, method="inverted_cdf")
            )
            visits[rows, chosen] += 1
            values[rows, chosen] += (1 / deliveries[-1] - values[rows, chosen]) / visits[rows, chosen]
        return int(min(deliveries)), len(deliveries)

    def _network(self, durations: np.ndarray, demands: np.ndarray, actions: np.ndarray) -> Network:
        adjusted, lengths = (actions / (self.STARTS - 1) * self.latest_starts).tolist(), durations.tolist()
        for j, before in enumerate(self.predecessors):
            adjusted[j] += max((adjusted[i] + lengths[i] for i in before), default=0)
        starts = self._serial(np.argsort(adjusted, kind="stable").tolist(), lengths, demands)
        return self._hand_off(starts, lengths, demands.tolist())

    def _serial(self, order: list[int], lengths: list[int], demands: np.ndarray) -> list[int]:
        free, starts = np.tile(self.capacities, (sum(lengths) + 1, 1)), [0] * len(order)
        for j in order:
            start = max((starts[i] + lengths[i] for i in self.predecessors[j]), default=0)
            while len(short := (free[start : start + lengths[j]] < demands[j]).nonzero()[0]):
                start += int(short[-1]) + 1
            free[start : start + lengths[j]] -= demands[j]
            starts[j] = start
        return starts

    def _hand_off(self, starts: list[int], lengths: list[int], demands: list[list[int]]) -> Network:
        """Each unit comes from an ancestor if one holds any, and else from the holder that is free first."""
        order = sorted(range(len(starts)), key=starts.__getitem__)
        at = {j: position for position, j in enumerate(order)}
        holders = [[[0, -1, units]] for units in self.capacities.tolist()]  # free at, position, units
        ancestors, waits_for = [], []
        for j in order:
            before, known = [at[i] for i in self.predecessors[j]], 0
            for i in before:
                known |= ancestors[i] | 1 << i
            for own, units in zip(holders, demands[j], strict=True):
                need = units
                for holder in sorted(own, key=lambda h: (h[1] < 0 or not known >> h[1] & 1, h[0])):
                    if not need:
                        break
                    taken, i = min(need, holder[2]), holder[1]
                    need, holder[2] = need - taken, holder[2] - taken
                    if taken and i >= 0 and not known >> i & 1:
                        before.append(i)
                        known |= ancestors[i] | 1 << i
                own[:] = [holder for holder in [*own, [starts[j] + lengths[j], at[j], units]] if holder[2]]
            ancestors.append(known)
            waits_for.append(before)
        return Network([lengths[j] for j in order], waits_for)
