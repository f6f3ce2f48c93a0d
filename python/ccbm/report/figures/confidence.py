"""The date against the confidence with which it can be promised."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ccbm.model import Plan
from ccbm.model.moments import MomentLike, checked_moment
from ccbm.model.plan import check_plan
from ccbm.report.charts.spread import spread_of
from ccbm.report.figures import style
from ccbm.report.figures.marks import date_lines, inches, time_axis
from ccbm.text.wording import Wording
from ccbm.text.words import confidence

_NAMED = {0.5: "s", 0.8: "^"}


def plot_confidence(plan: Plan, ax: Axes | None = None, *, deadline: MomentLike | None = None) -> Axes:
    """Draw the date that this plan keeps at each confidence.

    A plan that is made for another confidence may do better there: see `ccbm.trade_offs`.

    Examples
    --------
    >>> import ccbm
    >>> plan = ccbm.solve(ccbm.Project([ccbm.Activity("dig", [ccbm.Mode((2, 4, 9))])]), method="rule")
    >>> plot_confidence(plan).get_xlabel()
    'Confidence'
    """
    check_plan(plan)
    deadline = None if deadline is None else checked_moment("the deadline", deadline)
    simulation, wording, spread = plan.simulation, Wording(plan.project), spread_of(plan, deadline)
    betas = sorted({*(np.arange(1, 1000) / 1000).tolist(), plan.beta})
    with style.canvas(ax) as ax:
        width, height = inches(ax)
        ax.step(betas, [simulation.quantile(beta) for beta in betas], where="pre", color=style.CRITICAL, lw=2)
        points = [
            ax.plot(
                beta,
                simulation.quantile(beta),
                marker,
                color=style.CRITICAL,
                mec="white",
                ms=8,
                zorder=5,
                label=f"{confidence(beta)}: {wording.at(simulation, beta)}",
            )[0]
            for beta, marker in _NAMED.items()
            if beta != plan.beta
        ]
        lines = date_lines(ax, plan, spread, deadline, upright=True)
        lines[1].set_label(f"{lines[1].get_label()} ({confidence(plan.beta)})")
        ax.plot(
            plan.beta, plan.delivery, "o", color=style.PROMISE, mec="white", ms=9, zorder=5, clip_on=False
        )
        ax.set(xlim=(0, 1), ylim=(spread.low, spread.high), xlabel="Confidence")
        ax.xaxis.set_major_formatter(PercentFormatter(1))
        ax.grid(color=style.GRID)
        time_axis(ax, plan, max(spread.low, 0), spread.high, finish=True, room=height - 1.4, upright=True)
        style.title(ax, "What more confidence costs")
        style.legend(ax, points + lines, 3 if width > 7 and deadline is not None else 2)
    return ax
