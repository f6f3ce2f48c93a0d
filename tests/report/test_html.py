"""What the report says, read from its HTML."""

import re
from dataclasses import replace
from datetime import date
from html import unescape

import pytest

import ccbm
from ccbm import Activity, Mode, Project
from ccbm.experiment.generator import generate
from ccbm.report.html import write_report
from ccbm.text import worded
from tests.report.plans import KINDS, MONDAY, NAMES, one, plan_of


@pytest.fixture
def report(tmp_path):
    def text_of(plan, **options):
        write_report(plan, tmp_path / "report.html", **options)
        page = re.sub(r"(?s)<(style|script).*?</\1>", "", (tmp_path / "report.html").read_text("utf-8"))
        return " ".join(unescape(re.sub(r"<[^>]+>", " ", page)).split())

    return text_of


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_plan_gets_its_assumptions_seed_and_version(kind, report):
    plan = plan_of(kind)
    text = report(plan)
    assert all(worded(assumption, "report") in text for assumption in plan.assumptions)
    assert f"seed {plan.seed} " in text and f"ccbm {ccbm.__version__}" in text
    assert not re.search(r"\b(nan|inf)\b|\de[-+]\d|\.\d{5}| --[a-z]", text)


def test_it_opens_with_the_radars_exact_answer(report):
    """By exact enumeration: 18 days at 95%."""
    plan = plan_of("radar")
    opening = report(plan)[:900]
    assert "with 95% confidence Day 18" in opening
    assert f"Buffer {18 - plan.baseline_duration} working days" in opening


def test_the_gain_is_over_the_buffered_shortest_schedule(report):
    """The quick mode is shortest (3 days) but needs 10 at 95%; the steady one needs 6."""
    build = Project([Activity("build", [Mode((2, 3, 12), name="quick"), Mode((4, 5, 6), name="steady")])])
    text = report(ccbm.evaluate(build, {"build": "steady"}))
    assert "Gain over the usual way 4 working days" in text and "gives day 10" in text
    assert "build steady instead of quick 5 days (4 to 6)" in text
    assert "Gain over the usual way" not in report(ccbm.evaluate(build, {"build": "quick"}))


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("negative buffer", "counts on beating the likely durations"),
        ("certain", "even if every activity takes its longest time"),
        ("certain", "Lift B Crane Lift A"),
        ("extreme beta", "with 99.75% confidence"),
        ("priority", "1. Lift A Crane 2. Lift B"),
        ("as-is", "overloaded resources can keep up: Crane"),
        ("as-is", "Overloaded: peak 2 of 1"),
        ("from P6", "sooner than this plan, with more resources than there are"),
        ("interrupted", "Planning was interrupted"),
        ("no uncertainty", "Every scenario ends at the same time"),
        ("under way", "2 activities done and 1 under way"),
        ("under way", "dig Crew · done 1 Mar – 4 Mar 2027"),
    ],
)
def test_what_is_special_about_a_plan_is_said(kind, words, report):
    assert words in report(plan_of(kind))


def test_dates_skip_weekends_and_holidays(report):
    """Six days from Monday 1 March, with the Wednesday off, end on Tuesday 9 March."""
    plan = ccbm.evaluate(one(6, start=MONDAY, calendar=ccbm.Calendar.weekly(holidays=[date(2027, 3, 3)])))
    text = report(plan, deadline=date(2027, 3, 8))
    assert "confidence Tue 9 Mar 2027" in text and "A 1 Mar – 9 Mar 2027" in text
    assert "Deadline Under 0.1%" in text and "Days off: 3 Mar 2027" in text
    assert "Deadline Certain" in report(plan, deadline="2027-03-09")


def test_names_appear_as_typed(report):
    text = report(plan_of("names"))
    assert all(name in text for name in NAMES)


def test_the_report_of_2000_activities_is_under_5_mb(tmp_path):
    """The plan is marked deterministic only to spare the search for a comparison, which adds one sentence."""
    plan = replace(ccbm.solve(generate(2_000), method="rule", threads=1), deterministic=True)
    write_report(plan, file := tmp_path / "report.html")
    assert file.stat().st_size < 5_000_000
    assert len(re.findall(r'<tr class="(?:critical|other)"', file.read_text("utf-8"))) == 2_000


