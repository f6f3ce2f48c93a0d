"""What a table says of people: first and last days, working weeks, part time, skills and leave."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from math import ceil
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.arguments import read_options
from ccbm.formats.table.cells import Cell, flag, id_key, is_blank, is_flag, plain, shown, text
from ccbm.formats.table.grid import Sheet
from ccbm.formats.table.kinds import amount, usual_kind
from ccbm.formats.table.numbers import Numbers, whole
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.subjects import state_of
from ccbm.formats.table.tasks.entries import is_total
from ccbm.formats.table.tasks.lists import split, unbracketed, unquoted
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.units import unit_named, words_of
from ccbm.formats.working_days import read_workweek
from ccbm.model import Moment, Period, Resource
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.team import alternatives, is_before

ROLES = ("from", "until", "workweek", "availability", "time", "days_off", "skills")
"""The columns that only a table of people has."""
EVERYONE = re.compile(
    r"all|every(one|body)|(the |whole |entire |full )*team|all (staff|hands|(team )?members|team)|company|"
    r"alle|tous|"
    r"todos|tutti|全员"
)

_TICKED = "skill: "  # begins the role of a column in a matrix of skills
_SHORTEST_FULL_WEEK = 35  # hours
_OVERTIME = 1.25  # the most full weeks that one person may be said to work in one
_WORKING = re.compile(r"wfh|remote|home ?office|work\w* from home")
_LONGEST_LEAVE = 2_000  # working days
_DATE = r"\d\W.*\d"


@dataclass
class Traits:
    """What the rows of one name say of it. Each of `periods` has the capacity of its row."""

    periods: list[Period] = field(default_factory=list)
    leave: list[Period] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)
    shares: list[float | None] = field(default_factory=list)  # the availability in each row

    @property
    def is_dated(self) -> bool:
        """Whether a row has a first or a last day."""
        return any(period.start is not None or period.until is not None for period in self.periods)

    def read(self, row: Row, capacity: float | None, reading: Reading) -> None:
        """Take in a row of a table of resources."""
        days: dict[str, Moment] = {}
        share = in_period = None
        further = [role for role in row.table.columns if role.startswith("skills ")]
        ticked = [role for role in row.table.columns if role.startswith(_TICKED)]
        for role in filter(row.has, (*ROLES, "role", "period_availability", *ticked, *further)):
            with row.reading(role, reading.faults):
                if role in ("from", "until"):
                    days[role] = reading.moment(row[role])
                elif role.startswith(("skills", "role")):
                    self.fields["skills"] = [*self.fields.get("skills", ()), *names_in(row[role])]
                elif role in ticked:
                    skill = [role.removeprefix(_TICKED)] if flag(row[role]) else []
                    self.fields["skills"] = [*self.fields.get("skills", ()), *skill]
                elif role == "time":
                    if not (row.has("workweek") or row.has("availability") or row.has("days_off")):
                        share = min(time_share(row, reading), 1)
                elif role == "availability":
                    share = _value(row, role)
                elif role == "period_availability":
                    in_period = row.table.numbers(role).share(row[role])
                elif role == "days_off":
                    week = self.fields.get("workweek", reading.week)
                    if (left := tuple(day for day in week if day not in read_week(row[role]))) != week:
                        self.fields["workweek"] = left
                else:
                    self._set(role, _value(row, role))
        self.periods.append(Period(days.get("from"), days.get("until"), capacity, availability=in_period))
        self.shares.append(share)
        stated = [share for share in self.shares if share is not None]
        if stated:  # the first holds in the rows that give none
            self.fields["availability"] = stated[0]
        if stated and share not in (None, stated[0]):
            self.periods[-1] = replace(self.periods[-1], availability=share)

    def _set(self, name: str, value: Any) -> None:
        if self.fields.setdefault(name, value) != value:
            raise InputError("an earlier row of this name has another; give all its rows the same")

    def overruled_by(self, later: "Traits") -> "Traits":
        """What two tables say of one name. The later wins where both speak."""
        periods = self.periods if self.is_dated and not later.is_dated else later.periods
        return Traits(periods, self.leave, self.fields | later.fields)

    def on(self, resource: Resource, peak: float | None) -> Resource:
        """The resource with these traits. Its rows of the `peak` capacity follow a capacity that is given."""
        periods = [replace(period, units=None) if period.units == peak else period for period in self.periods]
        dated: dict[str, Any] = {"periods": periods} if self.is_dated else {}
        return replace(resource, leave=(*resource.leave, *self.leave), **dated, **self.fields)


def is_list_of_people(sheet: Sheet) -> bool:
    """Whether a sheet's name says that a row with only a name is a person."""
    return bool(re.fullmatch(r"people|team( members)?|staff|employees|skills?( matrix)?", plain(sheet.name)))


