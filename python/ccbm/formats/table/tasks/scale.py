"""The unit of the durations: as it is given or titled, and else as the table's dates show it."""

import re
from dataclasses import replace
from math import isclose
from statistics import median

from ccbm.errors import InputError
from ccbm.formats.dates import ORDERS
from ccbm.formats.table.cells import Length, day_in, plain, text
from ccbm.formats.table.numbers import Numbers, kind
from ccbm.formats.table.rows import Table
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.subjects import is_zero
from ccbm.formats.table.tasks.columns import has_quantities
from ccbm.formats.table.tasks.durations import titled_unit
from ccbm.formats.table.tasks.measures import Dated, Measure, fitting, measures, working_days
from ccbm.formats.table.tasks.questions import in_units, naming
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.sample import Sample
from ccbm.formats.table.tasks.titles import DURATION_ROLES, MIDDLE_ROLES, TASKS
from ccbm.formats.table.units import Units, length_named, title_words, unit_named
from ccbm.model import Calendar
from ccbm.model.calendar import WEEKDAYS
from ccbm.text import Answer, Finding

_ENOUGH = 2 / 3  # of the rows must fit a measure, since people adjust some dates by hand
_NO_TIME = r"\b(sprints?|iterations?|shifts?|points?|cycles?|fortnights?|semesters?|sessions?)\b"
_NO_UNIT = re.compile(
    r"[a-z]{1,2}|.*\d.*|.*ed|approx|avg|total|net|optional|auto|calc|pert|periods?|units?|plan"
)
_REMARK = re.compile(
    r"\b(?:(?:durations?|times?|estimates?)\b[a-z ]{0,20}?[ (]in|units?(?: of time)? ?[:=]?) "
    r"((?:calendar |working )?[a-z]{3,})\b(?!\W*\d)"
)
_OF_WORK = "work|business|effort|arbeit|ouvr|habil|uteis"
_PER_UNIT = r"\b(per|each|pro|par|por)\b|/ ?[a-z]|\bunit (time|dur)"
_LONGEST_REMARK = 200
_QUARTER_HOUR_IN_SECONDS, _HALF_DAY_IN_MINUTES = 900, 240


def scaled(table: Table, reading: Reading, others: list[Sheet]) -> tuple[Table, str | None]:
    """The table, and the unit of its bare durations if that is not simply their title's.

    Where the dates show it, this also settles the order of day and month, and the working week.
    """
    role, given = table.first_role(*MIDDLE_ROLES), length_named(reading.options.duration_unit or "")
    if reading.is_own:
        return table, given
    sample, title = Sample(table, reading.date_order), table.title(role)
    if reading.date_order is None:
        _settle_order(sample, role, reading)
        sample = Sample(table, reading.date_order) if reading.date_order else sample
    if role and role not in reading.chosen and _is_unfilled(table, role):
        reading.report("tables.durations-all-zero", title=title)
        return _without_durations(table, reading), given
    if role and role not in reading.chosen and table.says(role, _PER_UNIT) and has_quantities(table):
        answer = naming(table, role, table.columns[role], "if that is the time of the whole activity")
        raise InputError(Finding("tables.time-per-unit", title=title, answers=[answer]))
    if given and role is None and sample.kinds.get(table.columns.get("start", -1)) == "date":
        reading.report("tables.unit-not-needed")
    if role is None or given:
        return table, given
    if "drtn_hr_cnt" in title and (unit := _p6_unit(others)):
        return table, unit
    cells, titled = sample.filled(table.columns[role]), titled_unit(table)
    written_units = {Numbers(".").parts(cell)[0][1] for cell in cells if kind(cell) == "length"}
    stated = written_units.pop() if len(written_units) == 1 and not titled else titled
    if table.has("unit") or written_units - {stated}:
        return table, None
    rows = _dated(sample, role)
    if measure := _measure(rows or _to_next_starts(sample, role), stated, reading):
        return table, _adopt(measure, title, bool(rows), reading)
    if _is_effort(rows, stated) and not table.has("optimistic", "p10") and role not in reading.chosen:
        reading.report("tables.hours-are-effort", title=title)
        return _without_durations(table, reading), None
    is_usual = rows and len(fitting(measures(reading.week)[0], rows)) >= _ENOUGH * len(rows)
    if is_usual or stated or any(isinstance(cell, Length) for cell in cells):
        return table, None
    return table, _without_dates(sample, role, reading)


