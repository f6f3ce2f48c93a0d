"""Experiments on real worker processes: plain, failing, killed and resumed, and on a cluster."""

import csv
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from importlib import import_module

import pytest

import ccbm
from ccbm import InputError, experiment
from ccbm.cli.app import run as command
from ccbm.experiment import generate
from tests.support import ROOT

distributed = pytest.importorskip("distributed")

METHODS = ["CRL1", "DRL2", "DPR"]
SEEDS = range(3)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    for seed in range(4):
        ccbm.write_project(generate(8, seed=seed), folder / f"p{seed}.toml")
    return folder


@pytest.fixture(scope="module")
def plain(folder):
    return experiment.run(folder, METHODS, SEEDS, workers=1)


def untimed(results):
    return [replace(row, seconds=None) for row in results.rows]


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    raise TimeoutError


def test_rows_are_what_the_methods_give(folder, plain):
    """There is one row for each run, with the figures of calling the method directly."""
    assert len({row.key for row in plain.rows}) == len(plain.rows) == 4 * 3 * 3
    row = next(row for row in plain.rows if row.key[1:] == ("p2.toml", "CRL1", 1))
    plan = ccbm.train(folder / "p2.toml", polish=False, seed=1)
    assert (row.delivery, row.in_sample_delivery) == (plan.delivery, plan.in_sample_delivery)
    assert row.curve[-1][1] == min(figure for _, figure in plan.history[0].curve)
    assert all(row.in_sample_delivery > row.baseline_duration for row in plain.rows)


def test_every_built_in_method_runs():
    """The solvers' own processes start from inside a worker, and proofs agree on the shortest baseline."""
    pytest.importorskip("mip")
    project = generate(4, modes=2, tightness=0.8)
    rows = {row.method: row for row in experiment.run(project, experiment.METHODS, workers=1).rows}
    assert [row.error for row in rows.values()] == [""] * len(experiment.METHODS)
    assert {rows[name].status for name in ("CS", "DS", "exact")} == {"optimal"}
    assert rows["DS"].baseline_duration == min(row.baseline_duration for row in rows.values())


def test_failures_are_recorded_and_the_rest_goes_on(tmp_path):
    """A damaged file, an exception, a wrong result and a dying worker each cost only their own rows."""

    def longest_modes(project, beta, seed):
        print("this must not disturb the worker")
        return ccbm.evaluate(project, {a.id: a.modes[-1].name for a in project.activities}, beta=beta)

    methods = {
        "raises": lambda project, beta, seed: 1 / 0,
        "dies": lambda project, beta, seed: os._exit(7),
        "no plan": lambda project, beta, seed: 18,
        "=own": longest_modes,
    }
    (damaged := tmp_path / "damaged.toml").write_text("[[activities")
    output = tmp_path / "results.csv"
    results = experiment.run([damaged, generate(5)], methods, [4], output=output, workers=1)
    assert [row.status for row in results.rows] == ["failed"] * 7 + ["feasible"]
    for row, words in zip(
        results.rows[3:], ["damaged.toml", "ZeroDivisionError", "code 7", "int"], strict=False
    ):
        assert words in row.error
    slow = ccbm.evaluate(generate(5), dict.fromkeys("12345", "3"), seed=4)
    assert results.rows[-1].interpolated_delivery == pytest.approx(slow.interpolated_delivery, abs=1e-4)
    assert experiment.load(output) == results
    assert list(csv.DictReader(output.read_text().splitlines()))[-1]["method"] == "'=own"


def test_a_killed_experiment_resumes_to_the_same_rows(folder, plain, tmp_path):
    """The command is killed midway and its last line torn. Its workers end, and finished runs are kept."""
    psutil = pytest.importorskip("psutil")
    output = tmp_path / "results.csv"
    arguments = ["experiment", str(folder), "--methods", ",".join(METHODS), "--seeds", "3", "-o", str(output)]
    with subprocess.Popen([sys.executable, "-m", "ccbm", *arguments], stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: output.exists() and output.read_text().count("\n") > 4)
        workers = psutil.Process(process.pid).children()
        process.kill()
    wait_for(lambda: all(not w.is_running() or w.status() == psutil.STATUS_ZOMBIE for w in workers))
    output.write_bytes(output.read_bytes()[:-20])
    kept = experiment.load(output).rows
    assert 3 <= len(kept) < len(plain.rows)
    assert command(arguments) == 0
    resumed = experiment.load(output)
    assert untimed(resumed) == untimed(plain)
    assert set(kept) < set(resumed.rows)
    assert "Wilcoxon" in (tmp_path / "results-summary" / "summary.md").read_text()


def test_a_cluster_that_loses_a_worker_gives_the_same_rows(folder, plain):
    """A real scheduler and two worker processes on loopback. One is killed after the fifth run."""
    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with ExitStack() as stack:
        cluster = stack.enter_context(
            distributed.LocalCluster(n_workers=0, scheduler_kwargs=_NO_WEB, **local)
        )
        start = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        start += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        start += ["--dashboard-address", "127.0.0.1:0"]
        workers = [stack.enter_context(subprocess.Popen(start, stderr=subprocess.DEVNULL)) for _ in range(2)]
        for worker in workers:
            stack.callback(worker.kill)
        wait_for(lambda: len(cluster.scheduler.workers) == 2)

        def kill_one(text, done):
            if text.startswith("5 of"):
                workers[0].kill()

        results = experiment.run(
            folder, METHODS, SEEDS, scheduler=cluster.scheduler_address, on_progress=kill_one
        )
        assert workers[0].wait() != 0
    assert untimed(results) == untimed(plain)


