"""The engine: a compiled project with one valid staffing, and the searches that start from it."""

from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Self

from ccbm import _core, limits
from ccbm.engine import pay
from ccbm.engine.compiled import control_of
from ccbm.engine.data import Found, Freedom, Goal, Policy, Search, Solution, Start
from ccbm.engine.decisions import Decisions, with_duties_of
from ccbm.engine.learning import Learning
from ccbm.engine.overspending import overspending
from ccbm.engine.plans import PlanTerms
from ccbm.engine.queueing import loans_of
from ccbm.engine.run import Run
from ccbm.engine.simulator import Simulator
from ccbm.engine.staffing import Staffing
from ccbm.engine.translate import translate
from ccbm.model import Plan, Project, money
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.past import Past


def keeps_the_tools_dates(project: Project, as_is: bool) -> bool:
    """Whether absences move no work, as in a scheduling tool, which only shows the overload."""
    return as_is and project.source is not None and project.source.books_shares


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


class Engine(PlanTerms):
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

    def __init__(
        self, project: Project, planned: bool = False, as_is: bool = False, decisions: Decisions | None = None
    ) -> None:
        self.planned = planned
        decisions = decisions or (Decisions.as_it_stands(project) if as_is else Decisions())
        project = project if planned else pay.carried_on(project, decisions.project, decisions.people)
        super().__init__(project, translate(project, planned, as_is))
        self.check_horizon()
        if planned or keeps_the_tools_dates(project, as_is) or not _needs_staffing(project, decisions):
            return
        if decisions.modes is None:
            self.settle_budgets(Run())
        self._flat = copy(self)  # In it every resource is steady, and choices need nobody.
        self._staff(Staffing(project, as_is, decisions))

    def _staff(self, staffing: Staffing) -> None:
        self.staffing, self.never = staffing, staffing.bands.never
        self._load(staffing.data())

    def _priced(self, policy: Policy) -> Simulator:
        """Effort is paid to those who are there for it in the policy's baseline."""
        if self.staffing and self.staffing.has_uneven_pay:
            return self._restated(replace(self._stated, prices=self.staffing.prices(self.baseline(policy))))
        return self

    @classmethod
    def of(cls, plan: Plan, project: Project | None = None) -> Self:
        """The engine that a plan was made with, or that of a later state of its project, with its people."""
        project = with_duties_of(plan, project) if project else plan.project
        has_begun = any(activity.progress for activity in (*plan.project.activities, *project.activities))
        decisions = Decisions.of(plan, project) if project.has_people or has_begun else None
        return cls(project, as_is=plan.method == "as-is", decisions=decisions)

    @property
    def has_choices(self) -> bool:
        """Whether the project could be staffed in another way."""
        return self.staffing is not None and self.staffing.modes.has_choices

    @property
    def has_one_calendar(self) -> bool:
        """Whether all work has the same working time, whoever does it."""
        return not self.data.calendars and (not self.has_choices or self._problem.has_one_calendar())

    def last_days(self, activity: int) -> dict[str, int]:
        """Those of an activity's people who leave for good, each with the step at which they do."""
        bands = self.staffing.held(activity) if self.staffing else ()
        return {band.resource.name: band.last_step for band in bands if band.last_step is not None}

    def staffed_policy(self) -> Policy | None:
        """The policy with which the people were chosen, if the project has any."""
        return Policy(*self._loaded.carry_over(self.staffing.policy, [])) if self.staffing else None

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
        project, staffing, offers = self.project, self.staffing, money.open_mitigations(self.project)
        start = start or self.staffed_policy()
        modes: Sequence[int] = ()
        if start and (freedoms or self.fits_budgets(start.modes)):
            modes = staffing.team_modes(start) if staffing else start.modes
        begun = Start(
            start or Start().policy,
            [[mode] for mode in modes],
            staffing.solution.holds if staffing else (),
            [project.risks[r].name in bought for r in offers],
            freedoms,
        )
        time = None if goal.deterministic else self._stretch, self.never, project.timeline.length(1)
        control = control_of(run, "search", run.seconds_left())
        try:
            (policy, *chosen), phases, due_cost, faults = self._problem.solve(
                goal, time, begun, search, run.seed, control
            )
        except _core.Infeasible as error:
            raise overspending(project, self.data, bool(error.args[0])) from None
        solution = Solution(Policy(*policy), *chosen)  # type: ignore[arg-type]
        engine = self._with(solution, {r for r, buys in zip(offers, solution.bought, strict=True) if buys})
        found = [(name, _found(phase)) for name, phase in phases]
        return Solved(engine, engine.staffed_policy() or solution.policy, found, due_cost, faults)

    @cached_property
    def _problem(self) -> _core.Problem:
        if self.staffing:
            return self.staffing.problem()
        return _core.Problem(self._stated, None, limits.DURATION_STEPS)

    def _with(self, solution: Solution, bought: Collection[int]) -> "Engine":
        """The engine of the project that a solution's people and purchases make."""
        earlier = self.staffing.earlier if self.staffing else None
        other = Engine(money.with_bought(self.project, bought), decisions=earlier) if bought else self
        if self.staffing and other.staffing:
            staffing, other = other.staffing.following(self.staffing.with_settled(solution)), copy(other)
            other._staff(staffing)
        return other

    def learn(
        self, goal: Goal, learning: Learning, run: Run, most: int | None, seconds: float | None
    ) -> Found:
        """Monte Carlo control, cut short at `most` episodes."""
        return _found(self._loaded.learn(goal, learning, most, run.seed, control_of(run, "mcc", seconds)))

    def exact(
        self, goal: Goal, start: Policy, run: Run, scenarios: int, work: int | None, seconds: float | None
    ) -> Found:
        """Branch and bound on the first `scenarios` of `Stream.METHOD`."""
        control = control_of(run, "exact", seconds)
        return _found(self._loaded.exact(goal, start, scenarios, work, run.seed, control))

    def lower_bound(self, goal: Goal, run: Run) -> int | None:
        """A step before which no policy delivers, whoever does the work. None if that is not known."""
        if not self.has_choices:
            return super().lower_bound(goal, run)
        # A team can be quicker than the stated demands if it can grow, or works on the project's days off.
        project = self.project
        days = {WEEKDAYS.index(day) for resource in project.resources for day in resource.workweek or ()}
        if project.variants.exist or not all(project.calendar.week[day] for day in days):
            return None
        return self._flat.lower_bound(goal, run)


def _needs_staffing(project: Project, decisions: Decisions) -> bool:
    """Whether it makes a difference who works, or who has worked."""
    is_paid = any(a.progress and a.progress.paid is not None for a in project.activities)
    if project.has_people or is_paid or decisions.change_hands(project):
        return True
    return bool(loans_of(project, Past(project)))


def _found(found: _core.Found) -> Found:
    return Found(
        Policy(*found.policy), found.delivery, found.evaluations, found.curve, found.proved, found.bound
    )
