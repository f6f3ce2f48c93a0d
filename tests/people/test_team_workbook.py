"""A team's own workbook, as a manager writes it and updates it from week to week."""

from datetime import date

import pytest
from openpyxl import Workbook

import ccbm
from ccbm import InputError
from ccbm.cli.app import run

TASKS = "id,duration,predecessors,owner"
PROGRESS = f"{TASKS},actual start,actual finish,% complete,status"
PEOPLE = "name,skills,rate\nAnn,Dev,100\nBob,Dev,60"
LEAVE = "who,from,until\nAnn,2027-03-03,2027-03-09"


def march(day):
    return date(2027, 3, day)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def book(tasks, people=PEOPLE, **sheets):
    workbook = Workbook()
    for name, rows in {"Tasks": tasks, "People": people, **sheets}.items():
        sheet = workbook.create_sheet(name)
        for row in rows.splitlines():
            sheet.append([cell or None for cell in row.split(",")])
    workbook.save("team.xlsx")
    return "team.xlsx"


def read(tasks=f"{TASKS}\nA,4,,Ann", people=PEOPLE, **sheets):
    return ccbm.read(book(tasks, people, **sheets), start=march(1), spread=(1, 1))


def planned(*arguments, **sheets):
    ccbm.train(read(*arguments, **sheets), threads=1).save("plan.json")
    return "plan.json"


def told(status):
    return [(change.kind, change.names, change.cost) for change in status.changes]


@pytest.mark.parametrize(
    ("title", "half", "full"),
    [
        ("FTE", "0.5", "1"),
        ("Capacity", "50%", "100%"),
        ("Allocation", "50%", "100%"),
        ("Availability", "50", "100"),
        ("Days per week", "2.5", "5"),
    ],
)
def test_half_time_doubles_the_work_however_it_is_written(title, half, full):
    project = read(people=f"name,{title}\nAnn,{half}\nBob,{full}")
    assert [(r.capacity, r.availability) for r in project.resources] == [(1, 0.5), (1, 1)]
    assert ccbm.evaluate(project).delivery == 8


def test_part_of_a_person_stays_a_capacity_where_work_asks_for_a_part():
    (ann,) = read(f"{TASKS}\nA,4,,Ann:0.5", "name,FTE\nAnn,0.5").resources
    assert (ann.capacity, ann.availability) == (0.5, 1)


def test_going_full_time_is_taken_from_the_update():
    plan = planned(people="name,FTE\nAnn,0.5")
    assert ccbm.track(plan, book(f"{PROGRESS}\nA,4,,Ann", "name,FTE\nAnn,1"), 0).delivery == 4


def test_an_availability_of_80_is_not_eighty_people():
    with pytest.raises(InputError, match="not from 1% to 100%"):
        read(people="name,skills,availability\nAnn,Dev,80")


@pytest.mark.parametrize(("people", "owner"), [("name\nAnn", "Ann"), ("name,role\nAnn,Tester", "Tester")])
def test_a_sheet_of_people_needs_only_their_names(people, owner):
    plan = ccbm.evaluate(read(f"{TASKS}\nA,4,,{owner}\nB,2,,Ann", people))
    assert (plan.delivery, plan.activity("A").resources) == (6, {"Ann": 1})


def test_a_role_is_a_skill_beside_the_skills():
    project = read(f"{TASKS}\nA,4,,Tester", "name,role,skills\nAnn,Tester,SQL")
    assert [(r.name, r.skills) for r in project.resources] == [("Ann", ("SQL", "Tester"))]


