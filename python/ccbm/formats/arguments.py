"""The arguments of `ccbm.read`, checked and in their plain form."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import datetime, time
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.benchmark import DISTRIBUTIONS
from ccbm.formats.dates import parse_date
from ccbm.formats.options import GivenFrame, ReadOptions
from ccbm.formats.working_days import (
    read_country,
    read_date,
    read_holidays,
    read_workweek,
)
from ccbm.model.frames import is_frame
from ccbm.model.moments import Moment, as_moment
from ccbm.model.numbers import is_amount
from ccbm.model.stored import plain


def read_options(file: str, **given: Any) -> ReadOptions:
    """The options of a reader, from arguments of which None means "not given". All faults are listed."""
    order = given.get("date_order")
    order = order.lower() if isinstance(order, str) and order.lower() in ("dmy", "mdy") else None
    checks: dict[str, Callable[[Any], Any]] = {
        "spread": _spread,
        "distribution": _distribution,
        "capacities": _capacities,
        "budgets": bool,
        "start": lambda value: read_date("the start", value, order),
        "workweek": read_workweek,
        "holidays": lambda value: read_holidays(value, order),
        "country": read_country,
        "columns": _columns,
        "resources": lambda value: _table("resources", value),
        "sheet": str,
        "rows": str,
        "duration_unit": str,
        "default_duration": _days,
        "ignore": lambda value: tuple(map(str, value if isinstance(value, list | tuple) else [value])),
        "encoding": _encoding,
        "date_order": lambda value: order or _refuse(f'the date order is {value!r}; use "dmy" or "mdy"'),
        "project": str,
        "estimates": lambda value: _table("estimates", value),
        "limits": _limits,
        "as_of": lambda value: read_moment(value, order),
    }
    checked, faults = {}, list[str]()
    for name, value in given.items():
        try:
            if value is not None:
                checked[name] = checks[name](value)
        except InputError as error:
            faults += [f"{error.file}: {fault}" if error.file else fault for fault in error.faults]
    if faults:
        raise InputError(faults)
    return ReadOptions(file=file, **checked)


def as_given(options: ReadOptions) -> dict[str, Any]:
    """The options that also hold for an update of the file, as JSON values that `read_options` takes."""
    usual = ReadOptions(
        file=options.file, resources=options.resources, estimates=options.estimates, as_of=options.as_of
    )
    return {key: plain(value) for key, value in vars(options).items() if value != getattr(usual, key)}


def read_moment(value: Any, date_order: str | None = None) -> Moment:
    """A status date: a number, a date, or the text of either."""
    if isinstance(value, str):
        is_packed_date = len(value.strip()) == 8 and value.strip().isdigit()
        with suppress(ValueError):
            return parse_date(value) if is_packed_date else float(value)
        return parse_date(value, date_order and date_order.lower())
    moment = as_moment(value)
    if isinstance(moment, datetime):  # midnight is how a spreadsheet stores a date
        return moment.date() if moment.time() == time() else moment.replace(second=0, microsecond=0)
    return moment  # type: ignore[no-any-return]


def _refuse(fault: str) -> Any:
    raise InputError(fault)


def _spread(value: object) -> tuple[float, float]:
    pair = list(value) if isinstance(value, Iterable) else []
    if len(pair) != 2 or not all(map(is_amount, pair)) or not pair[0] <= 1 <= pair[1] <= 1000:
        cure = "give a low factor from 0 to 1 and a high one from 1 to 1000, such as 0.8 and 1.5"
        raise InputError(f"the spread is {value!r}; {cure}")
    return float(pair[0]), float(pair[1])


def _distribution(value: object) -> str:
    if (name := str(value).upper()) not in DISTRIBUTIONS:
        raise InputError(f"the distribution is {value!r}; use one of {', '.join(DISTRIBUTIONS)}")
    return name


def _capacities(value: object) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise InputError(f'capacities map resource names to units, as in {{"Crane": 2}}, not {value!r}')
    if faults := [
        f'the capacity {units!r} of "{name}" is not a number of 0 or more; correct it'
        for name, units in value.items()
        if not is_amount(units)
    ]:
        raise InputError(faults)
    return {str(name): int(units) if units % 1 == 0 else float(units) for name, units in value.items()}


def _days(value: Any) -> float:
    if not (is_amount(value) and value > 0):
        raise InputError(f"the default duration is {value!r}; give a number of days above 0")
    return int(value) if value % 1 == 0 else float(value)


def _limits(value: object) -> str:
    if (word := str(value).lower()) not in ("file", "none"):
        raise InputError(f'the limits are {value!r}; use "file" or "none"')
    return word


def _columns(value: object) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise InputError(f'columns map keys to headers, as in {{"likely": "Best guess"}}, not {value!r}')
    return {str(key): str(header) for key, header in value.items()}


def _table(what: str, value: object) -> Any:
    if is_frame(value):
        return GivenFrame(value, what)
    if not isinstance(value, str | os.PathLike | GivenFrame):
        raise InputError(f"{what} must be a table, and is a {type(value).__name__}; give a path or a frame")
    return value


def _encoding(value: object) -> str:
    try:
        b"text".decode(str(value), "ignore")
    except (LookupError, ValueError):
        raise InputError(f'the encoding "{value}" is not known; use one such as utf-8 or cp1252') from None
    return str(value)
