"""Who does what: a project whose people are open, and the ordinary project that a choice of them makes.

In the staffed project an activity that depends on people has one mode. Its duration is at its people's best
pace, and its calendar is the time in which they work, thinned out wherever they are slower. Everything else
in the engine runs on that project, and knows nothing of people.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil
from typing import Self

from ccbm import _core, limits
from ccbm.engine import pay
from ccbm.engine.bands import Bands, Calendars
from ccbm.engine.data import (
    ActivityData,
    Baseline,
    Holds,
    Policy,
    PricesData,
    ProgressData,
    ProjectData,
    Solution,
    Start,
    TeamMode,
)
from ccbm.engine.prices import prices_of
from ccbm.engine.queueing import loans_of, queued
from ccbm.engine.team_modes import TeamModes
from ccbm.engine.translate import Translator, whole_steps
from ccbm.errors import InputError
from ccbm.model import Activity, Mode, Plan, Project, money
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.numbers import tidy
from ccbm.model.past import Past, People


@dataclass(frozen=True)
class Decisions:
    """What to keep as far as the project allows, by id. What is left open is chosen in one pass.

    `lots` splits the units of a crew in `people`. For work that has changed hands, `done` has a step, and
    the work and the pay by then. `running` is the work that those people are known to have begun.
    """

    order: Sequence[str] = ()
    modes: Mapping[str, str] | None = None
    people: Mapping[str, People] = field(default_factory=dict)
    lots: Mapping[str, Mapping[str, Sequence[float]]] = field(default_factory=dict)
    done: Mapping[str, tuple[int, float, float]] = field(default_factory=dict)
    running: frozenset[str] = frozenset()

    @classmethod
    def of(cls, plan: Plan, project: Project) -> Self:
        """A plan's decisions, for its project or a later state. The lots of a changed crew are open."""
        rows, same = plan.activities, set(plan.project.resources) & set(project.resources)
        kept = {resource.name for resource in same}
        lots = {row.id: {name: own for name, own in row.bands.items() if name in kept} for row in rows}
        starts = {a.id: a.progress.start for a in project.activities if a.progress}
        running = {
            a.id for a in plan.project.activities if a.progress and a.progress.start == starts.get(a.id)
        }
        then = plan.project.status_date
        step = 0 if then is None else project.timeline.status_step(then)
        done = {
            r.id: (step, r.work_done, r.paid) for r in rows if r.work_done is not None and r.id in running
        }
        modes, people = {r.id: r.mode for r in rows}, {r.id: r.resources for r in rows}
        return cls(plan.order, modes, people, lots, done, frozenset(running))

    def change_hands(self, project: Project) -> bool:
        """Whether any begun work now names others than those who began it."""
        named = ((id, project.team.named(project.activity(id).modes[0].demands)) for id in self.running)
        return bool(self.done) or any(now.keys() != self.people[id].keys() for id, now in named)


