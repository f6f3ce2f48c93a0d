"""Plans written for MS Project, and read back."""

from dataclasses import replace
from datetime import date
from xml.etree import ElementTree

import pytest

import ccbm
from ccbm import Activity, Mode, Project
from ccbm.formats.mspdi.write import write_plan
from ccbm.model import Progress, Resource
from ccbm.model.parts import UNLIMITED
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


def elements(plan, tmp_path, path):
    """Each element at a path of the exported file, as its children's texts."""
    found = ElementTree.parse(exported(plan, tmp_path)).getroot().iterfind(path)
    return [{child.tag.partition("}")[2]: child.text for child in element} for element in found]


def test_summaries_are_kept(tmp_path):
    """The activities of one summary come together beneath it, and are read back with their outline."""
    outlines = {"A": ("Hall", "Roof"), "B": ("Yard",), "C": ("Hall",), "D": ()}
    activities = [Activity(id, [Mode(2)], outline=outline) for id, outline in outlines.items()]
    plan = ccbm.solve(Project(activities, [*zip("ABC", "BCD", strict=True)], start=march(1)), method="rule")
    rows = elements(plan, tmp_path, "{*}Tasks/{*}Task")[1:8]
    assert [(row["OutlineNumber"], row["Name"], row["Summary"]) for row in rows] == [
        ("1", "Hall", "1"),
        ("1.1", "Roof", "1"),
        ("1.1.1", "A", "0"),
        ("1.2", "C", "0"),
        ("2", "Yard", "1"),
        ("2.1", "B", "0"),
        ("3", "D", "0"),
    ]
    assert (rows[0]["Finish"], rows[0]["Duration"]) == ("2027-03-08T17:00:00", "PT48H0M0S")
    assert {a.id: a.outline for a in ccbm.read(tmp_path / "plan.xml").activities} == outlines


def test_names_that_ms_project_would_refuse(tmp_path):
    """They are changed and stay distinct. Resources come back with their names, and no false limits."""
    resources = [Resource("Okafor, Ada", 1), Resource("Okafor Ada", 2), Resource("Crane [50 t]", UNLIMITED)]
    weeks = [ccbm.Calendar.weekly(days, name="x" * 60 + days[0]) for days in (["mon"], ["tue"])]
    lift = Activity("A", [Mode(2, {r.name: 1 for r in resources})], calendar=weeks[1].name)
    project = Project([lift], (), resources, start=march(1), calendar=weeks[0], calendars=weeks[1:])
    plan = ccbm.solve(project, method="rule")
    names = [row["Name"] for row in elements(plan, tmp_path, "{*}Resources/{*}Resource")]
    assert names == ["Okafor Ada", "Okafor Ada 2", "Crane (50 t)"]
    assert [row["Name"] for row in elements(plan, tmp_path, "{*}Calendars/*")] == ["x" * 51, "x" * 49 + " 2"]
    saved = (
        (tmp_path / "plan.xml").read_bytes().replace(b"(50 t)</Name>", b"(50 t)</Name><MaxUnits>1</MaxUnits>")
    )
    assert list(read(saved).resources) == resources


def test_progress_is_in_the_assignments(tmp_path):
    """A finished one has its actual finish, and a begun task without a resource is assigned to nobody."""
    done, running = Progress(march(1), march(2, 17)), Progress(march(3), remaining=ccbm.Duration.fixed(2))
    activities = [
        Activity("1", [Mode(2, {"Crew": 1})], progress=done),
        Activity("2", [Mode(4)], progress=running),
        Activity("3", [Mode(4)]),
    ]
    plan = ccbm.solve(
        Project(activities, (), {"Crew": 1}, start=march(1), status_date=march(5)), method="rule"
    )
    rows = elements(plan, tmp_path, "{*}Assignments/*")
    assert [(r["TaskUID"], r["ResourceUID"], r.get("ActualFinish"), r["ActualWork"]) for r in rows] == [
        ("1", "1", "2027-03-02T17:00:00", "PT16H0M0S"),
        ("2", "-65535", None, "PT16H0M0S"),
    ]


@pytest.mark.parametrize(("link", "held"), [(("SF", 0), True), (("SS", -2), True), (("SS", 0), False)])
def test_work_that_a_link_would_pull_before_the_start(link, held, tmp_path):
    """It gets "start no earlier than"."""
    project = Project(
        [Activity("A", [Mode(3)]), Activity("B", [Mode(5)])], [("A", "B", *link)], start=march(1)
    )
    rows = elements(ccbm.solve(project, method="rule"), tmp_path, "{*}Tasks/{*}Task")
    second = next(row for row in rows if row["Name"] == "B")
    assert (second["ConstraintType"], second.get("ConstraintDate")) == (
        ("4", "2027-03-01T08:00:00") if held else ("0", None)
    )
