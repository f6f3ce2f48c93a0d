"""A project as the sheets that `tasks` reads."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import date, datetime, time

from ccbm.formats.table.tasks.costs import DAILY, OWN
from ccbm.formats.table.tasks.lists import quoted
from ccbm.formats.table.tasks.settings import FORMAT, VERSION
from ccbm.formats.table.tasks.titles import TASKS, THREE_POINTS
from ccbm.formats.table.writing import Rows, Value, as_rows
from ccbm.model import (
    Activity,
    Calendar,
    CommonCause,
    Duration,
    Link,
    Mitigation,
    Moment,
    Period,
    Project,
    Resource,
    Risk,
    Weather,
)
from ccbm.model.calendar import WEEKDAYS, Periods
from ccbm.model.default_allowance import assumed_ids
from ccbm.model.duration import DEFAULT_SPREAD, DISTRIBUTIONS
from ccbm.model.parts import MONTHS
from ccbm.text.outline import path_text

Record = dict[str, Value]

CHOICES = {"distribution": DISTRIBUTIONS, "kind": ("renewable", "equipment", "budget")}
GUIDE = {
    "To plan": "Replace the rows with your own, save, and run: ccbm plan FILE.xlsx -o report.html",
    "Tasks": "A row for each activity. Only the id and the likely duration are needed. A milestone lasts 0.",
    "Tasks: mode": "If there are several ways to do an activity, give each a row with the same id.",
    "Tasks: estimates": "Optimistic, likely and pessimistic, in working days, or with a unit: 4h, 2 wks.",
    "Tasks: distribution": "Blank is triangular. Head the ends P10 and P90 if they are not the extremes.",
    "Tasks: predecessors": "Ids with ; between them. A:SS+2 starts 2 days after A starts. Also FS, FF, SF.",
    "Tasks: resources": "Fitters:2; Crane. A resource or a budget can also have a column with its name.",
    "Tasks: effort": "Person-days in place of a likely duration, which people share. Optional: max people.",
    "Tasks: due, project": "Add these columns for due dates, and for projects that share the resources.",
    "Resources": "How many there are of each. A budget is spent, and a renewable resource comes back.",
    "Resources: people": "From and until are a first and a last day. At 50% availability, work takes double.",
    "Resources: skills": 'A task can ask for a skill, or for "Ann or Bob". ccbm chooses who does it.',
    "Leave": "Who is away, from the first day until the last. Their work pauses.",
    "Risks": "Events that may happen: a probability (0.3 or 30%), and the days or the share that they add.",
    "Money": "Optional columns. Tasks: cost. Resources: rate (for a working day). Risks: cost, mitigation, "
    "mitigation cost, mitigated probability, mitigated impact. Settings: overhead.",
    "Risks: more": "Optional columns: type (threat, opportunity), status (open, closed, occurred), applies "
    "(each, shared). Tasks: probability, or if with a risk's name.",
    "Weather": "A sheet with name, months (Dec; Jan), probability (of losing a working day) and activities.",
    "Common causes": "Activities that run long or short together, and how strongly: from 0 to 1.",
    "Settings, Holidays": "The start date, the days worked (mon-fri) and days off. Leave the format alone.",
}
_PLAIN_TITLE = re.compile(r"[A-Z][A-Za-z]*( [A-Za-z]+)*|N\d+")
_MOST_BUDGET_COLUMNS = 10


def project_sheets(project: Project, flat: bool, has_rates: bool = True) -> dict[str, Rows]:
    """`flat` sheets will stand side by side in a CSV, so they are short, and empty ones are left out."""
    usual = ("id", "name", *THREE_POINTS, "predecessors", "resources")
    settings = _settings(project)
    if not has_rates and (public := _without_rates(project)) is not project:
        project, settings = public, settings | {"rates left out": True}
    of_people = () if flat else ("from", "until", "availability", "skills")
    resources = [record for resource in project.resources for record in _resource(resource)]
    leave = [
        {"who": quoted(r.name), **_days(x), "units": x.units} for r in project.resources for x in r.leave
    ]
    sheets: dict[str, Rows] = {
        "Tasks": as_rows(_tasks(project), usual if flat else (*usual, "mode", "distribution")),
        "Resources": as_rows(resources, ("name", "capacity", "kind", *of_people)),
        "Leave": as_rows(leave, ("who", "from", "until")),
        "Risks": as_rows(map(_risk, project.risks), ("name", "probability", *THREE_POINTS, "activities")),
        "Common causes": as_rows(map(_cause, project.common_causes), ("name", "correlation", "activities")),
        "Settings": as_rows([settings]) if flat else [("setting", "value"), *settings.items()],
        "Holidays": as_rows(_exceptions(project, flat), ("date",)),
    }
    if project.weather:
        sheets["Weather"] = as_rows(map(_weather, project.weather), ("name", "months", "activities"))
    if not _has_plain_week(project):
        sheets["Calendars"] = as_rows(map(_calendar, (project.calendar, *project.calendars)), WEEKDAYS)
    if project.notes:
        notes = [" ".join(project.notes)] if flat else project.notes
        sheets["Notes"] = [[note] for note in ("assumption", *notes)]
    return {name: rows for name, rows in sheets.items() if len(rows) > 1 or not flat}


def demands_text(demands: Iterable[tuple[str, float]]) -> str:
    """Such as "Fitters:2; Crane:1"."""
    return "; ".join(f"{quoted(name)}:{_figure(units)}" for name, units in demands)


def guide_sheet(guide: Mapping[str, str]) -> Rows:
    """The sheet that tells what to write where."""
    return [("where", "what to write"), *guide.items()]


def _resource(resource: Resource) -> Iterator[Record]:
    """A row for each of its periods."""
    for period in resource.periods or [Period()]:
        yield {
            "name": resource.name,
            "capacity": resource.capacity if period.units is None else min(period.units, resource.capacity),
            "kind": "budget"
            if not resource.renewable
            else "equipment"
            if resource.equipment
            else "renewable",
            "rate": resource.rate,
            **_days(period),
            "working week": _week(resource.workweek or ()),
            "availability": None if resource.availability == 1 else _percent(resource.availability),
            "period availability": None if period.availability is None else _percent(period.availability),
            "skills": "; ".join(map(quoted, resource.skills)),
        }


def _days(period: Period) -> Record:
    return {"from": _moment(period.start), "until": _moment(period.until)}


def overhead_cell(project: Project) -> Value:
    """Its overhead or, as in "audit: 500; website: 200", those of its projects."""
    if project.project_overheads:
        return "; ".join(f"{name}: {amount:.15g}" for name, amount in project.project_overheads.items())
    return project.overhead or None


def _week(days: Sequence[str]) -> str:
    return f"mon-{days[-1]}" if len(days) > 1 and tuple(days) == WEEKDAYS[: len(days)] else ", ".join(days)


def _tasks(project: Project) -> Iterator[Record]:
    before: dict[str, list[str]] = {}
    for link in project.links:
        before.setdefault(link.successor, []).append(_link(link))
    spent = (r.name for r in project.resources if not (r.renewable or TASKS.is_title(r.name)))
    budgets = list(filter(_PLAIN_TITLE.fullmatch, spent))[:_MOST_BUDGET_COLUMNS]
    assumed = assumed_ids(project)
    for activity in project.activities:
        first_row = _activity_fields(activity)
        for position, mode in enumerate(activity.modes):
            yield {
                "id": activity.id,
                "name": activity.name,
                "mode": mode.name if len(activity.modes) > 1 or mode.name != "1" else None,
                **_duration(mode.duration, activity.id in assumed),
                "likely": None if mode.is_effort else mode.duration.likely,
                "effort": mode.duration.likely if mode.is_effort else None,
                "max people": mode.max_people,
                "predecessors": None if position else "; ".join(before.get(activity.id, ())),
                "resources": demands_text(item for item in mode.demands.items() if item[0] not in budgets),
                **{name: mode.demands.get(name) for name in budgets},
                OWN: mode.cost or None,
                DAILY: mode.daily_cost,
                **(dict.fromkeys(first_row) if position else first_row),
            }


def _without_rates(project: Project) -> Project:
    """The daily cost of work that someone does would show their rate too."""
    resources = [replace(r, rate=None) if r.renewable else r for r in project.resources]
    activities = [
        replace(a, modes=[replace(mode, daily_cost=None) if mode.demands else mode for mode in a.modes])
        if any(mode.daily_cost for mode in a.modes)
        else a
        for a in project.activities
    ]
    if not any(r.rate for r in project.resources if r.renewable) and tuple(activities) == project.activities:
        return project
    return replace(project, resources=tuple(resources), activities=tuple(activities))


def _activity_fields(activity: Activity) -> Record:
    progress = activity.progress
    return {
        "wbs path": path_text(activity.outline),
        "not before": _moment(activity.earliest_start),
        "finish not before": _moment(activity.earliest_finish),
        "due": _moment(activity.due),
        "project": activity.project,
        "weight": activity.weight,
        "probability": activity.probability,
        "if": activity.condition,
        "calendar": activity.calendar,
        "tool duration": activity.planned_duration,
        "starts work": activity.starts_work or None,
        "upkeep": activity.upkeep or None,
        "mandatory date": activity.mandatory or None,
        "actual start": _moment(progress.start) if progress else None,
        "actual finish": _moment(progress.finish) if progress else None,
        "remaining": _remaining(progress.remaining) if progress and progress.remaining else None,
        "status": "On hold" if progress and progress.paused else None,
        "resume": _moment(progress.resume) if progress else None,
    }


def _duration(duration: Duration, is_assumed: bool = False) -> Record:
    """A range that ccbm assumed is left blank, so that it is not read back as someone's estimate."""
    is_blank = is_assumed and duration.likely and duration == Duration.around(duration.likely, DEFAULT_SPREAD)
    return {
        "optimistic": None if is_blank else duration.optimistic,
        "likely": duration.likely,
        "pessimistic": None if is_blank else duration.pessimistic,
        "distribution": None if duration.distribution == "triangular" else duration.distribution,
        "percentiles": duration.percentiles or None,
        "values": "; ".join(map(_figure, duration.values)) + (";" if len(duration.values) == 1 else ""),
    }