class Staffing:
    """The people of one project, in the engine's terms. `earlier` are the decisions so far."""

    def __init__(self, project: Project, as_is: bool, earlier: Decisions) -> None:
        self.project, self._team, self.earlier = project, project.team, earlier
        self._had = {a.id: self._who_had(a) for a in project.activities if a.progress}
        self._past = Past(project, self._had)
        self._loans = loans_of(project, self._past)
        self._translator = Translator(project, False, as_is)
        self._calendars = Calendars(self._translator.calendars())
        self.bands = Bands(self._translator, self._calendars, self._loans)
        self._flat = self._translator.data()
        self._impersonal = {0, self._calendars.always, *(own.calendar for own in self._flat.activities)}
        self._modes = TeamModes(self._translator, self._calendars, self.bands, self._flat.activities)
        self.is_staffed = [any(mode.requirements for mode in modes) for modes in self._modes.all]

    @property
    def has_choices(self) -> bool:
        """Whether there is more than one staffing."""
        return any(
            len(modes) > 1 or any(len(needed.candidates) > 1 for needed in modes[0].requirements)
            for modes, is_staffed in zip(self._modes.all, self.is_staffed, strict=True)
            if is_staffed
        )

    @property
    def may_beat_the_flat_project(self) -> bool:
        """Whether a team can be quicker than the stated demands, with everyone always there, would be."""
        days = {day for resource in self.project.resources for day in resource.workweek or ()}
        has_extra_days = any(not self.project.calendar.week[WEEKDAYS.index(day)] for day in days)
        return has_extra_days or self.project.variants.exist

    def first(self, control: _core.Control) -> Solution:
        """The earlier decisions, completed in one pass. It is the same for every seed."""
        activities, index = self.project.activities, self.project.index
        order = [index[id] for id in self.earlier.order if id in index]
        running = [j for j, a in enumerate(activities) if a.progress and not a.is_finished]
        if running and order:
            order = [*running, *(j for j in order if not activities[j].progress)]
        people = [self._to_keep(activity) for activity in activities]
        modes = [self._allowed(j, own) for j, own in enumerate(people)]
        holds = [self._holds(activity.id, own) for activity, own in zip(activities, people, strict=True)]
        try:
            policy, *rest = self._problem({}).complete(Start(Policy(False, (), order), modes, holds), control)
        except _core.Unstaffed as error:
            raise self._unstaffed(error.args[0]) from None
        found = Solution(Policy(*policy), *rest)  # type: ignore[arg-type]
        # Finished work holds nothing, and still has its people.
        done = [a.is_finished and self._chosen_for(a, own) for a, own in zip(activities, holds, strict=True)]
        return found._replace(holds=[old or new for old, new in zip(done, found.holds, strict=True)])

    def settled(self, start: Solution) -> set[int]:
        """The work whose people no search may change: what is finished, and what runs on with them."""

        def is_settled(j: int, activity: Activity) -> bool:
            if not activity.progress or activity.is_finished:
                return activity.is_finished
            may_grow = activity.progress.paused and activity.modes[0].max_people
            return not may_grow and all(self._stays(k) for k, _ in start.holds[j])

        return {j for j, activity in enumerate(self.project.activities) if is_settled(j, activity)}

    def problem(self, start: Solution) -> _core.Problem:
        """All that a search from a staffing may decide."""
        return self._problem({j: self._staffed(j, start) for j in sorted(self.settled(start))}, start)

    def data(self, solution: Solution) -> ProjectData:
        """The staffed project. It has calendars only if its activities differ in their working time."""
        activities = [
            self._staffed(j, solution) if self._is_fixed(j) else own
            for j, own in enumerate(self._flat.activities)
        ]
        used = {(at, False): at for at in range(self._calendars.own)}
        for j, holds in enumerate(solution.holds):
            people = [self.bands.all[k].resource for k, _ in holds if self.is_staffed[j]]
            calendar = activities[j].calendar
            is_ever_away = calendar != self._calendars.always and any(r.periods or r.leave for r in people)
            has_absences = is_ever_away or (bool(people) and self._is_personal(calendar))
            activities[j] = activities[j]._replace(
                calendar=used.setdefault((calendar, has_absences), len(used))
            )
        return replace(self._with_bands(activities, list(used)), prices=self.prices(solution))

    def prices(self, solution: Solution, baseline: Baseline | None = None) -> PricesData | None:
        """Those of the staffed project. With its baseline, effort is paid to those who are there for it."""
        modes = (
            [self._paid(j, solution, baseline)] if self._is_fixed(j) else own
            for j, own in enumerate(self._modes.variants)
        )
        return prices_of(self.project, modes)

    def has_uneven_pay(self, solution: Solution) -> bool:
        """Whether the prices need a baseline."""
        efforts = (j for j, own in enumerate(self._modes.variants) if own[solution.modes[j]].is_effort)
        return money.has_costs(self.project) and any(
            pay.is_uneven(self.project, self._modes.variants[j][solution.modes[j]], self.people(j, solution))
            for j in efforts
        )

    def start(self, solution: Solution) -> Policy:
        """The search's policy, with the modes as the staffed project counts them."""
        pairs = zip(solution.modes, self.is_staffed, strict=True)
        return solution.policy._replace(modes=[0 if is_staffed else mode for mode, is_staffed in pairs])

    def people(self, j: int, solution: Solution) -> dict[str, float]:
        """Who or what does an activity: the units of each renewable resource."""
        mode, held = self._modes.variants[j][solution.modes[j]], Counter[str]()
        named = self._team.named(mode.demands)
        if not (choices := list(filter(self._team.is_choice, mode.demands))):
            return named
        for k, units in solution.holds[j]:
            held[self.bands.all[k].resource.name] += units
        offered = {own for name in choices for own in self._team.candidates(name)}
        return named | {name: tidy(n / self.bands.parts[name]) for name, n in held.items() if name in offered}

    def first_work(self, j: int, solution: Solution, ready: int, start: int) -> int:
        """The step, from `ready` on, at which an activity's people begin the work of its first full step."""
        activity, people = self.project.activities[j], self.people(j, solution)
        mode = activity.mode(self._modes.variants[j][solution.modes[j]].name)
        activity, spare = replace(activity, modes=[mode]), self._team.pace(mode, people) - 1e-6
        while (
            start > ready and 0 < (work := self._past.work(activity, start - 1, start, people, True)) < spare
        ):
            start, spare = start - 1, spare - work
        return start

    def split(self, holds: Holds) -> dict[str, tuple[float, ...]]:
        """For each crew that has several bands, the units that are held of each."""
        held, bands = dict(holds), self.bands
        crews = dict.fromkeys(name for k in held if len(bands.of[name := bands.all[k].resource.name]) > 1)
        return {
            name: tuple(tidy(held.get(k, 0) / bands.parts[name]) for k in bands.of[name]) for name in crews
        }

    def done(self, solution: Solution) -> dict[int, tuple[float, float]]:
        """The work that is done of begun activities and its pay, once their people no longer tell those."""
        timeline, earlier = self.project.timeline, self.earlier.done
        begun = {
            j: (a, self.people(j, solution))
            for j, a in enumerate(self.project.activities)
            if a.progress and (a.id in self.earlier.running or not a.is_finished)
        }
        has_changed = {j for j, (a, people) in begun.items() if self._had[a.id] not in ({}, people)}
        return {
            j: (
                tidy(self._work_done(a, people)[0] / timeline.length(1, a.calendar)),
                tidy(self._pay_so_far(a, people)),
            )
            for j, (a, people) in begun.items()
            if (earlier or has_changed) and (j in has_changed or a.id in earlier or not a.is_finished)
        }

    def _is_fixed(self, j: int) -> bool:
        """Whether an activity has only one mode in the staffed project."""
        return self.is_staffed[j] or self.project.activities[j].progress is not None

    def _who_had(self, activity: Activity) -> People:
        """Those who have done begun work so far, if that is known."""
        team, people = self._team, self._team.named(self.earlier.people.get(activity.id, {}))
        able = {name for demand in activity.modes[0].demands for name in team.candidates(demand)}
        return people if activity.id in self.earlier.running or people.keys() <= able else {}

    def _to_keep(self, activity: Activity) -> People:
        """Its earlier people. Running work has only the share of them that their duties leave."""
        people = self.earlier.people.get(activity.id, {})
        if not (activity.progress and self.project.variants.spare) or activity.is_finished:
            return people
        duties = Counter[str]()
        for duty in (other for other in self._duties if other is not activity):
            duties.update(self._past.people(duty))
        people = people or self._team.named(activity.modes[0].demands)
        return {k: min(n, tidy(1 - duties[k])) if 0 < duties[k] < 1 else n for k, n in people.items()}

    @cached_property
    def _duties(self) -> list[Activity]:
        """The work that holds part of someone's time, and is running, or is new and can begin at once."""
        project, planned, timeline = self.project, self.earlier.modes or (), self.project.timeline
        waiting = {k.successor for k in project.links if not project.activity(k.predecessor).is_finished}

        def goes_on(activity: Activity) -> bool:
            if activity.progress:
                return not (activity.is_finished or activity.progress.paused)
            is_held = (
                activity.earliest_start is not None and timeline.steps(activity.earliest_start) > timeline.now
            )
            return not (is_held or activity.id in waiting or activity.id in planned)

        shares = ((a, self._team.workers(a.modes[0].demands).values()) for a in project.activities)
        held = (a for a, units in shares if min(units, default=1) < 1 and a.id not in project.duties.dated)
        return list(filter(goes_on, held))

    def _allowed(self, j: int, people: People) -> list[int]:
        """The team modes that keep an activity's earlier mode and, as nearly as can be, its people."""
        variants, modes = self._modes.variants[j], self.earlier.modes
        allowed = list(range(len(variants)))
        if modes is not None:
            name = modes.get(self.project.activities[j].id)
            name = name if any(variant.name == name for variant in variants) else variants[0].name
            allowed = [at for at in allowed if variants[at].name == name]
        if not people or len(allowed) == 1:
            return allowed

        def distance(at: int) -> float:
            workers, far = self._team.workers(variants[at].demands), 0.0
            for demand, units in workers.items():
                there = sum(people.get(name, 0) for name in self._team.candidates(demand))
                far += max(units - there, 0)
            return 2 * far + abs(sum(workers.values()) - sum(people.values()))

        nearest = min(map(distance, allowed))
        return [at for at in allowed if distance(at) < nearest + 1e-9]

    def _holds(self, id: str, people: People) -> Holds:
        holds, bands = [], self.bands
        for name, units in people.items():
            own = bands.of.get(name, [])
            shares = [units] if len(own) == 1 else self.earlier.lots.get(id, {}).get(name, ())
            if len(shares) == len(own):
                holds += [
                    (k, ceil(n * bands.parts[name] - 1e-6)) for k, n in zip(own, shares, strict=True) if n > 0
                ]
        return [(k, min(units, 2**30)) for k, units in holds]

    def _chosen_for(self, activity: Activity, earlier: Holds) -> Holds:
        """Who did a finished activity: the earlier people among its candidates, and those whom it names.

        Where nobody is known for a choice, it is paid for as if the first who have a rate had done it.
        """
        team, bands, demands = self._team, self.bands, activity.modes[0].demands
        names = {own for name in demands for own in team.candidates(name)}
        held = {k: units for k, units in earlier if bands.all[k].resource.name in names}
        for name, units in sorted(demands.items(), key=lambda demand: team.is_choice(demand[0])):
            own = [found[0] for x in team.candidates(name) if len(found := bands.of.get(x, [])) == 1]
            if team.is_steady(name) or not held.keys().isdisjoint(own):
                continue
            for k in (
                k for k in own if units > 0 and (bands.all[k].resource.rate or not team.is_choice(name))
            ):
                parts = bands.parts[bands.all[k].resource.name]
                held[k] = min(ceil(units * parts - 1e-6), bands.all[k].units)
                units -= held[k] / parts
        return list(held.items())

    def _stays(self, k: int) -> bool:
        """Whether a band is there at the status date, and does not leave for good."""
        band, now = self.bands.all[k], self.project.timeline.now
        periods = self._calendars.all[band.presence].periods
        return band.last_step is None and (now >= periods[-1][0] or any(a <= now < b for a, b in periods))

    def _is_personal(self, calendar: int) -> bool:
        """Whether a calendar is that of some people, so that its pauses are absences.

        Work that may not finish before a time must then really last until it. In a calendar of the
        project it may finish on the last working day before, as it does in scheduling tools.
        """
        return calendar not in self._impersonal

    def _staffed(self, j: int, solution: Solution) -> ActivityData:
        activity, team, bands = self.project.activities[j], self._team, self.bands
        variant, mode = self._modes.variants[j][solution.modes[j]], self._modes.all[j][solution.modes[j]]
        stated, people, holds = activity.mode(variant.name), self.people(j, solution), solution.holds[j]
        pace = self.project.pace(activity, stated, people)
        calendars = {c.band: c.calendar for needed in mode.requirements for c in needed.candidates}
        paces, pacers = [], team.pacers(stated, people)
        lent = {name for name, loan in self._loans.items() if loan.id == activity.id}
        for k, units in (held for held in holds if held[0] in calendars):
            name = bands.all[k].resource.name
            weight = units / bands.parts[name] if mode.is_effort else team.weight(stated, people[name])
            shares = self.project.duties.availability(name) if name in lent else bands.availability[name]
            if name in pacers:
                paces.append((calendars[k], [(step, weight * share / pace) for step, share in shares]))
        held = ((k, units, bands.all[k].resource) for k, units in (() if activity.is_finished else holds))
        limited = (
            (k, units) for k, units, resource in held if resource.is_limited and resource.name not in lent
        )
        return self._flat.activities[j]._replace(
            modes=(
                self._modes.at_pace(activity, variant, pace, people)._replace(demands=tuple(sorted(limited))),
            ),
            calendar=self._calendars.worked_by(mode.calendar, paces, mode.is_effort),
            progress=self._progress(activity, pace, people),
        )

    def _open(self, j: int) -> ActivityData:
        """An activity whose people are still to be chosen."""
        activity, own = self.project.activities[j], self._flat.activities[j]
        if not self.is_staffed[j]:
            return own
        progress = self._progress(activity, self._modes.paced(j)[0][1], self._past.people(activity))
        return own._replace(modes=self._modes.open(j), progress=progress)

    def _progress(self, activity: Activity, pace: float, people: People) -> ProgressData | None:
        done = self._work_done(activity, people) if activity.progress else None
        return self._translator.progress(activity, pace, done)

    def _work_done(self, activity: Activity, people: People) -> tuple[float, float]:
        """As `Past.work_done`. The work was done by those who had it, and else by `people`."""
        people = self._had[activity.id] or people
        since_start, since_estimate = self._past.work_done(activity, people)
        if (known := self.earlier.done.get(activity.id)) and activity.progress:
            timeline = self.project.timeline
            end = timeline.actual_steps(activity.progress)[1] or timeline.now
            since_start = timeline.length(known[1], activity.calendar)
            since_start += self._past.work(activity, known[0], end, people)
        return since_start, since_estimate

    def _with_bands(
        self, activities: list[ActivityData], calendars: Sequence[tuple[int, bool]]
    ) -> ProjectData:
        """Each of `calendars` is a position, and whether its pauses are absences."""
        bands = self.bands
        data = replace(
            self._flat,
            activities=activities,
            resources=[band.resource.name for band in bands.all],
            capacities=[band.units for band in bands.all],
            unit_sizes=[1 / bands.parts[band.resource.name] for band in bands.all],
            calendars=[self._calendars.all[at] for at, _ in calendars] if len(calendars) > 1 else [],
            prices=None,
            with_absences=[at for at, (_, has_absences) in enumerate(calendars) if has_absences],
        )

        def was_chosen(j: int) -> bool:
            return any(len(needed.candidates) > 1 for needed in self._modes.all[j][0].requirements)

        return replace(data, queued=queued(self.project, data, was_chosen))

    def _problem(self, settled: Mapping[int, ActivityData], start: Solution | None = None) -> _core.Problem:
        activities = [settled.get(j) or self._open(j) for j in range(len(self.is_staffed))]
        modes = [
            [TeamMode([(1, 0)], settled[j].calendar)] if j in settled else own
            for j, own in enumerate(self._modes.all)
        ]
        calendars = [(at, self._is_personal(at)) for at in range(len(self._calendars.all))]
        project = self._with_bands(activities, calendars)
        if start:
            paid = (
                [self._paid(j, start)] if j in settled else [mode for mode, _ in self._modes.paced(j)]
                for j in range(len(activities))
            )
            project = replace(project, prices=prices_of(self.project, paid))
        return _core.Problem(project, modes, limits.DURATION_STEPS)

    def _paid(self, j: int, solution: Solution, baseline: Baseline | None = None) -> Mode:
        """A mode whose price is what an activity's people cost, also for the work that others have done."""
        project, activity = self.project, self.project.activities[j]
        mode, people = self._modes.variants[j][solution.modes[j]], self.people(j, solution)
        paid: People = people
        stated, cost = activity.mode(mode.name), mode.cost
        if baseline and pay.is_uneven(project, mode, people):
            paid = pay.as_worked(project, activity, stated, people, baseline.starts[j], baseline.finishes[j])
        if activity.progress and mode.daily_cost is None and not activity.upkeep and money.has_costs(project):
            steps = whole_steps(self._work_done(activity, people)[0] / project.pace(activity, stated, people))
            cost += self._pay_so_far(activity, people) - steps * pay.pay_a_step(project, activity, paid)
        return replace(mode, demands=self._team.staffed(mode.demands, paid), cost=cost)

    def _pay_so_far(self, activity: Activity, people: People) -> float:
        assert activity.progress
        if activity.progress.paid is not None:
            return activity.progress.paid
        timeline, people = self.project.timeline, self._had[activity.id] or people
        start, finish = timeline.actual_steps(activity.progress)
        first, _, paid = self.earlier.done.get(activity.id, (start, 0, 0))
        end = timeline.now if finish is None else finish
        paid_since = pay.pay_between(self.project, self._past, activity, people, first, end)
        progress = activity.progress
        if progress.paused and progress.paused_on is None and progress.remaining and first == start:
            # Nothing dates the pause, so the work that is no longer left tells how long it went on.
            done = timeline.length(
                activity.modes[0].duration.likely - progress.remaining.likely, activity.calendar
            )
            possible = self._past.work(activity, start, end, people)
            return paid_since * min(max(done, 0) / possible, 1) if possible else 0
        return paid + paid_since

    def _unstaffed(self, j: int) -> InputError:
        activity = self.project.activities[j]
        asked = "; ".join(dict.fromkeys(name for mode in self._modes.variants[j] for name in mode.demands))
        return InputError(
            f"{activity.place}: ".lstrip(": ")
            + f'activity "{activity.id}" needs {asked}, and there are not enough different people for that '
            "who ever work at the same time; change its resources, or their times",
            self.project.file,
        )
