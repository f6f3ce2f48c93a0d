"""`--away` and `--leaves`, as a user writes them, and how they outlast an updated table that lacks them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.arguments import read_moment
from ccbm.model import Moment, Period, Project, Resource, Source
from ccbm.model.absences import resource_named, with_absences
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
    return partial(_told, away=periods, leaves={name: moment(day) for name, day in (leaves or {}).items()})


def with_earlier_absences(project: Project, known: Project) -> Project:
    """An updated project with the news that was given of `known`, unless the update has its own on that."""
    away, leaves, steps = dict[str, list[Period]](), dict[str, Moment](), project.timeline.steps
    for name, news in _news_of(known).items():
        if (now := project.team.resources.get(name)) is None or name not in known.team.resources:
            continue
        rows = [
            (steps(p.start or 0), steps(p.until or 0, finish=True))
            for p in set(now.leave) - set(known.team.resources[name].leave)
        ]
        away[name] = [
            p
            for p in _away(news)
            if not any(a < steps(p.until or 0, finish=True) and steps(p.start or 0) < b for a, b in rows)
        ]
        if "last" in news and _last_day(now) in (news.get("replaced"), news["last"]):
            leaves[name] = as_moment(news["last"]) or 0
    if not _news_of(known):
        return project
    kept = {name: {"replaced": _news_of(known)[name].get("replaced")} for name in leaves}
    return _told(_with_news(project, kept), away, leaves)


def is_said_to_leave(resource: Resource, project: Project) -> bool:
    """Whether its last day is the user's news, and not the file's."""
    return "last" in _news_of(project).get(resource.name, {})


def _told(project: Project, away: Mapping[str, list[Period]], leaves: Mapping[str, Moment]) -> Project:
    """The project with the news, which it remembers. An absence replaces one with the same first day."""
    resources, news = dict(project.team.resources), _news_of(project)
    for name, periods in away.items():
        person = resource_named(name, resources)
        said = news.setdefault(person.name, {})
        replaced = {old for old in _away(said) if any(old.start == new.start for new in periods)}
        resources[person.name] = replace(
            person, leave=[period for period in person.leave if period not in replaced]
        )
        said["away"] = [
            [moment_to_json(p.start), moment_to_json(p.until), p.units]
            for p in (*(old for old in _away(said) if old not in replaced), *periods)
        ]
    for name, last in leaves.items():
        person = resource_named(name, resources)
        news[person.name] = {
            "replaced": _last_day(person),
            **news.get(person.name, {}),
            "last": moment_to_json(last),
        }
    return _with_news(
        with_absences(replace(project, resources=tuple(resources.values())), away, leaves), news
    )


def _news_of(project: Project) -> dict[str, dict[str, Any]]:
    stored = project.source.given.get(_KEY) if project.source else None
    items = stored.items() if isinstance(stored, Mapping) else ()
    return {name: dict(news) for name, news in items if isinstance(news, Mapping)}


def _with_news(project: Project, news: Mapping[str, Any]) -> Project:
    source = project.source or Source()
    return replace(project, source=replace(source, given={**source.given, _KEY: news}))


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
