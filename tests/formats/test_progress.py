"""Reading and writing progress."""

from dataclasses import replace
from datetime import date, datetime

import pytest

import ccbm
from ccbm import Activity, Duration, Mode, Progress, Project
from ccbm.formats.progress import read as progress
from ccbm.formats.progress.form import write_table
from ccbm.formats.table.writing import write_sheets
from ccbm.model.entry import Entry

NAMES = {"007": "Fouille", "Béton": "=Pour", "C": "Cure"}
PROJECT = Project(
    [Activity(id, [Mode((3, 5, 9))], name) for id, name in NAMES.items()],
    [("007", "Béton"), ("Béton", "C")],
    start=date(2027, 3, 1),
)
EXPECTED = (Entry("007", date(2027, 3, 1), date(2027, 3, 15)), Entry("Béton", date(2027, 3, 16), None, 2.5))
CLEAN = "id,actual_start,actual_finish,remaining\n007,2027-03-01,2027-03-15,\nBéton,2027-03-16,,2.5\nC,,,\n"


def read(tmp_path, content, **options):
    (file := tmp_path / "progress.csv").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return read_progress(file, PROJECT, **options)


def read_progress(*arguments, **options):
    """Without the blank rows."""
    report = progress.read_progress(*arguments, **options)
    return replace(report, entries=tuple(entry for entry in report.entries if not entry.is_blank))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-8-sig"),
        "Week 3\n\nTask ID;Actual Start;Actual Finish;Remaining\n"
        "7;01.03.2027;15.03.2027;\nBÉTON;16.03.2027;-;2,5\n",
        "ID,Start,Finish,Actual Start,Actual Finish,Remaining Duration\n"
        "007,3/1/27,3/5/27,Mon 3/1/27,Mon 3/15/27,\n"
        "Béton,3/8/27,3/12/27,3/16/27,NA,20 hrs\nC,3/15/27,3/19/27,NA,NA,\n",
        "task_code,act_start_date,act_end_date,remain_drtn_hr_cnt\n"
        "Activity ID,Actual Start,Actual Finish,Remaining Duration(h)\n"
        "007,01-Mar-27 A,15-Mar-27 A,\nBéton,16-Mar-27 A,,20\n",
        "id,actual_start,actual_finish,remaining\n007,46447,46461,\nBéton,46462,,2.5d\n",
    ],
)
def test_every_spelling_reads_the_same(tmp_path, content):
    """Encodings, separators, headers, ids, dates and units as tools write them."""
    report = read(tmp_path, content)
    assert (report.entries, report.faults) == (EXPECTED, ())


def test_rows_and_frames_read_the_same():
    """A frame's midnight is a date, and its gaps are blanks."""
    rows = [("007", date(2027, 3, 1), datetime(2027, 3, 15), None), ("Béton", "16 March 2027", None, 2.5)]
    assert read_progress(rows, PROJECT).entries == EXPECTED
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(rows, columns=["id", "actual_start", "actual_finish", "remaining"])
    assert read_progress(frame, PROJECT).entries == EXPECTED


def test_an_ambiguous_date_is_not_guessed(tmp_path):
    """The fault names the cell and the option that settles it."""
    content = "id,actual_start\nC,03/04/2027\n"
    assert 'row 2, column "actual_start"' in read(tmp_path, content).faults[0]
    assert read(tmp_path, content, date_order="mdy").entries[0].start == date(2027, 3, 4)


@pytest.mark.parametrize(
    ("cells", "shares"),
    [
        (("100", "40"), [1, 0.4]),
        (("100%", "0.5 %"), [1, 0.005]),
        (("1", "0.4"), [1, 0.4]),
        (("1", "40"), [0.01, 0.4]),
    ],
)
def test_percent_complete_is_read_by_its_column(tmp_path, cells, shares):
    """Shares of 1, as a cell formatted in % holds them, are told from percentages."""
    report = read(tmp_path, f"id,actual_start,% complete\n007,0,{cells[0]}\nC,1,{cells[1]}\n")
    assert [entry.done for entry in report.entries] == shares


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id,actual_start,percent_complete\nC,0,1\n", "1% or 100%"),
        ("id,actual_start,percent_complete\nC,0,140\n", "between 0% and 100%"),
        ("id,actual_start\n,3\n", "no id"),
    ],
)
def test_what_would_be_misread_is_a_fault(tmp_path, content, words):
    """Each names its row."""
    (fault,) = read(tmp_path, content).faults
    assert fault.startswith("row 2") and words in fault


def test_a_table_without_progress_columns_is_refused_or_named(tmp_path):
    """--column names what is not recognised."""
    with pytest.raises(ccbm.InputError, match=r"progress\.csv: no progress table"):
        read(tmp_path, "id,kickoff\nC,3\n")
    assert read(tmp_path, "id,kickoff\nC,3\n", columns={"actual_start": "kickoff"}).entries == (
        Entry("C", 3),
    )


