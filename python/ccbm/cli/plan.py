"""`ccbm plan`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ccbm.cli import console, options
from ccbm.cli import method_options as flags
from ccbm.engine import Run
from ccbm.errors import InputError
from ccbm.files import check_writable
from ccbm.formats import read
from ccbm.methods import solve
from ccbm.model import Moment, Plan, Project
from ccbm.model.numbers import check_beta
from ccbm.model.schema.kinds import plain
from ccbm.report import terminal
from ccbm.report.export import check_output, export

_LEAST_SECONDS = 0.001

Method = Annotated[
    str, typer.Option("--method", metavar="NAME", help="mcc, search, exact, milp, rule or as-is.")
]


@options.reading_options
def command(
    file: options.ProjectFile,
    reading: dict[str, Any],
    beta: options.Beta = 0.95,
    deadline: options.Deadline = None,
    outputs: options.Outputs = None,
    json: options.Json = False,
    method: Method = "mcc",
    deterministic: options.Deterministic = False,
    policy: options.Policy = "flow",
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    no_polish: flags.NoPolish = False,
    effort: flags.Effort = None,
    update: flags.Update = None,
    epsilon: flags.Epsilon = None,
    alpha: flags.Alpha = None,
    start_actions: flags.StartActions = None,
    runs: flags.Runs = None,
    episodes: flags.Episodes = None,
    scenarios: flags.Scenarios = None,
    solver: flags.Solver = None,
    formulation: flags.Formulation = None,
    no_warm_start: flags.NoWarmStart = False,
    export_model: flags.ExportModel = None,
) -> None:
    """Find the earliest date you can promise, and the plan that keeps it.

    -o takes .html (the report), .json (the plan file), .xlsx, .csv, .png, .svg, .pdf and .xml (MS Project).
    """
    method, policy, outputs = method.lower(), policy.lower(), list(dict.fromkeys(outputs or ()))
    own = flags.method_options(
        method,
        time_limit,
        no_polish=no_polish,
        effort=effort,
        update=update,
        epsilon=epsilon,
        alpha=alpha,
        start_actions=start_actions,
        runs=runs,
        episodes=episodes,
        scenarios=scenarios,
        solver=solver,
        formulation=formulation,
        no_warm_start=no_warm_start,
        export_model=export_model,
    )
    check_beta(beta)
    _check_outputs(outputs, export_model, [file, *options.files_read(reading)])
    due = None if deadline is None else options.parse_moment("--deadline", deadline, reading["date_order"])
    project = read(file, **reading)
    if due is not None:
        project.timeline.last_step(due)  # a date without a start is refused here, before the work
    is_schedule = project.source is not None and project.source.is_schedule
    if is_schedule or (project.source and project.source.layout and project.source.layout.last_start):
        _warn_of_another_finish(project)
    with console.progress_bar() as on_progress:
        common: dict[str, Any] = {"seed": seed, "threads": threads, "on_progress": on_progress}
        clock = Run(time_limit=time_limit)  # it covers the comparison too
        as_is = solve(project, beta, "as-is", **common) if is_schedule and method != "as-is" else None
        if as_is and as_is.status == "interrupted":
            raise KeyboardInterrupt
        left = clock.seconds_left()
        goal: dict[str, Any] = {"deterministic": deterministic, "policy": policy}
        plan = solve(
            project,
            beta,
            method,
            time_limit=left if left is None else max(left, _LEAST_SECONDS),
            **goal,
            **common,
            **own,
        )
    try:
        (_print_json if json else _print_text)(plan, due, as_is)
    finally:
        _write(plan, outputs, due)
    if plan.status == "interrupted":
        console.tell("Interrupted: this is the best plan so far.")
        raise typer.Exit(130)


def _check_outputs(outputs: list[Path], model: Path | None, inputs: list[Path]) -> None:
    for path in outputs:
        check_output(path)
    if model:
        check_writable(model)
    options.refuse_overwriting([*outputs, model] if model else outputs, inputs)


def _warn_of_another_finish(project: Project) -> None:
    from ccbm.analysis.check import check

    if warning := check(project).finish_warning:
        console.warn(f"{warning} See: ccbm check")


def _print_text(plan: Plan, deadline: Moment | None, as_is: Plan | None) -> None:
    more = [] if deadline is None else [terminal.deadline_fact(plan, deadline)]
    more += [terminal.as_is_fact(plan, as_is)] if as_is else []
    console.write(terminal.plan_report(plan, terminal.Screen.of(sys.stdout), more))


def _print_json(plan: Plan, deadline: Moment | None, as_is: Plan | None) -> None:
    content = plan.to_dict()
    if deadline is not None:
        content |= {
            "deadline": plain(deadline),
            "deadline_probability": plan.simulation.probability(deadline),
        }
    if as_is:
        keys = ("delivery", "delivery_date", "on_time_probability", "baseline_duration", "notes")
        content["as_is"] = plain({**{key: getattr(as_is, key) for key in keys}, **as_is.details})
    console.print_json(content)


def _write(plan: Plan, outputs: list[Path], deadline: Moment | None) -> None:
    """A file that fails does not cost the others: the plan may have taken long."""
    faults = []
    for path in outputs:
        try:
            export(plan, path, deadline=deadline)
        except InputError as error:
            faults += [f"{path}: {fault}" for fault in error.faults]
        else:
            console.tell(f"Wrote {path}")
    if faults:
        raise InputError(faults)
