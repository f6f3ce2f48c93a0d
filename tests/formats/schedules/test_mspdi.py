"""MS Project files. The expected days of March 2027 are counted on a calendar: the 1st is a Monday."""

from datetime import date

import pytest

from tests.formats.schedules.files import (
    SIX_DAYS,
    dates,
    days,
    hours,
    march,
    ms,
    ms_calendar,
    ms_day,
    ms_exception,
    ms_link,
    ms_period,
    ms_task,
    read,
    said,
)


@pytest.mark.parametrize(
    ("link", "expected"),
    [
        (ms_link(7), (8, 9)),
        (ms_link(7, "FS", -2), (4, 5)),
        (ms_link(7, "SS", 1), (2, 3)),
        (ms_link(7, "FF", 1), (5, 8)),
        (ms_link(7, "SF", 4), (3, 4)),
        (ms_link(7, LinkLag=40, LagFormat=19), (10, 11)),
        (ms_link(7, "SS", LinkLag=60, LagFormat=51), (4, 5)),
        (ms_link(7, LinkLag=3 * 14400, LagFormat=8), (9, 10)),
        (ms_link(7, LinkLag=180, LagFormat=20), (9, 10)),
        ({"PredecessorUID": 7}, (8, 9)),
    ],
)
def test_links(link, expected):
    """Links name the UID, and lags are in working time, percent or elapsed time."""
    assert days(ms([ms_task(7, 5), ms_task(1, 2, link)]))["1"] == expected


def test_elapsed_duration():
    """Three elapsed days from Friday evening end on Monday evening."""
    data = ms([ms_task(1, 5), ms_task(2, 9, 1, DurationFormat=8), ms_task(3, 1, 2)])
    assert dates(read(data))["2"] == (march(5, 17), march(8, 17))
    assert days(data)["3"] == (9, 9)


def test_minutes_per_day():
    """Fifteen hours are two days of 450 minutes."""
    assert read(ms([ms_task(1, 15 / 8)], MinutesPerDay=450)).activities[0].modes[0].duration.likely == 2


def test_a_sparse_file():
    """The project's own row and blank rows are no activities, and nothing optional is needed."""
    data = b"""<Project><StartDate>2027-03-01T08:00:00</StartDate><Tasks>
        <Task><UID>0</UID><Name>All</Name></Task><Task><UID>1</UID><Duration>PT16H0M0S</Duration></Task>
        <Task><UID>2</UID><IsNull>1</IsNull></Task>
        <Task><UID>3</UID><Milestone>1</Milestone><PredecessorLink><PredecessorUID>1</PredecessorUID></PredecessorLink></Task>
        </Tasks></Project>"""
    assert days(data) == {"1": (1, 2), "3": (2, 2)}


def phase(*links, **more):
    """A summary, 10, over a chain of 11 and 12 and, beside it, 13."""
    below = [ms_task(11, 1), ms_task(12, 1, 11), ms_task(13, 3)]
    return [ms_task(10, 3, *links, Summary=1, **more), *({**task, "OutlineLevel": 2} for task in below)]


def test_links_of_a_summary():
    """A link into it holds all its activities, and a link from it waits for the last."""
    data = ms([ms_task(1, 1), *phase(1), ms_task(2, 1, 10), ms_task(3, 1, ms_link(10, "SS", 1))])
    assert days(data) == {"1": (1, 1), "11": (2, 2), "12": (3, 3), "13": (2, 4), "2": (5, 5), "3": (3, 3)}
    assert (read(data).source.activities, read(data).source.links) == (6, 4)


def test_constraint_of_a_summary():
    """Its activities inherit it."""
    assert days(ms(phase(ConstraintType=4, ConstraintDate=march(8))))["12"] == (9, 9)


def test_links_between_large_summaries_stay_few():
    """A hundred activities after a hundred others need two hundred links, not ten thousand."""
    first, second = (
        [ms_task(base + i, 1 + i % 3, OutlineLevel=2) for i in range(100)] for base in (100, 300)
    )
    project = read(ms([ms_task(1, 3, Summary=1), *first, ms_task(2, 3, 1, Summary=1), *second]))
    assert len(project.links) == 200
    assert dates(project)["399"][0] == march(4)


