"""An update that speaks of only some of a portfolio's projects."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ccbm.errors import InputError
from ccbm.model import Moment, Plan, Project
from ccbm.model.actuals import ProgressReport
from ccbm.model.history import Update
from ccbm.model.moments import moment_to_json
from ccbm.store.tracked import position
from ccbm.text import Answer, Finding


def other_projects(known: Project, report: ProgressReport) -> set[str]:
    """The work of those projects of a portfolio that a report does not speak of."""
    if report.project or report.is_recorded:
        return set()
    ids = {entry.id for entry in report.entries}.union(*(update.index for update in report.members.values()))
    labels = {activity.project for activity in known.activities if activity.id in ids}
    labels |= {activity.project for update in report.members.values() for activity in update.activities}
    return {activity.id for activity in known.activities if labels and activity.project not in labels}


def beside_other_projects(
    plan: Plan,
    updates: Sequence[Update],
    report: ProgressReport,
    others: set[str],
    moment: Moment,
    is_chosen: bool,
) -> ProgressReport:
    """A report of some projects, with what the `others` have reported for the same `moment`.

    Later updates will lack it, so a moment before theirs must be one that the user has chosen.
    """
    same = [u for u in updates if position(plan, u.status_date) == position(plan, moment)]
    latest = max((moment, *(u.status_date for u in updates)), key=partial(position, plan))
    if latest is not moment:
        if not (is_chosen or same):
            answers = [
                Answer({"as_of": moment_to_json(latest)}, "to add it to that update"),
                Answer({"as_of": moment_to_json(moment)}, "to leave it out of later ones"),
            ]
            question = Finding("progress.behind-portfolio", date=moment, latest=latest, answers=answers)
            raise InputError(question, report.file)
        report = replace(report, notes=(*report.notes, Finding("progress.not-in-later", latest=latest)))
    kept = (entry for update in same[-1:] for entry in update.progress if entry.id in others)
    return replace(report, entries=(*report.entries, *kept))


def without_news(plan: Plan, before: Project, now: Project, others: set[str]) -> Iterator[str]:
    """A warning on the `others` that were to be under way, and in which nothing has happened."""
    idle, active = dict[str, None](), set[str]()
    if before.timeline.now == now.timeline.now:
        return
    for activity in (a for a in now.activities if a.id in others and a.id in before.index):
        was, progress = before.activity(activity.id).progress, activity.progress
        is_estimated_today = progress and progress.remaining and not (progress.resume or progress.paused)
        has_new_dates = progress and not (
            was and (was.start, was.finish) == (progress.start, progress.finish)
        )
        if has_new_dates or is_estimated_today:
            active.add(activity.project)
        elif not activity.is_finished and activity.id in plan.project.index:
            row = plan.activity(activity.id)
            if now.timeline.steps(row.start_date or row.start) < now.timeline.now:
                idle[activity.project] = None
    if names := [name for name in idle if name not in active]:
        yield Finding("progress.no-news", names=names)
