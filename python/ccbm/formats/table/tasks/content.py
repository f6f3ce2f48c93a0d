"""Recognising the columns of names, dates, durations and events by what they hold.

A title that is known always wins. A column gets a role from its content only if no other has that role.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise, product

from ccbm.formats.options import ReadOptions
from ccbm.formats.table.cells import is_blank, plain, text
from ccbm.formats.table.numbers import AMOUNTS, MOST, kind
from ccbm.formats.table.rows import Table
from ccbm.formats.table.subjects import state_of
from ccbm.formats.table.tasks import titles
from ccbm.formats.table.tasks.links import is_network
from ccbm.formats.table.tasks.measures import fitting, measures
from ccbm.formats.table.tasks.sample import Sample
from ccbm.formats.table.tasks.titles import DURATION_ROLES, LINK_ROLES, MIDDLE_ROLES, TASKS, THREE_POINTS
from ccbm.formats.table.units import length_named, unit_named

_Found = tuple[Mapping[str, int], str]
"""Columns by role, and what shows it."""

_MOST_DATE_COLUMNS = 6


def recognised(table: Table, options: ReadOptions) -> Table:
    """The table with the roles that its cells settle."""
    sample = Sample(_with_filled(table, options), options.date_order)
    chosen = {*options.columns, *(DURATION_ROLES if options.columns.keys() & DURATION_ROLES else ())}
    of_time = (_events, _dates, _duration, _due_date, _periods, _three_points, _units)
    for rule in (_status, _completions, *of_time, _names):
        if found := next((x for x in rule(sample) if chosen.isdisjoint(x[0])), None):
            sample.table = sample.table.with_found(*found)
    return sample.table


def _with_filled(table: Table, options: ReadOptions) -> Table:
    """An export has every field of its tool, so of several columns for one role the fullest is meant.

    Story points are the durations if more cards have them than have a time, or if their length is given.
    """
    rows = table.sheet.rows[table.first :]

    def count(column: int | None) -> int:
        return 0 if column is None else sum(column < len(row) and not is_blank(row[column]) for row in rows)

    columns = dict(table.columns)
    for column, title in enumerate(table.titles):
        role = TASKS.role_of(title)
        is_spare = column not in columns.values() and role not in options.columns
        if role in columns and is_spare and not count(columns[role]) and count(column):
            columns[role] = column
    ids = [text(row[columns["id"]]) for row in rows if "id" in columns and columns["id"] < len(row)]
    if any(re.fullmatch(r"\d[.,]\d{1,5}[eE]\+\d\d", id) for id in ids) and columns.keys() & {"name", "label"}:
        del columns["id"]  # a spreadsheet has rounded them, so they no longer differ
    points = columns.pop("points", None)
    timed = [role for role in DURATION_ROLES if role in columns]
    if options.columns.keys().isdisjoint(DURATION_ROLES):
        most = max((count(columns[role]) for role in timed), default=0)
        is_scaled = (length_named(options.duration_unit or "") or "")[:1].isdigit()
        if count(points) > (0 if is_scaled else most) or not most:
            columns = {role: column for role, column in columns.items() if role not in timed}
            columns |= {"duration": points} if points is not None and count(points) else {}
    return replace(table, columns=columns)


def _status(sample: Sample) -> Iterator[_Found]:
    """A column of states, such as the list that a card is in."""
    for column in sample.free("text") if "status" not in sample.table.columns else ():
        states = [state_of(cell) for cell in sample.filled(column)]
        is_named = len(set(sample.filled(column))) > 12
        if {"done", "cancelled"} & set(states) and 2 * states.count(None) < len(states) and not is_named:
            yield {"status": column}, "it holds states such as Done"


def _completions(sample: Sample) -> Iterator[_Found]:
    """The dates of completion, if they stand only in rows that are done."""
    columns = sample.table.columns
    if "actual_finish" in columns or "status" not in columns:
        return
    for column in (c for c, usual in sample.kinds.items() if usual == "date" and c not in columns.values()):
        rows = zip(sample.cells[column], sample.cells[columns["status"]], strict=True)
        is_only_done = all(is_blank(day) or state_of(status) in ("done", "cancelled") for day, status in rows)
        if is_only_done and sample.says(column, r"\b(completion|closed?|done)\b"):
            yield {"actual_finish": column}, "only rows that are done have it"


def _is_timed(sample: Sample) -> bool:
    return sample.table.has(*DURATION_ROLES[:-1])


def _middle(sample: Sample) -> int | None:
    return next(iter(sample.table.positions(*MIDDLE_ROLES)), None)


def _events(sample: Sample) -> Iterator[_Found]:
    """Two columns of events that draw a network, and are not the times of its activities."""
    table, middle = sample.table, _middle(sample)
    if middle is None or table.has(*LINK_ROLES, "from_event", "to_event"):
        return
    pairs = []
    for left, right in pairwise(sample.free("number", "text")):
        is_titled = sample.says(left, titles.FIRST_EVENT) and sample.says(right, titles.SECOND_EVENT)
        tails, heads = (set(map(plain, sample.filled(c))) for c in (left, right))
        if is_titled and tails & heads and len(tails - heads) == 1:
            pairs.append((left, right))
    candidates = {*sample.free("number"), *table.positions("start", "finish", "id", "label")}
    for left, right in pairwise(sorted(c for c in candidates if sample.kinds[c] == "number")):
        figures = zip(sample.amounts(left), sample.amounts(right), strict=True)
        arrows = [(a, b) for a, b in figures if a is not None and b]
        if right == left + 1 and len(arrows) > 3 and is_network(arrows, one_end=True):
            pairs.append((left, right))
    for left, right in pairs:
        if not _are_times(sample, left, right, middle):
            yield {"from_event": left, "to_event": right}, "the two draw a network of arrows"


def _are_times(sample: Sample, left: int, right: int, middle: int) -> bool:
    """Whether the duration is the distance between two columns of numbers."""
    rows = zip(*map(sample.amounts, (left, right, middle)), strict=True)
    fits = [b - a in (n, n - 1) for a, b, n in rows if a is not None and b is not None and n is not None]
    return sum(fits) >= MOST * len(fits) > 0


def _periods(sample: Sample) -> Iterator[_Found]:
    """Two columns of numbers that are titled as a start and a finish, where nothing else gives a length."""
    if not sample.table.has(*DURATION_ROLES, "start"):
        for left, right in pairwise(sample.free("number")):
            if sample.says(left, titles.START) and sample.says(right, titles.FINISH):
                yield {"start": left, "finish": right}, "the two give the first and the last period"


def _dates(sample: Sample) -> Iterator[_Found]:
    """A start and a finish: a pair of date columns of which the first is never the later."""
    columns = sample.table.columns
    known = {role: columns[role] for role in ("start", "finish") if role in columns}
    known = {role: c for role, c in known.items() if sample.kinds[c] == "date" or not sample.free("date")}
    free = [c for c in sample.free("date") if not sample.says(c, titles.DUE)][:_MOST_DATE_COLUMNS]
    # Columns with titles such as "Baseline Start" are tried before others.
    starts, ends = (
        [known[role]] if role in known else sorted(free, key=lambda c: not sample.says(c, words))
        for role, words in (("start", titles.START), ("finish", titles.FINISH))
    )
    for first, last in product(starts, ends) if len(known) < 2 else ():
        is_told = sample.says(first, titles.START) and sample.says(last, titles.FINISH)
        if _are_ordered(sample, first, last) and (is_told or _go_together(sample, first, last)):
            pair = {"start": first, "finish": last}
            yield {role: c for role, c in pair.items() if role not in known}, "its dates fit"
    for first in starts if "start" not in known else ():
        if sample.says(first, titles.START) or _follow_one_another(sample, first):
            yield {"start": first}, "its dates fit"


def _are_ordered(sample: Sample, first: int, last: int) -> bool:
    for order in sample.orders if first != last else ():
        spans = zip(sample.days(first, order), sample.days(last, order), strict=True)
        rising = [a <= b for a, b in spans if a and b]
        if rising and sum(rising) >= 0.9 * len(rising):
            return True
    return False


def _go_together(sample: Sample, first: int, last: int) -> bool:
    """Without telling titles, two dates are a span if the duration says so, or if they are neighbours."""
    middle = _middle(sample)
    if middle is not None and _measures_span(sample, first, last, middle):
        return True
    return last == first + 1 and not (sample.says(first, titles.FINISH) or sample.says(last, titles.START))


def _measures_span(sample: Sample, first: int, last: int, column: int) -> bool:
    for order in sample.orders:
        rows = sample.dated(first, last, column, order)
        is_varied = len({(finish - start).days for start, finish, _ in rows}) > 1
        is_telling = is_varied or (rows and sample.says(column, titles.REMAINING))
        latest = max(range(len(rows)), key=lambda at: rows[at][1], default=0)  # it decides the project's end
        fits = (fitting(measure, rows) for measure in measures())
        if is_telling and any(len(matches) >= MOST * len(rows) and latest in matches for matches in fits):
            return True
    return False


def _follow_one_another(sample: Sample, column: int) -> bool:
    """Whether the next row's date tends to be this row's date plus this row's duration, and not its own."""
    if (middle := _middle(sample)) is None or sample.says(column, titles.FINISH):
        return False
    steps = [(a, b, n, m) for a, b, n, m in sample.steps(column, middle) if m]
    first_way, others = [(a, b, n) for a, b, n, _ in steps], [(a, b, n) for a, b, _, n in steps]
    as_starts, as_ends = max(
        ((fitting(measure, first_way), fitting(measure, others)) for measure in measures()[:-1]),
        key=lambda fits: max(map(len, fits)),
    )
    return len(as_starts - as_ends) > 2 * len(as_ends - as_starts) and 4 * len(as_starts) >= len(steps)


