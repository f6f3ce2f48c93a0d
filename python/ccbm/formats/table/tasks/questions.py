"""Doubts that a flag can settle. A flag is tried on the table before it is suggested."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby, islice
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.options import ReadOptions
from ccbm.formats.table.rows import Table
from ccbm.formats.table.tasks.reading import Reading

_MOST_TRIED = 6
_MOST_SUGGESTED = 3
_MOST_IN_A_ROW = 3  # questions that one suggestion answers
_MOST_RANGES = 12
_NO_WORK = "has no duration|has no id|is used twice|is not a duration|is not a date"


@dataclass(frozen=True)
class Cure:
    """Reading options that may answer a question, and `when` they are the right ones."""

    when: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    others: Mapping[str, str] = field(default_factory=dict)

    def applied(self, options: ReadOptions) -> ReadOptions:
        """The options with these added."""
        others: Any = self.others
        return replace(options, columns={**options.columns, **self.columns}, **others)

    def flags(self) -> str:
        """As they are typed."""
        columns = (
            f"--column {k}={v}" if v == "none" else f'--column {k}="{v}"' for k, v in self.columns.items()
        )
        return " ".join((*columns, *(f"--{k.replace('_', '-')} {v}" for k, v in self.others.items())))


class Question(InputError):
    """A doubt, the flags that may settle it, and the change of the table that does in any case."""

    def __init__(self, doubt: str, cures: Iterable[Cure], otherwise: str) -> None:
        super().__init__(f"{doubt}; {otherwise}")
        self.doubt, self.cures, self.otherwise = doubt, list(islice(cures, _MOST_TRIED)), otherwise

    def worded(self, options: ReadOptions, read: Callable[[ReadOptions], object]) -> str:
        """The fault, with the flags under which `read` succeeds."""
        working = islice(_working(self.cures, options, read, _MOST_IN_A_ROW), _MOST_SUGGESTED)
        flags = ", or ".join(f"{cure.flags()} {cure.when}".strip() for cure in working)
        return f"{self.doubt}; give {flags}, or {self.otherwise}" if flags else self.faults[0]


def naming(table: Table, role: str, column: int, when: str = "") -> Cure:
    """The cure that names a column: by its title, if that is its alone and can be typed in a shell."""
    title = table.title(column)
    is_plain = table.titles.count(title) == 1 and not re.search(r'["$`\\!\x00-\x1f]', title)
    return Cure(when, {role: title if is_plain else f"column {column + 1}"})


def in_units(*units: str) -> list[Cure]:
    """The cures that name each of these units."""
    return [Cure(f"if that means {unit}", others={"duration_unit": unit}) for unit in units]


def without_rows(faults: list[str], reading: Reading, read: Callable[[ReadOptions], object]) -> str | None:
    """The cure for faulty rows that may be no work at all, if the table can be read without them."""
    places = (re.search(rf"\brow (\d+)[:,].*({_NO_WORK})", fault) for fault in faults)
    faulty = {int(found[1]) for found in places if found}
    runs = [list(run) for is_faulty, run in groupby(reading.rows, faulty.__contains__) if not is_faulty]
    if not faulty or not 0 < len(runs) <= _MOST_RANGES or sum(map(len, runs)) < 3:
        return None
    cure = Cure(others={"rows": ",".join("-".join(map(str, sorted({run[0], run[-1]}))) for run in runs)})
    try:
        read(cure.applied(reading.options))
    except InputError:
        return None
    which = f"row {min(faulty)} is" if len(faulty) == 1 else f"the {len(faulty)} faulty rows are"
    return f"or, if {which} no work, give {cure.flags()}"


def _working(
    cures: list[Cure], options: ReadOptions, read: Callable[[ReadOptions], object], depth: int
) -> Iterator[Cure]:
    for cure in cures if depth else ():
        try:
            read(cure.applied(options))
        except Question as next_one:
            for more in islice(_working(next_one.cures[:2], cure.applied(options), read, depth - 1), 1):
                when = " and ".join(filter(None, (cure.when, more.when)))
                yield Cure(when, {**cure.columns, **more.columns}, {**cure.others, **more.others})
        except InputError:
            continue
        else:
            yield cure
