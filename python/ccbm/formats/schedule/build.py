"""A schedule as a project."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime

from ccbm.errors import InputError
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule import stated
from ccbm.formats.schedule.bookings import fit_bookings
from ccbm.formats.schedule.calendars import ELAPSED, Calendars, lineage, since
from ccbm.formats.schedule.capacities import demand, resources_of, unset_notes
from ccbm.formats.schedule.costs import priced, settle_costs, with_rates
from ccbm.formats.schedule.dating import UNDATED, calendars_of, day_zero, status_date
from ccbm.formats.schedule.ends import place_late_milestones, set_deadline
from ccbm.formats.schedule.finish import note_unexplained_finish
from ccbm.formats.schedule.fit_links import fit_lag_calendar, fit_relations
from ccbm.formats.schedule.fit_starts import fit_starts
from ccbm.formats.schedule.fit_tasks import fit_bases, fit_first_day, fit_tasks
from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.formats.schedule.records import Faults
from ccbm.model import (
    Activity,
    Calendar,
    Duration,
    Link,
    Mode,
    Progress,
    Project,
    Resource,
    Source,
    StoredActivity,
)
from ccbm.model.duration import DEFAULT_SPREAD
from ccbm.text import Finding


def build(schedule: Schedule, options: ReadOptions, faults: Faults) -> Project:
    """The project of a schedule, with all that was approximated in its notes, unless it has `faults`."""
    _check_calendars(schedule, faults)
    faults.raise_any()
    if not schedule.tasks:
        raise InputError("the project has no activities to plan; export one that has", options.file)
    calendars = calendars_of(schedule, options)
    fit_bases(schedule, calendars)
    fit_first_day(schedule, calendars)
    for task in schedule.tasks:
        if task.is_running and task.actual_start and not (task.resume or schedule.enforces_status):
            worked = max(task.minutes - task.remaining, 0)
            task.start = task.resume = calendars.clock(task.calendar).after(task.actual_start, worked)
    fit_tasks(schedule, calendars)
    fit_lag_calendar(schedule, calendars)
    unfitted = stated.of_schedule(schedule, lambda r: r.minutes and _days(r.minutes, calendars[r.calendar]))
    fit_relations(schedule, calendars)
    fit_starts(schedule, calendars)
    note_unexplained_finish(schedule, calendars)
    fit_bookings(schedule, calendars, options)
    place_late_milestones(schedule)
    set_deadline(schedule)
    _make_starts_due(schedule, calendars)
    start = day_zero(schedule, options.start)
    status = status_date(schedule, calendars, start)
    resources = resources_of(schedule, options)
    named = _named_calendars(schedule, calendars, start)
    usual = named[schedule.calendar]
    spread = options.spread or DEFAULT_SPREAD
    overhead = settle_costs(schedule, calendars, start or UNDATED, status)
    if schedule.has_buffers:
        schedule.say("buffers-left-out")
    if schedule.outdated:
        schedule.say("not-rescheduled")
    resources = with_rates(resources, schedule, usual)

    def activity(task: Task) -> Activity:
        found = _activity(task, named[task.calendar], usual, resources, spread)
        mode = priced(found.modes[0], task, resources, calendars, status)
        return found if mode is found.modes[0] else replace(found, modes=[mode])

    links = [
        Link(
            r.before.id,
            r.after.id,
            r.type,
            _days(r.minutes, named[r.calendar]) if round(r.minutes) else 0,
            calendar=_name(named[r.calendar], usual) if round(r.minutes) else None,
            place=r.place,
        )
        for r in schedule.relations
    ]
    activities = list(map(activity, schedule.tasks))
    retained_logic = schedule.retained_logic and any(task.actual_start for task in schedule.tasks)
    if fitted := stated.differing(unfitted, activities, links, retained_logic):
        schedule.source = replace(schedule.source, checksums=fitted)
    return Project(
        activities,
        links,
        resources.values(),
        name=schedule.name,
        start=start,
        calendar=usual,
        calendars={c.name: c for c in named.values() if c is not usual}.values(),
        status_date=status,
        retained_logic=retained_logic,
        overhead=overhead,
        notes=[
            *spread_notes(len(_guessed(schedule)), spread),
            *unset_notes(resources.values(), schedule.source),
            *schedule.notes,
            *calendars.notes,
            *faults.notes,
        ],
        source=_source(schedule, calendars, options.file),
    )


def _make_starts_due(schedule: Schedule, calendars: Calendars) -> None:
    """As the tools do for its late dates, a task that must start by a date gets that long to finish."""
    for task in schedule.tasks:
        if (moment := task.start_due) and not task.actual_start:
            if round(task.minutes):
                moment = calendars.clock(task.calendar).after(moment, task.minutes)
                schedule.note("latest-start", task.id)
            task.not_after("F", moment)


def _check_calendars(schedule: Schedule, faults: Faults) -> None:
    """A damaged calendar is a fault only where work or a lag is counted in it."""
    used = {schedule.calendar, *(relation.calendar for relation in schedule.relations if relation.minutes)}
    used.update(key for task in schedule.tasks for key in (task.calendar, *task.crew_calendars))
    for key in sorted(used & schedule.calendars.keys()):
        for rules in lineage(schedule.calendars, key):
            for fault in rules.faults:
                faults.add("", fault)


def _named_calendars(schedule: Schedule, calendars: Calendars, start: datetime | None) -> dict[str, Calendar]:
    """The calendars in use, by key. One that no activity works in does not become the project's own."""
    uses = Counter(task.calendar for task in schedule.tasks if task.calendar != ELAPSED)
    if uses and calendars.kind(schedule.calendar) not in map(calendars.kind, uses):
        schedule.calendar = uses.most_common(1)[0][0]
    lags = (relation.calendar for relation in schedule.relations if round(relation.minutes))
    named: dict[str, Calendar] = {}
    taken: dict[str, Calendar] = {}
    for key in dict.fromkeys((schedule.calendar, *(task.calendar for task in schedule.tasks), *lags)):
        calendar = since(calendars[key], (start or UNDATED).date(), calendars[key].name or f"Calendar {key}")
        if taken.get(calendar.name, calendar) != calendar:
            calendar = since(calendar, date.min, f"{calendar.name} ({key})")
        named[key] = taken.setdefault(calendar.name, calendar)
    return named


