"""`ccbm plan`, `check` and `example`, run in this process."""

import json
import shutil
from dataclasses import replace
from datetime import datetime

import pytest

import ccbm
from ccbm.cli.app import COMMANDS, run
from ccbm.model import Source
from tests.formats.benchmark_files import PSPLIB
from tests.support import EXAMPLES, radar


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a line in a folder that holds radar.toml, and gives the exit code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "140")
    shutil.copy(EXAMPLES / "radar.toml", tmp_path)
    return lambda line: (run(line.split()), *capsys.readouterr())


@pytest.mark.parametrize(("beta", "days"), [(0.9, 17), (0.95, 18), (1, 19)])
def test_the_answer_comes_first(cli, beta, days):
    """The dates are the paper's."""
    code, out, err = cli(f"plan radar.toml --beta {beta}")
    assert (code, err) == (0, "")
    assert out.startswith(f"You can promise delivery within {days} working days")


def test_json_stands_alone_on_stdout_and_is_the_plan_file(cli, tmp_path):
    """It equals what Python gives for the same settings."""
    code, out, err = cli(
        "plan radar.toml --json -o plan.JSON --no-polish --update RL2 --episodes 50 --seed 3"
    )
    plan = ccbm.train("radar.toml", polish=False, learning=ccbm.Learning("rl2", episodes=50), seed=3)
    assert (code, err) == (0, "Wrote plan.JSON\n")
    assert json.loads(out) == json.loads((tmp_path / "plan.JSON").read_text()) == plan.to_dict()


def test_dates_and_a_deadline(cli, tmp_path):
    """Day 18 from Monday 1 March with two days off is Friday the 26th, and the 25th is then day 17."""
    (tmp_path / "off.csv").write_text("Date,Name\n2027-03-05,Founders' day\n")
    line = "plan radar.toml --start 2027-03-01 --holidays off.csv --holiday 2027-03-08 --deadline"
    out = cli(f"{line} 2027-03-25")[1]
    assert "by Friday 2027-03-26" in out.splitlines()[0]
    by_date, by_day = (json.loads(cli(f"{line} {due} --json")[1]) for due in ("2027-03-25", 17))
    assert 0.5 < by_date["deadline_probability"] == by_day["deadline_probability"] < 0.95
    assert f"{by_date['deadline_probability']:.1%}, the chance of delivering by 2027-03-25" in out


def test_every_kind_of_output_is_written(cli, tmp_path):
    """Each file begins as its format must."""
    heads = {
        "html": b"<!",
        "png": b"\x89PNG",
        "svg": b"<",
        "pdf": b"%PDF",
        "xlsx": b"PK",
        "xml": b"<?xml",
        "csv": b"",
    }
    assert (
        cli("plan radar.toml --start 2027-03-01 " + " ".join(f"-o plan.{suffix}" for suffix in heads))[0] == 0
    )
    for suffix, head in heads.items():
        content = (tmp_path / f"plan.{suffix}").read_bytes()
        assert content.startswith(head) and len(content) > 200


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("plan rader.toml", 'did you mean "radar.toml"'),
        ("plan radar.toml --beta 95", "write 95% as 0.95"),
        ("plan radar.toml --beta nan", "beta is nan"),
        ("plan radar.toml --method serch", 'did you mean "search"'),
        ("plan radar.toml --policy random", 'the policy "random"'),
        ("plan radar.toml --method rule --no-polish", "--no-polish is for the method mcc, not rule"),
        ("plan radar.toml --method search --epsilon 0", "--epsilon is for the method mcc"),
        ("plan radar.toml --solver cbc", "--solver is for the method milp"),
        ("plan radar.toml --effort 2 --time-limit 1", "--effort has no effect with --time-limit"),
        ("plan radar.toml --capacity Engineers", "--capacity Crane=2"),
        ("plan radar.toml --capacity Engineers=many", '"many" is not a number'),
        ("plan radar.toml --capacity Engineers=1", 'has no mode that fits: they need 4 of "Engineers"'),
        ("plan radar.toml --spread 1.5 0.8", "the spread"),
        ("plan radar.toml --threads 0", "threads is 0"),
        ("plan radar.toml --deadline 2027-04-01", "start date"),
        ("plan radar.toml --deadline soon", "--deadline takes a date or a day number"),
        ("plan radar.toml -o plan.htm", 'did you mean ".html"'),
        ("plan radar.toml -o nowhere/plan.json", 'the folder "nowhere" does not exist'),
        ("plan radar.toml --bogus", "No such option"),
        ("plan", "Missing argument"),
        ("check missing.csv", "no such file"),
        ("example rader", 'did you mean "radar"'),
    ],
)
def test_bad_input_exits_with_2_and_a_message(cli, line, words):
    """Nothing goes to stdout."""
    code, out, err = cli(line)
    assert (code, out) == (2, "")
    assert words in err


