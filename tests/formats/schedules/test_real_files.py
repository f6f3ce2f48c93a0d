"""Files that other tools saved, against the figures recorded with them."""

import csv
import json

import pytest

import ccbm
from ccbm.analysis.check import check
from tests.support import SHARED, needs_shared

pytestmark = needs_shared
SUFFIXES = (".xml", ".xer")


def sources():
    with (SHARED / "data/planners/SOURCES.tsv").open(encoding="utf-8") as stream:
        return {
            row["file"]: row
            for row in csv.DictReader(stream, delimiter="\t")
            if row["file"].endswith(SUFFIXES)
        }


def test_cases():
    """Each file with one trap has its known number of activities and its known length."""
    cases = [
        c for c in json.loads((SHARED / "cases/expected.json").read_text()) if c["file"].endswith(SUFFIXES)
    ]
    assert cases
    for case in cases:
        plan = ccbm.solve(SHARED / "cases" / case["file"], deterministic=True, threads=1)
        found = check(plan.project)
        assert (found.activities, found.duration, plan.baseline_duration) == (
            case["tasks"],
            case["duration"],
            case["duration"],
        )


def test_counts():
    """Each planner's file has the recorded activities and links."""
    for name, row in sources().items():
        found = check(ccbm.read(SHARED / "data/planners" / name))
        assert (name, found.activities, found.links) == (name, int(row["tasks"]), int(row["links"]))


@pytest.mark.parametrize("name", ["airport_terminal.xer", "building_10h_days.xer", "pm_workplan.xml"])
def test_dates(name):
    """The finish and every activity's days are those that the file's own tool computed."""
    found = check(ccbm.read(SHARED / "data/planners" / name))
    assert str(found.finish_date) == sources()[name]["project_finish"][:10]
    assert found.matched == found.activities
