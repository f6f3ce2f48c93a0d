"""Finding a table in a sheet by the wording of its header."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice, zip_longest

from ccbm.errors import InputError, suggestion
from ccbm.formats.table.cells import Cell, is_blank, plain, text
from ccbm.formats.table.grid import Sheet
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.units import is_unit_word, unit_named, words_of

_ROWS_SEARCHED = 60
_LONGEST_TITLE = 120
_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")
_FILLERS = {"in", "of", "the", "en", "em", "de", "del", "la", "der", "di", "da", "do", "l", "d", "s", "в"}
_OTHER_TABLES = {
    "cost",
    "costs",
    "risk",
    "mitigation",
    "price",
    "budget",
    "uncertainty",
    "actual",
    "baseline",
}
GUESSED = 2_000  # the rank of a title that only has a telling stem
_ROUGH = 1_000  # added to the rank of a title that matches only without its brackets


@dataclass(frozen=True)
class Row:
    """One row of a table. `row["id"]` is the cell of a role, and "" if the table has no such column."""

    table: "Table"
    number: int
    cells: list[Cell]

    def __getitem__(self, role: str) -> Cell:
        column = self.table.columns.get(role)
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def at(self, column: int | None) -> Cell:
        """The cell of a column, by its position."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def has(self, role: str) -> bool:
        """Whether the cell holds more than a blank, a dash or "none"."""
        return role in self.table.columns and not is_blank(self[role])

    @property
    def place(self) -> str:
        """Such as `row 14`, or `sheet "Risks", row 3`."""
        sheet = self.table.sheet.name
        return f'sheet "{sheet}", row {self.number}' if sheet else f"row {self.number}"

    def reading(self, role: str | int, faults: list[str]) -> "_Catcher":
        """Inside `with`, an `InputError` is added to `faults` with this row and the column's title."""
        return _Catcher(self, role, faults)


@dataclass(slots=True)
class _Catcher:
    row: Row
    role: str | int
    faults: list[str]

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if not isinstance(error, InputError):
            return False
        table = self.row.table
        column = table.columns.get(self.role) if isinstance(self.role, str) else self.role
        title = "" if column is None else f', column "{table.title(column)}"'
        self.faults += (f"{self.row.place}{title}: {fault}" for fault in error.faults)
        return True


@dataclass(frozen=True)
class Table:
    """A header that was found, and the rows below it.

    Attributes
    ----------
    top, first
        The positions in the sheet of the header and of the row after it.
    titles, columns
        The title of each column, and the column of each role.
    """

    sheet: Sheet
    top: int
    first: int
    titles: list[str]
    columns: dict[str, int]

    @cached_property
    def rows(self) -> list[Row]:
        """The rows with anything in a known column, but for repeats of the header and "# comments"."""
        header = {tuple(map(text, row)) for row in self.sheet.rows[self.top : self.first]}
        starts, known = {row[0] for row in header if row}, self.columns.values()
        return [
            Row(self, number, cells)
            for number, cells in enumerate(self.sheet.rows[self.first :], self.first + 1)
            if cells.count("") < len(cells)
            and any(c < len(cells) and text(cells[c]) for c in known)
            and not (text(cells[0]) in starts and tuple(map(text, cells)) in header)
            and not _is_comment(cells)
        ]

    def unit(self, role: str) -> str | None:
        """The unit of time in a column's title, as in "Duration (weeks)" or "lag_days"."""
        return _title(self.titles[self.columns[role]])[2] if role in self.columns else None

    def numbers(self, *roles: str) -> Numbers:
        """A reader of numbers with the decimal mark that these columns use."""
        return Numbers.of((row[role] for role in roles for row in self.rows), self.sheet.separator)

    def unused(self) -> list[int]:
        """The columns that have no role and are not empty."""
        free = set(range(max((len(row.cells) for row in self.rows), default=0))) - set(self.columns.values())
        return [c for c in sorted(free) if any(row.at(c) != "" and text(row.at(c)) for row in self.rows)]

    def title(self, column: int) -> str:
        """A column's title, or its number if it has none."""
        return (self.titles[column] if column < len(self.titles) else "") or f"column {column + 1}"


