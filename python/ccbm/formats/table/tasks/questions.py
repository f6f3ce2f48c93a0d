"""Doubts that an option can settle. An answer is tried on the table before it is offered."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.arguments import read_options
from ccbm.formats.options import ReadOptions
from ccbm.formats.table.rows import Table
from ccbm.text import Answer, Finding, coded

Read = Callable[[ReadOptions], object]

_MOST_TRIED = 5  # answers to one question
_MOST_IN_A_ROW = 6  # questions that are looked for behind the first
_MOST_RANGES = 12
_NEEDED = (
    "id",
    "name",
    "label",
    "predecessors",
    "successors",
    "duration",
    "likely",
    "optimistic",
    "pessimistic",
)


def naming(table: Table, role: str, column: int, when: str = "") -> Answer:
    """The answer that gives a column a role."""
    return Answer({"columns": {role: table.reference(column)}}, when)


def in_units(*units: str) -> list[Answer]:
    """The answers that name each of these units."""
    return [Answer({"duration_unit": unit}, f"if that means {unit}") for unit in units]


def with_answers(faults: Sequence[str], table: Table | None, options: ReadOptions, read: Read) -> list[str]:
    """The faults with only answers that work, and the questions that would come once those are answered."""
    if not all(map(_is_question, faults)):
        return [*faults, *_leaving_out([f for f in faults if not _is_question(f)], table, options, read)]
    asked: list[str] = []
    together: dict[str, Any] = {}
    while faults and len(asked) < _MOST_IN_A_ROW and isinstance(question := faults[0], Finding):
        outcomes = [(answer, _faults(answer, options, read)) for answer in question.answers[:_MOST_TRIED]]
        working = [(a, left) for a, left in outcomes if question not in left and all(map(_is_question, left))]
        if not working:
            # An answer that only brings a fault to light is still the answer, so both are given.
            answer, left = next(
                ((a, left) for a, left in outcomes if question not in left), (None, faults[1:])
            )
            errors = [fault for fault in left if not _is_question(fault)]
            more = _leaving_out(errors, table, _applied(answer, options), read) if answer else []
            return [*asked, question.changed(answers=[answer] if answer else []), *left, *more]
        asked.append(question.changed(answers=[answer for answer, _ in working]))
        answer, faults = working[0]
        options, together = _applied(answer, options), _merged(together, answer.options)
    if len(asked) > 1 and not faults:
        asked.append(Finding("tables.all-answers", answers=[Answer(together)]))
    return [*asked, *faults]


def _is_question(fault: str) -> bool:
    return isinstance(fault, Finding) and fault.severity == "question"


def _merged(options: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    merged = {**options, **more}
    for key in options.keys() & more.keys():
        if isinstance(more[key], Mapping):
            merged[key] = {**options[key], **more[key]}
        elif key == "ignore":
            merged[key] = (*options[key], *more[key])
    return merged


def _applied(answer: Answer, options: ReadOptions) -> ReadOptions:
    checked = read_options(options.file, **answer.options)
    return replace(options, **_merged(vars(options), {key: getattr(checked, key) for key in answer.options}))


def _faults(answer: Answer, options: ReadOptions, read: Read) -> Sequence[str]:
    try:
        read(_applied(answer, options))
    except InputError as error:
        return error.faults
    return ()


def _leaving_out(errors: Sequence[str], table: Table | None, options: ReadOptions, read: Read) -> list[str]:
    """The offer to leave out the columns or the rows that hold every fault, if the table then reads."""
    places = [f.place for f in coded(errors, "tables.bad-cell", "tables.no-id", "tables.id-twice")]
    if table is None or len(places) < len(errors):
        return []
    needed = {(table.sheet.name, table.title(c)) for role, c in table.columns.items() if role in _NEEDED}
    if all(place.column and (place.sheet, place.column) not in needed for place in places):
        names = list(dict.fromkeys(":".join(filter(None, (p.sheet, p.column))) for p in places))
        answer = Answer({"ignore": names}, "if that does not matter")
    elif all(place.sheet == table.sheet.name for place in places) and not table.sheet.parts:
        answer = Answer(
            {"rows": _other_rows(table, (place.row for place in places))}, "if those rows are no work"
        )
    else:
        return []
    works = all(answer.options.values()) and all(map(_is_question, _faults(answer, options, read)))
    return [Finding("tables.leave-out", answers=[answer])] if works else []


def _other_rows(table: Table, numbers: Iterable[int | None]) -> str:
    """The rest of a table's rows, such as "2-3,5". It is empty if too few are left, or too many ranges."""
    faulty = set(numbers)
    grouped = groupby((row.number for row in table.rows), faulty.__contains__)
    runs = [list(run) for is_faulty, run in grouped if not is_faulty]
    if len(runs) > _MOST_RANGES or sum(map(len, runs)) < 3:
        return ""
    return ",".join("-".join(map(str, sorted({run[0], run[-1]}))) for run in runs)