def test_the_first_screen_names_what_matters_most_in_whole_days(report):
    """At 95% the dig takes 9 days, and 4 as planned. The slow step of a quarter day stays out of sight."""
    dig = Activity("dig", [Mode(ccbm.Duration.empirical([4, 4, 4, 9]))], "Dig")
    project = Project([dig, Activity("sign", [Mode(1.25)], "Sign")], [("dig", "sign")])
    opening = report(ccbm.evaluate(project)).partition("Decisions")[0]
    assert "What matters most Dig If it takes its likely time, the date gains 5 working days." in opening
    assert "That is 11 working days" in opening


def test_the_waits_that_move_the_date_stand_before_the_folded_handoffs(report):
    """With a second crane, the two lifts of at most 6 days would run side by side."""
    text = report(plan_of("certain"))
    assert re.search(r"Lift B Crane to finish Lift A [34] working days All 1 handoff", text)


def test_a_warning_of_the_terminal_reaches_the_page(tmp_path, report):
    """The table's own dates end a month after its durations do."""
    (file := tmp_path / "t.csv").write_text(
        "id,duration,predecessors,start,finish\nA,2,,2027-03-01,2027-03-02\nB,2,A,2027-03-03,2027-03-04\n"
    )
    project = ccbm.read(file)
    project = replace(project, activities=[replace(a, modes=[Mode(20)]) for a in project.activities])
    warning = ccbm.check(project).finish_warning
    assert warning and worded(warning, "report") in report(ccbm.evaluate(project))
    assert "Mind this." in report(plan_of("radar"), warnings=["Mind this."])


def test_a_portfolio_opens_with_its_promises_and_groups_its_schedule(report):
    """The audit takes 3 days and is due in 2."""
    work = [
        Activity("A", [Mode(3)], "Count", project="Audit", due=2),
        Activity("B", [Mode(5)], project="Site"),
    ]
    opening, _, rest = report(ccbm.evaluate(Project(work))).partition("Decisions")
    assert "At risk: Count" in opening and "Audit Day 3" in opening and "Site Day 5" in opening
    assert "Audit 1 activity day 0 – 3 Count A · due day 2" in rest


def test_nobody_is_told_to_begin_a_project_before_its_start(report):
    """Bob is free on day 0, but the site needs Ann next, and she is on the audit until day 6."""
    work = [
        Activity("Count", [Mode(6, {"Ann": 1})], project="Audit"),
        Activity("Write", [Mode(1, {"Bob": 1})], project="Site"),
        Activity("Build", [Mode(9, {"Ann": 1})], project="Site"),
    ]
    plan = ccbm.train(Project(work, [("Write", "Build")], {"Ann": 1, "Bob": 1}))
    assert (plan.activity("Write").start, plan.target("Site").start) == (0, 5)
    assert "Count Ann day 0 Write Bob day 5 its project's start Build Ann day 6 Write" in report(plan)


@pytest.mark.parametrize(("rest", "is_shown"), [(20, True), (400, False)])
def test_a_loss_to_the_usual_way_is_shown_with_a_cure_unless_it_is_slight(rest, is_shown, report):
    """The slow mode loses two days."""
    work = [Activity("A", [Mode(1, name="quick"), Mode(3, name="slow")]), Activity("B", [Mode(rest)])]
    text = report(ccbm.evaluate(Project(work, [("A", "B")]), {"A": "slow"}))
    assert ("A better plan exists 2 working days sooner" in text) == ("a longer search" in text) == is_shown


def test_the_cheapest_plan_is_not_called_a_worse_one(report):
    """It ends six days later on purpose."""
    work = Activity("A", [Mode(2, name="rush", cost=900), Mode(8, name="usual", cost=100)])
    plan = ccbm.train(Project([work]), objective="cost", deadline=9)
    assert plan.delivery == 8 and "A better plan exists" not in report(plan)


def test_the_page_holds_no_persons_rate(report):
    """It is made to be sent. The cost is there, and what Ann and Bob are paid is not."""
    people = [ccbm.Resource("Ann", 1, rate=917), ccbm.Resource("Bob", 1, rate=683)]
    work = [Activity("A", [Mode(1, {"Ann": 1})]), Activity("B", [Mode(1, {"Bob": 1})])]
    text = report(ccbm.evaluate(Project(work, resources=people)))
    assert "Cost 1,600" in text and "917" not in text and "683" not in text
