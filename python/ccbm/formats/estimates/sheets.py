"""The sheets of a table of estimates. All but the first are those of a task table."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.adjust import with_working_days
from ccbm.formats.estimates.shares import with_point_columns
from ccbm.formats.estimates.write import INFORMATION
from ccbm.formats.options import ReadOptions
from ccbm.formats.table.cells import day_in, plain, text
from ccbm.formats.table.rows import Table
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.tasks import titles
from ccbm.formats.table.tasks.book import Book, file_sheet
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.settings import read_settings
from ccbm.formats.table.tasks.titles import DURATION_ROLES, SHEETS, TASKS
from ccbm.model import Project
from ccbm.text import Finding

_NAMING = ("id", "label", "wbs", "name")  # the first of these that a table has holds its selectors
_CHANGEABLE = ("name", "overhead", "project_overheads", "allowance", "retained_logic")


def estimates_book(sheets: list[Sheet], reading: Reading) -> Book:
    """The tables by kind. The book's `tasks` are the estimates, and have no rows if the file has none."""
    options = reading.options
    sheets = [_without_information(sheet) for sheet in sheets if not sheet.is_among(options.ignore)]
    found = next(filter(None, (_estimates_in(sheet, options) for sheet in sheets)), None)
    if found:
        reading.faults += TASKS.check_choices(options.columns, found)
    table = with_point_columns(found or Table(Sheet("", [[]]), 0, 1, [], {}))
    book = Book(table, [sheet.name for sheet in sheets])
    usual = "resources" if options.estimates == options.resources else None
    others = (sheet for sheet in sheets if not (found and sheet.name == found.sheet.name))
    filed = [file_sheet(sheet, book, reading, usual) for sheet in others if plain(sheet.name) != "guide"]
    if not found and (options.sheet or not (any(filed) or reading.faults)):
        raise InputError(Finding("estimates.none-found"))
    return book


def _without_information(sheet: Sheet) -> Sheet:
    header = sheet.rows[0] if sheet.rows else []
    if not (unread := {c for c, title in enumerate(header) if text(title).startswith(INFORMATION)}):
        return sheet
    return replace(sheet, rows=[[x for c, x in enumerate(row) if c not in unread] for row in sheet.rows])


def _is_enough(roles: Collection[str]) -> bool:
    has_estimates = any(role in roles for role in (*DURATION_ROLES, "resources", "probability", "if"))
    return has_estimates and any(role in roles for role in _NAMING)


def _estimates_in(sheet: Sheet, options: ReadOptions) -> Table | None:
    if options.sheet is not None and plain(options.sheet) != plain(sheet.name):
        return None
    is_register = titles.RISKS.find_with(sheet, [{"probability", "activities"}])
    if is_register or SHEETS.role_of(sheet.name) not in (None, "tasks"):
        return None
    table = TASKS.find(sheet, options.columns, _is_enough, options.ignore)
    if table is None or not _is_enough(table.columns):
        return None
    naming = table.first_role(*_NAMING)
    return replace(table, columns={"id" if role == naming else role: c for role, c in table.columns.items()})


def with_settings(project: Project, book: Book, reading: Reading) -> Project:
    """The project with the overhead, the allowance, the working week and the holidays that a book states."""
    if not book.sheets.keys() & {"settings", "holidays", "calendars"} and not book.tables["leave"]:
        return project
    options, units = reading.options, reading.units
    settings: dict[str, Any] = read_settings(book, reading)
    days_off = tuple(day for day, periods in reading.calendar.exceptions.items() if not periods)
    week = reading.week if reading.has_week and not options.workweek else None
    start = None if options.start else reading.start
    fixed = {key: value == getattr(project, key) for key, value in settings.items() if key not in _CHANGEABLE}
    fixed["start"] = not start or day_in(start, None) == day_in(project.start or "", None)
    fixed["hours per day"] = reading.calendar.hours_per_day in (8, project.calendar.hours_per_day)
    fixed["calendars"] = "calendars" not in book.sheets
    reading.faults += (Finding("estimates.other-setting", title=key) for key in fixed if not fixed[key])
    reading.start, reading.calendar, reading.units = None, project.calendar, units
    project = replace(project, **{key: value for key, value in settings.items() if key in _CHANGEABLE})
    return with_working_days(project, ReadOptions(file=options.file, workweek=week, holidays=days_off))
