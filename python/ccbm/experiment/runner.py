"""An experiment: projects x methods x seeds, resumed from its results file."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace

from ccbm import limits
from ccbm.engine import VERSION, ProgressCallback, Run
from ccbm.engine.run import cores
from ccbm.errors import CcbmError, InputError
from ccbm.experiment import store
from ccbm.experiment.contenders import PAPER_METHODS, Contender, Methods, contenders
from ccbm.experiment.inputs import Input, Projects, inputs
from ccbm.experiment.results import Results
from ccbm.experiment.row import FAILED, Key, Row
from ccbm.experiment.task import Task, failed
from ccbm.experiment.workers import run_locally, run_on_cluster
from ccbm.files import PathLike, check_folder
from ccbm.methods.milp.method import SCENARIOS, check_options
from ccbm.model.numbers import check_beta, count_faults

SOLVER_SECONDS = 1_800  # the paper's limit

_MOST_RUNS = 1_000_000

_Agenda = Sequence[tuple[Input, Sequence[tuple[Row, Contender]]]]


def run(
    projects: Projects,
    methods: Methods = PAPER_METHODS,
    seeds: Iterable[int] = (0,),
    *,
    output: PathLike | None = None,
    beta: float = 0.95,
    budgets: bool = False,
    sample: int | None = None,
    time_limit: float | None = None,
    solver: str = "highs",
    scenarios: int = SCENARIOS,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: ProgressCallback | None = None,
) -> Results:
    """Run every method on every project with every seed. A run that fails is recorded, and the rest go on.

    Parameters
    ----------
    projects
        Files, folders of files, or `Project` objects.
    methods
        Names from `METHODS`, and functions that take (project, beta, seed) and return a plan. A dict
        gives them other names.
    output
        The CSV file that gets a row as each run ends. The runs that it already holds are not made
        again, but for those that failed, and its other rows stay.
    budgets
        Whether nonrenewable resources count. In the paper they do not.
    sample
        Take only so many files of each folder, always the same ones.
    time_limit
        Seconds for each run of a built-in method. Without it the solvers get the paper's 30 minutes,
        and the others do their fixed work.
    solver, scenarios
        The solver of CS and DS, and the scenarios of CS.
    workers, scheduler
        How many local processes, by default one for each core; or else the address of a Dask scheduler.
    on_progress
        Called after each run with a text and the share that is done.

    Returns
    -------
    Results
        The rows that were asked for, after any others that `output` held.

    Examples
    --------
    >>> from ccbm.experiment import generate
    >>> results = run([generate(8, seed=1), generate(8, seed=2)], ["CRL1", "DPR"], workers=1)
    >>> [(row.project, row.method, row.status) for row in results.rows][:2]
    [('generated-8-1', 'CRL1', 'feasible'), ('generated-8-1', 'DPR', 'feasible')]
    """
    chosen, seeds = contenders(methods, bool(scheduler)), _checked_seeds(seeds)
    _check_settings(beta, sample, time_limit, workers, scheduler)
    if any(contender.uses_solver for contender in chosen):
        check_options(solver := str(solver).lower(), scenarios, "tight", None)
    items = inputs(projects, sample, output)
    if len(items) * len(chosen) * len(seeds) > _MOST_RUNS:
        raise InputError(f"an experiment has at most {_MOST_RUNS:,} runs; split it")
    blank = Row(collection="", project="", method="", seed=0, beta=float(beta), budgets=bool(budgets))
    given = [(_settings(blank, c, time_limit, solver, scenarios), c) for c in chosen]
    agenda = [(item, _runs_of(item, given, seeds)) for item in items]
    wanted = {row.key: row for _, runs in agenda for row, _ in runs}
    rows = {} if output is None else _resume(output, wanted, blank)
    done = len(rows.keys() & wanted.keys())

    def record(row: Row) -> None:
        nonlocal done
        rows[row.key], done = row, done + 1
        if output is not None:
            store.append_row(output, row)
        if on_progress:
            on_progress(f"{done:,} of {len(wanted):,} runs", done / len(wanted))

    if done < len(wanted):
        tasks = _tasks(agenda, set(rows), bool(budgets), record)
        finished = run_on_cluster(tasks, scheduler) if scheduler else run_locally(tasks, workers or cores())
        with closing(finished):
            for row in finished:
                record(row)
    ordered = [*(row for key, row in rows.items() if key not in wanted), *(rows[key] for key in wanted)]
    if output is not None:
        store.write_rows(output, ordered)
    return Results(tuple(ordered))


def _checked_seeds(seeds: Iterable[int]) -> list[int]:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        raise InputError(f"seeds is {seeds!r}; give a list such as [0, 1, 2], or range(3)")
    listed = [seed for seed, _ in zip(seeds, range(_MOST_RUNS + 1), strict=False)]
    faults = [fault for seed in listed for fault in count_faults("a seed", seed, 0, 2**63 - 1)]
    if faults or not listed:
        raise InputError(faults or "there is no seed; give at least one")
    return list(dict.fromkeys(map(int, listed)))


def _check_settings(
    beta: float, sample: int | None, time_limit: float | None, workers: int | None, scheduler: str | None
) -> None:
    check_beta(beta)
    Run(time_limit=time_limit)  # This refuses a wrong time limit.
    faults = [] if sample is None else count_faults("sample", sample, 1, _MOST_RUNS)
    if workers is not None:
        faults += count_faults("workers", workers, 1, limits.THREADS)
        if scheduler:
            faults.append("a cluster has its own workers; give either workers or a scheduler")
    if faults:
        raise InputError(faults)


def _settings(blank: Row, contender: Contender, limit: float | None, solver: str, scenarios: int) -> Row:
    """A row with what this method is given, and with nothing that it ignores."""
    row = replace(blank, method=contender.name, ccbm_version=VERSION)
    if not contender.uses_solver:
        return row if contender.function else replace(row, time_limit=limit)
    sampled = None if contender.arguments.get("deterministic") else scenarios
    return replace(row, time_limit=limit or SOLVER_SECONDS, solver=solver, scenarios=sampled)


def _runs_of(
    item: Input, given: Sequence[tuple[Row, Contender]], seeds: Sequence[int]
) -> list[tuple[Row, Contender]]:
    digest = item.digest()
    return [
        (replace(row, collection=item.collection, project=item.name, digest=digest, seed=seed), contender)
        for seed in seeds
        for row, contender in given
    ]


def _resume(output: PathLike, wanted: Mapping[Key, Row], blank: Row) -> dict[Key, Row]:
    """The rows to keep, with which the file now begins. Rows that cannot be compared are never mixed."""
    check_folder(output)
    stored = store.read_rows(output) if os.path.exists(output) and os.path.getsize(output) else []
    kept = {row.key: row for row in stored if not (row.status == FAILED and row.key in wanted)}
    faults = {}
    for key, row in kept.items():
        asked = wanted.get(key, replace(row, beta=blank.beta, budgets=blank.budgets))
        for name in ("beta", "budgets", "time_limit", "solver", "scenarios"):
            if (old := getattr(row, name)) != (new := getattr(asked, name)):
                faults[name] = f"its {row.method} runs have {name} {old}, not {new}"
        if row.digest != asked.digest:
            faults[row.project] = f'"{row.project}" has changed since its runs were made'
    if faults:
        raise InputError([f"{fault}; name a new results file" for fault in faults.values()], str(output))
    store.write_rows(output, kept.values())
    return kept


def _tasks(agenda: _Agenda, done: set[Key], budgets: bool, record: Callable[[Row], None]) -> Iterator[Task]:
    """The runs that are left. Those of a file that cannot be read are recorded at once."""
    for item, runs in agenda:
        if left := [(row, contender) for row, contender in runs if row.key not in done]:
            try:
                project = item.load(budgets)
            except CcbmError as error:
                for row, _ in left:
                    record(failed(row, error))
            else:
                yield from (Task(row, project, contender) for row, contender in left)
