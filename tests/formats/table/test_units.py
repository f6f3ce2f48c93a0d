"""The unit of the durations, and the check of the end against the table's own dates."""

import subprocess
import sys
from datetime import date

import pytest

import ccbm
from tests.formats.table.sheets import formatted, likely, says, table, waits, workbook


def dated(title, *figures):
    """Three rows, of two, three and one whole weeks from Monday to Sunday."""
    spans = ("2027-03-01,2027-03-14", "2027-03-15,2027-04-04", "2027-04-05,2027-04-11")
    rows = map(",".join, zip("ABC", spans, map(str, figures), ("", "A", "B"), strict=True))
    return "\n".join([f"id,start,end,{title},after", *rows])


@pytest.mark.parametrize(
    ("title", "figures", "unit", "end"),
    [
        ("Duration", (2, 3, 1), "weeks", 9),
        ("Duration", (80, 120, 40), "hours", 9),
        ("Duration (work days)", (14, 21, 7), "calendar days", 11),
        ("Duration", (12, 18, 6), "mon-sat", 10),
    ],
)
def test_the_dates_give_the_unit(title, figures, unit, end):
    """The project then ends on the last working day of the table."""
    project = table(dated(title, *figures))
    result = ccbm.check(project)
    assert (result.finish_date, result.finish_warning) == (date(2027, 4, end), None)
    assert says(project, "dates show", unit)


def test_working_days_stay_and_a_stated_week_or_unit_wins():
    """Calendar days then pass on the days off too."""
    assert table(dated("Duration", 10, 15, 5)).calendar == ccbm.Calendar()
    assert likely(table(dated("Duration", 2, 3, 1), duration_unit="days"))["A"] == 2
    project = table(dated("Duration", 14, 21, 7), workweek=("mon", "tue", "wed", "thu", "fri"))
    assert (project.calendar, project.activity("A").calendar) == (ccbm.Calendar(), "Elapsed")


def test_starts_alone_show_weeks():
    """Each row starts as many weeks after the one before as that lasts."""
    project = table("id,start,duration\nA,2027-03-01,2\nB,2027-03-15,3\nC,2027-04-05,1\nD,2027-04-12,1")
    assert likely(project)["B"] == 15


def test_hours_far_below_the_dates_are_effort():
    """The flag that the note gives reads them."""
    assert likely(table(dated("Hours", 6, 4, 8)))["A"] == 10
    assert likely(table(dated("Hours", 6, 4, 8), columns={"duration": "Hours"}))["A"] == 0.75


def test_the_durations_settle_the_order_of_day_and_month():
    """No date of this table proves it."""
    project = table("id,start,end,days\nA,03/01/2027,03/03/2027,3\nB,03/04/2027,03/09/2027,4")
    assert (project.start.date(), waits(project)) == (date(2027, 3, 1), {"B": 3})


def test_years_seconds_and_a_unit_in_the_number_format():
    """None of them is taken for days."""
    assert likely(table("id,Duration (years)\nA,2")) == {"A": 520}
    assert likely(
        table("Issue key,Original Estimate\nT-1,28800\nT-2,14400"),
    ) == {"T-1": 1, "T-2": 0.5}

    def with_units(sheet):
        sheet["B2"].number_format, sheet["B3"].number_format = '0 "h"', r"0.0\ \w"

    data = formatted([["id", "duration"], ["A", 16], ["B", 16], ["C", 16]], with_units)
    assert likely(table(data)) == {"A": 2, "B": 80, "C": 16}


def test_p6s_export_states_its_unit_on_another_sheet():
    """Its field is named after hours whatever it holds. A remaining duration serves if there is no other."""
    rows = [["task_code", "target_drtn_hr_cnt"], ["P1", 40]]
    assert likely(table(workbook(TASK=rows))) == {"P1": 5}
    assert likely(table(workbook(TASK=rows, USERDATA=[["DurationQtyType=QT_Day\nShow"]]))) == {"P1": 40}
    content = "id,Remaining Duration(d),Start,Finish\nA,10,2027-03-01,2027-03-12\nB,0,2027-03-15,2027-03-15"
    assert likely(table(content)) == {"A": 10, "B": 0}


