"""Unfinished work that a schedule leaves in the past, as MS Project does until it is told to move it."""

from dataclasses import replace

from ccbm.model import Moment, Project
from ccbm.text import coded


def left_behind_notes(project: Project) -> list[str]:
    """Those of a project's notes, unless a status date has since moved the work."""
    return [*coded(project.notes, "schedules.left-behind")] if project.status_date is None else []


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
