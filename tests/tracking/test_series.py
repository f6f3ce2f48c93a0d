"""Monthly updates of a schedule: the changes that are listed, and the status date and limits that count."""

from datetime import date, datetime

import pytest

import ccbm
from tests.formats.schedules.files import (
    SEVEN_DAYS,
    hours,
    march,
    ms,
    ms_task,
    p6,
    p6_calendar,
    p6_crews,
    p6_link,
    p6_project,
    p6_task,
)
from tests.support import codes

WEEK_2 = {"last_recalc_date": march(8)}
DONE = {"act_start_date": march(1), "act_end_date": march(5, 17)}
RUNNING = {"act_start_date": march(4), "restart_date": march(8), "reend_date": march(12, 17)}


@pytest.fixture
def tracked(tmp_path):
    """The last status of a plan of the first file, on certain durations, that is tracked with the others."""

    def track(first, *updates, **options):
        (file := tmp_path / "schedule.txt").write_bytes(first)
        ccbm.solve(ccbm.read(file, spread=(1, 1)), method="rule", threads=1).save(
            plan := tmp_path / "plan.json"
        )
        for update in updates:
            file.write_bytes(update)
            status = ccbm.track(plan, file, threads=1, **options)
        return status

    return track


def listed(status):
    return [(change.kind, *change.names) for change in status.changes]


@pytest.mark.parametrize(("lag", "changes"), [(8, []), (9, [("links", "A2")])])
def test_a_link_that_progress_turns_into_a_date_has_not_changed(tracked, lag, changes):
    options = {"sched_lag_early_start_flag": "N"}
    first = p6([p6_task(1, 5), p6_task(2, 5)], [p6_link(1, 2, "SS", 8)], options=options)
    tasks = [p6_task(1, 5, **RUNNING), p6_task(2, 5)]
    assert listed(tracked(first, p6(tasks, [p6_link(1, 2, "SS", lag)], None, WEEK_2, options)))[:1] == changes


def test_a_milestone_that_the_data_date_holds_has_no_new_constraint(tracked):
    stored = {"task_type": "TT_Mile", "restart_date": march(8), "reend_date": march(8)}
    first = p6([p6_task(1, 5), p6_task(2, 0, task_type="TT_Mile")])
    update = p6([p6_task(1, 5), p6_task(2, 0, **stored)], project={"last_recalc_date": march(6, 0)})
    assert listed(tracked(first, update)) == []


@pytest.mark.parametrize(("before", "changes"), [(1, []), (5, [("links", "3", "4")])])
def test_the_link_of_a_summary_changes_only_when_its_planner_changes_it(tracked, before, changes):
    """Once task 3 has begun, the summary's link also goes to task 4."""

    def site(before, **begun):
        inner = [ms_task(3, 5, OutlineLevel=2, **begun), ms_task(4, 5, 3, OutlineLevel=2)]
        return ms([ms_task(1, 5), ms_task(5, 5), ms_task(2, 10, before), *inner], StatusDate=march(1, 17))

    assert listed(tracked(site(1), site(before, ActualStart=march(1)))) == changes


@pytest.mark.parametrize(
    ("calendar", "project", "changes"),
    [
        ({"clndr_name": "Site-1"}, {}, []),
        ({}, {"plan_start_date": datetime(2027, 2, 1)}, []),
        ({}, {"plan_start_date": march(4)}, []),
        ({"exceptions": {date(2027, 3, 10): ()}}, {}, [("calendars", "Site")]),
    ],
)
def test_a_calendar_changes_only_with_its_working_times(tracked, calendar, project, changes):
    """An import renames a calendar, and another start brings an old holiday in or leaves one out."""

    def site(project, **more):
        usual = {"clndr_name": "Site", "exceptions": {date(2027, 2, 10): (), date(2027, 3, 2): ()}}
        calendars = [p6_calendar(1), p6_calendar(2, SEVEN_DAYS, **usual | more)]
        return p6([p6_task(1, 5), p6_task(2, 5, clndr_id=2)], (), calendars, project)

    assert listed(tracked(site({}), site(WEEK_2 | project, **calendar))) == changes