def _name(calendar: Calendar, usual: Calendar) -> str | None:
    return None if calendar is usual else calendar.name


def _days(minutes: float, calendar: Calendar) -> float:
    days = round(minutes) / (calendar.hours_per_day * 60)
    return int(days) if days % 1 == 0 else days


def _around(days: float, spread: tuple[float, float]) -> Duration:
    if days == 0 or spread[0] == spread[1] == 1:
        return Duration.fixed(days)
    around = Duration.around(days, spread)
    return Duration(min(around.optimistic, days), days, max(around.pessimistic, days))


def _activity(
    task: Task,
    calendar: Calendar,
    usual: Calendar,
    resources: Mapping[str, Resource],
    spread: tuple[float, float],
) -> Activity:
    planned = _days(task.minutes, calendar)
    duration = Duration.fixed(planned) if task.actual_finish else _around(planned, spread)
    if task.estimate and not task.actual_finish:
        low, likely, high = (_days(minutes, calendar) for minutes in task.estimate)
        duration = Duration(low, likely, high) if low < high else Duration.fixed(likely)
        spread = (low / likely, high / likely) if likely else spread
    progress = None
    if task.actual_start and task.actual_finish:
        progress = Progress(task.actual_start, task.actual_finish)
    elif task.actual_start:
        progress = Progress(
            task.actual_start, None, _around(_days(task.remaining, calendar), spread), task.resume
        )
    demands = {resources[key].name: demand(units) for key, units in task.demands.items()}
    return Activity(
        task.id,
        [Mode(duration, demands)],
        task.name,
        earliest_start=None if progress else task.earliest_start,
        earliest_finish=None if task.actual_finish else task.earliest_finish,
        calendar=_name(calendar, usual),
        planned_duration=None if planned == duration.likely else planned,
        starts_work=bool(task.starts_work),
        progress=progress,
        outline=task.outline,
        codes=task.codes,
        mandatory=task.is_mandatory and not progress,
        due=task.due,
        place=task.place,
    )


def spread_notes(count: int, spread: tuple[float, float]) -> list[str]:
    """The note on activities that have one duration only, if there are any."""
    return [Finding("schedules.assumed-ranges", count=count, low=spread[0], high=spread[1])] if count else []


def _guessed(schedule: Schedule) -> list[str]:
    return [t.id for t in schedule.tasks if round(t.left) and not t.estimate and not t.actual_finish]


def _source(schedule: Schedule, calendars: Calendars, file: str) -> Source:
    def stored(task: Task) -> StoredActivity:
        if schedule.outdated:
            return StoredActivity(task.id, baseline_finish=task.baseline_finish, is_added=task.is_added)
        is_negative = task.total_float and task.total_float < 0 and not task.actual_finish
        days = round(_days(task.total_float or 0, calendars[task.calendar]), 2) if is_negative else 0
        dates = task.event("S"), task.event("F")
        return StoredActivity(task.id, *dates, tuple(task.remarks), days, task.baseline_finish, task.is_added)

    return replace(
        schedule.source,
        file=file,
        format=schedule.format,
        activities=schedule.activity_count,
        links=schedule.link_count,
        finish=None if schedule.has_buffers else schedule.finish,
        stored=tuple(map(stored, schedule.tasks)),
        guessed=tuple(_guessed(schedule)),
        unstated=tuple(schedule.source.unset_limits),
        status_date=schedule.status,
        hard_constraints=tuple(dict.fromkeys(schedule.hard_constraints)),
        added_links=tuple(schedule.added_links),
        shortened_links=tuple(schedule.shortened_links),
    )
