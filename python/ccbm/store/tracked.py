"""The project of a tracked plan, as its updates have left it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from ccbm.errors import InputError
from ccbm.model import Moment, Plan, Project
from ccbm.model.actuals import ProgressReport, with_actuals
from ccbm.model.history import Update
from ccbm.model.ids import aligned
from ccbm.store.project import project_from_dict


def latest_scope(plan: Plan, updates: Sequence[Update]) -> tuple[Project, Update | None]:
    """The project as the latest of some updates knew it, without that update's rows, and the update."""
    updates = sorted(updates, key=lambda update: position(plan, update.status_date))
    project = plan.project
    if scope := next((update.scope for update in reversed(updates) if update.scope), None):
        try:
            project = replace(project_from_dict(scope), notes=project.notes, allowance=project.allowance)
        except InputError as error:
            cure = "the project of an earlier update is damaged, so restore the history file, or move it away"
            raise InputError([error.faults[0], cure]) from None
    return project, updates[-1] if updates else None


def with_progress(plan: Plan, scope: Project, last: Update | None) -> Project:
    """The result of `latest_scope`, with the update's rows."""
    if last is None:
        return scope
    return with_actuals(aligned(plan, scope), scope, ProgressReport(last.progress), last.status_date)[0]


def position(plan: Plan, moment: Moment) -> tuple[int, date]:
    """What orders status dates. Those within one pause of the calendar have the same step."""
    timeline = plan.project.timeline
    step = timeline.status_step(moment)
    day = date.fromordinal(moment.toordinal()) if isinstance(moment, date) else timeline.day(step)
    return step, day or date.min
