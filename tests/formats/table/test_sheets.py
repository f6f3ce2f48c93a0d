import io
import zipfile
from datetime import date
from pathlib import Path

import pytest
from openpyxl import Workbook

import ccbm
from ccbm import CommonCause, InputError, Resource, Risk, limits
from tests.formats.table.sheets import (
    asked,
    capacities,
    demands,
    likely,
    links,
    says,
    table,
    workbook,
)

TASKS = [
    ["id", "name", "days", "after", "resources", "Cost"],
    ["A", "Dig", 5, None, "Crew:2", 100],
    ["B", "Pour", 2, "A", "Crew", 50],
]


def test_a_workbook_with_every_sheet():
    """Each sheet gives what the same project has in Python."""
    project = table(
        workbook(
            Cover=[["Shed"]],
            Plan=TASKS,
            Resources=[["Resource", "Available", "Type"], ["Crew", "300%", "Work"], ["Cost", 500, "Budget"]],
            Risks=[["Risk", "Probability (%)", "Impact (weeks)", "Affects"], ["Rock", 30, 1, "A, Pour"]],
            Correlations=[["Cause", "Correlation", "Activities"], ["Rain", 0.5, "all"]],
            Settings=[["Start date", date(2027, 3, 1)], ["Working week", "Mon to Sat"], ["Client", "Us"]],
            Holidays=[["Holiday", "From", "To"], ["Easter", date(2027, 3, 26), date(2027, 3, 27)]],
        )
    )
    assert project.resources == (Resource("Crew", 3), Resource("Cost", 500, False))
    assert project.risks == (Risk("Rock", 0.3, 6, ["A", "B"]),)
    assert project.common_causes == (CommonCause("Rain", 0.5, ["A", "B"]),)
    assert project.start.date() == date(2027, 3, 1)
    week = ["mon", "tue", "wed", "thu", "fri", "sat"]
    assert project.calendar == ccbm.Calendar.weekly(week, [date(2027, 3, 26), date(2027, 3, 27)])
    assert says(project, "sheets are ignored: Cover")
    assert says(project, "ignored: Client")


@pytest.mark.parametrize(
    "side",
    [
        "id,name,capacity\nCrew,Site crew,4",
        "Name;Max. Units\ncrew;400%",
        "Crew,4",
        "Resource_Type,Available_Quantity\nCrew,4",
        "Team,Number available\nCrew,4",
    ],
)
def test_capacities_from_a_side_file(tmp_path, side):
    """It overrules the workbook's own sheet."""
    (tmp_path / "r.csv").write_text(side)
    project = table(
        workbook(Tasks=TASKS, Resources=[["name", "capacity"], ["Crew", 2]]), resources=tmp_path / "r.csv"
    )
    assert capacities(project) == {"Crew": 4}


def test_capacities_below_the_tasks_or_on_an_unnamed_sheet():
    """The header tells what a table is."""
    pool = [["Resource", "Capacity"], ["Crew", 4]]
    for data in (workbook(Sheet1=[*TASKS, [], ["Resources"], *pool]), workbook(Sheet1=TASKS, Sheet2=pool)):
        assert (capacities(table(data)), likely(table(data))) == ({"Crew": 4}, {"A": 5, "B": 2})


def test_the_three_sheets_of_ms_project():
    """Assignments name tasks and resources, and a material is no capacity."""
    project = table(
        workbook(
            Task_Table=[
                ["ID", "Name", "Duration", "Predecessors"],
                [1, "Dig", "5 days"],
                [2, "Pour", "2 days", 1],
            ],
            Resource_Table=[
                ["ID", "Name", "Type", "Max Units"],
                [1, "Crew", "Work", "300%"],
                [2, "Sand", "Material"],
            ],
            Assignment_Table=[
                ["Task Name", "Resource Name", "Units"],
                ["Dig", "Crew", "200%"],
                ["Pour", "Sand", "5 tons"],
            ],
        )
    )
    assert (capacities(project), demands(project, "1"), demands(project, "2")) == (
        {"Crew": 3},
        {"Crew": 2},
        {},
    )


def test_the_sheets_of_p6():
    """Field names stand above the titles, and links have a sheet of their own."""
    project = table(
        workbook(
            TASK=[
                ["task_code", "task_name", "target_drtn_hr_cnt"],
                ["Activity ID", "Activity Name", "Original Duration(h)"],
                ["A10", "Dig", 40],
                ["A20", "Pour", 16],
            ],
            TASKPRED=[
                ["pred_task_id", "task_id", "pred_type", "lag_hr_cnt"],
                ["Predecessor", "Successor", "Relationship Type", "Lag(h)"],
                ["A10", "A20", "SS", 8],
            ],
        )
    )
    assert (likely(project), links(project)) == ({"A10": 5, "A20": 2}, {"A10>A20 SS+1"})


