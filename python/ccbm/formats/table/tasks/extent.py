"""Which rows of a sheet belong to the task table."""

import re
from dataclasses import replace
from itertools import pairwise

from ccbm.formats.table.cells import Cell, id_key, is_blank, plain, text
from ccbm.formats.table.kinds import kind, usual_kind
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks import titles
from ccbm.formats.table.tasks.reading import Reading
from ccbm.text import Answer, Finding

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
        timed = [column for role, column in table.columns.items() if role in (*titles.MIDDLE_ROLES, "start")]
        named = (row for number in outside if _names_work(row := table.sheet.rows[number - 1]))
        cells = (cell for row in named for c in timed for cell in row[c : c + 1])
        items = [f"row {first}" if first == last else f"rows {first} to {last}" for first, last in runs]
        reading.report("tables.rows-outside", *items)
        if reading.options.rows is None and any(kind(cell) not in ("", "text") for cell in cells):
            answers = [
                Answer({"rows": f"{table.first + 1}-{table.spans[-1][1]}"}, "if they are no work"),
                Answer({"rows": f"{table.first + 1}-"}, "if they are work"),
            ]
            reading.faults.append(Finding("tables.figures-outside", items=items, answers=answers))
    return table


def _names_work(cells: list[Cell]) -> bool:
    """A lone figure names none, and neither does a result such as "Expected length"."""
    filled = [plain(cell) for cell in cells if not is_blank(cell)]
    return len(filled) > 1 and not any(map(_RESULT.match, filled[:8]))


def repeats_header(row: Row) -> bool:
    """Whether a row has titles where the table has figures, as the heading of a section may."""
    roles = [role for role in (*titles.MIDDLE_ROLES, "start", "finish") if role in row.table.columns]
    return bool(roles) and all(
        kind(row[role]) == "text" and titles.TASKS.role_of(text(row[role])) == role for role in roles
    )


class _Body:
    """Tells rows of work from others, by their likeness to the rows before the first blank one."""

    def __init__(self, table: Table) -> None:
        self.rows, columns = table.rows, table.columns
        self.timed = [role for role in titles.DURATION_ROLES if role in columns] or ["start", "finish"]
        self.key = next((role for role in ("id", "wbs", "label", "name") if role in columns), "")
        self.name = next((role for role in ("name", "label") if role in columns and role != self.key), "")
        self.first = next((at for at, row in enumerate(self.rows) if self.is_timed(row)), len(self.rows))
        self.gaps = [
            at for at, (a, b) in enumerate(pairwise(self.rows), 1) if self.is_gap(a, b) and at > self.first
        ]
        body = [row for row in self.rows[: min(self.gaps, default=None)][:200] if self.is_timed(row)]
        keys = [row[self.key] for row in body if row.has(self.key)]
        self.shapes = {_shape(key) for key in keys}
        self.is_coded = len(keys) > 1 and all(
            _is_code(key) and not re.fullmatch(r"\D{4,}", text(key)) for key in keys
        )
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

    def is_gap(self, above: Row, row: Row) -> bool:
        return row.number > above.number + 1

    def is_timed(self, row: Row) -> bool:
        return any(any(map(str.isnumeric, text(row[role]))) for role in self.timed)

    def begins_another(self, at: int) -> bool:
        """Whether another header stands here, perhaps below a heading."""
        for row in self.rows[at : at + 2]:
            words = [text(cell) for cell in row.cells[:50] if not is_blank(cell)]
            if len(words) > 1:
                known = sum(titles.TASKS.is_title(word) or titles.RESOURCES.is_title(word) for word in words)
                is_foreign = any(map(row.has, self.timed)) and not repeats_header(row)
                return (
                    is_foreign
                    and known > 1
                    and all(kind(word) == "text" for word in words)
                    and not self.is_timed(row)
                )
        return False

    def is_work(self, row: Row, above: set[str]) -> bool:
        key = row[self.key]
        if (
            id_key(row["predecessors"]) in above - {""}
            and not self.is_remark(row)
            and kind(row["predecessors"])
        ):
            return row.has(self.key) or not self.is_timed(row) or row.has(self.name)
        if _RESULT.match(plain(key) or plain(row[self.name])) or (
            self.has_words and kind(row[self.name]) == "number"
        ):
            return False
        if (
            self.is_timed(row)
            and "date" in (kind(row["start"]), kind(row["finish"]))
            and not self.is_result(row)
            and any(kind(x) == "text" for x in row.cells)
        ):
            return True
        if not row.has(self.key):
            return self.is_timed(row) and (row.has(self.name) or row.has("mode"))
        if self.is_timed(row):
            return not self.is_coded or _is_code(key) or row.has(self.name)
        is_new = _shape(key) in self.shapes and id_key(key) not in above
        return is_new and (row.has("predecessors") or (self.is_coded and row.has(self.name)))

    def is_result(self, row: Row) -> bool:
        return any(_RESULT.match(plain(cell)) for cell in row.cells[:8])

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
