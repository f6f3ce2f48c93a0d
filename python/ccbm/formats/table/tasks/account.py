"""The account of a reading: what each column and sheet was taken for, and the questions on the rest."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import groupby, pairwise
from math import isclose

from ccbm.formats.table.accounting import axis_columns, doubtful_columns, question
from ccbm.formats.table.cells import id_key, is_blank, plain, text
from ccbm.formats.table.grid import Sheet
from ccbm.formats.table.kinds import AMOUNTS, Kind, kind
from ccbm.formats.table.rows import Table
from ccbm.formats.table.subjects import Known, Subject, subject_of
from ccbm.formats.table.tasks import titles
from ccbm.formats.table.tasks.book import Book, task_table_of
from ccbm.formats.table.tasks.questions import naming
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.sample import Sample
from ccbm.formats.table.tasks.sheets import has_axis, is_painted
from ccbm.formats.table.units import words_of
from ccbm.model.layout import IGNORED, ReadColumn
from ccbm.text import Answer, Finding

_POINTS = ("optimistic", "likely", "pessimistic")
_OFFERED: dict[Subject, tuple[str, ...]] = {
    "ids": ("predecessors", "successors"),
    "dates": ("start", "due", "not_before"),
    "people": ("resources",),
    "money": ("cost",),
    "a status": ("status",),
    "yes or no": ("active", "milestone"),
}
"""The roles that a question offers for a column."""
_NAMING = ("id", "name", "wbs", "parent", "predecessors", "successors", "resources", "project")
_TIMES = ("duration", *_POINTS, "effort", "lag")
_SUITED: dict[Kind, tuple[str, ...]] = {
    "text": (*_NAMING, "mode", "status", "type", "unit", "link_type", "milestone", "active", "complete"),
    "number": (
        *_TIMES,
        *_NAMING,
        "cost",
        "units",
        "max_people",
        "probability",
        "outline_level",
        "weight",
        "start",
        "finish",
        "complete",
    ),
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
        title = table.title(column)
        if role in table.found and column in meanings:
            reading.report(
                "tables.column-by-content", title=title, meaning=meanings[column], reason=table.found[role]
            )
        elif role in reading.options.columns and column not in meanings:
            reading.report("tables.column-not-needed", title=title, role=role)
    reading.faults += _task_questions(book, table, meanings, known, reading)
    _note_ignored(table, meanings, "These columns", reading)
    for (sort, _), other in _side_tables(book).items():
        if doubts := side_doubts(sort, other, {*other.columns.values(), *_shared(other, book)}, known):
            reading.faults.append(question(other, doubts, is_alone=_are_unique(other, doubts, book)))
        where = (
            f'Of the sheet "{other.sheet.name}", these' if other.sheet.name else "Of the other table, these"
        )
        _note_ignored(other, {*other.columns.values(), *_shared(other, book)}, where, reading)
    for sheet in book.unread if not book.is_plan else ():
        if doubt := sheet_question(sheet, table, known, reading):
            reading.faults.append(doubt)
        elif not reading.is_own:
            reading.report("tables.sheets-ignored", sheet.name)


def side_doubts(sort: str, table: Table, used: Collection[int], known: Known) -> dict[int, Subject]:
    """The doubtful columns of another sheet. Who watches a risk, and when, changes nothing."""
    doubts = doubtful_columns(table, used, known)
    if sort in ("holidays", "leave"):  # the words that name a day off speak of time, and say nothing of it
        kinds = Sample(table).kinds
        for column in [c for c in doubts if kinds.get(c) == "text"]:
            subject = subject_of("", [row.at(column) for row in table.rows if row.at(column)], known)
            if subject is None or (sort, subject) == ("holidays", "time"):
                del doubts[column]
    harmless = ("people", "dates") if sort in ("risks", "causes") else ()
    return {column: subject for column, subject in doubts.items() if subject not in harmless}


def read_columns(book: Book, table: Table, meanings: Mapping[int, str]) -> tuple[ReadColumn, ...]:
    """Every column of every sheet, with what it was taken for."""
    kinds, roles = Sample(table).kinds, {column: role for role, column in table.columns.items()}
    columns = [
        ReadColumn(
            table.sheet.name,
            title,
            meanings.get(c, IGNORED),
            roles.get(c) if c in meanings else None,
            _SUITED.get(kinds.get(c, ""), ()),
            table.reference(c) if c >= 0 else "",
        )
        for c, title in _titles(table, meanings)
    ]
    for (sort, _), other in _side_tables(book).items():
        taken = {c: f"{sort}: {role}" for role, c in other.columns.items()} | _shared(other, book)
        columns += (
            ReadColumn(
                other.sheet.name, title, taken.get(c, IGNORED), reference=other.reference(c) if c >= 0 else ""
            )
            for c, title in _titles(other, taken)
        )
    seen = {column.sheet for column in columns}
    whole = {sheet.name: sort for sort, sheet in book.sheets.items()}
    whole |= {name: "tasks" for _, name in table.sheet.parts}
    return (
        *columns,
        *(ReadColumn(name, "", whole.get(name, IGNORED)) for name in book.names if name not in seen),
    )


def _side_tables(book: Book) -> dict[tuple[str, int], Table]:
    """Leave that is some rows or columns of another table is accounted for with that one."""
    listed = ((sort, at, other) for sort, tables in book.tables.items() for at, other in enumerate(tables))
    return {(sort, at): other for sort, at, other in listed if not (sort == "leave" and other.spans)}


def _shared(table: Table, book: Book) -> dict[int, str]:
    leave = (other for other in book.tables["leave"] if other.sheet is table.sheet and other is not table)
    return {c: "leave" for other in leave for c in other.columns.values() if c not in table.columns.values()}


def _task_questions(
    book: Book, table: Table, meanings: Mapping[int, str], known: Known, reading: Reading
) -> Iterator[Finding]:
    chosen, sample = reading.options.columns, Sample(table, reading.date_order)
    used = {*meanings, *reading.set_aside}
    used |= {c for role, c in table.columns.items() if role in chosen or role in _NAMING or role == "type"}
    # What the user has said of a role settles the other columns that might have had it. So does a
    # first column of ids or names.
    used |= {
        c
        for c, title in enumerate(table.titles)
        if not {titles.TASKS.role_of(title), titles.TARGETS.role_of(title)}.isdisjoint(
            {*chosen, "id", "name", "label", "wbs"}
        )
    }
    if any(row.has("resources") for row in table.rows):  # the people are named, so their team adds nothing
        used |= {c for c, title in enumerate(table.titles) if plain(title) in ("team", "teams")}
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
        subject = {column: doubts.pop(column)}
        asked = question(table, subject, offers[column], _are_unique(table, subject, book))
        is_ordered = any(row.has("start") or row.has("predecessors") for row in table.rows)
        if subject[column] == "dates" and is_ordered:  # so it is likelier that they do not matter
            asked = asked.changed(answers=[asked.answers[-1], *asked.answers[:-1]])
        yield asked
    if doubts:
        yield question(table, doubts, is_alone=_are_unique(table, doubts, book))


def _offers(sample: Sample, column: int, subject: Subject) -> Iterator[Answer]:
    table, roles = sample.table, _OFFERED.get(subject, ())
    if sample.kinds.get(column) in AMOUNTS and subject != "money":
        has = {"likely" if role in titles.MIDDLE_ROLES else role for role in table.columns}
        missing = [point for point in _POINTS if point not in has]
        roles = (*roles, *missing) if len(missing) == 1 else roles
    for role in () if sample.says(column, r"\brates?\b") else roles:
        if role not in table.columns or not sample.filled(table.columns[role]):
            yield naming(table, role, column, "if that is what it holds")


def _is_derived(sample: Sample, column: int, subject: Subject) -> bool:
    """Whether figures only restate the durations or the dates, as a mean or a week's number does."""
    if subject not in ("time", "figures", "ids") or sample.kinds.get(column) not in AMOUNTS:
        return False
    columns, figures = sample.table.columns, sample.amounts(column)
    if columns.keys() >= set(_POINTS):
        points = zip(figures, *(sample.amounts(columns[point]) for point in _POINTS), strict=True)
        rows = [(n, a, m, b) for n, a, m, b in points if None not in (n, a, m, b)]
        for weight in (4, 1) if rows else ():
            if sum(abs(n - (a + weight * m + b) / (weight + 2)) <= 0.5 for n, a, m, b in rows) > 0.8 * len(
                rows
            ):
                return True
    for role in columns.keys() & titles.MIDDLE_ROLES:
        pairs = {
            (n, days) for n, days in zip(figures, sample.amounts(columns[role]), strict=True) if n and days
        }
        if len(pairs) > 2 and all(
            isclose(a[0] / a[1], b[0] / b[1], rel_tol=0.02) for a, b in pairwise(pairs)
        ):
            return True
    for role in columns.keys() & {"start", "finish"}:
        days = zip(sample.days(columns[role]), figures, strict=True)
        dated = sorted({(day, n) for day, n in days if day and n is not None})
        if len({n for _, n in dated}) > 3 and all(a[0] < b[0] and a[1] <= b[1] for a, b in pairwise(dated)):
            return True
    return False


