"""The analysis against exact enumeration of a small project."""

from dataclasses import replace
from datetime import date, datetime
from itertools import product

import numpy as np
import pytest

import ccbm
from ccbm import Activity, Mode, Progress, Project, Risk
from ccbm.analysis.sensitivity import analyse

ESTIMATES = {"A": (1, 2, 5), "B": (2, 3, 7), "C": (1, 4, 6), "D": (1, 2, 4), "E": (3, 5, 10)}
LINKS = [("A", "B"), ("A", "C"), ("B", "D")]
QUANTILES = (0.1, 0.5, 0.9)
SCENARIOS = 200_000


def project(risks=()):
    """C and D share a crane. E runs beside everything."""
    activities = [Activity(id, [Mode(e, {"Crane": int(id in "CD")})]) for id, e in ESTIMATES.items()]
    return Project(activities, LINKS, {"Crane": 1}, risks=risks)


def rounded_triangle(low, mode, high):
    def cdf(x):
        x = min(max(x, low), high)
        if x <= mode:
            return (x - low) ** 2 / ((high - low) * (mode - low))
        return 1 - (high - x) ** 2 / ((high - low) * (high - mode))

    return [(k, cdf(k + 0.5) - cdf(k - 0.5)) for k in range(low, high + 1)]


def enumerate_runs(extra_on_b=((0, 1),)):
    """Every outcome with C before D: its weight, and each activity's duration, start and finish."""
    outcomes = np.array(list(product(*(rounded_triangle(*e) for e in ESTIMATES.values()), extra_on_b)))
    weights, duration = outcomes[:, :, 1].prod(axis=1), dict(zip("ABCDEx", outcomes[:, :, 0].T, strict=True))
    duration["B"] = duration["B"] + duration.pop("x")
    return weights, duration, *longest_paths(duration)


def longest_paths(duration):
    start, finish = {}, {}
    for id in "ABCDE":
        before = [finish[i] for i, j in [*LINKS, ("C", "D")] if j == id]
        start[id] = np.max([0 * duration[id], *before], axis=0)
        finish[id] = start[id] + duration[id]
    return start, finish, np.max(list(finish.values()), axis=0)


def interpolated(values, weights, beta):
    day = min(v for v in set(values) if weights[values <= v].sum() >= beta)
    below, upto = weights[values < day].sum(), weights[values <= day].sum()
    return day - 1 + (beta - below) / (upto - below)


@pytest.fixture(scope="module")
def analysis():
    return analyse(ccbm.evaluate(project(), order=list("ABCDE")), SCENARIOS, quantiles=QUANTILES)


def test_criticality_is_the_exact_chance_that_a_delay_delays_the_end(analysis):
    """Ties count for every tied chain, and the handoff from C to D counts as a link."""
    weights, duration, _, _, end = enumerate_runs()
    for id in ESTIMATES:
        delayed = longest_paths({**duration, id: duration[id] + 0.5})[2]
        assert analysis.activity(id).criticality == pytest.approx(weights[delayed > end].sum(), abs=0.005)


def test_percentiles_are_the_exact_ones(analysis):
    """No exact cumulative share lies within sampling error of a quantile, so they must be equal."""
    weights, _, start, finish, _ = enumerate_runs()
    for id, share in product(ESTIMATES, QUANTILES):
        for exact, found in ((start, analysis.activity(id).start), (finish, analysis.activity(id).finish)):
            reached = {v: weights[exact[id] <= v].sum() for v in sorted(set(exact[id]))}
            assert min(abs(p - share) for p in reached.values()) > 0.003
            assert found[share] == next(v for v, p in reached.items() if p >= share)


def test_correlation_is_the_exact_pearson_coefficient(analysis):
    weights, duration, _, _, end = enumerate_runs()
    exact = {}
    for id in ESTIMATES:
        covariance = np.cov(duration[id], end, aweights=weights)
        exact[id] = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
        assert analysis.activity(id).correlation == pytest.approx(exact[id], abs=0.01)
    assert analysis.drivers[0].id == max(exact, key=exact.get)


def test_a_risks_effect_is_the_exact_difference_that_it_makes():
    """A risk of 4 days on B is measured; one that cannot happen costs nothing and comes last."""
    risks = [Risk("Never", 0, 9, ["A"]), Risk("Rework", 0.3, 4, ["B"])]
    found = analyse(ccbm.evaluate(project(risks), order=list("ABCDE"), beta=0.8), SCENARIOS).risks
    (weights, *_, end), (plain_weights, *_, plain) = enumerate_runs(((0, 0.7), (4, 0.3))), enumerate_runs()
    assert [risk.name for risk in found] == ["Rework", "Never"]
    exact = interpolated(end, weights, 0.8) - interpolated(plain, plain_weights, 0.8)
    assert found[0].effect == pytest.approx(exact, abs=0.04)
    assert found[0].mean_effect == pytest.approx(weights @ end - plain_weights @ plain, abs=0.02)
    assert found[1].effect == found[1].mean_effect == 0


@pytest.mark.parametrize("policy", ["flow", "priority"])
def test_the_default_scenarios_are_those_of_the_plans_date(policy):
    plan = ccbm.evaluate(project(), policy=policy, seed=7)
    assert analyse(plan, threads=1).simulation == plan.simulation
    assert analyse(plan, threads=2).activities == analyse(plan, threads=1).activities


def test_work_that_has_happened_keeps_its_actual_times_and_dates():
    """A is done, so it is not critical; B is running, so its start is known. Day 0 is a Monday."""
    done = Activity("A", [Mode((1, 2, 5))], progress=Progress(0, 3))
    running = Activity("B", [Mode(4)], progress=Progress(3))
    begun = Project([done, running], [("A", "B")], status_date=4, start=date(2027, 3, 1))
    a, b = analyse(ccbm.evaluate(begun), 1_000).activities
    assert (a.criticality, a.start[0.9], a.finish[0.1]) == (0, 0, 3)
    assert (b.criticality, b.correlation, b.start[0.9], b.finish[0.5]) == (1, 0, 3, 7)
    assert (b.start_date[0.5], b.finish_date[0.5]) == (datetime(2027, 3, 4, 8), datetime(2027, 3, 9, 17))


def test_a_certain_plan_measures_risks_at_99_percent():
    """The worst case is not sampled, so the effect would else read 0."""
    risky = replace(project(), risks=[Risk("Rework", 0.3, 4, ["A"])])
    analysis = analyse(ccbm.evaluate(risky, beta=1))
    assert analysis.beta == 0.99
    assert analysis.risks[0].effect > 2


@pytest.mark.parametrize("quantiles", [(), (0,), (50,), 0.5, "half", (float("nan"),)])
def test_wrong_quantiles_are_refused_with_the_cure(quantiles):
    with pytest.raises(ccbm.InputError, match=r"such as \(0.1, 0.5, 0.9\)"):
        analyse(ccbm.evaluate(project()), quantiles=quantiles)
