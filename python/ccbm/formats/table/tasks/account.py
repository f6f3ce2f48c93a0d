"""The account of a reading: what each column and sheet was taken for, and the questions on the rest."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import groupby, pairwise
from math import isclose

from ccbm.formats.table.accounting import axis_columns, doubtful_columns, ignoring, question
from ccbm.formats.table.axis import has_axis, is_painted
from ccbm.formats.table.cells import id_key, is_blank, plain, text
from ccbm.formats.table.numbers import AMOUNTS, MOST, Kind, kind
from ccbm.formats.table.rows import Table
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.subjects import Known, Subject, state_of, subject_of
from ccbm.formats.table.tasks.book import Book, task_table_of
from ccbm.formats.table.tasks.questions import naming
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.sample import Sample
from ccbm.formats.table.tasks.titles import KEY_ROLES, LINK_ROLES, MIDDLE_ROLES, TARGETS, TASKS, THREE_POINTS
from ccbm.formats.table.units import words_of
from ccbm.model.layout import IGNORED, ReadColumn
from ccbm.text import Answer, Finding

_OFFERED: dict[Subject, tuple[str, ...]] = {
    "ids": LINK_ROLES,
    "dates": ("start", "due", "not_before"),
    "people": ("resources",),
    "money": ("cost",),
    "a status": ("status",),
    "yes or no": ("active", "milestone"),
}
"""The roles that a question offers for a column."""
_NAMING = ("id", "name", "wbs", "parent", "predecessors", "successors", "resources", "project")
_TIMES = ("duration", *THREE_POINTS, "effort", "lag")
_COUNTS = ("cost", "units", "max_people", "probability", "outline_level", "weight")
_SUITED: dict[Kind, tuple[str, ...]] = {
    "text": (*_NAMING, "mode", "status", "type", "unit", "link_type", "milestone", "active", "complete"),
    "number": (*_TIMES, *_NAMING, *_COUNTS, "start", "finish", "complete"),
    "length": (*_TIMES, "remaining"),
    "date": ("start", "finish", "not_before", "due", "actual_start", "actual_finish", "expected_finish"),
}
"""The roles that cells of each kind can have."""
_MOST_ASKED_ALONE = 3
_PROSE_SHEETS = re.compile(
    r"\b(guide|cover|read ?me|instructions?|help|about|notes?|legend|key|terms\w*|licen[cs]e|lists?|lookups?|"
    r"drop ?downs?|userdata|change ?log|revisions?|history|minutes|contents|glossary)\b"
)
_VIEW_SHEETS = re.compile(
    r"chart|gantt|gra[fp]|diagram|dashboard|pivot|summary|overview|timeline|report|burn"
)


def account(book: Book, table: Table, meanings: Mapping[int, str], known: Known, reading: Reading) -> None:
    """Ask about each column and sheet that is not used and may matter, and name those that are harmless."""
    for role, column in table.columns.items():
        title, reason = table.title(column), table.found.get(role)
        if reason and column in meanings:
            reading.report("tables.column-by-content", title=title, meaning=meanings[column], reason=reason)
        elif role in reading.chosen and column not in meanings:
            reading.report("tables.column-not-needed", title=title, role=role)
    reading.faults += _task_questions(book, table, meanings, known, reading)
    _note_ignored(table, meanings, "These columns", reading)
    for sort, other, taken in _side_tables(book):
        if doubts := _side_doubts(sort, other, taken, known):
            reading.faults.append(question(other, doubts, is_alone=_are_unique(other, doubts, book)))
        where = f'the sheet "{other.sheet.name}"' if other.sheet.name else "the other table"
        _note_ignored(other, taken, f"Of {where}, these", reading)
    for sheet in book.unread if not book.is_plan else ():
        if doubt := sheet_question(sheet, table, known, reading):
            reading.faults.append(doubt)
        elif not reading.is_own:
            reading.report("tables.sheets-ignored", sheet.name)


def _side_doubts(sort: str, table: Table, used: Collection[int], known: Known) -> dict[int, Subject]:
    """The doubtful columns of another sheet. Who watches a risk, and when, changes nothing."""
    doubts = doubtful_columns(table, used, known)
    if sort in ("holidays", "leave"):  # the words that name a day off speak of time, and say nothing of it
        kinds = Sample(table).kinds
        for column in [c for c in doubts if kinds.get(c) == "text"]:
            subject = subject_of("", table.filled(column), known)
            if subject is None or (sort, subject) == ("holidays", "time"):
                del doubts[column]
    harmless = ("people", "dates") if sort in ("risks", "causes") else ()
    return {column: subject for column, subject in doubts.items() if subject not in harmless}


def read_columns(book: Book, table: Table, meanings: Mapping[int, str]) -> tuple[ReadColumn, ...]:
    """Every column of every sheet, with what it was taken for."""
    kinds, roles = Sample(table).kinds, {column: role for role, column in table.columns.items()}
    columns = []
    for one, taken in ((table, meanings), *(side[1:] for side in _side_tables(book))):
        for c, title in _titles(one, taken):
            role = roles.get(c) if one is table and c in meanings else None
            choices = _SUITED.get(kinds.get(c, ""), ()) if one is table else ()
            reference = one.reference(c) if c >= 0 else ""
            columns.append(ReadColumn(one.sheet.name, title, taken.get(c, IGNORED), role, choices, reference))
    seen = {column.sheet for column in columns}
    sorts = {sheet.name: sort for sort, sheet in book.sheets.items()}
    sorts |= {name: "tasks" for _, name in table.sheet.parts}
    return (*columns, *(ReadColumn(x, "", sorts.get(x, IGNORED)) for x in book.names if x not in seen))


def _side_tables(book: Book) -> Iterator[tuple[str, Table, dict[int, str]]]:
    """Each other table with its kind, and the meanings of its columns.

    Leave that is some rows or columns of another table is accounted for with that one.
    """
    for sort, tables in book.tables.items():
        for table in (table for table in tables if not (sort == "leave" and table.spans)):
            leave = (other for other in book.tables["leave"] if other.sheet is table.sheet)
            taken = {c: "leave" for other in leave for c in other.columns.values()}
            yield sort, table, taken | {c: f"{sort}: {role.split()[0]}" for role, c in table.columns.items()}


def _task_questions(
    book: Book, table: Table, meanings: Mapping[int, str], known: Known, reading: Reading
) -> Iterator[Finding]:
    chosen, sample = reading.chosen, Sample(table, reading.date_order)
    used = {*meanings, *reading.set_aside, *table.positions(*chosen, *_NAMING, "type")}
    has_people = bool(table.filled("resources"))
    for column, title in enumerate(table.titles):
        # What the user has said of a role settles the other columns that might have had it. So does a
        # first column of ids or names. And where the people are named, their team adds nothing.
        is_settled = {TASKS.role_of(title), TARGETS.role_of(title)} & {*chosen, *KEY_ROLES}
        if is_settled or (has_people and plain(title) in ("team", "teams")):
            used.add(column)
    if book.is_plan:  # the results stand before the estimates
        used |= set(range(table.columns.get("likely", 0)))
    doubts = {
        column: subject
        for column, subject in doubtful_columns(table, used, known).items()
        if not is_blank(chosen.get(_OFFERED.get(subject, ("",))[0], "?"))
        and not _is_derived(sample, column, subject)
    }
    offers = {column: list(_offers(sample, column, subject)) for column, subject in doubts.items()}
    alone = [column for column in doubts if offers[column] and len(doubts) <= _MOST_ASKED_ALONE]
    for column in alone:
        subject = doubts.pop(column)
        asked = question(table, {column: subject}, offers[column], _are_unique(table, [column], book))
        if subject == "dates" and (table.filled("start") or table.filled("predecessors")):
            asked = asked.changed(answers=[asked.answers[-1], *asked.answers[:-1]])  # ignoring is likelier
        yield asked
    if doubts:
        yield question(table, doubts, is_alone=_are_unique(table, doubts, book))


def _offers(sample: Sample, column: int, subject: Subject) -> Iterator[Answer]:
    table, roles = sample.table, _OFFERED.get(subject, ())
    if subject == "yes or no" and state_of(table.title(column)) == "done":
        roles = ("complete",)
    if sample.kinds.get(column) in AMOUNTS and subject != "money":
        has = {"likely" if role in MIDDLE_ROLES else role for role in table.columns}
        missing = [point for point in THREE_POINTS if point not in has]
        roles = (*roles, *missing) if len(missing) == 1 else roles
    for role in () if sample.says(column, r"\brates?\b") else roles:
        if role not in table.columns or not sample.filled(table.columns[role]):
            yield naming(table, role, column, "if that is what it holds")


def _is_derived(sample: Sample, column: int, subject: Subject) -> bool:
    """Whether figures only restate the durations or the dates, as a mean or a week's number does."""
    if subject not in ("time", "figures", "ids") or sample.kinds.get(column) not in AMOUNTS:
        return False
    columns, figures = sample.table.columns, sample.amounts(column)
    if columns.keys() >= set(THREE_POINTS):
        points = zip(figures, *(sample.amounts(columns[point]) for point in THREE_POINTS), strict=True)
        rows = [row for row in points if None not in row]
        for weight in (4, 1):
            means = [abs(n - (a + weight * m + b) / (weight + 2)) <= 0.5 for n, a, m, b in rows]
            if sum(means) > MOST * len(means):
                return True
    for middle in sample.table.positions(*MIDDLE_ROLES):
        pairs = {(n, days) for n, days in zip(figures, sample.amounts(middle), strict=True) if n and days}
        ratios = [n / days for n, days in pairs]
        if len(ratios) > 2 and isclose(min(ratios), max(ratios), rel_tol=0.02):
            return True
    for role in columns.keys() & {"start", "finish"}:
        days = zip(sample.days(columns[role]), figures, strict=True)
        dated = sorted({(day, n) for day, n in days if day and n is not None})
        if len({n for _, n in dated}) > 3 and all(a[0] < b[0] and a[1] <= b[1] for a, b in pairwise(dated)):
            return True
    return False


