"""Planning and tracking give the same answer, and that answer is compared with the promise as a moment."""

import pickle
from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ccbm
from ccbm import Activity, Calendar, CommonCause, Mode, Progress, Project, track
from tests.projects import running_projects
from tests.tracking.reference import by, masses

MONDAY = date(2027, 3, 1)
SHUTDOWN = [date(2027, 12, 20) + timedelta(days) for days in range(12)]


def figures(answer):
    return answer.simulation, answer.delivery, answer.delivery_date, round(answer.on_time_probability, 9)


@given(running_projects(), st.sampled_from(["rule", "search", "as-is", "priority"]))
def test_tracking_a_plan_on_its_own_day_gives_its_own_figures(tmp_path_factory, project, method):
    """So does tracking it with the very file that it was made from, which has changed nothing."""
    if method == "priority":
        plan = ccbm.solve(project, 0.9, "rule", policy="priority" if project.timeline.is_plain else "flow")
    else:
        plan = ccbm.solve(project, 0.9, method, **{"effort": 0.02} if method == "search" else {})
    ccbm.write_project(project, file := tmp_path_factory.mktemp("same") / "project.toml")
    for status in (track(plan), track(plan, file)):
        assert figures(status) == figures(plan)
        assert (status.zone, status.changes, status.update.slip) == ("green", (), 0)
        assert status.forecast.activities == plan.activities
        assert all(buffer.used == 0 for buffer in status.feeding_buffers)


@settings(max_examples=40)
@given(running_projects(), st.integers(1, 9))
def test_planning_again_from_a_tracked_plan_counts_nothing_twice(tmp_path_factory, project, days):
    """The saved plan has the planner's own estimates, and is dated as if it had never been tracked."""
    today = project.status_date + timedelta(days)
    rows = [(a.id, a.progress.start, today) for a in project.activities if a.progress and not a.is_finished][
        :1
    ]
    replan = track(ccbm.solve(project, method="rule"), rows, today, replan=True, effort=0.02).replan
    replan.plan.save(file := tmp_path_factory.mktemp("again") / "plan.json")
    again = ccbm.read(file)
    assert (again.risks, again.common_causes) == (project.risks, project.common_causes)
    assert [a.modes for a in again.activities] == [a.modes for a in project.activities]
    assert track(file).simulation == track(file, rows, today).simulation == replan.plan.simulation
    assert track(file).on_time_probability == replan.on_time_probability
    assert (
        ccbm.solve(again, method="as-is").simulation
        == track(ccbm.solve(project, method="as-is"), rows, today).simulation
    )


def test_planning_follows_the_rule_for_overdue_work():
    """After 60 days on an estimate of at most 40, what is left is triangular(1, 6, 30)."""
    plan = ccbm.train(Project([Activity("A", [Mode((10, 20, 40))], progress=Progress(0))], status_date=60))
    assert plan.simulation.probability(70) == pytest.approx(by(masses(1, 6, 30), 10), abs=0.004)
    assert "outrun its estimate" in plan.notes[0]


def test_planning_learns_from_finished_work():
    """A slow first half makes the second half later only if the two share a cause. Its whole range moves."""
    first = Activity("A", [Mode((6, 10, 20))], progress=Progress(0, 18))
    project = Project([first, Activity("B", [Mode((6, 10, 20))])], [("A", "B")], status_date=18)
    alone, shared = (
        ccbm.train(replace(project, common_causes=c), 0.5)
        for c in ([], [CommonCause("Crew", 0.6, ["A", "B"])])
    )
    assert (alone.delivery, shared.delivery) == (30, 33)
    assert (alone.simulation.quantile(1), shared.simulation.quantile(1)) == (38, 42)


def supplier():
    work = Activity("A", [Mode((8, 10, 18))], calendar="Supplier")
    own = Calendar.weekly(holidays=SHUTDOWN)
    return Project([work], start=date(2027, 12, 1), calendar=own, calendars=[Calendar("Supplier")])


def test_the_chance_of_a_date_in_a_shutdown_is_that_of_the_date():
    """The supplier's 14th day is 20 December, in the shutdown. The step is half a day."""
    plan = ccbm.train(supplier(), 0.8)
    assert plan.delivery_date == date(2027, 12, 20)
    assert plan.on_time_probability == pytest.approx(by(masses(16, 20, 36), 28), abs=0.005)


def test_work_that_ends_late_in_a_shutdown_is_late():
    """Updates on two days of the shutdown are two updates, too."""
    plan = ccbm.train(supplier(), 0.8)
    first = track(plan, [("A", "2027-12-01")], "2027-12-22")
    status = track(plan, [("A", "2027-12-01", "2027-12-31")], "2027-12-31", history=first.history)
    assert (status.zone, status.on_time_probability, len(status.history.updates)) == ("red", 0, 2)
    assert status.buffer_used > 1
    assert "11 calendar days after the promise" in str(status)


