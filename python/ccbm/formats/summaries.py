"""What is said of a summary task passes to the activities beneath it, alike for tables and schedules."""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import Generic, NamedTuple, TypeVar

from ccbm.model.graph import topological_order

Row = TypeVar("Row", bound=Hashable)


class Arc(NamedTuple, Generic[Row]):
    """A link between two rows. One that `is_firm` is sure to hold its successor back."""

    before: Row
    after: Row
    type: str
    lag: float
    is_firm: bool = True


class SummaryLinks(Generic[Row]):
    """Which activities a link of a summary binds.

    As in MS Project, a summary starts with its first activity and finishes with its last. So a link to its
    start holds all its work back, and a link from its finish waits for all of it. A link from its start
    leaves the one activity that starts first, and a link to its finish goes to the one that finishes last.

    Parameters
    ----------
    beneath
        The activities of each summary.
    lengths, spans
        The planned duration of each activity, and its start and finish where the file has them.
    fixed
        The activities that their links no longer move, such as those that have begun.
    """

    def __init__(
        self,
        beneath: Mapping[Row, Sequence[Row]],
        arcs: Sequence[Arc[Row]],
        lengths: Mapping[Row, float],
        spans: Mapping[Row, tuple[float, float]],
        fixed: Container[Row] = (),
    ) -> None:
        self._beneath, self._arcs, self._lengths, self._spans = beneath, arcs, lengths, spans
        self._neighbours: dict[str, dict[Row, list[Row]]] = {"S": defaultdict(list), "F": defaultdict(list)}
        for arc in arcs:
            if arc.type == "FS" and arc.lag >= 0 and arc.is_firm and arc.after not in fixed:
                self._neighbours["F"][arc.before].append(arc.after)
                if arc.before not in fixed:
                    self._neighbours["S"][arc.after].append(arc.before)
        self._members: Callable[[Row], frozenset[Row]] = cache(lambda row: frozenset(self.activities(row)))
        self._outermost: Callable[[Row, str], Sequence[Row]] = cache(self._find_outermost)

    def activities(self, row: Row) -> Sequence[Row]:
        """The activities of a summary, or an activity itself."""
        return self._beneath.get(row, [row])

    def is_inner(self, arc: Arc[Row]) -> bool:
        """Whether a link joins a summary with its own work. It only says that the work belongs to it."""
        is_of_summary = arc.before in self._beneath or arc.after in self._beneath
        return is_of_summary and not self._members(arc.before).isdisjoint(self._members(arc.after))

    def ends(self, arc: Arc[Row]) -> tuple[Sequence[Row], Sequence[Row]]:
        """The activities that a link leaves, and those that it reaches."""
        sources, targets = self._outermost(arc.before, arc.type[0]), self._outermost(arc.after, arc.type[1])
        if arc.type[0] == "S" and len(sources) > 1:
            times = self._times(sources)
            sources = [min(sources, key=lambda row: times[row][0])]
        if arc.type[1] == "F" and len(targets) > 1:
            times = self._times(targets)
            targets = [max(targets, key=lambda row: times[row][1])]
        return sources, targets

    def _find_outermost(self, row: Row, end: str) -> Sequence[Row]:
        """The activities that can be a summary's first ("S") or last ("F"). The others follow from them."""
        members, neighbours = self._members(row), self._neighbours[end]
        found = [one for one in self.activities(row) if members.isdisjoint(neighbours.get(one, ()))]
        return found or self.activities(row)

    def _times(self, rows: Sequence[Row]) -> Mapping[Row, tuple[float, float]]:
        return self._spans if all(row in self._spans for row in rows) else self.early_times

    @cached_property
    def early_times(self) -> Mapping[Row, tuple[float, float]]:
        """The start and finish of each linked activity, roughly: calendars and dates are left out."""
        # A summary's start and its finish are nodes of their own, before and after its activities.
        nodes: dict[tuple[Row, str], int] = {}
        into: dict[int, list[tuple[int, float]]] = defaultdict(list)

        def node(row: Row, end: str = "") -> int:
            return nodes.setdefault((row, end if row in self._beneath else ""), len(nodes))

        for summary, rows in self._beneath.items():
            for row in rows:
                into[node(row)].append((node(summary, "S"), 0))
                into[node(summary, "F")].append((node(row), self._lengths.get(row, 0)))
        for arc in self._arcs:
            if not self.is_inner(arc):
                gap = arc.lag
                if arc.type[0] == "F" and arc.before not in self._beneath:
                    gap += self._lengths.get(arc.before, 0)
                if arc.type[1] == "F" and arc.after not in self._beneath:
                    gap -= self._lengths.get(arc.after, 0)
                into[node(arc.after, arc.type[1])].append((node(arc.before, arc.type[0]), gap))
        starts = [0.0] * len(nodes)
        for after in topological_order(len(nodes), ((b, a) for a in into for b, _ in into[a])):
            starts[after] = max([0, *(starts[before] + gap for before, gap in into.get(after, ()))])
        return {row: (starts[i], starts[i] + self._lengths.get(row, 0)) for (row, _), i in nodes.items()}


def last_of(members: Sequence[Row], arcs: Iterable[tuple[Row, Row]]) -> list[Row]:
    """Those of a group that can finish last, and so take its due date. Each arc's second finishes later."""
    inside = set(members)
    followed = {before for before, after in arcs if after in inside}
    return [member for member in members if member not in followed]
