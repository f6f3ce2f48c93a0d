"""`ccbm check`."""

from typing import Any

from ccbm.analysis.check import check
from ccbm.cli import console, options
from ccbm.formats import read


@options.reading_options
def command(file: options.ProjectFile, reading: dict[str, Any], json: options.Json = False) -> None:
    """Say what was read from a file, what was assumed, and what would spoil a risk analysis."""
    found = check(read(file, **reading))
    if json:
        console.print_json(found.to_dict())
    else:
        console.show(str(found))
