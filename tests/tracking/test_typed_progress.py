"""Progress as people type it, read by one rule in planning and in tracking."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from random import Random

import openpyxl
import pytest

import ccbm
from ccbm.formats.table.writing import write_sheets
from tests.support import codes, finding, refusal

TASKS = ("A,4,4,4,,Ann", "B,10,10,10,A,Ann", "C,2,2,2,B,Bob")
HEADER = "id,optimistic,likely,pessimistic,predecessors,resources"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="update.csv"):
    Path(name).write_text(text)
    return name


def tasks(titles="", *cells):
    """The task table, with more columns."""
    rows = [
        f"{HEADER},{titles}",
        *(f"{task},{more}" for task, more in zip(TASKS, [*cells, "", "", ""], strict=False)),
    ]
    return saved("\n".join(rows), "tasks.csv")


def planned(file, **reading):
    return ccbm.evaluate(ccbm.read(file, **{"start": "2027-03-01", **reading}), threads=1)


@pytest.fixture
def plan():
    """It ends on 22 March, day 16."""
    planned(tasks()).save("plan.json")
    return "plan.json"


def track(plan, text, day, **options):
    return ccbm.track(plan, saved(text), date(2027, 3, day), threads=1, **options)


@pytest.mark.parametrize(
    ("titles", "first", "second", "delivery"),
    [
        ("actual start,actual finish", "2027-03-01,2027-03-08", "2027-03-09,", 18),
        ("actual finish,remaining", "2027-03-08,", ",", 20),
        ("actual start,actual finish,remaining", "2027-03-01,2027-03-08,", "2027-03-09,,12", 22),
        ("% complete", "100", "30", 17),
        ("Status", "Erledigt", "in progress", None),
        ("Status,ETA", "Done,", "Doing,2027-03-31", 25),
        ("Progress", "yes", "", 20),
    ],
)
def test_planning_and_tracking_read_progress_alike(plan, titles, first, second, delivery):
    whole = tasks(titles, first, second)
    alone = saved(f"id,{titles}\nA,{first}\nB,{second}\n")
    found = [
        ccbm.track(plan, file, "2027-03-10", record=False, threads=1).delivery for file in (whole, alone)
    ]
    assert found == [delivery or 16] * 2
    if delivery:  # without a plan, work that is only "in progress" is taken to be half done
        assert planned(whole, as_of="2027-03-10").delivery == delivery


def test_the_status_date_is_the_given_one_or_else_the_latest_actual_date():
    file = tasks("actual start,actual finish", "2027-03-01,2027-03-12")
    plan = planned(file, start=None)
    assert finding(plan.assumptions, "progress.latest-actual-date").arguments == {"date": "2027-03-12"}
    assert (plan.delivery_date, planned(file, as_of="2027-03-15").delivery_date.day) == (
        date(2027, 3, 30),
        31,
    )
    refusal("progress.in-the-future", planned, file, as_of="2027-03-11")


def test_undated_progress_is_planned_from_the_start_unless_that_is_the_files_own():
    plan = planned(tasks("status,% done", "Done,", "In progress,50"))
    assert (plan.delivery, "progress.undated" in codes(plan.assumptions)) == (7, True)
    dated = tasks("status,[Settings] setting,[Settings] value", "Done,start,2027-03-01")
    refusal("progress.which-status-date", ccbm.read, dated)


def test_a_tables_planned_dates_stand_in_where_its_status_says_that_work_has_begun():
    rows = ("2027-03-01,2027-03-04,100%", "2027-03-05,2027-03-18,50%", "2027-03-19,2027-03-22,0%")
    plan = planned(tasks("start,finish,% complete", *rows), start=None)
    assert (plan.project.status_date, plan.delivery_date) == (date(2027, 3, 11), date(2027, 3, 22))


def test_planning_a_tracked_plan_counts_its_history(plan):
    track(plan, "id,actual start,actual finish\nA,2027-03-01,\n", 3)
    status = track(plan, "id,actual start,actual finish\nA,2027-03-01,2027-03-12\n", 12)
    assert planned(plan, start=None).delivery_date == status.delivery_date == date(2027, 3, 30)
    assert not ccbm.read(plan, as_of="2027-03-04").activity("A").is_finished


def test_dates_that_were_inferred_stay_from_week_to_week(plan):
    first = track(plan, "id,status\nA,Done\nB,In progress\n", 5)
    later = track(plan, "id,status\nA,Done\nB,In progress\n", 12)
    assert [a.progress for a in later.project.activities] == [a.progress for a in first.project.activities]
    assert (later.delivery, later.out_of_order, ccbm.track(plan).delivery) == (16, (), 16)


def test_an_estimate_stands_until_there_is_a_newer_one(plan):
    track(plan, "id,actual start,remaining\nA,2027-03-01,20\n", 5)
    assert track(plan, "id,actual start,remaining\nA,2027-03-01,\n", 12).delivery == 5 + 20 + 12


def test_work_on_hold_makes_no_progress(plan):
    track(plan, "id,status,actual start,remaining\nA,On hold,2027-03-01,3\n", 2, ignore="suspensions")
    for text, day in (
        ("id,status\nA,On hold\n", 5),
        ("id,status\nB,\n", 8),
        ("id,status\nA,In progress\n", 9),
    ):
        status = track(plan, text, day, ignore="suspensions")
        assert status.delivery == ccbm.track(plan).delivery == status.as_of + 3 + 12
        assert status.activity("A").state == ("running" if day == 9 else "paused")
    assert track(plan, "id,status\nA,In progress\n", 10).delivery == status.delivery


@pytest.mark.parametrize(
    ("first", "second", "until", "at_once"),
    [
        ("Done,,", "On hold,,{}", 25, 17),
        ("Done,,", "Waiting for a permit,,{}", 25, 17),
        ("On hold,1,{}", ",,", 35, 18),
    ],
)
def test_a_hold_with_no_end_is_a_question(plan, first, second, until, at_once):
    def planning(end, **answer):
        table = tasks("status,remaining,eta", first.format(end), second.format(end))
        return planned(table, as_of="2027-03-05", **answer)

    def tracking(end, **answer):
        return track(plan, f"id,status,remaining,eta\nA,{first}\nB,{second}".format(end), 5, **answer)

    for forecast in (planning, tracking):
        question = refusal("progress.held-until-when", forecast, "")
        assert forecast("", **question.answers[0].options).delivery == at_once
        assert forecast("2027-03-31").delivery == until
        refusal("progress.held-until-when", forecast, "2027-03-04")


@pytest.mark.parametrize("row", ["Done,,2,", "Done,,,80%", ",2027-03-04,2,"])
def test_finished_work_with_work_left_is_a_question(plan, row):
    titles = "status,actual finish,remaining,% complete"
    refusal("progress.done-or-not", planned, tasks(titles, row), as_of="2027-03-05")
    text = f"id,{titles}\nA,{row}"
    question = refusal("progress.done-or-not", track, plan, text, 5)
    assert track(plan, text, 5, **question.answers[0].options).delivery == ccbm.track(plan).delivery == 17
    assert track(plan, text, 8).delivery == 18


@pytest.mark.parametrize("row", ["Done,,3", "Done,,4", "Done,2027-03-04,2"])
def test_an_old_figure_or_a_dated_done_leaves_no_doubt(plan, row):
    track(plan, "id,status,remaining\nA,Doing,3", 1)
    assert track(plan, f"id,status,actual finish,remaining\nA,{row}", 5).delivery == 17


def test_paused_work_waits_for_its_people_and_is_next_for_them(plan):
    rows = (
        f"{HEADER},status,remaining\n{TASKS[0]},On hold,3\n{TASKS[1]},,\n{TASKS[2]},,\nU,9,9,9,,Ann,Doing,8"
    )
    status = track(plan, rows, 2)
    ann = status.people[0]
    assert (status.delivery, ann.now, ann.next, ann.start) == (2 + 8 + 3 + 12, ("U",), "A", 10)


def test_an_expected_finish_holds_work_that_has_not_begun(plan):
    assert track(plan, "id,expected finish\nB,2027-03-31\n", 1).delivery_date == date(2027, 4, 2)
    stale = track(plan, "id,actual start,expected finish\nA,2027-03-01,2027-03-02\n", 3)
    assert "progress.expected-finish-passed" in codes(stale.warnings)


def test_the_form_names_the_owners_and_another_name_hands_the_work_over(plan):
    ccbm.track(plan).write_table("form.xlsx")
    book = openpyxl.load_workbook("form.xlsx")
    assert [row[2] for row in book["Progress"].values] == ["owner", "Ann", "Ann", "Bob"]
    assert [row[0] for row in book["Who does what next"].values][1:] == ["Ann", "Bob"]
    assert ccbm.track(plan, "form.xlsx", 0, record=False).changes == ()
    book["Progress"]["C3"] = "bob"
    book.save("form.xlsx")
    status = ccbm.track(plan, "form.xlsx", 0)
    assert [(c.kind, c.names) for c in status.changes] == [("resources", ("B",))]
    assert track(plan, "id,status\nA,Started\nB,\n", 1).forecast.activity("B").resources == {"Bob": 1}
    refusal("progress.unknown-owner", track, plan, "id,status,who\nA,Started,Anna\n", 1)


def test_what_an_update_states_is_used_or_asked_about(plan):
    text = "id,name,duration,actual start,comment,Slip (days)\nA,Dig,4,2027-03-01,wet,3\n"
    question = refusal("tables.unread-columns", track, plan, text, 2)
    assert question.arguments["titles"] == ["Slip (days)"]
    assert track(plan, text, 2, **question.answers[-1].options).delivery == 16
    refusal("progress.only-unknown-status", track, plan, "id,status\nA,Nearly there\n", 2)
    leave = [["who", "from", "until"], ["Ann", date(2027, 3, 8), date(2027, 3, 12)]]
    write_sheets("update.xlsx", {"Progress": [["id", "actual start"], ["A", 0]], "Sick": leave})
    question = refusal("tables.unread-sheet", ccbm.track, plan, "update.xlsx", 2)
    assert ccbm.track(plan, "update.xlsx", 2, **question.answers[-1].options).delivery == 16


def test_progress_may_stand_on_a_sheet_beside_the_tasks(plan):
    rows = [line.split(",") for line in (HEADER, *TASKS, "D,5,5,5,C,")]
    write_sheets("update.xlsx", {"Tasks": rows, "Week 2": [["id", "actual finish"], ["A", 6]]})
    assert ccbm.track(plan, "update.xlsx", 6).delivery == planned("update.xlsx").delivery == 23


def test_new_estimates_hold_from_their_update_on(plan):
    ranges = saved("id,optimistic,likely,pessimistic\nC,7,7,7\n", "ranges.csv")
    status = track(plan, "id,actual start\nA,2027-03-01\n", 2, estimates=ranges)
    assert (status.delivery, [change.kind for change in status.changes]) == (21, ["durations"])
    assert track(plan, "id,actual start\nA,2027-03-01\n", 3).delivery == 21


def test_a_note_of_the_users_is_only_a_note():
    project = ccbm.read(saved("id,duration,predecessors\nA,4,\n", "one.csv"))
    noted = replace(project, notes=["Suppliers quote a spread of 1 to 3 times the list price"])
    update = saved("id,duration,predecessors,actual start\nA,4,,0\nB,20,A,\n")
    dates = {ccbm.track(ccbm.evaluate(p, threads=1), update, 1, threads=1).delivery for p in (project, noted)}
    assert len(dates) == 1


@pytest.mark.parametrize("seed", [1, 3, 5, 6, 9, 17, 18, 43])
def test_whatever_is_typed_the_history_gives_the_same_forecast_again(seed):
    """Each week's cells are drawn at random. Finished work must lie in the past."""
    random = Random(seed)
    planned(saved("id,duration,predecessors,resources\nA,4,,Ann\nM,0,A,\nB,9,M,Ann\nC,3,A:SS+1,Bob\n")).save(
        "p.json"
    )
    for day in (3, 7, 12, 17):
        dates = ["", "", "", f"2027-03-{random.randint(1, day):02}"]
        cells = (dates, dates, ["", "", "", "0", "2"], ["", "", "30%", "100%"], ["", "", "", "2027-03-30"])
        states = ["", "", "Done", "In progress", "On hold", "Not started"]
        rows = [[id, random.choice(states), *map(random.choice, cells)] for id in random.sample("ABC", 2)]
        text = "id,status,actual start,actual finish,remaining,% complete,eta\n" + "\n".join(
            map(",".join, rows)
        )
        try:
            status = track(
                "p.json", text, day, replan=day == 7, effort=0.01, ignore=["suspensions", "leftovers"]
            )
        except ccbm.InputError as error:
            assert set(codes(error)) == {"progress.finish-before-start"}
            continue
        assert all(a.finish <= status.as_of for a in status.activities if a.state == "finished")
        assert ccbm.track("p.json", threads=1).project == status.project
        if status.replan:
            status.replan.plan.save("p.json")


