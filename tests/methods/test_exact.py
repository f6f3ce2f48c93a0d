"""Branch and bound against brute force, and what it says when it cannot prove."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ccbm
from ccbm import Activity, Mode, Project
from ccbm.engine import Engine, Goal, Run, Stream
from ccbm.experiment import generate
from ccbm.model.graph import topological_order
from tests import checker
from tests.projects import projects

SCENARIOS = 150


def interpolated(ends, beta):
    day = np.quantile(ends, beta, method="inverted_cdf")
    return day - 1 + (beta - (ends < day).mean()) / (ends == day).mean()


def brute_force(project, beta):
    """The best date over all modes and all ways to order or not order each pair."""
    engine, ids = Engine(project), list(project.index)
    rows = iter(engine.draw(SCENARIOS, 0, Stream.METHOD).astype(int))
    choices = [[(mode, next(rows)) for mode in activity.modes] for activity in engine.data.activities]
    links = [(link.predecessor, link.successor) for link in engine.data.links]
    pairs, best = list(combinations(range(len(ids)), 2)), np.inf
    for ways in product((0, 1, 2), repeat=len(pairs)):
        arcs = [pair if way == 1 else pair[::-1] for pair, way in zip(pairs, ways, strict=True) if way]
        if len(order := topological_order(len(ids), arcs + links)) < len(ids):
            continue
        free = {pair for pair, way in zip(pairs, ways, strict=True) if not way}
        sets = [
            s
            for n in range(2, len(ids) + 1)
            for s in combinations(range(len(ids)), n)
            if free >= {*combinations(s, 2)}
        ]
        for chosen in product(*choices):
            use = [dict(mode.demands) for mode, _ in chosen]
            overloads = any(
                sum(use[j].get(k, 0) for j in s) > most
                for s in sets
                for k, most in enumerate(engine.data.capacities)
            )
            if (
                overloads
                or sum(cost for mode, _ in chosen for _, cost in mode.costs) > engine.data.budgets[0]
            ):
                continue
            durations = {id: row for id, (_, row) in zip(ids, chosen, strict=True)}
            likely = {id: mode.shape.likely for id, (mode, _) in zip(ids, chosen, strict=True)}
            finishes = checker.run_flow(
                project, [ids[j] for j in order], [(ids[i], ids[j]) for i, j in arcs], durations, likely
            )[1]
            best = min(best, interpolated(np.max(list(finishes.values()), axis=0), beta))
    return best


@settings(max_examples=60)
@given(project=projects(most=4, types=("FS", "FS", "SS", "FF")), beta=st.sampled_from([0.5, 0.91]))
def test_from_a_poor_start_it_equals_brute_force(project, beta):
    engine = Engine(project)
    found = engine.exact(Goal(beta), engine.rule(), Run(), SCENARIOS, None, None)
    ends = engine.sample(found.policy, SCENARIOS, 0, Stream.METHOD).finishes.max(axis=0).astype(int)
    assert found.proved
    assert interpolated(ends, beta) == pytest.approx(brute_force(project, beta), abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_stopped_proof_gives_a_bound_below_the_optimum(seed):
    engine, goal = Engine(generate(9, tightness=0.9, budgets=True, seed=seed)), Goal(0.95)
    whole, stopped = (engine.exact(goal, engine.rule(), Run(), 1000, work, None) for work in (None, 3000))
    assert (whole.proved, stopped.proved) == (True, False)
    assert 0 < stopped.bound <= whole.delivery == whole.bound <= stopped.delivery


def test_it_claims_no_proof_where_its_bound_does_not_hold():
    project = Project([Activity(id, [Mode((1, 3, 8))]) for id in "abc"])
    plan = ccbm.solve(project, method="exact", policy="priority")
    assert plan.status == "feasible"
    assert "bound" in plan.notes[0]
