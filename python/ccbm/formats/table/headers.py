"""Finding a table in a sheet by the wording of its header."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import islice, zip_longest

from ccbm.errors import suggestion
from ccbm.formats.table.cells import Cell, is_blank, plain, text
from ccbm.formats.table.grid import Sheet
from ccbm.formats.table.rows import Table
from ccbm.formats.table.title_words import FILLERS, title_words
from ccbm.formats.table.units import is_unit_word, unit_named, words_of

_ROWS_SEARCHED = 60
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
                    "".join(w for w in words_of(title) if w not in FILLERS) or title.strip(), (role, rank)
                )

    def role(self, title: str) -> tuple[str, int] | None:
        """The role of a title and its rank among that role's titles."""
        whole, outside, _ = title_words(title)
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
