"""`ccbm report`."""

from typing import Annotated, Any

from typer import Option

import ccbm
from ccbm.cli import console, options
from ccbm.errors import InputError
from ccbm.files import check_writable
from ccbm.formats import load_plan
from ccbm.report.export import PICTURES, check_output, export

_FIGURES = "overview, gantt, finish, confidence, drivers, resources, cost, learning"
Figure = Annotated[str | None, Option(metavar="NAME", help=f"What a picture shows: {_FIGURES}.")]
Targets = Annotated[
    list[str] | None,
    Option("--target", metavar="ID", help="Show what drives this milestone or project. Repeatable."),
]


@options.writing
@options.reading_flags("date_order", panel="Options")
def command(
    file: options.PlanFile,
    reading: dict[str, Any],
    outputs: options.Outputs = None,
    deadline: options.Deadline = None,
    figure: Figure = None,
    targets: Targets = None,
) -> None:
    """Write the report, a figure or a table of a saved plan.

    -o takes .html (the report), .png, .svg, .pdf, .xlsx, .csv, .xml (MS Project), .xer (P6) and .json.
    Without it, the report is written beside the plan. The report includes the plan's tracking updates.
    """
    due = options.parse_deadline(deadline, reading.get("date_order"))
    plan = load_plan(file)
    outputs = list(dict.fromkeys(outputs or [file.with_suffix(".html")]))
    for path in outputs:
        check_writable(path, [file, plan.project.file])
        check_output(path)
    suffixes = {path.suffix.lower() for path in outputs}
    if figure is not None and suffixes.isdisjoint(PICTURES):
        raise InputError("--figure needs a picture to write; add -o with a .png, .svg or .pdf file")
    if targets and ".html" not in suffixes:
        raise InputError("--target needs a report to write; add -o with an .html file")
    if due is not None:
        plan.project.timeline.last_step(due)  # This refuses a date if the project has no start.
    history = ccbm.load_history(file) if ".html" in suffixes else None
    figure = "overview" if figure is None else figure
    for path in outputs:
        with console.writing(path):
            export(plan, path, deadline=due, history=history, targets=targets or None, figure=figure)
