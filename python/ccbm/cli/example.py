"""`ccbm example`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ccbm.cli import console, options
from ccbm.errors import InputError, suggestion
from ccbm.files import write_atomically
from ccbm.formats import read, write_project

_FOLDER = Path(__file__).parent.parent / "examples"
_EXAMPLES = {
    "radar": "the paper's example: five activities with two modes each",
    "team": "a product release by eight people, with skills, leave, part time and a joiner",
    "clinic": "a building project with modes, crews, risks and a cost budget",
}


@options.writing
def command(
    name: Annotated[str | None, Argument(metavar="NAME", help=f"{', '.join(_EXAMPLES)}.")] = None,
    output: Annotated[
        Path | None, options.output("FILE", "By default NAME.xlsx. Also .csv, .toml or .json.")
    ] = None,
) -> None:
    """Write an example project to start from. Without a name, list the examples."""
    if name is None:
        console.show("\n".join(f"{name:<8}{about}" for name, about in _EXAMPLES.items()))
        console.tell("Write one with: ccbm example NAME")
        return
    if (name := name.lower()) not in _EXAMPLES:
        cure = f"use {' or '.join(_EXAMPLES)}"
        raise InputError(f'there is no example "{name}"{suggestion(name, _EXAMPLES)}; {cure}')
    source, output = _FOLDER / f"{name}.toml", output or Path(f"{name}.xlsx")
    if output.suffix.lower() == ".toml":
        write_atomically(output, source.read_bytes())  # A copy keeps the comments.
    else:
        write_project(read(source), output)
    console.show(f"Wrote {output}. Change it as you like, and then run: ccbm plan {console.typed(output)}")
