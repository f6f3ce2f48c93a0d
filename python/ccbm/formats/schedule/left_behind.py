"""Unfinished work that a schedule leaves in the past, as MS Project does until it is told to move it."""

from dataclasses import replace
from datetime import datetime

from ccbm.model import Project

LEFT_BEHIND = "Unfinished work lies before"
"""How a note begins that says that the file's progress is ahead of its scheduling."""


def left_behind_notes(project: Project) -> list[str]:
    """Those of a project's notes, unless a status date has since moved the work."""
    return [note for note in project.notes if LEFT_BEHIND in note and project.status_date is None]


def at_status_date(project: Project) -> Project:
    """The project with what remains counted from its file's status date, or itself if there is no need."""
    stated = project.source.details.get("status_date") if project.source else None
    if project.status_date is not None or project.start is None or not isinstance(stated, str):
        return project
    try:
        status = datetime.fromisoformat(stated)
    except ValueError:
        return project
    activities = (
        replace(a, progress=replace(p, resume=None))
        if (p := a.progress) and isinstance(p.resume, datetime) and p.resume < status
        else a
        for a in project.activities
    )
    return replace(project, activities=tuple(activities), status_date=status)
