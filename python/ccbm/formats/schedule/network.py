"""A plan's baseline as tasks, links and buffers, for writing into a scheduling tool's file."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from math import floor
from typing import NamedTuple

from ccbm.formats.schedule.clock import SLACK, Clock
from ccbm.formats.schedule.people import shared_calendar
from ccbm.model import Activity, Calendar, Link, Mode, Moment, Plan, PlannedActivity, Progress, Project
from ccbm.model.duties import range_left
from ccbm.model.graph import acyclic_additions
from ccbm.model.past import Past
from ccbm.model.timeline import unit_minutes
from ccbm.text.words import confidence, day_of


class Tie(NamedTuple):
    """A link into a task. Its lag is in minutes of `calendar`."""

    before: "Item"
    type: str
    minutes: float
    calendar: Calendar


@dataclass(eq=False)
class Item:
    """A task to write: an activity in its chosen mode or, without one, something added.

    `ties` are its links, and `buffers` the feeding buffers that lead into it. `pace` is the stated work
    that is done in each of the minutes that are `left`.
    """

    name: str
    start: datetime
    finish: datetime
    minutes: float
    calendar: Calendar
    activity: Activity | None = None
    mode: Mode | None = None
    critical: bool = False
    left: float = 0
    pace: float = 1
    stop: datetime | None = None
    resume: datetime | None = None
    ties: list[Tie] = field(default_factory=list)
    buffers: list["Item"] = field(default_factory=list)

    def event(self, end: str) -> datetime:
        """When it starts ("S") or finishes ("F")."""
        return self.start if end == "S" else self.finish

    @property
    def has_begun(self) -> bool:
        """Whether it has an actual start."""
        return bool(self.activity and self.activity.progress)

    @property
    def is_done(self) -> bool:
        """Whether it has an actual finish."""
        return bool(self.activity and self.activity.progress and self.activity.progress.finish is not None)


class Network:
    """`project` is the plan's, with a start date.

    Work that pauses for its people gets a calendar of theirs or, unless `adds_calendars`, a longer duration.

    Attributes
    ----------
    items
        The activities by their ids.
    feeding
        The feeding buffer after each item that has one.
    closing
        The project buffer, if the delivery is after the baseline's end, and the delivery.
    """

    def __init__(self, plan: Plan, project: Project, adds_calendars: bool = False) -> None:
        assert project.start is not None
        self._adds_calendars = adds_calendars
        self.plan, self.project, self.start = plan, project, project.start
        self.calendars = {None: project.calendar} | {
            c.name: c for c in (project.calendar, *project.calendars)
        }
        self._clocks: dict[str, Clock] = {}
        self._elapsed, self._past = Calendar.elapsed(), Past(project)
        items = {
            a.id: self._item(a, row, mode)
            for a, row, mode in zip(project.activities, plan.activities, plan.modes, strict=True)
        }
        waiting: dict[Item, list[Item]] = defaultdict(list)
        for link in self._links():
            before, after = items[link.predecessor], items[link.successor]
            lag = self._rounded(link.lag, link.calendar)
            after.ties.append(Tie(before, link.type, lag, self.calendars[link.calendar]))
            if link.type == "FS" and lag >= 0 and not after.has_begun:
                waiting[before].append(after)
        ends = [item for item in items.values() if not waiting[item]]
        last = max(ends, key=lambda item: item.finish)
        self.items = items
        self.closing = self._closing([item for item in ends if item is last or not item.is_done])
        self.feeding = {
            item: self._feeding_buffer(item, row, waiting[item])
            for item, row in zip(items.values(), plan.activities, strict=True)
            if row.feeding_buffer > 0
        }

    def is_elapsed(self, calendar: Calendar) -> bool:
        """Whether time in it is written as elapsed time."""
        return calendar.works_like(self._elapsed) and not calendar.works_like(self.project.calendar)

    def minutes(self, length: float, calendar: Calendar) -> float:
        """A length in the project's unit, as working minutes of a calendar."""
        return length * float(unit_minutes(calendar, self.project.unit))

    def moment(self, moment: Moment, finish: bool) -> datetime:
        """Any moment as a date and time."""
        timeline = self.project.timeline
        return timeline.date(timeline.steps(moment, finish=finish), finish=finish) or self.start

    def clock(self, calendar: Calendar) -> Clock:
        """Working-time arithmetic in a calendar."""
        if calendar.name not in self._clocks:
            self._clocks[calendar.name] = Clock(calendar, self.start)
        return self._clocks[calendar.name]

    def _rounded(self, length: float, calendar: str | None) -> float:
        """Minutes, after the rounding to whole steps that the baseline had."""
        timeline = self.project.timeline
        steps = floor(timeline.length(length, calendar) + 0.5)
        return self.minutes(timeline.span(steps), self.project.calendar)

    def _item(self, activity: Activity, row: PlannedActivity, mode: Mode) -> Item:
        pace, is_effort = self.project.pace(activity, mode, row.resources), mode.is_effort
        work = mode.duration.likely
        mode = replace(mode, duration=mode.duration.slowed(pace)) if pace != 1 else mode
        calendar, instant = self.calendars[activity.calendar], row.start == row.finish
        start = row.start_date or self.moment(row.start, instant and not activity.starts_work)
        finish = row.finish_date or (start if instant else self.moment(row.finish, True))
        # A tool knows nothing of paces or of upkeep, so such work gets the length that it has in the plan.
        is_stretched = is_effort or activity.upkeep
        is_fitted = self.project.has_people or is_stretched
        if is_fitted and self._adds_calendars and not (instant or is_stretched or self.is_elapsed(calendar)):
            calendar = shared_calendar(activity, row, calendar, self.project)
        if instant and activity.is_conditional:
            minutes = 0.0
        elif is_fitted and not instant:
            minutes = self.clock(calendar).between(start, finish)
        else:
            minutes = self._rounded(mode.duration.likely, activity.calendar)
        name = activity.name or activity.id
        item = Item(name, start, finish, minutes, calendar, activity, mode, row.critical, minutes, pace)
        if activity.progress:
            self._add_progress(item, activity.progress, pace, is_fitted)
            work = self._work_left(item, row)
        if work and item.left and not activity.upkeep:
            item.pace = self.minutes(work, calendar) / item.left
        return item

    def _work_left(self, item: Item, row: PlannedActivity) -> float:
        """The work that the baseline has yet to do on a begun activity, in the project's unit."""
        assert item.activity
        if not (item.resume and self.project.has_people):
            return 0
        timeline, activity = self.project.timeline, replace(item.activity, progress=None)
        first, end = timeline.steps(item.resume), timeline.steps(item.finish, finish=True)
        steps = self._past.work(activity, first, end, row.resources, alone=True)
        return steps / timeline.length(1, activity.calendar)

    def spread_left(self, item: Item) -> tuple[float, float]:
        """The least and the most that is left of running work, as factors of its `left`."""
        assert item.activity
        timeline, activity, row = self.project.timeline, item.activity, self.plan.activity(item.activity.id)
        done, steps = self._past.work_done(activity, row.resources), timeline.length(1, activity.calendar)
        done = done if row.work_done is None else (row.work_done * steps, done[1])
        least, _, most = range_left(timeline, activity, done)
        likely = item.left * item.pace / self.minutes(1, item.calendar) * steps
        return min(least / likely, 1), max(most / likely, 1)

    def _add_progress(self, item: Item, progress: Progress, pace: float, is_fitted: bool) -> None:
        """Split an item's minutes into those that are worked and those that are left."""
        assert item.activity is not None
        clock, start, finish = self.clock(item.calendar), item.start, item.finish
        item.minutes, item.left = clock.between(start, finish), 0
        if progress.finish is not None:
            return
        known = self.project.status_date or progress.resume  # up to when it has been worked
        now = max(start, self.moment(known, type(known) is not datetime) if known else start)
        awaited = self.plan.added_links if progress.paused else ()  # It goes on when its people come free.
        before = (k.predecessor for k in awaited if (k.successor, k.type) == (item.activity.id, "FS"))
        ends = (self.moment(self.plan.activity(id).finish, True) for id in before)
        item.left = max(clock.between(max([now, *ends]), finish), 0)
        resumes_later = progress.resume is not None and self.moment(progress.resume, False) > now
        may_wait = progress.paused or resumes_later or self.project.retained_logic
        if progress.remaining is not None and not item.activity.upkeep and (may_wait or not is_fitted):
            item.left = self._rounded(progress.remaining.likely / pace, item.activity.calendar)
        item.resume = clock.next_work(clock.after(finish, -item.left)) if item.left else finish
        item.minutes = item.left + max(clock.between(start, min(now, item.resume)), 0)
        item.stop = clock.after(start, item.minutes - item.left)

    def _links(self) -> list[Link]:
        """The links, handoffs and waits, less those that another between the same two activities implies."""
        added = self.plan.added_links
        longest: dict[tuple[str, str, str, str | None], Link] = {}
        # A handoff may run against a link that progress has made void, and the two would form a cycle.
        rank = {id: position for position, id in enumerate(self.plan.order)}
        arcs = [(link.predecessor, link.successor) for link in (*self.project.links, *added)]
        against = [(before, after) for before, after in arcs if added and rank[before] > rank[after]]
        void = {*against} - acyclic_additions(list({*arcs}.difference(against)), against)
        kept = (link for link in self.project.links if (link.predecessor, link.successor) not in void)
        for link in (*kept, *added):
            key = (link.predecessor, link.successor, link.type, link.calendar if link.lag else None)
            if key not in longest or link.lag > longest[key].lag:
                longest[key] = link
        apart = {key[:2]: link for key, link in longest.items() if link.type == "FS" and link.lag >= 0}
        return [link for key, link in longest.items() if link.lag > 0 or apart.get(key[:2], link) is link]

    def bound(self, tie: Tie) -> datetime:
        """The earliest that a link allows. One that reaches back before the start gives the start."""
        return max(self.clock(tie.calendar).after(tie.before.event(tie.type[0]), tie.minutes), self.start)

    def is_held(self, item: Item, *dates: tuple[datetime, str]) -> bool:
        """Whether its links, or these dates on its start ("S") or finish ("F"), put an item where it is."""
        bounds = [*dates, *((self.bound(tie), tie.type[1]) for tie in item.ties)]
        between = self.clock(item.calendar).between
        return any(between(bound, item.event(end)) <= SLACK for bound, end in bounds)

    def _buffer(
        self, name: str, start: datetime, minutes: float, calendar: Calendar, before: list[Item]
    ) -> Item:
        clock = self.clock(calendar)
        ties = [Tie(item, "FS", 0, calendar) for item in before]
        begin = clock.next_work(start) if minutes else start
        return Item(name, begin, clock.after(start, minutes), minutes, calendar, left=minutes, ties=ties)

    def _feeding_buffer(self, item: Item, row: PlannedActivity, waiting: list[Item]) -> Item:
        minutes = self.minutes(row.feeding_buffer, self.project.calendar)
        buffer = self._buffer(f"Feeding buffer: {item.name}", item.finish, minutes, item.calendar, [item])
        for fed in dict.fromkeys([after for after in waiting if after.critical] or self.closing[:1]):
            if fed.start >= buffer.finish:
                fed.buffers.append(buffer)
        return buffer

    def _closing(self, ends: list[Item]) -> list[Item]:
        """The project buffer counts in a calendar that works on the promised day, so that it ends then."""
        plan, usual = self.plan, self.project.calendar
        end = max(item.finish for item in ends)
        promised = plan.project.timeline.end(plan.simulation.histogram.quantile(plan.beta))
        delivery = promised or self.moment(plan.delivery, True)
        worked = (item.calendar for item in sorted(self.items.values(), key=lambda i: i.finish, reverse=True))
        for calendar in (usual, *worked, self._elapsed) if delivery > end else ():
            clock = self.clock(calendar)
            minutes = clock.between(end, delivery)
            if day_of(clock.after(end, minutes)) == day_of(delivery):
                if minutes <= 0:
                    break
                buffer = self._buffer("Project buffer", end, minutes, calendar, ends)
                name = f"Delivery, {confidence(plan.beta)} sure"
                return [buffer, self._buffer(name, buffer.finish, 0, calendar, [buffer])]
        return [self._buffer("End of the baseline", end, 0, usual, ends)]
