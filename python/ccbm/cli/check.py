"""`ccbm check`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ccbm.analysis.check import check
from ccbm.cli import console, options
from ccbm.files import check_writable
from ccbm.formats import read
from ccbm.text.check import check_blocks
from ccbm.text.screen import Screen

_Output = Annotated[
    Path | None,
    Option(
        "--output", "-o", metavar="TABLE", help="Write the DCMA's points and their full lists (.xlsx, .csv)."
    ),
]


@options.writing
@options.reading_options
def command(
    file: options.ProjectFile, reading: dict[str, Any], json: options.Json = False, output: _Output = None
) -> None:
    """Say what was read from a file and what was assumed, and grade a schedule by the DCMA's 14 points."""
    if output:
        check_writable(output, [file, *options.files_read(reading)])
    found = check(read(file, **reading))
    if output:
        found.save(output)
        console.tell(f"Wrote {output}")
    if json:
        console.print_json(found.to_dict())
    else:
        console.write(Screen.of(sys.stdout).show(check_blocks(found)))
