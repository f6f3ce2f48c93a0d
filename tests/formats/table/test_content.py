"""Columns and rows that are recognised by what they hold."""

from datetime import date

import pytest

from ccbm import InputError
from tests.formats.table.sheets import (
    capacities,
    demands,
    ids,
    likely,
    links,
    points,
    says,
    table,
    waits,
    workbook,
)


def test_a_table_whose_titles_are_all_unknown():
    """The cells show the names, the dates, the duration and the links, and the output says so."""
    project = table(
        "Kod,Iş,Başla,Bitir,Zaman,Önce\n"
        "K1,Dig the pit,2027-03-01,2027-03-03,3,\n"
        "K2,Pour the slab,2027-03-04,2027-03-10,5,K1\n"
        "K3,Cure the slab,2027-03-11,2027-03-12,2,K2\n"
    )
    assert (likely(project), links(project)) == ({"K1": 3, "K2": 5, "K3": 2}, {"K1>K2", "K2>K3"})
    assert (project.start.date(), project.activity("K1").name) == (date(2027, 3, 1), "Dig the pit")
    assert says(project, '"Zaman"', "finish minus start") and says(project, '"Önce"', "predecessors")
    assert "links" in project.source.stated


def test_links_may_name_a_column_of_codes_that_has_no_known_title():
    """The numbers in the first column begin again in each section."""
    project = table("No,Task,Days,Kode,Dahulu\n1,Dig,1,A,\n2,Pour,2,B,A\n1,Wall,3,C,B\n2,Roof,1,D,B;C")
    assert links(project) == {"A>B", "B>C", "B>D", "C>D"}
    assert ids(table("No,Task,Days\n1,Dig,1\n2,Pour,2\n1,Wall,3")) == ["Dig", "Pour", "Wall"]


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Phase", ["1", "1", "1", "2", "2"]),
        ("weight", ["", "1", "2", "3", "4"]),
        ("project", ["7", "7", "7", "7", "7"]),
        ("Qty", ["2", "1.2", "2", "2.1", "3"]),
        ("Created", ["2027-03-01", "2027-03-02", "2027-03-04", "2027-03-07", "2027-03-11"]),
    ],
)
def test_other_columns_are_not_mistaken(title, cells):
    """They change nothing and raise no question."""
    rows = [f"{n},{n}" for n in range(1, 6)]
    project = table("\n".join([f"id,days,{title}", *map(",".join, zip(rows, cells, strict=True))]))
    assert project == table("\n".join(["id,days", *rows]))


def test_the_header_is_the_row_that_explains_the_cells():
    """A row of data that holds Task and High is no header, and neither is a legend above the real one."""
    with pytest.raises(InputError, match="Story Points"):
        table("Summary,Key,Kind,Urgency,Story Points\nDig,T-1,Task,High,2\nPour,T-2,Task,Low,3")
    project = table(
        "Legend:,,,Plan Duration,Actual Start\nActivity,Plan Start,Plan Duration\nDig,1,2\nPour,3,1"
    )
    assert (likely(project), waits(project)) == ({"Dig": 2, "Pour": 1}, {"Pour": 2})


def test_columns_without_titles():
    """Dates that follow one another by the durations are starts. A flag can name a column by its place."""
    data = workbook(S=[[None, None, "Days"], ["Dig", date(2027, 3, 1), 2], ["Pour", date(2027, 3, 3), 4]])
    assert waits(table(data)) == waits(table(data, columns={"id": "column 1"})) == {"Pour": 2}


def test_a_baseline_start_and_a_due_date():
    """Each serves where the table has nothing better."""
    assert waits(table("id,Baseline Start,days\nA,2027-03-01,1\nB,2027-03-22,4")) == {"B": 15}
    assert likely(table("id,Created At,Start,Due Date\nA,2027-02-01,2027-03-01,2027-03-03")) == {"A": 3}


def test_three_estimates_under_unknown_titles():
    """They rise in every row."""
    rows = "".join(f"T{n},{n},{n + 1},{2 * n + 3}\n" for n in range(1, 6))
    assert points(table(f"id,Iyi,Olası,Kötü\n{rows}"), "T2") == (2, 3, 7)


