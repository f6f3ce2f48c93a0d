"""P6 XML gives what the same schedule gives as XER."""

from datetime import date

import pytest

import ccbm
from ccbm.errors import InputError
from tests.formats.schedules.files import (
    days,
    march,
    network,
    p6,
    p6_link,
    p6_task,
    p6_xml,
    p6_xml_calendar,
    read,
    said,
)
from tests.support import SHARED, needs_shared


def test_the_same_project_as_the_xer(tmp_path):
    """Links, calendars, milestones, constraints and progress agree, and the content tells the format."""
    rows, links = network(20, 1)
    tasks = [p6_task(id, length, clndr_id=7 if calendar == 3 else 1) for id, length, calendar in rows]
    tasks += [
        p6_task(21, 2, act_start_date=march(1), act_end_date=march(2, 17)),
        p6_task(22, 5, act_start_date=march(2), remain_drtn_hr_cnt=20),
        p6_task(23, 0, task_type="TT_Mile", cstr_type="CS_MSOA", cstr_date=march(17)),
        p6_task(24, 9, task_type="TT_LOE"),
    ]
    links = [p6_link(*link) for link in links]
    (path := tmp_path / "export.txt").write_bytes(p6_xml(tasks, links, DataDate=march(4)))
    project = ccbm.read(path)
    assert project == read(p6(tasks, links, project={"last_recalc_date": march(4)}))
    assert project.source.is_schedule and len(project.source.guessed) == 21


@pytest.mark.parametrize("how", [{}, {"ends": ("12:00", "17:00")}, {"names": "1234567"}])
def test_calendars(how):
    """A shift ends after its last minute, days may be numbered, and an exception that fills a day is off."""
    whole = {"Start": "00:00:00", "Finish": "23:59:00"}
    special = [
        {"Date": march(2, 0), "WorkTime": ""},
        {"Date": march(3, 0), "WorkTime": whole},
        {"Date": march(6, 0), "WorkTime": {"Start": "08:00:00", "Finish": "15:59:00"}},
    ]
    calendar = p6_xml_calendar(1, HolidayOrExceptions={"HolidayOrException": special}, **how)
    own = read(p6_xml([p6_task(1, 4)], calendars=[calendar])).calendar
    assert own.week == ccbm.Calendar().week
    assert own.exceptions == {date(2027, 3, 2): (), date(2027, 3, 3): (), date(2027, 3, 6): ((480, 960),)}


@pytest.mark.parametrize(
    ("options", "start"),
    [
        ({"ScheduleOptions": {"RelationshipLagCalendar": "Predecessor Activity Calendar"}}, 10),
        ({"ScheduleOptions": {"RelationshipLagCalendar": "Successor Activity Calendar"}}, 8),
        ({"RelationshipLagCalendar": "24 Hour Calendar"}, 6),
    ],
)
def test_lag_calendar(options, start):
    """It stands in the scheduling options, or in the project itself."""
    data = p6_xml([p6_task(1, 5), p6_task(2, 1, clndr_id=7)], [p6_link(1, 2, days=2)], **options)
    assert days(data)["A2"][0] == start


@pytest.mark.parametrize(("rule", "finish"), [("Retained Logic", 12), ("Progress Override", 9)])
def test_work_out_of_order(rule, finish):
    """The scheduling options say whether begun work waits."""
    tasks = [p6_task(1, 3), p6_task(2, 2, act_start_date=march(2))]
    options = {"OutOfSequenceScheduleType": rule}
    assert days(p6_xml(tasks, [p6_link(1, 2)], DataDate=march(8), ScheduleOptions=options))["A2"][1] == finish


def test_resources_outline_and_estimates():
    """Limits come from the rates or else the resource, and a baseline's activities are not read."""
    points = {"Optimistic": "1,5", "Pessimistic": 6}
    beside = {
        "Resource": [
            {"ObjectId": 1, "Name": "Fitters", "ResourceType": "Labor", "MaxUnitsPerTime": 9},
            {"ObjectId": 2, "Name": "Crane", "ResourceType": "Nonlabor", "MaxUnitsPerTime": 2},
            {"ObjectId": 3, "Name": "Steel", "ResourceType": "Material"},
        ],
        "ResourceRate": {"ResourceObjectId": 1, "MaxUnitsPerTime": 4, "EffectiveDate": march(1, 0)},
        "UDFType": [{"ObjectId": name, "SubjectArea": "Activity", "Title": name} for name in points],
        "BaselineProject": {"ObjectId": 2, "Activity": [{"ObjectId": n, "Id": n} for n in (8, 9)]},
    }
    task = p6_task(1, 2, wbs_id=6, UDF=[{"TypeObjectId": k, "DoubleValue": v} for k, v in points.items()])
    used = [{"ActivityObjectId": 1, "ResourceObjectId": n, "PlannedUnitsPerTime": "0,5"} for n in (1, 2, 3)]
    wbs = [{"ObjectId": 5, "Name": "Hall"}, {"ObjectId": 6, "Name": "Roof", "ParentObjectId": 5}]
    project = read(p6_xml([task], beside=beside, ResourceAssignment=used, WBS=wbs))
    (activity,) = project.activities
    assert [(r.name, r.capacity) for r in project.resources] == [("Fitters", 4), ("Crane", 2)]
    assert activity.modes[0] == ccbm.Mode((1.5, 2, 6), {"Fitters": 0.5, "Crane": 0.5}, "1")
    assert activity.outline == ("Hall", "Roof")


def test_planned_dates_are_compared_where_there_are_no_others():
    """Programs other than P6 write no early dates."""
    task = p6_task(1, 2, PlannedStartDate=march(1), PlannedFinishDate=march(3, 17))
    assert "2027-03-02 differs from the file's 2027-03-03" in said(p6_xml([task]))


def test_a_fault_names_the_element():
    """It does not speak of XER's fields."""
    with pytest.raises(InputError, match='Activity A1: RemainingDuration "soon"'):
        read(p6_xml([p6_task(1, 1, remain_drtn_hr_cnt="soon")]))


@needs_shared
@pytest.mark.parametrize("name", ["OZB-16", "OZB-14 2nd Update"])
def test_a_real_pair(name):
    """P6 exported these two files from one database. One project is levelled, and one is under way."""
    xer, xml = (
        ccbm.read(SHARED / "data/schedules" / file, project=name)
        for file in ("course_multi.xer", "course_update.pmxml.xml")
    )
    assert xer == xml
    assert [a.outline for a in xer.activities] == [a.outline for a in xml.activities]
    assert ccbm.check(xml).matched == 14