def test_a_mitigation_with_no_price_is_not_bought():
    def delivery(cost):
        titles = ["risk", "probability", "impact", "activities", "mitigated probability", "mitigation cost"]
        sheets = {
            "Tasks": [HEADER.split(","), TASKS[0].split(",")],
            "Risks": [titles, ["Flood", 0.5, 6, "A", 0, cost]],
        }
        write_sheets("risks.xlsx", sheets)
        return ccbm.solve("risks.xlsx", effort=0.01, threads=1).delivery

    assert (delivery(None), delivery(0)) == (10, 4)


def test_the_answers_to_an_updates_questions_work_and_are_remembered():
    """A tracker's export has no links, and gets a card with no estimate."""
    cards = "key,summary,status,estimate,assignee\nP-1,Login,{},4,Ann\nP-2,Search,To Do,2,Ann\n"
    planned(saved(cards.format("To Do"), "cards.csv"), spread=(1, 1)).save("plan.json")
    update = cards.format("In Progress") + "P-3,Mail,To Do,,Ann\n"
    with pytest.raises(ccbm.InputError, match="default_duration="):
        track("plan.json", update, 1)
    assert (
        track("plan.json", update, 1, default_duration=3).delivery
        == track("plan.json", update, 2).delivery
        == 9
    )


