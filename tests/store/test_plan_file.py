"""The plan file."""

import json
from dataclasses import fields, replace

import jsonschema
import pytest

import ccbm
from ccbm import InputError, Plan
from ccbm.store import plan_schema, plan_to_dict
from tests.support import EXAMPLES, FIXTURES, radar

CONTRACT = """format version beta method policy seed status lower_bound delivery on_time_probability
in_sample_delivery baseline_duration project_buffer activities order handoffs project""".split()  # noqa: SIM905


@pytest.fixture(scope="module")
def plan():
    """Activities 2, 3 and 4 cannot all run at once, so that technicians are handed on."""
    return ccbm.evaluate(radar())


@pytest.mark.parametrize(
    "make",
    [
        lambda: ccbm.train(radar(start="2027-03-01")),
        lambda: ccbm.train(radar(), beta=1, polish=False),
        lambda: ccbm.solve(radar(), 0.1, "rule", policy="priority", deterministic=True),
        lambda: ccbm.solve(radar(), method="as-is"),
        lambda: ccbm.solve(FIXTURES / "project-1.toml", method="rule"),
    ],
    ids=["dates", "certain", "priority", "overloaded", "every field"],
)
def test_a_plan_comes_back_the_same(tmp_path, make):
    """It also simulates alike, and the published schema accepts its file."""
    plan = make()
    plan.save(tmp_path / "plan.json")
    back = ccbm.load_plan(tmp_path / "plan.json")
    assert (back, back.assumptions, str(back)) == (plan, plan.assumptions, str(plan))
    assert ccbm.simulate(back, 2000) == ccbm.simulate(plan, 2000)
    stored = json.loads((tmp_path / "plan.json").read_text())
    assert stored == plan_to_dict(plan, tmp_path / "plan.json") == plan_to_dict(back, tmp_path / "plan.json")
    jsonschema.validate(stored, plan_schema())


def test_the_file_has_the_promised_keys_and_every_field(plan):
    """Other programs read the first, and `load_plan` needs the second."""
    values = plan.to_dict()
    assert (
        {*CONTRACT, *(field.name for field in fields(Plan))}
        <= values.keys()
        <= plan_schema()["properties"].keys()
    )
    assert {"id", "mode", "start", "finish", "critical", "feeding_buffer"} <= values["activities"][0].keys()
    assert values["handoffs"][0].keys() == {"from", "to", "resource", "units"}


def test_the_counts_keep_their_step_if_the_project_would_get_another(tmp_path):
    """A later version may choose steps otherwise, and old plans must keep their dates."""
    plan = ccbm.evaluate(replace(radar(), time_step=0.25))
    values = plan.to_dict()
    del values["project"]["time_step"]
    (tmp_path / "plan.json").write_text(json.dumps(values))
    assert ccbm.load_plan(tmp_path / "plan.json").simulation.ends == plan.simulation.ends


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda v: v.update(version=4), "version 4, from a newer ccbm"),
        (lambda v: v["project"].update(version=3), "version 3, from a newer ccbm"),
        (lambda v: v.pop("order"), '"order" is missing'),
        (lambda v: v["order"].pop(), '"order" lacks: 5'),
        (lambda v: v["order"].append("1"), '"order" repeats: 1'),
        (lambda v: v["order"].reverse(), '"2" before its predecessor "1"'),
        (lambda v: v["activities"][0].update(id="9"), "not in the project: 9"),
        (lambda v: v["activities"][0].update(mode="Robots"), 'no usable mode "Robots"'),
        (lambda v: v["handoffs"][0].update(to="9"), 'activity "9" does not exist'),
        (lambda v: v["handoffs"][0].update(resource="Cats"), '"Cats" is not a renewable resource'),
        (lambda v: v["handoffs"][0].update({"from": "5", "to": "1"}), 'does not have "1" after "5"'),
        (lambda v: v["handoffs"][0].update(units=50), "more of .* than it holds"),
        (lambda v: v["handoffs"].clear(), "to come from a pool of"),
        (lambda v: v["simulation"]["counts"].pop(), "needs a count"),
        (lambda v: v["simulation"]["steps"].reverse(), "must rise"),
        (lambda v: v.update(delivery=3), '"delivery" is 3, and its simulation gives'),
        (lambda v: v.update(beta=95), "beta is 95"),
        (lambda v: v["project"]["activities"][0].update(predecessors="5"), "project: .*cycle"),
    ],
)
def test_a_damaged_plan_is_refused_with_its_fault(tmp_path, plan, damage, words):
    """Each of these would else give a false date, or break the engine."""
    values = plan.to_dict()
    damage(values)
    (tmp_path / "plan.json").write_text(json.dumps(values))
    with pytest.raises(InputError, match=f"(?s)plan.json: .*{words}"):
        ccbm.load_plan(tmp_path / "plan.json")


def test_a_plan_and_a_project_given_for_each_other(tmp_path, plan):
    """A plan holds a project, which is read; a project holds no plan, and the message says how to get one."""
    plan.save(tmp_path / "plan.json")
    project = ccbm.read(tmp_path / "plan.json")
    assert project == radar()
    assert "Only its project was read" in project.notes[0]
    ccbm.write_project(project, tmp_path / "project.json")
    for file in (tmp_path / "project.json", EXAMPLES / "radar.toml"):
        with pytest.raises(InputError, match=r"not a plan file.*ccbm plan"):
            ccbm.load_plan(file)
