"""The fever chart."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from ccbm.model import Plan
from ccbm.report.figures import style
from ccbm.report.terminal.status import chance, delay_of
from ccbm.tracking import History, Update
from ccbm.tracking.zones import fever_zones

# They darken from green to red, and updates differ in shape too, so that neither needs colour.
_FILLS = {"green": "#e3f3e4", "yellow": "#fadf94", "red": "#e8a193"}
_MARKERS = {"green": "o", "yellow": "s", "red": "^"}
_LABELS_APART = 0.13  # of the axes


def plot_fever(plan: Plan, history: History, ax: Axes | None = None) -> Axes:
    """The buffer used against the chain done, at each update, labelled with its chance of being on time.

    The zones are where this plan's simulated chance is high, middling and low. A plan that has no
    project buffer shows the delay in place of a share.

    Examples
    --------
    >>> import ccbm
    >>> from matplotlib.figure import Figure
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))])]))
    >>> status = ccbm.track(plan, [("A", 0)], as_of=2)
    >>> plot_fever(plan, status.history, Figure().add_subplot()).get_xlabel()
    'Critical chain done'
    """
    promise, updates, edges = history.promise, history.updates, fever_zones(plan)
    scale = promise.buffer if promise.buffer > 0 else 1
    done = [edge.chain_done for edge in edges]
    green, red = [edge.green / scale for edge in edges], [edge.red / scale for edge in edges]
    points = [
        (
            u.chain_done,
            u.buffer_used if promise.buffer > 0 and u.buffer_used else delay_of(promise, u) / scale,
        )
        for u in updates
    ]
    heights = [0, 1, *green, *red, *(y for _, y in points)]
    margin = 0.14 * (max(heights) - min(heights))
    bottom, top = min(heights) - margin, max(heights) + margin
    with style.canvas(ax) as ax:
        for zone, lower, upper in (("green", bottom, green), ("yellow", green, red), ("red", red, top)):
            ax.fill_between(done, lower, upper, color=_FILLS[zone], linewidth=0)
        ax.axhline(0, color=style.MUTED, linewidth=0.6)
        ax.set(xlim=(0, 1), ylim=(bottom, top), xlabel="Critical chain done")
        ax.xaxis.set_major_formatter(PercentFormatter(1))
        if promise.buffer > 0:
            ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        ax.set_ylabel("Project buffer used" if promise.buffer > 0 else f"Delay ({plan.project.unit}s)")
        _draw_updates(ax, updates, points, top - bottom)
        style.title(ax, "Fever chart")
        names = (f"{promise.green:.0%} on time or more", "between", f"under {promise.red:.0%}")
        handles: list[Patch | Line2D] = [
            Patch(facecolor=fill, edgecolor=style.MUTED, linewidth=0.5, label=name)
            for fill, name in zip(_FILLS.values(), names, strict=True)
        ]
        if len({update.revision for update in updates}) > 1:
            handles.append(Line2D([], [], color=style.INK, linestyle=":", label="replanned"))
        style.legend(ax, handles, most=2 if len(handles) > 3 else 3)
    return ax


def _draw_updates(
    ax: Axes, updates: Sequence[Update], points: Sequence[tuple[float, float]], height: float
) -> None:
    for i in range(1, len(points)):
        line = ":" if updates[i].revision > updates[i - 1].revision else "-"
        ax.plot(*zip(points[i - 1], points[i], strict=True), line, color=style.INK, linewidth=1.2)
    labelled: list[tuple[float, float]] = []
    for update, (x, y) in reversed(list(zip(updates, points, strict=True))):
        latest = update is updates[-1]
        face = style.INK if latest else "white"
        ax.plot(x, y, _MARKERS[update.zone], color=style.INK, mfc=face, ms=6, clip_on=False, zorder=4)
        if all(max(abs(x - a), 1.6 * abs(y - b) / height) >= _LABELS_APART for a, b in labelled):
            labelled.append((x, y))
            ax.annotate(
                chance(update).replace("over ", ">").replace("under ", "<"),
                (x, y),
                xytext=(0, 6 if x >= 0.15 else -13),
                textcoords="offset points",
                ha="left" if x < 0.15 else "right",
                fontweight="bold" if latest else "normal",
            )
