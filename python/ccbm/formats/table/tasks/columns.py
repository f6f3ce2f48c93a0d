"""Settling the columns whose title alone does not tell what they hold."""

import re
from collections.abc import Callable
from dataclasses import replace

from ccbm.errors import InputError
from ccbm.formats.table.cells import Cell, id_key, is_blank, is_flag, plain, shown, text
from ccbm.formats.table.headers import GUESSED
from ccbm.formats.table.kinds import usual_kind
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.rows import Table
from ccbm.formats.table.subjects import is_record
from ccbm.formats.table.tasks.lists import link_type
from ccbm.formats.table.tasks.questions import in_units
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.titles import DURATION_ROLES, MIDDLE_ROLES, TASKS
from ccbm.formats.table.units import unit_named
from ccbm.text import Answer, Finding

_COUNT = r"(resources?.?)?(qty|quantity|count|number|amount|required|needed|anzahl)"


def settled(table: Table, reading: Reading, has_resources: bool) -> Table:
    """The table with only the roles that its cells bear out and that are of use."""
    columns, chosen = dict(table.columns), reading.options.columns

    def every(role: str, test: Callable[[Cell], object]) -> bool:
        filled = {row.at(columns[role]) for row in table.rows} if role in columns else ()
        values = [cell for cell in filled if not is_blank(cell)]
        return role not in chosen and bool(values) and all(map(test, values))

    def drop(*roles: str) -> None:
        for role in set(roles) - set(chosen):
            columns.pop(role, None)

    def set_aside(*roles: str) -> None:
        """Drop roles whose columns are understood, and say nothing that a plan needs."""
        reading.set_aside.update(columns[role] for role in roles if role in columns)
        drop(*roles)

    if (
        "latest" in columns
        and "not_before" in columns
        and "earliest" in plain(table.title(columns["not_before"]))
    ):
        set_aside("not_before", "finish_not_before")  # the results of a critical path calculation
    set_aside("scheduling", "latest")
    if (
        "owner" in columns
        and is_record(table.title(columns["owner"]))
        and len({row["owner"] for row in table.rows}) < 2
    ):
        drop("owner")  # a tracker repeats the project's lead on every card
    if "owner" in columns and (
        usual_kind(row["owner"] for row in table.rows) in ("length", "date")
        or "time" in plain(table.title(columns["owner"]))
    ):
        drop("owner")  # such as a lead time
    for column, title in enumerate(
        table.titles
    ):  # beside the people, a trade or a role is what they must know
        if plain(title) in ("trade", "role") and column not in columns.values() and "skill" not in chosen:
            columns.setdefault("skill", column)
    for role in ("owner", "skill"):
        is_named = any(row.at(columns.get("resources")) != "" for row in table.rows)
        if role in columns and not is_named and "resources" not in chosen:
            columns["resources"] = columns.pop(role)
    columns.pop("owner", None)
    if "not_before" in chosen and "start" not in {*chosen, *columns} and "not_before" in columns:
        is_start = TASKS.role_of(table.title(columns["not_before"])) == "start"
        columns |= {"start": columns["not_before"]} if is_start else {}
    if picked := [role for role in MIDDLE_ROLES if role in chosen and role in columns]:
        set_aside(*MIDDLE_ROLES[: MIDDLE_ROLES.index(picked[0])])  # these would overrule the choice
    if not columns.keys() >= {"from_event", "to_event"} or columns.keys() & {"predecessors", "successors"}:
        columns = {role: c for role, c in columns.items() if not role.endswith("_event")}
    if columns.keys() >= {"optimistic", "mode", "pessimistic"} and not columns.keys() & {
        "likely",
        "duration",
        "p50",
        *chosen,
    }:
        columns["likely"] = columns.pop("mode")  # the mode of the distribution
    kinds = [
        c for c, title in enumerate(table.titles) if re.fullmatch(r"resource.?(type|group)s?", plain(title))
    ]
    if kinds and "resources" not in chosen and ("resources" not in columns or every("resources", _is_number)):
        columns.update({"units": columns["resources"]} if "resources" in columns else {}, resources=kinds[0])
    if "pessimistic" not in columns and any("crash" in plain(title) for title in table.titles):
        set_aside("optimistic")  # a minimum that must be paid for
    beside = columns.get("resources", -2) + 1
    if beside and re.fullmatch(_COUNT, plain(table.title(beside))):
        columns.setdefault("units", beside)
    if every("mode", lambda cell: re.match("auto|manu", plain(cell)) and "schedul" in plain(cell)):
        drop("mode")
    if "link_type" not in columns and every("type", lambda x: all(map(link_type, re.split("[;,]", text(x))))):
        columns["link_type"] = columns.pop("type")
    if "unit" not in columns and every("units", lambda cell: unit_named(text(cell))):
        columns["unit"] = columns.pop("units")
    is_given = (
        reading.options.duration_unit
        and "unit" in columns
        and any(unit_named(text(row["unit"])) for row in table.rows)
    )
    if "unit" in columns and not is_given and not every("unit", lambda x: unit_named(text(x))):
        _check_units(replace(table, columns=columns), reading)
        drop("unit")
    if not every("probability", _is_number):
        drop("probability")
    for role in ("active", "milestone"):
        if not every(role, is_flag):
            drop(role)
    if not every("units", _is_number) or "resources" not in columns or not _one_each(table, "resources"):
        drop("units")
    if (
        not has_resources
        and every("resources", _is_number)
        and "id" not in plain(table.title(columns["resources"]))
    ):
        drop("resources", "units")  # a head count, which is read as a resource's own column
    if "resources" in chosen and not has_resources and _are_counts(table):
        columns["head_count"] = columns.pop("resources")
    if summary := [c for c, title in enumerate(table.titles) if plain(title) == "summary"]:
        columns["is_summary"], before = summary[0], columns.get("is_summary")
        if not every("is_summary", is_flag):
            drop("is_summary")
            columns.update({} if before is None else {"is_summary": before})
        elif columns.get("name") == summary[0]:
            drop("name")
    if "is_summary" in columns and not every("is_summary", is_flag):
        if "name" not in columns and any(row.at(columns["is_summary"]) for row in table.rows):
            columns["name"] = columns["is_summary"]  # the word for a summary task also heads a card's title
        drop("is_summary")
    if not every("outline_level", lambda cell: id_key(cell).isdecimal()):
        drop("outline_level")
    for row in table.rows if "outline_level" in columns else ():
        if row.has("outline_level") and not id_key(row["outline_level"]).isdecimal():
            raise InputError(
                f"{row.place}: {shown(row['outline_level'])} is no outline level; write 1, 2 or 3"
            )
    stated = [columns[role] for role in MIDDLE_ROLES[:-1] if role in columns]
    if stated and not any(
        row.has("effort") and all(is_blank(row.at(c)) for c in stated) for row in table.rows
    ):
        set_aside("effort")  # a duration that is stated holds
    if not reading.calendars and not reading.is_own:
        drop("calendar")
    if reading.is_own:
        set_aside("start", "finish")
    if "constraint_type" not in columns or "constraint_date" not in columns:
        drop("constraint_type", "constraint_date")
    for role, column in columns.items():
        if role not in {*chosen, *table.found} and (TASKS.role(table.title(column)) or ("", 0))[1] == GUESSED:
            reading.report("tables.column-by-word", f'"{table.title(column)}" as {role}')
    return replace(table, columns=columns)


