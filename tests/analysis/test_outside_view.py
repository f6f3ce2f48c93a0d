"""The outside view and the allowance, against the lognormal's own formulas and plain sampling."""

import json
from dataclasses import replace
from datetime import date
from math import ceil, exp, log
from statistics import NormalDist

import numpy as np
import pytest

import ccbm
from ccbm import Activity, Allowance, InputError, Mode, Progress, Project
from ccbm.cli.app import run
from ccbm.model.allowance import TYPICAL
from tests.support import radar

NORMAL = NormalDist()
FIXED = Project([Activity("A", [Mode(40)]), Activity("B", [Mode(60)])], [("A", "B")])


def planned(project, beta=0.95, **options):
    return ccbm.solve(project, beta, "rule", threads=1, **options)


@pytest.fixture
def tasks(tmp_path):
    (path := tmp_path / "tasks.csv").write_text("id,duration,predecessors\nA,40,\nB,60,A\n")
    return path


@pytest.mark.parametrize("allowance", [Allowance(0.25), Allowance(0.05, 1.3), Allowance(1, 0.8)])
@pytest.mark.parametrize("beta", [0.1, 0.8, 0.95, 0.999])
def test_a_fixed_project_has_the_exact_lognormal_figures(allowance, beta):
    plan, sigma, median = planned(FIXED, beta, allowance=allowance), allowance.sigma, 100 * allowance.median
    assert plan.delivery == ceil(median * exp(sigma * NORMAL.inv_cdf(beta)))
    assert (plan.baseline_duration, plan.project_buffer) == (100, plan.delivery - 100)
    for ends in (plan.simulation, ccbm.simulate(plan, 1_000), ccbm.analyse(plan, 1_000).simulation):
        for day in (60, 100, 131, plan.delivery):
            assert ends.probability(day) == pytest.approx(NORMAL.cdf(log(day / median) / sigma), abs=1e-12)
        assert ends.mean == pytest.approx(median * exp(sigma**2 / 2))
    assert plan.outside_view.delivery == plan.delivery


def test_an_uncertain_project_agrees_with_drawing_the_factor():
    project = replace(radar(), time_step=0.01)
    ends, random = planned(project, allowance=0.3).simulation, np.random.default_rng(1)
    drawn = np.repeat(ends.ends, ends.counts) * random.lognormal(0, 0.3, ends.scenarios)
    assert ends.bare.quantile(0.9) == planned(project).simulation.quantile(0.9)
    for day in (10, 15, 20, 30):
        assert ends.probability(day) == pytest.approx((drawn <= day).mean(), abs=0.003)
    assert ends.mean == pytest.approx(drawn.mean(), rel=0.002)
    assert ends.bare_step(ends.quantile_step(0.9), 0.9) == ends.bare.quantile_step(0.9)


def test_tracking_begins_with_the_plans_figures_and_stretches_only_what_is_left():
    plan = planned(FIXED, allowance=0.25)
    first = ccbm.track(plan, [], as_of=0)
    assert (first.delivery, first.zone) == (plan.delivery, "green")
    assert first.on_time_probability == pytest.approx(plan.on_time_probability, abs=1e-9)
    later = ccbm.track(plan, [("A", 0, 70)], as_of=70, replan=True, effort=0.01)
    assert later.delivery == 70 + ceil(60 * exp(0.25 * NORMAL.inv_cdf(0.95))) == later.replan.plan.delivery
    assert later.on_time_probability == pytest.approx(NORMAL.cdf(log(81 / 60) / 0.25))
    done = ccbm.track(plan, [("A", 0, 70), ("B", 70, 140)], as_of=160)
    assert (done.on_time_probability, done.outside_view) == (1, None)


def test_time_is_left_from_the_open_work_if_there_is_no_status_date():
    begun = [replace(FIXED.activities[0], progress=Progress(0, 40)), FIXED.activities[1]]
    assert planned(replace(FIXED, activities=begun), allowance=0.25).delivery == 131
    stray = Activity("C", [Mode(1)], progress=Progress(90, 91))
    plan = planned(replace(FIXED, activities=[*FIXED.activities, stray]), allowance=0.25)
    assert plan.delivery == ccbm.track(plan).delivery == 151


def test_working_time_is_stretched_whatever_other_calendars_work():
    """Half as long again as a week is Wednesday of the next, and not Sunday night."""
    always = ccbm.Calendar("Always", (((0, 1440),),) * 7, hours_per_day=24)
    work = [Activity("A", [Mode(5)]), Activity("dry", [Mode(1)], calendar="Always")]
    plan = planned(Project(work, start=date(2027, 3, 1), calendars=[always]), allowance=0.25)
    assert plan.delivery_date == date(2027, 3, 10)
    assert plan.simulation.probability(date(2027, 3, 9)) == pytest.approx(NORMAL.cdf(log(7 / 5) / 0.25))
    assert plan.simulation.mean == pytest.approx(5 * exp(0.25**2 / 2))


