"""A project as whole numbers."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import ceil, floor, lcm
from weakref import finalize

from ccbm import limits
from ccbm.engine.data import (
    NO_TIME,
    ONLY_ORDER,
    ActivityData,
    CalendarData,
    CauseData,
    LinkData,
    ModeData,
    ProgressData,
    ProjectData,
    Shape,
    TargetData,
)
from ccbm.engine.prices import prices_of
from ccbm.engine.queueing import queued
from ccbm.engine.uncertainty import risks_of, shape_of, weather_of
from ccbm.errors import InputError
from ccbm.model import Activity, Duration, Link, Mode, Project, money
from ccbm.model.checks import usable_modes
from ccbm.model.past import Past
from ccbm.model.targets import Target, TargetTimeline
from ccbm.model.upkeep import upkeep_ends

_MOST_UNITS = 2**30
_FINEST_UNIT = 10_000
# For as long as each project lives. Translating takes as long as 100,000 scenarios.
_translated: dict[tuple[int, bool, bool], ProjectData] = {}


def translate(project: Project, planned: bool = False, as_is: bool = False) -> ProjectData:
    """A project as it is stated, for the engine. The options are those of `Engine`."""
    key = (id(project), planned, as_is and not planned and _drops_a_first_mode(project))
    if key not in _translated:
        _translated[key] = Translator(project, *key[1:]).data()
        finalize(project, _translated.pop, key, None)
    return _translated[key]


def too_long(what: str, project: Project, most: int = limits.DURATION_STEPS) -> InputError:
    """The error for something that can last longer than `most` steps."""
    step = f"{float(project.timeline.step):.4g} {project.unit}{'' if project.timeline.step == 1 else 's'}"
    fault = f"{what} can last longer than the limit of {most:,} time steps of {step}"
    return InputError(f"{fault}; check the figures, or set a larger time_step", project.file)


def named(activity: Activity) -> str:
    """An activity as an error names it, with its place in the file."""
    return f"{activity.place}: ".lstrip(": ") + f'activity "{activity.id}"'


def _drops_a_first_mode(project: Project) -> bool:
    capacities = {r.name: r.capacity for r in project.resources if r.renewable}
    return any(len(a.modes) > 1 and 0 not in usable_modes(a, capacities) for a in project.activities)


class Translator:
    """It takes every resource as steady, and leaves choices among people out. `Staffing` adds those."""

    def __init__(self, project: Project, planned: bool, as_is: bool) -> None:
        self.project, self.timeline, self.planned, self.as_is = project, project.timeline, planned, as_is
        # A resource without a limit never reaches the engine, so it costs nothing and has no handoffs.
        self.capacities = {r.name: r.capacity for r in project.resources if r.renewable and r.is_limited}
        self.budgets = {r.name: r.capacity for r in project.resources if not r.renewable}
        self.cost_budget = (payer := money.cost_budget(project)) and payer.name
        if self.cost_budget:
            self.budgets[self.cost_budget] -= money.committed(project)
        self.position = {name: i for names in (self.capacities, self.budgets) for i, name in enumerate(names)}
        self.asked: dict[str, set[float]] = {}
        for mode in (mode for activity in project.activities for mode in activity.modes):
            for name, units in mode.demands.items():
                self.asked.setdefault(name, set()).add(units)
        self.cut_into(
            {name: parts_for(self.asked.get(name, ()), most) for name, most in self.capacities.items()}
        )
        # The estimate of finished work matters only for what it says of risks and causes.
        self.witnesses = {id for risk in project.risks for id in risk.activities}
        self.witnesses.update(id for cause in project.common_causes for id in cause.activities)
        # Upkeep only marks its own start. Its price runs on until the work that it follows is finished.
        self.upkeep = set() if planned else set(upkeep_ends(project))
        self.duties = {} if planned else project.duties.dated
        self.shape, self._past = cache(self._shape), Past(project)

    def cut_into(self, parts: dict[str, float]) -> None:
        self.parts = parts
        self.whole = {name: floor(most * parts[name] + 1e-6) for name, most in self.capacities.items()}

    def calendars(self) -> list[CalendarData]:
        patterns = range(0 if self.timeline.is_plain else len(self.timeline.patterns))
        return [CalendarData(*self.timeline.pattern_steps(pattern)) for pattern in patterns]

    def data(self) -> ProjectData:
        project, timeline = self.project, self.timeline
        links = [self.link(link) for link in project.links]
        causes = () if self.planned else project.common_causes
        activities = [self.activity(activity) for activity in project.activities]
        data = ProjectData(
            activities=activities,
            prices=None if self.planned else prices_of(project, self.modes_of(activities)),
            links=links,
            resources=list(self.capacities),
            capacities=list(self.whole.values()),
            unit_sizes=[1 / parts for parts in self.parts.values()],
            budgets=list(self.budgets.values()),
            risks=[] if self.planned else risks_of(project, self.upkeep),
            weather=None if self.planned else weather_of(project, self.upkeep),
            causes=[CauseData(c.correlation, self.group(c.activities)) for c in causes],
            targets=[self.target(target) for target in project.targets if not target.is_finished],
            calendars=self.calendars(),
            status=_step(timeline.now),
            retained_logic=project.retained_logic,
            mandatory=[
                j
                for j, a in enumerate(project.activities)
                if (a.mandatory or a.id in project.duties.undated) and not a.progress
            ],
        )
        return data if self.planned else replace(data, queued=queued(project, data))

    def link(self, link: Link) -> LinkData:
        i, j = self.project.index[link.predecessor], self.project.index[link.successor]
        lag = floor(self.timeline.length(link.lag, link.calendar) + 0.5) if link.lag else 0
        if abs(lag) > limits.DURATION_STEPS:
            raise too_long(f'the lag from "{link.predecessor}" to "{link.successor}"', self.project)
        if link.type[1] == "F" and link.successor in self.upkeep:
            return LinkData(i, j, True, False, ONLY_ORDER, 0)
        return LinkData(
            i, j, link.type[0] == "S", link.type[1] == "F", lag, self.timeline.pattern(link.calendar)
        )

    def modes_of(self, activities: Iterable[ActivityData]) -> Iterator[list[Mode]]:
        """The project's own modes behind those of each activity."""
        for activity, data in zip(self.project.activities, activities, strict=True):
            yield [activity.mode(mode.name) for mode in data.modes]

    def group(self, ids: Iterable[str]) -> tuple[int, ...]:
        return tuple(self.project.index[id] for id in ids)

    def target(self, target: Target) -> TargetData:
        due, is_project = None, target.kind == "project"
        if target.due is not None and not is_project:  # whose last activities have its due date
            due = _step(TargetTimeline(self.timeline, target).last_step(target.due))
        return TargetData(target.members, due, target.weight, is_project)

    def activity(self, activity: Activity) -> ActivityData:
        start, finish = (
            activity.earliest_start,
            None if activity.id in self.upkeep else activity.earliest_finish,
        )
        usable = [0] if self.planned or activity.progress else usable_modes(activity, self.capacities)
        if self.as_is and 0 not in usable:
            usable.insert(0, 0)
        is_running = activity.progress and not (activity.is_finished or self.planned)
        done = self._past.work_done(activity) if is_running and self._past.is_interrupted(activity) else None
        pace = self.project.team.stated_pace
        return ActivityData(
            tuple(self.mode(activity, mode, pace(mode)) for mode in (activity.modes[i] for i in usable)),
            0 if start is None else _step(self.timeline.steps(start)),
            0 if finish is None else _step(self.timeline.steps(finish, finish=True)),
            self.timeline.pattern(activity.calendar),
            activity.starts_work,
            self.progress(activity, pace(activity.modes[0]), done),
        )

    def progress(
        self, activity: Activity, pace: float, done: tuple[float, float] | None
    ) -> ProgressData | None:
        """Without `done`, the work went on at `pace` whenever the activity's calendar worked."""
        if (progress := activity.progress) is None:
            return None
        timeline = self.timeline
        start, finish = timeline.actual_steps(progress)
        worked = done and (whole_steps(done[0] / pace), whole_steps(done[1] / pace))
        if finish is not None:
            return ProgressData(_step(start), _step(finish), None, None, worked)
        if activity.id in self.upkeep:
            return ProgressData(_step(start), None, None, None)
        remaining = (
            self.shape(progress.remaining.slowed(pace), activity.calendar) if progress.remaining else None
        )
        resume = None if progress.resume is None else timeline.steps(progress.resume)
        if self.planned and resume is not None:  # a scheduling tool's own figure does not age
            resume = max(resume, timeline.now)
        return ProgressData(_step(start), None, remaining, resume and _step(resume), worked)

    def _shape(self, duration: Duration, calendar: str | None) -> Shape:
        """A duration in the working steps of a calendar."""
        return shape_of(duration, lambda figure: self.timeline.length(figure, calendar))

    def mode(self, activity: Activity, mode: Mode, pace: float) -> ModeData:
        duration = mode.duration.slowed(pace)
        if activity.id in self.upkeep or (activity.is_finished and activity.id not in self.witnesses):
            duration = Duration.fixed(0)
        elif self.planned and activity.planned_duration is not None:
            duration = Duration.fixed(activity.planned_duration)
        shape: Shape = self.shape(duration, activity.calendar)
        demands, costs = [], []
        asked = mode.demands
        if mode.cost and self.cost_budget:
            asked = {**asked, self.cost_budget: asked.get(self.cost_budget, 0) + mode.cost}
        for name, amount in asked.items():
            if name in self.budgets:
                costs.append((self.position[name], amount))
            elif (
                name in self.whole
                and shape != NO_TIME
                and not (activity.is_finished or activity.id in self.duties)
                and (units := min(ceil(amount * self.parts[name] - 1e-6), self.whole[name]))
            ):
                demands.append((self.position[name], units))
        return ModeData(mode.name, shape, tuple(sorted(demands)), tuple(sorted(costs)))


def parts_for(demands: Iterable[float], capacity: float) -> float:
    """Into how many parts to cut a unit so that every demand is whole. Failing that, demands round up."""
    parts = 1
    for demand in demands:
        parts = lcm(parts, Fraction(float(demand)).limit_denominator(_FINEST_UNIT).denominator)
        if parts > _FINEST_UNIT:
            parts = _FINEST_UNIT
            break
    return parts if capacity * parts <= _MOST_UNITS else _MOST_UNITS / capacity


def whole_steps(done: float) -> int:
    """The steps of some work that is done. Part of a step is dropped, so that no date is too early."""
    return _step(floor(done + 1e-6))


def _step(steps: int) -> int:
    """A step that the engine can hold. One that is cut short here is still past the limits."""
    return min(max(steps, 0), 2 * limits.HORIZON_STEPS)
