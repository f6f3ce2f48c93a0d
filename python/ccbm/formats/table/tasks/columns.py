"""Settling the columns whose title alone does not tell what they hold."""

import re
from collections.abc import Callable
from dataclasses import replace

from ccbm.errors import InputError
from ccbm.formats.table.cells import Cell, id_key, is_blank, is_flag, plain, shown, text
from ccbm.formats.table.headers import GUESSED
from ccbm.formats.table.numbers import Numbers, usual_kind
from ccbm.formats.table.rows import Table
from ccbm.formats.table.subjects import is_record
from ccbm.formats.table.tasks.lists import link_type
from ccbm.formats.table.tasks.questions import in_units, without_column
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.titles import DURATION_ROLES, LINK_ROLES, MIDDLE_ROLES, TASKS
from ccbm.formats.table.units import unit_named
from ccbm.text import Finding

_COUNT = r"^(resources?.?)?(qty|quantity|count|number|amount|required|needed|anzahl)$"


def settled(table: Table, reading: Reading, has_resources: bool) -> Table:
    """The table with only the roles that its cells bear out and that are of use."""
    roles = _Roles(table, reading)
    roles.settle_people(has_resources)
    roles.settle_estimates()
    roles.settle_dates()
    roles.settle_kinds_of_row()
    table = replace(table, columns=roles.columns)
    for role in (role for role in table.columns if role not in {*reading.chosen, *table.found}):
        if TASKS.role(table.title(role)) == (role, GUESSED):
            reading.report("tables.column-by-word", f'"{table.title(role)}" as {role}')
    return table


