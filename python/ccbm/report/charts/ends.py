"""The charts of when a plan's scenarios end."""

from math import ceil, floor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccbm.model import Moment, Plan, Simulation
from ccbm.report.charts import chart
from ccbm.report.charts.axis import TimeAxis, round_up, share_axis
from ccbm.report.charts.chart import Chart, Look, Point, Series, stepped, transposed
from ccbm.text.answer import CONFIDENCES
from ccbm.text.wording import Wording
from ccbm.text.words import chance, confidence

_TAIL = 0.001  # of the scenarios, left off each side
_LEAST_REACH = 5  # steps beyond the ends within which the baseline and a deadline are shown
_MOST_BARS = 60
_MOST_POINTS = 500
_TALLEST_BAR = 0.72  # of the chart's height
_CURVE = Look("solid", chart.CRITICAL, 2.5)


class _Frame(NamedTuple):
    """The axis of the ends, the edges of a histogram's bars, and the upright lines."""

    axis: TimeAxis
    edges: NDArray[np.floating]
    lines: list[Series]


def finish_chart(plan: Plan, deadline: Moment | None, unmitigated: Simulation | None = None) -> Chart:
    """How often the project ends at each time, and the chance that it has ended by then."""
    axis, edges, lines = _frame(plan, deadline, unmitigated)
    ends, shares = _masses(plan, plan.simulation, edges)
    heights, _ = np.histogram(ends, edges, weights=shares)
    gap, bars = 0.06 * (edges[1] - edges[0]), list[Point]()
    for left, right, top in zip(edges + gap, edges[1:] - gap, heights / heights.max(), strict=False):
        bars += [(left, 0), (left, top * _TALLEST_BAR), (right, top * _TALLEST_BAR), (right, 0)]
    series = [
        Series(Look("area", "#bcd5ec"), bars, f"Ends then (at most {chance(heights.max())})"),
        Series(_CURVE, _reached(plan, plan.simulation, edges), "Ended by then"),
    ]
    if unmitigated:
        curve = _reached(plan, unmitigated, edges)
        series.append(Series(Look("dashed", chart.BUFFER_EDGE, 2), curve, "The same before mitigation"))
    return Chart("When the project ends", axis, share_axis("Chance of having ended"), series + lines)


def confidence_chart(plan: Plan, deadline: Moment | None) -> Chart:
    """The date that the plan keeps at each confidence."""
    (axis, edges, lines), ends, wording = _frame(plan, deadline), plan.simulation, Wording(plan.project)
    series = [transposed(Series(_CURVE, _reached(plan, ends, edges)))]
    for beta, shape in zip(CONFIDENCES, ("square", "triangle"), strict=True):
        if beta != plan.beta:
            label = f"{confidence(beta)}: {wording.at(ends, beta)}"
            series.append(Series(Look(shape, chart.CRITICAL, 11), [(beta, ends.quantile(beta))], label))
    series += [
        *map(transposed, lines),
        Series(Look("circle", chart.PROMISE, 11), [(plan.beta, plan.delivery)]),
    ]
    return Chart("What more confidence costs", share_axis("Confidence"), axis, series)


def _frame(plan: Plan, deadline: Moment | None, other: Simulation | None = None) -> _Frame:
    """It is wide enough for the delivery, and for nearly all of the plan's ends and of some `other` ones."""
    ends, timeline, wording = plan.simulation, plan.project.timeline, Wording(plan.project)
    step, times = float(timeline.step), [ends.quantile(_TAIL), ends.quantile(1 - _TAIL), plan.delivery]
    if other:
        times += [other.quantile(_TAIL), other.quantile(0.99)]
    delivery = f"Delivery at {confidence(plan.beta)}: {wording.at(ends, plan.beta)}"
    marks = [
        (Look("dotted", chart.INK, 2), plan.baseline_duration, f"Baseline: {wording.baseline_end(plan)}"),
        (Look("solid", chart.PROMISE, 2), plan.delivery, delivery),
    ]
    if deadline is not None:
        label = f"Deadline: {wording.moment(deadline)} ({chance(ends.probability(deadline))})"
        marks.append(
            (Look("dashed", chart.MUTED, 2), timeline.time(max(timeline.last_step(deadline), 0)), label)
        )
    least, most, lines = min(times), max(times), []
    reach = max(most - least, _LEAST_REACH * step)
    for look, time, label in marks:
        if least - reach <= time <= most + reach:
            times.append(time)
            lines.append(Series(look, [(time, 0), (time, 1)], label))
        else:  # Showing it would squeeze the rest.
            lines.append(Series(look, [], f"{label}, off the chart"))
    width = step
    if (span := max(times) - min(times)) > _MOST_BARS * step:
        width = step * ceil(round_up(span / _MOST_BARS) / step - 1e-9)
    if not timeline.is_plain and plan.project.unit == "day":
        width = max(width, 1)  # Work in other calendars' hours heaps up at the ends of days.
    # Edges lie half a step off the times that can occur, so that each bar holds equally many of them.
    edges = np.arange(floor(min(times) / width) - 2, ceil(max(times) / width) + 2) * width + step / 2
    return _Frame(TimeAxis(float(edges[0]), float(edges[-1]), project=plan.project), edges, lines)


def _reached(plan: Plan, simulation: Simulation, edges: NDArray[np.floating]) -> list[Point]:
    """The share of the scenarios that has ended by each time between the outer edges."""
    ends, shares = _masses(plan, simulation, edges)
    inside = ends[(ends > edges[0]) & (ends < edges[-1])]
    if len(inside) > _MOST_POINTS:
        inside = np.linspace(edges[0], edges[-1], _MOST_POINTS)
    times = np.unique([edges[0], *inside, plan.delivery, edges[-1]])
    reached = np.concatenate([[0], np.cumsum(shares)])[np.searchsorted(ends, times, side="right")]
    return stepped(zip(times.tolist(), reached.tolist(), strict=True))


def _masses(
    plan: Plan, simulation: Simulation, edges: NDArray[np.floating]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Ends and their shares. An allowance spreads them over every step, so a few hundred stand for all."""
    timeline = plan.project.timeline
    if simulation.allowance is None:
        return np.array(simulation.ends, float), np.array(simulation.counts) / simulation.scenarios
    times = (*edges, *np.linspace(edges[0], edges[-1], _MOST_POINTS // 2), plan.delivery)
    steps = sorted({max(timeline.last_step(float(time)), 0) for time in times})
    reached = [simulation.histogram.share_by(step) for step in steps]
    return np.array([*map(timeline.time, steps)], float), np.diff(reached, prepend=0)