def named_in(tasks: Table) -> set[str]:
    """The `id_key` of each person, skill or crew that a task table names."""
    roles = [role for role in ("resources", "owner", "skill") if role in tasks.columns]
    items = {item for cell in {row[role] for role in roles for row in tasks.rows} for item in names_in(cell)}
    return {id_key(name) for item in items for name in alternatives(re.split(r" ?[:\[]", item)[0])}


def with_roles(table: Table, wanted: Collection[str] = ()) -> Table:
    """A table of resources, with the roles that its cells bear out.

    "Availability" is part time if it holds shares, and else a capacity. Either is working time if it names a
    unit. Roles or trades beside the names are skills, and so are columns of ticks if one is headed by a
    `wanted` skill.
    """
    columns = dict(table.columns)

    def filled(column: int) -> list[Cell]:
        return [row.at(column) for row in table.rows if not is_blank(row.at(column))]

    free = [c for c, title in enumerate(table.titles) if title and c not in columns.values()]
    for column in free:
        if re.fullmatch(r"(job )?(role|trade)s?", plain(table.title(column))):
            columns.setdefault("role" if "skills" in columns else "skills", column)
        elif (
            re.search(r"\bskills?\b(?! level)", plain(table.title(column)))
            and usual_kind(filled(column)) == "text"
        ):
            columns[f"skills {column}" if "skills" in columns else "skills"] = column
    ticks = [c for c in free if filled(c) and all(map(is_flag, filled(c)))]
    if any(id_key(table.title(c)) in wanted for c in ticks):
        columns |= {_TICKED + table.title(c): c for c in ticks}
    units = filled(columns["rate_unit"]) if "rate_unit" in columns else []
    if (
        "capacity" in columns
        and "time" not in columns
        and units
        and all(len(_time_units(text(x))) > 1 for x in units)
    ):
        columns["time"], columns["time_unit"] = columns.pop("capacity"), columns.pop("rate_unit")
    for role in ("capacity", "availability"):
        if role in columns and "time" not in columns and "budget" not in plain(table.title(columns[role])):
            cells = filled(columns[role])
            if cells and all(_time_units(f"{table.title(columns[role])} {text(cell)}") for cell in cells):
                columns["time"] = columns.pop(role)
    if "days_off" in columns and any(re.search(r"\d", text(cell)) for cell in filled(columns["days_off"])):
        columns.setdefault("away", columns.pop("days_off"))
    if "away" in columns and not any(re.search(_DATE, text(cell)) for cell in filled(columns["away"])):
        del columns["away"]  # such as the days of leave that each is allowed
    if "rate" not in columns:
        columns.pop("rate_unit", None)
    if "availability" in columns:
        shares = [_share(row) for row in table.rows if row.has("availability")]
        # Beside skills, 80 is hardly a number of people. It is refused later, as no share.
        is_part_time = all(
            share is not None and (0 < share <= 1 or (share >= 10 and "skills" in table.columns))
            for share in shares
        )
        if not is_part_time and "capacity" not in columns:
            columns["capacity"] = columns.pop("availability")
        elif (
            not is_part_time
            and any(share is None or share > 1 for share in shares)
            and not any(share and share < 1 for share in shares)  # a slip must not make these full time
            and "%" not in "".join(text(row["availability"]) for row in table.rows)
        ):
            del columns["availability"]
    return replace(table, columns=columns)


