"""Tables that contradict themselves, or that could mean two things."""

from datetime import date

import pytest

import ccbm
from ccbm.formats.table import workbook as books
from tests.formats.table.sheets import asked, ids, likely, table, waits, workbook


def readings(content, code):
    """The project after each answer to a question."""
    return [table(content, **answer.options) for answer in asked(content, code).answers]


def test_a_row_that_starts_before_the_project_is_a_question():
    content = "Project start date,2027-04-05\n\nid,start,days\nA,2027-03-01,40\nB,2027-04-05,2"
    kept, moved = readings(content, "before-start")
    assert (kept.start.month, moved.start.month) == (3, 4)
    assert waits(kept) == waits(moved) == {"B": 25}


def test_a_duration_that_passes_the_last_finish_is_a_question():
    content = "id,start,finish,days\nA,2027-03-01,2027-03-05,5\nB,2027-03-08,2027-03-12,30\n"
    content += "C,2027-03-15,2027-03-16,2"
    assert [likely(project)["B"] for project in readings(content, "past-finish")] == [5, 30]


@pytest.mark.parametrize("starts", [("2027-03-01", "15-032027"), ("01-032027", "2027-03-15")])
def test_one_faulty_start_never_drops_the_others(starts):
    fault = asked("id,start,days\nA,{},3\nB,2027-03-08,1\nC,{},2".format(*starts), "start-faulty")
    assert "032027" in fault and not fault.answers


def test_figures_below_the_table_may_be_work():
    content = "id,days,after\nA,1,\nB,2,A\nC,3,B\n\nFinal clean up,4,"
    without, whole = readings(content, "figures-outside")
    assert (len(ids(without)), len(ids(whole))) == (3, 4)


@pytest.mark.parametrize("title", ["impact", "lag"])
def test_a_time_that_may_be_a_percent_needs_a_unit_where_formats_are_unknown(title, monkeypatch):
    """The reader finds no formats in xls and xlsb."""
    monkeypatch.setattr(books, "_inspect", lambda data, file: {})

    def book(title):
        tasks = [["id", "days"], ["A", 10], ["B", 10]]
        if "lag" in title:
            return workbook(Tasks=tasks, Links=[["predecessor", "successor", title], ["A", "B", 0.5]])
        return workbook(
            Tasks=tasks, Risks=[["name", "probability", title, "activities"], ["R", 0.9, 0.5, "A"]]
        )

    assert "50%" in asked(book(title), "maybe-percent")
    project = table(book(f"{title} (days)"))
    assert [link.lag for link in project.links] == [0.5] or project.risks[0].probability == 0.9


def test_no_availability_between_two_dates_is_leave():
    people = [["name", "availability", "from", "until"], ["Ann"], ["Ann", "0%", "2027-03-08", "2027-03-12"]]
    content = workbook(Tasks=[["id", "effort", "resources"], ["A", 10, "Ann"]], People=people)
    (ann,) = table(content, start="2027-03-01").resources
    assert ann.capacity == 1 and [(x.start.day, x.until.day) for x in ann.leave] == [(8, 12)]


def test_a_limit_of_people_without_any_is_a_question():
    (alone,) = readings("id,effort,max people\nA,12,3", "people-need-names")
    assert likely(alone) == {"A": 12} and not alone.resources


def test_effort_that_its_people_cannot_do_within_the_duration_is_a_question():
    content = "id,duration,work,resources\nA,2d,{},Ann\nB,3d,8h,Ann"
    by_duration, by_effort = readings(content.format("40h"), "effort-exceeds-time")
    assert (likely(by_duration), likely(by_effort)) == ({"A": 2, "B": 3}, {"A": 5, "B": 1})
    assert likely(table(content.format("16h"))) == {"A": 2, "B": 3}


def test_starts_that_follow_one_another_in_calendar_days_make_the_durations_pass_on_the_clock():
    rows = ("A,2027-03-01,10", "B,2027-03-11,8", "C,2027-03-19,14", "D,2027-04-02,14")
    project = table("id,start,days\n" + "\n".join(rows))
    assert ccbm.solve(project, method="rule").activity("D").finish_date.date() == date(2027, 4, 16)
    for title in ("working days", "effort"):
        assert not table(f"id,start,{title}\n" + "\n".join(rows)).calendars


@pytest.mark.parametrize("figures", [(1, 0.5, 1.2), (1, 1, 1.05), (0.25, 0.5, 40)])
def test_one_figure_above_1_does_not_turn_shares_complete_into_percents(figures, monkeypatch):
    monkeypatch.setattr(books, "_inspect", lambda data, file: {})
    rows = [[id, 5, figure] for id, figure in zip("ABC", figures, strict=True)]
    with pytest.raises(ccbm.InputError, match="could be"):
        table(workbook(Tasks=[["id", "days", "% complete"], *rows]))


def test_a_slip_in_a_year_does_not_become_the_start():
    content = "id,start,days\n1,2027-03-01,\n1.1,2027-03-01,2\n1.2,2026-03-03,3"
    assert '"1.2"' in asked(content, "before-summary")


TASKS = [["id", "duration", "resources"], ["A", 5, "Ann"], ["B", 3, "Bob"]]


