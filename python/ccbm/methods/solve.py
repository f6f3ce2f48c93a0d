"""The ways in: `train`, `solve` and `evaluate`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from inspect import Parameter, signature
from typing import Any

from ccbm.engine import Engine, Goal, Learning, ProgressCallback, Run
from ccbm.errors import InputError, suggestion
from ccbm.files import PathLike
from ccbm.formats import as_project
from ccbm.methods import given, policies
from ccbm.methods.allowance import AllowanceLike, with_allowance
from ccbm.methods.choosing import best_staffed
from ccbm.methods.economy import Planner, with_objective
from ccbm.methods.proposal import Proposal
from ccbm.methods.staffing import StrandedError, running_notes, staying_on, with_staffing
from ccbm.methods.steering import STEERING_METHODS, steered, unsteered_notes
from ccbm.methods.timing import NO_ROOM, had_no_room, reserve_time
from ccbm.methods.validation import validate
from ccbm.model import Moment, Plan, Project, Wait
from ccbm.model.numbers import check_beta

METHODS = ("mcc", "search", "exact", "milp", "rule", "as-is")
POLICIES = ("flow", "priority", "best")


def train(
    project: Project | PathLike,
    beta: float = 0.95,
    *,
    polish: bool = True,
    deterministic: bool = False,
    policy: str = "flow",
    allowance: AllowanceLike | None = None,
    ignore_due: bool = False,
    objective: str = "date",
    deadline: Moment | str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    learning: Learning | None = None,
    effort: float = 1,
    on_progress: ProgressCallback | None = None,
) -> Plan:
    """Find the plan with the earliest date that is met with probability `beta`.

    Parameters
    ----------
    project
        A project, or a file to read.
    beta
        The confidence, above 0 and at most 1.
    polish
        After Monte Carlo control, search on and try a proof. False is the paper's algorithm alone.
    deterministic
        Optimise the baseline, and buffer it afterwards.
    policy
        "flow" fixes who hands resources to whom. "priority" starts whatever fits, in a fixed order
        and with a few waits. "best" tries both, and gives the one with the earlier date.
    allowance
        For what real projects meet: "none", "typical", a sigma, or a table of your past projects. By
        default it is the project's own, or else there is one as far as ccbm has assumed the ranges.
    ignore_due
        Only report the due dates. By default they steer the plan.
    objective, deadline
        "cost" finds the plan of least mean cost that meets the deadline, a time or a date, with
        probability `beta`. If none is found, the `InfeasibleError` gives the earliest date and its price.
    time_limit
        Seconds for the whole call. Without it the work is fixed, and `seed` alone decides the plan.
    seed, threads
        By default every core is used.
    learning
        The learner's settings.
    effort
        Without a time limit, a factor on the work of the polish.
    on_progress
        Called now and then with the name of a phase and the share of it that is done.

    Returns
    -------
    Plan
        After Ctrl-C, the best so far, with the status "interrupted".

    Raises
    ------
    InputError, InfeasibleError

    Examples
    --------
    >>> from ccbm import Activity, Mode
    >>> quick, steady = Mode((2, 3, 12), name="quick"), Mode((4, 5, 6), name="steady")
    >>> plan = train(Project([Activity("build", [quick, steady])]))
    >>> plan.activity("build").mode, plan.delivery
    ('steady', 6)
    """
    return solve(
        project,
        beta,
        "mcc",
        deterministic=deterministic,
        policy=policy,
        allowance=allowance,
        ignore_due=ignore_due,
        objective=objective,
        deadline=deadline,
        time_limit=time_limit,
        seed=seed,
        threads=threads,
        on_progress=on_progress,
        polish=polish,
        learning=learning,
        effort=effort,
    )


def solve(
    project: Project | PathLike,
    beta: float = 0.95,
    method: str = "search",
    *,
    deterministic: bool = False,
    policy: str = "flow",
    allowance: AllowanceLike | None = None,
    ignore_due: bool = False,
    objective: str = "date",
    deadline: Moment | str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    on_progress: ProgressCallback | None = None,
    **options: Any,
) -> Plan:
    """Plan with one method. The arguments are those of `train`, and these.

    Parameters
    ----------
    method
        "search", "exact", "milp", "rule", "as-is", or "mcc", which is `train`.
    **options
        The method's own. search: `effort`. exact: `scenarios`. mcc: `polish`, `learning`, `effort`.
        milp: `solver`, `scenarios`, `formulation`, `warm_start`, `export`.

    Examples
    --------
    >>> from ccbm import Activity, Mode
    >>> solve(Project([Activity("build", [Mode((4, 5, 6))])]), method="exact").status
    'optimal'
    """
    plan = planner(method, goal_of(beta, deterministic, policy, ignore_due), options, objective, deadline)
    with Run(seed, threads, time_limit, on_progress) as run:
        return plan(with_allowance(as_project(project), allowance), run)


def planner(
    method: str,
    goal: Goal,
    options: Mapping[str, Any],
    objective: str = "date",
    deadline: Moment | str | None = None,
) -> Planner:
    """A method with its options checked, for a caller whose run covers more than the planning."""
    check_method(method)
    propose = import_module(f"ccbm.methods.{method.replace('-', '_')}").propose
    known = [p.name for p in signature(propose).parameters.values() if p.kind is Parameter.KEYWORD_ONLY]
    if unknown := sorted(set(options) - set(known)):
        cure = f"its options are {', '.join(known)}" if known else "it has none"
        raise InputError(f'the method "{method}" has no option "{unknown[0]}"; {cure}')

    goal = goal._replace(steered=method in STEERING_METHODS and bool(options.get("polish", True)))

    def attempt(project: Project, run: Run) -> Plan:
        engine = Engine(project, as_is=method == "as-is")
        if engine.has_choices and method == "milp":
            fault = 'the method "milp" cannot choose people; name them, or use the method "search"'
            raise InputError(fault, project.file)
        last = None if deadline is None else project.timeline.last_step(deadline)
        if goal.steered and engine.has_choices:  # by the methods that search
            _check_goal(engine, goal)
            engine = best_staffed(engine, goal._replace(either=False), run, options.get("effort", 1), last)
        asked, notes = policies.narrowed(engine, goal, method)  # the people chosen may bring calendars
        is_default = method in ("mcc", "search") and goal.steered and objective == "date"
        compared = policies.reserve_comparison(engine, asked, run) if is_default else 0
        own = partial(propose, engine, run=run, **options)

        def advised() -> Proposal:
            proposal = steered(engine, asked, run, own, options.get("effort", 1), last)
            advice = policies.advice(engine, asked, proposal.found.policy, compared, run)
            return replace(proposal, notes=[*proposal.notes, *notes, *running_notes(engine), *advice])

        return plan_with(engine, asked, run, method, advised)

    def plan(project: Project, run: Run) -> Plan:
        try:
            return attempt(project, run)
        except StrandedError:
            # A schedule cannot name a stand-in, and its last days are often just the end of its own dates.
            if not (project.source and project.source.is_schedule):
                raise
            return attempt(staying_on(project), run)

    return with_objective(plan, goal, objective, deadline, options.get("effort", 1))


def evaluate(
    project: Project | PathLike,
    modes: Mapping[str, str] | None = None,
    order: Sequence[str] | None = None,
    beta: float = 0.95,
    *,
    policy: str = "flow",
    allowance: AllowanceLike | None = None,
    seed: int = 0,
    threads: int | None = None,
    waits: Sequence[Wait] = (),
    resources: Mapping[str, Mapping[str, float]] | None = None,
) -> Plan:
    """Make a plan of your own modes and order, as is done for every method.

    Parameters
    ----------
    modes
        Mode names by activity id. An activity that is left out takes its first mode.
    order
        All the ids, each after its predecessors. By default the project's own order, as far as links allow.
    waits
        For a priority policy. Each is for an activity that is earlier in the order.
    resources
        Who does each activity, as in {"A": {"Ann": 1}}. Other choices go to whoever finishes first.

    Examples
    --------
    >>> from ccbm import Activity, Mode
    >>> lifts = [Activity(id, [Mode(2, {"Crane": 1})]) for id in "AB"]
    >>> evaluate(Project(lifts, resources={"Crane": 1}), order=["B", "A"]).activity("A").start
    2
    """
    goal = goal_of(beta, False, policy)
    with Run(seed, threads) as run:
        engine = given.engine_of(with_allowance(as_project(project), allowance), modes, order, resources)
        goal, notes = policies.narrowed(engine, goal, "given")

        def propose(goal: Goal) -> Proposal:
            return replace(given.propose(engine, goal, run, modes, order, waits), notes=notes)

        return plan_with(engine, goal, run, "given", lambda: policies.better_of(engine, goal, run, propose))


def check_method(method: str) -> None:
    """Refuse a method that does not exist."""
    if method not in METHODS:
        hint = suggestion(str(method), METHODS)
        raise InputError(f'the method "{method}" is not known{hint}; use one of {", ".join(METHODS)}')


def goal_of(beta: float, deterministic: bool, policy: str, ignore_due: bool = False) -> Goal:
    """The checked arguments that say what to minimise."""
    check_beta(beta)
    if policy not in POLICIES:
        raise InputError(f'the policy "{policy}" is not known; use "flow", "priority" or "best"')
    return Goal(
        float(beta), bool(deterministic), policy == "priority", bool(ignore_due), either=policy == "best"
    )


def plan_with(engine: Engine, goal: Goal, run: Run, method: str, propose: Callable[[], Proposal]) -> Plan:
    """Check that the goal can be met, let a method propose, and validate its proposal."""
    _check_goal(engine, goal)
    bound = None
    if method != "as-is":  # which may break the limits that the bound rests on
        engine.settle_budgets(run)
        bound = engine.lower_bound(goal, run)
    scenarios = reserve_time(engine, goal, method, run)
    proposal = with_staffing(engine, propose()) if method != "given" else propose()
    if had_no_room(engine, method, proposal, run):
        proposal = replace(proposal, notes=[*proposal.notes, NO_ROOM])
    proposal = replace(proposal, notes=[*proposal.notes, *unsteered_notes(engine, goal, method)])
    return validate(engine, goal, method, proposal, run, bound, scenarios)


def _check_goal(engine: Engine, goal: Goal) -> None:
    file = engine.project.file
    if goal.beta == 1 and (reason := engine.why_no_worst_case(goal.priority)):
        raise InputError(reason, file)
    if goal.priority and (reason := policies.why_no_priority(engine)):
        raise InputError(f'{reason}; use policy "flow"', file)