def test_an_owner_less_slows_work_that_is_an_effort():
    plan = planned(saved("id,effort,resources\nA,12,Ann; Bob\n", "effort.csv"), spread=(1, 1))
    dates = [
        track(plan, f"id,owner,actual start,remaining\nA,{who},0,8\n", 2).delivery
        for who in ("Bob; Ann", "Ann")
    ]
    assert dates == [6, 10]


@pytest.mark.parametrize("as_of", [None, "2027-03-17"])
def test_a_what_if_counts_the_progress_of_its_file_or_else_that_of_the_plan(plan, as_of):
    begun = Path(tasks("actual start,actual finish", "2027-03-01,2027-03-12")).rename("begun.csv")
    assert ccbm.what_if(plan, begun, effort=0, threads=1).alternatives[0].gain == -6
    later = planned(begun, as_of=as_of)
    same, silent = ccbm.what_if(later, begun, tasks(), effort=0, threads=1).alternatives
    assert (same.differences, silent.differences) == ({}, {})


def test_work_that_changes_hands_keeps_what_each_owner_did():
    """Ann does 5 of 20 days. Bob's half time then counts for two weeks, and Ann does the other 10."""
    people = [ccbm.Resource("Ann", 1), ccbm.Resource("Bob", 1, availability=0.5)]
    project = ccbm.Project([ccbm.Activity("A", [ccbm.Mode(20, {"Ann": 1})])], [], people, start="2027-03-01")
    ccbm.evaluate(project, threads=1).save("plan.json")
    weeks = ((5, "Ann"), (12, "Bob"), (19, "Ann"), (26, "Ann"))
    dates = [track("plan.json", f"id,actual start,owner\nA,0,{who}\n", day).delivery for day, who in weeks]
    assert dates == [20, 35, 25, 25]


