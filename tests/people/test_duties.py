"""Rotas and other duties, which slow their people's other work and block nothing."""

from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import pytest

import ccbm
from ccbm import Activity, Link, Mode, Period, Progress, Project, Resource
from ccbm.report.charts.baseline import bars_of, usages_of
from tests.people.test_effort import ahead, dev, effort, planned, task

ANN = {"Ann": 1}


def spans(plan):
    return [(row.start, row.finish) for row in plan.activities]


def rota(days=5, share=0.5, **more):
    return task("Rota", days, {"Ann": share}, **more)


def test_work_speeds_up_when_a_rota_ends():
    assert spans(planned([rota(), task("A", 40, ANN)], ANN)) == [(0, 5), (0, 42.5)]


def test_a_rota_is_not_moved_for_a_due_date():
    assert spans(planned([rota(30), task("A", 10, ANN, due=10)], ANN)) == [(0, 30), (0, 20)]


def test_a_later_rota_slows_only_the_work_on_its_dates():
    work = [rota(4, earliest_start=8), task("A", 6, ANN), task("B", 6, ANN)]
    assert spans(planned(work, ANN, [Link("A", "B")])) == [(8, 12), (0, 6), (6, 14)]


def test_a_rota_may_be_tied_to_the_opening_and_closing_milestones():
    work = [rota(), task("A", 40, ANN), task("Go", 0, {}, earliest_start=2), task("End", 0, {})]
    links = [Link("Go", "Rota"), Link("Go", "A"), Link("Rota", "End"), Link("A", "End")]
    assert spans(planned(work, ANN, links))[:2] == [(2, 7), (2, 44.5)]


def test_a_rota_keeps_its_dates_for_a_part_timer_and_takes_its_share_of_a_full_day():
    ann = dev("Ann", availability=0.5, rate=100, leave=[Period(30, 35)])
    plan = planned([rota(40, 0.25), task("A", 5, ANN)], [ann])
    assert spans(plan) == [(0, 40), (0, 20)]
    assert plan.cost.mean == pytest.approx(40 * 25 + 5 * 100)


def test_a_rota_waits_for_someone_who_has_not_joined():
    plan = planned([rota(), task("A", 1, ANN)], [dev("Ann", periods=[Period(10)])])
    assert plan.activity("Rota").start >= 10


def test_an_uncertain_rota_slows_work_for_as_long_as_it_can_last():
    assert planned([rota((4, 5, 8)), task("A", 40, ANN)], ANN).delivery == 44


def test_shares_that_fill_a_day_are_work_that_the_search_puts_in_order():
    work = [task("B", 10, {"Ann": 0.5}), task("C", 10, {"Ann": 0.5}), task("A", 5, ANN, due=5)]
    assert spans(planned(work, ANN)) == [(5, 15), (5, 15), (0, 5)]


def test_a_share_of_effort_or_one_that_others_wait_for_may_be_put_later():
    urgent, after = task("A", 10, ANN, due=10), task("B", 1, {})
    assert planned([urgent, effort("E", 2, {"Ann": 0.5})], ANN).activity("A").finish == 10
    assert planned([urgent, rota(), after], ANN, [Link("Rota", "B")]).activity("A").finish == 10


@pytest.mark.parametrize("demand", ["Ann", "Dev"])
def test_a_duty_that_follows_work_starts_when_that_ends(demand):
    work = [task("Launch", 3, {}), task("Care", 10, {demand: 0.5}), task("A", 10, ANN, due=10)]
    assert planned(work, [dev("Ann")], [Link("Launch", "Care")]).activity("Care").start == 3


def test_a_duty_that_leaves_a_choice_slows_only_the_one_who_gets_it(tmp_path):
    work = [task("Rota", 5, {"Dev": 0.5}), task("A", 40, ANN), task("B", 41, {"Bob": 1})]
    project = Project(work, resources=[dev("Bob", rate=100), dev("Ann", rate=10)])
    ccbm.train(project).save(tmp_path / "plan.json")
    plan = ccbm.load_plan(tmp_path / "plan.json")
    assert (plan.delivery, plan.activity("Rota").resources, plan.cost.mean) == (42.5, {"Ann": 0.5}, 4525)
    begun = replace(project, activities=[replace(a, progress=Progress(0)) for a in work], status_date=2)
    later = ahead(plan, begun)
    assert (later.delivery, later.activity("Rota").resources, later.cost.mean) == (42.5, {"Ann": 0.5}, 4525)
    leaving = replace(project, resources=[dev("Bob"), dev("Ann", periods=[Period(until=1)])])
    assert ahead(plan, replace(leaving, activities=work[::2])).activity("Rota").resources == {"Bob": 0.5}


