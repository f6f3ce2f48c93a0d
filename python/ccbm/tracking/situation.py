"""The project as it now is: what was known at the last update, and the news of this one."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

from ccbm.engine.decisions import with_duties_of
from ccbm.engine.pay import with_paid
from ccbm.errors import InputError
from ccbm.formats.progress.absences import with_earlier_absences
from ccbm.formats.progress.activities import is_table
from ccbm.formats.progress.comparable import comparable
from ccbm.formats.progress.portfolio import with_members
from ccbm.formats.progress.scope import updated
from ccbm.model import Moment, Plan, Project
from ccbm.model.actuals import ProgressReport, check_status, entries_of, entry_of, with_actuals
from ccbm.model.entry import Entry
from ccbm.model.history import Update
from ccbm.model.ids import aligned, new_ids, renamed
from ccbm.model.inference import Earlier
from ccbm.store import project_to_dict
from ccbm.store.tracked import latest_scope, position, with_progress
from ccbm.text import Finding
from ccbm.tracking.availability import resources_with_their_past, with_past_days
from ccbm.tracking.pay import unstated_pay, with_pay
from ccbm.tracking.portfolio import beside_other_projects, other_projects, without_news


@dataclass(frozen=True)
class Situation:
    """Where a project stands.

    Attributes
    ----------
    project, before
        The project with its progress, and as the last update left it.
    plan
        The plan, with the ids that its activities have now.
    entries, scope
        What the history needs to arrive at `project` again: the rows of progress and, if this update
        gave the whole project, that.
    """

    project: Project
    before: Project
    plan: Plan
    entries: tuple[Entry, ...]
    scope: dict[str, Any] | None
    notes: tuple[str, ...]

    def amended(self, project: Project) -> Self:
        """With a project that was changed after its progress was written into it."""
        notes = (*self.notes, *(note for note in project.notes if note not in self.project.notes))
        scope = project_to_dict(replace(project, notes=()))
        return replace(self, project=project, entries=entries_of(project), scope=scope, notes=notes)


Reader = Callable[[Project, set[str]], ProgressReport]
"""Reads the news, given the project that is known and the ids of its finished activities."""


def situation_of(
    plan: Plan,
    updates: Sequence[Update],
    read: Reader,
    as_of: Moment | None,
    news: Sequence[Callable[[Project], Project]] = (),
) -> Situation:
    """Join the news with the plan and its own `updates`, in the order in which those were recorded.

    `news` are changes to the project, which are made before its progress is written into it.
    """

    def until(moment: Moment | None) -> list[Update]:
        return [
            u for u in updates if moment is None or position(plan, u.status_date) <= position(plan, moment)
        ]

    if as_of is not None:
        check_status(plan.project, as_of)
    known, last = latest_scope(plan, until(as_of))
    report = read(known, {entry.id for entry in last.progress if entry.is_done} if last else set())
    moment = report.status_date if as_of is None else as_of
    if moment is None:
        raise InputError([*report.faults, Finding("progress.no-status-date")], report.file)
    check_status(plan.project, moment)
    known, latest = latest_scope(plan, until(moment))
    older = [u for u in updates if position(plan, u.status_date) < position(plan, moment)]
    others = other_projects(known, report)
    if others:
        report = beside_other_projects(plan, updates, report, others, moment, as_of is not None)
    scope_before, last = latest_scope(plan, older)
    before = with_progress(plan, scope_before, last)

    project, report = _with_scope(plan, known, before, report)
    moved = new_ids(scope_before, project) if scope_before is not project else {}
    plan = aligned(plan, project)
    before = with_duties_of(plan, renamed(before, moved))
    for change in news:
        project = change(project)
    earlier, notes = Earlier() if report.is_recorded else Earlier(project=before), list(report.notes)
    if project is not known:
        # A scheduling tool has worked out its file's dates in the calendars as they now are.
        if not (project.source and project.source.is_schedule):
            project = with_past_days(project, before, moment)
        project = in_steps_of(plan, project)
    is_in_project = report.project is not None and not is_table(report.project)
    if is_in_project:  # The file's project holds the progress already.
        if project.status_date is not None and project.timeline.status_step(moment) > project.timeline.now:
            notes.append(Finding("progress.older-file", date=project.status_date))
        report, earlier = replace(report, entries=()), Earlier()
    listed = {entry.id for entry in report.entries}
    if last and not (is_in_project or report.is_recorded):
        entries = (replace(entry, id=moved.get(entry.id, entry.id)) for entry in last.progress)
        earlier = Earlier({e.id: e for e in entries if e.id in project.index}, last.status_date, before)
        report, remarks = _with_earlier(report, earlier, project)
        notes += remarks
    now, rows, assumed = with_actuals(plan, with_duties_of(plan, project), report, moment, earlier)
    # Only the progress shows which duties have changed hands, and what it infers depends on people's time.
    if (resources := resources_with_their_past(now, before)) != now.resources:
        project = replace(project, resources=resources)
        now, rows, assumed = with_actuals(plan, with_duties_of(plan, project), report, moment, earlier)
    if is_in_project:
        if not (report.project and report.project.source and report.project.source.is_schedule):
            paid = unstated_pay(plan, before, now)
            project, now = with_paid(project, paid), with_paid(now, paid)
        before, rows = comparable(before, now), entries_of(project)
    else:
        now, rows = with_pay(plan, before, now, rows)
        if latest and latest is not last:  # This update replaces one for the same date.
            missing = {*latest.progress} - {*rows}
            if lost := [
                e.id for e in latest.progress if e in missing and e.id not in listed and e.id in now.index
            ]:
                notes.append(Finding("progress.replaced", ids=lost))
    notes += [*assumed, *_scope_notes(plan.project, now), *without_news(plan, before, now, others)]
    scope = None if project is known else project_to_dict(replace(project, notes=()))
    return Situation(now, before, plan, rows, scope, tuple(notes))


def _with_scope(
    plan: Plan, known: Project, before: Project, report: ProgressReport
) -> tuple[Project, ProgressReport]:
    """The project as a report gives it, or the known one if it gives only progress."""
    if report.members:
        project, report = with_members(plan, known, before, report)
    elif report.project:
        project, notes = updated(known, before, report.project, plan)
        report = replace(report, notes=(*report.notes, *notes))
    else:
        return known, report
    return with_earlier_absences(project, known), report


def _with_earlier(
    report: ProgressReport, earlier: Earlier, project: Project
) -> tuple[ProgressReport, list[str]]:
    """A missing row means that nothing has changed, and a blank one takes back that work has begun."""
    assert earlier.status_date is not None
    rows = {entry.id: entry for entry in report.entries}
    made = project.timeline.moment(project.timeline.status_step(earlier.status_date))
    restated = {id for update in (report.project, *report.members.values()) if update for id in update.index}
    kept, taken_back = {}, []
    for id, old in earlier.entries.items():
        activity, row = project.activity(id), rows.get(id)
        if old == entry_of(activity, project):
            continue
        if row is None:
            is_aged = old.has_begun and old.has_estimate and not (old.is_done or old.paused)
            kept[id] = replace(old, resume=made) if is_aged and old.resume is None else old
        elif row.is_blank and old.has_begun and not activity.progress:
            taken_back.append(id)
        elif id not in restated and not activity.progress:
            is_estimate = row.is_blank and not old.has_begun
            kept[id] = replace(
                old if is_estimate else row, people=row.people or old.people, mode=row.mode or old.mode
            )
    notes: list[str] = []
    if unlisted := [id for id in kept if id not in rows and not kept[id].is_done]:
        notes.append(Finding("progress.unchanged", date=earlier.status_date, ids=unlisted))
    if taken_back:
        notes.append(Finding("progress.taken-back", date=earlier.status_date, ids=taken_back))
    entries = [kept[e.id] if e.id in kept and e is rows[e.id] else e for e in report.entries]
    return replace(report, entries=(*entries, *(e for id, e in kept.items() if id not in rows))), notes


def in_steps_of(plan: Plan, project: Project) -> Project:
    """With the plan's own step, so that durations are rounded as they were, unless a finer one is needed."""
    with suppress(InputError):
        stepped = replace(project, time_step=float(plan.project.timeline.step))
        if not stepped.timeline.notes or project.timeline.step >= stepped.timeline.step:
            return stepped
    return replace(project, time_step=float(project.timeline.step))


def _scope_notes(planned: Project, now: Project) -> Iterator[str]:
    for code, one, other in (("progress.added", now, planned), ("progress.dropped", planned, now)):
        if names := [f"{a.id} {a.name}".strip() for a in one.activities if a.id not in other.index]:
            yield Finding(code, activities=names)
