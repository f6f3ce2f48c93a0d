"""How much work has been done on an activity since it began, by the time that its people had for it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

from ccbm.model.parts import Activity, Mode
from ccbm.model.project import Project
from ccbm.model.supply import level_at, supply_of

People = Mapping[str, float]
"""The units of each person or crew."""


class _Stint(NamedTuple):
    """The steps in which an activity has had some units of a person, and whether it asks for only a share."""

    id: str
    start: int
    end: int
    units: float
    is_share: bool


def with_more_time(project: Project, other: Project, until: float) -> set[str]:
    """Those to whom one state of a project gives more time than another, at some time before `until`."""

    def has_more(name: str) -> bool:
        ours, theirs = (
            [(state.timeline.time(step), share) for step, share in state.duties.availability(name)]
            for state in (project, other)
        )
        return any(
            time < until and level_at(ours, time) > level_at(theirs, time) for time, _ in (*ours, *theirs)
        )

    return set(filter(has_more, project.team.resources.keys() & other.team.resources.keys()))


class Past:
    """The work that is behind a project. `people` has who was chosen for each activity, by id."""

    def __init__(self, project: Project, people: Mapping[str, People] | None = None) -> None:
        self.project, self._chosen = project, people or {}
        resources, timeline = project.team.resources, project.timeline
        self._supply = cache(lambda name: supply_of(resources[name], timeline))
        self._availability = cache(project.duties.availability)

    def people(self, activity: Activity) -> People:
        """Those who were chosen for an activity, and else those whom it names."""
        team = self.project.team
        return team.named(self._chosen.get(activity.id, {})) or team.named(activity.modes[0].demands)

    def span(self, activity: Activity) -> tuple[int, int]:
        """The steps of a begun activity's start, and of its finish or else the status date."""
        assert activity.progress
        start, finish = self.project.timeline.actual_steps(activity.progress)
        return start, self.project.timeline.now if finish is None else finish

    def work_done(self, activity: Activity, people: People | None = None) -> tuple[float, float]:
        """The steps of work since an activity began, and since what is left of it was estimated."""
        (start, end), resume = self.span(activity), activity.progress.resume if activity.progress else None
        estimated = end if resume is None else self.project.timeline.steps(resume)
        return self.work(activity, start, end, people), self.work(activity, estimated, end, people)

    def work(
        self, activity: Activity, first: int, end: int, people: People | None = None, alone: bool = False
    ) -> float:
        """The work that is done from one step to another, in the steps in which its first mode is stated.

        Someone who had several running activities gave each a share of their time, unless this is `alone`.
        """
        mode, timeline, end = activity.modes[0], self.project.timeline, min(end, self._stop(activity))
        everyone = self.people(activity) if people is None else people
        people = self._pacers(activity, everyone, end)
        equipment = self.project.team.equipment(mode, everyone)
        main = timeline.pattern(activity.calendar)
        weeks = {name: self._week(name, main) for name in people}
        needed = {main} if activity.calendar or not people else set()
        others = {name: [] if alone else self._others(activity, name, first) for name in people}
        edges = {step for name in people for step, _ in (*self._supply(name), *self._availability(name))}
        edges.update(step for name in equipment for step, _ in self._supply(name))
        edges.update(step for stints in others.values() for s in stints for step in (s.start, s.end))
        if len(patterns := {*weeks.values(), *needed}) > 1:
            edges.update(self._days(first, end))
        done = 0.0
        for a, b in pairwise(sorted({first, max(first, end), *(e for e in edges if first < e < end)})):
            if not all(level_at(self._supply(name), a) for name in equipment):
                continue
            steps = {at: timeline.working_steps(b, at) - timeline.working_steps(a, at) for at in patterns}
            paces = {name: self._pace(mode, name, people[name], others[name], a) for name in people}
            if mode.is_effort and people:
                done += sum(min(steps[at] for at in (weeks[name], *needed)) * paces[name] for name in people)
            else:
                done += min(steps.values()) * min(paces.values(), default=1)
        return done

    def shares_given(self, activity: Activity, people: People) -> People:
        """Some people, with more than their planned shares if work finished sooner than those allow."""
        mode, team = activity.modes[0], self.project.team
        if not activity.is_finished or (full := team.in_full(mode, people)) == people:
            return people
        least, most = (self.work_done(activity, given)[0] for given in (people, full))
        lacking = self.project.timeline.length(mode.duration.likely, activity.calendar) - least
        more = min(lacking / (most - least), 1) if lacking > 1 and most > least else 0
        return {name: units + more * (full[name] - units) for name, units in people.items()}

    def is_interrupted(self, activity: Activity) -> bool:
        """Whether it has been put on hold, or any of its people have had other work since it began."""
        start, _ = self.span(activity)
        stints = (stint for name in self.people(activity) for stint in self._stints.get(name, ()))
        is_held = activity.progress is not None and activity.progress.paused_on is not None
        return is_held or any(stint.id != activity.id and stint.end > start for stint in stints)

    def _pacers(self, activity: Activity, people: People, end: int) -> People:
        """Those on whom an activity's pace depends. A dated duty goes on whatever its people do."""
        if activity.id in self.project.duties.dated:
            return {}
        pacers = self.project.team.pacers(activity.modes[0], people)
        if not activity.is_finished:
            return pacers
        # Whoever left for good before the finish did not hold it up.
        return {k: n for k, n in pacers.items() if self._supply(k)[-1][1] or self._supply(k)[-1][0] >= end}

    def _week(self, name: str, usual: int) -> int:
        days = self.project.team.resources[name].workweek
        return self.project.timeline.pattern_of_week(days) if days else usual

    def _others(self, activity: Activity, name: str, first: int) -> list[_Stint]:
        """The other work that has held someone since a step. Only shares have slowed finished work."""
        stints = (s for s in self._stints.get(name, ()) if s.id != activity.id and s.end > first)
        held = (stint for stint in stints if stint.id not in self.project.duties.dated)
        return [stint for stint in held if stint.is_share or not activity.is_finished]

    def _pace(self, mode: Mode, name: str, units: float, others: Sequence[_Stint], step: int) -> float:
        """What someone gives a mode at a step. Dated duties are served first, and then other shares."""
        team, there = self.project.team, level_at(self._supply(name), step)
        if not mode.is_effort and there < min(units, team.resources[name].capacity):
            return 0
        weight = min(units, there) if mode.is_effort else team.weight(mode, units)
        alone = weight * level_at(self._availability(name), step)
        beside = [stint for stint in others if stint.start <= step < stint.end]
        shares = sum(stint.units for stint in beside if stint.is_share)
        if self._is_share(mode, units):
            return alone / max(shares + units, 1)
        asked = min(units, 1) + sum(stint.units for stint in beside if not stint.is_share)
        return alone * min(max(1 - shares, 0) / asked, 1) if beside else alone

    def _is_share(self, mode: Mode, units: float) -> bool:
        return units < 1 and not self.project.team.asks_for_whole(mode)

    def _stop(self, activity: Activity) -> int:
        paused_on = activity.progress.paused_on if activity.progress else None
        return 2**62 if paused_on is None else self.project.timeline.status_step(paused_on)

    @cached_property
    def _stints(self) -> dict[str, list[_Stint]]:
        """The work that each person has had.

        A scheduling tool states what is left of each activity itself, and a pause may have no date.
        """
        project, stints = self.project, defaultdict(list)
        if project.source and project.source.books_shares:
            return {}
        for activity in (a for a in project.activities if not (a.upkeep or a.is_milestone)):
            if (progress := activity.progress) and not (progress.paused and progress.paused_on is None):
                start, end = self.span(activity)
                for name, units in self.people(activity).items():
                    if project.team.is_person(name):
                        is_share, last = self._is_share(activity.modes[0], units), self._stop(activity)
                        stints[name].append(_Stint(activity.id, start, min(end, last), units, is_share))
        return stints

    def _days(self, first: int, end: int) -> list[int]:
        timeline = self.project.timeline
        begun, ended = timeline.date(first, finish=False), timeline.date(end, finish=True)
        assert begun and ended
        return [timeline.steps(begun.date() + timedelta(n)) for n in range((ended - begun).days + 2)]
