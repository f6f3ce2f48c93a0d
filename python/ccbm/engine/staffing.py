"""Who does what: a project whose people are open, and the ordinary project that a choice of them makes.

In the staffed project an activity that depends on people has one mode. Its duration is at its people's best
pace, and its calendar is the time in which they work, thinned out wherever they are slower. Everything else
in the engine runs on that project, and knows nothing of people.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Self

from ccbm import _core, limits
from ccbm.engine import pay
from ccbm.engine.bands import Band, Bands, Calendars
from ccbm.engine.compiled import control_of
from ccbm.engine.data import (
    ActivityData,
    Baseline,
    Policy,
    PricesData,
    ProgressData,
    ProjectData,
    Solution,
    Start,
    TeamMode,
)
from ccbm.engine.decisions import Decisions, who_finished
from ccbm.engine.prices import prices_of
from ccbm.engine.queueing import loans_of, queued
from ccbm.engine.run import Run
from ccbm.engine.team_modes import TeamModes
from ccbm.engine.translate import Translator, named, whole_steps
from ccbm.errors import InputError
from ccbm.model import Activity, Mode, Project, money
from ccbm.model.numbers import tidy
from ccbm.model.past import Past, People


class Staffing:
    """The people of one project, and a `solution` that chooses among them.

    The first solution completes the `earlier` decisions in one pass, and is the same for every seed.
    """

    def __init__(self, project: Project, as_is: bool, earlier: Decisions) -> None:
        self.project, self._team, self.earlier = project, project.team, earlier
        self._had = {a.id: earlier.who_had(project, a) for a in project.activities if a.progress}
        self._past = Past(project, self._had)
        # Someone whom the plan gives a share of each activity is on both.
        loans = loans_of(project, self._past).items()
        self._loans = {k: loan for k, loan in loans if earlier.people.get(loan.id, {}).get(k, 1) >= 1}
        self._translator = Translator(project, False, as_is)
        self._calendars = Calendars(self._translator.calendars())
        self.bands = Bands(self._translator, self._calendars, self._loans)
        self._flat = self._translator.data()
        # Work that may not finish before a time must really last until it in a calendar of people. In one of
        # these it may finish on the last working day before, as it does in scheduling tools.
        self._impersonal = {0, self._calendars.always, *(a.calendar for a in self._flat.activities)}
        self.modes = TeamModes(self._translator, self._calendars, self.bands, self._flat.activities)
        self.solution = self._first()

    def _first(self) -> Solution:
        project, earlier, modes, holds = self.project, self.earlier, [], []
        for j, people in enumerate(earlier.people_in(project, self._past)):
            modes.append(earlier.nearest(project, project.activities[j].id, self.modes.variants[j], people))
            holds.append(earlier.holds(project.activities[j].id, people, self.bands))
        start = Start(Policy(False, (), earlier.order_in(project)), modes, holds)
        try:
            policy, *rest = self._problem({}, None).complete(
                start, control_of(Run(threads=1), "staffing", None)
            )
        except _core.Unstaffed as error:
            j = error.args[0]
            asked = "; ".join(dict.fromkeys(name for mode in self.modes.variants[j] for name in mode.demands))
            raise InputError(
                f"{named(project.activities[j])} needs {asked}, and there are not enough different people "
                "for that who ever work at the same time; change its resources, or their times",
                project.file,
            ) from None
        found = Solution(Policy(*policy), *rest)  # type: ignore[arg-type]
        # Finished work holds nothing, and still has its people.
        done = (
            a.is_finished and who_finished(project, a, holds[j], self.bands)
            for j, a in enumerate(project.activities)
        )
        return found._replace(holds=[old or new for old, new in zip(done, found.holds, strict=True)])

    def following(self, solution: Solution) -> Self:
        """The same people with another solution."""
        other = copy(self)
        other.solution = solution
        return other

    def with_settled(self, found: Solution) -> Solution:
        """What a search of `problem` found, with the people of the work that it could not change."""
        modes, holds = list(found.modes), list(found.holds)
        for j in filter(self._is_settled, range(len(modes))):
            modes[j], holds[j] = self.solution.modes[j], self.solution.holds[j]
        return found._replace(modes=modes, holds=holds)

    @property
    def policy(self) -> Policy:
        """The solution's policy, with the modes as the staffed project counts them."""
        pairs = zip(self.solution.modes, self.modes.is_staffed, strict=True)
        return self.solution.policy._replace(modes=[0 if is_staffed else mode for mode, is_staffed in pairs])

    def team_modes(self, policy: Policy) -> list[int]:
        """The modes of a policy of the staffed project, as `problem` counts them."""
        modes = (
            self.solution.modes[j] if self.modes.is_staffed[j] else m for j, m in enumerate(policy.modes)
        )
        return [0 if self._is_settled(j) else mode for j, mode in enumerate(modes)]

    def is_fixed(self, j: int) -> bool:
        """Whether an activity has only one mode in the staffed project."""
        activity = self.project.activities[j]
        return (
            self.modes.is_staffed[j]
            or activity.progress is not None
            or activity.id in self.project.duties.dated
        )

    def held(self, j: int) -> list[Band]:
        """The bands that do an activity."""
        return [self.bands.all[k] for k, _ in self.solution.holds[j]]

    def people(self, j: int) -> dict[str, float]:
        """Who or what does an activity: the units of each renewable resource."""
        demands, held = self._variant(j).demands, Counter[str]()
        offered = {
            name for demand in filter(self._team.is_choice, demands) for name in self._team.candidates(demand)
        }
        for k, units in self.solution.holds[j]:
            held[self.bands.all[k].resource.name] += units
        chosen = {
            name: tidy(units / self.bands.parts[name]) for name, units in held.items() if name in offered
        }
        people, activity = self._team.named(demands) | chosen, self.project.activities[j]
        had = self._had[activity.id] if activity.is_finished else {}
        return dict(had) if self._team.in_full(activity.modes[0], had) == people else people

    def bands_held(self, j: int) -> dict[str, tuple[float, ...]]:
        """For each crew that has several bands, the units that an activity holds of each."""
        held, bands = dict(self.solution.holds[j]), self.bands
        crews = (band.resource.name for band in self.held(j) if len(bands.of[band.resource.name]) > 1)
        return {
            name: tuple(tidy(held.get(k, 0) / bands.parts[name]) for k in bands.of[name]) for name in crews
        }

    def first_work(self, j: int, ready: int, start: int) -> int:
        """The step, from `ready` on, at which an activity's people begin the work of its first full step."""
        if start <= ready or not self.modes.is_staffed[j]:
            return start
        mode, people = self._stated(j), self.people(j)
        activity = replace(self.project.activities[j], modes=[mode])
        spare = self._team.pace(mode, people) - 1e-6
        while (
            start > ready and 0 < (work := self._past.work(activity, start - 1, start, people, True)) < spare
        ):
            start, spare = start - 1, spare - work
        return start

    def handed_over(self) -> tuple[dict[str, float], dict[str, float]]:
        """By id, the work done and the pay of begun activities, once their people no longer tell those."""
        earlier, length = self.earlier, self.project.timeline.length
        begun = [
            (a, self.people(j))
            for j, a in enumerate(self.project.activities)
            if a.progress and (a.id in earlier.running or not a.is_finished)
        ]
        changed = {a.id for a, people in begun if self._who_began(a, people) != people}
        changed |= {a.id for a, people in begun if self._past.people(a).keys() != people.keys()}  # a guess
        changed |= earlier.work_done.keys()
        kept = [(a, people) for a, people in begun if changed and (a.id in changed or not a.is_finished)]
        work = {a.id: tidy(self._work_done(a, people)[0] / length(1, a.calendar)) for a, people in kept}
        paid = {a.id: tidy(self._paid(a, people)) for a, people in kept}
        return work, paid if money.has_costs(self.project) else {}

    def data(self) -> ProjectData:
        """The staffed project. It has calendars only if its activities differ in their working time."""
        activities, used = [], {(at, False): at for at in range(self._calendars.stated)}
        for j, flat in enumerate(self._flat.activities):
            activity = self._staffed(j) if self.is_fixed(j) else flat
            people = [band.resource for band in self.held(j) if self.modes.is_staffed[j]]
            calendar = activity.calendar
            is_ever_away = calendar != self._calendars.always and any(r.periods or r.leave for r in people)
            has_absences = is_ever_away or (bool(people) and calendar not in self._impersonal)
            activities.append(
                activity._replace(calendar=used.setdefault((calendar, has_absences), len(used)))
            )
        return self._with_bands(activities, list(used), self.prices())

    def problem(self) -> _core.Problem:
        """All that a search from this solution may decide."""
        activities = range(len(self.project.activities))
        settled = {j: self._staffed(j) for j in activities if self._is_settled(j)}
        priced = (
            [self._priced(j)] if j in settled else [m for m, _ in self.modes.paced(j)] for j in activities
        )
        return self._problem(settled, prices_of(self.project, priced))

    def prices(self, baseline: Baseline | None = None) -> PricesData | None:
        """Those of the staffed project. With its baseline, effort is paid to those who are there for it."""
        variants = enumerate(self.modes.variants)
        return prices_of(
            self.project, ([self._priced(j, baseline)] if self.is_fixed(j) else v for j, v in variants)
        )

    @property
    def has_uneven_pay(self) -> bool:
        """Whether the prices need a baseline."""
        efforts = (j for j in range(len(self.project.activities)) if self._variant(j).is_effort)
        return any(pay.is_uneven(self.project, self._variant(j), self.people(j)) for j in efforts)

    def _variant(self, j: int) -> Mode:
        return self.modes.variants[j][self.solution.modes[j]]

    def _stated(self, j: int) -> Mode:
        return self.project.activities[j].mode(self._variant(j).name)

    def _pace(self, j: int) -> float:
        return self.project.pace(self.project.activities[j], self._stated(j), self.people(j))

    def _is_settled(self, j: int) -> bool:
        """Whether no search may change an activity's people: it is finished, or runs on with them."""
        activity, now = self.project.activities[j], self.project.timeline.now
        if not activity.progress or activity.is_finished:
            return activity.is_finished

        def stays(band: Band) -> bool:
            periods = self._calendars.all[band.presence].periods
            return band.last_step is None and (now >= periods[-1][0] or any(a <= now < b for a, b in periods))

        may_grow = activity.progress.paused and activity.modes[0].max_people
        return not may_grow and all(map(stays, self.held(j)))

    def _staffed(self, j: int) -> ActivityData:
        activity, bands, mode = (
            self.project.activities[j],
            self.bands,
            self.modes.all[j][self.solution.modes[j]],
        )
        stated, people, pace = self._stated(j), self.people(j), self._pace(j)
        calendars = {c.band: c.calendar for needed in mode.requirements for c in needed.candidates}
        paces, demands, pacers = [], [], self._team.pacers(stated, people)
        for k, units in self.solution.holds[j]:
            resource = bands.all[k].resource
            name, loan = resource.name, self._loans.get(resource.name)
            is_lent = loan is not None and loan.id == activity.id
            if resource.is_limited and not (is_lent or activity.is_finished):
                demands.append((k, units))
            if k in calendars and name in pacers:
                weight = (
                    units / bands.parts[name] if mode.is_effort else self._team.weight(stated, people[name])
                )
                shares = self.project.duties.availability(name) if is_lent else bands.availability[name]
                paces.append((calendars[k], [(step, weight * share / pace) for step, share in shares]))
        paced = self.modes.at_pace(activity, self._variant(j), pace, people)
        return self._flat.activities[j]._replace(
            modes=(paced._replace(demands=tuple(sorted(demands))),),
            calendar=self._calendars.worked_by(mode.calendar, paces, mode.is_effort),
            progress=self._progress(activity, pace, people),
        )

    def _open(self, j: int) -> ActivityData:
        """An activity whose people are still to be chosen."""
        activity, flat = self.project.activities[j], self._flat.activities[j]
        if not self.modes.is_staffed[j]:
            return flat
        progress = self._progress(activity, self.modes.paced(j)[0][1], self._past.people(activity))
        return flat._replace(modes=self.modes.open(j), progress=progress)

    def _progress(self, activity: Activity, pace: float, people: People) -> ProgressData | None:
        done = self._work_counted(activity, pace, people) if activity.progress else None
        return self._translator.progress(activity, pace, done)

    def _work_counted(self, activity: Activity, pace: float, people: People) -> tuple[float, float]:
        """The work done, with the part of a step that the activity's calendar had in hand at its start."""
        since_start, since_estimate = self._work_done(activity, people)
        first = 0 if activity.is_finished else self._past.span(activity)[0]
        return since_start + (self._past.work(activity, 0, first, people, True) + 1e-7) % pace, since_estimate

    def _who_began(self, activity: Activity, people: People) -> People:
        """Those who had begun work, or else `people` in full. `Past` knows what else they were doing."""
        return self._had[activity.id] or self._team.in_full(activity.modes[0], people)

    def _who_worked(self, activity: Activity, people: People) -> People:
        return self._past.shares_given(activity, self._who_began(activity, people))

    def _work_done(self, activity: Activity, people: People) -> tuple[float, float]:
        """As `Past.work_done`, for those who worked on it."""
        people, timeline, before = (
            self._who_worked(activity, people),
            self.project.timeline,
            self.earlier.project,
        )
        since_start, since_estimate = self._past.work_done(activity, people)
        if before and activity.id in self.earlier.work_done:
            then, end = timeline.status_step(before.status_date or 0), self._past.span(activity)[1]
            since_start = timeline.length(self.earlier.work_done[activity.id], activity.calendar)
            since_start += self._past.work(activity, then, end, people)
        return since_start, since_estimate

    def _paid(self, activity: Activity, people: People) -> float:
        """What begun work has cost by the status date."""
        if activity.progress and activity.progress.paid is not None:
            return activity.progress.paid
        people = self._who_worked(activity, people)
        return pay.pay_between(self.project, self._past, activity, people, *self._past.span(activity))

    def _priced(self, j: int, baseline: Baseline | None = None) -> Mode:
        """A mode whose price is what an activity's people cost, also for the work that others have done."""
        project, activity, mode, people = (
            self.project,
            self.project.activities[j],
            self._variant(j),
            self.people(j),
        )
        payees: People = people
        if baseline and pay.is_uneven(project, mode, people):
            first = max(baseline.starts[j], project.timeline.now)
            payees = pay.as_worked(project, activity, self._stated(j), people, first, baseline.finishes[j])
        cost = mode.cost
        if activity.progress and mode.daily_cost is None and not activity.upkeep:
            # The engine charges the steps that are done at today's rates, so that is taken off.
            steps = self._work_done(activity, people)[0] / self._pace(j)
            if activity.is_finished or activity.progress.remaining:
                steps = whole_steps(self._work_counted(activity, self._pace(j), people)[0] / self._pace(j))
            cost += self._paid(activity, people) - steps * pay.pay_a_step(project, activity, payees)
        return replace(mode, demands=self._team.staffed(mode.demands, payees), cost=cost)

    def _with_bands(
        self, activities: list[ActivityData], calendars: Sequence[tuple[int, bool]], prices: PricesData | None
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
            prices=prices,
            with_absences=[at for at, (_, has_absences) in enumerate(calendars) if has_absences],
        )
        return replace(data, queued=queued(self.project, data, self.modes.leaves_a_choice))

    def _problem(self, settled: Mapping[int, ActivityData], prices: PricesData | None) -> _core.Problem:
        activities = [settled.get(j) or self._open(j) for j in range(len(self.project.activities))]
        modes = [
            [TeamMode([(1, 0)], settled[j].calendar)] if j in settled else modes
            for j, modes in enumerate(self.modes.all)
        ]
        calendars = [(at, at not in self._impersonal) for at in range(len(self._calendars.all))]
        return _core.Problem(self._with_bands(activities, calendars, prices), modes, limits.DURATION_STEPS)
