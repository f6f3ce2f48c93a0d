"""What the work done so far does to risks and common causes, and what it leaves alone."""

from statistics import NormalDist

import numpy as np
import pytest

import ccbm
from ccbm import Activity, CommonCause, Mitigation, Mode, Period, Progress, Project, Resource, Risk, track
from ccbm.text import coded
from tests.tracking.reference import beyond, by, masses

ESTIMATE = (4, 8, 16)


def planned(ids, links=(), **settings):
    return ccbm.evaluate(Project([Activity(id, [Mode(ESTIMATE)]) for id in ids], links, **settings))


@pytest.mark.parametrize("took", [6, 19])
def test_a_stated_probability_stands(took):
    """However long A took, B still runs the risk at 30%. A long A only suggests that it has happened."""
    plan, prior = planned("AB", [("A", "B")], risks=[Risk("Strike", 0.3, 5, ["A", "B"])]), masses(*ESTIMATE)
    status = track(plan, [("A", 0, took)], took)
    for left in (8, 12, 16):
        expected = 0.3 * by(prior, left - 5) + 0.7 * by(prior, left)
        assert status.simulation.probability(took + left) == pytest.approx(expected, abs=0.005)
    assert bool(coded(status.warnings, "risk.may-have-happened")) == (took > 16)


@pytest.mark.parametrize("gone", [2, 10])
def test_a_risk_applies_to_what_is_left_of_running_work(gone):
    left = beyond(masses(*ESTIMATE), gone)
    status = track(planned("A", risks=[Risk("Appeal", 0.3, 10, ["A"])]), [("A", 0)], gone)
    for time in range(gone, 27):
        expected = 0.7 * by(left, time) + 0.3 * by(left, time - 10)
        assert status.simulation.probability(time) == pytest.approx(expected, abs=0.005)


def test_a_mitigation_still_protects_the_work_that_remains():
    activities = [Activity("A", [Mode(5)], progress=Progress(0)), Activity("B", [Mode(5)])]
    risk = Risk("Shortage", 0.5, 20, ["A", "B"], mitigation=Mitigation("Stockpile", 100, probability=0))
    assert ccbm.train(Project(activities, [("A", "B")], risks=[risk], status_date=2)).delivery == 10


def after(progress, now, correlation):
    """The plan of B and C in a row, which share a cause with A."""
    activities = [Activity(id, [Mode(ESTIMATE)], progress=progress if id == "A" else None) for id in "ABC"]
    causes = [CommonCause("Crew", correlation, [*"ABC"])] if correlation else []
    return ccbm.evaluate(Project(activities, [("A", "B"), ("B", "C")], common_causes=causes, status_date=now))


@pytest.mark.parametrize("took", [5, 9, 14])
def test_finished_work_moves_the_centre_of_a_cause_and_nothing_else(took):
    """The mean is that of the scenarios that match what was seen. The baseline and the spread stay."""
    random, count = np.random.default_rng(0), 400_000
    scores = 0.6**0.5 * random.normal(size=count) + 0.4**0.5 * random.normal(size=(3, count))
    edges = [NormalDist().inv_cdf(by(masses(*ESTIMATE), d)) for d in range(4, 16)]
    a, b, c = 4 + np.searchsorted(edges, scores)
    shared, alone = (after(Progress(0, took), took, correlation) for correlation in (0.6, 0))
    assert shared.simulation.mean == pytest.approx((a + b + c)[a == took].mean(), abs=0.4)
    assert shared.baseline_duration == alone.baseline_duration == took + 16
    widths = [
        plan.simulation.interpolated(0.95) - plan.simulation.interpolated(0.5) for plan in (shared, alone)
    ]
    assert widths[0] > widths[1]


def test_running_work_does_not_move_a_cause():
    shared, alone = (after(Progress(0), 15, correlation) for correlation in (0.6, 0))
    assert shared.baseline_duration == alone.baseline_duration
    assert shared.simulation.mean == pytest.approx(alone.simulation.mean, abs=0.05)


def test_finished_work_with_a_cause_holds_nobody():
    """A had more of the crew than there ever was at once in one of its capacity bands."""
    crew = Resource("Crew", 3, periods=[Period(units=2), Period(10)])
    done = Activity("A", [Mode((3, 3, 6), {"Crew": 3})], progress=Progress(0, 3))
    activities, causes = [done, Activity("B", [Mode(8, {"Crew": 1})])], [CommonCause("Rain", 0.4, [*"AB"])]
    assert (
        ccbm.evaluate(Project(activities, resources=[crew], common_causes=causes, status_date=5)).delivery
        == 13
    )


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
