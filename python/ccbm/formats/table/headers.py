"""Finding a table in a sheet by the wording of its header."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, zip_longest

from ccbm.errors import suggestion
from ccbm.formats.table.axis import is_only_axis
from ccbm.formats.table.cells import Cell, is_blank, plain, text
from ccbm.formats.table.grid import Sheet
from ccbm.formats.table.kinds import Kind, kind, usual_kind
from ccbm.formats.table.numbers import MONEY
from ccbm.formats.table.rows import Table, is_ignored
from ccbm.formats.table.title_words import FILLERS, title_words
from ccbm.formats.table.units import is_unit_word, unit_named, words_of
from ccbm.text import Finding

_ROWS_SEARCHED = 60
_ROWS_BELOW = 12  # that show what a header's columns hold
_COLUMNS_SEEN = 100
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
_SIGN = re.compile(f"{MONEY}|%", re.IGNORECASE)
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
    figures
        The roles whose cells hold digits. With these, a header is judged by the rows below it too.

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
        figures: Collection[str] = (),
    ) -> None:
        self.roles, self._stems, self._figures = list(synonyms), stems or {}, figures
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
            # Of a title that is all fillers, such as "Task duration", a word for a figure tells, or the last.
            figure = [word for word in bare if self._known.get(word, ("",))[0] in self._figures]
            telling = [word for word in bare if word not in self._fillers] or (figure or bare)[-1:]
            for form in (words, bare, telling):
                if found := self._known.get("".join(form)):
                    return found[0], found[1] + penalty
            if not _OTHER_TABLES.isdisjoint(whole):
                return None
        roles = (role for role, stem in self._stems.items() if re.search(stem, " ".join(whole)))
        return next(((role, GUESSED) for role in roles if len(whole) < 8), None)

    def role_of(self, title: str) -> str | None:
        """The role of a title."""
        return found[0] if (found := self.role(title)) else None

    def is_title(self, title: str) -> bool:
        """Whether the text is the title of some role."""
        return self.role(title) is not None

    def find(
        self,
        sheet: Sheet,
        chosen: Mapping[str, str] | None = None,
        enough: Callable[[Collection[str]], bool] = bool,
        ignore: Collection[str] = (),
    ) -> Table | None:
        """The table whose header, of one row or two, best explains what is below it. None if none does.

        Parameters
        ----------
        chosen
            The user's own titles for some roles. "none" leaves a role without a column.
        enough
            Tells whether these roles make a table. Such a header beats any other.
        ignore
            The columns that the user wants left out. They get no role, and their cells are blank.
        """
        table = self._best(sheet, chosen, enough)
        titles = table.titles if table and ignore else []
        width = max(map(len, sheet.rows)) if titles else 0
        out = {c for c in range(width) if is_ignored(sheet, "".join(titles[c : c + 1]), c, ignore)}
        if table is None or not out:
            return table
        rows = [["" if c in out else cell for c, cell in enumerate(row)] for row in sheet.rows[table.first :]]
        kept = {role: c for role, c in table.columns.items() if c not in out}
        others = self._assign(
            [[] if c in out or c in kept.values() else [t] for c, t in enumerate(titles)], {}
        )
        others = {role: c for role, c in others.items() if role not in (chosen or ())}
        return replace(
            table, sheet=replace(sheet, rows=[*sheet.rows[: table.first], *rows]), columns=others | kept
        )

    def _best(
        self, sheet: Sheet, chosen: Mapping[str, str] | None, enough: Callable[[Collection[str]], bool]
    ) -> Table | None:
        best, best_score = None, (False, 0.0)
        filled = (i for i, row in enumerate(sheet.rows) if any(cell != "" for cell in row))
        seen = list(islice(filled, _ROWS_SEARCHED + _ROWS_BELOW))
        for at, top in enumerate(seen[:_ROWS_SEARCHED]):
            for height, names in self._headers(sheet.rows[top : top + 2], (chosen or {}).values()):
                columns = self._assign(names, chosen or {})
                below = [sheet.rows[i] for i in seen[at + 1 : at + _ROWS_BELOW] if i >= top + height]
                below = [row for row in below if not is_only_axis(row)]
                titles = [options[0] for options in names]
                roles, worth = self._explained(titles, columns, below)
                score = (enough({*roles, *(role for role in chosen or () if role in columns)}), worth)
                score = score if below or not self._figures else (False, worth)
                # Of field names and the titles below them, as P6 writes, the titles are the header.
                is_lower = best and best.top < top <= best.first and len(roles) > 1
                if worth and (score > best_score or (score == best_score and is_lower)):
                    best, best_score = Table(sheet, top, top + height, titles, columns), score
            if best and best_score[0] and best_score[1] > 2 and top >= best.first + 2:
                break
        return best

    def _explained(
        self, header: list[str], columns: Mapping[str, int], below: list[list[Cell]]
    ) -> tuple[list[str], float]:
        """The roles that the rows below do not refute, and how many columns the header explains."""
        if not self._figures:
            return list(columns), len(columns)
        if below and all(kind(cell) in ("", "text") for cell in below[0][:_COLUMNS_SEEN]):
            below = below[1:] or below  # a heading, or a second header

        def filled(column: int) -> list[Cell]:
            return [row[column] for row in below if column < len(row) and not is_blank(row[column])]

        def is_borne_out(role: str) -> bool:
            cells = filled(columns[role]) if role in self._figures else []
            return 2 * sum(any(map(str.isnumeric, text(cell)[:40])) for cell in cells) >= len(cells)

        roles = list(filter(is_borne_out, columns))
        # Words above a column of numbers or dates are a title in any language, unless the row is data.
        pairs: dict[int, tuple[Kind, Kind]] = {
            c: (kind(cell), usual_kind(filled(c)))
            for c, cell in enumerate(header[:_COLUMNS_SEEN])
            if cell != ""
        }
        is_data = any(
            first_kind == usual != "text" and first_kind for first_kind, usual in islice(pairs.values(), 4)
        )
        titled = [
            c
            for c, (first_kind, usual) in pairs.items()
            if first_kind == "text" and usual not in ("", "text")
        ]
        explained = {columns[role] for role in roles if filled(columns[role])}.union(
            () if is_data else titled
        )
        return roles, len(explained) or len(columns) / 100

    def check_choices(self, chosen: Mapping[str, str], table: Table | None) -> list[str]:
        """The faults of a user's `--column` choices."""
        faults: list[str] = []
        for role, title in chosen.items():
            if role not in self.roles:
                hint = suggestion(role, self.roles)
                faults.append(Finding("tables.unknown-role", role=role, hint=hint, roles=self.roles))
            elif not is_blank(title) and not (table and role in table.columns):
                hint = suggestion(title, table.titles if table else ())
                faults.append(Finding("tables.unknown-title", title=title, hint=hint))
        return faults

    def _headers(
        self, rows: list[list[Cell]], chosen: Collection[str]
    ) -> Iterator[tuple[int, list[list[str]]]]:
        """A row as a header, alone and with the next. Each column has the names that it may go by."""
        upper, *rest = ([" ".join(text(cell).split()) for cell in row] for row in rows)
        lower = rest[0] if rest else []
        named = [title for title in lower if not is_blank(title)]
        only_units = bool(named) and all((unit_named(x) and len(x) > 1) or _SIGN.fullmatch(x) for x in named)
        if only_units:
            lower = ["" if is_blank(x) else f"({x})" if _SIGN.fullmatch(x) else x for x in lower]
        known = sum(self.is_title(title) or title in chosen for title in named)
        if only_units or (known > 1 and sum(map(bool, upper)) > 1 and not _is_data(upper, lower)):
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
                found = [
                    c
                    for c, spellings in enumerate(names)
                    if any(n and same(n) == same(title) for n in spellings)
                ]
                if found and role not in columns:
                    columns[role] = found[0]
            if (place := re.fullmatch(r"column ([1-9]\d{0,3})", plain(title))) and role not in columns:
                columns |= {role: int(place[1]) - 1} if int(place[1]) <= len(names) else {}
        taken = set(columns.values())
        matches = (
            (match[1], c, match[0])
            for c, spellings in enumerate(names)
            if c not in taken and (match := next(filter(None, map(self.role, spellings)), None))
        )
        for _, column, role in sorted(matches):
            if role not in chosen:
                columns.setdefault(role, column)
        return columns


def _is_data(upper: list[str], lower: list[str]) -> bool:
    """Whether the lower row has figures, other than the periods of a chart, which share their titles."""
    pairs = zip_longest(upper, lower, fillvalue="")
    titled = [bool(above) for above, below in pairs if re.match(r"[-+]?\d(?!\d ?%)", below)]
    return bool(titled) and not (len(titled) > 3 and 2 * sum(titled) < len(titled))
