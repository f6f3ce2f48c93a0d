"""People together with allowances, due dates, money and crews, on projects that are worked out by hand."""

from datetime import date
from math import log
from statistics import NormalDist

import pytest

import ccbm
from ccbm import Activity, Duration, Mitigation, Mode, Period, Progress, Project, Resource, Risk

START = "2027-03-01"  # a Monday


def work(id, duration, *people, cost=0, **keys):
    return Activity(id, [Mode(duration, dict.fromkeys(people, 1), cost=cost)], **keys)


def planned(project, **keys):
    return ccbm.solve(project, effort=0.05, threads=1, **keys)


def leaving(last):
    return Resource("Ann", 1, periods=[Period(until=last)])


@pytest.mark.parametrize("allowance", [None, 0.25])
def test_work_that_a_leaver_cannot_finish_meets_no_date_however_late(allowance, tmp_path):
    one_in_fifty = Duration.empirical([5] * 49 + [12])
    project = Project([work("a", one_in_fifty, "Ann", due=900)], [], [leaving(10)])
    plan = planned(project, allowance=allowance)
    plan.save(tmp_path / "plan.json")
    loaded = ccbm.load_plan(tmp_path / "plan.json")
    chances = loaded.simulation.probability(1000), plan.target("a").on_time_probability, plan.due_probability
    assert chances == pytest.approx([0.98] * 3, abs=0.002)
    assert loaded == plan
    assert plan.simulation.quantile(0.99) > plan.simulation.quantile(0.97)


def test_an_allowance_never_brings_work_before_its_person_joins():
    ann = Resource("Ann", 1, periods=[Period("2027-09-01")])
    project = Project([work("a", 5, "Ann"), work("m", 0, due="2027-08-31")], [("a", "m")], [ann], start=START)
    plan = planned(project, allowance=0.25)
    assert plan.simulation.probability("2027-08-31") == plan.target("m").on_time_probability == 0
    assert "leave or last day" in " ".join(str(plan).split())


def test_the_fixed_date_of_other_work_does_not_change_a_targets_chance():
    plan = planned(Project([work("a", 20, due=15), work("b", 2, earliest_start=100)]), allowance=0.25)
    assert plan.target("a").on_time_probability == pytest.approx(NormalDist().cdf(log(15 / 20) / 0.25))


def test_a_due_date_does_not_push_work_past_a_last_day():
    activities = [work("a", 5, "Bob", due=5), work("b", 3, "Bob", "Ann"), work("c", 1, "Bob", due=4)]
    plan = planned(Project(activities, [], [leaving(3), Resource("Bob", 1)]))
    assert (plan.order, plan.delivery) == (("b", "c", "a"), 9)


def test_a_due_date_does_not_give_a_leaver_what_they_cannot_finish():
    activities = [work("a", 4, "Ann or Bob"), work("b", 5, "Bob", due=9), work("m", 0)]
    links = [ccbm.Link("a", "b", "SS"), ("a", "m")]
    plan = planned(
        Project([*activities, work("c", 1, "Bob", due=1)], links, [leaving(3), Resource("Bob", 1)])
    )
    assert (plan.activity("a").resources, plan.delivery) == ({"Bob": 1}, 10)


@pytest.mark.parametrize("steering", [{"due": 1}, {"project": "Small"}])
def test_the_deadline_of_the_cheapest_plan_comes_before_the_targets(steering):
    activities = [work("a", 1, "Ann", cost=5, **steering), work("b", 4, "Ann"), work("c", 10)]
    project = Project(activities, [("b", "c")], {"Ann": 1})
    assert planned(project).delivery == 15
    assert planned(project, objective="cost", deadline=14).delivery == 14


@pytest.mark.parametrize(
    ("crew", "deadline", "units", "delivery"),
    [
        ({"leave": [Period(0, 20, units=1)]}, 5, 5, 5),
        ({"periods": [Period(units=2), Period(20)]}, None, 2, 10),
        ({"periods": [Period(until=7)]}, 50, 4, 5),
    ],
)
def test_crews_keep_their_date_when_the_crew_changes(crew, deadline, units, delivery):
    walls = [Activity(id, [Mode(5, {"Masons": 2})]) for id in "ab"]
    found = ccbm.crews(Project(walls, [], [Resource("Masons", 6, **crew)]), deadline=deadline, threads=1)
    assert (found.capacities, found.delivery, found.deadline_probability) == ({"Masons": units}, delivery, 1)
    assert "only reported" not in str(found)


@pytest.mark.parametrize(
    ("times", "days"),
    [
        ({"workweek": ["mon", "tue"]}, 4),
        ({"workweek": ["sat", "sun"]}, 2),
        ({"leave": [Period("2027-03-02", "2027-03-09")], "periods": [Period(until="2027-06-01")]}, 2),
    ],
)
def test_finished_work_costs_the_days_that_its_person_worked(times, days):
    done = work("a", 2, "Ann", progress=Progress(START, "2027-03-10"))
    ann = Resource("Ann", 1, rate=100, **times)
    assert planned(Project([done, work("b", 1)], [], [ann], start=START)).cost.mean == 100 * days


def test_a_team_can_be_asked_about_more_than_its_budget_pays_for():
    rain = Risk("Rain", 0.3, 4, ["a"], mitigation=Mitigation("Tent", 10, 0))
    people = [Resource("Ann", 1, availability=0.5), Resource("Cost", 105, renewable=False)]
    plan = planned(Project([work("a", 2, "Ann", cost=100)], [], people, risks=[rain]))
    assert [(own.bought, own.gain) for own in ccbm.purchases(plan)] == [(False, 4)]
    over = Project([work("a", 2, "Ann", cost=200)], [], people)
    assert ccbm.solve(over, method="as-is").delivery == 4


