"""What has changed in a project since the last update, and what each kind of change has cost."""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ccbm.errors import InputError
from ccbm.model import Activity, CommonCause, Link, Project, Resource, Risk, Weather
from ccbm.model.history import ScopeChange
from ccbm.model.ids import register_for, regrouped

_NOTABLE = 0.02  # a smaller change of a chance may be noise


class Outlook(NamedTuple):
    """The delivery of a project, and by id the chance of each open due date."""

    delivery: float
    chances: Mapping[str, float]


def changes_between(
    old: Project, now: Project, outlook: Callable[[Project], Outlook | None]
) -> tuple[ScopeChange, ...]:
    """The kinds of change are made one after another, and each costs what it does to the `outlook`.

    Today's progress holds throughout, so that the delay of the work itself is not counted.
    """
    found = {kind: names for kind, names in differences(old, now).items() if names}
    if not found:
        return ()
    states: list[Outlook | None] = [None] * len(found)
    for count in range(len(found)):
        # Some of the changes alone may make no valid project, as when old and new links form a cycle.
        with suppress(InputError):
            states[count] = outlook(_blend(old, now, list(found)[:count]))
    changes, before = [], states[0]
    for (kind, names), after in zip(found.items(), [*states[1:], outlook(now)], strict=True):
        change = ScopeChange(kind, tuple(names), None)
        changes.append(_costed(change, before, after) if before and after else change)
        before = after or before
    return tuple(changes)


def _costed(change: ScopeChange, before: Outlook, after: Outlook) -> ScopeChange:
    change = replace(change, cost=round(after.delivery - before.delivery, 1) + 0)
    chances = {
        id: (chance, after.chances[id]) for id, chance in before.chances.items() if id in after.chances
    }
    moves = {id: abs(new - old) for id, (old, new) in chances.items() if abs(new - old) >= _NOTABLE}
    most = max(moves, key=moves.__getitem__, default=None)
    return change if most is None else replace(change, target=most, chances=chances[most])


def differences(old: Project, now: Project) -> dict[str, list[str]]:
    """By kind: the ids of the activities, or else the names of the resources, calendars and risks."""
    added, dropped = (
        [id for id in one.index if id not in other.index] for one, other in ((now, old), (old, now))
    )
    pairs = [(old.activity(a.id), a) for a in now.activities if a.id in old.index and not a.is_finished]
    remade = [(a, b) for a, b in pairs if a.modes != b.modes]
    waiting = [(a, b) for a, b in pairs if not b.progress]
    links = {_key(link) for link in old.links} ^ {_key(link) for link in now.links}
    # New work cuts the link that it is put into, and dropped work leaves one in its place.
    around = {after for before, after, *_ in links if before not in old.index or before not in now.index}
    relinked = {after for _, after, *_ in links} - around
    calendars = {c.name: c for c in (old.calendar, *old.calendars)} | {now.calendar.name: old.calendar}
    reworked = [
        c.name for c in (now.calendar, *now.calendars) if replace(calendars.get(c.name, c), name=c.name) != c
    ]
    resources = {r.name: r for r in old.resources}
    shared = {id: id for id in old.index if id in now.index}
    risks: list[set[Risk | CommonCause | Weather]] = [
        {*regrouped(p.risks, shared), *regrouped(p.common_causes, shared), *regrouped(p.weather, shared)}
        for p in (old, now)
    ]
    has_begun = any(activity.progress for activity in old.activities)
    return {
        "added": added,
        "dropped": dropped,
        "durations": [b.id for a, b in remade if _durations(a) != _durations(b)],
        "links": [b.id for _, b in pairs if b.id in relinked],
        "constraints": [b.id for a, b in waiting if _constraints(a, now) != _constraints(b, now)],
        "calendars": reworked + [b.id for a, b in pairs if a.calendar != b.calendar],
        "resources": [r.name for r in now.resources if _supply(resources.get(r.name, r)) != _supply(r)]
        + [b.id for a, b in remade if _demands(a, bool(b.progress)) != _demands(b, bool(b.progress))],
        "due": [b.id for a, b in pairs if _due(a, now) != _due(b, now)],
        "risks": sorted({group.name for group in risks[0] ^ risks[1]})
        + [b.id for a, b in waiting if (a.probability, a.condition) != (b.probability, b.condition)],
        "logic": ["retained logic"] if has_begun and old.retained_logic != now.retained_logic else [],
    }


