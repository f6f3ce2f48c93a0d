"""Rows to entries: which rows are activities, and which of them belong together."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.table.cells import NO_VALUE, Cell, flag, id_key, is_blank, plain, shown, text
from ccbm.formats.table.kinds import kind
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.rows import UNSOLVED, Row, Table
from ccbm.formats.table.tasks.columns import numbered
from ccbm.formats.table.tasks.extent import repeats_header
from ccbm.formats.table.tasks.lists import Ids
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.titles import DURATION_ROLES, TARGETS, TASKS
from ccbm.text import Finding

_HEADING = re.compile(r"(phase|stage|section|fase|etapa|etape|abschnitt)\b|.*\b(phase|stage)$")
_TOTAL = (
    r"(grand |sub-? ?|project |overall )?"
    r"(totals?|sum|summe|gesamt\w*|somme|totaal|totale|suma|итого|всего|合计|总计|合計)"
)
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

    @property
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
        self.links = [c for role in ("predecessors", "successors") for c in numbered(table, role)]
        self._timed = [role for role in DURATION_ROLES if role in table.columns] or ["start", "finish"]
        self._lists = [*self.links, *numbered(table, "resources")]
        if not table.rows:
            raise InputError(Finding("tables.no-rows"))
        self._origin = table.first if reading.options.rows else table.rows[0].number - 1
        self.id_column = self._choose_ids()
        written = [text(row.at(self.id_column)) for row in table.rows]
        # A data frame writes whole numbers as 1.0 once one of them is missing.
        self._floats = not reading.is_own and all(re.fullmatch(r"(\d+\.0)?", id) for id in written)
        names = (table.columns[role] for role in ("name", "label") if role in table.columns)
        self.name_column = min(names, key=lambda c: c == self.id_column, default=None)
        self.used = {self.id_column, self.name_column, *self.links}
        self._projects, self._scopes = self._scoping_projects(), dict[str, Ids]()
        self.by_id: dict[str, Entry] = {}
        self.headings: dict[int, str] = {}
        last = None
        for row in table.rows:
            last = self._add(row, last)
            if len(self.by_id) > 2 * limits.ACTIVITIES:
                raise InputError(
                    f"the table has more than the limit of {limits.ACTIVITIES:,} activities; split it"
                )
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
        return Ids(self.by_id, ((e.row.at(c), e.id) for e in entries for c in columns))

    def _scoping_projects(self) -> dict[int, str]:
        """The project of each row by its number, if some id is used in several projects."""
        table = self.table
        titled = (c for c, title in enumerate(table.titles) if TARGETS.role_of(title) == "project")
        if (column := table.columns.get("project", next(titled, None))) is None or self.id_column is None:
            return {}
        projects, spelt, project = {}, dict[str, str](), ""
        users: dict[str, set[str]] = {}
        for row in table.rows:
            if name := text(row.at(column)):
                project = spelt.setdefault(id_key(name), name)
            projects[row.number] = project
            users.setdefault(id_key(row.at(self.id_column)), set()).add(project)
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
        table, columns = self.table, self.table.columns
        rows = [row for row in table.rows if self.is_timed(row)] or table.rows
        words = {word for row in rows for word in self._linked_numbers(row)}
        if "id" in self.reading.options.columns and "id" in columns:
            return columns["id"]
        if (named := self._named_by_links(rows)) is not None:
            return named
        if "id" in columns and any(text(row["id"]) for row in table.rows) and not self._counts_anew(rows):
            codes = (columns["id"], *self._code_columns())
            fitting = (c for c in codes if words <= {id_key(row.at(c)) for row in table.rows})
            if (column := next(fitting, None)) is not None or not self._count_rows(words):
                return columns["id"] if column is None else column
            self.reading.report("tables.ids-are-row-numbers")
            return None
        unknown = [0] if 0 not in columns.values() and "E+" not in text(rows[0].at(0)).upper() else []
        unknown = [c for c in unknown if kind(table.rows[0].at(c)) != "date"]
        for column in (*unknown, *(columns[role] for role in ("wbs", "label", "name") if role in columns)):
            keys = [id_key(row.at(column)) for row in rows]
            repeats = len(set(keys)) < len(keys) or not all(keys)
            if repeats and (
                column in unknown or column == columns.get("wbs") or not (self.links or "mode" in columns)
            ):
                continue
            is_dotted = column == columns.get("wbs") and "." in "".join(keys)
            if is_dotted and words and "." not in "".join(words) and not self._name_codes_above(column):
                continue
            starts = {re.match(r"[\d.]*", key)[0] for key in keys}  # type: ignore[index]
            if len(words & starts) * 2 >= len(words) and not (
                column in unknown and self.links and not words and any(starts)
            ):
                if column in unknown:
                    self.reading.report("tables.ids-from-column", title=table.title(0))
                return column
        if words:
            if (
                table.rows[-1].number - table.rows[0].number >= len(table.rows)
                and not self.reading.options.rows
            ):
                raise InputError(
                    "links refer to numbers, but there is no id column and some rows are blank; add ids"
                )
            self.reading.report("tables.ids-are-row-numbers")
        return None

    def _count_rows(self, words: set[str]) -> bool:
        """Whether the ids are an outline's codes, and the links give the rows' numbers, as in MS Project."""
        rows = self.table.rows
        is_outline = 2 * sum("." in text(row["id"]) for row in rows) > len(rows)
        is_unbroken = rows[-1].number - rows[0].number < len(rows)
        return (
            is_outline and is_unbroken and all(word.isdecimal() and int(word) <= len(rows) for word in words)
        )

    def _linked_numbers(self, row: Row) -> set[str]:
        lists = (text(row.at(c)) for c in self.links if not is_blank(row.at(c)))
        return {id_key(x) for written in lists for x in re.findall(r"(?:^|[;,]) *(\d[\d.]*)", written)} - {
            "0"
        }

    def _name_codes_above(self, column: int) -> bool:
        """Whether each number in the links is the code of an earlier row.

        The numbers of rows soon outrun the whole numbers of an outline, so they do not pass this test.
        """
        above: set[str] = set()
        for row in self.table.rows:
            if not self._linked_numbers(row) <= above:
                return False
            above.add(id_key(row.at(column)))
        return True

    def _named_by_links(self, rows: list[Row]) -> int | None:
        """A column without a role, if the links are its codes and not those of a column that has one."""
        table = self.table
        listed = [id_key(row.at(c)) for row in rows[:200] for c in self.links if not is_blank(row.at(c))]
        listed = [key for key in listed if not re.search(r"[,;]|^[\d.]*$", key)]

        def holds_them(column: int) -> bool:
            keys = {id_key(row.at(column)) for row in table.rows}
            return 2 * sum(key in keys for key in listed) > len(listed) and 2 * len(keys) > len(rows)

        known = [table.columns[role] for role in ("id", "wbs", "label", "name") if role in table.columns]
        if not listed or any(map(holds_them, (*known, *self._code_columns()))):
            return None
        spare = (
            c for c in range(min(len(table.titles), 8)) if c not in (*table.columns.values(), *self.links)
        )
        found = next((c for c in spare if all(text(row.at(c)) for row in rows) and holds_them(c)), None)
        if found is not None:
            self.reading.report("tables.ids-from-column", title=table.title(found))
        return found

    def _counts_anew(self, rows: list[Row]) -> bool:
        """Whether the numbers begin again in each section of a table without links or modes."""
        firsts = [at for at, row in enumerate(rows) if id_key(row["id"]) == "1"]
        is_plain = not self.links and "mode" not in self.table.columns
        return is_plain and len(firsts) > 1 and all(id_key(rows[at - 1]["id"]) != "1" for at in firsts[1:2])

    def _add(self, row: Row, last: Entry | None) -> Entry | None:
        name = text(row.at(self.name_column))
        has_ids = self.id_column is not None
        id = text(row.at(self.id_column)) if has_ids else str(row.number - self._origin)
        id = id.removesuffix(".0") if self._floats else id
        id = "" if id in ("-", "–", "—") and not self.reading.is_own else id
        listed = any(not is_blank(row.at(c)) for c in self._lists)
        if repeats_header(row):
            self.reading.report("tables.headings", f"row {row.number}")
            return None
        self._check_width(row)
        if id == NO_VALUE or any(row.at(c) == NO_VALUE for c in self.links):
            self.reading.faults.append(f'{row.place}: an id or a link reads "{NO_VALUE}": {UNSOLVED}')
        # A sum that was dragged across all columns also adds up the links, if they are numbers.
        is_sum = row is self.table.rows[-1] and is_total(name or id) and not self.reading.is_own
        if (not listed or (is_sum and self._adds_up(row))) and self._is_total(
            row, id if has_ids else "", name
        ):
            self.reading.report("tables.totals", f"row {row.number}")
            return None
        if id and self._projects:
            id = f"{self._projects[row.number]}/{id}"
        if (
            not id
            and last
            and name in ("", last.name)
            and (row.has("mode") or (listed and not self.is_timed(row)))
        ):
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
        # The commas of a remark in the last column harm nothing. A space follows each, as none does in a CSV.
        is_remark = width - 1 not in (*self.table.columns.values(), *self._lists) and all(
            isinstance(cell, str) and cell[:1] == " " and not any(map(str.isdigit, cell[:2]))
            for cell in extra
        )
        is_remark = is_remark and not any(str(cell)[:1] == " " for cell in row.cells[1:width])
        if separator and any(map(text, extra)) and not is_remark:
            self.reading.faults.append(
                f"{row.place}: it has more cells than the header; "
                f'put a cell that holds "{separator}" in quotes, or give the last column a title'
            )

    def _is_total(self, row: Row, id: str, name: str) -> bool:
        if id:
            labelled = is_total(id) and name in ("", id)
            return labelled and (
                not self.reading.is_own or (row is self.table.rows[-1] and self._adds_up(row))
            )
        if not name and not row.has("mode") and row is self.table.rows[-1] and self.is_timed(row):
            return True
        return any(
            re.match(_TOTAL + r"\b(?! station)|.* totals?:?$", plain(cell)[:80]) for cell in row.cells[:8]
        )

    def _adds_up(self, row: Row) -> bool:
        """Whether a row's figure is the sum of several above it."""
        role, numbers = self._timed[0], Numbers(".")
        try:
            above = [
                numbers.number(x[role]) for x in self.table.rows if x.number < row.number and x.has(role)
            ]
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
            alike = all(
                not row.has(role) or id_key(row[role]) == id_key(same[0][role]) for role in self._timed
            )
            if alike and self._listed(row) not in map(self._listed, (same[0], same[-1])):
                same.append(row)
                return
        what = f'the mode "{text(row["mode"])}" of "{entry.id}"' if mode else f'the id "{entry.id}"'
        hint = "" if mode else ", or name the ways to do it in a column headed mode"
        fault = Finding("tables.id-twice", place=row.where(), what=what, other=entry.row.place, hint=hint)
        self.reading.faults.append(fault)

    def _listed(self, row: Row) -> list[Cell]:
        return [*map(row.at, self._lists), row["link_type"]]


def is_total(cell: Cell) -> bool:
    """Whether a cell only says "Total", in some wording."""
    return bool(_WHOLE_TOTAL.fullmatch(plain(cell)))


def is_heading(name: str) -> bool:
    """Whether a name is in capitals or names a phase."""
    return name.isupper() or bool(_HEADING.match(plain(name)))


def is_terminal(entry: Entry) -> bool:
    """Whether the row is the "Start" or the "End" of a network, which needs no duration."""
    return not {plain(entry.id), plain(entry.name)}.isdisjoint(("start", "end", "finish"))


def is_milestone(row: Row) -> bool:
    """Whether a column says so."""
    return flag(row["milestone"]) or "mile" in plain(row["type"]) or plain(row["duration"]) == "milestone"