def test_of_several_sheets_one_must_be_chosen(tmp_path):
    """A sheet a week is common, and the first is seldom the one meant."""
    weeks = {f"Week {n}": [["id", "actual_start"], ["C", n]] for n in (1, 2)}
    write_sheets(file := tmp_path / "weeks.xlsx", weeks)
    with pytest.raises(ccbm.InputError, match="sheet="):
        read_progress(file, PROJECT)
    assert read_progress(file, PROJECT, sheet="week 2").entries == (Entry("C", 2),)


@pytest.mark.parametrize("name", ["progress.csv", "progress.xlsx"])
def test_the_prefilled_table_reads_back(tmp_path, name):
    """Planned dates are not taken for actual ones, and an old estimate is not carried on."""
    plan = ccbm.evaluate(PROJECT)
    write_table(plan, (), tmp_path / name)
    assert read_progress(tmp_path / name, PROJECT).entries == ()
    write_table(plan, EXPECTED, tmp_path / name)
    report = read_progress(tmp_path / name, PROJECT)
    assert (report.entries, report.notes) == ((EXPECTED[0], replace(EXPECTED[1], remaining=None)), ())


def test_an_updated_project_file_gives_its_progress_and_itself(tmp_path):
    """Its status date and remaining work are read, beside the project as it now is."""
    first, second, third = PROJECT.activities
    activities = [
        replace(first, progress=Progress(date(2027, 3, 1), date(2027, 3, 15))),
        replace(second, progress=Progress(date(2027, 3, 16), remaining=Duration.fixed(2.5))),
        replace(third, modes=[Mode(8)]),
        Activity("D", [Mode(1)]),
    ]
    updated = replace(PROJECT, activities=activities, status_date=date(2027, 3, 17))
    ccbm.write_project(updated, file := tmp_path / "updated.toml")
    report = read_progress(file, PROJECT)
    assert (report.status_date, report.project) == (date(2027, 3, 17), updated)


MSPDI = """<Project xmlns="http://schemas.microsoft.com/project"><StartDate>2027-03-01T08:00:00</StartDate>{0}
<Tasks><Task><UID>1</UID><Name>Dig</Name><Duration>PT40H0M0S</Duration>{1}</Task>
<Task><UID>2</UID><Name>Pour</Name><Duration>PT32H0M0S</Duration>{2}
<PredecessorLink><PredecessorUID>1</PredecessorUID><Type>1</Type></PredecessorLink></Task></Tasks></Project>"""
MSPDI_NEWS = (
    "<StatusDate>2027-03-10T17:00:00</StatusDate>",
    "<ActualStart>2027-03-01T08:00:00</ActualStart><ActualFinish>2027-03-08T17:00:00</ActualFinish>",
    "<ActualStart>2027-03-09T08:00:00</ActualStart><RemainingDuration>PT24H0M0S</RemainingDuration>",
)
XER = """ERMHDR|19.12
%T|PROJECT
%F|proj_id|proj_short_name|plan_start_date|last_recalc_date
%R|1|Shed|2027-03-01 08:00|{0}
%T|TASK
%F|task_id|proj_id|task_code|task_name|target_drtn_hr_cnt|remain_drtn_hr_cnt|act_start_date|act_end_date
%R|11|1|1|Dig|40|{1}
%R|12|1|2|Pour|32|{2}
%T|TASKPRED
%F|task_id|pred_task_id|pred_type|lag_hr_cnt
%R|12|11|PR_FS|0
%E
""".replace("|", "\t")
XER_NEWS = ("2027-03-11 08:00", "0\t2027-03-01 08:00\t2027-03-08 17:00", "24\t2027-03-09 08:00\t")


@pytest.mark.parametrize(
    ("name", "text", "planned", "news"),
    [
        ("shed.xml", MSPDI, ("", "", ""), MSPDI_NEWS),
        ("shed.xer", XER, ("2027-03-01 08:00", "40\t\t", "32\t\t"), XER_NEWS),
    ],
    ids=["MS Project", "P6"],
)
def test_an_updated_schedule_gives_what_the_table_gives(tmp_path, name, text, planned, news):
    """The status date comes from the file, and a later one ages what the file says remains."""
    (file := tmp_path / name).write_text(text.format(*planned))
    plan = ccbm.solve(file, method="rule", allowance="none")
    file.write_text(text.format(*news))
    status = ccbm.track(plan, file)
    assert (status.as_of, status.warnings) == (8, ())
    assert status.simulation == ccbm.track(plan, [("1", 0, 6), ("2", 6, None, 3)], 8).simulation
    assert ccbm.track(plan, file, "2027-03-11").delivery == pytest.approx(status.delivery, abs=0.21)
