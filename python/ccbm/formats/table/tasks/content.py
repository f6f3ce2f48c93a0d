"""Recognising the columns of names, dates, durations and events by what they hold.

A title that is known always wins. A column gets a role from its content only if no other has that role.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations, islice, pairwise

from ccbm.formats.options import ReadOptions
from ccbm.formats.table.cells import is_blank, plain, text
from ccbm.formats.table.kinds import AMOUNTS, MOST, kind
from ccbm.formats.table.rows import Table
from ccbm.formats.table.subjects import state_of
from ccbm.formats.table.tasks import titles
from ccbm.formats.table.tasks.arrows import is_network
from ccbm.formats.table.tasks.measures import dated, fitting, measures
from ccbm.formats.table.tasks.sample import Sample
from ccbm.formats.table.title_words import title_words
from ccbm.formats.table.units import length_named, unit_named

_Found = tuple[Mapping[str, int], str]
"""Columns by role, and what shows it."""

_MOST_DATE_COLUMNS = 6


def recognised(table: Table, options: ReadOptions) -> Table:
    """The table with the roles that its cells settle."""
    table = _with_filled(table, options)
    sample = Sample(table, options.date_order)
    for rule in (
        _status,
        _completions,
        _events,
        _dates,
        _duration,
        _due_date,
        _periods,
        _three_points,
        _units,
        _names,
    ):
        for columns, reason in rule(sample):
            if columns.keys().isdisjoint(options.columns) and not (
                columns.keys() & titles.DURATION_ROLES and options.columns.keys() & titles.DURATION_ROLES
            ):
                kept = {r: c for r, c in table.columns.items() if c not in columns.values()}
                found = {**table.found, **dict.fromkeys(columns, reason)}
                table = sample.table = replace(table, columns={**kept, **columns}, found=found)
                break
    return table


def _with_filled(table: Table, options: ReadOptions) -> Table:
    """An export has every field of its tool, so of several columns for one role the fullest is meant.

    Story points are the durations if more cards have them than have a time, or if their length is given.
    """
    rows = table.sheet.rows[table.first :]

    def count(column: int | None) -> int:
        return 0 if column is None else sum(column < len(row) and not is_blank(row[column]) for row in rows)

    columns = dict(table.columns)
    for column, title in enumerate(table.titles):
        role = titles.TASKS.role_of(title)
        is_spare = column not in columns.values() and role not in options.columns
        if role in columns and is_spare and not count(columns[role]) and count(column):
            columns[role] = column
    ids = [text(row[columns["id"]]) for row in rows if "id" in columns and columns["id"] < len(row)]
    if any(re.fullmatch(r"\d[.,]\d{1,5}[eE]\+\d\d", id) for id in ids) and columns.keys() & {"name", "label"}:
        del columns["id"]  # a spreadsheet has rounded them, so they no longer differ
    points = columns.pop("points", None)
    timed = [role for role in titles.DURATION_ROLES if role in columns]
    if options.columns.keys().isdisjoint(titles.DURATION_ROLES):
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
    are_done = [state_of(cell) in ("done", "cancelled") for cell in sample.cells[columns["status"]]]
    for column in (c for c, usual in sample.kinds.items() if usual == "date" and c not in columns.values()):
        is_only_done = all(
            done or is_blank(x) for x, done in zip(sample.cells[column], are_done, strict=True)
        )
        if is_only_done and sample.says(column, r"\b(completion|closed?|done)\b"):
            yield {"actual_finish": column}, "only rows that are done have it"


def _is_timed(sample: Sample) -> bool:
    return any(role in sample.table.columns for role in titles.DURATION_ROLES[:-1])


def _middle(sample: Sample) -> int | None:
    columns = sample.table.columns
    return next((columns[role] for role in titles.MIDDLE_ROLES if role in columns), None)


def _events(sample: Sample) -> Iterator[_Found]:
    """Two columns of events that draw a network, and are not the times of its activities."""
    columns, middle = sample.table.columns, _middle(sample)
    if middle is None or columns.keys() & {"predecessors", "successors", "from_event", "to_event"}:
        return
    for left, right in pairwise(sample.free("number", "text")):
        is_titled = sample.says(left, titles.FIRST_EVENT) and sample.says(right, titles.SECOND_EVENT)
        tails, heads = (set(map(plain, sample.filled(c))) for c in (left, right))
        if (
            is_titled
            and tails & heads
            and len(tails - heads) == 1
            and not _are_times(sample, left, right, middle)
        ):
            yield {"from_event": left, "to_event": right}, "the two draw a network of arrows"
    taken = [columns[role] for role in ("start", "finish", "id", "label") if role in columns]
    numeric = sorted(c for c in {*sample.free("number"), *taken} if sample.kinds[c] == "number")
    for left, right in (pair for pair in pairwise(numeric) if pair[1] == pair[0] + 1):
        arrows = [
            (a, b)
            for a, b in zip(sample.amounts(left), sample.amounts(right), strict=True)
            if a is not None and b
        ]
        if (
            len(arrows) > 3
            and is_network(arrows, one_end=True)
            and not _are_times(sample, left, right, middle)
        ):
            yield {"from_event": left, "to_event": right}, "the two draw a network of arrows"


def _are_times(sample: Sample, left: int, right: int, middle: int) -> bool:
    """Whether the duration is the distance between two columns of numbers."""
    rows = zip(*map(sample.amounts, (left, right, middle)), strict=True)
    fits = [b - a in (n, n - 1) for a, b, n in rows if a is not None and b is not None and n is not None]
    return sum(fits) >= MOST * len(fits) > 0


def _periods(sample: Sample) -> Iterator[_Found]:
    """Two columns of numbers that are titled as a start and a finish, where nothing else gives a length."""
    if _middle(sample) is None and not _is_timed(sample) and "start" not in sample.table.columns:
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
    starts = (
        [known["start"]] if "start" in known else sorted(free, key=lambda c: not sample.says(c, titles.START))
    )
    ends = (
        [known["finish"]]
        if "finish" in known
        else sorted(free, key=lambda c: not sample.says(c, titles.FINISH))
    )
    for first in starts if len(known) < 2 else ():
        for last in ends:
            is_told = sample.says(first, titles.START) and sample.says(last, titles.FINISH)
            if (
                first != last
                and _are_ordered(sample, first, last)
                and (is_told or _go_together(sample, first, last))
            ):
                pair = {"start": first, "finish": last}
                yield {role: c for role, c in pair.items() if role not in known}, "its dates fit"
    for first in starts if "start" not in known else ():
        if sample.says(first, titles.START) or _follow_one_another(sample, first):
            yield {"start": first}, "its dates fit"


def _are_ordered(sample: Sample, first: int, last: int) -> bool:
    for order in [sample.order] if sample.order else ["dmy", "mdy"]:
        pairs = [
            (a, b)
            for a, b in zip(sample.days(first, order), sample.days(last, order), strict=True)
            if a and b
        ]
        if pairs and sum(a <= b for a, b in pairs) >= 0.9 * len(pairs):
            return True
    return False


def _go_together(sample: Sample, first: int, last: int) -> bool:
    """Without telling titles, two dates are a span if the duration says so, or if they are neighbours."""
    middle = _middle(sample)
    if middle is not None and _measures_span(sample, first, last, middle):
        return True
    return last == first + 1 and not (sample.says(first, titles.FINISH) or sample.says(last, titles.START))


def _measures_span(sample: Sample, first: int, last: int, column: int) -> bool:
    for order in [sample.order] if sample.order else ["dmy", "mdy"]:
        rows = dated(sample.days(first, order), sample.days(last, order), sample.amounts(column))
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
    days, figures = sample.days(column), sample.amounts(middle)
    rows = zip(days, days[1:], figures, figures[1:], strict=False)
    steps = [(a, b, n, m) for a, b, n, m in rows if a and b and n and m and a < b]
    first_way, others = [(a, b, n) for a, b, n, _ in steps], [(a, b, n) for a, b, _, n in steps]
    as_starts, as_ends = max(
        ((fitting(measure, first_way), fitting(measure, others)) for measure in measures()[:-1]),
        key=lambda fits: max(map(len, fits)),
    )
    return len(as_starts - as_ends) > 2 * len(as_ends - as_starts) and 4 * len(as_starts) >= len(steps)


def _duration(sample: Sample) -> Iterator[_Found]:
    """The column that equals finish minus start, or else the only one with a unit of time."""
    table, free = sample.table, sample.free(*AMOUNTS)
    span = [table.columns[role] for role in ("start", "finish") if role in table.columns]
    left = [c for c in sample.kinds if sample.says(c, titles.REMAINING) and sample.kinds[c] in AMOUNTS]
    if len(span) == 2 and not (_is_timed(sample) and _is_firm(sample, *span)):
        for column in (c for c in (*free, *left) if _measures_span(sample, span[0], span[1], c)):
            yield {"duration": column}, "it equals finish minus start"
    if _is_timed(sample) or "effort" in table.columns:
        return
    free = [c for c in free if not sample.says(c, f"{titles.START}|{titles.FINISH}|{titles.A_PERIOD}")]
    timed = [c for c in free if sample.kinds[c] == "length" or title_words(table.title(c))[2]]
    if len(timed) == 1 and (len(span) < 2 or not _are_all_dated(sample, span)):
        yield {"duration": timed[0]}, "it is the only column with a unit of time"


def _is_firm(sample: Sample, *span: int) -> bool:
    """Whether the titled durations stay. "Hours" gives way to another column that equals the span."""
    columns = sample.table.columns
    duration_roles = [role for role in titles.DURATION_ROLES if role in columns]
    return (
        duration_roles != ["duration"]
        or sample.table.unit("duration") != "hour"
        or _measures_span(sample, span[0], span[1], columns["duration"])
    )


def _are_all_dated(sample: Sample, span: list[int]) -> bool:
    return all(len(sample.filled(c)) >= MOST * len(sample.cells[c]) for c in span)


def _due_date(sample: Sample) -> Iterator[_Found]:
    """A due date is the finish if the duration leads up to it, or if dates are all that most rows have."""
    columns, middle = sample.table.columns, _middle(sample)
    for last in (c for c in sample.free("date") if sample.says(c, titles.DUE)):
        if "finish" in columns and sample.filled(columns["finish"]):
            return
        if middle is None and not _is_timed(sample):
            has_starts = "start" in columns and sample.filled(columns["start"])
            if has_starts or 2 * len(sample.filled(last)) >= len(sample.cells[last]):
                yield {"finish": last}, "there is no other finish, and no duration"
        elif (
            middle is not None
            and "start" in columns
            and _measures_span(sample, columns["start"], last, middle)
        ):
            yield {"finish": last}, "it equals start plus duration"


def _three_points(sample: Sample) -> Iterator[_Found]:
    """The first three columns of figures, if they stand side by side and rise in every row."""
    columns, roles = sample.table.columns, ("optimistic", "likely", "pessimistic")
    assigned = {role: columns[role] for role in titles.DURATION_ROLES if role in columns}
    if (
        assigned.keys() - set(roles)
        or len(assigned) == 3
        or (not assigned and columns.keys() >= {"start", "finish"})
    ):
        return
    numeric = sorted({*sample.free(*AMOUNTS), *assigned.values()} - {0})
    for three in islice(combinations(numeric[:3], 3), 1):
        points = dict(zip(roles, three, strict=True))
        rows = [
            [n for n in row if n is not None]
            for row in zip(*map(sample.amounts, three), strict=True)
            if None not in row
        ]
        rise = all(row == sorted(row) for row in rows) and sum(
            0 < row[0] < row[2] for row in rows
        ) >= MOST * len(rows)
        if len(rows) > 4 and rise and three[2] - three[0] == 2 and assigned.items() <= points.items():
            yield {r: c for r, c in points.items() if r not in assigned}, "three columns rise in every row"


def _units(sample: Sample) -> Iterator[_Found]:
    """The column after the durations, if it holds units of time."""
    columns = sample.table.columns
    after = max((columns[role] + 1 for role in titles.DURATION_ROLES if role in columns), default=None)
    if "unit" not in columns and after in sample.free("text") and after is not None:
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
        is_prose = sum(sum(map(str.isalpha, cell)) > len(cell) / 2 + 0.5 for cell in cells) >= MOST * len(
            cells
        )
        if key is None:
            fits = count >= MOST * most and 2 * len(cells) >= len(sample.cells[column])
        else:
            fits = abs(column - key) <= 2 and count > max(2, MOST * len(sample.cells[column]))
        if fits and is_prose and not sample.says(column, titles.PEOPLE):
            yield {"label": column}, "its words differ from row to row"
    if key is None and 0 not in columns.values() and sample.kinds.get(0) in ("text", "number"):
        codes = sample.filled(0)
        if len(set(codes)) >= MOST * len(codes) > 1 and not sample.says(0, titles.SOMETHING_ELSE):
            yield {"id": 0}, "it is the first column, and differs from row to row"
