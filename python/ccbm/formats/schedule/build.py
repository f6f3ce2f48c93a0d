"""A schedule as a project."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from functools import lru_cache

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.schedule import ends, stated
from ccbm.formats.schedule.bookings import fit_bookings
from ccbm.formats.schedule.calendars import ELAPSED, lineage
from ccbm.formats.schedule.capacities import demand, resources_of, unset_notes
from ccbm.formats.schedule.costs import price, settle_costs
from ccbm.formats.schedule.dating import UNDATED, calendars_of, day_zero, status_date
from ccbm.formats.schedule.estimates import shaped
from ccbm.formats.schedule.finish import note_unexplained_finish
from ccbm.formats.schedule.fit_links import fit_lag_calendar, fit_relations
from ccbm.formats.schedule.fit_starts import fit_starts
from ccbm.formats.schedule.fit_tasks import fit_bases, fit_first_day, fit_tasks
from ccbm.formats.schedule.parts import Relation, Schedule, StatedWork, Task
from ccbm.formats.schedule.team import fit_team
from ccbm.model import Activity, Calendar, Duration, Link, Mode, Progress, Project, Resource, StoredActivity
from ccbm.model.duration import DEFAULT_SPREAD
from ccbm.text import Finding


def build(schedule: Schedule) -> Project:
    """The project of a schedule, with all that was approximated in its notes, unless it has faults."""
    ends.leave_out_buffers(schedule)
    _check(schedule)
    schedule.calendars = calendars_of(schedule)
    fit_bases(schedule)
    fit_first_day(schedule)
    fit_team(schedule)
    fit_tasks(schedule)
    fit_lag_calendar(schedule)
    unfitted = stated.of_schedule(schedule)
    fit_relations(schedule)
    fit_starts(schedule)
    note_unexplained_finish(schedule)
    fit_bookings(schedule)
    ends.place_late_milestones(schedule)
    ends.set_deadline(schedule)
    ends.make_starts_due(schedule)
    start = day_zero(schedule)
    status = status_date(schedule, start)
    named = _named_calendars(schedule, (start or UNDATED).date())
    usual = named[schedule.calendar]
    overhead = settle_costs(schedule, start or UNDATED, status)
    resources = resources_of(schedule)
    names = {key: None if calendar is usual else calendar.name for key, calendar in named.items()}
    activities = [
        _activity(task, schedule, names[task.calendar], resources, status) for task in schedule.tasks
    ]
    links = [_link(relation, schedule, names) for relation in schedule.relations]
    retained_logic = schedule.retained_logic and any(task.actual_start for task in schedule.tasks)
    schedule.record(checksums=stated.differing(unfitted, activities, links, retained_logic))
    _record_source(schedule, resources)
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
            *spread_notes(len(schedule.source.guessed), schedule.options.spread or DEFAULT_SPREAD),
            *unset_notes(resources.values(), schedule.source),
            *schedule.notes,
        ],
        source=schedule.source,
    )


def check_size(count: int, file: str) -> None:
    """Refuse a project with too many activities, before any time is spent on them."""
    if count > limits.ACTIVITIES:
        fault = f"{count:,} activities are more than the limit of {limits.ACTIVITIES:,}"
        raise InputError(f"{fault}; split the project", file)


def _check(schedule: Schedule) -> None:
    """A damaged calendar is a fault only where work or a lag is counted in it."""
    used = {schedule.calendar, *(relation.calendar for relation in schedule.relations if relation.minutes)}
    used.update(key for task in schedule.tasks for key in (task.calendar, *task.crew_calendars))
    for key in sorted(used & schedule.rules.keys()):
        for rules in lineage(schedule.rules, key):
            schedule.faults.found |= dict.fromkeys(rules.faults)
    schedule.faults.raise_any()
    if not schedule.tasks:
        raise InputError("the project has no activities to plan; export one that has", schedule.options.file)


def _named_calendars(schedule: Schedule, first: date) -> dict[str, Calendar]:
    """The calendars in use from `first` on, by key. One that no activity works in is not the main one."""
    calendars = schedule.calendars
    uses = Counter(task.calendar for task in schedule.tasks if task.calendar != ELAPSED)
    is_unused = uses and calendars.kind(schedule.calendar) not in map(calendars.kind, uses)
    if is_unused and not schedule.source.is_team:
        schedule.calendar = uses.most_common(1)[0][0]
    lags = (relation.calendar for relation in schedule.relations if round(relation.minutes))
    named: dict[str, Calendar] = {}
    taken: dict[str, Calendar] = {}
    for key in dict.fromkeys((schedule.calendar, *(task.calendar for task in schedule.tasks), *lags)):
        ahead = {day: periods for day, periods in calendars[key].exceptions.items() if day >= first}
        calendar = replace(calendars[key], name=calendars[key].name or f"Calendar {key}", exceptions=ahead)
        if taken.get(calendar.name, calendar) != calendar:
            calendar = replace(calendar, name=f"{calendar.name} ({key})")
        named[key] = taken.setdefault(calendar.name, calendar)
    return named


def _link(relation: Relation, schedule: Schedule, names: Mapping[str, str | None]) -> Link:
    lag = schedule.days(relation.minutes, relation.calendar)
    calendar = names[relation.calendar] if lag else None
    return Link(
        relation.before.id, relation.after.id, relation.type, lag, calendar=calendar, place=relation.place
    )


@lru_cache(maxsize=4096, typed=True)
def _around(days: float, spread: tuple[float, float]) -> Duration:
    if days == 0 or spread[0] == spread[1] == 1:
        return Duration.fixed(days)
    around = Duration.around(days, spread)
    return Duration(min(around.optimistic, days), days, max(around.pessimistic, days))


def _activity(
    task: Task,
    schedule: Schedule,
    calendar: str | None,
    crews: Mapping[str, Resource],
    status: datetime | None,
) -> Activity:
    work = task.stated or StatedWork()

    def days(minutes: float) -> float:
        return schedule.days(minutes * work.pace, task.calendar)

    planned, spread = days(task.minutes), schedule.options.spread or DEFAULT_SPREAD
    duration = Duration.fixed(planned) if task.actual_finish else _around(planned, spread)
    if task.estimate and not task.actual_finish:
        low, likely, high = map(days, task.estimate)
        duration = shaped(Duration(low, likely, high), task.shape) if low < high else Duration.fixed(likely)
        spread = (low / likely, high / likely) if likely else spread
    progress = None
    if task.actual_start and task.actual_finish:
        progress = Progress(task.actual_start, task.actual_finish)
    elif task.actual_start:
        remaining = _around(left := days(task.remaining), spread)
        if left and task.spread_left:
            low, high = (round(left * factor, 6) for factor in task.spread_left)
            remaining = Duration(min(low, left), left, max(high, left))
        if duration.percentiles or duration.distribution == "lognormal":  # Its ends are no extremes either.
            remaining = replace(remaining, percentiles=not remaining.is_certain)
        progress = Progress(task.actual_start, None, remaining, task.resume)
    demands = {crews[key].name: demand(units) for key, units in task.demands.items()}
    rates = sum(demands[crews[key].name] * (crews[key].rate or 0) for key in task.demands)
    cost, daily_cost = price(task, rates, schedule, status)
    return Activity(
        task.id,
        [Mode(duration, demands, cost=cost, daily_cost=daily_cost, is_effort=work.is_effort)],
        task.name,
        earliest_start=None if progress else task.earliest_start,
        earliest_finish=None if task.actual_finish else task.earliest_finish,
        calendar=calendar,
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


def _record_source(schedule: Schedule, crews: Mapping[str, Resource]) -> None:
    def stored(task: Task) -> StoredActivity:
        if schedule.outdated:
            return StoredActivity(task.id, baseline_finish=task.baseline_finish, is_added=task.is_added)
        lacking = 0 if task.actual_finish else min(task.total_float or 0, 0)
        days = round(schedule.days(lacking, task.calendar), 2)
        dates = task.event("S"), task.event("F")
        row = StoredActivity(task.id, *dates, tuple(task.remarks), days, task.baseline_finish, task.is_added)
        if not (work := task.stated):
            return row
        people = {crews[key].name: units * work.held.get(key, 1) for key, units in task.demands.items()}
        return replace(row, pace=work.pace, people=people if min(work.held.values(), default=1) < 1 else {})

    if schedule.has_buffers:
        schedule.say("buffers-left-out")
    schedule.record(
        file=schedule.options.file,
        finish=None if schedule.has_buffers else schedule.finish,
        stored=tuple(map(stored, schedule.tasks)),
        guessed=tuple(t.id for t in schedule.tasks if round(t.left) and not (t.estimate or t.actual_finish)),
        status_date=schedule.status,
        hard_constraints=tuple(dict.fromkeys(schedule.hard_constraints)),
        added_links=tuple(schedule.added_links),
        shortened_links=tuple(schedule.shortened_links),
    )
