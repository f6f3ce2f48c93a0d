"""Costs in tables, project files and schedules."""

from dataclasses import replace

import pytest

import ccbm
from ccbm import Activity, Duration, Mitigation, Mode, Project, Resource, Risk
from tests.formats.schedules import files
from tests.formats.schedules.files import march, ms, ms_task, p6, p6_crews, p6_link, p6_task
from tests.support import EXAMPLES

CERTAIN = {"spread": (1, 1)}


@pytest.fixture
def table(tmp_path):
    def read(text, **options):
        (path := tmp_path / "tasks.csv").write_text(text, "utf-8")
        return ccbm.read(path, **CERTAIN, **options)

    return read


def cost(project):
    return ccbm.solve(project, method="as-is").cost


@pytest.mark.parametrize("suffix", ["toml", "json", "csv", "xlsx"])
def test_every_cost_survives_saving(tmp_path, suffix):
    """A mode may have both a cost of its own and a demand on the budget."""
    modes = [
        Mode((2, 3, 5), {"Crew": 1, "Cost": 5, "Steel": 2}, cost=1250.5),
        Mode(2, {"Crew": 2}, daily_cost=0),
    ]
    risks = [
        Risk("Flood", 0.3, (2, 4, 9), ["A"], cost=40, mitigation=Mitigation("Pump", 0, 0.0, bought=True)),
        Risk(
            "Frost",
            0.3,
            (2, 4, 9),
            ["A"],
            mitigation=Mitigation("Tent", 7.5, impact=Duration(1.125, 2, 3, "pert")),
        ),
        Risk("Wind", 0.3, 4, ["A"], mitigation=Mitigation("Net", 3, 0.1, 2)),
        Risk("Fine", 0.1, 0, [], cost=900),
    ]
    resources = [
        Resource("Crew", 2, rate=412.5),
        Resource("Cost", 9000, False),
        Resource("Steel", 9, False, rate=30),
    ]
    project = Project([Activity("A", modes)], resources=resources, risks=risks, overhead=120.25)
    ccbm.write_project(project, path := tmp_path / f"project.{suffix}")
    assert ccbm.read(path) == project


@pytest.mark.parametrize(
    ("titles", "cells", "expected"),
    [
        ("Cost ($)", '"$1,200"', 1200),
        ("Budget", "900", 900),
        ("Labour cost,Material cost,Total cost", "1,2,3", 3),
        ("Normal cost,Crash cost", "100,900", 100),
        ("Actual cost", "5", None),
    ],
)
def test_one_column_is_the_cost_and_the_others_are_named(table, titles, cells, expected):
    """Columns are never added up, since one may be the sum of the others."""
    project = table(f"id,duration,{titles}\nA,3,{cells}\n")
    assert (found := cost(project)) is None if expected is None else (found := cost(project)).mean == expected
    assert project.resources == ()
    assert found or "ignored: Actual cost" in " ".join(project.notes)


@pytest.mark.parametrize(
    ("columns", "words"),
    [("Labour cost,Material cost\nA,3,1,2", "speaks of money"), ("Cost\nA,3,5\nB,1,TBD", "TBD")],
)
def test_a_cost_that_cannot_be_counted_stops_the_reading(table, columns, words):
    with pytest.raises(ccbm.InputError, match=words):
        table(f"id,duration,{columns}")


@pytest.mark.parametrize(
    ("title", "cell", "daily"),
    [
        ("rate", "400", 400),
        ("Hourly rate", "50", 400),
        ("Rate (per hour)", "50", 400),
        ("rate", "$50/hr", 400),
        ("Cost per day", "400", 400),
        ("rate", "2000 per week", 400),
    ],
)
def test_a_rate_is_for_a_working_day_unless_it_says_otherwise(table, title, cell, daily):
    """A resource with no limit still costs money."""
    header = f"id,duration,resources,[Resources] name,[Resources] capacity,[Resources] {title}"
    assert cost(table(f"{header}\nA,3,Crew:2,Crew,unlimited,{cell}\n")).mean == 6 * daily


@pytest.mark.parametrize(("unit", "length"), [("day", 10), ("hour", 80), ("week", 2)])
def test_rates_and_overhead_are_by_the_day_in_any_unit(unit, length):
    work = [Activity("A", [Mode(length, {"Crew": 1})])]
    assert cost(Project(work, resources=[Resource("Crew", 1, rate=30)], unit=unit, overhead=5)).mean == 350


def test_work_is_paid_by_its_own_calendar_and_overhead_by_the_projects():
    """Seven days of work in a row take five of the project's."""
    nonstop = replace(ccbm.Calendar.weekly(["mon", "tue", "wed", "thu", "fri", "sat", "sun"]), name="Nonstop")
    work = [Activity("A", [Mode(7, daily_cost=100)], calendar="Nonstop")]
    assert cost(Project(work, start=march(1, 0), calendars=[nonstop], overhead=1)).mean == 705