def _are_unique(table: Table, columns: Collection[int], book: Book) -> bool:
    """Whether the titles name nothing else in the file, so that an answer need not give their sheet."""
    tables = (book.tasks, *(side[1] for side in _side_tables(book)))
    others = (other for other in tables if other.sheet.name != table.sheet.name)
    elsewhere = {plain(title) for other in others for title in other.titles} | set(map(plain, book.names))
    references = [plain(table.reference(column)) for column in columns]
    is_numbered = any(reference.startswith("column ") for reference in references) and len(book.names) > 1
    return bool(table.sheet.parts) or (elsewhere.isdisjoint(references) and not is_numbered)


def sheet_question(sheet: Sheet, tasks: Table, known: Known, reading: Reading) -> Finding | None:
    """The question on a sheet that is not read, unless it cannot change the answer."""
    name = " ".join(words_of(sheet.name))
    filled = [n for n, row in enumerate(sheet.rows) if any(map(text, row))]
    if len(filled) < 2 or (has_axis(sheet) and _shows(sheet, tasks)):
        return None
    is_chart = is_painted(sheet)
    if not is_chart and task_table_of(sheet):
        if reading.options.sheet or (_VIEW_SHEETS.search(name) and _shows(sheet, tasks)):
            return None
        answers = [Answer({"sheet": x}, "to plan only that") for x in (tasks.sheet.name, sheet.name)]
        return Finding(
            "tables.other-task-sheet", sheet=tasks.sheet.name, others=[sheet.name], answers=answers
        )
    if _PROSE_SHEETS.search(name) and not re.search("team|staff|people", name):
        return None
    lists_people = any(id_key(cell) in known.people for n in filled[:200] for cell in sheet.rows[n][:2])
    if lists_people and not _shows(sheet, tasks):
        subject: Subject | None = "people"
    else:
        subject = None if is_chart or _VIEW_SHEETS.search(name) else _subject(sheet, filled, known)
    answer = ignoring(f"{sheet.name}:" if plain(sheet.name) in map(plain, tasks.titles) else sheet.name)
    return subject and Finding("tables.unread-sheet", sheet=sheet.name, subject=subject, answers=[answer])


