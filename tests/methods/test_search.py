"""The search, `train`'s phases, budgets, and the arguments that all methods share."""

import os
import signal
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ccbm
from ccbm import Activity, Duration, Mode, Project, Resource, Risk
from ccbm.experiment import generate
from tests import checker
from tests.support import radar


@pytest.mark.parametrize("seed", range(4))
def test_the_search_comes_close_to_the_proved_optimum(seed):
    project = generate(10, tightness=0.7, budgets=True, seed=seed)
    searched, proved = ccbm.solve(project), ccbm.solve(project, method="exact")
    assert proved.status == "optimal"
    assert searched.interpolated_delivery <= 1.03 * proved.interpolated_delivery


def test_train_beats_the_learner_and_the_rule_and_records_its_phases():
    project = generate(40, tightness=0.7, seed=1)
    plan = ccbm.train(project, effort=0.2)
    assert plan.delivery < min(
        ccbm.train(project, polish=False).delivery, ccbm.solve(project, method="rule").delivery
    )
    assert [phase.name for phase in plan.history] == ["mcc", "search"]
    assert [phase.name for phase in ccbm.train(radar()).history] == ["mcc", "search", "exact"]
    assert checker.faults(plan) == []


def test_the_search_sees_a_risk_only_at_a_beta_that_it_reaches():
    """With one crew, whichever job goes first passes its delay on to the long tail behind the other."""
    jobs = [Activity("risky", [Mode(2, {"Crew": 1})]), Activity("safe", [Mode(2, {"Crew": 1})])]
    tails = [
        Activity("after risky", [Mode(3)]),
        Activity("after safe", [Mode(2)]),
        Activity("late", [Mode(0)]),
    ]
    project = Project(jobs + tails, [("risky", "after risky"), ("safe", "after safe")], {"Crew": 1})
    project = replace(project, risks=[Risk("Breakdown", 0.1, 20, ["after safe"])])
    assert ccbm.solve(project, 0.8).activity("risky").start == 0
    assert ccbm.solve(project, 0.95).activity("safe").start == 0


def test_the_rule_takes_least_usage_modes_and_greatest_demand_first():
    a = Activity("a", [Mode(2, {"Crew": 2}), Mode(3, {"Crew": 1})])
    b = Activity("b", [Mode(4, {"Crew": 2}), Mode(8, {"Crew": 1})])
    plan = ccbm.solve(Project([a, b], resources={"Crew": 2}), method="rule")
    assert [(row.mode, row.start) for row in plan.activities] == [("2", 4), ("1", 0)]


@settings(max_examples=150)
@given(
    costs=st.lists(
        st.lists(st.tuples(*[st.integers(0, 9)] * 3), min_size=1, max_size=3), min_size=1, max_size=6
    ),
    shares=st.tuples(*[st.floats(2.5, 5.5)] * 3),
)
def test_budgets_are_refused_exactly_when_enumeration_finds_no_modes(costs, shares):
    limits = [round(share * len(costs)) for share in shares]
    activities = [
        Activity(str(j), [Mode(1, dict(zip("XYZ", c, strict=True))) for c in modes])
        for j, modes in enumerate(costs)
    ]
    project = Project(
        activities, resources=[Resource(k, most, False) for k, most in zip("XYZ", limits, strict=True)]
    )
    if any(all(sum(c[b] for c in chosen) <= limits[b] for b in range(3)) for chosen in product(*costs)):
        assert checker.resource_faults(ccbm.solve(project, method="rule")) == []
    else:
        with pytest.raises(ccbm.InfeasibleError, match="infeasible") as refusal:
            ccbm.solve(project, method="rule")
        assert refusal.value.proved


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("phase", ["mcc", "search"])
def test_ctrl_c_gives_the_best_plan_so_far(phase):
    sent = []

    def interrupt(name, _):
        if name == "search" and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    learning = ccbm.Learning(episodes=10**7 if phase == "mcc" else 0)
    plan = ccbm.train(generate(30, seed=2), learning=learning, effort=1e5, on_progress=interrupt)
    assert plan.status == "interrupted"
    assert checker.faults(plan) == []
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"beta": 0}, "beta"),
        ({"beta": 95}, "0.95"),
        ({"beta": float("nan")}, "beta"),
        ({"method": "serach"}, 'did you mean "search"'),
        ({"policy": "eager"}, "priority"),
        ({"threads": 0}, "threads"),
        ({"seed": -1}, "seed"),
        ({"time_limit": 0}, "time limit"),
        ({"effort": -1}, "effort"),
        ({"solver": "cbc"}, "no option"),
        ({"beta": 1, "policy": "priority"}, "priority policy"),
    ],
)
def test_a_wrong_argument_is_named(arguments, words):
    with pytest.raises(ccbm.InputError, match=words):
        ccbm.solve(radar(), **arguments)


def test_beta_1_is_refused_without_a_largest_duration():
    with pytest.raises(ccbm.InputError, match="lognormal"):
        ccbm.train(Project([Activity("a", [Mode(Duration(2, 3, 6, "lognormal"))])]), beta=1)
