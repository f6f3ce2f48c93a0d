"""What follows, before any solver runs, from asking for a delivery of at most `most`."""

from collections.abc import Sequence

import numpy as np

from ccbm.methods.milp.network import Network, Steps
from ccbm.methods.milp.sample import delivery


class Bounds:
    """The modes that are left, and the windows in those modes.

    Attributes
    ----------
    modes
        Of each activity, those that do not make too many scenarios late on their own.
    ends
        No policy in these modes ends a scenario sooner.
    least
        No such policy has a smaller D. It is above `most` if there is none.
    """

    def __init__(self, network: Network, durations: Sequence[Steps], late: int, most: int) -> None:
        self._network, self._durations, self._late, self._most = network, durations, late, most
        self.modes = [list(range(len(modes))) for modes in durations]
        while True:
            kept = [by_mode[modes] for by_mode, modes in zip(durations, self.modes, strict=True)]
            self.shortest = np.array([modes.min(axis=0) for modes in kept])
            self.longest = np.array([modes.max(axis=0) for modes in kept])
            self.windows = network.windows(self.shortest)
            self.ends = np.max([self.windows.ends(), *map(self._least_work, network.scarce)], axis=0)
            left = [[m for m in modes if self._mode_fits(j, m)] for j, modes in enumerate(self.modes)]
            if left == self.modes or not all(left):
                break
            self.modes = left
        self.least = delivery(self.ends, late) if all(left) else most + 1

    def can_precede(self, i: int, j: int) -> bool:
        """Whether j can start after i finishes."""
        return self._fits(self.windows.finish[i] + self.windows.after_start[j])

    def work(self, k: int) -> dict[int, Steps]:
        """For each activity that can use a resource: duration x demand, by mode left and scenario."""
        activities = self._network.data.activities
        return {
            j: np.array(
                [
                    self._durations[j][m] * dict(activities[j].modes[m].demands).get(k, 0)
                    for m in self.modes[j]
                ]
            )
            for j in self._network.largest_demands[k]
        }

    def _least_work(self, k: int) -> Steps:
        total: Steps = np.sum([modes.min(axis=0) for modes in self.work(k).values()], axis=0)
        return -(-total // self._network.data.capacities[k])

    def _mode_fits(self, j: int, m: int) -> bool:
        windows, duration = self.windows, self._durations[j][m]
        return self._fits(windows.start[j] + duration + windows.after_finish[j])

    def _fits(self, ends: Steps) -> bool:
        return bool(np.count_nonzero(np.maximum(ends, self.ends) > self._most) <= self._late)
