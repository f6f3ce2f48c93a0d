"""Parsing XML safely, and reading its elements as records."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import lru_cache
from io import StringIO
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, XMLParser, fromstring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.records import Faults, Record
from ccbm.formats.text import decode
from ccbm.model.calendar import DAY_MINUTES

_MOST_TAGS = 20_000_000
_PROLOG_BYTES = 2**20
_DECLARED = re.compile(rb"""\A\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]{1,30})""")
_CONTROL = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:x0*(?:[0-8bcef]|1[0-9a-f])|0*(?:[0-8]|1[124-9]|2\d|3[01]));", re.I
)
_TIME = re.compile(r"(?:.*T)?(\d\d?)[:.](\d\d)(?:[:.]\d\d.{0,14})?")
_AMOUNT = r"(?:(\d{1,9}(?:\.\d{1,20})?)%s)?"
_DURATION = re.compile(f"P(?:0Y)?(?:0M)?{_AMOUNT % 'D'}(?:T{_AMOUNT % 'H'}{_AMOUNT % 'M'}{_AMOUNT % 'S'})?")


class Dialect(NamedTuple):
    """A tool's XML: its name, the tags of its root and of an activity, and how to save it."""

    name: str
    roots: tuple[str, ...]
    activity: str | None
    cure: str


class Node(Record):
    """An element: its plain children are the fields."""

    __slots__ = ("element",)

    def __init__(self, element: Element, place: str, faults: Faults) -> None:
        super().__init__({_local(child.tag): child.text or "" for child in element}, place, faults)
        self.element = element

    def all(self, *path: str) -> Iterator["Node"]:
        """The elements at the end of a path of names."""
        level = [self.element] if path[0] in self.fields else []
        for name in path:
            level = [child for parent in level for child in parent if _local(child.tag) == name]
        return (Node(element, self.place, self.faults) for element in level)

    def minutes(self, name: str, needed: bool = False) -> float | None:
        """A duration such as PT8H30M0S. A negative one is a fault."""
        if not (text := self.text(name)):
            return None
        if not (match := _DURATION.fullmatch(text.replace(",", "."))):
            self.reject(name, "a duration of 0 or more, such as PT8H0M0S", needed)
            return None
        return sum(
            float(part or 0) * size for part, size in zip(match.groups(), (1440, 60, 1, 1 / 60), strict=True)
        )

    def time_of_day(self, name: str) -> int:
        """A time such as 08:00:00, in minutes after midnight."""
        match = _TIME.fullmatch(self.text(name)[:50])
        if match and (minute := int(match[1]) * 60 + int(match[2])) <= DAY_MINUTES:
            return minute
        self.reject(name, "a time such as 08:00:00")
        return 0

    def day(self, name: str) -> date | None:
        """The day of a date, in whatever year."""
        try:
            return date.fromisoformat(text[:10]) if (text := self.text(name)) else None
        except ValueError:
            self.reject(name, "a date such as 2027-03-01")
            return None


def read_document(data: bytes, dialect: Dialect, options: ReadOptions) -> tuple[Node, list[str]]:
    """The root element, and a note if the encoding had to be guessed."""
    file = options.file
    text, notes = decode(data, file, options.encoding or _declared(data))
    text = text.lstrip()
    tag = _root_tag(text[:_PROLOG_BYTES], dialect, file)
    activities = text.count(f"<{dialect.activity}>") if dialect.activity else 0
    if text.count("<") > _MOST_TAGS or activities > 2 * limits.ACTIVITIES:
        most = f"{limits.ACTIVITIES:,} activities and {_MOST_TAGS:,} tags"
        raise InputError(f"the file is past the limit of {most}; split the project", file)
    try:
        root = _parse(text)
    except ParseError:
        try:  # the tools write the control characters that were pasted into names and notes
            root = _parse(_CONTROL.sub(" ", text))
        except ParseError as error:
            cause = "the XML is damaged" if f"{tag}>" in text[-200:] else "the file is cut short"
            raise InputError(f"{cause} ({error}); save it again: {dialect.cure}", file) from None
    return Node(root, "", Faults(file)), notes


def _parse(text: str) -> Element:
    return fromstring(text.encode("utf-8", "replace"), XMLParser(encoding="utf-8"))


def _declared(data: bytes) -> str | None:
    """XML is UTF-8 unless it declares another encoding. An editor that saves it keeps the old declaration."""
    for name in (b"utf-8", *_DECLARED.findall(data[:200])):
        with suppress(ValueError, LookupError):
            if data.decode(name.decode()).lstrip("\ufeff \t\r\n").startswith("<") and b"\0" not in data[:200]:
                return str(name.decode())
    return None


def _root_tag(head: str, dialect: Dialect, file: str) -> str:
    """Entities can only be declared before the root, so a document without a DOCTYPE there is safe."""
    try:
        _, root = next(iterparse(StringIO(head), ["start"], forbid_dtd=True))
        if (name := _local(root.tag)) in dialect.roots:
            return name
        fault = f"this is not {dialect.name} XML: its root is <{name[:40]}> and not <{dialect.roots[0]}>"
    except DefusedXmlException:
        fault = f"the file declares a DOCTYPE or entities, which {dialect.name} never writes and are unsafe"
    except (ParseError, ValueError) as error:
        is_begun = head.startswith("<") and head.count(">") < 2
        fault = "the file is cut short before its first element" if is_begun else f"this is not XML ({error})"
    raise InputError(f"{fault}; {dialect.cure}", file)


@lru_cache(maxsize=4096)
def _local(tag: str) -> str:
    return tag[tag.find("}") + 1 :]
