"""The ends of a plan's scenarios, cut to what a chart can show."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np
from numpy.typing import NDArray

from ccbm.model import Moment, Plan, Simulation
from ccbm.report.charts.axis import round_up

_TAIL = 0.001  # of the scenarios, left off each side
_LEAST_REACH = 5  # steps beyond the ends within which the baseline and a deadline are shown
_MOST_BARS = 60
_MOST_POINTS = 500


@dataclass(frozen=True)
class Spread:
    """A histogram and a cumulative curve between `low` and `high`.

    Attributes
    ----------
    bars
        (left edge, share of the scenarios), each `width` wide.
    curve
        (time, share that ends by then), from `low` to `high`. The share holds until the next point.
    baseline, deadline
        Their times, or None where they lie so far off that showing them would squeeze the rest.
    """

    low: float
    high: float
    width: float
    bars: list[tuple[float, float]]
    curve: list[tuple[float, float]]
    baseline: float | None
    deadline: float | None


def spread_of(plan: Plan, deadline: Moment | None = None, other: Simulation | None = None) -> Spread:
    """The chart of a plan's ends, wide enough for its delivery and for nearly all of some `other` ends."""
    simulation, timeline = plan.simulation, plan.project.timeline
    step = float(timeline.step)
    marks = [simulation.quantile(_TAIL), simulation.quantile(1 - _TAIL), plan.delivery]
    if other:
        marks += [other.quantile(_TAIL), other.quantile(0.99)]
    least, most = min(marks), max(marks)
    reach = max(most - least, _LEAST_REACH * step)
    due = None if deadline is None else timeline.time(max(timeline.last_step(deadline), 0))
    baseline, due = (
        time if time is not None and least - reach <= time <= most + reach else None
        for time in (plan.baseline_duration, due)
    )
    marks += [time for time in (baseline, due) if time is not None]
    width = step * ceil(round_up(max((max(marks) - min(marks)) / _MOST_BARS, step)) / step - 1e-9)
    if max(marks) - min(marks) <= _MOST_BARS * step:
        width = step
    if not timeline.is_plain and plan.project.unit == "day":
        width = max(width, 1)  # work in other calendars' hours heaps up at the ends of days
    # Edges lie half a step off the times that can occur, so that each bar holds equally many of them.
    first, last = floor(min(marks) / width) - 1, ceil(max(marks) / width) + 1
    edges = np.arange(first - (width == step), last + 1) * width + step / 2
    ends, shares = _masses(plan, edges)
    heights, _ = np.histogram(ends, edges, weights=shares)
    low, high = float(edges[0]), float(edges[-1])
    inside = ends[(ends > low) & (ends < high)]
    if len(inside) > _MOST_POINTS:
        inside = np.linspace(low, high, _MOST_POINTS)
    times = np.unique([low, *inside, plan.delivery, high])
    reached = np.concatenate([[0], np.cumsum(shares)])[np.searchsorted(ends, times, side="right")]
    bars = [(float(left), float(share)) for left, share in zip(edges, heights, strict=False) if share > 0]
    curve = list(zip(times.tolist(), reached.tolist(), strict=True))
    return Spread(low, high, width, bars, curve, baseline, due)


def _masses(plan: Plan, edges: NDArray[np.floating]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Ends and their shares. An allowance spreads them over every step, so a few hundred stand for all."""
    simulation, timeline = plan.simulation, plan.project.timeline
    if simulation.allowance is None:
        return np.array(simulation.ends, float), np.array(simulation.counts) / simulation.scenarios
    times = (*edges, *np.linspace(edges[0], edges[-1], _MOST_POINTS // 2), plan.delivery)
    steps = sorted({max(timeline.last_step(float(time)), 0) for time in times})
    reached = [simulation.histogram.share_by(step) for step in steps]
    return np.array([*map(timeline.time, steps)], float), np.diff(reached, prepend=0)
