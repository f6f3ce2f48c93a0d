"""The commands together, and the one place where an error becomes a message and an exit code."""

import io
import sys
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Annotated, Any

import typer

from ccbm.cli import console
from ccbm.cli.progress import PROGRESS
from ccbm.engine import VERSION
from ccbm.errors import CcbmError, InfeasibleError

COMMANDS = (
    "plan",
    "app",
    "check",
    "example",
    "report",
    "what-if",
    "trade-offs",
    "crews",
    "estimates",
    "track",
    "calibrate",
    "experiment",
)

_HELP: dict[str, Any] = {"help_option_names": ["-h", "--help"]}
_BAD_INPUT, _NO_PLAN = 2, 3


def build(names: Iterable[str] = COMMANDS) -> Any:
    """The command line with these commands."""
    app = typer.Typer(add_completion=False, context_settings=_HELP)
    app.callback(no_args_is_help=True)(_root)
    for name in names:
        module = "page" if name == "app" else name.replace("-", "_")
        command = import_module(f"ccbm.cli.{module}").command
        app.command(name)(command if name == "app" else PROGRESS.shown()(command))  # A server is never done.
    root: Any = typer.main.get_command(app)
    for command in (root, *root.commands.values()):
        for parameter in command.get_params(command.context_class(command, **_HELP)):
            if getattr(parameter, "is_flag", False):
                parameter.metavar = " "  # else the help suggests that it takes a value
    return root


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, and give its exit code."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a console may lack the letters of a name
    try:
        # Building a command imports its module, so only the one that is asked for is built.
        build([name for name in arguments[:1] if name in COMMANDS] or COMMANDS).main(arguments, "ccbm")
    except SystemExit as exit:
        return exit.code if isinstance(exit.code, int) else int(exit.code is not None)
    except CcbmError as error:
        console.tell(f"Error: {error.text()}")
        return _NO_PLAN if isinstance(error, InfeasibleError) else _BAD_INPUT
    except MemoryError:
        console.tell("Error: there is not enough memory for this project; free some, or split the project")
        return _NO_PLAN
    return 0


def _show_version(asked: bool) -> None:
    if asked:
        console.show(f"ccbm {VERSION}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """The earliest date you can promise with confidence, and the plan that gets you there.

    To begin: ccbm example radar, and then: ccbm plan radar.xlsx
    """
