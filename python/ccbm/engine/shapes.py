"""A `Duration` as the engine's distribution."""

from functools import lru_cache
from math import exp, floor, log, sqrt
from typing import TYPE_CHECKING

from ccbm.engine.data import Shape
from ccbm.model import Duration
from ccbm.model.timeline import Timeline

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

_Z90 = 1.2815515655446004  # the standard normal's P90
_FARTHEST_NORMAL = 5.5  # beyond any normal that the engine's 24-bit uniforms give

NO_TIME = Shape("fixed", (0,), 0)


def rounded(steps: float) -> int:
    """Half up."""
    return floor(steps + 0.5)


def shape_of(duration: Duration, timeline: Timeline, calendar: str | None = None) -> Shape:
    """The distribution in working steps of a calendar."""
    low, likely, high = (
        timeline.length(point, calendar)
        for point in (duration.optimistic, duration.likely, duration.pessimistic)
    )
    kind, baseline = duration.distribution, rounded(likely)
    if low == high:
        return Shape("fixed", (baseline,), baseline)
    if kind == "empirical":
        return Shape(kind, tuple(rounded(timeline.length(v, calendar)) for v in duration.values), baseline)
    if kind == "lognormal":
        low = max(low, 1e-6)
        return Shape(kind, (log(low * high) / 2, log(high / low) / (2 * _Z90)), baseline)
    if duration.percentiles:
        width = high - low
        before, after = _overhangs(kind, round((likely - low) / width, 6))
        low, high = low - before * width, high + after * width
    return Shape(kind, (low, likely, high), baseline)


def longest(shape: Shape) -> float:
    """No draw is above this."""
    if shape.kind == "lognormal":
        return exp(min(shape.points[0] + _FARTHEST_NORMAL * shape.points[1], 700))
    return max(shape.points)


@lru_cache(maxsize=4096)
def _overhangs(kind: str, peak: float) -> tuple[float, float]:
    """How far the extremes lie beyond the P10 and P90, given the mode's place between those two.

    All three are in units of P90 - P10.
    """
    below, above = 0.0, 1.0
    for _ in range(24):  # the mode's place between the percentiles rises with its place between the extremes
        mode = (below + above) / 2
        p10, p90 = _percentiles(kind, mode)
        below, above = (mode, above) if (mode - p10) / (p90 - p10) < peak else (below, mode)
    return p10 / (p90 - p10), (1 - p90) / (p90 - p10)


def _percentiles(kind: str, mode: float) -> tuple[float, float]:
    """The P10 and P90 of a distribution on [0, 1]."""
    if kind == "uniform":
        return 0.1, 0.9
    if kind == "triangular":
        p10, p90 = (sqrt(u * mode) if u < mode else 1 - sqrt((1 - u) * (1 - mode)) for u in (0.1, 0.9))
        return p10, p90
    p10, p90 = pert_quantiles(mode, (0.1, 0.9))
    return float(p10), float(p90)


def pert_quantiles(peak: float, shares: "ArrayLike") -> "NDArray[np.float64]":
    """Of the PERT distribution on [0, 1]."""
    import numpy as np

    edges = np.linspace(0, 1, 1025)
    middles = (edges[1:] + edges[:-1]) / 2
    cumulative = np.concatenate([[0], np.cumsum(middles ** (4 * peak) * (1 - middles) ** (4 - 4 * peak))])
    return np.asarray(np.interp(np.asarray(shares, float), cumulative / cumulative[-1], edges))
