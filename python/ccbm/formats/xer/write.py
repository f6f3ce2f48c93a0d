"""A plan written into the XER file that it came from: its links, its durations and its buffers."""

import os
from hashlib import sha256

from ccbm.errors import InputError
from ccbm.files import PathLike, read_bytes, write_atomically
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.build import build
from ccbm.formats.schedule.network import Network
from ccbm.formats.schedule.records import Faults
from ccbm.formats.xer.changes import Changes
from ccbm.formats.xer.editing import Editor
from ccbm.formats.xer.read import read_schedule
from ccbm.model import Plan, Project
from ccbm.model.wording import abridged

_INSTEAD = "or write the plan for MS Project (.xml), which P6 imports too"
_CALENDAR_FLAGS = {"start": "--start", "workweek": "--workweek", "holidays": "--holiday"}


def write_plan(plan: Plan, path: PathLike) -> None:
    """Write a copy of the plan's XER file in which P6 finds the baseline once it has scheduled it."""
    data, source = original(plan.project, path), plan.project.source
    assert source is not None
    options = ReadOptions(
        file=source.file, encoding=source.given.get("encoding"), project=source.details.get("project")
    )
    faults = Faults(source.file)
    schedule = read_schedule(data, options, faults)
    as_read = build(schedule, options, faults)
    if differing := _differing(plan.project, as_read):
        fault = f'the plan has other work or progress than "{source.file}" ({abridged(differing)})'
        raise InputError(f"{fault}; plan from an updated XER file, {_INSTEAD}", str(path))
    editor = Editor(data)
    try:
        Changes(editor, schedule, Network(plan, plan.project)).make(_given_up(plan, as_read))
    except InputError as error:
        raise InputError([f"{fault}, {_INSTEAD}" for fault in error.faults], str(path)) from None
    write_atomically(path, editor.content())


def original(project: Project, path: PathLike) -> bytes:
    """The XER file that a project was read from, if a plan of it can be written back to `path`."""
    source = project.source
    if source is None or source.format != "xer" or "sha256" not in source.details:
        fault = "an XER file is written as a copy of the one that was planned; plan from an XER file"
    elif flags := [flag for key, flag in _CALENDAR_FLAGS.items() if key in source.given]:
        fault = f"{flags[0]} cannot be written into an XER file; make that change in P6 and export it again"
    elif project.start is None:
        fault = "the project has no dates; schedule it in P6 and export it again"
    elif not os.path.isfile(source.file):
        fault = f'the planned file, "{source.file}", is needed and is not there; put it back'
    elif os.path.exists(path) and os.path.samefile(path, source.file):
        fault = "this is the file that was planned, and it would be lost; give another name"
    elif sha256(data := read_bytes(source.file)).hexdigest() != source.details["sha256"]:
        fault = f'"{source.file}" is not the XER file as it was planned; plan from the XER file again'
    else:
        return data
    raise InputError(f"{fault}, {_INSTEAD}", str(path))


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
    return sorted({id for id, _ in ours ^ theirs})
