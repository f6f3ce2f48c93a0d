"""The fever chart of a portfolio."""

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from ccbm.report.charts.progress import zone_names
from ccbm.report.charts.projects import project_points
from ccbm.report.figures import style
from ccbm.report.tracking.fever import FILLS, MARKERS
from ccbm.text.words import printable
from ccbm.tracking import History


def plot_projects(history: History, ax: Axes | None = None) -> Axes:
    """The buffer used against the chain done, with one point for each project, at the last update.

    Each project has zones of its own, so a point carries its colour. On the diagonal, a project uses its
    buffer as fast as it does its work.

    Examples
    --------
    >>> import ccbm
    >>> from matplotlib.figure import Figure
    >>> work = [ccbm.Activity(id, [ccbm.Mode((2, 4, 9))], project=id) for id in "AB"]
    >>> status = ccbm.track(ccbm.train(ccbm.Project(work)), [("A", 0, 2)], as_of=3)
    >>> [text.get_text() for text in plot_projects(status.history, Figure().add_subplot()).texts]
    ['B', 'A']
    """
    points, bottom, top = project_points(history)

    def mark(zone: str, x: list[float], y: list[float], label: str = "") -> Line2D:
        return Line2D(
            x, y, marker=MARKERS[zone], linestyle="", color=style.INK, mfc=FILLS[zone], ms=8, label=label
        )

    with style.canvas(ax) as ax:
        ax.plot((0, 1), (0, 1), ":", color=style.MUTED, linewidth=1)
        for level in (0, 1):
            ax.axhline(level, color=style.MUTED, linewidth=0.6)
        for point in points:
            ax.add_line(mark(point.target.zone, [point.x], [point.y])).set_clip_on(False)
            if point.label:
                side, shift = ("left", 8) if point.x < 0.7 else ("right", -8)
                where = (point.x, point.y)
                text = printable(point.label)
                ax.annotate(text, where, (shift, 3), textcoords="offset points", ha=side, parse_math=False)
        ax.set(xlim=(0, 1), ylim=(bottom, top), xlabel="Chain done", ylabel="Buffer used")
        ax.xaxis.set_major_formatter(PercentFormatter(1))
        ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        style.title(ax, "The projects")
        style.legend(
            ax, [mark(zone, [], [], name) for zone, name in zone_names(history.promise).items()], most=3
        )
    return ax