def time_share(row: Row, reading: Reading) -> float:
    """How many people's full time a row's hours or days are. It is 1 for one person's overtime.

    The longest week of the column is full time if it is near that, since 37.5 hours are a week too.
    """
    table, units = row.table, replace(reading.units, unit="hour")

    def weekly(row: Row) -> float:
        cell = row["time"]
        found = re.fullmatch(r"([\d.,]+)\D*", plain(cell))
        unit, *period = _time_units(f"{text(cell)} {text(row['time_unit'])}") or [""]
        titled = _time_units(table.title(table.columns["time"]))
        unit, period = unit or "".join(titled[:1]), period or titled[1:]
        figure = table.numbers("time").number(found[1] if found else cell)
        if not period and unit == "hour" and figure > 12:
            period = ["week"]
        if not (period and unit and figure > 0) or units.total([(1, unit)]) >= units.total([(1, period[0])]):
            raise InputError(f"{shown(cell)} is no working time; write it as 20 h/week or 4 days/week")
        return units.total([(figure, unit)]) / units.total([(1, period[0])]) * units.total([(1, "week")])

    hours, full = weekly(row), units.total([(1, "week")])
    others: list[float] = []
    for other in (other for other in table.rows[:200] if other.has("time")):
        with other.reading("time", []):
            others.append(weekly(other))
    if full > max(others, default=0) >= _SHORTEST_FULL_WEEK and units.hours_per_day * 5 == full:
        full = max(others)
    return 1 if full < hours <= _OVERTIME * full else whole(round(hours / full, 12))


def leave_beside(table: Table) -> Table | None:
    """The days away that a table of people gives beside the names, as a table of leave."""
    if not (rows := [row for row in table.rows if row.has("away")]):
        return None
    roles = {
        "who": table.columns.get("name"),
        "from": table.columns["away"],
        "until": table.columns.get("away_until"),
    }
    columns = {role: column for role, column in roles.items() if column is not None}
    return replace(table, columns=columns, spans=tuple((row.number, row.number) for row in rows))


def personal_rows(holidays: Table, tasks: Table, resources: Iterable[Table]) -> Table | None:
    """The rows of a table of holidays that are somebody's leave, as a table of leave.

    A column headed "name" mostly names the holiday, so it counts only where it names a resource.
    """
    columns = holidays.columns
    if "who" in columns:
        rows = [row for row in holidays.rows if row.has("who") and not _is_everyone(row, but=())]
    else:
        known = {id_key(row[role]) for table in resources for row in table.rows for role in ("name", "id")}
        known |= named_in(tasks)
        rows = [row for row in holidays.rows if any(id_key(name) in known for name in names_in(row["name"]))]
    if not rows:
        return None
    roles = {"who": columns.get("who", columns.get("name", 0)), "from": columns["date"]}
    roles |= {role: columns[role] for role in ("until", "units") if role in columns}
    return replace(holidays, columns=roles, spans=tuple((row.number, row.number) for row in rows))


def common_days(tables: Iterable[Table], reading: Reading) -> Iterator[date]:
    """The days on which a table of leave has everyone away. They are holidays."""
    for row in (row for row in _taken(tables, reading) if _is_everyone(row) and row.has("from")):
        with row.reading("from", reading.faults):
            for first, last in _spans(row, reading):
                if not (isinstance(first, date) and isinstance(last, date)):
                    raise InputError("days on which everyone is away need dates; give those")
                yield from read_options("", holidays=[f"{first:%Y-%m-%d}..{last:%Y-%m-%d}"]).holidays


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
            periods = [
                Period(*days, units or _part_of_day(row, days, reading)) for days in _spans(row, reading)
            ]
        yield from ((row, name, period) for name in names_in(row["who"]) for period in periods)


def read_week(cell: Cell) -> tuple[str, ...]:
    """The days worked: "mon-thu", a list, or their number from Monday on."""
    written = text(cell)
    return (
        WEEKDAYS[: int(written)]
        if written in tuple("1234567")
        else read_workweek(written.replace(" to ", "-"))
    )