def test_paused_work_goes_on_when_its_person_came_free(plan):
    titles = f"{HEADER},status,remaining,actual finish"
    rows = "\n".join([titles, TASKS[0] + ",{}", *TASKS[1:], "U,3,3,3,,Ann,{}"])
    held = track(plan, rows.format("On hold,3", "Doing,2"), 2)
    assert track(plan, rows.format("Doing,", "Done,,2027-03-04"), 5).delivery == held.delivery == 19


def test_an_expected_finish_alone_shows_that_work_which_was_due_is_under_way(plan):
    status = track(plan, "id,eta\nA,2027-03-05\n", 3)
    assert (status.activity("A").state, status.delivery) == ("running", 17)


@pytest.mark.parametrize(
    ("titles", "first", "second"), [("% complete", "50", "50"), ("eta", "2027-03-19", "2027-03-26")]
)
def test_two_running_tasks_share_their_person(titles, first, second):
    """Ann has 20 days of work, and after 10 she is on plan."""
    plan = planned(saved("id,duration,resources\nA,10,Ann\nB,10,Ann\n", "two.csv"), spread=(1, 1))
    assert track(plan, f"id,actual start,{titles}\nA,0,{first}\nB,0,{second}\n", 12).delivery == 20


def test_time_that_went_to_finished_work_is_not_counted_for_running_work_too():
    """Ann has 20 days of work, and spends the first 10 on A."""
    planned(saved("id,duration,resources\nA,10,Ann\nB,10,Ann\n", "two.csv"), spread=(1, 1)).save("plan.json")
    text = "id,actual start,actual finish\nA,0,10\nB,3,\n"
    assert [track("plan.json", text, day).delivery for day in (12, 19)] == [20, 20]


