"""The finish that an updated schedule gives itself, where the forecast is earlier."""

from datetime import date, datetime

from ccbm.formats.schedule.left_behind import stated_moment
from ccbm.model import Plan, Project
from ccbm.model.plan import last_finish
from ccbm.text import Finding

_FINISH, _AS_OF = "finish", "finish_as_of"


def finish_details(update: Project) -> dict[str, str]:
    """What a tracked project keeps of its latest file's finish, in `Source.details`."""
    finish, as_of = _own_finish(update), update.timeline.date(update.timeline.now, finish=False)
    return {_FINISH: finish.isoformat(), _AS_OF: as_of.isoformat()} if finish and as_of else {}


def later_finish(plan: Plan, ahead: Plan, promised: date | None) -> tuple[list[str], bool]:
    """A warning if the file ends after the forecast `ahead` does, and whether that forbids a green zone.

    It does if the file ends after the promise, unless the plan was already earlier than its own file.
    """
    project, timeline = ahead.project, ahead.project.timeline
    finish, as_of = stated_moment(project, _FINISH), stated_moment(project, _AS_OF)
    end = last_finish(ahead)
    if not (finish and as_of and end and promised) or timeline.steps(as_of) < timeline.now:
        return [], False
    if finish.date() <= end.date() or timeline.time(timeline.steps(finish)) <= ahead.baseline_duration:
        return [], False
    first = _own_finish(plan.project)
    is_late = finish.date() > promised and not (first and first.date() > (plan.delivery_date or promised))
    warnings: list[str] = [Finding("progress.later-finish", finish=finish.date(), forecast=end.date())]
    return ([*warnings, Finding("progress.finish-after-promise")] if is_late else warnings), is_late


def _own_finish(project: Project) -> datetime | None:
    """The latest finish that a project's schedule file states, in its header or on an activity."""
    if not (project.source and project.source.is_schedule):
        return None
    stated = (project.source.finish, project.source.last_finish, stated_moment(project, _FINISH))
    return max(filter(None, stated), default=None)
