"""`ccbm what-if`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ccbm.cli import console, options
from ccbm.cli.progress import PROGRESS
from ccbm.errors import InputError
from ccbm.files import write_atomically
from ccbm.model.stored import json_text
from ccbm.text import Finding

Alternatives = Annotated[
    list[Path], options.argument("FILE", "Changed copies of the plan's file. Each is read as that was.")
]
Effort = Annotated[
    float | None, Option(metavar="FACTOR", help="The search's work, where a plan's is 1 (0.25).")
]


@options.writing
@options.reading_flags()
def command(
    plan: options.PlanFile,
    files: Alternatives,
    reading: dict[str, Any],
    outputs: options.Outputs = None,
    json: options.Json = False,
    effort: Effort = None,
    threads: options.Threads = None,
) -> None:
    """Compare changed projects with a plan: the date, the due dates, the cost, and who changes task.

    -o writes the comparison as a report (.html) or as data (.json).
    """
    from ccbm.analysis.what_if import EFFORT, what_if
    from ccbm.text.what_if import attention, what_if_blocks

    outputs = list(dict.fromkeys(outputs or ()))
    for path in outputs:
        if path.suffix.lower() not in (".html", ".json"):
            raise InputError(Finding("what_if.output"), str(path))
    work = EFFORT if effort is None else effort
    result = what_if(plan, *files, effort=work, threads=threads, on_progress=PROGRESS.report, **reading)
    if json:
        console.warn(attention(result, "terminal"))
        console.print_json(result.to_dict())
    else:
        console.show_blocks(what_if_blocks(result, "terminal"))
    for path in outputs:
        with console.writing(path):
            if path.suffix.lower() == ".json":
                write_atomically(path, json_text(result.to_dict()))
            else:
                from ccbm.report.html import write_comparison

                write_comparison(result, path)
