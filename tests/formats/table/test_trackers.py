"""Exports of task trackers can be planned."""

import pytest

import ccbm
from ccbm.text.answer import headline
from tests.formats.table.sheets import answered, asked, capacities, ids, likely, links, table, workbook
from tests.support import codes, finding

JIRA = (
    "Summary,Issue key,Issue id,Issue Type,Status,Project lead,Assignee,Created,Last Viewed,Description,"
    "Original estimate,Inward issue link (Relates),Outward issue link (Blocks),Custom field (Story Points),"
    "Custom field (Story point estimate),Parent\n"
    "Till,T-1,101,Epic,To Do,Cy,,01/Feb/27 9:00 AM,20/Feb/27 9:00 AM,,,,,,,\n"
    "Scan,T-2,102,Story,To Do,Cy,Ann,02/Feb/27 9:00 AM,21/Feb/27 9:00 AM,As a clerk,,,T-3,,8,101\n"
    "Pay,T-3,103,Story,To Do,Cy,Bob,03/Feb/27 9:00 AM,22/Feb/27 9:00 AM,,,T-2,,,2,101\n"
    "Refund,T-4,104,Bug,To Do,Cy,Ann,04/Feb/27 9:00 AM,23/Feb/27 9:00 AM,,,T-3,,,,\n"
    "Kiosk,T-5,105,Story,Won't Do,Cy,,05/Feb/27 9:00 AM,24/Feb/27 9:00 AM,,,T-4,,,,\n"
)


def test_story_points_and_cards_without_an_estimate_are_two_questions():
    with pytest.raises(ccbm.InputError) as raised:
        table(JIRA)
    assert codes(raised.value) == ["tables.unknown-unit", "tables.no-estimates", "tables.all-answers"]
    project = table(JIRA, duration_unit="2 hours", default_duration=3)
    assert likely(project) == {"T-2": 2, "T-3": 0.5, "T-4": 3}
    assert (links(project), capacities(project)) == ({"T-2>T-3"}, {"Ann": 1, "Bob": 1})
    assert (project.activity("T-2").name, project.activity("T-2").outline) == ("Scan", ("Till",))


def test_a_link_that_does_not_block_is_no_link():
    assert not links(table("Issue key,days,Inward issue link (Relates)\nT-1,1,\nT-2,1,T-1\nT-3,1,T-2"))


def test_a_list_of_cards_with_no_figures_is_one_question():
    content = "Card Name,List Name\nPaint the hall,To Do\nFit the lights,Doing\nOld idea,Dropped"
    assert asked(content, "no-estimates").arguments["count"] == 2
    assert likely(table(content, default_duration=2)) == {"Paint the hall": 2, "Fit the lights": 2}


def test_a_name_alone_is_no_heading_in_a_list_of_names():
    assert ids(table("Task,Note\nSand,\nPrime,dusty\nPaint,", default_duration=1)) == [
        "Sand",
        "Prime",
        "Paint",
    ]


def test_a_name_alone_is_a_heading_only_in_a_table_that_begins_with_one():
    assert ids(table("Task,Days\nInside,\nSand,1\nOutside,\nPaint,2")) == ["Sand", "Paint"]
    assert asked("Task,Days\nSand,1\nPrime,\nPaint,2", "no-estimates").arguments["count"] == 1


def test_a_few_due_dates_among_undated_cards_stay_due_dates():
    project = table("key,Due date\nK1,\nK2,2027-05-04\nK3,", start="2027-03-01", default_duration=2)
    assert (str(project.activity("K2").due), project.activity("K2").earliest_start) == ("2027-05-04", None)


def test_an_export_in_spanish():
    content = "Tipo de Incidencia,Clave de incidencia,Resumen,Estado\n"
    content += "Tarea,AB-1,Uno,Pendiente\nTarea,AB-2,Dos,Pendiente"
    assert [(a.id, a.name) for a in answered(content).activities] == [("AB-1", "Uno"), ("AB-2", "Dos")]


def test_an_estimate_that_is_still_to_come_is_none():
    assert likely(table("id,days\nA,2\nB,TBD\nC,?", default_duration=4)) == {"A": 2, "B": 4, "C": 4}


