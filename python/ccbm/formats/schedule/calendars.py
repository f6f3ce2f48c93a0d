"""From a tool's calendars, with their bases and rules, to plain ones."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import reduce
from typing import Any, NamedTuple

from dateutil.rrule import rrule

from ccbm.errors import InputError
from ccbm.formats.schedule.clock import Clock
from ccbm.model.calendar import DAY_MINUTES, Calendar, Periods
from ccbm.text import Finding

ELAPSED = "elapsed"
"""The key of the calendar that never stops. The keys of a file's own calendars are its numbers."""

_MOST_DAYS_EXPANDED = 5_000_000
_MOST_BASES = 20


class Rule(NamedTuple):
    """The periods of each day from `first` to `last`, or of those on which dateutil's `rrule` recurs."""

    first: date
    last: date
    periods: Periods
    recurrence: Mapping[str, Any] | None = None


@dataclass(kw_only=True)
class CalendarRules:
    """A calendar as a file has it. What it leaves open comes from its `base`, and later rules win.

    Its `faults` refuse the file only if work is done in it.
    """

    name: str
    base: str = ""
    hours_per_day: float | None = None
    week: dict[int, Periods] = field(default_factory=dict)
    seasons: list[Rule] = field(default_factory=list)
    exceptions: list[Rule] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def merged(periods: Iterable[tuple[int, int]]) -> Periods:
    """In order, without overlaps."""
    found: list[tuple[int, int]] = []
    for begin, end in sorted(period for period in periods if period[0] < period[1]):
        if found and begin <= found[-1][1]:
            found[-1] = (found[-1][0], max(end, found[-1][1]))
        else:
            found.append((begin, end))
    return tuple(found)


def day_of(shifts: Iterable[tuple[int, int]]) -> Periods:
    """One day's periods. The part of a shift after midnight counts as that same day's early hours."""
    parts = ([(b, e)] if b < e else [(b, DAY_MINUTES), (0, e)] for b, e in shifts)
    return merged(period for part in parts for period in part)


def week_of(shifts: Mapping[int, list[tuple[int, int]]]) -> dict[int, Periods]:
    """The periods of each weekday (Monday is 0). A shift that passes midnight goes on the next day."""
    week = {day: [(b, e if b < e else DAY_MINUTES) for b, e in times] for day, times in shifts.items()}
    for day, times in shifts.items():
        for begin, end in times:
            if 0 < end <= begin:
                week.setdefault((day + 1) % 7, []).append((0, end))
    return {day: merged(periods) for day, periods in week.items()}


def lineage(rules: Mapping[str, CalendarRules], key: str) -> list[CalendarRules]:
    """A calendar's bases, the most distant first, and then itself."""
    chain = [rules[key]]
    while chain[0].base in rules and len(chain) < _MOST_BASES:
        base = rules[chain[0].base]
        if any(base is known for known in chain):
            break
        chain.insert(0, base)
    return chain


