"""`ccbm crews`."""

from typing import Annotated, Any

from typer import Exit, Option

from ccbm.cli import console, options
from ccbm.cli.progress import PROGRESS
from ccbm.formats import read

_Deadline = Annotated[
    str | None, Option(metavar="DATE|DAY", help="The date to keep. By default, the one with no limits.")
]


@options.writing
@options.reading_flags()
def command(
    file: options.ProjectFile,
    *,
    deadline: _Deadline = None,
    beta: options.Beta = 0.95,
    allowance: options.Allowance = None,
    outputs: options.Outputs = None,
    json: options.Json = False,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    reading: dict[str, Any],
) -> None:
    """Find the least capacities that keep a date.

    -o writes the plan that keeps it with them, in any format of ccbm plan.
    """
    from ccbm.analysis.crews import crews
    from ccbm.report.export import check_output, export

    due = options.parse_deadline(deadline, reading.get("date_order"))
    project = read(file, **reading)
    for path in outputs or ():
        check_output(path, project)
    found = crews(
        project,
        beta,
        deadline=due,
        allowance=allowance,
        time_limit=time_limit,
        seed=seed,
        threads=threads,
        on_progress=PROGRESS.report,
    )
    if json:
        console.print_json(found.to_dict())
    else:
        console.show(str(found))
    for path in outputs or ():
        with console.writing(path):
            export(found.plan, path, deadline=due)
    if found.status == "interrupted":
        raise Exit(130)
