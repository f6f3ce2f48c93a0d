"""Duties, such as a support rota, which take part of someone's time and slow their other work.

A duty is an activity with a duration that asks only for shares of people who also have full-time work, and
for which no other work waits. It starts as soon as it can. If its dates are known, because it follows no work
and names its people, it holds nobody: its people are less available while it lasts. Any other duty holds its
shares, and the other work of its people takes one of the `Variants` that leave room for it.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby, pairwise
from math import ceil, inf
from typing import NamedTuple

from ccbm import limits
from ccbm.model.fields import ProjectFields
from ccbm.model.numbers import tidy
from ccbm.model.parts import Activity, Link
from ccbm.model.supply import Supply, availability_of, level_at, supply_of
from ccbm.model.team import Team
from ccbm.model.timeline import Timeline
from ccbm.model.usage import peak_use, use_over_time

_OVERDUE = 0.5  # of the work done: the most that the engine gives work which has outrun its estimate


class Duty(NamedTuple):
    """The steps at which a duty begins, most likely ends and ends at the latest, and each person's share."""

    first: int
    likely_end: int
    end: int
    shares: Mapping[str, float]


class Duties:
    """The duties of a project. A scheduling tool's file has none, since it books every share itself.

    Attributes
    ----------
    dated
        By id, the duties whose dates are known. They last as long as stated, whenever their people work.
    undated
        The ids of those that follow other work, or leave a choice of people.
    people
        Those who have a dated duty that is not finished.
    """

    def __init__(self, project: ProjectFields, team: Team, timeline: Timeline) -> None:
        self._project, self._team, self._timeline = project, team, timeline
        self.undated: set[str] = set()
        found = {}
        for activity, openers in self._candidates():
            if openers is None or any(map(team.is_choice, activity.modes[0].demands)):
                self.undated.add(activity.id)
            elif self._is_staffed(duty := self._duty(activity, openers)):
                found[activity.id] = duty
        self.dated = self._that_leave_time(found)
        unfinished = (a.id for a in project.activities if a.id in self.dated and not a.is_finished)
        self.people = {name for id in unfinished for name in self.dated[id].shares}

    def taken(self, name: str) -> Supply:
        """The share of someone's day that their dated duties take, until the latest end of each."""
        spans = ((d.first, d.end, d.shares[name]) for d in self.dated.values() if name in d.shares)
        levels = use_over_time([(0, 0, 0), *spans])
        return [(int(step), share) for step, share in levels if step >= 0]

    def availability(self, name: str) -> Supply:
        """The share of someone's day that is left for their other work."""
        stated, taken = availability_of(self._team.resources[name], self._timeline), self.taken(name)
        steps = sorted({step for step, _ in (*stated, *taken)})
        return [(step, max(tidy(level_at(stated, step) - level_at(taken, step)), 0)) for step in steps]

    def _candidates(self) -> Iterator[tuple[Activity, list[Activity] | None]]:
        """Each duty, with the opening milestones that it follows, or None if it follows anything else."""
        project, team = self._project, self._team
        shared = [activity for activity in project.activities if self._is_shared(activity)]
        if not shared or (project.source and project.source.is_schedule):
            return
        modes = (mode for activity in project.activities for mode in activity.modes)
        whole = {demand for mode in modes for demand, units in mode.demands.items() if units >= 1}
        busy = {name for demand in whole for name in team.candidates(demand)}
        milestones = {a.id: a for a in project.activities if a.is_milestone}
        links_to, links_from = defaultdict[str, list[Link]](list), defaultdict[str, list[Link]](list)
        for link in project.links:
            links_to[link.successor].append(link)
            links_from[link.predecessor].append(link)

        def opens(link: Link) -> bool:
            is_plain = link.type[1] == "S" and not link.lag
            return is_plain and link.predecessor in milestones and not links_to[link.predecessor]

        for activity in shared:
            followers = (link.successor for link in links_from[activity.id])
            is_awaited = any(id not in milestones or links_from[id] for id in followers)
            people = (name for demand in activity.modes[0].demands for name in team.candidates(demand))
            if not (is_awaited or busy.isdisjoint(people)):
                links = [] if activity.progress else links_to[activity.id]
                yield activity, [milestones[k.predecessor] for k in links] if all(map(opens, links)) else None

    def _is_shared(self, activity: Activity) -> bool:
        """Whether it is sure to take shares of people, and nothing more, for its duration."""
        mode, team = activity.modes[0], self._team
        if not any(units < 1 for units in mode.demands.values()) or mode.is_effort or activity.is_milestone:
            return False
        workers = team.workers(mode.demands)
        if not workers or max(workers.values()) >= 1 or activity.upkeep or activity.is_conditional:
            return False
        is_going = not activity.progress.paused if activity.progress else len(activity.modes) == 1
        is_exposed = any(activity.id in weather.activities for weather in self._project.weather)
        are_people = all(team.is_person(name) for demand in workers for name in team.candidates(demand))
        return is_going and are_people and not is_exposed and activity.earliest_finish is None

    def _duty(self, activity: Activity, openers: Iterable[Activity]) -> Duty:
        timeline, progress = self._timeline, activity.progress
        shares, pattern = self._team.named(activity.modes[0].demands), timeline.pattern(activity.calendar)

        def worked(first: int, end: int) -> int:
            return timeline.working_steps(end, pattern) - timeline.working_steps(first, pattern)

        def after(step: int, length: float) -> int:
            return bisect_left(
                range(limits.HORIZON_STEPS), ceil(length), step, key=lambda end: worked(step, end)
            )

        if progress is None:
            first = since = max(timeline.now, *map(self._not_before, (activity, *openers)))
            done = (0, 0)
        else:
            first, finish = timeline.actual_steps(progress)
            if finish is not None:
                return Duty(first, finish, finish, shares)
            estimated = timeline.now if progress.resume is None else timeline.steps(progress.resume)
            since = max(first, timeline.now, estimated)
            done = worked(first, max(first, timeline.now)), worked(min(estimated, timeline.now), timeline.now)
        likely, longest = work_left(self._project, timeline, activity, done)
        return Duty(first, after(since, likely), after(since, longest), shares)

    def _not_before(self, activity: Activity) -> int:
        dates = (activity.earliest_start, False), (activity.earliest_finish, True)
        steps = (self._timeline.steps(date, finish=finish) for date, finish in dates if date is not None)
        return max(steps, default=0)

    def _is_staffed(self, duty: Duty) -> bool:
        """Whether its people stay to its end, and are there for most of it. Otherwise it waits for them."""
        for name in duty.shares:
            supply = supply_of(self._team.resources[name], self._timeline)
            away = sum(
                max(min(end, duty.likely_end) - max(step, duty.first, self._timeline.now), 0)
                for (step, units), (end, _) in pairwise([*supply, (inf, 0)])
                if not units
            )
            leaves = not supply[-1][1] and supply[-1][0] < duty.likely_end
            if leaves or 2 * away > duty.likely_end - duty.first:
                return False
        return True

    def _that_leave_time(self, found: Mapping[str, Duty]) -> dict[str, Duty]:
        """Shares that together take all of someone's time are their work, which the search puts in order.

        The smaller shares are served first, and equal ones stand or fall together.
        """
        of_person = defaultdict[str, list[tuple[float, str]]](list)
        for id, duty in found.items():
            for name, share in duty.shares.items():
                of_person[name].append((share, id))
        dated = dict(found)
        for name, duties in of_person.items():
            spans: list[tuple[float, float, float]] = []
            for share, equals in groupby(sorted(duties), key=lambda duty: duty[0]):
                ids = {id for _, id in equals if id in dated}
                with_these = [*spans, *((found[id].first, found[id].likely_end, share) for id in ids)]
                if peak_use(with_these) < self._team.resources[name].best_availability:
                    spans = with_these
                else:
                    dated = {id: duty for id, duty in dated.items() if id not in ids}
        return dated


def work_left(
    project: ProjectFields, timeline: Timeline, activity: Activity, done: tuple[float, float]
) -> tuple[float, float]:
    """The likely steps of work that are left of an activity, and the most, with all its risks.

    `done` has the steps of work since it began, and since what is left of it was estimated.
    """
    remaining = activity.progress.remaining if activity.progress else None
    estimate, gone = (remaining, done[1]) if remaining else (activity.modes[0].duration, done[0])
    likely, most = (
        timeline.length(figure, activity.calendar) - gone
        for figure in (estimate.likely, estimate.pessimistic)
    )
    most = most if most > 0 else _OVERDUE * done[0]
    for risk in (stated.effective for stated in project.risks if activity.id in stated.activities):
        if risk.probability and (impact := risk.change[2]) > 0:
            most += impact * most if risk.relative else timeline.length(impact)
    return max(likely, 0), most
