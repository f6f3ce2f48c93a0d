"""The histogram of the project's end, and its cumulative curve (the paper's Fig. 3)."""

from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from ccbm.model import Plan
from ccbm.model.moments import MomentLike, checked_moment
from ccbm.model.plan import check_plan
from ccbm.report.charts.spread import spread_of
from ccbm.report.figures import style
from ccbm.report.figures.marks import date_lines, inches, time_axis


def plot_finish(plan: Plan, ax: Axes | None = None, *, deadline: MomentLike | None = None) -> Axes:
    """Draw how often the project ends at each time (bars), and the chance that it has ended by then.

    Examples
    --------
    >>> import ccbm
    >>> plan = ccbm.solve(ccbm.Project([ccbm.Activity("dig", [ccbm.Mode((2, 4, 9))])]), method="rule")
    >>> plot_finish(plan, deadline=6).get_title("left")
    'When the project ends'
    """
    check_plan(plan)
    deadline = None if deadline is None else checked_moment("the deadline", deadline)
    spread = spread_of(plan, deadline)
    lefts, shares = zip(*spread.bars, strict=True)
    with style.canvas(ax) as ax:
        room = inches(ax)[0] - 1.5
        # Both scales share one axes, so that `ax` is all that a caller has to place or restyle.
        scale = max(0.8 / max(shares), 1)
        heights = [share * scale for share in shares]
        ax.bar([x + spread.width / 2 for x in lefts], heights, spread.width * 0.88, color=style.ORDINARY)
        side = ax.secondary_yaxis("right", functions=(lambda y: y / scale, lambda y: y * scale))  # type: ignore[operator,unused-ignore]
        side.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
        side.set_ylabel("Share of scenarios (bars)")
        side.tick_params(colors=style.MUTED, length=0)
        side.spines["right"].set_visible(False)
        times, reached = zip(*spread.curve, strict=True)
        (curve,) = ax.step(times, reached, where="post", color=style.CRITICAL, lw=2, label="Ended by then")
        lines = date_lines(ax, plan, spread, deadline)
        ax.plot(
            plan.delivery, plan.on_time_probability, "o", color=style.PROMISE, mec="white", ms=8, zorder=5
        )
        ax.set(xlim=(spread.low, spread.high), ylim=(0, 1.04), ylabel="Chance of having ended")
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        ax.grid(axis="y", color=style.GRID)
        time_axis(ax, plan, max(spread.low, 0), spread.high, finish=True, room=room)
        style.title(ax, "When the project ends")
        bars = Patch(color=style.ORDINARY, label="Ends then")
        style.legend(ax, [bars, curve, *lines], 2 if room < 5.5 else 3 if deadline is not None else 4)
    return ax