def _risk(risk: Risk) -> Record:
    return {
        "name": risk.name,
        "probability": risk.probability,
        **_impact(risk.impact, risk.relative),
        "activities": _ids(risk.activities),
        "type": None if risk.type == "threat" else risk.type,
        "status": None if risk.status == "open" else risk.status,
        "applies": None if risk.applies == "each" else risk.applies,
        "cost min": risk.cost_min,
        "cost": risk.cost if any(risk.costs) else None,
        "cost max": risk.cost_max,
        **_mitigation(risk.mitigation or Mitigation("", 0), risk),
    }


def _impact(impact: Duration, relative: bool) -> Record:
    record = _duration(impact)
    if relative:
        record |= {point: _percent(getattr(impact, point)) for point in THREE_POINTS}
        record["values"] = "".join(f"{_percent(x)}; " for x in impact.values).strip()
    return record


def _mitigation(mitigation: Mitigation, risk: Risk) -> Record:
    """Its impact takes one cell, and further ones only if it is a range."""
    impact: Record = {}
    if (left := mitigation.impact) and left.distribution == "fixed":
        impact = {"impact": _impact(left, risk.relative)["likely"]}
    elif left:
        points = (getattr(left, point) for point in THREE_POINTS)
        impact = _impact(left, risk.relative)
        impact["impact"] = " / ".join(map(_percent if risk.relative else _figure, points))
    return {
        "mitigation": mitigation.name,
        "mitigation cost": mitigation.cost if risk.mitigation else None,
        "mitigated probability": mitigation.probability,
        **{
            f"mitigated {key}": impact.get(key) for key in ("impact", "distribution", "percentiles", "values")
        },
        "mitigation bought": mitigation.bought or None,
    }


