"""Every way to write a date means the same, wherever a date is asked for."""

from dataclasses import fields, is_dataclass
from datetime import date, datetime
from typing import get_args

import numpy
import pandas
import pytest

import ccbm
from ccbm import Activity, Calendar, Mode, Progress, Project
from ccbm.model.moments import as_moment

each_spelling = pytest.mark.parametrize(
    "spell", [str, pandas.Timestamp, numpy.datetime64, lambda text: numpy.datetime64(text, "ns")]
)


def shed(day):
    """A project with a date in each place that takes one."""
    progress = Progress(day("2027-03-01"), None, resume=day("2027-03-04T13:00"))
    activities = [
        Activity("survey", [Mode(1)], progress=Progress(day("2027-03-01"), day("2027-03-01"))),
        Activity("dig", [Mode((2, 4, 9))], progress=progress),
        Activity("pour", [Mode(2)], earliest_start=day("2027-03-08"), earliest_finish=day("2027-03-11")),
    ]
    return Project(
        activities,
        [("dig", "pour")],
        start=day("2027-03-01"),
        status_date=day("2027-03-02"),
        calendar=Calendar.weekly(holidays=[day("2027-03-05")]),
        calendars=[Calendar("Other", exceptions={day("2027-03-09"): ()})],
    )


def plain(text):
    return datetime.fromisoformat(text) if "T" in text else date.fromisoformat(text)


@pytest.fixture(scope="module")
def plan():
    return ccbm.evaluate(shed(plain))


@each_spelling
def test_a_project_is_the_same_in_every_spelling(spell):
    project = shed(spell)
    assert project == shed(plain)
    assert type(project.status_date) is date and type(project.start) is datetime
    assert project.calendar.periods(spell("2027-03-05")) == ()


@each_spelling
def test_a_deadline_and_a_status_date_include_their_day(plan, spell):
    chances = [plan.simulation.probability(spell(text)) for text in ("2027-03-11", "2027-03-11T09:00")]
    assert chances[0] == plan.simulation.probability(date(2027, 3, 11)) > chances[1] == 0
    assert ccbm.track(plan, [], spell("2027-03-04")).update.status_date == date(2027, 3, 4)


def test_a_report_takes_its_deadline_as_text(plan, tmp_path):
    for name, deadline in (("text.html", "2027-03-12"), ("date.html", date(2027, 3, 12))):
        ccbm.export(plan, tmp_path / name, deadline=deadline)
    assert (tmp_path / "text.html").read_bytes() == (tmp_path / "date.html").read_bytes()


def test_every_part_of_a_project_that_holds_a_date_takes_its_text():
    """A new field or part that forgets `settle_moments` fails here."""
    from ccbm.model import parts

    for kind in filter(is_dataclass, vars(parts).values()):
        dated = [f.name for f in fields(kind) if date in (f.type, *get_args(f.type))]
        code = getattr(kind, "__post_init__", kind.__init__).__code__
        assert not dated or "settle_moments" in code.co_names, kind


def test_a_missing_date_is_none_and_a_time_zone_is_dropped():
    assert Progress(0, pandas.NaT).finish is None and as_moment(numpy.datetime64("NaT")) is None
    assert as_moment("2027-03-01T08:00+02:00") == datetime(2027, 3, 1, 8)
    assert as_moment(pandas.Timestamp("2027-03-01T08:00+02:00")) == datetime(2027, 3, 1, 8)
    assert as_moment(datetime(2027, 3, 1)) == datetime(2027, 3, 1)


def test_text_that_is_no_iso_date_is_refused_with_every_other_fault(plan):
    """01/03/2027 is two days, and nothing tells which."""
    late = Activity("A", [Mode(1)], earliest_start="01/03/2027", progress=Progress(pandas.NaT))
    with pytest.raises(ccbm.InputError) as caught:
        Project([late], start="2027-02-30", calendar=Calendar.weekly(holidays="Easter"))
    assert len(caught.value.faults) == 4
    for wrong in ("soon", pandas.NaT, None):
        with pytest.raises(ccbm.InputError, match="the deadline"):
            plan.simulation.probability(wrong)
    with pytest.raises(ccbm.InputError, match="start date"):
        ccbm.evaluate(Project([Activity("A", [Mode(1)])])).simulation.probability("2027-03-01")
