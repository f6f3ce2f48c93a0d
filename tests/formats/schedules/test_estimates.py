"""The side table of estimates."""

import pytest

import ccbm
from ccbm import Duration
from ccbm.analysis.check import check
from ccbm.cli.app import run
from ccbm.errors import InputError
from tests.formats.schedules.files import SITE, march, p6, p6_calendar, p6_link, p6_task
from tests.support import EXAMPLES, finding, refusal


@pytest.fixture
def schedule(tmp_path):
    """A1 is finished and A2 under way. A3 has ten-hour days and needs two of three fitters."""
    tasks = [
        p6_task(1, 1, act_start_date=march(1), act_end_date=march(1, 17)),
        p6_task(2, 9, act_start_date=march(2), remain_drtn_hr_cnt=16),
        p6_task(3, 5, clndr_id=2, task_name="=1+1"),
        p6_task(4, 1 / 3),
    ]
    data = p6(
        tasks,
        [p6_link(2, 3), p6_link(3, 4)],
        [p6_calendar(1), p6_calendar(2, hours=SITE, day_hr_cnt=10)],
        {"last_recalc_date": march(8)},
        RSRC=[{"rsrc_id": 1, "rsrc_name": "Fitters, day shift", "rsrc_type": "RT_Labor"}],
        RSRCRATE=[{"rsrc_id": 1, "max_qty_per_hr": 3}],
        TASKRSRC=[{"task_id": 3, "rsrc_id": 1, "target_qty_per_hr": 2}],
    )
    (path := tmp_path / "works.xer").write_bytes(data)
    return path


def estimated(schedule, table, **options):
    (path := schedule.with_name("estimates.csv")).write_text(table)
    return ccbm.read(schedule, estimates=path, **options)


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
@pytest.mark.parametrize("name", [None, "radar.toml", "clinic.toml"])
def test_the_prefilled_table_changes_nothing(schedule, name, suffix):
    """What the command writes gives back the same project, with the same assumptions."""
    file, table = EXAMPLES / name if name else schedule, schedule.with_suffix(suffix)
    assert run(["estimates", str(file), "-o", str(table)]) == 0
    before, after = ccbm.read(file), ccbm.read(file, estimates=table)
    assert after == before
    assert after.notes[:-1] == before.notes


def test_a_filled_table_is_not_overwritten(schedule):
    """Only --force replaces it."""
    (table := schedule.with_suffix(".csv")).write_text("mine")
    assert run(["estimates", str(schedule), "-o", str(table)]) == 2
    assert table.read_text() == "mine"
    assert run(["estimates", str(schedule), "-o", str(table), "--force"]) == 0


def test_ranges(schedule):
    """Figures are in the activity's own days, or the work left of one under way, and keep the check."""
    project = estimated(schedule, "Activity ID;Min;Most likely;Max\nA3;30h;5;8,5\nA2;1;;6\nA1;1;2;3\n")
    assert project.activity("A3").modes[0].duration == Duration(3, 5, 8.5)
    assert project.activity("A3").modes[0].demands == {"Fitters, day shift": 2}
    assert project.activity("A2").progress.remaining == Duration(1, 2, 6)
    assert check(project).finish_date == check(ccbm.read(schedule)).finish_date
    notes = "\n".join(project.notes)
    assert "1 activity has one duration only" in notes and "finished activities are ignored: A1" in notes


def test_modes_capacities_and_risks(schedule):
    """A named row adds a mode, which the optimiser takes and as-is does not."""
    table = (
        "id,mode,optimistic,likely,pessimistic,resources,[Resources] name,[Resources] capacity,"
        "[Risks] name,[Risks] probability,[Risks] impact,[Risks] activities\n"
        'A3,Crane,1,1,2,Crane:1,Crane,1,Storm,30%,4,A3; A4\n,,,,,,"Fitters, day shift",5\n'
    )
    project = estimated(schedule, table)
    assert {r.name: r.capacity for r in project.resources} == {"Fitters, day shift": 5, "Crane": 1}
    assert project.risks == (ccbm.Risk("Storm", 0.3, 4, ["A3", "A4"]),)
    assert ccbm.solve(project, threads=1).activity("A3").mode == "Crane"
    assert ccbm.solve(project, method="as-is").activity("A3").mode == "1"


def test_a_column_in_percent_is_so_in_every_row(schedule):
    """Beside a 30, a 1 is one in a hundred, and not a certainty."""
    table = "name,probability %,impact,activities\nStorm,30,4,A3\nFire,1,20,A4\n"
    assert [risk.probability for risk in estimated(schedule, table).risks] == [0.3, 0.01]


