"""What several figures share: the time axis, and the lines of the baseline, delivery and deadline."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ccbm.errors import InputError
from ccbm.model import Moment, Plan
from ccbm.report.content.axis import ticks
from ccbm.report.content.words import Words, baseline_end, chance, promise
from ccbm.report.figures import style


def check_plan(plan: Plan) -> None:
    """Refuse anything but a plan, before a figure is opened for it."""
    if not isinstance(plan, Plan):
        raise InputError(f"a figure takes a plan, not {type(plan).__name__}; get one from train or load_plan")


def inches(ax: Axes) -> tuple[float, float]:
    """The room that the axes have, their labels included."""
    figure, spec = ax.figure, ax.get_subplotspec()
    if spec is None:
        return ax.bbox.width / figure.dpi, ax.bbox.height / figure.dpi
    grid = spec.get_gridspec()
    widths, heights = np.asarray(grid.get_width_ratios()), np.asarray(grid.get_height_ratios())
    return (
        figure.bbox.width / figure.dpi * sum(widths[k] for k in spec.colspan) / sum(widths),
        figure.bbox.height / figure.dpi * sum(heights[k] for k in spec.rowspan) / sum(heights),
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
    axis.set_label_text("" if dated else Words(plan.project).axis, color=style.MUTED, fontsize=9)


def date_lines(
    ax: Axes, plan: Plan, deadline: Moment | None, due: float | None, *, upright: bool = False
) -> list[Line2D]:
    """Draw the baseline's end, the delivery and the deadline (if it is in view, at `due`), for a legend."""
    line = ax.axhline if upright else ax.axvline
    lines = [
        line(
            plan.baseline_duration, color=style.INK, ls=":", lw=1.3, label=f"Baseline: {baseline_end(plan)}"
        ),
        line(plan.delivery, color=style.PROMISE, lw=1.8, label=f"Delivery: {promise(plan)}"),
    ]
    if deadline is not None:
        text = f"Deadline: {Words(plan.project).deadline(deadline)}"
        text += f" ({chance(plan.simulation.probability(deadline))})"
        if due is None:
            lines.append(Line2D([], [], ls="", label=text))
        else:
            lines.append(line(due, color=style.MUTED, ls="--", lw=1.3, label=text))
    return lines
