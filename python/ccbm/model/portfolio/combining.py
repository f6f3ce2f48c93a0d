"""Making one portfolio of several projects."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from ccbm.errors import InputError
from ccbm.model import money
from ccbm.model.allowance import NONE, Allowance
from ccbm.model.moments import Moment
from ccbm.model.parts import Activity
from ccbm.model.portfolio.frame import Frame, key
from ccbm.model.portfolio.pooling import Pool
from ccbm.model.project import Project
from ccbm.model.source import Source
from ccbm.text import Finding, located
from ccbm.text.words import abridged, moment_text

_FORMAT = "portfolio"
_JOINED = ("links", "risks", "common_causes", "weather")


def is_combined(project: Project) -> bool:
    """Whether it was made of several projects."""
    return project.source is not None and project.source.format == _FORMAT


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
    >>> from ccbm import Mode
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
    projects, capacities = {str(name): project for name, project in projects.items()}, capacities or {}
    unit = _agreed(projects, "unit")
    _check_money_budgets(projects, capacities)
    ids = Counter(id for project in projects.values() for id in project.index)
    prefixes = {name: f"{name}/" if max(ids.values()) > 1 else "" for name in projects}
    labels = Counter(
        label for name, p in projects.items() for label in {a.project or name for a in p.activities}
    )
    frame, parts = Frame(list(projects.values())), {}
    for name, project in projects.items():
        new_ids = {id: prefixes[name] + id for id in project.index if prefixes[name]}
        parts[name] = frame.fitted(name, project, new_ids, {label for label, n in labels.items() if n > 1})
    members = {name: part.source.members[name] for name, part in parts.items() if part.source}
    notes = frame.notes
    status = _latest_status(parts, notes)
    activities = [activity for part in parts.values() for activity in activities_at(part, status)]
    pool = Pool(members, activities, capacities)
    resources = list(map(pool.resource, pool.names))
    if pool.shared:
        notes.append(Finding("portfolio.shared", names=pool.shared))
    elif resources:
        notes.append(Finding("portfolio.nothing-shared"))
    notes += pool.notes
    logics = {p.retained_logic for p in projects.values() if any(a.progress for a in p.activities)}
    if len(logics) > 1:
        notes.append(Finding("portfolio.retained-logic"))
    allowance = _allowance(projects, notes)
    if any(prefixes.values()):
        notes.append(Finding("portfolio.ids-repeat", example=activities[0].id))
    steps = {project.time_step for project in projects.values()}
    joined: dict[str, Any] = {
        field: [x for p in parts.values() for x in getattr(p, field)] for field in _JOINED
    }
    return Project(
        activities,
        resources=resources,
        name=" + ".join(projects) if len(projects) < 5 else f"{len(projects)} projects",
        unit=unit,
        time_step=steps.pop() if len(steps) == 1 else None,
        start=frame.start,
        calendar=frame.calendar,
        calendars=frame.calendars,
        allowance=allowance,
        status_date=status,
        retained_logic=any(logics),
        project_overheads={k: amount for p in parts.values() for k, amount in p.project_overheads.items()},
        notes=[*notes, *_project_notes(projects)],
        source=Source(
            format=_FORMAT,
            prefixes=prefixes,
            members=members,
            guessed=tuple(id for p in parts.values() if p.source for id in p.source.guessed),
            unstated=tuple(name for name in pool.names if not pool.is_stated(name)),
        ),
        **joined,
    )


def activities_at(project: Project, status: Moment | None) -> Iterator[Activity]:
    """Its activities for a portfolio of another status date. Remaining work still counts from its own."""
    made = None if project.status_date in (None, status) else project.timeline.moment(project.timeline.now)
    for activity in project.activities:
        if (progress := activity.progress) and progress.remaining and progress.resume is None:
            activity = replace(activity, progress=replace(progress, resume=made))
        yield activity


def _agreed(projects: Mapping[str, Project], field: str) -> Any:
    """The value on which all the projects that state one agree."""
    stated = {name: value for name, p in projects.items() if (value := getattr(p, field))}
    first = next(iter(stated), "")
    if other := next((name for name, value in stated.items() if value != stated[first]), None):
        fault = f'"{first}" has the {field} {stated[first]} and "{other}" has {stated[other]}'
        raise InputError(f"{fault}, so they cannot be planned together; give all the same {field}")
    return stated.get(first)


def _allowance(projects: Mapping[str, Project], notes: list[str]) -> Allowance | None:
    """One holds for all. That one project has none does not take away another's."""
    if {project.allowance for project in projects.values()} == {NONE, None}:
        return None
    allowance: Allowance | None = _agreed(projects, "allowance")
    if others := [name for name, project in projects.items() if project.allowance != allowance]:
        notes.append(Finding("portfolio.one-allowance", projects=others))
    return allowance


def _check_money_budgets(projects: Mapping[str, Project], capacities: Mapping[str, float]) -> None:
    """One budget pays for all fixed costs and mitigations, so every project that has any must bring it."""
    budgets = {name: money.cost_budget(project) for name, project in projects.items()}
    first, payer = next(((name, budget) for name, budget in budgets.items() if budget), ("", None))
    if payer is None or key(payer.name) in map(key, capacities) or not payer.is_limited:
        return
    for name, project in projects.items():
        spends = any(mode.cost for a in project.activities for mode in a.modes)
        is_pooled = (budget := budgets[name]) is not None and key(budget.name) == key(payer.name)
        if (spends or any(risk.mitigation for risk in project.risks)) and not is_pooled:
            raise InputError(Finding("portfolio.one-budget", name=payer.name, owner=first, project=name))


def _latest_status(parts: Mapping[str, Project], notes: list[str]) -> Moment | None:
    """The latest status date counts, since no work can begin in the past."""
    reach = {
        name: (p.timeline.date(p.timeline.now, finish=True) or datetime.min, p.timeline.time(p.timeline.now))
        for name, p in parts.items()
        if p.status_date is not None
    }
    if not reach:
        return None
    latest = max(reach, key=reach.__getitem__)
    status = parts[latest].status_date
    assert status is not None
    if behind := [name for name in parts if reach.get(name) != reach[latest]]:
        date = moment_text(status, parts[latest].unit)
        notes.append(Finding("portfolio.status-date", project=latest, date=date, behind=behind))
    return status


def _project_notes(projects: Mapping[str, Project]) -> Iterator[str]:
    """What was assumed of each project. A note that several have is given once."""
    holders: dict[str, list[str]] = {}
    for name, project in projects.items():
        for note in project.notes:
            holders.setdefault(note, []).append(name)
    return (located(note, abridged(names)) for note, names in holders.items())
