"""`ccbm.read`: finding the format, and the options that every format shares."""

import shutil
from dataclasses import replace
from datetime import date, datetime

import pytest

import ccbm
from ccbm import Calendar, InputError, limits
from tests.formats.benchmark_files import PATTERSON, PSPLIB
from tests.support import EXAMPLES, radar

RADAR = EXAMPLES / "radar.toml"


@pytest.mark.parametrize("name", ["RADAR.TOML", "radar.txt", "radar", "radar.json", "radar.csv", "radar.mm"])
def test_the_content_overrules_a_misleading_suffix(tmp_path, name):
    """A renamed file gives the same project."""
    assert ccbm.read(shutil.copy(RADAR, tmp_path / name)) == radar()


@pytest.mark.parametrize(
    ("text", "kind"), [(PSPLIB, "psplib"), (PATTERSON, "patterson"), ("id,duration\nA,3\n", "table")]
)
def test_a_file_without_a_known_suffix_is_recognised(tmp_path, text, kind):
    """The source says which reader took it."""
    (file := tmp_path / "download.dat").write_text(text)
    source = ccbm.read(file).source
    assert (source.file, source.format) == (str(file), kind)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("site.MPP", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "Save As.*XML"),
        ("site.csv", b"%PDF-1.7\n", "not a kind of file"),
        ("site.bin", bytes(range(256)), "not a kind of file"),
        ("site.toml", b"", "empty"),
        ("site.mm", b" \n\n", "empty"),
        ("site.mm", b"hello", "not a whole PSPLIB"),
    ],
)
def test_a_file_of_the_wrong_kind_gets_its_cure(tmp_path, name, content, words):
    """The message also names the file."""
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*{words}"):
        ccbm.read(tmp_path / name)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    """The file is sparse: only its size is large."""
    with (tmp_path / "huge.toml").open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        ccbm.read(tmp_path / "huge.toml")


def test_all_wrong_arguments_are_listed_at_once():
    """One message has a fault for each."""
    wrong = {"spread": (2, 1), "capacities": {"Engineers": -1}, "start": "soon", "workweek": "mon-fry"}
    wrong |= {"holidays": [3], "encoding": "klingon", "date_order": "ymd", "columns": "id", "estimates": 1}
    with pytest.raises(InputError) as caught:
        radar(**wrong)
    assert len(caught.value.faults) == len(wrong)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"capacities": {"Enginers": 5}}, 'did you mean "Engineers"'),
        ({"sheet": "Tasks"}, "leave out sheet="),
        ({"project": "B"}, "leave out project="),
        ({"resources": "crews.csv"}, "in place of resources="),
        ({"holidays": ["2027-03-02"]}, "needs the project to have a start date"),
        ({"start": "01/02/2027"}, "the start"),
    ],
)
def test_an_option_that_would_be_lost_is_a_fault(options, words):
    """Nothing that the user says is passed over in silence."""
    with pytest.raises(InputError, match=words):
        radar(**options)


@pytest.mark.parametrize("thing", [None, 3, b"radar.toml", [], ["a", 3]])
def test_what_is_no_path_is_refused(thing):
    """A number in particular is not taken for a file descriptor."""
    with pytest.raises(InputError, match="from a path"):
        ccbm.read(thing)
    with pytest.raises(InputError, match="from a path"):
        ccbm.load_plan(thing)


def test_budgets_can_be_left_out(tmp_path):
    """The resource and its demands go, and the project says so."""
    (tmp_path / "small.mm").write_text(PSPLIB)
    project = ccbm.read(tmp_path / "small.mm", budgets=False)
    assert [r.name for r in project.resources] == ["R1"]
    assert project.activity("2").modes[0].demands == {"R1": 2}
    assert "Budgets are ignored, as asked: N1." in project.assumptions


@pytest.mark.parametrize("days", ["sun-thu", "Sunday - Thursday", "su,mo,tu,we,th", ["mon-thu", "SUN"]])
def test_a_working_week_may_wrap_round(days):
    """Every spelling gives the calendar that Python builds."""
    assert radar(workweek=days).calendar == Calendar.weekly(["sun", "mon", "tue", "wed", "thu"])


def test_start_and_holidays_move_the_dates():
    """Five working days from Monday 1 March, less three days off, end on Wednesday the 10th."""
    project = radar(start="1/3/2027", date_order="DMY", holidays=["2027-03-02..2027-03-03", date(2027, 3, 9)])
    assert project.start == datetime(2027, 3, 1)
    assert project.timeline.day(5) == date(2027, 3, 10)


def test_a_file_of_holidays_loses_no_line(tmp_path):
    """Names and a header are passed over, but a line without one clear date is a fault."""
    file = tmp_path / "off.csv"
    file.write_text("Date;Name\n2027-03-02;Fair\n\nFounders,2027-03-04..2027-03-05 # two\nMarch 9, 2027\n")
    assert [day.day for day in radar(start="2027-03-01", holidays=[file]).calendar.exceptions] == [2, 4, 5, 9]
    file.write_text("2027-03-02\nEaster\n2027-08-02, 2027-08-13\n2027-02-30\n")
    with pytest.raises(InputError, match=r"(?s)off.csv, line 2: .*line 3: .*line 4: "):
        radar(start="2027-03-01", holidays=[file])


def test_holidays_reach_every_calendar_but_elapsed_time(tmp_path):
    """Concrete cures on a holiday too."""
    others = [Calendar.weekly(["mon", "sat"], name="Odd"), Calendar.elapsed()]
    ccbm.write_project(replace(radar(start="2027-03-01"), calendars=others), tmp_path / "p.toml")
    project = ccbm.read(tmp_path / "p.toml", holidays=[date(2027, 3, 8)])
    assert [len(c.exceptions) for c in (project.calendar, *project.calendars)] == [1, 1, 0]


def test_a_project_is_written_only_in_known_formats(tmp_path):
    """Nothing is left behind."""
    with pytest.raises(InputError, match=r"\.toml, \.json"):
        ccbm.write_project(radar(), tmp_path / "radar.docx")
    assert not list(tmp_path.iterdir())