def test_words_under_a_risks_cost_are_not_taken_for_0(table):
    """Words under mitigation are common, and decide nothing."""
    titles = ",".join(
        f"[Risks] {t}" for t in ("name", "probability", "impact", "activities", "cost", "mitigation")
    )
    content = f"id,duration,{titles}\nA,3,Flood,30%,2,A,High,Watch the forecast\n"
    with pytest.raises(ccbm.InputError, match=r'(?s)"High" is not a number.*Risks:cost'):
        table(content)
    assert table(content, ignore="Risks:cost").risks == (Risk("Flood", 0.3, 2, ["A"]),)


def test_a_mitigated_probability_has_the_scale_of_the_risks_own(table):
    titles = ("name", "probability %", "impact", "activities", "mitigation cost", "mitigated probability")
    project = table(f"id,duration,{','.join(f'[Risks] {t}' for t in titles)}\nA,3,Flood,30,2,A,5k,1\n")
    assert project.risks[0].mitigation == Mitigation("Mitigate Flood", 5000, 0.01)


def test_wrong_amounts_are_all_named():
    with pytest.raises(ccbm.InputError) as error:
        Project(
            [Activity("A", [Mode(1, cost=-1, daily_cost=float("nan"))])],
            resources=[Resource("Crew", 1, rate="x")],
            risks=[Risk("R", 0.2, 3, ["A"], cost=1e16, mitigation=Mitigation("M", -2, 0.5, 4))],
            overhead=-3,
        )
    assert len(error.value.faults) == 8


def test_ignoring_a_budget_keeps_the_costs():
    plans = (ccbm.evaluate(ccbm.read(EXAMPLES / "clinic.toml", budgets=kept)) for kept in (True, False))
    assert len({plan.cost.mean for plan in plans}) == 1


def priced_p6():
    """A finished, a running and a waiting activity, a level of effort, and an expense."""
    tables = p6_crews({"Masons": 4}, [(1, "Masons", 1), (2, "Masons", 2), (3, "Masons", 1), (4, "Masons", 1)])
    tables["RSRCRATE"][0]["cost_per_qty"] = 10
    for row, (actual, left) in zip(
        tables["TASKRSRC"], [(450, 0), (400, 480), (0, 240), (0, 70)], strict=True
    ):
        row |= {"act_reg_cost": actual, "remain_cost": left}
    tasks = [
        p6_task(1, 5, act_start_date=march(1), act_end_date=march(5, 17)),
        p6_task(2, 5, act_start_date=march(8), remain_drtn_hr_cnt=24),
        p6_task(3, 6),
        p6_task(4, 16, task_type="TT_LOE"),
    ]
    expense = [{"task_id": 3, "proj_id": 1, "act_cost": 0, "remain_cost": 1000}]
    links = [p6_link(1, 2), p6_link(2, 3)]
    return p6(tasks, links, project={"last_recalc_date": march(10)}, PROJCOST=expense, **tables)


def test_a_p6_baseline_costs_what_the_file_says_and_labour_follows_time():
    """Twice the nine days that are left add their labour and supervision again, and no expense."""
    project = files.read(priced_p6(), **CERTAIN)
    assert (cost(project).baseline, project.resources[0].rate) == pytest.approx((2640, 80))
    late = files.read(priced_p6(), spread=(1, 2))
    assert ccbm.solve(late, 1, "as-is").cost.at_beta == pytest.approx(2640 + 480 + 240 + 70)


@pytest.mark.parametrize(
    ("on_summary", "on_task", "baseline", "worst"),
    [(0, -60, 2040, 4040), (-60, 0, 2040, 4040), (0, -600, 1500, 3000), (0, -3000, 0, 0)],
)
def test_credits_come_off_the_lump_sums_first(on_summary, on_task, baseline, worst):
    """The work costs 2,000 by time and 100 at once."""
    tasks = [
        ms_task(1, 5, FixedCost=100 * on_summary),
        ms_task(2, 5, OutlineLevel=2, FixedCost=10_000),
        ms_task(3, 1, OutlineLevel=2, FixedCost=100 * on_task),
    ]
    work = {"UID": 1, "TaskUID": 2, "ResourceUID": 1, "Units": 1, "Work": "PT40H0M0S", "Cost": 200_000}
    crew = {"UID": 1, "Name": "Ann", "Type": 1, "MaxUnits": 1, "StandardRate": 50}
    project = files.read(ms(tasks, resources=[crew], assignments=[work]), spread=(1, 2))
    late = ccbm.solve(project, 1, "as-is").cost
    assert (late.baseline, late.at_beta) == pytest.approx((baseline, worst))
    assert any("by 900" in note for note in project.notes) == (baseline == 0)


