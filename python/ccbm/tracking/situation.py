"""The project as it now is: what was known at the last update, and the news of this one."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.progress.absences import with_earlier_absences
from ccbm.formats.progress.actuals import check_status, with_actuals
from ccbm.formats.progress.comparable import comparable
from ccbm.formats.progress.report import PARTIAL, Entry, ProgressReport, entry_of, shown
from ccbm.formats.progress.scope import is_table, joined
from ccbm.model import Moment, Plan, Project
from ccbm.model.history import Update
from ccbm.model.ids import new_ids, renamed, renamed_plan
from ccbm.store import project_from_dict, project_to_dict
from ccbm.text.words import abridged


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


Reader = Callable[[Project, set[str]], ProgressReport]
"""Reads the news, given the project that is known and the ids of its finished activities."""


def situation_of(
    plan: Plan,
    updates: Sequence[Update],
    read: Reader,
    as_of: Moment | None,
    amendments: Sequence[Callable[[Project], Project]] = (),
) -> Situation:
    """Join the news with the plan and its own `updates`, in the order in which those were recorded.

    The `amendments`, such as absences and new estimates, are made to the project that the news gives.
    """
    known, last = _known(plan, updates, as_of)
    report = read(known, {entry.id for entry in last.progress if entry.finish is not None} if last else set())
    moment = report.status_date if as_of is None else as_of
    if moment is None:
        fault = "the status date is missing; give the date or the day up to which progress is known (--as-of)"
        raise InputError([*report.faults, fault], report.file)
    check_status(plan.project, moment)
    known, _ = _known(plan, updates, moment)
    earlier, last = _known(plan, [u for u in updates if _is_before(plan, u, moment)], moment)
    before = earlier
    if last:
        reported = ProgressReport(last.progress)
        before, _ = with_actuals(_aligned(plan, earlier), earlier, reported, last.status_date)

    project, report, notes = _with_scope(plan, known, before, report)
    moved = new_ids(earlier, project) if earlier is not project else {}
    is_schedule = report.project is not None and not is_table(report.project)
    if last and not is_schedule:
        report, remarks = _with_earlier(report, last, moved, project)
        notes += remarks
    plan, scope = _aligned(plan, project), None
    for amend in amendments:
        said, project = set(project.notes), amend(project)
        notes += (note for note in project.notes if note not in said)
    if report.project or amendments:
        project = _in_steps_of(plan, project)
        scope = project_to_dict(replace(project, notes=()))
    # A schedule's progress is in its project already.
    now, assumed = with_actuals(plan, project, replace(report, entries=()) if is_schedule else report, moment)
    notes += [*assumed, *_scope_notes(plan.project, now)]
    if is_schedule:
        entries = {entry for a in project.activities if (entry := entry_of(a, project))}
    else:
        entries = {e for e in report.entries if e.id in project.index and _is_news(e, now)}
    in_order = tuple(sorted(entries, key=lambda entry: project.index[entry.id]))
    before = comparable(renamed(before, moved), now) if is_schedule else renamed(before, moved)
    return Situation(now, before, plan, in_order, scope, tuple(notes))


def _with_scope(
    plan: Plan, known: Project, before: Project, report: ProgressReport
) -> tuple[Project, ProgressReport, list[str]]:
    """The project that a report gives, if it gives the whole of it, and else the known one."""
    update, notes = report.project, list(report.notes)
    if update is None:
        return known, report, notes
    if _is_partial(renamed(before, new_ids(before, update)), update):
        rows = tuple(entry for entry in report.entries if entry.id in known.index)
        return known, replace(report, entries=rows, project=None), [*notes, PARTIAL]
    ids = new_ids(known, update)
    project, assumed = joined(renamed(known, ids), update, _aligned(plan, update))
    if ids:
        assumed.append(f"These are recognised by their names, and have new ids: {abridged([*ids.values()])}.")
    return with_earlier_absences(project, known), report, notes + assumed


def _is_news(entry: Entry, now: Project) -> bool:
    """Whether a row has dropped its activity, begun it or estimated it again."""
    return entry.id not in now.index or bool(now.activity(entry.id).progress) or entry.remaining is not None


def _known(plan: Plan, updates: Sequence[Update], moment: Moment | None) -> tuple[Project, Update | None]:
    """The project as the last whole update up to a moment gave it, and the last update of any kind."""
    # A status date that is no moment is refused later, by its own check.
    with suppress(InputError, OverflowError, TypeError, ValueError):
        updates = [
            u for u in updates if moment is None or _order(plan, u.status_date) <= _order(plan, moment)
        ]
    updates = sorted(updates, key=lambda update: _order(plan, update.status_date))
    scope = next((update.scope for update in reversed(updates) if update.scope), None)
    try:
        project = plan.project
        if scope:
            project = replace(project_from_dict(scope), notes=project.notes, allowance=project.allowance)
    except InputError as error:
        cure = "restore the history file, or move it away to begin a new one"
        raise InputError(f"the project of an earlier update is damaged ({error.faults[0]}); {cure}") from None
    return project, updates[-1] if updates else None


def _order(plan: Plan, moment: Moment) -> tuple[int, date]:
    """Status dates within one pause of the calendar have the same step."""
    timeline = plan.project.timeline
    step = timeline.status_step(moment)
    day = date.fromordinal(moment.toordinal()) if isinstance(moment, date) else timeline.day(step)
    return step, day or date.min


def _is_before(plan: Plan, update: Update, moment: Moment) -> bool:
    return _order(plan, update.status_date) < _order(plan, moment)


def _aligned(plan: Plan, project: Project) -> Plan:
    ids = new_ids(plan.project, project) if project is not plan.project else {}
    return renamed_plan(plan, ids) if ids else plan


def _is_partial(before: Project, update: Project) -> bool:
    """Whether most of the unfinished work is missing, with no new work that could have taken its place."""
    if not any(id in before.index for id in update.index):
        raise InputError(
            "the file has none of the plan's activities; give an update of the same project", update.file
        )
    open_work = [a.id for a in before.activities if not a.is_finished]
    missing = sum(id not in update.index for id in open_work)
    return 2 * missing > len(open_work) and 2 * sum(id not in before.index for id in update.index) < missing


def _with_earlier(
    report: ProgressReport, last: Update, ids: dict[str, str], project: Project
) -> tuple[ProgressReport, list[str]]:
    """A row that is missing means that nothing has changed since the last update."""
    said, listed = {entry.id for entry in report.entries}, report.listed or ()
    kept, undone, made = [], [], project.timeline.moment(project.timeline.status_step(last.status_date))
    for entry in (replace(entry, id=ids.get(entry.id, entry.id)) for entry in last.progress):
        if (
            entry.id in said
            or entry.id not in project.index
            or entry == entry_of(project.activity(entry.id), project)
        ):
            continue
        has_begun = entry.start is not None or entry.finish is not None
        if entry.id not in listed or not (has_begun or report.project or project.activity(entry.id).progress):
            is_aged = has_begun and entry.finish is None and (entry.remaining is not None or entry.done)
            kept.append(replace(entry, resume=entry.resume or made) if is_aged else entry)
        elif has_begun and not project.activity(entry.id).progress:
            undone.append(entry.id)
    then = shown(last.status_date)
    notes = [
        f"{lead}: {abridged(names)}."
        for lead, names in (
            (
                f"These have no row, and stay as they were on {then}",
                [e.id for e in kept if e.id not in listed],
            ),
            (
                f"These had begun as of {then}, and now count as not started because their rows are blank",
                undone,
            ),
        )
        if names
    ]
    ended = {ids.get(e.id, e.id): e.finish or last.status_date for e in last.progress if _is_done(e)}
    # Work that was done by the last update does not finish anew at each status date.
    entries = [*report.entries, *kept]
    for at, entry in enumerate(entries):
        is_undated = entry.finish is None and _is_done(entry) and entry.id in ended
        if is_undated and entry.id in project.index and not project.activity(entry.id).is_milestone:
            entries[at] = replace(entry, finish=ended[entry.id], resume=None)
    return replace(report, entries=tuple(entries)), notes


def _is_done(entry: Entry) -> bool:
    return entry.finish is not None or (entry.start is not None and entry.is_done)


def _in_steps_of(plan: Plan, project: Project) -> Project:
    """With the plan's own step, so that durations are rounded as they were, unless a finer one is needed."""
    with suppress(InputError):
        stepped = replace(project, time_step=float(plan.project.timeline.step))
        if not stepped.timeline.notes or project.timeline.step >= stepped.timeline.step:
            return stepped
    return replace(project, time_step=float(project.timeline.step))


def _scope_notes(planned: Project, now: Project) -> list[str]:
    notes = []
    for lead, one, other in (
        ("includes work that the plan lacks", now, planned),
        ("leaves out work that is dropped", planned, now),
    ):
        if names := [f"{a.id} {a.name}".strip() for a in one.activities if a.id not in other.index]:
            notes.append(f"The forecast {lead}: {abridged(names)}.")
    return notes
