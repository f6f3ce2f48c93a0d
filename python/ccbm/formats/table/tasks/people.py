"""What a table says of people: first and last days, working weeks, part time, skills and leave."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.arguments import read_options
from ccbm.formats.table.cells import Cell, id_key, is_blank, plain, shown, text
from ccbm.formats.table.kinds import amount
from ccbm.formats.table.numbers import Numbers, whole
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks import titles
from ccbm.formats.table.tasks.lists import split, unquoted
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.working_days import read_workweek
from ccbm.model import Moment, Period, Resource
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.team import alternatives, is_before

SHEET_NAMES = ("people", "team", "staff")
"""On a sheet of such a name, a row with only a name is a person."""
ROLES = ("from", "until", "workweek", "availability", "days_a_week", "skills")
"""The columns that only a table of people has."""

_EVERYONE = (
    "all",
    "everyone",
    "everybody",
    "team",
    "whole team",
    "all staff",
    "company",
    "alle",
    "tous",
    "todos",
)
_LENGTHS = r"\b(days|weeks|duration|length|back|returns?|returning)\b"
_OWNERS = r"owner|responsible|person|people|lead|team member|member|employee|verantwortlich|responsable"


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
        for role in filter(row.has, (*ROLES, "role")):
            with row.reading(role, reading.faults):
                if role in ("from", "until"):
                    days[role] = reading.moment(row[role])
                elif role in ("skills", "role"):
                    self.fields["skills"] = [*self.fields.get("skills", ()), *_names(row[role])]
                elif role == "days_a_week":
                    if not (row.has("workweek") or row.has("availability")):
                        self.fields["availability"] = _share_of_week(row, len(reading.week))
                elif self.fields.setdefault(role, value := _value(row, role)) != value:
                    raise InputError("an earlier row of this name has another; give all its rows the same")
        self.periods.append(Period(days.get("from"), days.get("until"), capacity))

    def on(self, resource: Resource, peak: float | None) -> Resource:
        """The resource with these traits. Its rows of the `peak` capacity follow a capacity that is given."""
        periods = [replace(period, units=None) if period.units == peak else period for period in self.periods]
        dated: dict[str, Any] = {"periods": periods} if self.is_dated else {}
        return replace(resource, leave=(*resource.leave, *self.leave), **dated, **self.fields)


def with_roles(table: Table) -> Table:
    """A table of resources, in which "availability" is part time if it holds shares, and else a capacity.

    A column of roles or trades beside the names gives skills.
    """
    columns = dict(table.columns)
    free = (c for c in range(len(table.titles)) if c not in columns.values())
    if (
        roles := next((c for c in free if re.fullmatch(r"(role|trade)s?", plain(table.title(c)))), None)
    ) is not None:
        columns["role" if "skills" in columns else "skills"] = roles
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


def with_owners(tasks: Table, others: Iterable[Table], reading: Reading) -> Table:
    """The task table, whose owners are its resources if it has none and another sheet names those people."""
    free = (
        c for c in tasks.unused() if re.fullmatch(rf"(task |activity )?({_OWNERS})s?", plain(tasks.title(c)))
    )
    if (column := next(free, None)) is None or "resources" in reading.options.columns:
        return tasks
    named = {
        id_key(name) for table in others for row in table.rows for name in _names(row["who"] or row["name"])
    }
    if "resources" not in tasks.columns and not named.isdisjoint(_mentioned(tasks, column)):
        return replace(tasks, columns={**tasks.columns, "resources": column})
    title = tasks.title(column)
    reading.note(
        f'Those in the column "{title}" can do any number of activities at once. '
        f'To make them resources, who do one at a time: --column resources="{title}".'
    )
    return tasks


def personal_rows(holidays: Table, tasks: Table, resources: Iterable[Table]) -> Table | None:
    """The rows of a table of holidays that are somebody's leave, as a table of leave.

    A column headed "name" mostly names the holiday, so it counts only where it names a resource.
    """
    columns = holidays.columns
    if "who" in columns:
        rows = [row for row in holidays.rows if row.has("who") and not _is_everyone(row, but=())]
    else:
        known = {id_key(row[role]) for table in resources for row in table.rows for role in ("name", "id")}
        known.update(*(_mentioned(tasks, c) for c in range(len(tasks.titles)) if _names_people(tasks, c)))
        rows = [row for row in holidays.rows if any(id_key(name) in known for name in _names(row["name"]))]
    if not rows:
        return None
    roles = {"who": columns.get("who", columns.get("name", 0)), "from": columns["date"]}
    roles |= {role: columns[role] for role in ("until", "units") if role in columns}
    return replace(holidays, columns=roles, spans=tuple((row.number, row.number) for row in rows))


def common_days(tables: Iterable[Table], reading: Reading) -> Iterator[date]:
    """The days on which a table of leave has everyone away. They are holidays."""
    for row in (row for table in tables for row in table.rows if _is_everyone(row) and row.has("from")):
        with row.reading("from", reading.faults):
            for first, last in _spans(row, reading.moment):
                if not (isinstance(first, date) and isinstance(last, date)):
                    raise InputError("days on which everyone is away need dates; give those")
                yield from read_options("", holidays=[f"{first:%Y-%m-%d}..{last:%Y-%m-%d}"]).holidays


def read_leave(tables: Iterable[Table], reading: Reading) -> Iterator[tuple[Row, str, Period]]:
    """Each name of each row, with a time in which they are away. Without an end, that is one day."""
    for row in (row for table in tables for row in table.rows):
        if _is_everyone(row) and row.has("from"):
            continue
        periods: list[Period] = []
        units = None
        with row.reading("units", reading.faults):
            units = row.table.numbers("units").share(row["units"]) if row.has("units") else None
        with row.reading("from", reading.faults):
            if not (row.has("from") and row.has("who")):
                raise InputError("leave needs a name and a first day; give both, or delete the row")
            periods = [Period(*days, units) for days in _spans(row, reading.moment)]
        yield from ((row, name, period) for name in _names(row["who"]) for period in periods)


def read_week(cell: Cell) -> tuple[str, ...]:
    """The days worked: "mon-thu", a list, or their number from Monday on."""
    written = text(cell)
    return (
        WEEKDAYS[: int(written)]
        if written in tuple("1234567")
        else read_workweek(written.replace(" to ", "-"))
    )


def _spans(row: Row, moment: Callable[[Cell], Moment]) -> list[tuple[Moment, Moment]]:
    if row.has("until") or not isinstance(row["from"], str):
        first = moment(row["from"])
        spans = [(first, moment(row["until"]) if row.has("until") else first)]
    else:
        ranges = (re.split(r" ?\.\. ?| (?:to|-|–) ", item) for item in split(text(row["from"]), r"[;\n]"))
        spans = [(moment(ends[0]), moment(ends[-1])) for ends in ranges]
    if any(first == last and not isinstance(first, date) for first, last in spans):
        raise InputError(
            "leave that is given in day numbers needs a later one as its end; give one, or dates"
        )
    for first, last in spans:
        if isinstance(first, date) != isinstance(last, date):
            raise InputError("leave has a date at one end and a number at the other; give two dates")
        if is_before(last, first):
            raise InputError(f"leave from {first} ends before that, on {last}; correct one of them")
    if all(first == last for first, last in spans) and not row.has("until"):
        _check_one_day(row, len(spans))
    return spans


def _check_one_day(row: Row, days: int) -> None:
    """Leave without a last day is one day, unless a column that is not read says that it is longer."""
    for column, title in enumerate(row.table.titles):
        cell = row.at(column)
        if column in row.table.columns.values() or is_blank(cell) or not re.search(_LENGTHS, plain(title)):
            continue
        length = amount(cell, Numbers("."))
        if length is None or length > days or "week" in plain(title):
            raise InputError(f'"{title}" does not tell the last day away; give that in a column "until"')


def _is_everyone(row: Row, but: tuple[str, ...] = ("team", "company")) -> bool:
    """In a table of leave, "Team" may well be the name of a crew."""
    return plain(row["who"]) in _EVERYONE and plain(row["who"]) not in but


def _share_of_week(row: Row, week: int) -> float:
    days = row.table.numbers("days_a_week").number(row["days_a_week"])
    if not 0 < days <= 7:
        raise InputError(
            f"{shown(row['days_a_week'])} days a week are not possible; give more than 0, up to 7"
        )
    return whole(round(min(days / week, 1), 12))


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


def _names(cell: Cell) -> list[str]:
    items = [] if is_blank(cell) else split(text(cell), r"[;,\n|]")
    return [found[0] if (found := unquoted(item)) else item for item in items]


def _names_people(tasks: Table, column: int) -> bool:
    return column == tasks.columns.get("resources") or bool(
        re.search(titles.PEOPLE, plain(tasks.title(column)))
    )


def _mentioned(tasks: Table, column: int) -> set[str]:
    items = {item for cell in {row.at(column) for row in tasks.rows} for item in _names(cell)}
    return {id_key(name) for item in items for name in alternatives(re.split(r" ?[:\[]", item)[0])}