@pytest.mark.parametrize(
    "content",
    [
        "Task,Start node,End node,Days\nA,1,2,3\nB,2,3,4\nC,2,4,2\nD,3,4,5",
        "Task,Start,End,Days\nA,1,2,3\nB,2,3,4\nC,2,4,7\nD,3,4,5",
        "Task,From,To,Days\nA,p,q,3\nB,q,r,4\nC,q,s,2\nD,r,s,5",
        "Task,Arrow,Days\nA,1-2,3\nB,2-3,4\nC,2-4,2\nD,3-4,5",
    ],
)
def test_activities_on_arrows(content):
    """Each follows those that end where it begins."""
    assert links(table(content)) == {"A>B", "A>C", "B>D"}


def test_arrows_as_ids_and_what_only_looks_like_them():
    """Codes that count from 1-1 are no arrows, and neither are starts and ends that the durations span."""
    assert links(table("Activity,Days\n1-2,1\n1-3,2\n2-3,4")) == {"1-2>2-3"}
    assert not table("Activity,Days\n1-1,1\n1-2,2\n2-1,4\n2-3,1").links
    timed = table("Task,Start,End,Days\nA,0,2,2\nB,2,3,1\nC,2,6,4\nD,3,6,3")
    assert (links(timed), waits(timed)) == (set(), {"B": 2, "C": 2, "D": 3})


@pytest.mark.parametrize(
    ("content", "days", "wait"),
    [
        ("Task,Start,Duration\nA,1,3\nB,4,2", 2, 3),
        ("Task,Start week,Duration\nA,1,3\nB,4,2", 10, 15),
        ("Task,Start,End\nA,Week 1,Week 3\nB,Week 4,Week 5", 10, 15),
        ("Task,Start day,End day\nA,0,3\nB,3,5", 2, 3),
        ("Task,From day,To day\nA,1,3\nB,4,5", 2, 3),
    ],
)
def test_starts_as_periods(content, days, wait):
    """A finish names the last period of the work, unless the next work starts in it."""
    project = table(content)
    assert (likely(project)["B"], waits(project), project.start) == (days, {"B": wait}, None)


def test_a_local_word_for_am():
    """The day before it is plain."""
    assert waits(table("id,days,start\nA,1,01 March 2027 8:00 SA\nB,1,08 March 2027 1:00 CH")) == {"B": 5}


def test_roles_that_add_up_to_the_duration_are_effort():
    """Head counts do not add up so."""
    header = "id,Expected hours,Designer,Developer\n"
    project = table(header + "A,16,16,\nB,4,4,\nC,24,6,18")
    assert demands(project, "C") == {"Designer": 0.25, "Developer": 0.75}
    assert capacities(project) == {"Designer": 1, "Developer": 1}
    assert demands(table(header + "A,16,2,\nB,4,4,\nC,24,1,2"), "C") == {"Designer": 1, "Developer": 2}


TASKS = "id,name,days,after\nA,Dig,2,\nB,Pour,3,A\nC,Cure,1,B\n"


@pytest.mark.parametrize(
    ("below", "rows"),
    [
        ("\nCritical path,,,A-B-C\nExpected length,,6,", "rows 6 to 7"),
        ("\n\nID,Name,Default role,Phone\nR1,Sander,Default:0,\nR2,Painter,Default:0,", "rows 7 to 9"),
        ("\ncritical,Te,,\nA,2,,\nB,3,,", "rows 6 to 8"),
        ("All figures are in days,,,", "row 5"),
    ],
)
def test_what_stands_below_the_table_is_named_and_left_out(below, rows):
    """Workings, a second table, and a remark."""
    project = table(TASKS + below)
    assert ids(project) == ["A", "B", "C"]
    assert says(project, "outside the table", rows)


def test_work_after_a_blank_row_stays():
    """If it lacks its duration, that is still a fault."""
    assert ids(table("Task,days\nSurvey,1\n\nDig the pit,2")) == ["Survey", "Dig the pit"]
    with pytest.raises(InputError, match='no duration: "D"'):
        table(TASKS + "\nD,Paint,,")


def test_the_rows_can_be_given():
    """They may be those of a second table, with its own header."""
    assert ids(table(TASKS + "D,Open,1,\nE,Close,1,", rows="2-3,6-")) == ["A", "B", "E"]
    assert likely(table(TASKS + "\nweeks,task\n2,Paint\n1,Clean", rows="7-8")) == {"Paint": 10, "Clean": 5}
    with pytest.raises(InputError, match="write them as 5-40"):
        table(TASKS, rows="9-3")
