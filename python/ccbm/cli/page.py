"""`ccbm app`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ccbm.cli import console
from ccbm.errors import missing_extra


def command(
    file: Annotated[
        Path | None, Argument(metavar="FILE", help="A project or a plan. Without it, the last one.")
    ] = None,
    port: Annotated[
        int, Option("--port", metavar="N", min=0, max=65535, help="By default any that is free.")
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open a page in the browser to plan, try things and track. Only this computer can reach it.

    It saves into the folder of FILE, or else the current one.
    """
    if find_spec("nicegui") is None:
        raise missing_extra("app", "The page in the browser")
    from ccbm.app.server import serve
    from ccbm.app.workspace import Workspace

    def announce(address: str) -> None:
        console.show(address)
        console.tell("ccbm is running at this address, which is the key to your files. Ctrl-C ends it.")

    serve(Workspace(file.parent if file else Path(), file), port, not no_browser, announce)