def _cause(cause: CommonCause) -> Record:
    return {"name": cause.name, "correlation": cause.correlation, "activities": _ids(cause.activities)}


def _weather(weather: Weather) -> Record:
    months = "; ".join(MONTHS[int(month) - 1].capitalize() for month in weather.months) or "all"
    return {
        "name": weather.name,
        "months": months,
        "probability": weather.probability,
        "activities": _ids(weather.activities),
    }


def _percent(share: float) -> str:
    return f"{_figure(100 * share)}%"


def _remaining(duration: Duration) -> Value:
    points = "/".join(map(_figure, (duration.optimistic, duration.likely, duration.pessimistic)))
    return f"{points} {duration.distribution}" + (" percentiles" if duration.percentiles else "")


def _figure(value: float) -> str:
    """With a fourth decimal where three could be taken for thousands."""
    written = f"{float(value):.15g}"
    return written + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", written) else written


def _link(link: Link) -> str:
    written = quoted(link.predecessor)
    if link.type != "FS" or link.lag or link.calendar is not None:
        written += f":{link.type}" + (f"{'+' if link.lag > 0 else ''}{_figure(link.lag)}" if link.lag else "")
    return written if link.calendar is None else f'{written} @"{link.calendar.replace(chr(34), 2 * chr(34))}"'


