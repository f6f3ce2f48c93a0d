"""Cells that list things: `3SS+2, 4`, `Engineers:3; Crane`."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from ccbm.errors import InputError
from ccbm.formats.table.cells import Cell, id_key, is_blank, plain, shown, text
from ccbm.text import Finding

# As MS Project abbreviates them in English, German, French, Spanish, Portuguese, Italian and Russian.
_TYPES = {
    "FS": "fs ea fd fc ti fi он finishtostart finishstart endtostart",
    "SS": "ss aa dd cc ii нн starttostart startstart",
    "FF": "ff ee tt оо finishtofinish finishfinish endtoend",
    "SF": "sf ae df cf it if но starttofinish startfinish starttoend",
}
_TYPE = {word: kind for kind, words in _TYPES.items() for word in words.split()}
_ABBREVIATIONS = "|".join(word for word in _TYPE if len(word) == 2)
_QUOTED = r'"(?:[^"]|"")*"'
_SUFFIX = re.compile(
    rf"[ :(\[]*(?P<type>{_ABBREVIATIONS})?[ :,)\]]*(?:lag[ :=]*)?"
    r"(?P<lag>[+-]? ?\d[\d.,]*(?:e-\d+)? ?(?:e?%|[^\W\d][^\d,()\[\]]{0,20})?)?[ ?)\]]*"
)
_TYPE_FIRST = re.compile(r"(?i)\(?([SF]{2})[ :)]*(.+?)( ?[+-] ?\d[\d.,]* ?[^\W\d]*)?")
_GANTT_PROJECT = re.compile(r"(.+)-([SF]{2})(?:[=>](-?P\S+))?")
_NOUN = re.compile(r"(?i)(?:task|activity|step|item|row|id|after|depends on|blocked by) (.+)")
_LONGEST_SUFFIX = 40
_NO_ACTIVITY = ("0", "start", "project start", "begin", "end", "finish", "project end")
_SEPARATORS = (
    r";|\r|\n|；|、",
    r"，|,(?![^()\[\]]{0,20}[)\]])",
    r"\||&| (?:and|und|et|en|y|e) |/",
    r"\s(?![\s+\-(]|[SF]{2}\b)",
    r":(?=\d+(?::|$))",
)


class Reference(NamedTuple):
    """One item of a list of links. `id` is as it is written if no activity has it."""

    id: str
    type: str | None = None
    lag: str = ""
    calendar: str | None = None


class Range(NamedTuple):
    """An item such as "B-D", which may mean its two ends, or also the rows `between` them."""

    written: str
    first: str
    between: list[str]
    last: str

    def doubt(self) -> InputError:
        """The error that asks which is meant."""
        ends, whole = f"{self.first};{self.last}", ";".join((self.first, *self.between, self.last))
        return InputError(Finding("tables.list-or-range", item=self.written, ends=ends, whole=whole))


def link_type(cell: Cell) -> str | None:
    """FS, SS, FF or SF, for a cell such as "SS", "PR_SS" or "Start to Start (SS)"."""
    return _TYPE.get(re.sub(r"^pr_|(?<=\w) ?\(\w\w\)|[\W_]", "", plain(cell)))


def quoted(name: str) -> str:
    """An id or a name as it can stand in a list."""
    safe = re.fullmatch(r"[^\W_]([\w.\-' ]*\w)?", name) and not is_blank(name) and name.lower() != "all"
    return name if safe else '"' + name.replace('"', '""') + '"'


def unquoted(written: str) -> tuple[str, str] | None:
    """The name in quotes at the beginning, and the rest."""
    found = re.match(_QUOTED, written)
    return (found[0][1:-1].replace('""', '"'), written[found.end() :]) if found else None


def unbracketed(written: str) -> str:
    """The items of a list as programs write it: `[Ann, Bob]` or `{'Fitters': 2}`."""
    is_list = re.fullmatch(r"\[[^\[\]]*\]|\{.*\}", written, re.DOTALL)
    return re.sub(r"(?<!\w)'|'(?!\w)", "", written[1:-1]) if is_list else written


def split(written: str, separator: str) -> list[str]:
    """The items between matches of `separator` that are not in quotes."""
    items, begin = [], 0
    for found in re.finditer(f"({_QUOTED})|{separator}", written):
        if found[1] is None:
            items.append(written[begin : found.start()])
            begin = found.end()
    return [item.strip() for item in (*items, written[begin:]) if item.strip()]


class Ids:
    """Finds the activity that a word means: by its id, and else by another name that only it has."""

    def __init__(self, ids: Iterable[str], aliases: Iterable[tuple[Cell, str]] = ()) -> None:
        self.ids = dict.fromkeys(ids)
        self._by_key = {**_unique(aliases), **_unique((id, id) for id in self.ids)}
        self._has_dots = any("." in key for key in map(id_key, self.ids))
        self._are_letters = sum(len(key) == 1 and key.isalpha() for key in self._by_key) >= len(self.ids)

    def find(self, written: str) -> str | None:
        """The id, or None."""
        return written if written in self.ids else self._by_key.get(id_key(written))

    def lists_work(self, cell: Cell) -> bool:
        """Whether a cell lists activities, and nothing else."""
        try:
            found = self.references(cell) if len(text(cell)) < 200 else []
        except InputError:
            return False
        return bool(found) and all(reference.id in self.ids for reference in found)

    def references(self, cell: Cell, decimal: str | None = None) -> list[Reference]:
        """The activities in a cell, each perhaps with a link's type and lag."""
        written = text(cell)
        if written in self.ids:
            return [Reference(written)]
        if self.ids.keys() >= set(listed := re.split("; ?", written)) and not self.find(written):
            return list(map(Reference, listed))
        if is_blank(cell) or (id_key(cell) in _NO_ACTIVITY and not self.find(written)):
            return []
        two = None if self._has_dots else re.fullmatch(r"(\d+)\.(\d*[1-9])", written)
        if two and not self.find(written):
            return self._unjoined(two[1], two[2])
        written = unbracketed(written)
        return list(self._items(written, 0, decimal)) if written.strip() else []

    def ranges(self, cell: Cell) -> Iterator[Range]:
        """The items of a cell that join two ids by a dash or a colon, and have other rows between them."""
        if not re.search("[-–—:]", written := text(cell)) or self.find(written):
            return
        for item in split(unbracketed(written), r"[;,\n&|]| and "):
            ends = re.split(" [–—] " if re.search(" [–—] ", item) else "[-–—:]", item)
            if len(ends) == 2 and not self.find(item):
                first, last = (self.find(end.strip()) for end in ends)
                if first and last and (between := self._between(first, last)):
                    yield Range(item, first, between, last)

    def _between(self, first: str, last: str) -> list[str]:
        return list(self.ids)[self._positions[first] + 1 : self._positions[last]]

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {id: at for at, id in enumerate(self.ids)}

    def _unjoined(self, first: str, second: str) -> list[Reference]:
        """A spreadsheet with a decimal comma turns "4,2" and "4,20" into the number 4.2."""
        if f"{first}.{second}" in self._by_key:
            raise InputError(
                f"several rows have the code {first}.{second}, as happens when a spreadsheet takes "
                f"{first}.{second}0 for a number; give each its own, in a column that is formatted as text"
            )
        ends = [id for zeros in ("", "0", "00") if (id := self.find(second + zeros))]
        if not (self.find(first) and ends):
            return [Reference(f"{first}.{second}")]
        if len(ends) > 1:
            lists = " or ".join(f'"{first};{end}"' for end in ends)
            raise InputError(f"the number {first}.{second} was probably a list; write {lists}")
        return [Reference(self.find(first) or first), Reference(ends[0])]

    def _items(self, written: str, depth: int, decimal: str | None) -> Iterator[Reference]:
        if found := self._reference(written, decimal):
            yield found
        elif depth == len(_SEPARATORS):
            letters = re.sub(r"(?<=[A-Z])[-+.](?=[A-Z])", "", written)  # textbooks write A and B as AB or A-B
            is_run = re.fullmatch("[A-Z]{2,9}", letters) and len(set(letters)) == len(letters)
            is_run = is_run and self._are_letters and all(map(self.find, letters))
            yield from (Reference(self.find(x) or x) for x in (letters if is_run else [written]))
        else:
            # A comma in a lag that has a unit is a decimal mark.
            guarded = re.sub(rf"(?i)([+-] ?\d+),(\d+ ?(?!(?:{_ABBREVIATIONS})\b)[^\W\d])", r"\1.\2", written)
            pieces = split(guarded if depth == 1 else written, _SEPARATORS[depth])
            items = [item for piece in pieces for item in self._items(piece, depth + 1, decimal)]
            if depth > 1 and not any(item.id in self.ids for item in items):
                yield Reference(written)  # these separators are only guesses, and none has helped
            else:
                yield from (x for x in items if x.id in self.ids or not is_blank(x.id))

    def _reference(self, written: str, decimal: str | None) -> Reference | None:
        if id := self.find(written):
            return Reference(id)
        calendar = None
        if named := re.search(rf" @({_QUOTED})$", written[-500:]):
            written, calendar = written[: -len(named[0])], named[1][1:-1].replace('""', '"')
        if in_quotes := unquoted(written):
            id = self.find(in_quotes[0]) or in_quotes[0]
            found = self._suffixed(id, in_quotes[1], decimal) if in_quotes[1] else Reference(id)
            return found._replace(calendar=calendar) if found else None
        if (typed := _GANTT_PROJECT.fullmatch(written[:200])) and (id := self.find(typed[1])):
            return Reference(id, typed[2], typed[3] or "")
        for cut in range(len(written) - 1, max(len(written) - _LONGEST_SUFFIX, written.rfind(";"), 0), -1):
            if written[cut].isdigit() or written[cut] == "," or not (id := self.find(written[:cut].rstrip())):
                continue
            is_one_word = written[cut - 1 : cut + 1].isalpha() and written[cut] not in "SFsf"
            if not is_one_word and (found := self._suffixed(id, written[cut:], decimal)):
                return found._replace(calendar=calendar)
        if (typed := _TYPE_FIRST.fullmatch(written[:200])) and (id := self.find(typed[2])):
            return Reference(id, typed[1].upper(), (typed[3] or "").strip())
        if (named := _NOUN.fullmatch(written[:200])) and (id := self.find(named[1])):
            return Reference(id)
        return None

    def _suffixed(self, id: str, suffix: str, decimal: str | None) -> Reference | None:
        found = _SUFFIX.fullmatch(plain(suffix)) if len(suffix) <= _LONGEST_SUFFIX else None
        if not found or not (found["type"] or (found["lag"] or " ")[0] in "+-"):
            return None
        if suffix.lstrip().startswith(",") or (suffix[0] == " " and self.find(suffix.strip())):
            return None
        rest = re.fullmatch(r"[^(\[,\d]*, ?(\d.*)", suffix)
        if rest and (self._reference(rest[1], None) or (id + rest[1]).isdecimal()):
            return None  # "3SS,5" is MS Project's list of two links, and 5 is no lag
        lag = (found["lag"] or "").strip()
        if re.search(r"\d [^\W\d]", lag) and self.find(lag.split()[-1]) and not lag.endswith(("d", "h", "w")):
            return None
        if (two := re.fullmatch(r"[^,]*,(.*)", lag)) and (not two[1] or self._reference(two[1], None)):
            if decimal == "," and two[1].isdecimal():
                raise InputError(
                    f'{shown(id + suffix)} could be a list or a fraction; add a unit, or use ";"'
                )
            return None
        # "T1-3" may be short for T1 and T3, or for all from T1 to T3.
        short = id.rstrip("0123456789") + lag[1:].strip() if id[-1].isdigit() and lag[:1] == "-" else ""
        if not found["type"] and (other := self.find(lag[1:].strip()) or (short != id and self.find(short))):
            cure = f'write "{id};{other}" or "{id}FS{lag}"'
            if lag[0] == "-" and self._between(id, other):
                cure += ", or list every id if it is a range"
            raise InputError(f"{shown(id + suffix)} could be a list or a lag; {cure}")
        return Reference(id, _TYPE.get(found["type"] or ""), lag)


def _unique(names: Iterable[tuple[Cell, str]]) -> dict[str, str | None]:
    found: dict[str, str | None] = {}
    for name, id in names:
        if key := id_key(name):
            found[key] = id if found.get(key, id) == id else None
    return found
