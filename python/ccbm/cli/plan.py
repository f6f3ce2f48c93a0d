"""`ccbm plan`."""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from ccbm.analysis.cautions import cautions, schedule_notes
from ccbm.analysis.comparison import AsIs, Comparison
from ccbm.analysis.costs import cost_chances
from ccbm.cli import console, options
from ccbm.cli.method_options import method_flags, method_options
from ccbm.cli.progress import PROGRESS
from ccbm.engine import Run
from ccbm.errors import InputError
from ccbm.formats import read
from ccbm.formats.schedule.left_behind import up_to_date
from ccbm.methods.allowance import with_allowance
from ccbm.methods.as_is import as_is_notes
from ccbm.methods.planning import plan_for
from ccbm.methods.request import Request
from ccbm.model import Moment, Plan, Project, money
from ccbm.model.numbers import check_beta
from ccbm.model.stored import plain
from ccbm.report.export import check_output, export
from ccbm.report.summary import summary
from ccbm.text import located
from ccbm.text.screen import Screen

# What writing each kind of output costs, in simulations of the plan. A time limit keeps that much back.
_SIMULATIONS = {".html": 6, ".png": 3, ".svg": 3, ".pdf": 3, ".xer": 3, ".xml": 3, ".xlsx": 3}

Files = Annotated[
    list[Path],
    options.argument(
        "FILE", "A task table, project file, schedule or benchmark file. Several make a portfolio."
    ),
]
Method = Annotated[str, Option(metavar="NAME", help="mcc, search, exact, milp, rule or as-is.")]
Objective = Annotated[
    str,
    Option(
        metavar="date|mean|cost",
        help="The earliest date, the earliest mean end, or the least cost for --deadline.",
    ),
]
StartFrom = Annotated[
    Path | None,
    Option("--from", metavar="PLAN", help="Start from this plan, and change only what wins something."),
]
CostLimit = Annotated[
    float | None, Option(metavar="AMOUNT", help="Also give the chance of costing no more, and on time.")
]
Deterministic = Annotated[
    bool, Option("--deterministic", help="Optimise the baseline, and buffer it afterwards.")
]
IgnoreDue = Annotated[bool, Option("--ignore-due", help="Only report due dates, and do not steer by them.")]


@options.writing
@options.reading_flags()
@method_flags
def command(
    file: Files,
    reading: dict[str, Any],
    for_method: dict[str, Any],
    beta: options.Beta = 0.95,
    deadline: options.Deadline = None,
    objective: Objective = "date",
    start_from: StartFrom = None,
    cost_limit: CostLimit = None,
    outputs: options.Outputs = None,
    details: options.Details = False,
    json: options.Json = False,
    method: Method = "mcc",
    deterministic: Deterministic = False,
    policy: options.Policy = None,
    allowance: options.Allowance = None,
    ignore_due: IgnoreDue = False,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
) -> None:
    """Find the earliest date you can promise, and the plan that keeps it.

    -o takes .html (the report), .json (the plan file), .xlsx, .csv, .png, .svg, .pdf, .xml (MS Project)
    and, for a P6 XER file, .xer.
    """
    method, objective, outputs = method.lower(), objective.lower(), list(dict.fromkeys(outputs or ()))
    method_keywords = method_options(method, time_limit, for_method)
    check_beta(beta)
    for path in outputs:
        check_output(path)
    due = options.parse_deadline(deadline, reading.get("date_order"))
    request = Request.of(
        method,
        beta,
        method_keywords,
        deterministic=deterministic,
        policy=policy and policy.lower(),
        ignore_due=ignore_due,
        objective=objective,
        deadline=due if objective == "cost" else None,
        start_from=start_from,
    )
    project = read(file, **reading)
    _check_cost_limit(cost_limit, project)
    project = with_allowance(up_to_date(project), allowance)
    run = Run(seed, threads, time_limit, partial(_on_progress, outputs))  # its limit covers all that follows
    _prepare(project, outputs, due, run)
    is_compared = method != "as-is" and project.source and project.source.is_schedule
    as_is = _begin_as_is(project, beta, run) if is_compared else None
    with run:
        plan = plan_for(project, request, run)
        comparison = as_is().beside(plan.simulation, run) if as_is else None
    if comparison:
        plan = replace(plan, notes=(*plan.notes, *schedule_notes(plan, comparison)))
    try:
        if json:
            _print_json(plan, due, cost_limit, comparison)
        else:
            asked: dict[str, Any] = {"details": details, "deadline": due, "cost_limit": cost_limit}
            console.write(summary(plan, **asked, as_is=comparison, screen=Screen.of(sys.stdout)))
        if run.interrupted and outputs:
            console.tell("Interrupted. The best plan so far is being written; Ctrl-C again stops that.")
    finally:
        _write(plan, outputs, due, comparison)
    if run.interrupted:
        raise Exit(130)