@pytest.mark.parametrize(
    ("sheet", "rows"),
    [
        ("Time off", "who,from,until\nEveryone,2027-03-02,2027-03-03"),
        ("Leave", "who,from,until\nBob & Ann,2027-03-02,2027-03-03"),
        ("Out of office", "name,start,finish\nAnn,2027-03-02,2027-03-03"),
        ("Leave", "who,from,days\nAnn,2027-03-02,1\nAnn,2027-03-03,1"),
    ],
)
def test_two_days_away_cost_two_days(sheet, rows):
    assert ccbm.evaluate(read(**{sheet: rows})).delivery_date == march(8)


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("who,from,until\nAnn,2027-03-02,5", "give two dates"),
        ("who,from,until\nAnn,2027-03-09,2027-03-02", "ends before that"),
        ("who,from\nAnn Example,2027-03-02", 'did you mean "Ann"'),
    ],
)
def test_leave_that_would_be_misread_is_refused_at_its_row(rows, fault):
    with pytest.raises(InputError, match=f'sheet "Leave", row 2.*{fault}'):
        read(Leave=rows)


def test_cancelled_work_is_left_out_and_its_links_pass_through():
    chain = f"{PROGRESS}\nA,2,,Ann\nB,5,A,Ann,,,,{{}}\nC,3,B,Bob"
    assert ccbm.evaluate(read(chain.format("Cancelled"))).delivery == 5
    plan = planned(chain.format("To do"))
    status = ccbm.track(plan, book(chain.format("Won't do")), 0, record=False)
    assert (status.delivery, told(status)) == (5, [("dropped", ("B",), -5)])
    assert ccbm.track(plan, [{"id": "B", "actual_start": None, "status": "dropped"}], 0).delivery == 5


def test_a_table_keeps_its_outline():
    project = read("id,name,duration\n1,Build,\n1.1,Walls,\n1.1.1,Bricks,2\n1.2,Roof,3")
    ccbm.write_project(project, "own.xlsx")
    for own in (project, ccbm.read("own.xlsx")):
        assert [a.outline for a in own.activities] == [("Build", "Walls"), ("Build",)]
        assert not any("wbs path" in note for note in own.notes)


def test_absences_outlast_a_workbook_that_lacks_them():
    plan, tasks = planned(Leave="who,from\nBob,2027-03-30"), f"{PROGRESS}\nA,4,,Ann,2027-03-01"

    def delivery(day, leave="", **news):
        update = book(tasks, Leave=f"who,from,until\nBob,2027-03-30\n{leave}")
        return ccbm.track(plan, update, march(day), **news).delivery_date

    assert delivery(1, away={"ann": "2027-03-02..2027-03-12"}) == march(17)
    assert delivery(2) == march(17)
    assert delivery(3, away={"Ann": "2027-03-02..2027-03-09"}) == march(12)
    assert delivery(4, "Ann,2027-03-02,2027-03-05") == delivery(5, "Ann,2027-03-02,2027-03-05") == march(10)


def test_a_last_day_outlasts_a_workbook_that_has_the_old_one():
    people = "name,skills,until\nAnn,Dev,{}\nBob,Dev,"
    plan, tasks = planned(people=people.format("2027-06-30")), f"{PROGRESS}\nA,4,,Ann,2027-03-01"

    def last_day(day, stated, **news):
        status = ccbm.track(plan, book(tasks, people.format(stated)), march(day), **news)
        return status.project.resources[0].periods[-1].until

    assert last_day(1, "2027-06-30", leaves={"Ann": march(19)}) == last_day(2, "2027-06-30") == march(19)
    assert last_day(3, "2027-03-26") == march(26)


@pytest.mark.parametrize("owner", ["Ann", "Dev"])
def test_unplanned_people_are_paid_for_the_days_that_they_worked(owner):
    """Ann works on 4 of the 9 days, at 100. Bob's own task costs 2 x 60."""
    plan = planned(f"{TASKS}\nB,2,,Bob", Leave=LEAVE)
    update = book(f"{PROGRESS}\nB,2,,Bob\nN,4,,{owner},2027-03-01,2027-03-11", Leave=LEAVE)
    assert ccbm.track(plan, update, march(11)).cost.mean == 520


