"""The geometry of the report's charts. Positions are percentages of a chart's width and height."""

from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from ccbm.model import Moment, Plan, Simulation
from ccbm.report.charts.axis import ticks
from ccbm.report.charts.baseline import Bar, Usage, status_time, usages_of
from ccbm.report.charts.spread import spread_of
from ccbm.text.wording import Wording
from ccbm.text.words import confidence

_COLUMNS = 400  # of a resource's profile: a finer one is drawn at the peak of each column
_MOST_LANES = 200
_PRINTED = (0.5, 0.8, 0.9, 0.95, 0.99)
_TALLEST_BAR = 72


class Scale(NamedTuple):
    """The times at the two ends of a chart."""

    low: float
    high: float

    def at(self, time: float) -> float:
        """The position of a time."""
        return round(min(max(100 * (time - self.low) / (self.high - self.low), 0), 100), 2)


@dataclass(frozen=True)
class Axis:
    """The marks of a time axis as (position, text): `wide` for a desk and for paper, `narrow` for a phone."""

    scale: Scale
    wide: list[tuple[float, str]]
    narrow: list[tuple[float, str]]
    caption: str


@dataclass(frozen=True)
class Curve:
    """The histogram and the cumulative curves as SVG paths, and upright `lines` as (kind, position, text)."""

    axis: Axis
    bars: str
    path: str
    unmitigated: str
    lines: list[tuple[str, float, str]]


@dataclass(frozen=True)
class Lane:
    """A resource's use and its capacity, as SVG paths."""

    usage: Usage
    path: str
    capacity: str


@dataclass(frozen=True)
class Lanes:
    """The resources that are shown, and how many are not."""

    axis: Axis
    shown: list[Lane]
    left_out: int


def curve_of(plan: Plan, deadline: Moment | None, unmitigated: Simulation | None = None) -> Curve:
    """The chart of the chance of having ended."""
    spread, wording = spread_of(plan, deadline, unmitigated), Wording(plan.project)
    scale = Scale(spread.low, spread.high)
    tallest, gap = max(share for _, share in spread.bars), 0.06 * spread.width
    bars = "".join(
        f"M{scale.at(left + gap)} 100V{100 - _TALLEST_BAR * share / tallest:.2f}"
        f"H{scale.at(left + spread.width - gap)}V100z"
        for left, share in spread.bars
    )

    def path(points: list[tuple[float, float]]) -> str:
        return "M0 100" + "".join(f"H{scale.at(time)}V{100 - 100 * share:.2f}" for time, share in points)

    before = ""
    if unmitigated:
        timeline = plan.project.timeline
        first, last = (max(timeline.last_step(time), 0) for time in scale)
        steps = range(first, last + 1, (last - first) // _COLUMNS + 1)
        before = path([(timeline.time(step), unmitigated.histogram.share_by(step)) for step in steps])
    marks = [
        ("baseline", spread.baseline, f"Baseline: {wording.baseline_end(plan)}"),
        ("delivery", plan.delivery, f"The plan's date: {wording.at(plan.simulation, plan.beta)}"),
    ]
    if deadline is not None:
        marks.append(("deadline", spread.deadline, f"Deadline: {wording.moment(deadline)}"))
    lines = [(kind, scale.at(time), text) for kind, time, text in marks if time is not None]
    return Curve(time_axis(plan, scale, scale, 9, finish=True), bars, path(spread.curve), before, lines)


def slider_of(plan: Plan, deadline: Moment | None, unmitigated: Simulation | None = None) -> dict[str, Any]:
    """What each position of the slider reads. The page only looks these up, so it needs no calendar."""
    spread, wording, simulation = (
        spread_of(plan, deadline, unmitigated),
        Wording(plan.project),
        plan.simulation,
    )
    scale = Scale(spread.low, spread.high)

    def reading(beta: float) -> dict[str, Any]:
        time = simulation.quantile(beta)
        early, late = sorted((time, plan.baseline_duration))
        against = f"{wording.between(early, late)} {'after' if time == late else 'before'}"
        return {
            "confidence": confidence(beta),
            "date": wording.at(simulation, beta, weekday=True),
            "buffer": f"{'the same as' if early == late else against} the baseline",
            "x": scale.at(time),
            "y": round(100 * beta, 2),
        }

    parts = 100 if round(plan.beta, 2) == plan.beta else 1_000
    last = parts if plan.beta == 1 else parts - 1
    chosen = min(max(round(plan.beta * parts), 1), last)
    return {
        "step": 100 / parts,
        "max": 100 * last / parts,
        "value": 100 * chosen / parts,
        "chosen": reading(plan.beta),
        "readings": [reading(plan.beta if k == chosen else k / parts) for k in range(1, last + 1)],
        "printed": [reading(beta) for beta in _PRINTED],
    }


def lanes_of(plan: Plan, bars: list[Bar]) -> Lanes | None:
    """The profiles of the overloaded and the busiest resources, or None if no work needs any."""
    if not (usages := usages_of(plan, bars)):
        return None
    axis = padded_axis(plan, status_time(plan), plan.baseline_duration, 9)
    scale = axis.scale
    lanes = []
    for usage in usages[:_MOST_LANES]:
        top = usage.top
        points = [(scale.at(time), units) for time, units in usage.profile]
        if len(points) > _COLUMNS:
            points = _peaks(points)
        steps = "".join(f"H{x:g}V{100 - 100 * units / top:.3g}" for x, units in points)
        path = f"M{scale.at(status_time(plan))} 100{steps}V100z"
        limits = zip((time for time, _ in usage.profile), usage.limits, strict=True)
        levels = (next(same) for _, same in groupby(limits, key=lambda pair: pair[1]))
        line = "".join(f"H{scale.at(time):g}V{100 - 100 * units / top:.3g}" for time, units in levels)
        lanes.append(Lane(usage, path, f"M0 {100 - 100 * usage.limits[0] / top:.3g}{line}H100"))
    return Lanes(axis, lanes, len(usages) - len(lanes))


def _peaks(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    peaks = [0.0] * (_COLUMNS + 1)
    for (x, units), (until, _) in pairwise(points):
        for column in range(int(x * _COLUMNS / 100), int(until * _COLUMNS / 100) + 1):
            peaks[column] = max(peaks[column], units)
    return [(100 * column / _COLUMNS, units) for column, units in enumerate(peaks)]


def padded_axis(plan: Plan, low: float, high: float, most: int) -> Axis:
    """With room beyond each end for half of a mark's text."""
    margin = (high - low) * 0.3 / most
    return time_axis(plan, Scale(low - margin, high + margin), Scale(low, high), most, finish=False)


def time_axis(plan: Plan, scale: Scale, marked: Scale, most: int, *, finish: bool) -> Axis:
    """With about `most` marks between the ends of `marked`."""
    low = max(marked.low, 0)
    wide, dated = ticks(plan.project, low, marked.high, most, finish=finish)
    narrow, narrow_dated = ticks(plan.project, low, marked.high, 5, finish=finish)
    if narrow_dated != dated:
        narrow = wide
    placed = ([(scale.at(time), text) for time, text in marks] for marks in (wide, narrow))
    return Axis(scale, next(placed), next(placed), "" if dated else Wording(plan.project).axis)
