"""How much work has been done on an activity since it began, by the time that its people had for it."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import timedelta
from functools import cache, cached_property
from itertools import pairwise

from ccbm.model.parts import Activity
from ccbm.model.project import Project
from ccbm.model.supply import level_at, supply_of

People = Mapping[str, float]
"""The units of each person or crew."""


class Past:
    """The work that is behind a project. `people` has who was chosen for each activity, by id."""

    def __init__(self, project: Project, people: Mapping[str, People] | None = None) -> None:
        self._project, self._chosen = project, people or {}
        resources, timeline = project.team.resources, project.timeline
        self._supply = cache(lambda name: supply_of(resources[name], timeline))
        self._availability = cache(project.duties.availability)

    def people(self, activity: Activity) -> People:
        """Those who were chosen for an activity, and else those whom it names."""
        team = self._project.team
        return team.named(self._chosen.get(activity.id, {})) or team.named(activity.modes[0].demands)

    def work(
        self, activity: Activity, first: int, end: int, people: People | None = None, alone: bool = False
    ) -> float:
        """The work that is done from one step to another, in the steps in which its first mode is stated.

        Someone who had several running activities gave each a share of their time, unless this is `alone`.
        """
        project, mode = self._project, activity.modes[0]
        team, timeline = project.team, project.timeline
        people, end = self.people(activity) if people is None else people, min(end, self._stop(activity))
        duties = project.duties.dated
        if activity.id in duties:  # It goes on whatever its people do.
            people = {}
        if mode.is_effort:
            people = team.pacers(mode, people)
        if activity.is_finished:  # whoever left for good before the finish did not hold it up
            people = {
                k: n for k, n in people.items() if self._supply(k)[-1][1] or self._supply(k)[-1][0] >= end
            }
        main = timeline.pattern(activity.calendar)
        weeks = {
            k: timeline.pattern_of_week(d) if (d := team.resources[k].workweek) else main for k in people
        }
        needed = {main} if activity.calendar or not people else set()
        others = {
            name: [
                span
                for span in self._busy.get(name, ())
                if span[0] != activity.id and span[0] not in duties and span[2] > first
            ]
            for name in (() if activity.is_finished or alone else people)
        }
        edges = {step for k in people for step, _ in (*self._supply(k), *self._availability(k))}
        edges.update(step for spans in others.values() for span in spans for step in span[1:3])
        if len({*weeks.values(), *needed}) > 1:
            edges.update(self._days(first, end))

        def pace(name: str, step: int) -> float:
            units, there = people[name], level_at(self._supply(name), step)
            if not mode.is_effort and there < min(units, team.resources[name].capacity):
                return 0
            weight = min(units, there) if mode.is_effort else team.weight(mode, units)
            beside = [n for _, a, b, n in others.get(name, ()) if a <= step < b]
            return weight * level_at(self._availability(name), step) * _share(units, beside)

        done = 0.0
        for a, b in pairwise(sorted({first, max(first, end), *(e for e in edges if first < e < end)})):
            steps = {
                at: timeline.working_steps(b, at) - timeline.working_steps(a, at)
                for at in (*weeks.values(), *needed)
            }
            if mode.is_effort and people:
                done += sum(min(steps[at] for at in (weeks[k], *needed)) * pace(k, a) for k in people)
            else:
                done += min(steps.values()) * min((pace(name, a) for name in people), default=1)
        return done

    def span(self, activity: Activity) -> tuple[int, int]:
        """The steps of a begun activity's start, and of its finish or else the status date."""
        assert activity.progress
        start, finish = self._project.timeline.actual_steps(activity.progress)
        return start, self._project.timeline.now if finish is None else finish

    def work_done(self, activity: Activity, people: People | None = None) -> tuple[float, float]:
        """The steps of work since an activity began, and since what is left of it was estimated."""
        (start, end), resume = self.span(activity), activity.progress.resume if activity.progress else None
        estimated = end if resume is None else self._project.timeline.steps(resume)
        return self.work(activity, start, end, people), self.work(activity, estimated, end, people)

    def is_interrupted(self, activity: Activity) -> bool:
        """Whether it has been put on hold, or any of its people have had other work since it began."""
        assert activity.progress
        if activity.progress.paused_on is not None:
            return True
        start = self._project.timeline.steps(activity.progress.start)
        spans = (span for name in self.people(activity) for span in self._busy.get(name, ()))
        return any(id != activity.id and end > start for id, _, end, _ in spans)

    def _stop(self, activity: Activity) -> int:
        paused_on = activity.progress.paused_on if activity.progress else None
        return 2**62 if paused_on is None else self._project.timeline.status_step(paused_on)

    @cached_property
    def _busy(self) -> dict[str, list[tuple[str, int, int, float]]]:
        """For each person, (id, start, end, units) of the work that they have had.

        A scheduling tool states what is left of each activity itself, and a pause may have no date.
        """
        project, busy = self._project, defaultdict(list)
        if project.source and project.source.is_schedule:
            return {}
        for activity in (a for a in project.activities if not (a.upkeep or a.is_milestone)):
            if (progress := activity.progress) and not (progress.paused and progress.paused_on is None):
                start, end = self.span(activity)
                for name, units in self.people(activity).items():
                    if project.team.is_person(name):
                        busy[name].append((activity.id, start, min(end, self._stop(activity)), units))
        return busy

    def _days(self, first: int, end: int) -> list[int]:
        timeline = self._project.timeline
        begun, ended = timeline.date(first, finish=False), timeline.date(end, finish=True)
        assert begun and ended
        return [timeline.steps(begun.date() + timedelta(n)) for n in range((ended - begun).days + 2)]


def _share(units: float, beside: list[float]) -> float:
    """How much of what it asks for an activity gets. Duties that take part of a person are served first."""
    duties = sum(n for n in (units, *beside) if n < 1)
    if units < 1:
        return min(1 / duties, 1)
    return max(1 - duties, 0) / (1 + sum(n >= 1 for n in beside))
