"""Duties, such as a support rota, which take part of someone's time and slow their other work.

A duty is an activity with a duration that asks only for shares of people who also have full-time work, and
for which no other work waits but the next turn of a rota. It starts as soon as it can. If its people are
known and no plan can change its dates, it holds nobody: its people are less available while it lasts. Any
other duty holds its shares, and the other work of its people takes one of the `Variants` that leave room.
"""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import groupby, pairwise
from math import ceil, inf
from typing import NamedTuple

from ccbm import limits
from ccbm.model.fields import ProjectFields
from ccbm.model.graph import topological_order
from ccbm.model.numbers import tidy
from ccbm.model.parts import Activity, Link
from ccbm.model.supply import Supply, availability_of, level_at, supply_of
from ccbm.model.team import Team
from ccbm.model.timeline import Timeline
from ccbm.model.usage import peak_use, use_over_time

_OVERDUE = 0.5  # of the work done: the most that the engine gives work which has outrun its estimate
_ROTA = re.compile(
    r"\b(rota|rotation|on.?call|support|duty|stand.?by|cover|triage|bau|meetings|mentoring|hypercare)\b",
    re.IGNORECASE,
)


def is_named_as_rota(activity: Activity) -> bool:
    """Whether its name tells it from part-time work, whose length is an estimate."""
    return bool(_ROTA.search(activity.name or activity.id))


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
    ids
        Those of all of them.
    dated
        By id, the duties whose dates are known. They last as long as stated, whenever their people work.
    undated
        The ids of the others that follow work, or leave a choice of people.
    people
        Those who have a dated duty that is not finished.
    """

    def __init__(self, project: ProjectFields, team: Team, timeline: Timeline) -> None:
        self._project, self._team, self._timeline = project, team, timeline
        self._activities = {activity.id: activity for activity in project.activities}
        self.ids = duties = self._duties()
        self.dated: dict[str, Duty] = {}
        open_to_dates = {id for id in duties if self._shares(self._activities[id])}
        while open_to_dates:  # A duty that must wait for its people leaves the next turn without dates.
            found = dict(self._with_dates(open_to_dates))
            self.dated = self._that_leave_time({id: d for id, d in found.items() if self._is_staffed(d)})
            open_to_dates = set(self.dated) if len(self.dated) < len(found) else set()
        self.undated = {id for id in duties - self.dated.keys() if self._is_open(self._activities[id])}
        unfinished = (duty for id, duty in self.dated.items() if not self._activities[id].is_finished)
        self.people = {name for duty in unfinished for name in duty.shares}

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

    @cached_property
    def _links_to(self) -> dict[str, list[Link]]:
        links = defaultdict(list)
        for link in self._project.links:
            links[link.successor].append(link)
        return links

    @cached_property
    def _in_order(self) -> list[Activity]:
        """The activities, each after its predecessors."""
        activities, index = self._project.activities, {id: j for j, id in enumerate(self._activities)}
        arcs = ((index[link.predecessor], index[link.successor]) for link in self._project.links)
        return [activities[j] for j in topological_order(len(activities), arcs)]

    @cached_property
    def _uses(self) -> Counter[str]:
        """By name, how many modes can ask for each resource."""
        demands = (demand for a in self._project.activities for mode in a.modes for demand in mode.demands)
        return Counter(name for demand in demands for name in self._team.candidates(demand))

    def _duties(self) -> set[str]:
        project, team = self._project, self._team
        shared = {activity.id for activity in project.activities if self._is_shared(activity)}
        if not shared or (project.source and project.source.books_shares):
            return set()
        modes = (mode for activity in project.activities for mode in activity.modes)
        whole = {demand for mode in modes for demand, units in mode.demands.items() if units >= 1}
        busy = {name for demand in whole for name in team.candidates(demand)}
        rotas = {id for id in shared if is_named_as_rota(self._activities[id])}
        followed, awaited, turns = {link.predecessor for link in project.links}, set[str](), set[str]()
        for activity in reversed(self._in_order):
            id = activity.id
            for before in (link.predecessor for link in self._links_to[id]):
                if {before, id} <= rotas and id not in awaited:
                    turns |= {before, id}
                elif not activity.is_milestone or id in followed:
                    awaited.add(before)
        people = {
            id: {name for k in self._activities[id].modes[0].demands for name in team.candidates(k)}
            for id in shared - awaited
        }
        slowing = {id for id, names in people.items() if names & busy}
        return slowing | (turns - awaited if slowing & turns else set())

    def _is_open(self, duty: Activity) -> bool:
        """Whether it leaves a choice of people, or follows more than an opening milestone."""
        before = (self._activities[link.predecessor] for link in self._links_to[duty.id])
        follows_work = any(not other.is_milestone or self._links_to[other.id] for other in before)
        return follows_work or any(map(self._team.is_choice, duty.modes[0].demands))

    def _shares(self, duty: Activity) -> dict[str, float]:
        """Each person's share, or nothing if its people are open or a plan has it hold them."""
        demands, team = self._team.workers(duty.modes[0].demands), self._team
        shares = team.named(demands)
        for demand in filter(team.is_choice, demands):
            free = (name for name in team.candidates(demand) if name not in shares)
            if name := next((name for name in free if name in (duty.on_duty or ())), None):
                shares[name] = demands[demand]
        return shares if len(shares) == len(demands) and duty.on_duty != () else {}

    def _is_shared(self, activity: Activity) -> bool:
        """Whether it is sure to take shares of people, and nothing more, for its duration."""
        team, demands = self._team, activity.modes[0].demands
        if not any(units < 1 for units in demands.values()) or activity.is_milestone:
            return False
        workers = team.workers(demands)
        are_people = all(team.is_person(name) for demand in workers for name in team.candidates(demand))
        return are_people and max(workers.values(), default=1) < 1 and self._keeps_its_length(activity)

    def _keeps_its_length(self, activity: Activity) -> bool:
        """Whether it has one duration, and takes just that long once it has begun."""
        if activity.modes[0].is_effort or activity.upkeep or activity.is_conditional:
            return False
        is_going = not activity.progress.paused if activity.progress else len(activity.modes) == 1
        is_exposed = any(activity.id in weather.activities for weather in self._project.weather)
        return is_going and not is_exposed and activity.earliest_finish is None

    def _with_dates(self, duties: set[str]) -> Iterator[tuple[str, Duty]]:
        """Those of some duties that follow only work whose end no plan and no chance can change."""
        needed, ends = set(duties), dict[str, tuple[int, int]]()
        for activity in reversed(self._in_order):
            if activity.id in needed:
                needed.update(link.predecessor for link in self._awaited(activity))
        at_risk = {id for risk in self._project.risks for id in risk.activities}
        for activity in (activity for activity in self._in_order if activity.id in needed):
            id, links, progress = activity.id, self._awaited(activity), activity.progress
            is_known = id in duties or activity.is_finished or self._waits_for_nobody(activity)
            if not (is_known and all(self._is_plain(link) and link.predecessor in ends for link in links)):
                continue
            ready = [
                [
                    self._after(end, self._timeline.length(k.lag, k.calendar), k.calendar)
                    for end in ends[k.predecessor]
                ]
                for k in links
            ]
            duty = self._duty(activity, *map(max, zip((0, 0), *ready, strict=True)))
            if id in duties:
                yield id, duty
            left = (progress and progress.remaining) or activity.modes[0].duration
            if activity.is_finished or (left.is_certain and id not in at_risk):
                ends[id] = duty.likely_end, duty.end

    def _awaited(self, activity: Activity) -> list[Link]:
        return [] if activity.progress and not self._project.retained_logic else self._links_to[activity.id]

    def _is_plain(self, link: Link) -> bool:
        """Whether it makes a start wait for the end of other work, or longer."""
        is_after = link.type == "FS" or (
            link.type == "SS" and self._activities[link.predecessor].is_milestone
        )
        return is_after and link.lag >= 0

    def _waits_for_nobody(self, activity: Activity) -> bool:
        """Whether it is sure to take its duration, since its resources are always there for it."""
        team, mode = self._team, activity.modes[0]
        are_free = all(
            team.is_steady(name) and (self._uses[name] == 1 or not team.resources[name].is_limited)
            for name in team.workers(mode.demands)
        )
        return activity.is_milestone or (are_free and self._keeps_its_length(activity))

    def _after(self, step: int, length: float, calendar: str | None) -> int:
        """The step at which a calendar has worked for so long."""
        return bisect_left(
            range(limits.HORIZON_STEPS), ceil(length), step, key=lambda end: self._worked(step, end, calendar)
        )

    def _worked(self, first: int, end: int, calendar: str | None) -> int:
        timeline, pattern = self._timeline, self._timeline.pattern(calendar)
        return timeline.working_steps(end, pattern) - timeline.working_steps(first, pattern)

    def _duty(self, activity: Activity, ready: int, latest: int) -> Duty:
        """The steps of work whose predecessors most likely end at `ready`, and at the `latest`."""
        timeline, progress, calendar = self._timeline, activity.progress, activity.calendar
        now, shares = timeline.now, self._shares(activity)
        if progress is None:
            first = since = max(now, ready, self._not_before(activity))
            done = (0, 0)
        else:
            first, finish = timeline.actual_steps(progress)
            if finish is not None:
                return Duty(first, max(finish, ready), max(finish, latest), shares)
            estimated = now if progress.resume is None else timeline.steps(progress.resume)
            since = max(first, now, estimated, ready)
            done = (
                self._worked(first, max(first, now), calendar),
                self._worked(min(estimated, now), now, calendar),
            )
        likely, longest = work_left(self._project, timeline, activity, done)
        ends = self._after(since, likely, calendar), self._after(max(since, latest), longest, calendar)
        return Duty(first, *ends, shares)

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
    _, likely, most = range_left(timeline, activity, done)
    for risk in (stated.effective for stated in project.risks if activity.id in stated.activities):
        if risk.probability and (impact := risk.change[2]) > 0:
            most += impact * most if risk.relative else timeline.length(impact)
    return likely, most


def range_left(
    timeline: Timeline, activity: Activity, done: tuple[float, float]
) -> tuple[float, float, float]:
    """The fewest, the likely and the most steps of work that are left by its estimate alone."""
    remaining = activity.progress.remaining if activity.progress else None
    estimate, gone = (remaining, done[1]) if remaining else (activity.modes[0].duration, done[0])
    least, likely, most = (
        max(timeline.length(figure, activity.calendar) - gone, 0)
        for figure in (estimate.optimistic, estimate.likely, estimate.pessimistic)
    )
    return least, likely, most or _OVERDUE * done[0]
