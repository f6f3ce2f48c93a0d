"""From sheets to a project."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.options import ReadOptions
from ccbm.formats.table.cells import is_blank, text
from ccbm.formats.table.grid import frame_sheets, read_sheets, read_table
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.subjects import Known, is_record
from ccbm.formats.table.tasks.account import account, read_columns
from ccbm.formats.table.tasks.book import Book, sort_sheets
from ccbm.formats.table.tasks.columns import numbered, settled
from ccbm.formats.table.tasks.durations import Durations, doubt_percents
from ccbm.formats.table.tasks.efforts import doubt_efforts, max_people
from ccbm.formats.table.tasks.entries import Entries, Entry, is_milestone
from ccbm.formats.table.tasks.lengths import Lengths
from ccbm.formats.table.tasks.links import Links
from ccbm.formats.table.tasks.order import note_order, with_order
from ccbm.formats.table.tasks.outline import Outline
from ccbm.formats.table.tasks.questions import with_answers
from ccbm.formats.table.tasks.reading import ELAPSED, Reading
from ccbm.formats.table.tasks.resources import Resources
from ccbm.formats.table.tasks.risks import (
    Listing,
    doubt_unit,
    read_causes,
    read_chances,
    read_condition,
    read_risks,
    read_weather,
)
from ccbm.formats.table.tasks.scale import scaled
from ccbm.formats.table.tasks.settings import read_settings
from ccbm.formats.table.tasks.starts import Starts
from ccbm.formats.table.tasks.summaries import is_flagged
from ccbm.formats.table.tasks.targets import Targets
from ccbm.formats.table.tasks.timing import read_progress, settle_start, timing_fields
from ccbm.formats.table.tasks.titles import DURATION_ROLES, LINK_ROLES, RESOURCES, TARGETS, TASKS
from ccbm.formats.table.units import length_named
from ccbm.model import Activity, Calendar, Mode, Project, Source
from ccbm.model.ids import without
from ccbm.model.layout import Layout, ReadColumn
from ccbm.text import located

_MOST_CODES = 200  # different values of a column by which activities may be selected


def read_project(data: bytes, options: ReadOptions) -> Project:
    """The project in a CSV or a workbook.

    Examples
    --------
    >>> table = b"Task;Days;After\\nDig;2,5;\\nPour;1w;Dig SS+1"
    >>> project = read_project(table, ReadOptions(file="tasks.csv"))
    >>> project.activity("Pour").modes[0].duration.likely, project.links[0].type
    (5, 'SS')
    """
    sheets, notes = read_sheets(data, options.file, options.encoding, TASKS.is_title)
    return _read(sheets, notes, options)


def read_frame(frame: Any, options: ReadOptions) -> Project:
    """The project in a pandas or polars frame."""
    return _read(frame_sheets(frame), [], options)


def columns_of(data: bytes, options: ReadOptions) -> tuple[ReadColumn, ...]:
    """What each column of a file is taken for, also where the reading stops with a question."""
    reading = Reading(options)
    with suppress(InputError):
        sheets, _ = read_sheets(data, options.file, options.encoding, TASKS.is_title)
        _Reader(sort_sheets(sheets, _side_sheets(options)[0], reading), sheets, reading).project()
    if reading.columns or (table := reading.table) is None:
        return reading.columns
    meanings = {column: role.replace("_", " ") for role, column in table.columns.items()}
    return read_columns(Book(table, [sheet.name for sheet in sheets]), table, meanings)


def _read(sheets: list[Sheet], notes: list[str], options: ReadOptions) -> Project:
    if options.duration_unit is not None and not length_named(options.duration_unit):
        cure = 'use hours, days, calendar days, weeks, months, or a length such as "0.5 days"'
        raise InputError(f'the duration unit "{options.duration_unit}" is not known; {cure}', options.file)
    side, side_notes = _side_sheets(options)

    def attempt(reading: Reading) -> Project:
        reading.note(*notes, *side_notes, *(note for sheet in sheets for note in sheet.notes))
        try:
            return _Reader(sort_sheets(sheets, side, reading), sheets, reading).project()
        except InputError as error:
            raise InputError(dict.fromkeys([*reading.faults, *error.faults]), error.file) from None

    reading = Reading(options)
    try:
        return attempt(reading)
    except InputError as error:
        faults = with_answers(error.faults, reading.table, options, lambda other: attempt(Reading(other)))
        raise InputError(faults, error.file or options.file) from None


def _side_sheets(options: ReadOptions) -> tuple[list[Sheet], list[str]]:
    if options.resources is None:
        return [], []
    sheets, notes = read_table(options.resources, options.encoding, RESOURCES.is_title)
    name = Path(str(options.resources)).name
    named = [replace(sheet, name=sheet.name or name) for sheet in sheets]
    return named, [located(note, name) for note in notes]


class _Reader:
    """Takes the task table through the steps of reading it. Each step may use what those before it found."""

    def __init__(self, book: Book, sheets: list[Sheet], reading: Reading) -> None:
        self.book, self.reading = book, reading
        reading.table = book.tasks
        self.settings = read_settings(book, reading)
        table = settled(book.tasks, reading, bool(book.tables["resources"]))
        table = with_order(table, reading, bool(book.tables["links"]))
        self.table, unit = scaled(table, reading, sheets)
        reading.table = self.table
        self.entries = Entries(self.table, reading)
        self.durations = Durations(self.table, reading, unit=unit)
        self.starts = Starts(self.entries, self.durations.unit, reading)
        settle_start(self.entries, self.starts, reading)
        self.resources = Resources(self.table, book.tables["resources"], self.entries.used, reading)
        self.lengths = Lengths(self.entries, self.durations, self.starts, reading)
        self.chances = read_chances(self.table, reading)
        self.assigned = self.resources.assignments(book.tables["assignments"], self.entries.ids)
        for table in (self.table, *book.tables["links"]):
            doubt_percents(table, ["lag"])
        likely = self.lengths.likely
        self.written_links = Links(self.entries, likely, self.durations, reading).read(book.tables["links"])
        self.outline = Outline(self.entries, self.written_links, likely, self.starts.spans, reading)
        self.kept = [entry for entry in self.outline.work if entry.id not in self.outline.cancelled]
        self.links = self.outline.spread(self.written_links)
        self.led = {link.successor for link in self.links}
        self.compare_dates()
        taken = {*self.entries.used, *self.resources.columns, *self.outline.meanings}
        self.targets = Targets(self.entries, self.outline, self.links, taken, reading)
        self.meanings = self.used_columns()
        self.codes = self.code_columns()

    def project(self) -> Project:
        reading, tables, outline = self.reading, self.book.tables, self.outline
        activities = self.activities()
        resources = self.resources.resources(tables["leave"])
        activities = self.resources.with_fees(self.resources.costs.beside_rates(activities, resources))
        register = self.register(activities)
        reported = read_progress(self.book, self.entries, self.kept, self.durations.unit, reading)
        known = Known(self.entries.ids.lists_work, self.resources.names)
        account(self.book, self.table, self.meanings, known, reading)
        reading.columns = read_columns(self.book, self.table, self.meanings)
        if reading.start is None and reading.calendar.exceptions:
            reading.report("tables.holidays-need-start")
        if not reading.is_own and len(activities) > 1:
            note_order(self.entries, activities, self.links, bool(self.starts.roles), reading)
        source = Source(
            reading.options.file,
            "table",
            links=len(self.written_links) if outline.summaries else None,
            guessed=tuple(self.durations.widened({entry.id for entry in self.kept})),
            unstated=tuple(self.resources.unstated()),
            stated=tuple(self.stated()),
            # Once work has slipped, the dates of an updated table no longer show the unit.
            given={"duration_unit": reading.shown_unit} if reading.shown_unit else {},
            reported=reported,
            layout=Layout(reading.columns, self.starts.first_day, *self.starts.last_days(outline.work)),
        )
        parts = self.settings | register
        parts |= {"start": reading.start, "calendar": reading.calendar, "calendars": reading.calendars}
        # It is built in spite of faults, so that its own checks add theirs to the same message.
        project = Project(activities, self.links, resources, notes=reading.notes, source=source, **parts)
        if reading.faults:
            raise InputError(())
        return without(project, outline.cancelled)

    def compare_dates(self) -> None:
        """Hold the table's dates against its links and its durations."""
        self.starts.hand_over(self.links)
        if not self.lengths.by_dates:  # and else each start that cannot be read is a fault already
            self.starts.check([entry for entry in self.outline.work if entry.id not in self.led])
        timed = {id: days for id, days in self.lengths.likely.items() if not self.lengths.is_elapsed(id)}
        self.starts.compare(self.outline.work, self.outline.summaries, timed)

    def activities(self) -> list[Activity]:
        work = self.outline.work
        self.release_owners(work)
        activities = list(map(self.activity, work))
        self.lengths.ask()
        doubt_efforts(self.book.tasks, zip(work, activities, strict=True), self.durations, self.reading)
        self.durations.note_spread({entry.id for entry in self.kept})
        return activities

    def register(self, activities: list[Activity]) -> dict[str, Any]:
        """The risks, the weather and the common causes, as arguments of `Project`."""
        tables, outline, reading = self.book.tables, self.outline, self.reading
        for table in tables["risks"]:
            doubt_percents(table, [*DURATION_ROLES, "mitigated_impact"])
            doubt_unit(table, self.durations.unit, reading)
        listing = Listing(
            activities, self.entries.ids, {**dict.fromkeys(outline.idle, ()), **outline.summaries}
        )
        register = {
            "risks": list(read_risks(tables["risks"], listing, reading, {a.condition for a in activities})),
            "weather": list(read_weather(tables["weather"], listing, reading)),
            "common_causes": list(read_causes(tables["causes"], listing, reading)),
        }
        self.meanings |= {
            c: "selects activities" for c in self.codes if listing.selects_by(self.table.title(c))
        }
        return register

    def stated(self) -> list[str]:
        """What the table has a column or a sheet for, even an empty one. Tracking keeps the rest."""
        has, tables, sheets = self.table.columns.keys(), self.book.tables, self.book.sheets
        described = {role for table in tables["resources"] for role in table.columns}
        found = {
            "links": has & LINK_ROLES or tables["links"] or self.written_links,
            "modes": "mode" in has,
            "resources": self.resources.columns or self.resources.lists or tables["assignments"],
            "constraints": has & {"not_before", "finish_not_before", "constraint_date", "start"},
            "calendars": self.reading.calendar != Calendar() or sheets.keys() & {"holidays", "calendars"},
            **{role: role in self.targets.columns for role in TARGETS.roles},
            "leave": tables["leave"],
            "periods": described & {"from", "until"},
            "workweek": described & {"workweek", "days_off"},
            "skills": any(role.startswith("skill") for role in described),
            "availability": described & {"availability", "time"} or self.resources.has_part_time,
            "risks": tables["risks"],
            "causes": tables["causes"],
            "weather": tables["weather"],
            "conditions": has & {"probability", "if"},
        }
        return [what for what, is_stated in found.items() if is_stated or self.reading.is_own]

    def release_owners(self, work: list[Entry]) -> None:
        """An owner whom the dates show on several activities at once only answers for them."""
        table, likely, title = self.table, self.lengths.likely, self.table.title("resources")
        is_card = self.lengths.by_dates and table.says("resources", "assign|who")
        is_owner = is_card or TASKS.role_of(title) == "owner"
        if not (is_owner and self.starts.spans) or "resources" in self.reading.chosen:
            return
        owned = defaultdict(list)
        for entry in (entry for entry in work if likely.get(entry.id) != 0):
            for name in self.resources.unlisted_in(entry.row):
                owned[name].append(entry.id)
        for name, ids in owned.items():
            overlap = self.starts.overlap(ids, all(likely.get(id, 0) >= 1 for id in ids))
            self.resources.settle(name, is_limit=not overlap)
            if overlap:
                self.reading.report("tables.owners-overlap", name, title=title)

    def code_columns(self) -> list[int]:
        """The columns by which activities may be selected, as "Trade=Concrete" does."""
        table, tables, used = self.table, self.book.tables, self.meanings
        titled = (c for c, title in enumerate(table.titles) if title and not is_record(title))
        free = (c for c in titled if c not in used or used[c] in ("resources", "skill", "outline", "type"))
        if not (tables["risks"] or tables["causes"] or tables["weather"] or self.reading.options.estimates):
            return []
        return [c for c in free if len({row[c] for row in table.rows}) <= _MOST_CODES]

    def activity(self, entry: Entry) -> Activity:
        modes, calendar = [], text(entry.first("calendar")["calendar"]) or None
        for rows, (duration, elapsed) in zip(entry.modes, self.lengths.of(entry), strict=True):
            row = rows[0]
            calendar = ELAPSED.name if elapsed else calendar
            demands = self.resources.demands([*self.assigned.get(entry.id, ()), *rows])
            is_effort = self.durations.is_effort(row)
            most, name = max_people(row, entry.id, is_effort, self.reading), text(row["mode"])
            mode = Mode(duration, demands, name, is_effort=is_effort, max_people=most, place=row.place)
            modes.append(self.resources.costs.priced(mode, rows))
        lists = (frozenset(text(row["predecessors"]) for row in rows) - {""} for rows in entry.modes)
        if len(modes) > 1 and len(set(filter(None, lists))) > 1:
            self.reading.report("tables.links-of-modes", entry.id)
        wait = 0 if entry.id in self.led else self.starts.wait(entry.id)  # links overrule the table's starts
        fields = timing_fields(entry, wait, self.reading) | self.targets.fields[entry.id]
        fields["outline"] = self.outline.path(entry)
        fields["probability"] = self.chances.get(entry.first("probability").number)
        fields["condition"] = read_condition(entry.first("if"), self.book.tables["risks"])
        cells = {self.table.title(c): entry.row[c] for c in self.codes}
        fields["codes"] = {title: text(cell) for title, cell in cells.items() if not is_blank(cell)}
        return Activity(entry.id, modes, entry.name, calendar=calendar, place=entry.row.place, **fields)

    def used_columns(self) -> dict[int, str]:
        """What each column that is used was taken for."""
        table, entries, outline = self.table, self.entries, self.outline
        idle = {"id", "name", "label", "wbs", "parent", "outline_level", "type", "start", "finish", "phase"}
        idle -= {"start", "finish"} if self.lengths.by_dates else set(self.starts.roles)
        idle |= set() if entries.links else {"link_type", "lag"}
        typed = (entry for entry in entries.by_id.values() if entry.row.has("type"))
        if any(is_milestone(e.row) or is_flagged(e) or e.id in outline.idle for e in typed):
            idle.remove("type")
        found = {c: role.replace("_", " ") for role, c in table.columns.items() if role not in idle}
        for role in (*LINK_ROLES, "resources"):
            found |= dict.fromkeys(numbered(table, role), role)
        found |= {column: role for role, column in self.targets.columns.items()}
        found |= {c: f"demand for {pool.name}" for c, pool in self.resources.columns.items()}
        found |= self.resources.costs.columns
        found |= outline.meanings
        for column, meaning in ((entries.name_column, "name"), (entries.id_column, "id")):
            found |= {} if column is None else {column: meaning}
        if unit := self.durations.unit:
            found |= {c: f"{found[c]}, in {unit}s" for c in table.positions(*DURATION_ROLES)}
        return found