@pytest.mark.parametrize(
    ("kind", "expected"), [(0, 1), (1, 1), (2, 10), (3, 8), (4, 10), (5, 1), (6, 8), (7, 1)]
)
def test_constraints(kind, expected):
    """A constraint on the morning of the 10th holds two days of work back, or does not."""
    assert days(ms([ms_task(1, 2, ConstraintType=kind, ConstraintDate=march(10))]))["1"][0] == expected


@pytest.mark.parametrize(
    "how",
    [
        {"Manual": 1},
        {"ConstraintType": 2, "ConstraintDate": march(4)},
        {"ConstraintType": 5, "ConstraintDate": march(4)},
    ],
)
def test_dates_that_win_against_links(how):
    """A manual task or an honoured constraint keeps its dates, and its link stays as a lead."""
    first = ms_task(1, 5, Start=march(1), Finish=march(5, 17))
    data = ms([first, ms_task(2, 1, 1, Start=march(4), Finish=march(4, 17), **how)])
    assert days(data)["2"] == (4, 4)
    assert read(data).links[0].lag == -2


def test_stored_dates_alone_move_nothing():
    """Without a cause in the file, a date that breaks a link is reported and not copied."""
    first = ms_task(1, 5, Start=march(1), Finish=march(5, 17))
    data = ms([first, ms_task(2, 1, 1, Start=march(4), Finish=march(4, 17))], FinishDate=march(5, 17))
    assert days(data)["2"] == (8, 8)
    assert "2027-03-08 differs from the file's 2027-03-05" in said(data)


def test_work_before_the_start():
    """A task that the file puts before the project's start stays there, and the others do not follow."""
    data = ms(
        [ms_task(1, 1, Manual=1, Start=march(2), Finish=march(2, 17)), ms_task(2, 1)], StartDate=march(8)
    )
    assert days(data) == {"1": (2, 2), "2": (8, 8)}
    assert days(data.replace(b"<Manual>1", b"<Manual>0")) == {"1": (8, 8), "2": (8, 8)}


def test_inactive_and_external_tasks():
    """Links pass over an inactive task, and an external one gives a date."""
    ghost = ms_task(4, 1, ExternalTask=1, Start=march(9), Finish=march(9, 17))
    data = ms([ms_task(1, 1), ms_task(2, 9, 1, Active=0), ms_task(3, 1, 2), ghost, ms_task(5, 1, 4)])
    assert days(data) == {"1": (1, 1), "3": (2, 2), "5": (10, 10)}


def test_levelling_delay():
    """A levelled task stays where it was put."""
    data = ms([ms_task(1, 1, LevelingDelay=28800, Start=march(3), Finish=march(3, 17))])
    assert days(data)["1"] == (3, 3)


def test_a_split_task():
    """A stretch without work in an assignment lengthens the task, and a weekend does not."""

    def split(first, last):
        pause = {"Type": 1, "Start": march(first), "Finish": march(last), "Value": hours(0)}
        task = ms_task(1, 6, Start=march(1), Finish=march(10, 17))
        return ms([task], assignments=[{"TaskUID": 1, "ResourceUID": -65535, "TimephasedData": pause}])

    assert days(split(2, 4))["1"] == (1, 10)
    assert days(split(6, 8))["1"] == (1, 8)


def test_progress():
    """The rest of a task goes on where it stopped, or on its resume date, not at the status date."""
    half = {"ActualStart": march(1), "ActualDuration": hours(16), "RemainingDuration": hours(16)}
    finished = ms_task(1, 1, ActualStart=march(2), ActualFinish=march(3, 17))
    by_percent = ms_task(5, 4, Start=march(2), PercentComplete=25, ActualFinish="2000-01-01T00:00:00")
    tasks = [
        finished,
        ms_task(2, 4, **half),
        ms_task(3, 4, Resume=march(10), **half),
        ms_task(4, 1, 1),
        by_percent,
    ]
    data = ms(tasks, StatusDate=march(9, 17))
    assert days(data) == {"1": (2, 3), "2": (1, 4), "3": (1, 11), "4": (4, 4), "5": (2, 5)}
    assert "before the status date" in said(data)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({"Type": 7, "Period": 200}, [(2027, 3, 1), (2027, 9, 17), (2028, 4, 4)]),
        ({"Type": 2, "Month": 11, "MonthDay": 24}, [(2027, 12, 24)]),
        ({"Type": 3, "Month": 10, "MonthItem": 7, "MonthPosition": 3}, [(2027, 11, 25)]),
        ({"Type": 3, "Month": 4, "MonthItem": 4, "MonthPosition": 4}, [(2027, 5, 31), (2028, 5, 29)]),
        ({"Type": 4, "Period": 6, "MonthDay": 31}, [(2027, 3, 31), (2027, 9, 30), (2028, 3, 31)]),
        ({"Type": 5, "Period": 8, "MonthItem": 1, "MonthPosition": 0}, [(2027, 3, 1), (2027, 11, 1)]),
        (
            {"Type": 6, "Period": 40, "DaysOfWeek": 20},
            [(2027, 3, 2), (2027, 3, 4), (2027, 12, 7), (2027, 12, 9)],
        ),
    ],
)
def test_recurring_exceptions(rule, expected):
    """Each kind of recurrence falls on the days that an almanac gives."""
    calendar = ms_calendar(1, exceptions=[ms_exception("2027-03-01", "2028-06-30", **rule)])
    assert list(read(ms([ms_task(1, 1)], [calendar])).calendar.exceptions) == [date(*day) for day in expected]


