"""A change of working time does not count for the past."""

from dataclasses import replace
from datetime import date

import pytest

import ccbm
from ccbm import Period, Progress, Project
from ccbm.model.calendar import WEEKDAYS
from tests.people.test_effort import dev, task

MONDAY = date(2027, 3, 1)


def project(as_of=None, days=20, rota=None, start=None, **ann):
    begun = Progress(0) if as_of else None
    work = [task("A", days, {"Ann": 1}, progress=begun), task("B", 1, {"Bob": 1})]
    if rota:
        work.append(task("Rota", 22, {rota: 0.5}, progress=begun))
    return Project(work, resources=[dev("Ann", rate=100, **ann), dev("Bob")], status_date=as_of, start=start)


@pytest.fixture
def track(tmp_path):
    """Plans the first project that it is given, and tracks the others."""

    def run(project, kind="toml", **options):
        ccbm.write_project(project, file := tmp_path / f"project.{kind}")
        if project.status_date is None:
            return ccbm.train(file).save(tmp_path / "plan.json")
        return ccbm.track(tmp_path / "plan.json", file, **options)

    return run


@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize(
    ("kind", "start", "old", "new"),
    [
        ("toml", None, {"availability": 0.5}, {}),
        ("json", MONDAY, {"availability": 0.5}, {}),
        ("xlsx", MONDAY, {"availability": 0.5}, {}),
        ("toml", MONDAY, {"rota": "Ann"}, {"rota": "Bob"}),
        ("json", None, {"rota": "Ann"}, {"rota": "Bob"}),
        ("xlsx", None, {"rota": "Ann"}, {"rota": "Bob"}),
    ],
)
def test_six_days_of_work_stay_six(track, tmp_path, is_first, kind, start, old, new):
    track(project(start=start, **old), kind)
    if not is_first:
        track(project(10, start=start, **old), kind)
    cost = 2600 if "rota" in old else 2000  # Ann has also been paid for twelve half days of the rota.
    for as_of in (12, 14):
        status = track(project(as_of, start=start, **new), kind)
        assert (status.forecast.activity("A").finish, status.forecast.cost.mean) == (26, cost)
    assert not status.update.changes
    again = ccbm.track(tmp_path / "plan.json").forecast
    assert (again.activity("A").finish, again.cost.mean) == (26, cost)


def test_a_rota_that_gets_another_owner_in_a_progress_table(track, tmp_path):
    track(project(rota="Ann"))
    (tmp_path / "u.csv").write_text("id,actual_start,owner\nA,0,\nRota,0,Bob\n")
    for as_of in (12, 14):
        forecast = ccbm.track(tmp_path / "plan.json", tmp_path / "u.csv", as_of).forecast
        assert (forecast.activity("A").finish, forecast.cost.mean) == (26, 2600)


def test_the_range_is_as_if_the_rise_had_been_planned_for_that_day(track):
    days, periods = (10, 20, 60), [Period(until=12, availability=0.5), Period(12)]
    track(project(days=days, availability=0.5))
    assert track(project(12, days)).delivery == pytest.approx(
        ccbm.train(project(12, days, periods=periods)).delivery, abs=1
    )


def test_a_period_says_when_the_rise_came(track):
    track(project(availability=0.5))
    status = track(project(12, periods=[Period(until=8, availability=0.5), Period(8)]))
    assert status.forecast.activity("A").finish == 24


@pytest.mark.parametrize(("as_of", "done"), [(3, 3), (5, 3), (8, 6), (10, 6), (11, 7)])
@pytest.mark.parametrize("kind", ["toml", "xlsx"])
def test_a_longer_week_of_someone(track, kind, as_of, done):
    track(project(start=MONDAY, workweek=["mon", "tue", "wed"]), kind)
    for later in (0, 2, 4):
        status = track(project(as_of + later, start=MONDAY), kind)
        assert status.forecast.activity("A").finish == as_of + 20 - done
    assert not status.update.changes


def test_a_longer_week_of_the_project(track):
    """Ten days are done on Friday the 12th, and the other ten take up to Wednesday the 24th."""
    track(project(start=MONDAY))
    for day in (12, 17):
        update = replace(project(1, start=MONDAY), status_date=date(2027, 3, day))
        status = track(replace(update, calendar=update.calendar.on_days(WEEKDAYS[:6])))
        assert status.delivery_date == date(2027, 3, 24)
    assert not status.update.changes


def test_a_shorter_week_of_the_project_takes_no_work_back(track):
    track(project(start=MONDAY))
    track(project(10, start=MONDAY))
    update = replace(project(1, start=MONDAY), status_date=date(2027, 3, 16))
    status = track(replace(update, calendar=update.calendar.on_days(WEEKDAYS[:4])))
    assert status.delivery_date == date(2027, 3, 30)


@pytest.mark.parametrize("kind", ["toml", "xlsx"])
def test_a_fall_counts_from_the_last_update(track, kind):
    """Ten days were done by then, and the other ten take twenty."""
    track(project(), kind)
    track(project(10), kind)
    for as_of in (12, 14, 16):
        status = track(project(as_of, availability=0.5), kind)
        assert (status.forecast.activity("A").finish, status.forecast.cost.mean) == (30, 2000)
    assert not status.update.changes


def test_a_rota_that_begins_late_has_taken_no_time(track):
    track(project(rota="Ann"))
    update = project(12, rota="Ann")
    *work, rota = update.activities
    status = track(replace(update, activities=(*work, replace(rota, progress=Progress(8)))))
    assert not status.project.resources[0].periods