@pytest.mark.parametrize(("launch", "lag"), [({}, 0), ({"Bob": 1}, 2)])
def test_a_duty_after_work_of_certain_length_has_dates(launch, lag):
    work = [task("Launch", 3, launch), rota(), task("A", 40, ANN)]
    plan = planned(work, {"Ann": 1, "Bob": 1}, [Link("Launch", "Rota", "FS", lag)])
    assert spans(plan)[1:] == [(3 + lag, 8 + lag), (0, 42.5)]


def test_a_duty_after_uncertain_work_errs_late():
    work = [task("Launch", (2, 3, 30), {}), rota(10), task("A", 10, ANN)]
    assert planned(work, ANN, [Link("Launch", "Rota"), Link("Launch", "A")]).baseline_duration >= 18


def test_the_linked_turns_of_a_rota_keep_their_dates():
    turns = [task(f"On-call {n}", 5, {name: 0.5}) for n, name in enumerate(["Ann", "Bob", "Ann", "Bob"])]
    links = [Link(one.id, other.id) for one, other in pairwise(turns)]
    plan = planned([*turns, task("A", 40, ANN, due=40)], {"Ann": 1, "Bob": 1}, links)
    assert spans(plan) == [(0, 5), (5, 10), (10, 15), (15, 20), (0, 45)]
    overdue = ccbm.track(plan, [("On-call 0", 0), ("A", 0)], as_of=6).forecast
    assert len(overdue.project.duties.dated) == 4 and overdue.delivery >= 45.5


def test_linked_part_time_work_waits_for_leave():
    work = [task("Design", 5, {"Ann": 0.5}), task("Build", 5, {"Ann": 0.5}), task("A", 1, ANN)]
    plan = planned(work, [dev("Ann", leave=[Period(2, 4)])], [Link("Design", "Build")])
    assert plan.activity("Design").finish >= 7


def test_tracking_knows_what_a_rota_has_taken_and_when_it_ends():
    plan = ccbm.train(Project([rota(20), task("A", 20, ANN)], resources=[dev("Ann", rate=100)]))
    for rows, as_of, end in (
        ([("Rota", 0), ("A", 0)], 10, 30),
        ([("Rota", 0, 10), ("A", 0)], 12, 25),
        ([("Rota", 0, None, 30), ("A", 0)], 10, 40),
    ):
        status = ccbm.track(plan, rows, as_of=as_of, replan=True)
        assert status.forecast.activity("A").finish == end
        assert status.people[0].now == (("A",) if end == 25 else ("A", "Rota"))
    assert (plan.cost.mean, ccbm.track(plan, [("Rota", 0), ("A", 0)], as_of=10).forecast.cost.mean) == (
        3000,
        3000,
    )


def test_running_work_speeds_up_after_a_new_rota():
    begun = Project([task("A", 21, ANN, progress=Progress(0))], resources=ANN, status_date=5)
    assert ahead(ccbm.train(begun), replace(begun, activities=[*begun.activities, rota(4)])).delivery == 23


@pytest.mark.parametrize("method", ["search", "rule", "as-is"])
def test_nothing_shows_an_overload_and_the_export_has_the_stated_work(method, tmp_path):
    project = Project([rota(), task("A", 40, ANN)], resources=ANN, start="2027-03-01")
    plan = ccbm.solve(project, 0.95, method)
    plan.save(tmp_path / "plan.json")
    assert (ccbm.load_plan(tmp_path / "plan.json").delivery, plan.overloaded) == (42.5, ())
    assert [usage.peak for usage in usages_of(plan, bars_of(plan))] == [1]
    ccbm.export(plan, tmp_path / "plan.xml")
    assignments = ElementTree.parse(tmp_path / "plan.xml").findall(".//{*}Assignment")
    assert [assignment.find("{*}Work").text for assignment in assignments] == ["PT20H0M0S", "PT320H0M0S"]


def test_each_of_a_growing_team_gives_the_stated_share():
    plan = planned([effort("A", 12, {"Dev": 0.5}, 3)], [dev(name) for name in ("Ann", "Bob", "Cy", "Dee")])
    assert (plan.delivery, list(plan.activity("A").resources.values())) == (8, [0.5, 0.5, 0.5])
    assert planned([effort("A", 12, {"Crew": 0.5}, 4)], {"Crew": 9}).delivery == 6


