"""An allowance for what real projects meet, and what it does to a distribution of ends."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import erfc, exp, floor, log, sqrt

from ccbm import limits
from ccbm.model.numbers import count_faults, is_number

_BINS_IN_SIGMA = 200  # ends this close are pooled, which moves no probability by more than 1e-6


@dataclass(frozen=True, slots=True)
class Allowance:
    """The time that is left of each scenario is multiplied by one lognormal factor.

    Parameters
    ----------
    sigma
        The standard deviation of the factor's logarithm.
    median
        The factor's median.
    projects
        How many of your own past projects it was fitted to.

    Examples
    --------
    >>> round(Allowance(0.25).chance(100, 151), 3)
    0.95
    """

    sigma: float
    median: float = 1
    projects: int = 0

    def chance(self, left: float, room: float) -> float:
        """The probability that the time `left`, multiplied by the factor, is at most `room`."""
        if left <= 0 or room <= 0:
            return float(left <= room and left <= 0)
        return normal_share(log(room / (left * self.median)) / self.sigma)

    def faults(self) -> Iterator[str]:
        """What is wrong with it."""
        most, far = limits.ALLOWANCE_SIGMA, limits.ALLOWANCE_MEDIAN
        if not (is_number(self.sigma) and 1e-6 <= self.sigma <= most):
            yield f"the allowance is {self.sigma!r}; give a sigma above 0 and at most {most}, such as 0.25"
        if not (is_number(self.median) and 1 / far <= self.median <= far):
            yield f"the allowance's median is {self.median!r}; give a factor from {1 / far:g} to {far}"
        yield from count_faults("the allowance's projects", self.projects, 0, limits.RECORD_ROWS)


TYPICAL = Allowance(0.25)
"""Fitted to 150 real projects by benches/outside.py."""


def normal_share(z: float) -> float:
    """The standard normal distribution function."""
    return erfc(-z / sqrt(2)) / 2


class Stretched:
    """Counted ends under an allowance, in steps. It is a mixture of lognormals, so nothing is drawn.

    Time counts from `origin`. An end before it is past and stays, and no other comes before `least`.
    """

    def __init__(
        self, steps: Sequence[int], counts: Sequence[int], allowance: Allowance, origin: int, least: int
    ) -> None:
        self._sigma, self._origin, self._least = allowance.sigma, origin, least
        total, bins = sum(counts), dict[int, tuple[float, float]]()
        self._past = [(step, n / total) for step, n in zip(steps, counts, strict=True) if step <= origin]
        for step, count in zip(steps, counts, strict=True):
            if step > origin:
                centre = log((step - origin) * allowance.median)
                sums = bins.get(key := floor(centre * _BINS_IN_SIGMA / self._sigma), (0, 0))
                bins[key] = sums[0] + centre * count, sums[1] + count
        self._parts = [(centres / count, count / total) for centres, count in bins.values()]

    def share_by(self, step: int) -> float:
        """The probability of ending by a step."""
        share = sum(weight for end, weight in self._past if end <= step)
        if step > self._origin and step >= self._least:
            room = log(step - self._origin)
            share += sum(weight * normal_share((room - c) / self._sigma) for c, weight in self._parts)
        return min(share, 1)

    def quantile(self, beta: float) -> int:
        """The first step that is met with probability `beta`, which is below 1."""
        widest = max((centre for centre, _ in self._parts), default=0) + 8 * self._sigma
        low, high = 0, max(self._origin + floor(exp(widest)) + 1, self._least)
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if self.share_by(middle) >= beta - 1e-12 else (middle + 1, high)
        return low

    def mean(self) -> float:
        """The average end."""
        sigma, least = self._sigma, max(self._least - self._origin, 1e-9)
        mean = sum(end * weight for end, weight in self._past)
        for centre, weight in self._parts:
            z = (log(least) - centre) / sigma
            left = least * normal_share(z) + exp(centre + sigma**2 / 2) * normal_share(sigma - z)
            mean += weight * (self._origin + left)
        return mean
