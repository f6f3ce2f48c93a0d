"""A project that keeps its limits passes delay through its resources, in its own sequence."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import ccbm
from ccbm import Activity, Mode, Project
from tests.formats.schedules.files import march, ms, ms_task, read

WELDER = {"UID": 1, "Name": "Welder", "MaxUnits": 1}
CRANE = {"UID": 2, "Name": "Crane", "MaxUnits": 1}


def tanks(*more, **options):
    """One welder does four weeks' jobs in turn, the last row first, as MS Project levelled them."""
    tasks = [
        ms_task(4 - week, 5, Start=march(1 + 7 * week), Finish=march(5 + 7 * week, 17), LevelingDelay=week)
        for week in (3, 2, 1, 0)
    ]
    used = [{"TaskUID": n, "ResourceUID": 1} for n in (1, 2, 3, 4)]
    used += [{"TaskUID": task["UID"], "ResourceUID": 2} for task in more]
    return read(ms([*tasks, *more], resources=[WELDER, CRANE], assignments=used), **options)


def turns(plan):
    return [(handoff.giver, handoff.receiver) for handoff in plan.handoffs]


def test_the_date_is_that_of_jobs_done_in_turn():
    """NumPy runs them one after another, none before its levelled start."""
    plan = ccbm.solve(tanks(), method="as-is", threads=1, allowance="none")
    draws, ends = np.random.default_rng(0).triangular(4, 5, 7.5, (4, 100_000)), 0
    for week, days in enumerate(draws):
        ends = np.maximum(ends, 5 * week) + days
    assert turns(plan) == [("4", "3"), ("3", "2"), ("2", "1")]
    assert plan.delivery == pytest.approx(np.quantile(ends, 0.95), abs=0.15)
    assert (plan.baseline_duration, plan.overloaded) == (20, ())


def test_an_overloaded_resource_does_not_stop_the_others():
    """The crane has no sequence to keep, and the welder still has."""
    lifts = [ms_task(n, 1, Start=march(1), Finish=march(1, 17)) for n in (5, 6)]
    plan = ccbm.solve(tanks(*lifts), method="as-is", threads=1)
    assert (len(turns(plan)), plan.overloaded) == (3, ("Crane",))


def test_longer_estimates_keep_the_files_sequence():
    """The jobs would now overlap, but the file had them in turn."""
    project = tanks()
    longer = [replace(a, modes=[Mode((6, 7, 9), a.modes[0].demands)]) for a in project.activities]
    plan = ccbm.solve(replace(project, activities=longer), method="as-is", threads=1)
    assert (plan.baseline_duration, plan.overloaded) == (28, ())


def test_tracking_passes_a_delay_on():
    """The first job is ten days late, and so is the end of the baseline."""
    plan = ccbm.solve(tanks(spread=(1, 1)), method="as-is", threads=1)
    status = ccbm.track(
        plan, [{"id": "4", "actual_start": march(1), "remaining": 12}], as_of=date(2027, 3, 3)
    )
    assert status.delivery == plan.delivery + 10


def test_any_project_that_keeps_its_limits():
    """Dates alone keep these two lifts apart, and check still schedules them with resources ignored."""
    lifts = [
        Activity(id, [Mode((2, 2, 6), {"Crane": 1})], earliest_start=at) for id, at in (("B", 2), ("A", 0))
    ]
    project = Project(lifts, resources={"Crane": 1})
    assert turns(ccbm.solve(project, method="as-is", threads=1)) == [("A", "B")]
    assert ccbm.check(project).duration == 4


def test_a_search_starts_from_the_files_sequence():
    """With no time at all it is still no later than the file."""
    project = tanks()
    plan = ccbm.solve(project, time_limit=1e-6, threads=1)
    assert plan.delivery <= ccbm.solve(project, method="as-is", threads=1).delivery + 0.1
    assert "no room to search" in " ".join(plan.notes)
