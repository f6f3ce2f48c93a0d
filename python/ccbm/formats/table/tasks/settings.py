"""The sheets of settings, holidays and calendars."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from itertools import takewhile
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.dates import date_order
from ccbm.formats.table import cells
from ccbm.formats.table.accounting import ignoring
from ccbm.formats.table.cells import Cell, has_digit, is_blank, may_be_date, plain, shown, text
from ccbm.formats.table.headers import Vocabulary
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.rows import Row, Table, is_ignored
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.subjects import Known, subject_of
from ccbm.formats.table.tasks import titles
from ccbm.formats.table.tasks.book import Book, lacking
from ccbm.formats.table.tasks.costs import daily_amount
from ccbm.formats.table.tasks.leave import common_days, personal_rows
from ccbm.formats.table.tasks.people import read_week
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.titles import HOLIDAYS, SETTINGS, TARGETS
from ccbm.formats.table.units import Units, unit_named
from ccbm.formats.working_days import read_holidays
from ccbm.model import Allowance, Calendar
from ccbm.model.calendar import DAY_MINUTES, WEEKDAYS, Periods
from ccbm.model.fields import UNITS
from ccbm.text import Place, located

FORMAT, VERSION = "ccbm-table", 3

_CALENDARS = Vocabulary({"name": "name", "hours_per_day": "hours per day", **{d: d for d in WEEKDAYS}})
_FORMS_ABOVE = {
    "workweek": r"(mon|sun|sat)\w*\W.*",
    "hours_per_day": r"\d\d?([.,]\d+)?",
    "overhead": r"\W?\d.*",
}
_OF_A_PROJECT = re.compile(r"(?:^|; ?)(.{1,300}?): ?([^:;]+)(?=;|$)")  # as in "audit: 500; website: 200"
_Given = tuple[str, tuple[Place, list[Cell]]]
"""A setting, its place and its values."""


def read_settings(book: Book, reading: Reading) -> dict[str, Any]:
    """Put the start, calendars and units in `reading`, and return the other arguments of `Project`."""
    options = reading.options
    given = dict(_pairs(book.sheets["settings"], reading)) if "settings" in book.sheets else {}
    for key, stated in _above_header(book.tasks):
        if key not in given and not (key == "start" and options.start):
            given[key] = stated
            reading.report("tables.settings-above", key.replace("_", " "))
    if options.start:
        given.pop("start", None)
    reading.date_order = options.date_order or _date_order(book)
    found = _values({key: stated for key, stated in given.items() if key != "overhead"}, reading)
    if keys := [key for key in found if key.startswith("allowance_")]:
        found["allowance"] = Allowance(
            **{"sigma": 0} | {key.partition("_")[2]: found.pop(key) for key in keys}
        )
    if found.pop("rates_left_out", False) and not any(t.has("rate") for t in book.tables["resources"]):
        reading.report("tables.rates-left-out")
    reading.is_own = bool(found.pop("format", False))
    reading.start = found.pop("start", options.start)
    reading.has_week = bool(options.workweek) or "workweek" in found or "calendars" in book.sheets
    main = Calendar.weekly(found.pop("workweek", WEEKDAYS[:5]), found.pop("holidays", ()))
    main = _with_hours(main, found.pop("hours_per_day", 8))
    calendars = list(_calendars(book.sheets["calendars"], reading)) if "calendars" in book.sheets else []
    reading.calendar, *reading.calendars = _with_exceptions(calendars or [main], book, reading)
    units = Units() if reading.calendar.fault() else Units.of(found.get("unit", "day"), reading.calendar)
    reading.units = replace(units, days_per_week=len(options.workweek or ()) or units.days_per_week)
    if "notes" in book.sheets and reading.is_own:
        reading.note(*(text(cell) for row in book.sheets["notes"].rows[1:] for cell in row if text(cell)))
    elif "notes" in book.sheets:
        book.unread.append(book.sheets.pop("notes"))
    # An overhead for a week or an hour needs the units.
    found |= _values({key: stated for key, stated in given.items() if key == "overhead"}, reading)
    if "overhead" in found:
        amounts = found["overhead"]
        found |= {"overhead": amounts.pop("", 0), "project_overheads": amounts}
    return found


def _date_order(book: Book) -> str | None:
    """The order of day and month that some date of the book proves. Due dates count last."""
    tasks, people = book.tasks, (*book.tables["resources"], *book.tables["leave"])
    written = [cell for role in titles.DATE_ROLES for cell in tasks.filled(role)]
    written += [cell for sheet in book.sheets.values() for row in sheet.rows for cell in row]
    written += [cell for table in people for role in ("from", "until", "back") for cell in table.filled(role)]
    due = (
        x for c, title in enumerate(tasks.titles) if TARGETS.role_of(title) == "due" for x in tasks.filled(c)
    )
    return date_order(x for x in written if isinstance(x, str)) or date_order(map(text, due))


def _values(given: Mapping[str, tuple[Place, list[Cell]]], reading: Reading) -> dict[str, Any]:
    found = {}
    for key, (place, values) in given.items():
        try:
            found[key] = _setting(key, values, place.column, reading)
        except InputError as error:
            reading.faults += (located(fault, place) for fault in error.faults)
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
            or plain(values[0]) == "value"
            or is_ignored(sheet, title, None, reading.options.ignore)
        ):
            continue
        if role := SETTINGS.role_of(title):
            yield role, (Place(sheet.name, number, title), values)
        elif subject := subject_of(title, values[:1], Known()):
            answer, place = ignoring(f"{sheet.name}:{title}"), Place(sheet.name, number)
            usual = [role.replace("_", " ") for role in SETTINGS.roles]
            reading.ask(
                "tables.unread-setting", answer, place=place, title=title, subject=subject, known=usual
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
            dates = list(takewhile(may_be_date, filled[at + 1 :]))
            if role in ("start", "holidays", "status_date") and dates:
                yield role, (place, dates)
            elif role in _FORMS_ABOVE and re.fullmatch(_FORMS_ABOVE[role], plain(filled[at + 1])):
                yield role, (place, [filled[at + 1]])


def _setting(key: str, values: list[Cell], title: str, reading: Reading) -> Any:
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
            return [day for cell in values if has_digit(cell) for day in _days(cell, reading)]
        case "retained_logic" | "rates_left_out":
            return cells.flag(value)
        case "overhead":
            stated = dict(_OF_A_PROJECT.findall(text(value))) or {"": value}
            numbers, units = Numbers.of(stated.values(), ","), reading.units
            return {name: daily_amount(cell, title, numbers, units) for name, cell in stated.items()}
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
    return read_holidays([x for x in items if x.strip()], reading.date_order)


def _with_hours(calendar: Calendar, hours: float) -> Calendar:
    if hours == calendar.hours_per_day:
        return calendar
    minutes = round(hours * 60)
    begin = min(480, DAY_MINUTES - minutes)
    week = tuple(((begin, begin + minutes),) if day else () for day in calendar.week)
    return replace(calendar, week=week, hours_per_day=hours)


def _periods(cell: Cell) -> Periods:
    periods = []
    for part in () if is_blank(cell) else re.split("[,;]", plain(cell).replace(" ", "")):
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
            hours = _setting("hours_per_day", [row["hours_per_day"]], "", reading)
        with row.reading("name", reading.faults):
            week = tuple(_periods(row[day]) for day in WEEKDAYS)
            yield Calendar(text(row["name"]), week, hours_per_day=hours)


def _with_exceptions(calendars: list[Calendar], book: Book, reading: Reading) -> list[Calendar]:
    """The calendars with the sheet of holidays, and with the leave that everyone takes."""
    exceptions = {calendar.name: dict(calendar.exceptions) for calendar in calendars}
    for row in _holiday_rows(book, reading) if "holidays" in book.sheets else ():
        with row.reading("date", reading.faults):
            days = _days(row["date"], reading)
            if days and row.has("until"):
                days = _days(f"{days[0]}..{cells.moment(row['until'], reading.date_order)}", reading)
            name = text(row["calendar"]) or calendars[0].name
            if name not in exceptions:
                raise InputError(f'the calendar "{name}" does not exist; correct it, or leave it blank')
            exceptions[name].update(dict.fromkeys(days, _periods(row["hours"])))
    exceptions[calendars[0].name].update(dict.fromkeys(common_days(book.tables["leave"], reading), ()))
    return [replace(calendar, exceptions=exceptions[calendar.name]) for calendar in calendars]


def _holiday_rows(book: Book, reading: Reading) -> list[Row]:
    """The sheet needs no header. Rows that name somebody go to the book's leave."""
    sheet = book.sheets["holidays"]
    if (table := HOLIDAYS.find_with(sheet, [{"date"}], reading.options.ignore)) is None:
        dated = (
            (r, c) for r, row in enumerate(sheet.rows) for c, cell in enumerate(row) if may_be_date(cell)
        )
        top, column = next(dated, (0, 0))
        table = Table(sheet, top, top, [*[""] * column, "date"], {"date": column})
    book.tables["holidays"] = [table]
    if leave := personal_rows(table, book.tasks, book.tables["resources"]):
        book.tables["leave"].append(leave)
    return [row for row in table.rows if not (leave and leave.holds(row.number))]
