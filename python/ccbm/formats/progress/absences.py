"""`--away` and `--leaves`, as a user writes them."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.progress.read import read_moment
from ccbm.model import Moment, Period, Project
from ccbm.model.absences import with_absences


def read_absences(away: Any, leaves: Any, date_order: str | None) -> Callable[[Project], Project] | None:
    """What the news does to a project, or None if there is none."""
    for what, given, example in (("away", away, "2027-03-10..2027-03-19"), ("leaves", leaves, "2027-03-31")):
        if not isinstance(given, Mapping | None):
            raise InputError(f'{what} is {given!r}; give a mapping such as {{"Ann": "{example}"}}')
    if not (away or leaves):
        return None
    moment = partial(read_moment, date_order=date_order)
    periods = {name: _periods(value, moment) for name, value in (away or {}).items()}
    return partial(
        with_absences, away=periods, leaves={name: moment(day) for name, day in (leaves or {}).items()}
    )


def _periods(value: Any, moment: Callable[[Any], Moment]) -> list[Period]:
    """A period, a day, a pair of days or "FIRST..LAST". A list, or a text with ";", has several."""
    if isinstance(value, Period):
        return [value]
    if isinstance(value, list) or (isinstance(value, str) and ";" in value):
        items = value.split(";") if isinstance(value, str) else value
        return [period for item in items for period in _periods(item, moment)]
    ends = value.split("..") if isinstance(value, str) else value if isinstance(value, tuple) else [value]
    if not 1 <= len(ends) <= 2:
        raise InputError(
            f"{value!r} is no time away; give its first and last day, as in 2027-03-10..2027-03-19"
        )
    return [Period(moment(ends[0]), moment(ends[-1]))]
