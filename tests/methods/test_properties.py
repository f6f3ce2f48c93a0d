"""Any valid project gives, by every method that takes it, a plan that the independent checker accepts."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ccbm
from ccbm.engine import Engine, Stream
from tests import checker
from tests.projects import projects

WAYS = {
    "learner": {"method": "mcc", "polish": False, "learning": ccbm.Learning(episodes=20, runs=100)},
    "train": {"method": "mcc", "learning": ccbm.Learning(max_episodes=20), "effort": 0.2},
    "search": {"method": "search", "effort": 0.3},
    "long search": {"method": "search", "effort": 14},
    "exact": {"method": "exact", "scenarios": 300},
    "rule": {"method": "rule"},
    "as-is": {"method": "as-is"},
    "deterministic": {"method": "search", "deterministic": True, "effort": 0.3},
    "priority": {"method": "search", "policy": "priority", "effort": 0.3},
    "best": {"method": "mcc", "policy": "best", "learning": ccbm.Learning(max_episodes=5), "effort": 0.1},
    "priority learner": {
        "method": "mcc",
        "policy": "priority",
        "polish": False,
        "learning": ccbm.Learning(max_episodes=9),
    },
}


@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=40)
@given(project=projects(), beta=st.sampled_from([0.3, 0.8, 0.95]))
def test_every_plan_is_feasible_and_its_date_true(way, project, beta):
    assert checker.faults(ccbm.solve(project, beta, threads=1, **WAYS[way])) == []


@settings(max_examples=8)
@given(project=projects(most=4))
def test_milp_plans_are_feasible_and_their_dates_true(project):
    pytest.importorskip("mip")
    assert checker.faults(ccbm.solve(project, 0.8, "milp", scenarios=10, time_limit=20)) == []


@pytest.mark.parametrize("way", [way for way in WAYS if "priority" not in way and way != "as-is"])
@settings(max_examples=15)
@given(project=projects(calendars=True))
def test_plans_on_several_calendars_never_overload_a_resource(way, project):
    plan = ccbm.solve(project, threads=1, **WAYS[way])
    assert checker.resource_faults(plan) == []
    engine = Engine(project)
    sample = engine.sample(engine.policy_of(plan), 20, 0, Stream.OTHER)
    for starts, finishes in zip(sample.starts.T, sample.finishes.T, strict=True):
        times = [dict(zip(project.index, row, strict=True)) for row in (starts, finishes)]
        assert checker.overloads(plan, *times) == set()


@settings(max_examples=40)
@given(project=projects(), policy=st.sampled_from(["flow", "priority"]))
def test_each_scenario_runs_as_the_plain_reference_runs_it(project, policy):
    plan, engine = ccbm.solve(project, method="rule", policy=policy), Engine(project)
    sample = engine.sample(engine.policy_of(plan), 12, 0, Stream.OTHER)
    for durations, starts in zip(sample.durations.T, sample.starts.T, strict=True):
        expected = checker.run(plan, dict(zip(project.index, map(int, durations), strict=True)))[0]
        assert dict(zip(project.index, starts, strict=True)) == expected


@settings(max_examples=40)
@given(project=projects(), beta=st.sampled_from([0.5, 0.9]))
def test_the_lower_bound_is_below_what_other_plans_reach(project, beta):
    """The bound that comes with a poor plan must hold for good ones too, under either policy."""
    bound = ccbm.solve(project, beta, "rule").lower_bound
    for policy in ("flow", "priority"):
        assert bound <= ccbm.solve(project, beta, policy=policy, effort=0.3).delivery


@settings(max_examples=40)
@given(project=projects(types=("FS", "SS")))
def test_beta_1_is_the_run_on_the_longest_durations(project):
    plan = ccbm.solve(project, 1, effort=0.3)
    longest = {id: max(checker.masses(checker.mode_of(plan, id).duration)) for id in plan.order}
    assert plan.delivery == max(checker.run(plan, longest)[1].values()) >= plan.simulation.ends[-1]
