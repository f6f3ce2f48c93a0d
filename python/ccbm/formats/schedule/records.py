"""Rows and elements as named fields, read with their faults collected."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache

from ccbm.errors import InputError
from ccbm.text import located

_LARGEST = 1e12
_LAST_YEAR = 2200
_MOST_FAULTS = 1_000
_ISO = re.compile(
    r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ]+(\d\d?)[:.](\d\d)(?:[:.]\d\d(?:\.\d+)?)?)?(?:Z|[+-]\d\d:?\d\d)?"
)
# Libraries write these where they mean no date.
_NO_DATES = (datetime(1984, 1, 1), datetime(2000, 1, 1))


@dataclass
class Faults:
    """The faults of one file, so that they can be told at once.

    `odd` has the wrong values that the plan does not need, each with what its fault would be.
    """

    file: str
    found: dict[str, None] = field(default_factory=dict)
    odd: dict[str, str] = field(default_factory=dict)

    def add(self, place: str, fault: str) -> None:
        """Note a fault, and give up on a file that has nothing else."""
        self.found[located(fault, place)] = None
        if len(self.found) >= _MOST_FAULTS:
            self.raise_any()

    def raise_any(self) -> None:
        """Raise what was noted, if anything."""
        if self.found:
            raise InputError(self.found, self.file)


@dataclass(slots=True)
class Record:
    """Fields by name. One that is absent, blank or wrong is None.

    A wrong field refuses the file only if it is `needed` and the record `matters`. Otherwise it gets a note.
    """

    fields: Mapping[str, str]
    place: str
    faults: Faults
    matters: bool = True

    def text(self, name: str) -> str:
        """The field without its margins, or nothing."""
        return self.fields.get(name, "").strip()

    def flag(self, name: str, default: bool = False) -> bool:
        """Whether the field says yes."""
        text = self.text(name)
        return text.lower() in ("1", "y", "true") if text else default

    def number(self, name: str, needed: bool = False) -> float | None:
        """A number with a decimal point or comma. Neither format groups digits."""
        if not (text := self.text(name)):
            return None
        try:
            if abs(value := float(text.replace(",", ".").replace("\u066b", "."))) < _LARGEST:
                return value
        except ValueError:
            pass
        self.reject(name, "a number", needed)
        return None

    def integer(self, name: str, default: int = 0, needed: bool = False) -> int:
        """A whole number."""
        value = self.number(name, needed)
        return default if value is None else int(value)

    def moment(self, name: str, needed: bool = False) -> datetime | None:
        """A date and time, to the minute."""
        if not (text := self.text(name)):
            return None
        try:
            return _moment(text)
        except ValueError:
            self.reject(name, f"a date before {_LAST_YEAR}, such as 2027-03-01 08:00", needed)
            return None

    def title(self, name: str) -> str:
        """What the file calls a field."""
        return name

    def reject(self, name: str, wanted: str, needed: bool = False) -> None:
        """Note that a field is not what it should be."""
        value = f'{self.title(name)} "{self.text(name)[:60]}"'
        fault = f"{value} is not {wanted}; correct it"
        if needed and self.matters:
            self.faults.add(self.place, fault)
        else:
            self.faults.odd[located(value, self.place)] = located(fault, self.place)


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
