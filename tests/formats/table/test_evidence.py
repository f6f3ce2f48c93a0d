"""What a table shows is used without a question."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import ccbm
from ccbm import Period
from tests.formats.table.sheets import asked, capacities, demands, ids, likely, links, table, workbook
from tests.support import finding

WORK = [["id", "days", "who"], ["A", 4, "Ann"]]


def march(day):
    return date(2027, 3, day)


def ann(**sheets):
    return table(workbook(Tasks=WORK, **sheets), start="2027-03-01").resources[0]


def cost(project):
    return ccbm.evaluate(project).cost.baseline


@pytest.mark.parametrize(
    "title", ["Responsible", "Task owner", "Staff member(s)", "Resourcing", "Project lead"]
)
def test_an_owner_is_a_resource_unless_the_dates_show_them_on_several_tasks(title):
    project = table(
        f"id,start,finish,{title}\nA,2027-03-01,2027-03-05,Ann\nB,2027-03-03,2027-03-09,Ann\n"
        "C,2027-03-01,2027-03-02,Bob\nD,2027-03-02,2027-03-04,Bob"
    )
    assert capacities(project) == {"Bob": 1}


def test_a_trade_beside_the_people_counts_only_where_nobody_is_named():
    project = table("id,days,Trade,Who\nA,1,Joiner,Ann\nB,1,Joiner,")
    assert (demands(project, "A"), demands(project, "B")) == ({"Ann": 1}, {"Joiner": 1})


def test_everyone_is_all_the_people_on_the_list():
    tasks = [["id", "days", "who"], ["Retro", 1, "Whole team"], ["Fix", 2, "Ann"]]
    project = table(workbook(Tasks=tasks, People=[["name"], ["Ann"], ["Bob"], ["Cy"]]))
    assert demands(project, "Retro") == {"Ann": 1, "Bob": 1, "Cy": 1}


def test_another_firm_is_not_taken_for_one_person():
    content = "id,days,who\nA,9,Supplier\nB,9,Supplier\nC,1,Ann"
    assert capacities(table(content, **asked(content, "outside-party").answers[1].options))["Supplier"] == 2


def test_a_name_that_the_list_lacks_is_a_question():
    question = asked(workbook(Tasks=WORK, Resources=[["name", "capacity"], ["Anne", 1]]), "unlisted")
    assert question.arguments["names"] == ["Ann"] and "Anne" in question.arguments["hint"]


@pytest.mark.parametrize(
    ("title", "cell", "share"),
    [
        ("Weekly hours", 30, 0.75),
        ("Hours/day", 4, 0.5),
        ("Hrs/wk", 8, 0.2),
        ("Availability (h/week)", 10, 0.25),
        ("Capacity", "3 days/week", 0.6),
        ("Contracted hours", 37.5, 1),
        ("Capacity (hrs per week)", 45, 1),
    ],
)
def test_working_time_is_a_share_of_one_person(title, cell, share):
    person = ann(Staff=[["Name", title], ["Ann", cell]])
    assert (person.capacity, person.availability) == (1, share)


def test_a_bare_40_is_not_forty_people():
    asked(workbook(Tasks=WORK, People=[["Name", "Capacity"], ["Ann", 40]]), "hours-or-people")


def test_the_unit_of_a_capacity_may_stand_beside_it():
    person = ann(Resources=[["Name", "Capacity", "Unit", "Rate"], ["Ann", 20, "hours/week", 400]])
    assert (person.capacity, person.availability, person.rate) == (1, 0.5, 400)


def test_further_columns_of_skills():
    assert ann(People=[["Name", "Main skill", "Other skills"], ["Ann", "Weld", "Paint"]]).skills == (
        "Weld",
        "Paint",
    )


def test_a_lead_time_is_no_owner():
    assert asked("id,days,Lead time\nA,1,2 weeks", "unread-columns")


def test_a_loose_title_above_links_that_point_ahead_is_a_question():
    content = "id,days,Is a dependency of\nA,1,B\nB,1,C\nC,1,"
    assert links(table(content, **asked(content, "link-direction").answers[0].options)) == {"A>B", "B>C"}


def test_a_latest_finish_is_due_unless_it_was_calculated():
    assert table("id,days,Latest finish\nA,1,9").activities[0].due == 9
    assert table("id,days,Latest finish,Slack\nA,1,9,8").activities[0].due is None


def test_costs_in_thousands_and_beside_a_fixed_cost():
    assert cost(table("id,days,Cost (k€)\nA,1,12")) == 12_000
    tasks = [["id", "days", "who", "Cost", "Fixed Cost"], ["A", 4, "Ann", 470, 70]]
    assert cost(table(workbook(Tasks=tasks, People=[["Name", "Rate"], ["Ann", 100]]))) == 470


def test_a_day_off_and_a_vacation_beside_the_name():
    person = ann(
        Team=[["Name", "Day off", "Vacation start", "Vacation end"], ["Ann", "Wed", march(8), march(12)]]
    )
    assert (person.workweek, person.leave) == (("mon", "tue", "thu", "fri"), (Period(march(8), march(12)),))


def test_skills_as_a_matrix_add_to_the_list_of_people():
    project = table(
        workbook(
            Tasks=[
                ["id", "days", "Assignee", "Skill needed"],
                ["A", 1, None, "Weld"],
                ["B", 1, "Bob", "Paint"],
            ],
            People=[["Name", "Availability"], ["Ann", "50%"], ["Bob", "100%"]],
            Skills=[["Name", "Weld", "Paint"], ["Ann", "✓", "x"], ["Bob", None, "x"]],
        )
    )
    assert [(r.skills, r.availability) for r in project.resources] == [
        (("Weld", "Paint"), 0.5),
        (("Paint",), 1),
    ]
    assert (demands(project, "A"), demands(project, "B")) == ({"Weld": 1}, {"Bob": 1})


@pytest.mark.parametrize(
    ("titles", "cells", "leave"),
    [
        (["Return date"], [march(10)], [Period(march(4), march(9))]),
        (["No. of days"], [3], [Period(march(4), march(8))]),
        (["Days"], [0.5], [Period(march(4), march(4), 0.5)]),
        (["Leave type"], ["Half day"], [Period(march(4), march(4), 0.5)]),
        (["Approval"], ["Pending"], [Period(march(4), march(4))]),
        (["Approval"], ["Declined"], []),
        (["Approved"], ["No"], []),
    ],
)
def test_leave_as_a_personnel_system_lists_it(titles, cells, leave):
    assert list(ann(PTO=[["Employee", "Start", *titles], ["Ann", march(4), *cells]]).leave) == leave


@pytest.mark.parametrize(
    ("titles", "cells", "total"),
    [
        (["Rate"], ["€60 p/h"], 1920),
        (["Rate"], ["1500 a week"], 1200),
        (["Rate", "Per"], [25, "hour"], 800),
        (["Rate", "Billing"], [900, "Lump sum"], 900),
        (["Day rate", "Cost/Use"], [100, 30], 430),
    ],
)
def test_a_rate_has_the_period_that_stands_in_or_beside_it(titles, cells, total):
    assert cost(table(workbook(Tasks=WORK, People=[["Name", *titles], ["Ann", *cells]]))) == total


def test_a_rate_that_cannot_be_read_is_not_0():
    assert (
        asked(workbook(Tasks=WORK, People=[["Name", "Rate"], ["Ann", "ask HR"]]), "bad-cell").place.column
        == "Rate"
    )


def test_a_cost_that_holds_the_rates_counts_once():
    """C also has 50 of its own. A column of other costs is added in full."""
    rates = [["Name", "Capacity", "Rate"], ["Crew", 2, 100]]
    rows = [["A", 2, "Crew:2", 400], ["B", 3, "Crew", 300], ["C", 1, "Crew", 150]]
    assert cost(table(workbook(Tasks=[["id", "days", "who", "Total cost"], *rows], Resources=rates))) == 850
    assert cost(table(workbook(Tasks=[["id", "days", "who", "Fixed cost"], *rows], Resources=rates))) == 1650


def test_a_setting_may_stand_alone():
    assert table("id,days,[Settings] overhead\nA,2,1000/week").overhead == 200


@pytest.mark.parametrize(
    ("spans", "days"),
    [
        (["2027-03-01,2027-03-04", "2027-03-04,2027-03-09"], [3, 4]),
        (["2027-03-01 00:00,2027-03-04 00:00", "2027-03-04 00:00,2027-03-09 00:00"], [3, 3]),
        (["2027-03-01 08:00,2027-03-04 00:00", "2027-03-04 08:00,2027-03-09 00:00"], [3, 3]),
        (["2027-03-01T16:00:00Z,2027-03-04T01:00:00Z", "2027-03-04T16:00:00Z,2027-03-05T01:00:00Z"], [3, 1]),
        (["2027-03-06,2027-03-07", "2027-03-08,2027-03-08"], [1, 1]),
    ],
)
def test_dates_count_as_their_own_convention_has_them(spans, days):
    """A handover on the finish day, an end at midnight, a day in California, and work on a weekend."""
    assert list(likely(table(f"id,after,start,end\nA,,{spans[0]}\nB,A,{spans[1]}")).values()) == days


def test_a_start_above_the_header_moves_no_task_earlier():
    project = table("Start date:,2027-02-01\nid,start,days\nA,2027-03-01,2\nB,2027-03-08,1")
    assert ccbm.check(project).finish_date == march(8)


def test_ids_are_scoped_by_project():
    """The project is named once, and a link to another project names that."""
    project = table("project,no,days,after\nBarn,1,1,\n,2,1,1\nMill,1,1,Barn/2\n,2,1,1SS")
    assert links(project) == {"Barn/1>Barn/2", "Barn/2>Mill/1", "Mill/1>Mill/2 SS+0"}


def test_links_may_count_rows_where_the_ids_are_an_outline():
    project = table(
        "N,Task,days,after\n1,Base,,\n1.1,Dig,1,\n1.2,Pour,2,2\n2,Top,,\n2.1,Wall,3,3\n2.2,Roof,1,5"
    )
    names = {a.id: a.name for a in project.activities}
    assert [(names[x.predecessor], names[x.successor]) for x in project.links] == [
        ("Dig", "Pour"),
        ("Pour", "Wall"),
        ("Wall", "Roof"),
    ]


def test_a_dated_row_below_a_blank_one_is_work():
    rows = [
        "Base,,2027-03-01,2027-03-02",
        ",Dig,,",
        ",Pour,,",
        ",,,",
        "Top,,2027-03-03,2027-03-09",
        ",Wall,,",
    ]
    assert likely(table("\n".join(["Part,Step,Start,End", *rows]))) == {"Base": 2, "Top": 5}


def test_levels_under_any_title_make_an_outline():
    project = table("id,Stufe,days\na,0,9\nb,1,4\nc,1,5\nd,0,3\ne,1,1\nf,1,2")
    assert ids(project) == ["b", "c", "e", "f"]


def test_headings_and_phases_are_the_outline():
    headed = table("id,name,days\n,Ground works,\nA,Dig,1\n,Shell stage,\nB,Wall,2")
    phased = table("id,Phase,days\nA,Ground works,1\nB,Shell stage,2")
    for project in (headed, phased):
        assert [a.outline for a in project.activities] == [("Ground works",), ("Shell stage",)]


def test_a_range_under_one_end_gives_that_end():
    duration = table("id,best,likely,worst\nA,1-2,3,4-6 days").activities[0].modes[0].duration
    assert (duration.optimistic, duration.pessimistic) == (1, 6)


@pytest.mark.parametrize(
    ("spans", "days"),
    [
        ([timedelta(hours=40), timedelta(hours=24)], [5, 3]),
        ([timedelta(days=3), timedelta(days=1)], [3, 1]),
        ([np.timedelta64(12, "h"), np.timedelta64(90, "m")], [1.5, 0.1875]),
    ],
)
def test_time_spans_in_a_frame_have_one_reading_for_the_column(spans, days):
    project = ccbm.read(pd.DataFrame({"id": ["A", "B"], "duration": pd.Series(spans, dtype=object)}))
    assert list(likely(project).values()) == days
    assert finding(project.notes, "tables.time-spans")
