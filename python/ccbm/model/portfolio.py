"""Several projects as one portfolio, which shares the resources of one name.

Parts are copied whole, and only what must differ is replaced: ids, calendars' names, and times from day 0.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass, replace
from datetime import datetime
from typing import Any, TypeVar

from ccbm.errors import InputError
from ccbm.model import money
from ccbm.model.allowance import NONE, Allowance
from ccbm.model.calendar import Calendar
from ccbm.model.duration import Duration
from ccbm.model.ids import renamed
from ccbm.model.moments import Moment
from ccbm.model.numbers import is_number
from ccbm.model.parts import UNLIMITED, Activity, Mode, Resource, Risk
from ccbm.model.project import Project
from ccbm.model.source import Source
from ccbm.model.team import OR, alternatives
from ccbm.model.timeline import unit_minutes
from ccbm.text import Finding, located
from ccbm.text.words import abridged, moment_text

FORMAT = "portfolio"
"""The `Source.format` of projects that were combined."""

Part = TypeVar("Part")

_CLOSINGS = ("finish", "earliest_finish", "due", "until", "status_date")
_JOINED = ("links", "risks", "common_causes", "weather")


def combine(projects: Mapping[str, Project], capacities: Mapping[str, float] | None = None) -> Project:
    """One portfolio of several projects, by their names. `ccbm.read` makes it of several files.

    Resources of one name are shared. If any id occurs in two projects, all ids get their project's name
    before them, as in "audit/1". The `assumptions` say how each conflict was settled.

    Parameters
    ----------
    capacities
        Units by resource name, for the whole portfolio. They overrule those of the projects.

    Examples
    --------
    >>> import ccbm
    >>> def job(days):
    ...     return Project([Activity("1", [Mode(days, {"Ann": 1})])], resources={"Ann": 1})
    >>> plan = ccbm.train(combine({"website": job(10), "audit": job(5)}))
    >>> plan.target("audit").delivery, plan.target("website").start, plan.order
    (5, 5, ('audit/1', 'website/1'))
    """
    if not (
        isinstance(projects, Mapping) and projects and all(isinstance(p, Project) for p in projects.values())
    ):
        raise InputError('a portfolio maps names to projects, as in {"audit": ccbm.read("audit.csv")}')
    return _Portfolio({str(name): project for name, project in projects.items()}, capacities or {}).project()


class _Portfolio:
    def __init__(self, projects: dict[str, Project], capacities: Mapping[str, float]) -> None:
        self.projects, self.first = projects, next(iter(projects.values()))
        self.given = {_key(name): units for name, units in capacities.items()}
        self.start = min(filter(None, (p.start for p in projects.values())), default=None)
        self.calendars = {self.first.calendar.name: self.first.calendar}
        self.notes: list[str] = []
        ids = Counter(id for project in projects.values() for id in project.index)
        self.prefixes = {name: f"{name}/" if max(ids.values()) > 1 else "" for name in projects}
        self.labels = Counter(
            label for name, p in projects.items() for label in {a.project or name for a in p.activities}
        )
        self.spelt: dict[str, str] = {}
        for resource in (r for project in projects.values() for r in project.resources):
            self.spelt.setdefault(_key(resource.name), resource.name)
        skills = [skill for project in projects.values() for skill in project.team.skills]
        self.skills = {_key(skill): skill for skill in reversed(skills)}

    def project(self) -> Project:
        self.agreed("unit")
        self.check_money_budgets()
        parts = {name: self.fitted(name, project) for name, project in self.projects.items()}
        status = self.status_date(parts)
        activities = [self.with_estimate_date(a, p, status) for p in parts.values() for a in p.activities]
        merged: dict[str, Any] = {
            "activities": activities,
            "resources": list(self.resources(parts, activities)),
            "name": " + ".join(self.projects) if len(self.projects) < 5 else f"{len(self.projects)} projects",
            "time_step": self.first.time_step if len({p.time_step for p in parts.values()}) == 1 else None,
            "start": self.start,
            "calendar": self.first.calendar,
            "calendars": list(self.calendars.values())[1:],
            "status_date": status,
            "retained_logic": self.retained_logic(),
            "overhead": 0,
            "source": self.source(parts),
            **{key: [part for p in parts.values() for part in getattr(p, key)] for key in _JOINED},
        }
        merged["allowance"] = self.allowance()
        rest = {f.name: self.agreed(f.name) for f in fields(Project) if f.name not in (*merged, "notes")}
        if any(self.prefixes.values()):
            self.notes.append(Finding("portfolio.ids-repeat", example=activities[0].id))
        return self.with_overhead(Project(**merged, **rest, notes=[*self.notes, *self.project_notes()]))

    def agreed(self, key: str) -> Any:
        """The value of a field on which all the projects that state one agree."""
        stated = {name: value for name, p in self.projects.items() if (value := getattr(p, key))}
        values = list(stated.values())
        if other := next((name for name, value in stated.items() if value != values[0]), None):
            what = key.replace("_", " ")
            fault = f'"{next(iter(stated))}" has the {what} {values[0]} and "{other}" has {stated[other]}'
            raise InputError(f"{fault}, so they cannot be planned together; give all the same {what}")
        return values[0] if values else getattr(self.first, key)

    def allowance(self) -> Allowance | None:
        """One holds for all. That one project has none does not take away another's."""
        settings = {name: project.allowance for name, project in self.projects.items()}
        if set(settings.values()) == {NONE, None}:
            return None
        allowance: Allowance | None = self.agreed("allowance")
        if others := [name for name, setting in settings.items() if setting != allowance]:
            self.notes.append(Finding("portfolio.one-allowance", projects=others))
        return allowance

    def check_money_budgets(self) -> None:
        """One budget pays for all own costs and mitigations, so every project that has any must bring it."""
        budgets = {name: money.cost_budget(project) for name, project in self.projects.items()}
        first, payer = next(((name, budget) for name, budget in budgets.items() if budget), ("", None))
        if payer is None or _key(payer.name) in self.given or not payer.is_limited:
            return
        for name, project in self.projects.items():
            spends = any(mode.cost for a in project.activities for mode in a.modes)
            is_pooled = (budget := budgets[name]) is not None and _key(budget.name) == _key(payer.name)
            if (spends or any(risk.mitigation for risk in project.risks)) and not is_pooled:
                raise InputError(Finding("portfolio.one-budget", name=payer.name, owner=first, project=name))

    def fitted(self, name: str, project: Project) -> Project:
        """A project in the portfolio's ids and names, and with dates that hold in the portfolio."""
        prefix = self.prefixes[name]
        project = renamed(project, {id: prefix + id for id in project.index} if prefix else {})
        is_apart = (project.start or self.start) != self.start or self.has_own_calendar(project)
        if project.start is None and self.start:
            project = replace(project, start=self.start)
            self.notes.append(Finding("portfolio.no-start", project=name, start=self.start.date()))
        if is_apart and project.start is None:
            raise InputError(Finding("model.needs-start", what=f'the working week of "{name}"'))
        names = {c.name: self.calendar_name(c, name) for c in (project.calendar, *project.calendars)}
        default = names[project.calendar.name]
        if default != self.first.calendar.name:
            self.notes.append(Finding("portfolio.own-calendar", project=name))
            if weekly := [resource.name for resource in project.resources if resource.workweek]:
                self.notes.append(Finding("portfolio.own-weeks", project=name, names=weekly))

        def moved(key: str, value: Any) -> Any:
            if key == "calendar":
                found = names.get(value, default)
                return None if found == self.first.calendar.name else found
            if is_apart and is_number(value):
                step = project.timeline.steps(value, finish=key in _CLOSINGS)
                return project.timeline.date(step, finish=key in _CLOSINGS)
            return value

        scale = float(
            unit_minutes(project.calendar, project.unit) / unit_minutes(self.first.calendar, project.unit)
        )
        activities = (self.labelled(_changed(a, moved), name) for a in project.activities)
        return _unchecked(
            project,
            activities=tuple(self.held_to_start(activities, project)),
            links=tuple(
                _changed(link, moved) if link.lag else replace(link, calendar=None) for link in project.links
            ),
            resources=tuple(_changed(resource, moved) for resource in project.resources),
            risks=tuple(_risk_in(name, risk, scale) for risk in project.risks),
            common_causes=tuple(replace(c, name=f"{name}: {c.name}") for c in project.common_causes),
            weather=tuple(replace(row, name=f"{name}: {row.name}") for row in project.weather),
            status_date=moved("status_date", project.status_date),
        )

    def has_own_calendar(self, project: Project) -> bool:
        return not _is_same(project.calendar, self.first.calendar)

    def calendar_name(self, calendar: Calendar, project: str) -> str:
        """The name in the portfolio of a project's calendar, which is added if there is none like it."""
        if alike := next((name for name, c in self.calendars.items() if _is_same(c, calendar)), None):
            return alike
        name = calendar.name
        while name in self.calendars:
            name = f"{name} ({project})"
        self.calendars[name] = replace(calendar, name=name)
        return name

    def labelled(self, activity: Activity, name: str) -> Activity:
        """With its project's name, and the shared spelling of each resource."""
        label = activity.project or name
        label = f"{name}/{label}" if self.labels[label] > 1 and label != name else label
        modes = [self.respelt(mode) for mode in activity.modes]
        place = f"{name}, {activity.place}" if activity.place else name
        condition = activity.condition and f"{name}: {activity.condition}"
        return replace(activity, project=label, modes=modes, condition=condition, place=place)

    def respelt(self, mode: Mode) -> Mode:
        demands: dict[str, float] = {}
        for name, units in mode.demands.items():
            names = [name] if _key(name) in self.spelt or _key(name) in self.skills else alternatives(name)
            shared = OR.join(
                self.skills.get(_key(option)) or self.spelt.get(_key(option), option) for option in names
            )
            demands[shared] = demands.get(shared, 0) + units
        return mode if demands == mode.demands else replace(mode, demands=demands)

    def held_to_start(self, activities: Iterator[Activity], project: Project) -> Iterator[Activity]:
        """A project that starts after the first must not be drawn forward."""
        led = {k.successor for k in project.links if k.type[1] == "S" and k.lag >= 0}
        for activity in activities:
            earliest = activity.earliest_start
            is_free = project.start != self.start and activity.id not in led and not activity.progress
            if is_free and (earliest is None or project.timeline.steps(earliest) <= 0):
                activity = replace(activity, earliest_start=project.start)
            yield activity

    def status_date(self, parts: Mapping[str, Project]) -> Moment | None:
        """The latest, since no work can begin in the past."""
        stated = {name: p.status_date for name, p in parts.items() if p.status_date is not None}
        if not stated:
            return None
        latest = max(stated, key=lambda name: _reach(parts[name]))
        if behind := [
            n for n, p in parts.items() if p.status_date is None or _reach(p) < _reach(parts[latest])
        ]:
            date = moment_text(stated[latest], self.first.unit)
            self.notes.append(Finding("portfolio.status-date", project=latest, date=date, behind=behind))
        return stated[latest]

    def with_estimate_date(self, activity: Activity, project: Project, status: Moment | None) -> Activity:
        """The remaining work of a running activity was estimated at its own project's status date."""
        progress, estimated = activity.progress, project.status_date
        if not (progress and progress.remaining and progress.resume is None) or estimated in (None, status):
            return activity
        assert estimated is not None
        made = project.timeline.moment(project.timeline.status_step(estimated))
        return replace(activity, progress=replace(progress, resume=made))

    def retained_logic(self) -> bool:
        begun = {p.retained_logic for p in self.projects.values() if any(a.progress for a in p.activities)}
        if len(begun) > 1:
            self.notes.append(Finding("portfolio.retained-logic"))
        return any(begun)

    def with_overhead(self, whole: Project) -> Project:
        """It is paid until the last project ends, so that of dated schedules is spread over that time."""
        projects = self.projects.values()
        if not (total := sum(project.overhead for project in projects)):
            return whole
        ends = [p.source.last_finish for p in projects if p.start and p.source and p.source.last_finish]
        if len(ends) == len(projects) and all(p.source and p.source.is_schedule for p in projects):
            paid = sum(p.overhead * _days_until(p, end) for p, end in zip(projects, ends, strict=True))
            return replace(whole, overhead=paid / (_days_until(whole, max(ends)) or 1))
        said = [Finding("portfolio.overheads", total=total)] if len(projects) > 1 else []
        return replace(whole, overhead=total, notes=(*whole.notes, *said))

    def resources(self, parts: Mapping[str, Project], activities: Sequence[Activity]) -> Iterator[Resource]:
        uses: dict[str, list[tuple[str, Resource]]] = {}
        for name, project in parts.items():
            for resource in project.resources:
                # What one table only asks for by name may be a skill of another's people.
                if not (_key(resource.name) in self.skills and self.is_unstated(name, resource)):
                    skills = [self.skills[_key(skill)] for skill in resource.skills]
                    uses.setdefault(_key(resource.name), []).append((name, replace(resource, skills=skills)))
        needs: dict[str, float] = {}
        for activity in (a for a in activities if not a.progress and not a.is_milestone):
            for resource_name, units in min((m.demands for m in activity.modes), key=_total).items():
                needs[resource_name] = max(needs.get(resource_name, 0), units)
        shared = [self.spelt[key] for key, users in uses.items() if len(users) > 1]
        if shared:
            self.notes.append(Finding("portfolio.shared", names=shared))
        elif uses:
            self.notes.append(Finding("portfolio.nothing-shared"))
        for key in uses:
            name, users = self.spelt[key], uses[key]
            capacity = self.capacity(name, users, needs.get(name, 0))
            if len(rates := {r.rate for _, r in users if r.rate is not None}) > 1:
                users = [(project, replace(r, rate=max(rates))) for project, r in users]
                self.notes.append(Finding("portfolio.highest-rate", name=name))
            yield replace(_one_resource(name, users), capacity=self.given.get(key, capacity))

    def capacity(self, name: str, uses: Sequence[tuple[str, Resource]], need: float) -> float:
        """The smallest stated capacity that is enough for every activity. Budgets add up."""
        amounts = [f"{r.capacity:.12g} in {project}" for project, r in uses if r.is_limited]
        is_said = len(uses) > 1 and _key(name) not in self.given
        if not uses[0][1].renewable:
            total = min(sum(resource.capacity for _, resource in uses), UNLIMITED)
            if is_said:
                self.notes.append(
                    Finding("portfolio.pooled-budgets", name=name, amounts=amounts, total=total)
                )
            return total
        stated = [r.capacity for project, r in uses if r.is_limited and not self.is_unstated(project, r)]
        every = [resource.capacity for _, resource in uses]
        enough = [capacity for capacity in stated if capacity >= need]
        capacity = min(enough or [c for c in every if c >= need] or [max(every)])
        if is_said and len(set(every)) > 1:
            self.notes.append(
                Finding("portfolio.capacities-differ", name=name, amounts=amounts, capacity=capacity)
            )
        return capacity

    def is_unstated(self, project: str, resource: Resource) -> bool:
        source = self.projects[project].source
        return source is not None and resource.name in source.unstated

    def source(self, parts: Mapping[str, Project]) -> Source:
        stated = {
            _key(r.name) for name, p in parts.items() for r in p.resources if not self.is_unstated(name, r)
        }
        return Source(
            format=FORMAT,
            prefixes=self.prefixes,
            guessed=tuple(id for p in parts.values() if p.source for id in p.source.guessed),
            unstated=tuple(name for key, name in self.spelt.items() if key not in {*stated, *self.given}),
        )

    def project_notes(self) -> Iterator[str]:
        """What was assumed of each project. A note that several have is given once."""
        holders: dict[str, list[str]] = {}
        for name, project in self.projects.items():
            for note in project.notes:
                holders.setdefault(note, []).append(name)
        return (located(note, abridged(names)) for note, names in holders.items())


