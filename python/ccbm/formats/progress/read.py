"""The one way in for progress: a table, a frame, plain rows, or an updated schedule file."""

import os
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from typing import Any

from ccbm.errors import InputError
from ccbm.files import read_bytes
from ccbm.formats.arguments import read_options
from ccbm.formats.dates import parse_date
from ccbm.formats.detect import detect
from ccbm.formats.options import ReadOptions
from ccbm.formats.progress import portfolio, rows, table
from ccbm.formats.progress.actuals import check_status
from ccbm.formats.progress.report import PARTIAL, ProgressReport, entry_of
from ccbm.formats.read import files_of, read_with
from ccbm.formats.schedule.left_behind import CURRENT_DATE, at_status_date, stated_moment
from ccbm.formats.table.grid import Sheet, frame_sheets, read_sheets
from ccbm.formats.table.rows import Table
from ccbm.formats.table.tasks.settings import is_own_table
from ccbm.formats.table.tasks.titles import PEOPLE
from ccbm.model import Moment, Project
from ccbm.model.frames import is_frame
from ccbm.model.layout import IGNORED
from ccbm.model.moments import as_moment
from ccbm.model.source import BENCHMARK_FORMATS
from ccbm.text import coded
from ccbm.text.words import abridged

# What a reader says of progress that it leaves aside is not true of tracking.
_ON_PROGRESS = re.compile("These columns are ignored|Progress in the table|By their status")
# Tracking reads an update with the plan's own flags, so a hint to give one of these would lead nowhere.
_FLAGS = "--(?:spread|start|capacity|duration-unit|workweek|estimates|limits|holiday|resources)"
_HINT = re.compile(rf" \((?:set )?{_FLAGS}[^()]*\)|(?<=\.) {_FLAGS}[^.]*\.")
_NEWS = re.compile(rf"(?i){PEOPLE}|\b(by|who|actual|remain\w*|left|complete\w*|done|eta|estimate|forecast)\b")


def read_progress(
    source: Any, project: Project, done: Collection[str] = (), as_of: Moment | None = None, **given: Any
) -> ProgressReport:
    """What `source` says of `project`, of which the activities in `done` are known to be finished.

    `given` are the options of `ccbm.read` that apply: columns, sheet, rows, encoding, date_order and, as
    `which`, the project within a schedule file. `as_of` is the status date, if the user gives one.
    """
    files = files_of([source] if isinstance(source, str | os.PathLike) else source)
    if files and portfolio.is_combined(project):
        return portfolio.read_each(files, project, done, partial(_read_source, as_of=as_of, **given))
    if isinstance(source, list) and files and not isinstance(source[0], str):  # and not a wrong row
        if len(files) > 1:
            raise InputError(
                "several updates are for a portfolio that was planned from several files; give one"
            )
        source = files[0]
    return _read_source(source, project, done, as_of, **given)


def _read_source(
    source: Any, project: Project, done: Collection[str], as_of: Moment | None, **given: Any
) -> ProgressReport:
    is_file = isinstance(source, str | os.PathLike)
    options = read_options(os.fsdecode(source) if is_file else "", project=given.pop("which", None), **given)
    if not is_file:
        if is_frame(source):
            return _from_table(frame_sheets(source), project, done, options, source)
        return table.read_report(table.find([rows.sheet_of(source)], options), project, options, False)
    file = options.file
    try:
        data = read_bytes(file)
        kind = detect(data, file)
        if kind == "table":
            sheets, notes = read_sheets(data, file, options.encoding, table.TITLES.is_title)
            report = _from_table(sheets, project, done, options)
            return replace(report, notes=tuple(dict.fromkeys((*notes, *report.notes))), file=file)
        if kind in BENCHMARK_FORMATS:
            raise InputError("this file holds no progress; give a progress table, or an updated schedule")
        updated = _same_project(project, replace(options, columns={}, sheet=None))
        updated, assumed = _with_status_date(updated, as_of)
        entries = tuple(filter(None, (entry_of(activity, updated) for activity in updated.activities)))
        assumed += ["The file holds no actual start or finish."] * (not entries)
        said = [*_new_notes(project, updated), *assumed]
        return ProgressReport(entries, updated.status_date, tuple(said), file=file, project=updated)
    except InputError as error:
        raise InputError(error.faults, error.file or file) from None


def _same_project(project: Project, options: ReadOptions) -> Project:
    """Of a file with several projects, the one that has the name of the planned one, if any has."""
    updated = _read_again(project, options, is_table=False)
    chosen = updated.source.details.get("chosen") if updated.source else None
    asked = project.source.given.get("project") if project.source else None
    if chosen not in (None, asked) and options.project is None and updated.name != project.name:
        with suppress(InputError):
            return _read_again(project, replace(options, project=project.name), is_table=False)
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
    today = stated_moment(updated, CURRENT_DATE)
    if not (today and latest and today.date() >= latest.date()):
        return updated, []
    today = max(today, latest)
    note = f"The file has no status date, so its current date, {today.date()}, is taken as in MS Project"
    return at_status_date(updated, today), [f"{note}. --as-of gives another."]


def read_moment(value: Any, date_order: str | None = None) -> Moment:
    """A status date: a number, a date, or the text of either."""
    if isinstance(value, str):
        try:
            return (
                float(value) if len(value.strip()) != 8 or not value.strip().isdigit() else parse_date(value)
            )
        except ValueError:
            return parse_date(value, date_order and date_order.lower())
    if isinstance(moment := as_moment(value), date):
        return table.day_or_time(moment)
    return value  # type: ignore[no-any-return]