def test_an_empty_cluster_says_so_and_a_late_worker_gets_a_users_own_modules(tmp_path, monkeypatch, caplog):
    """The worker starts only after the warning, by the guide's command, and cannot import the two modules."""
    (tmp_path / "own_modes.py").write_text(
        "def last(p):\n    return {a.id: a.modes[-1].name for a in p.activities}"
    )
    (tmp_path / "own_method.py").write_text(
        "import ccbm, own_modes\n"
        "def slow(p, beta, seed):\n    return ccbm.evaluate(p, own_modes.last(p), beta=beta, seed=seed)\n"
        "def lacking(p, beta, seed):\n    import own_modes\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    own, project = import_module("own_method"), generate(5)
    guide = (ROOT / "docs" / "researchers-guide.md").read_text().splitlines()
    commands = [line for line in guide if line.startswith("dask ")]
    assert [line.endswith("--dashboard-address 127.0.0.1:0") for line in commands] == [True, True]
    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with ExitStack() as stack:
        address = stack.enter_context(
            distributed.LocalCluster(n_workers=0, scheduler_kwargs=_NO_WEB, **local)
        ).scheduler_address
        pool = stack.enter_context(ThreadPoolExecutor(1))
        results = pool.submit(experiment.run, project, [own.slow, own.lacking], scheduler=address)
        wait_for(lambda: "has no workers" in caplog.text)
        flags = commands[1].replace("--nworkers 2", "--no-nanny").split()[3:]
        start = [sys.executable, "-m", "distributed.cli.dask_worker", address, *flags]
        stack.callback(stack.enter_context(subprocess.Popen(start, stderr=subprocess.DEVNULL)).kill)
        slow, lacking = results.result(120).rows
    assert slow.delivery == own.slow(project, 0.95, 0).delivery
    assert 'the module "own_modes", which the worker does not have' in lacking.error


_NO_WEB = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}


def test_runs_that_cannot_be_compared_are_not_mixed(tmp_path):
    """Another beta, a changed project and a file of something else are refused, and the file is left."""
    output = tmp_path / "results.csv"
    experiment.run(generate(5), "DPR", output=output)
    before = output.read_bytes()
    with pytest.raises(InputError, match=r"beta 0\.95, not 0\.9"):
        experiment.run(generate(6), "CRL1", output=output, beta=0.9)
    with pytest.raises(InputError, match="has changed"):
        experiment.run(generate(5, tightness=1), "DPR", output=output)
    assert output.read_bytes() == before
    output.write_text("id,duration\nA,3\n")
    with pytest.raises(InputError, match="not the results file"):
        experiment.run(generate(5), "DPR", output=output)
    assert output.read_text() == "id,duration\nA,3\n"


def test_version_1_results_open(tmp_path):
    """A file of the first release always opens, and one of a later format says what to do."""
    header = (
        "collection,project,method,seed,status,in_sample_delivery,delivery,interpolated_delivery,"
        "on_time_probability,baseline_duration,lower_bound,seconds,evaluations,activities,beta,budgets,"
        "time_limit,solver,scenarios,digest,error,curve,ccbm_version,format_version\n"
    )
    line = "j10,a.mm,CRL1,0,feasible,17,18,17.4,0.98,15,16,0.1,1200,10,0.95,0,,,,h1,,1:20.0 9:17.0,1.0.0,"
    (file := tmp_path / "old.csv").write_text(f"{header}{line}1\n")
    (row,) = experiment.load(file).rows
    assert (row.delivery, row.budgets, row.curve) == (18, False, ((1, 20), (9, 17)))
    file.write_text(f"{header}{line}2\n")
    with pytest.raises(InputError, match="newer version"):
        experiment.load(file)


def test_a_smaller_sample_lies_within_a_larger(folder):
    """So solvers can be run on part of what the learners were run on."""
    small, large = (
        {row.project for row in experiment.run(folder, "DPR", sample=n, workers=1).rows} for n in (1, 3)
    )
    assert (len(small), len(large), small < large) == (1, 3, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--method", "CRL3"], "did you mean"),
        (["--method", "nowhere:nothing"], "MODULE:FUNCTION"),
        (["--seeds", "0"], "no seed"),
        (["--workers", "0"], "workers is 0"),
        (["missing.mm"], "no such file"),
    ],
)
def test_wrong_arguments_write_nothing(folder, tmp_path, capsys, arguments, words):
    """They are refused before the first run, with exit code 2."""
    assert (
        command(["experiment", str(folder), "-o", str(tmp_path / "r.csv"), "--method", "DPR", *arguments])
        == 2
    )
    assert words in capsys.readouterr().err
    assert not os.listdir(tmp_path)
