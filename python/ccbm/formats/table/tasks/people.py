"""What a table says of people: first and last days, working weeks, part time and skills."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.table.cells import (
    Cell,
    flag,
    has_digit,
    id_key,
    is_blank,
    is_flag,
    may_be_date,
    plain,
    shown,
    text,
    whole,
)
from ccbm.formats.table.numbers import Numbers, from_percent, usual_kind
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.tasks.lists import split, unbracketed, unquoted
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.units import periods_in
from ccbm.formats.working_days import read_workweek
from ccbm.model import Period, Resource
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.team import alternatives

ROLES = ("from", "until", "workweek", "availability", "time", "days_off", "skills")
"""The columns that only a table of people has."""
EVERYONE = re.compile(
    r"all|every(one|body)|(the |whole |entire |full )*team|all (staff|hands|(team )?members|team)|company|"
    r"alle|tous|todos|tutti|全员"
)

_TICKED = "skill "  # begins the role of a column in a matrix of skills
_LISTED = "skills "  # begins the role of a further column that lists skills
_SHORTEST_FULL_WEEK = 35  # hours
_OVERTIME = 1.25  # the most full weeks that one person may be said to work in one


@dataclass
class Traits:
    """What the rows of one name say of it. Each of `periods` has the capacity of its row."""

    periods: list[Period] = field(default_factory=list)
    leave: list[Period] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)

    @property
    def is_dated(self) -> bool:
        """Whether a row has a first or a last day."""
        return any(period.start is not None or period.until is not None for period in self.periods)

    def read(self, row: Row, capacity: float | None, reading: Reading) -> None:
        """Take in a row of a table of resources."""
        before = self.fields.get("workweek"), set(self.fields.get("skills", ()))
        stated: dict[str, Any] = {}
        skills = [role for role in row.table.columns if role.startswith((_TICKED, _LISTED))]
        for role in filter(row.has, (*ROLES, "period_availability", *skills)):
            with row.reading(role, reading.faults):
                stated[role] = value = _value(row, role, reading)
                if role.startswith("skill"):
                    self.fields["skills"] = [*self.fields.get("skills", ()), *value]
                elif role == "workweek" and self.fields.setdefault(role, value) != value:
                    raise InputError("an earlier row of this name has another; give all its rows the same")
        week = self.fields.get("workweek", reading.week)
        if (worked := tuple(day for day in week if day not in stated.get("days_off", ()))) != week:
            self.fields["workweek"] = worked
        period = Period(stated.get("from"), stated.get("until"))
        share, in_period = stated.get("availability", stated.get("time")), stated.get("period_availability")
        if _is_away(row):
            self.leave.append(period)
            return
        if not self.periods:  # the first row's share holds where a later one gives none
            self.fields |= {} if share is None else {"availability": share}
        elif before != (self.fields.get("workweek"), set(self.fields.get("skills", ()))):
            cure = "give all its rows the same, and a change to part time as an availability"
            reading.refuse(row, "a working week or skills cannot change by period", cure)
        elif share not in (None, self.fields.get("availability", 1)):
            in_period = share
        self.periods.append(replace(period, units=capacity, availability=in_period))

    def overruled_by(self, later: "Traits") -> "Traits":
        """What two tables say of one name. The later wins where both speak."""
        periods = self.periods if self.is_dated and not later.is_dated else later.periods
        return Traits(periods, self.leave + later.leave, self.fields | later.fields)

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
    cells = {cell for role in ("resources", "owner", "skill") for cell in tasks.filled(role)}
    items = {item for cell in cells for item in names_in(cell)}
    return {id_key(name) for item in items for name in alternatives(re.split(r" ?[:\[]", item)[0])}


def with_roles(table: Table, wanted: Collection[str] = ()) -> Table:
    """A table of resources, with the roles that its cells bear out.

    "Availability" is part time if it holds shares, and else a capacity. Either is working time if it names a
    unit. Roles or trades beside the names are skills, and so are columns of ticks if one is headed by a
    `wanted` skill.
    """
    columns, filled = dict(table.columns), table.filled
    for column in table.spare():
        lists_skills = table.says(column, r"\bskills?\b(?! level)") and usual_kind(filled(column)) == "text"
        if lists_skills or table.says(column, "^(job )?(role|trade)s?$"):
            columns[f"{_LISTED}{column}" if "skills" in columns else "skills"] = column
    ticks = [c for c in table.spare() if table.titles[c] and filled(c) and all(map(is_flag, filled(c)))]
    if any(id_key(table.title(c)) in wanted for c in ticks):
        columns |= {_TICKED + table.title(c): c for c in ticks}
    are_times = [len(_time_units(text(cell))) > 1 for cell in filled("rate_unit")]  # such as "hours/week"
    if "capacity" in columns and "time" not in columns and are_times and all(are_times):
        columns["time"], columns["time_unit"] = columns.pop("capacity"), columns.pop("rate_unit")
    for role in ("capacity", "availability"):
        are_times = [bool(_time_units(f"{table.title(role)} {text(cell)}")) for cell in filled(role)]
        if "time" not in columns and are_times and all(are_times) and not table.says(role, "budget"):
            columns["time"] = columns.pop(role)
    if any(map(has_digit, filled("days_off"))):
        columns.setdefault("away", columns.pop("days_off"))
    if not any(map(may_be_date, filled(columns.get("away")))):
        columns.pop("away", None)  # such as the days of leave that each is allowed
    if "rate" not in columns:
        columns.pop("rate_unit", None)
    shares = [_share(row) for row in table.rows if row.has("availability") and not _is_away(row)]
    # Beside skills, 80 is hardly a number of people. It is refused later, as no share.
    is_part_time = all(x is not None and (0 < x <= 1 or (x >= 10 and table.has("skills"))) for x in shares)
    if "availability" in columns and not is_part_time:
        # One slip among shares must not make everyone full time.
        has_shares = any(x and x < 1 for x in shares) or any("%" in text(x) for x in filled("availability"))
        if "capacity" not in columns:
            columns["capacity"] = columns.pop("availability")
        elif not has_shares and any(share is None or share > 1 for share in shares):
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
        titled = _time_units(table.title("time"))
        unit, period = unit or "".join(titled[:1]), period or titled[1:]
        figure = table.numbers("time").number(found[1] if found else cell)
        if not period and unit == "hour" and figure > 12:
            period = ["week"]
        if not (period and unit and figure > 0) or units.length(1, unit) >= units.length(1, period[0]):
            raise InputError(f"{shown(cell)} is no working time; write it as 20 h/week or 4 days/week")
        return units.length(figure, unit) / units.length(1, period[0]) * units.length(1, "week")

    hours, full = weekly(row), units.length(1, "week")
    others: list[float] = []
    for other in (other for other in table.rows[:200] if other.has("time")):
        with other.reading("time", []):
            others.append(weekly(other))
    if full > max(others, default=0) >= _SHORTEST_FULL_WEEK and units.hours_per_day * 5 == full:
        full = max(others)
    return 1 if full < hours <= _OVERTIME * full else whole(round(hours / full, 12))


def read_week(cell: Cell) -> tuple[str, ...]:
    """The days worked: "mon-thu", a list, or their number from Monday on."""
    if (written := text(cell)) in tuple("1234567"):
        return WEEKDAYS[: int(written)]
    return read_workweek(written.replace(" to ", "-"))


def _time_units(written: str) -> list[str]:
    """The units in a text such as "hours/week" or "weekly hours", the shortest first."""
    return [unit for unit in ("hour", "day", "week", "month") if unit in periods_in(written)]


def _value(row: Row, role: str, reading: Reading) -> Any:
    match role:
        case "from" | "until":
            return reading.moment(row[role])
        case "workweek" | "days_off":
            return read_week(row[role])
        case "time":  # any other column tells more exactly when someone works
            is_told = any(map(row.has, ("workweek", "availability", "days_off")))
            return None if is_told else min(time_share(row, reading), 1)
        case "period_availability":
            return row.table.numbers(role).share(row[role])
        case "availability":
            if (share := _share(row)) is None:
                raise InputError(f"{shown(row[role])} is no share of someone's time; write half time as 50%")
            return share
    if role.startswith(_TICKED):
        return [role.removeprefix(_TICKED)] if flag(row[role]) else []
    return names_in(row[role])


def _share(row: Row) -> float | None:
    """Under a title with "%", or beside someone else's 100, 50 is 50%."""
    cell, title = row["availability"], row.table.title("availability")
    is_marked = text(cell).endswith("%")
    number = Numbers.of([cell], row.table.sheet.separator).amount(text(cell)[:-1] if is_marked else cell)
    if number is None:
        return None
    is_percent = number >= 2 and ("%" in title or (number <= 100 and _has_percents(row.table)))
    return from_percent(number) if is_marked or is_percent else number


def _is_away(row: Row) -> bool:
    """An availability of 0% between two dates is leave."""
    return text(row["availability"]) == "0%" and row.has("from") and row.has("until")


def _has_percents(table: Table) -> bool:
    figures = {text(row["availability"]) for row in table.rows[:200] if row.has("availability")}
    return "100" in figures and len(figures) > 1 and all(re.fullmatch(r"[1-9][05]|100", x) for x in figures)


def names_in(cell: Cell) -> list[str]:
    """The items of a list of names."""
    items = [] if is_blank(cell) else split(unbracketed(text(cell)), r"[;,\n|]")
    return [found[0] if (found := unquoted(item)) else item for item in items]
