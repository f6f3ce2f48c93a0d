"""Files with people, waits, an allowance, costs, a portfolio and changes of scope keep opening, whole.

Release f4ed950 saved those in fixtures/version-2, and they must never change.
"""

import json
import shutil
from datetime import date

import pytest

import ccbm
from ccbm.tracking import load_history
from tests.support import FIXTURES
from tests.test_stored_files import holds

STORED = FIXTURES / "version-2"
DATES = {
    "allowance.json": date(2027, 4, 7),
    "cheapest.json": date(2027, 3, 30),
    "people.json": date(2027, 3, 25),
    "portfolio.json": date(2027, 3, 25),
    "portfolio-replanned.json": date(2027, 3, 30),
    "scope.json": date(2027, 3, 29),
    "waits.json": date(2027, 3, 26),
}
FIGURES = ("delivery", "on_time_probability", "activities", "order", "handoffs", "waits", "targets", "cost")


def stored(name):
    return json.loads((STORED / name).read_text())


def copied(name, folder):
    for file in STORED.glob(f"{name}.*json"):
        shutil.copy(file, folder)
    return folder / f"{name}.json"


@pytest.mark.parametrize("name", DATES)
def test_a_plan_keeps_its_date_and_its_decisions_and_new_scenarios_bear_them_out(name, tmp_path):
    plan, values = ccbm.load_plan(STORED / name), stored(name)
    now = plan.to_dict()
    assert plan.delivery_date == DATES[name]
    assert [key for key in (*FIGURES, "objective", "mitigations") if not holds(now[key], values[key])] == []
    assert holds(now["project"]["activities"], values["project"]["activities"])
    again = ccbm.simulate(plan, 50_000, seed=1)
    assert again.probability(plan.delivery) == pytest.approx(plan.on_time_probability, abs=0.006)
    plan.save(tmp_path / name)
    assert ccbm.load_plan(tmp_path / name) == plan


def test_people_and_prices_are_whole():
    plan = ccbm.load_plan(STORED / "people.json")
    ann, bob, cy = plan.project.resources
    assert (ann.leave[0].until, bob.availability, len(cy.workweek)) == (date(2027, 3, 10), 0.5, 4)
    assert [person.rate for person in (ann, bob, cy)] == [500, 400, 300]
    assert (plan.mitigations, plan.project.overhead) == (("Order two",), 100)


def test_a_plan_keeps_its_allowance_or_its_lack_of_one(tmp_path):
    """Both have assumed ranges, to which today's default rule would add an allowance."""
    assert ccbm.load_plan(STORED / "allowance.json").allowance == ccbm.Allowance(0.25)
    assert ccbm.track(STORED / "allowance.json").delivery_date == DATES["allowance.json"]
    file = copied("scope", tmp_path)
    assert ccbm.load_plan(file).allowance is None
    assert ccbm.solve(ccbm.load_plan(file).project, method="rule").delivery_date == DATES["scope.json"]


@pytest.mark.parametrize("saved_again", [False, True])
def test_a_history_keeps_its_change_of_scope(tmp_path, saved_again):
    file = copied("scope", tmp_path)
    if saved_again:
        ccbm.load_plan(file).save(file)
    first, second = load_history(file).updates
    assert [(c.kind, c.names) for c in first.changes] == [("added", ("N",)), ("durations", ("C",))]
    assert (first.on_time_probability, second.delivery_date) == (0.234745, date(2027, 4, 2))
    status = ccbm.track(file)
    assert [a.state for a in status.activities] == ["finished", "finished", "running", "waiting"]
    assert (status.promised_date, status.delivery_date) == (DATES["scope.json"], date(2027, 4, 2))


def test_a_portfolio_keeps_its_promises_and_an_absence_through_a_replan(tmp_path):
    for name in ("portfolio", "portfolio-replanned"):
        status = ccbm.track(copied(name, tmp_path))
        assert (status.promised_date, status.delivery_date) == (date(2027, 3, 25), date(2027, 3, 30))
        assert [(t.id, t.promised_date.isoformat()) for t in status.targets] == [
            (t["id"], t["delivery_date"]) for t in stored("portfolio.json")["targets"]
        ]
        assert [r.leave[0].start for r in status.project.resources if r.leave] == [date(2027, 3, 8)]


def test_workbooks_hold_the_projects_that_they_were_written_from():
    project, plan = ccbm.read(STORED / "people.toml"), ccbm.load_plan(STORED / "people.json")
    for name, original in (("people-project.xlsx", project), ("people-plan.xlsx", plan.project)):
        read = ccbm.read(STORED / name)
        assert (read.activities, read.links) == (original.activities, original.links)
        assert (read.resources, read.risks, read.overhead) == (original.resources, original.risks, 100)
