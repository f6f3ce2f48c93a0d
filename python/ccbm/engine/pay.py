"""What people are paid for an activity, where that is not simply their rates for each of its steps."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from ccbm.engine.prices import daily_rate
from ccbm.model import Activity, Mode, Project, money
from ccbm.model.numbers import tidy
from ccbm.model.past import Past, People, with_more_time


def pay_a_step(project: Project, activity: Activity, people: People) -> float:
    """What some people cost for a working step at their best pace."""
    rates = (units * daily_rate(project, activity, name) for name, units in people.items())
    return sum(rates) / project.timeline.steps_a_day(activity.calendar)


def pay_between(
    project: Project, past: Past, activity: Activity, people: People, first: int, end: int
) -> float:
    """What some people cost for their work on an activity's first mode, from one step to another."""
    team, mode = project.team, activity.modes[0]
    steps = past.work(activity, first, end, people) / project.pace(activity, mode, people)
    by_work = team.pacers(mode, people) if mode.is_effort else {}
    equipment = team.equipment(mode, people)
    each = (
        money.price_of(team.resources[name]) * past.work(activity, first, end, {name: units} | equipment)
        for name, units in by_work.items()
    )
    by_time = steps * pay_a_step(project, activity, {k: n for k, n in people.items() if k not in by_work})
    return by_time + sum(each) / project.timeline.steps_a_day(activity.calendar)


def is_uneven(project: Project, mode: Mode, people: People) -> bool:
    """Whether the cost of some effort depends on which of its people are there."""
    team = [project.team.resources[name] for name in project.team.pacers(mode, people)]
    differ = len({money.price_of(resource) for resource in team}) > 1
    varies = any(r.periods or r.leave or r.workweek or r.name in project.duties.people for r in team)
    return mode.is_effort and differ and varies


def as_worked(
    project: Project, activity: Activity, mode: Mode, people: People, first: int, end: int
) -> People:
    """A team of the same pace, in which each person has the part of the effort that they do in some steps."""
    team, past, open_work = project.team, Past(project), replace(activity, modes=[mode], progress=None)
    pacers, equipment = team.pacers(mode, people), team.equipment(mode, people)
    work = {k: past.work(open_work, first, end, {k: n} | equipment) for k, n in pacers.items()}
    if not (total := sum(work.values())):
        return people
    pace = team.pace(mode, people)
    return {
        **people,
        **{k: pace * part / total / team.resources[k].best_availability for k, part in work.items()},
    }


def with_paid(project: Project, paid: Mapping[str, float]) -> Project:
    """The project in which the progress of some activities has these figures as `paid`."""
    activities = (
        replace(a, progress=replace(a.progress, paid=paid[a.id])) if a.progress and a.id in paid else a
        for a in project.activities
    )
    return replace(project, activities=tuple(activities)) if paid else project


def carried_on(now: Project, before: Project | None, planned: Mapping[str, People]) -> Project:
    """A project with the `paid` that it lacks, or that it has only from its earlier state."""

    found = {}
    for id, paid in Ledger(now, before, planned).paid().items():
        was = before.activity(id).progress if before and id in before.index else None
        progress = now.activity(id).progress
        if progress and progress.paid in (None, was and was.paid) and progress.paid != paid:
            found[id] = paid
    return with_paid(now, found)


