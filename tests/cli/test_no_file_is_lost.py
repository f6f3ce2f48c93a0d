"""An existing file is replaced only if it is ccbm's own, nobody has changed it, and no history needs it."""

import re
import shutil
from pathlib import Path

import pytest

import ccbm
from ccbm import Activity, Mode, Project, Resource
from ccbm.cli.app import run
from tests.support import FIXTURES, finding

PLAN = "plan tasks.csv --method rule --start 2027-03-01 --threads 1"
TRACK = "track plan.json week.csv --as-of 2027-03-12 --threads 1"


def code(command):
    return run(command.split())


@pytest.fixture(autouse=True)
def planned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tasks.csv").write_text(
        "id,optimistic,likely,pessimistic,predecessors,resources\nA,4,5,7,,Ann\nB,4,5,7,A,Ann\n"
    )
    Path("week.csv").write_text("id,actual start,actual finish\nA,2027-03-01,2027-03-10\n")
    assert code(f"{PLAN} -o plan.json") == 0


@pytest.mark.parametrize(
    "command",
    [
        f"{PLAN} -o mine.csv",
        f"{PLAN} -o mine.json",
        f"{PLAN} -o mine.xml",
        "report plan.json -o mine.html",
        "track plan.json -o mine.xlsx",
        "track plan.json -o mine.json",
        "crews tasks.csv -o mine.csv",
        "estimates tasks.csv -o mine.csv",
        "example radar -o mine.toml",
    ],
)
def test_a_users_file_needs_force_and_an_own_output_does_not(command, capsys):
    (file := Path(command.split()[-1])).write_text("my own work")
    assert (code(command), file.read_text()) == (2, "my own work")
    assert "--force" in capsys.readouterr().err
    assert (code(f"{command} --force"), code(command)) == (0, 0)


def test_a_blank_form_is_replaced_and_a_filled_one_is_not():
    assert (code("track plan.json -o form.csv"), code(f"{TRACK} -o form.csv")) == (0, 0)
    Path("form.csv").write_text(filled := Path("form.csv").read_text().replace(",,,,", ",2027-03-11,,,"))
    assert (code("track plan.json -o form.csv"), Path("form.csv").read_text()) == (2, filled)


def test_the_source_of_a_plan_is_kept_even_if_ccbm_wrote_it():
    ccbm.write_project(ccbm.read("tasks.csv"), "copy.csv")
    assert code("plan copy.csv --method rule -o copy.json") == 0
    assert [code(f"{command} copy.json -o copy.csv") for command in ("track", "report")] == [2, 2]


def test_a_link_does_not_lead_round_the_rule():
    Path("link.csv").symlink_to("week.csv")
    assert code(f"{PLAN} -o link.csv") == 2


def test_a_tracked_plan_gives_way_only_to_itself_or_its_replan():
    assert code(TRACK) == 0
    for command in (f"{PLAN} --beta 0.8 -o plan.json", f"{PLAN} -o plan.history.json"):
        assert code(command) == 2
    assert code(f"{PLAN} -o plan.json") == 0
    for name in ("new.json", "new.json", "plan.json", "plan.json"):
        assert code(f"{TRACK} --replan -o {name}") == 0
    assert len(ccbm.load_history("plan.json").updates) == 1
    assert (code(f"{PLAN} -o plan.json"), code(f"{PLAN} -o plan.json --force")) == (2, 0)


def test_a_plan_of_an_earlier_version_is_replaced_and_an_edited_plan_is_not():
    shutil.copy(FIXTURES / "version-2" / "people.json", "old.json")
    Path("plan.json").write_text(Path("plan.json").read_text().replace('"A"', '"Design"'))
    assert (code(f"{PLAN} -o old.json"), code(f"{PLAN} -o plan.json")) == (0, 2)


def test_python_has_the_same_rule():
    plan = ccbm.load_plan("plan.json")
    writers = {
        "a.json": plan.save,
        "b.csv": ccbm.track(plan).write_table,
        "c.toml": lambda path, **force: ccbm.write_project(plan.project, path, **force),
        "d.xlsx": lambda path, **force: ccbm.export(plan, path, **force),
    }
    for name, write in writers.items():
        Path(name).write_text("my own work")
        with pytest.raises(ccbm.InputError, match="force="):
            write(name)
        write(name, force=True)
        write(name)


@pytest.mark.parametrize("name", ["sent.csv", "sent.xlsx", "sent.html"])
def test_what_is_made_to_be_sent_holds_no_rate(name):
    work = [
        Activity("A", [Mode((2, 3, 5), {"Ann": 1})]),
        Activity("B", [Mode(2, {"Bob": 1}, daily_cost=613)]),
    ]
    people = [Resource("Ann", 1, rate=847), Resource("Bob", 1)]
    ccbm.export(ccbm.evaluate(Project(work, [], people), threads=1), name)
    if name.endswith(".html"):
        text = re.sub(r"(?s)<(script|style).*?</\1>|<.*?>", " ", Path(name).read_text("utf-8"))
        assert not re.search(r"(?<![\d,.])(847|613)\b", text)
        return
    again = ccbm.read(name)
    assert {again.resources[0].rate, again.activity("B").modes[0].daily_cost} == {None}
    assert finding(again.notes, "tables.rates-left-out").severity == "warning"
