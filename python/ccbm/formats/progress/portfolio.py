"""Updates of the files that a portfolio was read from.

Each file is read and joined with its own project, as if that stood alone. Then all are combined again.
"""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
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
    reports = list(map(_Files(whole, done, read).report, files))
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


class _Files:
    def __init__(self, whole: Project, done: Collection[str], read: Reader) -> None:
        self.whole, self.done, self.read = whole, done, read
        self.source, self.owner, self.frame = whole.source or Source(), owners(whole), Frame([whole])

    def report(self, file: str) -> ProgressReport:
        """What a file says, in the terms of the portfolio."""
        stem = PurePath(file).stem
        if stem in self.source.members:
            with suppress(InputError):  # A file that keeps its name and its ids needs only one reading.
                report = self.member_report(file, stem)
                if report.members and all(self.owner.get(id) == stem for id in report.members[stem].index):
                    return report
        try:
            report, refusal = self.read(file, self.whole, self.done), None
        except InputError as error:
            report, refusal = ProgressReport(), error
        found = self.owners_in(report)
        if self.is_of_the_whole(report, found):
            return report
        sizes = Counter(self.owner.values())
        named = (name for name in self.source.prefixes if name.casefold() in stem.casefold())
        if name := max(found, key=lambda k: found[k] / sizes[k], default=max(named, key=len, default=None)):
            return self.member_report(file, name)
        if not (refusal or report.project or report.entries):
            return report
        if refusal and not any(self.source.prefixes.values()):
            raise refusal
        example, names = self.whole.activities[0].id, abridged([*self.source.prefixes])
        cure = f'write ids such as "{example}", or name the file after one of {names}'
        faults = refusal.faults if refusal else ()
        raise InputError([*faults, f"it is not known whose update this is; {cure}"], file)

    def owners_in(self, report: ProgressReport) -> Counter[str]:
        """How many activities of each project a report has."""
        whole, ids = self.whole, [entry.id for entry in report.entries]
        if report.project:  # New work may have an id that another project has, but hardly its name too.
            ids = [id for id in report.project.index if id in whole.index]
            ids = [id for id in ids if whole.activity(id).name == report.project.activity(id).name] or ids
        return Counter(self.owner[id] for id in ids if id in self.owner)

    def is_of_the_whole(self, report: ProgressReport, found: Counter[str]) -> bool:
        """Whether it speaks of several projects, or uses ids that only the portfolio has."""
        if report.project is None:
            return len(found) > 1 or bool(found and any(self.source.prefixes.values()))
        labels, sizes = {a.project for a in report.project.activities}, Counter(self.owner.values())
        covered = {name for name in found if 2 * found[name] > sizes[name]}
        covered |= {name for id, name in self.owner.items() if self.whole.activity(id).project in labels}
        return len(covered) > 1

    def member_report(self, file: str, name: str) -> ProgressReport:
        """The report of one project's file, in the terms of the portfolio."""
        whole, source, frame, part = self.whole, self.source, self.frame, member_project(self.whole, name)
        member, prefix = source.members.get(name, Member()), f"{name}/"

        def new_id(id: str) -> str:
            """New work may have taken an id that another project has."""
            is_taken = id in whole.index and id not in part.index
            return prefix + id.removeprefix(prefix) if source.prefixes.get(name) or is_taken else id

        alone = renamed(part, {id: id.removeprefix(prefix) for id in part.index})
        alone = replace(alone, start=member.start or whole.start)
        report = self.read(file, alone, {id.removeprefix(prefix) for id in self.done if id in part.index})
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