def test_an_end_that_is_not_the_tables_is_a_warning(tmp_path):
    """Both check and plan give both dates. A start that is moved moves the table's end with it."""
    file = tmp_path / "tasks.csv"
    file.write_text(dated("Duration (days)", 2, 3, 1))
    warning = ccbm.check(ccbm.read(file)).finish_warning
    assert "2027-03-08" in warning and "2027-04-11" in warning
    command = [sys.executable, "-m", "ccbm", "plan", file, "--method", "rule"]
    assert "2027-04-11" in subprocess.run(command, capture_output=True, text=True).stdout
    file.write_text(dated("Duration (days)", 10, 15, 5))
    assert ccbm.check(ccbm.read(file, start="2027-06-02")).finish_warning is None


def test_tracking_keeps_the_unit_that_the_dates_showed(tmp_path):
    """The dates of the update no longer show it, and a table that ccbm wrote is in days."""
    file = tmp_path / "tasks.csv"
    file.write_text(dated("Duration", 2, 3, 1))
    plan = ccbm.solve(ccbm.read(file, spread=(1, 1)), method="rule")
    file.write_text("id,Duration,after,actual start\nA,2,,2027-03-01\nB,3,A,\nC,1,B,")
    ccbm.write_project(plan.project, own := tmp_path / "own.csv")
    for update in (file, own):
        assert 29 <= ccbm.track(plan, update, as_of="2027-03-01").to_dict()["delivery"] <= 31


@pytest.mark.parametrize(
    ("content", "days"),
    [
        ("All durations are in weeks\n\nid,duration\nA,2\nB,1", 10),
        ("Time unit:,hours\n\nid,duration\nA,2\nB,1", 0.25),
        ("id,duration\nA,2\nB,1\n\nNote: times in months", 40),
        ("Project duration in weeks:,12\n\nid,duration\nA,2\nB,1", 2),
        ("Lead times in weeks\n\nid,days\nA,2\nB,1", 2),
        ("id,duration,,after\nA,2,weeks,\nB,1,day,A", 10),
    ],
)
def test_a_remark_or_the_next_column_gives_the_unit(content, days):
    """A title overrules a remark, and a label of a figure is none."""
    assert likely(table(content))["A"] == days


def test_a_bare_majority_of_dates_shows_the_unit_if_no_row_fits_working_days():
    """Three of the seven finishes were moved by hand."""
    rows = (f"T{n},2027-03-01,2027-03-{day},2" for n, day in enumerate((12, 12, 12, 12, 19, 22, 24)))
    assert likely(table("id,start,finish,duration\n" + "\n".join(rows)))["T0"] == 10


@pytest.mark.parametrize(("other", "days"), [(0, 5), (3, 0)])
def test_durations_that_are_all_0_give_way_to_the_dates(other, days):
    """A 0 among other figures is a milestone."""
    content = f"id,start,finish,days\nA,2027-03-01,2027-03-05,0\nB,2027-03-08,2027-03-10,{other}"
    assert likely(table(content)) == {"A": days, "B": 3}


@pytest.mark.parametrize("figures", [(2400, 4800, 1920), (480, 240, 1440)])
def test_figures_that_may_be_minutes_are_a_question(figures):
    """Five days in minutes were taken for 40 minutes in seconds, and one day for 480."""
    text = "id,duration\n" + "\n".join(f"{id},{figure}" for id, figure in zip("ABC", figures, strict=True))
    with pytest.raises(ccbm.InputError, match='duration_unit="minutes"'):
        table(text)
    assert likely(table(text, duration_unit="minutes"))["A"] == figures[0] / 480
