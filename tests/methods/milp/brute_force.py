"""The best flow policy of a tiny project, by trying every choice of modes and every partial order."""

from functools import cache
from itertools import combinations, product
from math import ceil

import numpy as np

from ccbm.engine import Engine, Stream
from ccbm.engine.data import ONLY_ORDER


@cache
def partial_orders(count):
    pairs = list(combinations(range(count), 2))
    found = []
    for choice in product(range(3), repeat=len(pairs)):
        arcs = {pair if way == 1 else pair[::-1] for pair, way in zip(pairs, choice, strict=True) if way}
        if all((i, h) in arcs for i, j in arcs for other, h in arcs if j == other):
            found.append(arcs)
    return found


def best_delivery(project, beta, scenarios, seed=0, deterministic=False):
    """The least delivery on the method's own scenarios, in the project's unit. None if no modes fit."""
    engine = Engine(project)
    data = engine.data
    if deterministic:
        rows = np.array([[mode.shape.likely] for activity in data.activities for mode in activity.modes])
    else:
        rows = engine.draw(scenarios, seed, Stream.METHOD).astype(int)
    first = np.cumsum([0, *(len(activity.modes) for activity in data.activities)])
    orders = [
        (arcs, order) for arcs in partial_orders(len(data.activities)) if (order := _sorted(data, arcs))
    ]
    dates = []
    for choice in product(*(range(len(activity.modes)) for activity in data.activities)):
        modes = [activity.modes[m] for activity, m in zip(data.activities, choice, strict=True)]
        if _fit([mode.costs for mode in modes], data.budgets):
            clashes = [
                group
                for size in range(2, len(modes) + 1)
                for group in combinations(range(len(modes)), size)
                if not _fit([modes[j].demands for j in group], data.capacities)
            ]
            for arcs, order in orders:
                if all(any(i in group and j in group for i, j in arcs) for group in clashes):
                    ends = _ends(
                        data, rows[first[:-1] + choice], [m.shape.likely for m in modes], arcs, order
                    )
                    dates.append(np.sort(ends)[ceil(beta * len(ends) - 1e-9) - 1])
    return project.timeline.time(int(min(dates))) if dates else None


def _fit(amounts, limits):
    return all(sum(dict(a).get(k, 0) for a in amounts) <= limit for k, limit in enumerate(limits))


def _sorted(data, arcs):
    """An order of links and arcs together, or None if they make a cycle."""
    waits, order = arcs | {(link.predecessor, link.successor) for link in data.links}, []
    for _ in data.activities:
        left = [j for j in range(len(data.activities)) if j not in order]
        ready = [j for j in left if not any((i, j) in waits for i in left)]
        if not ready:
            return None
        order.append(ready[0])
    return order


def _ends(data, durations, likely, arcs, order):
    start, finish = np.zeros_like(durations), np.zeros_like(durations)
    for j in order:
        start[j], finish[j] = data.activities[j].earliest_start, data.activities[j].earliest_finish
        for link in data.links:
            if link.successor == j and link.lag != ONLY_ORDER:
                bound = (finish if link.to_finish else start)[j]
                np.maximum(
                    bound, (start if link.from_start else finish)[link.predecessor] + link.lag, out=bound
                )
        start[j] = np.max(
            [start[j], finish[j] - likely[j], *(finish[i] for i, after in arcs if after == j)], axis=0
        )
        finish[j] = np.maximum(finish[j], start[j] + durations[j])
    return finish.max(axis=0)
