"""The history beside a plan, and replanning."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import ccbm
from ccbm import Activity, Mode, Project, Resource, load_history, track
from ccbm.experiment.generator import generate
from ccbm.tracking.zones import fever_zones
from tests.support import radar
from tests.tracking.reference import by, masses


def shed(budget=10):
    """One of the two steps can be hurried within the budget, and the plan hurries the first."""
    activities = [
        Activity(id, [Mode(slow, {"Cost": 1}, "slow"), Mode(fast, {"Cost": 9}, "fast")])
        for id, slow, fast in (("A", (8, 10, 20), (3, 4, 6)), ("B", (6, 8, 14), (3, 4, 6)))
    ]
    return Project(activities, [("A", "B")], [Resource("Cost", budget, renewable=False)], name="Shed")


@pytest.fixture
def file(tmp_path):
    ccbm.evaluate(shed(), {"A": "fast"}).save(path := tmp_path / "plan.json")
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_updates_accumulate_and_a_repeat_changes_nothing(file):
    """Nor does the same progress in another order or spelling, and a late entry takes its place by date."""
    assert load_history(file) is None
    track(file, [("A", 0, 5), ("B", 5)], 8)
    track(file, [("A", 0)], 2)
    before = contents(file.parent)
    status = track(file, {"b": {"Actual Start": "5"}, "A": (0.0, 5)}, "8")
    assert contents(file.parent) == before
    assert [update.as_of for update in load_history(file).updates] == [2, 8]
    assert status.history == load_history(file)


def test_a_correction_keeps_what_it_corrects(file):
    """Going back to the first version revives it, and duplicates nothing."""
    for finish in (5, 6, 5):
        track(file, [("A", 0, finish)], 6)
    history = load_history(file)
    assert [update.progress[0].finish for update in history.updates] == [5]
    assert [update.progress[0].finish for update in history.corrected] == [6]


def test_another_plan_of_the_same_name_neither_inherits_nor_destroys(file):
    """Each plan finds its own updates when it comes back."""
    first = ccbm.load_plan(file)
    track(file, [("A", 0)], 2)
    ccbm.evaluate(shed(), {"B": "fast"}).save(file, force=True)
    assert load_history(file) is None
    track(file, [("A", 0)], 3)
    first.save(file, force=True)
    assert [update.as_of for update in load_history(file).updates] == [2]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("Z", 0)], ['row 1: activity "Z" is not in the plan']),
        ([("A", 4, 2)], ["finish 2 is before its actual start 4"]),
        ([("A", 0, 7), ("B", 8)], ["2 faults", "finish 7 is after the status date 6", "start 8 is after"]),
        ([("A", "soon"), ("Z", 1)], ["2 faults", '"soon" is not a date', '"Z"']),
        ([("A", 0), ("A", 1)], ["also at row 1"]),
        ([("A", "2027-03-01")], ["no start date"]),
        ([("A", -1)], ["before day 0"]),
        ([("A", 0, None, -2)], ["give 0 or more"]),
        ([("A", 0, None, (5, 3, 1))], ["out of order"]),
        ([{"id": "A", "actual_start": 0, "mode": "fats"}], ['did you mean "fast"']),
        (["A"], ["not a row of progress"]),
        (7, ["a file, a frame or rows"]),
    ],
)
def test_faults_are_named_and_leave_the_files_untouched(file, rows, words):
    """All the faults come at once, each with its row."""
    track(file, [("A", 0)], 2)
    before = contents(file.parent)
    with pytest.raises(ccbm.InputError) as raised:
        track(file, rows, 6)
    assert [word for word in words if word not in str(raised.value)] == []
    assert contents(file.parent) == before


@pytest.mark.parametrize("as_of", [None, -1, float("nan"), "inf", "later", "2027-03-01", 1e12, [3]])
def test_a_wrong_status_date_is_refused(file, as_of):
    """Each gives an error of ccbm's own."""
    with pytest.raises(ccbm.InputError, match="date"):
        track(file, [("A", 0)], as_of)


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:40],
        lambda text: "",
        lambda text: text.replace('"version": 3', '"version": 4'),
        lambda text: text.replace('"as_of": 2', '"as_of": "two"'),
        lambda text: text.replace('"zone"', '"colour"'),
    ],
)
def test_a_damaged_history_is_not_overwritten(file, damage):
    """It is named in the error, and stays as it is."""
    track(file, [("A", 0)], 2)
    history = file.with_name("plan.history.json")
    history.write_text(damaged := damage(history.read_text()))
    with pytest.raises(ccbm.InputError, match=r"plan\.history\.json"):
        track(file, [("A", 0)], 3)
    assert history.read_text() == damaged


