"""Times, dates and steps.

The engine counts whole steps from day 0. With one calendar they are that calendar's working time.
With several, they are the time in which any of them works, and each calendar is a pattern on that axis.
Users see times in the project's unit, counted in the project's own calendar. Such a time cannot tell
Friday evening from Sunday, so it is only for showing: moments are compared as steps or as dates.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import date as Date  # Timeline has a method `date`
from datetime import datetime, time, timedelta
from fractions import Fraction
from functools import cache, cached_property
from math import ceil, floor, gcd, inf

from ccbm import limits
from ccbm.errors import InputError
from ccbm.model.calendar import DAY_MINUTES, Calendar
from ccbm.model.fields import ProjectFields
from ccbm.model.moments import Moment, MomentLike, checked_moment
from ccbm.model.numbers import tidy
from ccbm.model.parts import Activity, Progress, Resource
from ccbm.model.step import choose_step, exact
from ccbm.model.team import Team
from ccbm.model.worktime import Minutes, WorkTime
from ccbm.text import Finding
from ccbm.text.words import day_of

_TOLERANCE = Fraction(1, 10_000)  # of a step: times are shown to nine decimals


class Timeline:
    """The conversions of one project. `arrival` gives the step for which a resource's work must wait.

    Attributes
    ----------
    step
        The time step, in the project's unit.
    patterns
        The different working times in use, the project's own first.
    notes
        What the step forces to be approximated.
    """

    def __init__(self, project: ProjectFields, arrival: Callable[[Resource, Timeline], int]) -> None:
        self._resources, self._arrival = project.resources, arrival
        self._start, self._unit = project.start, project.unit
        self._file = (project.source and project.source.file) or None
        self._activities, self._status_date = project.activities, project.status_date
        self._links = project.links
        self._unit_minutes = unit_minutes(project.calendar, project.unit)
        self.patterns = [project.calendar]
        self._pattern: dict[str | None, int] = {None: 0}
        self._scale: dict[str | None, float] = {None: 1}
        used = {a.calendar for a in project.activities} | {k.calendar for k in project.links if k.lag}
        for calendar in (project.calendar, *project.calendars):
            alike = next((i for i, other in enumerate(self.patterns) if calendar.works_like(other)), None)
            if alike is None and calendar.name in used:
                alike = len(self.patterns)
                self.patterns.append(calendar)
            self._pattern[calendar.name] = alike or 0
            self._scale[calendar.name] = float(unit_minutes(calendar, project.unit) / self._unit_minutes)
        self._hours_a_day = {None: project.calendar.hours_per_day} | {
            calendar.name: calendar.hours_per_day for calendar in (project.calendar, *project.calendars)
        }
        self._weeks = {r.workweek: 0 for r in project.resources if r.workweek}
        for days in self._weeks:
            week = project.calendar.own_week(days)
            if not any(map(week.works_like, self.patterns)):
                self.patterns.append(week)
            self._weeks[days] = list(map(week.works_like, self.patterns)).index(True)
        parts = self._calendar_parts(bool(project.weather))
        self.step, self.notes = choose_step(project, self._scale, self._time_on_axis, parts)
        self._step_minutes = _whole(self.step * self._unit_minutes)
        self._known_steps: dict[tuple[Moment, bool], int] = {}
        self._per_unit = float(1 / self.step)

    @property
    def has_dates(self) -> bool:
        """Whether the project has a start date."""
        return self._start is not None

    @property
    def is_plain(self) -> bool:
        """Whether one calendar rules everything, so that a step is a fixed share of the unit."""
        return len(self.patterns) == 1

    def pattern(self, calendar: str | None) -> int:
        """The position in `patterns` of a calendar's working times."""
        return self._pattern[calendar]

    def pattern_of_week(self, days: Sequence[str]) -> int:
        """The same for a resource's own working week."""
        return self._weeks[days]

    def length(self, duration: float, calendar: str | None = None) -> float:
        """A duration or lag in a calendar's own unit, as working steps, not rounded."""
        return round(duration * self._scale[calendar] * self._per_unit, 5)

    def steps_a_day(self, calendar: str | None) -> float:
        """The working steps in a day of a calendar, whatever the project's unit."""
        return float(self._hours_a_day[calendar] * 60 / self._step_minutes)

    def span(self, steps: float) -> float:
        """A number of working steps as a length in the project's unit."""
        return tidy(steps / self._per_unit)

    def time(self, steps: int) -> float:
        """A step as a time in the project's unit."""
        if self.is_plain:
            return self.span(steps)
        minute = self.axis.minute(steps * self._step_minutes, finish=True)
        return tidy(float(self.work_times[0].worked(minute)) / float(self._unit_minutes))

    def steps(self, moment: Moment, *, finish: bool = False) -> int:
        """The step nearest to a moment. A bare day means its beginning, or for a `finish` its end."""
        if (key := (moment, finish)) not in self._known_steps:
            self._known_steps[key] = floor(self._position(moment, finish, finish) + Fraction(1, 2))
        return self._known_steps[key]

    def is_out_of_reach(self, moment: Moment) -> bool:
        """Whether a moment lies beyond the limits of a calendar, or of all the work in a row."""
        last = self._start and Date(self._start.year + limits.CALENDAR_YEARS, 12, 31)
        return self.steps(moment) > min(self.steps(last) if last else inf, limits.HORIZON_STEPS)

    def status_step(self, moment: Moment) -> int:
        """The step up to which a status date reaches. A bare day counts as worked."""
        return self.steps(moment, finish=type(moment) is Date)

    @cached_property
    def now(self) -> int:
        """The step of the project's status date."""
        return 0 if self._status_date is None else self.status_step(self._status_date)

    @cached_property
    def origin(self) -> int:
        """The step from which time is left: the status date or, without one, where the open work begins."""
        if self.now or not any(a.progress for a in self._activities):
            return self.now
        ends = {
            a.id: self.actual_steps(p)[1] or 0
            for a in self._activities
            if (p := a.progress) and a.is_finished
        }
        begins = {a.id: 0 for a in self._activities if not a.progress}
        for link in self._links:
            if link.successor in begins and link.predecessor not in ends:
                del begins[link.successor]  # An open predecessor must begin first.
            elif link.successor in begins and link.type == "FS":
                begins[link.successor] = max(begins[link.successor], ends[link.predecessor])
        running = (p.resume or p.start for a in self._activities if (p := a.progress) and not a.is_finished)
        return max(min([*begins.values(), *map(self.steps, running)] or [max(ends.values())]), 0)

    def left(self, step: int) -> float:
        """The steps that the project's own calendar works from `origin` to a step.

        Its days off count for next to nothing, but not for nothing, so that a later step has more left.
        """
        if self.is_plain or step <= self.origin:
            return step - self.origin
        return self.working_steps(step, 0) - self._worked_by_origin + 1e-9 * (step - self.origin)

    @cached_property
    def _worked_by_origin(self) -> int:
        return self.working_steps(self.origin, 0)

    @cached_property
    def held(self) -> int:
        """The last step to which a fixed date holds back work that is not finished."""
        return max(self.holds)

    @cached_property
    def holds(self) -> list[int]:
        """For each activity, the step that its own dates or the arrival of its people hold its finish to."""
        team = Team(self._resources)
        arrivals = {r.name: self._arrival(r, self) for r in self._resources if r.periods or r.leave}

        @cache
        def met(demand: str) -> int:
            return min((arrivals.get(name, 0) for name in team.candidates(demand)), default=0)

        def hold(activity: Activity) -> int:
            dates = (activity.earliest_start, False), (activity.earliest_finish, True)
            steps = [self.steps(moment, finish=finish) for moment, finish in dates if moment is not None]
            if arrivals and not activity.is_milestone:
                staffed = min(
                    (min if mode.is_effort else max)(map(met, team.workers(mode.demands)), default=0)
                    for mode in activity.modes
                )
                steps.append(staffed and staffed + 1)
            return max(steps, default=0)

        return [0 if activity.is_finished else hold(activity) for activity in self._activities]

    def actual_steps(self, progress: Progress) -> tuple[int, int | None]:
        """The steps of an actual start and finish."""
        start = self.steps(progress.start)
        if progress.finish is None:
            return start, None
        return start, max(start, self.steps(progress.finish, finish=True))

    def last_step(self, deadline: MomentLike) -> int:
        """The last step at which a finish meets `deadline`."""
        return floor(self._position(checked_moment("the deadline", deadline), True, False) + _TOLERANCE)

    def date(self, steps: int, *, finish: bool) -> datetime | None:
        """The date and time of a step: for a `finish`, the end of the work before it. None if undated."""
        if self._start is None:
            return None
        minute = self.axis.minute(max(steps, 0) * self._step_minutes, finish=finish)
        try:
            return datetime.combine(self._start.date(), time()) + timedelta(minutes=ceil(minute))
        except OverflowError:
            raise InputError(
                "the project ends after the year 9999; check its durations", self._file
            ) from None

    def day(self, steps: int) -> Date | None:
        """The day on which the project is finished if it ends at this step."""
        end = self.end(steps)
        return end and max(day_of(end), (self._start or end).date())

    def end(self, steps: int) -> datetime | None:
        """The date and time at which the project is finished if it ends at this step."""
        moment = self.date(steps, finish=True)
        return moment and (max(moment, self.floor) if steps >= self._floor_step else moment)

    def moment(self, steps: int) -> Moment:
        """A step as something that can be stored: its date and time or, if undated, its time."""
        return self.date(steps, finish=True) or self.time(steps)

    @cached_property
    def floor(self) -> datetime:
        """The project cannot end before this, because of a date that is stated for one of its activities."""
        return max(map(self.floor_of, self._activities))

    @property
    def earliest_end(self) -> datetime:
        """`floor` or, if no date is stated, the project's start: step 0 stands for all earlier days too."""
        if self.floor > datetime.min or self._start is None:
            return self.floor
        return self._start.replace(tzinfo=None) + timedelta(minutes=self._start.time() == time())

    def floor_of(self, activity: Activity) -> datetime:
        """An activity cannot finish before this, whatever step it finishes at.

        One step stands for both Friday evening and Monday morning. Only a stated date can tell that a
        milestone waits for Monday, or that work really ended on the Sunday between.
        """
        progress = activity.progress
        if progress and progress.finish is not None:
            return self._stated(progress.finish, finish=True)
        opening = (progress.resume or progress.start) if progress else activity.earliest_start
        # Work that may not finish before Monday morning can finish on Friday evening, as the tools have it.
        closing = activity.earliest_finish if activity.is_milestone else None
        return max(
            self._stated(opening, finish=False), self._stated(closing, finish=True), self._status_floor
        )

    @cached_property
    def _status_floor(self) -> datetime:
        return self._stated(self._status_date, finish=True)

    def working_steps(self, steps: int, pattern: int) -> int:
        """How many of the first `steps` a pattern works."""
        if self.is_plain:
            return steps
        minute = self.axis.minute(steps * self._step_minutes, finish=True)
        return round(self.work_times[pattern].worked(minute) / self._step_minutes)

    def pattern_steps(self, pattern: int) -> tuple[list[tuple[int, int]], int, int]:
        """A pattern's working periods in steps, the steps that they cover, and the steps of the last week."""
        per_minute = float(1 / self._step_minutes)
        periods = [
            (round(self.axis.worked(begin) * per_minute), round(self.axis.worked(end) * per_minute))
            for begin, end in self.work_times[pattern].periods
        ]
        return (
            periods,
            round(self.axis.worked(self.axis.span) * per_minute),
            round(self.axis.per_week * per_minute),
        )

    def day_ends(self) -> list[int]:
        """The step at which each calendar day from the start ends. The last seven days repeat for ever."""
        midnights = range(DAY_MINUTES, self.axis.span + 1, DAY_MINUTES)
        return [round(self.axis.worked(minute) / self._step_minutes) for minute in midnights]

    @cached_property
    def work_times(self) -> list[WorkTime]:
        """The working minutes of each pattern."""
        if self._start is None:
            raise InputError(Finding("model.needs-start", what="a date"), self._file)
        first = self._start.date()
        last = max((day for calendar in self.patterns for day in calendar.exceptions), default=first)
        if last.year > first.year + limits.CALENDAR_YEARS:
            fault = (
                f"a calendar has an exception on {last}, over {limits.CALENDAR_YEARS} years after the start"
            )
            raise InputError(f"{fault}; remove it", self._file)
        days = max((last - first).days, 0) + 8
        return [WorkTime.of(calendar, self._start, days) for calendar in self.patterns]

    @cached_property
    def axis(self) -> WorkTime:
        """The minutes in which any pattern works."""
        main = self.work_times[0]
        return main if self.is_plain else WorkTime((p for w in self.work_times for p in w.periods), main.span)

    @cached_property
    def _floor_step(self) -> int:
        return self.last_step(self.floor - timedelta(minutes=self.floor > datetime.min))

    def _stated(self, moment: Moment | None, finish: bool) -> datetime:
        """The time of day that a stated start or finish means. A time from day 0 states none."""
        if not isinstance(moment, Date):
            return datetime.min
        if isinstance(moment, datetime) and (finish or moment.time() != time()):
            return moment.replace(second=0, microsecond=0, tzinfo=None)
        found = self.date(self.steps(moment, finish=finish), finish=finish) or datetime.min
        if finish and day_of(found) < moment:  # a day off
            closing = max(end for day in self.patterns[0].week for _, end in day)
            return datetime.combine(moment, time()) + timedelta(minutes=min(closing, DAY_MINUTES - 1))
        return found + timedelta(minutes=not finish and found.time() == time())

    def _position(self, moment: Moment, end_of_day: bool, finish: bool) -> Fraction:
        return Fraction(self._axis_minutes(moment, end_of_day, finish), self._step_minutes)

    def _axis_minutes(self, moment: Moment, end_of_day: bool, finish: bool) -> Minutes:
        if not isinstance(moment, Date):
            worked = exact(float(moment)) * self._unit_minutes
            if self.is_plain or worked < 0 or (worked == 0 and not end_of_day):
                return worked
            return self.axis.worked(self.work_times[0].minute(worked, finish=finish))
        axis = self.axis
        assert self._start is not None
        minute = (moment.toordinal() - self._start.toordinal()) * DAY_MINUTES
        if isinstance(moment, datetime):
            return axis.worked(minute + moment.hour * 60 + moment.minute)
        return axis.worked(minute + DAY_MINUTES * end_of_day)

    def _time_on_axis(self, moment: Moment, is_end: bool) -> float:
        return float(self._axis_minutes(moment, is_end, is_end) / self._unit_minutes)

    def _calendar_parts(self, has_weather: bool) -> int | None:
        """Into how many parts the unit must be cut for the calendars' working times to begin on steps."""
        if self.is_plain and not has_weather:
            return None
        edges = (
            []
            if self.is_plain
            else [edge for w in self.work_times for period in w.periods for edge in period]
        )
        if has_weather:  # Weather takes whole days, so each day must end on a step.
            edges += range(0, self.axis.span, DAY_MINUTES)
        worked = (int(self.axis.worked(edge)) for edge in edges)
        return (gcd(self.axis.per_week, *worked) / self._unit_minutes).denominator


def _whole(minutes: Fraction) -> Minutes:
    """An int if it is one, since those are many times faster."""
    return minutes.numerator if minutes.denominator == 1 else minutes


def unit_minutes(calendar: Calendar, unit: str) -> Fraction:
    """The working minutes of one day, hour or week of a calendar."""
    if unit == "week":
        return Fraction(sum(end - begin for day in calendar.week for begin, end in day))
    return exact(calendar.hours_per_day) * 60 if unit == "day" else Fraction(60)
