"""The sheets of settings, holidays and calendars."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import takewhile
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.arguments import read_options
from ccbm.formats.dates import date_order
from ccbm.formats.table import cells
from ccbm.formats.table.cells import Cell, is_blank, shown, text
from ccbm.formats.table.grid import Sheet
from ccbm.formats.table.headers import Vocabulary
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.rows import Table, is_ignored
from ccbm.formats.table.subjects import Known, subject_of
from ccbm.formats.table.tasks.book import Book, lacking
from ccbm.formats.table.tasks.costs import daily_amount
from ccbm.formats.table.tasks.leave import common_days, personal_rows
from ccbm.formats.table.tasks.people import read_week
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.titles import HOLIDAYS, SETTINGS, TARGETS
from ccbm.formats.table.units import Units, unit_named
from ccbm.model import Allowance, Calendar
from ccbm.model.calendar import DAY_MINUTES, WEEKDAYS, Periods
from ccbm.model.fields import UNITS
from ccbm.text import Answer, Finding, Place, located

FORMAT, VERSION = "ccbm-table", 3

_CALENDARS = Vocabulary({"name": "name", "hours_per_day": "hours per day", **{d: d for d in WEEKDAYS}})
_DATED = (
    "start",
    "finish",
    "not_before",
    "finish_not_before",
    "constraint_date",
    "actual_start",
    "actual_finish",
    "expected_finish",
)
_FORMS_ABOVE = {
    "workweek": r"(mon|sun|sat)\w*\W.*",
    "hours_per_day": r"\d\d?([.,]\d+)?",
    "overhead": r"\W?\d.*",
}
_Given = tuple[str, tuple[Place, list[Cell]]]
"""A setting, its place and its values."""


def read_settings(book: Book, reading: Reading) -> dict[str, Any]:
    """Put the start, calendars and units in `reading`, and return the other arguments of `Project`."""
    given = dict(_pairs(book.sheets["settings"], reading)) if "settings" in book.sheets else {}
    for key, stated in _above_header(book.tasks):
        if key not in given and not (key == "start" and reading.options.start):
            given[key] = stated
            reading.report("tables.settings-above", key.replace("_", " "))
    written = [row[role] for role in _DATED if role in book.tasks.columns for row in book.tasks.rows]
    written += [cell for sheet in book.sheets.values() for row in sheet.rows for cell in row]
    dated = (table for kind in ("resources", "leave") for table in book.tables[kind])
    written += [row[role] for table in dated for row in table.rows for role in ("from", "until", "back")]
    reading.date_order = reading.options.date_order or date_order(x for x in written if isinstance(x, str))
    if reading.date_order is None:
        due = [c for c, title in enumerate(book.tasks.titles) if TARGETS.role_of(title) == "due"]
        reading.date_order = date_order(text(row.at(c)) for c in due for row in book.tasks.rows)
    found: dict[str, Any] = {}
    for key, (place, values) in given.items():
        try:
            if key != "overhead" and (key != "start" or not reading.options.start):
                found[key] = _setting(key, values, reading)
        except InputError as error:
            reading.faults += (located(fault, place) for fault in error.faults)
    if parts := {
        key.partition("_")[2]: found.pop(key) for key in list(found) if key.startswith("allowance_")
    }:
        found["allowance"] = Allowance(**{"sigma": 0, **parts})
    if found.pop("rates_left_out", False) and not any("rate" in t.columns for t in book.tables["resources"]):
        reading.report("tables.rates-left-out")
    reading.is_own = bool(found.pop("format", False))
    reading.start = found.pop("start", reading.options.start)
    reading.has_week = bool(reading.options.workweek) or "workweek" in found or "calendars" in book.sheets
    main = Calendar.weekly(found.pop("workweek", WEEKDAYS[:5]), found.pop("holidays", ()))
    main = _with_hours(main, found.pop("hours_per_day", 8))
    calendars = list(_calendars(book.sheets["calendars"], reading)) if "calendars" in book.sheets else []
    calendars = calendars or [main]
    if "holidays" in book.sheets:
        calendars = _with_exceptions(calendars, book, reading)
    if days_off := dict.fromkeys(common_days(book.tables["leave"], reading), ()):
        calendars[0] = replace(calendars[0], exceptions={**dict(calendars[0].exceptions), **days_off})
    reading.calendar, *reading.calendars = calendars
    units = Units.of(found.get("unit", "day"), reading.calendar)
    units = units if reading.calendar.fault() is None else Units()
    reading.units = replace(units, days_per_week=len(reading.options.workweek or ()) or units.days_per_week)
    if "overhead" in given:
        place, (value, *_) = given["overhead"]
        try:
            found["overhead"] = daily_amount(value, place.column, Numbers.of([value], ","), reading.units)
        except InputError as error:
            reading.faults += (located(fault, place) for fault in error.faults)
    if "notes" in book.sheets and reading.is_own:
        for row in book.sheets["notes"].rows[1:]:
            for note in filter(None, map(text, row)):
                reading.note(note)
    elif "notes" in book.sheets:
        book.unread.append(book.sheets.pop("notes"))
    return found


def is_own_table(sheets: list[Sheet]) -> bool:
    """Whether ccbm wrote these sheets."""
    cells = (cell for sheet in sheets if sheet.name == "Settings" for row in sheet.rows[:50] for cell in row)
    return any(text(cell).startswith(FORMAT) for cell in cells)


def _pairs(sheet: Sheet, reading: Reading) -> Iterator[_Given]:
    """A setting a row, or a setting a column."""
    numbered = [(n, row) for n, row in enumerate(sheet.rows, 1) if any(map(text, row))]
    lines = [(n, [cell for cell in row if text(cell)]) for n, row in numbered]
    known = sum(SETTINGS.is_title(text(cell)) for cell in lines[0][1]) if len(lines) > 1 else 0
    if known > 1 or (known and all(len(cells) == 1 for _, cells in lines)):
        below = [row for _, row in numbered[1:]]
        lines = [
            (numbered[1][0], [key, *(row[c] for row in below if c < len(row) and text(row[c]))])
            for c, key in enumerate(numbered[0][1][:100])
        ]
    for number, (key, *values) in lines:
        title = text(key)
        if (
            not values
            or cells.plain(values[0]) == "value"
            or is_ignored(sheet, title, None, reading.options.ignore)
        ):
            continue
        if role := SETTINGS.role_of(title):
            yield role, (Place(sheet.name, number, title), values)
        elif subject := subject_of(title, values[:1], Known()):
            answers = [Answer({"ignore": [f"{sheet.name}:{title}"]}, "if it does not matter")]
            known_titles = [role.replace("_", " ") for role in SETTINGS.roles]
            reading.faults.append(
                Finding(
                    "tables.unread-setting",
                    place=Place(sheet.name, number),
                    title=title,
                    subject=subject,
                    known=known_titles,
                    answers=answers,
                )
            )
        else:
            reading.report("tables.columns-ignored", title, where=f'Of the sheet "{sheet.name}", these')


def _above_header(tasks: Table) -> Iterator[_Given]:
    """Such as "Start date: 2027-03-01", in one cell or in two."""
    for number, row in enumerate(tasks.sheet.rows[: tasks.top], 1):
        parts = (part for x in row for part in (x.split(":", 1) if isinstance(x, str) else [x]))
        filled = [cell for cell in parts if text(cell)][:100]
        for at, key in enumerate(filled[:-1]):
            role, place = SETTINGS.role_of(text(key)), Place(tasks.sheet.name, number, text(key))
            dates = list(takewhile(lambda cell: re.search(r"\d\W.*\d", text(cell)[:100]), filled[at + 1 :]))
            if role in ("start", "holidays", "status_date") and dates:
                yield role, (place, dates)
            elif role in _FORMS_ABOVE and re.fullmatch(_FORMS_ABOVE[role], cells.plain(filled[at + 1])):
                yield role, (place, [filled[at + 1]])


def _setting(key: str, values: list[Cell], reading: Reading) -> Any:
    value = values[0]
    match key:
        case "format":
            return _is_own(text(value))
        case "name":
            return text(value)
        case "start":
            return None if is_blank(value) else cells.moment(value, reading.date_order)
        case "status_date":
            return None if is_blank(value) else reading.moment(value)
        case "workweek":
            return read_week(value)
        case "holidays":
            return [day for cell in values if re.search(r"\d", text(cell)) for day in _days(cell, reading)]
        case "retained_logic" | "rates_left_out":
            return cells.flag(value)
        case "unit":
            if (unit := unit_named(text(value))) not in UNITS:
                raise InputError(f"{shown(value)} is not a unit; use one of {', '.join(UNITS)}")
            return unit
    number = Numbers(".").number(value)
    if key == "hours_per_day" and not 0.1 <= number <= 24:
        raise InputError(f"{number:g} hours a day is not possible; give 0.1 to 24")
    return number


def _is_own(format: str) -> bool:
    found = re.fullmatch(rf"{FORMAT} (\d{{1,9}})", format.lower())
    if found and int(found[1]) > VERSION:
        raise InputError(f"the table is of version {found[1]}, from a newer ccbm; upgrade ccbm")
    return bool(found)


def _days(cell: Cell, reading: Reading) -> tuple[date, ...]:
    """Dates, and ranges written as FIRST..LAST."""
    if isinstance(cell, date):
        return (date.fromordinal(cell.toordinal()),)
    items = re.split(r"[;\n]|,(?! ?\d{4}(?![-/.\d]))", re.sub(r" (?:to|-|–) ", "..", text(cell)))
    return read_options("", holidays=[x for x in items if x.strip()], date_order=reading.date_order).holidays


def _with_hours(calendar: Calendar, hours: float) -> Calendar:
    if hours == calendar.hours_per_day:
        return calendar
    minutes = round(hours * 60)
    begin = min(480, DAY_MINUTES - minutes)
    week = tuple(((begin, begin + minutes),) if day else () for day in calendar.week)
    return replace(calendar, week=week, hours_per_day=hours)


def _periods(cell: Cell) -> Periods:
    periods = []
    for part in () if is_blank(cell) else re.split("[,;]", cells.plain(cell).replace(" ", "")):
        if not (found := re.fullmatch(r"(\d\d?):(\d\d)-(\d\d?):(\d\d)", part)):
            raise InputError(f'{shown(cell)} are no working times; write them as "08:00-12:00, 13:00-17:00"')
        periods.append((int(found[1]) * 60 + int(found[2]), int(found[3]) * 60 + int(found[4])))
    return tuple(periods)


def _calendars(sheet: Sheet, reading: Reading) -> Iterator[Calendar]:
    """The first is the project's own."""
    table = _CALENDARS.find(sheet)
    if table is None or len(table.columns) < len(_CALENDARS.roles):
        reading.faults.append(lacking(sheet, "a name, the hours per day, and mon to sun"))
        return
    for row in table.rows:
        hours = 8.0
        with row.reading("hours_per_day", reading.faults):
            hours = _setting("hours_per_day", [row["hours_per_day"]], reading)
        with row.reading("name", reading.faults):
            week = tuple(_periods(row[day]) for day in WEEKDAYS)
            yield Calendar(text(row["name"]), week, hours_per_day=hours)


