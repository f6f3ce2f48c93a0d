"""The choice between the policies, the priority search, and the note that the default gives."""

from dataclasses import replace
from datetime import date

import pytest

import ccbm
from ccbm import Activity, Calendar, Link, Mode, Period, Progress, Project, Resource
from ccbm.engine import Engine, Policy, Run
from ccbm.experiment import generate
from tests import checker
from tests.methods.test_waits import site
from tests.support import finding, radar

QUICK = {"effort": 0.3, "threads": 1}


def crowded():
    """Two crews and many jobs of uncertain length: whoever is free first should take the next."""
    return Project([Activity(f"j{n}", [Mode((1, 3, 14), {"Crew": 1})]) for n in range(24)], [], {"Crew": 2})


def by_latest_start(project, plan):
    engine = Engine(project)
    free, modes = engine.limited_by([]), engine.policy_of(plan).modes
    unlevelled = free.schedule(modes, free.rule().order)
    baseline = free.baseline(unlevelled)
    policy = Policy(
        True, modes, sorted(unlevelled.order, key=lambda j: baseline.starts[j] + baseline.total_floats[j])
    )
    return engine.simulate(policy, plan.simulation.scenarios, Run(threads=1)).interpolated(plan.beta)


def test_the_default_dispatches_where_that_is_clearly_earlier():
    flow, best = ccbm.train(crowded(), policy="flow", **QUICK), ccbm.train(crowded(), **QUICK)
    assert (flow.policy, flow.notes, best.policy, best.notes) == ("flow", (), "priority", ())
    assert best.interpolated_delivery < 0.98 * flow.interpolated_delivery


def test_the_default_keeps_handoffs_that_are_less_than_1_percent_later():
    """The same crowded jobs follow a long wait, beside which dispatching wins too little."""
    project = crowded()
    links = [("wait", activity.id) for activity in project.activities]
    project = replace(project, activities=[Activity("wait", [Mode(900)]), *project.activities], links=links)
    ranked, best = ccbm.train(project, policy="priority", **QUICK), ccbm.train(project, **QUICK)
    assert best.policy == "flow"
    assert 0.99 * best.delivery < ranked.delivery < best.delivery


@pytest.mark.parametrize("way", [{"method": "rule"}, {"method": "exact"}, {"method": "mcc", "polish": False}])
def test_the_papers_methods_stay_on_flow(way):
    assert ccbm.solve(crowded(), threads=1, time_limit=0.2, **way).policy == "flow"


def test_where_dispatching_is_no_earlier_nothing_is_said_and_best_is_flow():
    assert ccbm.train(site(), **QUICK).notes == ()
    plan = ccbm.train(site(), policy="best", **QUICK)
    assert (plan.policy, plan.status, plan.delivery) == ("flow", "optimal", 12)
    assert "proved best among flow policies" in str(plan)


def test_a_priority_policy_gets_just_the_wait_that_it_needs():
    plan = ccbm.train(site(), policy="priority", **QUICK)
    assert (plan.delivery, [wait.waiter for wait in plan.waits]) == (12, ["Clear"])


@pytest.mark.parametrize("tightness", [0.5, 0.9])
def test_best_is_no_later_than_flow_or_the_latest_start_rule(tightness):
    project = generate(30, modes=1, tightness=tightness, seed=4)
    flow, best = (ccbm.solve(project, policy=policy, **QUICK) for policy in ("flow", "best"))
    assert best.interpolated_delivery <= 1.012 * min(
        flow.interpolated_delivery, by_latest_start(project, best)
    )
    assert checker.faults(best) == []


def test_a_priority_search_with_no_time_still_has_the_latest_start_rule():
    project = generate(150, modes=1, tightness=0.8, seed=1)
    plan = ccbm.solve(project, policy="priority", time_limit=0.001, threads=1)
    assert plan.interpolated_delivery <= 1.003 * by_latest_start(project, plan)


def test_the_seed_alone_decides_the_best_plan():
    project = generate(25, tightness=0.9, seed=2)
    one, two = (ccbm.solve(project, policy="best", effort=0.3, threads=threads) for threads in (1, 2))
    assert (one.order, one.waits, one.handoffs) == (two.order, two.waits, two.handoffs)


@pytest.mark.parametrize("way", [{"method": "rule"}, {"method": "mcc", "polish": False}])
def test_a_method_that_does_not_search_is_run_for_each_policy(way):
    more = {"learning": ccbm.Learning(max_episodes=5)} if "polish" in way else {}
    assert ccbm.solve(crowded(), policy="best", threads=1, **way, **more).policy == "priority"
    assert ccbm.evaluate(crowded(), policy="best", threads=1).policy == "priority"


def with_two_calendars():
    project, seven = site(), Calendar.weekly(["mon", "tue", "wed", "thu", "fri", "sat", "sun"], name="Seven")
    activities = [replace(project.activities[0], calendar="Seven"), *project.activities[1:]]
    return replace(project, activities=activities, start=date(2027, 3, 1), calendars=[seven])


