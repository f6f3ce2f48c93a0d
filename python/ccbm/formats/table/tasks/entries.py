"""Rows to entries: which rows are activities, and which of them belong together."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.table.cells import NO_VALUE, Cell, flag, id_key, plain, shown, text
from ccbm.formats.table.numbers import Numbers, kind
from ccbm.formats.table.rows import UNSOLVED, Row, Table
from ccbm.formats.table.tasks.columns import numbered
from ccbm.formats.table.tasks.extent import repeats_header, timed_roles
from ccbm.formats.table.tasks.lists import Ids
from ccbm.formats.table.tasks.reading import Reading, check_limit
from ccbm.formats.table.tasks.titles import KEY_ROLES, LINK_ROLES, TARGETS, TASKS
from ccbm.text import Finding

_HEADING = re.compile(r"(phase|stage|section|fase|etapa|etape|abschnitt)\b|.*\b(phase|stage)$")
_TOTAL = (
    r"(grand |sub-? ?|project |overall )?"
    r"(totals?|sum|summe|gesamt\w*|somme|totaal|totale|suma|итого|всего|合计|总计|合計)"
)
_NUMBER_IN_LIST = re.compile(r"(?:^|[;,]) *(\d[\d.]*)")
_SAYS_TOTAL = re.compile(_TOTAL + r"\b(?! station)|.* totals?:?$")
_WHOLE_TOTAL = re.compile(_TOTAL + r"( (project )?(duration|days|time|cost|effort|hours|weeks))?( \(.*\))?:?")


@dataclass
class Entry:
    """The rows with one id. Each of `modes` is the rows of one mode; the first has its durations.

    One that `lacks_id` goes by its place. That is a fault, unless it turns out to be a summary.
    """

    id: str
    name: str
    modes: list[list[Row]] = field(default_factory=list)
    lacks_id: bool = False

    @cached_property
    def row(self) -> Row:
        """The first row."""
        return self.modes[0][0]

    @property
    def rows(self) -> list[Row]:
        """All rows."""
        return [row for rows in self.modes for row in rows]

    def first(self, role: str) -> Row:
        """The first row that has this cell filled, or else the first."""
        if role not in self.row.table.columns:
            return self.row
        return next((row for rows in self.modes for row in rows if row.has(role)), self.row)


class Entries:
    """The entries of a task table in its order, by id, and the columns that gave ids and names.

    `headings` are the texts of the rows that only head a section, by their numbers.
    """

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading = table, reading
        self.links = [c for role in LINK_ROLES for c in numbered(table, role)]
        self._timed = timed_roles(table)
        self._lists = [*self.links, *numbered(table, "resources")]
        if not table.rows:
            raise InputError(Finding("tables.no-rows"))
        self._origin = table.first if reading.options.rows else table.rows[0].number - 1
        self.id_column = self._choose_ids()
        written = [text(row[self.id_column]) for row in table.rows]
        # A data frame writes whole numbers as 1.0 once one of them is missing.
        self._floats = not reading.is_own and all(re.fullmatch(r"(\d+\.0)?", id) for id in written)
        names = table.positions("name", "label")
        self.name_column = min(names, key=lambda c: c == self.id_column, default=None)
        self.used = {self.id_column, self.name_column, *self.links}
        self._projects, self._scopes = self._scoping_projects(), dict[str, Ids]()
        self.by_id: dict[str, Entry] = {}
        self.headings: dict[int, str] = {}
        last = None
        for row in table.rows:
            last = self._add(row, last)
            check_count(len(self.by_id))
        self.ids = self._ids(self.by_id.values(), self.id_column)

    def ids_for(self, row: Row) -> Ids:
        """What finds the activities that a row names. A bare id means one of the row's own project."""
        if row.table is not self.table or (project := self._projects.get(row.number)) is None:
            return self.ids
        if project not in self._scopes:
            members = (e for e in self.by_id.values() if self._projects[e.row.number] == project)
            self._scopes[project] = self._ids(members, None)
        return self._scopes[project]

    def _ids(self, entries: Iterable[Entry], but: int | None) -> Ids:
        columns = {*self._code_columns(), self.name_column, self.id_column} - {but}
        return Ids(self.by_id, ((e.row[c], e.id) for e in entries for c in columns))

    def _scoping_projects(self) -> dict[int, str]:
        """The project of each row by its number, if some id is used in several projects."""
        table = self.table
        titled = (c for c, title in enumerate(table.titles) if TARGETS.role_of(title) == "project")
        if (column := table.columns.get("project", next(titled, None))) is None or self.id_column is None:
            return {}
        projects, spelt, project = {}, dict[str, str](), ""
        users: dict[str, set[str]] = {}
        for row in table.rows:
            if name := text(row[column]):
                project = spelt.setdefault(id_key(name), name)
            projects[row.number] = project
            users.setdefault(id_key(row[self.id_column]), set()).add(project)
        repeated = next((id for id, names in users.items() if id and len(names) > 1), None)
        if repeated is None or len(spelt) > limits.TARGETS:
            return {}
        self.reading.report("tables.ids-by-project", example=f"{min(users[repeated])}/{repeated}")
        return projects

    def is_timed(self, row: Row) -> bool:
        """Whether the row gives a duration."""
        return any(map(row.has, self._timed))

    def _code_columns(self) -> list[int]:
        """The columns by which a link may name an activity, beside its name."""
        roles = map(TASKS.role_of, self.table.titles)
        return [c for c, role in enumerate(roles) if role in ("id", "wbs", "label")]

    def _choose_ids(self) -> int | None:
        """The column that the links refer to. None stands for the rows' numbers."""
        table = self.table
        if "id" in self.reading.chosen and table.has("id"):
            return table.columns["id"]
        rows = [row for row in table.rows if self.is_timed(row)] or table.rows
        numbers = {number for row in rows for number in self._linked_numbers(row)}
        is_unbroken = table.rows[-1].number - table.rows[0].number < len(table.rows)
        if (column := self._named_by_links(rows)) is not None:
            return column
        if any(text(row["id"]) for row in table.rows) and not self._counts_anew(rows):
            for column in (table.columns["id"], *self._code_columns()):
                if numbers <= {id_key(row[column]) for row in table.rows}:
                    return column
            # MS Project's links give the rows' numbers, also where the ids are an outline's codes.
            is_outline = 2 * sum("." in text(row["id"]) for row in table.rows) > len(table.rows)
            count_rows = all(x.isdecimal() and int(x) <= len(table.rows) for x in numbers)
            if not (is_outline and is_unbroken and count_rows):
                return table.columns["id"]
        elif (column := self._in_place_of_ids(rows, numbers)) is not None:
            return column
        if numbers and not (is_unbroken or self.reading.options.rows):
            raise InputError("links refer to numbers, but some rows are blank and none has an id; add ids")
        if numbers:
            self.reading.report("tables.ids-are-row-numbers")
        return None

    def _in_place_of_ids(self, rows: list[Row], numbers: set[str]) -> int | None:
        """A first column without a role, the WBS codes or the names, if those suit the links' `numbers`."""
        table, wbs = self.table, self.table.columns.get("wbs")
        is_unknown = 0 not in table.columns.values() and kind(table.rows[0][0]) != "date"
        unknown = [0] if is_unknown and "E+" not in text(rows[0][0]).upper() else []
        for column in (*unknown, *table.positions("wbs", "label", "name")):
            keys = [id_key(row[column]) for row in rows]
            may_repeat = column not in (*unknown, wbs) and (self.links or table.has("mode"))
            if not (may_repeat or (all(keys) and len(set(keys)) == len(keys))):
                continue
            is_dotted = column == wbs and "." in "".join(keys)
            if is_dotted and numbers and "." not in "".join(numbers) and not self._name_codes_above(column):
                continue
            leading = {re.split(r"[^\d.]", key, maxsplit=1)[0] for key in keys}
            is_mere_count = column in unknown and self.links and not numbers and any(leading)
            if 2 * len(numbers & leading) >= len(numbers) and not is_mere_count:
                if column in unknown:
                    self.reading.report("tables.ids-from-column", title=table.title(0))
                return column
        return None

    def _linked_numbers(self, row: Row) -> set[str]:
        return {id_key(x) for c in self.links for x in _NUMBER_IN_LIST.findall(text(row[c]))} - {"0"}

    def _name_codes_above(self, column: int) -> bool:
        """Whether each number in the links is the code of an earlier row.

        The numbers of rows soon outrun the whole numbers of an outline, so they do not pass this test.
        """
        above: set[str] = set()
        for row in self.table.rows:
            if not self._linked_numbers(row) <= above:
                return False
            above.add(id_key(row[column]))
        return True

    def _named_by_links(self, rows: list[Row]) -> int | None:
        """A column without a role, if the links are its codes and not those of a column that has one."""
        table = self.table
        listed = [id_key(row[c]) for row in rows[:200] for c in self.links if row.has(c)]
        listed = [key for key in listed if not re.search(r"[,;]|^[\d.]*$", key)]

        def holds_them(column: int) -> bool:
            keys = {id_key(row[column]) for row in table.rows}
            return 2 * sum(key in keys for key in listed) > len(listed) and 2 * len(keys) > len(rows)

        if not listed or any(map(holds_them, (*table.positions(*KEY_ROLES), *self._code_columns()))):
            return None
        for column in (c for c in table.spare() if c < 8 and c not in self.links):
            if all(text(row[column]) for row in rows) and holds_them(column):
                self.reading.report("tables.ids-from-column", title=table.title(column))
                return column
        return None

    def _counts_anew(self, rows: list[Row]) -> bool:
        """Whether the numbers begin again in each section of a table without links or modes."""
        firsts = [at for at, row in enumerate(rows) if id_key(row["id"]) == "1"]
        is_plain = not self.links and "mode" not in self.table.columns
        return is_plain and len(firsts) > 1 and all(id_key(rows[at - 1]["id"]) != "1" for at in firsts[1:2])

    def _add(self, row: Row, last: Entry | None) -> Entry | None:
        name = text(row[self.name_column])
        has_ids = self.id_column is not None
        id = text(row[self.id_column]) if has_ids else str(row.number - self._origin)
        id = id.removesuffix(".0") if self._floats else id
        id = "" if id in ("-", "–", "—") and not self.reading.is_own else id
        listed = any(row.has(c) for c in self._lists)
        if repeats_header(row):
            self.reading.report("tables.headings", f"row {row.number}")
            return None
        self._check_width(row)
        if id == NO_VALUE or any(row[c] == NO_VALUE for c in self.links):
            self.reading.faults.append(f'{row.place}: an id or a link reads "{NO_VALUE}": {UNSOLVED}')
        # A sum that was dragged across all columns also adds up the links, if they are numbers.
        is_sum = row is self.table.rows[-1] and is_total(name or id) and not self.reading.is_own
        may_be_total = not listed or (is_sum and self._adds_up(row))
        if may_be_total and self._is_total(row, id if has_ids else "", name):
            self.reading.report("tables.totals", f"row {row.number}")
            return None
        if id and self._projects:
            id = f"{self._projects[row.number]}/{id}"
        goes_on = row.has("mode") or (listed and not self.is_timed(row))
        if not id and last and name in ("", last.name) and goes_on:
            id = last.id
        if not id:
            if listed or (self.is_timed(row) and not is_heading(name)):
                self.by_id[row.place] = Entry(row.place, name, [[row]], lacks_id=True)
            elif name := name or next((text(cell) for cell in row.cells if kind(cell) == "text"), ""):
                self.reading.report("tables.headings", shown(name))
                self.headings[row.number] = name
            return None
        if (entry := self.by_id.get(id)) is None:
            entry = self.by_id[id] = Entry(id, name, [[row]])
        else:
            self._join(entry, row, name)
        return entry

    def _check_width(self, row: Row) -> None:
        separator, width = self.table.sheet.separator, len(self.table.titles)
        extra = row.cells[width:]
        if not (separator and any(map(text, extra))):
            return
        # The commas of a remark in the last column harm nothing. A space follows each, as none does in a CSV.
        is_prose = all(re.match(r" (?!\d)", str(cell)) for cell in extra)
        is_padded = any(str(cell)[:1] == " " for cell in row.cells[1:width])
        if not is_prose or is_padded or width - 1 in (*self.table.columns.values(), *self._lists):
            cure = f'put a cell that holds "{separator}" in quotes, or give the last column a title'
            self.reading.refuse(row, "it has more cells than the header", cure)

    def _is_total(self, row: Row, id: str, name: str) -> bool:
        is_last = row is self.table.rows[-1]
        if id:
            is_labelled = is_total(id) and name in ("", id)
            return is_labelled and (not self.reading.is_own or (is_last and self._adds_up(row)))
        is_bare_figure = is_last and not name and not row.has("mode") and self.is_timed(row)
        return is_bare_figure or any(_SAYS_TOTAL.match(plain(cell)[:80]) for cell in row.cells[:8])

    def _adds_up(self, row: Row) -> bool:
        """Whether the last row's figure is the sum of several above it."""
        role, numbers = self._timed[0], Numbers(".")
        try:
            above = [numbers.number(x[role]) for x in self.table.rows[:-1] if x.has(role)]
            return len(above) > 2 and abs(sum(above) - numbers.number(row[role])) < 1e-6
        except InputError:
            return False

    def _join(self, entry: Entry, row: Row, name: str) -> None:
        """A further row of an id is another mode, link or resource. Anything else is a clash."""
        mode = plain(row["mode"])
        same = next((rows for rows in entry.modes if plain(rows[0]["mode"]) == mode), None)
        same = same or (None if mode or self.is_timed(row) else entry.modes[-1])
        if same is None and len(entry.modes) <= limits.MODES and (mode or self.reading.is_own):
            entry.modes.append([row])
            entry.name = entry.name or name
            return
        if same and plain(name) in ("", plain(entry.name)):
            alike = all(id_key(row[x]) == id_key(same[0][x]) for x in self._timed if row.has(x))
            if alike and self._listed(row) not in map(self._listed, (same[0], same[-1])):
                same.append(row)
                return
        what = f'the mode "{text(row["mode"])}" of "{entry.id}"' if mode else f'the id "{entry.id}"'
        hint = "" if mode else ", or name the ways to do it in a column headed mode"
        self.reading.ask("tables.id-twice", place=row.where(), what=what, other=entry.row.place, hint=hint)

    def _listed(self, row: Row) -> list[Cell]:
        return [row["link_type"], *(row[column] for column in self._lists)]


def check_count(rows: int) -> None:
    """Refuse far too many rows early. Some may be summaries, so the project checks the exact count."""
    check_limit(rows / 1.5, limits.ACTIVITIES, "activities")


def is_total(cell: Cell) -> bool:
    """Whether a cell only says "Total", in some wording."""
    return bool(_WHOLE_TOTAL.fullmatch(plain(cell)))


def is_heading(name: str) -> bool:
    """Whether a name names a phase, or is in capitals and no abbreviation such as UAT."""
    return (name.isupper() and len(name) > 3) or bool(_HEADING.match(plain(name)))


def is_terminal(entry: Entry) -> bool:
    """Whether the row is the "Start" or the "End" of a network, which needs no duration."""
    return not {plain(entry.id), plain(entry.name)}.isdisjoint(("start", "end", "finish"))


def is_milestone(row: Row) -> bool:
    """Whether a column says so."""
    return flag(row["milestone"]) or "mile" in plain(row["type"]) or plain(row["duration"]) == "milestone"