def _duration(sample: Sample) -> Iterator[_Found]:
    """The column that equals finish minus start, or else the only one with a unit of time."""
    table, free = sample.table, sample.free(*AMOUNTS)
    span = table.positions("start", "finish")
    left = [c for c in sample.kinds if sample.says(c, titles.REMAINING) and sample.kinds[c] in AMOUNTS]
    if len(span) == 2 and not (_is_timed(sample) and _is_firm(sample, *span)):
        for column in (c for c in (*free, *left) if _measures_span(sample, span[0], span[1], c)):
            yield {"duration": column}, "it equals finish minus start"
    free = [c for c in free if not sample.says(c, f"{titles.START}|{titles.FINISH}|{titles.A_PERIOD}")]
    timed = [c for c in free if sample.kinds[c] == "length" or table.unit(c)]
    is_dated = len(span) == 2 and all(len(sample.filled(c)) >= MOST * len(sample.cells[c]) for c in span)
    if len(timed) == 1 and not (is_dated or table.has(*DURATION_ROLES)):
        yield {"duration": timed[0]}, "it is the only column with a unit of time"


def _is_firm(sample: Sample, first: int, last: int) -> bool:
    """Whether the titled durations stay. "Hours" gives way to another column that equals the span."""
    table = sample.table
    is_in_hours = table.unit("duration") == "hour" and not table.has(*DURATION_ROLES[1:])
    return not is_in_hours or _measures_span(sample, first, last, table.columns["duration"])