def _on_progress(outputs: list[Path], phase: str, done: float) -> None:
    """The core searches on threads of its own, so Python can load the report's libraries meanwhile."""
    PROGRESS.report(phase, done)
    if phase == "search" and any(path.suffix.lower() == ".html" for path in outputs):
        from ccbm.report.html.templating import compile_templates

        compile_templates()


def _prepare(project: Project, outputs: list[Path], due: Moment | None, run: Run) -> None:
    """Refuse what would fail after the work, and say what the search must leave time for."""
    if due is not None:
        project.timeline.last_step(due)  # This refuses a date if the project has no start.
    for path in outputs:
        check_output(path, project)
    run.follow_ups = sum(_SIMULATIONS.get(path.suffix.lower(), 0) for path in outputs)


def _begin_as_is(project: Project, beta: float, run: Run) -> Callable[[], AsIs]:
    """Begin to date a schedule as it stands, and give the function that waits for the result.

    Most of that work is Python's, so it goes on beside the search. A time limit needs it done first.
    """
    run.follow_ups += 1
    if run.time_limit is not None or run.threads == 1:
        as_is = AsIs(project, beta, run)
        return lambda: as_is

    from concurrent.futures import ThreadPoolExecutor

    def stop_with_the_search(phase: str, done: float) -> None:
        if run.interrupted:
            raise StopIteration

    pool = ThreadPoolExecutor(1)
    future = pool.submit(AsIs, project, beta, Run(run.seed, 1, on_progress=stop_with_the_search))
    pool.shutdown(wait=False)
    return future.result


def _check_cost_limit(cost_limit: float | None, project: Project) -> None:
    if faults := list(money.amount_faults("--cost-limit", cost_limit)):
        raise InputError(faults)
    if cost_limit is not None and not money.has_costs(project):
        raise InputError(f"{money.NO_COSTS}, or leave out --cost-limit", project.file)


def _print_json(
    plan: Plan, deadline: Moment | None, cost_limit: float | None, as_is: Comparison | None
) -> None:
    content = plan.to_dict()
    if deadline is not None:
        content |= {
            "deadline": plain(deadline),
            "deadline_probability": plan.simulation.probability(deadline),
        }
    if cost_limit is not None:
        alone, both = cost_chances(plan, cost_limit, deadline)
        content |= {"cost_limit": cost_limit, "cost_limit_probability": alone, "joint_probability": both}
    if as_is:
        figures = {
            "delivery": as_is.delivery,
            "delivery_date": as_is.other.date(plan.beta),
            "on_time_probability": as_is.other.probability(as_is.delivery),
            "baseline_duration": as_is.baseline_duration,
            "notes": list(as_is_notes(as_is.needs, as_is.over_budget)),
            "overloaded": as_is.overloaded,
            "needs": {name: peak for name, (peak, _) in as_is.needs.items()},
            "limit_costs": as_is.limit_costs,
        }
        content["as_is"] = plain(figures)
    console.warn(cautions(plan, as_is))
    console.print_json(content)


def _write(plan: Plan, outputs: list[Path], deadline: Moment | None, as_is: Comparison | None) -> None:
    """A file that fails does not cost the others: the plan may have taken long."""
    faults = []
    for path in outputs:
        try:
            with console.writing(path):
                export(plan, path, deadline=deadline, as_is=as_is)
        except InputError as error:
            faults += [located(fault, str(path)) for fault in error.faults]
    if faults:
        raise InputError(faults)
