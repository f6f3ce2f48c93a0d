"""What each kind of date constraint means here, by the names that MS Project, P6 and tables give it."""

import re
from typing import NamedTuple


class Constraint(NamedTuple):
    """`holds` is the end that may not come before the date, and `due` the end that should not come after.

    An end is "S" or "F". One that `is_hard` also limits the late dates in its tool, and one that
    `is_mandatory` keeps its date there even where a link or levelling would push the activity later.
    """

    holds: str = ""
    due: str = ""
    is_hard: bool = False
    is_mandatory: bool = False


_NAMES = {
    Constraint("S"): "SNET, CS_MSOA, start no earlier than, start on or after",
    Constraint("F"): "FNET, CS_MEOA, finish no earlier than, finish on or after",
    Constraint("", "S", True): "SNLT, CS_MSOB, start no later than, start on or before",
    Constraint("", "F", True): "FNLT, CS_MEOB, finish no later than, finish on or before",
    Constraint("S", "", True): "CS_MSO, start on",
    Constraint("F", "F", True): "CS_MEO, finish on",
    Constraint("S", "", True, True): "MSO, CS_MANDSTART, must start on, mandatory start",
    Constraint("F", "F", True, True): "MFO, CS_MANDFIN, must finish on, mandatory finish",
}


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


_BY_NAME = {_key(name): constraint for constraint, names in _NAMES.items() for name in names.split(",")}


def constraint_named(name: str) -> Constraint | None:
    """The constraint of this name, in any spelling. "As soon as possible" and the like have no date."""
    return _BY_NAME.get(_key(name))


def is_as_late_as_possible(name: str) -> bool:
    """Whether the name asks for the work to be put off until it is needed."""
    return _key(name) in ("alap", "csalap", "aslateaspossible")
