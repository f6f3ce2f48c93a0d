"""A country's public holidays are days off, whatever kind of file is read."""

from datetime import date

import pytest

import ccbm
from ccbm import Activity, Mode, Project
from tests.formats.schedules.files import ms, ms_task, p6, p6_task
from tests.support import refusal

MAY = "2027-05-24"  # a Monday; the Thursday is Corpus Christi, which Bavaria keeps and Berlin does not


@pytest.mark.parametrize("name", ["work.csv", "work.toml", "work.xer", "work.xml"])
def test_a_region_adds_its_own_holidays(tmp_path, name):
    ccbm.write_project(Project([Activity("A", [Mode(5)])]), tmp_path / "work.toml")
    (tmp_path / "work.csv").write_text("id,duration\nA,5\n")
    (tmp_path / "work.xer").write_bytes(p6([p6_task(1, 5)]))
    (tmp_path / "work.xml").write_bytes(ms([ms_task(1, 5)]))
    ends = [
        ccbm.check(ccbm.read(tmp_path / name, start=MAY, country=c)).finish_date for c in ("DE-BE", "de-by")
    ]
    assert ends == [date(2027, 5, 28), date(2027, 5, 31)]


def test_an_unknown_region_is_refused_with_the_known_ones(tmp_path):
    (path := tmp_path / "work.csv").write_text("id,duration\nA,5\n")
    fault = refusal("schedules.unknown-country", ccbm.read, path, start=MAY, country="DE-XX")
    assert "DE-BY" in fault.arguments["examples"]
    refusal("model.needs-start", ccbm.read, path, country="FR")


def test_a_holiday_between_a_tables_dates_is_no_work(tmp_path):
    (path := tmp_path / "work.csv").write_text(
        "id,start,finish\nA,2027-07-12,2027-07-16\nB,2027-07-19,2027-07-23\n"
    )
    assert [a.modes[0].duration.likely for a in ccbm.read(path, country="FR").activities] == [4, 5]
