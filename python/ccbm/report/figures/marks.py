"""What several figures share: the time axis, and the lines of the baseline, delivery and deadline."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ccbm.model import Moment, Plan
from ccbm.report.charts.axis import ticks
from ccbm.report.charts.spread import Spread
from ccbm.report.figures import style
from ccbm.text.wording import Wording
from ccbm.text.words import chance


def inches(ax: Axes) -> tuple[float, float]:
    """The room that the axes have, their labels included."""
    figure, spec = ax.figure, ax.get_subplotspec()
    if spec is None:
        return ax.bbox.width / figure.dpi, ax.bbox.height / figure.dpi
    grid = spec.get_gridspec()
    widths, heights = np.asarray(grid.get_width_ratios()), np.asarray(grid.get_height_ratios())
    return (
        float(figure.bbox.width / figure.dpi) * float(widths[spec.colspan].sum() / widths.sum()),
        float(figure.bbox.height / figure.dpi) * float(heights[spec.rowspan].sum() / heights.sum()),
    )


def time_axis(
    ax: Axes, plan: Plan, low: float, high: float, *, finish: bool, room: float, upright: bool = False
) -> None:
    """Mark working time between two ends, which lie about `room` inches apart."""
    marks, dated = ticks(
        plan.project, low, high, max(int(room / (0.4 if upright else 0.62)), 3), finish=finish
    )
    axis = ax.yaxis if upright else ax.xaxis
    axis.set_ticks([time for time, _ in marks], [text for _, text in marks])
    axis.set_label_text("" if dated else Wording(plan.project).axis, color=style.MUTED, fontsize=9)


def date_lines(
    ax: Axes, plan: Plan, spread: Spread, deadline: Moment | None, *, upright: bool = False
) -> list[Line2D]:
    """Draw the baseline's end, the delivery and the deadline. One that is off the chart is only named."""

    def line(time: float | None, text: str, colour: str, dashes: str) -> Line2D:
        if time is None:
            return Line2D([], [], ls="", label=text)
        draw = ax.axhline if upright else ax.axvline
        return draw(time, color=colour, ls=dashes, lw=1.8 if dashes == "-" else 1.3, label=text)

    wording = Wording(plan.project)
    lines = [
        line(spread.baseline, f"Baseline: {wording.baseline_end(plan)}", style.INK, ":"),
        line(plan.delivery, f"Delivery: {wording.at(plan.simulation, plan.beta)}", style.PROMISE, "-"),
    ]
    if deadline is not None:
        when, share = wording.moment(deadline), plan.simulation.probability(deadline)
        lines.append(line(spread.deadline, f"Deadline: {when} ({chance(share)})", style.MUTED, "--"))
    return lines
