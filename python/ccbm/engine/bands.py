"""People and crews as the engine holds them: in capacity bands, each with a calendar.

A band is the units of a resource that come and go together. A crew of two that grows to six is a band of two
that is always there, and a band of four that joins. Each band is a resource of the engine, so handoffs keep
every capacity at all times, and work pauses while a band that it holds is away.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import ceil, floor
from typing import NamedTuple

from ccbm import _core, limits
from ccbm.engine.data import CalendarData, Paces
from ccbm.engine.queueing import Loan
from ccbm.engine.translate import Translator, parts_for
from ccbm.engine.uncertainty import most_stretch
from ccbm.model import Activity, Resource
from ccbm.model.supply import Supply, level_at, supply_of

ALWAYS = CalendarData([(0, 1)], 1, 1)


class Band(NamedTuple):
    """Units of a resource, in the engine's parts. `number` counts from the band that is there most.

    `presence` is a position among the calendars. `last_step` is when it leaves for good, if it does.
    """

    resource: Resource
    number: int
    units: int
    presence: int
    last_step: int | None


class Calendars:
    """The project's calendars and then those of its people, each once."""

    def __init__(self, stated: Iterable[CalendarData]) -> None:
        self.all = list(stated) or [ALWAYS]
        self.stated = len(self.all)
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
            self._shared[key] = self._found(self.always, [(at, [(0, 1)]) for at in key], False)
        return self._shared[key]

    def worked_by(self, calendar: int, people: Sequence[tuple[int, Paces]], is_effort: bool) -> int:
        """The calendar of work within another. Each person has a calendar, and their share of its pace."""
        theirs = {at for at, _ in people}
        if all(len(shares) == 1 for _, shares in people) and (len(theirs) < 2 or not is_effort):
            return self.shared((calendar, *theirs))
        return self._found(calendar, people, is_effort)

    def _found(self, calendar: int, people: Sequence[tuple[int, Paces]], is_effort: bool) -> int:
        calendars = [self.all[calendar], *(self.all[at] for at, _ in people)]
        found = _core.working_time(
            calendars, [(n, paces) for n, (_, paces) in enumerate(people, 1)], is_effort
        )
        assert found
        return self.position(CalendarData(*found))

    @staticmethod
    def _key(calendar: CalendarData) -> tuple[object, ...]:
        return (*calendar.periods, calendar.span, calendar.cycle)


class Bands:
    """The bands of a project. The first of each resource has the position that the translator gives that.

    Attributes
    ----------
    availability
        By name, the share of its time that each resource has for the work that holds it.
    never
        The calendar of someone who leaves for good goes on at this step, which is later than any sound
        plan ends. Work that reaches it is stranded, and its scenario is late for every date.
        It is None if nobody leaves.
    """

    def __init__(self, translator: Translator, calendars: Calendars, loans: Mapping[str, Loan]) -> None:
        self._translator, self._calendars = translator, calendars
        project, team = translator.project, translator.project.team
        asked = translator.asked
        chosen = {name for demand in asked if team.is_choice(demand) for name in team.candidates(demand)}
        # A resource without a limit reaches the engine only for its calendar or its pace, or to be chosen.
        paced = {
            name for a in project.activities for mode in a.modes if mode.is_effort for name in mode.demands
        }
        unlimited = (r for r in project.resources if r.renewable and not r.is_limited)
        extra = [r for r in unlimited if r.name in chosen or r.name in paced or not r.is_steady]
        resources = [*map(team.resources.__getitem__, translator.capacities), *extra]
        self.parts = self._parts(chosen, resources)
        supplies = [supply_of(resource, project.timeline) for resource in resources]
        self.availability = {r.name: project.duties.availability(r.name) for r in resources}
        for name, (_, end) in loans.items():
            shares = self.availability[name]
            self.availability[name] = [
                (0, 0),
                (end, level_at(shares, end)),
                *(s for s in shares if s[0] > end),
            ]
        leaves = any(s[-1][1] < r.capacity for r, s in zip(resources, supplies, strict=True))
        self.never = self._never(supplies) if leaves else None
        cut = [self._cut(resource, supply) for resource, supply in zip(resources, supplies, strict=True)]
        self.all = [*(bands[0] for bands in cut), *(band for bands in cut for band in bands[1:])]
        self.of: dict[str, list[int]] = {}
        for at, band in enumerate(self.all):
            self.of.setdefault(band.resource.name, []).append(at)

    def will_change_pace(self, name: str) -> bool:
        """Whether the time that a resource has for the work that holds it changes after the status date."""
        return name in self.availability and self.availability[name][-1][0] > self._translator.timeline.now

    def _parts(self, chosen: set[str], resources: list[Resource]) -> dict[str, float]:
        """Those who can stand in for each other are cut alike. The translator is told."""
        translator, team, asked = self._translator, self._translator.project.team, self._translator.asked
        parts = {
            r.name: translator.parts.get(r.name) or parts_for(asked.get(r.name, ()), 1) for r in resources
        }
        if chosen:
            amounts = {
                units for name in asked if name in chosen or team.is_choice(name) for units in asked[name]
            }
            largest = max(translator.capacities.get(name, 1) for name in chosen)
            parts |= dict.fromkeys(chosen, parts_for(amounts, largest))
        translator.cut_into({name: parts[name] for name in translator.capacities})
        return parts

    def _cut(self, resource: Resource, supply: Supply) -> list[Band]:
        gone = [(self.never, self.never + 1)] if self.never else []
        most = self._translator.whole.get(resource.name, 2**30)
        whole = [(step, min(floor(units * self.parts[resource.name] + 1e-6), most)) for step, units in supply]
        bands, below = list[Band](), 0
        for level in sorted({units for _, units in whole} - {0}):
            ends = [*(step for step, _ in whole[1:]), None]
            periods: list[tuple[int, int]] = []
            for (step, units), end in zip(whole, ends, strict=True):
                if units >= level:
                    begin = periods.pop()[0] if periods and periods[-1][1] == step else step
                    periods.append((begin, begin + 1 if end is None else end))
            last = None if whole[-1][1] >= level else periods[-1][1]
            periods += [] if last is None else gone
            presence = self._calendars.position(CalendarData(periods, periods[-1][1], 1))
            bands.append(Band(resource, len(bands), level - below, presence, last))
            below = level
        if not bands and resource.capacity and gone:  # It left before the project began.
            return [Band(resource, 0, most, self._calendars.position(CalendarData(gone, gone[0][1], 1)), 0)]
        return bands or [Band(resource, 0, 0, self._calendars.always, None)]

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
        stated = self._calendars.all[: self._calendars.stated]
        slowest = min(shares[-1][1] for shares in self.availability.values())
        efforts = (mode for a in project.activities for mode in a.modes if mode.is_effort)
        shares = [units for mode in efforts for units in project.team.workers(mode.demands).values()]
        slowest *= min([1, *shares, *(share for left in project.variants.spare.values() for share in left)])
        slowest *= min(map(_share_worked, stated))
        supplies = [*supplies, *self.availability.values()]
        dated = max(timeline.now, timeline.held, *(c.span for c in stated), *(s[-1][0] for s in supplies))
        return dated + min(ceil(sum(lengths) / slowest) + len(lengths), limits.HORIZON_STEPS)


def _longest(activity: Activity) -> float:
    left = activity.progress.remaining if activity.progress else None
    return left.pessimistic if left else max(mode.duration.pessimistic for mode in activity.modes)


def _share_worked(calendar: CalendarData) -> float:
    first = calendar.span - calendar.cycle
    return sum(end - max(begin, first) for begin, end in calendar.periods if end > first) / calendar.cycle