def test_effort_starts_at_once_while_one_of_its_people_is_away():
    people = [dev("Ann"), dev("Bob", leave=[Period(0, 4)])]
    assert spans(planned([effort("A", 10, {"Ann": 1, "Bob": 1})], people)) == [(0, 7)]


def test_days_on_hold_cost_nothing():
    held = Activity("A", [Mode(10, ANN)], progress=Progress(0, remaining=ccbm.Duration.fixed(6), paused=True))
    assert planned([held], [Resource("Ann", 1, rate=100)], status_date=20).cost.mean == pytest.approx(1000)


def test_people_keep_their_work_and_its_pace_once_a_share_is_over():
    work = [task("Share", 5, {"Bob": 0.2}), task("A", 8, {"Dev": 1}), task("B", 1, {})]
    project = Project(work, [Link("Share", "B")], [dev("Ann"), dev("Bob")])
    plan = ccbm.evaluate(project, resources={"A": {"Bob": 0.8}})
    later = ccbm.track(plan, [("Share", 0, 5), ("A", 0)], as_of=6).forecast.activity("A")
    assert (plan.activity("A").finish, later.finish, later.resources) == (10, 10, {"Bob": 0.8})
    paid = ccbm.evaluate(replace(project, resources=[dev("Bob", rate=100)]), resources={"A": {"Bob": 0.8}})
    sooner = ccbm.track(paid, [("Share", 0, 5), ("A", 0, 9)], as_of=9).forecast
    assert (paid.cost.mean, sooner.cost.mean) == pytest.approx((900, 900))


def test_a_priority_plan_from_before_rotas_had_dates_still_runs():
    plan = planned([rota(), task("A", 40, ANN)], ANN)
    assert ccbm.simulate(replace(plan, policy="priority", handoffs=()), 100).quantile(0.5) == 42.5


@pytest.mark.parametrize(("name", "longest"), [("Support rota", 40), ("Write the manual", 60)])
def test_only_a_rota_gets_no_assumed_range(name, longest, tmp_path):
    (tmp_path / "t.csv").write_text(f"id,name,duration,resources\nR,{name},40,Ann[20%]\nA,Build,10,Ann\n")
    assert [a.modes[0].duration.pessimistic for a in ccbm.read(tmp_path / "t.csv").activities] == [
        longest,
        15,
    ]
    (tmp_path / "u.csv").write_text(
        f"id,name,duration,resources\nR,{name},40,Ann[20%]\nA,Build,8/10/15,Ann\n"
    )
    assert any("1.5 times" in note for note in ccbm.read(tmp_path / "u.csv").notes) == (longest > 40)


@pytest.mark.parametrize(("days", "is_said"), [(5, False), (50, True)])
def test_a_plan_says_when_its_date_is_only_that_of_a_duty(days, is_said):
    notes = planned([rota(days), task("A", 10, ANN)], ANN).notes
    assert ("methods.duty-ends-last" in [note.code for note in notes]) == is_said


def test_a_rota_does_not_shrink_the_allowance(tmp_path):
    for name, row in (("with.csv", "R,Support,9,Ann[20%]\n"), ("without.csv", "")):
        (tmp_path / name).write_text(f"id,name,duration,resources\nA,Build,10,Ann\n{row}")
    assert (
        ccbm.read(tmp_path / "with.csv").applied_allowance
        == ccbm.read(tmp_path / "without.csv").applied_allowance
    )


def test_a_duty_that_ends_after_the_baseline_but_before_the_date_is_not_said_to_set_it():
    notes = planned([rota(20, 0.2), task("A", (8, 10, 40), ANN)], ANN).notes
    assert "methods.duty-ends-last" not in [note.code for note in notes]


def test_the_usage_chart_shows_who_goes_on_with_effort_while_a_colleague_is_away():
    people = [dev("Ann"), dev("Bob", leave=[Period(2, 5)])]
    plan = planned([effort("A", 11, {"Ann": 1, "Bob": 1})], people)
    profiles = {usage.resource.name: usage.profile for usage in usages_of(plan, bars_of(plan))}
    assert profiles == {"Ann": [(0, 1), (7, 0)], "Bob": [(0, 1), (2, 0), (5, 1), (7, 0)]}
