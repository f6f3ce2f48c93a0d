"""`ccbm estimates`."""

from pathlib import Path
from typing import Annotated, Any

from ccbm.cli import console, options
from ccbm.files import check_writable
from ccbm.formats import read

_Output = Annotated[
    Path | None, options.output("TABLE", "An .xlsx, .csv or .tsv. By default FILE-estimates.xlsx.")
]


@options.writing
@options.reading_flags()
def command(file: options.ProjectFile, reading: dict[str, Any], output: _Output = None) -> None:
    """Write a prefilled table of ranges, modes, risks and capacities, to edit and pass as --estimates."""
    from ccbm.formats.estimates import write_estimates

    output = output or Path(f"{file.stem}-estimates.xlsx")
    check_writable(output, [file, reading.get("estimates"), reading.get("resources")])
    count = write_estimates(read(file, **reading), output)
    console.show(f"Wrote {output}, with {count} activities. Edit it, then run:")
    console.show(f"  ccbm plan {console.typed(file)} --estimates {console.typed(output)}")