def numbered(table: Table, role: str) -> list[int]:
    """The column of a role, those that repeat its title, and those headed as "Predecessor 2" is."""
    first = [table.columns[role]] if role in table.columns else []
    first_stem = _stem(table.title(first[0])) if first else None
    return first + [
        c
        for c, title in enumerate(table.titles)
        if c not in table.columns.values()
        and title
        and (_stem(title) == first_stem or (title[-1].isdigit() and TASKS.role_of(_stem(title)) == role))
    ]


def _stem(title: str) -> str:
    return re.sub(r"[ _#.]*\d$", "", title[:80])


def _are_counts(table: Table) -> bool:
    cells = [row["resources"] for row in table.rows if row.has("resources")]
    return (
        bool(cells)
        and all(map(_is_number, cells))
        and "id" not in plain(table.title(table.columns["resources"]))
    )


def _check_units(table: Table, reading: Reading) -> None:
    """A column of units that belongs to the durations is never passed over. Others hold m3 or kg."""
    column = table.columns["unit"]
    is_beside = any(table.columns.get(role) == column - 1 for role in DURATION_ROLES)
    is_beside = is_beside and not any(re.search("qty|quantit|menge", plain(title)) for title in table.titles)
    if reading.options.duration_unit:
        return
    if is_beside or "unit" in reading.options.columns or re.search("time|dur", plain(table.title(column))):
        for row in table.rows:
            if row.has("unit") and not unit_named(text(row["unit"])):
                answers = [
                    Answer({"columns": {"unit": "none"}}, "if the column is not about the durations"),
                    *in_units("2 weeks"),
                ]
                unit, title = text(row["unit"]), table.title(column)
                raise InputError(
                    Finding("tables.unknown-unit", place=row.where(), unit=unit, title=title, answers=answers)
                )


def _one_each(table: Table, role: str) -> bool:
    return not any(re.search(r"[\[:]", text(row[role])) for row in table.rows)


def _is_number(cell: Cell) -> bool:
    try:
        Numbers(".").share(cell)
    except InputError:
        return False
    return True
