"""Which sheet holds what."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ccbm.errors import InputError, suggestion
from ccbm.formats.options import ReadOptions
from ccbm.formats.table.accounting import ignoring
from ccbm.formats.table.axis import is_painted
from ccbm.formats.table.cells import id_key, is_blank, plain, text
from ccbm.formats.table.headers import Vocabulary
from ccbm.formats.table.numbers import AMOUNTS, kind
from ccbm.formats.table.rows import Table, row_spans
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.subjects import is_group
from ccbm.formats.table.tasks import people, titles
from ccbm.formats.table.tasks.content import recognised
from ccbm.formats.table.tasks.entries import check_count
from ccbm.formats.table.tasks.extent import can_join, stacked, trimmed
from ccbm.formats.table.tasks.leave import leave_beside
from ccbm.formats.table.tasks.questions import naming
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.sample import Sample
from ccbm.formats.table.tasks.titles import (
    DURATION_ROLES,
    KEY_ROLES,
    LINK_ROLES,
    RESOURCES,
    SHEETS,
    TASKS,
    THREE_POINTS,
)
from ccbm.text import Answer, Finding, Place
from ccbm.text.words import abridged

_ENOUGH_OF_RESOURCES = [{"id", "capacity"}, {"kind", "capacity"}]
_ENOUGH_OF_RESOURCES += [{"name", role} for role in ("capacity", "rate", *people.ROLES)]
_KINDS: dict[str, tuple[Vocabulary, list[set[str]], str]] = {
    "risks": (titles.RISKS, [{"probability", "activities"}], "a probability and activities"),
    "causes": (titles.CAUSES, [{"correlation", "activities"}], "a correlation and activities"),
    "weather": (titles.WEATHER, [{"probability", "activities"}], "a probability and activities"),
    "links": (titles.LINKS, [{"predecessors", "successors"}], "a predecessor and a successor"),
    "assignments": (titles.ASSIGNMENTS, [{"activity", "resources"}], "an activity and a resource"),
    "resources": (RESOURCES, _ENOUGH_OF_RESOURCES, "a name and a capacity"),
    "leave": (titles.LEAVE, [{"who", "from"}], "who is away and from when"),
}
"""Of each kind of table: its titles, the sets of roles that make one, and how a message words those."""
_Filed = tuple[str, Table] | None
_LETTERS = (("o", "m", "p"), ("o", "ml", "p"), ("a", "m", "b"), ("to", "tm", "tp"), ("ta", "tm", "tb"))
_SUPPLY = re.compile(r"[ck]apa[cz]i|avail|max\W+units")
_CAPACITY = re.compile(rf"res+ource|recurso|risors|crew|skill|\brate\b|{_SUPPLY.pattern}")
_WIDEST = 50  # columns of a task table, before a table beside it


@dataclass
class Book:
    """The task table, the other tables by kind, and the sheets that have no header of the usual sort.

    `names` are those of all sheets, and `unread` are the sheets that nothing reads. In a book that `is_plan`,
    ccbm has written its results beside the project.
    """

    tasks: Table
    names: list[str]
    tables: dict[str, list[Table]] = field(default_factory=lambda: {kind: [] for kind in _KINDS})
    sheets: dict[str, Sheet] = field(default_factory=dict)
    unread: list[Sheet] = field(default_factory=list)
    is_plan: bool = False


def sort_sheets(sheets: list[Sheet], side: list[Sheet], reading: Reading) -> Book:
    """Find the task table among `sheets`, and the kind of every other sheet, also of the `side` file."""
    sheets = [sheet for sheet in sheets if any(text(cell) for row in sheet.rows for cell in row)]
    names = [sheet.name for sheet in (*sheets, *side)]
    sheets, side = ([x for x in group if not x.is_among(reading.options.ignore)] for group in (sheets, side))
    tasks, *alike = _task_tables(sheets, reading)
    others = [sheet for sheet in sheets if sheet.name != tasks.sheet.name]
    if halves := _halves(tasks):
        tasks, others = _task_tables([halves[0]], reading)[0], [*others, halves[1]]
    tasks, below = _cut(tasks)
    tasks = trimmed(tasks, reading)
    if alike and can_join(parts := [tasks, *(trimmed(table, reading) for table in alike)]):
        tasks = stacked(sorted(parts, key=lambda table: names.index(table.sheet.name)))
        others = [sheet for sheet in others if all(sheet.name != table.sheet.name for table in alike)]
        reading.report("tables.sheets-joined", *(name for _, name in tasks.sheet.parts))
    is_plan = "Settings" in names and names[:2] in (["", "Plan"], ["Schedule", "Summary"])
    book = Book(tasks, names, is_plan=is_plan)
    for sheet in (*others, *below):
        file_sheet(sheet, book, reading)
    used = [file_sheet(sheet, book, reading, "resources") for sheet in side]
    if side and not any(used):
        fault = 'no table of resources is found; give it the columns "name" and "capacity"'
        raise InputError(fault, str(reading.options.resources))
    return book


def task_table_of(sheet: Sheet) -> Table | None:
    """The table of a sheet, if that holds activities."""
    options = ReadOptions(file="")
    table = (found := _header(sheet, options)) and recognised(found, options)
    return table if table and _is_task_header(table.columns) and table.rows else None


def lacking(sheet: Sheet, needs: str) -> Finding:
    """The question on a sheet whose name says what it is, and whose columns do not."""
    answers = [ignoring(f"{sheet.name}:")]
    return Finding("tables.sheet-lacks-columns", sheet=sheet.name, needs=needs, answers=answers)


def _is_task_header(roles: Collection[str]) -> bool:
    timed = any(role in roles for role in (*DURATION_ROLES, "points"))
    timed = timed or ("start" in roles and "finish" in roles)
    return timed and any(role in roles for role in (*KEY_ROLES, "from_event"))


def _task_tables(sheets: list[Sheet], reading: Reading) -> list[Table]:
    """The likeliest task table, and then the others that have the same header."""
    chosen, wanted = reading.chosen, reading.options.sheet
    if not sheets:
        raise InputError("the table is empty; fill in a header and a row for each activity")
    if wanted is not None:
        names = [sheet.name for sheet in sheets if sheet.name]
        named = [sheet for sheet in sheets if plain(sheet.name) == plain(wanted)]
        sheets = named or [sheet for n, sheet in enumerate(sheets, 1) if str(n) == wanted]
        if not sheets:
            hint = suggestion(wanted, names)
            raise InputError(Finding("tables.no-sheet", sheet=wanted, hint=hint, sheets=names or ["(none)"]))
    charts = [sheet for sheet in sheets if not chosen and is_painted(sheet)]
    found = [table for x in sheets if x not in charts and (table := _within_rows(x, reading.options))]
    # Leave has names and dates too, and a list of cards may have neither durations nor dates.
    found = [t for t in found if SHEETS.role_of(t.sheet.name) not in _KINDS or wanted] or found
    for table in (table for table in found if _is_task_header(table.columns)):
        column = [*table.positions("id", "label", "name"), 0][0]
        check_count(len({row[column] for row in table.sheet.rows if column < len(row)}))
    found = [recognised(table, reading.options) for table in found]
    found.sort(
        key=lambda t: (
            not _is_task_header(t.columns),
            SHEETS.role_of(t.sheet.name) not in (None, "tasks"),
            not t.rows,
            t.sheet.hidden,
            SHEETS.role_of(t.sheet.name) != "tasks",
            "predecessors" not in t.columns,
            not _is_task_header(t.columns.keys() - t.found.keys()),
        )
    )
    best = found[0] if found else None
    if faults := TASKS.check_choices(chosen, best):
        raise InputError(faults)
    if charts and not (best and _is_task_header(best.columns)):
        raise InputError(Finding("tables.painted-chart", place=Place(charts[0].name)))
    reading.table = best
    best = _usable(best, sheets[0], reading.options)
    alike = (t for t in found[1:] if t.titles == best.titles and t.rows and not t.sheet.hidden)
    return [best, *(alike if reading.options.rows is None else ())]


def _within_rows(sheet: Sheet, options: ReadOptions) -> Table | None:
    """The table in the rows that were asked for. Its header is the first of them, or stands above them."""
    if options.rows is None:
        return _header(sheet, options)
    spans = row_spans(options.rows)
    first = min(spans)[0]
    for begin in dict.fromkeys((max(first - 2, 0), max(first - 4, 0), max(first - 50, 0), 0)):
        table = _header(sheet.between(begin, max(spans)[1]), options)
        if table and table.top < first + 2 and len(table.columns) > 1:
            break
    return replace(table, sheet=sheet, spans=spans) if table else None


def _header(sheet: Sheet, options: ReadOptions) -> Table | None:
    """Single letters are titles only as a set of three."""
    chosen, ignore = options.columns, options.ignore
    for row in sheet.rows[:20]:
        words = {re.sub(r" ?\(.*|_", "", plain(cell)): text(cell) for cell in row[:50]}
        if letters := next((three for three in _LETTERS if words.keys() >= set(three)), None):
            points = {role: words[letter] for role, letter in zip(THREE_POINTS, letters, strict=True)}
            table = TASKS.find(sheet, {**points, **chosen}, _is_task_header, ignore)
            if table and "pessimistic" in table.columns:
                return table
    return TASKS.find(sheet, chosen, _is_task_header, ignore)


def _usable(table: Table | None, first: Sheet, options: ReadOptions) -> Table:
    """The table, if it has rows and the columns that every task table needs."""
    if table is None or (len(table.columns) < 2 and any(kind(x) in AMOUNTS for x in table.titles[:3])):
        row = next(row for row in first.rows if any(map(text, row)))
        written = abridged([text(cell)[:30] for cell in row if text(cell)])
        cure = "put a row above the activities that heads the columns id, name, duration and predecessors"
        raise InputError(f"no header is recognised (the first row is: {written}); {cure}")
    if _is_task_header(table.columns):
        if not table.rows:
            raise InputError(Finding("tables.no-rows"))
        return table
    if _holds_resources(table.sheet, table):
        raise InputError(Finding("tables.only-resources"))
    sample, place = Sample(table), Place(table.sheet.name, table.top + 1)
    unused = [c for c in table.spare() if sample.kinds.get(c) and not sample.is_chart(c)]
    others = f" (not recognised: {abridged(list(map(table.title, unused)))})" if unused else ""
    if _is_task_header({*table.columns, "id"}) or not _is_task_header({*table.columns, "duration"}):
        unique = (c for c in unused if len(set(sample.filled(c))) == len(sample.cells[c]))
        answers = [naming(table, "id", c) for c in unique]
        raise InputError(Finding("tables.no-id-column", place=place, others=others, answers=answers))
    figures = [c for c in sample.free(*AMOUNTS) if not is_group(table.title(c))]
    figures = [c for c in figures if not sample.says(c, titles.A_PERIOD)]
    figures += filter(sample.filled, table.positions("remaining"))
    if not figures or options.default_duration is not None:
        return table  # its cards have one date each, or will be asked about
    units = {c: table.unit(c) or "day" for c in figures[:3]}
    answers = [naming(table, "likely", c, f"if that is the duration in {unit}s") for c, unit in units.items()]
    answers.append(Answer({"default_duration": 1}, "(or the days that an activity usually takes)"))
    raise InputError(Finding("tables.no-duration-column", place=place, others=others, answers=answers))


def _kind_by_header(sheet: Sheet, kinds: list[str], tasks: Table, ignore: Collection[str]) -> _Filed:
    for name in kinds:
        vocabulary, needs, _ = _KINDS[name]
        if name == "resources" and people.is_list_of_people(sheet):
            needs = [*needs, {"name"}]
        if name == "risks" == SHEETS.role_of(sheet.name):
            needs = [*needs, {"probability", "name"}]
        if table := vocabulary.find_with(sheet, needs, ignore):
            if name == "resources" and not table.has("name", "id"):
                table.columns["name"] = table.columns.pop("kind")  # "Resource type" names them
            return name, people.with_roles(table, people.named_in(tasks)) if name == "resources" else table
    return None


def _holds_resources(sheet: Sheet, tasks: Table) -> bool:
    found = _unnamed_kind(sheet, tasks)
    return found is not None and found[0] == "resources"


def _halves(tasks: Table) -> tuple[Sheet, Sheet] | None:
    """The sheet without, and with only, a list of resources that stands to the right of an empty column."""
    sheet = tasks.sheet
    for gap in range(1, min(len(tasks.titles), _WIDEST)):
        if tasks.titles[gap] or not _is_task_header([r for r, c in tasks.columns.items() if c < gap]):
            continue
        if any(text(cell) for row in sheet.rows[tasks.top :] for cell in row[gap : gap + 1]):
            continue
        if not _SUPPLY.search(plain(" ".join(tasks.titles[gap:]))):
            return None
        rows = [row[gap + 1 :] if n >= tasks.top else [] for n, row in enumerate(sheet.rows)]
        if _holds_resources(right := Sheet(sheet.name, rows), tasks):
            return replace(sheet, rows=[row[:gap] for row in sheet.rows]), right
    return None


def _cut(tasks: Table) -> tuple[Table, list[Sheet]]:
    """Tables of resources, risks or causes that stand below the tasks, each after a blank row."""
    rows, tops = tasks.sheet.rows, []
    for i in range(tasks.first + 1, len(rows)):
        if any(rows[i]) and not any(map(text, rows[i - 1])):
            heading = sum(map(bool, map(text, rows[i]))) == 1
            header = Sheet("", rows[i + heading : i + heading + 1])
            is_data = any(text(cell)[:1].isdigit() for row in header.rows for cell in row)
            tops += [i] if not is_data and _unnamed_kind(header, tasks) else []
    if not tops or tasks.spans or len(tops) > len(_KINDS):
        return tasks, []
    below = [tasks.sheet.between(top, end) for top, end in pairwise([*tops, len(rows)])]
    return replace(tasks, sheet=tasks.sheet.between(0, tops[0])), below


def file_sheet(sheet: Sheet, book: Book, reading: Reading, usual: str | None = None) -> bool:
    """Put a sheet where it belongs, and tell whether it is used."""
    named = SHEETS.role_of(sheet.name)
    ignore, tasks = reading.options.ignore, book.tasks
    if named == "results" and book.is_plan:
        return False
    if named in ("settings", "holidays", "calendars", "notes") and named not in book.sheets:
        book.sheets[named] = sheet
        return True
    if named in _KINDS:
        found = _kind_by_header(sheet, [named], tasks, ignore)
    elif not (found := _unnamed_kind(sheet, tasks, ignore)) and usual:
        found = _kind_by_header(sheet, [usual], tasks, ignore)
    if not found and (named or usual) == "resources" and (pairs := _bare_pairs(sheet)):
        found = "resources", pairs
    if found and found[0] == "risks" and _is_scored(found[1]):
        answer = ignoring(f"{sheet.name}:", when="to plan without these risks")
        reading.ask("tables.scored-risks", answer, sheet=sheet.name)
    elif found:
        book.tables[found[0]].append(found[1])
        book.tables["leave"] += filter(None, [leave_beside(found[1])] if found[0] == "resources" else [])
        if named != found[0] and not usual and sheet.name != tasks.sheet.name:
            reading.report("tables.sheet-read-as", sheet=sheet.name, kind=found[0])
        return True
    elif named not in _KINDS or task_table_of(sheet):
        book.unread.append(sheet)
    elif sum(any(map(text, row)) for row in sheet.rows) > 1:
        reading.faults.append(lacking(sheet, _KINDS[named][2]))
    return False


def _unnamed_kind(sheet: Sheet, tasks: Table, ignore: Collection[str] = ()) -> _Filed:
    """Without a telling name, a table must be unmistakable: many lists have a name and a number."""
    kinds = ["risks", "causes", *([] if tasks.has(*LINK_ROLES) else ["links"]), "resources"]
    found = _kind_by_header(sheet, kinds, tasks, ignore)
    if found and found[0] == "risks" and "months" in map(titles.WEATHER.role_of, found[1].titles):
        return _kind_by_header(sheet, ["weather"], tasks, ignore)
    if found is None or found[0] == "risks":
        return found
    table, other = found[1], _header(sheet, ReadOptions(file=""))
    if other and _is_task_header(other.columns.keys() - ({"duration"} if "time" in table.columns else set())):
        return None
    if found[0] != "resources":
        return found
    words = plain(" ".join(map(table.title, table.columns.values())))
    names = [id_key(row["name"]) or id_key(row["id"]) for row in table.rows]
    is_dated = table.has("from", "until")  # which may as well be leave
    is_named = _CAPACITY.search(words) or (not is_dated and not people.named_in(tasks).isdisjoint(names))
    return found if is_named and (len(set(names)) == len(names) or is_dated) else None


def _is_scored(risks: Table) -> bool:
    """Whether a register rates its risks from 1 to 5, or as low and high."""
    ratings = set(map(plain, risks.filled("probability")))
    score = r"\D+" if risks.says("probability", "%") else r"\D+|([1-9]|10)\b\D*(?<!%)"
    return bool(ratings - {"1"}) and all(re.fullmatch(score, rating) for rating in ratings)


def _bare_pairs(sheet: Sheet) -> Table | None:
    """Names and numbers without a header."""
    rows = [[cell for cell in row if not is_blank(cell)] for row in sheet.rows]
    if not any(rows) or not all(len(row) == 2 and text(row[1])[0].isdigit() for row in rows if row):
        return None
    return Table(replace(sheet, rows=rows), 0, 0, ["name", "capacity"], {"name": 0, "capacity": 1})
