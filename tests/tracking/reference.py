"""Exact enumeration of a running project, with nothing of ccbm's in it but the model."""

from collections import Counter
from itertools import product
from math import ceil, prod


def masses(low, likely, high):
    """The chance of each whole duration of a triangular estimate that is rounded half up."""

    def below(x):
        if x <= low or x >= high:
            return float(x >= high)
        if x <= likely:
            return (x - low) ** 2 / ((high - low) * (likely - low))
        return 1 - (high - x) ** 2 / ((high - low) * (high - likely))

    found = {d: below(d + 0.5) - below(d - 0.5) for d in range(ceil(high) + 1)}
    return {d: mass for d, mass in found.items() if mass > 1e-12}


def beyond(chances, gone):
    """The chances given that the duration exceeds `gone`."""
    total = sum(mass for d, mass in chances.items() if d > gone)
    return {d: mass / total for d, mass in chances.items() if d > gone}


def ends(plan, rows, now):
    """The chance of each end of a flow plan whose work has gone in order, after (id, start, finish) rows."""
    begun = {id: (start, finish) for id, start, finish in rows}
    arcs = [(k.predecessor, k.successor) for k in plan.project.links]
    arcs += [(h.giver, h.receiver) for h in plan.handoffs]
    choices = []
    for id in plan.order:
        duration = next(
            m for m in plan.project.activity(id).modes if m.name == plan.activity(id).mode
        ).duration
        chances = masses(duration.optimistic, duration.likely, duration.pessimistic)
        if id in begun:
            start, finish = begun[id]
            chances = beyond(chances, now - start) if finish is None else {finish - start: 1}
        choices.append(chances.items())
    found = Counter()
    for scenario in product(*choices):
        finishes = {}
        for id, (duration, _) in zip(plan.order, scenario, strict=True):
            start = begun[id][0] if id in begun else max([now, *(finishes[a] for a, b in arcs if b == id)])
            finishes[id] = start + duration
        found[max(finishes.values())] += prod(mass for _, mass in scenario)
    return found


def by(chances, time):
    return sum(mass for end, mass in chances.items() if end <= time)
