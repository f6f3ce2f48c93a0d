"""What real P6 files hold that their format's description does not lead one to expect."""

from datetime import date, datetime

import pytest

import ccbm
from ccbm.errors import InputError
from tests.formats.schedules.files import (
    SIX_DAYS,
    dates,
    days,
    march,
    p6,
    p6_calendar,
    p6_crews,
    p6_link,
    p6_project,
    p6_task,
    read,
    said,
)


def dated(id, length, first, last, **more):
    span = {"early_start_date": first, "early_end_date": last, "restart_date": first, "reend_date": last}
    return p6_task(id, length, **span | more)


def test_a_task_of_no_duration_waits_for_working_time():
    """After Friday's work it stands on Monday, so work on a six-day week does not begin on Saturday."""
    tasks = [p6_task(1, 5), p6_task(2, 0), p6_task(3, 1, clndr_id=7)]
    assert days(p6(tasks, [p6_link(1, 2), p6_link(2, 3)]))["A3"] == (8, 8)


def test_a_finish_milestone_that_the_data_date_holds():
    """With a data date on Saturday it stands on Monday morning, as P6 stored it."""
    tasks = [dated(1, 0, march(8), march(8), task_type="TT_FinMile"), p6_task(2, 1, clndr_id=7)]
    assert days(p6(tasks, [p6_link(1, 2)], project={"last_recalc_date": march(6, 0)}))["A2"] == (8, 8)


def test_a_blank_calendar():
    """P6 works it from 8:00 to 16:00."""
    data = p6([p6_task(1, 1)], calendars=[p6_calendar(1, clndr_data="(0||()())")])
    assert dates(read(data))["A1"] == (march(1), march(1, 16))


def test_a_holiday_on_the_first_day_that_the_dates_work():
    """Only that day is given up: a later holiday that the dates ignore stays, and is a difference."""
    calendars = [p6_calendar(1, exceptions={date(2027, 3, 1): (), date(2027, 3, 4): ()})]
    data = p6(
        [dated(1, 2, march(1), march(2, 17)), dated(2, 2, march(3), march(4, 17))], [p6_link(1, 2)], calendars
    )
    assert days(data) == {"A1": (1, 2), "A2": (3, 5)}
    assert "work on its first day" in said(data)


@pytest.mark.parametrize(("keeps", "start", "expected"), [("N", 8, 8), ("Y", 8, 1), ("N", 10, 1)])
def test_levelling_that_overwrote_the_early_dates(keeps, start, expected):
    """It is believed if the options allow it, and the activity starts just as its resource comes free."""
    tasks = [dated(1, 5, march(1), march(5, 17)), dated(2, 1, march(start), march(start, 17))]
    crews = p6_crews({"Ann": 1}, [(1, "Ann", 1), (2, "Ann", 1)])
    assert days(p6(tasks, options={"level_keep_sched_date_flag": keeps}, **crews))["A2"][0] == expected


def test_the_successor_of_levelled_work_is_free():
    """Its later start comes from its link, so it can move up when its predecessor is quick."""
    first = dated(1, 1, march(1), march(1, 17), restart_date=march(3), reend_date=march(3, 17))
    second = dated(2, 1, march(2), march(2, 17), restart_date=march(4), reend_date=march(4, 17))
    project = read(p6([first, second], [p6_link(1, 2)], project={"scd_end_date": march(4, 17)}))
    assert [a.earliest_start for a in project.activities] == [march(3), None]


def test_a_later_start_from_a_resources_calendar_is_no_levelling():
    """The crew does not work on the Saturday on which the activity could begin."""
    task = dated(2, 2, march(6), march(8, 17), restart_date=march(8), clndr_id=6)
    calendars = [p6_calendar(1), p6_calendar(6, SIX_DAYS)]
    data = p6([p6_task(1, 5), task], [p6_link(1, 2)], calendars, **p6_crews({"Ann": 1}, [(2, "Ann", 1)]))
    assert days(data)["A2"] == (6, 8)
    assert "evelled" not in said(data)


def test_of_two_updates_the_later_is_read():
    """The note gives both data dates."""
    projects = [
        p6_project(1),
        p6_project(2, last_recalc_date=march(15)),
        p6_project(3, last_recalc_date=march(8)),
    ]
    data = p6([p6_task(n, 1, proj_id=n) for n in (1, 2, 3)], PROJECT=projects)
    assert days(data) == {"A2": (15, 15)}
    assert '"P2" (1, 2027-03-15), "P3" (1, 2027-03-08)' in said(data)


def test_a_planned_start_from_years_before():
    """Time counts from the first work."""
    tasks = [p6_task(1, 2, act_start_date=march(1), act_end_date=march(2, 17)), p6_task(2, 3)]
    data = p6(tasks, project={"plan_start_date": datetime(2020, 1, 6), "last_recalc_date": march(3)})
    assert ccbm.check(read(data)).duration == 5
    assert "planned start, 2020-01-06" in said(data)


