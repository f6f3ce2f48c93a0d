"""A plan as text and in a notebook."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest
from rich.cells import cell_len

import ccbm
from ccbm import Activity, Mode, Project
from ccbm.analysis.cautions import cautions
from ccbm.experiment.generator import generate
from ccbm.report import summary
from ccbm.text.screen import Screen
from ccbm.text.words import chance, whole
from tests.support import EXAMPLES, codes, radar

NAMES = [
    "[bold red]x[/]",
    "<script>alert(1)</script> & $x_{",
    "\x1b[2Jwipe\r\n\x9b1m\u202e",
    "基础工程和地下室的混凝土浇筑" * 9,
]


def plan_report(plan, screen):
    return summary(plan, details=True, screen=screen)


@pytest.fixture(scope="module")
def named():
    activities = [Activity(f"A{i}", [Mode((1, 2, 5), {"起重机": 1})], name) for i, name in enumerate(NAMES)]
    project = Project(
        activities, resources={"起重机": 1}, name=NAMES[2], notes=NAMES, start=radar(start="2027-03-01").start
    )
    return ccbm.evaluate(project)


def test_the_chart_draws_each_day_alike():
    """B and its feeding buffer together are as long as A, and the project buffer runs on to the delivery."""
    work = [Activity("A", [Mode((6, 6, 12))]), Activity("B", [Mode(2)]), Activity("C", [Mode(0)])]
    plan = ccbm.evaluate(Project(work, [("A", "C"), ("B", "C")]), beta=1)
    lines = plan_report(plan, Screen(44, "ascii")).splitlines()
    first = lines.index("B       ======............")
    assert lines[first + 1 : first + 4] == [
        "A       ##################",
        "C                         *",
        "Buffer                    ++++++++++++++++++",
    ]
    assert lines[first + 4].split() == ["days", "|0", "|5", "|10"]


@pytest.mark.parametrize("width", [30, 47, 80, 140])
def test_no_line_is_wider_than_the_screen(named, width):
    """Chinese characters take two cells each."""
    for plan in (named, ccbm.evaluate(radar(), policy="priority")):
        assert max(map(cell_len, plan_report(plan, Screen(width)).splitlines())) <= width


def test_names_stay_text(named):
    """Markup is shown as typed, and control characters never reach the terminal."""
    for text in (str(named), plan_report(named, Screen(140))):
        assert NAMES[0] in text and NAMES[1] in text
        assert not set(text) & set("\x1b\r\x9b\u202e")
    page = ElementTree.fromstring(named._repr_html_())
    assert f"A1 {NAMES[1]}" in [cell.text for cell in page.iter("td")]
    assert page.find(".//script") is None


def test_only_the_waits_that_no_link_implies_are_listed():
    """The crane goes from A to C, which follows A anyway, and then to D, which has no link."""
    work = [Activity(id, [Mode(1, {"Crane": int(id != "B")})]) for id in "ABCD"]
    project = Project(work, [("A", "B"), ("B", "C")], {"Crane": 1})
    plan = ccbm.evaluate(replace(project, activities=[*work[:3], replace(work[3], earliest_start=3)]))
    assert [h.giver + h.receiver for h in plan.handoffs] == ["AC", "CD"]
    handoffs = plan_report(plan, Screen()).partition("Handoffs\n")[2].partition("\n\n")[0]
    assert [line.split() for line in handoffs.splitlines()[1:]] == [["D", "Crane", "C"]]


def test_a_negative_buffer_is_said():
    """Radar's modes are skewed enough for a low confidence to fall short of the baseline."""
    plan = ccbm.evaluate(radar(), beta=0.01)
    assert plan.project_buffer < 0
    assert f"{plan.project_buffer} working days, so the date counts on beating" in str(plan)


def test_a_large_plan_fits_a_few_screens():
    """It says what it leaves out, and where to get it."""
    text = plan_report(ccbm.solve(generate(2000), method="rule"), Screen(100))
    assert len(text.splitlines()) < 160
    assert "of 2,000 activities" in text and "--output plan.xlsx" in text


def test_a_project_of_milestones_alone_can_be_shown():
    """Its length is 0."""
    assert "within 0 working days" in plan_report(
        ccbm.evaluate(Project([Activity("A", [Mode(0)])])), Screen()
    )


def test_rounding_never_makes_a_chance_look_certain():
    """99.96% is not 100.0%."""
    assert [*map(chance, (0.9887, 0.9996, 0.0001))] == ["98.9%", "over 99.9%", "under 0.1%"]


@pytest.mark.parametrize("name", ["radar", "team", "clinic"])
def test_the_first_screen_is_one_screen(name):
    """It has the one date, then the 50% and 80% dates, the baseline and the buffer, and then what is next."""
    plan = ccbm.solve(ccbm.read(EXAMPLES / f"{name}.toml", start="2027-03-01"), method="rule", threads=1)
    lines = summary(plan, screen=Screen(100)).splitlines()
    assert len(lines) <= 30 and any(line.startswith("What comes next") for line in lines)
    dates = (
        plan.delivery_date,
        plan.simulation.date(0.5),
        plan.simulation.date(0.8),
        plan.baseline_end.date(),
    )
    assert all(str(date) in line for date, line in zip(dates, filter(None, lines), strict=False))
    assert lines[5].startswith("Buffer") and "to allow for the estimated ranges" in lines[5]


def test_people_get_whole_days_and_a_promise_is_never_rounded_down():
    plan = ccbm.evaluate(Project([Activity("A", [Mode(10.25)])]))
    assert "within 11 working days" in str(plan)
    assert [whole(1.62, "day"), whole(0.2, "day")] == ["2 working days", "less than a working day"]


def test_the_chart_keeps_the_phases():
    work = [
        Activity(id, [Mode(2)], outline=[phase])
        for id, phase in zip("ABC", ["Build", "Test", "Build"], strict=True)
    ]
    chart = plan_report(ccbm.evaluate(Project(work, [("A", "B"), ("B", "C")])), Screen(40, "ascii"))
    labels = [line[:5].rstrip() for line in chart.splitlines() if line.endswith(("--", "##"))]
    assert labels == ["Build", "  A", "  C", "Test", "  B"]


def test_python_is_told_keywords_and_the_terminal_flags():
    plan = ccbm.evaluate(radar())
    assert "--details" in summary(plan, screen=Screen()) and "--" not in summary(plan)


def test_of_many_lost_due_dates_a_few_are_explained_and_the_rest_named():
    plan = ccbm.evaluate(Project([Activity(f"A{n}", [Mode((4, 5, 9))], due=2) for n in range(40)]))
    assert codes(cautions(plan)) == ["answer.due-at-risk"] * 3 + ["answer.more-at-risk"]
    assert len(summary(plan, screen=Screen()).splitlines()) <= 40