def test_a_card_with_only_a_due_date_takes_that_day():
    project = table(
        "Task ID,Name,Start Date,Due Date,Blocking (Dependencies)\n"
        "7,Book,2027-03-01,2027-03-03,Print\n8,Print,2027-03-04,2027-03-05,\n9,Open,,2027-03-17,"
    )
    assert (likely(project), links(project)) == ({"7": 3, "8": 2, "9": 1}, {"7>8"})
    assert str(ccbm.check(project).finish_date) == "2027-03-17"
    assert finding(project.notes, "tables.one-date-day").severity == "warning"


def test_among_durations_one_date_is_a_milestone_unless_someone_works_on_it():
    project = table("id,days,start,who\nA,3,2027-03-01,Ann\nM,,2027-03-08,\nB,,2027-03-09,Ann")
    assert likely(project) == {"A": 3, "M": 0, "B": 1}


@pytest.mark.parametrize(
    "columns",
    ["Time Estimated\na,[Ann],7200000\nb,[],86400000", "Estimate,Shown\na,[Ann],120,2h\nb,[],1440,24h"],
)
def test_the_unit_of_a_trackers_estimate(columns):
    project = table(f"id,Assignees,{columns}")
    assert (likely(project), capacities(project)) == ({"a": 0.25, "b": 3}, {"Ann": 1})


def test_dates_in_milliseconds_with_their_text_beside_them():
    project = table(
        "Task ID,Task Link,Task Name,Date created,Due date,Due date Text,Start date,Start date Text,Subtask "
        "IDs\n"
        'a1,https://example.org/a1,Plan,1803000000000,1804150800000,"Thursday, March '
        '4th",1803891600000,Mon,[]\n'
        'a2,https://example.org/a2,Run,1803000900000,1804582800000,"Tuesday, March 9th",1804237200000,Fri,[]'
    )
    assert (likely(project), str(project.start.date())) == ({"a1": 4, "a2": 3}, "2027-03-01")


def test_ids_that_a_spreadsheet_has_rounded_are_not_used():
    assert ids(table("Task ID,Name,days\n7.18656E+14,Dig,1\n7.18656E+14,Pour,2")) == ["Dig", "Pour"]


@pytest.mark.parametrize("mark", [None, "x", 1])
@pytest.mark.parametrize("axis", [["Jan", "Feb", "Mar", "Apr", "May"], [f"Week {n}" for n in range(1, 7)]])
def test_a_painted_chart_is_refused_with_that_reason(axis, mark):
    rows = [
        [n + 1, name, "Ann", *[None] * n, mark] for n, name in enumerate(["Read", "Draft", "Edit", "Print"])
    ]
    with pytest.raises(ccbm.InputError) as raised:
        table(workbook(Chart=[["Thesis"], ["No.", "Step", "Lead", *axis], *rows]))
    assert codes(raised.value) == ["tables.painted-chart"]


def test_a_chart_beside_figures_is_read():
    above, header = [None, None, *range(1, 9)], ["Task", "Days"]
    rows = [["Legend", "planned"], above, ["Note", "none"], ["Scale", "daily"], header, ["A", 2], ["B", 3]]
    assert likely(table(workbook(Chart=rows))) == {"A": 2, "B": 3}


def test_dates_beside_a_chart_are_read():
    axis = [None] * 3 + ["Jul", "Aug", "Sep", "Oct"]
    rows = [
        [name, f"2027-03-0{n}", f"2027-03-0{n + 1}", "u", "v", "w", "x"] for n, name in enumerate("ABC", 1)
    ]
    assert likely(table(workbook(Chart=[axis, ["Task", "Start", "End"], *rows]))) == {"A": 2, "B": 2, "C": 2}


def test_work_with_no_order_gets_a_warning():
    assert finding(table("id,days\nA,1\nB,2").notes, "tables.no-order").severity == "warning"
    assert "tables.no-order" not in codes(table("id,days,who\nA,1,Ann\nB,2,Ann").notes)


def test_the_first_line_says_that_a_bare_list_runs_at_once():
    def first_line(content):
        return headline(ccbm.solve(table(content), method="rule"))

    assert first_line("id,days\nA,1\nB,2").endswith("but only if all the work can run at once.")
    assert first_line("id,days,after\nA,1,\nB,2,A").endswith("confidence.")
