"""Who does what: a project whose people are open, and the ordinary project that a choice of them makes.

In the staffed project an activity that depends on people has one mode. Its calendar is the time that its
people share, and its duration is at the pace of the slowest of them. Everything else in the engine runs on
that project, and knows nothing of people.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import ceil, floor
from typing import Self

from ccbm import _core, limits
from ccbm.engine.data import (
    ActivityData,
    Candidate,
    Holds,
    ModeData,
    Policy,
    ProjectData,
    Requirement,
    Solution,
    Start,
    TeamMode,
)
from ccbm.engine.lots import Calendars, Lots
from ccbm.engine.prices import daily_rate, prices_of
from ccbm.engine.translate import Translator
from ccbm.errors import InputError
from ccbm.model import Activity, Mode, Plan, Project
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.numbers import tidy
from ccbm.model.supply import least_between, supply_of


@dataclass(frozen=True)
class Wishes:
    """Decisions to keep as far as the project allows, by id. What they leave open is chosen in one pass.

    `lots` splits the units of a crew in `people`.
    """

    order: Sequence[str] = ()
    modes: Mapping[str, str] | None = None
    people: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    lots: Mapping[str, Mapping[str, Sequence[float]]] = field(default_factory=dict)

    @classmethod
    def of(cls, plan: Plan, project: Project) -> Self:
        """A plan's decisions, for its project or a later state. The lots of a changed crew are open."""
        rows, same = plan.activities, set(plan.project.resources) & set(project.resources)
        kept = {resource.name for resource in same}
        lots = {row.id: {name: own for name, own in row.lots.items() if name in kept} for row in rows}
        return cls(plan.order, {r.id: r.mode for r in rows}, {r.id: r.resources for r in rows}, lots)


