"""Unfinished work that a schedule leaves in the past, as MS Project does until it is told to move it."""

from dataclasses import replace
from datetime import datetime, timedelta

from ccbm.model import Moment, Project
from ccbm.text import Finding, coded

_JUNK = timedelta(days=366)  # a status date this long after the file's own finish was never meant


def left_behind_notes(project: Project) -> list[Finding]:
    """Those of a project's notes, unless a status date has since moved the work."""
    return coded(project.notes, "schedules.left-behind") if project.status_date is None else []


def up_to_date(project: Project) -> Project:
    """The project to plan: with such work moved to the status date, or else to the latest actual date.

    Reading leaves the work where it is, so that `check` can compare its dates with the file's.
    """
    if not (left := left_behind_notes(project)) or project.source is None:
        return project
    actuals = (m for a in project.activities if a.progress for m in (a.progress.start, a.progress.finish))
    status = project.source.status_date or max((m for m in actuals if isinstance(m, datetime)), default=None)
    finish = project.source.finish or project.source.last_finish
    if status is None or (finish and status - finish > _JUNK):
        return project
    moved = Finding("schedules.work-moved", **left[0].arguments)
    notes = (moved, *(note for note in project.notes if note not in left))
    return replace(at_status_date(project, status), notes=notes)


def at_status_date(project: Project, otherwise: Moment | None = None) -> Project:
    """The project with what remains counted from its file's status date, or itself if there is no need.

    `otherwise` is the status date of a file that has none.
    """
    status = (project.source.status_date if project.source else None) or otherwise
    if project.status_date is not None or project.start is None or status is None:
        return project
    timeline = project.timeline
    now = timeline.status_step(status)
    activities = (
        replace(a, progress=replace(p, resume=None))
        if (p := a.progress) and p.resume is not None and timeline.steps(p.resume) <= now
        else a
        for a in project.activities
    )
    return replace(project, activities=tuple(activities), status_date=status)
