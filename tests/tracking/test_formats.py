"""Tracking from each kind of schedule, and from tables that are read by their content."""

from datetime import date

import pytest

import ccbm
from tests.formats.schedules.files import march, p6, p6_crews, p6_link, p6_task, p6_xml
from tests.formats.schedules.test_mpxj import GANTT, needs_java

DONE = {"act_start_date": march(1), "act_end_date": march(9, 17)}


@pytest.fixture
def saved(tmp_path):
    def save(name, content):
        (path := tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def planned(path, **reading):
    """A plan on certain durations, as it comes back from its file."""
    ccbm.solve(ccbm.read(path, spread=(1, 1), **reading), threads=1).save(file := path.with_suffix(".json"))
    return ccbm.load_plan(file)


@pytest.mark.parametrize("first", [p6, p6_xml])
def test_p6_xml(saved, first):
    """The first week's work ends two days late. The plan may have come from the XER of the same schedule."""
    links = [p6_link(1, 2)]
    plan = planned(saved("roof.txt", first([p6_task(1, 5), p6_task(2, 5)], links)))
    update = p6_xml([p6_task(1, 5, **DONE), p6_task(2, 5)], links, DataDate=march(10))
    status = ccbm.track(plan, saved("update.xml", update))
    assert (status.promised_date.day, status.delivery_date.day, status.changes) == (12, 16, ())


@needs_java
def test_a_file_that_mpxj_reads(saved):
    """The first task is ticked off, and the last has grown by two days."""
    plan = planned(saved("garden.gan", GANTT))
    update = GANTT.replace('duration="4" complete="0"', 'duration="4" complete="100"')
    status = ccbm.track(plan, saved("update.gan", update.replace('ion="2"', 'ion="4"')), "2027-03-05")
    assert (status.activity("2").state, status.delivery_date) == ("finished", date(2027, 3, 25))
    assert [(change.kind, change.cost) for change in status.changes] == [("durations", 2)]


@pytest.mark.parametrize(
    ("limit", "units", "reading", "day"),
    [
        (None, 1, {}, 16),
        (1, 900, {}, 16),
        (1, 1, {"limits": "none"}, 16),
        (1, 1, {}, 23),
        (None, 1, {"capacities": {"Crew": 1}}, 23),
    ],
)
def test_a_limit_counts_in_an_update_as_it_did_in_the_plan(saved, limit, units, reading, day):
    """Two weeks of work follow the first, side by side unless the crew has a limit. One of them is new."""

    def site(*tasks, **project):
        crews = p6_crews({"Crew": limit}, [(task["task_id"], "Crew", units) for task in tasks])
        return p6(tasks, [p6_link(1, task["task_id"]) for task in tasks[1:]], project=project, **crews)

    plan = planned(saved("site.xer", site(p6_task(1, 5), p6_task(2, 5))), **reading)
    update = site(p6_task(1, 5, **DONE), p6_task(2, 5), p6_task(3, 5), last_recalc_date=march(10))
    status = ccbm.track(plan, saved("update.xer", update), replan=True, threads=1)
    assert (status.delivery_date.day, [change.kind for change in status.changes]) == (day, ["added"])
    assert status.replan.plan.delivery_date.day == day
    assert not any("limit" in warning or "Capacities" in warning for warning in status.warnings)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("id,name,duration,Önce", ["A,Dig,4,", "B,Pour,6,A", "C,Cure,3,B", "D,Open,2,C"]),
        ("id,name,duration,successors", ["A,Dig,4,B", "B,Pour,6,C", "C,Cure,3,D", "D,Open,2,"]),
        ("id,duration,start node,end node", ["A,4,1,2", "B,6,2,3", "C,3,3,4", "D,2,4,5"]),
    ],
)
def test_a_whole_table_is_known_however_it_gives_its_links(saved, header, rows):
    """So a longer duration counts, and no warning calls the columns of progress ignored."""
    plan = planned(saved("shed.csv", "\n".join([header, *rows])), start="2027-03-01")
    lines = [f"{header},actual start,actual finish", f"{rows[0]},2027-03-01,2027-03-04", *rows[1:]]
    status = ccbm.track(plan, saved("update.csv", "\n".join(lines).replace(",6,", ",9,")), "2027-03-04")
    assert (plan.delivery, status.delivery, status.activity("A").state) == (15, 18, "finished")
    assert not any("ignored" in warning for warning in status.warnings)
