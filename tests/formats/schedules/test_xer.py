"""P6 files. The expected days of March 2027 are counted on a calendar: the 1st is a Monday."""

from datetime import date

import pytest

from ccbm.errors import InputError
from tests.formats.schedules.files import (
    SEVEN_DAYS,
    SITE,
    SIX_DAYS,
    dates,
    days,
    march,
    p6,
    p6_calendar,
    p6_link,
    p6_project,
    p6_task,
    read,
    said,
)


@pytest.mark.parametrize(
    ("type", "lag", "expected"),
    [("FS", 0, (8, 9)), ("FS", -2, (4, 5)), ("SS", 1, (2, 3)), ("FF", 1, (5, 8)), ("SF", 4, (3, 4))],
)
def test_link_types(type, lag, expected):
    """Each type of link, with its lag, places the successor."""
    assert days(p6([p6_task(1, 5), p6_task(2, 2)], [p6_link(1, 2, type, lag)]))["A2"] == expected


@pytest.mark.parametrize("mark", [".", ","])
def test_fractions_of_an_hour(mark):
    """A lag of 1.6 hours is 96 minutes, with either decimal mark."""
    data = p6([p6_task(1, 1), p6_task(2, 1)], [{**p6_link(1, 2), "lag_hr_cnt": f"1{mark}6"}])
    assert dates(read(data))["A2"][0] == march(2).replace(hour=9, minute=36)


def test_a_day_is_the_calendars_own():
    """Forty hours are four ten-hour days, on the fast path though the project's calendar is another."""
    calendars = [p6_calendar(1), p6_calendar(2, hours=SITE, day_hr_cnt=10)]
    project = read(p6([p6_task(1, 5, clndr_id=2)], calendars=calendars))
    assert project.activities[0].modes[0].duration.likely == 4
    assert dates(project)["A1"] == (march(1, 7), march(4, 18))
    assert project.timeline.is_plain


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1256", "حفر الأساسات… والردم"),
        ("cp1251", "Монтаж стен и перекрытий"),
        ("gbk", "基础开挖和回填"),
        ("cp1252", 'Béton… "armé"'),
    ],
)
def test_code_pages(encoding, name):
    """Names survive an undeclared code page, byte 0x85 and doubled quotes."""
    data = p6([p6_task(1, 1, task_name=name), p6_task(2, 1)], encoding=encoding)
    assert read(data).activities[0].name == name
    assert read(data, encoding="latin-1").activities[0].name == name.encode(encoding).decode("latin-1")


@pytest.mark.parametrize(
    ("rule", "start"), [("Predecessor", 10), ("Successor", 8), ("24Hour", 7), ("ProjDefault", 10)]
)
def test_lag_calendar(rule, start):
    """Sixteen hours after Friday evening count in the calendar that the options name."""
    tasks, links = [p6_task(1, 5), p6_task(2, 1, clndr_id=7)], [p6_link(1, 2, days=2)]
    found = dates(read(p6(tasks, links, options={"sched_calendar_on_relationship_lag": f"rcal_{rule}"})))
    assert found["A2"][1].day == start


def test_a_lead_lands_in_the_morning():
    """A day before Monday evening is Monday morning, so seven-day work does not begin on Saturday."""
    assert days(p6([p6_task(1, 6), p6_task(2, 1, clndr_id=7)], [p6_link(1, 2, days=-1)]))["A2"] == (8, 8)


def test_an_unstated_lag_calendar_is_told_by_the_dates():
    """Without options, a lag counts in the successor's calendar if that is what P6 did."""
    first = p6_task(1, 5, early_start_date=march(1), early_end_date=march(5, 17))
    data = p6([first, p6_task(2, 1, clndr_id=7, early_start_date=march(8))], [p6_link(1, 2, days=2)])
    assert days(data)["A2"] == (8, 8)
    assert "successor's calendar" in said(data)


def test_exceptions_and_their_inheritance():
    """A calendar has its base's holidays, unless it works on them, and its own extra days."""
    base = p6_calendar(5, exceptions={date(2027, 3, 2): (), date(2027, 3, 3): ()})
    worked = dict.fromkeys([date(2027, 3, 3), date(2027, 3, 6)], (("08:00", "16:00"),))
    assert days(
        p6([p6_task(1, 5)], calendars=[base, p6_calendar(1, exceptions=worked, base_clndr_id=5)])
    ) == {"A1": (1, 6)}


def test_a_base_that_the_dates_belie():
    """Holidays of a base are not inherited if P6's own dates pass over them."""
    calendars = [p6_calendar(5, exceptions={date(2027, 3, 2): ()}), p6_calendar(1, base_clndr_id=5)]
    data = p6([p6_task(1, 5, early_start_date=march(1), early_end_date=march(5, 17))], calendars=calendars)
    assert days(data) == {"A1": (1, 5)}
    assert "do not inherit" in said(data)