def test_a_change_of_owner_and_of_a_due_date_are_told():
    """Ann has begun what Bob was to do, and her longer leave moves the end from day 5 to day 10."""
    plan = planned(f"{TASKS},due\nA,4,,Bob,2027-03-10\nB,1,A,Ann", Leave=LEAVE.replace("09", "04"))
    update = book(f"{TASKS},due,actual start\nA,4,,Ann,2027-03-12,2027-03-01\nB,1,A,Ann", Leave=LEAVE)
    assert told(ccbm.track(plan, update, march(1))) == [("resources", ("Ann", "A"), 5), ("due", ("A",), 0)]


def test_new_work_waits_for_more_urgent_work():
    """Ann could start N at once, but the long chain needs her on day 1."""
    rows = f"{PROGRESS}\nA,1,,Bob\nB,2,A,Ann\nC,10,B,Bob"
    status = ccbm.track(planned(rows), book(f"{rows}\nN,5,,Ann"), 0)
    assert (status.delivery, status.activity("N").start) == (13, 3)
    assert "N Ann starts 2027-03-04" in " ".join(status.summary(details=True).split())


def test_new_work_goes_to_someone_who_is_not_needed_elsewhere():
    """Ann would finish N first, and that would hold up B. Bob is free on day 2."""
    rows = f"{PROGRESS}\nW,1,,\nA,2,,Bob\nB,10,W,Ann"
    status = ccbm.track(planned(rows), book(f"{rows}\nN,5,,Dev"), 0)
    assert (status.delivery, status.forecast.activity("N").resources) == (11, {"Bob": 1})


def test_an_ordinary_update_warns_of_nothing_and_asks_about_an_unread_column():
    plan = planned(f"{TASKS}\nA,2,,Bob\nB,7,,Ann")
    rows = f"{PROGRESS},notes{{}}\nA,2,,Bob,2027-03-01,2027-03-02,1\nB,7,,Ann,2027-03-01,,0.35,,slow,{{}}"
    assert ccbm.track(plan, book(rows.format("", "")), march(3)).warnings == ()
    with pytest.raises(InputError, match='"done by" is not understood'):
        ccbm.track(plan, book(rows.format(",done by", "Bob")), march(3))


def test_a_due_date_that_leave_breaks_is_not_said_to_be_beyond_help():
    plan = ccbm.train(read(f"{TASKS},due\nA,4,,Ann,2027-03-05", Leave=LEAVE), threads=1)
    assert plan.target("A").warning.endswith("follows the working time of Ann.")


def test_work_that_is_done_without_a_date_does_not_finish_again_every_week():
    """A is taken to end on the 3rd, so Ann is paid for 3 days of it."""
    plan = planned(f"{TASKS}\nA,2,,Ann\nB,9,,")
    update = book(f"{PROGRESS}\nA,2,,Ann,2027-03-01,,100%\nB,9,,,2027-03-01")
    assert [ccbm.track(plan, update, march(day)).cost.mean for day in (3, 5, 8)] == [300] * 3


def test_a_link_to_a_deleted_row_is_not_called_a_misspelling():
    plan = planned(f"{TASKS}\nT1,2,,Ann\nT2,1,,Bob\nT3,1,T2,Bob")
    with pytest.raises(InputError, match='"T2" does not exist any more; remove it here too'):
        ccbm.track(plan, book(f"{PROGRESS}\nT1,2,,Ann\nT3,1,T2,Bob"), 0)


def test_a_replan_that_had_no_time_says_so():
    status = ccbm.track(planned(), [], 0, replan=True, time_limit=1e-9)
    assert "little was searched" in status.replan.notes[0]


def test_a_misspelt_person_is_a_question(capsys):
    """The extra pair of hands would make the date too early."""
    assert run(["plan", book(f"{TASKS}\nA,4,,Ann\nB,4,,Anne")]) == 2
    assert 'lacks (did you mean "Ann"?)' in " ".join(capsys.readouterr().err.split())
