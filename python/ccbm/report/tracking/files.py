"""Tracking's charts as a file."""

from pathlib import Path

from matplotlib.figure import Figure

from ccbm.files import PathLike, write_atomically
from ccbm.model import Plan
from ccbm.report.figures import style
from ccbm.report.tracking.fever import plot_fever
from ccbm.report.tracking.forecast import plot_forecast
from ccbm.tracking import History

_BOTH = (10, 4.2)  # inches


def write_charts(plan: Plan, history: History, path: PathLike) -> None:
    """Write the fever chart beside the forecast's history, as PNG, SVG or PDF by the suffix."""

    def draw(figure: Figure) -> None:
        plot_fever(plan, history, figure.add_subplot(1, 2, 1))
        plot_forecast(plan, history, figure.add_subplot(1, 2, 2))

    write_atomically(path, style.render(draw, Path(path).suffix.lower()[1:], _BOTH))
