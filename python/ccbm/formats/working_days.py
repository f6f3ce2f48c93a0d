"""The start date, the working week and the holidays, as a user gives them."""

import os
import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime

from ccbm import limits
from ccbm.errors import InputError
from ccbm.files import read_bytes
from ccbm.formats.options import FRAME
from ccbm.formats.text import decode
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.frames import frame_rows, is_frame
from ccbm.model.moments import as_moment
from ccbm.text import Finding

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def read_date(what: str, value: object, order: str | None) -> date:
    """A date or its text. `what` names it in a fault."""
    if isinstance(value, str):
        from ccbm.formats.dates import parse_date

        try:
            value = parse_date(value, order)
        except InputError as error:
            raise InputError(f"{what}: {fault}" for fault in error.faults) from None
    if not isinstance(day := as_moment(value), date):
        raise InputError(f'{what} {value!r} is not a date; give one such as "2027-03-01"')
    if isinstance(day, datetime):  # a calendar has no time zone
        return datetime(day.year, day.month, day.day, day.hour, day.minute)
    return day


def read_workweek(value: object) -> tuple[str, ...]:
    """The days worked, from names and ranges of names."""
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


def read_holidays(value: object, order: str | None) -> tuple[date, ...]:
    """The days off, from dates, ranges, and files or frames of those."""
    days: set[date] = set()
    single = isinstance(value, str) or is_frame(value) or not isinstance(value, Iterable)
    for item in [value] if single else value:  # type: ignore[attr-defined]
        if isinstance(item, os.PathLike):
            lines = decode(read_bytes(item), os.fspath(item))[0].splitlines()
            days.update(_holiday_lines(lines, f"{item}, line", order))
        elif is_frame(item):
            days.update(_holiday_lines([*_frame_lines(item)], f"{FRAME} of holidays, row", order, False))
        else:
            days.update(_days_off(item, order))
    return tuple(sorted(days))


def read_country(value: object) -> str:
    """The code of a country, perhaps with a region, whose public holidays are known."""
    import holidays

    code = str(value).strip().upper().replace("_", "-")
    country, _, region = code.partition("-")
    regions = holidays.list_supported_countries().get(country)
    if regions is None or (region and region not in regions):
        examples = [f"{country}-{known}" for known in regions or ()] or ["DE", "US", "DE-BY"]
        raise InputError(Finding("schedules.unknown-country", code=str(value), examples=examples))
    return code


def public_holidays(code: str, years: Iterable[int]) -> list[date]:
    """The days off in a country such as "DE", or in a region such as "DE-BY"."""
    import holidays

    country, _, region = code.partition("-")
    return sorted(holidays.country_holidays(country, subdiv=region or None, years=years))


def _days_off(item: object, order: str | None) -> list[date]:
    ends = item.split("..", 1) if isinstance(item, str) else [item]
    first, last = (read_date("a holiday", end, order).toordinal() for end in (ends[0], ends[-1]))
    if not 0 <= last - first <= 366 * limits.CALENDAR_YEARS:
        raise InputError(f'the holidays "{item}" are no possible range; write FIRST..LAST')
    return [date.fromordinal(day) for day in range(first, last + 1)]


def _frame_lines(frame: object) -> Iterator[str]:
    """As a file would have them. The header is left blank, and "#" would begin a comment."""
    yield ""
    for row in frame_rows(frame)[1]:
        yield "\t".join(str(as_moment(cell)) for cell in row).replace("#", "")


def _holiday_lines(
    lines: list[str], place: str, order: str | None, may_have_header: bool = True
) -> set[date]:
    """Each line holds one date or range, and perhaps its name."""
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
            elif not may_have_header or number > rows[0][0] or len(rows) == 1 or re.search(r"\d", row):
                raise InputError("give one date on each line, or a range as FIRST..LAST")
        except InputError as error:
            faults += [f"{place} {number}: {fault}" for fault in error.faults]
    if faults:
        raise InputError(faults)
    return days
