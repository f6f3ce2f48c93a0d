"""The arguments of `ccbm.read`, checked and in their plain form."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from typing import Any

from ccbm import limits
from ccbm.errors import InputError
from ccbm.files import PathLike, read_bytes
from ccbm.formats.options import ReadOptions
from ccbm.formats.text import decode
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.duration import is_amount

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def read_options(file: str, **given: Any) -> ReadOptions:
    """The options of a reader, from arguments of which None means "not given". All faults are listed."""
    order = given.get("date_order")
    order = order.lower() if isinstance(order, str) and order.lower() in ("dmy", "mdy") else None
    checks: dict[str, Callable[[Any], Any]] = {
        "spread": _spread,
        "capacities": _capacities,
        "budgets": bool,
        "start": lambda value: _date("the start", value, order),
        "workweek": _workweek,
        "holidays": lambda value: _holidays(value, order),
        "columns": _columns,
        "resources": lambda value: _path("resources", value),
        "sheet": str,
        "encoding": _encoding,
        "date_order": lambda value: order or _refuse(f'the date order is {value!r}; use "dmy" or "mdy"'),
        "project": str,
        "estimates": lambda value: _path("estimates", value),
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


def _refuse(fault: str) -> Any:
    raise InputError(fault)


def _spread(value: object) -> tuple[float, float]:
    pair = list(value) if isinstance(value, Iterable) else []
    if len(pair) != 2 or not all(map(is_amount, pair)) or not pair[0] <= 1 <= pair[1] <= 1000:
        cure = "give a low factor from 0 to 1 and a high one from 1 to 1000, such as 0.8 and 1.5"
        raise InputError(f"the spread is {value!r}; {cure}")
    return float(pair[0]), float(pair[1])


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


def _date(what: str, value: object, order: str | None) -> date:
    if isinstance(value, str):
        from ccbm.formats.dates import parse_date

        try:
            value = parse_date(value, order)
        except InputError as error:
            raise InputError(f"{what}: {fault}" for fault in error.faults) from None
    if not isinstance(value, date):
        raise InputError(f'{what} {value!r} is not a date; give one such as "2027-03-01"')
    if isinstance(value, datetime):  # also a pandas Timestamp; a calendar has no time zone
        return datetime(value.year, value.month, value.day, value.hour, value.minute)
    return value


def _workweek(value: object) -> tuple[str, ...]:
    text = ",".join(map(str, value)) if isinstance(value, list | tuple | set) else str(value)
    fault = f'the working week "{text}" is not understood; give days such as "mon-fri" or "mon,tue,thu"'
    worked: set[int] = set()
    for part in re.split(r"[,;\s]+", re.sub(r" ?[-–] ?", "-", " ".join(text.lower().split()))):
        ends = [
            next((i for i, name in enumerate(_DAY_NAMES) if len(word) > 1 and name.startswith(word)), -1)
            for word in part.split("-")
        ]
        if len(ends) > 2 or -1 in ends:
            raise InputError(fault)
        worked.update((ends[0] + i) % 7 for i in range((ends[-1] - ends[0]) % 7 + 1))
    return tuple(WEEKDAYS[i] for i in sorted(worked))


def _holidays(value: object, order: str | None) -> tuple[date, ...]:
    days: set[date] = set()
    for item in value if isinstance(value, Iterable) and not isinstance(value, str) else [value]:
        days.update(_holiday_file(item, order) if isinstance(item, os.PathLike) else _days_off(item, order))
    return tuple(sorted(days))


def _days_off(item: object, order: str | None) -> list[date]:
    ends = item.split("..", 1) if isinstance(item, str) else [item]
    first, last = (_date("a holiday", end, order).toordinal() for end in (ends[0], ends[-1]))
    if not 0 <= last - first <= 366 * limits.CALENDAR_YEARS:
        raise InputError(f'the holidays "{item}" are no possible range; write FIRST..LAST')
    return [date.fromordinal(day) for day in range(first, last + 1)]


def _holiday_file(path: PathLike, order: str | None) -> set[date]:
    """Each line holds one date or range, and perhaps its name. The first may be a header."""
    lines = decode(read_bytes(path), os.fspath(path))[0].splitlines()
    rows = [
        (number, row) for number, line in enumerate(lines, 1) if (row := line.split("#")[0].strip(" \t,;"))
    ]
    days, faults = set(), list[str]()
    for number, row in rows:
        cells = (cell.strip(' "') for cell in re.split(r"[;\t]|,(?! \d{4}(?![\d./-]))", row))
        dated = [cell for cell in cells if re.match(r"[^\d]*\d+\D+\d", cell)]
        try:
            if len(dated) == 1:
                days.update(_days_off(dated[0], order))
            elif number > rows[0][0] or len(rows) == 1 or re.search(r"\d", row):
                raise InputError("give one date on each line, or a range as FIRST..LAST")
        except InputError as error:
            faults += [f"{path}, line {number}: {fault}" for fault in error.faults]
    if faults:
        raise InputError(faults)
    return days


def _columns(value: object) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise InputError(f'columns map keys to headers, as in {{"likely": "Best guess"}}, not {value!r}')
    return {str(key): str(header) for key, header in value.items()}


def _path(what: str, value: object) -> Any:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{what} must name a file, and is a {type(value).__name__}; give a path")
    return value


def _encoding(value: object) -> str:
    try:
        b"text".decode(str(value), "ignore")
    except (LookupError, ValueError):
        raise InputError(f'the encoding "{value}" is not known; use one such as utf-8 or cp1252') from None
    return str(value)
