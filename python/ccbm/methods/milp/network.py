"""What the links alone decide: who precedes whom, and how early and late each activity can be."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccbm.engine.data import ONLY_ORDER, LinkData, ProjectData
from ccbm.model.graph import topological_order

Steps = NDArray[np.int64]
"""Times or durations. The last axis is the scenario."""


def is_strict(link: LinkData) -> bool:
    """Whether it is a precedence in the paper's sense: the successor starts after the other's finish."""
    return not link.from_start and not link.to_finish and link.lag >= 0


class Windows(NamedTuple):
    """By activity and scenario: its earliest start and finish, and the least time from each to the end."""

    start: Steps
    finish: Steps
    after_start: Steps
    after_finish: Steps

    def ends(self) -> Steps:
        """No policy ends a scenario before this."""
        ends: Steps = np.maximum(self.start + self.after_start, self.finish + self.after_finish).max(axis=0)
        return ends


class Network:
    """The links of a project. `users` are the activities that can hold a resource that can run short.

    `likely` has the duration for which each mode is placed, if a link or a date holds back its finish.
    """

    def __init__(self, data: ProjectData, likely: Sequence[Sequence[int]]) -> None:
        self.data, self.likely = data, likely
        count = len(data.activities)
        self.order = topological_order(count, [(link.predecessor, link.successor) for link in data.links])
        self.incoming: list[list[LinkData]] = [[] for _ in range(count)]
        for link in data.links:
            self.incoming[link.successor].append(link)
        self.held = [
            j
            for j, activity in enumerate(data.activities)
            if activity.earliest_finish or any(link.to_finish for link in self.incoming[j])
        ]
        largest: list[dict[int, int]] = [{} for _ in data.capacities]
        for j, activity in enumerate(data.activities):
            for k, units in (demand for mode in activity.modes for demand in mode.demands):
                largest[k][j] = max(largest[k].get(j, 0), units)
        self.largest_demands = largest
        self.scarce = [k for k, most in enumerate(largest) if sum(most.values()) > data.capacities[k]]
        self.users = sorted({j for k in self.scarce for j in largest[k]})

    def ancestors(self, strict: bool) -> list[set[int]]:
        """For each activity, the `users` that lead to it by links, or by `strict` links alone."""
        users = set(self.users)
        found: list[set[int]] = [set() for _ in self.order]
        for j in self.order:
            for link in self.incoming[j]:
                if is_strict(link) or not strict:
                    found[j] |= found[link.predecessor] | ({link.predecessor} & users)
        return found

    def timed_links(self) -> Iterator[LinkData]:
        """The links that can delay an activity."""
        return (link for link in self.data.links if link.lag != ONLY_ORDER)

    def windows(self, shortest: Steps) -> Windows:
        """Bounds that hold in any modes, for durations that are no shorter than these."""
        lead = [max(modes) for modes in self.likely]
        start, finish, after_start, after_finish = (np.zeros_like(shortest) for _ in range(4))
        for j in self.order:
            activity = self.data.activities[j]
            start[j], finish[j] = activity.earliest_start, activity.earliest_finish
            for link in self.incoming[j]:
                if link.lag != ONLY_ORDER:
                    event = (finish if link.to_finish else start)[j]
                    bound = (start if link.from_start else finish)[link.predecessor] + link.lag
                    np.maximum(event, bound, out=event)
            start[j] = np.maximum(start[j], finish[j] - lead[j])
            finish[j] = np.maximum(finish[j], start[j] + shortest[j])
        for j in reversed(self.order):
            after_start[j] = np.maximum(after_start[j], after_finish[j] + shortest[j])
            after_bound = np.maximum(after_finish[j], after_start[j] - lead[j])
            for link in self.incoming[j]:
                if link.lag != ONLY_ORDER:
                    tail = (after_start if link.from_start else after_finish)[link.predecessor]
                    np.maximum(tail, (after_bound if link.to_finish else after_start[j]) + link.lag, out=tail)
        return Windows(start, finish, after_start, after_finish)

    def horizon(self, durations: Sequence[Steps]) -> Steps:
        """No policy ends a scenario after this: all the work and all the lags, one after another."""
        release = max(max(a.earliest_start, a.earliest_finish) for a in self.data.activities)
        lags = sum(max(link.lag, 0) for link in self.data.links)
        horizon: Steps = np.sum([modes.max(axis=0) for modes in durations], axis=0) + release + lags
        return horizon