def _taken(tables: Iterable[Table], reading: Reading) -> Iterator[Row]:
    """The rows of leave that count. A request that is still open does."""
    for row in (row for table in tables for row in table.rows if not is_total(row["who"])):
        is_asked = "approved" in plain(row.table.title(row.table.columns.get("status", 0)))
        is_refused = is_asked and row.has("status") and is_flag(row["status"]) and not flag(row["status"])
        if is_refused or state_of(row["status"]) == "cancelled" or _WORKING.search(plain(row["type"])):
            reading.report("tables.leave-not-taken", f"{text(row['who'])} from {text(row['from'])}")
        else:
            yield row


def _days_away(row: Row, reading: Reading) -> float | None:
    if not row.has("days"):
        return None
    return row.table.numbers("days").length(
        row["days"], replace(reading.units, unit="day"), row.table.unit("days")
    )


def _part_of_day(row: Row, span: tuple[Moment, Moment], reading: Reading) -> float | None:
    """The share of one day that someone is away for, if that is not all of it."""
    if span[0] != span[1]:
        return None
    is_ticked = plain(row["type"]) in ("yes", "x", "true")
    said = row.table.title(row.table.columns["type"]) if is_ticked else row["type"]
    is_half = re.search(r"half|^[ap]m$|morning|afternoon", plain(said))
    days = 0.5 if is_half else _days_away(row, reading)
    return days if days and days < 1 else None


def _last_day(row: Row, first: Moment, reading: Reading) -> Moment:
    if row.has("until"):
        return reading.moment(row["until"])
    if row.has("back"):
        back = reading.moment(row["back"])
        return back - timedelta(days=1) if isinstance(back, date) else back
    days = _days_away(row, reading) or 0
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
    if any(first == last and not isinstance(first, date) for first, last in spans):
        raise InputError(
            "leave that is given in day numbers needs a later one as its end; give one, or dates"
        )
    for first, last in spans:
        if isinstance(first, date) != isinstance(last, date):
            raise InputError("leave has a date at one end and a number at the other; give two dates")
        if is_before(last, first):
            raise InputError(f"leave from {first} ends before that, on {last}; correct one of them")
    return spans


def _is_everyone(row: Row, but: tuple[str, ...] = ("team", "company")) -> bool:
    """In a table of leave, "Team" may well be the name of a crew."""
    return bool(EVERYONE.fullmatch(plain(row["who"]))) and plain(row["who"]) not in but


def _time_units(written: str) -> list[str]:
    """The units in a text such as "hours/week" or "weekly hours", the shortest first."""
    adjectives = {"daily": "day", "weekly": "week", "monthly": "month", "wochenstunden": "hour week"}
    words = " ".join(adjectives.get(word, word) for word in words_of(re.sub(r"\d", " ", written))).split()
    named = set(map(unit_named, words))
    return [unit for unit in ("hour", "day", "week", "month") if unit in named]


def _value(row: Row, role: str) -> Any:
    if role == "workweek":
        return read_week(row[role])
    if (share := _share(row)) is None:
        raise InputError(f"{shown(row[role])} is no share of someone's time; write half time as 50%")
    return share


def _share(row: Row) -> float | None:
    """Under a title with "%", or beside someone else's 100, 50 is 50%."""
    cell, title = row["availability"], row.table.title(row.table.columns["availability"])
    is_marked = text(cell).endswith("%")
    number = amount(text(cell)[:-1] if is_marked else cell, Numbers.of([cell], row.table.sheet.separator))
    if number is None:
        return None
    is_percent = number > 1 and ("%" in title or (number <= 100 and _has_percents(row.table)))
    return whole(round(number / 100, 12)) if is_marked or is_percent else number


def _has_percents(table: Table) -> bool:
    figures = {text(row["availability"]) for row in table.rows[:200] if row.has("availability")}
    return "100" in figures and len(figures) > 1 and all(re.fullmatch(r"[1-9][05]|100", x) for x in figures)


def names_in(cell: Cell) -> list[str]:
    """The items of a list of names."""
    items = [] if is_blank(cell) else split(unbracketed(text(cell)), r"[;,\n|]")
    return [found[0] if (found := unquoted(item)) else item for item in items]
