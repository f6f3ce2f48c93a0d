"""The Gantt chart, with modes, critical chain and buffers (the paper's Fig. 4)."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ccbm.model import Plan
from ccbm.model.plan import check_plan
from ccbm.model.rotas import is_a_team
from ccbm.report.charts import chart
from ccbm.report.charts.axis import baseline_axis
from ccbm.report.charts.baseline import Bar, bars_of, extent, status_time
from ccbm.report.charts.outline import Group, fitted
from ccbm.report.figures import style
from ccbm.report.figures.chart import mark_across
from ccbm.text.wording import Wording
from ccbm.text.words import confidence

_MOST_NAMED = 130  # rows
_ROW = 0.19  # inches
_TIGHTEST_ROW = 0.125
_AROUND = 1.6  # inches of title, axis and legend
_KINDS = {
    "critical": (chart.CRITICAL, "Critical chain"),
    "other": (chart.ORDINARY, "Other work"),
    "done": (chart.DONE, "Done"),
}
_FEEDING: dict[str, Any] = {"facecolor": "white", "edgecolor": chart.BUFFER_EDGE, "hatch": "/////"}
_AWAY: dict[str, Any] = {"facecolor": "white", "edgecolor": chart.MUTED, "hatch": "....", "zorder": 4}
_PROJECT: dict[str, Any] = {"facecolor": chart.BUFFER, "edgecolor": chart.BUFFER_EDGE, "hatch": "xxx"}


def gantt_size(plan: Plan) -> tuple[float, float]:
    """The inches that the chart needs."""
    rows = len(fitted(bars_of(plan), _MOST_NAMED))
    return 10, _AROUND + 0.5 + _ROW * (rows + 1) + (0.6 if rows < 12 else 0)


def plot_gantt(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the baseline under its phases, with its modes, its critical chain and its buffers.

    Where the rows are too many to name (over 130, or more than `ax` has room for), it draws the top levels
    of the outline or, without one, the longest activities of the critical chain.

    Examples
    --------
    >>> import ccbm
    >>> plan = ccbm.solve(ccbm.Project([ccbm.Activity("dig", [ccbm.Mode((2, 4, 9))])]), method="rule")
    >>> [text.get_text() for text in plot_gantt(plan).get_yticklabels()]
    ['dig', 'Project buffer']
    """
    check_plan(plan)
    (low, high), wording = extent(plan), Wording(plan.project)
    with style.canvas(ax, gantt_size(plan)) as ax:
        width, height = style.inches(ax)
        most = min(max(int((height - _AROUND) / _TIGHTEST_ROW) - 1, 3), _MOST_NAMED)
        lines = fitted(bars_of(plan), most)
        # Phases that show what they hold are bold, and have thin bars.
        phases = {row for row, (line, below) in enumerate(pairwise(lines)) if below[0] > line[0]}
        rows = dict(enumerate(line for _, line in lines))
        handles = _draw_bars(ax, rows, phases, plan)
        handles.append(ax.axvline(plan.delivery, color=chart.PROMISE, lw=1.6, label="Delivery"))
        if (now := status_time(plan)) > low:
            handles.append(ax.axvline(now, color=chart.MUTED, ls="--", lw=1, label="Status date"))
        names = [*(style.label(line.name, int(width * 4.4)) for line in rows.values()), "Project buffer"]
        style.name_rows(ax, range(len(names)), names)
        for row, name in enumerate(ax.get_yticklabels()):
            name.set_fontweight("bold" if row in phases or row == len(rows) else "normal")
        ax.set_ylim(len(lines) + 0.75, -0.75)
        _remark(ax, wording.between(plan.baseline_duration, plan.delivery), high, len(lines))
        room = width - 1.4 - style.LETTER * max(map(len, names))
        mark_across(ax, baseline_axis(plan.project, low, high), room)
        ax.tick_params(axis="x", labeltop=len(lines) > 50)
        date = wording.at(plan.simulation, plan.beta)
        style.title(ax, f"Delivery by {date}, with {confidence(plan.beta)} confidence")
        style.legend(ax, handles)
    return ax


def _draw_bars(ax: Axes, rows: dict[int, Group | Bar], phases: set[int], plan: Plan) -> list[Any]:
    """Returns what the legend must explain."""
    bars, is_team = {row: bar for row, bar in rows.items() if isinstance(bar, Bar)}, is_a_team(plan.project)
    handles: list[Any] = []

    def boxes(label: str, spans: list[tuple[int, float, float]], **look: Any) -> None:
        if spans:
            y, starts, ends = np.array(spans).T
            heights = [0.3 if row in phases else 0.66 for row in y]
            handles.append(ax.barh(y, ends - starts, heights, starts, label=label, linewidth=0.5, **look))

    for kind, (colour, label) in _KINDS.items():
        spans = [(row, *line.span) for row, line in rows.items() if line.kind == kind]
        boxes(label, spans, color=colour, edgecolor=colour)
    feeding = []
    for row, bar in bars.items():
        finish = bar.planned.finish
        if bar.is_milestone:
            ax.plot(finish, row, "D", color=_KINDS[bar.kind][0], ms=5.5, zorder=5)
        if (end := min(finish + bar.planned.feeding_buffer, plan.baseline_duration)) > finish:
            feeding.append((row, finish, end))
        _remark(ax, bar.how if is_team else bar.choice, max(finish, end), row)
    if any(bar.is_milestone for bar in bars.values()):
        handles.append(Line2D([], [], ls="", marker="D", ms=5, color=chart.MUTED, label="Milestone"))
    boxes("Someone is away", [(row, *pause) for row, bar in bars.items() for pause in bar.pauses], **_AWAY)
    boxes("Feeding buffer", feeding, **_FEEDING)
    boxes("Project buffer", [(len(rows), plan.baseline_duration, plan.delivery)], **_PROJECT)
    return handles


def _remark(ax: Axes, text: str, time: float, row: int) -> None:
    """A text after a bar. The figure's layout makes room for one that passes the end of the axis."""
    look: dict[str, Any] = {"color": chart.MUTED, "size": 7.5, "bbox": {"color": "white", "pad": 0.4}}
    ax.annotate(style.label(text, 26), (time, row), (5, 0), textcoords="offset points", va="center", **look)
