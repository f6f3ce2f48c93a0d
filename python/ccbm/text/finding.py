"""A finding: something that ccbm has to say about its input or its answer, kept as data."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import date
from string import Formatter
from typing import Any, Literal, Self

from ccbm.text import options, words
from ccbm.text.catalogue import Severity, entry

Audience = Literal["terminal", "python", "report"]
"""Who reads: the terminal gets cures with flags, Python with keywords, and a report or a form gets none."""

_FORMATS: dict[str, Any] = {
    "chance": words.chance,
    "confidence": words.confidence,
    "money": words.amount,
    "whole": lambda value: words.number(round(value)),
}


@dataclass(frozen=True, slots=True)
class Place:
    """Where a finding is. `within` is a file or a portfolio's project, and `part` is any other place."""

    sheet: str = ""
    row: int | None = None
    column: str = ""
    activity: str = ""
    part: str = ""
    within: str = ""

    def __str__(self) -> str:
        parts = (
            self.sheet and f'sheet "{self.sheet}"',
            f"row {self.row}" if self.row else "",
            self.column and f'column "{self.column}"',
            self.activity and f'activity "{self.activity}"',
            self.part,
        )
        return ": ".join(filter(None, (self.within, ", ".join(filter(None, parts)))))


@dataclass(frozen=True, slots=True)
class Answer:
    """Options that settle a question, by their keywords in Python, and `when` they are the right ones."""

    options: Mapping[str, Any]
    when: str = ""

    def text(self, audience: Audience = "terminal") -> str:
        """Such as `--date-order dmy if the day comes first`."""
        spell, between = (options.as_flag, " ") if audience == "terminal" else (options.as_keyword, ", ")
        return f"{between.join(spell(*option) for option in self.options.items())} {self.when}".strip()


class Finding(str):
    """A note, a warning, a question or an error, as data.

    It is also its own sentence, as the terminal shows it, so it can stand wherever a sentence does.
    Programs read its fields, and never that sentence.

    Parameters
    ----------
    code
        Its entry in `ccbm.text.catalogue`, which gives its `severity` and its wording.
    place
        Where it was found.
    answers
        The options that would settle it.
    **arguments
        Text, numbers and lists of them. A date is kept as text.

    Examples
    --------
    >>> finding = Finding("model.needs-start", what="a holiday", place=Place(row=3))
    >>> print(finding)
    row 3: a holiday needs the project to have a start date; give one (--start)
    >>> finding.text("report")
    'row 3: a holiday needs the project to have a start date'
    """

    code: str
    severity: Severity
    place: Place
    answers: tuple[Answer, ...]
    arguments: Mapping[str, Any]

    def __new__(
        cls, code: str, /, *, place: Place | str = "", answers: Iterable[Answer] = (), **arguments: Any
    ) -> Self:
        place = Place(part=place) if isinstance(place, str) else place
        answers = tuple(answers)
        arguments = {name: _plain(value) for name, value in arguments.items()}
        self = super().__new__(cls, _sentence(code, place, answers, arguments, "terminal"))
        vars(self).update(
            code=code, severity=entry(code).severity, place=place, answers=answers, arguments=arguments
        )
        return self

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.code,), {"place": self.place, "answers": self.answers, **self.arguments}

    def text(self, audience: Audience = "terminal") -> str:
        """Its sentence for one kind of reader."""
        return _sentence(self.code, self.place, self.answers, self.arguments, audience)

    def changed(self, **changes: Any) -> "Finding":
        """The same finding with another `place`, other `answers` or other arguments."""
        return Finding(self.code, **self.__getnewargs_ex__()[1] | changes)

    def to_dict(self) -> dict[str, Any]:
        """Its fields as JSON values, with its sentence as `text`."""
        found = {
            "code": self.code,
            "severity": self.severity,
            "text": str(self),
            "place": {name: value for name, value in asdict(self.place).items() if value},
            "arguments": dict(self.arguments),
            "answers": [asdict(answer) for answer in self.answers],
        }
        return {name: value for name, value in found.items() if value}


def worded(message: str, audience: Audience) -> str:
    """A finding's sentence for a reader. A plain sentence, such as a user's own note, stays as it is."""
    return message.text(audience) if isinstance(message, Finding) else message


