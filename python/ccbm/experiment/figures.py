"""An experiment's figures, each for one collection."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ccbm.experiment.row import Row
from ccbm.experiment.statistics import by_collection, methods_of
from ccbm.report.charts import chart
from ccbm.report.figures import style

_COLOURS = (chart.CRITICAL, chart.PROMISE, chart.ORDINARY, chart.BUFFER_EDGE, chart.MUTED)
_DASHES = ("-", "--", "-.", ":")
_PANEL_HEIGHT = 3.6  # inches
_MOST_PANELS = 12


def panels(rows: Sequence[Row], plot: Callable[[Sequence[Row], Axes], object]) -> bytes:
    """A PNG with one plot for each collection."""
    collections = list(by_collection(rows).values())[:_MOST_PANELS]

    def draw(figure: Figure) -> None:
        for at, collection in enumerate(collections, 1):
            plot(collection, figure.add_subplot(len(collections), 1, at))

    return style.render(draw, "png", (style.SIZE[0], _PANEL_HEIGHT * max(len(collections), 1)))


def plot_run_times(rows: Sequence[Row], ax: Axes | None = None) -> Axes:
    """Box plots of the seconds that each method took, as in the paper's Fig. 6."""
    timed = [row for row in rows if row.seconds and row.delivery is not None]
    methods = methods_of(timed)
    with style.canvas(ax) as ax:
        if not methods:
            style.say(ax, "No run gave a plan")
            return ax
        ax.boxplot(
            [[row.seconds or 0 for row in timed if row.method == method] for method in methods],
            patch_artist=True,
            boxprops={"facecolor": chart.ORDINARY, "edgecolor": chart.INK},
            medianprops={"color": chart.INK},
            flierprops={"markersize": 3, "markeredgecolor": chart.MUTED},
        )
        ax.set_xticks(range(1, len(methods) + 1), [style.label(method, 12) for method in methods])
        ax.set(yscale="log", ylabel="seconds")
        ax.grid(axis="y")
        style.title(ax, f"Run times: {style.label(rows[0].collection)}")
    return ax


def plot_learning_curves(rows: Sequence[Row], ax: Axes | None = None) -> Axes:
    """Each learner's best figure so far as a multiple of its last, averaged over its runs."""
    learnt = [row for row in rows if row.curve and row.curve[-1][1] > 0]
    with style.canvas(ax) as ax:
        if not learnt:
            style.say(ax, "No learner was run")
            return ax
        episodes = np.geomspace(1, max(2, *(row.curve[-1][0] for row in learnt)), 200)
        for at, method in enumerate(methods_of(learnt)):
            mean = np.mean([_relative(row, episodes) for row in learnt if row.method == method], axis=0)
            colour, dashes = _COLOURS[at % len(_COLOURS)], _DASHES[at % len(_DASHES)]
            ax.plot(episodes, mean, dashes, color=colour, label=style.label(method, 20))
        ax.set(xscale="log", xlabel="episode", ylabel="best so far / best at the end")
        ax.grid(axis="y")
        ax.legend(handles=list(ax.lines))
        style.title(ax, f"Learning curves: {style.label(rows[0].collection)}")
    return ax


def _relative(row: Row, episodes: NDArray[np.float64]) -> list[float]:
    at, figures = np.array(row.curve).T
    return list(figures[np.maximum(np.searchsorted(at, episodes, "right") - 1, 0)] / figures[-1])
