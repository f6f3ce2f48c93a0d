"""The progress table: a row for each activity, with its id and how it has gone."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from math import isclose

from ccbm.errors import InputError, suggestion
from ccbm.formats.options import ReadOptions
from ccbm.formats.progress.form import OWN_TITLES, TEAM_SHEET
from ccbm.formats.table import cells, progress
from ccbm.formats.table.accounting import ask_about
from ccbm.formats.table.headers import Vocabulary
from ccbm.formats.table.progress import ProgressRows, has_progress
from ccbm.formats.table.rows import Row, Table, row_spans
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.subjects import Known
from ccbm.formats.table.tasks.account import sheet_question
from ccbm.formats.table.tasks.entries import is_total
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.titles import DURATION_ROLES, MIDDLE_ROLES, TASKS
from ccbm.formats.table.units import Units
from ccbm.model import Project
from ccbm.model.actuals import ProgressReport
from ccbm.model.entry import Entry
from ccbm.text import Answer, Finding, Place, located

TITLES = Vocabulary(
    {
        "id": "id, activity id, task id, code, task code, key, issue key, number, no, nr, #, "
        "activity, task, job",
        **progress.TITLES,
        "complete": f"{progress.TITLES['complete']}, percent, %",
        "mode": "actual mode, mode used, mode",
        "owner": "owner, owners, who, done by, assignee, assigned to, responsible, resources, resource names",
        "start": "start, begin, anfang, début, inicio",
        "finish": "finish, end, ende, fin",
    },
    fillers=["task", "activity", "date", "datum", "fecha"],
)


def find(sheets: Sequence[Sheet], project: Project, options: ReadOptions) -> Table:
    """The progress table among these sheets."""
    if options.sheet is not None:
        names = [sheet.name for sheet in sheets]
        sheets = [sheet for sheet in sheets if cells.plain(sheet.name) == cells.plain(options.sheet)]
        if not sheets:
            raise InputError(
                f'there is no sheet "{options.sheet}"{suggestion(options.sheet, names)}; name another'
            )
    sheets = [sheet for sheet in sheets if not sheet.is_among(options.ignore)]
    found = [t for sheet in sheets if (t := TITLES.find(sheet, options.columns, _enough, options.ignore))]
    tables = [table for table in found if _enough(table.columns)]
    if faults := TITLES.check_choices(options.columns, next(iter(tables or found), None)):
        raise InputError(faults)
    if not tables:
        raise InputError(Finding("progress.no-table"))
    tables = [table for table in tables if has_progress(table.columns)] or tables
    tables = [table for table in tables if not ids_in(table).isdisjoint(project.index)] or tables
    tables = [table for table in tables if not table.sheet.hidden] or tables
    if len(tables) > 1:
        names = [table.sheet.name for table in tables]
        raise InputError(
            Finding("progress.several-tables", sheets=names, answers=[Answer({"sheet": names[-1]})])
        )
    return replace(tables[0], spans=row_spans(options.rows)) if options.rows else tables[0]


def read_report(table: Table, project: Project, options: ReadOptions) -> ProgressReport:
    """The progress in a table. Its faults and questions are returned, and not raised."""
    return _Reader(table, project, options).report()


def unread_sheets(sheets: Sequence[Sheet], table: Table, project: Project, options: ReadOptions) -> list[str]:
    """The questions on the other sheets of a progress workbook, if they may change the forecast."""
    others = (
        s for s in sheets if s.name not in (table.sheet.name, TEAM_SHEET) and not s.is_among(options.ignore)
    )
    questions = (sheet_question(sheet, table, Known.of(project), Reading(options)) for sheet in others)
    return [] if options.sheet else list(filter(None, questions))


def task_roles(table: Table) -> set[str]:
    """What a task table would take those columns for that a progress table has no use for."""
    titles = (title for title in map(table.title, table.unused()) if title.casefold() not in OWN_TITLES)
    return {TASKS.role_of(title) or "" for title in titles}


def is_only_progress(table: Table, project: Project) -> bool:
    """Whether the table is about the project's activities, and has no durations."""
    return task_roles(table).isdisjoint(DURATION_ROLES) and not ids_in(table).isdisjoint(project.index)


def has_tasks(sheets: Sequence[Sheet], project: Project) -> bool:
    """Whether any sheet has a task table's titles: durations and, if the project has any, links."""
    for table in filter(None, map(TASKS.find, sheets)):
        has_links = not project.links or not table.columns.keys().isdisjoint(("predecessors", "successors"))
        if has_links and not table.columns.keys().isdisjoint(DURATION_ROLES):
            return True
    return False


def ids_in(table: Table) -> set[str]:
    """The ids of the table's rows."""
    return {cells.text(row["id"]) for row in table.rows}


def _enough(roles: Collection[str]) -> bool:
    return "id" in roles and (has_progress(roles) or "start" in roles or "finish" in roles)