def test_version_1_files_always_open(tmp_path):
    """A revised plan and its history, as the first release wrote them. Never write them again."""
    shutil.copytree(Path(__file__).parents[1] / "analysis/tracking/version_1", tmp_path, dirs_exist_ok=True)
    history = load_history(tmp_path / "plan.json")
    assert [(u.as_of, u.revision) for u in history.updates] == [(2, 0), (10, 0), (10, 1), (12, 1)]
    assert len(history.corrected) == 1
    status = track(
        tmp_path / "plan.json", [{"id": "A", "actual_start": 0, "actual_finish": 10}, ("B", 10, 14)], 14
    )
    assert (status.promised_delivery, len(status.history.updates)) == (history.promise.delivery, 5)
    assert len(json.loads((tmp_path / "plan.history.json").read_text())["plans"]) == 2


def test_a_missing_row_means_no_change_and_a_blank_one_undoes(file):
    """A table of only this week's news must not look like a project that went backwards."""
    track(file, [("A", 0, 4)], 4)
    news = track(file, [("B", 4)], 6)
    assert news.simulation == track(file, [("A", 0, 4), ("B", 4)], 6, record=False).simulation
    assert news.warnings == ()
    assert track(file, [("B", 4, 9)], 9).activity("A").finish == 4
    undone = track(file, [("A",), ("B", 4, 9)], 10)
    assert undone.activity("A").state == "ready"
    assert "now count as not started" in " ".join(undone.warnings)


def test_a_replan_spends_the_budget_left_and_keeps_the_promise(file):
    """A was done the cheap way, so B can now be hurried. The gain is that of B's exact quantiles."""
    rows = [{"id": "A", "actual_start": 0, "actual_finish": 13, "actual_mode": "slow"}]
    track(file, [("A", 0)], 2)
    status = track(file, rows, 13, replan=True)
    slow, fast = (min(d for d in m if by(m, d) >= 0.95) for m in (masses(6, 8, 14), masses(3, 4, 6)))
    replan = status.replan
    assert (status.delivery, replan.delivery, replan.gain) == (13 + slow, 13 + fast, slow - fast)
    assert [(c.id, c.old_mode, c.new_mode) for c in replan.changes] == [("B", "slow", "fast")]
    replan.plan.save(new := file.with_name("new.json"))
    later = track(new, [("B", 13)], 14)
    assert later.promised_delivery == ccbm.load_plan(file).delivery < replan.plan.delivery
    assert later.activity("B").mode == "fast"
    assert [(u.as_of, u.revision) for u in load_history(new).updates] == [(2, 0), (13, 0), (13, 1), (14, 1)]
    assert [u.as_of for u in load_history(file).updates] == [2, 13]
    assert len(track(new, rows, 13).history.recorded) == 4
    assert fever_zones(replan.plan)[0] == fever_zones(status.plan)[0]


def test_spent_money_is_gone(file):
    """With A hurried as planned, B cannot be, however late the project is."""
    status = track(file, [("A", 0, 12)], 12, replan=True)
    assert (status.replan.adopted, status.replan.gain, status.replan.changes) == (False, 0, ())
    assert status.replan.plan.activity("B").mode == status.plan.activity("B").mode
    assert ccbm.train(status.replan.plan.project).delivery == status.delivery


def test_an_overspent_budget_is_said_and_mended():
    """A was hurried against the plan. B gives up its fast mode, or nothing fits at all."""
    rows = [{"id": "A", "actual_start": 0, "mode": "fast"}]
    plan = ccbm.evaluate(shed(), {"B": "fast"})
    status = track(plan, rows, 1, replan=True)
    assert "exceeds a budget" in " ".join(status.warnings)
    assert status.replan.plan.activity("B").mode == "slow"
    hopeless = track(ccbm.evaluate(shed(5)), rows, 1, replan=True).replan
    assert not hopeless.adopted and "budgets" in hopeless.notes[0]


def test_the_best_plan_stays():
    """The radar's optimum cannot be improved before any work is done."""
    assert not track(ccbm.train(radar()), [], 0, replan=True, seed=3).replan.adopted


@pytest.mark.parametrize("policy", ["flow", "priority"])
def test_a_replan_moves_no_begun_work_and_is_true(policy, tmp_path):
    """Its date holds on yet other scenarios, and it can be replanned again from its file."""
    plan = ccbm.solve(replace(generate(16, seed=2), name="Sixteen"), method="rule", policy=policy)
    now = plan.baseline_duration // 4
    rows = [(a.id, a.start, a.finish if a.finish <= now else None) for a in plan.activities if a.start < now]
    replan = track(plan, rows, now, replan=True, effort=0.05).replan
    assert replan.adopted and replan.plan.policy == policy
    for id, start, _ in rows:
        assert (replan.plan.activity(id).start, replan.plan.activity(id).mode) == (
            start,
            plan.activity(id).mode,
        )
    assert min(a.start for a in replan.plan.activities if a.id not in {row[0] for row in rows}) >= now
    assert ccbm.simulate(replan.plan, 50_000, seed=9).probability(replan.delivery) > 0.945
    replan.plan.save(tmp_path / "new.json")
    assert track(tmp_path / "new.json", rows, now).simulation == replan.plan.simulation
    assert (
        track(tmp_path / "new.json", rows, now + 3, replan=True, effort=0.05).promised_delivery
        == plan.delivery
    )