@pytest.mark.parametrize(("finish", "today", "chance"), [(5, 7, 1), (7, 7, 0), (None, 7, 0)])
def test_work_that_runs_into_the_weekend_is_late(finish, today, chance):
    """Friday evening and Sunday are one step."""
    plan = ccbm.train(Project([Activity("A", [Mode(5)])], start=MONDAY))
    status = track(plan, [("A", MONDAY, finish and date(2027, 3, finish))], date(2027, 3, today))
    assert (plan.delivery_date.day, status.on_time_probability) == (5, chance)
    assert finish is None or status.delivery_date.day == status.activity("A").finish_date.day == finish


def test_a_finish_on_the_promised_day_keeps_the_promise():
    """The plan's figure is noon, and a table's finish date means that evening."""
    plan = ccbm.train(Project([Activity("A", [Mode(2.5)])], start=MONDAY))
    assert track(plan, [("A", MONDAY, date(2027, 3, 3))], date(2027, 3, 3)).zone == "green"


@pytest.mark.parametrize("key", ["earliest_start", "earliest_finish"])
@pytest.mark.parametrize("moment", [date(2027, 4, 19), datetime(2027, 4, 19, 8)])
def test_a_milestone_is_not_promised_before_its_own_date(key, moment):
    """Nor is the milestone that follows it, and the Friday before has no chance."""
    activities = [
        Activity("B", [Mode(5)]),
        Activity("V", [Mode(0)], **{key: moment}),
        Activity("E", [Mode(0)]),
    ]
    plan = ccbm.train(Project(activities, [("B", "V"), ("V", "E")], start=MONDAY))
    assert plan.delivery_date == plan.activity("E").finish_date.date() == date(2027, 4, 19)
    assert [plan.simulation.probability(date(2027, 4, day)) for day in (16, 18, 19)] == [0, 0, 1]
    assert (plan.on_time_probability, track(plan).on_time_probability) == (1, 1)


def test_the_chain_runs_through_a_holiday():
    """The test waits for the build alone, though the closed laboratory gives that three days of float."""
    lab = Calendar.weekly(holidays=[date(2027, 3, day) for day in (8, 9, 10)], name="Lab")
    activities = [Activity("plan", [Mode(2)]), Activity("build", [Mode(3)]), Activity("order", [Mode(1)])]
    activities.append(Activity("test", [Mode(4)], calendar="Lab"))
    links = [("plan", "build"), ("build", "test"), ("order", "build")]
    plan = ccbm.train(Project(activities, links, start=MONDAY, calendars=[lab]))
    assert plan.critical_chain == ("plan", "build", "test")
    assert [(a.total_float, a.feeding_buffer) for a in plan.activities[1:3]] == [(3, 0), (4, 1)]


@pytest.mark.parametrize(("feeder", "used"), [(8, 0), (9, 0.5), (10, 1), (12, 2)])
def test_a_slip_of_everything_uses_no_feeding_buffer(feeder, used):
    """The first activity is a day late. Only the feeder's own overrun eats into its two days."""
    activities = [Activity(id, [Mode(days)]) for id, days in zip("SCFM", (3, 10, 8, 1), strict=True)]
    plan = ccbm.evaluate(Project(activities, [("S", "C"), ("S", "F"), ("C", "M"), ("F", "M")]))
    status = track(plan, [("S", 0, 4), ("F", None, None, feeder)], 4)
    assert [(b.id, b.size, b.used) for b in status.feeding_buffers] == [("F", 2, used)]


def test_demands_and_holidays_cannot_be_changed_in_place():
    """The project was checked with them, and its compiled form is kept."""
    mode, calendar = Mode(2, {"Crew": 1}), Calendar.weekly(holidays=[MONDAY])
    for change in (
        lambda: mode.demands.update(Crew=9),
        lambda: mode.demands.pop("Crew"),
        calendar.exceptions.clear,
    ):
        with pytest.raises(TypeError, match="replace"):
            change()
    assert pickle.loads(pickle.dumps(mode)).demands == {"Crew": 1}
    assert pickle.loads(pickle.dumps(plan := ccbm.train(supplier()))).delivery_date == plan.delivery_date


def test_as_is_keeps_a_first_mode_that_overloads(tmp_path):
    """It says so, and the plan can be saved, simulated, compared and tracked."""
    modes = [Mode(2, {"Crew": 4}, "Big"), Mode(10, {"Crew": 1}, "Small")]
    ccbm.solve(Project([Activity("A", modes)], resources={"Crew": 2}), method="as-is").save(
        tmp_path / "p.json"
    )
    plan = ccbm.load_plan(tmp_path / "p.json")
    assert (plan.activity("A").mode, plan.overloaded) == ("Big", ("Crew",))
    assert "Crew needs 4 of 2" in plan.notes[0]
    assert ccbm.simulate(plan, 10).quantile(0.5) == track(plan).delivery == 2
    assert (ccbm.compare(plan).gain, ccbm.compare(ccbm.train(plan.project), "as-is").gain) == (8, -8)
