"""Recognising what puts the work in order: columns that hold other rows' ids, and else starts."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ccbm.errors import InputError
from ccbm.formats.table.accounting import question
from ccbm.formats.table.cells import day_in, has_digit, id_key, is_blank, text
from ccbm.formats.table.headers import GUESSED
from ccbm.formats.table.numbers import MOST, kind
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.subjects import is_record
from ccbm.formats.table.tasks import titles
from ccbm.formats.table.tasks.columns import numbered
from ccbm.formats.table.tasks.entries import Entries
from ccbm.formats.table.tasks.lists import Ids, Reference
from ccbm.formats.table.tasks.questions import naming
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.sample import Sample
from ccbm.formats.table.tasks.titles import DURATION_ROLES, KEY_ROLES, LINK_ROLES, TASKS
from ccbm.model import Activity, Link
from ccbm.text import Finding

_SEQUENCE = r"\b(order|seq|sequence|reihenfolge|orden|ordre)$"
_ROWS = 200


class _Pointer(NamedTuple):
    """An item in the cell of one row that names another. Rows are given by their positions."""

    source: int
    target: int
    item: Reference


def with_order(table: Table, reading: Reading, has_links: bool) -> Table:
    """The table with its links, or else with its starts. It `has_links` if another sheet holds them."""
    if reading.is_own or len(table.rows) < 2:
        return table
    has_links = has_links or table.has("from_event") or any(map(table.filled, LINK_ROLES))
    _check_direction(table, reading)
    if not has_links and {*reading.chosen, *table.columns}.isdisjoint(LINK_ROLES):
        table = _with_links(table, reading)
    if has_links or table.found.keys() & LINK_ROLES:
        return _with_spilled(table)
    return table if "start" in reading.chosen or table.has("start") else _with_starts(table, reading)


def note_order(
    entries: Entries, work: list[Activity], links: list[Link], is_dated: bool, reading: Reading
) -> None:
    """Say if nothing orders the work, or if a long row without links looks like an unmarked summary."""
    table, linked = entries.table, {id for link in links for id in (link.predecessor, link.successor)}
    if not (links or is_dated or any(a.earliest_start or a.modes[0].demands for a in work)):
        reading.report("tables.no-order")
        numbers = (c for c in table.spare() if table.says(c, _SEQUENCE) and c not in entries.used)
        if doubts := list(filter(table.filled, numbers)):
            reading.faults.append(question(table, dict.fromkeys(doubts, "ids")))
    elif not (links or entries.links):
        reading.report("tables.no-links")
    for activity, below in pairwise(work if 2 * len(linked) > len(work) else ()):
        mode = activity.modes[0]
        is_longer = mode.duration.likely > below.modes[0].duration.likely
        if is_longer and activity.id not in linked and not mode.demands:
            reading.report("tables.unlinked-rows", activity.id)


def _check_direction(table: Table, reading: Reading) -> None:
    """A title with a word such as "depend" may head successors, so ask if its links point ahead."""
    title = table.title("predecessors")
    if "predecessors" in reading.chosen or TASKS.role(title) != ("predecessors", GUESSED):
        return
    column = table.columns["predecessors"]
    pointers = _pointers(table.rows[:_ROWS], column, _positions(table, table.positions(*KEY_ROLES)))
    if pointers and _direction(table, pointers, reading)[0] == "successors":
        after = naming(table, "successors", column, "if those come after")
        before = naming(table, "predecessors", column, "if they come before")
        raise InputError(Finding("tables.link-direction", title=title, answers=[after, before]))


def _with_links(table: Table, reading: Reading) -> Table:
    # A title such as "Logic" stands above link types, but also above whole links.
    others = {role: c for role, c in table.columns.items() if role != "link_type"}
    sample = Sample(replace(table, columns=others), reading.date_order)
    keys = table.positions(*KEY_ROLES)
    if 0 not in table.columns.values():
        keys.append(0)
    timed = max((len(sample.filled(c)) for c in table.positions(*DURATION_ROLES, "start")), default=0)
    keys += [c for c in sample.free("text")[:8] if len(set(sample.filled(c))) >= timed]  # ids under any title
    columns = [c for c in sample.free("text", "number", "length") if c != 0 and not is_record(table.title(c))]
    ids = _positions(table, keys) if columns else Ids(())
    for column in sorted(columns, key=lambda c: not sample.says(c, titles.LINK)):
        if not (pointers := _pointers(table.rows[:_ROWS], column, ids)):
            continue
        role, by_dates = _direction(table, pointers, reading)
        is_list = len({p.source for p in pointers}) < len(pointers) or any(p.item.type for p in pointers)
        are_numbers = all(id_key(table.rows[p.source][column]).isdecimal() for p in pointers)
        # Many rows that name the same few are more likely to name their phase than their predecessor.
        is_flat = len({p.target for p in pointers}) * 2 <= len(pointers)
        is_chain = sum(abs(p.source - p.target) == 1 for p in pointers) > max(3, len(pointers) / 2)
        has_no_first = is_blank(table.rows[0][column])
        is_told = sample.says(column, titles.LINK) or (by_dates and not is_flat and has_no_first)
        is_plain = len(pointers) > 1 and not is_flat and (not are_numbers or (is_chain and has_no_first))
        if role and (is_list or is_told or is_plain):
            return table.with_found({role: column}, "it holds the ids of other rows")
    return table


def _positions(table: Table, keys: list[int]) -> Ids:
    """Finds a row by its cell in one of these columns, or by its number. It gives "@" and the position."""
    names = {}
    if "id" not in table.columns:
        names = {str(row.number - table.first): f"@{at}" for at, row in enumerate(table.rows)}
    for key in reversed(keys):
        names |= {id_key(row[key]): f"@{at}" for at, row in reversed(list(enumerate(table.rows)))}
    return Ids(names.values(), names.items())


def _pointers(rows: list[Row], column: int, ids: Ids) -> list[_Pointer]:
    """The rows that a column names. None, unless nearly every cell names only other rows."""
    filled = [(at, row[column]) for at, row in enumerate(rows) if id_key(row[column]) != "0"]
    filled = [(at, cell) for at, cell in filled if not is_blank(cell)]
    pointers, misses = [], 0
    for at, cell in filled:
        try:
            items = ids.references(cell)
        except InputError:
            items = [Reference("")]
        if kind(cell) == "number" and any(item.id == f"@{at}" for item in items):
            return []
        is_fraction = len(items) > 1 and kind(cell) == "number" and "." in text(cell)
        if not is_fraction and all(item.id in ids.ids and item.id != f"@{at}" for item in items):
            pointers += [_Pointer(at, int(item.id[1:]), item) for item in items]
        elif (misses := misses + 1) > 0.3 * len(filled):
            return []
    return pointers


def _direction(table: Table, pointers: list[_Pointer], reading: Reading) -> tuple[str | None, bool]:
    """Which way the links point, and whether the dates show it. Otherwise the order of the rows must."""

    def follows(later: int, earlier: int) -> bool:
        start = day_in(table.rows[later]["start"], reading.date_order)
        finish = day_in(table.rows[earlier]["finish"], reading.date_order)
        return bool(start and finish and 0 <= (start - finish).days <= 4)

    for is_dated, test in ((True, follows), (False, lambda later, earlier: later > earlier)):
        before = sum(test(p.source, p.target) for p in pointers)
        after = sum(test(p.target, p.source) for p in pointers)
        if max(before, after) >= (0.7 if is_dated else MOST) * len(pointers) and before != after:
            return "predecessors" if before > after else "successors", is_dated and len(pointers) > 2
    return None, False


def _with_spilled(table: Table) -> Table:
    """A list of links may run on into the untitled columns beside it, one id in each."""
    for role in LINK_ROLES:
        column = max(numbered(table, role), default=None)
        while column is not None and _continues(table, column := column + 1):
            names = table.titles + [""] * (column + 1 - len(table.titles))
            names[column] = names[column - 1] = table.title(column - 1)
            table = replace(table, titles=names)
    return table


def _continues(table: Table, column: int) -> bool:
    """Whether a column has no title, and holds ids only where the column before it is filled."""
    if any(table.titles[column : column + 1]) or column in table.columns.values():
        return False
    if not (rows := [row for row in table.rows if row.has(column)]):
        return False
    ids = _positions(table, table.positions(*KEY_ROLES) or [0])
    return all(row.has(column - 1) and ids.find(text(row[column])) for row in rows)


def _with_starts(table: Table, reading: Reading) -> Table:
    """Without links, a column of periods or of dates is all the order that a table has."""
    sample = Sample(table, reading.date_order)
    for column in sample.free("number", "length", "text"):
        if sample.says(column, titles.START) and all(map(has_digit, sample.filled(column))):
            return table.with_found({"start": column}, "there are no links, and it holds starts")
    return table
