"""What was read from a file, and whether it gives the file's own dates."""

from dataclasses import replace
from typing import Any

from ccbm.analysis.check.dates import compare_dates, finish_day, finish_warning
from ccbm.analysis.check.findings import findings
from ccbm.analysis.check.quality import quality
from ccbm.analysis.check.result import Check
from ccbm.engine import Engine
from ccbm.errors import InputError
from ccbm.files import PathLike
from ccbm.formats.read import as_project, read
from ccbm.formats.schedule.questions import answers_to
from ccbm.methods.as_is import links_only, overloads
from ccbm.methods.validation import planned_activities
from ccbm.model import Plan, Project, Source

__all__ = ["Check", "check"]


def check(project: Project | PathLike) -> Check:
    """Schedule a project on its planned durations, resources ignored, and say what looks wrong.

    Parameters
    ----------
    project
        A project, a file or a frame. The dates that MS Project or P6 stored in it are compared with ccbm's.

    Examples
    --------
    >>> from ccbm import Activity, Mode, Project
    >>> project = Project([Activity("A", [Mode(3)]), Activity("B", [Mode(4)])], [("A", "B", "FS", -1)])
    >>> result = check(project)
    >>> result.duration, [point.id for point in result.quality if point.passed is False]
    (6, ['leads'])
    """
    project = as_project(project) if isinstance(project, Project | Plan) else read_to_check(project)
    project = _as_scheduled(project)
    engine, source = Engine(project, planned=True), project.source or Source()
    policy = links_only(engine)
    rows = planned_activities(engine, policy)
    compared, differences = compare_dates(project, rows)
    finish, overloaded = finish_day(project, rows), overloads(engine, policy)
    return Check(
        project=project,
        activities=len(project.activities) if source.activities is None else source.activities,
        links=len(project.links) if source.links is None else source.links,
        duration=max(row.finish for row in rows),
        finish_date=finish,
        finish_warning=finish_warning(project, finish),
        compared=compared,
        differences=differences,
        overloads=overloaded,
        findings=tuple(findings(project, rows, overloaded)),
        quality=quality(project, rows),
    )


def read_to_check(path: Any, **options: Any) -> Project:
    """Read a file without asking the questions on a schedule, since a check helps to answer them."""
    try:
        return read(path, **options)
    except InputError as error:
        if not (words := answers_to(error.faults)):
            raise
    return read_to_check(path, **options | {"ignore": [*options.get("ignore", ()), *words]})


def _as_scheduled(project: Project) -> Project:
    """A table's own dates take no account of its progress, so the project is checked without that.

    A team's export is checked with the lengths that its tool has, and not with the stated work.
    """
    if project.source and project.source.is_team:
        rows = {row.id: row for row in project.source.stored}
        work = (a.at_pace(row.pace, row.people) if (row := rows.get(a.id)) else a for a in project.activities)
        return replace(project, activities=tuple(work))
    reported = project.source.reported if project.source else ()
    if project.status_date is None or all(entry.scheduled_start is None for entry in reported):
        return project
    return replace(
        project, activities=tuple(replace(a, progress=None) for a in project.activities), status_date=None
    )


def own_finish_warning(project: Project) -> str | None:
    """The warning that the project as it was read ends on another day than its file says, if it does."""
    source = project.source or Source()
    if source.is_schedule:
        states_one = bool(source.finish or source.last_finish)
    else:
        states_one = bool(source.layout and source.layout.last_start)
    if not states_one:
        return None
    engine = Engine(_as_scheduled(project) if source.is_team else project, planned=True)
    finish = finish_day(project, planned_activities(engine, links_only(engine)))
    if source.last_finish and source.last_finish.date() == finish:
        return None  # at most the file's header differs, and that holds no work
    return finish_warning(project, finish)
