"""What only a real process shows: signals, pipes, consoles and imports."""

import json
import os
import select
import signal
import subprocess
import sys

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


@posix_only
@pytest.mark.parametrize(
    ("flags", "phase"),
    [("--no-polish --episodes 10000000", b"Learning"), ("--method search --time-limit 600", b"Searching")],
)
def test_ctrl_c_prints_and_writes_the_best_plan_so_far(tmp_path, flags, phase):
    """The progress bar, which appears on a terminal, tells that the work has begun."""
    ccbm.write_project(generate(60), tmp_path / "project.json")
    terminal, device = os.openpty()
    process = subprocess.Popen(
        [*CCBM, "plan", "project.json", *flags.split(), "-o", "plan.json"],
        cwd=tmp_path,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "100"},
        stdout=subprocess.PIPE,
        stderr=device,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    )
    try:
        seen = b""
        while phase not in seen:
            assert process.poll() is None, f"it ended without a progress bar: {seen!r}"
            if select.select([terminal], [], [], 0.1)[0]:
                seen += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        out = process.communicate(timeout=60)[0]
    finally:
        process.kill()
        os.close(terminal)
        os.close(device)
    plan = ccbm.load_plan(tmp_path / "plan.json")
    assert (process.returncode, plan.status) == (130, "interrupted")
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
