"""`ccbm track`."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from ccbm.cli import console, options
from ccbm.cli.options import pairs
from ccbm.cli.progress import PROGRESS
from ccbm.errors import InputError
from ccbm.files import check_folder, check_writable, history_path, write_atomically
from ccbm.report.export import PICTURES, export
from ccbm.store.history import record_update
from ccbm.text.status import attention, status_blocks
from ccbm.text.wording import Wording
from ccbm.tracking import Status, track

_TABLES, _SCHEDULES = (".xlsx", ".csv", ".tsv"), (".xml", ".xer")
_READING = (
    "as_of column ignore default_duration duration_unit capacity rows sheet encoding date_order project"
)
_PROGRESS_HELP = (
    "A progress table, or the updated task table or schedule: in a portfolio, one for each project. "
    "Without it, the last update."
)


@options.writing
@options.reading_flags(*_READING.split(), panel="Reading the progress")
def command(
    plan: options.PlanFile,
    reading: dict[str, Any],
    progress: Annotated[list[Path] | None, options.argument("PROGRESS", _PROGRESS_HELP)] = None,
    replan: Annotated[bool, Option("--replan", help="Also look for a better plan for the rest.")] = False,
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Replan for this long.")] = None,
    estimates: Annotated[
        Path | None, Option(metavar="FILE", help="This month's ranges and register of risks.")
    ] = None,
    away: Annotated[
        list[str] | None, Option(metavar="NAME=FIRST..LAST", help="Someone is ill or on leave. Repeatable.")
    ] = None,
    leaves: Annotated[
        list[str] | None, Option(metavar="NAME=DATE", help="Someone's last day. Repeatable.")
    ] = None,
    no_record: Annotated[bool, Option("--no-record", help="Leave the history as it is: a what-if.")] = False,
    seed: Annotated[int | None, Option(metavar="N", help="By default the plan's.")] = None,
    threads: options.Threads = None,
    details: options.Details = False,
    as_json: options.Json = False,
    outputs: options.Outputs = None,
) -> None:
    """Forecast a running project: is it still on time, and what should be done now?

    -o writes the progress table to fill in (.xlsx, .csv), the report (.html), the fever chart (.png, .svg,
    .pdf) or the status (.json). With --replan, .json, .xml and .xer get the plan to follow.
    """
    outputs, progress = outputs or [], progress or None
    known = (*_TABLES, ".html", ".htm", *PICTURES, ".json", *(_SCHEDULES if replan else ()))
    for path in outputs:
        if (suffix := path.suffix.lower()) not in known:
            raise InputError(f'track cannot write "{suffix}"; use one of {", ".join(known)}', str(path))
    if recording := progress is not None and not no_record and plan.is_file():
        check_folder(history_path(plan))
    status = track(
        plan,
        progress,
        replan=replan,
        record=False,
        time_limit=time_limit,
        seed=seed,
        threads=threads,
        on_progress=PROGRESS.report,
        estimates=estimates,
        away=_absences(away or []),
        leaves=pairs("--leaves", leaves, "Bob=2027-03-31"),
        **reading,
    )
    # The plan comes after the other outputs and the history, so that a failure leaves it untouched.
    plans = [path for path in outputs if replan and path.suffix.lower() == ".json"]
    for path in outputs:
        check_writable(path, [status.plan.project.file])
    for path in outputs:
        if path not in plans:
            with PROGRESS.task(f"Writing {path.name}"):
                _write(status, path)
    if recording:
        record_update(status.plan, plan, status.update)
    for path in plans if status.replan else ():
        (status.replan or status).plan.save(path)
    if as_json or (outputs and progress is None and not replan):
        console.warn(attention(status, Wording(status.project, "terminal")))
    else:
        console.show_blocks(status_blocks(status, "terminal", details))
    if as_json:
        console.print_json(status.to_dict())
    for path in outputs:
        console.tell(f"Wrote {path}")
    if status.replan and status.replan.adopted and not plans:
        console.tell("The new plan was not saved. To follow it, add: -o new-plan.json")
    if status.replan and status.replan.interrupted:
        raise Exit(130)


def _absences(given: list[str]) -> dict[str, list[str]]:
    """One name may be given several times."""
    found: dict[str, list[str]] = {}
    for item in given:
        for name, days in pairs("--away", [item], "Ann=2027-03-10..2027-03-19").items():
            found.setdefault(name, []).append(days)
    return found


def _write(status: Status, path: Path) -> None:
    followed, suffix = status.replan or status, path.suffix.lower()
    if suffix in _TABLES:
        status.write_table(path)
    elif suffix == ".json":
        write_atomically(path, json.dumps(status.to_dict(), indent=2) + "\n")
    elif suffix in PICTURES:
        from ccbm.report.tracking import write_charts

        write_charts(followed.plan, followed.history, path)
    elif suffix in _SCHEDULES:
        export(followed.plan, path)
    else:
        from ccbm.report.html import write_report

        write_report(followed.plan, path, history=followed.history, warnings=status.warnings)
