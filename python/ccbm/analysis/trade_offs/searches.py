"""The questions behind the trade-offs. Each is one more search, from the best plan so far."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import fmean
from time import monotonic
from typing import NamedTuple

from ccbm import limits
from ccbm.analysis.trade_offs.result import Addition, TradeOffs
from ccbm.engine import Engine, Found, Goal, ProgressCallback, Run
from ccbm.errors import InputError, suggestion
from ccbm.files import PathLike
from ccbm.formats import as_project
from ccbm.formats.schedule.left_behind import up_to_date
from ccbm.methods.allowance import AllowanceLike, with_allowance
from ccbm.methods.planning import best_plan, check_goal
from ccbm.methods.proposal import Proposal
from ccbm.methods.request import Request, goal_of
from ccbm.methods.search import check_effort
from ccbm.methods.staffing import StrandedError
from ccbm.methods.validation import validate
from ccbm.model import Mode, Plan, Project, Resource, money
from ccbm.model.numbers import is_number, tidy
from ccbm.text import Finding

BETAS = (0.5, 0.8, 0.9, 0.95, 0.99)
BUDGET_STEP = 0.05
_LEAST_SECONDS = 0.001
# Shares of the default work, and of the time that the first search gets. Small projects can afford more.
_FURTHER_EFFORT, _CURVE_EFFORT = 0.1, 0.25
_ALL_FURTHER_EFFORT = 0.6
_FULL_EFFORT_SIZE = 20
_DATES = 4  # on the curve of cost against date, beside the earliest
_WORTH_OF_A_CHANCE = 0.01  # Less may be the luck of the scenarios.


class _More(NamedTuple):
    """More of a resource or of a skill, and the project that has it. `resource` is None for a skill."""

    name: str
    added: float
    resource: Resource | None
    project: Project


def trade_offs(
    project: Project | PathLike,
    beta: float = 0.95,
    *,
    betas: Iterable[float] = BETAS,
    resources: Iterable[str] | None = None,
    budget_step: float = BUDGET_STEP,
    policy: str = "best",
    allowance: AllowanceLike | None = None,
    time_limit: float | None = None,
    effort: float = 1,
    seed: int = 0,
    threads: int | None = None,
    on_progress: ProgressCallback | None = None,
) -> TradeOffs:
    """The best date for several betas, and what one more unit of each resource, or a larger budget, buys.

    For a skill, the unit is one more person who has only that skill and is always there. For a project whose
    choices differ in cost, it also gives the least cost of each of some later dates. Each search starts
    from the best plan so far and uses the same seed, so more never looks worse. The arguments are those of
    `train`, and these.

    Parameters
    ----------
    betas
        The confidences to plan for, beside `beta`.
    resources
        The names of the resources, skills and budgets to try. By default all.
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
    goal = goal_of(beta, False, policy)._replace(steered=True)
    others = sorted({goal_of(other, False, policy)._replace(steered=True) for other in betas} - {goal})
    Run(seed, threads, time_limit)  # This checks them.
    check_effort(effort)
    project = with_allowance(up_to_date(as_project(project)), allowance)
    asked = list(_additions(project, resources, budget_step))
    scarce = [more for more in asked if _can_bind(project, more)]
    dates = _DATES if _has_choice_of_cost(project) else 0
    for other in others:
        check_goal(Engine(project), other, "search")
    further = min(_FURTHER_EFFORT, _ALL_FURTHER_EFFORT / max(len(others) + len(scarce), 1))
    further = max(further, min(_FULL_EFFORT_SIZE / len(project.activities), 1) ** 2)
    curve = max(further, _CURVE_EFFORT)
    work = 1 + further * (len(others) + len(scarce)) + curve * dates
    planner = _Planner(work, time_limit, effort, seed, threads, on_progress)

    plans = [planner.plan(project, Request("search", goal), 1)]
    later, richer, notes, is_whole = list[Plan](), dict[str, Plan](), list[str](), False
    with suppress(KeyboardInterrupt):
        for other in others:
            try:
                plans.append(planner.improve(project, other, _best(plans, other.beta), further))
            except StrandedError:
                notes.append(Finding("methods.no-date-at", beta=other.beta))
        for more in scarce:
            richer[more.name] = planner.improve(more.project, goal, _best(plans, goal.beta), further)
        if dates:
            later.extend(_cheapest_plans(planner, project, goal, plans[0], curve))
        is_whole = True
    # A plan that did not use its addition was a better search, and must not pass for a saving.
    found = plans + [
        richer[more.name] for more in scarce if more.name in richer and _fits(richer[more.name], more)
    ]
    by_beta = {plan.beta: planner.best(project, plan, found) for plan in plans}
    base = by_beta[goal.beta] = replace(by_beta[goal.beta], notes=(*by_beta[goal.beta].notes, *notes))
    priced = (more for more in asked if more.name in richer or more not in scarce)
    additions = sorted(
        (_addition(base, more, richer.get(more.name)) for more in priced), key=lambda x: -x.gain
    )
    return TradeOffs(
        base,
        tuple(by_beta[key] for key in sorted(by_beta)),
        tuple(additions),
        planner.interrupted or not is_whole,
        _unbeaten([base, *later]) if later else (),
    )