def _is_unfilled(table: Table, role: str) -> bool:
    """Whether every duration is 0, though most rows finish after they start."""
    cells = (row[c] for c in table.positions(*DURATION_ROLES) for row in table.rows if row.has(c))
    if not (all(map(is_zero, cells)) and table.filled(role)):
        return False
    spans = (row.has("start") and row.has("finish") and row["start"] != row["finish"] for row in table.rows)
    return 2 * sum(spans) > len(table.rows)


def _without_durations(table: Table, reading: Reading) -> Table:
    reading.set_aside.update(table.positions(*DURATION_ROLES))
    return replace(table, columns={r: c for r, c in table.columns.items() if r not in DURATION_ROLES})


def _dated(sample: Sample, role: str | None, order: str | None = None) -> list[Dated]:
    """Each row's start, finish and duration."""
    columns = sample.table.positions("start", "finish", role or "")
    return sample.dated(columns[0], columns[1], columns[2], order) if len(columns) == 3 else []


def _settle_order(sample: Sample, role: str | None, reading: Reading) -> None:
    """Only one order of day and month may fit the durations, or have no finish before its start."""
    span = sample.table.positions("start", "finish")
    if len(span) < 2 or sample.days(span[1], "dmy") == sample.days(span[1], "mdy"):
        return
    written = [cell for column in span for cell in sample.filled(column)]
    if any(None in (day_in(cell, "dmy"), day_in(cell, "mdy")) and kind(cell) == "date" for cell in written):
        return  # some dates have only one order, and yet none was proved, so they disagree
    scores = {}
    for order in ORDERS:
        spans, rows = zip(*(sample.days(c, order) for c in span), strict=True), _dated(sample, role, order)
        fit = max(len(fitting(measure, rows)) for measure in measures(reading.week)[:4])
        scores[order] = (not any(a and b and b < a for a, b in spans)) + (fit >= max(2, _ENOUGH * len(rows)))
    is_dotted = any(re.search(r"\d\. ?\d+\.", text(cell)) for cell in sample.filled(span[0]))
    if scores["dmy"] != scores["mdy"] and not is_dotted:
        reading.date_order = max(ORDERS, key=scores.__getitem__)
        reading.report("tables.date-order-shown", order=reading.date_order)


def _measure(rows: list[Dated], stated: str | None, reading: Reading) -> Measure | None:
    """The measure that explains the dates clearly better than the stated unit, or working days, do."""
    usual, *others = measures(reading.week)
    allowed = {None: others, "day": others[:-3], "month": [others[-2]]}.get(stated, [])
    as_usual = fitting(usual, rows) if stated != "month" else set()
    fits = {measure: fitting(measure, rows) for measure in allowed}
    best = max(fits, key=lambda measure: len(fits[measure]), default=None)
    if best is None:
        return None
    wins, losses = len(fits[best] - as_usual), len(as_usual - fits[best])
    is_clear = 2 * len(fits[best]) > len(rows) and wins > 3 * max(losses, 1)
    if len(fits[best]) < _ENOUGH * len(rows) and not is_clear:
        return None
    return best if wins > 2 * losses and (wins > 1 or (len(rows) < 4 and best.week == WEEKDAYS)) else None


def _to_next_starts(sample: Sample, role: str) -> list[Dated]:
    """In a table without finishes, each row with the next row's start as its finish.

    That is weak evidence, so it never overrules a title that speaks of work.
    """
    if role == "effort" or sample.says(sample.table.columns[role], _OF_WORK):
        return []
    columns = sample.table.columns
    has_only_starts = "start" in columns and "finish" not in columns
    steps = sample.steps(columns["start"], columns[role]) if has_only_starts else []
    return [step[:3] for step in steps] if len({step[2] for step in steps}) > 1 else []


def _adopt(measure: Measure, title: str, has_finishes: bool, reading: Reading) -> str | None:
    """The unit for a measure. Finishes that count other days of the week make those the working week.

    Starts alone show that calendar days pass, and not that anyone works on all of them.
    """
    if measure.unit == "day" and has_finishes and not reading.has_week:
        reading.report("tables.week-shown", title=title, unit=str(measure))
        reading.calendar = replace(reading.calendar, week=Calendar.weekly(measure.week).week)
        reading.units = replace(reading.units, days_per_week=len(measure.week))
        return None
    if measure.unit == "day" and measure.week != WEEKDAYS:
        return None
    reading.report("tables.unit-shown", title=title, unit=str(measure), evidence="the table's dates show")
    reading.shown_unit = "elapsed day" if measure.unit == "day" else measure.unit
    return reading.shown_unit