class Vocabulary:
    """The titles that each role may have, the best first. Case, accents, punctuation and units do not count.

    Parameters
    ----------
    synonyms
        For each role, its titles: a list, or one text with commas between them.
    fillers
        Words that may stand in a title and change nothing, such as "task".
    stems
        For some roles, a pattern that marks a title as theirs if no known title does.

    Examples
    --------
    >>> words = Vocabulary({"id": "id, code", "days": "duration"}, fillers=["task"])
    >>> table = words.find(Sheet("", [["My plan"], ["Task_ID", "Duration (wks)"], ["A", "2"]]))
    >>> table.rows[0]["id"], table.unit("days"), table.rows[0].place
    ('A', 'week', 'row 3')
    """

    def __init__(
        self,
        synonyms: Mapping[str, str | Sequence[str]],
        fillers: Collection[str] = (),
        stems: Mapping[str, str] | None = None,
    ) -> None:
        self.roles, self._stems = list(synonyms), stems or {}
        self._fillers = {word for filler in fillers for word in words_of(filler)}
        self._known: dict[str, tuple[str, int]] = {}
        for role, titles in synonyms.items():
            for rank, title in enumerate(titles.split(",") if isinstance(titles, str) else titles):
                self._known.setdefault(
                    "".join(w for w in words_of(title) if w not in _FILLERS) or title.strip(), (role, rank)
                )

    def role(self, title: str) -> tuple[str, int] | None:
        """The role of a title and its rank among that role's titles."""
        whole, outside, _ = _title(title)
        for penalty, words in ((0, whole), (_ROUGH, outside)):
            bare = [word for word in words if not is_unit_word(word)]
            # Of a title that is all fillers, such as "Task duration", the last word tells.
            for form in (words, bare, [word for word in bare if word not in self._fillers] or bare[-1:]):
                if found := self._known.get("".join(form)):
                    return found[0], found[1] + penalty
            if not _OTHER_TABLES.isdisjoint(whole):
                return None
        roles = (role for role, stem in self._stems.items() if re.search(stem, " ".join(whole)))
        return next(((role, GUESSED) for role in roles if len(whole) < 8), None)

    def is_title(self, title: str) -> bool:
        """Whether the text is the title of some role."""
        return self.role(title) is not None

    def find(
        self,
        sheet: Sheet,
        chosen: Mapping[str, str] | None = None,
        enough: Callable[[Collection[str]], bool] = bool,
    ) -> Table | None:
        """The table whose header, of one row or two, has the most roles. None if no row has any.

        Parameters
        ----------
        chosen
            The user's own titles for some roles. "none" leaves a role without a column.
        enough
            Tells whether these roles make a table. Such a header beats any other.
        """
        best, best_score = None, (False, 0)
        filled = (i for i, row in enumerate(sheet.rows) if any(cell != "" for cell in row))
        for top in islice(filled, _ROWS_SEARCHED):
            for height, names in self._headers(sheet.rows[top : top + 2]):
                columns = self._assign(names, chosen or {})
                score = (enough(columns), len(columns))
                # Of field names and the titles below them, as P6 writes, the titles are the header.
                if columns and (score > best_score or (score == best_score and best and top == best.first)):
                    titles = [options[0] for options in names]
                    best, best_score = Table(sheet, top, top + height, titles, columns), score
            if best and best_score[0] and best_score[1] > 2 and top >= best.first + 2:
                break
        return best

    def check_choices(self, chosen: Mapping[str, str], table: Table | None) -> list[str]:
        """The faults of a user's `--column` choices."""
        faults = []
        for role, title in chosen.items():
            if role not in self.roles:
                known = ", ".join(self.roles)
                faults.append(
                    f'--column: "{role}" is not known{suggestion(role, self.roles)}; use one of {known}'
                )
            elif not is_blank(title) and not (table and role in table.columns):
                hint = suggestion(title, table.titles if table else ())
                faults.append(
                    f'--column: no column is headed "{title}"{hint}; give the title as it is written'
                )
        return faults

    def _headers(self, rows: list[list[Cell]]) -> Iterator[tuple[int, list[list[str]]]]:
        """A row as a header, alone and with the next. Each column has the names that it may go by."""
        upper, *rest = ([" ".join(text(cell).split()) for cell in row] for row in rows)
        lower = rest[0] if rest else []
        named = [title for title in lower if title]
        is_data = any(re.match(r"[-+]?\d(?!\d ?%)", title) for title in named)
        only_units = bool(named) and all(unit_named(title) and len(title) > 1 for title in named)
        if only_units or (not is_data and sum(map(self.is_title, named)) > 1 and sum(map(bool, upper)) > 1):
            names, group = [], ""
            for above, below in zip_longest(upper, lower, fillvalue=""):
                group = above or (group if below else "")
                alone = [below] if _OTHER_TABLES.isdisjoint(words_of(group)) and not only_units else []
                names.append([f"{group} {below}".strip(), *alone] if below else [above])
            # If the lower row needs nothing of the upper, that is only a heading.
            if only_units or any(
                self.is_title(own[0]) and not self.is_title(below)
                for own, below in zip_longest(names, lower, fillvalue="")
            ):
                yield 2, names
        if not only_units:
            yield 1, [[title] for title in upper]

    def _assign(self, names: list[list[str]], chosen: Mapping[str, str]) -> dict[str, int]:
        columns = {}
        for role, title in chosen.items():
            for same in (plain, words_of):
                found = [c for c, own in enumerate(names) if any(n and same(n) == same(title) for n in own)]
                if found and role not in columns:
                    columns[role] = found[0]
        taken = set(columns.values())
        matches = (
            (match[1], c, match[0])
            for c, own in enumerate(names)
            if c not in taken and (match := next(filter(None, map(self.role, own)), None))
        )
        for _, column, role in sorted(matches):
            if role not in chosen:
                columns.setdefault(role, column)
        return columns


def _is_comment(cells: list[Cell]) -> bool:
    return text(cells[0]).startswith("# ") and not any(text(cell)[:1].isdigit() for cell in cells[1:])


@lru_cache(maxsize=4096)
def _title(title: str) -> tuple[tuple[str, ...], tuple[str, ...], str | None]:
    """The words of a title, those outside brackets, and its unit."""
    if len(title) > _LONGEST_TITLE:
        return (), (), None
    title = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title.replace("(s)", "s")).removeprefix("# ") or title
    unit = next(filter(None, map(unit_named, _BRACKETS.findall(title))), None)
    every = words_of(_BRACKETS.sub(lambda found: " " if unit_named(found[1]) else found[0], title))
    unit = unit or unit_named(" ".join(word for word in every if is_unit_word(word)))
    whole, outside = (
        tuple(word for word in words if word not in _FILLERS) or tuple(words)
        for words in (every, words_of(_BRACKETS.sub(" ", title)))
    )
    return whole, outside, unit
