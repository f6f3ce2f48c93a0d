"""Why each activity of a baseline starts when it does."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from ccbm.model.parts import Link
from ccbm.model.supply import least_between, supply_of

if TYPE_CHECKING:
    from ccbm.model.plan import Plan


@dataclass(frozen=True, slots=True)
class Hold:
    """What keeps an activity from starting sooner.

    Attributes
    ----------
    kind
        "link": it follows `activity`. "resource": `resource` is busy with `activity`, or the plan makes it
        wait for that. "absence": `resource` is not there. "date": it has a date constraint.
        "project": its project need not begin sooner.
    activity, resource
        An id and a name, where the kind has them.
    """

    kind: Literal["link", "resource", "absence", "date", "project"]
    activity: str = ""
    resource: str = ""


def holds_of(plan: Plan) -> dict[str, Hold]:
    """By id, for the work that has not begun and cannot begin at once."""
    finder = _Finder(plan)
    waiting = (activity.id for activity in plan.project.activities if not activity.progress)
    return {id: hold for id in waiting if (hold := finder.hold(id))}


class _Finder:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.project, self.timeline = plan, plan.project, plan.project.timeline
        steps = self.timeline.steps
        self.starts = {row.id: steps(row.start_date or row.start) for row in plan.activities}
        self.finishes = {row.id: steps(row.finish_date or row.finish, finish=True) for row in plan.activities}
        self.project_starts = {t.id: steps(t.start_date or t.start) for t in plan.targets if t.start}
        self.links: dict[str, list[tuple[Link, Hold]]] = defaultdict(list)
        for link in self.project.links:
            self.links[link.successor].append((link, Hold("link", link.predecessor)))
        for h in plan.handoffs:
            self.links[h.receiver].append((Link(h.giver, h.receiver), Hold("resource", h.giver, h.resource)))
        for w in plan.waits:
            self.links[w.waiter].append((Link(w.awaited, w.waiter, w.type), Hold("resource", w.awaited)))
        self.work: dict[str, list[str]] = defaultdict(list)  # of each resource, by its finish
        for row in sorted(plan.activities, key=lambda row: self.finishes[row.id]):
            is_held = self.starts[row.id] < self.finishes[row.id] and row.id not in self.project.duties.dated
            for name in row.resources if is_held else ():
                self.work[name].append(row.id)
        self.supplies = {r.name: supply_of(r, self.timeline) for r in self.project.resources if r.renewable}

    def hold(self, id: str) -> Hold | None:
        """The cause that leaves the least working time before the start. A link wins a tie."""
        slack, hold = min(self.stated_causes(id), key=lambda cause: max(cause[0], 0))
        if slack < 1:
            return hold
        # Nothing that is written down holds it, so it waits for its people.
        slack, hold = min([(slack, hold), *self.busy_people(id)], key=lambda cause: cause[0])
        if slack < 1:
            return hold
        activity = self.project.activity(id)
        begins = self.project_starts.get(activity.project)
        if begins is not None and self.between(begins, self.starts[id], activity.calendar) == 0:
            return Hold("project")
        return next(self.absent_people(id, round(slack)), hold)

    def stated_causes(self, id: str) -> Iterator[tuple[float, Hold | None]]:
        activity, timeline = self.project.activity(id), self.timeline
        start, finish = self.starts[id], self.finishes[id]
        yield self.between(timeline.now, start, activity.calendar), None
        for link, hold in self.links[id]:
            source = (self.finishes if link.type[0] == "F" else self.starts)[link.predecessor]
            target = finish if link.type[1] == "F" else start
            calendar = link.calendar if link.lag else activity.calendar
            yield self.between(source, target, calendar) - timeline.length(link.lag, calendar), hold
        for moment, label, is_finish in (
            (activity.earliest_start, start, False),
            (activity.earliest_finish, finish, True),
        ):
            if moment is not None:
                yield (
                    self.between(timeline.steps(moment, finish=is_finish), label, activity.calendar),
                    Hold("date"),
                )

    def busy_people(self, id: str) -> Iterator[tuple[float, Hold]]:
        start, calendar = self.starts[id], self.project.activity(id).calendar
        for name in self.plan.activity(id).resources:
            if count := bisect_right(self.work[name], start, key=self.finishes.__getitem__):
                last = self.work[name][count - 1]
                yield self.between(self.finishes[last], start, calendar), Hold("resource", last, name)

    def absent_people(self, id: str, idle: int) -> Iterator[Hold]:
        """Those who are away in the `idle` steps before the start, and then those with their own week."""
        start, people = self.starts[id], self.plan.activity(id).resources
        first, team = max(start - idle, 0), self.project.team
        away = [
            name for name, units in people.items() if least_between(self.supplies[name], first, start) < units
        ]
        away += [name for name in people if team.resources[name].workweek]
        is_effort = self.project.activity(id).mode(self.plan.activity(id).mode).is_effort
        if not is_effort or people.keys() <= {*away}:  # Effort begins as soon as one of them is there.
            yield from (Hold("absence", resource=name) for name in away)

    def between(self, first: int, last: int, calendar: str | None) -> int:
        """The steps that a calendar works between two others."""
        pattern = self.timeline.pattern(calendar)
        return self.timeline.working_steps(last, pattern) - self.timeline.working_steps(first, pattern)
