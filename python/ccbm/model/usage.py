"""How many units of a resource are in use."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from itertools import accumulate
from typing import TypeVar

from ccbm.model.numbers import tidy

Time = TypeVar("Time", float, datetime)


def use_over_time(spans: Iterable[tuple[Time, Time, float]]) -> list[tuple[Time, float]]:
    """The units in use from each time on, for work given as (start, finish, units).

    Examples
    --------
    >>> use_over_time([(0, 4, 2), (3, 5, 1), (4, 5, 1)])
    [(0, 2), (3, 3), (4, 2), (5, 0)]
    """
    changes: dict[Time, float] = defaultdict(float)
    for start, finish, units in spans:
        changes[start] += units
        changes[finish] -= units
    times = sorted(changes)
    return list(zip(times, map(tidy, accumulate(changes[time] for time in times)), strict=True))


def peak_use(spans: Iterable[tuple[Time, Time, float]]) -> float:
    """The most units that are in use at once."""
    return max((units for _, units in use_over_time(spans)), default=0)
