"""A changed copy of a plan's file, read as the plan's own was."""

import os
from dataclasses import replace
from typing import Any

from ccbm.errors import InputError
from ccbm.files import PathLike, read_bytes
from ccbm.formats.arguments import read_options
from ccbm.formats.detect import detect
from ccbm.formats.options import ReadOptions
from ccbm.formats.progress.read import read_again
from ccbm.formats.progress.scope import joined
from ccbm.formats.reported import with_reported
from ccbm.formats.table.grid import read_sheets
from ccbm.formats.table.tasks.settings import is_own_table
from ccbm.model import Activity, Plan, Project, Source
from ccbm.model.ids import aligned
from ccbm.model.portfolio import is_combined
from ccbm.text import Finding, coded


def read_alternative(path: PathLike, plan: Plan, **reading: Any) -> Project:
    """The project in a file. `reading` are options of `ccbm.read`, which add to the plan's own."""
    file, known = os.fsdecode(path), plan.project
    options, data = read_options(file, **reading), read_bytes(file)
    kind, encoding = detect(data, file), options.encoding or (known.source or Source()).given.get("encoding")
    project = read_again(
        known, options, kind, is_own=kind == "table" and is_own_table(read_sheets(data, file, encoding)[0])
    )
    if is_combined(known) and not any(activity.project for activity in project.activities):
        raise InputError(Finding("what_if.part-of-portfolio"), file)
    if coded(project.notes, "tables.rates-left-out"):
        project = _with_rates(project, known)
    plan = aligned(plan, project)
    project = _with_progress(project, plan.project, options)
    if options.estimates or options.resources or not _had_side_table(known, project):
        return project
    whole, notes = joined(plan.project, project, plan)
    source = whole.source and replace(whole.source, file=file)
    return replace(whole, time_step=project.time_step, notes=(*whole.notes, *notes), source=source)


def _with_rates(project: Project, known: Project) -> Project:
    if not (rates := {r.name: r.rate for r in known.resources if r.rate is not None}):
        return project
    resources = tuple(
        replace(r, rate=rates.get(r.name) if r.rate is None else r.rate) for r in project.resources
    )
    outdated = coded(project.notes, "tables.rates-left-out")
    return replace(project, resources=resources, notes=tuple(n for n in project.notes if n not in outdated))


def _with_progress(project: Project, known: Project, options: ReadOptions) -> Project:
    """With the progress that its table reports or, if it has none, with that which the plan holds."""
    if project.source and any(entry.has_begun for entry in project.source.reported):
        is_inferred = coded(known.notes, "progress.latest-actual-date", "progress.undated")
        as_of = known.status_date if options.as_of is None and not is_inferred else options.as_of
        return with_reported(project, replace(options, as_of=as_of, start=known.start))
    return with_reported(with_known_progress(project, known), options)


def with_known_progress(project: Project, known: Project) -> Project:
    """A project that has no progress of its own gets that of `known`."""
    begun = {activity.id: activity for activity in known.activities if activity.progress}
    has_progress = project.status_date is not None or any(
        activity.progress for activity in project.activities
    )
    if has_progress or (not begun and known.status_date is None):
        return project
    activities = (_begun_as(a, begun[a.id]) if a.id in begun else a for a in project.activities)
    return replace(project, activities=tuple(activities), status_date=known.status_date)


def _begun_as(activity: Activity, known: Activity) -> Activity:
    """Work that has begun stays in its mode."""
    modes = sorted(activity.modes, key=lambda mode: mode.name != known.modes[0].name)
    return replace(activity, modes=modes, progress=known.progress)


def _had_side_table(known: Project, project: Project) -> bool:
    """Whether the plan took estimates or capacities from another file, whose name it does not keep."""
    stated = {resource.name for resource in known.resources} - set((known.source or Source()).unstated)
    lacking = stated.intersection((project.source or Source()).unstated)
    return bool(lacking or coded(known.notes, "estimates.changed"))
