"""Limits, Ctrl-C, export and refusals of the MILP."""

import os
import signal
import subprocess
import sys
from dataclasses import replace
from datetime import date
from types import SimpleNamespace

import pytest

import ccbm
from ccbm import Calendar, InfeasibleError, InputError
from ccbm.experiment import generate
from ccbm.methods.milp import solver as solving
from tests.support import radar

mip = pytest.importorskip("mip")

SOLVERS = pytest.mark.parametrize("solver", ["highs", "cbc"])


def hard():
    """No solver proves this in hours."""
    return generate(25, density=0.5, tightness=0.9)


@SOLVERS
def test_the_time_limit_keeps_the_warm_start(solver):
    """A stopped run gives a plan, a bound below it, and a note that says how it stands."""
    plan = ccbm.solve(hard(), method="milp", solver=solver, time_limit=1.5, threads=1)
    details = plan.details
    assert plan.status == "feasible"
    assert 0 < details["bound"] < details["objective"] == plan.in_sample_delivery
    assert details["gap"] == pytest.approx(1 - details["bound"] / details["objective"], abs=1e-6)
    assert "stopped before a proof" in plan.notes[0]


@SOLVERS
def test_no_incumbent_is_said(solver):
    """Without a warm start there may be no plan, which is not the same as a proof that there is none."""
    with pytest.raises(InfeasibleError, match="no incumbent") as caught:
        ccbm.solve(hard(), method="milp", solver=solver, warm_start=False, time_limit=0.2, threads=1)
    assert not caught.value.proved


@SOLVERS
@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_gives_the_best_plan_and_ends_the_solver(solver):
    """The run has no time limit, so only the signal can end it."""
    psutil = pytest.importorskip("psutil")
    before, calls = set(psutil.Process().children()), []

    def press_later(phase, done):
        calls.append(phase)
        if phase == "milp" and calls.count("milp") == 50:
            os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        plan = ccbm.solve(hard(), method="milp", solver=solver, threads=1, on_progress=press_later)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert plan.status == "interrupted"
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize(("name", "formulation"), [("m.lp", "printed"), ("M.MPS", "tight")])
def test_an_exported_model_has_the_same_optimum(tmp_path, name, formulation):
    """The file has just the name that was asked for, and a solver that reads it finds the same delivery."""
    options = {"scenarios": 20, "formulation": formulation, "solver": "cbc", "export": tmp_path / name}
    plan = ccbm.solve(radar(), 0.9, "milp", threads=1, **options)
    assert set(os.listdir(tmp_path)) == {name, ".ccbm-outputs"}
    model = mip.Model(solver_name="HIGHS")
    model.verbose = 0
    model.read(str((tmp_path / name).rename(tmp_path / name.lower())))
    assert model.optimize() == mip.OptimizationStatus.OPTIMAL
    assert round(model.objective_value) == plan.in_sample_delivery


def test_a_script_needs_no_main_guard(tmp_path):
    """The solver's process does not run the script again, nor import from the script's folder first."""
    (script := tmp_path / "script.py").write_text(
        "import ccbm\nfrom ccbm.experiment import generate\n"
        "print(ccbm.solve(generate(3), method='milp', deterministic=True, warm_start=False).status)"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, cwd=tmp_path)
    assert (done.stdout, done.stderr) == ("optimal\n", "")


def test_wrong_options_are_listed_together():
    """Each fault comes with its cure."""
    with pytest.raises(InputError) as caught:
        ccbm.solve(radar(), method="milp", solver="hihgs", scenarios=0, formulation="x", export="model.txt")
    assert len(caught.value.faults) == 4
    assert 'did you mean "highs"' in str(caught.value)


def test_export_to_a_missing_folder_is_refused(tmp_path):
    """A solver would die of it."""
    with pytest.raises(InputError, match="does not exist"):
        ccbm.solve(radar(), method="milp", export=tmp_path / "none" / "model.lp")


@pytest.mark.parametrize(("activities", "options"), [(120, {}), (2000, {"deterministic": True})])
def test_a_model_too_big_is_refused(activities, options):
    """The message names the method to use."""
    with pytest.raises(InputError, match=r'too big to build.*"search"'):
        ccbm.solve(generate(activities), method="milp", threads=1, **options)


def test_what_the_model_cannot_express_is_refused():
    """Priority policies and a second calendar are left to the search."""
    with pytest.raises(InputError, match=r'priority policy use the method "search"'):
        ccbm.solve(radar(), method="milp", policy="priority")
    first, *others = radar().activities
    project = replace(
        radar(),
        activities=[replace(first, calendar="Short"), *others],
        calendars=[replace(Calendar.weekly(["mon", "tue"]), name="Short")],
        start=date(2027, 3, 1),
    )
    with pytest.raises(InputError, match=r'several calendars; use the method "search"'):
        ccbm.solve(project, method="milp")


@pytest.mark.skipif("GUROBI_HOME" in os.environ, reason="Gurobi may work here")
def test_a_solver_that_is_not_installed_is_named():
    """The cure is to install it or to take another."""
    with pytest.raises(InputError, match=r'"gurobi" cannot be loaded.*"highs"'):
        ccbm.solve(radar(), method="milp", solver="gurobi")


def test_infeasible_or_unbounded_means_infeasible(monkeypatch):
    """Gurobi's presolve gives this status. The date is bounded, so no earlier one exists."""

    class Model(SimpleNamespace):
        def optimize(self, **_):
            return mip.OptimizationStatus.INF_OR_UNBD

    monkeypatch.setattr(solving, "_empty_model", lambda _: Model(num_cols=0))
    monkeypatch.setattr(solving, "_build", lambda *_, **__: SimpleNamespace(rows=0))
    answer = solving.solve(SimpleNamespace(most=17), "gurobi", 1, None, False)
    assert (answer.solution, answer.bound) == (None, 18)