class _Reader:
    def __init__(self, table: Table, project: Project, options: ReadOptions) -> None:
        self.table, self.project = table, project
        self.faults: list[str] = []
        self.notes: list[str] = []
        self.rows = [row for row in table.rows if not _is_header(row)]
        totals = [r for r in self.rows if is_total(r["id"]) and cells.text(r["id"]) not in project.index]
        if totals:
            self.rows = [row for row in self.rows if all(row is not total for total in totals)]
            self.notes.append(Finding("progress.totals", rows=[row.place for row in totals]))
        self.progress = ProgressRows(table, self.rows, options.date_order, self.faults)
        self.calendars = {calendar.name: calendar for calendar in project.calendars}
        self.alike: dict[str, list[str]] = defaultdict(list)
        for id in project.index:
            self.alike[cells.id_key(id)].append(id)
        self.people = {cells.id_key(r.name): r.name for r in project.resources if r.renewable}

    def report(self) -> ProgressReport:
        entries, strangers = [], []
        for row in self.rows:
            entry = self.entry(row)
            is_blank = entry.is_blank and entry.scheduled_start is None and entry.scheduled_finish is None
            is_cancelled = entry == Entry(entry.id, remaining=0)
            if not entry.id:
                self.faults += [] if is_blank else [f"{entry.place}: it has progress and no id; give one"]
            elif entry.id in self.project.index or not (is_blank or is_cancelled):
                entries.append(entry)
            elif not is_cancelled and self.is_new_work(row, entry):
                self.faults.append(Finding("progress.new-row", id=entry.id, place=row.place))
            else:
                strangers.append(entry.id)
        if strangers:
            self.notes.append(Finding("progress.not-in-the-plan", ids=strangers))
        # A status that is not understood is doubt only where nothing else can tell what has begun.
        if not has_progress(self.table.columns.keys() - {"status"}):
            for row in self.progress.unknown_states:
                fault = Finding("progress.only-unknown-status", status=cells.text(row["status"])[:40])
                self.faults.append(located(fault, row.where()))
        used = {*self.table.columns.values(), *self.harmless_columns()}
        if question := ask_about(self.table, used, Known.of(self.project)):
            self.faults.append(question)
        return ProgressReport(tuple(entries), None, (*self.notes, *self.progress.notes), tuple(self.faults))

    def is_new_work(self, row: Row, entry: Entry) -> bool:
        """Whether a row that the plan lacks has a duration or is still to do, and is no summary."""
        summaries = {name for activity in self.project.activities for name in activity.outline}
        lengths = (c for c in self.table.unused() if TASKS.role_of(self.table.title(c)) in DURATION_ROLES)
        is_work = entry.state == "open" or any(map(row.has, lengths))
        return is_work and summaries.isdisjoint(map(cells.text, row.cells))

    def id_of(self, row: Row) -> str:
        id = cells.text(row["id"])
        alike = () if id in self.project.index else self.alike.get(cells.id_key(id), ())
        return alike[0] if len(alike) == 1 else id

    def entry(self, row: Row) -> Entry:
        id = self.id_of(row)
        name = self.project.activity(id).calendar if id in self.project.index else None
        units = Units.of(self.project.unit, self.calendars.get(name or "", self.project.calendar))
        entry = self.progress.entry(row, id, units)
        if row.has("mode"):
            entry = replace(entry, mode=cells.text(row["mode"]))
        if row.has("owner") and self.people and id in self.project.index and not entry.is_done:
            entry = replace(entry, people=self.owners(row, id))
        return entry

    def owners(self, row: Row, id: str) -> tuple[str, ...]:
        """The resources that a row names. A skill that the activity asks for anyway says nothing."""
        written = cells.text(row["owner"])
        asked = {cells.id_key(name) for mode in self.project.activity(id).modes for name in mode.demands}
        names = [written]
        for separator in (";", r"[;,/&+]| and "):
            if not all(cells.id_key(name) in self.people or cells.id_key(name) in asked for name in names):
                names = [
                    re.sub(r"\[.*\]", "", name).strip()
                    for name in re.split(separator, written)
                    if name.strip()
                ]
        for name in names:
            if cells.id_key(name) not in self.people and cells.id_key(name) not in asked:
                column, hint = self.table.columns["owner"], suggestion(name, self.people.values())
                ignore = Answer({"ignore": [self.table.reference(column)]}, "if the column does not matter")
                place = Place(self.table.sheet.name, column=self.table.title(column))
                question = Finding(
                    "progress.unknown-owner", name=name, hint=hint, place=place, answers=[ignore]
                )
                self.faults += [] if question in self.faults else [question]
        return tuple(self.people[key] for key in map(cells.id_key, names) if key in self.people)

    def harmless_columns(self) -> Iterator[int]:
        """Those that only repeat the plan: its names, its dates, and durations that have not changed."""
        for column in self.table.unused():
            title = self.table.title(column)
            role = TASKS.role_of(title)
            if (
                title.casefold() in OWN_TITLES
                or role in ("id", "name", "label", "wbs", "start", "finish")
                or (role in MIDDLE_ROLES and all(self.is_planned(row, column) for row in self.rows))
            ):
                yield column

    def is_planned(self, row: Row, column: int) -> bool:
        """Whether a row's duration is that of the plan, or no longer matters."""
        if (id := self.id_of(row)) not in self.project.index or not row.has(column):
            return True
        if row.has("actual_finish") or row.has("remaining"):
            return True
        with row.reading(column, []):
            length = self.table.numbers().length(
                row[column], Units.of(self.project.unit, self.project.calendar)
            )
            return any(
                isclose(length, m.duration.likely, abs_tol=0.01) for m in self.project.activity(id).modes
            )
        return False


def _is_header(row: Row) -> bool:
    """Whether the row is a second header, as P6 exports one."""
    roles = [
        role
        for role in ("id", "actual_start", "actual_finish", "start", "finish")
        if role in row.table.columns
    ]
    return len(roles) > 1 and all(TITLES.is_title(cells.text(row[role])) for role in roles)
