"""Parsing the XML safely, and reading its elements as records."""

import re
from collections.abc import Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element, ParseError, XMLParser

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.records import Faults, Record
from ccbm.formats.text import decode

_SAVE = "in MS Project, choose File > Save As > XML Format"
_MOST_TAGS = 20_000_000
_PROLOG_BYTES = 2**20
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]{1,30})""")
_CONTROL = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:x0*(?:[0-8bcef]|1[0-9a-f])|0*(?:[0-8]|1[124-9]|2\d|3[01]));", re.I
)
_AMOUNT = r"(?:(\d{1,9}(?:\.\d{1,20})?)%s)?"
_DURATION = re.compile(f"P(?:0Y)?(?:0M)?{_AMOUNT % 'D'}(?:T{_AMOUNT % 'H'}{_AMOUNT % 'M'}{_AMOUNT % 'S'})?")


class Node(Record):
    """An element: its plain children are the fields."""

    __slots__ = ("_element",)

    def __init__(self, element: Element, place: str, faults: Faults) -> None:
        super().__init__({_local(child): child.text or "" for child in element}, place, faults)
        self._element = element

    def all(self, *path: str) -> Iterator["Node"]:
        """The elements at the end of a path of names."""
        level = [self._element] if path[0] in self.fields else []
        for name in path:
            level = [child for parent in level for child in parent if _local(child) == name]
        return (Node(element, self.place, self.faults) for element in level)

    def minutes(self, name: str) -> float | None:
        """A duration such as PT8H30M0S."""
        if not (text := self.text(name)):
            return None
        if not (match := _DURATION.fullmatch(text)):
            self.reject(name, "a duration of 0 or more, such as PT8H0M0S")
            return None
        return sum(
            float(part or 0) * size for part, size in zip(match.groups(), (1440, 60, 1, 1 / 60), strict=True)
        )


def read_document(data: bytes, options: ReadOptions, faults: Faults) -> tuple[Node, list[str]]:
    """The Project element, and a note if the encoding had to be guessed."""
    file = options.file
    text, notes = decode(data, file, options.encoding or _declared(data))
    text = text.lstrip()
    _check_prolog(text[:_PROLOG_BYTES], file)
    if text.count("<") > _MOST_TAGS or text.count("<Task>") > 2 * limits.ACTIVITIES:
        most = f"{limits.ACTIVITIES:,} activities and {_MOST_TAGS:,} tags"
        raise InputError(f"the file is past the limit of {most}; split the project", file)
    try:
        root = _parse(text)
    except ParseError:
        try:  # MS Project writes the control characters that were pasted into names and notes
            root = _parse(_CONTROL.sub(" ", text))
        except ParseError as error:
            cut = "Project>" not in text[-200:]
            cause = "the file is cut short" if cut else "the XML is damaged"
            raise InputError(f"{cause} ({error}); save it again: {_SAVE}", file) from None
    return Node(root, "", faults), notes


def _parse(text: str) -> Element:
    parser = XMLParser(encoding="utf-8")
    parser.feed(text.encode("utf-8", "replace"))
    root: Element = parser.close()
    return root


def _declared(data: bytes) -> str | None:
    """The declared encoding, unless the bytes belie it, as they do once an editor has saved them."""
    if match := _DECLARED.match(data):
        with suppress(ValueError):
            data.decode("utf-8")
            return None
        with suppress(ValueError, LookupError):
            if data.decode(name := match[1].decode()).lstrip().startswith("<"):
                return name
    return None


class _Root(Exception):
    pass


class _UntilRoot:
    def start(self, tag: str, attributes: object) -> None:
        raise _Root(tag)


def _check_prolog(head: str, file: str) -> None:
    """Entities can only be declared before the root, so a document without a DOCTYPE there is safe."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser

    try:
        parser = DefusedXMLParser(target=_UntilRoot(), encoding="utf-8", forbid_dtd=True)
        parser.feed(head.encode("utf-8", "replace"))
        fault = f"the file is cut short before its first element; save it again: {_SAVE}"
    except _Root as found:
        name = str(found).rpartition("}")[2]
        if name == "Project":
            return
        cure = "this is P6 XML: export it as XER" if name.endswith("BusinessObjects") else _SAVE
        fault = f"this is not MS Project XML: its root is <{name[:40]}> and not <Project>; {cure}"
    except DefusedXmlException:
        fault = (
            f"the file declares a DOCTYPE or entities, which MS Project never writes and are unsafe; {_SAVE}"
        )
    except (ParseError, ValueError) as error:
        fault = f"this is not XML ({error}); {_SAVE}"
    raise InputError(fault, file)


def _local(element: Element) -> str:
    return element.tag[element.tag.find("}") + 1 :]
