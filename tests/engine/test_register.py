"""Risks of every kind and work that may not happen, against exact enumeration."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product
from math import floor, prod

import pytest
from scipy import stats

import ccbm
from ccbm import Activity, Duration, Link, Mitigation, Mode, Progress, Project, Resource, Risk
from tests.checker import masses

NOISE = 0.004  # five standard errors of a share of 400,000 scenarios
POLICIES = pytest.mark.parametrize("policy", ["flow", "priority"])


def work(id, duration, demands=None, **settings):
    return Activity(id, [Mode(duration, demands, cost=settings.pop("cost", 0))], **settings)


def in_a_row(*activities, **settings):
    ids = [activity.id for activity in activities]
    return Project(activities, list(pairwise(ids)), **{"time_step": 1, **settings})


def planned(project, policy="flow", beta=0.95):
    return ccbm.solve(project, beta, "rule", policy=policy)


def enumerated(end, *chances):
    """The chance of each value of `end`, over independent values with these chances."""
    found = Counter()
    for case in product(*(table.items() for table in chances)):
        found[end(*(value for value, _ in case))] += prod(mass for _, mass in case)
    return found


def assert_ends(plan, expected):
    ends = plan.simulation
    shares = {end: count / ends.scenarios for end, count in zip(ends.ends, ends.counts, strict=True)}
    assert shares.keys() <= expected.keys()
    assert {end: shares.get(end, 0) for end in expected} == pytest.approx(dict(expected), abs=NOISE)


def rounded(value):
    return floor(value + Fraction(1, 2))


@POLICIES
def test_drivers_multiply_each_other_before_delays_are_added(policy):
    risks = [
        Risk("Ground", 0.4, 0.1, "all", relative=True),
        Risk("Labour", 0.7, Duration.empirical([0.2, 0.5]), ["A"], relative=True),
        Risk("Permit", 0.3, 4, ["A"]),
    ]
    plan = planned(in_a_row(work("A", (10, 12, 20)), work("B", 15), risks=risks), policy)
    ground, labour = {1: 0.6, Fraction(11, 10): 0.4}, {1: 0.3, Fraction(6, 5): 0.35, Fraction(3, 2): 0.35}

    def end(a, first, second, permit):
        return rounded(a * first * second) + permit + rounded(15 * first)

    assert_ends(plan, enumerated(end, masses(Duration(10, 12, 20)), ground, labour, {0: 0.7, 4: 0.3}))
    assert plan.baseline_duration == 27
    assert policy == "priority" or plan.simulation.quantile(1) == 33 + 4 + 17


def test_a_small_share_is_not_rounded_away():
    project = in_a_row(*(work(id, 3) for id in "ABCDE"), risks=[Risk("Slow", 1, 0.1, "all", relative=True)])
    assert planned(replace(project, time_step=None)).delivery == pytest.approx(16.5, abs=0.3)


@pytest.mark.parametrize(
    "risk",
    [
        Risk("Luck", 0.4, (2, 4, 9), ["A"], type="opportunity"),
        Risk("Luck", 0.4, (-9, -4, -2), ["A"]),
        Risk("Luck", 0.4, (-9, -4, -2), ["A"], type="opportunity"),
    ],
)
def test_an_opportunity_saves_time_but_leaves_some_work(risk):
    saved = {0: 0.6} | {days: 0.4 * mass for days, mass in masses(Duration(2, 4, 9)).items()}
    assert_ends(planned(in_a_row(work("A", 7), risks=[risk])), enumerated(lambda s: max(7 - s, 1), saved))


def test_an_impact_may_go_either_way():
    plan = planned(in_a_row(work("A", 100), risks=[Risk("Pace", 1, (-0.1, 0, 0.3), "A", relative=True)]))
    assert_ends(plan, masses(Duration(90, 100, 130)))


def test_one_delay_is_shared_in_proportion_and_in_full():
    piers = [work("A", 10), work("B", 10), work("C", 20)]
    strike = Risk("Strike", 0.5, (3, 6, 14), "all", applies="shared")
    delays = {0: 0.5} | {days: mass / 2 for days, mass in masses(strike.impact).items()}
    assert_ends(planned(in_a_row(*piers, risks=[strike])), enumerated(lambda days: 40 + days, delays))
    side_by_side = planned(Project(piers, risks=[strike], time_step=1))
    assert_ends(side_by_side, enumerated(lambda days: 20 + days - rounded(Fraction(days, 2)), delays))


def test_risks_apply_to_the_work_that_is_left():
    activities = [
        work("A", 10, progress=Progress(0, 10)),
        work("B", 30, progress=Progress(10, remaining=Duration.fixed(10))),
        work("C", 10),
    ]
    risks = [Risk("Slow", 1, 0.5, "all", relative=True), Risk("Strike", 1, 8, "all", applies="shared")]
    assert planned(in_a_row(*activities, risks=risks, status_date=30)).delivery == 30 + 30 + 8


@pytest.mark.parametrize(("status", "ends", "cost"), [("closed", (5,), 0), ("occurred", (15,), 700)])
def test_a_status_settles_a_risk(status, ends, cost):
    risk = Risk("Flood", 0.3, 10, "A", cost=700, status=status, mitigation=Mitigation("Wall", 1, 0))
    plan = ccbm.train(in_a_row(work("A", 5), risks=[risk]))
    assert (plan.simulation.ends, plan.cost.mean, plan.mitigations) == (ends, cost, ())


def test_a_range_of_costs_is_triangular_and_independent_of_the_delay():
    plan = planned(in_a_row(work("A", 5), risks=[Risk("Claim", 0.4, (1, 2, 9), "A", cost=(100, 200, 500))]))
    costs, claim = ccbm.simulate_cost(plan), stats.triang(0.25, 100, 400)
    short = sum(mass for days, mass in masses(Duration(1, 2, 9)).items() if days <= 3)
    for amount in (0, 150, 300, 450):
        assert costs.probability(amount) == pytest.approx(0.6 + 0.4 * claim.cdf(amount), abs=NOISE)
        assert costs.probability(amount, 8) == pytest.approx(0.6 + 0.4 * short * claim.cdf(amount), abs=NOISE)
    assert costs.quantile(1) == 500


@POLICIES
def test_work_that_may_not_happen_takes_no_time_and_no_money_otherwise(policy):
    activities = [
        work("Test", 10),
        work("Rework", (3, 5, 9), {"Crew": 1}, condition="Fails", cost=1000),
        work("Retest", 2, condition="Fails"),
        work("Audit", 4, probability=0.5, cost=100),
    ]
    crew = [Resource("Crew", 1, rate=10)]
    plan = planned(in_a_row(*activities, resources=crew, risks=[Risk("Fails", 0.3)]), policy)
    rework = masses(Duration(3, 5, 9))
    expected = enumerated(
        lambda fails, days, audit: 10 + fails * (days + 2) + audit, {0: 0.7, 1: 0.3}, rework, {0: 0.5, 4: 0.5}
    )
    assert_ends(plan, expected)
    assert (plan.baseline_duration, plan.cost.baseline) == (10, 0)
    days = sum(days * mass for days, mass in rework.items())
    assert plan.cost.mean == pytest.approx(0.3 * (1000 + 10 * days) + 50, abs=4)
    assert ccbm.analyse(plan).activity("Rework").criticality == pytest.approx(0.3, abs=NOISE)


@POLICIES
def test_nothing_waits_for_the_people_of_work_that_does_not_happen(policy):
    """The crew is busy until day 20. Shipping waits for it only if there is rework."""
    activities = [work("Other", 20, {"Crew": 1}), work("Test", 5), work("Ship", 30)]
    activities.append(work("Rework", 4, {"Crew": 1}, probability=0.25))
    project = Project(activities, [("Test", "Rework"), ("Rework", "Ship")], {"Crew": 1})
    plan = planned(project, policy)
    assert_ends(plan, {35: 0.75, 54: 0.25})
    assert (plan.baseline_duration, plan.activity("Other").critical) == (35, False)


def test_tracking_follows_the_branch_that_is_taken():
    activities = [
        work("Test", 10),
        work("Rework", 5, condition="Fails"),
        work("Retest", 3, condition="Fails"),
    ]
    plan = planned(in_a_row(*activities, work("Ship", 2), risks=[Risk("Fails", 0.3)]))
    assert ccbm.track(plan, [("Test", 0, 10)], 10).simulation.ends == (12, 20)
    assert ccbm.track(plan, [("Test", 0, 10), ("Rework", 10)], 11).simulation.ends == (20,)
    assert ccbm.track(plan, [("Test", 0, 10), ("Ship", 10)], 11).simulation.ends == (12,)
    done = ccbm.track(plan, [("Test", 0, 10), ("Ship", 10, 12)], 30)
    assert (done.simulation.ends, done.update.chain_done) == ((12,), 1)
    assert [activity.state for activity in done.activities] == ["finished", "skipped", "skipped", "finished"]


def test_work_that_is_ticked_off_in_no_time_did_not_happen():
    rework = work("Rework", 5, condition="Fails", cost=100, progress=Progress(10, 10))
    activities = [work("Test", 10, progress=Progress(0, 10)), rework, work("Ship", 2)]
    plan = planned(in_a_row(*activities, risks=[Risk("Fails", 0.3)], status_date=10))
    assert (plan.delivery, plan.cost.mean) == (12, 0)


@pytest.mark.parametrize(
    ("risk", "delivery"),
    [
        (Risk("R", 0.5, 0.5, "all", relative=True, mitigation=Mitigation("M", 10, impact=0.1)), 33),
        (Risk("R", 0.5, 9, "all", applies="shared", mitigation=Mitigation("M", 10, impact=3)), 33),
        (Risk("R", 0.5, 5, "A", type="opportunity", mitigation=Mitigation("M", 10, 0.99)), 25),
    ],
)
def test_the_search_buys_what_helps(risk, delivery):
    plan = ccbm.train(in_a_row(work("A", 10), work("B", 20), risks=[risk]))
    assert (plan.mitigations, plan.delivery) == (("M",), delivery)


def test_the_search_plans_for_rework():
    """The baseline gives no reason to test first. The chance of rework does."""
    activities = [
        work("Other", 10, {"Rig": 1}),
        work("Test", 10, {"Rig": 1}),
        work("Rework", 8, condition="Fails"),
    ]
    project = Project(activities, [("Test", "Rework")], {"Rig": 1}, risks=[Risk("Fails", 0.3)])
    assert ccbm.train(project).delivery == 20


def test_a_method_that_cannot_free_people_says_so():
    project = Project(
        [work("A", 3, {"Crew": 1}, probability=0.5), work("B", 3, {"Crew": 1})], [], {"Crew": 1}
    )
    assert ccbm.solve(project, method="exact").status == "feasible"
    pytest.importorskip("mip")
    with pytest.raises(ccbm.InputError, match="does not happen"):
        ccbm.solve(project, method="milp")


def test_each_risk_has_its_effect_in_days_and_money_before_and_after_mitigation():
    risks = [
        Risk("Flood", 0.5, 10, "A", cost=1000, mitigation=Mitigation("Wall", 50, impact=4, bought=True)),
        Risk("Late part", 0.2, 6, "B"),
    ]
    plan = planned(in_a_row(work("A", 5, due=99), work("B", 5), risks=risks, overhead=100))
    analysis = ccbm.analyse(plan)
    part, flood = analysis.risks
    assert (flood.mean_effect, flood.unmitigated.mean_effect, part.mean_effect) == pytest.approx(
        (2, 5, 1.2), abs=0.04
    )
    assert (flood.cost, flood.unmitigated.cost, part.cost) == pytest.approx((700, 1000, 120), abs=8)
    assert (analysis.simulation.quantile(0.95), analysis.unmitigated.quantile(0.95)) == (20, 26)
    of_a = ccbm.analyse(plan, target="A")
    assert [gain.name for gain in of_a.gains] == ["Flood"]
    assert (of_a.simulation.quantile(0.95), of_a.activity("B").criticality) == (9, 0)


def test_the_last_activitys_dates_are_the_plans_with_its_allowance():
    plan = planned(in_a_row(work("A", (40, 50, 80)), work("B", (40, 50, 80)), allowance=ccbm.Allowance(0.25)))
    finishes = ccbm.analyse(plan, quantiles=(0.5, 0.8, 0.95)).activity("B").finish
    assert finishes == pytest.approx({share: plan.simulation.quantile(share) for share in finishes}, abs=1)


def test_upkeep_follows_the_work_and_is_paid_for_all_of_it():
    office = Activity("Office", [Mode((16, 20, 60), daily_cost=10)], upkeep=True)
    links = [Link("A", "Office", "SS"), Link("A", "Office", "FF")]
    plan = planned(Project([work("A", (10, 20, 30)), office], links, risks=[Risk("Rain", 1, 5, "all")]))
    assert_ends(plan, {days + 5: mass for days, mass in masses(Duration(10, 20, 30)).items()})
    assert (plan.activity("Office").finish, plan.activity("Office").critical) == (20, False)
    assert (plan.cost.baseline, plan.cost.mean) == pytest.approx((200, 250), abs=0.5)


def test_the_plan_knows_what_its_common_causes_add():
    project = in_a_row(*(work(id, (6, 10, 20)) for id in "ABCDEFGHIJ"))
    shared = planned(replace(project, common_causes=[ccbm.CommonCause("Crew", 0.5, "all")]))
    assert planned(project).cause_delay is None
    assert shared.cause_delay == pytest.approx(shared.delivery - planned(project).delivery, abs=1)
    assert shared.cause_delay > 15


def test_a_whole_register_is_saved_and_read_back(tmp_path):
    risks = [
        Risk("R", 0.3, (-0.1, 0, 0.2), "A", relative=True, status="occurred", cost=(1, 2, 4)),
        Risk("S", 0.2),
    ]
    weather = [ccbm.Weather("Rain", 0.2, "all", ["Dec", "Jan"])]
    project = in_a_row(
        work("A", 5, condition="S"),
        work("B", 5, probability=0.4),
        risks=risks,
        weather=weather,
        start="2027-03-01",
    )
    for name in ("project.toml", "project.xlsx"):
        ccbm.write_project(project, tmp_path / name)
        assert ccbm.read(tmp_path / name) == project


def test_an_export_leaves_out_work_that_may_not_happen_and_tracking_it_does_not(tmp_path):
    activities = [work("Other", 20, {"Crew": 1}), work("Test", 5), work("Ship", 30)]
    activities += [work("Rework", 4, {"Crew": 1}, probability=0.25), work("Tidy", 2, {"Crew": 1})]
    links = [("Test", "Rework"), ("Rework", "Ship"), ("Rework", "Tidy")]
    plan = planned(Project(activities, links, {"Crew": 1}, start="2027-03-01"))
    ccbm.export(plan, tmp_path / "plan.xml")
    assert ccbm.check(tmp_path / "plan.xml").differences == ()
    assert ccbm.track(plan, tmp_path / "plan.xml", "2027-02-28").delivery == plan.delivery == 54