def _subject(sheet: Sheet, filled: list[int], known: Known) -> Subject | None:
    """What a sheet with these `filled` rows speaks of, other than bare figures and ticks."""
    top = next((n for n in filled if sum(kind(cell) == "text" for cell in sheet.rows[n]) > 1), filled[0])
    width = max(map(len, sheet.rows))
    readings = [(top + 1, [*map(text, sheet.rows[top]), *[""] * (width - len(sheet.rows[top]))])]
    if max(sum(map(bool, map(text, sheet.rows[n]))) for n in filled) == 2:  # a list of settings has no header
        readings.append((filled[0], [f"Part {c}" for c in range(width)]))
    # Small numbers are ids by chance, so on another sheet only words can name work.
    by_words = Known(lambda cell: kind(cell) == "text" and known.names_work(cell), known.people)
    columns = {str(c): c for c in range(min(width, 100))}
    found = (doubtful_columns(Table(sheet, top, *reading, columns), (), by_words) for reading in readings)
    return next((x for doubts in found for x in doubts.values() if x not in ("figures", "yes or no")), None)


def _shows(view: Sheet, tasks: Table) -> bool:
    """Whether most rows of another sheet hold the names of the activities."""
    names = {plain(cell) for role in ("name", "label", "id") for cell in tasks.filled(role)[:200]}
    rows = [row for cells in view.rows[:60] if (row := " ".join(map(plain, cells[:10])).strip())]
    return 2 * sum(any(len(name) > 3 and name in row for name in names) for row in rows) > len(rows)


def _note_ignored(table: Table, used: Collection[int], where: str, reading: Reading) -> None:
    for column, title in _titles(table, used):
        if column not in used and (column < 0 or table.filled(column)):
            reading.report("tables.columns-ignored", title, where=where)


def _titles(table: Table, used: Collection[int]) -> Iterator[tuple[int, str]]:
    """Each column that has a title or a cell. The bars of a chart count as one, which has the position -1."""
    present = {*table.unused(), *table.columns.values(), *(c for c, x in enumerate(table.titles) if x)}
    for are_bars, run in groupby(sorted(present), axis_columns(table, used).__contains__):
        titled = [(column, table.title(column)) for column in run]
        if are_bars and len(titled) > 1:
            titled = [(-1, f"the {len(titled)} columns from {titled[0][1]} to {titled[-1][1]}")]
        yield from titled
