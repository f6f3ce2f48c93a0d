"""What the durations seen so far say of risks and common causes."""

from statistics import NormalDist

import numpy as np
import pytest

import ccbm
from ccbm import Activity, CommonCause, Mode, Project, Risk, track
from tests.tracking.reference import beyond, by, masses

ESTIMATE = (4, 8, 16)


def planned(ids, links=(), **settings):
    return ccbm.evaluate(Project([Activity(id, [Mode(ESTIMATE)]) for id in ids], links, **settings))


@pytest.mark.parametrize("took", [6, 11, 14, 19])
def test_a_shared_risk_follows_bayes_rule(took):
    """A's duration says whether the risk that also delays B has struck."""
    plan, prior = planned("AB", [("A", "B")], risks=[Risk("Strike", 0.3, 5, ["A", "B"])]), masses(*ESTIMATE)
    struck, spared = 0.3 * prior.get(took - 5, 0), 0.7 * prior.get(took, 0)
    chance = struck / (struck + spared)
    status = track(plan, [("A", 0, took)], took)
    for left in (8, 12, 16):
        expected = chance * by(prior, left - 5) + (1 - chance) * by(prior, left)
        assert status.simulation.probability(took + left) == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("gone", [2, 10, 18])
def test_running_work_is_conditioned_with_its_own_risk(gone):
    """Past its pessimistic duration the risk has struck, and the overdue rule is not needed."""
    prior = masses(*ESTIMATE)
    total = {d: 0.7 * prior.get(d, 0) + 0.3 * prior.get(d - 10, 0) for d in range(27)}
    status = track(planned("A", risks=[Risk("Appeal", 0.3, 10, ["A"])]), [("A", 0)], gone)
    for time in range(gone, 27):
        assert status.simulation.probability(time) == pytest.approx(by(beyond(total, gone), time), abs=0.012)


@pytest.mark.parametrize(("first", "second"), [(14, 13), (5, 6), (8, None)])
def test_a_common_cause_agrees_with_rejection_sampling(first, second):
    """Of a million scenarios, those that match what was seen give the same end."""
    random, count, now = np.random.default_rng(0), 1_000_000, max(first, second or 12)
    scores = 0.6**0.5 * random.normal(size=count) + 0.4**0.5 * random.normal(size=(4, count))
    edges = [NormalDist().inv_cdf(by(masses(*ESTIMATE), d)) for d in range(4, 16)]
    a, b, c, d = 4 + np.searchsorted(edges, scores)
    match = (a == first) & (b > now if second is None else b == second)
    exact = (np.maximum(b, now) + c + d)[match]
    plan = planned(
        "ABCD", [("A", "C"), ("B", "C"), ("C", "D")], common_causes=[CommonCause("Rain", 0.6, [*"ABCD"])]
    )
    status = track(plan, [("A", 0, first), ("B", 0, second)], now)
    assert len(exact) > 2_000
    for time in range(exact.min(), exact.max()):
        assert status.simulation.probability(time) == pytest.approx(np.mean(exact <= time), abs=0.04)


def test_a_replan_does_not_count_the_evidence_twice(tmp_path):
    """Tracking the saved plan on the same progress gives the replan's own figures."""
    modes = [Mode((8, 12, 30), name="slow"), Mode((4, 6, 9), name="fast")]
    activities = [Activity("A", [Mode(ESTIMATE)]), Activity("B", modes)]
    project = Project(
        activities,
        [("A", "B")],
        risks=[Risk("Strike", 0.3, (2, 3, 5), ["A", "B"])],
        common_causes=[CommonCause("Rain", 0.5, ["A", "B"])],
    )
    replan = track(ccbm.evaluate(project), [("A", 0, 14)], 14, replan=True).replan
    replan.plan.save(tmp_path / "new.json")
    assert replan.adopted
    assert track(tmp_path / "new.json", [("A", 0, 14)], 14).simulation == replan.plan.simulation