def _are_unique(table: Table, columns: Collection[int], book: Book) -> bool:
    """Whether the titles name nothing else in the file, so that an answer need not give their sheet."""
    others = (t for t in (book.tasks, *_side_tables(book).values()) if t.sheet.name != table.sheet.name)
    elsewhere = {plain(title) for other in others for title in other.titles} | set(map(plain, book.names))
    references = [plain(table.reference(column)) for column in columns]
    is_numbered = any(reference.startswith("column ") for reference in references) and len(book.names) > 1
    return bool(table.sheet.parts) or (elsewhere.isdisjoint(references) and not is_numbered)


def sheet_question(sheet: Sheet, tasks: Table, known: Known, reading: Reading) -> Finding | None:
    """The question on a sheet that is not read, unless it cannot change the answer."""
    name, filled = (
        " ".join(words_of(sheet.name)),
        [n for n, row in enumerate(sheet.rows) if any(map(text, row))],
    )
    reference = f"{sheet.name}:" if plain(sheet.name) in map(plain, tasks.titles) else sheet.name
    ignore = Answer({"ignore": [reference]}, "if it does not matter")
    if len(filled) < 2 or (has_axis(sheet) and _shows(sheet, tasks)):
        return None
    is_chart = is_painted(sheet)
    if not is_chart and task_table_of(sheet):
        if reading.options.sheet or (_VIEW_SHEETS.search(name) and _shows(sheet, tasks)):
            return None
        answers = [Answer({"sheet": x}, "to plan only that") for x in (tasks.sheet.name, sheet.name)]
        others = [sheet.name]
        return Finding("tables.other-task-sheet", sheet=tasks.sheet.name, others=others, answers=answers)
    if _PROSE_SHEETS.search(name) and not re.search("team|staff|people", name):
        return None
    if any(id_key(cell) in known.people for n in filled[:200] for cell in sheet.rows[n][:2]) and not _shows(
        sheet, tasks
    ):
        return Finding("tables.unread-sheet", sheet=sheet.name, subject="people", answers=[ignore])
    if is_chart or _VIEW_SHEETS.search(name):
        return None
    top = next((n for n in filled if sum(kind(cell) == "text" for cell in sheet.rows[n]) > 1), filled[0])
    width = max(map(len, sheet.rows))
    header = [*map(text, sheet.rows[top]), *[""] * (width - len(sheet.rows[top]))]
    readings = [(top + 1, header)]
    if max(sum(map(bool, map(text, sheet.rows[n]))) for n in filled) == 2:  # a list of settings has no header
        readings.append((filled[0], [f"Part {c}" for c in range(width)]))
    # Small numbers are ids by chance, so on another sheet only words can name work.
    by_words = Known(lambda cell: kind(cell) == "text" and known.names_work(cell), known.people)
    for first, names in readings:
        table = Table(sheet, top, first, names, {str(c): c for c in range(min(width, 100))})
        subjects = doubtful_columns(table, (), by_words).values()
        if subject := next((x for x in subjects if x not in ("figures", "yes or no")), None):
            return Finding("tables.unread-sheet", sheet=sheet.name, subject=subject, answers=[ignore])
    return None


