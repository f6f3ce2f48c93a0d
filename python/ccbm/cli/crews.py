"""`ccbm crews`."""

from typing import Annotated, Any

from typer import Exit, Option

from ccbm.cli import console, options
from ccbm.files import check_writable
from ccbm.formats import read


@options.writing
@options.reading_options
def command(
    file: options.ProjectFile,
    *,
    deadline: Annotated[
        str | None,
        Option(
            "--deadline", metavar="DATE|DAY", help="The date to keep. By default, the one with no limits."
        ),
    ] = None,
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

    due = None if deadline is None else options.parse_moment("--deadline", deadline, reading["date_order"])
    project = read(file, **reading)
    for path in outputs or ():
        check_writable(path, [file, allowance, *options.files_read(reading)])
        check_output(path, project)
    with console.progress_bar() as on_progress:
        found = crews(
            project,
            beta,
            deadline=due,
            allowance=allowance,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            on_progress=on_progress,
        )
    if json:
        console.print_json(found.to_dict())
    else:
        console.show(str(found))
    for path in outputs or ():
        export(found.plan, path, deadline=due)
        console.tell(f"Wrote {path}")
    if found.status == "interrupted":
        raise Exit(130)
