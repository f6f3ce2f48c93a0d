"""Plans written for MS Project, and read back."""

from dataclasses import replace
from datetime import date
from xml.etree import ElementTree

import pytest

import ccbm
from ccbm import Activity, Mode, Project
from ccbm.formats.mspdi import write_plan
from ccbm.model import Progress, Resource
from tests.formats.schedules.files import dates, march, ms_network, p6_network, read
from tests.support import SHARED, needs_shared, radar


def exported(plan, tmp_path):
    write_plan(plan, path := tmp_path / "plan.xml")
    return path


def assert_same_baseline(plan, tmp_path):
    again = dates(ccbm.read(exported(plan, tmp_path)))
    assert again == {row.id: (row.start_date, row.finish_date) for row in plan.activities}


def with_a_crew(project):
    staffed = [
        replace(a, modes=[replace(a.modes[0], demands={"Crew": 1 + i % 2})])
        for i, a in enumerate(project.activities)
    ]
    return replace(project, activities=staffed, resources=[Resource("Crew", 3)])


@pytest.mark.parametrize("make", [p6_network, ms_network])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("policy", "calendars"), [("flow", 3), ("priority", 1)])
def test_calendars_links_and_handoffs_survive(make, seed, policy, calendars, tmp_path):
    """A levelled plan, read back with resources ignored, has the same dates."""
    assert_same_baseline(
        ccbm.solve(with_a_crew(read(make(25, seed, calendars))), method="rule", policy=policy, threads=1),
        tmp_path,
    )


@pytest.mark.parametrize("retained", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_progress_survives(retained, seed, tmp_path):
    """So does work that is finished, running, or begun out of order."""
    project = with_a_crew(read(p6_network(25, seed)))
    done, running = Progress(march(1), march(3, 17)), Progress(march(4), remaining=ccbm.Duration(1, 2, 4))
    states = {0: done, 1: done, 2: running, 6: done, 9: running}
    activities = [replace(a, progress=states.get(i)) for i, a in enumerate(project.activities)]
    project = replace(project, activities=activities, status_date=march(10), retained_logic=retained)
    assert_same_baseline(ccbm.solve(project, method="rule", threads=1), tmp_path)


def test_modes_and_buffers(tmp_path):
    """The file names each chosen mode, links each handoff, and ends on the delivery date."""
    plan = ccbm.train(radar(start=date(2027, 3, 1)), threads=1)
    root = ElementTree.parse(exported(plan, tmp_path)).getroot()
    tasks = {task.findtext("{*}Name"): task for task in root.iterfind("{*}Tasks/{*}Task")}
    assert tasks["Project buffer"].findtext("{*}Duration") == f"PT{plan.project_buffer * 8}H0M0S"
    assert root.findtext("{*}FinishDate").startswith(str(plan.delivery_date))
    assert sum(name.startswith("Feeding buffer") for name in tasks) == sum(
        a.feeding_buffer > 0 for a in plan.activities
    )
    for activity, row in zip(plan.project.activities, plan.activities, strict=True):
        assert row.mode in [value.text for value in tasks[activity.name].iterfind("*/{*}Value")]
    links = {(link.predecessor, link.successor) for link in ccbm.read(tmp_path / "plan.xml").links}
    assert {(handoff.giver, handoff.receiver) for handoff in plan.handoffs} <= links
    assert_same_baseline(plan, tmp_path)


def test_text_stays_text_and_no_start_is_needed(tmp_path):
    """Markup in a name and an id comes back as it was, from a project without dates."""
    name = '<b>&amp; "Grüße" ]]>'
    plan = ccbm.solve(Project([Activity("a<1>", [Mode((1, 2.5, 4))], name + "\x07")]), method="as-is")
    again = ccbm.read(exported(plan, tmp_path)).activities[0]
    assert (again.id, again.name, again.modes[0].duration) == ("a<1>", name, ccbm.Duration(1, 2.5, 4))


@needs_shared
@pytest.mark.parametrize(
    "name", ["airport_terminal.xer", "building_10h_days.xer", "pm_workplan.xml", "link_types.xml"]
)
def test_real_files(name, tmp_path):
    """The plans of real schedules come back with their baselines."""
    assert_same_baseline(ccbm.solve(SHARED / "data/planners" / name, method="rule", threads=1), tmp_path)