def test_a_time_for_each_unit_of_a_quantity_is_not_the_duration():
    (as_is,) = readings("id,qty,days per unit\nA,10,0.5\nB,4,2", "time-per-unit")
    assert likely(as_is) == {"A": 0.5, "B": 2}


def test_an_impact_in_money_or_as_a_score_is_no_delay():
    def book(title):
        return workbook(Tasks=TASKS, Risks=[["risk", "probability", "activities", title], ["R", 0.3, "A", 4]])

    (risk,) = table(book("Impact (£k)")).risks
    assert (risk.impact.likely, risk.cost) == (0, 4000)
    with pytest.raises(ccbm.InputError, match="has no impact"):
        table(book("Impact (1-5)"))


def test_a_scale_in_a_title_counts_for_every_kind_of_money():
    people = [["name", "day rate (k€)", "cost per use (k€)"], ["Ann", 0.5, 2], ["Bob", 1, None]]
    project = table(workbook(Tasks=TASKS, Resources=people, Settings=[["overhead (k€)", 3], ["name", "x"]]))
    assert [resource.rate for resource in project.resources] == [500, 1000]
    assert (project.overhead, project.activity("A").modes[0].cost) == (3000, 2000)


@pytest.mark.parametrize(("budget", "spent"), [(6000, 5000), (6, 5)])
def test_a_column_in_thousands_is_spent_in_the_scale_of_its_budget(budget, spent):
    tasks = [["id", "duration", "cost (k€)"], ["A", 2, 5]]
    project = table(workbook(Tasks=tasks, Resources=[["name", "capacity"], ["Budget", budget]]))
    assert project.activity("A").modes[0].demands == {"Budget": spent}


def test_costs_in_several_currencies_are_not_added_up():
    asked("id,duration,cost\nA,2,$500\nB,2,¥50000", "several-currencies")


def test_a_ditto_mark_is_nobody():
    assert "is not a resource" in asked("id,duration,resources\nA,2,Ann\nB,2,as above", "bad-cell")


def test_leave_under_another_form_of_a_name_or_under_a_skill_is_not_passed_over():
    def book(who):
        people = [["name", "skills"], ["Ann", "Web"], ["Bob", "Ops"]]
        return workbook(Tasks=TASKS, People=people, Leave=[["who", "from"], [who, "2027-03-02"]])

    assert [len(person.leave) for person in table(book("Web"), start="2027-03-01").resources] == [1, 0]
    with pytest.raises(ccbm.InputError, match='did you mean "Ann"'):
        table(book("ann@example.com"), start="2027-03-01")


@pytest.mark.parametrize(("sheet", "figure"), [("Resources", 40), ("People", 8)])
def test_a_capacity_that_may_be_hours_is_a_question(sheet, figure):
    content = workbook(Tasks=TASKS, **{sheet: [["name", "capacity"], ["Ann", figure], ["Bob", 1]]})
    one, many = readings(content, "hours-or-people")
    assert (one.resources[0].capacity, many.resources[0].capacity) == (1, figure)


@pytest.mark.parametrize("other", ["Ann Smith", "Ann (lead)"])
def test_two_forms_of_a_name_are_not_taken_for_two_people(other):
    (two,) = readings(f"id,duration,resources\nA,2,Ann\nB,2,{other}", "namesakes")
    assert len(two.resources) == 2


def test_someone_who_only_works_in_pairs_is_still_one_person():
    project = table("id,duration,resources\nA,2,Ann & Bob\nB,2,Bob and Cy\nC,1,R&D")
    assert [resource.name for resource in project.resources] == ["Ann", "Bob", "Cy", "R&D"]
    assert len(table("id,duration,resources\nA,2,Ann\nB,2,Bob\nC,1,Ann Bob").resources) == 2


def test_hours_beside_a_name_are_no_part_of_it():
    assert "gives a time" in asked("id,duration,resources\nA,5,Ann (40h)", "bad-cell")


def test_a_bare_impact_beside_durations_in_weeks_needs_its_unit():
    def book(title):
        risks = [["risk", "probability", "activities", title], ["R", 0.3, "A", 2]]
        return workbook(Tasks=[["id", "duration (weeks)"], ["A", 5]], Risks=risks)

    asked(book("impact"), "impact-needs-unit")
    assert table(book("impact (weeks)")).risks[0].impact.likely == 10


def test_ticks_under_done_are_offered_as_progress():
    question = asked("id,duration,done\nA,20,yes\nB,2,no", "unread-columns")
    assert question.answers[0].options == {"columns": {"complete": "done"}}


def test_an_abbreviation_without_a_duration_is_no_heading():
    asked("id,name,duration\nA,Build,3\nB,UAT,\nC,Launch,1", "no-estimates")


def test_a_lag_without_a_link_is_not_passed_over():
    assert "needs a link" in asked("id,duration,predecessors,lag\nA,5,,10\nB,3,A,0", "bad-cell")


def test_a_sequence_is_asked_about_where_nothing_else_orders_the_work():
    (parallel,) = readings("task,duration,order\nDig,5,1\nPour,3,2\nWire,2,2", "unread-columns")
    assert not parallel.links