class Ledger:
    """What has been paid for work that was on hold, changed hands or pace, which its dates no longer tell.

    It is carried on from an earlier state of the project, if there is one. `planned` has a plan's people.
    """

    def __init__(self, now: Project, before: Project | None, planned: Mapping[str, People]) -> None:
        self._now, self._before, self._planned, self._timeline = now, before, planned, now.timeline
        self._past = Past(now, {a.id: self._people(a) for a in now.activities if a.progress})
        self._previous = self._timeline.status_step(before.status_date or 0) if before else 0

    def paid(self) -> dict[str, float]:
        """By id, up to the status date."""
        needed = [a for a in self._now.activities if self._is_needed(a)]
        return {a.id: tidy(self._to_date(a)) for a in needed} if needed and money.has_costs(self._now) else {}

    def paid_for_duties_handed_on(self) -> dict[str, float]:
        """By id, for the duties that have both begun and changed hands since the earlier state.

        Their former people have had them up to the status date. This holds only from one update to the next.
        """
        found, before = {}, self._before
        if before and money.has_costs(self._now):
            for old in (before.activity(id) for id in before.duties.dated if id in self._now.index):
                new = self._now.activity(old.id)
                if new.progress and not old.progress and self._people(old).keys() != self._people(new).keys():
                    found[old.id] = tidy(self._pay(old, *self._past.span(new)))
        return found

    def _is_needed(self, activity: Activity) -> bool:
        if not activity.progress:
            return False
        old, source = self._old(activity) or activity, self._now.source
        assert old.progress
        if old is not activity and not self._with_another_past.isdisjoint(self._people(old)):
            return True
        if old is not activity and (old.progress.paid is not None or old.is_finished):
            return old.progress.paid is not None
        # A scheduling tool's file has its own costs for the days on hold.
        is_held = (activity.progress.paused or old.progress.paused) and not (source and source.is_schedule)
        return is_held or self._people(old).keys() != self._people(activity).keys()

    @cached_property
    def _with_another_past(self) -> set[str]:
        """Those whose availability or duties have changed for the time before the last update."""
        now, before, until = self._now, self._before, self._timeline.time(self._previous)
        return with_more_time(now, before, until) | with_more_time(before, now, until) if before else set()

    def _old(self, activity: Activity) -> Activity | None:
        """The activity in the earlier state, if it had begun."""
        before = self._before
        old = before.activity(activity.id) if before and activity.id in before.index else None
        return old if old and old.progress else None

    def _to_date(self, activity: Activity) -> float:
        """A handover counts from the update that reports it."""
        old, (start, end) = self._old(activity), self._past.span(activity)
        if not (old and old.progress and self._before):
            return self._between(activity, start, end, activity.modes[0].duration.likely, activity)
        was, progress = old.progress, activity.progress
        assert progress
        paid = Ledger(self._before, None, self._planned)._to_date(old) if was.paid is None else was.paid
        if old.is_finished:
            return paid
        if was.paused and not (progress.paused or activity.is_finished) and progress.resume is not None:
            return paid + self._pay(activity, self._timeline.steps(progress.resume), end)
        stop = self._previous if was.paused_on is None else self._timeline.status_step(was.paused_on)
        left = (
            was.remaining.likely
            if was.remaining
            else old.modes[0].duration.likely - self._work(old, start, stop)
        )
        return paid + self._between(old, max(start, self._previous), end, left, activity)

    def _between(self, old: Activity, first: int, end: int, left: float, activity: Activity) -> float:
        """The pay of the people of `old`, who had so much work `left` at the step `first`."""
        was, progress = old.progress, activity.progress
        assert was and progress
        if progress.paused_on is not None and (old is activity or not was.paused):
            return self._pay(old, first, min(end, self._timeline.status_step(progress.paused_on)))
        if not (progress.paused or was.paused):
            return self._pay(old, first, end)
        # Nothing dates the pause, so only as much of the time was worked as the work left has shrunk.
        rest = 0 if activity.is_finished else progress.remaining.likely if progress.remaining else left
        most = self._work(old, first, end)
        return self._pay(old, first, end) * min(max(left - rest, 0) / most, 1) if most else 0

    def _people(self, activity: Activity) -> People:
        return self._now.team.given(activity.modes[0], self._planned.get(activity.id, {}))

    def _work(self, activity: Activity, first: int, end: int) -> float:
        steps = self._past.work(replace(activity, progress=None), first, end, self._people(activity))
        return steps / self._timeline.length(1, activity.calendar)

    def _pay(self, activity: Activity, first: int, end: int) -> float:
        return pay_between(
            self._now, self._past, replace(activity, progress=None), self._people(activity), first, end
        )
