"""A project from the values of its file."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from ccbm import limits
from ccbm.errors import InputError
from ccbm.model.allowance import Allowance
from ccbm.model.calendar import WEEKDAYS, Calendar
from ccbm.model.duration import Duration
from ccbm.model.parts import Activity, CommonCause, Link, Mitigation, Mode, Period, Progress, Resource, Risk
from ccbm.model.project import Project
from ccbm.model.schema.kinds import WRONG, at, check_version
from ccbm.model.schema.project_keys import MODE_KEYS, PROJECT, VERSION, WORKDAY_KEYS
from ccbm.model.source import READING_KEYS, Source, StoredActivity
from ccbm.model.wording import abridged

Values = dict[str, Any]
"""A record that has been read. Its place is under "@"."""

_TYPED_LINK = re.compile(r"(.{1,200}?)[: ]?(FS|SS|FF|SF) ?(?:([+-]) ?(\d+(?:\.\d+)?))?", re.IGNORECASE)


def project_from_dict(
    value: Any,
    *,
    spread: tuple[float, float] | None = None,
    capacities: Mapping[str, float] | None = None,
    start: date | None = None,
    file: str | None = None,
) -> Project:
    """The project that a file's values describe.

    The options are those of `ccbm.read`, but without a `spread` a lone duration is certain.
    """
    if not isinstance(value, dict):
        raise InputError('this is not a ccbm project; it must be a table with the key "activities"')
    check_version(value, "project", VERSION)
    _check_link_count(value)
    faults: list[str] = []
    values = PROJECT.read(value, "", faults)
    if values is WRONG:
        raise InputError(faults)
    try:
        project = _Builder(values, spread, faults).project(capacities or {}, start, file)
    except InputError as error:
        raise InputError([*faults, *error.faults]) from None
    if faults:
        raise InputError(faults)
    return project


def _check_link_count(value: Values) -> None:
    """Before the slow reading of each link, since no single list need pass the limit."""
    activities = value.get("activities")
    tables = [a for a in activities if isinstance(a, dict)] if isinstance(activities, list) else []
    lists = [value.get("links"), *(table.get("predecessors") for table in tables)]
    if (count := sum(len(links) for links in lists if isinstance(links, list))) > limits.LINKS:
        raise InputError(f"{count:,} links are more than the limit of {limits.LINKS:,}; split the project")


class _Builder:
    def __init__(self, values: Values, spread: tuple[float, float] | None, faults: list[str]) -> None:
        self.values, self.spread, self.faults = values, spread, faults
        self.ids = {activity["id"] for activity in values["activities"]}
        self.unestimated: dict[str, None] = {}

    def project(self, capacities: Mapping[str, float], start: date | None, file: str | None) -> Project:
        values = self.values
        activities = [self.activity(activity) for activity in values["activities"]]
        links = [
            self.predecessor(p, a["id"]) for a in values["activities"] for p in a.get("predecessors", ())
        ]
        links += [_link(link["from"], link["to"], link) for link in values.get("links", ())]
        self.either(values, "calendar", WORKDAY_KEYS)
        return Project(
            activities,
            links,
            _resources(values.get("resources", {}), capacities, activities),
            start=start or values.get("start"),
            calendar=self.calendar(values.get("calendar") or {"@": "", **_only(values, *WORKDAY_KEYS)}),
            calendars=[self.calendar(calendar) for calendar in values.get("calendars", ())],
            risks=[self.risk(risk) for risk in values.get("risks", ())],
            common_causes=[
                CommonCause(c["name"], c["correlation"], c["activities"])
                for c in values.get("common_causes", ())
            ],
            allowance=Allowance(**_only(given, "sigma", "median", "projects"))
            if (given := values.get("allowance"))
            else None,
            notes=[*values.get("notes", ()), *self.notes()],
            source=self.source(file),
            **_only(values, "name", "unit", "time_step", "status_date", "retained_logic", "overhead"),
        )

    def source(self, file: str | None) -> Source | None:
        source = _source(self.values.get("source"), file)
        return source and replace(source, guessed=tuple(dict.fromkeys((*source.guessed, *self.unestimated))))

    def notes(self) -> list[str]:
        if not (self.unestimated and self.spread):
            return []
        low, high = self.spread
        return [
            f"Where there is one duration and no estimate, a spread of {low:g} to {high:g} times it is "
            f"assumed (--spread): {abridged(list(self.unestimated))}."
        ]

    def either(self, values: Values, key: str, others: Mapping[str, object]) -> None:
        if key in values and (both := [other for other in others if other in values]):
            self.faults.append(at(values["@"], f'"{key}" and "{both[0]}" say the same thing; keep one'))

    def activity(self, values: Values) -> Activity:
        self.either(values, "modes", MODE_KEYS)
        modes = [
            Mode(
                self.duration(mode, "duration", values["id"]),
                mode.get("demands"),
                "" if mode is values else mode.get("name", ""),
                **_only(mode, "cost", "daily_cost"),
            )
            for mode in values.get("modes", [values])
        ]
        settings = "name", "earliest_start", "earliest_finish", "calendar", "planned_duration", "starts_work"
        own = _only(values, "outline", "due", "project", "weight", *settings)
        return Activity(values["id"], modes, progress=self.progress(values), **own)

    def progress(self, activity: Values) -> Progress | None:
        if (values := activity.get("progress")) is None:
            return None
        estimated = not values.keys().isdisjoint(("remaining", "distribution", "percentiles", "values"))
        remaining = self.duration(values, "remaining") if estimated else None
        return Progress(remaining=remaining, **_only(values, "start", "finish", "resume"))

    def risk(self, values: Values) -> Risk:
        mitigation = None
        if after := values.get("mitigation"):
            impact = self.duration(after, "impact") if after.keys() & {"impact", "values"} else None
            mitigation = Mitigation(impact=impact, **_only(after, "name", "cost", "probability", "bought"))
        only_costs = values.get("cost") and values.keys().isdisjoint(("impact", "values"))
        return Risk(
            values["name"],
            values["probability"],
            0 if only_costs else self.duration(values, "impact"),
            values["activities"],
            mitigation=mitigation,
            **_only(values, "cost"),
        )

    def duration(self, values: Values, key: str, spread_for: str | None = None) -> Duration:
        """One number is certain, but where it gets the spread for an activity."""
        points, observed = values.get(key), values.get("values")
        kind = values.get("distribution", "empirical" if observed else None)
        if isinstance(points, list | tuple):
            duration = Duration(*points)
        elif observed and min(observed) >= 0:
            duration = Duration.empirical(observed, points)
        elif points is None:
            cure = (
                "give values of 0 or more" if observed else f"add {key} = [optimistic, likely, pessimistic]"
            )
            self.faults.append(at(values["@"], f"it has no {key}; {cure}"))
            return Duration.fixed(1)
        elif self.spread and spread_for is not None and points > 0 and kind != "fixed":
            self.unestimated[spread_for] = None
            duration = Duration.around(points, self.spread)
        else:
            duration = Duration.fixed(points)
        if kind is None and "percentiles" not in values:
            return duration
        return replace(
            duration,
            distribution=kind or duration.distribution,
            percentiles=values.get("percentiles", False),
            values=tuple(observed or ()) if isinstance(points, list | tuple) else duration.values,
        )

    def predecessor(self, values: Values, successor: str) -> Link:
        id = values["id"]
        if id not in self.ids and len(values) == 2 and (typed := _TYPED_LINK.fullmatch(id)):
            lag = float(typed[3] + typed[4]) if typed[4] else 0
            return Link(typed[1], successor, typed[2], lag)
        return _link(id, successor, values)

    def calendar(self, values: Values) -> Calendar:
        self.either(values, "week", {"workweek": None})
        usual = Calendar.weekly(values.get("workweek", WEEKDAYS[:5]), values.get("holidays", ()))
        week = values.get("week")
        special = {day: tuple(periods) for day, periods in values.get("exceptions", {}).items()}
        return Calendar(
            week=usual.week if week is None else tuple(tuple(week.get(day, ())) for day in WEEKDAYS),
            exceptions={**usual.exceptions, **special},
            **_only(values, "name", "hours_per_day"),
        )


def _only(values: Values, *keys: str) -> Values:
    return {key: values[key] for key in keys if key in values}


def _link(predecessor: str, successor: str, values: Values) -> Link:
    return Link(predecessor, successor, **_only(values, "type", "lag", "calendar"))


def _resources(stated: Values, capacities: Mapping[str, float], activities: list[Activity]) -> list[Resource]:
    """The file's resources, and those that are demanded and have only a capacity from the user."""
    demanded = (name for activity in activities for mode in activity.modes for name in mode.demands)
    resources = []
    folded = {name.casefold(): units for name, units in capacities.items() if name not in stated}
    for name in dict.fromkeys((*stated, *demanded)):
        values = stated.get(name, {})
        capacity = capacities.get(name, folded.get(name.casefold(), values.get("capacity")))
        if capacity is not None:
            resources.append(Resource(name, capacity, values.get("renewable", True), **_traits(values)))
    return resources


def _traits(values: Values) -> Values:
    """When a resource is there, what it can do, and what it costs."""
    stated = [*[values] * (not values.keys().isdisjoint(("from", "until"))), *values.get("periods", ())]
    return {
        "periods": [Period(p.get("from"), p.get("until"), p.get("units")) for p in stated],
        "leave": [
            Period(p["from"], p.get("until", p["from"]), p.get("units")) for p in values.get("leave", ())
        ],
        **_only(values, "rate", "workweek", "availability", "skills"),
    }


def _source(values: Values | None, file: str | None) -> Source | None:
    if values is None:
        return Source(file, "native") if file else None
    stored = tuple(
        StoredActivity(remarks=tuple(row.get("remarks", ())), **_only(row, "id", "start", "finish"))
        for row in values.get("stored", ())
    )
    details, reading = dict(values.get("details", {})), Values()
    for key in READING_KEYS:
        if isinstance(details.get(key), dict if key == "given" else list):
            reading[key] = details.pop(key) if key == "given" else tuple(map(str, details.pop(key)))
    own = _only(values, "file", "format", "activities", "links", "finish")
    source = Source(stored=stored, details=details, **own, **reading)
    return replace(source, file=file) if file else source
