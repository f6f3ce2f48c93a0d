"""What an edit of a cell does to a project."""

from datetime import date

import pytest

import ccbm
from ccbm import Duration, InputError, Link, Period
from ccbm.app.grids import GRIDS, Edit
from tests.support import EXAMPLES, ROOT

TEAM = ccbm.read(EXAMPLES / "team.toml")


def edited(grid, name, project=TEAM, **cells):
    mode = "1" if grid == "tasks" and name in project.index else ""
    return Edit(grid, (name, mode), tuple(cells.items())).on(project)


@pytest.mark.parametrize(
    "file",
    [*sorted(EXAMPLES.glob("*.toml")), ROOT / "tests/fixtures/version-2/people.toml"],
    ids=lambda f: f.name,
)
def test_typing_what_a_row_shows_changes_nothing(file):
    project = ccbm.read(file)
    for kind, grid in GRIDS.items():
        for key, cells in grid.rows(project).items():
            typed = tuple((column, text) for column, text in cells.items() if grid.columns[column].hint)
            again = Edit(kind, key, typed).on(project)
            assert set(again.links) == set(project.links)
            assert grid.rows(again) == grid.rows(project)
            assert (again.activities, again.resources) == (project.activities, project.resources)
            assert again.risks == project.risks


def test_a_new_likely_duration_takes_its_range_along():
    assert edited("tasks", "flows", likely="1w 3d").activity("flows").modes[0].duration == Duration(6, 8, 12)
    assert edited("tasks", "flows", pessimistic="9,5").activity("flows").modes[0].duration.pessimistic == 9.5


def test_an_assumed_range_stays_assumed_and_keeps_its_allowance(tmp_path):
    (file := tmp_path / "t.csv").write_text("id,days,predecessors\nA,10,\nB,10,A\n")
    project = edited(
        "tasks", "C", edited("tasks", "A", ccbm.read(file), likely="13.37"), likely="5", after="b"
    )
    file.write_text("id,days,predecessors\nA,13.37,\nB,10,A\nC,5,B\n")
    assert project == ccbm.read(file) and project.applied_allowance == ccbm.read(file).applied_allowance


def test_links_needs_and_dates_are_read_as_in_a_table():
    project = edited(
        "tasks", "model", after="Flows SS+2; pricing", needs="backend:2; ELIF", due="1 April 2027"
    )
    into = {link for link in project.links if link.successor == "model"}
    assert into == {Link("flows", "model", "SS", 2), Link("pricing", "model")}
    assert project.activity("model").modes[0].demands == {"Backend": 2, "Elif": 1}
    assert project.activity("model").due == date(2027, 4, 1)


def test_a_new_person_with_leave_and_a_new_risk():
    cells = {"skills": "backend", "availability": "50", "from": "2027-04-01", "leave": "2027-05-04"}
    ivy = edited("resources", "Ivy", **cells).resources[-1]
    assert (ivy.skills, ivy.availability, ivy.periods) == (("Backend",), 0.5, (Period("2027-04-01"),))
    assert ivy.leave == (Period("2027-05-04", "2027-05-04"),)
    (risk,) = edited("risks", "Audit", probability="30%", likely="20%", activities="all").risks
    assert (risk.probability, risk.relative, risk.impact.likely, len(risk.activities)) == (0.3, True, 0.2, 42)


def test_what_followed_a_dropped_activity_follows_its_predecessors():
    assert Link("provider", "payments") in Edit("tasks", ("sandbox", "1"), None).on(TEAM).links


@pytest.mark.parametrize(
    ("grid", "name", "cells"),
    [("tasks", "flows", {"likely": text}) for text in ("soon", "", "-3", "nan", "1e400")]
    + [
        ("tasks", "flows", {"optimistic": "99"}),
        ("tasks", "flows", {"after": "screens"}),
        ("tasks", "flows", {"needs": "Nobody"}),
        ("tasks", "flows", {"needs": "Elif:many"}),
        ("tasks", "flows", {"due": "01/02/2027"}),
        ("tasks", "flows", {"due": "inf"}),
        ("tasks", " ", {"likely": "1"}),
        ("resources", "Ben", {"capacity": "-1"}),
        ("resources", "Ben", {"leave": "2027-05-04..2027-05-01"}),
        ("resources", "Elif", {"skills": ""}),
        ("risks", "Audit", {"probability": "30%"}),
        ("risks", "Audit", {"probability": "300%", "likely": "1", "activities": "flows"}),
    ],
)
def test_a_bad_edit_is_refused(grid, name, cells):
    with pytest.raises(InputError):
        edited(grid, name, **cells)
