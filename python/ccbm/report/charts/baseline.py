"""A plan's baseline as bars, and its use of resources."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from operator import mul

from ccbm.engine.engine import keeps_the_tools_dates
from ccbm.model import Activity, Plan, PlannedActivity, Resource
from ccbm.model.money import spending
from ccbm.model.numbers import tidy
from ccbm.model.supply import Supply, supply_of
from ccbm.model.timeline import Timeline
from ccbm.model.usage import use_over_time
from ccbm.text.wording import Wording
from ccbm.text.words import mode_name

Span = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Bar:
    """One row of a Gantt chart.

    `choice` is its mode if it has several to choose from, and `who` its people, crews and machines.
    `absences` are the times from and to which one of them is away, each with their name.
    """

    activity: Activity
    planned: PlannedActivity
    name: str
    choice: str
    who: str
    absences: tuple[tuple[float, float, str], ...]

    @property
    def span(self) -> Span:
        """Its start and its finish."""
        return self.planned.start, self.planned.finish

    @property
    def path(self) -> tuple[str, ...]:
        """The groups that it is in."""
        return (*filter(None, [self.activity.project]), *self.activity.outline)

    @property
    def how(self) -> str:
        """Who does it, and in which mode if there was a choice."""
        return " · ".join(filter(None, (self.who, self.choice)))

    @property
    def is_milestone(self) -> bool:
        """Whether it takes no time. Work on a weekend takes none of the project's, but has two dates."""
        planned = self.planned
        is_at_once = self.activity.is_milestone or planned.start_date == planned.finish_date
        return planned.start == planned.finish and is_at_once

    @property
    def pauses(self) -> tuple[Span, ...]:
        """The times from and to which someone is away."""
        return tuple((first, end) for first, end, _ in self.absences)

    def stretches(self, after: float, spared: Collection[str]) -> Iterator[Span]:
        """The times from and to which it goes on, from some time on. It goes on without those `spared`."""
        pauses = ((first, end) for first, end, name in self.absences if name not in spared)
        start, finish = max(self.planned.start, after), self.planned.finish
        for first, end in (*pauses, (finish, finish)):
            if start < first:
                yield start, first
            start = max(start, end)

    @property
    def kind(self) -> str:
        """One of "done", "critical" and "other"."""
        return "done" if self.activity.is_finished else "critical" if self.planned.critical else "other"


@dataclass(frozen=True, slots=True)
class Usage:
    """The use of a renewable resource by the work that is left.

    `profile` is (time, units in use until the next), and `limits` the units that there are at each of
    those times. `load` is the share of all that there is which is used.
    """

    resource: Resource
    profile: list[tuple[float, float]]
    limits: list[float]
    peak: float
    load: float

    @property
    def top(self) -> float:
        """The units that a chart of it must have room for."""
        return max(self.peak, self.resource.capacity if self.resource.is_limited else 0) or 1

    @property
    def is_overloaded(self) -> bool:
        """Whether more is needed at some time than there is."""
        pairs = zip(self.profile, self.limits, strict=True)
        return any(units > limit * (1 + 1e-9) for (_, units), limit in pairs)


def bars_of(plan: Plan) -> list[Bar]:
    """The activities by their start."""
    wording, timeline = Wording(plan.project), plan.project.timeline
    people = () if keeps_the_tools_dates(plan.project, plan.method == "as-is") else plan.project.resources
    supplies = {r.name: supply_of(r, timeline) for r in people if r.periods or r.leave}
    bars = []
    for activity, row in zip(plan.project.activities, plan.activities, strict=True):
        choice = "" if activity.progress else mode_name(wording.mode(row))
        absences = tuple(sorted(_absences(row, supplies, timeline)))
        bars.append(Bar(activity, row, wording.names[row.id], choice, wording.who(row), absences))
    return sorted(bars, key=lambda bar: bar.span)


def _absences(
    row: PlannedActivity, supplies: Mapping[str, Supply], timeline: Timeline
) -> Iterator[tuple[float, float, str]]:
    """The times in which someone who does an activity is away. Of a crew, the last band goes first."""
    for name in row.resources.keys() & supplies.keys():
        band = max((at for at, units in enumerate(row.bands.get(name, ())) if units), default=0)
        below = [0, *sorted({units for _, units in supplies[name]} - {0})][: band + 1][-1]
        for (step, units), (end, _) in pairwise(supplies[name]):
            first, last = max(timeline.time(step), row.start), min(timeline.time(end), row.finish)
            if units <= below and first < last:
                yield first, last, name


def status_time(plan: Plan) -> float:
    """The time up to which progress is known."""
    return plan.project.timeline.time(plan.project.timeline.now)


def extent(plan: Plan) -> tuple[float, float]:
    """The times between which the baseline and the project buffer lie."""
    low = min(0, *(activity.start for activity in plan.activities))
    return low, max(plan.baseline_duration, plan.delivery) or 1


def usages_of(plan: Plan, bars: list[Bar]) -> list[Usage]:
    """Each renewable resource that the remaining work uses: the overloaded first, then the busiest."""
    now, end, timeline = status_time(plan), plan.baseline_duration, plan.project.timeline
    held: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
    for bar in (bar for bar in bars if not bar.activity.is_finished):
        mode, people = bar.activity.mode(bar.planned.mode), bar.planned.resources
        colleagues = plan.project.team.pacers(mode, people).keys() if mode.is_effort else set()
        for name, units in people.items():
            for span in bar.stretches(now, colleagues - {name}):
                held[name] += _beside_duties(plan, bar.activity.id, name, span, units)
    usages = []
    for resource in plan.project.resources:
        if resource.renewable and resource.name in held:
            supply = [(timeline.time(step), units) for step, units in supply_of(resource, timeline)]
            # Spans without units give the curve a point at its ends, and wherever the supply changes.
            edges = [(time, time, 0.0) for time in (now, end, *(t for t, _ in supply if now < t < end))]
            points = use_over_time([*held[resource.name], *edges])
            times, used = zip(*points, strict=True)
            limits = [supply[bisect_right(supply, (time, inf)) - 1][1] for time in times]
            spans = [later - time for time, later in pairwise(times)]
            work, available = (sum(map(mul, units, spans)) for units in (used, limits))
            load = work / available if 0 < available < inf else 0
            usages.append(Usage(resource, points, limits, max(used), load))
    return sorted(usages, key=lambda usage: (not usage.is_overloaded, -usage.load))


def _beside_duties(
    plan: Plan, id: str, name: str, span: Span, units: float
) -> Iterator[tuple[float, float, float]]:
    """The (start, finish, units) in which an activity uses a resource, of what its dated duties leave."""
    duties, time = plan.project.duties, plan.project.timeline.time
    levels = [(0, 0.0)] if id in duties.dated or name not in duties.people else duties.taken(name)
    edges = [-inf, *(time(step) for step, _ in levels[1:]), inf]
    for (first, end), (_, taken) in zip(pairwise(edges), levels, strict=True):
        if max(first, span[0]) < min(end, span[1]):
            yield max(first, span[0]), min(end, span[1]), units * max(1 - taken, 0)


def spending_of(plan: Plan, bars: list[Bar]) -> list[tuple[Resource, float]]:
    """Each budget, and what the chosen modes and mitigations spend of it."""
    spent = spending(plan.project, plan.modes)
    return [(r, tidy(spent[r.name])) for r in plan.project.resources if not r.renewable]
