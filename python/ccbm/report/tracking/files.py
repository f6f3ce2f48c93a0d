"""Tracking's charts as a file."""

from pathlib import Path

from matplotlib.figure import Figure

from ccbm.files import PathLike, replacing, write_atomically
from ccbm.model import Plan
from ccbm.report.figures import style
from ccbm.report.tracking.fever import plot_fever
from ccbm.report.tracking.forecast import plot_forecast
from ccbm.report.tracking.projects import plot_projects
from ccbm.tracking import History

_EACH = (5, 4.2)  # inches


def write_charts(plan: Plan, history: History, path: PathLike, *, force: bool = False) -> None:
    """Write the fever chart beside the forecast's history, as PNG, SVG or PDF by the suffix.

    A portfolio gets the chart of its projects too. `force` is as in `ccbm.export`.
    """
    count = 2 + any(t.kind == "project" for update in history.updates[-1:] for t in update.targets)

    def draw(figure: Figure) -> None:
        if count > 2:
            plot_projects(history, figure.add_subplot(1, count, 1))
        plot_fever(plan, history, figure.add_subplot(1, count, count - 1))
        plot_forecast(plan, history, figure.add_subplot(1, count, count))

    with replacing(force):
        write_atomically(
            path, style.render(draw, Path(path).suffix.lower()[1:], (count * _EACH[0], _EACH[1]))
        )