def test_a_name_for_the_schedules_own_mode(schedule):
    """A named row with the planned duration takes its place, so that no assumed range stays beside it."""
    modes = (
        estimated(schedule, "id,mode,optimistic,likely,pessimistic\nA3,fast,1,2,3\nA3,usual,3,4,9\n")
        .activity("A3")
        .modes
    )
    assert [(mode.name, mode.duration.pessimistic) for mode in modes] == [("usual", 9), ("fast", 3)]


def test_a_table_of_capacities_alone(schedule):
    """--resources works for a schedule too, and --capacity overrules it."""
    (table := schedule.with_name("crews.csv")).write_text('name,capacity\n"Fitters, day shift",7\n')
    assert ccbm.read(schedule, resources=table).resources[0].capacity == 7
    assert (
        ccbm.read(schedule, resources=table, capacities={"fitters, day shift": 9}).resources[0].capacity == 9
    )


def test_faults(schedule):
    """Every fault is told once, with the table's name and its row."""
    with pytest.raises(InputError) as raised:
        estimated(schedule, "id,optimistic,likely,pessimistic\nall,130%,100%,90%\nA4,90%,2,3\nA2,1,x,3\n")
    assert raised.value.file.endswith("estimates.csv")
    assert sorted(fault[:5] for fault in raised.value.faults) == ["row 2", "row 3", "row 4"]


def ranges(project):
    left = [a for a in project.activities if not a.is_finished]
    durations = {a.id: a.progress.remaining if a.progress else a.modes[0].duration for a in left}
    return {id: pytest.approx((d.optimistic, d.likely, d.pessimistic)) for id, d in durations.items()}


@pytest.mark.parametrize(
    "table",
    [
        "id,min,likely,max\nA*,50%,100%,200%",
        "id,min,max\nall,-50%,+100%",
        "Task name;Min;Max\nall;50,0 %;200 %",
        "id,duration\nall,50%/100%/200%",
        "id,optimistic %,likely %,pessimistic %\nall,50,100,200",
        "id,optimistic,pessimistic\nall,10%,900%\nA2; A3; A4,50%,200%",
    ],
)
def test_shares_are_of_the_time_that_is_left(schedule, table):
    assert ranges(estimated(schedule, table)) == {
        "A2": (1, 2, 4),
        "A3": (2, 4, 8),
        "A4": (1 / 6, 1 / 3, 2 / 3),
    }


def test_last_months_days_do_not_restart_running_work(schedule):
    """A2 was planned for nine days, and has two left. A9 has been deleted since."""
    content = "id,optimistic,likely,pessimistic\nA2,4.5,9,18\nA3,4,5,6\nA4,1,2,3\nA9,1,2,3\n"
    project = estimated(schedule, content)
    assert ranges(project)["A2"] == (1, 2, 4)
    assert finding(project.notes, "estimates.unmatched").arguments["items"] == ["A9"]
    assert ranges(estimated(schedule, "id,optimistic,pessimistic\nA2,4.5,18\n"))["A2"] == (1, 2, 4)


def test_a_misspelt_id_is_a_question_and_is_not_taken_as_deleted(schedule):
    content = "id,optimistic,likely,pessimistic\nAA3,5,10,20\n"
    question = refusal("estimates.misspelt", estimated, schedule, content)
    assert "A3" in question.arguments["hint"]
    assert estimated(schedule, content, **question.answers[0].options) == ccbm.read(schedule)


@pytest.fixture
def piers(tmp_path):
    (path := tmp_path / "piers.csv").write_text("id,name,days\nA1040,Dig,3\nA1050,Pour,4\nB2270,Cure,5\n")
    return path


@pytest.mark.parametrize(
    "content",
    [
        "id,min,likely,max\nA1040,2,3,4\nA1060,5,10,20\n",
        "id,min,likely,max\nA1040,2,3,4\nA1050,,,\nA1500,5,10,20\n",
        "id,name,min,likely,max\nA1040,Dig,2,3,4\nA7777,Pour,5,10,20\n",
        "id,name,min,likely,max\nA1040,Earthworks,2,3,4\nA1060,Concrete,5,10,20\n",
        "name,probability,impact,activities\nFrost,50%,9 days,A1040;A1060\n",
    ],
)
def test_a_slip_that_leaves_a_like_activity_without_figures_is_a_question(piers, content):
    question = refusal("estimates.misspelt", estimated, piers, content)
    assert "A1050" in question.arguments["hint"]
    assert finding(estimated(piers, content, **question.answers[0].options).notes, "estimates.unmatched")


