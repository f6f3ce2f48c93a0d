import csv
import json

import pytest

import ccbm
from tests.formats.table.sheets import answered
from tests.support import SHARED, needs_shared

pytestmark = needs_shared


def test_the_cases():
    """Each CSV gives the count and the shortest length, or the words of the error, that are expected."""
    cases = [
        x for x in json.loads((SHARED / "cases/expected.json").read_text()) if x["file"].endswith(".csv")
    ]
    assert cases
    for case in cases:
        path = SHARED / "cases" / case["file"]
        if "error_mentions" in case:
            with pytest.raises(ccbm.InputError) as raised:
                ccbm.read(path, capacities=case["capacities"])
            assert all(word in str(raised.value) for word in case["error_mentions"])
        else:
            plan = ccbm.solve(ccbm.read(path, capacities=case["capacities"]), deterministic=True, effort=0.1)
            assert (len(plan.activities), plan.baseline_duration) == (case["tasks"], case["duration"]), (
                path.name
            )


def test_the_planners_tables():
    """Each has the activities and links that its source lists."""
    folder = SHARED / "data/planners"
    with (folder / "SOURCES.tsv").open(encoding="utf-8") as stream:
        listed = [
            x
            for x in csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE)
            if x["file"].endswith((".csv", ".xlsx"))
        ]
    assert listed
    for row in (row for row in listed if row["tasks"] != "0"):
        side = folder / row["file"].replace("_tasks", "_resources")
        content = (folder / row["file"]).read_bytes()
        project = answered(content, resources=side if side.name != row["file"] else None)
        assert (len(project.activities), len(project.links)) == (int(row["tasks"]), int(row["links"]))
