"""The functions that run in the solver's own process. Only there is python-mip imported."""

import gc
import sys
from importlib.util import find_spec
from math import ceil
from pathlib import Path
from time import process_time, time
from typing import TYPE_CHECKING

from ccbm.errors import CcbmError, InputError
from ccbm.methods.milp.job import Answer, Job

if TYPE_CHECKING:
    import mip

    from ccbm.methods.milp.model import Formulation

_SLACK = 0.01  # of a step: how far a solver's bound may lie above the truth
_SOLVER_SHARE = 0.93  # of the time left: solvers overrun, and an answer that comes late is lost
_CURES = {
    "highs": 'install the "milp" extra again, or use the solver "cbc"',
    "cbc": 'use the solver "highs"',
    "gurobi": 'it needs a full installation, GUROBI_HOME and a licence; or use the solver "highs"',
}


def load(solver: str) -> None:
    """Make sure that a solver works here."""
    if find_spec("highsbox"):  # python-mip would prefer highspy, whose recent versions it cannot drive
        sys.modules["highspy"] = None  # type: ignore[assignment]
    try:
        _empty_model(solver)
    except Exception as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(f'the solver "{solver}" cannot be loaded ({cause}); {_CURES[solver]}') from None


def solve(job: Job, solver: str, threads: int, deadline: float | None, first: bool) -> Answer:
    """Build and solve, until `deadline` on the wall clock and, with `first`, until the first solution."""
    import mip

    from ccbm.methods.milp.model import NoSolution

    began, model, status = process_time(), _empty_model(solver), mip.OptimizationStatus
    try:
        built = _build(job, model, named=False)
    except NoSolution:
        return Answer(None, job.most + 1, cpu_seconds=process_time() - began)
    model.threads, model.max_mip_gap, model.max_mip_gap_abs = threads, 0, _SLACK
    if solver == "cbc":
        model.cuts = 0  # against big-M constraints its cuts cost twice what they save
    seconds = mip.INF if deadline is None else max((deadline - time()) * _SOLVER_SHARE - 0.05, 0.001)
    outcome = model.optimize(max_seconds=seconds, max_solutions=1 if first else mip.INT_MAX)
    solution = built.solution() if outcome in (status.OPTIMAL, status.FEASIBLE) else None
    # D is bounded, so "unbounded or infeasible" means infeasible.
    if outcome in (status.INFEASIBLE, status.INT_INFEASIBLE, status.UNBOUNDED, status.INF_OR_UNBD):
        bound = job.most + 1
    elif solution and outcome == status.OPTIMAL:
        bound = solution.delivery
    elif outcome in (status.FEASIBLE, status.NO_SOLUTION_FOUND):
        reported = model.objective_bound  # CBC has 1.8e308 here until its first LP is solved
        bound = ceil(reported - _SLACK) if reported is not None and 0 <= reported <= job.most else 0
    else:
        raise CcbmError(f"it ended with the status {outcome.name}")
    return Answer(solution, bound, model.num_cols, built.rows, process_time() - began)


def write(job: Job, path: Path) -> None:
    """Write the model as LP or MPS. HiGHS does it for every solver, because CBC renames and packs files."""
    load("highs")
    model = _empty_model("highs")
    _build(job, model, named=True)
    model.write(str(path))


def _empty_model(solver: str) -> "mip.Model":
    import mip

    # An earlier model must be freed now. If the collector did so inside a call to cffi, that would deadlock.
    gc.collect()
    model = mip.Model("ccbm", solver_name=solver.upper())
    model.verbose = 0
    return model


def _build(job: Job, model: "mip.Model", named: bool) -> "Formulation":
    from ccbm.methods.milp.printed import Printed
    from ccbm.methods.milp.tight import Tight

    return (Printed if job.formulation == "printed" else Tight)(job, model, named)
