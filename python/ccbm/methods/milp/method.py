"""The method "milp": its options, its warm start, and the solver's process under the clock."""

from concurrent.futures import Future, wait
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from time import time
from typing import Any, TypeVar

from ccbm.child import Child
from ccbm.engine import Engine, Found, Goal, Run, Search
from ccbm.errors import CcbmError, InfeasibleError, InputError, missing_extra, suggestion
from ccbm.files import PathLike, check_writable, write_atomically
from ccbm.methods.milp import size
from ccbm.methods.milp import solver as remote
from ccbm.methods.milp.job import Answer, Job
from ccbm.methods.milp.network import Network
from ccbm.methods.milp.rounds import Rounds
from ccbm.methods.milp.sample import Sample, scenario_count
from ccbm.methods.proposal import Proposal
from ccbm.model.numbers import count_faults

SOLVERS = ("highs", "cbc", "gurobi")
FORMULATIONS = ("tight", "printed")
SCENARIOS = 1_000  # the paper's

_WARM_EFFORT = 0.05
_POLL = 0.03  # seconds
_T = TypeVar("_T")


def propose(
    engine: Engine,
    goal: Goal,
    run: Run,
    *,
    solver: str = "highs",
    scenarios: int = SCENARIOS,
    formulation: str = "tight",
    warm_start: bool = True,
    export: PathLike | None = None,
) -> Proposal:
    """The best flow policy for these `scenarios` or, when stopped, the best found and a lower bound.

    With `warm_start`, a short search gives a plan, and the solver is asked for a better one.
    `export` names an LP or MPS file for the whole model.
    """
    solver, formulation = str(solver).lower(), str(formulation).lower()
    check_options(solver, scenarios, formulation, export)
    network = Network(engine.data, [[extent.likely for extent in modes] for modes in engine.extents])
    _check_model(engine, goal, network, formulation, scenario_count(goal, scenarios))
    with Child(quiet=True) as child:
        process = _Solver(child, solver, run)
        rounds = Rounds(engine, network, Sample(engine, goal, run, scenarios), formulation)
        phases = []
        if warm_start:
            warm = _short_search(engine, goal, run)
            rounds.offer(warm.policy)
            phases.append(("search", warm._replace(delivery=rounds.delivery)))
        start = rounds.delivery
        process.await_loading()
        if export is not None:
            process.export(rounds.whole_model(), Path(export))
        rounds.run(process.solve)
    if rounds.policy is None:
        raise _no_incumbent(engine, solver, run)
    notes = [] if rounds.proved else [_unproved(engine, goal, rounds, improved=rounds.delivery < start)]
    found = Found(
        rounds.policy, rounds.delivery, len(rounds.answers), rounds.curve, rounds.proved, rounds.bound
    )
    settings = {"solver": solver, "formulation": formulation, "scenarios": scenario_count(goal, scenarios)}
    source = "solver" if rounds.delivery < start else "warm start"
    return Proposal(
        [*phases, ("milp", found)], notes, {**settings, "source": source, **_figures(engine, rounds)}
    )


def check_options(solver: str, scenarios: int, formulation: str, export: PathLike | None) -> None:
    """Refuse wrong options, all at once, and an installation without python-mip."""
    faults = count_faults("scenarios", scenarios, 1, size.MOST_CONSTRAINTS)
    for what, value, known in (("solver", solver, SOLVERS), ("formulation", formulation, FORMULATIONS)):
        if value not in known:
            faults.append(
                f'the {what} "{value}" is not known{suggestion(value, known)}; use {" or ".join(known)}'
            )
    if export is not None and Path(str(export)).suffix.lower() not in (".lp", ".mps"):
        faults.append(f'the model cannot be written as "{export}"; end the name in .lp or .mps')
    if faults:
        raise InputError(faults)
    if export is not None:
        check_writable(export)
    if find_spec("mip") is None:
        raise missing_extra("milp", 'The method "milp"')


