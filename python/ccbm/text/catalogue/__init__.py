"""The wording of every finding. The code "tables.rows-left-out" is the entry "rows-left-out" of `tables.py`.

An entry is a note, a warning, a question or an error, with a text and perhaps a cure. The text says what
was found, and names no option. The cure says what to do, and is left out of a report. Both are format
strings over the finding's arguments:

    {ids}                   a list is abridged; {ids:quoted} puts its names in quotes, and {ids:all} has all
    {ids:is/are}            the word that fits a number, or the length of a list, as in "link{count:/s}"
    {x:chance}, {x:money}   also `whole`, `confidence` and Python's own formats, such as {x:.0%}
    {--start}               in a cure: the flag in the terminal, and the keyword in Python
    {--policy:best}         the same with a value, as also in {--column:duration={title}}
    {answers}               in a cure: the finding's answers. A question names them by itself
"""

from functools import cache
from importlib import import_module
from typing import Literal, NamedTuple

Severity = Literal["note", "warning", "question", "error"]


class Entry(NamedTuple):
    """How one kind of finding is worded."""

    severity: Severity
    text: str
    cure: str


def note(text: str, cure: str = "") -> Entry:
    """Something that was assumed, ignored or approximated. The text and the cure are whole sentences."""
    return Entry("note", text, cure)


def warning(text: str, cure: str = "") -> Entry:
    """A note that needs attention, and so is shown on the first screen."""
    return Entry("warning", text, cure)


def question(text: str, cure: str = "") -> Entry:
    """A doubt that stops the work until it is answered. It reads "text; give ANSWERS, or cure"."""
    return Entry("question", text, cure)


def error(text: str, cure: str = "") -> Entry:
    """A fault that stops the work. It reads "place: text; cure", so both begin in lower case."""
    return Entry("error", text, cure)


@cache
def entry(code: str) -> Entry:
    """The entry of a code. Raises KeyError if there is none."""
    area, _, name = code.partition(".")
    try:
        entries: dict[str, Entry] = import_module(f"{__name__}.{area}").ENTRIES
    except ModuleNotFoundError:
        raise KeyError(code) from None
    return entries[name]
