"""A project as the values of its file, in the shortest form that loses nothing."""

from dataclasses import asdict
from datetime import time
from typing import Any

from ccbm.model.calendar import OFFICE_HOURS, WEEKDAYS, Calendar, Periods
from ccbm.model.duration import Duration
from ccbm.model.parts import Activity, Link, Mitigation, Mode, Period, Progress, Resource
from ccbm.model.project import Project
from ccbm.model.schema.kinds import plain
from ccbm.model.schema.project_keys import FORMAT, VERSION, WORKDAY_KEYS
from ccbm.model.source import READING_KEYS, Source

Values = dict[str, Any]


def project_to_dict(project: Project, with_reading: bool = True) -> Values:
    """The content of a project file, in JSON's types. `project_from_dict` gives the same project back."""
    start, calendar = project.start, _calendar(project.calendar)
    successors = [project.index[link.successor] for link in project.links]
    grouped = successors == sorted(
        successors
    )  # else, listing links under their successors would reorder them
    predecessors: list[list[Any]] = [[] for _ in project.activities]
    for j, link in zip(successors, project.links if grouped else (), strict=False):
        settings = _link(link)
        predecessors[j].append({"id": link.predecessor, **settings} if settings else link.predecessor)
    values = _given(
        format=FORMAT,
        version=VERSION,
        name=project.name,
        unit=_unless(project.unit, "day"),
        time_step=project.time_step,
        start=start.date() if start and start.time() == time() else start,
        **(calendar if calendar.keys() <= WORKDAY_KEYS.keys() else {"calendar": calendar}),
        allowance=project.allowance and asdict(project.allowance),
        status_date=project.status_date,
        retained_logic=project.retained_logic or None,
        notes=project.notes,
        overhead=project.overhead or None,
        resources={r.name: _resource(r) for r in project.resources},
        calendars=[{"name": other.name, **_calendar(other)} for other in project.calendars],
        activities=list(map(_activity, project.activities, predecessors)),
        links=[{"from": k.predecessor, "to": k.successor, **_link(k)} for k in project.links if not grouped],
        risks=[
            {"name": r.name, "probability": r.probability}
            | _duration(r.impact, "impact")
            | {"activities": r.activities}
            | _given(cost=r.cost or None, mitigation=r.mitigation and _mitigation(r.mitigation))
            for r in project.risks
        ],
        common_causes=[
            {"name": c.name, "correlation": c.correlation, "activities": c.activities}
            for c in project.common_causes
        ],
        source=project.source and _source(project.source, with_reading or bool(project.source.stored)),
    )
    return dict(plain(values))


def _given(**values: Any) -> Values:
    """The values that say something."""
    return {
        key: value
        for key, value in values.items()
        if value is not None and not (isinstance(value, str | list | tuple | dict) and not value)
    }


def _unless(value: Any, default: Any) -> Any:
    return None if value == default else value


def _resource(resource: Resource) -> Values | float:
    periods = list(map(_period, resource.periods))
    is_one = len(periods) == 1 and periods[0] and "units" not in periods[0]
    values = _given(
        renewable=_unless(resource.renewable, True),
        rate=resource.rate,
        **(periods[0] if is_one else {"periods": periods}),
        leave=list(map(_period, resource.leave)),
        workweek=resource.workweek,
        availability=_unless(resource.availability, 1),
        skills=resource.skills,
    )
    return {"capacity": resource.capacity, **values} if values else resource.capacity


def _period(period: Period) -> Values:
    return _given(**{"from": period.start}, until=period.until, units=period.units)


def _activity(activity: Activity, predecessors: list[Any]) -> Values:
    first, *others = activity.modes
    modes = {"modes": [{"name": mode.name, **_mode(mode)} for mode in activity.modes]}
    values = _given(
        id=activity.id,
        name=activity.name,
        outline=activity.outline,
        predecessors=predecessors,
        **(modes if others or first.name != "1" else _mode(first)),
        earliest_start=activity.earliest_start,
        earliest_finish=activity.earliest_finish,
        planned_duration=activity.planned_duration,
        starts_work=activity.starts_work or None,
        due=activity.due,
        project=activity.project,
        weight=activity.weight,
        progress=activity.progress and _progress(activity.progress),
    )
    return values if activity.calendar is None else {**values, "calendar": activity.calendar}


def _mode(mode: Mode) -> Values:
    return _duration(mode.duration, "duration") | _given(
        demands=dict(mode.demands), cost=mode.cost or None, daily_cost=mode.daily_cost
    )


def _mitigation(mitigation: Mitigation) -> Values:
    impact = _duration(mitigation.impact, "impact") if mitigation.impact else {}
    rest = _given(probability=mitigation.probability, **impact, bought=mitigation.bought or None)
    return {"name": mitigation.name, "cost": mitigation.cost, **rest}


def _duration(duration: Duration, key: str) -> Values:
    fixed = duration.distribution == "fixed"
    implied = "fixed" if fixed and (key != "duration" or duration.likely == 0) else "triangular"
    points = duration.likely if fixed else (duration.optimistic, duration.likely, duration.pessimistic)
    return {key: points} | _given(
        distribution=_unless(duration.distribution, implied),
        percentiles=duration.percentiles or None,
        values=duration.values,
    )


def _progress(progress: Progress) -> Values:
    remaining = _duration(progress.remaining, "remaining") if progress.remaining else {}
    return _given(start=progress.start, finish=progress.finish, **remaining, resume=progress.resume)


def _link(link: Link) -> Values:
    values = _given(type=_unless(link.type, "FS"), lag=link.lag or None)
    return values if link.calendar is None else {**values, "calendar": link.calendar}


def _calendar(calendar: Calendar) -> Values:
    usual = Calendar()
    week = {day: periods for day, periods in zip(WEEKDAYS, calendar.week, strict=True) if periods}
    office = all(periods == OFFICE_HOURS for periods in week.values())
    exceptions = sorted(calendar.exceptions.items())
    return ({} if calendar.name == usual.name else {"name": calendar.name}) | _given(
        hours_per_day=_unless(calendar.hours_per_day, usual.hours_per_day),
        workweek=list(week) if office and calendar.week != usual.week else None,
        week=None if office else {day: _periods(periods) for day, periods in week.items()},
        holidays=[day for day, periods in exceptions if not periods],
        exceptions={day.isoformat(): _periods(periods) for day, periods in exceptions if periods},
    )


def _periods(periods: Periods) -> list[str]:
    return ["-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in period) for period in periods]


def _source(source: Source, with_reading: bool) -> Values:
    """How the file was read stands among the details, where every version of ccbm accepts it."""
    reading = _given(**{key: getattr(source, key) for key in (READING_KEYS if with_reading else ["guessed"])})
    stored = [{"id": row.id} | _given(**asdict(row)) for row in source.stored]
    return _given(
        file=source.file,
        format=source.format,
        activities=source.activities,
        links=source.links,
        finish=source.finish,
        stored=stored,
        details={**source.details, **reading},
    )
