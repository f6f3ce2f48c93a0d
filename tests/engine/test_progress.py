"""Work already done, on one calendar and in plain days."""

import pytest

import ccbm
from ccbm import Activity, Duration, Mode, Project
from ccbm.model import Progress


def running(id, left, **demands):
    return Activity(id, [Mode(20, demands)], progress=Progress(1, remaining=Duration.fixed(left)))


def times(project, method="as-is"):
    return {a.id: (a.start, a.finish) for a in ccbm.solve(project, method=method, threads=1).activities}


@pytest.mark.parametrize(
    ("type", "retained", "finish"), [("FS", False, 7), ("FS", True, 11), ("FF", False, 9), ("FF", True, 9)]
)
def test_links_into_running_work(type, retained, finish):
    """A link to its finish always binds, and one to its start only under retained logic."""
    project = Project(
        [running("A", 4), running("B", 2)], [("A", "B", type)], status_date=5, retained_logic=retained
    )
    assert times(project)["B"] == (1, finish)


@pytest.mark.parametrize("method", ["rule", "search"])
def test_running_work_keeps_its_resources(method):
    """New work waits for it, however long the new work's chain is."""
    new = [Activity("C", [Mode(3, {"Crane": 1})]), Activity("D", [Mode(30)])]
    activities = [running("A", 1, Crew=1), running("B", 4, Crane=1), *new]
    found = times(
        Project(activities, [("A", "C"), ("C", "D")], {"Crew": 1, "Crane": 1}, status_date=5), method
    )
    assert (found["B"], found["C"]) == ((1, 9), (9, 12))


def test_running_work_may_overload():
    """Two activities that share one crew in fact both go on, and the next waits for its holder."""
    activities = [running("A", 4, Crew=2), running("B", 2, Crew=2), Activity("C", [Mode(1, {"Crew": 2})])]
    found = times(Project(activities, [], {"Crew": 2}, status_date=5), "rule")
    assert found == {"A": (1, 9), "B": (1, 7), "C": (9, 10)}
