"""What a table says of people: first and last days, working weeks, part time and skills."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.table.cells import Cell, flag, id_key, is_blank, is_flag, plain, shown, text
from ccbm.formats.table.grid import Sheet
from ccbm.formats.table.kinds import amount, usual_kind
from ccbm.formats.table.numbers import Numbers, whole
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.lists import split, unbracketed, unquoted
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.units import unit_named, words_of
from ccbm.formats.working_days import read_workweek
from ccbm.model import Moment, Period, Resource
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.team import alternatives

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
_DATE = r"\d\W.*\d"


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
        days: dict[str, Moment] = {}
        share = in_period = None
        before = self.fields.get("workweek"), set(self.fields.get("skills", ()))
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
        if _is_away(row):
            self.leave.append(Period(days.get("from"), days.get("until")))
            return
        if not self.periods:
            self.fields |= {} if share is None else {"availability": share}
        elif before != (self.fields.get("workweek"), set(self.fields.get("skills", ()))):
            cure = "give all its rows the same, and a change to part time as an availability"
            reading.faults.append(f"{row.place}: a working week or skills cannot change by period; {cure}")
        elif share not in (
            None,
            self.fields.get("availability", 1),
        ):  # the first row's holds where none is given
            in_period = share
        self.periods.append(Period(days.get("from"), days.get("until"), capacity, availability=in_period))

    def _set(self, name: str, value: Any) -> None:
        if self.fields.setdefault(name, value) != value:
            raise InputError("an earlier row of this name has another; give all its rows the same")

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
        shares = [_share(row) for row in table.rows if row.has("availability") and not _is_away(row)]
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


def read_week(cell: Cell) -> tuple[str, ...]:
    """The days worked: "mon-thu", a list, or their number from Monday on."""
    written = text(cell)
    return (
        WEEKDAYS[: int(written)]
        if written in tuple("1234567")
        else read_workweek(written.replace(" to ", "-"))
    )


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
    is_percent = number >= 2 and ("%" in title or (number <= 100 and _has_percents(row.table)))
    return whole(round(number / 100, 12)) if is_marked or is_percent else number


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
