"""The Gantt chart, with modes, critical chain and buffers (the paper's Fig. 4)."""

from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ccbm.model import Plan
from ccbm.model.plan import check_plan
from ccbm.model.rotas import is_a_team
from ccbm.report.charts import chart
from ccbm.report.charts.axis import baseline_axis
from ccbm.report.charts.baseline import Bar, bars_of, extent, status_time
from ccbm.report.charts.outline import Group, open_depth, outlined
from ccbm.report.figures import style
from ccbm.report.figures.chart import mark_across
from ccbm.text.outline import path_text
from ccbm.text.wording import Wording
from ccbm.text.words import confidence, mode_name

_MOST_NAMED = 130  # activities
_MOST_GROUPS = 60
_ROW = 0.19  # inches
_TIGHTEST_ROW = 0.125
_HALF = 0.33  # of a bar's height, in rows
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
    rows = len(_rows(bars_of(plan), _MOST_NAMED))
    return 10, _AROUND + 0.5 + _ROW * (rows + 1) + (0.6 if rows < 12 else 0)


def plot_gantt(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the baseline with its modes, critical chain, feeding buffers and project buffer.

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
    bars, (low, high), wording = bars_of(plan), extent(plan), Wording(plan.project)
    is_team = is_a_team(plan.project)
    with style.canvas(ax, gantt_size(plan)) as ax:
        width, height = style.inches(ax)
        bars = _rows(bars, min(max(int((height - _AROUND) / _TIGHTEST_ROW) - 1, 3), _MOST_NAMED))
        handles = _draw_bars(ax, bars, plan)
        handles.append(ax.axvline(plan.delivery, color=chart.PROMISE, lw=1.6, label="Delivery"))
        if (now := status_time(plan)) > low:
            handles.append(ax.axvline(now, color=chart.MUTED, ls="--", lw=1, label="Status date"))
        names = [*(style.label(bar.name, int(width * 4.4)) for bar in bars), "Project buffer"]
        style.name_rows(ax, range(len(names)), names)
        ax.get_yticklabels()[-1].set_fontweight("bold")
        ax.set_ylim(len(bars) + 0.75, -0.75)
        for row, bar in enumerate(bars):
            mode = mode_name(bar.mode.name) if bar.has_choice else ""
            _remark(ax, bar.how if is_team else mode, bar.planned.finish + bar.planned.feeding_buffer, row)
        _remark(ax, wording.between(plan.baseline_duration, plan.delivery), high, len(bars))
        room = width - 1.4 - style.LETTER * max(map(style.columns, names))
        mark_across(ax, baseline_axis(plan.project, low, high), room)
        ax.tick_params(axis="x", labeltop=len(bars) > 50)
        date = wording.at(plan.simulation, plan.beta)
        style.title(ax, f"Delivery by {date}, with {confidence(plan.beta)} confidence")
        style.legend(ax, handles)
    return ax


def _rows(bars: list[Bar], most: int) -> list[Bar]:
    """The activities or, if they are too many, a bar for each group at the deepest level that fits."""
    if len(bars) <= most:
        return bars
    lines, rows, above = outlined(bars), [], list[str]()
    deepest = open_depth(lines, min(most, _MOST_GROUPS))
    for depth, line in lines:
        above[depth:] = [line.name]
        if isinstance(line, Bar):
            if depth <= deepest:
                rows.append(line)
        elif depth == deepest:
            rows.append(line.as_bar(path_text(above[-2:])))
    if len(rows) <= most:
        return rows
    chain = sorted(
        (b for b in bars if b.kind == "critical"), key=lambda b: b.planned.start - b.planned.finish
    )
    named = {bar.activity.id for bar in chain[: min(most, _MOST_GROUPS) - 1]}
    rest = [bar for bar in bars if bar.activity.id not in named]
    summary = Group("", rest).as_bar(f"{len(rest):,} other activities")
    summary = replace(summary, planned=replace(summary.planned, critical=False))
    return [*(bar for bar in bars if bar.activity.id in named), summary]


def _draw_bars(ax: Axes, bars: list[Bar], plan: Plan) -> list[Any]:
    """Returns what the legend must explain."""
    handles: list[Any] = []

    def boxes(label: str, spans: list[tuple[int, float, float]], **look: Any) -> None:
        if spans:
            corners = [[(a, y - _HALF), (b, y - _HALF), (b, y + _HALF), (a, y + _HALF)] for y, a, b in spans]
            ax.add_collection(PolyCollection(corners, linewidth=0.5, **look))
            handles.append(Patch(label=label, linewidth=0.5, **look))

    for kind, (colour, label) in _KINDS.items():
        rows = [(row, bar) for row, bar in enumerate(bars) if bar.kind == kind]
        boxes(label, [(row, bar.planned.start, bar.planned.finish) for row, bar in rows], color=colour)
        if points := [(bar.planned.start, row) for row, bar in rows if bar.is_milestone]:
            ax.plot(*zip(*points, strict=True), "D", color=colour, ms=5.5, zorder=5)
    if any(bar.is_milestone for bar in bars):
        handles.append(Line2D([], [], ls="", marker="D", ms=5, color=chart.MUTED, label="Milestone"))
    boxes("Someone is away", [(row, *pause) for row, bar in enumerate(bars) for pause in bar.pauses], **_AWAY)
    feeding = [
        (row, planned.finish, min(planned.finish + planned.feeding_buffer, plan.baseline_duration))
        for row, planned in enumerate(bar.planned for bar in bars)
        if planned.feeding_buffer > 0
    ]
    boxes("Feeding buffer", feeding, **_FEEDING)
    boxes("Project buffer", [(len(bars), plan.baseline_duration, plan.delivery)], **_PROJECT)
    return handles


def _remark(ax: Axes, text: str, time: float, row: int) -> None:
    """A text after a bar. The figure's layout makes room for one that passes the end of the axis."""
    look: dict[str, Any] = {"color": chart.MUTED, "size": 7.5, "bbox": {"color": "white", "pad": 0.4}}
    ax.annotate(style.label(text, 26), (time, row), (5, 0), textcoords="offset points", va="center", **look)
