"""The finish that an updated schedule gives itself, where the forecast is earlier."""

from dataclasses import replace
from datetime import date, datetime

from ccbm.model import Plan, Project, Source
from ccbm.model.plan import last_finish
from ccbm.text import Finding


def with_latest_finish(source: Source, update: Project) -> Source:
    """A tracked project's source, with the finish that its latest file states."""
    as_of = update.timeline.date(update.timeline.now, finish=False)
    return replace(source, latest_finish=as_of and _stated_finish(update), latest_finish_as_of=as_of)


def later_finish(plan: Plan, ahead: Plan, promised: date | None) -> tuple[list[str], bool]:
    """A warning if the file ends after the forecast `ahead` does, and whether that forbids a green zone.

    It does if the file ends after the promise, unless the plan was already earlier than its own file.
    """
    source, timeline = ahead.project.source or Source(), ahead.project.timeline
    finish, as_of = source.latest_finish, source.latest_finish_as_of
    end = last_finish(ahead)
    if not (finish and as_of and end and promised) or timeline.steps(as_of) < timeline.now:
        return [], False
    if finish.date() <= end.date() or timeline.time(timeline.steps(finish)) <= ahead.baseline_duration:
        return [], False
    first = _stated_finish(plan.project)
    is_late = finish.date() > promised and not (first and first.date() > (plan.delivery_date or promised))
    warnings: list[str] = [Finding("progress.later-finish", finish=finish.date(), forecast=end.date())]
    return ([*warnings, Finding("progress.finish-after-promise")] if is_late else warnings), is_late


def _stated_finish(project: Project) -> datetime | None:
    """The latest finish that a project's schedule file states, in its header or on an activity."""
    if not (project.source and project.source.is_schedule):
        return None
    stated = (project.source.finish, project.source.last_finish, project.source.latest_finish)
    return max(filter(None, stated), default=None)