def test_a_new_estimate_of_running_work_is_of_what_is_left(plan):
    ranges = saved("id,optimistic,likely,pessimistic\nA,30,30,30\n", "ranges.csv")
    first = track(plan, "id,actual start\nA,0\n", 2, estimates=ranges)
    assert (
        first.delivery == ccbm.track(plan).delivery == track(plan, "id,actual start\nA,0\n", 5).delivery == 44
    )


@pytest.mark.parametrize(
    ("days", "weeks", "costs"),
    [
        (
            10,
            [(5, "On hold,5,"), (19, "On hold,,"), (22, "Doing,,"), (24, "Doing,,"), (29, "Done,,")],
            [1000] * 5,
        ),
        (10, [(3, "Doing,,"), (12, "On hold,5,"), (26, "Done,,")], [1000] * 3),
        (20, [(12, "Doing,10,"), (19, "Doing,5,Bob"), (23, "Doing,,Bob")], [2000, 6500, 6500]),
    ],
)
def test_days_on_hold_are_not_paid_and_each_owner_is_paid_for_their_own(days, weeks, costs):
    people = [ccbm.Resource("Ann", 1, rate=100), ccbm.Resource("Bob", 1, rate=1000)]
    project = ccbm.Project(
        [ccbm.Activity("A", [ccbm.Mode(days, {"Ann": 1})])], [], people, start="2027-03-01"
    )
    ccbm.evaluate(project, threads=1).save("plan.json")
    for (day, row), cost in zip(weeks, costs, strict=True):
        status = track(
            "plan.json", f"id,actual start,status,remaining,owner\nA,0,{row}\n", day, ignore="suspensions"
        )
        assert (status.cost.mean, ccbm.track("plan.json", threads=1).cost.mean) == (cost, cost), day


def test_running_work_that_the_plan_holds_explains_a_hold():
    table = saved("id,duration,resources,actual start\nA,9,Ann,2027-03-01\nU,9,Ann,2027-03-02")
    status = track(planned(table, as_of="2027-03-02"), "id,status,remaining\nA,On hold,3", 3)
    assert status.activity("A").state == "paused"
    assert "risk.running-overload" not in codes(status.warnings)


def test_the_form_keeps_the_end_of_a_hold(plan):
    status = track(plan, "id,status,actual start,remaining,eta\nA,On hold,2027-03-01,2,2027-03-31", 2)
    status.write_table("form.csv")
    assert ccbm.track(plan, "form.csv", "2027-03-09").delivery == status.delivery == 35


def test_a_correction_names_the_rows_that_it_loses(plan):
    track(plan, "id,actual start,remaining\nA,2027-03-01,9", 2)
    assert "progress.replaced" not in codes(track(plan, "id,remaining\nB,20", 3).warnings)
    assert "progress.replaced" not in codes(track(plan, "id,remaining\nB,21", 3).warnings)
    assert finding(track(plan, "id,remaining\nC,5", 3).warnings, "progress.replaced").arguments["ids"] == [
        "B"
    ]
