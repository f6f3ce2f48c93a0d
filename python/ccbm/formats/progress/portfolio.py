"""The progress of a portfolio that was read from several files, from an update of each."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from math import isclose
from pathlib import PurePath
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.progress.scope import is_table, planned_figure
from ccbm.model import Activity, Link, Project, Resource
from ccbm.model.actuals import ProgressReport
from ccbm.model.ids import renamed
from ccbm.model.portfolio import FORMAT
from ccbm.text import Finding, located
from ccbm.text.words import abridged

Reader = Callable[[Any, Project, Collection[str]], ProgressReport]
"""Reads one file, given its project and the ids of its finished activities."""


def is_combined(project: Project) -> bool:
    """Whether it was made of several projects."""
    return project.source is not None and project.source.format == FORMAT


def read_each(files: Sequence[str], project: Project, done: Collection[str], read: Reader) -> ProgressReport:
    """A file either has the portfolio's own ids, or is named after one of its projects."""
    assert project.source
    prefixes = project.source.prefixes
    reports = [_read_one(file, project, done, prefixes, read) for file in files]
    labels = {activity.project for activity in project.activities}
    if len(reports) == 1 and (whole := reports[0].project):
        covered = {project.activity(id).project for id in whole.index if id in project.index}
        if covered == labels or len({activity.project for activity in whole.activities} & labels) > 1:
            return reports[0]
    dates = [report.status_date for report in reports if report.status_date is not None]
    return ProgressReport(
        tuple(
            entry
            for report in reports
            for entry in report.entries
            if entry.id in project.index or not report.project
        ),
        max(dates, key=project.timeline.status_step, default=None),
        tuple(
            dict.fromkeys(note for report in reports for note in (*report.notes, *_left_out(report, project)))
        ),
        tuple(
            located(fault, report.file or "") if len(files) > 1 else fault
            for report in reports
            for fault in report.faults
        ),
        files[0] if len(files) == 1 else None,
    )


def _read_one(
    file: str, project: Project, done: Collection[str], prefixes: Mapping[str, str], read: Reader
) -> ProgressReport:
    if not any(prefixes.values()):
        return read(file, project, done)
    try:
        report, refusal = read(file, project, done), None
        named = report.project.index if report.project else ()
        if any(id in project.index for id in (*named, *(entry.id for entry in report.entries))):
            return report
    except InputError as error:
        refusal = error
    stem = PurePath(os.fsdecode(file)).stem.casefold()
    if (name := max((name for name in prefixes if name.casefold() in stem), key=len, default=None)) is None:
        names = abridged([*prefixes])
        cure = f'write ids such as "{project.activities[0].id}", or name the file after one of {names}'
        raise InputError(
            [*(refusal.faults if refusal else ()), f"it is not known whose update this is; {cure}"], file
        )
    prefix = prefixes[name]
    local_ids = {id: id.removeprefix(prefix) for id in project.index if id.startswith(prefix)}
    links = tuple(k for k in project.links if k.predecessor in local_ids and k.successor in local_ids)
    alone = replace(
        project, activities=tuple(map(project.activity, local_ids)), links=links, risks=(), common_causes=()
    )
    report = read(file, renamed(alone, local_ids), {local_ids[id] for id in done if id in local_ids})
    return replace(
        report,
        entries=tuple(replace(entry, id=prefix + entry.id) for entry in report.entries),
        project=report.project and renamed(report.project, {id: prefix + id for id in report.project.index}),
    )


def _left_out(report: ProgressReport, project: Project) -> list[str]:
    if report.project is None:
        return []
    changed = [a.id for a in report.project.activities if _is_changed(a, project, report)]
    known = {(k.predecessor, k.successor) for k in project.links}
    new_links = (k for k in report.project.links if (k.predecessor, k.successor) not in known)
    if is_table(report.project):
        changed += (k.successor for k in new_links)
        changed += (r.name for r in report.project.resources if _has_new_leave(r, project))
    else:
        changed += (k.successor for k in new_links if _is_planners_link(k, report.project))
    if changed:
        raise InputError(
            Finding("progress.new-work-in-portfolio", ids=dict.fromkeys(changed).keys()), report.file
        )
    return [Finding("progress.only-progress", file=PurePath(report.file or "").name)]


def _is_planners_link(link: Link, schedule: Project) -> bool:
    """Whether the file states it, and it holds work back. The source has the ids without their prefix."""
    implied = schedule.source.added_links if schedule.source else ()
    return not (
        schedule.activity(link.predecessor).is_finished
        or schedule.activity(link.successor).progress
        or any(link.predecessor.endswith(a) and link.successor.endswith(b) for a, b in implied)
    )


def _has_new_leave(resource: Resource, project: Project) -> bool:
    known = project.team.resources.get(resource.name)
    return known is not None and not set(resource.leave) <= set(known.leave)


def _is_changed(activity: Activity, project: Project, report: ProgressReport) -> bool:
    """Whether work is new, or has not begun and has another estimate."""
    if activity.id not in project.index:
        return True
    known = project.activity(activity.id)
    figures = (planned_figure(known), *(mode.duration.likely for mode in known.modes))
    if any(isclose(planned_figure(activity), figure, abs_tol=0.01) for figure in figures):
        return False
    return not any(entry.id == activity.id and entry.has_begun for entry in report.entries)