def _is_effort(rows: list[Dated], stated: str | None) -> bool:
    """Whether hours are the work that is put in, and not the time that it takes."""
    spare = [working_days(a, (b - a).days + 1, WEEKDAYS[:5]) - hours / 8 for a, b, hours in rows]
    return stated == "hour" and len(rows) > 2 and median(spare) >= 2


def _without_dates(sample: Sample, role: str, reading: Reading) -> str | None:
    table, title = sample.table, sample.table.title(role)
    figures = [figure for figure in sample.amounts(table.columns[role]) if figure]
    is_large = bool(figures) and median(figures) >= 1800
    unit, evidence = _unit_of_twin(sample, table.columns[role], reading), "another column shows"
    if not unit and is_large and all(figure % _QUARTER_HOUR_IN_SECONDS == 0 for figure in figures):
        is_huge = min(figures) >= 300_000 and all(figure % 60_000 == 0 for figure in figures)
        unit, evidence = "millisecond" if is_huge else "second", "issue trackers write it"
    if not unit:
        _check_bare(title, role, figures, is_large, reading)
        unit, evidence = _remarked_unit(table), "a remark on the sheet says"
    if not unit and sample.kinds.get(table.columns.get("start", -1)) == "number":
        unit, evidence = table.unit("start"), "the starts are"
    if unit and unit != reading.units.unit:
        reading.report("tables.unit-shown", title=title, unit=f"{unit}s", evidence=evidence)
    return unit


def _unit_of_twin(sample: Sample, column: int, reading: Reading) -> str | None:
    """The unit in which the figures equal another column's lengths, as 28800000 equals "8 h"."""
    for twin in (c for c, usual in sample.kinds.items() if usual == "length"):
        pairs = zip(sample.amounts(column), sample.cells[twin], strict=True)
        lengths = [(n, Numbers(".").parts(cell)) for n, cell in pairs if n and kind(cell) == "length"]
        for unit in ("millisecond", "second", "minute") if lengths else ():
            if all(isclose(Units(unit).total(parts), figure) for figure, parts in lengths):
                reading.set_aside.add(twin)
                return unit
    return None


def _check_bare(title: str, role: str, figures: list[float], is_large: bool, reading: Reading) -> None:
    """Ask about figures whose size or title says that they are no days."""
    may_be_seconds = is_large and all(figure % 60 == 0 for figure in figures)
    if may_be_seconds or (len(set(figures)) > 2 and all(x % _HALF_DAY_IN_MINUTES == 0 for x in figures)):
        answers = in_units("minutes", "seconds", "days")
        raise InputError(Finding("tables.minutes-or-seconds", title=title, answers=answers))
    if (word := _unknown_unit(title, role)) and role not in reading.chosen:
        answers = in_units("days", "weeks", "hours")
        if re.fullmatch(_NO_TIME, word):
            length = {"point": "0.5 days", "shift": "1 day"}.get(word.rstrip("s"), "2 weeks")
            answers = [Answer({"duration_unit": length}, "(or whatever one of them takes)")]
        raise InputError(Finding("tables.unknown-unit", unit=word, title=title, answers=answers))


def _remarked_unit(table: Table) -> str | None:
    """The unit in a remark above or below the table, such as "All durations are in weeks"."""
    for number, cells in enumerate(table.sheet.rows, 1):
        if number <= table.top or (number > table.first and not table.holds(number)):
            remark = " ".join(filter(None, map(text, cells)))
            found = _REMARK.search(plain(remark)) if len(remark) < _LONGEST_REMARK else None
            if found and (unit := unit_named(found[1])) and unit != "day":
                return unit
    return None


def _unknown_unit(title: str, role: str) -> str | None:
    """A word that stands where a unit would: alone in brackets, or after "in"."""
    if found := re.search(_NO_TIME, " ".join(title_words(title)[0])):
        return found[0]
    found = re.search(r"[(\[（]\s*([^\W_]+)\.?\s*[)\]）]$|\bin ([^\W_]+)$", title.lower())
    word = (found[1] or found[2]) if found and role == "duration" else ""
    return word if word and not _NO_UNIT.fullmatch(word) and not TASKS.is_title(word) else None


def _p6_unit(sheets: list[Sheet]) -> str | None:
    """P6's export names its fields after hours, and states their real unit on the sheet USERDATA."""
    cells = (cell for sheet in sheets if sheet.name == "USERDATA" for row in sheet.rows[:9] for cell in row)
    found = re.search(r"DurationQtyType=QT_(\w+)", " ".join(map(text, cells)))
    if found and not unit_named(found[1]):
        raise InputError(f'the unit "{found[1]}" of the sheet USERDATA is not known; export days or hours')
    return unit_named(found[1]) if found else None
