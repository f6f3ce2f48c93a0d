"""How the cost of a plan is distributed, together with its end."""

from collections.abc import Callable

from ccbm import _core
from ccbm.errors import InputError
from ccbm.model import Cost, Moment, Simulation
from ccbm.model.numbers import check_beta, is_number, tidy

Counts = tuple[list[int], list[int]]

_PERCENTILES = [percent / 100 for percent in range(1, 100)]


class CostSimulation:
    """The cost and the end of many scenarios of one plan. `ccbm.simulate_cost` gives one."""

    def __init__(self, scenarios: _core.Costs, count: int, ends: Callable[[Counts], Simulation]) -> None:
        self._scenarios, self._count, self._ends = scenarios, count, ends

    def __repr__(self) -> str:
        return f"<CostSimulation of {self._count:,} scenarios: mean {self.mean:,.10g}>"

    @property
    def mean(self) -> float:
        """The average cost."""
        return _tidy(self._scenarios.mean())

    def quantile(self, beta: float) -> float:
        """The least amount that is enough in a share `beta` of the scenarios. For 1, in the worst case."""
        check_beta(beta)
        if beta < 1:
            return _tidy(self._scenarios.quantiles([beta])[0])
        self._ends(([0], [1])).histogram.quantile(1)  # refuses if there is no worst case
        return _tidy(self._scenarios.worst)

    def probability(self, cost_limit: float, deadline: Moment | None = None) -> float:
        """The chance of costing no more than `cost_limit` and, if it is given, also meeting `deadline`."""
        if not is_number(cost_limit):
            raise InputError(f"the cost limit {cost_limit!r} is not a number; give an amount such as 250000")
        return self._within(cost_limit, lambda ends: 1 if deadline is None else ends.probability(deadline))

    def joint(self, cost_limit: float, step: int) -> float:
        """`probability` for a deadline in the engine's steps."""
        return self._within(cost_limit, lambda ends: ends.histogram.share_by(step))

    def points(self, count: int = 1_000) -> list[tuple[float, float]]:
        """The end and the cost of each of the first scenarios."""
        time = self._ends(([0], [1])).timeline.time
        return [(time(end), _tidy(cost)) for end, cost in self._scenarios.first(max(int(count), 0))]

    def summary(self, beta: float, delivery: int) -> Cost:
        """The figures that a plan keeps. `delivery` is in the engine's steps."""
        *percentiles, at_beta = map(_tidy, self._scenarios.quantiles([*_PERCENTILES, beta]))
        at_beta = at_beta if beta < 1 else self.quantile(1)
        baseline = _tidy(self._scenarios.baseline)
        return Cost(baseline, self.mean, at_beta, self.joint(at_beta, delivery), tuple(percentiles))

    def _within(self, amount: float, share: Callable[[Simulation], float]) -> float:
        steps, counts = self._scenarios.ends_within(amount + 1e-6)  # as amounts are rounded
        return sum(counts) / self._count * share(self._ends((steps, counts))) if steps else 0


def _tidy(amount: float) -> float:
    return tidy(round(amount, 6))
