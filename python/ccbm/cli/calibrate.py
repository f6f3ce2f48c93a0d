"""`ccbm calibrate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ccbm.cli import console, options
from ccbm.files import check_writable

_Files = Annotated[
    list[Path],
    Argument(
        metavar="FILE...",
        help="A table of planned and actual lengths, or schedules and task tables with actuals.",
        callback=options.expanded,
        show_default=False,
    ),
]
_Output = Annotated[
    Path | None,
    Option("--output", "-o", metavar="TABLE", help="Write the table for --allowance: .xlsx, .csv or .tsv."),
]


@options.writing
@options.reading_options
def command(
    files: _Files,
    reading: dict[str, Any],
    beta: options.Beta = 0.95,
    output: _Output = None,
    json: options.Json = False,
    threads: options.Threads = None,
) -> None:
    """Say how often your finished projects would have kept ccbm's dates, and which allowance fits them."""
    from ccbm.analysis.calibration import calibrate

    if output:
        check_writable(output, [*files, *options.files_read(reading)])
    found = calibrate(files, beta, threads=threads, **reading)
    if output:
        found.write_table(output)
        console.tell(f"Wrote {output}")
    if json:
        return console.print_json(found.to_dict())
    # --allowance reads one table of projects, and takes no flags on how to read it.
    is_plain = len(files) == 1 and not (
        found.activities or reading["columns"] or reading["sheet"] or reading["encoding"]
    )
    table = output or (files[0] if is_plain else None)
    console.show(found.text(console.typed(table) if table else "TABLE (add -o TABLE here to write it)"))
