"""Each target's date and chance, and the plan that due dates and projects steer."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ccbm
from ccbm import Activity, Calendar, Mode, Progress, Project, limits
from ccbm.experiment.generator import generate
from ccbm.store import plan_from_dict
from tests.projects import running_projects
from tests.targets import exact

START = date(2027, 3, 1)


def demo(due=3, **more):
    """Ann can do C first for the demo, which costs the end 3 days."""
    work = [
        Activity("A", [Mode(10, {"Ann": 1})]),
        Activity("B", [Mode(10)]),
        Activity("C", [Mode(3, {"Ann": 1})]),
    ]
    return Project(
        [*work, Activity("Demo", [Mode(0)], due=due)], [("A", "B"), ("C", "Demo")], {"Ann": 1}, **more
    )


@pytest.mark.parametrize("seed", range(12))
def test_figures_equal_enumeration_and_the_plan_equals_brute_force(seed):
    """Odd seeds are portfolios."""
    project = exact.tiny(seed, portfolio=seed % 2)
    plan = ccbm.train(project, exact.BETA, policy="flow", threads=1)
    ends = exact.finishes_of(plan)
    assert exact.standing(project, ends) == exact.best_standing(project)
    kept = np.ones(ends.shape[1], bool)
    for stated, target in zip(project.targets, plan.targets, strict=True):
        on_time = ends[list(stated.members)].max(axis=0) <= (stated.due or target.delivery)
        kept &= on_time | (stated.due is None)
        assert target.delivery == exact.date_of(ends, stated.members)
        assert target.on_time_probability == pytest.approx(on_time.mean(), abs=0.004)
    assert plan.due_probability == pytest.approx(kept.mean(), abs=0.004)


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"method": "exact"},
        {"policy": "priority"},
        {"deterministic": True},
        {"beta": 1},
        {"time_limit": 0.3},
    ],
    ids=str,
)
def test_a_due_date_steers_and_its_cost_is_said(how):
    """In every way of searching."""
    plan = ccbm.solve(demo(), **how)
    assert (plan.delivery, plan.target("Demo").delivery, plan.due_cost, plan.due_probability) == (23, 3, 3, 1)
    assert plan.target("Demo").chain == ("C", "Demo")
    assert "delays the end by 3 working days" in str(plan)


@pytest.mark.parametrize("how", [{"ignore_due": True}, {"polish": False}], ids=str)
def test_a_plan_that_is_not_steered_says_so_and_warns(how):
    """The warning names the work and the resource that hold the target back."""
    plan = ccbm.train(demo(), **how)
    assert (plan.delivery, plan.due_cost, plan.due_probability) == (20, None, 0)
    assert "only reported" in " ".join(plan.notes)
    assert "A (10 working days)" in plan.target("Demo").warning
    assert "Without waits for Ann, it could be day 3" in plan.target("Demo").warning


def test_milestones_and_a_due_date_that_is_kept_anyway_change_no_decision():
    """The plan is the one that the same seed gives without the due date."""
    project = generate(25, seed=3)
    due = replace(project, activities=[replace(project.activities[0], due=999), *project.activities[1:]])
    plain, steered = (ccbm.solve(p, effort=0.2) for p in (project, due))
    assert (steered.order, {*steered.handoffs}, steered.due_cost) == (plain.order, {*plain.handoffs}, 0)


def test_due_dates_are_kept_on_fresh_scenarios_in_a_larger_project():
    """Three early targets get the dates that a plan for them alone would meet."""
    project = generate(30, seed=5, tightness=0.9)
    free = ccbm.solve(project, effort=0.3)
    chosen = [row.id for row in sorted(free.activities, key=lambda row: -row.total_float)[:3]]

    def due_by(dates):
        return replace(project, activities=[replace(a, due=dates.get(a.id)) for a in project.activities])

    earliest = ccbm.solve(due_by(dict.fromkeys(chosen, 0)), effort=0.3)
    plan = ccbm.solve(due_by({t.id: t.delivery + 1 for t in earliest.targets}), effort=0.3)
    assert all(target.on_time_probability >= 0.95 for target in plan.targets)
    assert plan.delivery <= earliest.delivery


def test_weights_decide_which_project_and_which_due_date_goes_first():
    """Without them, the shorter does."""

    def first(**own):
        jobs = [Activity("long", [Mode(4, {"Ann": 1})], **own), Activity("short", [Mode(2, {"Ann": 1})])]
        jobs[1] = replace(jobs[1], due=own.get("due"), project=own.get("project", "") * 2)
        return ccbm.train(Project(jobs, resources={"Ann": 1})).order[0]

    assert [first(project="P"), first(project="P", weight=3)] == ["short", "long"]
    assert [first(due=0), first(due=0, weight=3)] == ["short", "long"]


def test_a_target_keeps_to_its_own_stated_dates_and_calendar():
    """Friday evening and Monday morning are one step, and a later fixed date is not this target's."""
    week = Activity("work", [Mode(5)])
    friday, monday = date(2027, 3, 5), date(2027, 3, 8)
    marks = [
        Activity("done", [Mode(0)], due=friday),
        Activity("go", [Mode(0)], due=friday, starts_work=True),
        Activity("held", [Mode(0)], due=friday, earliest_start=monday),
        Activity("cure", [Mode(2)], due=date(2027, 3, 7), calendar="Elapsed"),
        Activity("far", [Mode(1)], earliest_start=date(2027, 6, 1)),
    ]
    for calendars in ([], [Calendar.elapsed()]):
        used = [a for a in marks if calendars or not a.calendar]
        plan = ccbm.train(
            Project([week, *used], [("work", a.id) for a in used], start=START, calendars=calendars)
        )
        found = {t.id: (t.delivery_date, t.on_time_probability) for t in plan.targets}
        cure = {"cure": (date(2027, 3, 7), 1)} if calendars else {}
        assert found == {"done": (friday, 1), "go": (monday, 0), "held": (monday, 0), **cure}
        assert plan.due_probability == 0