class Roster:
    """The people of one project, in the engine's terms."""

    def __init__(self, project: Project, as_is: bool) -> None:
        self.project, self._team = project, project.team
        self._translator = Translator(project, False, as_is)
        self._calendars = Calendars(self._translator.calendars())
        self.lots = Lots(self._translator, self._calendars)
        self._flat = self._translator.data()
        self._impersonal = {0, self._calendars.always, *(own.calendar for own in self._flat.activities)}
        self._modes = list(self._translator.modes_of(self._flat.activities))
        self._ways = list(map(self._ways_of, range(len(self._modes))))
        self.is_staffed = [any(way.requirements for way in ways) for ways in self._ways]

    @property
    def has_choices(self) -> bool:
        """Whether there is more than one staffing."""
        return any(
            len(ways) > 1 or any(len(need.candidates) > 1 for need in ways[0].requirements)
            for ways, is_staffed in zip(self._ways, self.is_staffed, strict=True)
            if is_staffed
        )

    @property
    def works_extra_days(self) -> bool:
        """Whether someone's own week has a day on which the project does not work."""
        days = {day for resource in self.project.resources for day in resource.workweek or ()}
        return any(not self.project.calendar.week[WEEKDAYS.index(day)] for day in days)

    def first(self, wishes: Wishes, control: _core.Control) -> Solution:
        """The wishes, completed in one pass. It is the same for every seed."""
        activities, index = self.project.activities, self.project.index
        order = [index[id] for id in wishes.order if id in index]
        if running := [j for j, a in enumerate(activities) if a.progress and not a.is_finished]:
            order = [*running, *(j for j in order if not activities[j].progress)] if order else []
        modes = [
            [next((w for w, mode in enumerate(modes) if mode.name == wishes.modes.get(activity.id)), 0)]
            for activity, modes in zip(activities, self._modes, strict=True)
            if wishes.modes is not None
        ]
        holds = [self._wished(activity.id, wishes) for activity in activities]
        try:
            policy, *rest = self._problem({}).complete(Start(Policy(False, (), order), modes, holds), control)
        except _core.Unstaffed as error:
            raise self._unstaffed(error.args[0]) from None
        found = Solution(Policy(*policy), *rest)  # type: ignore[arg-type]
        # Finished work holds nothing, and still has its people.
        done = [a.is_finished and self._chosen_for(a, own) for a, own in zip(activities, holds, strict=True)]
        return found._replace(holds=[old or new for old, new in zip(done, found.holds, strict=True)])

    def settled(self, start: Solution) -> dict[int, ActivityData]:
        """The work whose people no search may change: what is finished, and what runs on with them."""
        return {
            j: self._staffed(j, 0, start.holds[j])
            for j, activity in enumerate(self.project.activities)
            if activity.progress and (activity.is_finished or all(self._stays(k) for k, _ in start.holds[j]))
        }

    def problem(self, start: Solution) -> _core.Problem:
        """All that a search from a staffing may decide."""
        return self._problem(self.settled(start), start)

    def data(self, staffing: Solution) -> ProjectData:
        """The staffed project. It has calendars only if its activities differ in their working time."""
        activities = [
            self._staffed(j, staffing.modes[j], staffing.holds[j])
            if self.is_staffed[j] or (staffing.holds[j] and self.project.activities[j].is_finished)
            else own
            for j, own in enumerate(self._flat.activities)
        ]
        used = {(at, False): at for at in range(self._calendars.own)}
        for j, holds in enumerate(staffing.holds):
            people = [self.lots.all[k].resource for k, _ in holds if self.is_staffed[j]]
            calendar = activities[j].calendar
            is_ever_away = calendar != self._calendars.always and any(r.periods or r.leave for r in people)
            has_absences = is_ever_away or (bool(people) and self._is_personal(calendar))
            activities[j] = activities[j]._replace(
                calendar=used.setdefault((calendar, has_absences), len(used))
            )
        paid = (
            [self._paid(mode, holds) for mode in modes]
            for modes, holds in zip(self._translator.modes_of(activities), staffing.holds, strict=True)
        )
        prices = prices_of(self.project, paid)
        return replace(self._with_lots(activities, list(used)), prices=prices)

    def start(self, staffing: Solution) -> Policy:
        """The search's policy, with the modes as the staffed project counts them."""
        modes = [
            0 if is_staffed else way for way, is_staffed in zip(staffing.modes, self.is_staffed, strict=True)
        ]
        return staffing.policy._replace(modes=modes)

    def people(self, mode: Mode, holds: Holds) -> dict[str, float]:
        """Who or what does an activity in a mode: the units of each renewable resource."""
        named, held = self._team.named(mode.demands), Counter[str]()
        if len(named) == len(mode.demands) or not any(map(self._team.is_choice, mode.demands)):
            return named
        for k, units in holds:
            held[self.lots.all[k].resource.name] += units
        offered = {
            own for name in mode.demands if self._team.is_choice(name) for own in self._team.candidates(name)
        }
        return named | {name: tidy(n / self.lots.parts[name]) for name, n in held.items() if name in offered}

    def split(self, holds: Holds) -> dict[str, tuple[float, ...]]:
        """For each crew that has several lots, the units that are held of each."""
        held, lots = dict(holds), self.lots
        crews = dict.fromkeys(name for k in held if len(lots.of[name := lots.all[k].resource.name]) > 1)
        return {name: tuple(tidy(held.get(k, 0) / lots.parts[name]) for k in lots.of[name]) for name in crews}

    def _ways_of(self, j: int) -> list[TeamMode]:
        activity, ways, count = self.project.activities[j], [], 0
        for mode in self._modes[j]:
            takes_time = mode.duration.pessimistic > 0 or (activity.progress and activity.progress.remaining)
            is_idle = activity.is_finished or activity.id in self._translator.upkeep
            asked = mode.demands if takes_time and not is_idle else {}
            open_demands = {name: units for name, units in asked.items() if not self._team.is_steady(name)}
            paces = self._paces(activity, mode)
            needs = [need for item in open_demands.items() for need in self._needs(activity, mode, *item)]
            # People with a week of their own follow that, and not the project's.
            is_led = (
                needs and activity.calendar is None and self._team.named(asked).keys() <= open_demands.keys()
            )
            calendar = self._calendars.always if is_led else self._flat.activities[j].calendar
            needs.sort(key=lambda need: len(need.candidates))
            ways.append(
                TeamMode(list(zip(paces, range(count, count + len(paces)), strict=True)), calendar, needs)
            )
            count += len(paces)
        return ways

    def _paces(self, activity: Activity, mode: Mode) -> list[float]:
        """The availabilities at which a mode can be done, the highest first. Begun work has one mode."""
        team = self._team
        found = {team.resources[own].availability for name in mode.demands for own in team.candidates(name)}
        return sorted(found or {1}, reverse=True)[: 1 if activity.progress else None]

    def _needs(self, activity: Activity, mode: Mode, name: str, amount: float) -> list[Requirement]:
        lots, names = self.lots, self._team.candidates(name)
        candidates = []
        for k in (k for own in names for k in lots.of[own] if lots.all[k].units):
            resource, timeline = lots.all[k].resource, self.project.timeline
            week = timeline.pattern_of_week(resource.workweek) if resource.workweek else None
            week = timeline.pattern(activity.calendar) if week is None else week
            paces = ((self._calendars.shared((week, lots.all[k].presence)), resource.availability),)
            is_paid = self._team.is_choice(name) and mode.daily_cost is None
            rate = daily_rate(resource) / lots.parts[resource.name] / timeline.steps_a_day(activity.calendar)
            candidates.append(Candidate(k, paces, rate if is_paid else 0))
        parts = lots.parts[names[0]]
        units = ceil(amount * parts - 1e-6)
        if activity.progress:  # it goes on with what there is
            units = min(units, sum(lots.all[k].units for k, _, _ in candidates))
        if not self._team.is_choice(name):
            return [Requirement(candidates, units, 1)] * (units > 0)
        # Half of Ann and half of Bob are not one person.
        grain = max(floor(parts), 1)
        whole, rest = units - units % grain, units % grain
        return [Requirement(candidates, n, size) for n, size in ((whole, grain), (rest, rest)) if n]

    def _wished(self, id: str, wishes: Wishes) -> Holds:
        holds, lots = [], self.lots
        for name, units in wishes.people.get(id, {}).items():
            own = lots.of.get(name, [])
            shares = [units] if len(own) == 1 else wishes.lots.get(id, {}).get(name, ())
            if len(shares) == len(own):
                holds += [
                    (k, ceil(n * lots.parts[name] - 1e-6)) for k, n in zip(own, shares, strict=True) if n > 0
                ]
        return [(k, min(units, 2**30)) for k, units in holds]

    def _chosen_for(self, activity: Activity, wished: Holds) -> Holds:
        """Who did a finished activity: the wished among its candidates, and the people whom it names.

        Where nobody is known for a choice, it is paid for as if the first who have a rate had done it.
        """
        team, lots, demands = self._team, self.lots, activity.modes[0].demands
        names = {own for name in demands for own in team.candidates(name)}
        held = {k: units for k, units in wished if lots.all[k].resource.name in names}
        for name, units in sorted(demands.items(), key=lambda demand: team.is_choice(demand[0])):
            own = [found[0] for x in team.candidates(name) if len(found := lots.of.get(x, [])) == 1]
            if team.is_steady(name) or not held.keys().isdisjoint(own):
                continue
            for k in (
                k for k in own if units > 0 and (lots.all[k].resource.rate or not team.is_choice(name))
            ):
                parts = lots.parts[lots.all[k].resource.name]
                held[k] = min(ceil(units * parts - 1e-6), lots.all[k].units)
                units -= held[k] / parts
        return list(held.items())

    def _stays(self, k: int) -> bool:
        """Whether a lot is there at the status date, and does not leave for good."""
        lot, now = self.lots.all[k], self.project.timeline.now
        periods = self._calendars.all[lot.presence].periods
        return lot.last_step is None and (now >= periods[-1][0] or any(a <= now < b for a, b in periods))

    def _is_personal(self, calendar: int) -> bool:
        """Whether a calendar is that of some people, so that its pauses are absences.

        Work that may not finish before a time must then really last until it. In a calendar of the
        project it may finish on the last working day before, as it does in scheduling tools.
        """
        return calendar not in self._impersonal

    def _mode_data(
        self, activity: Activity, mode: Mode, pace: float, people: Mapping[str, float]
    ) -> ModeData:
        staffed = replace(
            mode, duration=mode.duration.slowed(pace), demands=self._team.staffed(mode.demands, people)
        )
        return self._translator.mode(activity, staffed)

    def _staffed(self, j: int, w: int, holds: Holds) -> ActivityData:
        activity, mode, way, lots = (
            self.project.activities[j],
            self._modes[j][w],
            self._ways[j][w],
            self.lots.all,
        )
        people = self.people(mode, holds)
        pace = self._team.pace(people)
        held = {k for k, _ in holds}
        calendars = [paces[0][0] for need in way.requirements for k, paces, _ in need.candidates if k in held]
        calendar = self._worked(j, people, held) if activity.is_finished else None
        if calendar is None:
            calendar = self._calendars.shared((way.calendar, *calendars))
        limited = () if activity.is_finished else (h for h in holds if lots[h[0]].resource.is_limited)
        data = self._mode_data(activity, mode, pace, people)._replace(demands=tuple(sorted(limited)))
        own = self._flat.activities[j]._replace(modes=(data,), calendar=calendar)
        if activity.progress and activity.progress.remaining:
            slowed = replace(activity.progress, remaining=activity.progress.remaining.slowed(pace))
            return own._replace(progress=self._translator.progress(replace(activity, progress=slowed)))
        return own

    def _worked(self, j: int, people: Iterable[str], held: Iterable[int]) -> int:
        """The calendar that measures finished work: the time in which its people could have done it."""
        activity, timeline = self.project.activities[j], self.project.timeline
        assert activity.progress
        (start, finish), own = timeline.actual_steps(activity.progress), self._flat.activities[j].calendar
        end, lots = finish or 0, (self.lots.all[k] for k in held)
        there = [  # only absences during the work count, since a further calendar rules some methods out
            lot.presence
            for lot in lots
            if (lot.last_step is None or lot.last_step >= end)
            and least_between(supply_of(lot.resource, timeline), start, end) < lot.resource.capacity
        ]
        stated = (self._team.resources[name].workweek for name in people)
        weeks = {timeline.pattern_of_week(days) if days else own for days in stated}
        weeks |= {own} if activity.calendar or not weeks else set()
        is_possible = len(weeks) < 2 or _core.working_time(
            [self._calendars.all[at] for at in weeks], [[(at, 1.0)] for at in range(len(weeks))], False, None
        )
        return self._calendars.shared((*(weeks if is_possible else [own]), *there))

    def _open(self, j: int) -> ActivityData:
        """An activity with a mode for each pace, which demands only what is steady."""
        activity, own = self.project.activities[j], self._flat.activities[j]
        if not any(way.requirements or len(way.paced) > 1 for way in self._ways[j]):
            steady = (m._replace(demands=() if activity.is_finished else m.demands) for m in own.modes)
            return own._replace(modes=tuple(steady))
        modes = [
            self._mode_data(activity, mode, pace, {k: n for k, n in named.items() if self._team.is_steady(k)})
            for mode in self._modes[j]
            for named in [self._team.named(mode.demands)]
            for pace in self._paces(activity, mode)
        ]
        return own._replace(modes=tuple(modes))

    def _queued(self, activities: Sequence[ActivityData]) -> list[int]:
        """Running work whose chosen people are busy with other running work, and which waits for them."""
        free, queued = [lot.units for lot in self.lots.all], []

        def was_chosen(j: int) -> bool:
            return any(len(need.candidates) > 1 for need in self._ways[j][0].requirements)

        running = {
            j: a.progress.start for j, a in enumerate(activities) if a.progress and a.progress.finish is None
        }
        for j in sorted(running, key=lambda j: (was_chosen(j), running[j])):
            demands = activities[j].modes[0].demands
            if was_chosen(j) and any(units > free[k] for k, units in demands):
                queued.append(j)
                continue
            for k, units in demands:
                free[k] -= units
        return queued

    def _with_lots(
        self, activities: list[ActivityData], calendars: Sequence[tuple[int, bool]]
    ) -> ProjectData:
        """Each of `calendars` is a position, and whether its pauses are absences."""
        lots = self.lots
        return replace(
            self._flat,
            activities=activities,
            resources=[lot.resource.name for lot in lots.all],
            capacities=[lot.units for lot in lots.all],
            unit_sizes=[1 / lots.parts[lot.resource.name] for lot in lots.all],
            calendars=[self._calendars.all[at] for at, _ in calendars] if len(calendars) > 1 else [],
            queued=self._queued(activities),
            prices=None,
            with_absences=[at for at, (_, has_absences) in enumerate(calendars) if has_absences],
        )

    def _problem(self, settled: Mapping[int, ActivityData], start: Solution | None = None) -> _core.Problem:
        activities = [settled.get(j) or self._open(j) for j in range(len(self._ways))]
        modes = [
            [TeamMode([(1, 0)], settled[j].calendar)] if j in settled else own
            for j, own in enumerate(self._ways)
        ]
        calendars = [(at, self._is_personal(at)) for at in range(len(self._calendars.all))]
        project = self._with_lots(activities, calendars)
        if start:
            paid = (
                [
                    self._paid(mode, start.holds[j]) if j in settled else mode
                    for mode in (self.project.activities[j].mode(data.name) for data in activity.modes)
                ]
                for j, activity in enumerate(activities)
            )
            project = replace(project, prices=prices_of(self.project, paid))
        return _core.Problem(project, modes, limits.DURATION_STEPS)

    def _paid(self, mode: Mode, holds: Holds) -> Mode:
        return replace(mode, demands=self._team.staffed(mode.demands, self.people(mode, holds)))

    def _unstaffed(self, j: int) -> InputError:
        activity = self.project.activities[j]
        asked = "; ".join(dict.fromkeys(name for mode in self._modes[j] for name in mode.demands))
        return InputError(
            f"{activity.place}: ".lstrip(": ")
            + f'activity "{activity.id}" needs {asked}, and there are not enough different people for that '
            "who ever work at the same time; change its resources, or their times",
            self.project.file,
        )
