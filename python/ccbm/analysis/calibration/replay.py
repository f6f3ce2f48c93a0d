"""A project with actuals, planned again as it stood before its first day."""

from dataclasses import replace
from datetime import datetime
from pathlib import PurePath

from ccbm.analysis.calibration.result import PastProject
from ccbm.engine.engine import keeps_the_tools_dates
from ccbm.errors import InputError
from ccbm.formats.record import COLUMNS, Outcome
from ccbm.methods import evaluate, solve
from ccbm.model import Activity, Duration, Project, Source
from ccbm.model.allowance import NONE, TYPICAL
from ccbm.model.duration import DEFAULT_SPREAD
from ccbm.model.numbers import tidy
from ccbm.model.past import Past
from ccbm.text import Finding


def replayed(
    project: Project, beta: float, threads: int | None
) -> tuple[PastProject | None, list[Outcome], list[str]]:
    """The project beside its forecast if it is finished, its finished activities, and what was assumed."""
    name = PurePath(project.file or "").stem or project.name or "project"
    done = [activity for activity in project.activities if activity.is_finished]
    if not done:
        cure = f"give a schedule or a task table with actual starts and finishes, or a table with {COLUMNS}"
        raise InputError(f"nothing in this file is finished; {cure}", project.file)
    source, before = project.source or Source(), _as_planned(project)
    timeline, activities, end = before.timeline, [], 0
    for activity in done:
        assert activity.progress
        end, worked = max(end, timeline.actual_steps(activity.progress)[1] or 0), _worked(activity, before)
        planned = timeline.length(before.activity(activity.id).modes[0].duration.likely, activity.calendar)
        if planned and worked is not None:
            activities.append(Outcome(name, planned, worked))
    if len(activities) > 2 and all(abs(a.planned - a.actual) < 0.5 for a in activities):
        return None, [], [Finding("calibration.plan-overwritten", name=name)]
    if any(a.modes[0].duration.pessimistic for a in project.activities if not a.is_finished):
        return None, activities, [Finding("calibration.unfinished", name=name)]
    notes: list[str] = []
    if source.is_schedule:
        plan = solve(before, beta, "as-is", threads=threads)
    else:
        plan = evaluate(before, beta=beta, threads=threads)
    if source.is_schedule and source.baseline is None:
        notes.append(Finding("calibration.p6-planned-length"))
    first, ends = min(row.start for row in plan.activities), plan.simulation
    times = (
        plan.baseline_duration,
        timeline.time(end),
        plan.delivery,
        replace(ends, allowance=TYPICAL).quantile(beta),
    )
    if min(times[:2]) <= first:
        raise InputError("the project took no time, as planned or really; check its dates", project.file)
    return PastProject(name, *(tidy(time - first) for time in times)), activities, notes


def _worked(activity: Activity, project: Project) -> float | None:
    """The steps of full-time work that a finished activity took. None if that depends on who was chosen."""
    assert activity.progress
    team, timeline = project.team, project.timeline
    demands = {} if keeps_the_tools_dates(project, True) else activity.modes[0].demands
    chosen = (name for demand in demands for name in team.candidates(demand) if team.is_choice(demand))
    if not all(map(team.is_steady, chosen)):
        return None
    start, finish = timeline.actual_steps(activity.progress)
    return Past(project).work(activity, start, finish or 0, team.named(demands))


def _as_planned(project: Project) -> Project:
    """Without progress, in the modes that were used, and with ranges on what had only one duration."""
    source = project.source or Source()
    spread, baseline = source.given.get("spread", DEFAULT_SPREAD), source.baseline
    if baseline == {}:
        fault = "MS Project overwrites the duration of finished work, and this file has no baseline"
        raise InputError(f"{fault}; give a table with {COLUMNS}", project.file)
    starts = {id: datetime.fromisoformat(start) for id, (_, start) in (baseline or {}).items() if start}

    def planned(activity: Activity) -> Activity:
        mode = activity.modes[0]
        days = mode.duration.likely
        if baseline:  # what it lacks was added later
            calendar = next((c for c in project.calendars if c.name == activity.calendar), project.calendar)
            days = baseline.get(activity.id, (0,))[0] / (60 * calendar.hours_per_day)
        if baseline or (source.is_schedule and mode.duration.is_certain):
            mode = replace(mode, duration=Duration.around(days, spread))
        start = starts.get(activity.id, activity.earliest_start)
        return replace(activity, modes=[mode], progress=None, planned_duration=None, earliest_start=start)

    return replace(
        project,
        activities=tuple(map(planned, project.activities)),
        start=min(filter(None, (project.start, *starts.values())), default=None),
        status_date=None,
        allowance=NONE,
        notes=(),  # they speak of its progress
        source=replace(source, stored=()),  # its dates are the actual ones, which no plan knew
    )