class _Roles:
    """The columns of a table by role, while they are settled. A role that the user has chosen stays."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.columns, self.reading, self.chosen = dict(table.columns), reading, reading.chosen
        self.table, self.words = table, list(map(plain, table.titles))

    def filled(self, role: str) -> list[Cell]:
        return self.table.filled(self.columns.get(role))

    def says(self, role: str, pattern: str) -> bool:
        return self.table.says(self.columns.get(role), pattern)

    def every(self, role: str, test: Callable[[Cell], object]) -> bool:
        return role not in self.chosen and bool(cells := set(self.filled(role))) and all(map(test, cells))

    def drop(self, *roles: str) -> None:
        for role in set(roles) - set(self.chosen):
            self.columns.pop(role, None)

    def set_aside(self, *roles: str) -> None:
        """Drop roles whose columns are understood, and say nothing that a plan needs."""
        self.reading.set_aside.update(self.columns[role] for role in roles if role in self.columns)
        self.drop(*roles)

    def settle_people(self, has_resources: bool) -> None:
        table, columns, chosen = self.table, self.columns, self.chosen
        # A tracker repeats the project's lead on every card, and a lead time is no owner either.
        is_lead = is_record(table.title("owner")) and len({row["owner"] for row in table.rows}) < 2
        if is_lead or usual_kind(self.filled("owner")) in ("length", "date") or self.says("owner", "time"):
            self.drop("owner")
        for column in table.spare():  # beside the people, a trade or a role is what they must know
            if self.words[column] in ("trade", "role") and "skill" not in chosen:
                columns.setdefault("skill", column)
        for role in ("owner", "skill"):
            named = columns.get("resources")
            if role in columns and "resources" not in chosen and all(row[named] == "" for row in table.rows):
                columns["resources"] = columns.pop(role)
        columns.pop("owner", None)
        kinds = [c for c, title in enumerate(self.words) if re.fullmatch(r"resource.?(type|group)s?", title)]
        if kinds and "resources" not in chosen:
            if self.every("resources", _is_number):
                columns["units"] = columns.pop("resources")
            columns.setdefault("resources", kinds[0])
        if "resources" in columns and table.says(columns["resources"] + 1, _COUNT):
            columns.setdefault("units", columns["resources"] + 1)
        if "unit" not in columns and self.every("units", _is_unit):
            columns["unit"] = columns.pop("units")
        cells = set(self.filled("resources"))
        has_own_units = any(re.search(r"[\[:]", text(cell)) for cell in cells)
        if not self.every("units", _is_number) or "resources" not in columns or has_own_units:
            self.drop("units")
        # Bare numbers are a head count, which is read as a resource's own column.
        if cells and all(map(_is_number, cells)) and not (has_resources or self.says("resources", "id")):
            if "resources" in chosen:
                columns["head_count"] = columns.pop("resources")
            else:
                self.drop("resources", "units")

    def settle_estimates(self) -> None:
        table, columns, chosen = self.table, self.columns, self.chosen
        if picked := [role for role in MIDDLE_ROLES if role in chosen and role in columns]:
            self.set_aside(*MIDDLE_ROLES[: MIDDLE_ROLES.index(picked[0])])  # these would overrule the choice
        has_middle = columns.keys() & {*MIDDLE_ROLES[:-1], *chosen}
        if columns.keys() >= {"optimistic", "mode", "pessimistic"} and not has_middle:
            columns["likely"] = columns.pop("mode")  # the mode of the distribution
        if "pessimistic" not in columns and any("crash" in title for title in self.words):
            self.set_aside("optimistic")  # a minimum that must be paid for
        if self.every("mode", lambda cell: re.match("(auto|manu).*schedul", plain(cell))):
            self.drop("mode")
        is_given = self.reading.options.duration_unit and any(map(_is_unit, self.filled("unit")))
        if "unit" in columns and not is_given and not self.every("unit", _is_unit):
            _check_units(replace(table, columns=columns), self.reading)
            self.drop("unit")
        if not self.every("probability", _is_number):
            self.drop("probability")
        stated = [columns[role] for role in MIDDLE_ROLES[:-1] if role in columns]
        if stated and not any(row.has("effort") and not any(map(row.has, stated)) for row in table.rows):
            self.set_aside("effort")  # a duration that is stated holds

    def settle_dates(self) -> None:
        columns, reading = self.columns, self.reading
        if "latest" in columns and self.says("not_before", "earliest"):
            self.set_aside("not_before", "finish_not_before")  # the results of a critical path calculation
        self.set_aside("scheduling", "latest")
        if TASKS.role_of(self.table.title("not_before")) == "start" and "start" not in self.chosen:
            columns.setdefault("start", columns["not_before"])  # the user has chosen the starts as limits
        if not columns.keys() >= {"from_event", "to_event"} or columns.keys() & LINK_ROLES:
            for role in ("from_event", "to_event"):
                columns.pop(role, None)
        if "link_type" not in columns and self.every("type", _are_link_types):
            columns["link_type"] = columns.pop("type")
        if reading.is_own:
            self.set_aside("start", "finish")
        elif not reading.calendars:
            self.drop("calendar")
        if "constraint_type" not in columns or "constraint_date" not in columns:
            self.drop("constraint_type", "constraint_date")

    def settle_kinds_of_row(self) -> None:
        columns = self.columns
        # "Summary" may head ticks or a card's title, and so may the word for a summary task.
        if "summary" in self.words and "is_summary" not in self.chosen:
            column = self.words.index("summary")
            if (cells := self.table.filled(column)) and all(map(is_flag, cells)):
                columns["is_summary"] = column
                if columns.get("name") == column:
                    self.drop("name")
        if self.filled("is_summary") and not self.every("is_summary", is_flag):
            columns.setdefault("name", columns["is_summary"])
        for role in ("active", "milestone", "is_summary"):
            if not self.every(role, is_flag):
                self.drop(role)
        if not self.every("outline_level", lambda cell: id_key(cell).isdecimal()):
            self.drop("outline_level")
        for row in self.table.rows if "outline_level" in columns else ():
            if not is_blank(level := row["outline_level"]) and not id_key(level).isdecimal():
                raise InputError(f"{row.place}: {shown(level)} is no outline level; write 1, 2 or 3")


def numbered(table: Table, role: str) -> list[int]:
    """The column of a role, those that repeat its title, and those headed as "Predecessor 2" is."""
    found = table.positions(role)
    for column in table.spare():
        if title := table.titles[column]:
            is_numbered = title[-1].isdigit() and TASKS.role_of(_stem(title)) == role
            if is_numbered or (table.has(role) and _stem(title) == _stem(table.title(role))):
                found.append(column)
    return found


def has_quantities(table: Table) -> bool:
    """Whether the table tells how much there is to do, as a bill of quantities does."""
    return bool(re.search("qty|quantit|menge|cantidad", plain(" ".join(table.titles))))


def _stem(title: str) -> str:
    return re.sub(r"[ _#.]*\d$", "", title[:80])


def _check_units(table: Table, reading: Reading) -> None:
    """A column of units that belongs to the durations is never passed over. Others hold m3 or kg."""
    is_beside = table.columns["unit"] - 1 in table.positions(*DURATION_ROLES)
    is_beside = is_beside and not has_quantities(table)
    is_of_time = is_beside or "unit" in reading.chosen or table.says("unit", "time|dur")
    for row in table.rows if is_of_time and not reading.options.duration_unit else ():
        if row.has("unit") and not _is_unit(row["unit"]):
            unrelated = without_column("unit", "if the column is not about the durations")
            question = Finding("tables.unknown-unit", unit=text(row["unit"]), title=table.title("unit"))
            raise InputError(question.changed(place=row.where(), answers=[unrelated, *in_units("2 weeks")]))


def _is_unit(cell: Cell) -> bool:
    return unit_named(text(cell)) is not None


def _are_link_types(cell: Cell) -> bool:
    return all(map(link_type, re.split("[;,]", text(cell))))


def _is_number(cell: Cell) -> bool:
    try:
        Numbers(".").share(cell)
    except InputError:
        return False
    return True
