"""Money with the rest of ccbm: the commands, the files, tracking, and the other features."""

import json
from dataclasses import replace

import pytest

import ccbm
from ccbm import Activity, Mitigation, Mode, Project, Resource, Risk
from ccbm.cli.app import run
from tests.support import ROOT

WAREHOUSE = ROOT / "examples" / "warehouse.csv"
QUICK = {"threads": 1, "effort": 0.2}


@pytest.fixture(scope="module")
def earliest():
    return ccbm.train(WAREHOUSE, **QUICK)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    return lambda line: (run(line.replace("FILE", str(WAREHOUSE)).split()), *capsys.readouterr())


def rushed(**more):
    """B has 40 days of float."""
    modes = [Mode((1, 2, 3), name="Rush", cost=50_000), Mode((3, 4, 6), name="Normal", cost=1_000)]
    return Project([Activity("A", [Mode((40, 50, 70))]), Activity("B", modes, **more)])


@pytest.mark.parametrize(
    ("options", "mode"),
    [
        ({"method": "search"}, "Normal"),
        ({"method": "exact", "beta": 1}, "Normal"),
        ({"method": "mcc", "policy": "priority"}, "Normal"),
        ({"method": "search", "allowance": 0.2}, "Normal"),
        ({"method": "rule"}, "Rush"),
    ],
)
def test_nothing_is_wasted_but_by_the_papers_own_methods(options, mode):
    assert ccbm.solve(rushed(), **options).activity("B").mode == mode


def test_a_due_date_is_worth_its_price_under_both_objectives():
    project = rushed(due=3)
    plans = [ccbm.train(project, **QUICK), ccbm.train(project, objective="cost", deadline=80, **QUICK)]
    assert [plan.activity("B").mode for plan in plans] == ["Rush", "Rush"]
    assert ccbm.train(project, ignore_due=True, **QUICK).activity("B").mode == "Normal"


def test_saving_money_never_costs_the_date(earliest):
    """The same project without costs has nothing to save."""
    project = earliest.project
    free = [replace(a, modes=[replace(m, cost=0) for m in a.modes]) for a in project.activities]
    bare = Project(
        free,
        project.links,
        {"Labourers": 4, "Fitters": 4},
        risks=[replace(r.mitigated, cost=0) for r in project.risks],
    )
    assert earliest.delivery == ccbm.train(bare, **QUICK).delivery
    assert earliest.mitigations == ("Survey first",)
    assert all(own.gain > 0 for own in ccbm.purchases(earliest) if own.bought)


def test_a_bought_mitigation_holds_wherever_the_plan_is_used(earliest, tmp_path):
    """Without the survey the date would be two weeks later."""
    earliest.save(file := tmp_path / "plan.json")
    plan = ccbm.load_plan(file)
    assert (plan, plan.mitigations, plan.cost) == (earliest, earliest.mitigations, earliest.cost)
    assert ccbm.simulate(plan, 50_000, seed=3).probability(plan.delivery) > 0.945
    assert {risk.name: risk.probability for risk in ccbm.analyse(plan, 2_000).risks}["Asbestos"] == 0.02
    ccbm.export(plan, book := tmp_path / "plan.xlsx")
    assert ccbm.read(book).risks == plan.project.risks
    # The update is the table as it was first written, where nothing is marked as bought.
    lines = WAREHOUSE.read_text().splitlines()
    rows = [f"actual start,{lines[0]}", f"0,{lines[1]}", *(f",{line}" for line in lines[2:])]
    (update := tmp_path / "update.csv").write_text("\n".join(rows))
    status = ccbm.track(plan, update, as_of=1, replan=True, **QUICK)
    assert status.on_time_probability > 0.94
    assert status.replan.plan.mitigations == plan.mitigations
    assert status.replan.plan.cost.mean == pytest.approx(plan.cost.mean, rel=0.005)


def test_work_done_costs_the_days_that_it_took():
    crew = [Resource("Crew", 1, rate=100)]
    work = [Activity(id, [Mode(5, {"Crew": 1})]) for id in "AB"]
    plan = ccbm.train(Project(work, [("A", "B")], crew, overhead=1))
    status = ccbm.track(plan, [("A", 0, 8), ("B", 8, None, 4)], as_of=10)
    assert (plan.cost.mean, status.to_dict()["cost"]["mean"]) == (1010, 1414)
    assert "Cost at completion" in str(status)


def test_replanning_a_cheapest_plan_buys_only_what_the_promise_needs():
    """A day is lost, and either rush wins it back."""

    def task(id, price):
        return Activity(id, [Mode(5, name="Normal"), Mode(3, name="Rush", cost=price)])

    project = Project([Activity("A", [Mode(5)]), task("B", 900), task("C", 500)], [("A", "B"), ("B", "C")])
    plan = ccbm.train(project, objective="cost", deadline=15, **QUICK)
    for _ in range(2):  # the plan that replanning gives is a cheapest plan too
        plan = ccbm.track(plan, [("A", 0, 6)], as_of=6, replan=True, **QUICK).replan.plan
        assert ([row.mode for row in plan.activities[1:]], plan.cost.mean) == (["Normal", "Rush"], 500)