@pytest.mark.parametrize("far", ["9999-12-31", 1e11])
def test_a_day_that_never_comes(far, tmp_path):
    stays = Resource("Ann", 1, periods=[Period(until=far)], leave=[Period(far, far)])
    plan = planned(Project([work("a", 2, "Ann")], [], [stays], start=START))
    assert plan.delivery_date == date(2027, 3, 2)
    ccbm.export(plan, tmp_path / "plan.xlsx")
    with pytest.raises(ccbm.InfeasibleError, match="needs Ann after"):
        planned(Project([work("a", 2, "Ann")], [], [Resource("Ann", 1, periods=[Period(far)])], start=START))


def test_leave_from_a_number_to_a_date_is_refused():
    with pytest.raises(ccbm.InputError, match="a date and a number"):
        Project([work("a", 2, "Ann")], [], [Resource("Ann", 1, leave=[Period(9, "2027-03-02")])], start=START)


def test_paused_work_beside_an_overload_is_planned_as_it_stands():
    begun = [work("a", 3, "Bob", progress=Progress(0)), work("b", 2, "Ann", progress=Progress(0))]
    people = [Resource("Ann", 1, leave=[Period(1, 4)]), Resource("Bob", 1)]
    project = Project([*begun, work("c", 1, "Ann"), work("d", 1, "Bob")], [("b", "c")], people, status_date=1)
    assert ccbm.solve(project, method="as-is").delivery == 6


def dear_and_cheap():
    return [Resource("Ann", 1, rate=500), Resource("Bob", 1, rate=100, leave=[Period(3, 4)])]


def test_a_priority_policy_refuses_a_candidate_whose_leave_it_cannot_follow():
    project = Project([work("a", 5, "Ann or Bob")], [], dear_and_cheap())
    with pytest.raises(ccbm.InputError) as refused:
        planned(project, policy="priority", objective="cost", deadline=20)
    assert refused.value.faults[0].code == "methods.no-priority"


@pytest.mark.parametrize("deadline", [20, 1e30])
def test_a_cheaper_person_takes_on_more_work_after_what_is_due(deadline):
    project = Project([work("a", 5, "Ann or Bob"), work("b", 5, "Bob", due=10)], [], dear_and_cheap())
    plan = planned(project, objective="cost", deadline=deadline)
    assert (plan.order, plan.cost.mean) == (("b", "a"), 1000)


def test_one_more_of_a_crew_is_there_in_each_of_its_periods():
    masons = Resource("Masons", 3, periods=[Period(units=1), Period(20)])
    found = ccbm.trade_offs(
        Project([work(id, 5, "Masons") for id in "ab"], [], [masons]), betas=[], effort=0.05
    )
    assert (found.plan.delivery, found.additions[0].gain) == (10, 5)


def test_trade_offs_leave_out_a_confidence_that_a_leaver_rules_out():
    project = Project([work("a", Duration.empirical([5] * 49 + [12]), "Ann")], [], [leaving(10)])
    found = ccbm.trade_offs(project, betas=[0.5, 0.99], resources=[], effort=0.05)
    assert [(plan.beta, plan.delivery) for plan in found.by_beta] == [(0.5, 5), (0.95, 5)]
    assert "no date at 99%" in str(found)


def test_a_cheaper_mode_is_tried_after_the_work_that_can_go_first():
    quick, cheap = Mode(4, {"Ann": 1}, "quick", cost=900), Mode(4, {"Ann": 1, "Bob": 1}, "cheap")
    people = [Resource("Ann", 1), Resource("Bob", 1, periods=[Period(4)])]
    project = Project(
        [Activity("a", [quick, cheap]), work("b", 4, "Ann"), work("c", 2)], [("a", "c")], people
    )
    assert planned(project, objective="cost", deadline=10).cost.mean == 0


def test_the_person_who_is_assumed_for_running_work_is_named():
    project = Project([work("a", 5, "Ann or Bob", progress=Progress(0))], [], dear_and_cheap(), status_date=1)
    assert "these are taken to be doing it: a (Ann)" in " ".join(planned(project).notes)


def test_a_mitigation_is_not_bought_for_a_deadline_that_the_allowance_keeps_without_it():
    flood = Risk("Flood", 0.1, 4, ["a"], mitigation=Mitigation("Pump", 2000, 0))
    plan = planned(Project([work("a", 12)], risks=[flood]), allowance=0.25, objective="cost", deadline=20)
    kept = 0.9 * NormalDist().cdf(log(20 / 12) / 0.25) + 0.1 * NormalDist().cdf(log(20 / 16) / 0.25)
    assert (plan.mitigations, plan.simulation.probability(20)) == ((), pytest.approx(kept, abs=0.002))


def test_leave_and_part_time_are_no_overruns_of_finished_work(tmp_path):
    ann = Resource("Ann", 1, availability=0.5, leave=[Period(5, 10)])
    times = {"a": (0, 15), "b": (15, 25), "c": (25, 35)}
    done = [work(id, (4, 5, 9), "Ann", progress=Progress(*own)) for id, own in times.items()]
    ccbm.write_project(Project(done, [("a", "b"), ("b", "c")], [ann]), tmp_path / "past.toml")
    assert "every activity took exactly its duration" in " ".join(
        ccbm.calibrate(tmp_path / "past.toml").notes
    )


def test_a_leaver_whose_work_is_finished_does_not_rule_out_a_priority_policy():
    project = Project(
        [work("a", 2, "Ann", progress=Progress(0, 2)), work("b", 3)], [("a", "b")], [leaving(5)]
    )
    assert planned(project, policy="priority").delivery == 5
