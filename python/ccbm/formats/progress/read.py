"""The one way in for progress: a table, a frame, plain rows, or an updated schedule file."""

import os
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

from ccbm.errors import InputError
from ccbm.files import read_bytes
from ccbm.formats.arguments import read_options
from ccbm.formats.detect import detect
from ccbm.formats.options import ReadOptions
from ccbm.formats.progress import portfolio, rows, table
from ccbm.formats.read import files_of, naming, read_with, without_idle
from ccbm.formats.schedule.left_behind import at_status_date
from ccbm.formats.table.grid import frame_sheets, read_sheets
from ccbm.formats.table.progress import has_progress
from ccbm.formats.table.sheet import Sheet
from ccbm.formats.table.tasks.settings import is_own_table
from ccbm.model import Moment, Project, Source
from ccbm.model.actuals import ProgressReport, check_status
from ccbm.model.frames import is_frame
from ccbm.model.portfolio import is_combined
from ccbm.model.source import BENCHMARK_FORMATS
from ccbm.text import Finding, coded

_ASSUMED_RANGES = (
    "schedules.assumed-ranges",
    "store.spread-assumed",
    "tables.one-figure",
    "tables.all-one-figure",
)


def read_progress(
    source: Any, project: Project, done: Collection[str] = (), as_of: Moment | None = None, /, **given: Any
) -> ProgressReport:
    """What `source` says of `project`, of which the activities in `done` are known to be finished.

    `given` are the options of `ccbm.read` that apply, such as `columns` and `ignore`.
    `as_of` is the status date, if the user gives one.
    """
    is_file = isinstance(source, str | os.PathLike)
    files, read = files_of([source] if is_file else source), partial(_read_source, as_of=as_of, **given)
    if files and is_combined(project):
        return portfolio.read_each(files, project, done, read)
    if not is_file and files and not isinstance(source[0], str):  # Text in a list may be a wrong row.
        if len(files) > 1:
            raise InputError(
                "several updates are for a portfolio that was planned from several files; give one"
            )
        source = files[0]
    return read(source, project, done)


def _read_source(
    source: Any, known: Project, done: Collection[str], /, as_of: Moment | None, **given: Any
) -> ProgressReport:
    is_file = isinstance(source, str | os.PathLike)
    options = read_options(os.fsdecode(source) if is_file else "", **given)
    if is_frame(source):
        return _from_table(frame_sheets(source), known, done, options, source)
    if not is_file:
        return table.read_report(table.find([rows.sheet_of(source)], known, options), known, options)
    with naming(file := options.file):
        data = read_bytes(file)
        kind = detect(data, file)
        if kind == "table":
            sheets, notes = read_sheets(data, file, options.encoding, table.TITLES.is_title)
            report = _from_table(sheets, known, done, options)
            return replace(report, notes=tuple(dict.fromkeys((*notes, *report.notes))), file=file)
        if kind in BENCHMARK_FORMATS:
            raise InputError("this file holds no progress; give a progress table, or an updated schedule")
        updated = _same_project(known, replace(options, columns={}, sheet=None), kind)
        updated, assumed = _with_status_date(updated, as_of)
        if not any(activity.progress for activity in updated.activities):
            assumed.append(Finding("progress.no-actuals"))
        said = (*_new_notes(known, updated), *assumed)
        return ProgressReport((), updated.status_date, said, file=file, project=updated)


def _same_project(project: Project, options: ReadOptions, kind: str) -> Project:
    """Of a file with several projects, the one that has the name of the planned one, if any has."""
    updated = read_again(project, options, kind)
    chosen = updated.source.chosen_project if updated.source else None
    asked = project.source.given.get("project") if project.source else None
    if chosen not in (None, asked) and options.project is None and updated.name != project.name:
        with suppress(InputError):
            return read_again(project, replace(options, project=project.name), kind)
    return updated


def _with_status_date(updated: Project, as_of: Moment | None) -> tuple[Project, list[str]]:
    """A schedule's remaining durations count from its status date, which MS Project does not ask for."""
    if not (updated.source and updated.source.is_schedule) or updated.source.status_date:
        return at_status_date(updated), []
    if as_of is not None:
        check_status(updated, as_of)
        return at_status_date(updated, as_of), []
    actuals = [p.finish or p.start for activity in updated.activities if (p := activity.progress)]
    if not actuals:
        return at_status_date(updated, updated.start), []
    latest = max((moment for moment in actuals if isinstance(moment, datetime)), default=None)
    today = updated.source.current_date if updated.source else None
    if not (today and latest and today.date() >= latest.date()):
        return updated, []
    today = max(today, latest)
    return at_status_date(updated, today), [Finding("progress.current-date", date=today.date())]


