"""`ccbm track`."""

import json

import pytest

import ccbm
from ccbm import load_history
from ccbm.cli.app import run
from tests.support import radar


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A poor plan of the radar, and its first activity finished late."""
    monkeypatch.chdir(tmp_path)
    ccbm.evaluate(radar()).save("plan.json")
    (tmp_path / "week.csv").write_text("id,actual_start,actual_finish\n1,0,9\n")
    return tmp_path


def track(*arguments):
    return run(["track", "plan.json", *arguments])


def test_json_is_the_status_and_the_update_is_recorded(capsys):
    """The command gives what the function gives."""
    assert track("week.csv", "--as-of", "9", "--json") == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed == ccbm.track(ccbm.load_plan("plan.json"), [("1", 0, 9)], 9).to_dict()
    assert load_history("plan.json").updates[0].delivery == printed["delivery"]


def test_the_table_comes_prefilled_and_records_nothing(folder):
    """First blank, and after an update with its actual times."""
    assert track("-o", "blank.csv") == 0
    assert load_history("plan.json") is None
    assert track("blank.csv", "--as-of", "0", "--no-record") == 0
    assert load_history("plan.json") is None
    track("week.csv", "--as-of", "9")
    assert track("-o", "next.csv") == 0
    assert (
        (folder / "next.csv")
        .read_text()
        .splitlines()[1]
        .startswith("1,Systems engineering,Engineers,0,7,0,9,")
    )


def test_outputs_by_suffix(folder):
    """The report holds the tracking section."""
    assert track("week.csv", "--as-of", "9", "-o", "r.html", "-o", "fever.png", "-o", "status.json") == 0
    assert 'id="tracking"' in (folder / "r.html").read_text(encoding="utf-8")
    assert (folder / "fever.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads((folder / "status.json").read_text())["as_of"] == 9


def test_a_replan_can_replace_the_plan(capsys):
    """The history goes on, and doing it again adds nothing."""
    promise = ccbm.load_plan("plan.json").delivery
    for words in ("Replanning wins", "the plan stays"):
        assert track("week.csv", "--as-of", "9", "--replan", "-o", "plan.json") == 0
        assert words in capsys.readouterr().out
        history = load_history("plan.json")
        assert (history.promise.delivery, [u.revision for u in history.recorded]) == (promise, [0, 1])


@pytest.mark.parametrize(
    "arguments",
    [
        ["week.csv"],
        ["week.csv", "--as-of", "5"],
        ["weak.csv", "--as-of", "9"],
        ["week.csv", "--as-of", "9", "-o", "plan.json"],
        ["week.csv", "--as-of", "9", "-o", "week.csv"],
        ["week.csv", "--as-of", "9", "-o", "plan.history.json"],
        ["week.csv", "--as-of", "9", "-o", "status.doc"],
        ["week.csv", "--as-of", "9", "-o", "nowhere/status.json"],
    ],
)
def test_errors_exit_with_2_and_touch_nothing(folder, capsys, arguments):
    """Nothing is printed on stdout, and no file appears or changes."""
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert track(*arguments) == 2
    assert capsys.readouterr().out == ""
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
