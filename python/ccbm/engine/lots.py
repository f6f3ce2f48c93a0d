"""People and crews as the engine holds them: in lots, each with a calendar.

A lot is the units of a resource that come and go together. A crew of two that grows to six is a lot of two
that is always there, and a lot of four that joins. Each lot is a resource of the engine, so handoffs keep
every capacity at all times, and work pauses while a lot that it holds is away.
"""

from collections.abc import Iterable
from math import ceil, floor
from typing import NamedTuple

from ccbm import _core, limits
from ccbm.engine.data import CalendarData
from ccbm.engine.translate import Translator, parts_for
from ccbm.engine.uncertainty import most_stretch
from ccbm.model import Activity, Resource
from ccbm.model.supply import Supply, supply_of

NEVER = 2**32 - 1
ALWAYS = CalendarData([(0, 1)], 1, 1)


class Lot(NamedTuple):
    """Units of a resource, in the engine's parts. `number` counts from the lot that is there most.

    `presence` is a position among the calendars. `last_step` is when it leaves for good, if it does.
    """

    resource: Resource
    number: int
    units: int
    presence: int
    last_step: int | None


class Calendars:
    """The project's calendars and then those of its people, each once."""

    def __init__(self, own: Iterable[CalendarData]) -> None:
        self.all = list(own) or [ALWAYS]
        self.own = len(self.all)
        self._positions = {self._key(calendar): at for at, calendar in enumerate(self.all)}
        self._shared: dict[frozenset[int], int] = {}
        self.always = self.position(ALWAYS)

    def position(self, calendar: CalendarData) -> int:
        """Where a calendar is, once it has been added."""
        at = self._positions.setdefault(self._key(calendar), len(self.all))
        if at == len(self.all):
            self.all.append(calendar)
        return at

    def shared(self, positions: Iterable[int]) -> int:
        """The calendar of the time in which all of some work. In the long run there must be such time."""
        key = frozenset(positions) - {self.always}
        if len(key) < 2:
            return min(key, default=self.always)
        if key not in self._shared:
            together = [[(at, 1.0)] for at in range(len(key))]
            found = _core.working_time([self.all[at] for at in key], together, False, None)
            assert found
            self._shared[key] = self.position(CalendarData(*found))
        return self._shared[key]

    @staticmethod
    def _key(calendar: CalendarData) -> tuple[object, ...]:
        return (*calendar.periods, calendar.span, calendar.cycle)


class Lots:
    """The lots of a project. The first of each resource has the position that the translator gives that.

    Attributes
    ----------
    never
        The calendar of someone who leaves for good goes on at this step, which is later than any sound
        plan ends. Work that reaches it is stranded, and its scenario is late for every date.
    """

    def __init__(self, translator: Translator, calendars: Calendars) -> None:
        self._translator, self._calendars = translator, calendars
        project, team = translator.project, translator.project.team
        asked: dict[str, set[float]] = {}
        for mode in (mode for activity in project.activities for mode in activity.modes):
            for name, units in mode.demands.items():
                asked.setdefault(name, set()).add(units)
        chosen = {own for name in asked if team.is_choice(name) for own in team.candidates(name)}
        # A resource without a limit reaches the engine only for its calendar, or to be chosen.
        extra = [r for r in project.resources if not r.is_limited and (r.name in chosen or not r.is_steady)]
        resources = [*map(team.resources.__getitem__, translator.capacities), *extra]
        self.parts = self._parts(asked, chosen, resources)
        supplies = [supply_of(resource, project.timeline) for resource in resources]
        leaves = any(s[-1][1] < r.capacity for r, s in zip(resources, supplies, strict=True))
        self.never = self._never(supplies) if leaves else NEVER
        cut = [self._cut(resource, supply) for resource, supply in zip(resources, supplies, strict=True)]
        self.all = [*(own[0] for own in cut), *(lot for own in cut for lot in own[1:])]
        self.of: dict[str, list[int]] = {}
        for at, lot in enumerate(self.all):
            self.of.setdefault(lot.resource.name, []).append(at)

    def _parts(
        self, asked: dict[str, set[float]], chosen: set[str], resources: list[Resource]
    ) -> dict[str, float]:
        """Those who can stand in for each other are cut alike. The translator is told."""
        translator, team = self._translator, self._translator.project.team
        parts = {
            r.name: translator.parts.get(r.name) or parts_for(asked.get(r.name, set()), 1) for r in resources
        }
        if chosen:
            amounts = {
                units
                for name, own in asked.items()
                if name in chosen or team.is_choice(name)
                for units in own
            }
            largest = max((translator.capacities.get(name, 1) for name in chosen), default=1)
            parts |= dict.fromkeys(chosen, parts_for(amounts, largest))
        translator.cut_into({name: parts[name] for name in translator.capacities})
        return parts

    def _cut(self, resource: Resource, supply: Supply) -> list[Lot]:
        most = self._translator.whole.get(resource.name, 2**30)
        whole = [(step, min(floor(units * self.parts[resource.name] + 1e-6), most)) for step, units in supply]
        lots, below = list[Lot](), 0
        for level in sorted({units for _, units in whole} - {0}):
            ends = [*(step for step, _ in whole[1:]), None]
            periods: list[tuple[int, int]] = []
            for (step, units), end in zip(whole, ends, strict=True):
                if units >= level:
                    begin = periods.pop()[0] if periods and periods[-1][1] == step else step
                    periods.append((begin, begin + 1 if end is None else end))
            last = None if whole[-1][1] >= level else periods[-1][1]
            periods += [] if last is None else [(self.never, self.never + 1)]
            presence = self._calendars.position(CalendarData(periods, periods[-1][1], 1))
            lots.append(Lot(resource, len(lots), level - below, presence, last))
            below = level
        if not lots and resource.capacity:  # it left before the project began
            gone = self._calendars.position(CalendarData([(self.never, self.never + 1)], self.never + 1, 1))
            return [Lot(resource, 0, most, gone, 0)]
        return lots or [Lot(resource, 0, 0, self._calendars.always, None)]

    def _never(self, supplies: list[Supply]) -> int:
        """Everything that is dated, and after it all the work in a row at the slowest pace."""
        project, timeline = self._translator.project, self._translator.timeline
        stretch, left = most_stretch(project), (a for a in project.activities if not a.is_finished)
        lengths = [timeline.length(_longest(a), a.calendar) * stretch.get(a.id, 1) for a in left]
        lengths += (timeline.length(link.lag, link.calendar) for link in project.links if link.lag > 0)
        delays = ((max(r.change[2], 0), id) for r in project.risks if not r.relative for id in r.activities)
        lengths += (timeline.length(delay) * stretch.get(id, 1) for delay, id in delays)
        if project.weather:  # a closed season or two
            lengths.append(104 * timeline.day_ends()[6])
        own = self._calendars.all[: self._calendars.own]
        slowest = min(resource.availability for resource in project.resources) * min(map(_share_worked, own))
        dated = max(timeline.now, timeline.held, *(c.span for c in own), *(s[-1][0] for s in supplies))
        return dated + min(ceil(sum(lengths) / slowest) + len(lengths), limits.HORIZON_STEPS)


def _longest(activity: Activity) -> float:
    left = activity.progress.remaining if activity.progress else None
    return left.pessimistic if left else max(mode.duration.pessimistic for mode in activity.modes)


def _share_worked(calendar: CalendarData) -> float:
    first = calendar.span - calendar.cycle
    return sum(end - max(begin, first) for begin, end in calendar.periods if end > first) / calendar.cycle
