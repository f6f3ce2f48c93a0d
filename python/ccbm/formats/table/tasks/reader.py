"""From sheets to a project."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from ccbm.errors import MOST_HINTS, InputError, suggestion
from ccbm.formats.options import ReadOptions
from ccbm.formats.table.cells import Cell, is_blank, plain, text
from ccbm.formats.table.grid import frame_sheets, read_sheets, read_table
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.subjects import Known, is_record
from ccbm.formats.table.tasks.account import account, read_columns
from ccbm.formats.table.tasks.book import Book, sort_sheets
from ccbm.formats.table.tasks.columns import numbered, settled
from ccbm.formats.table.tasks.durations import Durations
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
    read_risks,
    read_weather,
)
from ccbm.formats.table.tasks.scale import scaled
from ccbm.formats.table.tasks.settings import read_settings
from ccbm.formats.table.tasks.starts import Starts
from ccbm.formats.table.tasks.summaries import is_flagged
from ccbm.formats.table.tasks.targets import Targets
from ccbm.formats.table.tasks.timing import progress_sheets, read_progress, settle_start, timing_fields
from ccbm.formats.table.tasks.titles import DURATION_ROLES, RESOURCES, TARGETS, TASKS
from ccbm.formats.table.units import length_named
from ccbm.model import Activity, Calendar, Mode, Project, Source
from ccbm.model.ids import without
from ccbm.model.layout import Layout, ReadColumn
from ccbm.text import Finding, located

_MOST_SHARE = 10  # nobody writes 1000%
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
        self.assigned = self.assignments(book.tables["assignments"])

    def project(self) -> Project:
        reading, tables, ids = self.reading, self.book.tables, self.entries.ids
        likely = self.lengths.likely
        written = Links(self.entries, likely, self.durations, reading).read(tables["links"])
        outline = Outline(self.entries, written, likely, self.starts.spans, reading)
        links = outline.spread(written)
        led = {link.successor for link in links}
        self.starts.hand_over(links)
        if not self.lengths.by_dates:  # and else each start that cannot be read is a fault already
            self.starts.check([entry for entry in outline.work if entry.id not in led])
        timed = {id: days for id, days in likely.items() if not self.lengths.is_elapsed(id)}
        self.starts.compare(outline.work, outline.summaries, timed)
        for table in (self.table, *tables["links"]):
            self.doubt_percents(table, ["lag"])
        for table in tables["risks"]:
            self.doubt_percents(table, [*DURATION_ROLES, "mitigated_impact"])
            doubt_unit(table, self.durations.unit, reading)
        taken = {*self.entries.used, *self.resources.columns, *outline.meanings}
        self.targets = Targets(self.entries, outline, links, taken, reading)
        self.release_owners(outline.work)
        meanings = self.meanings(outline)
        self.codes = self.code_columns(meanings)
        activities = [self.activity(entry, entry.id not in led, outline) for entry in outline.work]
        self.lengths.ask()
        doubt_efforts(self.book.tasks, zip(outline.work, activities, strict=True), self.durations, reading)
        kept = {activity.id for activity in activities} - outline.cancelled
        self.durations.note_spread(kept)
        resources = self.resources.resources(tables["leave"])
        activities = self.resources.with_fees(self.resources.costs.beside_rates(activities, resources))
        conditions = {activity.condition for activity in activities if activity.condition}
        listing = Listing(activities, ids, {**dict.fromkeys(outline.idle, ()), **outline.summaries})
        risks = list(read_risks(tables["risks"], listing, reading, conditions))
        weather = list(read_weather(tables["weather"], listing, reading))
        causes = list(read_causes(tables["causes"], listing, reading))
        meanings |= {c: "selects activities" for c in self.codes if listing.selects_by(self.table.title(c))}
        reported = read_progress(
            self.table, [e for e in outline.work if e.id in kept], self.durations.unit, reading
        )
        if beside := progress_sheets(self.book, self.entries, reading):
            by_id = {entry.id: entry for entry in reported} | beside
            reported = tuple(entry for id, entry in by_id.items() if id in kept)
        account(self.book, self.table, meanings, Known(self.names_work, self.resources.names), reading)
        reading.columns = read_columns(self.book, self.table, meanings)
        if reading.start is None and reading.calendar.exceptions:
            reading.report("tables.holidays-need-start")
        if not reading.is_own and len(activities) > 1:
            note_order(self.entries, activities, links, bool(self.starts.roles), reading)
        source = Source(
            reading.options.file,
            "table",
            links=len(written) if outline.summaries else None,
            guessed=tuple(self.durations.widened(kept)),
            unstated=tuple(self.resources.unstated()),
            stated=tuple(self.stated(bool(written))),
            # Once work has slipped, the dates of an updated table no longer show the unit.
            given={"duration_unit": reading.shown_unit} if reading.shown_unit else {},
            reported=reported,
            layout=Layout(reading.columns, self.starts.first_day, *self.starts.last_days(outline.work)),
        )
        project = Project(
            activities,
            links,
            resources,
            start=reading.start,
            calendar=reading.calendar,
            calendars=reading.calendars,
            risks=risks,
            common_causes=causes,
            weather=weather,
            notes=reading.notes,
            source=source,
            **self.settings,
        )
        if reading.faults:
            raise InputError(())
        return without(project, outline.cancelled)

    def doubt_percents(self, table: Table, roles: list[str]) -> None:
        """Where a time may also be a share, 0.2 could be shown as 20% if the formats are unknown."""
        doubtful = [role for role in roles if table.sheet.look.is_unknown and not table.unit(role)]
        for role, row in product(doubtful, table.rows):
            least = 1 if table.says(role, "%") else 0.001
            if isinstance(figure := row[role], float) and least <= abs(figure) < _MOST_SHARE:
                raise InputError(Finding("tables.maybe-percent", place=row.where(role), figure=figure))

    def stated(self, has_links: bool) -> list[str]:
        """What the table has a column or a sheet for, even an empty one. Tracking keeps the rest."""
        has, tables, sheets = self.table.columns.keys(), self.book.tables, self.book.sheets
        described = {role for table in tables["resources"] for role in table.columns}
        found = {
            "links": has & {"predecessors", "successors"} or tables["links"] or has_links,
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

    def code_columns(self, used: Mapping[int, str]) -> list[int]:
        """The columns by which activities may be selected, as "Trade=Concrete" does."""
        table = self.table
        titled = (c for c, title in enumerate(table.titles) if title and not is_record(title))
        free = (c for c in titled if c not in used or used[c] in ("resources", "skill", "outline", "type"))
        tables = self.book.tables
        if not (tables["risks"] or tables["causes"] or tables["weather"] or self.reading.options.estimates):
            return []
        return [c for c in free if len({row[c] for row in table.rows}) <= _MOST_CODES]

    def names_work(self, cell: Cell) -> bool:
        """Whether a cell lists activities, and nothing else."""
        try:
            found = self.entries.ids.references(cell) if len(text(cell)) < 200 else []
        except InputError:
            return False
        return bool(found) and all(reference.id in self.entries.by_id for reference in found)

    def condition(self, row: Row) -> str | None:
        """The name of the risk that brings an activity about, as the register spells it."""
        names = (text(risk["name"]) for table in self.book.tables["risks"] for risk in table.rows)
        spelt = (name for name in names if plain(name) == plain(row["if"]))
        return next(spelt, text(row["if"])) if row.has("if") else None

    def assignments(self, tables: list[Table]) -> dict[str, list[Row]]:
        assigned: dict[str, list[Row]] = {}
        ids = self.entries.ids
        for row in (row for table in tables for row in table.rows if row.has("resources")):
            if id := ids.find(written := text(row["activity"])):
                assigned.setdefault(id, []).append(row)
            elif not self.resources.lists:
                hint = suggestion(written, ids.ids) if len(self.reading.faults) < MOST_HINTS else ""
                self.reading.refuse(row, f'no single activity is called "{written}"{hint}', "give its id")
        return assigned

    def activity(self, entry: Entry, is_free: bool, outline: Outline) -> Activity:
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
        wait = self.starts.wait(entry.id) if is_free else 0  # links overrule the table's starts
        fields = timing_fields(entry, wait, self.reading) | self.targets.fields[entry.id]
        fields["outline"] = outline.path(entry)
        fields["probability"] = self.chances.get(entry.first("probability").number)
        fields["condition"] = self.condition(entry.first("if"))
        cells = {self.table.title(c): entry.row[c] for c in self.codes}
        fields["codes"] = {title: text(cell) for title, cell in cells.items() if not is_blank(cell)}
        return Activity(entry.id, modes, entry.name, calendar=calendar, place=entry.row.place, **fields)

    def meanings(self, outline: Outline) -> dict[int, str]:
        """What each column that is used was taken for."""
        table, entries = self.table, self.entries
        idle = {"id", "name", "label", "wbs", "parent", "outline_level", "type", "start", "finish", "phase"}
        idle -= {"start", "finish"} if self.lengths.by_dates else set(self.starts.roles)
        idle |= set() if entries.links else {"link_type", "lag"}
        typed = (entry for entry in entries.by_id.values() if entry.row.has("type"))
        if any(is_milestone(e.row) or is_flagged(e) or e.id in outline.idle for e in typed):
            idle.remove("type")
        found = {c: role.replace("_", " ") for role, c in table.columns.items() if role not in idle}
        for role in ("predecessors", "successors", "resources"):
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
