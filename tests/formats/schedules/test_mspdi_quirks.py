"""What real MS Project files hold, above all those that other programs wrote."""

import pytest

import ccbm
from ccbm.errors import InputError
from tests.formats.schedules.files import (
    SEVEN_DAYS,
    days,
    hours,
    march,
    ms,
    ms_calendar,
    ms_link,
    ms_task,
    read,
    said,
)

ANN = {"UID": 1, "Name": "Ann", "MaxUnits": 4}


def test_levels_make_a_summary_whatever_its_flag():
    """Its activities know it as their outline."""
    tasks = [ms_task(1, 9, Summary=0), ms_task(2, 1, OutlineLevel=2), ms_task(3, 1, 1)]
    assert days(ms(tasks)) == {"2": (1, 1), "3": (2, 2)}
    assert [a.outline for a in read(ms(tasks)).activities] == [("Work 1",), ()]


def test_a_summary_with_nothing_beneath_it():
    """It is no day's work, and links pass over it."""
    heading = {"UID": 2, "Name": "Later", "OutlineLevel": 1, "Summary": 1, "PredecessorLink": ms_link(1)}
    data = ms([ms_task(1, 1), heading, ms_task(3, 1, 2)])
    assert days(data) == {"1": (1, 1), "3": (2, 2)}
    assert read(data).source.activities == 2


def test_children_listed_after_all_the_summaries():
    """The outline numbers say where they belong."""
    tasks = [
        ms_task(1, 2, Summary=1, OutlineNumber=1),
        ms_task(2, 1, 1, Summary=1, OutlineNumber=2),
        ms_task(3, 2, OutlineLevel=2, OutlineNumber="1.1"),
        ms_task(4, 1, OutlineLevel=2, OutlineNumber="2.1"),
    ]
    assert days(ms(tasks)) == {"3": (1, 2), "4": (3, 3)}
    assert "outline numbers" in said(ms(tasks))


def test_no_finish_in_the_header():
    """The file's finish is then its last task's."""
    found = ccbm.check(read(ms([ms_task(1, 2, Start=march(1), Finish=march(2, 17))])))
    assert found.to_dict()["file_finish_date"] == "2027-03-02"


def test_odd_values_that_are_not_needed():
    """They stand in timephased data, a summary, a calendar that is not used, and a remaining duration."""
    over = {"ActualStart": march(1), "ActualDuration": hours(24), "RemainingDuration": "PT-8H0M0S"}
    tasks = [
        ms_task(9, 1, Duration="long"),
        ms_task(1, 2, OutlineLevel=2, **over),
        ms_task(2, 1, 1, Finish="?"),
    ]
    stretch = {"Type": 1, "Start": "2027-03-01T17:-0:00", "Finish": march(2)}
    calendars = [ms_calendar(1), ms_calendar(2, periods=[("8h", "9h")])]
    data = ms(tasks, calendars, [ANN], [{"TaskUID": 2, "ResourceUID": 1, "TimephasedData": stretch}])
    assert days(data)["2"] == (3, 3)
    assert all(odd in said(data) for odd in ('"long"', '"PT-8H0M0S"', '"?"', "17:-0:00"))


def test_odd_values_that_are_needed():
    """A duration that nothing else gives, and the hours of a calendar in use, refuse the file."""
    calendars = [ms_calendar(1), ms_calendar(2, periods=[("8h", "09:00")])]
    with pytest.raises(InputError, match=r'(?s)Duration "long".*FromTime "8h'):
        read(ms([ms_task(1, 1, Duration="long"), ms_task(2, 1, CalendarUID=2)], calendars))