def _from_table(
    sheets: list[Sheet], project: Project, done: Collection[str], options: ReadOptions, frame: Any = None
) -> ProgressReport:
    """A table with durations and predecessors is the whole project, and any other holds only progress."""
    own = {key: title for key, title in options.columns.items() if key in table.TITLES.roles}
    others = {key: title for key, title in options.columns.items() if key == "id" or key not in own}
    try:
        found, missing = table.find(sheets, replace(options, columns=own)), None
    except InputError as error:
        found, missing = None, error
    updated = None
    if found is None or len(sheets) > 1 or table.other_titles(found):
        try:
            updated = _read_again(
                project, replace(options, columns=others), True, frame, is_own_table(sheets)
            )
        except InputError as error:
            # A fault in what is meant to be the whole project must not make it a mere progress table.
            if found and table.names_links(found):
                if not _lacks_most(project, done, table.ids_in(found)):
                    raise InputError(
                        [_of_dropped(fault, project) for fault in error.faults], error.file
                    ) from None
                return replace(
                    report := table.read_report(found, project, options), notes=(*report.notes, PARTIAL)
                )
    if not (updated and updated.source and "links" in updated.source.stated):
        if missing:
            raise missing
        return table.read_report(table.find(sheets, options), project, options)
    notes = _new_notes(project, updated)
    if found is None:
        notes.append("The table has no actual start or finish, so the progress that was known stands.")
        return ProgressReport((), updated.status_date, tuple(notes), project=updated)
    notes += _unread_news(found, project, updated)
    scope = replace(updated, start=updated.start or project.start)
    report = table.read_report(found, scope, options, is_whole=True)
    return replace(report, status_date=updated.status_date, notes=(*notes, *report.notes), project=updated)


def _of_dropped(fault: str, project: Project) -> str:
    """A link to a row that the plan had is no misspelling, so it has another cure."""
    found = re.search(r'"([^"]+)" does not exist', fault)
    if not (found and found[1] in project.index):
        return fault
    cure = 'remove it here too, or put its row back and write Cancelled in a column "Status"'
    return f"{fault[: found.end()]} any more; {cure}"


def _unread_news(found: Table, project: Project, updated: Project) -> list[str]:
    """A column that the plan's table lacked, that nothing reads, and that seems to tell how the work went."""
    layout = updated.source.layout if updated.source else None
    columns = layout.columns if layout else ()
    ignored = {c.title for c in columns if c.meaning == IGNORED and c.sheet == found.sheet.name}
    said = " ".join(note for note in project.notes if _ON_PROGRESS.match(note))
    titles = [t for t in table.other_titles(found) if t in ignored and t not in said and _NEWS.search(t)]
    cure = "Name other people in the column of resources, and give the work left under remaining"
    return [f"Columns that are not used: {abridged(titles)}. {cure}."] * bool(titles)


def _lacks_most(project: Project, done: Collection[str], ids: Collection[str]) -> bool:
    open_work = [a.id for a in project.activities if not (a.is_finished or a.id in done)]
    return 2 * sum(id in ids for id in open_work) < len(open_work)


def _read_again(
    project: Project, options: ReadOptions, is_table: bool, frame: Any = None, is_own: bool = False
) -> Project:
    """An update of the file that `project` came from, read with the options that the project was.

    A table that `is_own` was written by ccbm, and has neither the rows nor the unit of the planner's.
    """
    earlier = dict(project.source.given) if project.source else {}
    if is_own or not is_table:
        earlier = {key: value for key, value in earlier.items() if key not in ("rows", "duration_unit")}
    known = vars(read_options(options.file, **{k: v for k, v in earlier.items() if k in vars(options)}))
    own = {key: value for key, value in vars(options).items() if value != vars(ReadOptions(file=""))[key]}
    usual = ReadOptions(**known | own)
    # The names of columns, sheets and projects may have changed, and a table may rely on the plan's start.
    unnamed = replace(usual, columns=options.columns, sheet=options.sheet, project=options.project)
    unnamed = replace(unnamed, limits=options.limits)  # which only a schedule takes
    attempts = [usual, replace(unnamed, encoding=options.encoding)]
    if project.start and not usual.start and is_table:
        attempts += [replace(attempt, start=project.start) for attempt in attempts]
    errors = []
    for attempt in (a for i, a in enumerate(attempts) if a not in attempts[:i]):
        try:
            updated = read_with(attempt, frame, checks_capacities=False)
        except InputError as error:
            errors.append(error)
        else:
            if updated.start or attempt.start == attempts[-1].start:
                return updated
    raise errors[-1]


def _new_notes(project: Project, updated: Project) -> list[str]:
    """What reading the update has assumed, and planning has not said already."""
    # In a portfolio, a note follows the names of its projects.
    said = {*project.notes, *(note.partition(": ")[2] for note in project.notes)}
    said.update(coded(updated.notes, "schedules.left-behind"))
    if project.source and project.source.guessed:
        said.update(coded(updated.notes, "schedules.assumed-ranges", "store.spread-assumed"))
    news = (note for note in updated.notes if note not in said and not _ON_PROGRESS.match(note))
    return [_HINT.sub("", note) for note in news]
