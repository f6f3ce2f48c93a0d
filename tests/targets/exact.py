"""Tiny projects whose every scenario and every flow policy can be listed, with no help from the engine."""

import random
from itertools import combinations, product

import numpy as np

import ccbm
from tests.methods.milp.brute_force import partial_orders

BETA = 0.8  # no share of 16 or 32 scenarios is within sampling error of it


def tiny(seed, portfolio, count=4):
    """Durations have two equally likely values. Some activities are due, and one has a choice of modes."""
    dice = random.Random(seed)

    def mode():
        low = dice.randint(1, 6)
        return ccbm.Mode(
            ccbm.Duration.empirical([low, low + dice.randint(1, 4)]), {"Crew": dice.randint(1, 3)}
        )

    activities = [
        ccbm.Activity(
            f"a{j}",
            [mode() for _ in range(1 + (j == 0))],
            due=dice.randint(4, 16) if j == count - 1 or dice.random() < 0.3 else None,
            project="PQR"[j % dice.choice((2, 3))] if portfolio else "",
            weight=dice.choice((None, 1, 3)),
        )
        for j in range(count)
    ]
    links = [(f"a{i}", f"a{j}") for i, j in combinations(range(count), 2) if dice.random() < 0.2]
    return ccbm.Project(activities, links, {"Crew": dice.randint(3, 4)})


def finishes(project, modes, arcs):
    """By activity and scenario. `arcs` are the waits beyond the links, and must make no cycle with them."""
    durations = np.array(list(product(*(mode.duration.values for mode in modes)))).T
    waits = {*arcs, *((project.index[k.predecessor], project.index[k.successor]) for k in project.links)}
    ends = durations.copy()
    for _ in modes:
        for i, j in waits:
            ends[j] = np.maximum(ends[j], ends[i] + durations[j])
    return ends


def date_of(ends, members):
    row = np.sort(ends[list(members)].max(axis=0))
    return row[int(np.ceil(BETA * len(row))) - 1]


def standing(project, ends):
    """The chances that the due dates lack, the lateness of those that have none, and then the date."""
    due = [
        (t, (ends[list(t.members)].max(axis=0) <= t.due).mean())
        for t in project.targets
        if t.kind != "project"
    ]
    shortfall = round(sum(t.weight * (BETA - min(max(chance, 0.02), BETA)) for t, chance in due), 9)
    lateness = sum(t.weight * (date_of(ends, t.members) - t.due) for t, chance in due if not chance)
    dates = [t.weight * date_of(ends, t.members) for t in project.targets if t.kind == "project"]
    return shortfall, lateness, sum(dates) if dates else date_of(ends, range(len(ends)))


def finishes_of(plan):
    index = plan.project.index
    return finishes(plan.project, plan.modes, {(index[h.giver], index[h.receiver]) for h in plan.handoffs})


def best_standing(project):
    count, capacity = len(project.activities), project.resources[0].capacity
    links = {(project.index[k.predecessor], project.index[k.successor]) for k in project.links}
    groups = [group for size in range(2, count + 1) for group in combinations(range(count), size)]
    found = []
    for modes in product(*(activity.modes for activity in project.activities)):
        clashes = [set(group) for group in groups if sum(modes[j].demands["Crew"] for j in group) > capacity]
        for arcs in partial_orders(count):
            if links <= arcs and all(any({i, j} <= clash for i, j in arcs) for clash in clashes):
                found.append(standing(project, finishes(project, modes, arcs)))
    return min(found)