def test_a_limit_that_nobody_set_stays_so_when_the_work_that_exceeded_it_is_gone(tracked):
    def site(day, *ids):
        crews = p6_crews({"Crew": 1}, [(id, "Crew", 9 if id == 1 else 1) for id in ids])
        return p6([p6_task(id, 5) for id in ids], project={"last_recalc_date": march(day)}, **crews)

    status = tracked(site(1, 1, 2, 3), site(2, 2, 3), site(8, 2, 3))
    assert (status.delivery_date, listed(status)) == (date(2027, 3, 12), [])


@pytest.mark.parametrize(("later", "changes"), [(1, []), (2, [("resources", "Crew")])])
def test_a_limit_that_has_run_out_is_no_change(tracked, later, changes):
    def site(later, **project):
        crews = p6_crews({"Crew": 3}, [(1, "Crew", 1)])
        crews["RSRCRATE"].append({"rsrc_id": 1, "max_qty_per_hr": later, "start_date": march(4, 0)})
        return p6([p6_task(1, 5)], project=project, **crews)

    assert listed(tracked(site(1), site(later, **WEEK_2))) == changes


@pytest.mark.parametrize(("day", "zone", "warns"), [(10, "green", 0), (11, "green", 1), (19, "yellow", 1)])
def test_an_update_that_itself_ends_after_the_promise_is_not_green(tracked, tmp_path, day, zone, warns):
    """Its links end it on the 10th, and the promise is the 12th."""
    links = [p6_link(1, 2)]
    update = p6(
        [p6_task(1, 5, **DONE), p6_task(2, 3)], links, project=WEEK_2 | {"scd_end_date": march(day, 17)}
    )
    status = tracked(p6([p6_task(1, 5), p6_task(2, 5)], links), update)
    for shown in (status, ccbm.track(tmp_path / "plan.json", threads=1)):
        assert (shown.zone, codes(shown.warnings).count("progress.later-finish")) == (zone, warns)
    later = ccbm.track(tmp_path / "plan.json", [("A2", date(2027, 3, 8))], date(2027, 3, 8), threads=1)
    assert later.zone == "green"


@pytest.mark.parametrize(
    ("header", "options"),
    [({"StatusDate": march(12, 17)}, {}), ({"CurrentDate": march(15)}, {}), ({}, {"as_of": "2027-03-12"})],
)
def test_work_left_in_ms_project_counts_from_the_status_date_whoever_gives_it(tracked, header, options):
    begun = ms_task(1, 10, ActualStart=march(1), RemainingDuration=hours(64), Resume=march(3))
    assert tracked(ms([ms_task(1, 10)]), ms([begun], **header), **options).delivery_date == date(2027, 3, 24)


def test_a_schedule_with_no_progress_needs_no_status_date(tracked):
    status = tracked(first := ms([ms_task(1, 10)], CurrentDate=march(29)), first)
    assert (status.as_of, status.on_time_probability) == (0, 1)


def test_the_planned_project_is_found_beside_a_larger_one(tracked):
    others = [p6_task(10 + id, 1, proj_id=2, task_code=f"A{id}") for id in (1, 2, 3)]
    update = p6([p6_task(1, 10), *others], PROJECT=[p6_project(1, **WEEK_2), p6_project(2, **WEEK_2)])
    assert tracked(p6([p6_task(1, 10)]), update).delivery_date == date(2027, 3, 19)


def test_an_update_suggests_no_flag_that_only_planning_takes(tmp_path):
    """The new row has one duration, and a resource that nobody has given a capacity."""
    head = "id,optimistic,likely,pessimistic,predecessors,resources,actual_start\n"
    (tmp_path / "a.csv").write_text(f"{head}A,2,3,5,,,\nB,4,5,9,A,,\n")
    (tmp_path / "b.csv").write_text(f"{head}A,2,3,5,,,0\nB,4,5,9,A,,\nN,,3,,A,Crane:2,\n")
    said = " ".join(ccbm.track(ccbm.evaluate(tmp_path / "a.csv"), tmp_path / "b.csv", 1).warnings)
    assert "0.8 to 1.5 times as long: N." in said and "Crane 2" in said and "--" not in said