def located(message: str, place: Place | str) -> str:
    """A finding or a plain sentence, with more of its place. A place given as text comes before the rest."""
    if not isinstance(message, Finding):
        return f"{place}: {message}" if str(place) else message
    if isinstance(place, str):
        place = Place(within=": ".join(filter(None, (place, message.place.within))))
    known = {name: value for name, value in asdict(place).items() if value}
    return message.changed(place=replace(message.place, **known))


def coded(messages: Iterable[str], *codes: str) -> list[Finding]:
    """The findings among some messages that have one of these codes."""
    return [message for message in messages if isinstance(message, Finding) and message.code in codes]


def warnings_among(messages: Iterable[str]) -> list[Finding]:
    """The findings among some messages that need attention."""
    return [message for message in messages if isinstance(message, Finding) and message.severity == "warning"]


def stored(messages: Iterable[str]) -> list[dict[str, Any]]:
    """What a file keeps of the findings among some messages, beside the sentences of them all."""
    return [message.to_dict() for message in messages if isinstance(message, Finding)]


def restored(sentences: Iterable[str], findings: Iterable[Mapping[str, Any]]) -> tuple[str, ...]:
    """A file's sentences, with the `stored` findings in their places.

    A finding that this version cannot word stays the sentence that it was.
    """
    known = {}
    for kept in findings:
        with suppress(LookupError, TypeError, ValueError, AttributeError):
            place = Place(**kept.get("place", {}))
            answers = [Answer(**answer) for answer in kept.get("answers", ())]
            finding = Finding(kept["code"], place=place, answers=answers, **kept.get("arguments", {}))
            known[kept["text"]] = finding
    return tuple(known.get(sentence, sentence) for sentence in sentences)


def _plain(value: Any) -> Any:
    """An argument as it will come back from a file."""
    if isinstance(value, date):
        return words.moment_text(value, "")
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value)
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(item) for item in value]
    return value


def _sentence(
    code: str, place: Place, answers: Sequence[Answer], arguments: Mapping[str, Any], audience: Audience
) -> str:
    severity, text, cure = entry(code)
    text = "".join(_filled(text, arguments, audience))
    if audience != "report":
        choices = ", or ".join(answer.text(audience) for answer in answers)
        cure = "".join(_filled(cure, {**arguments, "answers": choices}, audience))
        if severity == "question" and choices:
            cure = f"give {choices}, or {cure}" if cure else f"give {choices}"
        if cure:
            text += f"; {cure}" if severity in ("question", "error") else f" {cure}"
    return f"{where}: {text}" if (where := str(place)) else text


def _filled(template: str, arguments: Mapping[str, Any], audience: Audience) -> Iterator[str]:
    for literal, name, spec, _ in Formatter().parse(template):
        yield literal
        if name and name.startswith("--"):
            yield _option(name, spec or "", arguments, audience)
        elif name:
            yield _formatted(arguments[name], spec or "", audience)


def _option(flag: str, spec: str, arguments: Mapping[str, Any], audience: Audience) -> str:
    key, is_pair, item = (part.format_map(arguments) for part in spec.partition("="))
    value = {key: item} if is_pair else key or None
    if audience == "terminal":
        return options.as_flag(options.keyword(flag), value)
    if flag.startswith("--no-"):
        return options.as_keyword(options.keyword(flag.removeprefix("--no-")), False)
    return options.as_keyword(options.keyword(flag), value)


def _formatted(value: Any, spec: str, audience: Audience) -> str:
    if "/" in spec:
        one, _, many = spec.partition("/")
        return one if (len(value) if isinstance(value, Sized) else value) == 1 else many
    if isinstance(value, list):
        names = [_formatted(item, spec.replace("all", ""), audience) for item in value]
        return ", ".join(names) if "all" in spec else words.abridged(names)
    if spec in _FORMATS:
        return str(_FORMATS[spec](value))
    if spec == "quoted":
        return f'"{value}"'
    if isinstance(value, float) and not spec:
        return words.number(value)
    return worded(value, audience) if isinstance(value, str) else format(value, spec)
