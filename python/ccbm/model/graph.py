"""Order and cycles in a directed graph of numbered nodes."""

from collections.abc import Hashable, Iterable, Sequence
from heapq import heappop, heappush
from typing import TypeVar

Arc = tuple[int, int]
Node = TypeVar("Node", bound=Hashable)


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


def acyclic_additions(
    stated: Iterable[tuple[Node, Node]], wanted: Sequence[tuple[Node, Node]]
) -> set[tuple[Node, Node]]:
    """The `wanted` arcs that can join the `stated` ones. Of each loop, the last one wanted is left out."""
    if not wanted:
        return set()
    ranks = {arc: rank for rank, arc in enumerate(wanted)} | dict.fromkeys(stated, -1)
    nodes = list(dict.fromkeys(node for arc in ranks for node in arc))
    number, dropped = {node: i for i, node in enumerate(nodes)}, set()
    while loops := cycles(len(nodes), [(number[before], number[after]) for before, after in ranks]):
        for loop in loops:
            arcs = [(nodes[i], nodes[j]) for i, j in zip(loop, [*loop[1:], loop[0]], strict=True)]
            if ranks.pop(last := max(arcs, key=ranks.__getitem__)) >= 0:
                dropped.add(last)
    return set(wanted) - dropped
