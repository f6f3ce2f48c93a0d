"""The ways in: `train`, `solve` and `evaluate`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ccbm.engine import Goal, Learning, ProgressCallback, Run
from ccbm.files import PathLike
from ccbm.formats import as_project
from ccbm.formats.schedule.left_behind import up_to_date
from ccbm.methods import given, policies
from ccbm.methods.allowance import AllowanceLike, with_allowance
from ccbm.methods.planning import check_goal, plan_for
from ccbm.methods.proposal import Proposal
from ccbm.methods.request import Request, goal_of
from ccbm.methods.validation import validate
from ccbm.model import Moment, Plan, Project, Wait


def train(
    project: Project | PathLike,
    beta: float = 0.95,
    *,
    polish: bool = True,
    deterministic: bool = False,
    policy: str | None = None,
    allowance: AllowanceLike | None = None,
    ignore_due: bool = False,
    objective: str = "date",
    deadline: Moment | str | None = None,
    start_from: Plan | PathLike | None = None,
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
        and with a few waits. "best" tries both, and keeps the handoffs unless the other is at least 1%
        earlier. That is the default, but for the paper's algorithm alone, whose policy is "flow".
    allowance
        For what real projects meet: "none", "typical", a sigma, or a table of your past projects. By
        default it is the project's own, or else there is one as far as ccbm has assumed the ranges.
    ignore_due
        Only report the due dates. By default they steer the plan.
    objective, deadline
        "mean" finds the earliest mean end. "cost" finds the plan of least mean cost that meets the
        deadline, a time or a date, with probability `beta`. If none is found, the `InfeasibleError` gives
        the earliest date and its price.
    start_from
        An earlier plan, or its file. Its modes, people and order stay, unless a change wins something.
    time_limit
        Seconds for the whole call. Without it the work is fixed, and `seed` alone decides the plan.
    seed, threads
        By default every core is used.
    learning
        The learner's settings.
    effort
        Without a time limit, a factor on the work of the polish.
    on_progress
        Called now and then with the name of a phase and the share of it that is done. It may raise
        StopIteration, which does what Ctrl-C does.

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
    return solve(method="mcc", **locals())


def solve(
    project: Project | PathLike,
    beta: float = 0.95,
    method: str = "search",
    *,
    deterministic: bool = False,
    policy: str | None = None,
    allowance: AllowanceLike | None = None,
    ignore_due: bool = False,
    objective: str = "date",
    deadline: Moment | str | None = None,
    start_from: Plan | PathLike | None = None,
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
        "search", "exact", "milp", "rule", "as-is", or "mcc", which is `train`. The policy is "best" by
        default for "search" and "mcc", and "flow" for the others.
    **options
        The method's own. search: `effort`. exact: `scenarios`. mcc: `polish`, `learning`, `effort`.
        milp: `solver`, `scenarios`, `formulation`, `warm_start`, `export`.

    Examples
    --------
    >>> from ccbm import Activity, Mode
    >>> solve(Project([Activity("build", [Mode((4, 5, 6))])]), method="exact").status
    'optimal'
    """
    request = Request.of(
        method,
        beta,
        options,
        deterministic=deterministic,
        policy=policy,
        ignore_due=ignore_due,
        objective=objective,
        deadline=deadline,
        start_from=start_from,
    )
    with Run(seed, threads, time_limit, on_progress) as run:
        return plan_for(with_allowance(up_to_date(as_project(project)), allowance), request, run)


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
        engine = given.engine_of(
            with_allowance(up_to_date(as_project(project)), allowance), modes, order, resources
        )
        goal, notes = policies.narrowed(engine, goal, "given", True)
        check_goal(engine, goal, "given")
        engine.settle_budgets(run)

        def propose(goal: Goal) -> Proposal:
            return replace(given.propose(engine, goal, run, modes, order, waits), notes=notes)

        proposal = policies.better_of(engine, goal, run, propose)
        return validate(engine, goal, "given", proposal, run, engine.lower_bound(goal, run))
