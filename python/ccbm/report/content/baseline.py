"""A plan's baseline as bars, and its use of resources."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate, pairwise

from ccbm.model import Activity, Mode, Plan, PlannedActivity, Project, Resource
from ccbm.model.money import spending
from ccbm.model.numbers import tidy
from ccbm.model.supply import supply_of
from ccbm.report.content.words import Words, mode_name, number


@dataclass(frozen=True, slots=True)
class Bar:
    """One row of a Gantt chart. `has_choice` says that the activity had several modes to choose from.

    `path` is the groups that it is in, and `owners` the people, crews and machines that do the work.
    `pauses` are the times from and to which it waits because one of them is away.
    """

    activity: Activity
    planned: PlannedActivity
    name: str
    mode: Mode
    has_choice: bool
    done: bool
    path: tuple[str, ...]
    owners: tuple[str, ...]
    pauses: tuple[tuple[float, float], ...] = ()

    @property
    def how(self) -> str:
        """Who does it, and in which mode if there was a choice."""
        return " · ".join(filter(None, (", ".join(self.owners), mode_name(self.mode.name) * self.has_choice)))

    @property
    def is_milestone(self) -> bool:
        """Whether it takes no time. Work on a weekend takes none of the project's, but has two dates."""
        planned = self.planned
        return planned.start == planned.finish and planned.start_date == planned.finish_date

    @property
    def kind(self) -> str:
        """One of "done", "critical" and "other"."""
        return "done" if self.done else "critical" if self.planned.critical else "other"


@dataclass(frozen=True, slots=True)
class Usage:
    """The use of a renewable resource by the work that is left.

    `profile` is (time, units in use until the next), and `load` the mean use as a share of the capacity.
    """

    resource: Resource
    profile: list[tuple[float, float]]
    peak: float
    load: float

    @property
    def top(self) -> float:
        """The units that a chart of it must have room for."""
        return max(self.peak, self.resource.capacity) if self.resource.is_limited else self.peak

    @property
    def is_overloaded(self) -> bool:
        """Whether more is needed at some time than there is."""
        return self.peak > self.resource.capacity * (1 + 1e-9)


def bars_of(plan: Plan) -> list[Bar]:
    """The activities by their start."""
    names = Words(plan.project).names()
    renewable = {resource.name for resource in plan.project.resources if resource.renewable}
    absences = {r.name: _absences(r, plan.project) for r in plan.project.resources if r.periods or r.leave}
    bars = [
        Bar(
            activity,
            planned,
            names[activity.id],
            mode,
            len(activity.modes) > 1 and not activity.progress,
            activity.is_finished,
            (*filter(None, [activity.project]), *activity.outline),
            tuple(crew(*need) for need in mode.demands.items() if need[0] in renewable),
            tuple(
                (max(first, planned.start), min(end, planned.finish))
                for name in planned.resources
                for first, end in absences.get(name, ())
                if max(first, planned.start) < min(end, planned.finish)
            ),
        )
        for activity, planned, mode in zip(plan.project.activities, plan.activities, plan.modes, strict=True)
    ]
    return sorted(bars, key=lambda bar: (bar.planned.start, bar.planned.finish))


def _absences(resource: Resource, project: Project) -> list[tuple[float, float]]:
    """The times between which none of a resource is there, and after which it comes back."""
    time, supply = project.timeline.time, supply_of(resource, project.timeline)
    return [(time(step), time(end)) for (step, units), (end, _) in pairwise(supply) if not units]


def crew(name: str, units: float) -> str:
    """Such as "3 × Joiners". A single unit, or a share of one, needs only its name."""
    return f"{number(units, 1)} × {name}" if round(units, 1) > 1 else name


def status_time(plan: Plan) -> float:
    """The time up to which progress is known."""
    return plan.project.timeline.time(plan.project.timeline.now)


def extent(plan: Plan) -> tuple[float, float]:
    """The times between which the baseline and the project buffer lie."""
    low = min(0, *(activity.start for activity in plan.activities))
    return low, max(plan.baseline_duration, plan.delivery) or 1


def usages_of(plan: Plan, bars: list[Bar]) -> list[Usage]:
    """Each renewable resource that the remaining work uses: the overloaded first, then the busiest."""
    now = status_time(plan)
    changes: dict[str, dict[float, float]] = defaultdict(lambda: defaultdict(float))
    for bar in bars:
        start, finish = max(bar.planned.start, now), bar.planned.finish
        if finish > start and not bar.done:
            for name, units in bar.mode.demands.items():
                changes[name][start] += units
                changes[name][finish] -= units
    usages = []
    for resource in plan.project.resources:
        if resource.renewable and (change := changes.get(resource.name)):
            times = sorted(change)
            profile = list(zip(times, map(tidy, accumulate(change[t] for t in times)), strict=True))
            work = sum(units * (until - time) for (time, units), (until, _) in pairwise(profile))
            available = resource.capacity * (plan.baseline_duration - now)
            peak = max(units for _, units in profile)
            usages.append(Usage(resource, profile, peak, work / available if available else 0))
    return sorted(usages, key=lambda usage: (not usage.is_overloaded, -usage.load))


def spending_of(plan: Plan, bars: list[Bar]) -> list[tuple[Resource, float]]:
    """Each budget, and what the chosen modes and mitigations spend of it."""
    spent = spending(plan.project, (bar.mode for bar in bars))
    return [(r, tidy(spent[r.name])) for r in plan.project.resources if not r.renewable]
