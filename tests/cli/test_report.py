"""`ccbm report`."""

import pytest

import ccbm
from ccbm.cli.app import run
from tests.report.plans import plan_of


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan_of("certain").save("plan.json")
    return tmp_path


def test_a_saved_plan_gives_the_same_report_as_the_plan_itself(folder):
    """Without -o it is written beside the plan."""
    assert run(["report", "plan.json", "--deadline", "7"]) == 0
    ccbm.export(plan_of("certain"), "direct.html", deadline=7)
    assert (folder / "plan.html").read_bytes() == (folder / "direct.html").read_bytes()


def test_one_call_writes_a_chosen_figure_and_a_table(folder):
    assert run(["report", "plan.json", "-o", "f.SVG", "-o", "t.csv", "--figure", "resources"]) == 0
    assert "peak 1 of 1" in (folder / "f.SVG").read_text("utf-8")
    assert "Lift B" in (folder / "t.csv").read_text("utf-8-sig")


def test_tracking_updates_beside_the_plan_are_in_the_report(folder):
    assert run(["report", "plan.json", "-o", "before.html"]) == 0
    ccbm.track("plan.json", [("A", 0, 3)], as_of=3)
    assert run(["report", "plan.json", "-o", "after.html"]) == 0
    assert 'id="tracking"' not in (folder / "before.html").read_text("utf-8")
    after = (folder / "after.html").read_text("utf-8")
    assert 'id="tracking"' in after
    assert 'id="delivery">Day 9<' in after  # A ended on day 3, and B takes at most 6


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["plan.json", "-o", "r.docx"], "use one of"),
        (["plan.json", "-o", "plan.json"], "would be lost"),
        (["plan.json", "-o", "none/r.html"], "does not exist"),
        (["plan.json", "-o", "r.png", "--figure", "gant"], 'did you mean "gantt"'),
        (["plan.json", "--figure", "gantt"], "needs a picture"),
        (["plan.json", "--deadline", "2027-03-01"], "start date"),
        (["plan.json", "--deadline", "soon"], "--deadline takes a date"),
        (["plna.json"], "no such file"),
    ],
)
def test_bad_input_gets_its_cure_and_writes_nothing(arguments, words, folder, capsys):
    assert run(["report", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert sorted(file.name for file in folder.iterdir()) == [".ccbm-outputs", "plan.json"]
