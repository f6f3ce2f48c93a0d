"""A project in the terms of a portfolio.

Parts are copied whole, and only what must differ is replaced: ids, names, calendars, and times from day 0.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import Field, fields, is_dataclass, replace
from functools import cache
from typing import Any, TypeVar

from ccbm.errors import InputError
from ccbm.model.calendar import Calendar
from ccbm.model.duration import Duration
from ccbm.model.ids import renamed
from ccbm.model.numbers import is_number, tidy
from ccbm.model.parts import Activity, Mode, Resource, Risk
from ccbm.model.project import Project
from ccbm.model.source import Member, Source
from ccbm.model.team import OR, alternatives
from ccbm.model.timeline import unit_minutes
from ccbm.text import Finding

Part = TypeVar("Part")

_CLOSINGS = (
    "finish",
    "earliest_finish",
    "due",
    "until",
    "status_date",
    "expected_finish",
    "scheduled_finish",
)


class Frame:
    """What some projects have in common: a start, the calendars, and one spelling of each name."""

    def __init__(self, projects: Sequence[Project]) -> None:
        self.start = min(filter(None, (project.start for project in projects)), default=None)
        self.calendar, self.calendars = projects[0].calendar, list(projects[0].calendars)
        self.skills: dict[str, str] = {}
        self.spellings: dict[str, str] = {}
        self.notes: list[str] = []
        for project in projects:
            self.learn_names(project)

    def learn_names(self, project: Project) -> None:
        """Take the spelling of the resources and skills that are new."""
        for resource in project.resources:
            self.spellings.setdefault(key(resource.name), resource.name)
        for skill in project.team.skills:
            self.skills.setdefault(key(skill), skill)

    def fitted(self, name: str, project: Project, ids: Mapping[str, str], shared: Collection[str]) -> Project:
        """The project of this name with new `ids`, and with its `Member` in its source.

        `shared` are the labels of projects that other files have too.
        """
        project = renamed(project, ids)
        if project.start is None and self.start:
            project = replace(project, start=self.start)
            self.notes.append(Finding("portfolio.no-start", project=name, start=self.start.date()))
        if self._calendar_name(project.calendar, name):
            if project.start is None:
                raise InputError(Finding("model.needs-start", what=f'the working week of "{name}"'))
            self.notes.append(Finding("portfolio.own-calendar", project=name))
            if weekly := [resource.name for resource in project.resources if resource.workweek]:
                self.notes.append(Finding("portfolio.own-weeks", project=name, names=weekly))
        calendars = {None: self._calendar_name(project.calendar, name)} | {
            calendar.name: self._calendar_name(calendar, name)
            for calendar in (*project.calendars, project.calendar)
        }

        labels = {activity.project: activity.project or name for activity in project.activities}
        labels |= {old: f"{name}/{new}" for old, new in labels.items() if new in shared and new != name}

        def labelled(activity: Activity) -> Activity:
            return replace(
                activity,
                project=labels[activity.project],
                modes=list(map(self._respelt, activity.modes)),
                calendar=calendars[activity.calendar],
                condition=activity.condition and f"{name}: {activity.condition}",
                place=f"{name}, {activity.place}" if activity.place else name,
            )

        minutes = unit_minutes(project.calendar, project.unit) / unit_minutes(self.calendar, project.unit)
        activities = tuple(self.dated(labelled(a), project) for a in self._held_to_start(project))
        resources = {r.name: self.dated(r, project) for r in map(self._renamed, project.resources)}
        source = project.source or Source()
        unstated = tuple(map(self._spelt, source.unstated))
        member = Member(
            tuple(labels.values()),
            # What one table only asks for by name may be a skill of another's people.
            tuple(r for r in resources.values() if not (key(r.name) in self.skills and r.name in unstated)),
            unstated,
            {self._spelt(resource): limit for resource, limit in source.unset_limits.items()},
            project.start,
            calendars[None],
        )
        return replace(
            project,
            activities=activities,
            links=tuple(
                replace(link, calendar=calendars[link.calendar] if link.lag else None)
                for link in project.links
            ),
            resources=tuple(resources.values()),
            start=self.start,
            calendar=self.calendar,
            calendars=tuple(self.calendars),
            risks=tuple(_risk_in(name, risk, float(minutes)) for risk in project.risks),
            common_causes=tuple(replace(c, name=f"{name}: {c.name}") for c in project.common_causes),
            weather=tuple(replace(row, name=f"{name}: {row.name}") for row in project.weather),
            overhead=0,
            project_overheads=self._overheads(name, project, labels),
            status_date=self._moment("status_date", project.status_date, project),
            source=replace(
                source, unstated=unstated, unset_limits=member.unset_limits, members={name: member}
            ),
        )

    def dated(self, part: Part, project: Project) -> Part:
        """A part of a project, with dates for those of its times that would mean others in the portfolio."""
        if self._has_same_times(project):
            return part
        changes = {}
        for field in fields(part):  # type: ignore[arg-type]
            value = new = getattr(part, field.name)
            if _is_moment(field):
                new = self._moment(field.name, value, project)
            elif is_dataclass(value):
                new = self.dated(value, project)
            elif isinstance(value, tuple) and field.name in ("periods", "leave"):
                new = tuple(self.dated(period, project) for period in value)
            if new != value:
                changes[field.name] = new
        return replace(part, **changes) if changes else part  # type: ignore[type-var]

    def _overheads(self, name: str, project: Project, labels: Mapping[str, str]) -> dict[str, float]:
        """By the new labels, and for a working day of the main calendar."""
        if project.overhead and len(set(labels.values())) > 1:
            raise InputError(
                Finding("portfolio.one-overhead", name=name, example=next(iter(labels.values())))
            )
        stated = project.project_overheads or dict.fromkeys(labels, project.overhead)
        days, main = (sum(map(bool, calendar.week)) for calendar in (project.calendar, self.calendar))
        return {labels[label]: tidy(amount * days / main) for label, amount in stated.items() if amount}

    def _has_same_times(self, project: Project) -> bool:
        """Whether a time from day 0 means the same in the project and in the portfolio."""
        return not project.start or (
            project.start == self.start and _is_same(project.calendar, self.calendar)
        )

    def _moment(self, field: str, value: Any, project: Project) -> Any:
        if not is_number(value) or self._has_same_times(project):
            return value
        is_finish = field in _CLOSINGS
        return project.timeline.date(project.timeline.steps(value, finish=is_finish), finish=is_finish)

    def _calendar_name(self, calendar: Calendar, project: str) -> str | None:
        """Its name in the portfolio, to which it is added if there is none like it. None for the main one."""
        if _is_same(calendar, self.calendar):
            return None
        alike = [other.name for other in self.calendars if _is_same(other, calendar)]
        name = calendar.name
        if alike:
            return name if name in alike else alike[0]
        while any(name == other.name for other in (self.calendar, *self.calendars)):
            name = f"{name} ({project})"
        self.calendars.append(replace(calendar, name=name))
        return name

    def _spelt(self, name: str) -> str:
        return self.skills.get(key(name)) or self.spellings.get(key(name), name)

    def _renamed(self, resource: Resource) -> Resource:
        skills = [self.skills[key(skill)] for skill in resource.skills]
        return replace(resource, name=self._spelt(resource.name), skills=skills)

    def _respelt(self, mode: Mode) -> Mode:
        demands: dict[str, float] = {}
        for name, units in mode.demands.items():
            is_known = key(name) in self.spellings or key(name) in self.skills
            shared = OR.join(map(self._spelt, [name] if is_known else alternatives(name)))
            demands[shared] = demands.get(shared, 0) + units
        return mode if demands == mode.demands else replace(mode, demands=demands)

    def _held_to_start(self, project: Project) -> Iterator[Activity]:
        """A project that starts after the first must not be drawn forward."""
        led = {k.successor for k in project.links if k.type[1] == "S" and k.lag >= 0}
        for activity in project.activities:
            earliest = activity.earliest_start
            is_free = project.start != self.start and activity.id not in led and not activity.progress
            if is_free and (earliest is None or project.timeline.steps(earliest) <= 0):
                activity = replace(activity, earliest_start=project.start)
            yield activity


def key(name: str) -> str:
    """What the spellings of one name have in common."""
    return " ".join(name.casefold().split())


@cache
def _is_moment(field: Field[Any]) -> bool:
    return bool(re.search("Moment|datetime", str(field.type)))


def _is_same(one: Calendar, other: Calendar) -> bool:
    return one.works_like(other) and one.hours_per_day == other.hours_per_day


def _risk_in(project: str, risk: Risk, scale: float) -> Risk:
    """A risk under its project's name. `scale` turns its impacts into the portfolio's unit."""

    def scaled(impact: Duration) -> Duration:
        return impact if risk.relative else impact.slowed(1 / scale)

    if after := risk.mitigation:
        after = replace(after, name=f"{project}: {after.name}", impact=after.impact and scaled(after.impact))
    return replace(risk, name=f"{project}: {risk.name}", impact=scaled(risk.impact), mitigation=after)
