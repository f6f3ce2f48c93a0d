"""`ccbm experiment`."""

import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from ccbm.cli import console, options
from ccbm.cli.options import Flag
from ccbm.cli.progress import PROGRESS
from ccbm.engine import ProgressCallback
from ccbm.errors import InputError

_METHODS_HELP = (
    "CRL1, CRL2, CS, DRL1, DRL2, DS, DPR (the default: the paper's), train, search, exact, priority, best, "
    "or your own as MODULE:FUNCTION. Repeatable, or a list with commas."
)
_Methods = Annotated[list[str] | None, Option("--method", "--methods", metavar="NAME", help=_METHODS_HELP)]
_Output = Annotated[Path, options.output("CSV", "The results. The runs in it are not made again.")]
_Budgets = Annotated[bool, Option("--budgets/--no-budgets", help="Keep budgets. The paper does not.")]
_SETTINGS = {
    "sample": Flag(int, "N", "Only N files of each folder."),
    "time_limit": Flag(float, "SECONDS", "For each run. By default only solvers stop, at 1800."),
    "solver": Flag(str, "NAME", "For CS and DS: highs (the default), cbc or gurobi."),
    "scenarios": Flag(int, "N", "The scenarios of CS (1000)."),
    "workers": Flag(int, "N", "Local processes. By default, one for each core."),
    "scheduler": Flag(str, "ADDRESS", "Run on this Dask cluster."),
}


@options.flag_group("settings", _SETTINGS, "Options")
def command(
    projects: Annotated[list[Path], options.argument("FILE|FOLDER", "The projects.")],
    settings: dict[str, Any],
    output: _Output = Path("experiment.csv"),
    methods: _Methods = None,
    seeds: Annotated[int, Option(metavar="N", help="How many seeds to run.")] = 1,
    seed: Annotated[int, Option(metavar="N", help="The first seed.")] = 0,
    beta: options.Beta = 0.95,
    budgets: _Budgets = False,
) -> None:
    """Compare methods on many projects, as the paper does, with statistics and figures."""
    from ccbm import experiment

    if output.suffix.lower() != ".csv":
        raise InputError("the results are a CSV file; end the name in .csv", str(output))
    names = [name.strip() for text in methods or () for name in text.split(",") if name.strip()]
    try:
        results = experiment.run(
            projects,
            [_imported(name) if ":" in name else name for name in names] or experiment.PAPER_METHODS,
            range(seed, seed + seeds),
            output=output,
            beta=beta,
            budgets=budgets,
            on_progress=PROGRESS.report if sys.stderr.isatty() else _log(),
            **settings,
        )
    except KeyboardInterrupt:
        console.tell(f"Interrupted. The finished runs are in {output}; the same command goes on from there.")
        raise Exit(130) from None
    folder = output.with_name(f"{output.stem}-summary")
    results.write_summary(folder)
    console.show(results.summary())
    console.tell(f"Wrote {output} and {folder / 'summary.md'}")
    if all(row.delivery is None for row in results.rows):
        raise Exit(3)


def _imported(name: str) -> Any:
    """A function named as MODULE:FUNCTION. The module may be a file in the current folder."""
    module, _, function = name.partition(":")
    sys.path.append(os.getcwd())
    try:
        return getattr(import_module(module.removesuffix(".py")), function)
    except Exception as error:
        cure = "write MODULE:FUNCTION, for a module that is installed or in the current folder"
        raise InputError(f'the method "{name}" cannot be loaded ({error}); {cure}') from None


def _log() -> ProgressCallback:
    """Progress for a log file: a line for each tenth."""
    shown = 0

    def report(text: str, done: float) -> None:
        nonlocal shown
        if int(done * 10) > shown:
            shown = int(done * 10)
            console.tell(text)

    return report
