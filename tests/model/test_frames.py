"""Frames come out of every result, and go in wherever a table does."""

import sys
from dataclasses import replace
from datetime import date

import pandas
import polars
import pytest

import ccbm
from ccbm import experiment
from ccbm.model.frames import _tables
from tests.support import EXAMPLES, radar

TASKS = {
    "id": ["dig", "pour", "sign"],
    "name": ["Dig", "Pour", "Sign"],
    "optimistic": [2, 1, 1],
    "likely": [3, 2, 1],
    "pessimistic": [6, 4, 2],
    "predecessors": [None, "dig", None],
    "resources": ["Crew:2", "Crew:1", "Crew:1"],
}
CREWS = {"name": ["Crew"], "capacity": [2]}
RISKS = {"name": ["Rain"], "probability": [0.3], "likely": [4], "activities": ["dig"]}

each_library = pytest.mark.parametrize("library", [pandas, polars], ids=lambda module: module.__name__)


def column(frame, name):
    return [None if pandas.isna(value) else value for value in frame[name].to_list()]


@pytest.fixture(scope="module")
def plan():
    book = {"Tasks": TASKS, "Resources": CREWS, "Risks": RISKS}
    frames = {name: pandas.DataFrame(sheet) for name, sheet in book.items()}
    return ccbm.solve(ccbm.read(frames, start="2027-03-01"), method="rule")


@pytest.fixture(scope="module")
def results(plan):
    status = ccbm.track(plan, [("dig", "2027-03-01", "2027-03-05")], "2027-03-05", replan=True, effort=0.05)
    return [
        plan,
        plan.simulation,
        ccbm.solve(radar(), method="rule"),
        ccbm.analyse(plan, 2000),
        ccbm.check(plan.project),
        ccbm.trade_offs(radar(), betas=[0.5], effort=0.05),
        status,
        status.history,
        status.replan,
        experiment.run(pandas.DataFrame(TASKS), "DPR", workers=1),
    ]


@each_library
def test_every_table_of_every_result_holds_the_values_of_its_rows(results, library):
    """Also where it is empty, undated or has gaps."""
    compared = 0
    for result in results:
        assert isinstance(result.to_frame(library=library.__name__), library.DataFrame)
        for table in _tables(type(result)):
            rows, frame = getattr(result, table), result.to_frame(table, library=library.__name__)
            assert len(frame) == len(rows) and len(frame.columns) > 1
            for name in frame.columns:
                for row, cell in zip(rows, column(frame, name), strict=True):
                    value = getattr(row, name, ())
                    if value is None or isinstance(value, str | int | float | date):
                        compared += 1
                        is_date = isinstance(value, date)
                        assert pandas.Timestamp(cell) == pandas.Timestamp(value) if is_date else cell == value
    assert compared > 500


@each_library
def test_names_quantiles_and_nested_plans_get_columns(results, library):
    plan, _, _, analysis, _, trade_offs, status, *_ = results
    for result in (plan, analysis, status):
        assert column(result.to_frame(library=library.__name__), "name") == TASKS["name"]
    frame = analysis.to_frame(library=library.__name__)
    assert column(frame, "finish_p90") == [a.finish[0.9] for a in analysis.activities]
    assert column(frame, "finish_date_p10") == [a.finish_date[0.1] for a in analysis.activities]
    frame = trade_offs.to_frame("additions", library=library.__name__)
    assert column(frame, "delivery") == [addition.plan.delivery for addition in trade_offs.additions]


def test_pandas_comes_first_then_polars_and_then_the_cure(plan, monkeypatch):
    assert isinstance(plan.to_frame(), pandas.DataFrame)
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert isinstance(plan.to_frame(), polars.DataFrame)
    with pytest.raises(ccbm.CcbmError, match=r"needs pandas\. "):
        plan.to_frame(library="pandas")
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(ccbm.CcbmError, match=r"pandas or polars.*pip install pandas"):
        plan.to_frame()


