"""The outline tells activities apart, and is kept in files."""

import pytest

import ccbm
from ccbm import Activity, Mode, Project
from ccbm.text.outline import distinct_names

PLACES = {"1": ("A", "Floor 1", "Walls"), "2": ("A", "Floor 2", "Walls"), "3": ("B", "Floor 2", "Walls")}


def plasters(**more):
    return [Activity(id, [Mode(2)], "Plaster", outline=outline) for id, outline in (PLACES | more).items()]


def test_a_shared_name_gets_what_sets_it_apart():
    """What all have in common is left out, and the id is the last resort."""
    assert list(distinct_names(plasters()[:2]).values()) == ["Plaster (Floor 1)", "Plaster (Floor 2)"]
    assert list(distinct_names(plasters(X=PLACES["3"])).values()) == [
        "Plaster (A > Floor 1)",
        "Plaster (A > Floor 2)",
        "Plaster (B > Floor 2, 3)",
        "Plaster (B > Floor 2, X)",
    ]


@pytest.mark.parametrize("name", ["project.toml", "project.json"])
def test_a_project_file_keeps_it(name, tmp_path):
    ccbm.write_project(Project(plasters()), tmp_path / name)
    assert {a.id: a.outline for a in ccbm.read(tmp_path / name).activities} == PLACES


def test_a_table_shows_it(tmp_path):
    """And reading that table gives the same work."""
    plan = ccbm.solve(Project(plasters()), method="rule")
    ccbm.export(plan, path := tmp_path / "plan.csv")
    assert "A > Floor 2 > Walls" in path.read_text("utf-8")
    assert ccbm.read(path).activities == plan.project.activities
