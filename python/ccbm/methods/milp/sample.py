"""The durations that the model plans for, and a policy's ends on them."""

from collections.abc import Sequence
from itertools import accumulate
from math import ceil

import numpy as np

from ccbm.engine import Engine, Goal, Policy, Run, Stream
from ccbm.methods.milp.network import Steps


def scenario_count(goal: Goal, scenarios: int) -> int:
    """One scenario stands for the likely durations, or for beta = 1 the longest."""
    return 1 if goal.deterministic or goal.beta == 1 else scenarios


class Sample:
    """`durations` holds a (modes, scenarios) array for each activity, and `late` scenarios may miss D."""

    def __init__(self, engine: Engine, goal: Goal, run: Run, scenarios: int) -> None:
        self._engine, self._goal, self._run = engine, goal, run
        self.count = scenario_count(goal, scenarios)
        self.late = self.count - max(ceil(goal.beta * self.count - 1e-7), 1)
        if goal.deterministic or goal.beta == 1:
            extents = (extent for modes in engine.extents for extent in modes)
            rows = np.array([[likely if goal.deterministic else longest] for likely, longest in extents])
        else:
            rows = engine.draw(self.count, run.seed, Stream.METHOD)
        cuts = list(accumulate(len(activity.modes) for activity in engine.data.activities))
        self.durations: Sequence[Steps] = np.split(rows.astype(np.int64), cuts[:-1])

    def ends(self, policy: Policy) -> Steps:
        """When the engine ends each scenario."""
        engine, run = self._engine, self._run
        if self._goal.deterministic:
            return np.array([max(engine.baseline(policy).finishes)])
        if self._goal.beta == 1:
            return np.array([engine.simulate(policy, 1, run, Stream.METHOD).histogram.quantile(1)])
        finishes = engine.sample(policy, self.count, run.seed, Stream.METHOD).finishes
        ends: Steps = finishes.max(axis=0).astype(np.int64)
        return ends


def delivery(ends: Steps, late: int) -> int:
    """The least D that all but `late` scenarios meet."""
    return int(np.sort(ends)[len(ends) - 1 - late])