def test_a_wrong_table_or_library_is_named(plan):
    for arguments, cure in (
        ({"table": "handoff"}, 'did you mean "handoffs"'),
        ({"table": "polars"}, 'write library="polars"'),
        ({"library": "numpy"}, 'use "pandas" or "polars"'),
    ):
        with pytest.raises(ccbm.InputError, match=cure):
            plan.to_frame(**arguments)


@each_library
def test_a_frame_is_read_as_the_same_table_in_a_file(tmp_path, library):
    """For the tasks, the resources, the estimates and the holidays."""
    tables = {
        "path": TASKS,
        "resources": {"name": ["Crew"], "capacity": [3]},
        "estimates": {"id": ["pour"], "optimistic": [2], "likely": [5], "pessimistic": [9]},
        "holidays": {"day 1": [date(2027, 3, 2), date(2027, 3, 4)], "why": ["Fair #2", "Feast"]},
    }
    files = {key: tmp_path / f"{key}.csv" for key in tables}
    for key, table in tables.items():
        pandas.DataFrame(table).rename(columns={"day 1": "day"}).to_csv(files[key], index=False)
    project = ccbm.read(
        **{key: library.DataFrame(table) for key, table in tables.items()}, start="2027-03-01"
    )
    assert replace(project, name="") == replace(ccbm.read(**files, start="2027-03-01"), name="")
    assert (project.resources[0].capacity, project.activity("pour").modes[0].duration.likely) == (3, 5)
    assert list(project.calendar.exceptions) == tables["holidays"]["day 1"]
    ccbm.solve(project, method="rule").save(tmp_path / "plan.json")
    assert ccbm.load_plan(tmp_path / "plan.json").project == project


def test_named_frames_are_the_sheets_of_a_workbook(tmp_path, plan):
    """So what pandas reads from a workbook of ccbm is its project, for planning and for tracking."""
    assert (plan.project.risks[0].name, plan.project.resources[0].capacity) == ("Rain", 2)
    clinic = ccbm.read(EXAMPLES / "clinic.toml")
    ccbm.write_project(clinic, tmp_path / "clinic.xlsx")
    assert (
        ccbm.read(pandas.read_excel(tmp_path / "clinic.xlsx", sheet_name=None, engine="calamine")) == clinic
    )
    tasks = pandas.DataFrame({**TASKS, "actual start": ["2027-03-01", None, None]})
    update = {"Tasks": tasks, "Resources": polars.LazyFrame({**CREWS, "capacity": [3]})}
    status = ccbm.track(plan, update, "2027-03-02")
    assert (status.project.resources[0].capacity, status.activity("dig").state) == (3, "running")


def test_a_frame_stands_for_a_project_and_a_series_for_modes():
    frame = polars.DataFrame(TASKS)
    assert ccbm.check(frame).duration == 5
    assert ccbm.evaluate(frame).project == ccbm.read(frame)
    modes = pandas.Series({"1": "Large team"})
    assert ccbm.evaluate(radar(), modes).activity("1").mode == "Large team"


def test_a_fault_in_a_frame_names_the_frame_and_the_row():
    tasks = pandas.DataFrame(TASKS)
    for arguments, fault in (
        ({"holidays": pandas.DataFrame({"day": ["soon", "2027-03-02"]})}, "frame of holidays, row 2"),
        ({"estimates": pandas.DataFrame({"id": ["all"], "likely": ["soon"]})}, "frame of estimates.*row 2"),
        ({"resources": pandas.DataFrame({"x": [1]})}, "frame of resources"),
        ({"resources": [1]}, "give a path or a frame"),
    ):
        with pytest.raises(ccbm.InputError, match=fault):
            ccbm.read(tasks, start="2027-03-01", **arguments)
    with pytest.raises(ccbm.InputError, match=r"use ccbm\.read"):
        ccbm.Project(tasks)
