"""The progress of a portfolio that was read from several files, from an update of each."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.progress.report import ProgressReport
from ccbm.model import Project
from ccbm.model.ids import renamed
from ccbm.model.portfolio import FORMAT
from ccbm.text.words import abridged

Reader = Callable[[Any, Project, Collection[str]], ProgressReport]
"""Reads one file, given its project and the ids of its finished activities."""


def is_combined(project: Project) -> bool:
    """Whether it was made of several projects."""
    return project.source is not None and project.source.format == FORMAT


def read_each(files: Sequence[str], project: Project, done: Collection[str], read: Reader) -> ProgressReport:
    """A file either has the portfolio's own ids, or is named after one of its projects."""
    assert project.source
    stored = project.source.details.get("prefixes")
    prefixes = (
        {str(name): str(prefix) for name, prefix in stored.items()} if isinstance(stored, Mapping) else {}
    )
    reports = [_read_one(file, project, done, prefixes, read) for file in files]
    labels = {activity.project for activity in project.activities}
    if len(reports) == 1 and (whole := reports[0].project):
        covered = {project.activity(id).project for id in whole.index if id in project.index}
        if covered == labels or len({activity.project for activity in whole.activities} & labels) > 1:
            return reports[0]
    dates = [report.status_date for report in reports if report.status_date is not None]
    listed = [report.listed for report in reports if report.listed is not None]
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
        tuple(f"{report.file}: " * (len(files) > 1) + fault for report in reports for fault in report.faults),
        files[0] if len(files) == 1 else None,
        frozenset().union(*listed) if listed else None,
        may_be_planned=any(report.may_be_planned for report in reports),
    )


def _read_one(
    file: str, project: Project, done: Collection[str], prefixes: Mapping[str, str], read: Reader
) -> ProgressReport:
    if not any(prefixes.values()):
        return read(file, project, done)
    try:
        report, refusal = read(file, project, done), None
        named = report.project.index if report.project else (report.listed or ())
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
    own = {id: id.removeprefix(prefix) for id in project.index if id.startswith(prefix)}
    links = tuple(k for k in project.links if k.predecessor in own and k.successor in own)
    alone = replace(
        project, activities=tuple(map(project.activity, own)), links=links, risks=(), common_causes=()
    )
    report = read(file, renamed(alone, own), {own[id] for id in done if id in own})
    return replace(
        report,
        entries=tuple(replace(entry, id=prefix + entry.id) for entry in report.entries),
        listed=report.listed and frozenset(prefix + id for id in report.listed),
        project=report.project and renamed(report.project, {id: prefix + id for id in report.project.index}),
    )


def _left_out(report: ProgressReport, project: Project) -> list[str]:
    if report.project is None:
        return []
    added = [id for id in report.project.index if id not in project.index]
    lacks = f" The forecast lacks its new work: {abridged(added)}." * bool(added)
    name = PurePath(report.file or "").name
    return [
        f"Only the progress of {name} is taken, and no change to its work or its people.{lacks} "
        "Give leave with --away. To track other changes, "
        "keep the whole portfolio in one table (ccbm plan FILE... -o plan.xlsx)."
    ]
