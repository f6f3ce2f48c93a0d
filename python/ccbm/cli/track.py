"""`ccbm track`."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ccbm.cli.console import print_json, progress_bar, tell, warn, write
from ccbm.cli.options import Details, Json, Outputs, PlanFile, Threads, capacities, pairs, writing
from ccbm.errors import InputError
from ccbm.files import check_folder, check_writable, history_path, write_atomically
from ccbm.text.screen import Screen
from ccbm.text.status import attention, status_blocks
from ccbm.text.wording import Wording

if TYPE_CHECKING:
    from ccbm.tracking import Status

_TABLES, _CHARTS = (".xlsx", ".csv", ".tsv"), (".png", ".svg", ".pdf")
_READING = "Reading the progress"


@writing
def command(
    plan: PlanFile,
    progress: Annotated[
        list[Path] | None,
        Argument(
            metavar="[PROGRESS]",
            help="A progress table, or the updated task table or schedule: in a portfolio, one for each "
            "project. Without it, the last update.",
            show_default=False,
        ),
    ] = None,
    as_of: Annotated[
        str | None, Option("--as-of", metavar="DATE|DAY", help="Progress is known up to here.")
    ] = None,
    replan: Annotated[bool, Option("--replan", help="Also optimise what has not started.")] = False,
    time_limit: Annotated[
        float | None, Option("--time-limit", metavar="SECONDS", help="Replan for this long.")
    ] = None,
    estimates: Annotated[
        Path | None, Option("--estimates", metavar="FILE", help="This month's ranges and register of risks.")
    ] = None,
    away: Annotated[
        list[str] | None,
        Option("--away", metavar="NAME=FIRST..LAST", help="Someone is ill or on leave. Repeatable."),
    ] = None,
    leaves: Annotated[
        list[str] | None, Option("--leaves", metavar="NAME=DATE", help="Someone's last day. Repeatable.")
    ] = None,
    no_record: Annotated[bool, Option("--no-record", help="Leave the history as it is: a what-if.")] = False,
    seed: Annotated[int | None, Option("--seed", metavar="N", help="By default the plan's.")] = None,
    threads: Threads = None,
    details: Details = False,
    as_json: Json = False,
    outputs: Outputs = None,
    column: Annotated[
        list[str] | None,
        Option("--column", metavar="KEY=HEADER", help="Name a column. Repeatable.", rich_help_panel=_READING),
    ] = None,
    ignore: Annotated[
        list[str] | None,
        Option(
            "--ignore", metavar="COLUMN|SHEET", help="Leave it out. Repeatable.", rich_help_panel=_READING
        ),
    ] = None,
    default_duration: Annotated[
        float | None,
        Option(
            "--default-duration",
            metavar="DAYS",
            help="For new rows with no estimate.",
            rich_help_panel=_READING,
        ),
    ] = None,
    duration_unit: Annotated[
        str | None,
        Option("--duration-unit", metavar="UNIT", help="That of a task table.", rich_help_panel=_READING),
    ] = None,
    capacity: Annotated[
        list[str] | None,
        Option(
            "--capacity", metavar="NAME=UNITS", help="Of a resource in the update.", rich_help_panel=_READING
        ),
    ] = None,
    rows: Annotated[
        str | None, Option("--rows", metavar="FIRST-LAST", help="The rows to read.", rich_help_panel=_READING)
    ] = None,
    sheet: Annotated[
        str | None, Option("--sheet", metavar="NAME", help="The sheet to read.", rich_help_panel=_READING)
    ] = None,
    encoding: Annotated[
        str | None, Option("--encoding", metavar="NAME", help="The text encoding.", rich_help_panel=_READING)
    ] = None,
    date_order: Annotated[
        str | None,
        Option("--date-order", metavar="dmy|mdy", help="How to read 01/02/2027.", rich_help_panel=_READING),
    ] = None,
    project: Annotated[
        str | None,
        Option("--project", metavar="NAME", help="Which of the file's projects.", rich_help_panel=_READING),
    ] = None,
) -> None:
    """Forecast a running project: is it still on time, and what should be done now?

    -o writes the progress table to fill in (.xlsx, .csv), the report (.html), the fever chart (.png, .svg,
    .pdf) or the status (.json). With --replan, .json, .xml and .xer get the plan to follow.
    """
    from ccbm.store.history import record_update
    from ccbm.tracking import track

    outputs, progress, history = outputs or [], progress or None, history_path(plan)
    _check_outputs(outputs, plan, [*(progress or ()), estimates], replan)
    if recording := progress is not None and not no_record and plan.is_file():
        check_folder(history)
    with progress_bar() as report:
        status = track(
            plan,
            progress,
            as_of,
            replan=replan,
            record=False,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            columns=pairs("--column", column, 'actual_start="Began"'),
            sheet=sheet,
            rows=rows,
            default_duration=default_duration,
            duration_unit=duration_unit,
            capacities=capacities(capacity),
            ignore=ignore or (),
            encoding=encoding,
            date_order=date_order,
            project=project,
            on_progress=report,
            estimates=estimates,
            away=_absences(away or []),
            leaves=pairs("--leaves", leaves, "Bob=2027-03-31"),
        )
    # The plan comes after the other outputs and the history, so that a failure leaves it untouched.
    plans = [path for path in outputs if replan and path.suffix.lower() == ".json"]
    for path in outputs:
        check_writable(path, [status.plan.project.file])
    for path in outputs:
        if path not in plans:
            _write(status, path)
    if recording:
        record_update(status.plan, plan, status.update)
    for path in plans if status.replan else ():
        (status.replan or status).plan.save(path)
    if as_json or (outputs and progress is None and not replan):
        for warning in attention(status, Wording(status.project, "terminal")):
            warn(warning)
    else:
        write(Screen.of(sys.stdout).show(status_blocks(status, "terminal", details)))
    if as_json:
        print_json(status.to_dict())
    for path in outputs:
        tell(f"Wrote {path}")
    if status.replan and status.replan.adopted and not plans:
        tell("The new plan was not saved. To follow it, add: -o new-plan.json")
    if status.replan and status.replan.interrupted:
        raise Exit(130)


def _absences(given: list[str]) -> dict[str, list[str]]:
    """One name may be given several times."""
    found: dict[str, list[str]] = {}
    for item in given:
        for name, days in (pairs("--away", [item], "Ann=2027-03-10..2027-03-19") or {}).items():
            found.setdefault(name, []).append(days)
    return found


def _check_outputs(outputs: list[Path], plan: Path, inputs: list[Path | None], replan: bool) -> None:
    known = (*_TABLES, ".html", ".htm", *_CHARTS, ".json", *([".xml", ".xer"] if replan else []))
    for path in outputs:
        suffix = path.suffix.lower()
        if suffix not in known:
            raise InputError(f'track cannot write "{suffix}"; use one of {", ".join(known)}', str(path))
        check_writable(path, [*inputs, None if replan and suffix == ".json" else plan])


def _write(status: Status, path: Path) -> None:
    followed, suffix = status.replan or status, path.suffix.lower()
    if suffix in _TABLES:
        status.write_table(path)
    elif suffix == ".json":
        write_atomically(path, json.dumps(status.to_dict(), indent=2) + "\n")
    elif suffix in _CHARTS:
        from ccbm.report.tracking import write_charts

        write_charts(followed.plan, followed.history, path)
    elif suffix in (".xml", ".xer"):
        from ccbm.report import export

        export(followed.plan, path)
    else:
        from ccbm.report.html import write_report

        write_report(followed.plan, path, history=followed.history, warnings=status.warnings)
