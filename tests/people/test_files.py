"""People in tables, project files and schedules, and in what a plan is written to."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

import ccbm
from ccbm import Activity, Mode, Period, Project, Resource
from ccbm.model import Source
from ccbm.model.rotas import rotas_of
from ccbm.report.charts.baseline import bars_of, usages_of
from ccbm.report.figures.gantt import plot_gantt
from ccbm.text.decisions import rota_items
from tests.support import EXAMPLES

START = date(2027, 3, 1)
EVERYTHING = Project(
    [
        Activity("A", [Mode((3, 4, 6), {"Welding": 2})]),
        Activity("B", [Mode((4, 5, 7), {"Ann or Bob": 1, "Masons": 2})]),
        Activity("C", [Mode((2, 3, 4), {"Cy": 1})]),
        Activity("D", [Mode((5, 6, 8), {"Masons": 5})]),
    ],
    [("A", "B")],
    [
        Resource("Ann", 1, skills=["Welding"], leave=[Period("2027-03-03", "2027-03-05")], rate=400),
        Resource(
            "Bob", 1, skills=["Welding"], periods=[Period("2027-03-02")], workweek=["tue", "wed", "sat"]
        ),
        Resource("Cy", 1, availability=0.5, periods=[Period(until="2027-06-30")]),
        Resource("Masons", 6, periods=[Period(units=2), Period("2027-03-08")]),
    ],
    start=START,
)


def table(tmp_path: Path, text: str, **options) -> Project:
    (path := tmp_path / "tasks.csv").write_text("\n".join(line.strip() for line in text.splitlines()))
    return ccbm.read(path, **{"start": START, "spread": (1, 1), **options})


@pytest.mark.parametrize("suffix", ["toml", "json", "csv", "xlsx"])
def test_people_survive_saving(tmp_path, suffix):
    ccbm.write_project(EVERYTHING, path := tmp_path / f"project.{suffix}")
    assert ccbm.read(path) == EVERYTHING


def test_names_and_skills_go_by_their_first_spelling(tmp_path):
    project = table(
        tmp_path,
        """id,duration,resources,[People] name,[People] role,[People] availability,[Leave] who,[Leave] from
        A,2,welder:2,Ann,Welder,100%,ann,3 March 2027
        B,2,ANN or bob,Bob,WELDER,"0.5",,""",
    )
    assert [a.modes[0].demands for a in project.activities] == [{"Welder": 2}, {"Ann or Bob": 1}]
    ann, bob = project.resources
    assert (ann.leave, bob.availability, bob.capacity) == ((Period("2027-03-03", "2027-03-03"),), 0.5, 1)


def test_an_availability_of_head_counts_is_still_a_capacity(tmp_path):
    project = table(
        tmp_path, "id,duration,resources,[Resources] name,[Resources] availability\nA,2,Crew:2,Crew,3"
    )
    assert project.resources == (Resource("Crew", 3),)


def test_a_holiday_is_personal_only_if_it_names_a_resource(tmp_path):
    project = table(
        tmp_path,
        """id,duration,resources,[Holidays] name,[Holidays] date
        A,2,Ann,Founders' Day,2027-03-02
        B,2,Bob,Bob,2027-03-03""",
    )
    assert list(project.calendar.exceptions) == [date(2027, 3, 2)]
    assert [len(resource.leave) for resource in project.resources] == [0, 1]


@pytest.mark.parametrize(
    ("columns", "cells", "fault"),
    [
        ("[Leave] who,[Leave] from", "Anne,2027-03-02", 'did you mean "Ann"'),
        ("[Leave] who,[Leave] from,[Leave] until", "Ann,2027-03-05,2027-03-02", "ends before"),
        ("[Leave] who,[Leave] from", "Ann,soon", 'column "from"'),
        ("[Resources] name,[Resources] capacity,[Resources] availability", "Ann,1,150%", "1% to 100%"),
        ("[Resources] name,[Resources] working week", "Ann,mornings", "working week"),
    ],
)
def test_faults_name_their_cure(tmp_path, columns, cells, fault):
    with pytest.raises(ccbm.InputError, match=fault):
        table(tmp_path, f"id,duration,resources,{columns}\nA,2,Ann,{cells}")


def test_a_choice_must_name_people_who_exist():
    team = [Resource("Ann", 1, skills=["Welding"])]
    for demands, fault in (({"Ann or Bobb": 1}, '"Bobb" does not exist'), ({"Welding": 2}, "there are 1")):
        with pytest.raises(ccbm.InputError, match=fault):
            Project([Activity("A", [Mode(1, demands)])], [], team)
    with pytest.raises(ccbm.InputError, match="no start date"):
        Project([Activity("A", [Mode(1)])], [], [Resource("Ann", 1, periods=[Period(START)])])


def test_a_portfolio_shares_its_people():
    """One file has the team, and the other only more leave."""
    one = Project([Activity("A", [Mode(2, {"X": 1})])], [], [Resource("Ann", 1, skills=["X"])], start=START)
    away = Resource("ann", 1, leave=[Period(START, START)])
    other = Project([Activity("B", [Mode(2, {"ann": 1})])], [], [away], start=START)
    assert ccbm.train(ccbm.combine({"one": one, "other": other}), threads=1).delivery == 5


@pytest.fixture(scope="module")
def plan():
    return ccbm.train(EVERYTHING, threads=1, effort=0.2)


def test_the_export_reads_back_with_the_same_dates(plan, tmp_path):
    """Leave, weeks, part time and a growing crew all reach the file, and nothing is overloaded there."""
    ccbm.export(plan, path := tmp_path / "plan.xml")
    again = ccbm.solve(ccbm.read(path), method="as-is", threads=1)
    assert [(a.start_date, a.finish_date) for a in again.activities] == [
        (a.start_date, a.finish_date) for a in plan.activities
    ]
    assert [a.resources.keys() for a in again.activities] == [a.resources.keys() for a in plan.activities]
    assert not again.overloaded
    assert [p.units for p in again.project.team.resources["Masons"].periods] == [2, None]


def test_a_schedule_shows_work_before_a_resource_arrives_as_an_overload():
    """Its tool moves nothing. The plan waits for the crane, and keeps it longer than the file allows."""
    crane, source = Resource("Crane", 1, periods=[Period("2027-06-01", "2027-06-02")]), Source(format="mspdi")
    read = Project([Activity("A", [Mode((2, 2, 4), {"Crane": 1})])], [], [crane], start=START, source=source)
    assert ccbm.solve(read, method="as-is").overloaded == ("Crane",)
    with pytest.raises(ccbm.InputError, match=r"A needs Crane after .*ignore=..availability"):
        ccbm.solve(read, method="rule")
    levelled = ccbm.train(replace(read, source=replace(source, given={"ignore": ["availability"]})))
    assert levelled.delivery_date == date(2027, 6, 4)
    assert "taken to stay" in " ".join(levelled.assumptions)


def test_each_output_says_who_does_what(plan, tmp_path):
    import openpyxl

    assert rota_items(rotas_of(plan), "day").items[2] == "Cy (50%): C 1 Mar to 8 Mar"
    assert "(away 3 Mar to 5 Mar)" in rota_items(rotas_of(plan), "day").items[0]
    ccbm.export(plan, tmp_path / "plan.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Who does what"].values)
    assert [row[1] for row in rows if row[0] == "Masons" and row[1]] in (["B", "D"], ["D", "B"])
    unpaid = [replace(resource, rate=None) for resource in EVERYTHING.resources]
    assert ccbm.read(tmp_path / "plan.xlsx") == replace(EVERYTHING, resources=unpaid)
    ccbm.export(plan, tmp_path / "report.html")
    assert "Who does what, when" in (tmp_path / "report.html").read_text("utf-8")


def test_the_example_is_a_team_of_eight():
    project = ccbm.read(EXAMPLES / "team.toml")
    assert (len(project.resources), project.has_people) == (8, True)


def test_the_gantt_charts_show_where_work_waits_for_someones_leave(tmp_path):
    ann = Resource("Ann", 1, leave=[Period("2027-03-03", "2027-03-04"), Period("2027-04-05", "2027-04-06")])
    plan = ccbm.train(Project([Activity("api", [Mode(4, {"Ann": 1})])], [], [ann], start="2027-03-01"))
    assert bars_of(plan)[0].pauses == ((2, 4),)
    ccbm.export(plan, tmp_path / "plan.html")
    assert (tmp_path / "plan.html").read_text(encoding="utf-8").count('<i class="away"') == 1
    chart = plot_gantt(plan)
    assert "Ann" in [text.get_text() for text in chart.texts]
    assert "Someone is away" in [text.get_text() for text in chart.get_legend().get_texts()]


def test_the_resource_chart_counts_only_the_time_in_which_someone_is_there():
    ann = Resource("Ann", 1, leave=[Period("2027-03-03", "2027-03-04")])
    work = [Activity("api", [Mode(4, {"Ann": 1})]), Activity("review", [Mode(4)])]
    plan = ccbm.train(Project(work, [("api", "review")], [ann], start="2027-03-01"))
    (usage,) = usages_of(plan, bars_of(plan))
    assert usage.profile == [(0, 1), (2, 0), (4, 1), (6, 0), (10, 0)]
    assert (usage.limits, usage.load, usage.is_overloaded) == ([1, 0, 1, 1, 1], 0.5, False)


def test_work_that_is_over_before_a_joiner_arrives_is_not_on_the_chain():
    hugo = Resource("Hugo", 1, periods=[Period("2027-03-15")])
    work = [Activity("design", [Mode(2)]), Activity("build", [Mode(4, {"Hugo": 1})])]
    plan = ccbm.train(Project(work, [("design", "build")], [hugo], start="2027-03-01"))
    assert [(row.critical, row.feeding_buffer) for row in plan.activities] == [(False, 8), (True, 0)]


def test_a_joiner_is_listed_with_the_first_day():
    """The last day of his absence would read as if he came on that day."""
    bob = ccbm.Resource("Bob", 1, periods=[ccbm.Period(start="2027-03-08")])
    project = ccbm.Project([ccbm.Activity("A", [ccbm.Mode(2, {"Bob": 1})])], [], [bob], start="2027-03-01")
    rotas = rotas_of(ccbm.evaluate(project))
    assert rota_items(rotas, "day").items == ["Bob: (joins 8 Mar), A 8 Mar to 9 Mar"]


@pytest.mark.parametrize(
    ("sheet", "cells", "column"),
    [
        (
            "[Resources] name,[Resources] capacity,[Resources] availability",
            ("Ann,1,0.5", "Bob,1,hlaf"),
            "availability",
        ),
        ("[Leave] who,[Leave] from,[Leave] units", ("Ann,2027-03-03,1", "Bob,2027-03-03,some"), "units"),
    ],
)
def test_a_slip_in_a_column_of_people_is_refused_under_that_column(sheet, cells, column, tmp_path):
    """It must not drop the column, which would make Ann full time."""
    (file := tmp_path / "a.csv").write_text(
        f"id,duration,resources,{sheet}\nA,2,Ann,{cells[0]}\nB,2,Bob,{cells[1]}\n"
    )
    with pytest.raises(ccbm.InputError, match=f'row 3, column "{column}"'):
        ccbm.read(file, start="2027-03-01")