def test_luck_brings_no_end_before_a_fixed_date():
    held = [FIXED.activities[0], Activity("B", [Mode(0)], earliest_start=90)]
    ends = planned(replace(FIXED, activities=held), allowance=0.25).simulation
    assert (ends.probability(89), ends.probability(90), ends.quantile(0.1)) == (0, 0.5, 90)


def test_default_ranges_get_both_dates_and_keep_their_own(tasks):
    plan, promised = planned(tasks), planned(tasks, allowance="Typical")
    assert plan.simulation == planned(ccbm.read(tasks, spread=(0.8, 1.5))).simulation
    assert plan.outside_view.delivery == promised.delivery > plan.delivery + 20
    assert plan.outside_view.on_time_probability == pytest.approx(
        promised.simulation.probability(plan.delivery)
    )
    first, second = str(plan).split("\n")[0].split(". ")
    assert "if durations stay within" in first and f"within {promised.delivery} working days" in second
    assert "stay within" not in str(promised)
    certain = planned(tasks, 1)
    assert certain.outside_view.delivery is None and "no date is certain" in str(certain)


def test_ranges_that_someone_chose_get_no_outside_view(tasks, tmp_path):
    (own := tmp_path / "own.csv").write_text("id,optimistic,likely,pessimistic\nA,8,10,15\n")
    project = ccbm.read(tasks)
    edited = [replace(a, modes=[Mode((30, a.modes[0].duration.likely, 70))]) for a in project.activities]
    for chosen in (radar(), own, ccbm.read(tasks, spread=(0.8, 1.5)), replace(project, activities=edited)):
        assert planned(chosen).outside_view is None


def test_the_work_that_is_left_decides(tmp_path):
    path = tmp_path / "mixed.csv"
    path.write_text("id,optimistic,likely,pessimistic,predecessors\nA,50,60,90,\nB,,40,,A\n")
    plan = planned(path)
    status = ccbm.track(plan, [("A", 0, 60)], as_of=60)
    assert plan.outside_view is None
    ends = replace(status.simulation, allowance=TYPICAL)
    assert status.outside_view.delivery == ends.quantile(0.95) < 60 + 40 * 1.8
    assert status.outside_view.on_time_probability == pytest.approx(ends.probability(plan.delivery))
    assert "what real projects meet" in str(status)


@pytest.mark.parametrize("suffix", [".toml", ".json", ".csv", ".xlsx"])
def test_a_saved_project_keeps_its_allowance_and_its_outside_view(tasks, tmp_path, suffix):
    project = replace(ccbm.read(tasks), allowance=Allowance(0.125, 1.125, 12))
    ccbm.write_project(project, path := tmp_path / f"saved{suffix}")
    assert ccbm.read(path).allowance == project.allowance
    assert planned(path, allowance="none").outside_view == planned(tasks).outside_view


def test_only_a_plan_with_an_allowance_is_of_version_2(tasks, tmp_path):
    for allowance, version in ((None, 1), (0.3, 2)):
        plan = planned(ccbm.read(tasks, start=date(2027, 3, 1)), allowance=allowance)
        plan.save(path := tmp_path / "plan.json")
        stored, loaded = json.loads(path.read_text()), ccbm.load_plan(path)
        assert stored["version"] == version
        assert stored["outside_view"]["delivery_date"] == plan.outside_view.delivery_date.isoformat()
        assert (loaded.delivery, loaded.outside_view) == (plan.delivery, plan.outside_view)


@pytest.mark.parametrize("method", ["mcc", "exact", "as-is"])
def test_the_methods_choose_as_before_and_claim_no_proof(method):
    bare, plan = (ccbm.solve(radar(), method=method, threads=1, allowance=a) for a in (None, 0.2))
    assert (plan.activities, plan.in_sample_delivery) == (bare.activities, bare.in_sample_delivery)
    assert (plan.lower_bound, plan.status) == (None, "feasible")
    assert ccbm.compare(plan, "as-is").other.allowance == plan.allowance


@pytest.mark.parametrize("wrong", [-0.1, 25, float("nan"), True, "typcal", [0.2], Allowance(0.2, 0)])
def test_a_wrong_allowance_is_refused(wrong):
    with pytest.raises(InputError, match="allowance"):
        planned(FIXED, allowance=wrong)


def test_certainty_is_refused():
    with pytest.raises(InputError, match="allowance has no largest value"):
        planned(FIXED, 1, allowance=0.2)


@pytest.mark.parametrize(("flags", "words"), [([], "stay within"), (["--allowance", "0.3"], "sigma 0.3")])
def test_the_terminal_and_the_reports_say_it(tasks, tmp_path, capsys, flags, words):
    plan, page, progress = (str(tmp_path / name) for name in ("plan.json", "report.html", "progress.csv"))
    (tmp_path / "progress.csv").write_text("id,actual start,actual finish\nA,0,50\n")
    for command in (
        ["plan", str(tasks), "--method", "rule", "--deadline", "140", *flags, "-o", plan],
        ["track", plan, progress, "--as-of", "50"],
    ):
        assert run([*command, "-o", page, "--threads", "1"]) == 0
        assert words in " ".join(capsys.readouterr().out.split()[:60])
        assert words in (tmp_path / "report.html").read_text("utf-8").partition("<body")[2]
