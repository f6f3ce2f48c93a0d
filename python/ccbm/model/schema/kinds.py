"""The kinds of value in a stored file. One description both checks a file and gives its JSON schema."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from numbers import Integral, Real
from typing import Any, NamedTuple

from ccbm.errors import MOST_HINTS, InputError, suggestion
from ccbm.model.moments import as_moment
from ccbm.model.numbers import is_number

WRONG: Any = object()
"""What reading gives for a value whose fault has been listed."""


class Kind(ABC):
    """What may stand at one place of a file."""

    @abstractmethod
    def read(self, value: Any, place: str, faults: list[str]) -> Any:
        """The value in its Python form, or `WRONG` once `faults` says why."""

    @abstractmethod
    def schema(self) -> dict[str, Any]:
        """The same rules as a JSON schema."""


@dataclass(frozen=True)
class Scalar(Kind):
    """A value that `convert` takes. It gives `WRONG`, or raises ValueError, for any other."""

    expected: str
    json: dict[str, Any]
    convert: Callable[[Any], Any]

    def read(self, value: Any, place: str, faults: list[str]) -> Any:
        try:
            converted = self.convert(value)
        except (ValueError, RecursionError):
            converted = WRONG
        return _wrong(value, self.expected, place, faults) if converted is WRONG else converted

    def schema(self) -> dict[str, Any]:
        return self.json


@dataclass(frozen=True)
class ListOf(Kind):
    """A list. With `lone`, one item may stand for a list of it."""

    item: Kind
    most: int | None = None
    lone: bool = False

    def read(self, value: Any, place: str, faults: list[str]) -> Any:
        if not isinstance(value, list | tuple):
            if not self.lone:
                return _wrong(value, "a list", place, faults)
            value = [value]
        if self.most is not None and len(value) > self.most:
            raise InputError(f"{place}: {len(value):,} are more than the limit of {self.most:,}; use fewer")
        items = (self.item.read(item, f"{place}[{i}]", faults) for i, item in enumerate(value, 1))
        return [item for item in items if item is not WRONG]

    def schema(self) -> dict[str, Any]:
        many = {"type": "array", "items": self.item.schema()}
        return {"anyOf": [many, self.item.schema()]} if self.lone else many


@dataclass(frozen=True)
class MapOf(Kind):
    """Values under keys that the user chooses."""

    key: Scalar
    item: Kind

    def read(self, value: Any, place: str, faults: list[str]) -> Any:
        if not isinstance(value, dict):
            return _wrong(value, "a table of names and values", place, faults)
        pairs = (
            (self.key.read(key, place, faults), self.item.read(item, f"{place}.{key}", faults))
            for key, item in value.items()
        )
        return {key: item for key, item in pairs if key is not WRONG and item is not WRONG}

    def schema(self) -> dict[str, Any]:
        return {"type": "object", "additionalProperties": self.item.schema()}


class Key(NamedTuple):
    """A key of a record. `stand_in` replaces a wrong value, so that the faults behind it are found too."""

    kind: Kind
    about: str
    required: bool = False
    stand_in: Any = WRONG


@dataclass(frozen=True)
class Record(Kind):
    """Known keys. Null means absent.

    Attributes
    ----------
    short
        The key whose value alone may stand for the record.
    label
        The key that names the record in a fault, beside its position.
    lenient
        Whether other keys are passed over.
    """

    keys: Mapping[str, Key]
    short: str | None = None
    label: str | None = None
    lenient: bool = False

    def read(self, value: Any, place: str, faults: list[str]) -> Any:
        if not isinstance(value, dict):
            if self.short is None or value is None:
                return _wrong(value, "a table of keys and values", place, faults)
            short = self.keys[self.short]
            item = short.kind.read(value, place, faults)
            item = short.stand_in if item is WRONG else item
            return WRONG if item is WRONG else {self.short: item, "@": place}
        if self.label and isinstance(name := value.get(self.label), str | int):
            place = f'{place} ("{name}")'
        found: dict[str, Any] = {}
        for name, item in value.items():
            if (key := self.keys.get(name)) is None:
                if not self.lenient:
                    faults.append(at(place, self._unknown(str(name), len(faults) < MOST_HINTS)))
            elif item is not None:
                found[name] = key.kind.read(item, f"{place}, {name}" if place else name, faults)
        whole = True
        for name, key in self.keys.items():
            if key.required and name not in found:
                faults.append(at(place, f'the key "{name}" is missing; add it'))
                found[name] = WRONG
            if found.get(name) is WRONG:
                found[name] = key.stand_in
                if key.stand_in is WRONG:
                    del found[name]
                    whole &= not key.required
        found["@"] = place
        return found if whole else WRONG

    def schema(self) -> dict[str, Any]:
        properties = {}
        for name, key in self.keys.items():
            value = key.kind.schema() if key.required else {"anyOf": [key.kind.schema(), {"type": "null"}]}
            properties[name] = {"description": key.about, **value}
        full = {"type": "object", "properties": properties, "additionalProperties": self.lenient}
        if required := [name for name, key in self.keys.items() if key.required]:
            full["required"] = required
        return {"anyOf": [self.keys[self.short].kind.schema(), full]} if self.short else full

    def _unknown(self, name: str, with_hint: bool) -> str:
        hint = suggestion(name, self.keys) if with_hint else ""
        return f'the key "{name[:60]}" is not known{hint or "; use one of " + ", ".join(self.keys)}'


def at(place: str, fault: str) -> str:
    """A fault with its place, which the top of a file has not."""
    return f"{place}: {fault}" if place else fault


def choice(*words: str) -> Scalar:
    """One of some words, in any letter case."""
    folded = {word.casefold(): word for word in words}
    return Scalar(
        f"one of {', '.join(words)}",
        {"enum": list(words)},
        lambda value: folded.get(value.strip().casefold(), WRONG) if isinstance(value, str) else WRONG,
    )


def check_version(value: Mapping[str, Any], what: str, newest: int) -> None:
    """Refuse a file of a later version, before its unknown keys are taken for faults."""
    version = value.get("version")
    if isinstance(version, int) and version > newest:
        raise InputError(
            f"this {what} file is of version {version}, from a newer ccbm, and this ccbm reads up to "
            f"version {newest}; upgrade ccbm"
        )


def plain(value: Any) -> Any:
    """A value as JSON holds it: NumPy's numbers as Python's, tuples as lists and dates as ISO text."""
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if is_number(value) else None
    return plain(value.tolist()) if hasattr(value, "tolist") else str(value)


def _wrong(value: Any, expected: str, place: str, faults: list[str]) -> Any:
    shown = "a table" if isinstance(value, dict) else "null" if value is None else _brief(value)
    quoted = "number" in expected and re.fullmatch(r'"-?\d+(\.\d+)?"', shown)
    faults.append(
        at(place, f"{shown} is not {expected}; {'take away its quotes' if quoted else 'correct it'}")
    )
    return WRONG


def _brief(value: Any, depth: int = 0) -> str:
    if isinstance(value, list | tuple):
        items = [_brief(item, depth + 1) for item in value[:5]] if depth < 2 else []
        return f"[{', '.join(items + ['...'] * (len(value) > len(items)))}]"
    if isinstance(value, str):
        return f'"{value[:60]}"'
    return "{...}" if isinstance(value, dict) else str(value)[:60].lower()


def _text(value: Any) -> Any:
    if isinstance(value, str):
        value.encode()  # JSON can spell half a surrogate pair, which no file or terminal takes
        return value
    return str(value) if type(value) is int else WRONG


def _date(value: Any) -> Any:
    value = as_moment(value)
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)  # calendars are in local time
    return value if isinstance(value, date) else WRONG


def _day(value: Any) -> Any:
    day = _date(value)
    return day.date() if isinstance(day, datetime) else day


def _datetime(value: Any) -> Any:
    day = _date(value)
    return datetime(day.year, day.month, day.day) if type(day) is date else day


_ISO = {"type": "string", "pattern": r"^\d{4}-\d{2}-\d{2}([T ]\d{2}:\d{2}.*)?$"}

TEXT = Scalar("text in quotes", {"type": ["string", "integer"]}, _text)
BOOLEAN = Scalar("true or false", {"type": "boolean"}, lambda v: v if isinstance(v, bool) else WRONG)
NUMBER = Scalar("a number", {"type": "number"}, lambda v: v if is_number(v) else WRONG)
COUNT = Scalar(
    "a whole number of 0 or more",
    {"type": "integer", "minimum": 0},
    lambda v: int(v) if is_number(v) and 0 <= v < 2**63 and v % 1 == 0 else WRONG,
)
DATE = Scalar("a date such as 2027-03-01", _ISO, _date)
DAY = Scalar(DATE.expected, _ISO, _day)
DATETIME = Scalar("a date and time such as 2027-03-01T08:00:00", _ISO, _datetime)
MOMENT = Scalar(
    "a day number, or a date such as 2027-03-01",
    {"anyOf": [{"type": "number"}, _ISO]},
    lambda v: v if is_number(v) else _date(v),
)
