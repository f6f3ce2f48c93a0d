"""How the delivery fell while the method ran (the paper's Fig. 5)."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ccbm.model import Phase, Plan
from ccbm.model.plan import check_plan
from ccbm.report.figures import style
from ccbm.report.figures.marks import inches
from ccbm.text.words import number

_MOST_DOTS = 3_000
_WINDOWS = 25  # a moving average spans this share of the episodes


def plot_learning(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the delivery of each episode of the learner, its moving average and the best so far.

    For a method without the learner, the improvements of its search are drawn. All of these are on the
    method's own scenarios. A line gives the final plan's figure.

    Examples
    --------
    >>> import ccbm
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("dig", [ccbm.Mode((2, 4, 9))])]), polish=False)
    >>> plot_learning(plan).get_xlabel()
    'Episode'
    """
    check_plan(plan)
    phase = next((phase for phase in plan.history if phase.curve), None)
    with style.canvas(ax) as ax:
        style.title(ax, "How the plan improved")
        if phase is None:
            style.say(ax, "This plan was made in one step, so it has no learning curve.")
            return ax
        handles = _draw_episodes(ax, phase) if phase.name == "mcc" else []
        at, figures = np.array(phase.curve, float).T
        best = np.minimum.accumulate(figures)
        kept = np.concatenate([[True], np.diff(best) < 0])
        steps = [*at[kept], max(at[-1], phase.evaluations)], [*best[kept], best[-1]]
        handles += ax.step(*steps, where="post", color=style.INK, lw=1.3, ls="--", label="Best so far")
        final, name = plan.delivery, "Final plan, on fresh scenarios"
        if plan.allowance:
            final, name = plan.simulation.bare.quantile(plan.beta), "Final plan, without its allowance"
        if plan.deterministic:
            final, name = plan.baseline_duration, "Final plan"
        handles.append(
            ax.axhline(final, color=style.PROMISE, lw=1.6, zorder=1.9, label=f"{name}: {number(final)}")
        )
        ax.set_xlabel("Episode" if phase.name == "mcc" else "Plans tried")
        ax.set_ylabel(f"{'Baseline' if plan.deterministic else 'Delivery'} (working {plan.project.unit}s)")
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
        ax.yaxis.set_major_locator(
            MaxNLocator(6, integer=plan.project.timeline.step >= 1, steps=[1, 2, 5, 10])
        )
        ax.grid(axis="y", color=style.GRID)
        style.legend(ax, handles, 4 if inches(ax)[0] > 7 else 2)
    return ax


def _draw_episodes(ax: Axes, phase: Phase) -> list[Any]:
    at, figures = np.array(phase.curve, float).T
    stride, window = -(-len(at) // _MOST_DOTS), max(len(at) // _WINDOWS, 1)
    dots = ax.plot(at[::stride], figures[::stride], ".", ms=3, color=style.ORDINARY, label="Episode")
    totals = np.concatenate([[0], np.cumsum(figures)])
    upto = np.arange(1, len(at) + 1)
    since = np.maximum(upto - window, 0)
    means = (totals[upto] - totals[since]) / (upto - since)
    return dots + ax.plot(at[::stride], means[::stride], color=style.CRITICAL, lw=2, label="Moving average")
