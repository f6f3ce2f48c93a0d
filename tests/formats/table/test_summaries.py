"""Rows that only sum up others, and what a workbook shows beside its values."""

import io
import zipfile

import pytest
from openpyxl.styles import Alignment, Font

from ccbm import InputError
from tests.formats.table.sheets import asked, demands, formatted, ids, likely, links, says, table

PHASES = [["Task", "Days"], ["Base", 5], ["Dig", 2], ["Pour", 3], ["Top", 5], ["Wall", 4], ["Roof", 1]]
WORK = ["Dig", "Pour", "Wall", "Roof"]


def grouped(sheet):
    for row in (3, 4, 6, 7):
        sheet.row_dimensions[row].outlineLevel = 1


def indented(sheet):
    for row in (3, 4, 6, 7):
        sheet.cell(row, 1).alignment = Alignment(indent=1)


def bold(sheet):
    sheet["A2"].font = sheet["A5"].font = Font(bold=True)


@pytest.mark.parametrize("change", [grouped, indented, bold])
def test_a_format_and_the_sum_make_a_summary(change):
    """The flag that the note gives keeps the rows."""
    data = formatted(PHASES, change)
    assert ids(table(data)) == WORK
    assert says(table(data), "outline_level=none", "Base, Top")
    assert len(table(data, columns={"outline_level": "none"}).activities) == 6


def test_one_sign_alone_makes_none():
    """Sums may be chance, and bold type may mark the critical path."""
    assert len(table(formatted(PHASES, lambda sheet: None)).activities) == 6
    rows = [PHASES[0], ["Base", 9], *PHASES[2:4], ["Top", 2], *PHASES[5:]]
    assert len(table(formatted(rows, bold)).activities) == 6
    assert len(table("Task,Days\nSURVEY,2\nDig,1\nPour,1").activities) == 3


@pytest.mark.parametrize(
    "content",
    [
        "id,name,days\nA,Base,\nA1,Dig,2\nA2,Pour,3\nB,Top,\nB1,Wall,4\nB2,Roof,1",
        "id,name,days\n1,Base,\n2,Dig,2\n3,Pour,3\n4,Top,\n5,Wall,4\n6,Roof,1",
        "id,name,days\n,Base,5\n1,Dig,2\n2,Pour,3\n,Top,5\n3,Wall,4\n4,Roof,1",
        "id,name,days\n0,Shed,12\n1,Base,5\n1.1,Dig,2\n1.2,Pour,3\n2,Top,5\n2.1,Wall,4\n2.2,Roof,1",
        "id,Esquema,name,days\na,1,Base,4\nb,1.1,Dig,2\nc,1.2,Pour,3\nd,2,Top,5\ne,2.1,Wall,4\nf,2.2,Roof,1",
        ",,name,days\n1,,Base,5\n,1.1,Dig,2\n,1.2,Pour,3\n2,,Top,\n,2.1,Wall,4\n,2.2,Roof,1",
        "name,days\n1 Base,5\n1.1 Dig,2\n1.2 Pour,3\n2 Top,5\n2.1 Wall,4\n2.2 Roof,1",
        "name,days,owner\nBase,5,\nDig,2,Ann\nPour,3,Bo\nTop,5,\nWall,4,Bo\nRoof,1,Ann",
        "name,days,after\nBase,5,\nDig,2,\nPour,3,Dig\nTop,5,\nWall,4,Pour\nRoof,1,Wall",
        "name,start,end\nBase,2027-03-01,2027-03-05\nDig,2027-03-01,2027-03-02\nPour,2027-03-03,2027-03-05\n"
        "Top,2027-03-08,2027-03-12\nWall,2027-03-08,2027-03-11\nRoof,2027-03-12,2027-03-12",
    ],
)
def test_other_marks_of_phases(content):
    """Letter codes, missing ids, numbers anywhere, blanks beside a sum, and the span of the dates."""
    assert list(likely(table(content)).values()) == [2, 3, 4, 1]


def test_a_row_that_follows_its_own_phase():
    """The sums show that it is a phase, so the link only says where the row belongs."""
    project = table("id,days,after\n1,5,\n1.1,2,1\n1.2,3,1.1\n2,4,1\n2.1,1,2\n2.2,3,2.1")
    assert links(project) == {"1.1>1.2", "1.2>2.1", "2.1>2.2"}


def test_a_phase_of_zero_days_or_with_linked_rows_within_its_dates():
    """Neither is an objection to the outline."""
    assert ids(table("id,parent,days\nP,,0\nA,P,3\nB,P,2")) == ["A", "B"]
    rows = "1,2027-03-01,2027-03-12,\n1.1,2027-03-01,2027-03-02,1\n1.2,2027-03-01,2027-03-04,1"
    assert ids(table(f"id,start,end,after\n{rows}")) == ["1.1", "1.2"]


def test_parallel_work_of_the_same_span_stays():
    """It has links of its own. Without them it is a question."""
    rows = "A,2027-03-01,2027-03-05,\nB,2027-03-01,2027-03-02,\nC,2027-03-03,2027-03-05,B\n"
    rows += "D,2027-03-08,2027-03-09,"
    assert len(table(f"id,start,end,after\n{rows}A;C").activities) == 4
    content = f"id,start,end,after\n{rows}C"
    answers = asked(content, "summaries-doubted").answers
    assert [ids(table(content, **answer.options)) for answer in answers] == [list("BCD"), list("ABCD")]


def test_a_column_that_gives_the_outline_is_not_called_ignored():
    """Its codes are not the ids."""
    assert not says(table("ID,Days,Outline number\n5,5,1\n6,3,1.1\n7,2,1.2"), "ignored")


def test_a_merged_cell_holds_for_every_row_that_it_covers():
    """A row that has nothing of its own is not a second activity."""

    def merge(sheet):
        for cells in ("C2:C3", "A4:A5", "B4:B5"):
            sheet.merge_cells(cells)

    project = table(
        formatted([["id", "days", "resources"], ["A", 1, "Crane"], ["B", 2], ["C", 3], [], ["D", 1]], merge)
    )
    assert [demands(project, id) for id in ids(project)] == [{"Crane": 1}, {"Crane": 1}, {}, {}]


def stored(*results):
    """A workbook whose durations are formulas with these stored results."""
    rows = [["id", "days"], *([f"T{n}", "=1+1"] for n in range(len(results)))]
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(formatted(rows, lambda sheet: None))) as old,
        zipfile.ZipFile(stream, "w") as new,
    ):
        for name in old.namelist():
            xml = old.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            for result in results:
                xml = xml.replace(b"<v />", b"<v>%d</v>" % result, 1)
            new.writestr(name, xml)
    return stream.getvalue()


def test_zeros_that_stand_for_every_formula_are_no_results():
    """Beside another result, a zero is one."""
    with pytest.raises(InputError, match=r"row 2.*formula was saved without its result"):
        table(stored(0, 0))
    assert likely(table(stored(0, 2))) == {"T0": 0, "T1": 2}
