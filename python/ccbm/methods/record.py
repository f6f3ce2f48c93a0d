"""What a record of past projects says of the next one.

The logarithm of actual / planned is taken as normal. Its mean and its deviation begin at the typical values,
and each project moves them (Bayes' rule). What is still unknown of both widens the forecast.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import exp, hypot, log, sqrt
from statistics import NormalDist, fmean, median

from ccbm.formats.record import Outcome
from ccbm.model.allowance import TYPICAL, Allowance, normal_share
from ccbm.text import Finding

RANGES = Allowance(0.045, 1.08)
"""What the default ranges alone make of a real project's planned length. benches/outside.py measures it."""

USUAL = Allowance(hypot(TYPICAL.sigma, RANGES.sigma), RANGES.median)
"""The same with the typical allowance."""

# How far an organisation lies from the typical one. These are judgements, and the benchmark tests them.
_BIASES = ((0.15, 0.8), (0.45, 0.2))  # deviations of its mean, each with its weight: a few lie far off
_SIGMA_DOUBT = 0.4  # the deviation of the logarithm of its sigma
_LEAST_SIGMA = 0.02  # lengths are rounded, so a record that is all alike shows no more than this
_POINTS = 40  # on each side of the likeliest sigma


class Fit:
    """The belief about an organisation's projects, given some that it has finished."""

    def __init__(self, outcomes: Sequence[Outcome]) -> None:
        logs = [log(outcome.actual / outcome.planned) for outcome in outcomes]
        # A project that ends freakishly early was cut short or mistyped, and is no sign of late ones.
        middle = median(logs)
        least = middle - 3 * max(1.4826 * median(abs(x - middle) for x in logs), USUAL.sigma)
        self.freaks = [outcome.name for outcome, x in zip(outcomes, logs, strict=True) if x < least]
        logs = [max(x, least) for x in logs]
        self._count, self._mean = len(logs), fmean(logs)
        self._squares = max(sum((x - self._mean) ** 2 for x in logs), (len(logs) - 1) * _LEAST_SIGMA**2)
        likeliest = max((k / 20 for k in range(-90, 30)), key=lambda at: max(self._beliefs(at))[0])
        self._step = (0.05 + 6 / sqrt(2 * self._count + _SIGMA_DOUBT**-2)) / _POINTS
        beliefs = [b for k in range(-_POINTS, _POINTS + 1) for b in self._beliefs(likeliest + k * self._step)]
        top = max(beliefs)[0]
        total = sum(exp(score - top) for score, *_ in beliefs)
        self._parts = [(exp(b[0] - top) / total, *b[1:]) for b in beliefs if b[0] > top - 14]

    def bias(self, share: float = 0.5) -> float:
        """A quantile of the belief about the median of actual / planned."""
        return exp(self._quantile(share, lambda x, _, mean, error: (x - mean) / error))

    def sigma(self, share: float = 0.5) -> float:
        """A quantile of the belief about the deviation of its logarithm."""
        return exp(self._quantile(share, lambda x, sigma, *_: 2 * (x - log(sigma)) / self._step))

    @cached_property
    def forecast(self) -> Allowance:
        """The factor on the next project's planned length. It has the belief's median and 95% quantile."""
        middle, high = (
            self._quantile(share, lambda x, sigma, mean, error: (x - mean) / hypot(sigma, error))
            for share in (0.5, 0.95)
        )
        return Allowance((high - middle) / NormalDist().inv_cdf(0.95), exp(middle), self._count)

    def _beliefs(self, log_sigma: float) -> list[tuple[float, float, float, float]]:
        """For each of `_BIASES`: the logarithm of its weight, sigma, and the mean with its error."""
        sigma, gap, found = exp(log_sigma), self._mean - log(USUAL.median), []
        score = -((log_sigma - log(USUAL.sigma)) ** 2) / (2 * _SIGMA_DOUBT**2)
        score -= (self._count - 1) * log_sigma + self._squares / (2 * sigma**2)
        for deviation, weight in _BIASES:
            variance = deviation**2 + sigma**2 / self._count  # of the record's mean
            record_weight = deviation**2 / variance  # the weight of the record against the typical value
            fit = score + log(weight) - log(variance) / 2 - gap**2 / (2 * variance)
            mean, error = log(USUAL.median) + record_weight * gap, sigma * sqrt(record_weight / self._count)
            found.append((fit, sigma, mean, error))
        return found

    def _quantile(self, share: float, score: Callable[[float, float, float, float], float]) -> float:
        low, high = -10.0, 10.0
        while high - low > 1e-5:
            x = (low + high) / 2
            below = sum(weight * normal_share(score(x, *rest)) for weight, *rest in self._parts)
            low, high = (x, high) if below < share else (low, x)
        return (low + high) / 2


def freak_notes(fit: Fit) -> list[str]:
    """What the fit did to projects that ended far too early."""
    return [Finding("allowance.very-early", projects=fit.freaks)] if fit.freaks else []
