"""A plan against the traditional schedule and the schedule as it stands."""

import pytest

import ccbm
from ccbm import Activity, Mode, Project, Resource
from ccbm.analysis.comparison import compare
from ccbm.experiment.generator import generate

QUICK, STEADY = Mode((2, 3, 12), {"Cost": 5}, "quick"), Mode((4, 5, 6), {"Cost": 1}, "steady")


def build(budget=5):
    return Project([Activity("build", [QUICK, STEADY])], resources=[Resource("Cost", budget, False)])


def test_the_traditional_schedule_takes_the_shortest_mode_and_pays_for_its_spread():
    """For the quick mode, P(<= 9) = 1 - 2.5^2/90 = 0.93 and P(<= 10) = 0.975; the steady one ends by 6."""
    plan = ccbm.evaluate(build(), {"build": "steady"}, seed=3)
    comparison = compare(plan)
    assert (comparison.baseline_duration, comparison.delivery, comparison.gain) == (3, 10, 4)
    interpolated = (9 + (0.95 - 0.9306) / (0.975 - 0.9306)) - (5 + (0.95 - 0.875) / (1 - 0.875))
    assert comparison.interpolated_gain == pytest.approx(interpolated, abs=0.05)
    assert comparison.planned == plan.simulation
    assert comparison.other == ccbm.evaluate(build(), {"build": "quick"}, seed=3).simulation


def test_the_traditional_schedule_keeps_the_budgets_and_as_is_says_when_it_does_not():
    plan = ccbm.evaluate(build(budget=2), {"build": "steady"})
    assert (compare(plan).gain, compare(plan).over_budget) == (0, False)
    assert compare(plan, "as-is").over_budget


def test_as_is_may_be_earlier_and_then_names_what_it_overloads():
    """Two lifts of 2 days share one crane: 4 days in turn, and 2 if the crane is ignored."""
    lifts = Project([Activity(id, [Mode(2, {"Crane": 1})]) for id in "AB"], resources={"Crane": 1})
    comparison = compare(ccbm.evaluate(lifts), "as-is")
    assert (comparison.delivery, comparison.gain, comparison.overloaded) == (2, -2, ("Crane",))
    assert compare(ccbm.solve(lifts, method="as-is")).baseline_duration == 4


@pytest.mark.parametrize("policy", ["flow", "priority"])
def test_the_traditional_baseline_is_never_longer_than_the_plans(policy):
    plan = ccbm.solve(generate(15, seed=4), deterministic=True, policy=policy, threads=1, effort=0.5)
    assert compare(plan, threads=1).baseline_duration <= plan.baseline_duration


def test_an_unknown_comparison_is_refused_with_a_hint():
    with pytest.raises(ccbm.InputError, match='did you mean "as-is"'):
        compare(ccbm.evaluate(build()), "asis")