def _due_date(sample: Sample) -> Iterator[_Found]:
    """A due date is the finish if the duration leads up to it, or if dates are all that most rows have."""
    columns, middle = sample.table.columns, _middle(sample)
    if "finish" in columns and sample.filled(columns["finish"]):
        return
    has_starts = "start" in columns and sample.filled(columns["start"])
    for last in (c for c in sample.free("date") if sample.says(c, titles.DUE)):
        if not sample.table.has(*DURATION_ROLES):
            if has_starts or 2 * len(sample.filled(last)) >= len(sample.cells[last]):
                yield {"finish": last}, "there is no other finish, and no duration"
        elif middle is not None and has_starts and _measures_span(sample, columns["start"], last, middle):
            yield {"finish": last}, "it equals start plus duration"


def _three_points(sample: Sample) -> Iterator[_Found]:
    """The first three columns of figures, if they stand side by side and rise in every row."""
    columns = sample.table.columns
    assigned = {role: columns[role] for role in DURATION_ROLES if role in columns}
    three = sorted({*sample.free(*AMOUNTS), *assigned.values()} - {0})[:3]
    is_dated = not assigned and columns.keys() >= {"start", "finish"}
    if is_dated or len(three) < 3 or three[2] - three[0] != 2:
        return
    points = dict(zip(THREE_POINTS, three, strict=True))
    rows = [row for row in zip(*map(sample.amounts, three), strict=True) if None not in row]
    rise = all(a <= m <= b for a, m, b in rows) and sum(0 < a < b for a, _, b in rows) >= MOST * len(rows)
    if len(rows) > 4 and rise and assigned.items() < points.items():
        missing = {role: c for role, c in points.items() if role not in assigned}
        yield missing, "three columns rise in every row"


def _units(sample: Sample) -> Iterator[_Found]:
    """The column after the durations, if it holds units of time."""
    after = max(sample.table.positions(*DURATION_ROLES), default=-2) + 1
    if not sample.table.has("unit") and after in sample.free("text"):
        # Short words, such as J and T, are more often ids or initials.
        named = [bool(unit_named(word)) and len(word) > 2 for word in map(text, sample.filled(after))]
        if sum(named) > len(named) / 2:
            yield {"unit": after}, "it holds units of time"


def _names(sample: Sample) -> Iterator[_Found]:
    """The first column of words that differ from row to row. Beside ids, it must be their neighbour."""
    columns = sample.table.columns
    if columns.keys() & {"name", "label"}:
        return
    phases = sample.filled(columns["phase"]) if "phase" in columns else []
    if len(set(phases)) >= MOST * len(phases) > 0 and "id" not in columns:
        yield {"label": columns["phase"]}, "its words differ from row to row"
    key = columns.get("id", columns.get("wbs"))
    distinct = {c: len(set(map(plain, sample.filled(c)))) for c in sample.free("text")}
    most = max(distinct.values(), default=0)
    for column, count in distinct.items():
        cells = [text(cell) for cell in sample.filled(column) if kind(cell) == "text"]
        wordy = [cell for cell in cells if sum(map(str.isalpha, cell)) > len(cell) / 2 + 0.5]
        if key is None:
            fits = count >= MOST * most and 2 * len(cells) >= len(sample.cells[column])
        else:
            fits = abs(column - key) <= 2 and count > max(2, MOST * len(sample.cells[column]))
        if fits and len(wordy) >= MOST * len(cells) and not sample.says(column, titles.PEOPLE):
            yield {"label": column}, "its words differ from row to row"
    if key is None and 0 not in columns.values() and sample.kinds.get(0) in ("text", "number"):
        codes = sample.filled(0)
        if len(set(codes)) >= MOST * len(codes) > 1 and not sample.says(0, titles.SOMETHING_ELSE):
            yield {"id": 0}, "it is the first column, and differs from row to row"
