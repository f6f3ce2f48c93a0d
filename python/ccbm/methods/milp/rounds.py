"""Solving in rounds, each of which asks for a plan better than the best so far.

The tight model starts with the hardest scenarios only. That is a relaxation, so its bound holds. Each
solution is run on all scenarios, and some of those that it misses join the next round.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ccbm.engine import Engine, Policy
from ccbm.methods.milp.bounds import Bounds
from ccbm.methods.milp.decoding import policies
from ccbm.methods.milp.job import Answer, Job
from ccbm.methods.milp.network import Network, Steps
from ccbm.methods.milp.sample import Sample, delivery

_FEWEST_ADDED = 8
_GROWTH = 0.25  # of the scenarios in the model, at most, in a round


class Rounds:
    """The best policy so far with its `delivery`, and a `bound` below which there is none."""

    def __init__(self, engine: Engine, network: Network, sample: Sample, formulation: str) -> None:
        self._engine, self._network, self._sample, self._formulation = engine, network, sample, formulation
        self.policy: Policy | None = None
        self.delivery = delivery(network.horizon(sample.durations), sample.late) + 1
        self.bound = 0
        self.answers: list[Answer] = []
        self.curve: list[tuple[int, int]] = []
        self.included: set[int] = set()
        self._ends: Steps = np.zeros(sample.count, np.int64)
        if formulation == "printed":
            self.included = set(range(sample.count))

    @property
    def proved(self) -> bool:
        """Whether no policy is better than `policy` on these scenarios."""
        return self.policy is not None and self.bound >= self.delivery

    def offer(self, policy: Policy) -> Steps:
        """Keep a policy if it is the best so far. Returns its ends."""
        ends = self._sample.ends(policy)
        if (date := delivery(ends, self._sample.late)) < self.delivery:
            self.policy, self.delivery, self._ends = policy, date, ends
            self.curve.append((len(self.answers), date))
        return ends

    def whole_model(self) -> Job:
        """The model with every scenario, in which the best policy so far is feasible."""
        most = self.delivery - (self.policy is None)
        return self._job(most)._replace(least=0, included=range(self._sample.count))

    def run(self, solve: Callable[[Job], Answer | None]) -> None:
        """Go on until the proof, or until `solve` has no more to give."""
        while self._prepare() and (answer := solve(self._job(self.delivery - 1))):
            self.answers.append(answer)
            self.bound = max(self.bound, answer.bound)
            if answer.solution is None:
                break
            before = self.delivery, len(self.included)
            found = [self.offer(policy) for policy in policies(self._engine, self._network, answer.solution)]
            if found:
                self._include(found[-1], found[-1] >= self.delivery, len(self.included) * _GROWTH)
            if before == (self.delivery, len(self.included)):
                break  # the solution rests on the solver's tolerances, and would come again
        self.bound = min(self.bound, self.delivery)

    def _prepare(self) -> bool:
        """Raise the bound as far as no solver is needed, and say whether a gap is left."""
        if self._formulation == "tight" and self.bound < self.delivery:
            sample, most = self._sample, self.delivery - 1
            bounds = Bounds(self._network, sample.durations, sample.late, most)
            self.bound = max(self.bound, bounds.least)
            open_ = bounds.ends <= most
            # A model binds only if it has more scenarios than may still be late.
            wanted = 1.5 * (sample.late - np.count_nonzero(~open_) + 1)
            if (short := wanted - np.count_nonzero(open_[sorted(self.included)])) > 0:
                self._include(self._ends + bounds.ends, open_, short)
        return self.bound < self.delivery

    def _include(self, hardness: Steps, among: NDArray[np.bool_], count: float) -> None:
        hardest = (s for s in np.argsort(-hardness, kind="stable").tolist() if among[s])
        self.included.update([s for s in hardest if s not in self.included][: max(int(count), _FEWEST_ADDED)])

    def _job(self, most: int) -> Job:
        sample, data = self._sample, self._engine.data
        least = self.bound if self._formulation == "tight" else 0
        return Job(
            self._formulation,
            data,
            self._network.likely,
            sample.durations,
            sample.late,
            least,
            most,
            sorted(self.included),
        )