def _check_model(engine: Engine, goal: Goal, network: Network, formulation: str, scenarios: int) -> None:
    if goal.priority:
        fault = 'the MILP describes flow policies; for a priority policy use the method "search"'
    elif engine.data.calendars:
        fault = 'the MILP cannot follow several calendars; use the method "search" or "exact"'
    elif engine.data.weather:
        fault = 'the MILP cannot follow the weather; use the method "search"'
    elif engine.skips_people:
        fault = 'the MILP cannot free the resources of work that does not happen; use the method "search"'
    elif (rows := size.constraints(network, formulation, scenarios)) > size.MOST_CONSTRAINTS:
        fault = (
            f"the MILP is too big to build: it would have about {rows:,} constraints, and the limit is "
            f'{size.MOST_CONSTRAINTS:,}; use the method "search"'
        )
        if scenarios > 1:
            fault += ", or fewer scenarios"
    else:
        return
    raise InputError(fault, engine.project.file)


def _short_search(engine: Engine, goal: Goal, run: Run) -> Found:
    """Fixed work, so that a proved plan does not depend on the clock, but at most half of a time limit."""

    def watch(phase: str, done: float) -> None:
        run.report(phase, done)
        counted.interrupted = run.interrupted or (run.seconds_left() or 0) < (half or 0)

    half, counted = run.seconds_left(0.5), Run(run.seed, run.threads, None, watch)
    solved = engine.solve(goal, counted, Search(_WARM_EFFORT))
    return solved.phases[-1][1]._replace(policy=solved.policy)


class _Solver:
    """A solver in a child process, since HiGHS ignores Ctrl-C, CBC can swallow it, and both overrun."""

    def __init__(self, child: Child, name: str, run: Run) -> None:
        self._child, self._name, self._run = child, name, run
        self._seconds = run.seconds_left()
        self._loading = child.submit(remote.load, name)

    def await_loading(self) -> None:
        self._await(self._loading)

    def export(self, job: Job, path: Path) -> None:
        """A file that was asked for is written even if that passes the time limit."""
        with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            scratch = Path(folder, "model" + path.suffix.lower())
            writing = self._child.submit(remote.write, job, scratch)
            self._await(writing, timed=False)
            if writing.done():
                write_atomically(path, scratch.read_bytes())

    def solve(self, job: Job) -> Answer | None:
        """The answer, or None if the time limit or Ctrl-C came first."""
        left = self._run.seconds_left()
        if self._run.interrupted or left == 0:
            return None
        # The open solvers gain little from more threads, and lose their repeatability.
        threads = self._run.threads if self._name == "gurobi" else 1
        deadline = None if left is None else time() + left
        first = job.formulation == "tight"
        return self._await(self._child.submit(remote.solve, job, self._name, threads, deadline, first))

    def _await(self, call: Future[_T], timed: bool = True) -> _T | None:
        run = self._run
        while not wait([call], _POLL).done:
            left = run.seconds_left()
            if run.interrupted or (timed and left == 0):
                return None
            run.report("milp", 1 - left / self._seconds if self._seconds and left is not None else 0)
        try:
            return call.result()
        except InputError:
            raise
        except CcbmError as error:
            cure = 'try another solver, fewer scenarios, or the method "search"'
            raise CcbmError(f'the solver "{self._name}" failed: {error}; {cure}') from None


def _no_incumbent(engine: Engine, solver: str, run: Run) -> BaseException:
    if run.interrupted:
        return KeyboardInterrupt()
    file = f"{engine.project.file}: " if engine.project.file else ""
    return InfeasibleError(
        f'{file}no plan was found: the solver "{solver}" stopped with no incumbent. '
        'Allow more time, keep the warm start, or use the method "search"',
        proved=False,
    )


def _unproved(engine: Engine, goal: Goal, rounds: Rounds, improved: bool) -> str:
    time_of = engine.project.timeline.time
    what = "shortest baseline" if goal.deterministic else "best delivery on its scenarios"
    source = "" if improved else " It had no incumbent of its own, so the plan is the warm start's."
    between = f"between {time_of(rounds.bound):g} and {time_of(rounds.delivery):g}"
    return f"The solver stopped before a proof: the {what} lies {between}.{source}"


def _figures(engine: Engine, rounds: Rounds) -> dict[str, Any]:
    time_of, answers = engine.project.timeline.time, rounds.answers
    return {
        "objective": time_of(rounds.delivery),
        "bound": time_of(rounds.bound),
        "gap": round((rounds.delivery - rounds.bound) / max(rounds.delivery, 1), 6),
        "rounds": len(answers),
        "variables": max((answer.variables for answer in answers), default=0),
        "constraints": max((answer.constraints for answer in answers), default=0),
        "solver_cpu_seconds": round(sum(answer.cpu_seconds for answer in answers), 3),
    }