class _Planner:
    """Runs the searches, each with its share of the time and of the progress bar."""

    def __init__(
        self,
        work: float,
        time_limit: float | None,
        effort: float,
        seed: int,
        threads: int | None,
        on_progress: ProgressCallback | None,
    ) -> None:
        self.interrupted, self._work, self._done = False, work, 0.0
        self._effort, self._seed, self._threads, self._on_progress = effort, seed, threads, on_progress
        self._deadline = None if time_limit is None else monotonic() + time_limit

    def plan(self, project: Project, request: Request, work: float) -> Plan:
        seconds = None
        if self._deadline is not None:
            share = work / max(self._work - self._done, work)
            seconds = max((self._deadline - monotonic()) * share, _LEAST_SECONDS)

        def report(phase: str, done: float) -> None:
            if self._on_progress and phase == "search":
                self._on_progress(phase, min((self._done + work * done) / self._work, 1))

        with Run(self._seed, self._threads, seconds, report) as run:
            plan = best_plan(project, replace(request, options={"effort": work * self._effort}), run)
        self._done, self.interrupted = self._done + work, run.interrupted
        return plan

    def improve(self, project: Project, goal: Goal, start: Plan, work: float) -> Plan:
        """A further search. One that is cut short says nothing of its question, and ends the whole."""
        if goal.either and work < 1:  # The first search has chosen the policy.
            goal = goal._replace(either=False, priority=start.policy == "priority" and goal.beta < 1)
        request = Request("search", goal, start=start, keeps_start=False)
        plan = None if self.interrupted else self.plan(project, request, work)
        if plan is None or self.interrupted:
            raise KeyboardInterrupt
        return plan

    def best(self, project: Project, plan: Plan, found: Sequence[Plan]) -> Plan:
        """`plan`, unless one that was made for another question answers its question earlier."""
        best = _best(found, plan.beta)
        if best.simulation.quantile(plan.beta) >= plan.delivery or plan.due_probability is not None:
            return plan
        engine = Engine.of(best, replace(project, risks=best.project.risks))  # with what it bought
        goal, proposal = (
            goal_of(plan.beta, False, best.policy),
            Proposal([("search", Found(engine.policy_of(best), 0))]),
        )
        with Run(self._seed, self._threads) as run:
            other = validate(engine, goal, "search", proposal, run, None)
        return min(plan, replace(other, in_sample_delivery=other.delivery), key=lambda one: one.delivery)


def _has_choice_of_cost(project: Project) -> bool:
    """Whether a decision can change what a project costs, other than through its end."""
    team, modes = project.team, [a.modes for a in project.activities if not a.progress]
    asked = {name for options in modes for mode in options for name in mode.demands}
    has_rates = any(len({team.resources[x].rate or 0 for x in team.candidates(name)}) > 1 for name in asked)
    has_modes = any(len(options) > 1 for options in modes)
    return money.has_costs(project) and (has_modes or has_rates or bool(money.open_mitigations(project)))


