"""Which of a schedule's resource limits count, and what the others cost: nothing."""

import pytest

import ccbm
from ccbm.engine import Engine
from ccbm.errors import InputError
from ccbm.formats.estimates import write_estimates
from ccbm.formats.options import ReadOptions
from ccbm.text import coded
from tests.formats.schedules.files import hours, march, ms, ms_task, p6, p6_crews, p6_task
from tests.support import radar

LIMITS = {"Crane": 1, "Money": 1, "Supplier": None}
UNITS = {"Crane": 1, "Money": 900, "Supplier": 0.05}


@pytest.fixture
def site(tmp_path):
    """Three days' work side by side. Only the crane's limit was ever set."""
    crews = p6_crews(LIMITS, [(n, name, units) for n in (1, 2, 3) for name, units in UNITS.items()])
    (path := tmp_path / "site.xer").write_bytes(p6([p6_task(n, 1) for n in (1, 2, 3)], **crews))
    return path


def planned(path, **options):
    return ccbm.solve(ccbm.read(path, spread=(1, 1), **options), threads=1)


def test_limits_that_were_never_set(site):
    """Their demands stay in the project, reach no engine and make no handoffs, and the notes name them."""
    plan = planned(site)
    project = plan.project
    assert [r.is_limited for r in project.resources] == [True, False, False]
    assert project.activities[0].modes[0].demands == UNITS
    assert (project.source.unstated, Engine(project).data.resources) == (("Money", "Supplier"), ["Crane"])
    assert {handoff.resource for handoff in plan.handoffs} == {"Crane"}
    notes = coded(project.notes, "schedules.no-limit", "schedules.default-limit")
    assert [note.arguments["names"] for note in notes] == [["Supplier"], ["Money"]]


def test_a_limit_that_was_set_still_binds_if_one_activity_exceeds_it(tmp_path):
    """Somebody entered the 4, so the three gangs of 5 cannot all work at once."""
    crews = p6_crews({"Masons": 4}, [(n, "Masons", 5) for n in (1, 2, 3)])
    (path := tmp_path / "site.xer").write_bytes(p6([p6_task(n, 1) for n in (1, 2, 3)], **crews))
    assert planned(path).delivery == 3
    assert planned(path, capacities={"Masons": 15}).delivery == 1


def test_overtime_does_not_take_a_persons_limit_away(tmp_path):
    work = {"ResourceUID": 1, "Units": 1, "Work": hours(50), "OvertimeWork": hours(10)}
    ann, assignments = {"UID": 1, "Name": "Ann", "MaxUnits": 1}, [work | {"TaskUID": n} for n in (1, 2)]
    (path := tmp_path / "office.xml").write_bytes(
        ms([ms_task(1, 5), ms_task(2, 5)], None, [ann], assignments)
    )
    assert planned(path).delivery == 10


@pytest.mark.parametrize(
    ("options", "days"),
    [
        ({}, 3),
        ({"capacities": {"Crane": 3}}, 1),
        ({"limits": "none"}, 1),
        ({"limits": "none", "capacities": {"money": 1800}}, 2),
    ],
)
def test_the_user_has_the_last_word(site, options, days):
    """A capacity that is given is a real limit, even where the file's are ignored."""
    plan = planned(site, **options)
    assert plan.delivery == days
    assert plan.project.source.given.get("limits") == options.get("limits")
    assert ("Money" in " ".join(plan.project.notes)) == ("money" not in options.get("capacities", ()))


def test_a_given_capacity_below_a_demand_is_refused(site):
    with pytest.raises(InputError, match='needs 900 of "Money"'):
        ccbm.read(site, capacities={"Money": 1})


def test_only_schedules_take_the_option():
    assert radar(limits="file") == radar() and ReadOptions(file="").limits == "file"
    with pytest.raises(InputError, match="no schedule file"):
        radar(limits="none")
    with pytest.raises(InputError, match='use "file" or "none"'):
        radar(limits="some")


def test_finished_work_shows_that_a_limit_was_never_set(tmp_path):
    """So the limit does not come into force once the heavy work is done."""
    tasks = [p6_task(1, 1, act_start_date=march(1), act_end_date=march(1, 17)), p6_task(2, 1)]
    (path := tmp_path / "a.xer").write_bytes(
        p6(tasks, **p6_crews({"Crew": 1}, [(1, "Crew", 8), (2, "Crew", 1)]))
    )
    assert ccbm.read(path).source.unstated == ("Crew",)


def test_the_table_of_estimates(site, tmp_path):
    """It says "unlimited", changes nothing as it is written, and a figure typed over that sets a limit."""
    write_estimates(project := ccbm.read(site), table := tmp_path / "estimates.csv")
    assert ccbm.read(site, estimates=table) == project
    table.write_text(table.read_text("utf-8").replace("unlimited", "1800", 1), "utf-8")
    changed = ccbm.read(site, estimates=table)
    assert [r.capacity for r in changed.resources if r.is_limited] == [1, 1800]
    assert "Money" not in " ".join(changed.notes) and "Supplier" in " ".join(changed.notes)


@pytest.mark.parametrize("name", ["plan.json", "plan.xml", "plan.xlsx", "plan.html", "plan.svg"])
def test_every_output_takes_a_resource_without_a_limit(site, name, tmp_path):
    """Those that can be read again give the same resources, and none shows the stand-in to a reader."""
    plan = planned(site)
    ccbm.export(plan, path := tmp_path / name)
    if path.suffix in (".html", ".svg"):
        assert "000,000" not in path.read_text("utf-8")
    else:
        assert ccbm.read(path).resources == plan.project.resources
