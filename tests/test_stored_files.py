"""Files that a released ccbm saved keep opening, whole. Those in fixtures/version-1 must never change."""

import json
import shutil
from dataclasses import replace
from datetime import date

import pytest

import ccbm
from ccbm import load_history
from ccbm.store import dump
from tests.support import FIXTURES

STORED = FIXTURES / "version-1"


def stored(name):
    return json.loads((STORED / name).read_text())


def holds(now, then):
    """Whether all that was stored is still there. Keys may have been added."""
    if isinstance(then, dict):
        return isinstance(now, dict) and all(key in now and holds(now[key], then[key]) for key in then)
    if isinstance(then, list):
        return isinstance(now, list) and len(now) == len(then) and all(map(holds, now, then))
    return now == then


@pytest.mark.parametrize("name", ["first.json", "replanned.json", "schedule-plan.json"])
def test_a_plan_keeps_its_figures_and_new_scenarios_bear_them_out(name):
    plan, values = ccbm.load_plan(STORED / name), stored(name)
    now = plan.to_dict()
    kept = values.keys() - {"version", "project", "assumptions", "details"}
    assert [key for key in kept if not holds(now[key], values[key])] == []
    again = ccbm.simulate(plan, 200_000, seed=1)
    if name == "replanned.json":  # progress had lowered a risk to 4%, and its stated chance now stands
        assert plan.project.risks[0].probability == 0.3
        assert 0.7 < again.probability(plan.delivery) < plan.on_time_probability
    else:
        assert again.probability(plan.delivery) == pytest.approx(plan.on_time_probability, abs=0.005)


def test_the_plan_of_a_schedule_holds_that_schedule():
    """It has three calendars, progress, and retained logic."""
    project = ccbm.load_plan(STORED / "schedule-plan.json").project
    assert project == replace(ccbm.read(STORED / "schedule.xer"), allowance=ccbm.Allowance(0))
    assert (len(project.calendars), project.retained_logic) == (2, True)


@pytest.mark.parametrize("saved_again", [False, True])
def test_a_replanned_plan_keeps_its_promise_and_its_history(tmp_path, saved_again):
    """Two updates came before the replan, and one after it."""
    for name in ("replanned.json", "replanned.history.json"):
        shutil.copy(STORED / name, tmp_path)
    file = tmp_path / "replanned.json"
    if saved_again:
        ccbm.load_plan(file).save(file)
    inherited = stored("replanned.json")["details"]["tracking"]
    (own,) = stored("replanned.history.json")["plans"].values()
    history = load_history(file)
    assert holds(dump(history.promise), inherited["promise"])
    assert holds(dump(history.updates), inherited["updates"] + own["updates"])
    status = ccbm.track(file)
    assert status.promised_date == date(2027, 3, 26)
    # The forecast is made afresh, with the risk at its stated chance.
    assert 0.7 < status.on_time_probability < own["updates"][0]["on_time_probability"]
    later = ccbm.track(file, [("5", "2027-03-22", "2027-03-24")], as_of="2027-03-24")
    assert [u.status_date.day for u in later.history.updates] == [5, 12, 12, 19, 24]


def test_a_first_plan_keeps_its_history():
    (own,) = stored("first.history.json")["plans"].values()
    assert holds(dump(load_history(STORED / "first.json").updates), own["updates"])


@pytest.mark.parametrize("name", ["project.xlsx", "project.csv"])
def test_a_table_holds_the_project_that_it_was_written_from(name):
    """A table lists links by successor, so only their order differs."""
    table, project = ccbm.read(STORED / name), ccbm.read(FIXTURES / "project-1.toml")
    assert set(table.links) == set(project.links)
    assert replace(table, links=project.links) == project


def test_the_workbook_of_a_plan_holds_its_project():
    assert ccbm.read(STORED / "plan.xlsx") == replace(
        ccbm.load_plan(STORED / "first.json").project, allowance=None
    )


def test_the_results_of_an_experiment_open():
    rows = ccbm.experiment.load(STORED / "experiment.csv").rows
    assert [(row.method, row.delivery, row.lower_bound) for row in rows] == [
        ("DPR", 18, 13),
        ("CRL1", 13, 13),
    ]
