import csv
from dataclasses import replace
from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

import ccbm
from ccbm import (
    Activity,
    Calendar,
    CommonCause,
    Duration,
    InputError,
    Link,
    Mode,
    Progress,
    Project,
    Resource,
    Risk,
)
from ccbm.formats.table.export import write_plan, write_project
from tests.support import EXAMPLES

SUFFIXES = pytest.mark.parametrize("suffix", [".csv", ".xlsx"])


def assert_reads_back(project, path):
    write_project(project, path)
    again = ccbm.read(path)
    assert set(again.links) == set(project.links)
    assert replace(again, links=project.links) == project


@SUFFIXES
@pytest.mark.parametrize("name", ["radar", "clinic"])
def test_the_examples_read_back(tmp_path, name, suffix):
    """Nothing is assumed or ignored in reading them."""
    assert_reads_back(ccbm.read(EXAMPLES / f"{name}.toml"), tmp_path / f"p{suffix}")
    assert not ccbm.read(tmp_path / f"p{suffix}").notes


@SUFFIXES
def test_calendars_and_progress_read_back(tmp_path, suffix):
    """So does everything else that only schedule files bring."""
    night = Calendar('Night "B"', (((0, 360), (1320, 1440)),) * 7, {date(2027, 4, 1): ((60, 90),)}, 7.5)
    running = Progress(1, None, Duration(1, 2, 4, "pert", True), datetime(2027, 3, 9))
    project = Project(
        [
            Activity("1", [Mode(2)], progress=Progress(date(2027, 3, 1), datetime(2027, 3, 2, 17))),
            Activity("1.1", [Mode(Duration.empirical([2.5]))], calendar=night.name, progress=running),
            Activity("m", [Mode(0)], starts_work=True, earliest_start=3.5, earliest_finish=date(2027, 4, 5)),
            Activity("Total", [Mode((1, 1.125, 2))], planned_duration=0),
        ],
        [Link("1", "m", "SF", -1.125, calendar=night.name)],
        unit="hour",
        time_step=0.125,
        start=datetime(2027, 3, 1, 9, 30),
        calendar=Calendar.weekly(["sun", "tue"], [date(2027, 3, 7)], "Own"),
        calendars=[night],
        status_date=date(2027, 3, 8),
        retained_logic=True,
        notes=["An assumption."],
    )
    assert_reads_back(project, tmp_path / f"p{suffix}")
    assert ccbm.read(tmp_path / f"p{suffix}").notes == project.notes


NAMES = ["=1+1", "+1", "-1", "@SUM(A1)", "'=x", "#REF!", "007", "_x0041_", "a\x1b[31mb", "TRUE", "1/2"]


def test_formulas_stay_text(tmp_path):
    """Another library sees text in the workbook, and no cell of the CSV begins as a formula."""
    activities = [Activity(name, [Mode(1, {name: 1}, name)], name) for name in NAMES]
    project = Project(activities, [(NAMES[0], NAMES[1])], dict.fromkeys(NAMES, 1), name="=2")
    assert_reads_back(project, tmp_path / "p.xlsx")
    assert_reads_back(project, tmp_path / "p.csv")
    book = load_workbook(tmp_path / "p.xlsx")
    assert book["Tasks"]["B2"].value == "=1+1"
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"s", "n"}
    with (tmp_path / "p.csv").open(newline="") as stream:
        assert not [cell for row in csv.reader(stream) for cell in row if cell.startswith(tuple("=+-@"))]


def test_what_a_table_cannot_hold_is_refused(tmp_path):
    """Ids that differ only in space around them would merge, so no file is written."""
    with pytest.raises(InputError, match=r"cannot hold.*\.toml"):
        write_project(Project([Activity("A", [Mode(1)]), Activity("A ", [Mode(2)])]), tmp_path / "p.csv")
    assert not list(tmp_path.iterdir())


