"""Rows and elements as named fields, read with their faults collected."""

import re
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from ccbm.errors import InputError
from ccbm.text import Finding, located

_LARGEST = 1e12
_LAST_YEAR = 2200
_MOST_FAULTS = 1_000
_STRICT = nullcontext()
_ISO = re.compile(
    r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ]+(\d\d?)[:.](\d\d)(?:[:.]\d\d(?:\.\d+)?)?)?(?:Z|[+-]\d\d:?\d\d)?"
)
# Libraries write these where they mean no date.
_NO_DATES = (datetime(1984, 1, 1), datetime(2000, 1, 1))


class _Aside:
    """A block whose faults go to a list. Most fields enter one, and a generator would be too slow."""

    def __init__(self, stack: list[list[str]], found: list[str]) -> None:
        self._stack, self._found = stack, found

    def __enter__(self) -> None:
        self._stack.append(self._found)

    def __exit__(self, *_: object) -> None:
        self._stack.pop()


class Faults:
    """The faults of one file, so that they can be told at once."""

    def __init__(self, file: str) -> None:
        self.file = file
        self._found: dict[str, None] = {}
        self._odd: list[str] = []
        self._aside: list[list[str]] = []
        self._tolerating = _Aside(self._aside, self._odd)

    def add(self, place: str, fault: str, value: str = "") -> None:
        """Note a fault, and give up on a file that has nothing else. `value` names it if it is tolerated."""
        text = located(fault, place)
        if self._aside:
            self._aside[-1].append(located(value, place) if value and self._aside[-1] is self._odd else text)
            return
        self._found[text] = None
        if len(self._found) >= _MOST_FAULTS:
            self.raise_any()

    def set_aside(self, found: list[str]) -> AbstractContextManager[None]:
        """Put the faults of a block in `found`, for a part that may turn out not to be needed."""
        return _Aside(self._aside, found)

    def tolerated(self, tolerate: bool = True) -> AbstractContextManager[None]:
        """For values that the plan does not need: a wrong one counts as blank, and is named in `notes`."""
        return self._tolerating if tolerate else _STRICT

    @property
    def notes(self) -> list[str]:
        """What was tolerated."""
        return [Finding("schedules.odd-values", values=list(dict.fromkeys(self._odd)))] if self._odd else []

    def raise_any(self) -> None:
        """Raise what was noted, if anything."""
        if self._found:
            raise InputError(self._found, self.file)


@dataclass(slots=True)
class Record:
    """Fields by name. One that is absent or blank is None, and so is one that is wrong, after its fault."""

    fields: Mapping[str, str]
    place: str
    faults: Faults

    def text(self, name: str) -> str:
        """The field without its margins, or nothing."""
        return self.fields.get(name, "").strip()

    def flag(self, name: str, default: bool = False) -> bool:
        """Whether the field says yes."""
        text = self.text(name).lower()
        return text in ("1", "y", "true") if text else default

    def number(self, name: str) -> float | None:
        """A number with a decimal point or comma. Neither format groups digits."""
        if not (text := self.text(name)):
            return None
        try:
            if abs(value := float(text.replace(",", ".").replace("\u066b", "."))) < _LARGEST:
                return value
        except ValueError:
            pass
        self.reject(name, "a number")
        return None

    def integer(self, name: str, default: int = 0) -> int:
        """A whole number."""
        value = self.number(name)
        return default if value is None else int(value)

    def moment(self, name: str) -> datetime | None:
        """A date and time, to the minute."""
        if not (text := self.text(name)):
            return None
        try:
            return _moment(text)
        except ValueError:
            self.reject(name, f"a date before {_LAST_YEAR}, such as 2027-03-01 08:00")
            return None

    def title(self, name: str) -> str:
        """What the file calls a field."""
        return name

    def reject(self, name: str, wanted: str) -> None:
        """Note that a field is not what it should be."""
        value = f'{self.title(name)} "{self.text(name)[:60]}"'
        self.faults.add(self.place, f"{value} is not {wanted}; correct it", value)


@lru_cache(maxsize=8192)
def _moment(text: str) -> datetime | None:
    if not (match := _ISO.fullmatch(text)):
        raise ValueError(text)
    year, month, day, hour, minute = (int(part or 0) for part in match.groups())
    if year <= 1900:
        return None
    if year >= _LAST_YEAR:
        raise ValueError(text)
    moment = datetime(year, month, day, hour, minute)
    return None if moment in _NO_DATES else moment
