"""`ccbm check`."""

from pathlib import Path
from typing import Annotated, Any

from ccbm.analysis.check import check, read_to_check
from ccbm.cli import console, options
from ccbm.text.check import check_blocks

_Output = Annotated[
    Path | None, options.output("TABLE", "Write the DCMA's points and their full lists (.xlsx, .csv).")
]


@options.writing
@options.reading_flags()
def command(
    file: options.ProjectFile, reading: dict[str, Any], json: options.Json = False, output: _Output = None
) -> None:
    """Say what was read from a file and what was assumed, and grade a schedule by the DCMA's 14 points."""
    found = check(read_to_check(file, **reading))
    if output:
        with console.writing(output):
            found.save(output)
    if json:
        console.print_json(found.to_dict())
    else:
        console.show_blocks(check_blocks(found))
