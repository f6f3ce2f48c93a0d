"""Which rows belong to the task table: not all of one sheet, and perhaps those of several."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ccbm.formats.table.cells import Cell, has_digit, id_key, is_blank, plain, text
from ccbm.formats.table.numbers import is_figure, kind, usual_kind
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.sheet import Look
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.titles import DURATION_ROLES, KEY_ROLES, MIDDLE_ROLES, RESOURCES, TASKS
from ccbm.text import Answer

_RESULT = re.compile(
    r"critical path|(project|total|expected) (project )?(duration|length|time|completion)|variance|"
    r"std\.? dev|standard deviation|probability|legend|notes?:"
)
_LONGEST_CODE = 16


def trimmed(table: Table, reading: Reading) -> Table:
    """The table without the workings and other tables below it. The rows that are left out are named."""
    if not table.spans and (last := _Body(table).last()):
        table = replace(table, spans=((table.first + 1, last),))
    rows = enumerate(table.sheet.rows[table.first :], table.first + 1) if table.spans else ()
    if outside := [number for number, row in rows if not table.holds(number) and any(map(text, row))]:
        runs = [[outside[0], outside[0]]]
        for before, number in pairwise(outside):
            if any(before < first < number for first, _ in table.spans):
                runs.append([number, number])
            runs[-1][1] = number
        items = [f"row {first}" if first == last else f"rows {first} to {last}" for first, last in runs]
        reading.report("tables.rows-outside", *items)
        named = (row for n in outside if _names_work(row := Row(table, n, table.sheet.rows[n - 1])))
        has_figures = any(is_figure(row[role]) for row in named for role in (*MIDDLE_ROLES, "start"))
        if has_figures and reading.options.rows is None:
            no_work = Answer({"rows": f"{table.first + 1}-{table.spans[-1][1]}"}, "if they are no work")
            work = Answer({"rows": f"{table.first + 1}-"}, "if they are work")
            reading.ask("tables.figures-outside", no_work, work, items=items)
    return table


def _names_work(row: Row) -> bool:
    """A lone figure names none, and neither does a result such as "Expected length"."""
    filled = [plain(cell) for cell in row.cells if not is_blank(cell)]
    return len(filled) > 1 and not any(map(_RESULT.match, filled[:8]))


def repeats_header(row: Row) -> bool:
    """Whether a row has titles where the table has figures, as the heading of a section may."""
    roles = [role for role in (*MIDDLE_ROLES, "start", "finish") if role in row.table.columns]
    return bool(roles) and all(not is_figure(row[x]) and TASKS.role_of(text(row[x])) == x for x in roles)


def timed_roles(table: Table) -> list[str]:
    """The roles that give the rows their lengths."""
    return [role for role in DURATION_ROLES if role in table.columns] or ["start", "finish"]


class _Body:
    """Tells rows of work from others, by their likeness to the rows before the first blank one."""

    def __init__(self, table: Table) -> None:
        self.rows, self.timed, self.key = table.rows, timed_roles(table), table.first_role(*KEY_ROLES)
        self.name = table.first_role(*(role for role in ("name", "label") if role != self.key))
        self.first = next((at for at, row in enumerate(self.rows) if self.is_timed(row)), len(self.rows))
        pairs = enumerate(pairwise(self.rows), 1)
        self.gaps = [at for at, (above, row) in pairs if row.number > above.number + 1 and at > self.first]
        body = [row for row in self.rows[: min(self.gaps, default=None)][:200] if self.is_timed(row)]
        keys = [row[self.key] for row in body if row.has(self.key)]
        self.shapes = set(map(_shape, keys))
        codes = [key for key in keys if _is_code(key) and (has_digit(key) or len(text(key)) < 4)]
        self.is_coded = len(codes) == len(keys) > 1
        self.has_words = usual_kind(row[self.name] for row in body) == "text"

    def last(self) -> int | None:
        """The number of the table's last row, or None if nothing stands below it."""
        end = next((at for at in self.gaps if self.begins_another(at)), len(self.rows))
        for gap in reversed([gap for gap in self.gaps if gap < end]):
            above = {id_key(row[self.key]) for row in self.rows[:gap]}
            if any(self.is_work(row, above) for row in self.rows[gap:end]):
                break
            end = gap
        while self.is_coded and end > self.first + 2 and self.is_remark(self.rows[end - 1]):
            end -= 1
        return self.rows[end - 1].number if end < len(self.rows) else None

    def is_timed(self, row: Row) -> bool:
        return any(has_digit(row[role]) for role in self.timed)

    def begins_another(self, at: int) -> bool:
        """Whether another header stands here, perhaps below a heading."""
        for row in self.rows[at : at + 2]:
            words = [text(cell) for cell in row.cells[:50] if not is_blank(cell)]
            if len(words) > 1:
                known = sum(TASKS.is_title(word) or RESOURCES.is_title(word) for word in words)
                is_foreign = any(map(row.has, self.timed)) and not repeats_header(row)
                return is_foreign and known > 1 and not (any(map(is_figure, words)) or self.is_timed(row))
        return False

    def is_work(self, row: Row, above: set[str]) -> bool:
        key = row[self.key]
        if row.has("predecessors") and id_key(row["predecessors"]) in above and not self.is_remark(row):
            return row.has(self.key) or not self.is_timed(row) or row.has(self.name)
        is_working = self.has_words and kind(row[self.name]) == "number"
        if is_working or _RESULT.match(plain(key) or plain(row[self.name])):
            return False
        is_dated = self.is_timed(row) and "date" in (kind(row["start"]), kind(row["finish"]))
        is_result = any(_RESULT.match(plain(cell)) for cell in row.cells[:8])
        if is_dated and not is_result and "text" in map(kind, row.cells):
            return True
        if not row.has(self.key):
            return self.is_timed(row) and (row.has(self.name) or row.has("mode"))
        if self.is_timed(row):
            return not self.is_coded or _is_code(key) or row.has(self.name)
        is_new = _shape(key) in self.shapes and id_key(key) not in above
        return is_new and (row.has("predecessors") or (self.is_coded and row.has(self.name)))

    def is_remark(self, row: Row) -> bool:
        """Whether a row of a table with codes has a result, or words in place of a code and a duration."""
        key = row[self.key]
        is_bare = not self.is_timed(row) and not row.has("predecessors")
        return row.has(self.key) and not _is_code(key) and (is_bare or bool(_RESULT.match(plain(key))))


