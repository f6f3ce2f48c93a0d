"""The spread that fits finished activities."""

from collections.abc import Sequence
from math import sqrt

import numpy as np

from ccbm.formats.record import Outcome
from ccbm.model.duration import DEFAULT_SPREAD

Pair = tuple[float, float]

_DEFAULT_WORTH = 10  # the default spread counts as this many activities
_MOST_RATIO = 5  # an activity that took longer was interrupted or rescoped, which is the allowance's matter
_RESAMPLES = 400


def fitted_spread(activities: Sequence[Outcome]) -> tuple[Pair, tuple[Pair, Pair]]:
    """The triangle with the mean and the variance of actual / planned, and a 95% interval for each end.

    Within a project, an activity counts by its planned duration. The intervals are from a Bayesian bootstrap
    of the projects and of their activities.
    """
    _, project = np.unique([a.name for a in activities], return_inverse=True)
    planned, actual = np.array([a[1:] for a in activities], float).T
    ratios = np.minimum(actual / planned, _MOST_RATIO)
    weights = planned * (np.bincount(project) / np.bincount(project, planned))[project]
    low, high = DEFAULT_SPREAD
    usual = np.random.default_rng(0).triangular(low, 1, high, (_RESAMPLES, _DEFAULT_WORTH))

    def spread(weights: np.ndarray, others: np.ndarray) -> Pair:
        mean, square = (
            (weights @ ratios**k + _DEFAULT_WORTH * (others**k).mean()) / (weights.sum() + _DEFAULT_WORTH)
            for k in (1, 2)
        )
        return _triangle(mean, square - mean**2)

    random, resampled = np.random.default_rng(1), []
    for others in usual:
        shares = random.exponential(size=project.max() + 1)
        resampled.append(
            spread(weights * (shares / shares.mean())[project] * random.exponential(size=len(ratios)), others)
        )
    lows, highs = np.quantile(resampled, (0.025, 0.975), axis=0).T.round(2).tolist()
    return spread(weights, usual), (tuple(lows), tuple(highs))


def _triangle(mean: float, variance: float) -> Pair:
    """The ends of a triangle with its peak at 1. Where none has both moments, the mean is kept."""
    skew = max(3 * (mean - 1), -1)  # the upper arm less the lower
    lower = (sqrt(max(24 * variance - skew**2 / 3, 0)) - skew) / 2
    lower = min(max(lower, -skew, 0), 1)
    return round(float(1 - lower), 2), round(float(1 + lower + skew), 2)
