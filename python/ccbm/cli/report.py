"""`ccbm report`."""

from pathlib import Path
from typing import Annotated

import typer

from ccbm.cli import console, options
from ccbm.errors import InputError
from ccbm.files import check_writable
from ccbm.formats import load_plan
from ccbm.model import Moment, Plan
from ccbm.report.export import check_output, export

_PICTURES = (".png", ".svg", ".pdf")

Figure = Annotated[
    str | None,
    typer.Option(
        "--figure",
        metavar="NAME",
        help="What a picture shows: overview, gantt, finish, confidence, drivers, resources, cost, learning.",
    ),
]
Targets = Annotated[
    list[str] | None,
    typer.Option("--target", metavar="ID", help="Show what drives this milestone or project. Repeatable."),
]
DateOrder = Annotated[
    str | None, typer.Option("--date-order", metavar="dmy|mdy", help="How to read a date such as 01/02/2027.")
]


@options.writing
def command(
    file: options.PlanFile,
    outputs: options.Outputs = None,
    deadline: options.Deadline = None,
    figure: Figure = None,
    targets: Targets = None,
    date_order: DateOrder = None,
) -> None:
    """Write the report, a figure or a table of a saved plan.

    -o takes .html (the report), .png, .svg, .pdf, .xlsx, .csv, .xml (MS Project) and .json.
    Without it, the report is written beside the plan. The report includes the plan's tracking updates.
    """
    due = None if deadline is None else options.parse_moment("--deadline", deadline, date_order)
    plan = load_plan(file)
    outputs = list(dict.fromkeys(outputs or [file.with_suffix(".html")]))
    for path in outputs:
        check_writable(path, [file, plan.project.file])
        check_output(path)
    if figure is not None and not any(path.suffix.lower() in _PICTURES for path in outputs):
        raise InputError("--figure needs a picture to write; add -o with a .png, .svg or .pdf file")
    if targets and not any(path.suffix.lower() == ".html" for path in outputs):
        raise InputError("--target needs a report to write; add -o with an .html file")
    if due is not None:
        plan.project.timeline.last_step(due)  # a date without a start is refused before anything is written
    for path in outputs:
        _write(plan, file, path, due, figure, targets or None)
        console.tell(f"Wrote {path}")


def _write(
    plan: Plan, file: Path, path: Path, deadline: Moment | None, figure: str | None, targets: list[str] | None
) -> None:
    if path.suffix.lower() == ".html":
        from ccbm.report.html import write_report
        from ccbm.tracking import load_history

        write_report(plan, path, deadline=deadline, history=load_history(file), targets=targets)
    elif path.suffix.lower() in _PICTURES:
        from ccbm.report.figures import write_figure

        write_figure(plan, path, "overview" if figure is None else figure, deadline=deadline)
    else:
        export(plan, path, deadline=deadline)
