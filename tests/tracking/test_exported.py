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
    task.findall("{*}ExtendedAttribute/{*}Value")[-1].text = "PT400H0M0S"  # the pessimistic duration
    tree.write(file)
    (change,) = ccbm.track(plan, file, as_of=0).changes
    assert (change.kind, change.names) == ("durations", ("review",))
    assert change.cost > 0
