"""Doubts that a flag can settle. A flag is tried on the table before it is suggested."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.options import ReadOptions
from ccbm.formats.table.rows import Table

_MOST_TRIED = 6
_MOST_SUGGESTED = 3
_MOST_IN_A_ROW = 3  # questions that one suggestion answers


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
