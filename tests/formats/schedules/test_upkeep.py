"""Upkeep follows other work, drives nothing, and costs what that work takes."""

import pytest

import ccbm
from tests.formats.schedules.files import ms, ms_link, ms_task

WORK = "id,duration,predecessors,daily cost\nstrip,10,,\nwire,15,strip,\nboard,5,wire,\n"


def read(folder, rows, estimates=None):
    (folder / "flat.csv").write_text(WORK + rows)
    if estimates:
        (folder / "ranges.csv").write_text(f"id,optimistic,likely,pessimistic\n{estimates}\n")
    return ccbm.read(folder / "flat.csv", estimates=estimates and folder / "ranges.csv")


def upkeep(project):
    return [activity.id for activity in project.activities if activity.upkeep]


def planned(project):
    return ccbm.solve(project, method="as-is", allowance="none", threads=1)


def test_it_drives_nothing_and_its_cost_grows_with_the_work(tmp_path):
    """The skip is hired for the first two activities, whose mean is 1.1 times their likely 25 days."""
    bare, plan = planned(read(tmp_path, "")), planned(read(tmp_path, "skip,25,strip SS; wire FF,40\n"))
    assert upkeep(plan.project) == ["skip"]
    assert plan.delivery == pytest.approx(bare.delivery, abs=0.2)
    assert (plan.activity("skip").finish, plan.cost.baseline) == (25, 1000)
    assert plan.cost.mean == pytest.approx(1100, rel=0.01)


@pytest.mark.parametrize(
    "rows",
    [
        "skip,12,strip SS; wire FF,\n",
        "skip,32,strip SS; wire FF,\n",
        "skip,23,strip SS+2; wire FF,\n",
        "skip,25,strip SS,\nsweep,1,skip,\n",
        "twin,5,board SS,\nend,0,twin; board,\n",
    ],
    ids=["shorter", "longer", "lagged", "followed", "side by side"],
)
def test_other_work_is_not_upkeep(tmp_path, rows):
    assert upkeep(read(tmp_path, rows)) == []


def test_a_rule_leaves_it_upkeep_and_a_row_of_its_own_makes_it_work(tmp_path):
    rows = "lift,30,strip SS; board FF,\n"
    faster = planned(read(tmp_path, rows, "all,50%,50%,50%"))
    assert (upkeep(faster.project), faster.delivery) == (["lift"], 15)
    ordered = planned(read(tmp_path, rows, "all,50%,50%,50%\nlift,40,40,40"))
    assert (upkeep(ordered.project), ordered.delivery) == ([], 40)


def test_in_a_schedule_it_may_end_at_a_milestone(tmp_path):
    tasks = [ms_task(1, 20), ms_task(2, 20, 1), ms_task(3, 40, ms_link(1, "SS")), ms_task(4, 0, 2, 3)]
    (tmp_path / "site.xml").write_bytes(ms(tasks))
    assert upkeep(ccbm.read(tmp_path / "site.xml")) == ["3"]


def test_its_assumed_range_brings_no_allowance_and_it_is_never_overdue(tmp_path):
    plan = ccbm.solve(read(tmp_path, "lift,30,strip SS; board FF,10\n", "all,100%,100%,100%"), method="as-is")
    assert (plan.allowance, plan.delivery) == (None, 30)
    status = ccbm.track(plan, [("strip", 0, 14), ("lift", 0)], as_of=14)
    assert (status.overdue, status.delivery, status.forecast.cost.baseline) == ((), 34, 340)
