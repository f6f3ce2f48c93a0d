"""Someone falls ill, or leaves, while the project runs."""

from datetime import date

import pytest

import ccbm
from ccbm import Activity, Mode, Period, Project, Resource
from tests import checker

START = date(2027, 3, 1)


def march(day):
    return date(2027, 3, day)


@pytest.fixture(scope="module")
def plan():
    """Ann does A and then C, and Bob does B, which only he can."""
    work = [
        Activity("A", [Mode(5, {"X": 1})]),
        Activity("B", [Mode(8, {"Bob": 1})]),
        Activity("C", [Mode(4, {"X": 1})]),
    ]
    team = [Resource("Ann", 1, skills=["X"]), Resource("Bob", 1, skills=["X"])]
    return ccbm.train(Project(work, [("A", "C")], team, start=START), threads=1)


BEGUN = [("A", march(1)), ("B", march(1))]


def test_the_plans_people_are_kept(plan):
    status = ccbm.track(plan, BEGUN, march(2), threads=1)
    assert [a.resources for a in status.forecast.activities] == [a.resources for a in plan.activities]
    assert (status.delivery, plan.delivery) == (9, 9)


def test_illness_pauses_work_and_a_replan_hands_it_over(plan):
    """Ann has 3 days of A left, and is back on the 22nd. Bob is free after the 10th."""
    status = ccbm.track(plan, BEGUN, march(2), away={"ann": "2027-03-03..2027-03-19"}, replan=True, threads=1)
    assert status.delivery_date == march(30)
    assert [(c.kind, c.cost) for c in status.update.changes] == [("resources", 13)]
    assert status.replan.delivery_date == march(19)
    assert {c.id: c.resources for c in status.replan.changes if c.resources} == {"A": ("Bob",), "C": ("Bob",)}
    assert ccbm.simulate(status.replan.plan, 128).date(0.95) == march(19)


def test_an_absence_holds_for_later_updates(plan):
    first = ccbm.track(plan, BEGUN, march(2), away={"Ann": (march(3), march(5))}, threads=1)
    later = ccbm.track(plan, BEGUN, march(8), history=first.history, threads=1)
    assert first.delivery_date == later.delivery_date == march(16)


def test_a_leavers_work_goes_to_others_who_finish_their_own_first(plan):
    status = ccbm.track(plan, BEGUN, march(2), leaves={"Ann": march(3)}, threads=1)
    assert status.delivery_date == march(19)
    assert "A to Bob, C to Bob" in " ".join(status.warnings)
    assert not checker.choice_faults(status.forecast)
    with pytest.raises(ccbm.InfeasibleError, match="B needs Bob after 2027-03-03"):
        ccbm.track(plan, BEGUN, march(2), leaves={"Bob": march(3)}, threads=1)


def test_all_the_work_that_only_a_leaver_can_do_is_named_at_once(tmp_path):
    work = [
        Activity(id, [Mode(3, {who: 1})]) for id, who in zip("ABC", ("Ann or Bob", "Ann", "Ann"), strict=True)
    ]
    plan = ccbm.train(Project(work, resources={"Ann": 1, "Bob": 1}))
    with pytest.raises(ccbm.InfeasibleError, match=r"\([BC], [BC] need Ann after.*owner"):
        ccbm.track(plan, as_of=1, leaves={"Ann": 1})
    (file := tmp_path / "owners.csv").write_text("id,status,owner\nB,,Bob\nC,,Bob\n")
    assert ccbm.track(plan, file, as_of=1, leaves={"Ann": 1}).delivery == 10


def test_an_updated_table_brings_leave_and_keeps_the_skills(plan, tmp_path):
    (path := tmp_path / "week1.csv").write_text(
        "id,duration,predecessors,resources,actual start,[Leave] who,[Leave] from,[Leave] until\n"
        "A,5,,X,2027-03-01,Bob,2027-03-04,2027-03-05\nB,8,,Bob,2027-03-01,,,\nC,4,A,X,,,,\n"
    )
    status = ccbm.track(plan, path, march(2), threads=1)
    assert status.delivery_date == march(12)
    assert status.forecast.activity("C").resources == {"Ann": 1}


def test_a_crew_that_loses_a_member_is_not_put_in_one_queue():
    work = [Activity(id, [Mode(4, {"Crew": 1})]) for id in "ABCDEF"]
    plan = ccbm.train(Project(work, [], {"Crew": 3}, start=START), threads=1)
    status = ccbm.track(plan, [], 0, away={"Crew": Period(march(1), march(2), 1)}, threads=1)
    assert status.delivery == 10


def test_percent_complete_counts_only_the_time_that_was_worked():
    """Half of 4 days' work is done after 4 days at half time and 2 away, so 4 more days are left."""
    cy = Resource("Cy", 1, availability=0.5, leave=[Period(march(2), march(3))])
    plan = ccbm.train(Project([Activity("A", [Mode(4, {"Cy": 1})])], [], [cy], start=START), threads=1)
    status = ccbm.track(plan, [{"id": "A", "actual_start": march(1), "percent_complete": "50%"}], march(8))
    assert status.delivery == plan.delivery == 10


def test_news_of_someone_unknown_is_refused(plan):
    with pytest.raises(ccbm.InputError, match='did you mean "Ann"'):
        ccbm.track(plan, BEGUN, march(2), away={"Anne": march(3)})


def test_people_are_told_that_their_work_stands_still_while_a_colleague_is_away():
    pair = Project([Activity("A", [Mode(5, {"Ann": 1, "Bob": 1})])], resources={"Ann": 1, "Bob": 1})
    ann, bob = ccbm.track(ccbm.train(pair), [("A", 0)], as_of=2, away={"Bob": Period(2, 6)}).people
    assert (ann.stalled_by, bob.stalled_by, bob.back) == (("Bob",), (), 6)
