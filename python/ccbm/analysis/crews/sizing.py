"""Trying capacities: each try is one more search, from the last plan that kept the date."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from math import ceil
from time import monotonic

from ccbm.analysis.crews.grid import Grid, Units
from ccbm.analysis.crews.result import Crews
from ccbm.engine import Found, Goal, ProgressCallback, Run, Search, Solved
from ccbm.errors import InfeasibleError, InputError
from ccbm.files import PathLike
from ccbm.formats import as_project
from ccbm.formats.schedule.left_behind import up_to_date
from ccbm.methods.allowance import AllowanceLike, with_allowance
from ccbm.methods.carrying import carried
from ccbm.methods.planning import best_plan, last_step, meets
from ccbm.methods.proposal import Proposal
from ccbm.methods.request import Request, goal_of
from ccbm.methods.validation import validate
from ccbm.model import Moment, Plan, Project, Resource
from ccbm.model.moments import checked_moment
from ccbm.model.parts import UNLIMITED
from ccbm.model.usage import peak_use
from ccbm.text import Finding, located
from ccbm.text.words import deadline_text

# Of the default work: for a try that the handoffs so far do not settle, and for the plan with no limits.
_TRY_EFFORT, _PLAN_EFFORT = 0.03, 0.3
_FULL_EFFORT_SIZE = 20  # activities, up to which every search can have the default work
_WORK = 60_000  # tries x activities, without a time limit
_FEWEST_TRIES = 40
_FREE_SHARE, _TRYING_SHARE = 0.1, 0.85  # of the time that is left
_ANY_FAULTS = (1e18, 1e18, 1e18)
_STOPPED = {
    "time limit": "methods.crews-time-limit",
    "work limit": "methods.crews-work-limit",
    "interrupted": "methods.crews-interrupted",
}


def crews(
    project: Project | PathLike,
    beta: float = 0.95,
    *,
    deadline: Moment | None = None,
    allowance: AllowanceLike | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    on_progress: ProgressCallback | None = None,
) -> Crews:
    """Find the least capacities with which a date is met with probability `beta`.

    The project's own capacities do not count. Least means the least sum of rates if every resource has a
    rate, and else the fewest units. Of the people in a choice, each is needed or not.
    The other arguments are those of `train`.

    Parameters
    ----------
    deadline
        A time or a date. By default the delivery that the project has with no limits.

    Raises
    ------
    InfeasibleError
        If the deadline is missed even with no limits.

    Examples
    --------
    >>> from ccbm import Activity, Mode
    >>> walls = [Activity(id, [Mode(5, {"Masons": 2})]) for id in "ABCD"]
    >>> crews(Project(walls, resources={"Masons": 2}), deadline=10).capacities
    {'Masons': 4}
    """
    goal = goal_of(beta, False, "flow")._replace(steered=True)
    deadline = None if deadline is None else checked_moment("the deadline", deadline)
    project = with_allowance(up_to_date(as_project(project)), allowance)
    if deadline is not None:
        project.timeline.last_step(deadline)  # a date needs a start
    with Run(seed, threads, time_limit) as run:
        return _Sizer(project, goal, run, on_progress).size(deadline)


class _Stop(Exception):
    """Its argument is the status."""


class _Sizer:
    def __init__(self, project: Project, goal: Goal, run: Run, on_progress: ProgressCallback | None) -> None:
        self.goal, self.run, self.on_progress = goal, run, on_progress
        # The allowance follows the planned length, which must not change with each try.
        self.project = replace(project, allowance=project.applied_allowance or project.allowance)
        self.bounds = _bounds(project)
        if not self.bounds:
            raise InputError("no work that is left needs a crew; give the activities resources", project.file)
        self.least_effort = min(_FULL_EFFORT_SIZE / len(project.activities), 1) ** 2
        self.kept: dict[Units, Plan] = {}
        self.tries, self.longest = 0, 0.0

    def size(self, deadline: Moment | None) -> Crews:
        project, run, names, team = self.project, self.run, list(self.bounds), self.project.team
        self.report(0)
        least, most = (tuple(bounds[side] for bounds in self.bounds.values()) for side in (0, 1))
        with run.share(_FREE_SHARE):
            # The periods of a crew still say how many are there, which only a limited one is held to.
            chosen = _chosen(project)
            limits = {
                k: n if k in chosen or not team.is_steady(k) else UNLIMITED
                for k, n in zip(names, most, strict=True)
            }
            request = Request("search", self.goal, {"effort": max(_PLAN_EFFORT, self.least_effort)})
            self.latest = self.kept[most] = free = best_plan(_staffed(project, limits), request, run)
        self.due = due = _date_to_keep(free, deadline)
        # No limits may leave a due date unkept, or only just keep the deadline. Crews must do as well.
        self.enough = self.search(free.project, _ANY_FAULTS, _TRY_EFFORT).faults
        rates = [team.resources[name].rate or 0 for name in names]
        self.grid, status = Grid(least, most, rates if all(rates) else [1] * len(names), self.keeps), "done"
        try:
            with run.share(_TRYING_SHARE):
                self.grid.search(_peaks(free, names))
        except _Stop as stop:
            status = stop.args[0]
        units = self.grid.trail[-1]
        plan = self.dated(units)
        status = "interrupted" if run.interrupted else status
        notes = ["methods.crews-by-rates" if all(rates) else "methods.crews-by-units", _STOPPED.get(status)]
        capacities = dict(zip(names, units, strict=True))
        return Crews(
            capacities, plan, project, due, free.delivery, status, tuple(map(Finding, filter(None, notes)))
        )

    def keeps(self, units: Units) -> bool:
        """Whether a plan is found that keeps the date with these capacities."""
        run, left, began = self.run, self.run.seconds_left(), monotonic()
        self.tries += 1
        if run.interrupted or (left is not None and left <= self.longest):
            raise _Stop("interrupted" if run.interrupted else "time limit")
        if left is None and self.tries > max(_WORK // len(self.project.activities), _FEWEST_TRIES):
            raise _Stop("work limit")
        self.report(0.05 + 0.9 * self.grid.done)
        try:
            solved = self.search(self.with_units(units), self.enough, _TRY_EFFORT)
            is_kept = all(found <= most for found, most in zip(solved.faults, self.enough, strict=True))
            if is_kept:  # This plan only carries the decisions, so it needs no date to speak of.
                proposal = Proposal([("search", Found(solved.policy, 0))])
                self.latest = self.kept[units] = validate(
                    solved.engine, self.goal, "search", proposal, run, None, 128
                )
        except (
            InputError,
            InfeasibleError,
        ):  # Nobody is left for some activity, or no modes keep the budgets.
            return False
        self.longest = max(self.longest, monotonic() - began)
        return is_kept

    def search(self, project: Project, enough: tuple[float, float, float], effort: float) -> Solved:
        """From the latest plan that kept the date. Counted work is quicker than a share of the time."""
        engine, policy, _, bought = carried(self.latest, project)
        search = Search(max(effort, self.least_effort), is_warm=self.least_effort < 1, is_enough=enough)
        goal = self.goal._replace(deadline=last_step(project, self.due))  # Crews can change the time step.
        with self.run.untimed():
            return engine.solve(goal, self.run, search, policy, bought=bought)

    def dated(self, units: Units) -> Plan:
        """The plan that kept the date with these capacities, dated as any other is."""
        kept = self.kept[units]
        engine, policy, *_ = carried(kept, replace(self.with_units(units), risks=kept.project.risks))
        plan = validate(engine, self.goal, "search", Proposal([("search", Found(policy, 0))]), self.run, None)
        return replace(plan, in_sample_delivery=plan.delivery)

    def with_units(self, units: Units) -> Project:
        return _staffed(self.project, dict(zip(self.bounds, units, strict=True)))

    def report(self, done: float) -> None:
        if self.on_progress:
            self.on_progress("crews", done)


def _staffed(project: Project, capacities: Mapping[str, float]) -> Project:
    resources = (replace(r, capacity=capacities.get(r.name, r.capacity)) for r in project.resources)
    return replace(project, resources=tuple(resources))


def _chosen(project: Project) -> set[str]:
    """The resources that the work left may or may not use, since they are candidates of a choice."""
    team = project.team
    asked = {
        name for a in project.activities if not a.is_finished for mode in a.modes for name in mode.demands
    }
    return {candidate for name in asked if team.is_choice(name) for candidate in team.candidates(name)}


def _bounds(project: Project) -> dict[str, tuple[int, int]]:
    """For each crew that the work left uses: what it cannot do without, and what could ever be in use.

    Someone who is one of several candidates is a person, of whom there is one or none.
    """
    least, most, running = defaultdict[str, float](float), defaultdict[str, float](float), Counter[str]()
    for activity in (a for a in project.activities if not a.is_finished):
        modes = activity.modes[:1] if activity.progress else activity.modes
        for name in {name for mode in modes for name in mode.demands}:
            needs = [mode.demands.get(name, 0) for mode in modes]
            held = [n if mode.duration.pessimistic else 0 for n, mode in zip(needs, modes, strict=True)]
            least[name] = max(least[name], min(held))
            for candidate in project.team.candidates(name):
                most[candidate] += max(*needs, *(mode.max_people or 0 for mode in modes if mode.is_effort), 0)
        if activity.progress and not activity.progress.resume:
            running.update(modes[0].demands)
    people = {name for name in _chosen(project) if project.team.resources[name].capacity <= 1}
    found = {}
    for r in (r for r in project.resources if r.renewable and most[r.name]):
        fewest = _whole(max(least[r.name], running[r.name]))
        found[r.name] = (fewest, max(fewest, 1) if r.name in people else _whole(most[r.name] + _most_away(r)))
    return found


def _most_away(resource: Resource) -> float:
    """The units on leave, for whom a larger crew can make up."""
    return sum(period.units or 0 for period in resource.leave)


def _peaks(plan: Plan, names: list[str]) -> Units:
    spans: dict[str, list[tuple[float, float, float]]] = {name: [] for name in names}
    for activity, row, mode in zip(plan.project.activities, plan.activities, plan.modes, strict=True):
        if activity.is_finished or activity.id in plan.project.duties.dated:
            continue
        for name, units in mode.demands.items():
            spans.get(name, []).append((row.start, row.finish, units))
    return tuple(_whole(peak_use(spans[name])) for name in names)


def _whole(units: float) -> int:
    return ceil(units - 1e-6)


def _date_to_keep(free: Plan, deadline: Moment | None) -> Moment:
    own: float | date = free.delivery_date or free.delivery
    if deadline is None or meets(free, deadline):
        return own if deadline is None else deadline
    if free.status == "interrupted":
        raise KeyboardInterrupt
    asked, reached = (deadline_text(moment, free.project.unit) for moment in (deadline, own))
    fault = Finding("methods.no-crews", asked=asked, beta=free.beta, reached=reached)
    raise InfeasibleError(located(fault, free.project.file or ""), False)