def test_an_infeasible_budget_exits_with_3(cli, tmp_path):
    """The cheapest modes need 2 + 4 + 5."""
    (tmp_path / "small.mm").write_text(PSPLIB)
    code, _, err = cli("plan small.mm --capacity N1=10")
    assert code == 3
    assert "infeasible" in err and "need 11" in err
    assert cli("plan small.mm --capacity N1=10 --no-budgets")[0] == 0


def test_the_input_is_never_overwritten(cli, tmp_path):
    """Not under another name either."""
    (tmp_path / "tasks.csv").write_text(text := "id,duration\nA,3\n")
    (tmp_path / "alias.csv").symlink_to("tasks.csv")
    for name in ("tasks.csv", "alias.csv"):
        code, _, err = cli(f"plan tasks.csv -o {name}")
        assert (code, "is an input" in err) == (2, True)
    assert (tmp_path / "tasks.csv").read_text() == text


def test_a_schedule_file_gets_its_own_date_beside_the_plans(cli):
    """Radar's first modes overload both resources, and the file states a finish that is not true."""
    source = Source("radar.xer", "xer", finish=datetime(2027, 6, 1, 17))
    ccbm.write_project(replace(radar(start="2027-03-01"), source=source), "schedule.toml")
    as_is = ccbm.solve("schedule.toml", method="as-is")
    out = cli("plan schedule.toml")[1]
    assert f"As scheduled  {as_is.delivery_date}" in out and "more resources than there are" in out
    assert "2027-06-01" in out.partition("Needs attention")[2]
    assert json.loads(cli("plan schedule.toml --json")[1])["as_is"]["delivery"] == as_is.delivery


def test_check_gives_the_promised_keys(cli):
    """The first modes take 7 + 7 + 4 days."""
    found = json.loads(cli("check radar.toml --start 2027-03-01 --json")[1])
    assert [found[key] for key in ("activities", "links", "duration", "finish_date")] == [
        5,
        6,
        18,
        "2027-03-24",
    ]
    assert isinstance(found["warnings"], list)
    assert "5 activities" in cli("check radar.toml")[1]


@pytest.mark.parametrize("name", ["radar", "clinic"])
@pytest.mark.parametrize("suffix", ["xlsx", "toml", "json"])
def test_an_example_reads_back_as_it_is_packaged(cli, name, suffix):
    """A workbook is the default."""
    assert cli(f"example {name}" + f" -o copy.{suffix}" * (suffix != "xlsx"))[0] == 0
    written = ccbm.read(f"{name}.xlsx" if suffix == "xlsx" else f"copy.{suffix}")
    assert written.activities == ccbm.read(EXAMPLES / f"{name}.toml").activities


def test_an_example_replaces_a_file_only_by_force(cli, tmp_path):
    """The file may hold the user's own work by now."""
    (tmp_path / "mine.toml").write_text("mine")
    assert cli("example radar -o mine.toml")[0] == 2
    assert (tmp_path / "mine.toml").read_text() == "mine"
    assert cli("example radar -o mine.toml --force")[0] == 0
    assert ccbm.read("mine.toml") == radar()


def test_help_lists_examples_and_commands(cli):
    """Every command can also explain itself."""
    assert [line.split()[0] for line in cli("example")[1].splitlines()] == ["radar", "team", "clinic"]
    for name in COMMANDS:
        assert name in cli("--help")[1]
        assert cli(f"{name} -h")[0] == 0
