"""Tiny projects with costs, and every plan of one, each judged on every scenario. It uses no engine."""

import random
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from ccbm import Activity, Duration, Mitigation, Mode, Project, Resource, Risk

BETA = 0.83  # no scenario's probability comes close to it by chance
IDS = "ABCD"


def tiny(seed, budget=None):
    """Four activities of two modes with two equally likely durations, two crews and two risks."""
    draw = random.Random(seed)

    def mode(name, days, cost):
        demands = {crew: draw.randint(0, 2) for crew in ("Crew", "Crane")}
        return Mode(Duration.empirical([days, days + draw.randint(0, 3)], days), demands, name, cost=cost)

    activities = [
        Activity(
            id,
            [
                mode("slow", draw.randint(4, 7), 100),
                mode("fast", draw.randint(1, 3), draw.randint(3, 15) * 100),
            ],
        )
        for id in IDS
    ]
    risks = [
        Risk(
            "Flood",
            0.4,
            4,
            draw.sample(IDS, 1),
            cost=300,
            mitigation=Mitigation("Pump", draw.randint(2, 9) * 100, 0.1),
        ),
        Risk(
            "Strike",
            0.3,
            3,
            draw.sample(IDS, 2),
            mitigation=Mitigation("Deal", draw.randint(2, 9) * 100, impact=1),
        ),
    ]
    resources = [Resource("Crew", 3, rate=10), Resource("Crane", 2, rate=draw.choice([5, 20]))]
    resources += [] if budget is None else [Resource("Cost", budget, renewable=False)]
    links = [pair for pair in combinations(IDS, 2) if draw.random() < 0.25]
    return Project(activities, links, resources, risks=risks, overhead=draw.choice([0, 30]))


class Outcome(NamedTuple):
    """A plan's scenarios. `own` is what a budget pays, and `needs` the capacity of each crew."""

    chances: np.ndarray
    ends: np.ndarray
    costs: np.ndarray
    own: float
    needs: tuple

    def share(self, deadline):
        return self.chances[self.ends <= deadline].sum()

    @property
    def delivery(self):
        return min(end for end in set(self.ends) if self.share(end) >= BETA)

    @property
    def mean(self):
        return self.chances @ self.costs


@cache
def orders():
    """Every partial order of the activities, as its pairs."""
    pairs = list(combinations(IDS, 2))
    sets = (
        frozenset(pair[::way] for pair, way in zip(pairs, ways, strict=True) if way)
        for ways in product((0, 1, -1), repeat=len(pairs))
    )
    return [own for own in sets if all((a, d) in own for a, b in own for c, d in own if b == c)]


def scenarios(project, modes, bought):
    """The chance, the durations and the cost without overhead of each scenario."""
    risks = [r.mitigated if buys else r for r, buys in zip(project.risks, bought, strict=True)]
    own = sum(m.cost for m in modes) + sum(
        r.mitigation.cost * b for r, b in zip(project.risks, bought, strict=True)
    )
    cases = np.array(list(product((0, 1), repeat=len(modes) + len(risks))))
    days = {
        id: np.array(m.duration.values)[cases[:, j]] for j, (id, m) in enumerate(zip(IDS, modes, strict=True))
    }
    chances, costs = np.full(len(cases), 0.5 ** len(modes)), np.full(len(cases), float(own))
    for risk, happens in zip(risks, cases[:, len(modes) :].T, strict=True):
        chances = chances * np.where(happens, risk.probability, 1 - risk.probability)
        costs += happens * risk.cost
        days |= {id: days[id] + happens * risk.impact.likely for id in risk.activities}
    for id, mode in zip(IDS, modes, strict=True):
        costs += days[id] * sum(
            mode.demands.get(r.name, 0) * r.rate for r in project.resources if r.renewable
        )
    return chances, days, costs, own


def outcome(project, modes, arcs, drawn, needs=()):
    chances, days, costs, own = drawn
    finishes = {}
    while len(finishes) < len(IDS):
        for id in IDS:
            before = [a for a, b in arcs if b == id]
            if id not in finishes and all(a in finishes for a in before):
                finishes[id] = days[id] + np.maximum.reduce([0 * days[id], *(finishes[a] for a in before)])
    ends = np.maximum.reduce(list(finishes.values()))
    return Outcome(chances, ends, costs + project.overhead * ends, own, needs)


def of_plan(plan):
    """The exact outcome of a flow plan."""
    arcs = {(link.predecessor, link.successor) for link in plan.project.links}
    arcs |= {(handoff.giver, handoff.receiver) for handoff in plan.handoffs}
    drawn = scenarios(plan.project, plan.modes, [risk.is_mitigated for risk in plan.project.risks])
    return outcome(plan.project, plan.modes, arcs, drawn)


def every_plan(project, within_limits=True):
    """A flow policy is a partial order in which no set of unordered activities overloads a crew."""
    links = {(link.predecessor, link.successor) for link in project.links}
    crews = [r for r in project.resources if r.renewable]
    budget = min((r.capacity for r in project.resources if not r.renewable), default=np.inf)
    groups = [group for size in range(1, len(IDS) + 1) for group in combinations(IDS, size)]
    unordered = {
        order: [g for g in groups if not any((a, b) in order for a in g for b in g)]
        for order in orders()
        if links <= order
    }
    for modes in product(*(activity.modes for activity in project.activities)):
        use = {
            g: [sum(modes[IDS.index(id)].demands.get(r.name, 0) for id in g) for r in crews] for g in groups
        }
        needs = {
            order: tuple(map(max, zip(*map(use.get, own), strict=True))) for order, own in unordered.items()
        }
        if within_limits:
            needs = {
                o: n for o, n in needs.items() if all(x <= r.capacity for x, r in zip(n, crews, strict=True))
            }
        # More order than its needs call for only makes a plan later.
        loosest = [
            o for o in needs if not any(p < o and (within_limits or needs[p] == needs[o]) for p in needs)
        ]
        for bought in product((False, True), repeat=len(project.risks)):
            drawn = scenarios(project, modes, bought)
            if drawn[3] <= budget:
                yield from (outcome(project, modes, order, drawn, needs[order]) for order in loosest)
