"""The marks by which a table shows its outline. Each gives the parent of every row that has one."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

from ccbm.formats.table.cells import flag, id_key, text
from ccbm.formats.table.sheet import Style
from ccbm.formats.table.subjects import is_group, is_record
from ccbm.formats.table.tasks.entries import Entries, Entry, is_heading

_CODE = re.compile(r"\d{1,3}(\.\d{1,3}){0,9}\.?(?=\s|$)")
_COLUMNS_SEARCHED = 30


class Trust(Enum):
    """How far a sign is believed."""

    STATED = auto()
    """It is believed."""
    USUAL = auto()
    """It is believed unless the figures or the links speak against it."""
    LIKELY = auto()
    """Some figure must also speak for it."""
    WEAK = auto()
    """It has other uses too, so the figures must agree for each row that it marks."""
    FAINT = auto()
    """The same, and it must mark several."""


class Sign(NamedTuple):
    """An outline that the table suggests, and the column that shows it."""

    parents: dict[str, str]
    trust: Trust
    column: int | None = None


def written_sign(entries: Entries) -> Sign | None:
    """The first of levels, parents, dotted numbers, spaces before the names, and flags that the table has."""
    listed, table = list(entries.by_id.values()), entries.table
    columns = table.columns
    if (column := columns.get("outline_level")) is not None:
        levels = [int(id_key(e.row[column])[:9]) if e.row.has(column) else None for e in listed]
        is_vague = table.says(column, "^(level|n[ií]ve(l|au)|ebene)$")
        return Sign(_by_level(listed, levels), Trust.USUAL if is_vague else Trust.STATED, column)
    named = (
        (e.id, entries.ids_for(e.row).find(text(e.row["parent"]))) for e in listed if text(e.row["parent"])
    )
    if found := {id: parent for id, parent in named if parent and parent != id}:
        return Sign(found, Trust.USUAL, columns["parent"])
    if found := _by_code(listed, [text(e.row["wbs"]) for e in listed]):
        return Sign(found, Trust.USUAL, columns["wbs"])
    if found := _by_code(listed, list(entries.by_id)):
        return Sign(found, Trust.USUAL)
    for column in (entries.name_column, entries.id_column):
        names = [e.row[column] for e in listed]
        indents = [len(x) - len(x.lstrip()) if isinstance(x, str) and x.strip() else 0 for x in names]
        if found := _by_level(listed, [indent // 2 for indent in indents]):
            return Sign(found, Trust.USUAL)
    if any(flags := [flag(e.row["is_summary"]) for e in listed]):
        entries.reading.report("tables.summary-reach")
        return Sign(_by_level(listed, [int(not summary) for summary in flags]), Trust.STATED)
    return None


def other_signs(entries: Entries) -> Iterator[Sign]:
    """What the workbook shows, codes in any column or before the names, and marks of emphasis."""
    listed, table = list(entries.by_id.values()), entries.table
    look, named = table.sheet.look, entries.id_column if entries.name_column is None else entries.name_column
    if look.groups:  # a group's summary stands above it, or below
        levels = [look.groups.get(e.row.number - 1, 0) for e in listed]
        step = -1 if levels[0] > levels[-1] else 1
        yield Sign(_by_level(listed[::step], levels[::step]), Trust.LIKELY)
    styles = [look.styles.get((e.row.number - 1, named or 0), Style()) for e in listed] if look.styles else []
    if any(style.indent for style in styles):
        yield Sign(_by_level(listed, [style.indent for style in styles]), Trust.LIKELY)
    spare = [c for c in table.spare() if c < _COLUMNS_SEARCHED]
    staggered = [c for c in spare if c < (named or 0)]
    for column in (*spare, named):
        if found := _numbered(listed, [column]):
            yield Sign(found, Trust.LIKELY, column)
    if len(staggered) > 1:
        yield Sign(_numbered(listed, staggered), Trust.LIKELY)
    for column in (c for c in spare if not is_record(table.title(c)) and not is_group(table.title(c))):
        if levels := _levels([id_key(e.row[column]) for e in listed]):
            yield Sign(_by_level(listed, levels), Trust.WEAK, column)
    yield Sign(_lettered(listed), Trust.WEAK)
    for trust, marks in (
        (Trust.WEAK, [style.bold for style in styles]),
        (Trust.WEAK, [e.lacks_id for e in listed]),
        (Trust.FAINT, [is_heading(e.name) for e in listed]),
    ):
        if any(marks):
            yield Sign(_by_level(listed, [int(not mark) for mark in marks]), trust)


def _numbered(entries: list[Entry], columns: Sequence[int | None]) -> dict[str, str]:
    """Codes such as 2.1 that count on from their parent's row, as fractions and amounts of money do not."""
    written = ["".join(text(entry.row[c]) for c in columns) for entry in entries]
    if not any(".1" in cell[:12] for cell in written[:50]):
        return {}
    codes = [found[0] if (found := _CODE.match(cell)) else "" for cell in written]
    parents, rows = _by_code(entries, codes), zip(entries, entries[1:], codes[1:], strict=False)
    firsts = [a for a, b, code in rows if parents.get(b.id) == a.id and code.rstrip(".").endswith(".1")]
    are_most = 2 * len(parents) >= len(entries) > 2
    return parents if are_most and 2 * len(firsts) > len(set(parents.values())) else {}


def _levels(cells: list[str]) -> list[int]:
    """The figures of a column, if they begin at their least and go down one level at a time."""
    levels = list(map(int, cells)) if all(len(cell) == 1 and cell.isdecimal() for cell in cells) else []
    is_outline = levels and levels[0] == min(levels) <= 1 and all(b <= a + 1 for a, b in pairwise(levels))
    return levels if is_outline else []


def _lettered(entries: list[Entry]) -> dict[str, str]:
    """A1 and A-2 stand below A, and 3a below 3."""
    parents, above = {}, ""
    for entry in entries:
        rest = entry.id[len(above) :] if above and entry.id.startswith(above) else ""
        if rest and (not rest[0].isalnum() or rest[0].isdigit() != above[-1].isdigit()):
            parents[entry.id] = above
        else:
            above = entry.id
    return parents


def _by_code(entries: list[Entry], codes: list[str]) -> dict[str, str]:
    if not any("." in code for code in codes):
        return {}
    codes = [re.sub(r"(\.0)*\.?$", "", code[:100]) for code in codes]
    counts = Counter(codes)
    owner = {code: e.id for code, e in zip(codes, entries, strict=True) if code and counts[code] == 1}
    pairs = zip((code.rpartition(".")[0] for code in codes), entries, strict=True)
    return {e.id: owner[above] for above, e in pairs if above in owner}


def _by_level(entries: list[Entry], levels: Sequence[int | None]) -> dict[str, str]:
    parents, path = {}, list[tuple[int, str]]()
    for entry, level in zip(entries, levels, strict=True):
        if level is None:
            continue
        while path and path[-1][0] >= level:
            path.pop()
        if path:
            parents[entry.id] = path[-1][1]
        path.append((level, entry.id))
    return parents
