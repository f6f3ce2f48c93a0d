"""A changed copy of a plan's file, read as the plan's own was."""

import os
from dataclasses import replace
from typing import Any

from ccbm.errors import InputError
from ccbm.files import PathLike, read_bytes
from ccbm.formats.arguments import read_options
from ccbm.formats.detect import detect
from ccbm.formats.progress.portfolio import is_combined
from ccbm.formats.progress.read import read_again
from ccbm.formats.progress.scope import joined
from ccbm.formats.table.grid import read_sheets
from ccbm.formats.table.tasks.settings import is_own_table
from ccbm.model import Plan, Project, Source
from ccbm.model.ids import aligned
from ccbm.text import Finding, coded


def read_alternative(path: PathLike, plan: Plan, **reading: Any) -> Project:
    """The project in a file. `reading` are options of `ccbm.read`, which overrule the plan's own."""
    file, known = os.fsdecode(path), plan.project
    given = (known.source or Source()).given
    for key in ("capacities", "columns"):
        reading[key] = {**given.get(key, {}), **reading[key]} if reading.get(key) else None
    reading["ignore"] = [*given.get("ignore", ()), *reading["ignore"]] if reading.get("ignore") else None
    options, data = read_options(file, **reading), read_bytes(file)
    is_table = detect(data, file) == "table"
    is_own = is_table and is_own_table(read_sheets(data, file, options.encoding or given.get("encoding"))[0])
    project = read_again(known, options, is_table, is_own=is_own)
    if is_combined(known) and not any(activity.project for activity in project.activities):
        raise InputError(Finding("what_if.part-of-portfolio"), file)
    if options.estimates or options.resources or not _had_side_table(known, project):
        return project
    plan = aligned(plan, project)
    whole, notes = joined(plan.project, project, plan)
    source = whole.source and replace(whole.source, file=file)
    return replace(whole, time_step=project.time_step, notes=(*whole.notes, *notes), source=source)


def _had_side_table(known: Project, project: Project) -> bool:
    """Whether the plan took estimates or capacities from another file, whose name it does not keep."""
    stated = {resource.name for resource in known.resources} - set((known.source or Source()).unstated)
    lacking = stated.intersection((project.source or Source()).unstated)
    return bool(lacking or coded(known.notes, "estimates.changed"))