@pytest.mark.parametrize(
    ("project", "arguments", "words"),
    [
        (with_two_calendars, {}, "calendars"),
        (radar, {"beta": 1}, "worst-case"),
        (radar, {"deterministic": True}, "deterministic"),
        (radar, {"method": "exact"}, "method"),
        (radar, {"method": "as-is"}, "method"),
    ],
)
def test_where_priority_cannot_serve_best_gives_flow_and_says_why(project, arguments, words):
    plan = ccbm.solve(project(), policy="best", threads=1, **arguments)
    assert plan.policy == "flow"
    assert finding(plan.notes, "methods.only-flow").arguments["reason"].code == f"methods.why-{words}"


def with_people(**bob):
    """Whoever is chosen, the crowded jobs still gain from dispatching."""
    jobs = [*crowded().activities, *(Activity(id, [Mode((20, 30, 40), {"X": 1})]) for id in "AB")]
    team = [Resource("Crew", 2), Resource("Ann", 1, skills=["X"]), Resource("Bob", 1, skills=["X"], **bob)]
    return Project(jobs, [], team, start=date(2027, 3, 1))


def test_best_chooses_people_and_then_dispatches_unless_they_have_leave():
    away = with_people(leave=[Period(date(2027, 3, 8), date(2027, 3, 9))])
    present, absent = (ccbm.solve(own, policy="best", **QUICK) for own in (with_people(), away))
    assert (present.policy, absent.policy) == ("priority", "flow")
    assert {*present.activity("A").resources, *present.activity("B").resources} == {"Ann", "Bob"}
    assert finding(absent.notes, "methods.only-flow")


def test_best_keeps_a_due_date_and_puts_a_small_project_first():
    project = crowded()
    *rest, last = project.activities
    due = ccbm.solve(replace(project, activities=[*rest, replace(last, due=13)]), policy="best", **QUICK)
    assert (due.policy, due.target(last.id).delivery) == ("priority", 11)
    jobs = [*(replace(job, project="large") for job in rest), replace(last, project="small")]
    portfolio = ccbm.solve(replace(project, activities=jobs), policy="best", **QUICK)
    assert (portfolio.policy, portfolio.target("small").delivery) == ("priority", 11)


def test_the_cheapest_plan_for_a_date_that_only_dispatching_keeps():
    project = crowded()
    paint = Activity("paint", [Mode(5, name="rush", cost=900), Mode(20, name="usual", cost=100)])
    project = replace(project, activities=[*project.activities, paint])
    deadline = ccbm.solve(project, policy="flow", **QUICK).delivery - 1
    plan = ccbm.solve(project, policy="best", objective="cost", deadline=deadline, **QUICK)
    assert (plan.policy, plan.activity("paint").mode, plan.cost.mean) == ("priority", "usual", 100)
    assert plan.delivery <= deadline


def test_trade_offs_give_each_confidence_a_policy_that_can_promise_it():
    found = ccbm.trade_offs(crowded(), betas=[1], resources=[], policy="best", **QUICK)
    assert [(plan.beta, plan.policy) for plan in found.by_beta] == [(0.95, "priority"), (1, "flow")]
    assert found.by_beta[1].delivery == 12 * 14


def test_a_begun_project_gets_no_wait_that_is_over_and_its_plan_opens_again(tmp_path):
    project = generate(20, modes=1, tightness=0.9, seed=5)
    first, second = ccbm.solve(project, method="rule", threads=1).order[:2]
    progress = {first: Progress(0, 1), second: Progress(1)}
    project = replace(
        project,
        activities=[replace(a, progress=progress.get(a.id)) for a in project.activities],
        status_date=2,
    )
    plan = ccbm.solve(project, policy="priority", **QUICK)
    plan.save(path := tmp_path / "plan.json")
    assert ccbm.load_plan(path).waits == plan.waits
    assert not {wait.waiter for wait in plan.waits} & progress.keys()


@pytest.mark.parametrize("change", ["SS", "FF", "status", "release"])
def test_what_changes_no_schedule_does_not_cost_the_search_its_quality(change):
    """A short deterministic search depends most on packing, which once served plain links only."""

    def changed(project):
        link, (first, *rest) = project.links[0], project.activities
        if change in ("SS", "FF"):
            return replace(project, links=[*project.links, Link(link.predecessor, link.successor, change)])
        if change == "status":
            return replace(project, status_date=3)
        return replace(project, activities=[replace(first, earliest_finish=1), *rest])

    projects = [generate(60, tightness=0.8, seed=seed) for seed in range(3)]
    plain, other = (
        sum(ccbm.solve(make(project), deterministic=True, **QUICK).baseline_duration for project in projects)
        for make in (lambda project: project, changed)
    )
    assert other - 3 * 3 * (change == "status") <= 1.02 * plain
