"""The errors that ccbm raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

from ccbm.text import Audience, worded

_MOST_FAULTS_SHOWN = 50
MOST_HINTS = 20  # for one file, since each suggestion compares a name with all the others
_MOST_NAMES_COMPARED = 2_000


class CcbmError(Exception):
    """The base of every error that ccbm raises on purpose."""

    def text(self, audience: Audience = "terminal") -> str:
        """The message for one kind of reader."""
        return worded(self.args[0], audience) if self.args else ""

    def __str__(self) -> str:
        return self.text("python")


class InputError(CcbmError):
    """A file, a project or an argument is wrong. The message lists every fault found.

    Parameters
    ----------
    faults
        One or more faults, each with its place and its cure. A fault is a `Finding` or a plain sentence.
    file
        The file that they are in.
    """

    def __init__(self, faults: str | Iterable[str], file: str | None = None) -> None:
        self.faults = (faults,) if isinstance(faults, str) else tuple(faults)
        self.file = file
        super().__init__(self.faults, file)

    def text(self, audience: Audience = "terminal") -> str:
        """The message for one kind of reader."""
        prefix = f"{self.file}: " if self.file else ""
        shown = [worded(fault, audience) for fault in self.faults[:_MOST_FAULTS_SHOWN]]
        if len(shown) == 1:
            return prefix + shown[0]
        lines = [f"{prefix}{len(self.faults)} faults", *(f"  - {fault}" for fault in shown)]
        if len(self.faults) > _MOST_FAULTS_SHOWN:
            lines.append(f"  and {len(self.faults) - _MOST_FAULTS_SHOWN} more")
        return "\n".join(lines)


class InfeasibleError(CcbmError):
    """No plan fits the budgets. `proved` tells "none exists" from "none was found"."""

    def __init__(self, message: str, proved: bool = True) -> None:
        self.proved = proved
        super().__init__(message, proved)


def missing_extra(extra: str, purpose: str) -> CcbmError:
    """The error for an optional dependency that is not installed."""
    return CcbmError(
        f'{purpose} needs the "{extra}" extra. In a clone of ccbm, run: pip install ".[{extra}]"'
    )


def suggestion(word: str, known: Iterable[str]) -> str:
    """` (did you mean "x"?)` for the known name nearest to `word`, or nothing."""
    folded = {name.casefold(): name for name in islice(known, _MOST_NAMES_COMPARED)}
    nearest = get_close_matches(word.casefold()[:100], folded, n=1)
    return f' (did you mean "{folded[nearest[0]]}"?)' if nearest else ""
