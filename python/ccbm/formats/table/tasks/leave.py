"""Leave: who is away, and when."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from math import ceil

from ccbm.errors import InputError
from ccbm.formats.table.cells import flag, id_key, is_flag, plain, text
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.subjects import state_of
from ccbm.formats.table.tasks.entries import is_total
from ccbm.formats.table.tasks.lists import split
from ccbm.formats.table.tasks.people import EVERYONE, named_in, names_in
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.working_days import read_holidays
from ccbm.model import Moment, Period
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.team import is_before

_WORKING = re.compile(r"wfh|remote|home ?office|work\w* from home")
_LONGEST_LEAVE = 2_000  # working days


def leave_beside(table: Table) -> Table | None:
    """The days away that a table of people gives beside the names, as a table of leave."""
    rows = [row for row in table.rows if row.has("away")]
    return table.part(rows, {"who": "name", "from": "away", "until": "away_until"})


def personal_rows(holidays: Table, tasks: Table, resources: Iterable[Table]) -> Table | None:
    """The rows of a table of holidays that are somebody's leave, as a table of leave.

    A column headed "name" mostly names the holiday, so it counts only where it names a resource.
    """
    if who := holidays.first_role("who"):
        rows = [row for row in holidays.rows if row.has("who") and not _is_everyone(row, but=())]
    else:
        known = {id_key(row[role]) for table in resources for row in table.rows for role in ("name", "id")}
        known |= named_in(tasks)
        rows = [row for row in holidays.rows if any(id_key(name) in known for name in names_in(row["name"]))]
    return holidays.part(rows, {"who": who or "name", "from": "date", "until": "until", "units": "units"})


def common_days(tables: Iterable[Table], reading: Reading) -> Iterator[date]:
    """The days on which a table of leave has everyone away. They are holidays."""
    for row in (row for row in _taken(tables, reading) if _is_everyone(row) and row.has("from")):
        with row.reading("from", reading.faults):
            for first, last in _spans(row, reading):
                if not (isinstance(first, date) and isinstance(last, date)):
                    raise InputError("days on which everyone is away need dates; give those")
                yield from read_holidays(f"{first:%Y-%m-%d}..{last:%Y-%m-%d}", None)


def read_leave(tables: Iterable[Table], reading: Reading) -> Iterator[tuple[Row, str, Period]]:
    """Each name of each row, with a time in which they are away. Without an end, that is one day."""
    for row in _taken(tables, reading):
        if _is_everyone(row) and row.has("from"):
            continue
        periods: list[Period] = []
        units = None
        with row.reading("units", reading.faults):
            units = row.table.numbers("units").share(row["units"]) if row.has("units") else None
        with row.reading("from", reading.faults):
            if not (row.has("from") and row.has("who")):
                raise InputError("leave needs a name and a first day; give both, or delete the row")
            periods = [Period(*x, units or _part_of_day(row, x, reading)) for x in _spans(row, reading)]
        yield from ((row, name, period) for name in names_in(row["who"]) for period in periods)


def _taken(tables: Iterable[Table], reading: Reading) -> Iterator[Row]:
    """The rows of leave that count. A request that is still open does."""
    for row in (row for table in tables for row in table.rows if not is_total(row["who"])):
        is_answered = row.table.says("status", "approved") and row.has("status") and is_flag(row["status"])
        is_refused = is_answered and not flag(row["status"])
        if is_refused or state_of(row["status"]) == "cancelled" or _WORKING.search(plain(row["type"])):
            reading.report("tables.leave-not-taken", f"{text(row['who'])} from {text(row['from'])}")
        else:
            yield row


def _days_away(row: Row, reading: Reading) -> float:
    table, in_days = row.table, replace(reading.units, unit="day")
    return table.numbers("days").length(row["days"], in_days, table.unit("days")) if row.has("days") else 0


def _part_of_day(row: Row, span: tuple[Moment, Moment], reading: Reading) -> float | None:
    """The share of one day that someone is away for, if that is not all of it."""
    if span[0] != span[1]:
        return None
    is_ticked = plain(row["type"]) in ("yes", "x", "true")
    said = row.table.title("type") if is_ticked else row["type"]
    is_half = re.search(r"half|^[ap]m$|morning|afternoon", plain(said))
    days = 0.5 if is_half else _days_away(row, reading)
    return days if days and days < 1 else None


def _last_day(row: Row, first: Moment, reading: Reading) -> Moment:
    if row.has("until"):
        return reading.moment(row["until"])
    if isinstance(first, date) and not 1900 < first.year < 9000:
        raise InputError(f"leave from {first} is not possible; correct the year")
    if row.has("back"):
        back = reading.moment(row["back"])
        return back - timedelta(days=1) if isinstance(back, date) and back.year > 1 else back
    days = _days_away(row, reading)
    if not isinstance(first, date):
        return first + days
    if days > _LONGEST_LEAVE:
        raise InputError(f"{days:g} days of leave are too many; give the last day")
    following = (first + timedelta(days=n) for n in range(7 * ceil(days)))
    return [first, *(day for day in following if WEEKDAYS[day.weekday()] in reading.week)][ceil(days)]


def _spans(row: Row, reading: Reading) -> list[tuple[Moment, Moment]]:
    ranges = [re.split(r" ?\.\. ?| (?:to|-|–) ", item) for item in split(text(row["from"]), r"[;\n]")]
    if row.has("until") or not isinstance(row["from"], str) or [len(ends) for ends in ranges] == [1]:
        first = reading.moment(row["from"])
        spans = [(first, _last_day(row, first, reading))]
    else:
        spans = [(reading.moment(ends[0]), reading.moment(ends[-1])) for ends in ranges]
    for first, last in spans:
        if first == last and not isinstance(first, date):
            raise InputError("leave in day numbers needs a later one as its end; give one, or dates")
        if isinstance(first, date) != isinstance(last, date):
            raise InputError("leave has a date at one end and a number at the other; give two dates")
        if is_before(last, first):
            raise InputError(f"leave from {first} ends before that, on {last}; correct one of them")
    return spans


def _is_everyone(row: Row, but: tuple[str, ...] = ("team", "company")) -> bool:
    """In a table of leave, "Team" may well be the name of a crew."""
    return bool(EVERYONE.fullmatch(plain(row["who"]))) and plain(row["who"]) not in but
