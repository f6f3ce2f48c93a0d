"""The chart of how the delivery fell while the method ran (the paper's Fig. 5)."""

import numpy as np

from ccbm.model import Phase, Plan
from ccbm.report.charts import chart
from ccbm.report.charts.axis import Axis, around
from ccbm.report.charts.chart import Chart, Look, Series, stepped
from ccbm.text.words import number

TITLE = "How the plan improved"
_MOST_DOTS = 3_000
_WINDOWS = 25  # A moving average spans one in so many of the episodes.


def learning_chart(plan: Plan, phase: Phase) -> Chart:
    """The best delivery so far in one phase of a plan's making and, for the learner, that of each episode."""
    tries, figures = np.array(phase.curve, float).T
    best, last = np.minimum.accumulate(figures), max(tries[-1], phase.evaluations)
    is_better = np.diff(best, prepend=np.inf) < 0
    steps = stepped([*zip(tries[is_better], best[is_better], strict=True), (last, best[-1])])
    final, name = plan.delivery, "Final plan, on fresh scenarios"
    if plan.deterministic:
        final, name = plan.baseline_duration, "Final plan"
    elif plan.allowance:
        final, name = plan.simulation.bare.quantile(plan.beta), "Final plan, without its allowance"
    across = Axis(*around([0, last], 0.02), "Episode" if phase.name == "mcc" else "Plans tried", finest=1)
    series = [
        *(_episodes(phase) if phase.name == "mcc" else ()),
        Series(Look("solid", chart.PROMISE, 2), [(0, final), (last, final)], f"{name}: {number(final)}"),
        Series(Look("dashed", chart.INK), steps, "Best so far"),
    ]
    heights = around([height for one in series for _, height in one.points], 0.05)
    caption = f"{'Baseline' if plan.deterministic else 'Delivery'} (working {plan.project.unit}s)"
    return Chart(TITLE, across, Axis(*heights, caption, finest=float(plan.project.timeline.step)), series)


def _episodes(phase: Phase) -> list[Series]:
    episodes, figures = np.array(phase.curve, float).T
    stride, window = -(-len(episodes) // _MOST_DOTS), max(len(episodes) // _WINDOWS, 1)
    means = [
        (episodes[at], figures[max(at + 1 - window, 0) : at + 1].mean())
        for at in range(0, len(episodes), stride)
    ]
    return [
        Series(Look("circle", chart.ORDINARY, 3), phase.curve[::stride], "Episode"),
        Series(Look("solid", chart.CRITICAL, 2.5), means, "Moving average"),
    ]
