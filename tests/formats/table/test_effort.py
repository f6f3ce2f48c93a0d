"""Work that people share, and time that changes by period, in a table."""

import pytest

import ccbm
from ccbm import Activity, Link, Mode, Period, Project, Resource
from tests.formats.table.sheets import asked, likely, points, table, workbook
from tests.support import finding


def efforts(project):
    return {a.id: a.modes[0].duration.likely for a in project.activities if a.modes[0].is_effort}


@pytest.mark.parametrize(
    ("title", "figure"), [("Effort", 6), ("Work (h)", 48), ("Estimate (person-days)", 6), ("Man-hours", 48)]
)
def test_people_share_an_effort(title, figure):
    project = table(f"id,{title},who\nA,{figure},Ann; Bob; Cy", spread=(1, 1))
    assert efforts(project) == {"A": 6} and ccbm.evaluate(project).delivery == 2


def test_three_points_of_effort():
    project = table("id,Min effort,Likely effort,Max effort\nA,2,3,7")
    assert (efforts(project), points(project, "A")) == ({"A": 3}, (2, 3, 7))


def test_a_row_has_its_duration_or_else_its_effort_each_in_its_own_unit():
    project = table("id,Duration,Work (hours),who\nA,3,16,Ann\nB,,16,Ann")
    assert (likely(project), efforts(project)) == ({"A": 3, "B": 2}, {"B": 2})


def test_max_people_needs_an_effort_and_a_whole_number():
    project = table("id,days,effort,who,Max people\nA,,8,Crew,3\nB,2,,Crew,3", capacities={"Crew": 3})
    assert [a.modes[0].max_people for a in project.activities] == [3, None]
    assert finding(project.notes, "tables.people-need-effort").arguments["items"] == ["B"]
    assert asked("id,effort,who,Max people\nA,8,Crew,1.5", "bad-cell")


def test_hours_that_change_from_a_day_on():
    people = [["Name", "Hours per week", "From"], ["Ann", 40, None], ["Ann", 10, "2027-03-03"]]
    data = workbook(Tasks=[["id", "days", "who"], ["A", 3, "Ann"]], People=people)
    assert ccbm.evaluate(table(data, start="2027-03-01", spread=(1, 1))).delivery == 2 + 4


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_all_of_it_reads_back(tmp_path, suffix):
    periods = [Period(until="2027-03-05", availability=0.5), Period("2027-03-08")]
    project = Project(
        [
            Activity("A", [Mode(effort=(4, 6, 9), demands={"Dev": 1}, max_people=2), Mode(5, {"Ann": 1})]),
            Activity("B", [Mode(effort=3, demands={"Bob": 1})]),
        ],
        resources=[
            Resource("Ann", 1, skills=["Dev"], availability=0.8, periods=periods),
            Resource("Bob", 1, skills=["Dev"]),
        ],
        start="2027-03-01",
    )
    ccbm.write_project(project, file := tmp_path / f"all.{suffix}")
    assert ccbm.read(file) == project


def test_a_first_row_with_no_share_is_full_time():
    people = [["Name", "Availability", "From"], ["Ann", None, None], ["Ann", "50%", "2027-03-03"]]
    data = workbook(Tasks=[["id", "days", "who"], ["A", 3, "Ann"]], People=people)
    assert ccbm.evaluate(table(data, start="2027-03-01", spread=(1, 1))).delivery == 2 + 2


@pytest.mark.parametrize(
    ("title", "first", "later"),
    [("Working week", None, "mon-wed"), ("Rate", 100, 200), ("Skills", "Dev", "QA")],
)
def test_what_cannot_change_by_period_is_refused(title, first, later):
    people = [["Name", title, "From"], ["Ann", first, None], ["Ann", later, "2027-03-08"]]
    with pytest.raises(ccbm.InputError, match=r"row 3.*cannot change by period"):
        table(workbook(Tasks=[["id", "days", "who"], ["A", 9, "Ann"]], People=people), start="2027-03-01")


def test_a_lag_is_no_share_of_an_effort():
    assert "lag in days" in asked("id,effort,who,after\nA,10,Ann; Bob,\nB,1,Cy,A:SS+50%", "bad-cell")


def test_upkeep_and_a_mandatory_date_read_back(tmp_path):
    activities = [
        Activity("A", [Mode(4)], earliest_start=2, mandatory=True),
        Activity("U", [Mode(4)], upkeep=True),
    ]
    project = Project(activities, [Link("A", "U", "SS"), Link("A", "U", "FF")])
    ccbm.write_project(project, tmp_path / "site.csv")
    assert ccbm.read(tmp_path / "site.csv") == project


def test_equipment_is_known_by_its_kind_or_else_by_its_name(tmp_path):
    listed = [
        ["name", "capacity", "kind"],
        ["Ann", 1],
        ["Crane", 1],
        ["Hoist", 1, "Plant"],
        ["Lab", 1, "Labour"],
    ]
    tasks = [["id", "effort", "resources"], ["A", 10, "Ann; Crane; Hoist; Lab"]]
    project = table(workbook(Tasks=tasks, Resources=listed))
    assert [resource.name for resource in project.resources if resource.equipment] == ["Crane", "Hoist"]
    ccbm.write_project(project, tmp_path / "tasks.csv")
    assert ccbm.read(tmp_path / "tasks.csv").resources == project.resources
