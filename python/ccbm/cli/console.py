"""What commands print. Results go to stdout, and everything else to stderr."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import typer

from ccbm.cli.progress import PROGRESS
from ccbm.errors import InputError
from ccbm.model.stored import json_text, plain
from ccbm.text.page import Block
from ccbm.text.screen import Screen
from ccbm.text.words import printable


def write(text: str) -> None:
    """Print a result as it is. If its reader has gone, as `head` does, the command goes on quietly."""
    try:
        with PROGRESS.hidden():
            typer.echo(text)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"stdout cannot be written: {error.strerror}; send it elsewhere") from None


def show(text: str) -> None:
    """Print a result, of one line or many, without the control characters that a file may have brought."""
    write(_lines(text))


def show_blocks(blocks: Iterable[Block]) -> None:
    """Print a result to fit the screen."""
    write(Screen.of(sys.stdout).show(blocks))


def tell(text: str) -> None:
    """Print a remark that is not part of the result."""
    # A remark that nobody can read must not stop the work.
    with suppress(OSError), PROGRESS.hidden():
        typer.echo(_lines(text), err=True)


def warn(warnings: Iterable[str]) -> None:
    """Print warnings for which the result has no place."""
    for warning in warnings:
        tell(f"Warning: {warning}")


def typed(path: Path) -> str:
    """A path as it must be typed in a command."""
    return f'"{path}"' if " " in str(path) else str(path)


def print_json(value: Any) -> None:
    """Print JSON in ASCII, which every console and pipe carries unchanged."""
    write(json_text(plain(value)).rstrip())


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Say which file is being written, and then that it is there."""
    with PROGRESS.task(f"Writing {path.name}"):
        yield
    tell(f"Wrote {path}")


def _lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