def _from_table(
    sheets: list[Sheet], project: Project, done: Collection[str], options: ReadOptions, frame: Any = None
) -> ProgressReport:
    """A table with durations and predecessors is the whole project, and any other holds only progress."""
    remembered = project.source.given.get("ignore", ()) if project.source else ()
    chosen = {key: title for key, title in options.columns.items() if key in table.TITLES.roles}
    reading = replace(options, columns=chosen, ignore=(*remembered, *options.ignore))
    try:
        found = table.find(sheets, project, reading)
    except InputError:
        if report := _whole_project(sheets, project, done, options, frame):
            return report
        raise
    if len(sheets) > 1 and has_progress(found.columns) and table.is_only_progress(found, project):
        # The progress has a sheet of its own, and another may hold the tasks.
        others = [sheet for sheet in sheets if sheet.name != found.sheet.name]
        rest = replace(options, ignore=(*options.ignore, f"{found.sheet.name}:"))
        whole = None if options.sheet else _whole_project(others, project, done, rest, frame)
        if whole and (updated := whole.project):
            rows = table.read_report(found, replace(updated, start=updated.start or project.start), reading)
            notes = (note for note in whole.notes if not coded([note], "progress.no-progress"))
            return replace(whole, entries=rows.entries, notes=(*notes, *rows.notes), faults=rows.faults)
    elif len(sheets) > 1 or table.task_roles(found):
        try:
            if whole := _whole_project(sheets, project, done, options, frame):
                return whole
        except InputError:
            # The links of an excerpt may lead to rows that it lacks, and its progress can still be read.
            if not _lacks_most(project, done, table.ids_in(found)):
                raise
    found = table.find(sheets, project, replace(reading, columns=options.columns))  # which checks them all
    report = table.read_report(found, project, reading)
    return replace(report, faults=(*report.faults, *table.unread_sheets(sheets, found, project, reading)))


def _whole_project(
    sheets: list[Sheet], project: Project, done: Collection[str], options: ReadOptions, frame: Any
) -> ProgressReport | None:
    """The report of a whole task table, or None if the sheets are not meant to be one."""
    try:
        updated = read_again(project, options, "table", frame, is_own_table(sheets))
    except InputError as error:
        if not table.has_tasks(sheets, project):
            return None
        raise InputError([_of_dropped(fault, project) for fault in error.faults], error.file) from None
    source = updated.source or Source()
    if "links" not in source.stated and (project.links or _lacks_most(project, done, updated.index)):
        return None
    notes = _new_notes(project, updated) + ([] if source.reported else [Finding("progress.no-progress")])
    return ProgressReport(source.reported, updated.status_date, tuple(notes), project=updated)


def _of_dropped(fault: str, project: Project) -> str:
    """A link to a row that the plan had is no misspelling, so it has another cure."""
    for unknown in coded([fault], "model.unknown"):
        if (name := unknown.arguments["name"]) in project.index:
            return Finding("progress.dropped-predecessor", name=name, place=unknown.place)
    return fault


def _lacks_most(project: Project, done: Collection[str], ids: Collection[str]) -> bool:
    open_work = [a.id for a in project.activities if not (a.is_finished or a.id in done)]
    return 2 * sum(id in ids for id in open_work) < len(open_work)


def read_again(
    project: Project, options: ReadOptions, kind: str, frame: Any = None, is_own: bool = False
) -> Project:
    """An update of the file that `project` came from, read with the options that the project was.

    A table that `is_own` was written by ccbm, and has neither the rows nor the unit of the planner's.
    """
    given, unset = project.source.given if project.source else {}, vars(ReadOptions(file=options.file))
    known = read_options(options.file, **{key: value for key, value in given.items() if key in unset})
    known = without_idle(replace(known, rows=None, duration_unit=None) if is_own else known, kind)
    overruled = {key: value for key, value in vars(options).items() if value != unset[key]}
    overruled |= {key: {**getattr(known, key), **getattr(options, key)} for key in ("columns", "capacities")}
    overruled["ignore"] = (*known.ignore, *options.ignore)
    overruled["holidays"] = tuple(sorted({*known.holidays, *options.holidays}))
    usual = replace(known, **overruled)
    # The names of columns, sheets and projects may have changed, and a table may rely on the plan's start.
    names = {key: getattr(options, key) for key in ("columns", "sheet", "project", "encoding")}
    attempts = [usual, replace(usual, **names)]
    if project.start and not usual.start and kind == "table":
        attempts += [replace(attempt, start=project.start) for attempt in attempts]
    errors = []
    for attempt in (a for i, a in enumerate(attempts) if a not in attempts[:i]):
        try:
            updated = read_with(attempt, frame, is_update=True)
        except InputError as error:
            errors.append(error)
        else:
            if updated.start or attempt.start == attempts[-1].start:
                return updated
    raise errors[-1]


def _new_notes(project: Project, updated: Project) -> list[str]:
    """What reading the update has assumed, and planning has not said already.

    An update is read with the plan's own options, so a cure that names one would lead nowhere.
    """
    hidden = (
        "schedules.left-behind",
        "tables.columns-ignored",
        *(_ASSUMED_RANGES if project.source and project.source.guessed else ()),
    )
    # In a portfolio, a note is placed within its project.
    said = {
        note.changed(place=replace(note.place, within="")) if isinstance(note, Finding) else note
        for note in project.notes
    }
    news = (
        note
        for note in updated.notes
        if note not in said and note not in project.notes and not coded([note], *hidden)
    )
    return list(map(_without_cure, news))


def _without_cure(note: str) -> str:
    if not isinstance(note, Finding) or note == note.text("report"):
        return note
    code = "progress.warning-of-update" if note.severity == "warning" else "progress.note-of-update"
    return Finding(code, text=note.text("report"))
