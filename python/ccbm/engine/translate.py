"""A project as whole numbers."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from math import ceil, floor, lcm
from weakref import finalize

from ccbm import limits
from ccbm.engine.data import (
    ActivityData,
    CalendarData,
    CauseData,
    LinkData,
    ModeData,
    ProjectData,
    RiskData,
    Shape,
)
from ccbm.engine.progress import with_progress
from ccbm.engine.shapes import NO_TIME, longest, rounded, shape_of
from ccbm.errors import InputError
from ccbm.model import Activity, Duration, Mode, Project
from ccbm.model.checks import usable_modes

_MOST_UNITS = 2**30
_FINEST_UNIT = 10_000
# For as long as each project lives. Translating takes as long as 100,000 scenarios.
_translated: dict[tuple[int, bool], ProjectData] = {}


def translate(project: Project, planned: bool = False) -> ProjectData:
    """The engine's view of a project. With `planned`, only the first modes, at their planned durations."""
    key = (id(project), planned)
    if key not in _translated:
        data = with_progress(_Translator(project, planned).data(), project)
        _check_horizon(data, project)
        _translated[key] = data
        finalize(project, _translated.pop, key, None)
    return _translated[key]


class _Translator:
    def __init__(self, project: Project, planned: bool) -> None:
        self.project, self.timeline, self.planned = project, project.timeline, planned
        self.capacities = {r.name: r.capacity for r in project.resources if r.renewable}
        self.budgets = {r.name: r.capacity for r in project.resources if not r.renewable}
        self.position = {name: i for names in (self.capacities, self.budgets) for i, name in enumerate(names)}
        demands: dict[str, set[float]] = {resource.name: set() for resource in project.resources}
        for activity in project.activities:
            for mode in activity.modes:
                for name, units in mode.demands.items():
                    demands[name].add(units)
        self.parts = {name: _parts(demands[name], capacity) for name, capacity in self.capacities.items()}
        self.whole = {name: floor(most * self.parts[name] + 1e-6) for name, most in self.capacities.items()}
        self.shape = cache(lambda duration, calendar: shape_of(duration, self.timeline, calendar))

    def data(self) -> ProjectData:
        project, timeline, index = self.project, self.timeline, self.project.index
        links = [
            LinkData(
                index[link.predecessor],
                index[link.successor],
                link.type[0] == "S",
                link.type[1] == "F",
                rounded(timeline.length(link.lag, link.calendar)) if link.lag else 0,
                timeline.pattern(link.calendar),
            )
            for link in project.links
        ]
        for link, data in zip(project.links, links, strict=True):
            if abs(data.lag) > limits.DURATION_STEPS:
                raise _too_long(f'the lag from "{link.predecessor}" to "{link.successor}"', project)
        patterns = range(0 if timeline.is_plain else len(timeline.patterns))
        return ProjectData(
            activities=[self.activity(activity) for activity in project.activities],
            links=links,
            resources=list(self.capacities),
            capacities=list(self.whole.values()),
            unit_sizes=[1 / parts for parts in self.parts.values()],
            budgets=list(self.budgets.values()),
            risks=[
                RiskData(risk.probability, self.shape(risk.impact, None), self.group(risk.activities))
                for risk in project.risks
            ],
            causes=[CauseData(c.correlation, self.group(c.activities)) for c in project.common_causes],
            calendars=[CalendarData(*timeline.pattern_steps(pattern)) for pattern in patterns],
        )

    def group(self, ids: Iterable[str]) -> tuple[int, ...]:
        return tuple(self.project.index[id] for id in ids)

    def activity(self, activity: Activity) -> ActivityData:
        start, finish = activity.earliest_start, activity.earliest_finish
        usable = [0] if self.planned or activity.progress else usable_modes(activity, self.capacities)
        return ActivityData(
            tuple(self.mode(activity, activity.modes[i]) for i in usable),
            0 if start is None else self.timeline.steps(start),
            0 if finish is None else self.timeline.steps(finish, finish=True),
            self.timeline.pattern(activity.calendar),
            activity.starts_work,
        )

    def mode(self, activity: Activity, mode: Mode) -> ModeData:
        duration = mode.duration
        if self.planned and activity.planned_duration is not None:
            duration = Duration.fixed(activity.planned_duration)
        shape: Shape = self.shape(duration, activity.calendar)
        demands, costs = [], []
        for name, amount in mode.demands.items():
            if name in self.budgets:
                costs.append((self.position[name], amount))
            elif shape != NO_TIME and (
                units := min(ceil(amount * self.parts[name] - 1e-6), self.whole[name])
            ):
                demands.append((self.position[name], units))
        return ModeData(mode.name, shape, tuple(sorted(demands)), tuple(sorted(costs)))


def _parts(demands: set[float], capacity: float) -> float:
    """Into how many parts to cut a unit so that every demand is whole. Failing that, demands round up."""
    parts = 1
    for demand in demands:
        parts = lcm(parts, Fraction(float(demand)).limit_denominator(_FINEST_UNIT).denominator)
        if parts > _FINEST_UNIT:
            parts = _FINEST_UNIT
            break
    return parts if capacity * parts <= _MOST_UNITS else _MOST_UNITS / capacity


def _check_horizon(data: ProjectData, project: Project) -> None:
    work = sum(max(link.lag, 0) for link in data.links)
    for activity, source in zip(data.activities, project.activities, strict=True):
        steps = max(longest(mode.shape) for mode in activity.modes)
        if steps > limits.DURATION_STEPS:
            raise _too_long(f"{source.place}: ".lstrip(": ") + f'activity "{source.id}"', project)
        work += ceil(steps)
    for risk, event in zip(data.risks, project.risks, strict=True):
        if longest(risk.impact) > limits.DURATION_STEPS:
            raise _too_long(f'the impact of risk "{event.name}"', project)
        work += ceil(longest(risk.impact)) * len(risk.activities)
    latest = max(max(a.earliest_start, a.earliest_finish) for a in data.activities)
    if latest + work > limits.HORIZON_STEPS:
        raise _too_long("all the work, one activity after another,", project, limits.HORIZON_STEPS)


def _too_long(what: str, project: Project, most: int = limits.DURATION_STEPS) -> InputError:
    step = f"{float(project.timeline.step):.4g} {project.unit}{'s' * (project.timeline.step != 1)}"
    fault = f"{what} can last longer than the limit of {most:,} time steps of {step}"
    return InputError(f"{fault}; check the figures, or set a larger time_step", project.file)
