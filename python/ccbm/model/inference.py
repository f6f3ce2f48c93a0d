"""Progress as people type it, completed with the dates and the work left that it implies."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from ccbm.model.entry import Entry
from ccbm.model.graph import topological_order
from ccbm.model.moments import Moment
from ccbm.model.numbers import tidy
from ccbm.model.parts import Activity, Mode, Progress
from ccbm.model.past import Past
from ccbm.model.plan import Plan, PlannedActivity
from ccbm.model.project import Project
from ccbm.text import Finding

_LEAST_LEFT = 0.1  # of the likely duration, for work that is put on hold after it should have finished


@dataclass(frozen=True)
class Earlier:
    """The entries of the last update by id, its status date, and the project as it left it.

    It is empty when a recorded update is applied again, since the entries of that are complete.
    """

    entries: Mapping[str, Entry] = field(default_factory=dict)
    status_date: Moment | None = None
    project: Project | None = None


class Inference:
    """Completes the entries of a project at a status date, and keeps a note of all that it assumes.

    `plan` is None for a project that has not been planned yet. Without `knows_pace`, the status date is only
    a guess, so the time gone says nothing of how fast the work goes.
    """

    def __init__(
        self, project: Project, plan: Plan | None, as_of: Moment, earlier: Earlier, knows_pace: bool = True
    ) -> None:
        self.project, self.plan, self.as_of, self.earlier = project, plan, as_of, earlier
        self.timeline, self.knows_pace = project.timeline, knows_pace
        self.now = self.timeline.status_step(as_of)
        previous = earlier.status_date
        self.previous = self.timeline.now if previous is None else self.timeline.status_step(previous)
        self.previous = min(self.previous, self.now)
        self.dated: list[Entry] = []
        self.past = Past(project)
        self.noted: dict[str, list[str]] = defaultdict(list)

    @property
    def notes(self) -> list[Finding]:
        """What has been assumed so far."""
        return [Finding(code, ids=ids) for code, ids in self.noted.items()]

    def completed(self, entries: Sequence[Entry]) -> list[Entry]:
        """The entries, in which all work that has begun has a start, and all that is done has a finish."""
        done = {entry.id for entry in entries if entry.is_done}
        by_id = {entry.id: self.with_known_dates(self.with_state(entry, done)) for entry in entries}
        undated = {e.id for e in by_id.values() if e.has_begun and e.start is None}
        if undated or any(e.is_done and e.finish is None for e in by_id.values()):
            self.infer_dates(by_id)
        self.dated = [entry for entry in by_id.values() if entry.has_begun]
        uses_past = any(e.done and e.remaining is None for e in self.dated) or self.earlier.entries
        if uses_past and any(map(self.project.team.is_person, self.project.team.resources)):
            self.past = self.shared_past()
        completed = [self.with_work_left(entry, entry.id not in undated) for entry in by_id.values()]
        if ids := [entry.id for entry in entries if self.is_done_in_doubt(entry)]:
            self.noted["progress.finished-with-work-left"] = ids
        if ids := [entry.id for entry in completed if self.is_held_without_end(entry)]:
            self.noted["progress.held-without-end"] = ids
        return completed

    def is_done_in_doubt(self, entry: Entry) -> bool:
        """Whether it is said to be done, beside work left that is not just an old figure."""
        activity, old = self.project.activity(entry.id), self.earlier.entries.get(entry.id) or Entry(entry.id)
        is_certain = (
            activity.is_finished or old.is_done or (entry.state == "done" and entry.finish is not None)
        )
        if is_certain or not entry.is_done:
            return False
        if entry.remaining is None:
            return entry.done not in (None, 1, old.done)
        return entry.remaining not in (0, old.remaining, *(mode.duration.likely for mode in activity.modes))

    def is_held_without_end(self, entry: Entry) -> bool:
        """Whether it is on hold with no date, and has not been interrupted for other work of its people."""
        activity = self.project.activity(entry.id)
        if entry.state != "paused" or entry.is_done:
            return False
        dates = (entry.expected_finish, activity.earliest_start, activity.earliest_finish)
        if any(moment is not None and self.end_step(moment) > self.now for moment in dates):
            return False
        people = self.people(activity, self.actual_mode(activity, entry)).keys()
        return not (entry.has_begun and people & self.busy_people)

    @cached_property
    def busy_people(self) -> set[str]:
        """Those who have running work, by this update or else by the project."""
        entries = {entry.id: entry for entry in self.dated}
        people = set[str]()
        for activity in self.project.activities:
            if entry := entries.get(activity.id):
                is_running = not (entry.is_done or entry.paused or entry.state == "paused")
            else:
                is_running = bool(
                    activity.progress and not (activity.is_finished or activity.progress.paused)
                )
            if is_running:
                people.update(self.people(activity, self.actual_mode(activity, entry or Entry(activity.id))))
        return people

    def shared_past(self) -> Past:
        """The past with this update's dates in it, which show who had several things running at once."""
        activities, people = list(self.project.activities), {}
        for entry in self.dated:
            activity, earlier = self.project.activity(entry.id), self.earlier.entries.get(entry.id)
            is_held = entry.paused or entry.state == "paused" or (earlier and earlier.paused)
            if entry.start is not None and not (is_held or (activity.progress and activity.progress.paused)):
                people[entry.id] = self.people(activity, self.actual_mode(activity, entry))
                activities[self.project.index[entry.id]] = replace(
                    activity, progress=Progress(entry.start, entry.finish)
                )
        step = float(self.timeline.step)
        return Past(
            replace(self.project, activities=tuple(activities), status_date=self.as_of, time_step=step),
            people,
        )

    def planned(self, id: str) -> PlannedActivity | None:
        """The plan's row of an activity, if there is one."""
        return self.plan.activity(id) if self.plan and id in self.plan.project.index else None

    def mode(self, activity: Activity, entry: Entry) -> Mode:
        """The mode that is stated, or else that of the work so far, or else the plan's."""
        if entry.mode and (stated := mode_named(activity, entry.mode)):
            return stated
        if not activity.progress and (row := self.planned(activity.id)):
            return mode_named(activity, row.mode) or activity.modes[0]
        return activity.modes[0]

    def actual_mode(self, activity: Activity, entry: Entry) -> Mode:
        """`mode`, with the people that the entry names."""
        mode = self.mode(activity, entry)
        return (entry.people and self.staffed(activity, mode, entry)) or mode

    def people(self, activity: Activity, mode: Mode) -> Mapping[str, float]:
        """Those whom the plan or else the project gives the work, with their units."""
        row = self.planned(activity.id)
        return self.project.team.given(mode, row.resources if row else {})

    def staffed(self, activity: Activity, mode: Mode, entry: Entry) -> Mode | None:
        """The mode with its new people in the place of those no longer named. None if that is unclear."""
        team = self.project.team
        planned = {k: n for k, n in mode.demands.items() if team.is_choice(k) or team.resources[k].renewable}
        if any(map(team.is_choice, planned)) and (row := self.planned(activity.id)):
            planned = dict(row.resources) or planned
        if mode.is_effort:
            people = {name: units for name, units in planned.items() if team.is_equipment(name)}
            people |= {name: planned.get(name, 1) for name in entry.people}
            return replace(mode, demands=team.staffed(mode.demands, people), max_people=None)
        new = [name for name in entry.people if name not in planned]
        gone = [
            k
            for k in planned
            if k not in entry.people and (team.is_choice(k) or team.resources[k].capacity <= 1)
        ]
        if len(gone) > len(new) == len(entry.people):
            return None
        shares = [min(planned[name], 1) for name in gone] + [1] * len(new)
        people = {k: n for k, n in planned.items() if k not in gone} | dict(zip(new, shares, strict=False))
        return replace(mode, demands=team.staffed(mode.demands, people))

    def work_between(
        self, activity: Activity, mode: Mode, first: int, last: int, alone: bool = False
    ) -> float:
        """The work that its people do between two steps, in its own unit, or would if they had it `alone`."""
        open_work = replace(activity, modes=[mode], progress=None)
        steps = self.past.work(open_work, first, last, self.people(activity, mode), alone)
        return steps / self.timeline.length(1, activity.calendar)

    def with_state(self, entry: Entry, done: set[str]) -> Entry:
        """An expected finish alone says that work is under way, if it was to have begun and is free to."""
        plan, project = self.plan, self.project
        if entry.state == "paused" and not entry.has_begun and isinstance(entry.remaining, int | float):
            likely = self.mode(project.activity(entry.id), entry).duration.likely
            if entry.remaining < likely:  # so some of it was done before it was put on hold
                return replace(entry, done=tidy(1 - entry.remaining / likely))
        if entry.expected_finish is None or entry.state or entry.has_begun:
            return entry
        if not (plan and self.earlier.project and (row := self.planned(entry.id))):
            return entry
        links = (
            k for k in (*project.links, *plan.added_links) if k.successor == entry.id and k.type[1] == "S"
        )
        awaited = {k.predecessor for k in links if k.predecessor in project.index} - done
        is_free = all(project.activity(id).is_finished for id in awaited)
        is_due = self.start_step(row.start_date or row.start) < self.now and row.finish > row.start
        return replace(entry, state="running") if is_free and is_due else entry

    def with_known_dates(self, entry: Entry) -> Entry:
        """With the dates that earlier reports gave or, failing those, the table's own planned dates."""
        activity, old = self.project.activity(entry.id), self.earlier.entries.get(entry.id)
        known = old if old and old.has_begun else activity.progress
        if known and entry.start is None and not entry.is_blank and self.is_before(known.start, entry.finish):
            entry = replace(entry, start=known.start)
        if known and known.finish is not None and entry.finish is None and entry.is_done:
            is_possible = entry.start == known.start or self.is_before(entry.start, known.finish)
            entry = replace(entry, finish=known.finish if is_possible else None)
        start, finish = entry.scheduled_start, entry.scheduled_finish
        if entry.has_begun and entry.start is None and start is not None:
            end = self.now if entry.finish is None else self.end_step(entry.finish)
            if self.previous <= self.start_step(start) < end:
                entry = replace(entry, start=start)
                self.noted["progress.scheduled-dates"].append(entry.id)
        if entry.is_done and entry.finish is None and finish is not None:
            first = self.previous if entry.start is None else max(self.previous, self.start_step(entry.start))
            if first < self.end_step(finish) <= self.now:
                entry = replace(entry, finish=finish)
        return entry

    def infer_dates(self, entries: dict[str, Entry]) -> None:
        """From the last work to the first, since work ends before what follows it begins."""
        project, before, after = self.project, defaultdict(list), defaultdict(list)
        for link in project.links:
            if link.type == "FS" and link.lag >= 0:
                before[link.successor].append(link.predecessor)
                after[link.predecessor].append(link.successor)
        arcs = ((project.index[k.predecessor], project.index[k.successor]) for k in project.links)
        for j in reversed(topological_order(len(project.activities), arcs)):
            activity = project.activities[j]
            if (entry := entries.get(activity.id)) is None or not entry.has_begun:
                continue
            known = (entries.get(id) or project.activity(id).progress for id in before[activity.id])
            ready = max((self.end_step(e.finish) for e in known if e and e.finish is not None), default=0)
            if entry.is_done and entry.finish is None:
                followers = (entries[id].start for id in after[activity.id] if id in entries)
                starts = [self.start_step(start) for start in followers if start is not None]
                entry = replace(entry, finish=self.inferred_finish(activity, entry, min([self.now, *starts])))
            if entry.start is None:
                entry = replace(entry, start=self.inferred_start(activity, entry, ready))
            entries[activity.id] = entry

    def inferred_finish(self, activity: Activity, entry: Entry, latest: int) -> Moment:
        if activity.is_milestone and entry.start is not None:
            return entry.start
        if not activity.is_milestone:
            self.noted["progress.no-finish"].append(activity.id)
        step = latest if entry.start is None else max(latest, self.start_step(entry.start))
        return self.as_of if step >= self.now else self.moment(step, is_finish=True)

    def inferred_start(self, activity: Activity, entry: Entry, ready: int) -> Moment:
        """Work is taken to have gone at its planned pace. If nothing says how far it is, it is half done."""
        mode = self.mode(activity, entry)
        likely, end = mode.duration.likely, self.now
        if entry.finish is not None:
            work, end = likely, min(self.end_step(entry.finish), self.now)
        elif isinstance(entry.remaining, int | float):
            work = max(likely - entry.remaining, 0)
        else:
            work = likely * (entry.done or 0.5)
        start = self.step_before(activity, mode, end, work)
        if not (entry.is_done or entry.has_estimate):
            if row := self.planned(entry.id):
                first = self.start_step(row.start_date or row.start)
                start = first if first < end <= self.end_step(row.finish_date or row.finish) else start
            start = max(start, self.previous)
        if not activity.is_milestone:
            code = "progress.no-start" if entry.is_done else "progress.no-start-of-running"
            self.noted[code].append(entry.id)
        if (start := max(start, ready)) < end:
            return self.moment(start, is_finish=False)
        # A bare day would mean its morning, unless it lies before the project's start.
        if entry.finish is not None and (type(entry.finish) is not date or end <= 0):
            return entry.finish
        return self.timeline.moment(end)

    def step_before(self, activity: Activity, mode: Mode, end: int, work: float) -> int:
        """The last step from which there is time for some work before `end`, or 0."""
        low, high = 0, end
        while low < high:
            middle = (low + high + 1) // 2
            if self.work_between(activity, mode, middle, end) >= work - 1e-9:
                low = middle
            else:
                high = middle - 1
        return low

    def with_work_left(self, entry: Entry, has_start: bool) -> Entry:
        """An estimate stands until there is a newer one, and does not age while the work is on hold."""
        activity, old = self.project.activity(entry.id), self.earlier.entries.get(entry.id)
        if entry.is_done:
            return replace(entry, paused=False, expected_finish=None, remaining=None, done=None)
        if entry.expected_finish is not None and self.end_step(entry.expected_finish) <= self.now:
            self.noted["progress.expected-finish-passed"].append(entry.id)
            entry = replace(entry, expected_finish=None)
        if not entry.has_begun:
            return entry
        mode, known = self.actual_mode(activity, entry), activity.progress
        handed_over = self.left_at_handover(activity, mode)
        was_paused = old.paused if old else bool(known and known.paused)
        is_silent = entry.state is None and not entry.has_estimate
        entry = replace(entry, paused=entry.paused or entry.state == "paused" or (was_paused and is_silent))
        is_held = entry.paused or was_paused
        knows_pace = has_start and self.knows_pace and not (is_held or entry.people) and handed_over is None
        if entry.remaining is None and entry.done and not knows_pace:
            entry = replace(entry, remaining=tidy((1 - entry.done) * mode.duration.likely))
        if entry.expected_finish is not None and not entry.paused and not isinstance(entry.remaining, tuple):
            until = self.work_until(activity, mode, self.end_step(entry.expected_finish))
            left = tidy(max(until, entry.remaining or 0))
            return replace(entry, remaining=left, expected_finish=None, resume=None)
        if entry.remaining is not None or entry.done:
            return entry
        if handed_over is not None and not is_held:
            return replace(entry, remaining=handed_over)
        if not is_held and (rest := self.left_beside_finished(activity, mode, entry)) is not None:
            return replace(entry, remaining=rest)
        if is_held and not entry.paused:
            entry = replace(entry, resume=self.came_free(activity, mode))
        if old and known and known.remaining and old.remaining == tidy(known.remaining.likely):
            old = None  # the project holds that estimate itself, with its range
        if old and old.has_begun and (old.remaining is not None or old.done) and not old.is_done:
            entry = replace(entry, remaining=old.remaining, done=old.done, shape=old.shape)
            if is_held:
                return self.with_work_left(entry, has_start)
            return replace(
                entry, resume=self.timeline.moment(self.previous) if old.resume is None else old.resume
            )
        return self.with_frozen_work(activity, mode, entry) if is_held else entry

    def work_until(self, activity: Activity, mode: Mode, end: int) -> float:
        """The work that an expected finish leaves, after what its people are expected to finish before it."""
        people, first = self.people(activity, mode), self.now
        busy = {name for name, units in people.items() if units >= 1 and self.project.team.is_person(name)}
        for entry in self.dated:
            if entry.expected_finish is None or entry.is_done or entry.state == "paused":
                continue
            other, step = self.project.activity(entry.id), self.end_step(entry.expected_finish)
            theirs = self.people(other, self.mode(other, entry))
            if (step, entry.id) < (end, activity.id) and any(theirs.get(name, 0) >= 1 for name in busy):
                first = max(first, step)
        return max(self.work_between(activity, mode, first, end), 1e-3)

    def as_before(self, id: str) -> Activity | None:
        """An activity as the last update left it."""
        before = self.earlier.project
        return before.activity(id) if before and id in before.index else None

    def left_at_handover(self, activity: Activity, mode: Mode) -> float | None:
        """The work left, if others had it at the last update. Since then, the slower of them counts."""
        old = self.as_before(activity.id)
        if not (old and old.progress) or old.is_finished:
            return None
        was, former = old.progress, old.modes[0]
        if self.people(activity, former).keys() == self.people(activity, mode).keys():
            return None
        left, since = self.last_estimate(activity.id, former, was.start)
        left -= self.work_between(activity, former, since, self.previous)
        left -= min(self.work_between(activity, m, self.previous, self.now) for m in (former, mode))
        return tidy(max(left, _LEAST_LEFT * former.duration.likely))

    def last_estimate(self, id: str, mode: Mode, start: Moment | None) -> tuple[float, int]:
        """The work that was last said to be left or else all of it, and the step from which that counts."""
        if (old := self.as_before(id)) and (was := old.progress) and was.remaining:
            return was.remaining.likely, self.previous if was.resume is None else self.start_step(was.resume)
        return mode.duration.likely, self.start_step(start)

    def left_beside_finished(self, activity: Activity, mode: Mode, entry: Entry) -> float | None:
        """The work left, if its people have just finished other work beside it."""
        if self.earlier.project is None and (self.plan or self.project.status_date is not None):
            return None
        team = self.project.team
        people = {k for k, units in self.people(activity, mode).items() if units >= 1 and team.is_person(k)}
        left, since = self.last_estimate(activity.id, mode, entry.start)
        taken = 0.0
        for done in self.dated if people else ():
            if done.finish is None or (end := self.end_step(done.finish)) <= max(since, self.previous):
                continue
            other = self.project.activity(done.id)
            other_mode = self.mode(other, done)
            theirs = self.people(other, other_mode)
            if not any(theirs.get(name, 0) >= 1 for name in people):
                continue
            # As much of the time since goes to this work as the other could spare.
            needed, first = self.last_estimate(done.id, other_mode, done.start)
            needed -= self.work_between(other, other_mode, first, since, alone=True)
            first = max(first, since)
            if (most := self.work_between(other, other_mode, first, end, alone=True)) > 0:
                share = min(max(needed / most, 0.5), 1)
                taken += share * self.work_between(activity, mode, first, end, alone=True)
        if not taken:
            return None
        worked = self.work_between(activity, mode, since, self.now, alone=True) - taken
        worked = min(max(worked, 0), self.work_between(activity, mode, since, self.now))
        return tidy(max(left - worked, _LEAST_LEFT * mode.duration.likely))

    def came_free(self, activity: Activity, mode: Mode) -> Moment | None:
        """When the people of paused work finished their other work, if that was since the last update."""
        people, ends = self.people(activity, mode).keys(), []
        for entry in self.dated:
            other = self.project.activity(entry.id)
            if entry.finish is not None and people & self.people(other, self.mode(other, entry)).keys():
                ends.append(self.end_step(entry.finish))
        end = max(ends, default=self.now)
        return self.timeline.moment(end) if self.previous <= end < self.now else None

    def with_frozen_work(self, activity: Activity, mode: Mode, entry: Entry) -> Entry:
        """For work with no estimate that is on hold, or is taken up again."""
        known, start, likely = activity.progress, self.start_step(entry.start), mode.duration.likely
        if known and entry.paused and (known.remaining or known.paused):
            return entry
        if known and known.remaining:
            return replace(entry, remaining=tidy(known.remaining.likely))
        if known and known.paused_on is not None:
            until = self.timeline.status_step(known.paused_on)
        else:  # the last sign of work is the last report or, if it has begun since, half the time
            until = self.previous if start < self.previous else (start + self.now) // 2
            self.noted["progress.paused-without-estimate"].append(entry.id)
        left = max(likely - self.work_between(activity, mode, start, until), _LEAST_LEFT * likely)
        return replace(entry, remaining=tidy(left))

    def is_before(self, start: Moment | None, finish: Moment | None) -> bool:
        return finish is None or self.start_step(start) < self.end_step(finish)

    def start_step(self, moment: Moment | None) -> int:
        return 0 if moment is None else self.timeline.steps(moment)

    def end_step(self, moment: Moment) -> int:
        return self.timeline.steps(moment, finish=True)

    def moment(self, step: int, is_finish: bool) -> Moment:
        """A step as people would write it: as a bare day, if that means the same."""
        if (moment := self.timeline.date(step, finish=is_finish)) is None:
            return self.timeline.time(step)
        return moment.date() if self.timeline.steps(moment.date(), finish=is_finish) == step else moment


def mode_named(activity: Activity, name: str) -> Mode | None:
    """The mode of this name, in any letter case."""
    exact = (mode for mode in activity.modes if mode.name == name)
    alike = (mode for mode in activity.modes if mode.name.strip().casefold() == name.strip().casefold())
    return next(exact, None) or next(alike, None)
