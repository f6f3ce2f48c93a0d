"""What `ccbm plan` tells the planner of a schedule first, and the way back into P6."""

import json

import pytest

import ccbm
from ccbm.cli.app import run
from ccbm.engine import Engine, Goal, Run
from ccbm.experiment import generate
from ccbm.methods import timing
from tests.formats.schedules.files import march, ms, ms_task, p6, p6_crews, p6_link, p6_project, p6_task
from tests.support import codes

CERTAIN = "--spread 1 1 --threads 1"


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line beside site.xer: three lifts of 5 days for one crane, and two jobs of 4 for Ann."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "140")
    tasks = [
        p6_task(n, 5 if n < 4 else 4, task_name="Lift" if n < 4 else "Paint", wbs_id=n) for n in range(1, 6)
    ]
    demands = [(n, "Big crane" if n < 4 else "Ann", 1) for n in range(1, 6)] + [(1, "Money", 70)]
    wbs = [{"wbs_id": n, "proj_id": 1, "wbs_name": f"Floor {n}"} for n in range(1, 6)]
    crews = p6_crews({"Ann": 1, "Big crane": 1, "Money": 1}, demands)
    (tmp_path / "site.xer").write_bytes(p6(tasks, PROJWBS=wbs, **crews))

    def command(line, code=0):
        assert run(line.split()) == code
        found = capsys.readouterr()
        return found.err if code else found.out

    return command


def test_the_schedules_own_date_stands_below_the_plans(cli):
    """With the crews that it needs, what each limit costs, and the flags that change them."""
    out = " ".join(cli(f"plan site.xer {CERTAIN} --deadline 2027-03-10").split())
    assert out.startswith("You can promise delivery by Friday 2027-03-19")
    assert "As scheduled 2027-03-05, 10 working days sooner than this plan" in out
    assert "3 of Big crane (limit 1), 2 of Ann (limit 1)" in out
    assert "10 working days for Big crane, 3 working days for Ann" in out
    assert '--capacity "Big crane"=3' in out and "--limits none" in out
    assert (
        "under 0.1%, the chance of delivering by 2027-03-10 within the limits; as scheduled it is over" in out
    )


def test_the_json_and_the_files_say_the_same(cli, tmp_path):
    """`delivery` is the date within the limits."""
    found = json.loads(cli(f"plan site.xer {CERTAIN} --json -o plan.json -o report.html"))
    assert (found["delivery"], found["as_is"]["delivery"]) == (15, 5)
    assert (found["as_is"]["needs"], found["as_is"]["limit_costs"]) == (
        {"Big crane": 3, "Ann": 2},
        {"Big crane": 10, "Ann": 3},
    )
    assert "answer.limits-cost-time" in codes(ccbm.load_plan("plan.json").notes)
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "10 working days for Big crane" in report and "Lift (Floor 2)" in report
    assert "raises a limit" not in report


def test_without_limits_there_is_one_date(cli):
    """Activities of one name are told apart by their outline."""
    out = cli(f"plan site.xer {CERTAIN} --limits none --details")
    assert out.startswith("You can promise delivery by Friday 2027-03-05")
    assert "As scheduled" not in out and "Paint (Floor 4)" in out and "Handoffs" not in out


def test_a_later_plan_says_why(cli, tmp_path):
    """The rule gives the crane to the long lift first, which the planner knew better than to do."""
    stored = [(march(2), march(5, 17)), (march(1), march(1, 17)), (march(2), march(10, 17))]
    tasks = [
        p6_task(n, length, early_start_date=first, early_end_date=last)
        for n, length, (first, last) in zip((1, 2, 3), (4, 1, 7), stored, strict=True)
    ]
    crews = p6_crews({"Crane": 1}, [(1, "Crane", 1), (2, "Crane", 1)])
    (tmp_path / "own.xer").write_bytes(p6(tasks, [p6_link(2, 3)], **crews))
    out = " ".join(cli(f"plan own.xer {CERTAIN} --method rule").split())
    assert "4 working days sooner than this plan" in out and 'since the method "rule"' in out
    assert "As scheduled" not in cli(f"plan own.xer {CERTAIN}")


def test_a_small_buffer_is_explained(cli, tmp_path):
    """The last work waits for a fixed date."""
    tasks = [p6_task(1, 5), p6_task(2, 0.5, cstr_type="CS_MSOA", cstr_date=march(30))]
    (tmp_path / "two.xer").write_bytes(p6(tasks, [p6_link(1, 2)], PROJECT=[p6_project(1), p6_project(2)]))
    assert "a fixed date holds activity A2" in cli("plan two.xer --threads 1 --allowance none -o page.html")
    assert '"notice">The buffer is small because a fixed date' in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("begun", "header", "words"),
    [
        (15, {}, "the latest actual date, 2027-03-15"),
        (3, {"StatusDate": march(10)}, "the status date, 2027-03-10"),
        (3, {}, None),
    ],
)
def test_work_that_was_left_in_the_past_is_planned_from_the_status_date(cli, tmp_path, begun, header, words):
    """The first task should have ended on the 5th. If today is later than that, it cannot have."""
    tasks = [
        ms_task(1, 5, Start=march(1), Finish=march(5, 17)),
        ms_task(2, 1, ActualStart=march(begun), ActualFinish=march(begun, 17)),
    ]
    (tmp_path / "old.xml").write_bytes(ms(tasks, **header))
    out = " ".join(cli("plan old.xml --threads 1").split())
    assert f"unfinished work before {words}" in out if words else "unfinished" not in out
    assert (ccbm.evaluate("old.xml").activity("1").start_date >= march(10)) == bool(words)


