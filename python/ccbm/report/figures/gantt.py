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
from ccbm.report.charts.baseline import Bar, bars_of, extent, status_time
from ccbm.report.charts.outline import Group, open_depth, outlined
from ccbm.report.figures import style
from ccbm.report.figures.marks import inches, time_axis
from ccbm.text.outline import path_text
from ccbm.text.wording import Wording
from ccbm.text.words import confidence, mode_name

_MOST_NAMED = 130  # activities
_MOST_GROUPS = 60
_ROW = 0.19  # inches
_TIGHTEST_ROW = 0.125
_AROUND = 1.6  # inches of title, axis and legend
_LETTER = 0.066  # inches of an average letter at 8 points
_KINDS = {
    "critical": (style.CRITICAL, "Critical chain"),
    "other": (style.ORDINARY, "Other work"),
    "done": (style.DONE, "Done"),
}
_FEEDING: dict[str, Any] = {"facecolor": "white", "edgecolor": style.BUFFER_EDGE, "hatch": "/////", "lw": 0.5}
_AWAY: dict[str, Any] = {"facecolor": "white", "edgecolor": style.MUTED, "hatch": "....", "lw": 0.5}
_PROJECT: dict[str, Any] = {
    "facecolor": style.BUFFER,
    "edgecolor": style.BUFFER_EDGE,
    "hatch": "xxx",
    "lw": 0.6,
}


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
    bars, (low, high) = bars_of(plan), extent(plan)
    with style.canvas(ax, gantt_size(plan)) as ax:
        width, height = inches(ax)
        bars = _rows(bars, min(max(int((height - _AROUND) / _TIGHTEST_ROW) - 1, 3), _MOST_NAMED))
        row, names = len(bars), [style.label(bar.name, int(width * 4.8)) for bar in bars]
        room = max(width - 0.4 - _LETTER * max(map(style.columns, [*names, "Project buffer"])), 1)
        handles = _draw_bars(ax, bars, plan.baseline_duration)
        ax.add_collection(PolyCollection([_box(plan.baseline_duration, plan.delivery, row)], **_PROJECT))
        handles.append(Patch(label="Project buffer", **_PROJECT))
        handles.append(ax.axvline(plan.delivery, color=style.PROMISE, lw=1.6, label="Delivery", zorder=2))
        if (now := status_time(plan)) > low:
            handles.append(ax.axvline(now, color=style.MUTED, ls="--", lw=1, label="Status date"))
        margin = (high - low) * 0.015
        right = _draw_choices(ax, bars, is_a_team(plan.project), low, high + margin, room)
        ax.set(xlim=(low - margin, right), ylim=(row + 0.75, -0.75))
        _name_buffer(ax, plan, row, (right - low) / room, low)
        ax.set_yticks([*range(len(names)), row], [*names, "Project buffer"], fontsize=8)
        ax.get_yticklabels()[-1].set_fontweight("bold")
        ax.tick_params(axis="y", length=0)
        ax.spines["left"].set_visible(False)
        ax.grid(axis="x", color=style.GRID)
        time_axis(ax, plan, low, high, finish=False, room=room * (high - low) / (right - low))
        if len(bars) > 50:
            ax.tick_params(axis="x", labeltop=True)
        date = Wording(plan.project).at(plan.simulation, plan.beta)
        style.title(ax, f"Delivery by {date}, with {confidence(plan.beta)} confidence")
        style.legend(ax, handles, max(int(room / 1.3), 2))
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


def _box(start: float, finish: float, row: float) -> list[tuple[float, float]]:
    top, bottom = row - 0.33, row + 0.33
    return [(start, top), (finish, top), (finish, bottom), (start, bottom)]


def _draw_bars(ax: Axes, bars: list[Bar], end: float) -> list[Any]:
    """Returns what the legend must explain."""
    handles: list[Any] = []
    for kind, (colour, name) in _KINDS.items():
        rows = [(row, bar) for row, bar in enumerate(bars) if bar.kind == kind]
        if not rows:
            continue
        critical = kind == "critical"
        boxes = [_box(b.planned.start, b.planned.finish, row) for row, b in rows if not b.is_milestone]
        ax.add_collection(PolyCollection(boxes, color=colour, lw=0.5, zorder=3 + critical))
        if points := [(bar.planned.start, row) for row, bar in rows if bar.is_milestone]:
            x, y = zip(*points, strict=True)
            ax.plot(x, y, "D", color=colour, ms=5.5, zorder=5)
        handles.append(Patch(color=colour, label=name))
    if any(bar.is_milestone for bar in bars):
        handles.append(Line2D([], [], ls="", marker="D", ms=5, color=style.MUTED, label="Milestone"))
    if pauses := [_box(*pause, row) for row, bar in enumerate(bars) for pause in bar.pauses]:
        ax.add_collection(PolyCollection(pauses, zorder=5, **_AWAY))
        handles.append(Patch(label="Someone is away", **_AWAY))
    if buffers := [
        _box(a.finish, min(a.finish + a.feeding_buffer, end), row)
        for row, a in enumerate(bar.planned for bar in bars)
        if a.feeding_buffer > 0
    ]:
        ax.add_collection(PolyCollection(buffers, zorder=2, **_FEEDING))
        handles.append(Patch(label="Feeding buffer", **_FEEDING))
    return handles


def _draw_choices(ax: Axes, bars: list[Bar], is_team: bool, low: float, high: float, room: float) -> float:
    """Name each chosen mode, and a team's people, after or before the bar. Returns the axis's right end."""
    right = high
    for row, bar in enumerate(bars):
        mode = mode_name(bar.mode.name) if bar.has_choice else ""
        if not (text := style.label(bar.how if is_team else mode, 26)):
            continue
        share = min((style.columns(text) * _LETTER + 0.12) / room, 0.5)
        start, finish = bar.planned.start, bar.planned.finish + bar.planned.feeding_buffer
        length = share * (high - low)
        before = finish + length > high - 0.02 * (high - low) and start - length >= low
        if not before:
            right = max(right, low + (finish - low) / (1 - share))
        _beside(ax, text, start if before else finish, row, before, color=style.MUTED, fontsize=7.5)
    return right


def _name_buffer(ax: Axes, plan: Plan, row: float, per_inch: float, low: float) -> None:
    text = Wording(plan.project).between(plan.baseline_duration, plan.delivery)
    start, finish = sorted((plan.baseline_duration, plan.delivery))
    before = start - low >= per_inch * (len(text) * _LETTER * 1.15 + 0.1)
    if before or finish + per_inch * len(text) * _LETTER * 1.3 <= ax.get_xlim()[1]:
        _beside(ax, text, start if before else finish, row, before, fontsize=8, fontweight="bold")


def _beside(ax: Axes, text: str, time: float, row: float, before: bool, **look: Any) -> None:
    ax.annotate(
        text,
        (time, row),
        (-5 if before else 5, 0),
        textcoords="offset points",
        ha="right" if before else "left",
        va="center_baseline",
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.4},
        zorder=6,
        **look,
    ).set_in_layout(False)