def _cheapest_plans(
    planner: _Planner, project: Project, goal: Goal, earliest: Plan, work: float
) -> Iterator[Plan]:
    """The cheapest plan of all, and those for some dates between its date and the earliest."""
    goal = goal._replace(objective="cost")
    yield (cheapest := planner.improve(project, goal._replace(deadline=limits.HORIZON_STEPS), earliest, work))
    first, last = (plan.simulation.histogram.quantile(goal.beta) for plan in (earliest, cheapest))
    start = earliest
    for step in sorted({first + max(last - first, 0) * n // _DATES for n in range(1, _DATES)} - {first}):
        yield (start := planner.improve(project, goal._replace(deadline=step), start, work))


def _additions(project: Project, names: Iterable[str] | None, budget_step: float) -> Iterator[_More]:
    """One more of each resource and skill that is asked about, or a share more of a budget."""
    if not (is_number(budget_step) and 0 < budget_step <= 100):
        raise InputError(f"the budget step is {budget_step!r}; give a share above 0, such as 0.05 for 5%")
    team = project.team
    known = {name.casefold(): name for name in (*team.resources, *team.skills)}
    known |= {name: name for name in known.values()}
    if names is None:
        demands = {
            name for activity in project.activities for mode in activity.modes for name in mode.demands
        }
        names = [*team.resources, *(skill for skill in team.skills if skill in demands)]
    asked = [names] if isinstance(names, str) else list(names)
    if unknown := [name for name in asked if name not in known and name.casefold() not in known]:
        raise InputError(
            f'the resource or skill "{name}" does not exist{suggestion(name, known)}' for name in unknown
        )
    for name in dict.fromkeys(known.get(name) or known[name.casefold()] for name in asked):
        if (resource := team.resources.get(name)) is None:
            yield _More(name, 1, None, _with_person(project, name))
        else:
            added = 1 if resource.renewable else tidy(resource.capacity * budget_step) or 1
            yield _More(name, added, resource, _with_more(project, resource, added))


def _with_person(project: Project, skill: str) -> Project:
    """The newcomer costs what those with that skill do on average."""
    team, name = project.team, f"One more {skill}"
    while name in team.resources or name in team.skills:
        name += "'"
    rates = [rate for colleague in team.skills[skill] if (rate := team.resources[colleague].rate) is not None]
    newcomer = Resource(name, 1, rate=fmean(rates) if rates else None, skills=[skill])
    return replace(project, resources=(*project.resources, newcomer))


def _with_more(project: Project, resource: Resource, added: float) -> Project:
    if not resource.is_limited:
        return project
    periods = [replace(p, units=tidy(p.units + added)) if p.units else p for p in resource.periods]
    more = replace(resource, capacity=tidy(resource.capacity + added), periods=periods)
    return replace(project, resources=tuple(more if r == resource else r for r in project.resources))


def _can_bind(project: Project, more: _More) -> bool:
    if (resource := more.resource) is None or not resource.is_limited:
        return resource is None
    if resource is money.cost_budget(project):
        return not money.affords_all(project)

    def asked(mode: Mode) -> float:
        units = sum(n for name, n in mode.demands.items() if resource.name in project.team.candidates(name))
        return max(units, mode.max_people or 0) if units and mode.is_effort else units

    most = sum(max(map(asked, activity.modes)) for activity in project.activities)
    return most > (resource.capacity if resource.is_steady else 0)


def _fits(plan: Plan, more: _More) -> bool:
    """Whether a plan takes nothing of its addition from the pool or the budget."""
    if (resource := more.resource) is None:
        return not any(plan.project.resources[-1].name in row.resources for row in plan.activities)
    if not resource.renewable:
        return money.spending(plan.project, plan.modes)[resource.name] <= resource.capacity + 1e-9
    if resource.periods or resource.leave or plan.policy == "priority":  # The pool then says nothing.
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
        if not kept or cost(plan) < cost(kept[-1]):
            kept.append(plan)
    return tuple(kept)


def _best(plans: Sequence[Plan], beta: float) -> Plan:
    """At beta = 1 a priority policy has no date, so it serves only as a start where there is no other."""
    dated = [plan for plan in plans if beta < 1 or plan.policy == "flow"]
    if not dated:
        return plans[0]
    return min(dated, key=lambda plan: (plan.simulation.quantile(beta), plan.simulation.interpolated(beta)))


def _addition(base: Plan, more: _More, plan: Plan | None) -> Addition:
    """An addition that wins neither time nor a due date's chance has the plan of the project as it is."""
    gains = [
        new.on_time_probability - old.on_time_probability
        for old, new in zip(base.targets, plan.targets if plan else (), strict=False)
        if old.due is not None and old.on_time_probability < base.beta
    ]
    if plan is None or (plan.delivery >= base.delivery and sum(gains) < _WORTH_OF_A_CHANCE):
        project = replace(base.project, resources=more.project.resources)
        plan = replace(base, project=project, lower_bound=None, status="feasible")
    return Addition(more.name, more.added, plan, tidy(base.delivery - plan.delivery))