def test_choosing_a_sheet():
    """Two task tables with different headers are a question."""
    data = workbook(Spring=TASKS, Autumn=[["id", "days", "after"], ["Z", 1]])
    answers = asked(data, "other-task-sheet").answers
    assert [answer.options for answer in answers] == [{"sheet": "Spring"}, {"sheet": "Autumn"}]
    assert likely(table(data, sheet="autumn")) == {"Z": 1}
    with pytest.raises(InputError, match="Spring, Autumn"):
        table(data, sheet="Winter")


def test_a_newer_table_is_refused():
    """The version is in the settings."""
    with pytest.raises(InputError, match="newer ccbm"):
        table(workbook(Tasks=TASKS, Settings=[["format", "ccbm-table 4"]]))


def ods(rows):
    stream, urn = io.BytesIO(), "urn:oasis:names:tc:opendocument:xmlns"
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        spaces = " ".join(f'xmlns:{name}="{urn}:{name}:1.0"' for name in ("office", "table", "text"))
        body = f'<office:spreadsheet><table:table table:name="S">{rows}</table:table></office:spreadsheet>'
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body>{body}</office:body></office:document-content>",
        )
    return stream.getvalue()


def ods_row(*values, repeat=1):
    opening = f'<table:table-cell table:number-columns-repeated="{repeat}" office:value-type="string">'
    cells = "".join(f"{opening}<text:p>{value}</text:p></table:table-cell>" for value in values)
    return f'<table:table-row table:number-rows-repeated="{repeat}">{cells}</table:table-row>'


def test_ods():
    """It is read like any workbook, and cells that repeat without end are refused."""
    assert likely(table(ods(ods_row("id", "days") + ods_row("A", "2w")))) == {"A": 10}
    with pytest.raises(InputError, match=r"limit|damaged"):
        table(ods(ods_row("x", repeat=1_000_000)))


@pytest.mark.parametrize("corner", ["XFD1048576", "Z1000000"])
def test_a_stray_cell_far_away_is_refused(corner):
    """The sheet is never laid out in this process."""
    book, stream = Workbook(), io.BytesIO()
    book.active["A1"] = book.active[corner] = "x"
    book.save(stream)
    with pytest.raises(InputError, match="limit of 20,000,000 cells"):
        table(stream.getvalue())


def test_the_limits_on_size(monkeypatch):
    """A workbook is measured before it is unpacked, and rows are counted as they are read."""
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        table(workbook(Tasks=TASKS))
    monkeypatch.setattr(limits, "ACTIVITIES", 10)
    with pytest.raises(InputError, match="limit of 10"):
        table("id,days\n" + "".join(f"{i},1\n" for i in range(100)))


@pytest.mark.parametrize("data", [workbook(Tasks=TASKS)[:900], b"\xd0\xcf\x11\xe0" + bytes(600)])
def test_a_damaged_workbook(data):
    """The cure is to save it again."""
    with pytest.raises(InputError, match="damaged"):
        table(data)


def test_other_lists_in_a_workbook_are_left_alone():
    """A bill of quantities is no list of resources, and a register with scores holds no probabilities."""
    data = workbook(
        Tasks=TASKS,
        Materials=[["Name", "Quantity"], ["Sand", "3 t"]],
        Risks=[["Risk", "Likelihood", "Impact", "Task"], ["Rock", 4, 5, "A"]],
    )
    project = table(data, **asked(data, "scored-risks").answers[0].options)
    assert (capacities(project), project.risks) == ({"Crew": 2}, ())


def test_xls():
    """The file holds `TASKS`, saved in the format of Excel 97."""
    assert table(Path(__file__).with_name("tasks.xls").read_bytes()) == table(workbook(Tasks=TASKS))


def test_a_list_of_resources_beside_the_tasks_gives_capacities_and_no_demands():
    """Only a title that speaks of supply makes it a list: "Units" after a gap are still each row's own."""
    rows = "\nA,2,,Crane,1\nB,3,,Fitters,4\nC,1,,,"
    listed, own = (table(f"id,duration,,Resource,{title}{rows}") for title in ("Capacity", "Units"))
    assert {r.name: r.capacity for r in listed.resources} == {"Crane": 1, "Fitters": 4}
    assert [dict(a.modes[0].demands) for a in listed.activities] == [{}, {}, {}]
    assert [dict(a.modes[0].demands) for a in own.activities] == [{"Crane": 1}, {"Fitters": 4}, {}]