def test_dotted_times_and_codes_in_capitals():
    """Programs other than P6 write both."""
    tasks, rule = (
        [p6_task(1, 5), p6_task(2, 1, clndr_id=7)],
        {"sched_calendar_on_relationship_lag": "RCAL_SUCCESSOR"},
    )
    start = {"plan_start_date": "2027-03-01 08.00.00"}
    assert days(p6(tasks, [p6_link(1, 2, days=2)], project=start, options=rule))["A2"] == (8, 8)


@pytest.mark.parametrize(
    "odd",
    [
        {"early_end_date": "2027-13-45"},
        {"restart_date": "9999-12-31 00:00"},
        {"target_drtn_hr_cnt": "n/a"},
        {"remain_drtn_hr_cnt": -8},
        {"cstr_type": "CS_MEOB", "cstr_date": "soon"},
    ],
)
def test_an_odd_value_that_is_not_needed(odd):
    """It is named, and the file is read."""
    data = p6([p6_task(1, 2, **odd)], project={"scd_end_date": "never"})
    assert days(data) == {"A1": (1, 2)}
    assert f'{[*odd][-1]} "{[*odd.values()][-1]}"' in said(data)


def test_an_odd_value_that_is_needed():
    """A date that holds work back cannot be passed over."""
    with pytest.raises(InputError, match='cstr_date "soon"'):
        read(p6([p6_task(1, 2, cstr_type="CS_MSOA", cstr_date="soon")]))


def test_complete_work_without_dates():
    """It counts as finished at the data date."""
    data = p6(
        [p6_task(1, 2, status_code="TK_Complete"), p6_task(2, 1)], project={"last_recalc_date": march(3)}
    )
    assert read(data).activities[0].progress.finish == march(3)


def test_the_outline():
    """The project's own node is left out, siblings of one name are told apart, and a loop does no harm."""
    nodes = [(1, "", "Works"), (2, 1, "Block"), (3, 2, "Roof"), (4, 1, "Block"), (5, 6, "X"), (6, 5, "Y")]
    wbs = [
        {"wbs_id": id, "proj_id": 1, "parent_wbs_id": above, "wbs_name": name, "proj_node_flag": "YN"[id > 1]}
        for id, above, name in nodes
    ]
    project = read(p6([p6_task(n, 1, wbs_id=n) for n in (1, 3, 4, 5)], PROJWBS=wbs))
    assert [a.outline for a in project.activities] == [(), ("Block", "Roof"), ("Block (2)",), ()]


def test_an_actual_finish_after_the_data_date():
    """Finished work passes on the delay of the open A1, and not the finish that lies in the future."""
    tasks = [
        dated(1, 1, march(8), march(8, 17)),
        p6_task(2, 2, act_start_date=march(1), act_end_date=march(26, 17)),
        p6_task(3, 1, act_start_date=march(3), act_end_date=march(3, 17)),
        dated(4, 1, march(9), march(9, 17)),
    ]
    links = [p6_link(n, n + 1) for n in (1, 2, 3)]
    assert days(p6(tasks, links, project={"last_recalc_date": march(5, 17)}))["A4"] == (9, 9)


def test_a_flat_wbs_gives_way_to_the_activity_codes_that_tell_work_apart():
    """All the work has the same site, so only the floor is an outline."""
    codes = {10: (1, "Site"), 21: (2, "Ground floor"), 22: (2, "Roof")}
    tables = {
        "ACTVTYPE": [
            {"actv_code_type_id": k, "actv_code_type": name} for k, name in ((1, "Site"), (2, "Floor"))
        ],
        "ACTVCODE": [{"actv_code_id": id, "actv_code_name": name} for id, (_, name) in codes.items()],
        "TASKACTV": [
            {"task_id": task, "actv_code_type_id": codes[id][0], "actv_code_id": id}
            for task, id in ((1, 10), (2, 10), (3, 10), (1, 21), (2, 22))
        ],
    }
    project = read(p6([p6_task(n, 1) for n in (1, 2, 3)], **tables))
    assert [a.outline for a in project.activities] == [("Ground floor",), ("Roof",), ()]
    assert any(note.endswith("activity codes: Floor.") for note in project.notes)


def test_a_wrong_project_name_gets_all_the_right_ones():
    ids = range(1, 13)
    data = p6([p6_task(id, 1, proj_id=id) for id in ids], PROJECT=[p6_project(id) for id in ids])
    with pytest.raises(InputError) as error:
        read(data, project="Depot")
    assert all(f'"P{id}"' in str(error.value) for id in ids)
