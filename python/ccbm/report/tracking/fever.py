"""The fever chart."""

from collections.abc import Sequence
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from ccbm.model import Plan
from ccbm.report.charts.progress import Point, fever_of, zone_names
from ccbm.report.figures import style
from ccbm.text.status import update_chance
from ccbm.tracking import History

# They darken from green to red, and updates differ in shape too, so that neither needs colour.
FILLS = {"green": "#e3f3e4", "yellow": "#fadf94", "red": "#e8a193"}
MARKERS = {"green": "o", "yellow": "s", "red": "^"}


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
    promise, updates = history.promise, history.updates
    edges, points, bottom, top = fever_of(plan, history)
    done, green, red = zip(*edges, strict=True)
    with style.canvas(ax) as ax:
        for zone, lower, upper in (("green", bottom, green), ("yellow", green, red), ("red", red, top)):
            ax.fill_between(done, lower, upper, color=FILLS[zone], linewidth=0)
        ax.axhline(0, color=style.MUTED, linewidth=0.6)
        ax.set(xlim=(0, 1), ylim=(bottom, top), xlabel="Critical chain done")
        ax.xaxis.set_major_formatter(PercentFormatter(1))
        if promise.buffer > 0:
            ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        ax.set_ylabel("Project buffer used" if promise.buffer > 0 else f"Delay ({plan.project.unit}s)")
        _draw_updates(ax, points)
        style.title(ax, "Fever chart")
        handles: list[Patch | Line2D] = [
            Patch(facecolor=fill, edgecolor=style.MUTED, linewidth=0.5, label=name)
            for fill, name in zip(FILLS.values(), zone_names(promise).values(), strict=True)
        ]
        if len({update.revision for update in updates}) > 1:
            handles.append(Line2D([], [], color=style.INK, linestyle=":", label="replanned"))
        style.legend(ax, handles, most=2 if len(handles) > 3 else 3)
    return ax


def _draw_updates(ax: Axes, points: Sequence[Point]) -> None:
    for a, b in pairwise(points):
        line = ":" if b.update.revision > a.update.revision else "-"
        ax.plot([a.x, b.x], [a.y, b.y], line, color=style.INK, linewidth=1.2)
    for update, x, y, is_labelled in points:
        latest = update is points[-1].update
        face = style.INK if latest else "white"
        ax.plot(x, y, MARKERS[update.zone], color=style.INK, mfc=face, ms=6, clip_on=False, zorder=4)
        if is_labelled:
            ax.annotate(
                update_chance(update).replace("over ", ">").replace("under ", "<"),
                (x, y),
                xytext=(0, 6 if x >= 0.15 else -13),
                textcoords="offset points",
                ha="left" if x < 0.15 else "right",
                fontweight="bold" if latest else "normal",
            )
