"""`ccbm calibrate`."""

from pathlib import Path
from typing import Annotated, Any

from ccbm.cli import console, options

_Files = Annotated[
    list[Path],
    options.argument(
        "FILE", "A table of planned and actual lengths, or schedules and task tables with actuals."
    ),
]
_Output = Annotated[
    Path | None, options.output("TABLE", "Write the table for --allowance: .xlsx, .csv or .tsv.")
]


@options.writing
@options.reading_flags()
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

    found = calibrate(files, beta, threads=threads, **reading)
    if output:
        with console.writing(output):
            found.write_table(output)
    if json:
        return console.print_json(found.to_dict())
    # --allowance reads one table of projects, and takes no flags on how to read it.
    is_plain = len(files) == 1 and not (found.activities or reading.keys() & {"columns", "sheet", "encoding"})
    table = output or (files[0] if is_plain else None)
    console.show(found.text(console.typed(table) if table else "TABLE (add -o TABLE here to write it)"))
