"""What only a real process shows: signals, pipes, consoles and imports."""

import json
import os
import select
import signal
import subprocess
import sys
from time import monotonic

import pytest

import ccbm
from ccbm.experiment.generator import generate
from tests.support import EXAMPLES

CCBM = [sys.executable, "-m", "ccbm"]
RADAR = str(EXAMPLES / "radar.toml")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def test_the_version():
    """It is the package's."""
    assert subprocess.check_output([*CCBM, "--version"], text=True) == f"ccbm {ccbm.__version__}\n"


def interrupted(command, folder, shown):
    """The exit code and the output of a command that gets Ctrl-C once its terminal has shown a text."""
    terminal, device = os.openpty()
    process = subprocess.Popen(
        command,
        cwd=folder,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "100"},
        stdout=subprocess.PIPE,
        stderr=device,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    )
    seen, is_sent, patience = b"", False, monotonic() + 30
    try:
        while (is_ready := select.select([terminal], [], [], 0.1)[0]) or process.poll() is None:
            seen += os.read(terminal, 4096) if is_ready else b""
            assert monotonic() < patience, seen
            if shown in seen and not is_sent:
                process.send_signal(signal.SIGINT)
                is_sent = True
        out = process.communicate(timeout=60)[0]
    finally:
        process.kill()
        os.close(terminal)
        os.close(device)
    assert is_sent and b"Traceback" not in seen, seen
    assert seen.rfind(b"\x1b[?25h") > seen.rfind(b"\x1b[?25l"), "the cursor stays hidden"
    return process.returncode, out


@posix_only
def test_work_that_reports_nothing_shows_progress_and_stops(tmp_path):
    """The file is a pipe that nobody writes to, so reading it never ends."""
    os.mkfifo(tmp_path / "tasks.csv")
    assert interrupted([*CCBM, "check", "tasks.csv", "-o", "check.xlsx"], tmp_path, b"Working") == (130, "")
    assert os.listdir(tmp_path) == ["tasks.csv"]


@posix_only
def test_ctrl_c_while_a_file_is_written_leaves_no_part_of_it(tmp_path):
    """The disk takes for ever to confirm the content."""
    script = "import os, time, ccbm.cli; os.fsync = lambda _: time.sleep(600); exit(ccbm.cli.main())"
    command = [sys.executable, "-c", script, "plan", RADAR, "-o", "plan.json"]
    assert interrupted(command, tmp_path, b"Writing plan.json")[0] == 130
    assert os.listdir(tmp_path) == []


def test_nothing_slow_is_imported_before_ctrl_c_is_caught():
    """An interrupt before `main` would print a traceback."""
    script = "import sys, ccbm.cli; print(*sorted(name for name in sys.modules if name.startswith('ccbm')))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["ccbm", "ccbm.cli"]


@posix_only
@pytest.mark.parametrize(
    ("flags", "phase"),
    [("--no-polish --episodes 10000000", b"Learning"), ("--method search --time-limit 600", b"Searching")],
)
def test_ctrl_c_prints_and_writes_the_best_plan_so_far(tmp_path, flags, phase):
    """The progress bar, which appears on a terminal, tells that the work has begun."""
    ccbm.write_project(generate(60), tmp_path / "project.json")
    code, out = interrupted(
        [*CCBM, "plan", "project.json", *flags.split(), "-o", "plan.json"], tmp_path, phase
    )
    plan = ccbm.load_plan(tmp_path / "plan.json")
    assert (code, plan.status) == (130, "interrupted")
    assert out.startswith(f"You can promise delivery within {plan.delivery} working days")
    assert "interrupted" in out


def test_a_long_run_draws_nothing_into_a_pipe(tmp_path):
    """Logs stay clean."""
    ccbm.write_project(generate(60), tmp_path / "project.json")
    done = subprocess.run(
        [*CCBM, "plan", tmp_path / "project.json", "--time-limit", "1"], capture_output=True
    )
    assert (done.returncode, done.stderr, b"\x1b" in done.stdout) == (0, b"", False)


@posix_only
def test_a_closed_pipe_is_quiet_and_costs_no_file(tmp_path):
    """As in `ccbm plan ... | head -1`."""
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*CCBM, "plan", RADAR, "-o", "plan.json"], cwd=tmp_path, stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"Wrote plan.json\n")
    assert ccbm.load_plan(tmp_path / "plan.json").delivery == 18


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_console_without_the_letters_still_gets_its_answer(tmp_path, encoding):
    """Text falls back to question marks, and JSON loses nothing."""
    (tmp_path / "p.toml").write_text('activities = [{id = "A", name = "工程", duration = 3}]', "utf-8")

    def output(*arguments):
        env = {**os.environ, "PYTHONIOENCODING": encoding}
        return subprocess.check_output([*CCBM, *arguments], cwd=tmp_path, env=env).decode("ascii")

    text = output("plan", "p.toml", "--details")
    assert "A ??  " in text and "###" in text
    assert json.loads(output("plan", "p.toml", "--json"))["project"]["activities"][0]["name"] == "工程"


def test_planning_radar_imports_no_heavy_library():
    """That is what keeps the start quick."""
    script = f"import sys; from ccbm.cli.app import run; run(['plan', {RADAR!r}]); print(*sys.modules)"
    loaded = set(
        subprocess.check_output([sys.executable, "-c", script], encoding="utf-8").splitlines()[-1].split()
    )
    heavy = {
        "matplotlib",
        "jinja2",
        "openpyxl",
        "python_calamine",
        "scipy",
        "mip",
        "dask",
    }
    assert "ccbm.methods.mcc" in loaded
    assert not loaded & heavy