def _is_code(cell: Cell) -> bool:
    return len(text(cell)) <= _LONGEST_CODE and " " not in text(cell)


def _shape(cell: Cell) -> str:
    """An id with "a" for a few letters, "w" for a word and "1" for a number, with or without dots."""
    letters = re.sub(r"[^\W\d]+", lambda run: "aw"[len(run[0]) > 3], plain(cell)[:100])
    return re.sub(r"\d[\d.]*", "1", letters)


def can_join(tables: Sequence[Table]) -> bool:
    """Whether tables of one header have no id in common, and no links that count their rows."""
    role, timed = tables[0].first_role(*KEY_ROLES), (*DURATION_ROLES, "start", "finish")
    links = (cell for table in tables for cell in table.filled("predecessors"))
    counts_rows = role in ("label", "name") and "number" in map(kind, links)
    work = ([row for row in table.rows if row.has(role) and any(map(row.has, timed))] for table in tables)
    keys = [{id_key(row[role]) for row in rows} for rows in work]
    return not counts_rows and all(keys) and len(set().union(*keys)) == sum(map(len, keys))


def stacked(tables: Sequence[Table]) -> Table:
    """The tables one below the other. Each row keeps the place that it has in its own sheet."""
    rows: list[list[Cell]] = []
    parts, spans, look = [], [], Look()
    for table in tables:
        above, sheet = len(rows), table.sheet
        parts.append((above, sheet.name))
        spans += [(a + above, b + above) for a, b in table.spans or [(table.first + 1, len(sheet.rows))]]
        look.merged.extend(((a + above, c), (b + above, d)) for (a, c), (b, d) in sheet.look.merged)
        look.groups.update({row + above: level for row, level in sheet.look.groups.items()})
        look.styles.update({(row + above, c): style for (row, c), style in sheet.look.styles.items()})
        rows += sheet.rows
    sheet = replace(tables[0].sheet, rows=rows, look=look, parts=tuple(parts))
    return replace(tables[0], sheet=sheet, spans=tuple(spans))
