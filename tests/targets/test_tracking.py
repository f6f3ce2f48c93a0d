"""Tracking and replanning with several promises."""

import json
from dataclasses import replace

import pytest

import ccbm
from ccbm import Activity, Mode, Project, load_history
from ccbm.cli.app import run
from tests.targets.test_files import folder, written  # noqa: F401
from tests.targets.test_promises import demo


def test_each_target_gets_its_chance_and_zone():
    """A due date counts before a promise. The chances are those of the triangle that is left."""
    work = [Activity("A", [Mode((2, 4, 9))]), Activity("B", [Mode((10, 14, 30))])]
    marks = [Activity("first", [Mode(0)]), Activity("due", [Mode(0)], due=26), Activity("last", [Mode(0)])]
    plan = ccbm.train(Project([*work, *marks], [("A", "first"), ("A", "B"), ("B", "due"), ("B", "last")]))
    status = ccbm.track(plan, [("A", 0, 6), ("first", 6, 6)], as_of=6)
    first, due, last = status.targets
    assert (first.finished, first.on_time_probability, first.zone, first.chain_done) == (True, 1, "green", 1)
    assert due.on_time_probability == status.due_probability == pytest.approx(1 - 9.5**2 / 320, abs=0.005)
    assert (due.zone, due.delivery) == ("yellow", 32)
    assert (last.on_time_probability, last.buffer_used) == (status.on_time_probability, status.buffer_used)


def test_new_work_does_not_take_a_projects_due_date_away(tmp_path):
    work = [Activity("A", [Mode(4)], project="one", due=20), Activity("B", [Mode(30)], project="two")]
    plan = ccbm.train(Project(work))
    for days, zone in ((8, "green"), (25, "red")):
        update = Project([*work, Activity("Bug", [Mode(days)], project="one")])
        ccbm.write_project(update, file := tmp_path / f"{days}.toml")
        status = ccbm.track(plan, file, as_of=1)
        assert (status.targets[0].due, status.targets[0].zone) == (20, zone)


def test_replanning_follows_a_due_date_that_has_moved(folder):  # noqa: F811
    """The new plan ends later, keeps the first promises, and is tracked on."""
    plan = ccbm.train(demo(due=30))
    ccbm.write_project(replace(demo(due=3), status_date=0), "now.json")
    status = ccbm.track(plan, "now.json", replan=True)
    assert status.target("Demo").zone == "red"
    assert (status.replan.adopted, status.replan.delivery) == (True, 23)
    status.replan.plan.save("new.json")
    target = ccbm.track("new.json", [("C", 0)], as_of=1).target("Demo")
    assert (target.zone, target.delivery, target.promised_delivery) == ("green", 3, 13)
    ignoring = ccbm.track(ccbm.train(demo(due=3), ignore_due=True), [], as_of=0, replan=True)
    assert not ignoring.replan.adopted


def test_a_portfolio_is_tracked_from_one_table_or_from_each_project(folder, capsys):  # noqa: F811
    """Both give the same figures, which the history keeps and the charts show."""
    head = "id,optimistic,likely,pessimistic,predecessors,resources"
    written("audit.csv", f"{head}\n1,1,2,4,,Ann\n2,2,3,6,1,Ann")
    written("web.csv", f"{head}\n1,3,4,8,,Bob\n2,5,6,9,1,Ann")
    assert run(["plan", "audit.csv", "web.csv", "-o", "plan.json"]) == 0
    written("all.csv", "id,actual start,actual finish\naudit/1,0,4\nweb/1,0,3")
    written("audit week 1.csv", "id,actual start,actual finish\n1,0,4")
    written("web-1.csv", f"{head},actual start,actual finish\n1,3,4,8,,Bob,0,3\n2,5,6,9,1,Ann,,")
    printed = []
    for files in (["all.csv"], ["audit week 1.csv", "web-1.csv"]):
        capsys.readouterr()
        assert (
            run(["track", "plan.json", *files, "--as-of", "4", "--json", "-o", "r.html", "-o", "f.svg"]) == 0
        )
        printed.append(json.loads(capsys.readouterr().out))
    assert printed[0]["targets"] == printed[1]["targets"]
    audit, web = load_history("plan.json").updates[-1].targets
    assert (audit.zone, audit.chain_done, audit.buffer_used) == ("yellow", 0.4, pytest.approx(2 / 3))
    assert web.on_time_probability == printed[0]["targets"][1]["on_time_probability"]
    assert 'id="projects"' in (folder / "r.html").read_text()
    with pytest.raises(ccbm.InputError, match="whose update"):
        ccbm.track("plan.json", written("week.csv", "id,actual start\n1,0"), as_of=4)


def test_a_project_that_can_wait_is_not_urged_to_start():
    """Its first activity is ready, and would only wait for Ann afterwards."""
    work = [
        Activity("now", [Mode(5, {"Ann": 1})], project="first"),
        Activity("prepare", [Mode(1)], project="second"),
        Activity("build", [Mode(9, {"Ann": 1})], project="second"),
    ]
    plan = ccbm.train(Project(work, [("prepare", "build")], {"Ann": 1}))
    assert (plan.target("second").start, ccbm.track(plan, [], as_of=0).start_next) == (4, ("now",))
    assert ccbm.track(plan, [("now", 0)], as_of=4).start_next == ("prepare",)