class Calendars:
    """The calendars of one file between two days, each worked out when first needed."""

    def __init__(self, rules: Mapping[str, CalendarRules], first: date, last: date, file: str) -> None:
        self._rules, self._first, self._last, self._file = rules, first, last, file
        self._plain: dict[str, Calendar] = {ELAPSED: Calendar.elapsed()}
        self._clocks: dict[str, Clock] = {}
        self._kinds: dict[str, str] = {}
        self._by_times: dict[object, str] = {}
        self._expanded = 0
        self.notes: list[str] = []

    def __getitem__(self, key: str) -> Calendar:
        if key not in self._plain:
            self._plain[key] = self._resolve(key)
        return self._plain[key]

    def kind(self, key: str) -> str:
        """One key for all the calendars that have the same working times."""
        if key not in self._kinds:
            times = (self[key].week, frozenset(self[key].exceptions.items()))
            self._kinds[key] = self._by_times.setdefault(times, key)
        return self._kinds[key]

    def clock(self, key: str) -> Clock:
        """Working-time arithmetic in a calendar."""
        if key not in self._clocks:
            kind, origin = self.kind(key), datetime.combine(self._first, time())
            self._clocks[key] = Clock(self[key], origin) if kind == key else self.clock(kind)
        return self._clocks[key]

    def day_minutes(self, key: str) -> float:
        """The working minutes that count as one day of a calendar."""
        return self[key].hours_per_day * 60

    def combined(self, crews: list[str], task: str, within_task: bool, needs_all: bool = False) -> str:
        """The key of the time in which any of `crews` works, or all do, and perhaps the `task` too."""
        key = ("&" if needs_all else "+").join(crews) + (" &" if within_task else " /") + task
        if key not in self._plain:
            members, bound = [self[crew] for crew in crews], self[task if within_task else ELAPSED]

            def joined(each: list[Periods], limit: Periods) -> Periods:
                if needs_all:
                    return reduce(_overlap, each, limit)
                return _overlap(merged(period for periods in each for period in periods), limit)

            days = {day for calendar in (*members, bound) for day in calendar.exceptions}
            self._spend(len(days) * len(members))
            week = tuple(joined([c.week[i] for c in members], bound.week[i]) for i in range(7))
            exceptions = {day: joined([c.periods(day) for c in members], bound.periods(day)) for day in days}
            name = (" with " if needs_all else " + ").join(calendar.name for calendar in members)
            if within_task:
                name += f" within {bound.name}"
            joint = Calendar(name, week, _differing(exceptions, week), self[task].hours_per_day)
            self._plain[key] = joint if any(week) else self[task]
        return key

    def _resolve(self, key: str) -> Calendar:
        stated, chain = self._rules[key], lineage(self._rules, key)
        week, days = list(Calendar().week), dict[date, Periods]()
        for rules in chain:
            week = [rules.week.get(i, periods) for i, periods in enumerate(week)]
            days = {day: periods for day, periods in days.items() if day.weekday() not in rules.week}
            self._expand(rules.seasons, days, stated.name)
        for rules in chain:
            self._expand(rules.exceptions, days, stated.name)
        if not any(week):
            week, days = self._with_a_week(stated.name, days)
        worked = [sum(end - begin for begin, end in periods) for periods in week if periods]
        hours = stated.hours_per_day if stated.hours_per_day and 0.1 <= stated.hours_per_day <= 24 else None
        usual = max(worked, key=lambda minutes: (worked.count(minutes), minutes)) / 60
        whole = round((hours or usual) * 60) / 60  # 8.3333 hours stands for 500 minutes
        return Calendar(stated.name, tuple(week), _differing(days, tuple(week)), whole)

    def _expand(self, rules: list[Rule], days: dict[date, Periods], name: str) -> None:
        for rule in rules:
            if rule.last > self._last and not self.notes:
                self.notes.append(Finding("schedules.far-exceptions", day=self._last, name=name))
            found = self._days_of(rule)
            self._spend(len(found) + 1)
            days |= {day: rule.periods for day in found if day >= self._first}

    def _days_of(self, rule: Rule) -> list[date]:
        first, last = max(rule.first, self._first), min(rule.last, self._last)
        if not rule.recurrence:
            return list(map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1)))
        if rule.recurrence.get("interval", 1) > 1:  # every second week, say, counts from the rule's own start
            first = rule.first
        self._spend(max((last - first).days, 0) // 4)  # for the days that are looked at and passed over
        return [day.date() for day in rrule(dtstart=first, until=last, **rule.recurrence)]

    def _with_a_week(self, name: str, days: dict[date, Periods]) -> tuple[list[Periods], dict[date, Periods]]:
        last = max((day for day, periods in days.items() if periods), default=self._first - timedelta(1))
        self._spend((last - self._first).days)
        idle = map(date.fromordinal, range(self._first.toordinal(), last.toordinal()))
        self.notes.append(Finding("schedules.no-working-week", name=name))
        return list(Calendar().week), {**dict.fromkeys(idle, ()), **days}

    def _spend(self, days: int) -> None:
        self._expanded += days
        if self._expanded > _MOST_DAYS_EXPANDED:
            fault = f"the calendars' exceptions cover more than the limit of {_MOST_DAYS_EXPANDED:,} days"
            raise InputError(f"{fault}; remove those that the project does not need", self._file)


def _differing(days: Mapping[date, Periods], week: tuple[Periods, ...]) -> dict[date, Periods]:
    return {day: days[day] for day in sorted(days) if days[day] != week[day.weekday()]}


def _overlap(one: Periods, other: Periods) -> Periods:
    return merged((max(begin, low), min(end, high)) for begin, end in one for low, high in other)
