"""Order and cycles in a directed graph of numbered nodes."""

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

Arc = tuple[int, int]


def topological_order(count: int, arcs: Iterable[Arc]) -> list[int]:
    """Nodes after all their predecessors, the lowest number first. Those behind a cycle are left out."""
    successors: list[list[int]] = [[] for _ in range(count)]
    waiting = [0] * count
    for before, after in arcs:
        successors[before].append(after)
        waiting[after] += 1
    ready = [node for node in range(count) if not waiting[node]]
    order = []
    while ready:
        order.append(node := heappop(ready))
        for after in successors[node]:
            waiting[after] -= 1
            if not waiting[after]:
                heappush(ready, after)
    return order


def sorted_along(arcs: Iterable[Arc], wished: Sequence[int]) -> list[int]:
    """All the nodes in the order that is `wished`, as far as the arcs allow."""
    place = {node: i for i, node in enumerate(wished)}
    return [wished[i] for i in topological_order(len(wished), ((place[a], place[b]) for a, b in arcs))]


def cycles(count: int, arcs: Sequence[Arc]) -> list[list[int]]:
    """Cycles that share no node, each in the direction of its arcs from its lowest node."""
    ordered = set(topological_order(count, arcs))
    # Every node that could not be ordered has such a predecessor, so walking back must close a loop.
    back = {after: before for before, after in arcs if before not in ordered and after not in ordered}
    found = []
    seen: set[int] = set()
    for node in sorted(back):
        walk = []
        while node not in seen:
            seen.add(node)
            walk.append(node)
            node = back[node]
        if node in walk:
            cycle = walk[walk.index(node) :][::-1]
            lowest = cycle.index(min(cycle))
            found.append(cycle[lowest:] + cycle[:lowest])
    return found
