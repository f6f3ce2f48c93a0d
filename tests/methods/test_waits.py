"""The waits of a priority policy hold wherever its plan is used."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ccbm
from ccbm import Activity, InputError, Mode, Project, Wait
from ccbm.engine import Engine, Stream
from ccbm.experiment import generate
from ccbm.report import summary
from tests import checker
from tests.formats.schedules.files import p6, p6_crews, p6_link, p6_task
from tests.projects import projects

ORDER = ["Survey", "Lift", "Fit", "Clear"]


def site():
    """The crane is free at first. If Clear takes it, Lift is late, and the end is 16 and not 12."""
    activities = [
        Activity("Survey", [Mode(1)]),
        Activity("Lift", [Mode(2, {"Crane": 1})]),
        Activity("Fit", [Mode(9)]),
        Activity("Clear", [Mode(5, {"Crane": 1})]),
    ]
    return Project(activities, [("Survey", "Lift"), ("Lift", "Fit")], {"Crane": 1})


def waiting(awaited="Lift", kind="SS"):
    return ccbm.evaluate(site(), order=ORDER, policy="priority", waits=[Wait(awaited, "Clear", kind)])


@settings(max_examples=60)
@given(project=projects(), data=st.data())
def test_any_waits_run_as_the_plain_reference_runs_them(project, data):
    order = ccbm.solve(project, method="rule", threads=1).order
    places = st.integers(0, len(order) - 1)
    drawn = data.draw(st.lists(st.tuples(places, places, st.sampled_from(["FS", "SS"])), max_size=5))
    waits = [Wait(order[min(a, b)], order[max(a, b)], kind) for a, b, kind in drawn if a != b]
    engine = Engine(project)
    plan = replace(ccbm.evaluate(project, order=order, policy="priority", threads=1), waits=tuple(waits))
    sample = engine.sample(engine.policy_of(plan), 10, 0, Stream.OTHER)
    for durations, starts in zip(sample.durations.T, sample.starts.T, strict=True):
        expected = checker.run(plan, dict(zip(project.index, map(int, durations), strict=True)))[0]
        assert dict(zip(project.index, starts, strict=True)) == expected


def test_all_the_handoffs_of_a_flow_plan_as_waits_are_that_plan():
    flow = ccbm.solve(generate(25, tightness=0.8, seed=3), method="rule", threads=1)
    waits = [Wait(link.predecessor, link.successor) for link in flow.added_links]
    modes = {row.id: row.mode for row in flow.activities}
    same = ccbm.evaluate(flow.project, modes, flow.order, policy="priority", waits=waits, threads=1)
    assert ccbm.simulate(same, 2_000).counts == ccbm.simulate(flow, 2_000).counts


def test_a_wait_is_on_the_chain_when_it_sets_the_end():
    assert ccbm.evaluate(site(), order=ORDER, policy="priority").delivery == 16
    assert waiting().delivery == 12
    plan = waiting("Fit", "FS")
    assert (plan.delivery, plan.critical_chain) == (17, tuple(ORDER))
    assert [row.criticality for row in ccbm.analyse(plan, 100).activities] == [1, 1, 1, 1]


def test_waits_are_saved_and_checked(tmp_path):
    waiting().save(path := tmp_path / "plan.json")
    stored = json.loads(path.read_text())
    assert stored["waits"] == [{"from": "Lift", "to": "Clear", "type": "SS"}]
    assert ccbm.simulate(ccbm.load_plan(path)).quantile(0.95) == 12
    path.write_text(json.dumps(stored | {"waits": [{"from": "Clear", "to": "Lift", "type": "FS"}]}))
    with pytest.raises(InputError, match="for which it waits"):
        ccbm.load_plan(path)


@pytest.mark.parametrize(
    ("waits", "policy", "words"),
    [
        ([Wait("Lift", "Crane")], "priority", "does not exist"),
        ([Wait("Lift", "Clear", "FF")], "priority", '"FS" or "SS"'),
        ([("Lift", "Clear")], "priority", "ccbm.Wait"),
        ([Wait("Lift", "Clear")], "flow", "only a priority policy"),
    ],
)
def test_a_wrong_wait_is_named(waits, policy, words):
    with pytest.raises(InputError, match=words):
        ccbm.evaluate(site(), order=ORDER, policy=policy, waits=waits)


def test_tracking_keeps_a_wait_until_it_is_over_and_reports_a_broken_one():
    plan = waiting()
    status = ccbm.track(plan, [("Survey", 0, None)], as_of=0)
    assert (status.delivery, status.start_next) == (12, ("Lift",))
    assert ccbm.track(plan, [("Survey", 0, 1), ("Lift", 1, None)], as_of=2).delivery == 12
    status = ccbm.track(plan, [("Survey", 0, 1), ("Clear", 0, None)], as_of=1)
    assert status.delivery == 16
    assert [(o.id, o.before, o.reason) for o in status.out_of_order] == [("Clear", "Lift", "wait")]


def test_a_new_link_moves_a_wait_along_and_drops_only_one_that_it_contradicts():
    plan, permit = waiting(), Activity("Permit", [Mode(1)])
    later = replace(
        site(), activities=[*site().activities, permit], links=[*site().links, ("Permit", "Lift")]
    )
    assert Engine(later).carry_over(plan).waits == [(1, 3, True)]
    assert Engine(replace(site(), links=[*site().links, ("Clear", "Lift")])).carry_over(plan).waits == []


def test_every_report_shows_the_waits(tmp_path):
    plan = waiting()
    assert "Lift has started" in summary(plan, details=True)
    for name in ("plan.html", "plan.csv"):
        ccbm.export(plan, path := tmp_path / name)
        assert "Lift has started" in path.read_text()
    for name in ("plan.csv", "plan.xlsx"):
        ccbm.export(plan, path := tmp_path / name)
        assert ccbm.read(path).links == plan.project.links


@pytest.mark.parametrize("kind", ["FS", "SS"])
@pytest.mark.parametrize("suffix", [".xer", ".xml"])
def test_an_export_has_the_waits_as_links_and_tracking_takes_them_out_again(tmp_path, suffix, kind):
    tasks = [p6_task(n, days, cstr_type="", cstr_date="") for n, days in enumerate((1, 2, 9, 5), 1)]
    crews = p6_crews({"Crane": 1}, [(2, "Crane", 1), (4, "Crane", 1)])
    (source := tmp_path / "site.xer").write_bytes(
        p6(tasks=tasks, links=[p6_link(1, 2), p6_link(2, 3)], **crews)
    )
    plan = ccbm.evaluate(ccbm.read(source), policy="priority", waits=[Wait("A2", "A4", kind)], threads=1)
    ccbm.export(plan, path := tmp_path / f"plan{suffix}")
    again = ccbm.read(path)
    assert ("A2", "A4", kind) in {(k.predecessor, k.successor, k.type) for k in again.links}
    changes = ccbm.track(plan, path, as_of=plan.project.start.date()).changes
    assert [change for change in changes if "link" in change.kind] == []
