"""`--away` and `--leaves`, as a user writes them, and how they outlast an updated table that lacks them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from math import inf
from typing import Any

from ccbm.errors import InputError, suggestion
from ccbm.formats.arguments import read_moment
from ccbm.model import Moment, Period, Project, Resource, Source
from ccbm.model.moments import as_moment, moment_to_json

_KEY = "absences"
"""In `Source.given`, by name: the times `away`, and the `last` day with the one that it `replaced`."""


def read_absences(away: Any, leaves: Any, date_order: str | None) -> Callable[[Project], Project] | None:
    """What the news does to a project, or None if there is none."""
    for what, given, example in (("away", away, "2027-03-10..2027-03-19"), ("leaves", leaves, "2027-03-31")):
        if not isinstance(given, Mapping | None):
            raise InputError(f'{what} is {given!r}; give a mapping such as {{"Ann": "{example}"}}')
    if not (away or leaves):
        return None
    moment = partial(read_moment, date_order=date_order)
    periods = {name: _periods(value, moment) for name, value in (away or {}).items()}
    last_days = {name: moment(day) for name, day in (leaves or {}).items()}
    return lambda project: _told(project, periods, last_days, _news_of(project))


def with_earlier_absences(project: Project, known: Project) -> Project:
    """An updated project with the news that was given of `known`, unless the update has its own on that."""
    away, leaves, kept = dict[str, list[Period]](), dict[str, Moment](), {}
    for name, news in _news_of(known).items():
        if (now := project.team.resources.get(name)) is None or name not in known.team.resources:
            continue
        stated = [_steps(period, project) for period in {*now.leave} - {*known.team.resources[name].leave}]
        spans = {period: _steps(period, project) for period in _away(news)}
        away[name] = [
            p for p, (first, end) in spans.items() if not any(a < end and first < b for a, b in stated)
        ]
        if "last" in news and _last_day(now) in (news.get("replaced"), news["last"]):
            leaves[name], kept[name] = as_moment(news["last"]) or 0, {"replaced": news.get("replaced")}
    return _told(project, away, leaves, kept) if _news_of(known) else project


def is_said_to_leave(resource: Resource, project: Project) -> bool:
    """Whether its last day is the user's news, and not the file's."""
    return "last" in _news_of(project).get(resource.name, {})


def _told(
    project: Project,
    away: Mapping[str, list[Period]],
    leaves: Mapping[str, Moment],
    news: dict[str, dict[str, Any]],
) -> Project:
    """The project with more `news`, which it remembers. An absence replaces one with the same first day."""
    resources = dict(project.team.resources)
    for name, periods in away.items():
        person = _named(name, resources)
        said = news.setdefault(person.name, {})
        replaced = {old for old in _away(said) if any(old.start == new.start for new in periods)}
        leave, told = (
            [*(p for p in old if p not in replaced), *periods] for old in (person.leave, _away(said))
        )
        resources[person.name] = replace(person, leave=tuple(dict.fromkeys(leave)))
        said["away"] = [[moment_to_json(p.start), moment_to_json(p.until), p.units] for p in told]
    for name, last in leaves.items():
        person = _named(name, resources)
        resources[person.name] = replace(person, periods=_ending(person, last, project))
        news.setdefault(person.name, {}).setdefault("replaced", _last_day(person))
        news[person.name]["last"] = moment_to_json(last)
    source = project.source or Source()
    source = replace(source, given={**source.given, _KEY: news})
    return replace(project, resources=tuple(resources.values()), source=source)


def _named(name: str, resources: Mapping[str, Resource]) -> Resource:
    folded = {key.casefold(): resource for key, resource in resources.items()}
    if (found := resources.get(name) or folded.get(str(name).casefold())) is None:
        raise InputError(
            f'the plan has no resource "{name}"{suggestion(str(name), resources)}; correct the name'
        )
    return found


def _ending(resource: Resource, last: Moment, project: Project) -> list[Period]:
    """The periods up to a new last day, which may also be later than the old one."""
    if not resource.periods or (isinstance(last, date) and project.start is None):
        return [Period(until=last)]  # If a date lacks a start, the project's checks say so.
    spans = {period: _steps(period, project) for period in resource.periods}
    new_end, old_end = project.timeline.steps(last, finish=True), max(end for _, end in spans.values())
    return [
        period if end < min(new_end, old_end) else replace(period, until=last)
        for period, (first, end) in spans.items()
        if first < new_end
    ] or [Period(until=last, units=0)]


def _steps(period: Period, project: Project) -> tuple[float, float]:
    steps = project.timeline.steps
    return steps(period.start or 0), inf if period.until is None else steps(period.until, finish=True)


def _news_of(project: Project) -> dict[str, dict[str, Any]]:
    stored = project.source.given.get(_KEY) if project.source else None
    items = stored.items() if isinstance(stored, Mapping) else ()
    return {name: dict(news) for name, news in items if isinstance(news, Mapping)}


def _away(news: Mapping[str, Any]) -> list[Period]:
    try:
        return [Period(as_moment(a), as_moment(b), n) for a, b, n in news.get("away", ())]
    except (TypeError, ValueError):
        raise InputError(
            "the absences of an earlier update are damaged; restore the plan and its history"
        ) from None


def _last_day(resource: Resource) -> float | str | None:
    return moment_to_json(resource.periods[-1].until) if resource.periods else None


def _periods(value: Any, moment: Callable[[Any], Moment]) -> list[Period]:
    """A period, a day, a pair of days or "FIRST..LAST". A list, or a text with ";", has several."""
    if isinstance(value, Period):
        return [value]
    if isinstance(value, list) or (isinstance(value, str) and ";" in value):
        items = value.split(";") if isinstance(value, str) else value
        return [period for item in items for period in _periods(item, moment)]
    ends = value.split("..") if isinstance(value, str) else value if isinstance(value, tuple) else [value]
    if not 1 <= len(ends) <= 2:
        raise InputError(
            f"{value!r} is no time away; give its first and last day, as in 2027-03-10..2027-03-19"
        )
    return [Period(moment(ends[0]), moment(ends[-1]))]