@pytest.mark.parametrize(
    "content",
    [
        "id,min,likely,max\nA1040,2,3,4\nA1050,3,4,5\nA1060,5,10,20\n",
        "id,name,min,likely,max\nA1040,Dig,2,3,4\nA1060,Paint,5,10,20\n",
        "id,name,min,likely,max\nA1050,Pour,,,\nA1060,Pour,5,10,20\n",
    ],
)
def test_a_deleted_activity_is_no_question(piers, content):
    assert finding(estimated(piers, content).notes, "estimates.unmatched").arguments["items"] == ["A1060"]


def test_factors_that_have_lost_their_percent_sign_are_no_days(tmp_path):
    (path := tmp_path / "long.xer").write_bytes(p6([p6_task(1, 20), p6_task(2, 30)]))
    refusal("estimates.factors-as-days", estimated, path, "id,min,likely,max\nA1,0.9,1,1.3\nA2,0.9,1,1.3\n")


def test_the_written_table_offers_the_outline_and_the_codes(tmp_path):
    work = [
        ccbm.Activity(id, [ccbm.Mode((3, 4, 6))], outline=["Pier", part], codes={"Duration": trade})
        for id, part, trade in (("a", "Piles", "Wet"), ("b", "Piles", "Dry"), ("c", "Deck", "Wet"))
    ]
    ccbm.write_project(ccbm.Project(work), file := tmp_path / "pier.toml")
    table = tmp_path / "pier.csv"
    assert run(["estimates", str(file), "-o", str(table)]) == 0
    ids = [line.partition(",")[0] for line in table.read_text("utf-8-sig").splitlines()]
    assert ids == ["id", "all", "Pier > Piles", "Duration=Wet", "a", "b", "c"]
    assert ccbm.read(file, estimates=table) == ccbm.read(file)


def test_the_register_weather_and_settings_count(schedule):
    pandas = pytest.importorskip("pandas")
    risks = {"name": ["Leak", "Gone"], "probability": 0.3, "impact": ["20%", 2], "activities": ["A3", "A9"]}
    sheets = {
        "Estimates": {"id": ["A4"], "if": ["Leak"]},
        "Risks": risks,
        "Weather": {"name": ["Frost"], "months": ["Jan"], "probability": [0.4], "activities": ["A*"]},
        "Settings": {"setting": ["overhead", "holidays"], "value": [900, "2027-03-10"]},
    }
    project = ccbm.read(
        schedule, estimates={name: pandas.DataFrame(x) for name, x in sheets.items()}, ignore="A9"
    )
    assert [(risk.name, risk.relative) for risk in project.risks] == [("Leak", True)]
    assert (project.activity("A4").condition, project.overhead, len(project.weather)) == ("Leak", 900, 1)
    assert project.calendar.periods("2027-03-10") == ()
    assert finding(project.notes, "estimates.nothing-left").arguments["items"] == ["Gone"]


def test_tracking_takes_this_months_register(schedule):
    """A risk that the sheet no longer has is gone, and its days are counted."""
    header = "name,probability,impact,activities\n"
    plan = ccbm.solve(estimated(schedule, header + "Storm,100%,6,A4\n", spread=(1, 1)), method="as-is")
    (table := schedule.with_name("april.csv")).write_text(header + "Theft,100%,2,A4\n")
    status = ccbm.track(plan, schedule, estimates=table)
    assert [(change.kind, change.names) for change in status.update.changes] == [
        ("risks", ("Storm", "Theft"))
    ]
    assert status.delivery - plan.delivery == pytest.approx(-4, abs=0.2)


def test_a_column_that_estimates_cannot_use_is_a_question_whose_answers_work(schedule):
    table = "id,min,max,deadline\nA3,90%,120%,2027-04-01\n"
    (answer,) = refusal("tables.unread-columns", estimated, schedule, table).answers
    assert ranges(estimated(schedule, table, **answer.options))["A3"] == (3.6, 4, 4.8)


def test_effort_is_shared_by_the_people_on_it(schedule):
    """Twelve days of work take A3's two fitters six."""
    plan = ccbm.solve(estimated(schedule, "id,effort\nA3,12\n", spread=(1, 1)), method="as-is")
    assert plan.activity("A3").finish_date == march(17, 17)
