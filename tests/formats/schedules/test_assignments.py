"""Each assignment follows its own calendar, and holds its resource only while it works."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest

import ccbm
from ccbm import Mode, Period
from tests.formats.schedules.files import (
    SEVEN_DAYS,
    dates,
    hours,
    march,
    ms,
    ms_calendar,
    ms_exception,
    ms_task,
    p6,
    p6_crews,
    p6_task,
    read,
)

PEOPLE = [
    {"UID": 1, "Name": "Ida", "MaxUnits": 1, "CalendarUID": 2},
    {"UID": 2, "Name": "Jon", "MaxUnits": 1},
]


def lasting(project, id, days):
    def changed(a):
        return replace(a, modes=[Mode(days, a.modes[0].demands)], planned_duration=None) if a.id == id else a

    return replace(project, activities=tuple(map(changed, project.activities)))


def pair(away, finish, duration, work):
    calendars = [ms_calendar(1), ms_calendar(2, base=1, exceptions=[ms_exception(*away)])]
    assignments = [
        {"TaskUID": 1, "ResourceUID": i, "Units": 1, "Work": hours(n)} for i, n in enumerate(work, 1)
    ]
    task = ms_task(1, duration, Start=march(1), Finish=march(finish, 17))
    return read(ms([task], calendars, PEOPLE, assignments))


@pytest.mark.parametrize(("work", "end"), [((24, 24), 16), ((8, 24), 5)])
def test_an_overrun_waits_for_whoever_is_needed_to_the_end(work, end):
    project = pair(("2027-03-04", "2027-03-12"), 3, 3, work)
    assert dates(lasting(project, "1", 5))["1"][1] == march(end, 17)


def test_leave_within_a_task_is_not_work():
    """MS Project gives the pair's four days a duration of six, since one of them works on each."""
    project = pair(("2027-03-02", "2027-03-03"), 8, 6, (32, 32))
    mode = project.activities[0].modes[0]
    assert (mode.duration.likely, mode.demands, ccbm.check(project).matched) == (4, {"Ida": 1, "Jon": 1}, 1)


def test_a_machine_that_runs_round_the_clock_is_one_machine():
    calendars = [ms_calendar(1), ms_calendar(2, SEVEN_DAYS, [("00:00", "00:00")])]
    task = ms_task(1, 2, Start=march(1), Finish=march(2, 17), Manual=1)
    run = {"TaskUID": 1, "ResourceUID": 1, "Units": 1, "Work": hours(33)}
    project = read(ms([task], calendars, PEOPLE, [run]))
    assert (project.resources[0].capacity, project.activities[0].modes[0].demands) == (1, {"Ida": 1})


def pump_file(*bookings):
    """Two activities of eight days side by side, each with the pump from one day to another."""
    crews = p6_crews({"Pump": 1}, [(1, "Pump", 1), (2, "Pump", 1)])
    for row, (first, last) in zip(crews["TASKRSRC"], bookings, strict=True):
        row |= {
            "restart_date": march(first),
            "reend_date": march(last, 17),
            "remain_qty": 8 * (last - first + 1),
        }
    span = {"early_start_date": march(1), "early_end_date": march(10, 17)}
    return p6([p6_task(1, 8, **span), p6_task(2, 8, **span)], **crews)


def pump(*bookings):
    return read(pump_file(*bookings), spread=(1, 1))


def test_short_bookings_make_no_overload_and_still_pass_delay_on():
    project = pump((4, 5), (1, 3))
    assert (ccbm.check(project).overloads, ccbm.solve(project, method="rule").delivery) == ({}, 8)
    assert dates(put_off(project))["A1"][0] == march(3)


def put_off(project):
    first, second = project.activities
    return replace(project, activities=(first, replace(second, earliest_start=march(3))))


def test_an_export_holds_work_that_waits_for_a_booking(tmp_path):
    """P6 has no link for the order of the bookings, and this file has no column for a constraint."""
    (tmp_path / "site.xer").write_bytes(pump_file((4, 5), (1, 3)))
    ccbm.export(ccbm.solve(put_off(ccbm.read(tmp_path / "site.xer")), method="rule"), tmp_path / "out.xer")
    assert ccbm.read(tmp_path / "out.xer").activity("A1").earliest_start == march(3)


def test_bookings_that_clash_are_an_overload():
    project = pump((2, 4), (1, 3))
    assert list(ccbm.check(project).overloads) == ["Pump"]
    assert ccbm.solve(project, method="rule").delivery > 8


def test_work_in_the_break_of_a_split_task_is_no_overload():
    stretches = [(1, 2), (8, 9)]
    parts = [{"Type": 1, "Start": march(a), "Finish": march(b, 17), "Value": hours(16)} for a, b in stretches]
    assignments = [
        {"TaskUID": 1, "ResourceUID": 2, "Units": 1, "Work": hours(32), "TimephasedData": parts}
        | {"Start": march(1), "Finish": march(9, 17)},
        {"TaskUID": 2, "ResourceUID": 2, "Units": 1, "Work": hours(24)},
    ]
    tasks = [
        ms_task(1, 4, Start=march(1), Finish=march(9, 17)),
        ms_task(2, 3, Start=march(3), Finish=march(5, 17), ConstraintType=4, ConstraintDate=march(3)),
    ]
    project = read(ms(tasks, resources=PEOPLE, assignments=assignments), spread=(1, 1))
    assert (ccbm.check(project).overloads, ccbm.solve(project, method="rule").delivery) == ({}, 7)


def test_an_export_states_the_work_that_each_person_does(tmp_path):
    """Kim gives half her time until April, and Lou joins the shared work on its third day."""
    kim = ccbm.Resource(
        "Kim", 1, periods=[Period(None, "2027-03-31", availability=0.5), Period("2027-04-01")]
    )
    people = [kim, ccbm.Resource("Lou", 1, periods=[Period("2027-03-03")]), ccbm.Resource("Mo", 1)]
    work = [
        ccbm.Activity("a", [Mode(3, {"Kim": 1})]),
        ccbm.Activity("b", [Mode(effort=8, demands={"Lou": 1, "Mo": 1})]),
    ]
    ccbm.export(
        ccbm.solve(ccbm.Project(work, [], people, start=march(1)), method="rule"), tmp_path / "out.xml"
    )
    found = ElementTree.parse(tmp_path / "out.xml").iterfind(".//{*}Assignment")
    stated = [[one.findtext("{*}" + tag) for tag in ("Units", "Work", "Start")] for one in found]
    assert [(units, start[:10]) for units, _, start in stated] == [
        ("0.5", "2027-03-01"),
        ("1", "2027-03-03"),
        ("1", "2027-03-01"),
    ]
    assert [int(work[2:].partition("H")[0]) for _, work, _ in stated] == pytest.approx([24, 24, 40], abs=1)