def _days_until(project: Project, end: datetime) -> float:
    return project.timeline.steps(end) / project.timeline.steps_a_day(None)


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


def _risk_in(project: str, risk: Risk, scale: float) -> Risk:
    """A risk under its project's name. `scale` turns its impacts into the portfolio's unit."""

    def scaled(impact: Duration) -> Duration:
        return impact if risk.relative else impact.slowed(1 / scale)

    if after := risk.mitigation:
        after = replace(after, name=f"{project}: {after.name}", impact=after.impact and scaled(after.impact))
    return replace(risk, name=f"{project}: {risk.name}", impact=scaled(risk.impact), mitigation=after)


def _total(demands: Mapping[str, float]) -> float:
    return sum(demands.values())


def _is_same(one: Calendar, other: Calendar) -> bool:
    return one.works_like(other) and one.hours_per_day == other.hours_per_day


def _reach(project: Project) -> tuple[datetime, float]:
    """How far a project's status date reaches, in a form that can be compared with another's."""
    timeline = project.timeline
    return timeline.date(timeline.now, finish=True) or datetime.min, timeline.time(timeline.now)


def _changed(part: Part, change: Callable[[str, Any], Any]) -> Part:
    """A part with `change(key, value)` in place of each of its moments and calendars, at any depth."""
    changes = {}
    for field in fields(part):  # type: ignore[arg-type]
        value = new = getattr(part, field.name)
        if field.name == "calendar" or (value is not None and re.search("Moment|datetime", str(field.type))):
            new = change(field.name, value)
        elif is_dataclass(value):
            new = _changed(value, change)
        elif isinstance(value, tuple) and value and is_dataclass(value[0]) and not isinstance(value[0], Mode):
            new = tuple(_changed(item, change) for item in value)
        if new != value:
            changes[field.name] = new
    return replace(part, **changes) if changes else part  # type: ignore[type-var]


