"""Project and plan files of version 1 keep their meaning."""

import json
import tomllib
from datetime import date, datetime

import jsonschema
import pytest

import ccbm
from ccbm import Duration, Link
from ccbm.model.stored import plain
from ccbm.store import plan_schema, project_from_dict, project_schema, project_to_dict
from tests.support import EXAMPLES, FIXTURES


def test_the_schemas_accept_the_fixtures_and_refuse_a_wrong_key():
    """An editor that uses them agrees with ccbm."""
    project, plan = project_schema(), plan_schema()
    for schema in (project, plan):
        jsonschema.Draft202012Validator.check_schema(schema)
    values = project_to_dict(ccbm.read(FIXTURES / "project-1.json"))
    jsonschema.validate(values, project)
    jsonschema.validate(plain(tomllib.loads((EXAMPLES / "clinic.toml").read_text())), project)
    for name in ("plan-1.json", "plan-1-priority.json"):
        jsonschema.validate(ccbm.load_plan(FIXTURES / name).to_dict(), plan)
    values["activities"][0]["durration"] = 3
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(values, project)


@pytest.mark.parametrize("name", ["project-1.toml", "project-1.json", "plan-1.json"])
def test_a_version_1_project_keeps_its_meaning(name):
    """The values are those typed in project-1.toml."""
    project = ccbm.read(FIXTURES / name)
    assert [mode.duration for activity in project.activities for mode in activity.modes] == [
        Duration(1.6, 2, 3),
        Duration(4, 6, 10, "pert"),
        Duration(4, 5, 9, percentiles=True),
        Duration(2, 3, 5, "lognormal"),
        Duration.empirical([3, 4, 4, 7.5]),
        Duration.fixed(3),
        Duration.fixed(0),
    ]
    assert project.links[2:] == (
        Link("dig", "power", "SS", 1),
        Link("power", "pumps", "FF", -0.5),
        Link("pumps", "99"),
        Link("pour", "99", "SF", 1, calendar="Six days"),
        Link("pour", "pumps", "FS", 2, calendar="Six days"),
    )
    assert [(r.capacity, r.renewable) for r in project.resources] == [(3, True), (90000, False), (1.5, True)]
    assert (project.start, project.status_date) == (datetime(2027, 3, 1), datetime(2027, 3, 8, 8))
    assert (project.time_step, project.retained_logic) == (0.5, True)
    assert project.calendar.exceptions == {date(2027, 3, 26): ()}
    assert project.calendars[0].periods(date(2027, 3, 14)) == project.calendars[0].week[5] == ((480, 720),)
    assert project.activity("dig").progress.remaining == Duration(2, 3, 5, "uniform")
    assert [risk.impact for risk in project.risks] == [Duration(1, 2, 6), Duration.fixed(2)]
    assert project.common_causes[0].correlation == 0.5
    assert project.source.details == {"kept": [1, None, "two"]}


@pytest.mark.parametrize("name", ["plan-1.json", "plan-1-priority.json"])
def test_a_version_1_plan_opens_and_keeps_its_promise(name):
    """Its figures are those that were stored, and new scenarios bear them out."""
    stored, plan = json.loads((FIXTURES / name).read_text()), ccbm.load_plan(FIXTURES / name)
    values = plan.to_dict()
    for row in values["activities"]:
        del row["resources"], row["held_by"]  # which have been added since
    same = stored.keys() - {"version", "project", "assumptions"}
    assert {key: values[key] for key in same} == {key: stored[key] for key in same}
    chance = ccbm.simulate(plan, 200_000, seed=1).probability(plan.delivery)
    assert chance == pytest.approx(plan.on_time_probability, abs=0.005)


def test_what_a_source_kept_among_its_details_gets_its_own_field():
    """The key "stated" meant one thing for a table, and another for a schedule."""

    def source(**details):
        values = {"version": 1, "activities": [{"id": "A", "duration": 1}], "source": {"details": details}}
        return project_from_dict(values).source

    assert source(stated=["links"]).stated == ("links",)
    schedule = source(
        stated={"links A": 7}, project="368", finish="2027-03-01T17:00:00", unset_limits={"X": None}
    )
    assert (schedule.checksums, schedule.project_id, schedule.unset_limits) == (
        {"links A": 7},
        "368",
        {"X": None},
    )
    assert (schedule.latest_finish, schedule.finish, schedule.details) == (datetime(2027, 3, 1, 17), None, {})
