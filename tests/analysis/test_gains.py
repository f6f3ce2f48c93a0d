"""What the date would gain if one thing went as planned, against projects in which it does."""

from dataclasses import replace
from itertools import pairwise

import pytest

import ccbm
from ccbm import Activity, CommonCause, Mode, Project, Risk
from ccbm.analysis.gains import costly_waits


def chain(first=(5, 10, 30), **more):
    activities = [
        Activity("A", [Mode(first)]),
        Activity("B", [Mode((10, 20, 35))]),
        Activity("C", [Mode((1, 2, 3))]),
    ]
    return Project(activities, [("A", "B")], **more)


def date_of(project, policy="flow"):
    return ccbm.evaluate(project, policy=policy).interpolated_delivery


@pytest.mark.parametrize("policy", ["flow", "priority"])
def test_an_activity_gains_what_fixing_its_duration_does(policy):
    """Its risk still strikes, and work that is never critical gains nothing."""
    risks = [Risk("Flood", 0.3, 8, ["A"])]
    gains = {g.name: g.gain for g in ccbm.analyse(ccbm.evaluate(chain(risks=risks), policy=policy)).gains}
    whole = date_of(chain(risks=risks))
    assert gains["A"] == pytest.approx(whole - date_of(chain(10, risks=risks)), abs=0.25)
    assert gains["Flood"] == pytest.approx(whole - date_of(chain()), abs=0.25)
    assert "C" not in gains


def test_a_common_cause_of_many_outweighs_each_of_them():
    """With a correlation of 1 and the cause at its mean, ten uniform durations all take their middle."""
    ids = list("ABCDEFGHIJ")
    activities = [Activity(id, [Mode(ccbm.Duration(10, 20, 30, "uniform"))]) for id in ids]
    project = Project(activities, list(pairwise(ids)), common_causes=[CommonCause("Rain", 1, ids)])
    plan = ccbm.evaluate(project)
    first, second, *_ = ccbm.analyse(plan, 50_000).gains
    assert (first.kind, first.name) == ("cause", "Rain")
    assert first.gain == pytest.approx(plan.interpolated_delivery - 200, abs=1.5) and second.gain < 11


def test_a_wait_gains_what_a_second_unit_does():
    lifts = Project([Activity(id, [Mode((3, 5, 12), {"Crane": 1})]) for id in "AB"], resources={"Crane": 1})
    plan = ccbm.evaluate(lifts)
    (wait,) = costly_waits(plan, [1, 1], 0.95)
    two = date_of(replace(lifts, resources={"Crane": 2}))
    assert (wait.giver, wait.receiver, wait.resources) == ("A", "B", ("Crane",))
    assert wait.gain == pytest.approx(plan.interpolated_delivery - two, abs=0.1)
