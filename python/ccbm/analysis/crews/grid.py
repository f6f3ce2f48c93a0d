"""The search among capacities, given a test of whether some keep the date.

More of a resource never makes the date harder to keep, so capacities that fail rule out all below them.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations, product
from math import ceil, prod

Units = tuple[int, ...]

_GROWTH = (1, 1.5, 2.5, 5)  # times the baseline's peaks, as first tries
_CUT = 0.35  # of the room above a resource's floor. A small cut leaves the other resources their share
_SMALL_GRID = 3_000
_MOST_EXCHANGES = 80


class Grid:
    """`least` and `most` bound each capacity, and `most` keeps the date. A unit has its `weight`.

    `trail` holds the capacities that kept it, each lighter than the one before.
    """

    def __init__(
        self, least: Units, most: Units, weights: Sequence[float], keeps: Callable[[Units], bool]
    ) -> None:
        self._least, self._most, self._weights, self._keeps = least, most, weights, keeps
        self.trail, self._failed = [most], list[Units]()
        self.done = 0.0

    def search(self, peaks: Units) -> None:
        """Start near the peaks, cut each resource in turn, and then trade one against another."""
        for factor in _GROWTH:
            units = tuple(
                min(max(ceil(p * factor), a), b)
                for p, a, b in zip(peaks, self._least, self._most, strict=True)
            )
            if units == self._most or self._tries(units):
                break
        self._cut()
        tried = len(self._failed) + len(self.trail)
        for units in self._exchanges():
            if len(self._failed) + len(self.trail) - tried >= _MOST_EXCHANGES:
                break
            self._tries(units)
        self._cut()

    def _weight(self, units: Units) -> float:
        return sum(n * weight for n, weight in zip(units, self._weights, strict=True))

    def _tries(self, units: Units) -> bool:
        if self._weight(units) >= self._weight(self.trail[-1]) - 1e-9 or self._is_ruled_out(units):
            return False
        is_kept = self._keeps(units)
        (self.trail if is_kept else self._failed).append(units)
        return is_kept

    def _is_ruled_out(self, units: Units) -> bool:
        return any(all(a <= b for a, b in zip(units, failed, strict=True)) for failed in self._failed)

    def _cut(self) -> None:
        floors = list(self._least)

        def rooms() -> list[int]:
            return [n - floor for n, floor in zip(self.trail[-1], floors, strict=True)]

        whole = sum(room.bit_length() for room in rooms())
        while open := [k for k, room in enumerate(rooms()) if room > 0]:
            for k in sorted(open, key=lambda k: -self._weights[k]):
                fewer = self.trail[-1][k] - ceil(_CUT * rooms()[k])
                if not self._tries(_with(self.trail[-1], k, fewer)):
                    floors[k] = fewer + 1
                self.done = max(self.done, 1 - sum(room.bit_length() for room in rooms()) / whole)

    def _exchanges(self) -> Iterator[Units]:
        """All of a small grid, the heaviest first. Else one unit more for some fewer of another."""
        best, limit = self.trail[-1], self._weight(self.trail[-1]) - self._weight(self._least)
        ranges = [
            range(a, min(b, a + int(limit / weight)) + 1)
            for a, b, weight in zip(self._least, self._most, self._weights, strict=True)
        ]
        if prod(map(len, ranges)) <= _SMALL_GRID:
            yield from sorted(product(*ranges), key=self._weight, reverse=True)
            return
        spare = [k for k, n in enumerate(best) if n > self._least[k]]
        pairs = sorted(
            permutations(spare[:30], 2), key=lambda pair: self._weights[pair[0]] / self._weights[pair[1]]
        )
        for up, down in pairs:
            best = self.trail[-1]
            fewer = best[down] - int(self._weights[up] / self._weights[down]) - 1
            if fewer >= self._least[down] and best[up] < self._most[up]:
                yield _with(_with(best, up, best[up] + 1), down, fewer)


def _with(units: Units, k: int, count: int) -> Units:
    return (*units[:k], count, *units[k + 1 :])
