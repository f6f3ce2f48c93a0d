"""Trying capacities, and checking the least by planning with them."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import accumulate
from math import ceil
from time import monotonic

from ccbm.analysis.crews.grid import Grid, Units
from ccbm.analysis.crews.result import Crews
from ccbm.engine import Engine, Found, Goal, ProgressCallback, Run
from ccbm.errors import InfeasibleError, InputError
from ccbm.files import PathLike
from ccbm.formats import as_project
from ccbm.methods.allowance import AllowanceLike, with_allowance
from ccbm.methods.keeping import Dates, meets
from ccbm.methods.proposal import Proposal
from ccbm.methods.solve import goal_of, planner
from ccbm.methods.validation import fewest_scenarios, validate
from ccbm.model import Moment, Plan, Project, Resource
from ccbm.model.moments import checked_moment
from ccbm.model.parts import UNLIMITED
from ccbm.model.wording import confidence, deadline_text

_SCENARIOS = 30_000  # that judge a try
_EFFORT = 0.1  # of the search, for a try that the handoffs so far do not settle
_WORK = 150_000  # tries x activities, without a time limit
_FEWEST_TRIES = 40
_FREE_SHARE, _TRYING_SHARE = 0.1, 0.75  # of the time that is left
_MOST_CHECKS = 4
_STOPPED = {
    "time limit": "The time limit ended the search, so smaller crews may do; give a longer one.",
    "work limit": "The default work ended the search, so smaller crews may do; --time-limit gives it more.",
    "interrupted": "Interrupted: these are the least crews so far.",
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
    rate, and else the fewest units. The other arguments are those of `train`.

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
    project = with_allowance(as_project(project), allowance)
    if deadline is not None:
        project.timeline.last_step(deadline)  # a date needs a start
    with Run(seed, threads, time_limit) as run:
        return _Sizer(project, goal, run, on_progress).size(deadline)


class _Stop(Exception):
    """Its argument is the status."""


class _Sizer:
    def __init__(self, project: Project, goal: Goal, run: Run, on_progress: ProgressCallback | None) -> None:
        self.project, self.goal, self.run, self.on_progress = project, goal, run, on_progress
        asked = (name for a in project.activities if not a.is_finished for m in a.modes for name in m.demands)
        if choice := next(filter(project.team.is_choice, asked), None):
            fault = f'crews cannot size a choice among people, such as "{choice}"'
            raise InputError(f"{fault}; ccbm trade-offs shows what one more person buys", project.file)
        self.bounds = _bounds(project)
        if not self.bounds:
            raise InputError("no work that is left needs a crew; give the activities resources", project.file)
        self.plan_of = planner("mcc", goal, {})
        self.kept: dict[Units, Plan] = {}
        self.tries, self.longest = 0, 0.0

    def size(self, deadline: Moment | None) -> Crews:
        project, run, names = self.project, self.run, list(self.bounds)
        self.report(0)
        with run.share(_FREE_SHARE):
            # The periods of a crew still say how many are there, which only a limited one is held to.
            is_steady = project.team.is_steady
            most_of = {name: UNLIMITED if is_steady(name) else own[1] for name, own in self.bounds.items()}
            self.free = self.latest = free = self.plan_of(_staffed(project, most_of), run)
        due = _date_to_keep(free, deadline)
        engine, scenarios = Engine.of(free), max(_SCENARIOS, fewest_scenarios(self.goal))
        step = project.timeline.last_step(due)
        self.dates = Dates(engine, engine.policy_of(free), self.goal, run, scenarios, step)
        least, most = (tuple(own[side] for own in self.bounds.values()) for side in (0, 1))
        rates = [next(r.rate for r in project.resources if r.name == name) or 0 for name in names]
        self.grid, status = Grid(least, most, rates if all(rates) else [1] * len(names), self.keeps), "done"
        try:
            with run.share(_TRYING_SHARE):
                self.grid.search(_peaks(free, names))
        except _Stop as stop:
            status = stop.args[0]
        units, plan, notes = self.checked(due)
        status = "interrupted" if run.interrupted else status
        by = "the least sum of their rates" if all(rates) else "the fewest units in all"
        notes = [
            f"The crews are those with {by} that were found.",
            *notes,
            *filter(None, [_STOPPED.get(status)]),
        ]
        capacities = dict(zip(names, units, strict=True))
        return Crews(capacities, plan, project, due, free.delivery, status, tuple(notes))

    def keeps(self, units: Units) -> bool:
        """Whether a plan is found that keeps the date with these capacities."""
        run, goal, left, began = self.run, self.goal, self.run.seconds_left(), monotonic()
        self.tries += 1
        if run.interrupted or (left is not None and left <= self.longest):
            raise _Stop("interrupted" if run.interrupted else "time limit")
        if left is None and self.tries > max(_WORK // len(self.project.activities), _FEWEST_TRIES):
            raise _Stop("work limit")
        self.report(0.05 + 0.85 * self.grid.done)
        try:
            engine = Engine(self.with_units(self.free.project, units))
            engine.settle_budgets(run)
        except (InputError, InfeasibleError):  # no mode is left to some activity, or none within the budgets
            return False
        policy = engine.carry_over(self.latest)
        is_kept = engine.fits_budgets(policy.modes) and self.dates.are_kept(self.dates.ends(engine, policy))
        if not is_kept:
            # Counted work is quicker than a share of the time, unless that is nearly over.
            seconds = None if left is None or left > 10 * self.longest > 0 else run.seconds_left(0.05)
            policy = engine.search(goal, [policy], run, _EFFORT, seconds).policy
            is_kept = self.dates.are_kept(self.dates.ends(engine, policy))
        if is_kept:  # this plan only carries the decisions, so it needs no date to speak of
            proposal = Proposal([("search", Found(policy, 0))])
            self.latest = self.kept[units] = validate(engine, goal, "search", proposal, run, None, 1)
        self.longest = max(self.longest, monotonic() - began)
        return is_kept

    def checked(self, due: Moment) -> tuple[Units, Plan, list[str]]:
        """The least capacities with which planning afresh keeps the date, as the user will plan."""
        run, trail = self.run, self.grid.trail
        steps_back = [2**n - 1 for n in range(_MOST_CHECKS)]
        for done, units in enumerate(trail[-1 - back] for back in steps_back if back < len(trail)):
            if run.interrupted or run.seconds_left() == 0:
                break
            self.report(0.9 + 0.1 * done / _MOST_CHECKS)
            with run.share(0.6), suppress(InfeasibleError):
                plan = self.plan_of(self.with_units(self.project, units), run)
                if meets(plan, due):
                    return units, plan, []
        note = "Planning afresh with these crews may miss the date. The plan that keeps it is the one of -o."
        for units in reversed(trail):
            engine = Engine(self.with_units(self.free.project, units))
            policy = engine.carry_over(self.kept.get(units, self.free))
            proposal = Proposal([("search", Found(policy, 0))])
            plan = validate(engine, self.goal, "search", proposal, run, None, self.free.simulation.scenarios)
            if meets(plan, due):
                break
        return (
            units,
            replace(plan, in_sample_delivery=plan.delivery, history=()),
            [note] * (units != trail[0]),
        )

    def with_units(self, project: Project, units: Units) -> Project:
        return _staffed(project, dict(zip(self.bounds, units, strict=True)))

    def report(self, done: float) -> None:
        if self.on_progress:
            self.on_progress("crews", done)


def _staffed(project: Project, capacities: Mapping[str, float]) -> Project:
    resources = (replace(r, capacity=capacities.get(r.name, r.capacity)) for r in project.resources)
    return replace(project, resources=tuple(resources))


def _bounds(project: Project) -> dict[str, tuple[int, int]]:
    """For each crew that the work left uses: what it cannot do without, and what could ever be in use."""
    least, most, running = defaultdict[str, float](float), defaultdict[str, float](float), Counter[str]()
    for activity in (a for a in project.activities if not a.is_finished):
        modes = activity.modes[:1] if activity.progress else activity.modes
        for name in {name for mode in modes for name in mode.demands}:
            needs = [mode.demands.get(name, 0) for mode in modes]
            held = [n * bool(mode.duration.pessimistic) for n, mode in zip(needs, modes, strict=True)]
            least[name], most[name] = max(least[name], min(held)), most[name] + max(needs)
        if activity.progress and not activity.progress.resume:
            running.update(modes[0].demands)
    return {
        r.name: (_whole(max(least[r.name], running[r.name])), _whole(most[r.name] + _most_away(r)))
        for r in project.resources
        if r.renewable and most[r.name]
    }


def _most_away(resource: Resource) -> float:
    """The units on leave, for whom a larger crew can make up."""
    return sum(period.units or 0 for period in resource.leave)


def _peaks(plan: Plan, names: list[str]) -> Units:
    changes: dict[str, list[tuple[float, float]]] = {name: [(0, 0)] for name in names}
    for activity, row, mode in zip(plan.project.activities, plan.activities, plan.modes, strict=True):
        for name, units in () if activity.is_finished else mode.demands.items():
            changes.get(name, []).extend([(row.start, units), (row.finish, -units)])
    return tuple(_whole(max(accumulate(n for _, n in sorted(changes[name])))) for name in names)


def _whole(units: float) -> int:
    return ceil(units - 1e-6)


def _date_to_keep(free: Plan, deadline: Moment | None) -> Moment:
    own: float | date = free.delivery_date or free.delivery
    if deadline is None or meets(free, deadline):
        return own if deadline is None else deadline
    if free.status == "interrupted":
        raise KeyboardInterrupt
    asked, reached = (deadline_text(moment, free.project.unit) for moment in (deadline, own))
    file = f"{free.project.file}: " if free.project.file else ""
    raise InfeasibleError(
        f"{file}no crews were found that deliver {asked} with {confidence(free.beta)} confidence. With no "
        f"limits at all the project delivers {reached}; give that deadline or a later one",
        False,
    )
