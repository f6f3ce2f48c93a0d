"""Durations as arrays of steps, for the updates that have no closed form."""

from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ccbm.engine.data import Shape
from ccbm.engine.shapes import pert_quantiles
from ccbm.model import Duration
from ccbm.model.timeline import Timeline

Floats = NDArray[np.float64]

NORMAL = NormalDist()
_SCORES = np.linspace(-6, 6, 2401)
_SHARES = np.array([NORMAL.cdf(score) for score in _SCORES])


def even_shares(count: int) -> Floats:
    """The middles of `count` equal slices of probability."""
    return (np.arange(count, dtype=float) + 0.5) / count


def shifted_shares(shares: Floats, mean: float, deviation: float) -> Floats:
    """Where these shares fall once their normal scores have this mean and deviation."""
    if (mean, deviation) == (0, 1):
        return shares
    return np.asarray(np.interp(mean + deviation * np.interp(shares, _SHARES, _SCORES), _SCORES, _SHARES))


def steps_at(shape: Shape, shares: Floats) -> Floats:
    """The rounded quantiles of a distribution."""
    points = np.array(shape.points, dtype=float)
    if shape.kind in ("fixed", "empirical"):
        values = np.sort(points)[np.minimum((shares * len(points)).astype(int), len(points) - 1)]
    elif shape.kind == "lognormal":
        values = np.exp(points[0] + points[1] * np.interp(shares, _SHARES, _SCORES))
    else:
        low, likely, high = points
        values = low + (high - low) * _unit_quantiles(shape.kind, (likely - low) / (high - low), shares)
    rounded: Floats = np.floor(np.maximum(values, 0) + 0.5)
    return rounded


def as_duration(steps: Floats, likely: float, timeline: Timeline, calendar: str | None) -> Duration:
    """Equally likely steps as a duration in a calendar's unit."""
    per_unit = timeline.length(1e6, calendar) / 1e6
    values = np.round(np.sort(steps) / per_unit, 9).tolist()
    if values[0] == values[-1]:
        return Duration.fixed(values[0])
    middle = min(max(round(likely / per_unit, 9), values[0]), values[-1])
    return Duration(values[0], middle, values[-1], "empirical", values=tuple(values))


def thinned(steps: Floats, count: int) -> Floats:
    """`count` equally likely values that stand for many, the largest of which is kept."""
    ordered = np.sort(steps)
    values: Floats = ordered[(even_shares(count) * len(ordered)).astype(int)]
    values[-1] = ordered[-1]
    return values


def _unit_quantiles(kind: str, peak: float, shares: Floats) -> Floats:
    if kind == "uniform":
        return shares
    if kind == "triangular":
        return np.where(shares < peak, np.sqrt(shares * peak), 1 - np.sqrt((1 - shares) * (1 - peak)))
    return pert_quantiles(peak, shares)