def _unchecked(project: Project, **changes: Any) -> Project:
    """A copy that keeps the original's timeline. It names calendars that only the portfolio has."""
    copy = object.__new__(Project)
    vars(copy).update(vars(project), timeline=project.timeline, **changes)
    return copy


def _one_resource(name: str, uses: Sequence[tuple[str, Resource]]) -> Resource:
    """A resource with all that any project says of it. Two that say different things are refused."""
    first, values = uses[0][1], dict[str, Any](name=name)
    for field in fields(first):
        if not field.compare or field.name in ("name", "capacity"):
            continue
        if field.name in ("leave", "skills"):
            values[field.name] = tuple(
                dict.fromkeys(item for _, r in uses for item in getattr(r, field.name))
            )
            continue
        is_optional = field.default is not MISSING and field.name != "renewable"
        stated = [(p, getattr(r, field.name)) for p, r in uses]
        stated = [(p, value) for p, value in stated if not is_optional or value != field.default]
        if other := next((p for p, value in stated if value != stated[0][1]), None):
            what = "whether it is a budget" if field.name == "renewable" else f"its {field.name}"
            fault = f'"{stated[0][0]}" and "{other}" share the resource "{name}", and differ on {what}'
            raise InputError(f"{fault}; make them agree, state it in one only, or rename one")
        values |= {field.name: stated[0][1]} if stated else {}
    return replace(first, **values)
