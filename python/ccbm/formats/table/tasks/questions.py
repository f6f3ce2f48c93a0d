"""Doubts that an option can settle. An answer is tried on the table before it is offered."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import groupby
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.arguments import read_options
from ccbm.formats.options import ReadOptions
from ccbm.formats.table.accounting import ignoring
from ccbm.formats.table.rows import Table
from ccbm.formats.table.tasks.titles import KEY_ROLES, LINK_ROLES, THREE_POINTS
from ccbm.text import Answer, Finding, coded

Read = Callable[[ReadOptions], object]

_MOST_TRIED = 5  # answers to one question
_MOST_IN_A_ROW = 6  # questions that are looked for behind the first
_MOST_RANGES = 12
_NEEDED = ("start", "finish", "duration", *KEY_ROLES, *LINK_ROLES, *THREE_POINTS)


def naming(table: Table, role: str, column: int, when: str = "") -> Answer:
    """The answer that gives a column a role."""
    return Answer({"columns": {role: table.reference(column)}}, when)


def without_column(role: str, when: str) -> Answer:
    """The answer that no column has a role."""
    return Answer({"columns": {role: "none"}}, when)


def in_units(*units: str) -> list[Answer]:
    """The answers that name each of these units."""
    return [Answer({"duration_unit": unit}, f"if that means {unit}") for unit in units]


def leaving_out_rows(table: Table, numbers: Iterable[int | None]) -> list[Answer]:
    """The answer that reads the rest of a table, unless too few rows are left, or too many ranges."""
    faulty = set(numbers)
    grouped = groupby((row.number for row in table.rows), faulty.__contains__)
    runs = [list(run) for is_faulty, run in grouped if not is_faulty]
    if len(runs) > _MOST_RANGES or sum(map(len, runs)) < 3 or table.sheet.parts:
        return []
    rows = ",".join("-".join(map(str, sorted({run[0], run[-1]}))) for run in runs)
    return [Answer({"rows": rows}, "if those rows are no work")]


def with_answers(faults: Sequence[str], table: Table | None, options: ReadOptions, read: Read) -> list[str]:
    """The faults with only answers that work, and the questions that would come once those are answered."""
    found: list[str] = []
    together: list[Answer] = []
    while faults and len(together) < _MOST_IN_A_ROW:
        errors = [fault for fault in faults if not _is_question(fault)]
        question = _leaving_out(errors, table) if errors else faults[0]
        if not isinstance(question, Finding):
            break
        outcomes = [(answer, _faults(answer, options, read)) for answer in question.answers[:_MOST_TRIED]]
        settling = [(answer, left) for answer, left in outcomes if question not in left]
        # An answer that only brings a fault to light is still the answer, so both are given.
        working = [(a, left) for a, left in settling if all(map(_is_question, left))]
        working = working or ([] if errors else settling[:1])
        if not working:
            break
        found += [*errors, question.changed(answers=[answer for answer, _ in working])]
        answer, faults = working[0]
        options = _applied(answer, options)
        together.append(answer)
    if len(together) > 1 and not faults:
        merged = reduce(_merged, (answer.options for answer in together))
        found.append(Finding("tables.all-answers", answers=[Answer(merged)]))
    return [*found, *faults]


def _is_question(fault: str) -> bool:
    return isinstance(fault, Finding) and fault.severity == "question"


def _merged(options: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    merged = {**options, **more}
    for key in options.keys() & more.keys():
        if isinstance(more[key], Mapping):
            merged[key] = {**options[key], **more[key]}
        elif key == "ignore":
            merged[key] = [*options[key], *more[key]]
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


def _leaving_out(errors: Sequence[str], table: Table | None) -> Finding | None:
    """The offer to leave out the columns or the rows that hold every fault."""
    places = [f.place for f in coded(errors, "tables.bad-cell", "tables.no-id", "tables.id-twice")]
    if table is None or len(places) < len(errors):
        return None
    needed = {(table.sheet.name, table.title(role)) for role in _NEEDED}
    answers = []
    if all(place.column and (place.sheet, place.column) not in needed for place in places):
        names = dict.fromkeys(":".join(filter(None, (p.sheet, p.column))) for p in places)
        answers = [ignoring(*names, when="if that does not matter")]
    elif all(place.sheet == table.sheet.name for place in places):
        answers = leaving_out_rows(table, (place.row for place in places))
    return Finding("tables.leave-out", answers=answers)
