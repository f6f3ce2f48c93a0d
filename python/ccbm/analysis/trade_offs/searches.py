"""The searches behind the trade-offs."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from time import monotonic

from ccbm import limits
from ccbm.analysis.trade_offs.result import Addition, TradeOffs
from ccbm.engine import Engine, Goal, ProgressCallback, Run
from ccbm.errors import InputError, suggestion
from ccbm.files import PathLike
from ccbm.formats import as_project
from ccbm.methods import search
from ccbm.methods.allowance import AllowanceLike, with_allowance
from ccbm.methods.choosing import best_staffed
from ccbm.methods.economy import cheapest_from, earliest, has_choices
from ccbm.methods.policies import narrowed
from ccbm.methods.proposal import Proposal, measured
from ccbm.methods.solve import goal_of, plan_with
from ccbm.methods.staffing import StrandedError
from ccbm.model import Mode, Plan, Project, Resource, money
from ccbm.model.numbers import is_number, tidy
from ccbm.model.wording import confidence

BETAS = (0.5, 0.8, 0.9, 0.95, 0.99)
BUDGET_STEP = 0.05
_LEAST_SECONDS = 0.001
_CURVE_EFFORT = 0.5
_DATES = 4  # on the curve of cost against date, beside the earliest


def trade_offs(
    project: Project | PathLike,
    beta: float = 0.95,
    *,
    betas: Iterable[float] = BETAS,
    resources: Iterable[str] | None = None,
    budget_step: float = BUDGET_STEP,
    policy: str = "flow",
    allowance: AllowanceLike | None = None,
    time_limit: float | None = None,
    effort: float = 1,
    seed: int = 0,
    threads: int | None = None,
    on_progress: ProgressCallback | None = None,
) -> TradeOffs:
    """The best date for several betas, and what one more unit of each resource, or a larger budget, buys.

    For a project whose choices differ in cost, it also gives the least cost of each of some later dates.
    Each search starts from the best plan so far and uses the same seed, so more never looks worse.
    The arguments are those of `train`, and these.

    Parameters
    ----------
    betas
        The confidences to plan for, beside `beta`.
    resources
        The names of the resources and budgets to try. By default all.
    budget_step
        The share by which a budget is raised.
    time_limit
        Seconds for all the searches together.

    Examples
    --------
    >>> from ccbm import Activity, Mode
    >>> lifts = [Activity(id, [Mode(3, {"Crane": 1})]) for id in "AB"]
    >>> found = trade_offs(Project(lifts, resources={"Crane": 1}))
    >>> found.plan.delivery, found.additions[0].resource, found.additions[0].gain
    (6, 'Crane', 3)
    """
    goal = goal_of(beta, False, policy)
    others = sorted({goal_of(other, False, policy) for other in betas} - {goal})
    Run(seed, threads, time_limit)  # checks them
    search.check_effort(effort)
    project = with_allowance(as_project(project), allowance)
    steps = _steps(project, resources, budget_step)
    scarce = [resource for resource in steps if _can_bind(project, resource)]
    dates = _DATES * has_choices(project)
    planner = _Planner(1 + len(others) + len(scarce) + dates, time_limit, effort, seed, threads, on_progress)
    engine = Engine(project)
    for other in others:
        if other.beta == 1 and (reason := engine.why_no_worst_case(other.priority)):
            raise InputError(reason, project.file)
    plans = [planner.search(project, goal, [])]
    later: list[Plan] = []
    richer: dict[Resource, Plan] = {}
    notes: list[str] = []
    is_whole = False
    with suppress(KeyboardInterrupt):
        for other in others:
            try:
                plans.append(planner.next(project, other, plans))
            except StrandedError:
                notes.append(f"There is no date at {confidence(other.beta)}, since someone leaves too soon.")
        for resource in scarce:
            larger = _with_more(project, resource, steps[resource])
            richer[resource] = planner.next(larger, goal, [_best(plans, goal.beta)])
        if dates:
            later.append(planner.cheapest(project, goal, plans[0], limits.HORIZON_STEPS))
            first, last = (plan.simulation.quantile_step(goal.beta) for plan in (plans[0], later[0]))
            start = plans[0]
            for step in sorted({first + (last - first) * n // dates for n in range(1, dates)} - {first}):
                later.append(start := planner.cheapest(project, goal, start, max(step, first)))
        is_whole = True
    interrupted = planner.interrupted or not is_whole
    # A plan that did not use its addition was a better search, and must not pass for a saving.
    found = plans + [plan for resource, plan in richer.items() if _fits(plan, resource)]
    by_beta = {plan.beta: planner.best(project, plan, found) for plan in plans}
    base = by_beta[goal.beta] = replace(by_beta[goal.beta], notes=(*by_beta[goal.beta].notes, *notes))
    additions = [
        _addition(base, resource, added, richer.get(resource))
        for resource, added in steps.items()
        if resource in richer or resource not in scarce
    ]
    additions.sort(key=lambda addition: -addition.gain)
    by_date = _unbeaten([base, *later]) if later else ()
    return TradeOffs(
        base, tuple(by_beta[key] for key in sorted(by_beta)), tuple(additions), interrupted, by_date
    )


class _Planner:
    """Runs the searches, each with its share of the time and of the progress bar."""

    def __init__(
        self,
        searches: int,
        time_limit: float | None,
        effort: float,
        seed: int,
        threads: int | None,
        on_progress: ProgressCallback | None,
    ) -> None:
        self.searches, self.interrupted, self._done = searches, False, 0
        self._effort, self._seed, self._threads, self._on_progress = effort, seed, threads, on_progress
        self._deadline = None if time_limit is None else monotonic() + time_limit

    def search(self, project: Project, goal: Goal, starts: Sequence[Plan]) -> Plan:
        def plan_of(project: Project, run: Run) -> Plan:
            engine = Engine.of(_best(starts, goal.beta), project) if starts else Engine(project)
            engine = best_staffed(engine, goal, run, self._effort)
            policies = [engine.policy_of(plan) for plan in starts]
            own, notes = narrowed(engine, goal, "search")
            propose = partial(search.propose, engine, own, run, policies, effort=self._effort)
            plan = plan_with(engine, own, run, "search", propose)
            return replace(plan, notes=(*plan.notes, *notes))

        return self._timed(lambda run: earliest(project, goal, run, plan_of, self._effort))

    def cheapest(self, project: Project, goal: Goal, start: Plan, step: int) -> Plan:
        """The cheapest plan for a step that `start` meets."""
        effort = self._effort * _CURVE_EFFORT
        return self._further(
            lambda: self._timed(lambda run: cheapest_from(start, project, goal, run, step, effort))
        )

    def next(self, project: Project, goal: Goal, starts: Sequence[Plan]) -> Plan:
        return self._further(lambda: self.search(project, goal, starts))

    def _timed(self, plan_in: Callable[[Run], Plan]) -> Plan:
        seconds = None
        if self._deadline is not None:
            seconds = max((self._deadline - monotonic()) / (self.searches - self._done), _LEAST_SECONDS)
        with Run(self._seed, self._threads, seconds, self._report) as run:
            plan = plan_in(run)
        self._done += 1
        self.interrupted = run.interrupted
        return plan

    def _further(self, search: Callable[[], Plan]) -> Plan:
        """A further search. One that is cut short says nothing of its question, and ends the whole."""
        plan = None if self.interrupted else search()
        if plan is None or self.interrupted:
            raise KeyboardInterrupt
        return plan

    def best(self, project: Project, own: Plan, found: Sequence[Plan]) -> Plan:
        """`own`, unless a plan that was made for another question answers this one earlier."""
        best = _best(found, own.beta)
        if best.simulation.quantile(own.beta) >= own.delivery:
            return own
        engine = Engine.of(best, replace(project, risks=best.project.risks))  # with what it bought
        goal, policy = goal_of(own.beta, False, own.policy), engine.policy_of(best)
        with Run(self._seed, self._threads) as run:
            other = plan_with(
                engine,
                goal,
                run,
                "search",
                lambda: Proposal([("search", measured(engine, goal, policy, run))]),
            )
        return min(own, other, key=lambda plan: plan.delivery)

    def _report(self, phase: str, done: float) -> None:
        if self._on_progress and phase == "search":
            self._on_progress(phase, (self._done + done) / self.searches)


def _steps(project: Project, names: Iterable[str] | None, budget_step: float) -> dict[Resource, float]:
    """How much is added to each resource that is asked about."""
    if not (is_number(budget_step) and 0 < budget_step <= 100):
        raise InputError(f"the budget step is {budget_step!r}; give a share above 0, such as 0.05 for 5%")
    known = {r.name.casefold(): r for r in project.resources} | {r.name: r for r in project.resources}
    asked = (
        [r.name for r in project.resources]
        if names is None
        else [names]
        if isinstance(names, str)
        else list(names)
    )
    if unknown := [name for name in asked if name not in known and name.casefold() not in known]:
        raise InputError(f'the resource "{name}" does not exist{suggestion(name, known)}' for name in unknown)
    chosen = (known.get(name) or known[name.casefold()] for name in asked)
    return {r: 1 if r.renewable else tidy(r.capacity * budget_step) or 1 for r in chosen}


def _can_bind(project: Project, resource: Resource) -> bool:
    if resource is money.purse(project):
        return not money.affords_all(project)

    def asked(mode: Mode) -> float:
        return sum(n for name, n in mode.demands.items() if resource.name in project.team.candidates(name))

    most = sum(max(map(asked, activity.modes)) for activity in project.activities)
    return most > (resource.capacity if resource.is_steady else 0)


def _with_more(project: Project, resource: Resource, added: float) -> Project:
    periods = [replace(p, units=tidy(p.units + added)) if p.units else p for p in resource.periods]
    more = replace(resource, capacity=tidy(resource.capacity + added), periods=periods)
    return replace(project, resources=tuple(more if r == resource else r for r in project.resources))


def _fits(plan: Plan, resource: Resource) -> bool:
    """Whether a plan takes no more than the resource's capacity from the pool or the budget."""
    if not resource.renewable:
        return money.spending(plan.project, plan.modes)[resource.name] <= resource.capacity + 1e-9
    if resource.periods or resource.leave:  # its peak says nothing of the other times
        return False
    taken = sum(mode.demands.get(resource.name, 0) for mode in plan.modes)
    return (
        taken - sum(h.units for h in plan.handoffs if h.resource == resource.name) <= resource.capacity + 1e-9
    )


def _unbeaten(plans: Sequence[Plan]) -> tuple[Plan, ...]:
    """By their dates, the plans that cost less than every plan that is no later."""

    def cost(plan: Plan) -> float:
        return plan.cost.mean if plan.cost else 0

    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: (plan.delivery, cost(plan))):
        kept += [plan] * (not kept or cost(plan) < cost(kept[-1]))
    return tuple(kept)


def _best(plans: Sequence[Plan], beta: float) -> Plan:
    """At beta = 1 a priority policy has no date, so it serves only as a start where there is no other."""
    dated = [plan for plan in plans if beta < 1 or plan.policy == "flow"]
    if not dated:
        return plans[0]
    return min(dated, key=lambda plan: (plan.simulation.quantile(beta), plan.simulation.interpolated(beta)))


def _addition(base: Plan, resource: Resource, added: float, plan: Plan | None) -> Addition:
    if plan is None or plan.delivery >= base.delivery:
        project = _with_more(base.project, resource, added)
        plan = replace(base, project=project, lower_bound=None, status="feasible")
    return Addition(resource.name, added, plan, tidy(base.delivery - plan.delivery))
