"""A plan written into the XER file that it came from: its links, its durations and its buffers."""

import os
from hashlib import sha256

from ccbm.errors import InputError
from ccbm.files import PathLike, read_bytes, write_atomically
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.build import build
from ccbm.formats.schedule.network import Network
from ccbm.formats.xer.changes import Changes
from ccbm.formats.xer.editing import Editor
from ccbm.formats.xer.read import read_schedule
from ccbm.model import Plan, Project
from ccbm.text import Finding

_CALENDAR_OPTIONS = {"start", "workweek", "holidays", "country"}


def write_plan(plan: Plan, path: PathLike) -> None:
    """Write a copy of the plan's XER file in which P6 finds the baseline once it has scheduled it."""
    data, source = original(plan.project, path), plan.project.source
    assert source is not None
    options = ReadOptions(file=source.file, encoding=source.given.get("encoding"), project=source.project_id)
    as_read = build(schedule := read_schedule(data, options))
    if differing := _differing(plan.project, as_read):
        raise InputError(Finding("schedules.xer-other-work", file=source.file, ids=differing), str(path))
    if not plan.project.calendar.works_like(as_read.calendar):
        raise InputError(Finding("schedules.xer-other-calendar"), str(path))
    editor = Editor(data, schedule.faults)
    try:
        Changes(editor, schedule, Network(plan, plan.project)).make(_given_up(plan, as_read))
    except InputError as error:
        raise InputError(error.faults, str(path)) from None
    write_atomically(path, editor.content())


def original(project: Project, path: PathLike) -> bytes:
    """The XER file that a project was read from, if a plan of it can be written back to `path`."""
    source = project.source
    if source is None or source.format != "xer" or not source.sha256:
        fault = Finding("schedules.xer-not-from-xer")
    elif _CALENDAR_OPTIONS & source.given.keys():
        fault = Finding("schedules.xer-other-calendar")
    elif project.start is None:
        fault = Finding("schedules.xer-undated")
    elif not os.path.isfile(source.file):
        fault = Finding("schedules.xer-missing", file=source.file)
    elif os.path.exists(path) and os.path.samefile(path, source.file):
        fault = Finding("schedules.xer-same-file")
    elif sha256(data := read_bytes(source.file)).hexdigest() != source.sha256:
        fault = Finding("schedules.xer-changed", file=source.file)
    else:
        return data
    raise InputError(fault, str(path))


def _given_up(plan: Plan, read: Project) -> set[tuple[str, str, str]]:
    """The links that an earlier plan wrote for its handoffs or waits, and that tracking has taken out."""
    ours, theirs = (
        {(link.predecessor, link.successor, link.type) for link in links if link.type in ("FS", "SS")}
        for links in ((*plan.project.links, *plan.added_links), read.links)
    )
    return theirs - ours


def _differing(planned: Project, read: Project) -> list[str]:
    """The ids of the activities that only one has, or that have other actual dates."""
    ours, theirs = (
        {(a.id, a.progress and (a.progress.start, a.progress.finish)) for a in project.activities}
        for project in (planned, read)
    )
    added = {row.id for row in read.source.stored if row.is_added} if read.source else set()
    return sorted({id for id, _ in ours ^ theirs} - added)
