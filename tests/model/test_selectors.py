"""Selectors stand for sets of activities, in Python, project files and tables alike."""

import pytest

import ccbm
from ccbm import Activity, CommonCause, Mode, Project, Risk
from ccbm.errors import InputError
from ccbm.model.selectors import Selectors

WORK = [
    Activity("K1", [Mode(2)], "Screed", outline=["East", "Floor 1"], codes={"Firm": ["ACM", "Acme, Inc."]}),
    Activity("K2", [Mode(2)], "Screed", outline=["West", "Floor 1"], codes={"Firm": "Birch"}),
    Activity("R[1]", [Mode(2)], "Slate the roof", outline=["West", "Roof"]),
    Activity("East", [Mode(1)], "Survey"),
]


@pytest.mark.parametrize(
    ("selector", "ids"),
    [
        ("k1", ["K1"]),
        ("ALL", ["K1", "K2", "R[1]", "East"]),
        ("East", ["East"]),
        ("west", ["K2", "R[1]"]),
        ("Floor 1", ["K1", "K2"]),
        ("West>floor  1", ["K2"]),
        ("K?", ["K1", "K2"]),
        ("R[*", ["R[1]"]),
        ("*the roof", ["R[1]"]),
        ("firm = acm", ["K1"]),
        ("Firm=Acme, Inc.", ["K1"]),
        ("Firm=*", ["K1", "K2"]),
        ("Screed", ["K1", "K2"]),
        ("Floor", []),
    ],
)
def test_what_a_selector_stands_for(selector, ids):
    assert Selectors(WORK).find(selector) == ids


def test_a_project_turns_selectors_into_ids():
    project = Project(
        WORK,
        risks=[Risk("Damp", 0.2, 3, ["Firm=Birch", "Roof"])],
        common_causes=[CommonCause("Rain", 0.5, "K*")],
    )
    assert (project.risks[0].activities, project.common_causes[0].activities) == (
        ("K2", "R[1]"),
        ("K1", "K2"),
    )
    with pytest.raises(InputError, match="Cellar"):
        Project(WORK, risks=[Risk("Damp", 0.2, 3, ["Cellar"])])


def test_a_table_lists_activities_by_selectors():
    pandas = pytest.importorskip("pandas")
    paths = ["Pipes, ducts", "Pipes, ducts", "Zone 3", "Other"]
    tasks = pandas.DataFrame({"id": ["1", "2", "X1", "3"], "duration": [1, 2, 3, 4], "wbs path": paths})

    def hit(listed):
        risks = pandas.DataFrame({"name": ["R"], "probability": [0.5], "impact": [1], "activities": [listed]})
        return ccbm.read({"Tasks": tasks, "Risks": risks}).risks[0].activities

    assert hit("Pipes, ducts; X*") == ("1", "2", "X1")
    assert hit("Zone 3, 2") == ("X1", "2")
    with pytest.raises(InputError, match="Zone 2"):
        hit("Zone 2")