@pytest.mark.parametrize(
    ("shift", "finish"),
    [
        (("00:00", "00:00"), march(2, 16)),
        (("22:00", "06:00"), march(6, 0)),
        (("8:00 AM", "4:00 PM"), march(5, 16)),
    ],
)
def test_shifts(shift, finish):
    """Forty hours in shifts that fill the day, pass midnight, or are written with AM and PM."""
    assert (
        dates(read(p6([p6_task(1, 5)], calendars=[p6_calendar(1, SEVEN_DAYS, [shift])])))["A1"][1] == finish
    )


def test_milestones():
    """After work on a Saturday, a finish milestone is that evening and a start milestone on Monday."""
    tasks = [
        p6_task(1, 6, clndr_id=7),
        p6_task(2, 0, task_type="TT_FinMile"),
        p6_task(3, 0, task_type="TT_Mile"),
    ]
    found = days(p6(tasks, [p6_link(1, 2), p6_link(1, 3)]))
    assert (found["A2"], found["A3"]) == ((6, 6), (8, 8))


def test_levels_of_effort_and_summaries_drive_nothing():
    """They are left out with their links, and only the level of effort counts as an activity."""
    tasks = [
        p6_task(1, 1),
        p6_task(2, 30, task_type="TT_LOE"),
        p6_task(3, 40, task_type="TT_WBS"),
        p6_task(4, 1),
    ]
    data = p6(tasks, [p6_link(1, 2, "SS"), p6_link(2, 4)])
    assert days(data) == {"A1": (1, 1), "A4": (1, 1)}
    assert read(data).source.activities == 3
    assert "Levels of effort" in said(data)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("MSO", (10, 11)),
        ("MSOA", (10, 11)),
        ("MANDSTART", (10, 11)),
        ("MSOB", (1, 2)),
        ("ALAP", (1, 2)),
        ("MEO", (8, 9)),
        ("MEOA", (8, 9)),
        ("MANDFIN", (8, 9)),
        ("MEOB", (1, 2)),
    ],
)
@pytest.mark.parametrize("suffix", ["", "2"])
def test_constraints(kind, expected, suffix):
    """A first or second constraint on the morning of the 10th holds work back, or does not."""
    assert (
        days(p6([p6_task(1, 2, **{f"cstr_type{suffix}": f"CS_{kind}", f"cstr_date{suffix}": march(10)})]))[
            "A1"
        ]
        == expected
    )


def test_a_mandatory_date_wins_and_still_passes_delay_on():
    """The overlap that P6 forced becomes a lead, so the link stays."""
    first = p6_task(1, 5, early_start_date=march(1), early_end_date=march(5, 17))
    forced = p6_task(2, 5, cstr_type="CS_MANDSTART", cstr_date=march(4), early_start_date=march(4))
    data = p6([first, forced], [p6_link(1, 2)])
    assert days(data)["A2"] == (4, 10)
    assert read(data).links[0].lag == -2
    assert "Hard constraints" in said(data)


def running(id, left, **more):
    return p6_task(id, 10, act_start_date=march(2), remain_drtn_hr_cnt=left * 8, **more)


def done(id, **more):
    return p6_task(id, 2, act_start_date=march(1), act_end_date=march(2, 17), **more)


STATUS = {"last_recalc_date": march(8, 0)}


def test_progress_and_the_data_date():
    """Finished work keeps its dates, and the rest goes on from the data date with what is left of lags."""
    tasks = [done(1), running(2, 3), p6_task(3, 1), p6_task(4, 1), p6_task(5, 1), p6_task(6, 1)]
    links = [p6_link(2, 3), p6_link(1, 5, days=5), p6_link(2, 6, "SS", 7)]
    expected = {"A1": (1, 2), "A2": (2, 10), "A3": (11, 11), "A4": (8, 8), "A5": (10, 10), "A6": (11, 11)}
    assert days(p6(tasks, links, project=STATUS)) == expected


@pytest.mark.parametrize(("override", "finish", "after"), [("N", 12, 11), ("Y", 9, 8)])
def test_work_out_of_order(override, finish, after):
    """Retained logic makes begun work wait, even through finished work. Progress override does not."""
    tasks = [p6_task(1, 3), running(2, 2), done(3), p6_task(4, 1)]
    links = [p6_link(1, 2), p6_link(1, 3), p6_link(3, 4)]
    found = days(p6(tasks, links, project=STATUS, options={"sched_progress_override": override}))
    assert (found["A2"][1], found["A4"][0]) == (finish, after)


def test_a_start_link_follows_the_remaining_work():
    """Under retained logic, the rest of the lag counts from when the predecessor goes on."""
    tasks, links = [p6_task(1, 3), running(2, 5), p6_task(3, 1)], [p6_link(1, 2), p6_link(2, 3, "SS", 5)]
    assert days(p6(tasks, links, project=STATUS))["A3"] == (12, 12)
    assert days(p6(tasks, links, project=STATUS, options={"sched_lag_early_start_flag": "N"}))["A3"] == (9, 9)