WORDS = st.one_of(
    st.sampled_from(
        [
            "none",
            "all",
            "0",
            "1",
            "1.0",
            "1.2",
            "01",
            "A",
            "a",
            "ASS",
            "A-1",
            "Cost",
            "id",
            "Total",
            "x 2",
            "# a",
        ]
    ),
    st.text("ab1 ;,:+-.\"'[]()%=@é施\n", min_size=1, max_size=5).map(str.strip).filter(bool),
)
AMOUNTS = st.integers(1, 4000).map(lambda n: n / 8)
DURATIONS = st.one_of(
    AMOUNTS.map(Duration.fixed),
    st.lists(AMOUNTS, min_size=1, max_size=3).map(Duration.empirical),
    st.builds(
        lambda points, shape, percentiles: Duration(*sorted(points), shape, percentiles),
        st.tuples(AMOUNTS, AMOUNTS, AMOUNTS),
        st.sampled_from(["triangular", "pert", "uniform", "lognormal"]),
        st.booleans(),
    ),
)


@st.composite
def projects(draw):
    ids = draw(st.lists(WORDS, min_size=1, max_size=5, unique=True))
    names = draw(st.lists(WORDS, max_size=3, unique=True))
    demands = st.dictionaries(st.sampled_from(names), AMOUNTS) if names else st.just({})
    modes = st.lists(
        st.builds(Mode, DURATIONS, demands, WORDS), min_size=1, max_size=2, unique_by=lambda m: m.name
    )
    group = st.lists(st.sampled_from(ids), min_size=1)
    types, lags = st.sampled_from(["FS", "SS", "FF", "SF"]), st.sampled_from([0, 0, 1, -1, 1.125])
    return Project(
        [Activity(id, draw(modes), draw(WORDS)) for id in ids],
        [
            Link(a, b, draw(types), draw(lags))
            for i, a in enumerate(ids)
            for b in ids[i + 1 :]
            if draw(st.booleans())
        ],
        [Resource(name, 500, draw(st.booleans())) for name in names],
        name=draw(WORDS),
        risks=draw(st.lists(st.builds(Risk, WORDS, st.just(0.125), DURATIONS, group), max_size=2)),
        common_causes=draw(st.lists(st.builds(CommonCause, WORDS, st.just(0.5), group), max_size=2)),
    )


@given(project=projects())
def test_any_project_reads_back(tmp_path, project):
    """Awkward ids and names, every distribution and every link type survive a CSV."""
    assert_reads_back(project, tmp_path / "p.csv")


@pytest.fixture(scope="module")
def plan():
    return ccbm.solve(EXAMPLES / "clinic.toml", method="rule")


def test_a_plan_as_csv(tmp_path, plan):
    """It is a plain table with a row for each activity, and reads back as the project in its chosen modes."""
    write_plan(plan, tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [(r["id"], r["mode"], float(r["start"])) for r in rows] == [
        (a.id, a.mode, a.start) for a in plan.activities
    ]
    assert rows[0]["[Plan] delivery date"] == str(plan.delivery_date)
    again = ccbm.read(tmp_path / "plan.csv")
    assert [[mode.name for mode in a.modes] for a in again.activities] == [[a.mode] for a in plan.activities]
    assert replace(again, activities=plan.project.activities) == plan.project


def test_a_plan_as_a_workbook(tmp_path, plan):
    """It shows the baseline and the answer, and reads back as the whole project."""
    write_plan(replace(plan, notes=("An assumption.",)), tmp_path / "plan.xlsx")
    book = load_workbook(tmp_path / "plan.xlsx")
    summary = dict(book["Summary"].values)
    assert summary["delivery"] == plan.delivery
    assert ("assumption", "An assumption.") in book["Summary"].values
    assert [row[5] for row in book["Schedule"].values][1:] == [a.start_date for a in plan.activities]
    assert ccbm.read(tmp_path / "plan.xlsx") == plan.project


def test_a_total_typed_below_the_example_is_no_activity(tmp_path):
    """It is known by its sum, since an activity of ccbm's own table may be called Total."""
    project = Project([Activity(id, [Mode((1, 2, 3))]) for id in "ABC"])
    write_project(project, path := tmp_path / "p.csv")
    path.write_text(path.read_text() + "Total,,3,6,9\n")
    assert ccbm.read(path) == project
