"""The use of each resource over the baseline."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ccbm.model import Plan
from ccbm.model.plan import check_plan
from ccbm.report.charts.baseline import bars_of, status_time, usages_of
from ccbm.report.figures import style
from ccbm.report.figures.marks import inches, time_axis
from ccbm.text.words import number

_MOST_LANES = 16
_LANE = 0.6  # inches
_TIGHTEST_LANE = 0.36
_AROUND = 1.6
_FILL = 0.78  # of a lane


def resources_size(plan: Plan) -> tuple[float, float]:
    """The inches that give each resource a lane."""
    lanes = min(sum(resource.renewable for resource in plan.project.resources), _MOST_LANES)
    return 8.5, _AROUND + _LANE * max(lanes, 3)


def plot_resources(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw how much of each renewable resource the baseline uses, against its capacity.

    Overloaded resources come first, then the busiest. At most 16 are drawn.

    Examples
    --------
    >>> import ccbm
    >>> dig = ccbm.Activity("dig", [ccbm.Mode((2, 4, 9), {"Crew": 2})])
    >>> plan = ccbm.solve(ccbm.Project([dig], resources={"Crew": 3}), method="rule")
    >>> plot_resources(plan).get_yticklabels()[0].get_text().splitlines()
    ['Crew', 'peak 2 of 3']
    """
    check_plan(plan)
    usages = usages_of(plan, bars_of(plan))
    with style.canvas(ax, resources_size(plan)) as ax:
        width, height = inches(ax)
        shown = usages[: max(min(int((height - _AROUND) / _TIGHTEST_LANE), _MOST_LANES), 1)]
        part = f" ({len(shown)} busiest of {len(usages):,})" if len(shown) < len(usages) else ""
        style.title(ax, f"Resource use in the baseline{part}")
        if not usages:
            style.say(ax, "No work that is left needs a resource.")
            return ax
        names = []
        for lane, usage in enumerate(shown):
            capacity, floor = usage.resource.capacity, -lane
            scale = _FILL / usage.top
            times = [time for time, _ in usage.profile]
            tops = np.array([floor + units * scale for _, units in usage.profile])
            limits = floor + np.array(usage.limits) * scale
            ax.fill_between(times, floor, np.minimum(tops, limits), step="post", color=style.ORDINARY, lw=0)
            if usage.is_overloaded:
                ax.fill_between(
                    times, limits, np.maximum(tops, limits), step="post", color=style.PROMISE, lw=0
                )
            if limited := usage.resource.is_limited:
                ax.step(times, limits, where="post", color=style.INK, ls="--", lw=0.8)
            ax.axhline(floor, color=style.MUTED, lw=0.6)
            name = style.label(usage.resource.name, int(width * 3.2))
            most = f" of {number(capacity)}" if limited else ", no limit"
            names.append(f"{name}\npeak {number(usage.peak)}{most}")
        low, high = status_time(plan), plan.baseline_duration
        ax.set(xlim=(low, high), ylim=(1 - len(shown), _FILL + 0.08))
        ax.set_yticks([_FILL / 2 - lane for lane in range(len(shown))], names, fontsize=8.5)
        ax.tick_params(axis="y", length=0)
        ax.spines["left"].set_visible(False)
        ax.grid(axis="x", color=style.GRID)
        time_axis(ax, plan, low, high, finish=False, room=width * 0.72)
        handles = [
            Patch(color=style.ORDINARY, label="In use"),
            Line2D([], [], color=style.INK, ls="--", lw=0.8, label="Capacity"),
        ]
        overload = [Patch(color=style.PROMISE, label="Overload")] if shown[0].is_overloaded else []
        style.legend(ax, handles + overload)
    return ax