def test_a_link_that_p6_no_longer_applies():
    """If the stored dates show that finished work passed no delay on, it passes none on here."""
    first = p6_task(1, 5, early_start_date=march(8), early_end_date=march(12, 17))
    last = p6_task(3, 1, early_start_date=march(8), early_end_date=march(8, 17))
    data = p6([first, done(2), last], [p6_link(1, 2), p6_link(2, 3, "FF")], project=STATUS)
    assert days(data)["A3"] == (8, 8)
    assert "no longer applies" in said(data)


def test_suspended_work_resumes():
    """The remaining work starts on the resume date."""
    task = running(1, 2, suspend_date=march(4), resume_date=march(15))
    assert days(p6([task], project=STATUS))["A1"] == (2, 16)


def test_actuals_before_the_start_move_day_zero():
    """Day 0 goes back to them, and the rest still waits for the project's start."""
    data = p6([done(1), p6_task(2, 1)], project={"plan_start_date": march(10), "last_recalc_date": march(4)})
    assert read(data).start == march(1)
    assert days(data) == {"A1": (1, 2), "A2": (10, 10)}


def test_levelled_dates_are_kept():
    """A remaining start after the early start is the work of levelling."""
    stored = {
        "early_start_date": march(1),
        "early_end_date": march(1, 17),
        "restart_date": march(4),
        "reend_date": march(4, 17),
    }
    data = p6([p6_task(1, 1, **stored)], project={"scd_end_date": march(4, 17)})
    assert days(data)["A1"] == (4, 4)
    assert "Levelled" in said(data)


def several(**more):
    other = p6_task(9, 3, proj_id=2, task_code="A1", early_start_date=march(1), early_end_date=march(3, 17))
    stubs = [p6_task(id, 1, proj_id=3) for id in (20, 21, 22)]
    projects = [p6_project(3, export_flag="N"), p6_project(2), p6_project(1)]
    return p6([other, *stubs, p6_task(1, 1), p6_task(2, 1)], [p6_link(9, 2)], PROJECT=projects, **more)


def test_several_projects():
    """The exported project with the most activities is read, and a link from another becomes a date."""
    assert days(several()) == {"A1": (1, 1), "A2": (4, 4)}
    assert '"P1" was read' in said(several())
    assert days(several(options={"sched_outer_depend_type": "SD_None"}))["A2"] == (1, 1)
    assert days(several(), project="p2") == {"A1": (1, 3)}
    with pytest.raises(InputError, match=r'no project "P7".*"P2" \(1, 2027-03-01\)'):
        read(several(), project="P7")


def test_external_early_start():
    """It stands for the links of a project that is not in the file."""
    assert days(p6([p6_task(1, 1, external_early_start_date=march(9))]))["A1"] == (9, 9)


def staffed(task):
    kinds = {"Fitters": "RT_Labor", "Crane": "RT_Equip", "Steel": "RT_Mat"}
    return p6(
        [task],
        calendars=[p6_calendar(1), p6_calendar(6, SIX_DAYS)],
        RSRC=[
            {"rsrc_id": name, "rsrc_name": name, "rsrc_type": kind, "clndr_id": 6}
            for name, kind in kinds.items()
        ],
        RSRCRATE=[{"rsrc_id": "Fitters", "max_qty_per_hr": 4}, {"rsrc_id": "Crane", "max_qty_per_hr": 1}],
        TASKRSRC=[{"task_id": 1, "rsrc_id": name, "target_qty_per_hr": 2} for name in kinds],
    )


def test_resources():
    """Labour and equipment are resources, and materials are not."""
    project = read(staffed(p6_task(1, 6)))
    assert project.activities[0].modes[0].demands == {"Fitters": 2, "Crane": 2}
    assert project.resources[0].capacity == 4


@pytest.mark.parametrize(("kind", "finish"), [("TT_Task", 8), ("TT_Rsrc", 6)])
def test_resource_dependent_work(kind, finish):
    """Only a resource dependent activity is worked on its crew's Saturday."""
    assert days(staffed(p6_task(1, 6, task_type=kind)))["A1"] == (1, finish)


def test_three_points_in_user_fields():
    """Fields that are labelled so give the range, and the planned duration still gives the dates."""
    points = {"Minimum Duration": 2, "Most Likely": 4, "Maximum Duration": 9}
    data = p6(
        [p6_task(1, 3)],
        UDFTYPE=[
            {"udf_type_id": n, "table_name": "TASK", "udf_type_label": label} for label, n in points.items()
        ],
        UDFVALUE=[{"udf_type_id": n, "fk_id": 1, "udf_number": n} for n in points.values()],
    )
    duration = read(data).activities[0].modes[0].duration
    assert (duration.optimistic, duration.likely, duration.pessimistic) == (2, 4, 9)
    assert days(data)["A1"] == (1, 3)


def test_another_start():
    """The work moves with the start that the user gives."""
    assert days(p6([p6_task(1, 2)]), start=date(2027, 3, 12))["A1"] == (12, 15)
