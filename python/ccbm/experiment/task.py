"""One run, as a worker makes it."""

import pickle
from dataclasses import replace
from time import perf_counter
from traceback import extract_tb
from typing import NamedTuple

from ccbm.engine import Engine, Run, Stream
from ccbm.errors import CcbmError, InfeasibleError, InputError
from ccbm.experiment.contenders import Contender
from ccbm.experiment.row import FAILED, Row
from ccbm.methods import solve
from ccbm.model import Plan, Project
from ccbm.text.words import printable

_BUFFER_RUNS = 1_000  # The paper dates a deterministic schedule on this many runs.
_LONGEST_ERROR = 500


class Task(NamedTuple):
    """`row` holds what the run is given, and no result yet."""

    row: Row
    project: Project
    contender: Contender


def perform(task: Task) -> Row:
    """Make the run. Whatever goes wrong goes into its row."""
    began, row = perf_counter(), replace(task.row, activities=len(task.project.activities))
    try:
        plan = _user_plan(task) if task.contender.function else _plan(task)
        return _filled(replace(row, seconds=round(perf_counter() - began, 4)), plan)
    except (Exception, SystemExit) as error:
        return failed(replace(row, seconds=round(perf_counter() - began, 4)), error)


def failed(row: Row, error: BaseException) -> Row:
    """The row of a run that gave no plan."""
    status, message = FAILED, str(error)
    if isinstance(error, InfeasibleError):
        status = "infeasible" if error.proved else "no plan"
    elif not isinstance(error, CcbmError):
        place = "".join(f" (in {f.name}, line {f.lineno})" for f in extract_tb(error.__traceback__)[-1:])
        message = f"{type(error).__name__}: {error}{place}"
    return replace(row, status=status, error=printable(" ".join(message.split()))[:_LONGEST_ERROR])


def _plan(task: Task) -> Plan:
    row, arguments = task.row, {"policy": "flow", **task.contender.arguments}
    arguments |= {name: value for name in ("solver", "scenarios") if (value := getattr(row, name))}
    return solve(task.project, row.beta, time_limit=row.time_limit, seed=row.seed, threads=1, **arguments)


def _user_plan(task: Task) -> Plan:
    try:
        plan = pickle.loads(task.contender.function)(task.project, task.row.beta, task.row.seed)
    except ModuleNotFoundError as error:
        fault = f'the method needs the module "{error.name}", which the worker does not have'
        raise InputError(f"{fault}; install it there") from None
    cure = "return ccbm.evaluate(project, modes, order, beta, seed=seed)"
    if not isinstance(plan, Plan):
        raise InputError(f"the method returned {type(plan).__name__} and not a plan; {cure}")
    if plan.project != task.project or plan.beta != task.row.beta:
        raise InputError(f"the method returned a plan for another project or beta; {cure}")
    return plan


def _filled(row: Row, plan: Plan) -> Row:
    """The dates are measured here, so that a method's choice of seed cannot pick its fresh scenarios."""
    simulation, in_sample = plan.simulation, plan.in_sample_delivery
    if plan.deterministic or plan.seed != row.seed:
        engine, run = Engine.of(plan), Run(row.seed, threads=1)
        policy = engine.policy_of(plan)
        if plan.deterministic:
            in_sample = engine.simulate(policy, _BUFFER_RUNS, run, Stream.OTHER).quantile(plan.beta)
        if plan.seed != row.seed:
            simulation = engine.simulate(policy, simulation.scenarios, run)
    delivery = simulation.quantile(plan.beta)
    return replace(
        row,
        status=plan.status,
        in_sample_delivery=in_sample,
        delivery=delivery,
        interpolated_delivery=round(simulation.interpolated(plan.beta), 4),
        on_time_probability=round(simulation.histogram.share_by(simulation.histogram.quantile(plan.beta)), 6),
        baseline_duration=plan.baseline_duration,
        lower_bound=plan.lower_bound,
        evaluations=sum(phase.evaluations for phase in plan.history),
        curve=_learning_curve(plan),
    )


def _learning_curve(plan: Plan) -> tuple[tuple[int, float], ...]:
    """The curve of a learner that ran alone. One that a search follows is cut short, and says little."""
    episodes = plan.history[0].curve if [phase.name for phase in plan.history] == ["mcc"] else ()
    points: list[tuple[int, float]] = []
    for episode, figure in episodes:
        if not points or figure < points[-1][1]:
            points.append((episode, float(figure)))
    if points and points[-1][0] != episodes[-1][0]:
        points.append((episodes[-1][0], points[-1][1]))
    return tuple(points)