def test_a_finished_target_is_history_and_steers_nothing():
    """It was late, and the open due dates are still certain."""
    project = demo(due=30)
    late = Activity("Z", [Mode(2)], due=1, progress=Progress(0, 2))
    plan = ccbm.train(replace(project, activities=[*project.activities, late], status_date=2))
    target = plan.target("Z")
    assert (target.finished, target.delivery, target.on_time_probability, target.warning) == (True, 2, 0, "")
    assert plan.due_probability == 1


def test_an_allowance_counts_in_the_chances_and_in_the_steering():
    """Day 14 is safe without it, so only the allowance moves C to the front."""
    assert ccbm.train(demo(due=14)).delivery == 20
    plan = ccbm.train(demo(due=14), allowance=0.25)
    assert (plan.order[0], plan.target("Demo").delivery) == ("C", 5)
    tight = ccbm.train(demo(due=4), allowance=0.25)
    assert tight.due_probability == pytest.approx(tight.allowance.chance(3, 4), abs=1e-3)
    assert tight.target("Demo").on_time_probability == pytest.approx(tight.due_probability, abs=1e-3)


@pytest.mark.parametrize("policy", ["flow", "priority"])
def test_waiting_for_the_recommended_starts_keeps_every_date(policy):
    """And some project does wait."""
    project = ccbm.combine({name: generate(8, seed=n, tightness=0.9) for n, name in enumerate("PQR")})
    plan = ccbm.solve(project, policy=policy, effort=0.3)
    starts = {target.id: target.start for target in plan.targets}
    held = replace(
        project, activities=[replace(a, earliest_start=starts[a.project]) for a in project.activities]
    )
    engine = ccbm.engine.Engine(held)
    later = engine.outcomes(engine.policy_of(plan), 50_000, ccbm.engine.Run(seed=9)).targets
    assert max(starts.values()) > 0
    assert all(ends.probability(t.delivery) > 0.946 for ends, t in zip(later, plan.targets, strict=True))


def test_targets_past_the_limit_are_named(monkeypatch):
    """Due dates come before plain milestones."""
    monkeypatch.setattr(limits, "TARGETS", 2)
    project = Project([Activity(id, [Mode(0)], due=due) for id, due in zip("abc", (None, 9, 4), strict=True)])
    assert [target.id for target in project.targets] == ["b", "c"]
    assert "left out, with any due date: a." in project.assumptions[0]


@pytest.mark.parametrize(
    ("own", "words"),
    [({"weight": 0}, "its weight 0"), ({"due": START}, "no start date"), ({"due": -1}, "its due date -1")],
)
def test_bad_values_are_refused(own, words):
    """With the activity's id."""
    with pytest.raises(ccbm.InputError, match=f'activity "A".*{words}'):
        Project([Activity("A", [Mode(1)], **own)])


@settings(max_examples=25)
@given(running_projects(), st.data())
def test_targets_agree_with_the_scenarios_of_any_running_portfolio(project, data):
    """With any links, calendars, risks and progress. A plan's file and its first forecast say the same."""
    due = st.none() | st.integers(0, 30).map(lambda days: START + timedelta(days))
    own = [
        replace(a, due=data.draw(due), project=data.draw(st.sampled_from("PQ"))) for a in project.activities
    ]
    plan = ccbm.solve(replace(project, activities=own), 0.8, effort=0.1, threads=1)
    engine = ccbm.engine.Engine.of(plan)
    finishes = engine.sample(engine.policy_of(plan), 2_000, 1, ccbm.engine.Stream.OTHER).finishes
    for stated, target in zip(plan.project.targets, plan.targets, strict=True):
        if not target.finished:
            step = target.simulation.histogram.quantile(0.8)
            share = (finishes[list(stated.members)].max(axis=0) <= step).mean()
            assert share == pytest.approx(target.simulation.histogram.share_by(step), abs=0.04)
            assert target.delivery_date <= plan.delivery_date or stated.marks_start
            assert bool(target.warning) == (
                target.kind != "project" and target.due is not None and target.delivery_date > target.due
            )
    assert plan_from_dict(plan.to_dict()).targets == plan.targets
