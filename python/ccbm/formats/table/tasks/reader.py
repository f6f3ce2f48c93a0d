"""From sheets to a project."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from ccbm.errors import MOST_HINTS, InputError, suggestion
from ccbm.formats.options import ReadOptions
from ccbm.formats.table.cells import text
from ccbm.formats.table.grid import Sheet, frame_sheets, read_sheets, read_table
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks import titles
from ccbm.formats.table.tasks.account import account
from ccbm.formats.table.tasks.book import Book, sort_sheets
from ccbm.formats.table.tasks.columns import numbered, settled
from ccbm.formats.table.tasks.durations import Durations
from ccbm.formats.table.tasks.entries import Entries, Entry, is_milestone, is_terminal
from ccbm.formats.table.tasks.extent import trimmed
from ccbm.formats.table.tasks.links import Links
from ccbm.formats.table.tasks.order import with_order
from ccbm.formats.table.tasks.outline import Outline
from ccbm.formats.table.tasks.people import with_owners
from ccbm.formats.table.tasks.questions import Question, without_rows
from ccbm.formats.table.tasks.reading import ELAPSED, Reading
from ccbm.formats.table.tasks.resources import Resources
from ccbm.formats.table.tasks.risks import Listing, read_causes, read_risks
from ccbm.formats.table.tasks.scale import scaled
from ccbm.formats.table.tasks.settings import read_settings
from ccbm.formats.table.tasks.starts import Starts
from ccbm.formats.table.tasks.summaries import is_flagged
from ccbm.formats.table.tasks.targets import Targets
from ccbm.formats.table.tasks.timing import Timing
from ccbm.formats.table.units import unit_named
from ccbm.model import Activity, Calendar, Duration, Link, Mode, Project, Source
from ccbm.model.ids import without
from ccbm.model.layout import Layout


def read_project(data: bytes, options: ReadOptions) -> Project:
    """The project in a CSV or a workbook.

    Examples
    --------
    >>> table = b"Task;Days;After\\nDig;2,5;\\nPour;1w;Dig SS+1"
    >>> project = read_project(table, ReadOptions(file="tasks.csv"))
    >>> project.activity("Pour").modes[0].duration.likely, project.links[0].type
    (5, 'SS')
    """
    sheets, notes = read_sheets(data, options.file, options.encoding, titles.TASKS.is_title)
    return _read(sheets, notes, options)


def read_frame(frame: Any, options: ReadOptions) -> Project:
    """The project in a pandas or polars frame."""
    return _read(frame_sheets(frame), [], options)


def _read(sheets: list[Sheet], notes: list[str], options: ReadOptions) -> Project:
    if options.duration_unit is not None and not unit_named(options.duration_unit):
        cure = "use hours, days, calendar days, weeks or months"
        raise InputError(f'the duration unit "{options.duration_unit}" is not known; {cure}', options.file)
    side, side_notes = _side_sheets(options)

    def attempt(reading: Reading) -> Project:
        for note in (*notes, *side_notes):
            reading.note(note)
        return _Reader(sort_sheets(sheets, side, reading), sheets, reading).project()

    def again(other: ReadOptions) -> Project:
        return attempt(Reading(other))

    reading = Reading(options)
    try:
        return attempt(reading)
    except InputError as error:
        own = [error.worded(options, again)] if isinstance(error, Question) else error.faults
        faults = list(dict.fromkeys([*reading.faults, *own]))
        if fewer := without_rows(faults, reading, again):
            faults[-1] += f"; {fewer}"
        raise InputError(faults, error.file or options.file) from None


def _side_sheets(options: ReadOptions) -> tuple[list[Sheet], list[str]]:
    if options.resources is None:
        return [], []
    sheets, notes = read_table(options.resources, options.encoding, titles.RESOURCES.is_title)
    name = Path(str(options.resources)).name
    return [replace(sheet, name=sheet.name or name) for sheet in sheets], [
        f"{name}: {note}" for note in notes
    ]


class _Reader:
    def __init__(self, book: Book, sheets: list[Sheet], reading: Reading) -> None:
        self.book, self.reading = book, reading
        book.tasks = trimmed(book.tasks, reading)
        reading.rows = [row.number for row in book.tasks.rows]
        self.settings = read_settings(book, reading)
        has_status = self.settings.get("status_date") is not None
        table = with_owners(book.tasks, [*book.tables["resources"], *book.tables["leave"]], reading)
        table = settled(table, reading, has_status, bool(book.tables["resources"]))
        table = with_order(table, reading, bool(book.tables["links"]))
        self.table, unit = scaled(table, reading, sheets)
        self.entries = Entries(self.table, reading)
        self.durations = Durations(self.table, reading, unit=unit)
        self.starts = Starts(self.entries, self.durations.unit, reading)
        self.timing = Timing(self.entries, self.starts, reading)
        self.resources = Resources(self.table, book.tables["resources"], self.entries.used, reading)
        self.by_dates = not any(role in self.table.columns for role in titles.DURATION_ROLES)
        self.lengths = {id: self.lengths_of(entry) for id, entry in self.entries.by_id.items()}
        self.assigned = self.assignments(book.tables["assignments"])

    def project(self) -> Project:
        reading, tables, ids = self.reading, self.book.tables, self.entries.ids
        likely = {id: found[0][0].likely for id, found in self.lengths.items() if found[0]}
        written = Links(self.entries, likely, self.durations.numbers, self.durations.unit, reading).read(
            tables["links"]
        )
        outline = Outline(self.entries, written, likely, self.starts.spans, reading)
        links = outline.spread(written)
        led = {link.successor for link in links}
        if not self.by_dates:  # and else each start that cannot be read is a fault already
            self.starts.check([entry for entry in outline.work if entry.id not in led])
        taken = {*self.entries.used, *self.resources.columns, *outline.meanings}
        self.targets = Targets(self.entries, outline, links, taken, reading)
        activities = [self.activity(entry, entry.id not in led, outline) for entry in outline.work]
        kept = {activity.id for activity in activities} - outline.cancelled
        self.durations.note_spread(kept)
        resources = self.resources.resources(tables["leave"])
        listing = Listing(activities, ids, outline.summaries)
        risks = [risk for table in tables["risks"] for risk in read_risks(table, listing, reading)]
        causes = [cause for table in tables["causes"] for cause in read_causes(table, listing, reading)]
        columns = account(self.book, self.table, self.meanings(outline), reading)
        if reading.start is None and reading.calendar.exceptions:
            reading.note("Holidays have no effect, since the project has no start date (--start).")
        self.note_unlinked(activities, links)
        source = Source(
            reading.options.file,
            "table",
            links=len(written) if outline.summaries else None,
            guessed=tuple(self.durations.widened(kept)),
            unstated=tuple(self.resources.unstated()),
            stated=tuple(self.stated(bool(written))),
            # Once work has slipped, the dates of an updated table no longer show the unit.
            given={"duration_unit": reading.shown_unit} if reading.shown_unit else {},
            layout=Layout(columns, self.starts.first_day, *self.starts.last_days([a.id for a in activities])),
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
            notes=reading.notes,
            source=source,
            **self.settings,
        )
        if reading.faults:
            raise InputError(())
        return without(project, outline.cancelled)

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
            **{role: role in self.targets.columns for role in titles.TARGETS.roles},
            "leave": tables["leave"],
            "periods": described & {"from", "until"},
            **{role: role in described for role in ("workweek", "skills")},
            "availability": described & {"availability", "days_a_week"} or self.resources.has_part_time,
            "risks": tables["risks"],
            "causes": tables["causes"],
        }
        return [what for what, is_stated in found.items() if is_stated or self.reading.is_own]

    def lengths_of(self, entry: Entry) -> list[tuple[Duration, bool] | None]:
        """The duration of each mode, and whether it is elapsed time."""
        if self.by_dates:
            days = 0 if is_milestone(entry.row) else self.starts.length(entry.row)
            return [
                None if days is None else (self.durations.around(days, entry.id), False) for _ in entry.modes
            ]
        elapsed = len(entry.modes) == 1 and not entry.row.has("calendar")
        return [self.durations.read(rows[0], entry.id, elapsed) for rows in entry.modes]

    def assignments(self, tables: list[Table]) -> dict[str, list[Row]]:
        assigned: dict[str, list[Row]] = {}
        ids = self.entries.ids
        for row in (row for table in tables for row in table.rows if row.has("resources")):
            if id := ids.find(written := text(row["activity"])):
                assigned.setdefault(id, []).append(row)
            elif not self.resources.lists:
                hint = suggestion(written, ids.ids) if len(self.reading.faults) < MOST_HINTS else ""
                self.reading.faults.append(
                    f'{row.place}: no single activity is called "{written}"{hint}; give its id'
                )
        return assigned

    def activity(self, entry: Entry, is_free: bool, outline: Outline) -> Activity:
        modes, calendar = [], text(entry.first("calendar")["calendar"]) or None
        for rows, found in zip(entry.modes, self.lengths[entry.id], strict=True):
            row = rows[0]
            if (
                found is None
                and not (self.by_dates or is_milestone(row))
                and (days := self.starts.length(row)) is not None
            ):
                found = self.durations.around(days, entry.id), False
            if found is None and not (
                is_milestone(row) or is_terminal(entry) or entry.id in outline.cancelled
            ):
                cure = "give one, 0 for a milestone, or delete the row"
                self.reading.faults.append(f'{row.place}: activity "{entry.id}" has no duration; {cure}')
            duration, elapsed = found or (Duration.fixed(0), False)
            calendar = ELAPSED.name if elapsed else calendar
            demands = self.resources.demands([*self.assigned.get(entry.id, ()), *rows])
            mode = Mode(duration, demands, text(row["mode"]), place=row.place)
            modes.append(self.resources.costs.priced(mode, rows))
        if (
            len(
                {frozenset(text(r["predecessors"]) for r in rows) - {""} for rows in entry.modes}
                - {frozenset()}
            )
            > 1
        ):
            self.reading.note("Links belong to an activity, so those of any mode hold for all: {}.", entry.id)
        fields = self.timing.fields(entry, is_free) | self.targets.fields[entry.id]
        fields["outline"] = outline.path(entry)
        return Activity(entry.id, modes, entry.name, calendar=calendar, place=entry.row.place, **fields)

    def note_unlinked(self, activities: list[Activity], links: list[Link]) -> None:
        """A summary row that nothing marks as one looks like a long activity on its own."""
        linked = {id for link in links for id in (link.predecessor, link.successor)}
        for activity, below in pairwise(activities if len(linked) * 2 > len(activities) else ()):
            own = activity.modes[0]
            longer = own.duration.likely > below.modes[0].duration.likely
            if longer and activity.id not in linked and not own.demands and not self.reading.is_own:
                self.reading.note(
                    "These rows have no links and count as work; delete any that only sum up others: {}.",
                    activity.id,
                )

    def meanings(self, outline: Outline) -> dict[int, str]:
        """What each column that is used was taken for."""
        table, entries = self.table, self.entries
        idle = {"id", "name", "label", "wbs", "parent", "outline_level", "type", "start", "finish"}
        idle -= {"start", "finish"} if self.by_dates else set(self.starts.roles)
        idle |= set() if entries.links else {"link_type", "lag"}
        if any(
            is_milestone(e.row) or is_flagged(e) or e.id in outline.idle
            for e in entries.by_id.values()
            if e.row.has("type")
        ):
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
            timed = (table.columns[role] for role in titles.DURATION_ROLES if role in table.columns)
            found |= {c: f"{found[c]}, in {unit}s" for c in timed}
        return found
