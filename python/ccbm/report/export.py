"""Writing a plan in the format that a suffix names."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ccbm.errors import InputError, suggestion
from ccbm.files import PathLike, check_writable, replacing
from ccbm.model import Plan, Project
from ccbm.model.moments import MomentLike
from ccbm.report.arguments import checked_deadline

if TYPE_CHECKING:
    from ccbm.analysis.comparison import Comparison
    from ccbm.tracking import History

PICTURES = (".png", ".svg", ".pdf")
SUFFIXES = (".json", ".html", *PICTURES, ".csv", ".xlsx", ".xml", ".xer")


def check_output(path: PathLike, project: Project | None = None) -> None:
    """Refuse a path that `export` could not write, before any work is spent on a plan of `project`."""
    check_writable(path)
    suffix = Path(path).suffix
    if suffix.lower() not in SUFFIXES:
        what = f'as "{suffix}"{suggestion(suffix, SUFFIXES)}' if suffix else "without a suffix"
        raise InputError(f"a plan cannot be written {what}; use one of {', '.join(SUFFIXES)}", str(path))
    if project is not None and suffix.lower() == ".xer":
        from ccbm.formats.xer.write import original

        original(project, path)


def export(
    plan: Plan,
    path: PathLike,
    *,
    deadline: MomentLike | None = None,
    as_is: Comparison | None = None,
    history: History | None = None,
    targets: Sequence[str] | None = None,
    figure: str = "overview",
    force: bool = False,
) -> None:
    """Write a plan, in the format of the suffix.

    Parameters
    ----------
    path
        .json is the plan file, .html the report, .png, .svg and .pdf a figure, .csv and .xlsx a table,
        .xml a schedule for MS Project, and .xer the P6 file that was planned, with the plan's changes.
    deadline
        A date or a time, whose chance the report and the figure give.
    as_is
        The result of `compare(plan, "as-is")` if you have it, which the report then need not work out.
    history, targets
        For the report: the plan's tracking updates, and the ids of the targets whose drivers it shows.
    figure
        What a picture shows, as in `ccbm.report.figures.write_figure`.
    force
        Replace any file. Without it, one is replaced only if ccbm wrote it, nobody has changed it since, and
        no history depends on it.

    Examples
    --------
    >>> import ccbm, pathlib, tempfile
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))])]))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     export(plan, file := pathlib.Path(folder, "plan.json"))
    ...     ccbm.load_plan(file) == plan
    True
    """
    deadline = checked_deadline(plan, deadline)
    with replacing(force):
        check_output(path)
        match Path(path).suffix.lower():
            case ".json":
                plan.save(path)
            case ".html":
                from ccbm.report.html import write_report

                write_report(plan, path, deadline=deadline, history=history, as_is=as_is, targets=targets)
            case ".csv":
                from ccbm.formats.table import export as table

                table.write_plan(plan, path)
            case ".xlsx":
                from ccbm.formats.table import export as table
                from ccbm.methods.targets import with_target_scenarios
                from ccbm.report.workbook import analysis_sheets

                table.write_plan(with_target_scenarios(plan), path, analysis_sheets(plan))
            case ".xml":
                from ccbm.formats.mspdi import write as mspdi

                mspdi.write_plan(plan, path)
            case ".xer":
                from ccbm.formats.xer import write as xer

                xer.write_plan(plan, path)
            case _:
                from ccbm.report.figures import write_figure

                write_figure(plan, path, figure, deadline=deadline)
