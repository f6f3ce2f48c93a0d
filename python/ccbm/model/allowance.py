"""An allowance for what real projects meet, and what it does to a distribution of ends."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from math import erfc, exp, floor, log, sqrt

from ccbm import limits
from ccbm.model.numbers import count_faults, is_number
from ccbm.model.stored import stored

_BINS_IN_SIGMA = 200  # ends this close are pooled, which moves no probability by more than 1e-6
_ROUNDING = 1e-10  # by which the sum of the shares may fall short of 1
_NEARLY = 0.999  # all the scenarios that ever end


@dataclass(frozen=True, slots=True)
class Allowance:
    """The time that is left of each scenario is multiplied by one lognormal factor.

    Parameters
    ----------
    sigma
        The standard deviation of the factor's logarithm. A project with `Allowance(0)` gets no allowance.
    median
        The factor's median.
    projects
        How many of your own past projects it was fitted to.

    Examples
    --------
    >>> round(Allowance(0.25).chance(100, 151), 3)
    0.95
    """

    sigma: float = field(metadata=stored(short=True))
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
        if self != NONE and not (is_number(self.sigma) and 1e-6 <= self.sigma <= most):
            yield f"the allowance is {self.sigma!r}; give a sigma above 0 and at most {most}, such as 0.25"
        if not (is_number(self.median) and 1 / far <= self.median <= far):
            yield f"the allowance's median is {self.median!r}; give a factor from {1 / far:g} to {far}"
        yield from count_faults("the allowance's projects", self.projects, 0, limits.RECORD_ROWS)


NONE = Allowance(0)
"""The setting of a project that is to get no allowance, even where its ranges are assumed."""

TYPICAL = Allowance(0.25)
"""The one sigma that best fits 150 real projects, most of them in construction."""


def normal_share(z: float) -> float:
    """The standard normal distribution function."""
    return erfc(-z / sqrt(2)) / 2


class Stretched:
    """Counted ends under an allowance. It is a mixture of lognormals, so nothing is drawn.

    `left` gives the time that is left until a step. An end with none left is past and stays, and no other
    comes before the step `least`. An end from the step `never` on meets no date.
    """

    def __init__(
        self,
        steps: Sequence[int],
        counts: Sequence[int],
        allowance: Allowance,
        left: Callable[[int], float],
        least: int,
        never: int | None = None,
    ) -> None:
        self._sigma, self._left, self._least = allowance.sigma, left, least
        total, bins = sum(counts), dict[int, tuple[float, float]]()
        self._past: list[tuple[int, float]] = []
        self._shares: dict[int, float] = {}
        self._lost: list[tuple[int, float]] = []
        for step, count in zip(steps, counts, strict=True):
            if never is not None and step >= never:
                self._lost.append((step, count / total))
                continue
            if (time := left(step)) <= 0:
                self._past.append((step, count / total))
                continue
            centre = log(time * allowance.median)
            sums = bins.get(key := floor(centre * _BINS_IN_SIGMA / self._sigma), (0, 0))
            bins[key] = sums[0] + centre * count, sums[1] + count
        self._parts = [(centres / count, count / total) for centres, count in bins.values()]

    def share_by(self, step: int) -> float:
        """The probability of ending by a step."""
        if step not in self._shares:  # the searches for many quantiles pass the same steps
            self._shares[step] = self._share_by(step)
        return self._shares[step]

    def _share_by(self, step: int) -> float:
        share = sum(weight for end, weight in self._past if end <= step)
        if step >= self._least and (room := self._left(step)) > 0:
            reach = log(room)
            share += sum(weight * normal_share((reach - c) / self._sigma) for c, weight in self._parts)
        return min(share, 1)

    def quantile(self, beta: float) -> int:
        """The first step that is met with probability `beta`, which is below 1."""
        if self._lost and beta > (reached := 1 - sum(weight for _, weight in self._lost)):
            return max(self._lost[-1][0], self.quantile(_NEARLY * reached))
        low, high, beta = 0, 1, beta * (1 - _ROUNDING)
        while self.share_by(high) < beta:
            low, high = high, 2 * high
        return bisect_left(range(high), beta, low, key=self.share_by)

    def mean_left(self) -> float:
        """The average time that is left."""
        sigma, least = self._sigma, max(self._left(self._least), 1e-9)
        mean = sum(self._left(end) * weight for end, weight in (*self._past, *self._lost))
        for centre, weight in self._parts:
            z = (log(least) - centre) / sigma
            mean += weight * (least * normal_share(z) + exp(centre + sigma**2 / 2) * normal_share(sigma - z))
        return mean