@pytest.mark.parametrize("flags", ["", "--method as-is", "--allowance typical", "--policy priority"])
@pytest.mark.parametrize("is_running", [False, True])
def test_an_out_of_date_plan_gives_the_figures_of_tracking(cli, tmp_path, flags, is_running):
    """Two days of work are left in the past, which planning moves as tracking does."""
    begun = {"ActualStart": march(1), "ActualDuration": "PT24H0M0S", "RemainingDuration": "PT16H0M0S"}
    first = ms_task(1, 5, Start=march(1), Finish=march(5, 17), **(begun if is_running else {}))
    tasks = [first, ms_task(2, 20, 1)]
    (tmp_path / "old.xml").write_bytes(ms(tasks, StatusDate=march(5 if is_running else 2, 17)))
    cli(f"plan old.xml --threads 1 -o plan.json {flags}")
    status = ccbm.track("plan.json", "old.xml", record=False)
    assert status.delivery_date == status.plan.delivery_date and status.on_time_probability >= 0.95
    assert "schedules.work-moved" in codes(status.plan.assumptions)


def test_a_status_date_that_was_never_meant_moves_nothing(cli, tmp_path):
    tasks = [ms_task(1, 5, Start=march(1), Finish=march(5, 17))]
    (tmp_path / "old.xml").write_bytes(ms(tasks, StatusDate="2049-12-31T17:00:00"))
    plan = ccbm.evaluate("old.xml")
    assert plan.baseline_duration == 5 and "schedules.left-behind" in codes(plan.assumptions)


def test_limits_that_cost_no_time_get_no_advice(cli, tmp_path):
    """Two short lifts share a crane beside one long job."""
    tasks = [p6_task(1, 1), p6_task(2, 1), p6_task(3, 20)]
    crews = p6_crews({"Crane": 1}, [(1, "Crane", 1), (2, "Crane", 1)])
    (tmp_path / "idle.xer").write_bytes(p6(tasks, **crews))
    out = cli(f"plan idle.xer {CERTAIN} --details -o page.html")
    for text in (out, (tmp_path / "page.html").read_text()):
        assert "keeps the limits, and is no later" in text and "raises a limit" not in text


def test_no_room_to_search_is_said_in_the_first_lines(cli):
    assert "no room to search" in cli("plan site.xer --time-limit 0.000001")
    assert "no room" not in cli("plan site.xer --threads 1")


def test_a_short_time_limit_takes_fewer_scenarios(monkeypatch):
    """With 10 microseconds a scenario and two follow-ups, 30% of 10 s pay for 100,000 of the 400,000."""
    engine, limited = Engine(generate(10, seed=1)), Run(threads=1, time_limit=10)
    limited.follow_ups = 2
    monkeypatch.setattr("ccbm.engine.run.monotonic", lambda now=limited._deadline - 10: now)
    monkeypatch.setattr(timing, "repeat", lambda *_, **__: [0.04])
    assert timing.reserve_time(engine, Goal(0.95), "as-is", limited) == 100_000
    assert limited.seconds_left() < 7


def test_an_xer_is_refused_before_the_work_if_there_is_none_to_copy(cli):
    cli("example radar")
    assert "plan from an XER file" in cli("plan radar.xlsx -o plan.xer", 2)


def test_the_monthly_round(cli, tmp_path):
    """The plan goes to P6, comes back with progress, is tracked and replanned, and goes to P6 again."""
    cli("plan site.xer --threads 1 -o plan.json -o plan.xer")
    plan = ccbm.load_plan("plan.json")
    first = min(plan.activities[:3], key=lambda row: row.start).id
    lines = (tmp_path / "plan.xer").read_bytes().decode("cp1252").split("\r\n")
    for i, line in enumerate(lines):
        if "\ttask_code\t" in line:
            lines[i] += "\tact_start_date\tact_end_date"
        elif f"\t{first}\t" in line:
            lines[i] = line.replace("TK_NotStart", "TK_Complete") + "\t2027-03-01 08:00\t2027-03-09 17:00"
    update = "\r\n".join(lines).replace("00:00\t2027-03-01 00:00", "00:00\t2027-03-10 08:00")
    (tmp_path / "update.xer").write_bytes(update.encode("cp1252"))
    out = cli("track plan.json update.xer --replan -o next.json -o next.xer --threads 1")
    assert "CCBM" not in out and "dded" not in out
    following, again = ccbm.load_plan("next.json"), ccbm.read("next.xer")
    assert list(again.index) == list(plan.project.index) and not again.resources[2].is_limited
    assert ccbm.check(again).duration == following.baseline_duration == 17
