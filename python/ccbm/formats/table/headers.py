"""Finding a table in a sheet by the wording of its header."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice, zip_longest

from ccbm.errors import suggestion
from ccbm.formats.table.axis import is_only_axis
from ccbm.formats.table.cells import CACHED, Cell, is_blank, plain, text
from ccbm.formats.table.numbers import MONEY, kind, usual_kind
from ccbm.formats.table.rows import Table, is_ignored
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.units import FILLERS, is_unit_word, title_words, unit_named, words_of
from ccbm.text import Finding

Enough = Callable[[Collection[str]], bool]

_ROWS_SEARCHED = 60
_ROWS_BELOW = 12  # that show what a header's columns hold
_COLUMNS_SEEN = 100
_OTHER_MATTER = re.compile(r"\b(costs?|risk|mitigation|price|budget|uncertainty|actual|baseline)\b")
_SIGN = re.compile(f"{MONEY}|%", re.IGNORECASE)
_CURRENCY = re.compile(rf"[(\[](in )?[km]? ?{MONEY} ?([km]|'?000s?)?[)\]]|[$€£¥₹₽]$", re.IGNORECASE)
_SCORE = re.compile(r"\b[01] ?(-|–|to) ?(3|4|5|10)\b")
_TIMES = ("duration", "optimistic", "likely", "pessimistic", "p10", "p50", "p90", "effort")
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
                key = "".join(word for word in words_of(title) if word not in FILLERS) or title.strip()
                self._known.setdefault(key, (role, rank))

    @lru_cache(maxsize=CACHED)  # noqa: B019 (a vocabulary lasts as long as the program)
    def role(self, title: str) -> tuple[str, int] | None:
        """The role of a title and its rank among that role's titles."""
        bare = _CURRENCY.sub(" ", title)
        found = self._match(bare)
        if found and found[0] in _TIMES:  # "Impact (£)" is a cost, and "Impact (1-5)" only a score
            if bare != title:
                return self._known.get("cost")
            if _SCORE.search(title):
                return None
        return found

    def _match(self, title: str) -> tuple[str, int] | None:
        whole, outside, _ = title_words(title)
        for penalty, words in ((0, whole), (_ROUGH, outside)):
            bare = [word for word in words if not is_unit_word(word)]
            # Of a title that is all fillers, such as "Task duration", a word for a figure tells, or the last.
            figure = [word for word in bare if self._known.get(word, ("",))[0] in self._figures]
            telling = [word for word in bare if word not in self._fillers] or (figure or bare)[-1:]
            for form in (words, bare, telling):
                if found := self._known.get("".join(form)):
                    return found[0], found[1] + penalty
            if _OTHER_MATTER.search(" ".join(whole)):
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
        enough: Enough = bool,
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
        chosen = chosen or {}
        if not (table := self._best(sheet, chosen, enough)) or not ignore:
            return table
        titles, width = table.titles, max(map(len, sheet.rows))
        if not (out := {c for c in range(width) if is_ignored(sheet, "".join(titles[c : c + 1]), c, ignore)}):
            return table
        rows = sheet.rows[: table.first]
        rows += (
            ["" if c in out else cell for c, cell in enumerate(row)] for row in sheet.rows[table.first :]
        )
        kept = {role: c for role, c in table.columns.items() if c not in out}
        names = [[] if c in out or c in kept.values() else [title] for c, title in enumerate(titles)]
        others = {role: c for role, c in self._assign(names, {}).items() if role not in chosen}
        return replace(table, sheet=replace(sheet, rows=rows), columns=others | kept)

    def find_with(
        self, sheet: Sheet, needs: Collection[set[str]], ignore: Collection[str] = ()
    ) -> Table | None:
        """The table of a sheet, if it has all the roles of one of the `needs`."""

        def enough(roles: Collection[str]) -> bool:
            return any(need.issubset(roles) for need in needs)

        return table if (table := self.find(sheet, None, enough, ignore)) and enough(table.columns) else None

    def _best(self, sheet: Sheet, chosen: Mapping[str, str], enough: Enough) -> Table | None:
        best, best_score = None, (False, 0.0)
        filled = (i for i, row in enumerate(sheet.rows) if any(cell != "" for cell in row))
        seen = list(islice(filled, _ROWS_SEARCHED + _ROWS_BELOW))
        for at, top in enumerate(seen[:_ROWS_SEARCHED]):
            for height, names in self._headers(sheet.rows[top : top + 2], chosen.values()):
                columns = self._assign(names, chosen)
                below = [sheet.rows[i] for i in seen[at + 1 : at + _ROWS_BELOW] if i >= top + height]
                below = [row for row in below if not is_only_axis(row)]
                titles = [options[0] for options in names]
                roles, worth = self._explained(titles, columns, below)
                score = (enough({*roles, *(role for role in chosen if role in columns)}), worth)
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
        kinds = {c: (kind(x), usual_kind(filled(c))) for c, x in enumerate(header[:_COLUMNS_SEEN]) if x != ""}
        explained = {columns[role] for role in roles if filled(columns[role])}
        if not any(top and top == usual != "text" for top, usual in islice(kinds.values(), 4)):
            explained |= {
                c for c, (top, usual) in kinds.items() if top == "text" and usual not in ("", "text")
            }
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
                alone = [] if only_units or _OTHER_MATTER.search(" ".join(words_of(group))) else [below]
                names.append([f"{group} {below}".strip(), *alone] if below else [above])
            # If the lower row needs nothing of the upper, that is only a heading.
            pairs = zip_longest((spellings[0] for spellings in names), lower, fillvalue="")
            if only_units or any(self.is_title(both) and not self.is_title(below) for both, below in pairs):
                yield 2, names
        if not only_units:
            yield 1, [[title] for title in upper]

    def _assign(self, names: list[list[str]], chosen: Mapping[str, str]) -> dict[str, int]:
        columns = {}
        for role, title in chosen.items():
            titled = [(c, name) for c, spellings in enumerate(names) for name in spellings if name]
            found = [c for same in (plain, words_of) for c, name in titled if same(name) == same(title)]
            if found := found or [c for c in range(len(names)) if plain(title) == f"column {c + 1}"]:
                columns[role] = found[0]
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
