"""Updates of the files that a portfolio was read from.

Each file is read and joined with its own project, as if that stood alone. Then all are combined again.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.progress.activities import is_table
from ccbm.formats.progress.scope import updated
from ccbm.model import Plan, Project, Source
from ccbm.model.actuals import ProgressReport, entry_of
from ccbm.model.entry import Entry
from ccbm.model.ids import new_ids, renamed
from ccbm.model.portfolio import Frame, member_project, owners, recombined
from ccbm.model.source import Member
from ccbm.text import Finding, located
from ccbm.text.words import abridged

Reader = Callable[[Any, Project, Collection[str]], ProgressReport]
"""Reads one file, given its project and the ids of its finished activities."""


def read_each(files: Sequence[str], whole: Project, done: Collection[str], read: Reader) -> ProgressReport:
    """A file either has the portfolio's own ids, or is named after one of its projects."""
    frame, owner, reports = Frame([whole]), owners(whole), []
    for file in files:
        if (name := PurePath(file).stem) in (whole.source or Source()).members:
            with suppress(InputError):  # The usual case needs only one reading.
                report = _read_member(file, name, whole, done, read, frame)
                if report.members and all(owner.get(id) == name for id in report.members[name].index):
                    reports.append(report)
                    continue
        found = _whose(file, whole, owner, done, read)
        reports.append(
            _read_member(file, found, whole, done, read, frame) if isinstance(found, str) else found
        )
    if len(reports) == 1:
        return reports[0]
    updates = {name: update for report in reports for name, update in report.members.items()}
    if any(report.project for report in reports) or len(updates) < sum(len(r.members) for r in reports):
        raise InputError("two of these files hold the work of the same project; give only the later one")
    dates = (report.status_date for report in reports if report.status_date is not None)
    return ProgressReport(
        tuple(entry for report in reports for entry in report.entries),
        max(dates, key=whole.timeline.status_step, default=None),
        tuple(dict.fromkeys(note for report in reports for note in report.notes)),
        tuple(located(fault, report.file or "") for report in reports for fault in report.faults),
        members=updates,
    )


def with_members(
    plan: Plan, known: Project, before: Project, report: ProgressReport
) -> tuple[Project, ProgressReport]:
    """The portfolio with the report's `members` in it, and a report with the progress of all of them."""
    parts, entries, notes = {}, list(report.entries), list(report.notes)
    for name, update in report.members.items():
        part = member_project(known, name, update)
        joined, assumed = updated(part, member_project(before, name, update), update, plan)
        notes += assumed
        known, parts[name] = renamed(known, new_ids(part, update)), joined
    whole, conflicts = recombined(known, parts, report.members)
    # A schedule has its progress in it, and speaks for the work that has not begun too.
    stated = {
        id: None for name, part in parts.items() if not is_table(report.members[name]) for id in part.index
    }
    entries = [entry for entry in entries if entry.id not in stated]
    entries += (entry_of(whole.activity(id), whole) or Entry(id) for id in stated)
    return whole, replace(report, entries=tuple(entries), notes=(*notes, *conflicts))


def _whose(
    file: str, whole: Project, owner: Mapping[str, str], done: Collection[str], read: Reader
) -> str | ProgressReport:
    """The name of the project whose update a file is, or else its report on the portfolio as a whole."""
    prefixes, refusal = (whole.source or Source()).prefixes, None
    try:
        report = read(file, whole, done)
    except InputError as error:
        report, refusal = ProgressReport(), error
    ids = [entry.id for entry in report.entries]
    if report.project:  # New work may have an id that another project has, but hardly its name too.
        ids = [id for id in report.project.index if id in whole.index]
        ids = [id for id in ids if whole.activity(id).name == report.project.activity(id).name] or ids
    found, sizes = Counter(owner[id] for id in ids if id in owner), Counter(owner.values())
    if report.project:
        labels = {activity.project for activity in report.project.activities}
        covered = {name for name in found if 2 * found[name] > sizes[name]}
        if len(covered | {name for id, name in owner.items() if whole.activity(id).project in labels}) > 1:
            return report
    elif len(found) > 1 or (found and any(prefixes.values())):
        return report
    stem = PurePath(file).stem.casefold()
    named = max((name for name in prefixes if name.casefold() in stem), key=len, default=None)
    if name := max(found, key=lambda name: found[name] / sizes[name], default=named):
        return name
    if not refusal and not report.project and (not ids or any(id in whole.index for id in ids)):
        return report
    if refusal and not any(prefixes.values()):
        raise refusal
    cure = (
        f'write ids such as "{whole.activities[0].id}", or name the file after one of {abridged([*prefixes])}'
    )
    raise InputError(
        [*(refusal.faults if refusal else ()), f"it is not known whose update this is; {cure}"], file
    )


def _read_member(
    file: str, name: str, whole: Project, done: Collection[str], read: Reader, frame: Frame
) -> ProgressReport:
    """The report of one project's file, in the terms of the portfolio."""
    source, part = whole.source or Source(), member_project(whole, name)
    member, prefix = source.members.get(name, Member()), f"{name}/"

    def new_id(id: str) -> str:
        """New work may have taken an id that another project has."""
        is_taken = id in whole.index and id not in part.index
        return prefix + id.removeprefix(prefix) if source.prefixes.get(name) or is_taken else id

    alone = renamed(part, {id: id.removeprefix(prefix) for id in part.index})
    alone = replace(alone, start=member.start or whole.start)
    report = read(file, alone, {id.removeprefix(prefix) for id in done if id in part.index})
    entries = [replace(entry, id=new_id(entry.id)) for entry in report.entries]
    if (update := report.project) is None:
        return replace(report, entries=tuple(entries))
    if update.start and not whole.start:
        raise InputError(Finding("progress.date-without-start", what="this update"), file)
    if is_table(update) and "calendars" not in (update.source or Source()).stated:
        calendars = (calendar for calendar in whole.calendars if calendar.name == member.calendar)
        update = replace(update, calendar=next(calendars, whole.calendar))
    frame.learn_names(update)
    labels = {
        activity.project.removeprefix(prefix)
        for activity in part.activities
        if activity.project.startswith(prefix)
    }
    labels |= {activity.project for activity in whole.activities if activity.id not in part.index}
    fitted = frame.fitted(name, update, {id: new_id(id) for id in update.index}, labels)
    if update.start and member.start and update.start > member.start:  # which holds all its work back
        fitted = replace(fitted, start=update.start)
    return replace(
        report,
        entries=tuple(frame.dated(entry, update) for entry in entries),
        status_date=fitted.status_date,
        project=None,
        members={name: fitted},
    )