@pytest.mark.parametrize(
    ("assignment", "progress", "load"),
    [
        ({"Units": 1, "Work": hours(120)}, {}, 3),
        ({"Units": 0, "Work": hours(40)}, {}, 1),
        ({"Units": 0.33, "Work": "PT13H20M0S"}, {}, 0.33),
        ({"Units": 2, "Work": hours(0)}, {}, 2),
        ({"Units": 1, "Work": hours(40), "RemainingWork": hours(16)}, {"PercentComplete": 80}, 2),
        ({"Units": 1, "Work": hours(60)}, {"ActualFinish": march(5, 17)}, 1),
    ],
)
def test_the_load_is_work_over_duration(assignment, progress, load):
    """Units count where they agree with it or there is no work, and for a finished task."""
    task = ms_task(1, 5, Start=march(1), **progress)
    data = ms([task], resources=[ANN], assignments=[{"TaskUID": 1, "ResourceUID": 1, **assignment}])
    assert read(data).activities[0].modes[0].demands == {"Ann": load}


def test_a_split_that_is_a_hole_in_the_timephased_data():
    """MPXJ writes no stretch for the days without work."""
    parts = [(march(1), march(1, 17)), (march(4), march(4, 17))]
    stretches = [{"Type": 1, "Start": b, "Finish": e, "Value": hours(8)} for b, e in parts]
    task = ms_task(1, 2, Start=march(1), Finish=march(4, 17))
    assert days(ms([task], assignments=[{"TaskUID": 1, "TimephasedData": stretches}]))["1"] == (1, 4)


@pytest.mark.parametrize("uid", [1, 77])
def test_a_link_from_another_project(uid):
    """Its successor stays where the file has it, even if a task here has the same UID by chance."""
    link = ms_link(uid, CrossProject=1, CrossProjectName=r"C:\Plans\Supplier.mpp\4")
    project = read(ms([ms_task(1, 1), ms_task(2, 1, link, Start=march(17), Finish=march(17, 17))]))
    assert (project.links, project.activity("2").earliest_start) == ((), march(17))


def test_an_inserted_project():
    """Its tasks keep their own start, calendar and links, share resources by name, and can be linked to."""
    inner = {
        "StartDate": march(4),
        "CalendarUID": 1,
        "Calendars": {"Calendar": ms_calendar(1, SEVEN_DAYS)},
        "Tasks": {"Task": [{"UID": 0, "ID": 0, "Summary": 1}, ms_task(1, 2, ID=1), ms_task(2, 2, 1, ID=2)]},
        "Resources": {"Resource": {**ANN, "UID": 5}},
        "Assignments": {"Assignment": {"UID": 1, "TaskUID": 1, "ResourceUID": 5}},
    }
    across = ms_link(1, CrossProject=1, CrossProjectName=r"C:\Plans\Wing.mpp\1")
    tasks = [
        ms_task(1, 1),
        ms_task(2, 4, Name="Wing", IsSubproject=1, SubprojectName=r"C:\Plans\Wing.mpp", Project=inner),
        ms_task(3, 1, across),
    ]
    data = ms(tasks, resources=[ANN], assignments=[{"TaskUID": 1, "ResourceUID": 1}])
    assert days(data) == {"1": (1, 1), "2/1": (4, 5), "2/2": (6, 7), "3": (8, 8)}
    project = read(data)
    assert (project.activity("2/1").outline, project.activity("2/1").modes[0].demands) == (
        ("Wing",),
        {"Ann": 1},
    )


@pytest.mark.parametrize(("splits", "resume", "waits"), [(1, 9, True), (0, 9, False), (1, 3, False)])
def test_begun_work_that_waits_for_its_predecessor(splits, resume, waits):
    """If MS Project has put the rest after the predecessor, a delay there still reaches it."""
    begun = {"ActualStart": march(2), "RemainingDuration": hours(8), "Resume": march(resume)}
    tasks = [ms_task(1, 6, Start=march(1), Finish=march(8, 17)), ms_task(2, 2, 1, **begun)]
    plan = ccbm.solve(read(ms(tasks, SplitsInProgressTasks=splits), spread=(1, 3)), method="as-is", threads=1)
    alone = ccbm.solve(read(ms(tasks[:1]), spread=(1, 3)), method="as-is", threads=1)
    assert (plan.delivery > alone.delivery + 0.5) == waits
