"""What a user gives as an allowance, made part of the project."""

from dataclasses import replace
from typing import Any

from ccbm.errors import InputError
from ccbm.files import PathLike
from ccbm.model import Allowance, Project
from ccbm.model.allowance import TYPICAL
from ccbm.model.numbers import is_number

AllowanceLike = Allowance | float | PathLike | Any
"""An `Allowance`, a sigma, "typical", "none", or a table of past projects: a file or a frame."""


def with_allowance(project: Project, allowance: AllowanceLike | None) -> Project:
    """The project with this allowance. None leaves it with its own, and 0 or "none" takes that away."""
    if allowance is None:
        return project
    if isinstance(allowance, str):
        allowance = _spelt(allowance)
    if is_number(allowance):
        allowance = Allowance(float(allowance)) if allowance else None  # type: ignore[arg-type]
    elif not isinstance(allowance, Allowance):
        raise InputError(f'the allowance is {allowance!r}; give "typical", or a sigma such as 0.25')
    if allowance and (faults := list(allowance.faults())):
        raise InputError(faults)
    return project if allowance == project.allowance else replace(project, allowance=allowance)


def _spelt(text: str) -> Allowance | float | str:
    """The value of a word or a number. Any other text names a file."""
    word = text.strip().lower()
    if word in ("typical", "none"):
        return TYPICAL if word == "typical" else 0
    try:
        return float(word.removesuffix("%").replace(",", ".")) / (100 if word.endswith("%") else 1)
    except ValueError:
        return text