def test_ms_project_holds_costs_in_hundredths_and_rates_by_the_hour():
    """The summary's own Cost is the sum of what is below it."""
    tasks = [
        ms_task(1, 5, FixedCost=5_000, Cost=215_000),
        ms_task(2, 5, OutlineLevel=2, FixedCost=10_000, Cost=210_000),
    ]
    work = {"UID": 1, "TaskUID": 2, "ResourceUID": 1, "Units": 1, "Work": "PT40H0M0S", "Cost": 200_000}
    crew = {"UID": 1, "Name": "Ann", "Type": 1, "MaxUnits": 1, "StandardRate": 50}
    project = files.read(ms(tasks, resources=[crew], assignments=[work]), **CERTAIN)
    (mode,) = project.activities[0].modes
    assert (cost(project).baseline, project.resources[0].rate, mode.cost, mode.daily_cost) == (
        2150,
        400,
        150,
        None,
    )


def test_estimates_add_a_dearer_mode_and_a_budget_limits_it(tmp_path):
    """The schedule has no budget of its own, so --capacity makes one."""
    (schedule := tmp_path / "works.xer").write_bytes(priced_p6())
    (estimates := tmp_path / "more.csv").write_text("id,mode,duration,cost\nA3,Rush,2,4000\n")
    plans = (
        ccbm.train(ccbm.read(schedule, capacities={"Cost": budget}, estimates=estimates, **CERTAIN))
        for budget in (9000, 3000)
    )
    assert [plan.activity("A3").mode for plan in plans] == ["Rush", "1"]


def supervised(days, status=None):
    """Work that is supervised at 100 a day, and has run for the five days before a `status`."""
    begun = {"act_start_date": march(1), "restart_date": status} if status else {}
    finish = march(1 + days + 2 * ((days - 1) // 5), 17)
    left = days - 5 if status else days
    work = p6_task(1, days, early_start_date=status or march(1), early_end_date=finish, **begun)
    tables = p6_crews({"Foreman": 1}, [(2, "Foreman", 1)])
    tables["TASKRSRC"][0] |= {"act_reg_cost": 100 * (days - left), "remain_cost": 100 * left}
    tasks = [work | {"remain_drtn_hr_cnt": 8 * left}, p6_task(2, days, task_type="TT_LOE")]
    return p6(tasks, project={"last_recalc_date": status or march(1)}, **tables)


@pytest.mark.parametrize(("status", "worst"), [(None, 2000), (march(8), 1500)])
def test_a_level_of_effort_costs_more_when_the_work_is_late(status, worst):
    late = ccbm.solve(files.read(supervised(10, status), spread=(1, 2)), 1, "as-is").cost
    assert (late.baseline, late.at_beta) == pytest.approx((1000, worst))


@pytest.mark.parametrize("dates", [{"Start": march(1), "Finish": march(5, 17)}, {}])
def test_the_work_on_a_summary_costs_more_when_it_is_late(dates):
    tasks = [ms_task(1, 5, FixedCost=5_000, **dates), ms_task(2, 5, OutlineLevel=2, **dates)]
    work = {"UID": 1, "TaskUID": 1, "ResourceUID": 1, "Units": 1, "Work": "PT40H0M0S", "Cost": 200_000}
    data = ms(tasks, resources=[{"UID": 1, "Name": "Ann", "Type": 1}], assignments=[work])
    late = ccbm.solve(files.read(data, spread=(1, 2)), 1, "as-is").cost
    assert (late.baseline, late.at_beta) == pytest.approx((2050, 4050))


def test_a_portfolio_of_schedules_costs_what_its_files_say(tmp_path):
    for days in (5, 20):
        (tmp_path / f"site{days}.xer").write_bytes(supervised(days))
    assert cost(ccbm.read(sorted(tmp_path.iterdir()), **CERTAIN)).baseline == pytest.approx(2500)


@pytest.mark.parametrize(("stated", "expected"), [(None, 100), (700, 700)])
def test_an_update_keeps_an_overhead_that_the_user_gave(tmp_path, stated, expected):
    (first := tmp_path / "first.xer").write_bytes(supervised(10))
    (update := tmp_path / "update.xer").write_bytes(supervised(15, march(8)))
    project = ccbm.read(first, **CERTAIN)
    ccbm.solve(replace(project, overhead=stated or project.overhead), method="rule").save(tmp_path / "p.json")
    assert ccbm.track(tmp_path / "p.json", update).forecast.cost.baseline == pytest.approx(15 * expected)
