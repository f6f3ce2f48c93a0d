"""The allowance, against the lognormal's own formulas and plain sampling."""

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
from ccbm.model.default_allowance import planned_days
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


def test_an_uncertain_project_agrees_with_drawing_the_factor():
    project = replace(radar(), time_step=0.01)
    ends, random = planned(project, allowance=0.3).simulation, np.random.default_rng(1)
    drawn = np.repeat(ends.ends, ends.counts) * random.lognormal(0, 0.3, ends.scenarios)
    assert ends.bare.quantile(0.9) == planned(project).simulation.quantile(0.9)
    for day in (10, 15, 20, 30):
        assert ends.probability(day) == pytest.approx((drawn <= day).mean(), abs=0.003)
    assert ends.mean == pytest.approx(drawn.mean(), rel=0.002)


def test_tracking_begins_with_the_plans_figures_and_stretches_only_what_is_left():
    plan = planned(FIXED, allowance=0.25)
    first = ccbm.track(plan, [], as_of=0)
    assert (first.delivery, first.zone) == (plan.delivery, "green")
    assert first.on_time_probability == pytest.approx(plan.on_time_probability, abs=1e-9)
    later = ccbm.track(plan, [("A", 0, 70)], as_of=70, replan=True, effort=0.01)
    assert later.delivery == 70 + ceil(60 * exp(0.25 * NORMAL.inv_cdf(0.95))) == later.replan.plan.delivery
    assert later.on_time_probability == pytest.approx(NORMAL.cdf(log(81 / 60) / 0.25))
    done = ccbm.track(plan, [("A", 0, 70), ("B", 70, 140)], as_of=160)
    assert done.on_time_probability == 1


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


def sigma(days):
    return pytest.approx(0.3 * (days / 200) ** -0.3, abs=1e-4)


def test_assumed_ranges_get_an_allowance_by_default(tasks):
    """100 working days are 140 calendar days."""
    plan, bare = planned(tasks), planned(tasks, allowance="none")
    assert (plan.allowance.sigma, plan.project.allowance, bare.allowance) == (sigma(140), None, None)
    assert plan.delivery == planned(tasks, allowance=plan.allowance.sigma).delivery > 1.4 * bare.delivery
    assert plan.simulation.bare.quantile(0.95) == bare.delivery
    assert planned(bare.project, allowance="Default").delivery == plan.delivery
    assert planned(tasks, allowance="Typical").allowance == Allowance(0.25)
    with pytest.raises(InputError, match='allowance="none"'):
        planned(tasks, 1)


def test_ranges_that_someone_chose_get_none(tasks, tmp_path):
    (own := tmp_path / "own.csv").write_text("id,optimistic,likely,pessimistic\nA,8,10,15\n")
    project = ccbm.read(tasks)
    edited = [replace(a, modes=[Mode((30, a.modes[0].duration.likely, 70))]) for a in project.activities]
    for chosen in (radar(), own, ccbm.read(tasks, spread=(0.8, 1.5)), replace(project, activities=edited)):
        assert planned(chosen).allowance is None


def test_a_note_about_a_spread_gives_no_allowance():
    work = [Activity("A", [Mode((8, 10, 15))])]
    assert (
        Project(work, notes=["Each is taken to last from 0.8 to 1.5 times as long."]).applied_allowance
        is None
    )


@pytest.mark.parametrize("assumed", [1, 49, 51, 99])
def test_the_allowance_follows_the_share_of_the_work_left(tmp_path, assumed):
    path, known = tmp_path / "mixed.csv", 100 - assumed
    path.write_text(f"id,optimistic,likely,pessimistic,predecessors\nA,0,{known},200,\nB,,{assumed},,A\n")
    plan = planned(path)
    assert plan.allowance.sigma == pytest.approx(assumed / 100 * 0.3 * 0.7**-0.3, abs=1e-4)
    first = ccbm.track(plan, [], as_of=0)
    assert (first.delivery, first.simulation.allowance) == (plan.delivery, plan.allowance)
    assert ccbm.track(plan, [("A", 0, known)], as_of=known).simulation.allowance.sigma == sigma(140)


