"""Progress that is known when a project is read for planning, and the status date up to which it counts."""

from dataclasses import replace
from datetime import date, datetime, time

from ccbm.errors import InputError
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.left_behind import at_status_date
from ccbm.model import Moment, Project
from ccbm.model.actuals import ProgressReport, ask_unless_allowed, check_status, with_actuals
from ccbm.model.entry import Entry
from ccbm.text import Answer, Finding, coded
from ccbm.text.words import moment_text

_OF_STATUS = (
    "progress.latest-actual-date",
    "progress.undated",
    "progress.from-history",
)


def with_reported(project: Project, options: ReadOptions) -> Project:
    """The project with the progress that its table reports, as of the date that is given or can be told."""
    entries = [
        entry for entry in map(_for_planning, project.source.reported if project.source else ()) if entry
    ]
    as_of, report = options.as_of, ProgressReport(tuple(entries))
    if as_of is None and not entries:
        return project
    project = replace(project, notes=tuple(note for note in project.notes if not coded([note], *_OF_STATUS)))
    if project.start is None and (
        days := [m for e in entries for m in (e.start, e.finish) if isinstance(m, date)]
    ):
        first = min(date.fromordinal(day.toordinal()) for day in days)
        note = Finding("progress.starts-with-actuals", date=first)
        project = replace(project, start=datetime.combine(first, time()), notes=(*project.notes, note))
    guess: list[str] = []  # what was assumed of the status date
    if as_of is not None:
        project = at_status_date(project, as_of) if project.source and project.source.is_schedule else project
        check_status(project, as_of)
    elif project.status_date is not None:
        as_of = project.status_date
    elif not any(entry.has_begun for entry in entries):
        now, _, notes = with_actuals(None, project, report, 0)  # with new estimates, and no progress
        ask_unless_allowed(notes, options.ignore, project.file)
        return replace(now, status_date=None, notes=(*now.notes, *notes))
    elif (as_of := _latest_date(project, entries)) is not None:
        guess.append(Finding("progress.latest-actual-date", date=moment_text(as_of, project.unit)))
    elif project.start and not (options.start or coded(project.notes, "progress.starts-with-table")):
        # A start that the file states is that of the work that is done.
        today = Answer({"as_of": date.today().isoformat()}, "if it is filled in up to today")
        raise InputError(Finding("progress.which-status-date", answers=[today]))
    else:
        as_of = 0
        guess.append(Finding("progress.undated"))
    now, _, notes = with_actuals(None, project, report, as_of, knows_pace=not guess)
    ask_unless_allowed(notes, options.ignore, project.file)
    return replace(now, notes=(*now.notes, *guess, *notes))


def _for_planning(entry: Entry) -> Entry | None:
    """Periods on a chart are no dates, and nothing left of unstarted work is only a formula's result."""
    first, last = (
        m if isinstance(m, date) else None for m in (entry.scheduled_start, entry.scheduled_finish)
    )
    entry = replace(entry, scheduled_start=first, scheduled_finish=last)
    if not entry.has_begun and entry.remaining == 0:
        entry = replace(entry, remaining=None)
    return None if entry.is_blank else entry


def _latest_date(project: Project, entries: list[Entry]) -> Moment | None:
    """The latest actual date or else the date that the progress reaches by the table's own dates."""
    timeline = project.timeline
    if actual := [moment for e in entries for moment in (e.start, e.finish) if moment is not None]:
        return max(
            actual, key=lambda m: (timeline.status_step(m), m.toordinal() if isinstance(m, date) else 0)
        )
    steps = []
    for entry in entries if project.start else ():
        if entry.is_done and entry.scheduled_finish is not None:
            steps.append(timeline.steps(entry.scheduled_finish, finish=True))
        elif entry.has_begun and entry.scheduled_start is not None and entry.id in project.index:
            activity, first = project.activity(entry.id), timeline.steps(entry.scheduled_start)
            length = timeline.length(activity.modes[0].duration.likely, activity.calendar)
            steps.append(first + round(length * (1 if entry.is_done else entry.done or 0)))
    return timeline.day(max(steps)) if steps else None
