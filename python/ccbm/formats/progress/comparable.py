"""The last update of a schedule, made comparable with this one."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from ccbm.errors import InputError
from ccbm.formats.schedule import stated
from ccbm.formats.schedule.dating import KEPT_AHEAD
from ccbm.model import Activity, Calendar, Project, Resource
from ccbm.model.supply import supply_of


def comparable(old: Project, now: Project) -> Project:
    """`old`, with what `now` has wherever only the reading of the two files differs, and not the files."""
    before, after = stated.of_project(old), stated.of_project(now)
    same = {key for key in before.keys() & after.keys() if before[key] == after[key]}
    twins = {c.name: _twin(c, old, now) for c in old.calendars}
    names = {name: twin.name for name, twin in twins.items()}

    def activity(was: Activity) -> Activity:
        if was.calendar in names:
            was = replace(was, calendar=names[was.calendar])
        if was.id not in now.index or (new := now.activity(was.id)) == was:
            return was
        if {f"links {was.id}", f"dates {was.id}"} <= same:
            was = replace(was, earliest_start=new.earliest_start, earliest_finish=new.earliest_finish)
        if new.progress:  # an assignment that is finished holds nothing
            held = {name for mode in new.modes for name in mode.demands}
            if all(held <= mode.demands.keys() for mode in was.modes) and len(was.modes) == 1:
                was = replace(was, modes=[replace(was.modes[0], demands=new.modes[0].demands)])
        return was

    kept = (k for k in old.links if f"links {k.successor}" not in same or k.predecessor not in now.index)
    fitted = (k for k in now.links if f"links {k.successor}" in same and k.predecessor in old.index)
    links = (*(replace(k, calendar=names[k.calendar]) if k.calendar in names else k for k in kept), *fitted)
    main = _twin(old.calendar, old, now)
    calendars = {c.name: c for c in (*now.calendars, *twins.values()) if c.name != main.name}
    resources = {r.name: r for r in now.resources}
    with suppress(InputError):  # links of both files may form a cycle
        return replace(
            old,
            activities=tuple(map(activity, old.activities)),
            links=links,
            resources=tuple(_as_now(r, resources.get(r.name, r), now) for r in old.resources),
            calendar=main,
            calendars=tuple(calendars.values()),
            retained_logic=now.retained_logic if "logic" in same else old.retained_logic,
        )
    return old


def _as_now(was: Resource, new: Resource, now: Project) -> Resource:
    """With the limits of `new` if those to come are the same, since a file's past limits are not read."""

    def to_come(resource: Resource) -> dict[int, float]:
        return {max(step, now.timeline.now): units for step, units in supply_of(resource, now.timeline)}

    is_same = was.periods and to_come(was) == to_come(new)
    return replace(was, capacity=new.capacity, periods=new.periods) if is_same else was


def _twin(calendar: Calendar, old: Project, now: Project) -> Calendar:
    """The same calendar in `now`, perhaps under a new name, or else itself.

    Each file's exceptions are kept for a span of its own, so only those of the coming years are compared.
    """
    first = now.timeline.day(now.timeline.now) or date.min
    last = (old.start.date() if old.start else first) + KEPT_AHEAD - timedelta(1)

    def times(one: Calendar) -> object:
        special = {day: periods for day, periods in one.exceptions.items() if first <= day <= last}
        return one.week, one.hours_per_day, special

    known = {other.name for other in (old.calendar, *old.calendars)} - {calendar.name}
    others = [now.calendar] if calendar is old.calendar else now.calendars
    alike = (other for other in others if other.name not in known and times(other) == times(calendar))
    return min(alike, key=lambda other: other.name != calendar.name, default=calendar)