def test_the_length_counts_links_dates_calendars_and_busy_people():
    def days(project):
        return planned_days(project, project.timeline)

    work = [Activity(id, [Mode(10, {"Dev": 1})]) for id in "ABCDEF"]
    team = [
        ccbm.Resource("Ann", 1, skills=["Dev"]),
        ccbm.Resource("Bob", 1, skills=["Dev"], availability=0.5),
    ]
    assert days(Project(work, resources={"Dev": 6})) == 14
    assert days(Project(work, resources=team)) == pytest.approx(40 * 1.4)
    assert days(Project(work, [("A", "B", "SS", 5), ("B", "C", "FF", 5)], {"Dev": 6})) == pytest.approx(28)
    assert days(replace(FIXED, unit="week")) == 700
    held = [FIXED.activities[0], replace(FIXED.activities[1], earliest_start=90)]
    assert days(replace(FIXED, activities=held)) == pytest.approx(210)


@pytest.mark.parametrize("setting", [None, Allowance(0), Allowance(0.125, 1.125, 12)])
@pytest.mark.parametrize("suffix", [".toml", ".json", ".csv", ".xlsx"])
def test_saved_projects_and_plans_keep_their_setting_and_what_was_assumed(tasks, tmp_path, suffix, setting):
    project = replace(ccbm.read(tasks), allowance=setting)
    ccbm.write_project(project, path := tmp_path / f"saved{suffix}")
    paths = [path]
    if suffix != ".toml":
        ccbm.export(planned(project), path := tmp_path / f"plan{suffix}")
        paths.append(path)
    for again in map(ccbm.read, paths):
        assert (again.allowance, again.applied_allowance) == (setting, project.applied_allowance)


def test_a_plan_file_has_the_allowance_that_its_date_includes(tasks, tmp_path):
    plan = planned(tasks)
    plan.save(path := tmp_path / "plan.json")
    assert json.loads(path.read_text())["allowance"]["sigma"] == sigma(140)
    assert ccbm.load_plan(path) == plan


def test_a_project_without_an_allowance_does_not_take_away_that_of_another(tasks):
    project = ccbm.read(tasks)
    without = replace(project, allowance=Allowance(0))
    assert ccbm.combine({"a": project, "b": without}).applied_allowance.sigma == sigma(140)
    assert ccbm.combine({"a": without, "b": without}).applied_allowance is None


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


@pytest.mark.parametrize(("flags", "words"), [([], "allow"), (["--allowance", "0.3"], "allow")])
def test_the_terminal_and_the_reports_say_it(tasks, tmp_path, capsys, flags, words):
    plan, page, progress = (str(tmp_path / name) for name in ("plan.json", "report.html", "progress.csv"))
    (tmp_path / "progress.csv").write_text("id,actual start,actual finish\nA,0,50\n")
    for command in (
        ["plan", str(tasks), "--method", "rule", "--deadline", "140", *flags, "-o", plan],
        ["track", plan, progress, "--as-of", "50"],
    ):
        assert run([*command, "-o", page, "--threads", "1"]) == 0
        assert words in " ".join(capsys.readouterr().out.split()[:100])
        assert words in (tmp_path / "report.html").read_text("utf-8").partition("<body")[2]


def test_the_allowance_stretches_all_that_is_paid_for_by_the_day():
    """Half of the 100 days are done. What is left costs 30 a day, beside 5,000 that is fixed."""
    done = Activity("A", [Mode(50, daily_cost=20)], progress=Progress(0, 50))
    work = [done, Activity("B", [Mode(50, cost=5000, daily_cost=20)])]
    plan = planned(Project(work, [("A", "B")], status_date=50, overhead=10), allowance=0.25)
    assert plan.cost.baseline == 8000
    assert plan.cost.at_beta == pytest.approx(6500 + 1500 * exp(0.25 * NORMAL.inv_cdf(0.95)), rel=1e-3)
    assert plan.cost.mean == pytest.approx(6500 + 1500 * exp(0.25**2 / 2), rel=1e-3)
    assert plan.cost.joint_probability == pytest.approx(0.95, abs=0.002)  # The two run over together.
