"""Distributions, risk events and common causes, against scipy and exact values."""

import numpy as np
import pytest
from scipy import stats

import ccbm
from ccbm import Activity, CommonCause, Duration, Mode, Project, Risk
from ccbm.engine import Engine, Stream
from tests import checker

Z90 = stats.norm.ppf(0.9)
NOISE = 0.002  # four standard errors of a share of a million scenarios


def run(activities, links=(), **options):
    return ccbm.simulate(ccbm.evaluate(Project(activities, links, **options)))


def alone(duration, **options):
    return run([Activity("a", [Mode(duration)])], **options)


@pytest.mark.parametrize(
    ("duration", "reference"),
    [
        (Duration(10, 20, 50), stats.triang(0.25, 10, 40)),
        (Duration(10, 10, 50), stats.triang(0, 10, 40)),
        (Duration(10, 50, 50), stats.triang(1, 10, 40)),
        (Duration(10, 20, 50, "uniform"), stats.uniform(10, 40)),
        (Duration(10, 20, 50, "pert"), stats.beta(2, 4, 10, 40)),
        (Duration(10, 10, 50, "pert"), stats.beta(1, 5, 10, 40)),
        (Duration(10, 20, 40, "lognormal"), stats.lognorm(np.log(2) / Z90, scale=20)),
        (Duration(1, 10, 23, "exponential"), stats.expon(scale=10)),
        (Duration(5, 10, 20, "b1"), stats.beta(14 / 3, 28 / 3, 5, 15)),
        (Duration(5, 10, 20, "b2"), stats.beta(1 / 6, 1 / 3, 5, 15)),
    ],
)
def test_a_rounded_distribution_equals_scipys(duration, reference):
    simulation = alone(duration)
    for day in range(120):
        assert simulation.probability(day) == pytest.approx(reference.cdf(day + 0.5), abs=NOISE)
    assert simulation.quantile(0.999) == pytest.approx(reference.ppf(0.999), abs=2)


@pytest.mark.parametrize("kind", ["triangular", "pert", "uniform", "lognormal"])
@pytest.mark.parametrize("likely", [20, 26, 40])
def test_estimates_given_as_percentiles_are_the_p10_and_p90(kind, likely):
    simulation = alone(Duration(20, likely, 40, kind, percentiles=True), time_step=0.01)
    assert (simulation.probability(20), simulation.probability(40)) == pytest.approx((0.1, 0.9), abs=NOISE)


def test_fixed_and_empirical_durations_take_only_their_values():
    assert alone(7).ends == (7,)
    simulation = alone(Duration.empirical([3, 9, 3, 4.5]))
    assert simulation.ends == (3, 4.5, 9)
    assert np.array(simulation.counts) / 1e6 == pytest.approx([0.5, 0.25, 0.25], abs=NOISE)


def test_the_largest_value_of_an_estimate_that_ends_on_a_half_rounds_down():
    simulation = alone(Duration(1, 2, 4.5), time_step=1)
    assert simulation.quantile(1) == simulation.ends[-1] == 4


def test_a_risk_event_hits_all_its_activities_with_one_impact():
    activities = [Activity(id, [Mode(5)]) for id in "ab"]
    simulation = run(activities, [("a", "b")], risks=[Risk("r", 0.3, (2, 4, 8), ["a", "b"])])
    expected = {10: 0.7} | {
        10 + 2 * days: 0.3 * mass for days, mass in checker.masses(Duration(2, 4, 8)).items()
    }
    assert dict(zip(simulation.ends, np.array(simulation.counts) / 1e6, strict=True)) == pytest.approx(
        expected, abs=NOISE
    )
    assert simulation.quantile(1) == 26


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
def test_a_common_cause_is_a_gaussian_copula_that_keeps_each_distribution(correlation):
    activities = [Activity(id, [Mode((10, 20, 50))]) for id in "ab"]
    simulation = run(activities, common_causes=[CommonCause("c", correlation, ["a", "b"])])
    normal = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]], allow_singular=True)
    for day in (15, 22, 30, 45):
        z = stats.norm.ppf(stats.triang(0.25, 10, 40).cdf(day + 0.5))
        assert simulation.probability(day) == pytest.approx(normal.cdf([z, z]), abs=NOISE)


def test_the_modes_of_an_activity_share_their_luck_and_activities_do_not():
    activities = [Activity(id, [Mode((100, 200, 400)), Mode((200, 400, 800))]) for id in "ab"]
    correlations = np.corrcoef(Engine(Project(activities)).draw(50_000, 0, Stream.OTHER))
    assert correlations[0, 1] > 0.999
    assert abs(correlations[0, 2]) < 0.02
