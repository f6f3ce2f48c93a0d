"""A slow simulator of flow plans that walks through real time, half a day at a step.

It shares no code with the engine, and follows the manual: calendars, every kind of link, date constraints
work already done, people's times and the weather. A tick is a morning or an afternoon, counted from the
project's start, weekends and all.
Calendars must work whole mornings and afternoons, and durations must be whole ticks.
"""

from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import count, islice

from ccbm import Activity
from ccbm.model.risks import conditions, skipped_work

HALVES = ((8, 12), (13, 17))
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
LAST_TICK = 1_500


class StrandedError(Exception):
    """An activity waits for someone who has left."""


class Stepper:
    def __init__(self, plan):
        self.plan, self.project = plan, plan.project
        self.calendars = {None: self.project.calendar} | {c.name: c for c in self.project.calendars}
        self.holidays, self.sizes = set(self.project.calendar.exceptions), cache(self.sizes)
        status = self.project.status_date
        self.now = 0 if status is None else self.tick(status, finish=True)

    def works(self, calendar, tick):
        """`calendar` is a name, or an activity, which works when its calendar and all its people do."""
        if isinstance(calendar, Activity):
            return self.is_staffed(calendar, tick)
        day, (begin, end) = self.project.start.date() + timedelta(tick // 2), HALVES[tick % 2]
        rules = self.calendars[calendar]
        periods = rules.exceptions.get(day, rules.week[day.weekday()])
        return any(first <= begin * 60 and end * 60 <= last for first, last in periods)

    def people(self, id):
        """A mode of no duration holds nobody, even if a risk delays it."""
        row = self.plan.activity(id)
        chosen = row.resources if self.project.activity(id).mode(row.mode).duration.pessimistic else {}
        return [resource for resource in self.project.resources if resource.name in chosen]

    def present(self, resource, tick):
        """The units of a resource that are there."""
        day = self.project.start.date() + timedelta(tick // 2)

        def holds(period):
            return (period.start or day) <= day <= (period.until or day)

        def units(period):
            return resource.capacity if period.units is None else period.units

        periods = sorted(filter(holds, resource.periods), key=lambda p: p.until or date.max, reverse=True)
        periods.sort(key=lambda p: max(p.start or date.min, self.project.start.date()))
        there = units(periods[-1]) if periods else 0 if resource.periods else resource.capacity
        return max(min(there, resource.capacity) - sum(map(units, filter(holds, resource.leave))), 0)

    def is_staffed(self, activity, tick):
        people, row = self.people(activity.id), self.plan.activity(activity.id)
        if tick > LAST_TICK:
            raise StrandedError(activity.id)
        follows_people = people and activity.calendar is None and all(r.workweek for r in people)
        day = self.project.start.date() + timedelta(tick // 2)
        for resource in people:
            if resource.workweek and (DAYS[day.weekday()] not in resource.workweek or day in self.holidays):
                return False
            # The units of a crew are numbered, and the highest are the first to be away.
            lots = row.bands.get(resource.name)
            highest = self.sizes(resource)[max(at for at, n in enumerate(lots) if n)] if lots else 1e-9
            if self.present(resource, tick) < highest:
                return False
        return follows_people or self.works(activity.calendar, tick)

    def sizes(self, resource):
        """The sizes that a crew ever has."""
        return sorted({self.present(resource, t) for t in range(200) if self.anyone_works(t)} - {0})

    def anyone_works(self, tick):
        project, day = self.project, self.project.start.date() + timedelta(tick // 2)
        used = {
            None,
            *(a.calendar for a in project.activities),
            *(k.calendar for k in project.links if k.lag),
        }
        in_a_week = any(DAYS[day.weekday()] in (r.workweek or ()) for r in project.resources)
        return any(self.works(name, tick) for name in used) or (in_a_week and day not in self.holidays)

    def tick(self, day, finish=False):
        """The tick at which a day begins, or ends."""
        assert type(day) is date
        return 2 * ((day - self.project.start.date()).days + finish)

    def moment(self, tick):
        """The date and time at which a tick begins."""
        return datetime.combine(self.project.start.date() + timedelta(tick // 2), time(HALVES[tick % 2][0]))

    def worked(self, calendar, first, last):
        return sum(self.works(calendar, tick) for tick in range(first, last))

    def after(self, calendar, tick, ticks):
        """Walks forward over some working ticks or, for a negative number, back. It stops at day 0."""
        while ticks > 0:
            ticks -= self.works(calendar, tick)
            tick += 1
        walked_back = ticks < 0
        while ticks < 0 and tick > 0:
            tick -= 1
            ticks += self.works(calendar, tick)
        return 0 if walked_back and not self.worked(calendar, 0, tick) else tick

    def run(self, durations, likely, lost=None):
        """The start and finish of what is left of each activity.

        `durations` are ticks, by id. Work whose finish is held back is placed for its `likely` ticks.
        `lost` has the dates that the weather takes from some activities.
        """
        self.times, self.held_back, self.lost, self.free = {}, set(), lost or {}, {}
        waiting = list(self.plan.order)
        while waiting:  # work that was done out of order may stand before its predecessors
            id = next(id for id in waiting if not set(self.awaited(id)) & set(waiting))
            waiting.remove(id)
            # Work that does not happen waits for nobody, and its people go on once they are free.
            handed = max((self.free[h.giver] for h in self.plan.handoffs if h.receiver == id), default=0)
            opening = 0 if id in conditions(self.project) and durations[id] == 0 else handed
            self.times[id] = self.place(self.project.activity(id), opening, durations[id], likely[id])
            self.free[id] = max(self.times[id][1], handed)
        return self.times

    def binding(self, id):
        """Work that has begun no longer waits to start, unless logic is retained."""
        progress = self.project.activity(id).progress
        links = [link for link in self.project.links if link.successor == id]
        if progress is None or self.project.retained_logic:
            return links
        return [link for link in links if link.type[1] == "F" and progress.finish is None]

    def awaited(self, id):
        givers = [handoff.giver for handoff in self.plan.handoffs if handoff.receiver == id]
        return [link.predecessor for link in self.binding(id)] + givers

    def bounds(self, activity):
        progress, bounds = activity.progress, {"S": [0], "F": [0]}
        is_done = progress is not None and progress.finish is not None
        if is_done:
            bounds["S"].append(self.tick(progress.finish, finish=True))
        else:
            opening = progress.start if progress else activity.earliest_start
            now = 0 if activity.id in skipped_work(self.project) else self.now
            bounds["S"] += [now, self.tick(opening) if opening else 0]
            bounds["F"] += [self.tick(activity.earliest_finish, True)] if activity.earliest_finish else []
        for link in self.binding(activity.id):
            before, is_finish = self.project.activity(link.predecessor).progress, link.type[0] == "F"
            actual = before and (before.finish if is_finish else before.start)
            event, lag = self.times[link.predecessor][is_finish], round(2 * link.lag)
            if actual:
                happened = self.tick(actual, is_finish)
                bounds[link.type[1]] += [] if is_done else [self.after(link.calendar, happened, lag)]
                if link.predecessor not in self.held_back or not self.project.retained_logic:
                    continue
                lag = max(lag - self.worked(link.calendar, happened, self.now), 0)
            bounds[link.type[1]].append(self.after(link.calendar, event, lag))
            self.held_back.add(activity.id)
        return max(bounds["S"]), max(bounds["F"])

    def place(self, activity, opening, duration, likely):
        opens, closes = self.bounds(activity)
        opens = max(opens, opening)
        people = [r for r in self.people(activity.id) if not r.is_steady]
        calendar = activity if people else activity.calendar
        is_ever_away = any(r.periods or r.leave or r.workweek for r in people)

        def may_finish(tick):
            # Friday evening is as good as Sunday, but the day before someone's leave is not its end.
            if is_ever_away and any(map(self.anyone_works, range(tick, closes))):
                return False
            return not self.worked(calendar, tick, closes)

        def working(first):
            return (tick for tick in count(first) if self.works(calendar, tick))

        if likely == 0:
            opens = max(opens, closes)
        elif closes > opens and not may_finish(self.after(calendar, opens, likely)):
            opens = next(tick for tick in working(opens) if may_finish(self.after(calendar, tick, likely)))
        if duration == 0:
            waits = activity.starts_work and not activity.is_finished
            start = next(t for t in count(opens) if not waits or self.works(activity.calendar, t))
            return start, next(tick for tick in count(start) if tick >= closes or may_finish(tick))
        lost = self.lost.get(activity.id, ())
        fair = (t for t in working(opens) if self.project.start.date() + timedelta(t // 2) not in lost)
        worked = list(islice(fair, duration))
        # It holds its people from the first working tick, but what follows its start waits for real work.
        is_followed = any(k.predecessor == activity.id and k.type[0] == "S" for k in self.project.links)
        start = worked[0] if is_followed and not activity.progress else next(working(opens))
        return start, next(tick + 1 for tick in working(worked[-1]) if may_finish(tick + 1))
