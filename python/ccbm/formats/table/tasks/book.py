"""Which sheet holds what."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from ccbm import limits
from ccbm.errors import InputError, suggestion
from ccbm.formats.options import ReadOptions
from ccbm.formats.table.cells import is_blank, plain, text
from ccbm.formats.table.grid import Sheet
from ccbm.formats.table.headers import Vocabulary
from ccbm.formats.table.kinds import AMOUNTS, usual_kind
from ccbm.formats.table.rows import Table, row_spans
from ccbm.formats.table.tasks import people, titles
from ccbm.formats.table.tasks.content import recognised
from ccbm.formats.table.tasks.questions import Question, naming
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.sample import Sample
from ccbm.formats.table.title_words import title_words
from ccbm.model.wording import abridged

_KINDS: dict[str, tuple[Vocabulary, tuple[set[str], ...]]] = {
    "risks": (titles.RISKS, ({"probability", "activities"},)),
    "causes": (titles.CAUSES, ({"correlation", "activities"},)),
    "links": (titles.LINKS, ({"predecessors", "successors"},)),
    "assignments": (titles.ASSIGNMENTS, ({"activity", "resources"},)),
    "resources": (
        titles.RESOURCES,
        (
            {"id", "capacity"},
            {"kind", "capacity"},
            *({"name", role} for role in ("capacity", "rate", *people.ROLES)),
        ),
    ),
    "leave": (titles.LEAVE, ({"who", "from"},)),
}
_LETTERS = (("o", "m", "p"), ("o", "ml", "p"), ("a", "m", "b"), ("to", "tm", "tp"), ("ta", "tm", "tb"))
_SUPPLY = re.compile(r"[ck]apa[cz]i|avail|max\W+units")
_CAPACITY = re.compile(rf"res+ource|recurso|risors|crew|skill|{_SUPPLY.pattern}")
_WIDEST = 50  # columns of a task table, before a table beside it
_NEEDS = {
    "resources": "a name and a capacity",
    "leave": "who is away and from when",
    "risks": "a probability and activities",
    "causes": "a correlation and activities",
    "links": "a predecessor and a successor",
    "assignments": "an activity and a resource",
}


@dataclass
class Book:
    """The task table, the other tables by kind, and the sheets that have no header of the usual sort.

    `names` are those of all sheets.
    """

    tasks: Table
    names: list[str]
    tables: dict[str, list[Table]] = field(default_factory=lambda: {kind: [] for kind in _KINDS})
    sheets: dict[str, Sheet] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)


def sort_sheets(sheets: list[Sheet], side: list[Sheet], reading: Reading) -> Book:
    """Find the task table among `sheets`, and the kind of every other sheet, also of the `side` file."""
    sheets = [sheet for sheet in sheets if any(text(cell) for row in sheet.rows for cell in row)]
    tasks = _task_table(sheets, reading)
    others = [sheet for sheet in sheets if sheet is not tasks.sheet]
    if halves := _halves(tasks):
        tasks, others = _task_table([halves[0]], reading), [*others, halves[1]]
    tasks, below = _cut(tasks)
    book = Book(tasks, [sheet.name for sheet in (*sheets, *side)])
    for sheet in (*others, *below):
        _file(sheet, book, reading)
    used = [_file(sheet, book, reading, "resources") for sheet in side]
    if side and not any(used):
        fault = 'no table of resources is found; give it the columns "name" and "capacity"'
        raise InputError(fault, str(reading.options.resources))
    return book


def _is_task_header(roles: Collection[str]) -> bool:
    timed = any(role in roles for role in titles.DURATION_ROLES) or ("start" in roles and "finish" in roles)
    return timed and any(role in roles for role in ("id", "name", "label", "wbs", "from_event"))


def _kind_by_name(sheet: Sheet) -> str | None:
    found = titles.SHEETS.role(sheet.name)
    return found[0] if found else None


def _task_table(sheets: list[Sheet], reading: Reading) -> Table:
    chosen, wanted = reading.options.columns, reading.options.sheet
    if not sheets:
        raise InputError("the table is empty; fill in a header and a row for each activity")
    if wanted is not None:
        names = [sheet.name for sheet in sheets if sheet.name]
        named = [sheet for sheet in sheets if plain(sheet.name) == plain(wanted)]
        sheets = named or [sheet for n, sheet in enumerate(sheets, 1) if str(n) == wanted]
        if not sheets:
            cure = (
                f"the sheets are {abridged(names)}" if names else "this file has none, so leave --sheet out"
            )
            raise InputError(f'there is no sheet "{wanted}"{suggestion(wanted, names)}; {cure}')
    found = [table for sheet in sheets if (table := _within_rows(sheet, reading.options))]
    for table in found:
        _check_size(table)
    found = [recognised(table, reading.options) for table in found]
    found.sort(
        key=lambda t: (
            not (_is_task_header(t.columns) and t.rows),
            _kind_by_name(t.sheet) not in (None, "tasks"),
            t.sheet.hidden,
            _kind_by_name(t.sheet) != "tasks",
            "predecessors" not in t.columns,
            not _is_task_header(t.columns.keys() - t.found.keys()),
        )
    )
    best = found[0] if found else None
    if faults := titles.TASKS.check_choices(chosen, best):
        raise InputError(faults)
    return _usable(best, sheets[0], reading.options)


def _within_rows(sheet: Sheet, options: ReadOptions) -> Table | None:
    """The table in the rows that were asked for. Its header is the first of them, or stands above them."""
    if options.rows is None:
        return _header(sheet, options.columns)
    spans = row_spans(options.rows)
    first = min(spans)[0]
    for begin in dict.fromkeys((max(first - 2, 0), max(first - 4, 0), max(first - 50, 0), 0)):
        part = replace(sheet, rows=[*([] for _ in range(begin)), *sheet.rows[begin : max(spans)[1]]])
        table = _header(part, options.columns)
        if table and table.top < first + 2 and len(table.columns) > 1:
            break
    return replace(table, sheet=sheet, spans=spans) if table else None


def _check_size(table: Table) -> None:
    """Refuse far too many rows before any is read. The project checks the exact count."""
    column = next((table.columns[role] for role in ("id", "label", "name") if role in table.columns), 0)
    rows = table.sheet.rows
    if (
        _is_task_header(table.columns)
        and len({row[column] for row in rows if column < len(row)}) > 1.5 * limits.ACTIVITIES
    ):
        raise InputError(f"the table has more than the limit of {limits.ACTIVITIES:,} activities; split it")


def _header(sheet: Sheet, chosen: Mapping[str, str]) -> Table | None:
    """Single letters are titles only as a set of three."""
    for row in sheet.rows[:20]:
        words = {re.sub(r" ?\(.*|_", "", plain(cell)): text(cell) for cell in row[:50]}
        if letters := next((three for three in _LETTERS if words.keys() >= set(three)), None):
            points = zip(("optimistic", "likely", "pessimistic"), letters, strict=True)
            table = titles.TASKS.find(sheet, {**{r: words[x] for r, x in points}, **chosen}, _is_task_header)
            if table and "pessimistic" in table.columns:
                return table
    return titles.TASKS.find(sheet, chosen, _is_task_header)


def _usable(table: Table | None, first: Sheet, options: ReadOptions) -> Table:
    """The table, if it has rows and the columns that every task table needs."""
    if table is None or (
        len(table.columns) < 2 and any(usual_kind([title]) in AMOUNTS for title in table.titles[:3])
    ):
        row = next(row for row in first.rows if any(map(text, row)))
        written = abridged([text(cell)[:30] for cell in row if text(cell)])
        cure = "put a row above the activities that heads the columns id, name, duration and predecessors"
        raise InputError(f"no header is recognised (the first row is: {written}); {cure}")
    if _is_task_header(table.columns):
        if not table.rows:
            cure = "give other --rows" if options.rows else "add a row for each activity"
            raise InputError(f"the table has a header and no rows; {cure}")
        return table
    if (_unnamed_kind(table.sheet, table) or ("",))[0] == "resources":
        raise InputError(
            "this is a table of resources; name the task table, and give this one with --resources"
        )
    sample = Sample(table)
    unused = [
        c
        for c, own in sample.kinds.items()
        if own and c not in table.columns.values() and not sample.is_chart(c)
    ]
    others = f" (not recognised: {', '.join(map(table.title, unused))})" if unused else ""
    where = f'sheet "{table.sheet.name}", ' * bool(table.sheet.name) + f"row {table.top + 1}"
    if _is_task_header({*table.columns, "id"}):
        cures = (naming(table, "id", column) for column in unused)
        raise Question(f"{where}: no column of ids is recognised{others}", cures, 'add a column headed "id"')
    figures = [c for c in sample.free(*AMOUNTS) if not sample.says(c, rf"{titles.A_PERIOD}|\bid$")]
    figures += [
        c for c in unused if sample.kinds[c] in AMOUNTS and sample.says(c, f"points|{titles.REMAINING}")
    ]
    raise Question(
        f"{where}: no column of durations is recognised{others}",
        (
            naming(
                table, "likely", c, f"if that is the duration in {title_words(table.title(c))[2] or 'day'}s"
            )
            for c in figures
        ),
        'head one "duration", with its unit',
    )


def _has_one_of(needs: tuple[set[str], ...], roles: Collection[str]) -> bool:
    return any(need.issubset(roles) for need in needs)


def _kind_by_header(sheet: Sheet, kinds: Collection[str]) -> tuple[str, Table] | None:
    for kind in kinds:
        vocabulary, needs = _KINDS[kind]
        if kind == "resources" and plain(sheet.name) in people.SHEET_NAMES:
            needs = (*needs, {"name"})
        enough = partial(_has_one_of, needs)
        if (table := vocabulary.find(sheet, None, enough)) and enough(table.columns):
            if kind == "resources" and not table.columns.keys() & {"name", "id"}:
                table.columns["name"] = table.columns.pop("kind")  # "Resource type" names them
            return kind, people.with_roles(table) if kind == "resources" else table
    return None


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
        right = Sheet(sheet.name, [row[gap + 1 :] * (n >= tasks.top) for n, row in enumerate(sheet.rows)])
        if (_unnamed_kind(right, tasks) or ("",))[0] == "resources":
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
    below = [
        replace(tasks.sheet, rows=[*([] for _ in range(top)), *rows[top:end]])
        for top, end in zip(tops, [*tops[1:], len(rows)], strict=True)
    ]
    return replace(tasks, sheet=replace(tasks.sheet, rows=rows[: tops[0]])), below


def _file(sheet: Sheet, book: Book, reading: Reading, usual: str | None = None) -> bool:
    """Put a sheet where it belongs, and tell whether it is used."""
    named = _kind_by_name(sheet)
    if named == "results":
        book.ignored.append(sheet.name)
        return False
    if named in ("settings", "holidays", "calendars", "notes"):
        return book.sheets.setdefault(named, sheet) is sheet
    found = _kind_by_header(sheet, [named]) if named in _KINDS else _unnamed_kind(sheet, book.tasks)
    found = found or (_kind_by_header(sheet, [usual]) if usual and named not in _KINDS else None)
    if found and found[0] == "risks" and _is_scored(found[1]):
        reading.note(
            f'The sheet "{sheet.name}" is ignored: its probabilities are scores, not shares such as 30%.'
        )
        return False
    if found:
        book.tables[found[0]].append(found[1])
        if named != found[0] and not usual and sheet.name != book.tasks.sheet.name:
            reading.note(f'The sheet "{sheet.name}" is read as the {found[0]}.')
        return True
    if (named or usual) == "resources" and (table := _bare_pairs(sheet)):
        book.tables["resources"].append(table)
        return True
    if named in _KINDS and sum(any(map(text, row)) for row in sheet.rows) > 1:
        reading.note(f'The sheet "{sheet.name}" is ignored: it has no columns for {_NEEDS[named]}.')
    elif named not in _KINDS and sheet.name:
        book.ignored.append(sheet.name)
    return False


def _unnamed_kind(sheet: Sheet, tasks: Table) -> tuple[str, Table] | None:
    """Without a telling name, a table must be unmistakable: many lists have a name and a number."""
    is_linked = "predecessors" in tasks.columns or "successors" in tasks.columns
    found = _kind_by_header(sheet, ["risks", "causes", *["links"] * (not is_linked), "resources"])
    if found is None or found[0] == "risks":
        return found
    other = _header(sheet, {})
    words = plain(" ".join(map(found[1].title, found[1].columns.values())))
    names = [text(row["name"]) or text(row["id"]) for row in found[1].rows]
    is_pool = _CAPACITY.search(words) and (len(set(names)) == len(names) or "from" in found[1].columns)
    if (other and _is_task_header(other.columns)) or (found[0] == "resources" and not is_pool):
        return None
    return found


def _is_scored(risks: Table) -> bool:
    """Whether a register rates its risks from 1 to 5, or as low and high."""
    ratings = {plain(row["probability"]) for row in risks.rows if row.has("probability")}
    in_percent = "%" in risks.title(risks.columns["probability"])
    return bool(ratings - {"1"}) and all(
        re.fullmatch(r"\D+" if in_percent else r"\D+|[1-5]", x) for x in ratings
    )


def _bare_pairs(sheet: Sheet) -> Table | None:
    """Names and numbers without a header."""
    rows = [[cell for cell in row if not is_blank(cell)] for row in sheet.rows]
    if not any(rows) or not all(len(row) == 2 and text(row[1])[0].isdigit() for row in rows if row):
        return None
    return Table(replace(sheet, rows=rows), 0, 0, ["name", "capacity"], {"name": 0, "capacity": 1})
