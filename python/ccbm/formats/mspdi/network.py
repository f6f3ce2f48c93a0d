"""A plan as the tasks and links that give MS Project the same baseline."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from math import floor
from typing import NamedTuple

from ccbm.formats.mspdi.fields import BUFFER, JUNCTION
from ccbm.formats.mspdi.tasks import FINISH_AFTER, START_AFTER
from ccbm.formats.schedule.clock import Clock
from ccbm.model import Activity, Calendar, Link, Mode, Moment, Plan, PlannedActivity, Project
from ccbm.model.wording import confidence

_LARGEST_UID = 999_999


class Tie(NamedTuple):
    """A link into a task. Its lag is in minutes of `calendar`."""

    before: "Item"
    type: str
    minutes: float
    calendar: Calendar


@dataclass(eq=False)
class Item:
    """A task to write: an activity in its chosen mode or, if it has a `role`, something added."""

    name: str
    start: datetime
    finish: datetime
    minutes: float
    calendar: Calendar
    role: str = ""
    uid: int = 0
    activity: Activity | None = None
    mode: Mode | None = None
    critical: bool = False
    left: float = 0
    resume: datetime | None = None
    constraint: tuple[int, datetime] | None = None
    ties: list[Tie] = field(default_factory=list)


class Network:
    """The `items` of a plan, in the order of its activities. `project` is the plan's, with a start date."""

    def __init__(self, plan: Plan, project: Project) -> None:
        assert project.start is not None
        self.plan, self.project, self.start = plan, project, project.start
        self.calendars = {calendar.name: calendar for calendar in (project.calendar, *project.calendars)}
        self._clocks: dict[str, Clock] = {}
        self._elapsed = Calendar.elapsed()
        own = {a.id: self._item(a, row) for a, row in zip(project.activities, plan.activities, strict=True)}
        after: dict[Item, list[tuple[Item, Tie]]] = defaultdict(list)
        for link in self._links():
            calendar = self.calendar(link.calendar)
            tie = Tie(own[link.predecessor], link.type, self._rounded(link.lag, link.calendar), calendar)
            own[link.successor].ties.append(tie)
            after[tie.before].append((own[link.successor], tie))
        for item in own.values():
            self._constrain(item)
        closing = self._closing([item for item in own.values() if not any(map(_waits, after[item]))])
        self.items: list[Item] = []
        for item, row in zip(own.values(), plan.activities, strict=True):
            self.items += [*self._junctions(item), item]
            if row.feeding_buffer > 0:
                self.items.append(self._feeding_buffer(item, row, after[item], closing[0]))
        self.items += closing
        self._number(own)

    def calendar(self, name: str | None) -> Calendar:
        """The calendar that an activity or a link names."""
        return self.project.calendar if name is None else self.calendars[name]

    def is_elapsed(self, calendar: Calendar) -> bool:
        """Whether time in it is written as elapsed time."""
        return calendar.works_like(self._elapsed) and not calendar.works_like(self.project.calendar)

    def minutes(self, length: float, calendar: Calendar) -> float:
        """A length in the project's unit, as working minutes of a calendar."""
        week = sum(end - begin for day in calendar.week for begin, end in day)
        return length * {"day": calendar.hours_per_day * 60, "hour": 60, "week": week}[self.project.unit]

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
        return self.minutes(
            timeline.span(floor(timeline.length(length, calendar) + 0.5)), self.project.calendar
        )

    def _item(self, activity: Activity, row: PlannedActivity) -> Item:
        mode = activity.mode(row.mode)
        calendar, progress, instant = (
            self.calendar(activity.calendar),
            activity.progress,
            row.start == row.finish,
        )
        start = row.start_date or self.moment(row.start, instant and not activity.starts_work)
        finish = row.finish_date or (start if instant else self.moment(row.finish, True))
        minutes = self._rounded(mode.duration.likely, activity.calendar)
        item = Item(
            activity.name or activity.id, start, finish, minutes, calendar, activity=activity, mode=mode
        )
        item.critical, item.left = row.critical, minutes
        if progress is not None:
            clock = self.clock(calendar)
            item.minutes, item.left = clock.between(start, finish), 0
            if progress.finish is None:
                status = self.project.status_date
                now = max(start, self.moment(status, type(status) is not datetime) if status else start)
                item.left = max(clock.between(now, finish), 0)
                if progress.remaining is not None:
                    item.left = self._rounded(progress.remaining.likely, activity.calendar)
                item.resume = clock.next_work(clock.after(finish, -item.left)) if item.left else finish
                item.minutes = item.left + max(clock.between(start, min(now, item.resume)), 0)
        return item

    def _links(self) -> list[Link]:
        """The links and the handoffs, less those that another between the same two activities implies."""
        handoffs = (Link(handoff.giver, handoff.receiver) for handoff in self.plan.handoffs)
        longest: dict[tuple[str, str, str, str | None], Link] = {}
        # A handoff may run against a link that progress has made void, and the two would form a cycle.
        rank = {id: position for position, id in enumerate(self.plan.order)}
        kept = (
            link
            for link in self.project.links
            if rank[link.predecessor] < rank[link.successor] or not self.plan.handoffs
        )
        for link in (*kept, *handoffs):
            key = (link.predecessor, link.successor, link.type, link.calendar if link.lag else None)
            if key not in longest or link.lag > longest[key].lag:
                longest[key] = link
        apart = {key[:2]: link for key, link in longest.items() if link.type == "FS" and link.lag >= 0}
        return [link for key, link in longest.items() if link.lag > 0 or apart.get(key[:2], link) is link]

    def _bound(self, tie: Tie) -> datetime:
        event = tie.before.start if tie.type[0] == "S" else tie.before.finish
        return max(self.clock(tie.calendar).after(event, tie.minutes), self.start)

    def _constrain(self, item: Item) -> None:
        """A task has one constraint. It holds what links do not: a status date, or a priority policy."""
        activity, clock = item.activity, self.clock(item.calendar)
        assert activity is not None
        if activity.progress is not None:
            return
        if activity.earliest_start is not None:
            item.constraint = (START_AFTER, self.moment(activity.earliest_start, False))
        if activity.earliest_finish is not None:
            limit = self.moment(activity.earliest_finish, True)
            if item.constraint is None or limit >= item.finish:
                item.constraint = (FINISH_AFTER, limit)
        bounds = [(self.start, "S"), *((self._bound(tie), tie.type[1]) for tie in item.ties)]
        if item.constraint:
            bounds.append((item.constraint[1], "S" if item.constraint[0] == START_AFTER else "F"))
        if all(clock.between(bound, item.start if end == "S" else item.finish) > 1 for bound, end in bounds):
            item.constraint = (START_AFTER, item.start)

    def _junctions(self, item: Item) -> list[Item]:
        """MS Project allows one link between two tasks, and counts a lag in the successor's calendar."""
        counting = self.project.calendar if self.is_elapsed(item.calendar) else item.calendar
        junctions, linked = [], set()
        for i, tie in enumerate(item.ties):
            fits = not tie.minutes or self.is_elapsed(tie.calendar) or tie.calendar.works_like(counting)
            if fits and tie.before not in linked:
                linked.add(tie.before)
                continue
            at, name = self._bound(tie), f"Link: {tie.before.name} to {item.name}"
            ties = [tie._replace(type=tie.type[0] + "S")]
            junctions.append(Item(name, at, at, 0, tie.calendar, JUNCTION, ties=ties))
            item.ties[i] = Tie(junctions[-1], "F" + tie.type[1], 0, counting)
        return junctions

    def _buffer(
        self, name: str, start: datetime, minutes: float, calendar: Calendar, before: list[Item]
    ) -> Item:
        clock = self.clock(calendar)
        ties = [Tie(item, "FS", 0, calendar) for item in before]
        begin = clock.next_work(start) if minutes else start
        return Item(
            name, begin, clock.after(start, minutes), minutes, calendar, BUFFER, left=minutes, ties=ties
        )

    def _feeding_buffer(
        self, item: Item, row: PlannedActivity, after: list[tuple[Item, Tie]], end: Item
    ) -> Item:
        minutes = self.minutes(row.feeding_buffer, self.project.calendar)
        buffer = self._buffer(f"Feeding buffer: {item.name}", item.finish, minutes, item.calendar, [item])
        fed = [next for next, tie in after if next.critical and _waits((next, tie))]
        for next in dict.fromkeys(fed or [end]):
            if next.start >= buffer.finish:
                next.ties.append(Tie(buffer, "FS", 0, next.calendar))
        return buffer

    def _closing(self, ends: list[Item]) -> list[Item]:
        """The project buffer, if the delivery is after the baseline's end, and the delivery."""
        plan, calendar = self.plan, self.project.calendar
        end, delivery = max(item.finish for item in ends), self.moment(plan.delivery, True)
        name = f"Delivery, {confidence(plan.beta)} sure"
        if (minutes := self.clock(calendar).between(end, delivery)) <= 0:
            return [self._buffer("End of the baseline", end, 0, calendar, ends)]
        buffer = self._buffer("Project buffer", end, minutes, calendar, ends)
        return [buffer, self._buffer(name, buffer.finish, 0, calendar, [buffer])]

    def _number(self, own: dict[str, Item]) -> None:
        """Ids that can be UIDs stay so, as they were if the project came from MS Project."""
        for id, item in own.items():
            if id.isascii() and id.isdecimal() and id[0] != "0" and len(id) <= len(str(_LARGEST_UID)):
                item.uid = int(id)
        last = max(item.uid for item in self.items)
        for item in self.items:
            if not item.uid:
                item.uid = last = last + 1


def _waits(successor: tuple[Item, Tie]) -> bool:
    """Whether a successor that has not begun starts after its predecessor's finish."""
    item, tie = successor
    return tie.type == "FS" and tie.minutes >= 0 and not (item.activity and item.activity.progress)