def test_a_mitigation_still_protects_work_that_has_begun():
    risk = Risk("Flood", 0.5, 9, ["A"], mitigation=Mitigation("Pump", 1, 0))
    work = Activity("A", [Mode(5)], progress=ccbm.Progress(0))
    plan = ccbm.train(Project([work], risks=[risk], status_date=1))
    assert (plan.delivery, plan.mitigations) == (5, ("Pump",))


def test_the_cheapest_plan_keeps_its_deadline_with_an_allowance(earliest):
    plan = ccbm.train(WAREHOUSE, objective="cost", deadline=55, allowance=0.2, **QUICK)
    assert plan.simulation.probability(55) >= 0.95
    assert plan.cost.mean < earliest.cost.mean


def test_the_curve_of_cost_against_date_falls(earliest):
    found = ccbm.trade_offs(WAREHOUSE, betas=[], resources=[], **QUICK)
    dates, costs = zip(*((plan.delivery, plan.cost.mean) for plan in found.by_date), strict=True)
    assert len(dates) > 2 and dates[0] == earliest.delivery == found.plan.delivery
    assert list(dates) == sorted(set(dates)) and list(costs) == sorted(set(costs), reverse=True)
    assert "What each date costs" in str(found)


def test_a_deadline_that_cannot_be_met_gives_the_earliest_date_and_its_price(cli, earliest):
    code, out, err = cli("plan FILE --objective cost --deadline 20 --effort 0.2")
    assert (code, out) == (3, "")
    assert f"within {earliest.delivery} working days, at a mean cost of {earliest.cost.mean:,.0f}" in err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--objective cost", "needs a deadline"),
        ("--objective money --deadline 40", "not known"),
        ("--objective cost --deadline 40 --method rule", "only the search"),
        ("--cost-limit nan", "--cost-limit"),
    ],
)
def test_flags_that_cannot_work_are_refused(cli, flags, words):
    code, _, err = cli(f"plan FILE {flags}")
    assert code == 2 and words in err


def test_the_terminal_the_json_and_the_report_give_the_money(cli, tmp_path):
    line = "plan FILE --effort 0.2 --cost-limit 160000 --deadline 40"
    _, out, _ = cli(f"{line} --details -o report.html")
    out = " ".join(out.split())
    assert "Survey first Asbestos buy 9,000" in out
    assert "Hire a pump Flood not bought 1,500" in out
    assert "the chance of costing at most 160,000;" in out
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(f'id="{id}"' in page for id in ("money", "mitigations", "extras"))
    values = json.loads(cli(f"{line} --json")[1])
    assert (
        0
        < values["joint_probability"]
        <= min(values["cost_limit_probability"], values["deadline_probability"])
    )


def test_planning_with_the_crews_keeps_their_date(cli):
    found = json.loads(cli("crews FILE --deadline 45 --json -o crews.json")[1])
    flags = " ".join(f"--capacity {name}={units}" for name, units in found["capacities"].items())
    assert json.loads(cli(f"plan FILE {flags} --json")[1])["delivery"] == found["delivery"] <= 45
    assert found["capacities"] == {"Labourers": 3, "Fitters": 2}
    code, _, err = cli("crews FILE --deadline 9")
    assert code == 3 and "With no limits at all" in err


@pytest.mark.parametrize("status", ["time limit", "interrupted"])
def test_crews_that_are_cut_short_still_keep_the_date(status):
    import signal

    def on_progress(phase, done):
        if status == "interrupted" and done > 0 and not seen:
            seen.append(phase)
            signal.raise_signal(signal.SIGINT)

    seen, project = [], ccbm.experiment.generate(30, modes=1)
    found = ccbm.crews(project, time_limit=1e-3 if status == "time limit" else None, on_progress=on_progress)
    assert found.status == status
    assert found.delivery <= found.deadline == found.free_delivery


def team():
    """Ann is dear, and Bob works half time. Only Review has float."""
    people = [
        Resource("Ann", 1, rate=900),
        Resource("Bob", 1, rate=300, availability=0.5),
        Resource("Cy", 1, rate=800),
    ]
    rush = [Mode(1, {"Cy or Bob": 1}, "Rush", cost=5000), Mode(2, {"Cy or Bob": 1}, "Normal")]
    return Project(
        [Activity("Build", [Mode(10, {"Ann or Bob": 1})]), Activity("Review", rush)], resources=people
    )


def test_work_with_float_goes_to_cheaper_people_and_modes():
    plan = ccbm.train(team(), **QUICK)
    review = plan.activity("Review")
    assert (plan.delivery, review.mode, review.resources, plan.cost.mean) == (10, "Normal", {"Bob": 1}, 9600)


def test_a_late_deadline_lets_the_cheapest_person_do_everything():
    plan = ccbm.train(team(), objective="cost", deadline=24, **QUICK)
    assert (plan.delivery, plan.cost.mean) == (24, 3600)