def _ids(ids: Iterable[str]) -> str:
    return "; ".join(map(quoted, ids))


def _moment(moment: Moment | None) -> Value:
    """A spreadsheet cannot tell midnight from a whole day, so midnight is written as text."""
    return f"{moment:%Y-%m-%d} 00:00" if isinstance(moment, datetime) and moment.time() == time() else moment


def _worked(calendar: Calendar) -> list[str]:
    return [day for day, periods in zip(WEEKDAYS, calendar.week, strict=True) if periods]


def _has_plain_week(project: Project) -> bool:
    calendar = project.calendar
    return not project.calendars and calendar == Calendar(
        week=Calendar.weekly(_worked(calendar)).week, exceptions=calendar.exceptions
    )


def _settings(project: Project) -> Record:
    start, days = project.start, _worked(project.calendar)
    allowance = asdict(project.allowance) if project.allowance else {}
    rare: Record = {
        "time step": project.time_step,
        **{f"allowance {key}": value for key, value in allowance.items() if value or key == "sigma"},
        "status date": _moment(project.status_date),
        "overhead": overhead_cell(project),
        "retained logic": project.retained_logic or None,
    }
    return {
        "name": project.name,
        "start": start.date() if start and start.time() == time() else start,
        **({"working week": _week(days)} if _has_plain_week(project) else {}),
        "unit": project.unit,
        **{key: value for key, value in rare.items() if value is not None},
        "format": f"{FORMAT} {VERSION}",
    }


def _periods(periods: Periods) -> str:
    return ", ".join(
        "-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in period) for period in periods
    )


def _calendar(calendar: Calendar) -> Record:
    week = dict(zip(WEEKDAYS, map(_periods, calendar.week), strict=True))
    return {"name": calendar.name, "hours per day": calendar.hours_per_day, **week}


def _exceptions(project: Project, flat: bool) -> Iterator[Record]:
    for calendar in {c.name: c for c in (project.calendar, *project.calendars)}.values():
        groups: dict[Periods, list[date]] = {}
        for day, periods in sorted(calendar.exceptions.items()):
            groups.setdefault(periods, []).append(day)
        name = None if calendar.name == project.calendar.name else calendar.name
        for periods, days in groups.items():
            joined = ["; ".join(map(str, days[i : i + 2_000])) for i in range(0, len(days), 2_000)]
            for value in joined if flat else days:
                yield {"date": value, "calendar": name, "working times": _periods(periods)}
