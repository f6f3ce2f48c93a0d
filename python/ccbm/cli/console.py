"""What commands print. Results go to stdout, and everything else to stderr."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from time import monotonic
from typing import Any

import typer

from ccbm.engine import ProgressCallback
from ccbm.errors import InputError
from ccbm.model.stored import json_text, plain
from ccbm.text.words import PHASES, printable

_QUIET_SECONDS = 0.5  # a shorter run needs no bar


def write(text: str) -> None:
    """Print a result as it is. If its reader has gone, as `head` does, the command goes on quietly."""
    try:
        typer.echo(text)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"stdout cannot be written: {error.strerror}; send it elsewhere") from None


def show(text: str) -> None:
    """Print a result, of one line or many, without the control characters that a file may have brought."""
    write(_lines(text))


def tell(text: str) -> None:
    """Print a remark that is not part of the result."""
    with suppress(OSError):  # a remark that nobody can read must not stop the work
        typer.echo(_lines(text), err=True)


def warn(text: str) -> None:
    """Print a warning."""
    tell(f"Warning: {text}")


def typed(path: Path) -> str:
    """A path as it must be typed in a command."""
    return f'"{path}"' if " " in str(path) else str(path)


def print_json(value: Any) -> None:
    """Print JSON in ASCII, which every console and pipe carries unchanged."""
    write(json_text(plain(value)).rstrip())


@contextmanager
def progress_bar() -> Iterator[ProgressCallback]:
    """A callback that draws a bar if stderr is a terminal, once the work has proved to be long."""
    began = monotonic()
    with ExitStack() as stack:
        bar: Any = None

        def report(phase: str, done: float) -> None:
            nonlocal bar
            if bar is None and monotonic() - began > _QUIET_SECONDS and sys.stderr and sys.stderr.isatty():
                bar = stack.enter_context(_bar())
            if bar is not None:
                description = PHASES.get(phase) or printable(phase)
                bar.update(bar.task_ids[0], description=description, completed=min(done, 0.999))

        yield report


def _bar() -> Any:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=1)
    return bar


def _lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
