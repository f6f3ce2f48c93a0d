"""Figures as files."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ccbm.errors import InputError, suggestion
from ccbm.files import PathLike
from ccbm.model import Moment, Plan
from ccbm.model.moments import MomentLike
from ccbm.report.arguments import checked_deadline
from ccbm.report.figures import style
from ccbm.report.figures.drivers import plot_drivers
from ccbm.report.figures.gantt import gantt_size, plot_gantt
from ccbm.report.figures.plots import plot_confidence, plot_cost, plot_finish, plot_learning
from ccbm.report.figures.resources import plot_resources, resources_size
from ccbm.text.wording import Wording

_BESIDE = range(20, 46)  # activities whose Gantt chart is about as tall as two small figures
_SMALL = 3.7  # inches of a small figure's height


def write_figure(
    plan: Plan,
    path: PathLike,
    figure: str = "overview",
    *,
    deadline: MomentLike | None = None,
    force: bool = False,
) -> None:
    """Write a figure as PNG, SVG or PDF, by the suffix of `path`.

    Parameters
    ----------
    figure
        "gantt", "finish", "confidence", "drivers", "resources", "cost", "learning", or "overview",
        which is gantt, finish and drivers on one page.
    deadline
        A time or a date, to mark in finish and confidence.
    force
        As in `ccbm.export`.

    Examples
    --------
    >>> import ccbm, tempfile
    >>> plan = ccbm.solve(ccbm.Project([ccbm.Activity("dig", [ccbm.Mode((2, 4, 9))])]), method="rule")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_figure(plan, f"{folder}/finish.svg", "finish")
    """
    deadline = checked_deadline(plan, deadline)
    plots: dict[str, tuple[Callable[[Axes], object], tuple[float, float]]] = {
        "gantt": (lambda ax: plot_gantt(plan, ax), gantt_size(plan)),
        "finish": (lambda ax: plot_finish(plan, ax, deadline=deadline), style.SIZE),
        "confidence": (lambda ax: plot_confidence(plan, ax, deadline=deadline), style.SIZE),
        "drivers": (lambda ax: plot_drivers(plan, ax), style.SIZE),
        "resources": (lambda ax: plot_resources(plan, ax), resources_size(plan)),
        "cost": (lambda ax: plot_cost(plan, ax), style.SIZE),
        "learning": (lambda ax: plot_learning(plan, ax), style.SIZE),
    }
    known, name, faults = ["overview", *plots], str(figure).lower(), []
    if name not in known:
        faults.append(
            f'the figure "{figure}" is not known{suggestion(name, known)}; use one of {", ".join(known)}'
        )
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        faults.append("a figure is written as .png, .svg or .pdf; end the file's name with one of those")
    if faults:
        raise InputError(faults, str(path))
    if name == "overview":
        _write_overview(plan, deadline, path, force)
    else:
        plot, size = plots[name]
        style.write(path, lambda page: plot(page.add_subplot()), size, force)


def _write_overview(plan: Plan, deadline: Moment | None, path: PathLike, force: bool) -> None:
    beside, tall = len(plan.activities) in _BESIDE, gantt_size(plan)[1]

    def draw(page: Figure) -> None:
        name = style.label(Wording(plan.project).title, 70)
        page.suptitle(name, x=0.01, ha="left", fontsize=14, fontweight="bold")
        if beside:
            grid = page.add_gridspec(2, 2, width_ratios=[8, 5])
            places = grid[:, 0], grid[0, 1], grid[1, 1]
        else:
            grid = page.add_gridspec(2, 2, height_ratios=[tall, _SMALL])
            places = grid[0, :], grid[1, 0], grid[1, 1]
        main, first, second = map(page.add_subfigure, places)
        plot_gantt(plan, main.add_subplot())
        plot_finish(plan, first.add_subplot(), deadline=deadline)
        plot_drivers(plan, second.add_subplot())

    style.write(path, draw, (13, max(0.9 * tall, 2 * _SMALL)) if beside else (11, tall + _SMALL + 0.4), force)
