"""What an export itself changes in a team's project is not listed as a change."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

import ccbm

TEAM = Path(__file__).parents[2] / "examples" / "team.toml"


@pytest.fixture(scope="module")
def plan():
    return ccbm.solve(ccbm.read(TEAM), method="rule")


def test_an_unchanged_export_lists_no_change(plan, tmp_path):
    ccbm.export(plan, file := tmp_path / "team.xml")
    status = ccbm.track(plan, file, as_of=0)
    assert (status.delivery, status.changes) == (plan.delivery, ())
    assert not ccbm.track(plan, file, as_of=1, history=status.history).changes


def test_a_change_to_an_export_is_listed_alone(plan, tmp_path):
    ccbm.export(plan, file := tmp_path / "team.xml")
    tree = ElementTree.parse(file)
    task = next(t for t in tree.iterfind(".//{*}Task") if t.findtext("{*}Name") == "App store review")
    task.findall("{*}ExtendedAttribute/{*}Value")[-2].text = "PT400H0M0S"  # the pessimistic duration
    tree.write(file)
    (change,) = ccbm.track(plan, file, as_of=0).changes
    assert (change.kind, change.names) == ("durations", ("review",))
    assert change.cost > 0


def test_an_edited_duration_counts_and_scales_the_range(plan, tmp_path):
    ccbm.export(plan, file := tmp_path / "team.xml")
    tree = ElementTree.parse(file)
    task = next(t for t in tree.iterfind(".//{*}Task") if t.findtext("{*}Name") == "App store review")
    task.find("{*}Duration").text = "PT480H0M0S"  # 60 days in place of 3, with a range from 1 to 8
    tree.write(file)
    status = ccbm.track(plan, file, as_of=0)
    assert status.delivery > plan.delivery + 50
    for project in (status.project, ccbm.read(file)):
        assert project.activity("review").modes[0].duration == ccbm.Duration(20, 60, 160)


def test_an_export_keeps_the_time_that_a_duty_takes_and_is_not_tracked(tmp_path):
    (file := tmp_path / "rota.toml").write_text(
        "start = 2027-03-01\nresources = { Ann = 1 }\nactivities = ["
        '{ id = "Rota", duration = 40, demands = { Ann = 0.5 } },'
        '{ id = "A", duration = [4, 5, 8], demands = { Ann = 1 } }]'
    )
    plan = ccbm.solve(ccbm.read(file), method="rule")
    ccbm.export(plan, file := tmp_path / "rota.xml")
    assert ccbm.read(file).activity("A").modes[0].duration == ccbm.Duration(8, 10, 16)
    with pytest.raises(ccbm.InputError, match=r'duty "Rota".*progress table'):
        ccbm.track(plan, file, as_of=0)
