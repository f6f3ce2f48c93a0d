"""A simulation's ends in the engine's steps, in which dates are compared exactly."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from math import ceil

from ccbm.errors import InputError
from ccbm.model.allowance import Stretched
from ccbm.model.numbers import check_beta
from ccbm.text import Finding

NO_WORST_CASE = Finding("allowance.no-worst-case")


class Histogram:
    """The fields of a `Simulation`, ready for look-up. `stretched` has the ends under its allowance."""

    def __init__(
        self,
        steps: Sequence[int],
        counts: Sequence[int],
        worst: int | str,
        stranded: int | None,
        stretched: Stretched | None,
    ) -> None:
        self._steps, self._cumulative = steps, [0, *accumulate(counts)]
        self._worst, self._stranded, self.stretched = worst, stranded, stretched
        self.total = self._cumulative[-1]

    def quantile(self, beta: float) -> int:
        """The first step that a share `beta` of the scenarios meet. For 1, the step that all must."""
        check_beta(beta)
        if beta < 1:
            return (
                self.stretched.quantile(beta)
                if self.stretched
                else self.ranked(ceil(beta * self.total - 1e-7))
            )
        if self.stretched:
            raise InputError(NO_WORST_CASE)
        if isinstance(self._worst, str):
            raise InputError(self._worst)
        return self._worst

    def share_by(self, step: int) -> float:
        """The share of scenarios that end by a step."""
        if self.stretched:
            return self.stretched.share_by(step)
        step = step if self._stranded is None else min(step, self._stranded - 1)
        return self._cumulative[bisect_right(self._steps, step)] / self.total

    def ranked(self, rank: int) -> int:
        """The end of the scenario that has this rank, counted from 1."""
        if self.stretched:
            return self.stretched.quantile(min(max(rank, 0.5), self.total - 0.5) / self.total)
        return self._steps[bisect_left(self._cumulative, min(max(rank, 1), self.total)) - 1]
