"""What a client asks of a risk analysis, on a project that is small enough to work out by hand."""

import re
from html import unescape

import openpyxl
import pytest

import ccbm
from ccbm import Activity, CommonCause, Mitigation, Mode, Project, Risk
from ccbm.cli.app import run
from ccbm.model import Weather
from ccbm.report import summary
from ccbm.text.drivers import drivers_of
from ccbm.text.wording import Wording


@pytest.fixture(scope="module")
def plan():
    """The dig ends on day 10, or on day 14 if it floods. The survey all but removes the rock."""
    work = [
        Activity("dig", [Mode(10)], "Dig"),
        Activity("ready", [Mode(0)], "Ready"),
        Activity("build", [Mode(5)], "Build"),
    ]
    risks = [
        Risk("Flood", 0.3, 4, ["dig"], cost=1000),
        Risk("Rock", 0.25, 20, ["build"], mitigation=Mitigation("Survey", 50, 0.01, bought=True)),
    ]
    return ccbm.evaluate(Project(work, [("dig", "ready"), ("ready", "build")], risks=risks))


@pytest.fixture
def tables(plan, tmp_path):
    """The rows of each table in the report of the saved plan, as text."""
    plan.save(tmp_path / "plan.json")
    assert run(["report", str(tmp_path / "plan.json")]) == 0
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert "The same before mitigation" in page
    return {
        id: [" ".join(unescape(re.sub("<[^>]+>", " ", row)).split()) for row in body.split("</tr>")[1:-1]]
        for id, body in re.findall(r'(?s)<table id="([\w-]+)"(.*?)</table>', page)
    }


def test_a_milestone_has_its_dates_at_three_confidences_and_its_own_drivers(tables):
    assert tables["target-dates"][0].endswith("day 10 day 10 day 14 day 14")
    assert tables["drivers-1"] == ["Flood Risk, with a chance of 30% 4"]


def test_the_register_has_each_effect_in_days_and_money(tables):
    flood, rock = tables["register"]
    assert re.fullmatch(r"Flood On Dig 30% 4 days 1,000 4 days (29\d|30\d)", flood)
    assert re.search("25% mitigated: 1% 20 days nothing unmitigated: (19|20) days", rock)


def test_the_dates_before_and_after_mitigation(tables):
    """Unmitigated, both risks happen in 7.5% of the scenarios."""
    assert tables["before-after"] == [
        "Before mitigation day 15 day 35 day 39",
        "After, as planned day 15 day 19 day 19",
    ]


def test_the_joint_chance_of_a_date_and_a_cost(tables):
    """Day 15 needs neither risk, which is 0.7 x 0.99, and that also keeps the lowest cost."""
    chances = [float(share) for share in re.findall(r"([\d.]+)%", tables["joint"][0])[1:]]
    assert chances == pytest.approx([69.3] * 3, abs=0.5)


def test_an_unknown_target_is_refused(plan, tmp_path, capsys):
    plan.save(tmp_path / "plan.json")
    assert run(["report", str(tmp_path / "plan.json"), "--target", "redy"]) == 2
    assert '"ready"' in capsys.readouterr().err


def test_the_workbook_has_each_activitys_criticality_and_dates(plan, tmp_path):
    ccbm.export(plan, file := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(file)
    titles, _, _, build = book["Criticality"].values
    row = dict(zip(titles, build, strict=True))
    assert [row[key] for key in ("criticality", "start at 50%", "start at 80%", "finish at 95%")] == [
        1,
        10,
        14,
        19,
    ]
    assert list(book["Risk effects"].values)[1][:2] == ("Flood", 0.3)
    assert ccbm.read(file).risks == plan.project.risks


def test_the_first_lines_name_the_weather_and_what_a_common_cause_adds():
    work = [Activity(id, [Mode((5, 10, 30))]) for id in "ABCD"]
    project = Project(
        work,
        [("A", "B"), ("B", "C"), ("C", "D")],
        start="2027-03-01",
        common_causes=[CommonCause("New crew", 0.9, list("ABCD"))],
        weather=[Weather("Rain", 0.1, ["A"])],
    )
    plan = ccbm.evaluate(project)
    text = " ".join(summary(plan, details=True).split())
    assert plan.cause_delay > 10 and f"Common cause {round(plan.cause_delay)} working days" in text
    assert "1 common cause and the weather" in text and "Rain, 10% all year" in text


def test_work_that_may_not_happen_is_a_driver_once():
    """By its risk if it has one, and else as work that may not be needed."""
    work = [
        Activity("test", [Mode(2)]),
        Activity("redo", [Mode(10)], condition="Fails"),
        Activity("appeal", [Mode(4)], probability=0.5),
    ]
    plan = ccbm.evaluate(Project(work, [("test", "redo"), ("redo", "appeal")], risks=[Risk("Fails", 0.5)]))
    drivers = drivers_of(ccbm.analyse(plan, 10_000), Wording(plan.project))
    assert [(driver.name, round(driver.gain), driver.condition) for driver in drivers] == [
        ("Fails", 10, "If this risk does not happen"),
        ("appeal", 4, "If it is not needed"),
    ]
