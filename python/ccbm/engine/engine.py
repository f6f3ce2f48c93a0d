"""A project loaded into the Rust core, which alone knows how it runs."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

from ccbm import _core, limits
from ccbm.engine.bands import NEVER
from ccbm.engine.costs import CostSimulation
from ccbm.engine.data import (
    ActivityData,
    Baseline,
    Extent,
    Findings,
    Found,
    Freedom,
    Givers,
    Goal,
    LinkData,
    ModeData,
    Policy,
    ProjectData,
    Sample,
    Search,
    Solution,
    Start,
    Stream,
)
from ccbm.engine.learning import Learning
from ccbm.engine.overspending import overspending
from ccbm.engine.queueing import loans_of
from ccbm.engine.run import Run
from ccbm.engine.staffing import Decisions, Staffing
from ccbm.engine.translate import too_long, translate
from ccbm.errors import InputError
from ccbm.model import Handoff, Plan, Project, Simulation, Wait, money
from ccbm.model.histogram import NO_WORST_CASE
from ccbm.model.numbers import count_faults, tidy
from ccbm.model.past import Past

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

VERSION = _core.__version__

_MOST_CELLS = 2**28  # of an array of scenarios: 1 GiB


def vector_level() -> str:
    """The vector instructions in use: "avx512", "avx2", "neon" or "plain"."""
    return _core.vector_level()


def keeps_the_tools_dates(project: Project, as_is: bool) -> bool:
    """Whether absences move no work, as in a scheduling tool, which only shows the overload."""
    return as_is and project.source is not None and project.source.is_schedule


class Tallies(NamedTuple):
    """What one pass over the scenarios counts. Percentiles are steps, by activity and then by share."""

    simulation: Simulation
    criticality: list[float]
    correlation: list[float]
    start_percentiles: list[list[int]]
    finish_percentiles: list[list[int]]


class Outcomes(NamedTuple):
    """The end and each of `data.targets` on the same scenarios, and the chance of keeping all due dates."""

    end: Simulation
    targets: list[Simulation]
    all_due: float | None


class Solved(NamedTuple):
    """What the search found: the engine of its people and its purchases, and a policy for that engine.

    `due_cost` is the steps by which keeping the due dates delays the date, if they steered the search.
    `faults` is how far it is from keeping the deadline, the chances of the due dates, and the due dates that
    have no chance. They compare with those of another search with the same seed, and less is better.
    """

    engine: "Engine"
    policy: Policy
    phases: list[tuple[str, Found]]
    due_cost: float | None
    faults: tuple[float, float, float]


class Engine:
    """A project and its progress, compiled.

    Parameters
    ----------
    planned
        Each activity has only its first mode, at the duration that its own tool used.
    as_is
        An activity keeps its first mode even if that needs more than a capacity.
    decisions
        For a project with people: the decisions to keep. An engine always has one valid staffing, and
        `solve` searches for a better one.
    """

    planned: bool = False
    staffing: Staffing | None = None
    solution: Solution | None = None
    _flat: "Engine"  # with people: the project in which every resource is steady, and choices need nobody

    def __init__(
        self, project: Project, planned: bool = False, as_is: bool = False, decisions: Decisions | None = None
    ) -> None:
        self.project, self.planned = project, planned
        has_people = project.has_people or (decisions and decisions.change_hands(project))
        has_people = has_people or any(
            a.progress.paid is not None or (a.progress.paused and money.has_costs(project))
            for a in project.activities
            if a.progress
        )
        has_people = has_people or loans_of(project, Past(project))
        if planned or keeps_the_tools_dates(project, as_is) or not has_people:
            self._load(translate(project, planned, as_is))
            self._check_horizon()
            return
        self._flat = self._restated(translate(project, False, as_is))
        self._flat._check_horizon()
        decisions = decisions or (Decisions(list(project.index), {}) if as_is else Decisions())
        self.staffing = Staffing(project, as_is, decisions)
        if decisions.modes is None:
            self._flat.settle_budgets(Run())
        self._staff(self.staffing.first(_control(Run(threads=1), "staffing", None)))

    def _staff(self, solution: Solution) -> None:
        assert self.staffing
        self.solution = solution
        self._load(self.staffing.data(solution))
        if self.staffing.has_uneven_pay(solution) and (policy := self.staffed_policy()):
            self._load(replace(self._stated, prices=self.staffing.prices(solution, self.baseline(policy))))

    def _load(self, stated: ProjectData) -> None:
        self._stated = stated
        try:
            self._loaded = _core.Project(stated, limits.DURATION_STEPS)
        except _core.TooLong as error:
            raise too_long(self._named(*error.args), self.project) from None
        except ValueError as error:
            raise InputError(str(error), self.project.file) from None

    def _restated(self, stated: ProjectData) -> "Engine":
        """Another engine of the same project, with the same people."""
        other = object.__new__(Engine)
        other.project, other.staffing, other.solution = self.project, self.staffing, self.solution
        if self.staffing:
            other._flat = self._flat
        other._load(stated)
        return other

    @classmethod
    def of(cls, plan: Plan, project: Project | None = None) -> Self:
        """The engine that a plan was made with, or that of a later state of its project, with its people."""
        project = project or plan.project
        has_begun = any(activity.progress for activity in plan.project.activities)
        decisions = Decisions.of(plan, project) if project.has_people or has_begun else None
        return cls(project, as_is=plan.method == "as-is", decisions=decisions)

    @cached_property
    def has_choices(self) -> bool:
        """Whether the project could be staffed in another way."""
        return self.staffing is not None and self.staffing.has_choices

    @property
    def never(self) -> int | None:
        """The step from which work that a leaver has left unfinished ends. None if nobody leaves."""
        return self.staffing.bands.never if self.staffing and self.staffing.bands.never != NEVER else None

    def last_days(self, activity: int) -> dict[str, int]:
        """Those of an activity's people who leave for good, each with the step at which they do."""
        if not (self.staffing and self.solution):
            return {}
        bands = (self.staffing.bands.all[k] for k, _ in self.solution.holds[activity])
        return {band.resource.name: band.last_step for band in bands if band.last_step is not None}

    def solve(
        self,
        goal: Goal,
        run: Run,
        search: Search,
        start: Policy | None = None,
        freedoms: Sequence[Freedom] = (),
        bought: Collection[str] = (),
    ) -> "Solved":
        """The one search: over the modes, the people, the mitigations and the sequence.

        It starts from this engine's people, from the policy `start`, and with the mitigations of the risks
        that `bought` names. With `freedoms`, that is a plan which people know, and which it keeps to.
        """
        project, offers = self.project, money.open_mitigations(self.project)
        start = start or self.staffed_policy()
        modes = self.solution.modes if self.solution else start.modes if start else ()
        if self.staffing and start:
            modes = [old if self.staffing.is_staffed[j] else start.modes[j] for j, old in enumerate(modes)]
        if self.staffing and self.solution:
            settled = self.staffing.settled(self.solution)
            modes = [0 if j in settled else mode for j, mode in enumerate(modes)]
        if start and not freedoms and not self.fits_budgets(start.modes):
            modes = ()
        begun = Start(
            start or Start().policy,
            [[mode] for mode in modes],
            self.solution.holds if self.solution else (),
            [project.risks[r].name in bought for r in offers],
            freedoms,
        )
        control = _control(run, "search", run.seconds_left())
        try:
            (policy, *chosen), phases, due_cost, faults = self._problem.solve(
                goal, self._time(goal), begun, search, run.seed, control
            )
        except _core.Infeasible as error:
            raise overspending(project, self.data, bool(error.args[0])) from None
        solution = Solution(Policy(*policy), *chosen)  # type: ignore[arg-type]
        engine = self._with(solution, {r for r, buys in zip(offers, solution.bought, strict=True) if buys})
        found = [(name, _found(phase)) for name, phase in phases]
        return Solved(engine, engine.staffed_policy() or solution.policy, found, due_cost, faults)

    @cached_property
    def _problem(self) -> _core.Problem:
        if self.staffing and self.solution:
            return self.staffing.problem(self.solution)
        return _core.Problem(self._stated, None, limits.DURATION_STEPS)

    @property
    def has_one_calendar(self) -> bool:
        """Whether all work has the same working time, whoever does it."""
        return not self.data.calendars and (not self.has_choices or self._problem.has_one_calendar())

    def _time(self, goal: Goal) -> tuple[tuple[float, float, int, int] | None, int | None, float]:
        return None if goal.deterministic else self._stretch, self.never, self.project.timeline.length(1)

    @property
    def _stretch(self) -> tuple[float, float, int, int] | None:
        """The allowance, as the core takes it."""
        timeline, allowance = self.project.timeline, self.project.applied_allowance
        return (
            (allowance.sigma, allowance.median, timeline.origin, max(timeline.held, 0)) if allowance else None
        )

    def _with(self, solution: Solution, bought: Collection[int]) -> "Engine":
        """The engine of the project that a solution's people and purchases make."""
        if not (self.staffing and self.solution):
            return Engine(money.with_bought(self.project, bought)) if bought else self
        other = self
        if bought:
            other = Engine(money.with_bought(self.project, bought), decisions=self.staffing.earlier)
        assert other.staffing
        modes, holds = list(solution.modes), list(solution.holds)
        for j in self.staffing.settled(self.solution):
            modes[j], holds[j] = self.solution.modes[j], self.solution.holds[j]
        staffed = object.__new__(Engine)
        staffed.project, staffed.staffing, staffed._flat = other.project, other.staffing, other._flat
        staffed._staff(solution._replace(modes=modes, holds=holds))
        return staffed

    def staffed_policy(self) -> Policy | None:
        """The policy with which the people were chosen, if the project has any."""
        if not (self.staffing and self.solution):
            return None
        return Policy(*self._loaded.carry_over(self.staffing.start(self.solution), []))

    def people(self, activity: int, mode: int) -> tuple[dict[str, float], dict[str, tuple[float, ...]]]:
        """The `resources` and the `bands` of a planned activity."""
        own = self.project.activities[activity]
        is_fixed = self.staffing and (self.staffing.is_staffed[activity] or own.progress)
        if not (self.staffing and self.solution and is_fixed):
            return self.project.team.named(
                own.mode(self._stated.activities[activity].modes[mode].name).demands
            ), {}
        return self.staffing.people(activity, self.solution), self.staffing.split(
            self.solution.holds[activity]
        )

    def first_work(self, activity: int, baseline: Baseline) -> int:
        """The step at which an activity's work begins in a baseline.

        People at less than their best pace fill only some steps, so the engine's start can be a little later.
        """
        start, stated = baseline.starts[activity], self.data.activities[activity]
        if not (self.staffing and self.solution and self.staffing.is_staffed[activity]):
            return start
        ready = max(
            self.data.status,
            stated.earliest_start,
            *(baseline.finishes[i] for i in baseline.drivers[activity]),
        )
        if (
            ready >= start
            or stated.earliest_finish
            or activity in self._lagged
            or start == baseline.finishes[activity]
        ):
            return start
        return self.staffing.first_work(activity, self.solution, ready, start)

    @cached_property
    def _lagged(self) -> set[int]:
        """The activities that wait for more than the finish or the start of others."""
        return {link.successor for link in self.data.links if link.lag > 0 or link.to_finish}

    @cached_property
    def done(self) -> dict[int, tuple[float, float]]:
        """The `work_done` and `paid` of the planned activities that need them, by position."""
        return self.staffing.done(self.solution) if self.staffing and self.solution else {}

    def handoff(self, giver: int, receiver: int, resource: int, units: int) -> Handoff:
        """A policy's handoff, as a plan has it."""
        activities, data = self.project.activities, self._stated
        lot = self.staffing.bands.all[resource].number if self.staffing else 0
        amount = tidy(units * data.unit_sizes[resource])
        return Handoff(activities[giver].id, activities[receiver].id, data.resources[resource], amount, lot)

    def limited_by(self, names: Collection[str]) -> "Engine":
        """The same project, in which only these resources limit anything. All keep their positions."""
        kept = {k for k, name in enumerate(self._stated.resources) if name in names}
        if len(kept) == len(self._stated.resources):
            return self

        def freed(mode: ModeData) -> ModeData:
            demands = tuple(demand for demand in mode.demands if demand[0] in kept)
            return ModeData(mode.name, mode.shape, demands, mode.costs)

        activities = [ActivityData(tuple(map(freed, a.modes)), *a[1:]) for a in self._stated.activities]
        return self._restated(replace(self._stated, activities=activities))

    def without_causes(self) -> "Engine":
        """The same project without its common causes."""
        return self._restated(replace(self._stated, causes=[]))

    @property
    def skips_people(self) -> bool:
        """Whether work that may not happen needs a resource, for which it waits only if it does happen."""
        activities = (self._stated.activities[j] for risk in self._stated.risks for j in risk.switches)
        return any(mode.demands for activity in activities for mode in activity.modes)

    def held_back(self, starts: Mapping[int, int]) -> "Engine":
        """The same project, in which the activities at these positions start no earlier than these steps."""
        activities = list(self._stated.activities)
        for j, step in starts.items():
            activities[j] = activities[j]._replace(earliest_start=max(activities[j].earliest_start, step))
        return self._restated(replace(self._stated, activities=activities))

    @cached_property
    def data(self) -> ProjectData:
        """The work that is left, in whole numbers: its links, earliest times and demands.

        A finished activity is a milestone here. For what is left of each duration, see `extents`.
        """
        stated = self._stated
        if not (stated.status or any(activity.progress for activity in stated.activities)):
            return stated
        work, links = self._loaded.open_work()
        activities = [
            a._replace(
                modes=(a.modes[0]._replace(demands=tuple(demands)), *a.modes[1:]),
                earliest_start=start,
                earliest_finish=finish,
            )
            for a, (start, finish, demands) in zip(stated.activities, work, strict=True)
        ]
        return replace(stated, activities=activities, links=list(map(LinkData._make, links)))

    @cached_property
    def extents(self) -> list[list[Extent]]:
        """By activity, and then by mode."""
        return [list(map(Extent._make, modes)) for modes in self._loaded.extents()]

    @cached_property
    def findings(self) -> Findings:
        """What progress has done to the estimates."""
        return Findings(*self._loaded.findings())

    @property
    def has_due_dates(self) -> bool:
        """Whether any unfinished work is due."""
        return any(target.due is not None for target in self._stated.targets)

    def is_steered(self, goal: Goal) -> bool:
        """Whether due dates or a portfolio's projects make the goal more than the project's end."""
        is_portfolio = any(target.is_project for target in self._stated.targets)
        return goal.steered and (is_portfolio or (self.has_due_dates and not goal.ignore_due))

    def why_no_worst_case(self, priority: bool) -> str | None:
        """Why the run on the longest durations is no bound on the end, or None if it is one."""
        if self.project.applied_allowance:
            return NO_WORST_CASE
        if self._stated.weather:
            reason = "the weather can take any number of days"
        elif not self._loaded.is_bounded():
            reason = "a lognormal or exponential duration has no largest value"
        elif priority:
            reason = "under a priority policy a shorter duration can make the project longer"
        else:
            return None
        return f"beta = 1 cannot be promised, because {reason}; use a beta below 1, such as 0.999"

    def settle_budgets(self, run: Run) -> None:
        """Find modes that fit the budgets. Every method but as-is needs this to have succeeded."""
        try:
            self._loaded.settle_budgets(_control(run, "budgets", None))
        except _core.Infeasible as error:
            if run.interrupted:
                raise KeyboardInterrupt from None
            raise overspending(self.project, self.data, bool(error.args[0])) from None

    def fits_budgets(self, modes: Sequence[int]) -> bool:
        """Whether these modes keep every budget."""
        return self._loaded.fits_budgets(modes)

    def policy_of(self, plan: Plan) -> Policy:
        """The policy of a plan of this very project, as far as this engine has the plan's people."""
        modes = self._modes(plan)
        rows, duties = enumerate(plan.activities), self.project.duties.dated
        # In a plan of an earlier version, dated duties held their people too.
        if self.staffing and (
            any(self.people(j, modes[j]) != (row.resources, row.bands) for j, row in rows)
            or any(h.giver in duties or h.receiver in duties for h in plan.handoffs)
        ):
            return self.carry_over(plan)
        index = self.project.index
        order, handoffs = [index[id] for id in plan.order], self._handoffs(plan.handoffs)
        return Policy(plan.policy == "priority", modes, order, handoffs, self.waits_of(plan.waits))

    def waits_of(self, waits: Iterable[Wait]) -> list[tuple[int, int, bool]]:
        """Those whose activities the project has, as a policy holds them."""
        index = self.project.index
        known = (wait for wait in waits if wait.awaited in index and wait.waiter in index)
        return [(index[wait.awaited], index[wait.waiter], wait.type == "SS") for wait in known]

    def carry_over(self, plan: Plan) -> Policy:
        """As many decisions as still apply, of a plan that was made for an earlier state of this project."""
        project, old = self.project, plan.project
        # Work that has begun since has its units, whoever was to hand them over.
        begun = {a.id for a in project.activities if a.progress} - {
            a.id for a in old.activities if a.progress
        }
        kept = self._handoffs(h for h in plan.handoffs if h.receiver not in begun)
        drawn = Counter[tuple[str, str, int]]()
        for row in plan.activities:
            for name, units in row.resources.items():
                drawn.update({(row.id, name, at): n for at, n in enumerate(row.bands.get(name, [units]))})
        for h in plan.handoffs:
            drawn.subtract({(h.receiver, h.resource, h.band): h.units})
        pooled = self._handoffs(Handoff(id, id, name, n, at) for (id, name, at), n in drawn.items() if n > 0)
        order = [project.index[id] for id in plan.order if id in project.index]
        wished = Policy(plan.policy == "priority", self._modes(plan), order, kept, self.waits_of(plan.waits))
        return Policy(*self._loaded.carry_over(wished, [share[1:] for share in pooled]))

    def along(self, modes: Sequence[int], order: Sequence[int], *tiers: Givers) -> Policy | None:
        """The flow policy that takes all it can from the first tier of givers, then from the next."""
        found = self._loaded.along(modes, order, tiers)
        return found and Policy(*found)

    def schedule(self, modes: Sequence[int], order: Sequence[int]) -> Policy:
        """The flow policy that serial schedule generation makes of a list that respects `data.links`."""
        return Policy(*self._loaded.schedule(modes, order))

    def rule(self) -> Policy:
        """LTRU + GRD. Its `order` is a flow policy's."""
        return Policy(*self._loaded.rule())

    def by_latest_start(self, modes: Sequence[int]) -> Policy:
        """Plain dispatching: the priority policy whose order is that of the latest starts by the links."""
        return Policy(*self._loaded.by_latest_start(modes))

    def learn(
        self, goal: Goal, learning: Learning, run: Run, most: int | None, seconds: float | None
    ) -> Found:
        """Monte Carlo control, cut short at `most` episodes."""
        return _found(self._loaded.learn(goal, learning, most, run.seed, _control(run, "mcc", seconds)))

    def exact(
        self, goal: Goal, start: Policy, run: Run, scenarios: int, work: int | None, seconds: float | None
    ) -> Found:
        """Branch and bound on the first `scenarios` of `Stream.METHOD`."""
        control = _control(run, "exact", seconds)
        return _found(self._loaded.exact(goal, start, scenarios, work, run.seed, control))

    def lower_bound(self, goal: Goal, run: Run) -> int | None:
        """A step before which no policy delivers, whoever does the work. None if that is not known."""
        if self.staffing and self.has_choices:
            return None if self.staffing.may_beat_the_flat_project else self._flat.lower_bound(goal, run)
        return self._loaded.lower_bound(goal, run.seed, _control(run, "bound", None, stoppable=False))

    def baseline(self, policy: Policy) -> Baseline:
        """The policy run on the likely durations."""
        found = self._loaded.baseline(policy)
        return Baseline(*found[:5], [link and LinkData(*link) for link in found[5]], found[6])

    def simulate(self, policy: Policy, scenarios: int, run: Run, stream: Stream = Stream.FRESH) -> Simulation:
        """The ends of the first `scenarios` of a stream."""
        _check_scenarios(scenarios, limits.SCENARIOS)
        control = _control(run, "simulation", None, stoppable=False)
        ends = self._simulation(
            policy, self._loaded.simulate(policy, scenarios, run.seed, stream, False, control)[0]
        )
        return ends.bare if stream == Stream.METHOD else ends  # the methods know of no allowance

    def outcomes(self, policy: Policy, scenarios: int, run: Run, stream: Stream = Stream.FRESH) -> Outcomes:
        """`simulate`, with the targets."""
        _check_scenarios(scenarios, limits.SCENARIOS)
        control, stated = _control(run, "simulation", None, stoppable=False), self._stated.targets
        first, *rest = self._loaded.simulate(policy, scenarios, run.seed, stream, True, control)
        end, all_due = self._simulation(policy, first), None
        worst = self._loaded.worst_finishes(policy) if stated and isinstance(end.worst, int) else None
        targets = [
            replace(
                end,
                steps=tuple(steps),
                counts=tuple(counts),
                worst=max(worst[j] for j in target.activities) if worst else end.worst,
            )
            for target, (steps, counts) in zip(stated, rest, strict=False)
        ]
        if self.has_due_dates:  # the last outcome is the most that a target uses of the time that it has
            allowance, room = self.project.applied_allowance, _core.ON_TIME
            kept = (
                count * (allowance.chance(used, room) if allowance else used <= room)
                for used, count in zip(*rest[-1], strict=True)
            )
            all_due = sum(kept) / scenarios
        return Outcomes(end, targets, all_due)

    def costs(
        self, policy: Policy, scenarios: int, run: Run, stream: Stream = Stream.FRESH
    ) -> CostSimulation:
        """The cost and the end of the scenarios that `simulate` counts. The project must have prices."""
        _check_scenarios(scenarios, limits.COST_SCENARIOS)
        control = _control(run, "simulation", None, stoppable=False)
        stretch = self._stretch, self.never
        found = _core.Costs(self._loaded, policy, stretch, scenarios, run.seed, stream, control)
        ends = self._simulation(policy, ([0], [1]))
        # Each of these scenarios has the allowance in it already.
        return CostSimulation(
            found,
            scenarios,
            lambda own: replace(ends, steps=tuple(own[0]), counts=tuple(own[1]), allowance=None),
        )

    def mean_costs(self, run: Run) -> list[list[float]]:
        """What each mode costs on average, by activity. The project must have prices."""
        costs = iter(_core.mean_costs(self._loaded, run.seed))
        return [[next(costs) for _ in activity.modes] for activity in self._stated.activities]

    def analyse(
        self, policy: Policy, scenarios: int, shares: Sequence[float], run: Run, target: int | None = None
    ) -> Tallies:
        """One pass over the same scenarios as `simulate`, for the end or for one of `data.targets`."""
        _check_scenarios(scenarios, limits.SCENARIOS)
        control, allowance = _control(run, "analysis", None, stoppable=False), self.project.applied_allowance
        stretch = (allowance.sigma, allowance.median, self.project.timeline.origin) if allowance else None
        ends, *rest = _core.analyse(
            self._loaded, policy, (target, shares, stretch), scenarios, run.seed, control
        )
        return Tallies(self._simulation(policy, ends), *rest)  # type: ignore[arg-type]

    def as_planned(
        self,
        policy: Policy,
        scenarios: int,
        changes: Sequence[tuple[str, int]],
        run: Run,
        target: int | None = None,
    ) -> list[tuple[Simulation, float]]:
        """The ends and the mean cost as they are, and then with each change.

        A change is an "activity", "risk", "cause" or "weather" that goes as planned, and its position.
        """
        control = _control(run, "analysis", None, stoppable=False)
        found = _core.as_planned(self._loaded, policy, (target, changes), scenarios, run.seed, control)
        ends = self._simulation(policy, found[0][0])
        return [
            (replace(ends, steps=tuple(steps), counts=tuple(counts)), cost) for (steps, counts), cost in found
        ]

    def lost_days(self, days: int, scenarios: int, seed: int, stream: Stream) -> "NDArray[np.uint32]":
        """The weather of the scenarios that `sample` gives: 1 for a lost day, as (groups, days, scenarios).

        The days are the first on which any calendar works.
        """
        return self._loaded.lost_days(days, scenarios, seed, stream).reshape(-1, days, scenarios)

    def draw(self, scenarios: int, seed: int, stream: Stream) -> "NDArray[np.uint32]":
        """Durations as (modes, scenarios), the modes in the order of `data.activities`. Risks count."""
        _check_scenarios(scenarios, _MOST_CELLS // sum(len(a.modes) for a in self.data.activities))
        return self._loaded.draw(scenarios, seed, stream).reshape(-1, scenarios)

    def sample(self, policy: Policy, scenarios: int, seed: int, stream: Stream) -> Sample:
        """The scenarios that `simulate` would count, one by one."""
        _check_scenarios(scenarios, _MOST_CELLS // (3 * len(self.data.activities)))
        return Sample(*self._loaded.sample(policy, scenarios, seed, stream).reshape(3, -1, scenarios))

    def _modes(self, plan: Plan) -> list[int]:
        """The plan's mode of each activity if it can still be used, and else the first."""
        chosen = {row.id: row.mode for row in plan.activities}
        return [
            next((m for m, mode in enumerate(activity.modes) if mode.name == chosen.get(id)), 0)
            for id, activity in zip(self.project.index, self._stated.activities, strict=True)
        ]

    def _handoffs(self, handoffs: Iterable[Handoff]) -> list[tuple[int, int, int, int]]:
        """Those whose activities and resource the project has, in the engine's units."""
        index, data = self.project.index, self._stated
        numbers = (
            [lot.number for lot in self.staffing.bands.all] if self.staffing else [0] * len(data.resources)
        )
        resource = {lot: k for k, lot in enumerate(zip(data.resources, numbers, strict=True))}
        return [
            (
                index[h.giver],
                index[h.receiver],
                k,
                min(round(h.units / data.unit_sizes[k]), data.capacities[k]),
            )
            for h in handoffs
            if (k := resource.get((h.resource, h.band))) is not None
            and h.giver in index
            and h.receiver in index
        ]

    def _named(self, kind: str, position: int) -> str:
        if kind == "risk":
            return f'the impact of risk "{self.project.risks[position].name}"'
        activity = self.project.activities[position]
        return f"{activity.place}: ".lstrip(": ") + f'activity "{activity.id}"'

    def _check_horizon(self) -> None:
        activities, links = self.data.activities, self.data.links
        latest = max(max(a.earliest_start, a.earliest_finish) for a in activities)
        work = sum(max(longest for _, longest in modes) for modes in self._loaded.extents())
        if latest + work + sum(max(link.lag, 0) for link in links) > limits.HORIZON_STEPS:
            raise too_long("all the work, one activity after another,", self.project, limits.HORIZON_STEPS)

    def _simulation(self, policy: Policy, ends: tuple[list[int], list[int]]) -> Simulation:
        worst = self.why_no_worst_case(policy.priority) or max(self._loaded.worst_finishes(policy))
        return Simulation(
            self.project.timeline,
            tuple(ends[0]),
            tuple(ends[1]),
            worst,
            self.project.applied_allowance,
            self.never,
        )


def _control(run: Run, phase: str, seconds: float | None, stoppable: bool = True) -> _core.Control:
    def poll(done: float) -> bool:
        run.report(phase, done)
        return stoppable and run.interrupted

    return _core.Control(run.threads, 0 if stoppable and run.interrupted else seconds, poll)


def _found(found: _core.Found) -> Found:
    return Found(
        Policy(*found.policy), found.delivery, found.evaluations, found.curve, found.proved, found.bound
    )


def _check_scenarios(scenarios: int, most: int) -> None:
    if faults := count_faults("scenarios", scenarios, 1, most):
        raise InputError(faults)
