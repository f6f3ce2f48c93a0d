"""Drawing a `Chart` with matplotlib."""

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from ccbm.report.charts.axis import Axis
from ccbm.report.charts.chart import Chart, Series
from ccbm.report.figures import style

_MARKERS = {"circle": "o", "square": "s", "triangle": "^"}
_POINTS = 0.75  # in a pixel


def draw(chart: Chart, ax: Axes | None) -> Axes:
    """Draw a whole chart on `ax`, or on a new figure."""
    with style.canvas(ax) as ax:
        width, height = style.inches(ax)
        drawn = {series.label: draw_series(ax, series) for series in chart.series}
        for (x, y), text in chart.readable_remarks():
            side = "left" if chart.across.at(x) < 20 else "right"
            ax.annotate(style.label(text), (x, y), (0, 7), textcoords="offset points", ha=side, zorder=5)
        mark_across(ax, chart.across, width - 1.5)
        marks, caption = chart.up.marks(max(int((height - 1.4) / 0.4), 3))
        ax.set_yticks([value for value, _ in marks], [text for _, text in marks])
        ax.set(ylim=(chart.up.low, chart.up.high), ylabel=caption)
        ax.grid(axis="y")
        style.title(ax, chart.title)
        style.legend(ax, [drawn[label] for label in chart.legend()])
    return ax


def draw_series(ax: Axes, series: Series) -> Line2D | Polygon:
    """Draw one series, and give what stands for it in a legend."""
    look, points, label = series
    x, y, size = [x for x, _ in points], [y for _, y in points], look.size * _POINTS
    if look.shape == "area":
        return ax.fill(x, y, color=look.colour, linewidth=0, label=label)[0]
    (line,) = ax.plot(
        x, y, color=look.colour, alpha=look.opacity, clip_on=False, in_layout=False, label=label
    )
    if look.is_dots:
        line.set(linestyle="", marker=_MARKERS[look.shape], markersize=size, markeredgewidth=0)
    else:
        line.set(linestyle=look.shape, linewidth=size)
    return line


def mark_across(ax: Axes, axis: Axis, inches: float) -> None:
    """Give the level axis its ends, and as many marks as there is room for."""
    marks, caption = axis.marks(max(int(inches / 0.62), 3))
    ax.set_xticks([value for value, _ in marks], [text for _, text in marks])
    ax.set(xlim=(axis.low, axis.high), xlabel=caption)