def _shows(view: Sheet, tasks: Table) -> bool:
    """Whether most rows of another sheet hold the names of the activities."""
    names = {
        plain(row[role]) for row in tasks.rows[:200] for role in ("name", "label", "id") if row.has(role)
    }
    rows = [row for cells in view.rows[:60] if (row := " ".join(map(plain, cells[:10])).strip())]
    return 2 * sum(any(len(name) > 3 and name in row for name in names) for row in rows) > len(rows)


def _note_ignored(table: Table, used: Collection[int], where: str, reading: Reading) -> None:
    for column, title in _titles(table, used):
        if column not in used and (column < 0 or any(not is_blank(row.at(column)) for row in table.rows)):
            reading.report("tables.columns-ignored", title, where=where)


def _titles(table: Table, used: Collection[int]) -> Iterator[tuple[int, str]]:
    """Each column that has a title or a cell. The bars of a chart count as one, which has the position -1."""
    present = {
        *table.unused(),
        *table.columns.values(),
        *(c for c, title in enumerate(table.titles) if title),
    }
    for are_bars, run in groupby(sorted(present), axis_columns(table, used).__contains__):
        columns = list(run)
        if are_bars and len(columns) > 1:
            yield (
                -1,
                f"the {len(columns)} columns from {table.title(columns[0])} to {table.title(columns[-1])}",
            )
        else:
            yield from ((column, table.title(column)) for column in columns)