def _with_exceptions(calendars: list[Calendar], book: Book, reading: Reading) -> list[Calendar]:
    sheet = book.sheets["holidays"]
    table = HOLIDAYS.find(sheet, None, lambda roles: "date" in roles, reading.options.ignore)
    if table is None or "date" not in table.columns:
        dated = (c for row in sheet.rows for c, cell in enumerate(row) if re.search(r"\d\W.*\d", text(cell)))
        column = next(dated, 0)
        top = next(
            (i for i, row in enumerate(sheet.rows) if re.search(r"\d\W.*\d", " ".join(map(text, row)))), 0
        )
        table = Table(sheet, top, top, [*[""] * column, "date"], {"date": column})
    book.tables["holidays"] = [table]
    exceptions = {calendar.name: dict(calendar.exceptions) for calendar in calendars}
    leave = personal_rows(table, book.tasks, book.tables["resources"])
    book.tables["leave"] += filter(None, [leave])
    for row in (row for row in table.rows if not (leave and leave.holds(row.number))):
        with row.reading("date", reading.faults):
            days = _days(row["date"], reading)
            if days and row.has("until"):
                days = _days(f"{days[0]}..{cells.moment(row['until'], reading.date_order)}", reading)
            name = text(row["calendar"]) or calendars[0].name
            if name not in exceptions:
                raise InputError(f'the calendar "{name}" does not exist; correct it, or leave it blank')
            exceptions[name].update(dict.fromkeys(days, _periods(row["hours"])))
    return [replace(calendar, exceptions=exceptions[calendar.name]) for calendar in calendars]