def _blend(old: Project, now: Project, made: Collection[str]) -> Project:
    """Today's project, with only the kinds of change that are in `made`."""
    activities = [
        _blended(old.activity(a.id), a, made) if a.id in old.index else a
        for a in now.activities
        if a.id in old.index or "added" in made
    ]
    activities += [a for a in old.activities if a.id not in now.index and "dropped" not in made]
    ids = {a.id: a.id for a in activities}
    rejoined = {k.successor for k in old.links if k.predecessor not in ids}
    new = (
        k
        for k in now.links
        if k.predecessor not in old.index or k.successor not in old.index or k.successor in rejoined
    )
    links: Iterable[Link] = now.links if "links" in made else dict.fromkeys((*old.links, *new))

    def in_order(kind: str) -> tuple[Project, Project]:
        """The last of the two overrules the first."""
        return (old, now) if kind in made else (now, old)

    calendar = in_order("calendars")[1].calendar
    calendars = {
        c.name: c for project in in_order("calendars") for c in (project.calendar, *project.calendars)
    }
    return replace(
        now,
        activities=tuple(activities),
        links=tuple(link for link in links if link.predecessor in ids and link.successor in ids),
        resources=tuple({r.name: r for project in in_order("resources") for r in project.resources}.values()),
        calendar=calendar,
        calendars=tuple(other for other in calendars.values() if other.name != calendar.name),
        **register_for(in_order("risks")[1], activities, ids, in_order("risks")[0].risks),
        retained_logic=in_order("logic")[1].retained_logic,
    )


def _blended(old: Activity, new: Activity, made: Collection[str]) -> Activity:
    if old == new or new.is_finished:
        return new
    timed, held, dated = (new if kind in made else old for kind in ("durations", "constraints", "calendars"))
    staffed = {mode.name: mode for mode in (new if "resources" in made else old).modes}
    pairs = ((mode, staffed.get(mode.name, mode)) for mode in timed.modes)
    modes = [
        replace(a, demands=b.demands, max_people=b.max_people if a.is_effort else None) for a, b in pairs
    ]
    if new.progress:
        modes.sort(key=lambda mode: mode.name != new.modes[0].name)
    earliest = {"earliest_start": held.earliest_start, "earliest_finish": held.earliest_finish}
    due = (new if "due" in made else old).due  # which may move new work
    uncertain = new if "risks" in made else old
    new = replace(new, probability=uncertain.probability, condition=uncertain.condition)
    return replace(new, modes=modes, calendar=dated.calendar, due=due, **earliest)  # type: ignore[arg-type]


def _supply(resource: Resource) -> object:
    times = (set(resource.periods), set(resource.leave), resource.workweek)
    return resource.capacity, times, resource.availability, set(resource.skills)


def _key(link: Link) -> tuple[str, str, str, float]:
    return link.predecessor, link.successor, link.type, round(link.lag, 2)


def _durations(activity: Activity) -> object:
    return {mode.name: (mode.duration, mode.is_effort) for mode in activity.modes}


def _demands(activity: Activity, has_begun: bool) -> object:
    """Of work that has begun only the names count, since a schedule changes the units as it goes."""
    if has_begun:
        return {name for mode in activity.modes for name in mode.demands}
    return {
        (mode.name, mode.max_people, name, round(units, 3))
        for mode in activity.modes
        for name, units in mode.demands.items()
    }


def _due(activity: Activity, project: Project) -> int | None:
    return None if activity.due is None else project.timeline.steps(activity.due, finish=True)


def _constraints(activity: Activity, project: Project) -> list[int]:
    """Those that are still to come, as steps."""
    timeline = project.timeline
    moments = ((activity.earliest_start, False), (activity.earliest_finish, True))
    return [
        max(0 if moment is None else timeline.steps(moment, finish=end), timeline.now)
        for moment, end in moments
    ]