def test_old_style_exceptions_and_work_weeks():
    """A holiday among the weekdays counts, and a work week changes only the days that it names."""
    season = {
        "TimePeriod": ms_period("2027-03-01", "2027-03-07"),
        "WeekDays": {"WeekDay": ms_day([("08:00", "16:00")], DayType=7)},
    }
    calendar = ms_calendar(1, WorkWeeks={"WorkWeek": season})
    calendar["WeekDays"]["WeekDay"].append(
        ms_day((), DayType=0, TimePeriod=ms_period("2027-03-02", "2027-03-03"))
    )
    assert days(ms([ms_task(1, 4), ms_task(2, 6, 1)], [calendar])) == {"1": (1, 6), "2": (8, 15)}


def staffed(task, units=1):
    """Its one resource, of which there are two, is away on the 2nd and the 3rd."""
    away = ms_calendar(3, base=1, exceptions=[ms_exception("2027-03-02", "2027-03-03")])
    people = [
        {"UID": 1, "Name": "Fitter", "Type": 1, "MaxUnits": 2, "CalendarUID": 3},
        {"UID": 2, "Name": "Steel", "Type": 0},
    ]
    assignments = [{"TaskUID": 1, "ResourceUID": uid, "Units": units} for uid in (1, 2, -65535)]
    return ms([task], [ms_calendar(1), ms_calendar(6, SIX_DAYS), away], people, assignments)


@pytest.mark.parametrize(
    ("how", "finish"),
    [({}, 10), ({"CalendarUID": 6}, 10), ({"CalendarUID": 6, "IgnoreResourceCalendar": 1}, 6)],
)
def test_resource_calendars(how, finish):
    """A task is worked when its resource and its own calendar both allow it, unless it ignores the first."""
    assert days(staffed(ms_task(1, 6, **how)))["1"] == (1, finish)


def test_resources():
    """Only work resources are capacities."""
    project = read(staffed(ms_task(1, 1), units=0.5))
    assert [(r.name, r.capacity) for r in project.resources] == [("Fitter", 2)]
    assert project.activities[0].modes[0].demands == {"Fitter": 0.5}


@pytest.mark.parametrize(("points", "expected"), [((2, 4, 9), (2, 4, 9)), ((9, 4, 2), (2.5, 5, 10))])
def test_three_point_estimates(points, expected):
    """Duration1 to Duration3 are the estimate if they are in order, and else the spread applies."""
    fields = [{"FieldID": 188743783 + i, "Value": hours(point * 8)} for i, point in enumerate(points)]
    duration = (
        read(ms([ms_task(1, 5, ExtendedAttribute=fields)]), spread=(0.5, 2)).activities[0].modes[0].duration
    )
    assert (duration.optimistic, duration.likely, duration.pessimistic) == expected


@pytest.mark.parametrize(
    ("declared", "real"), [("UTF-16", "utf-16"), ("GBK", "gbk"), ("UTF-16", "utf-8"), ("UTF-8", "utf-8-sig")]
)
def test_encodings(declared, real):
    """The declared encoding is used unless the bytes belie it, and a control character does no harm."""
    text = ms([ms_task(1, 1, Name="基础\x0b开挖")]).decode().replace("UTF-8", declared)
    assert read(text.encode(real)).activities[0].name == "基础 开挖"
