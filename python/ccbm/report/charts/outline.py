"""The bars of a Gantt chart, grouped by project and outline."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ccbm.report.charts.baseline import Bar, Span


@dataclass(frozen=True, slots=True)
class Group:
    """A project or a summary task, with all the activities below it."""

    name: str
    bars: list[Bar]

    @property
    def last(self) -> Bar:
        """The activity that finishes last."""
        return max(self.bars, key=lambda bar: bar.planned.finish)

    @property
    def kind(self) -> str:
        """As `Bar.kind`: "critical" if any of its work is."""
        kinds = {bar.kind for bar in self.bars}
        return next(kind for kind in ("critical", "other", "done") if kind in kinds)

    @property
    def span(self) -> Span:
        """From its first start to its last finish."""
        return self.bars[0].planned.start, self.last.planned.finish


Line = tuple[int, Group | Bar]
"""A row of the chart, and how many groups it is in."""


def outlined(bars: list[Bar]) -> list[Line]:
    """Each group before what it holds, and siblings by their start. `bars` must be in order of start."""
    return list(_lines(bars, 0, 0))


def open_depth(lines: list[Line], most: int) -> int:
    """The deepest level down to which the outline has at most so many rows, and at least its top level."""
    deepest = max(depth for depth, _ in lines)
    return max((d for d in range(deepest + 1) if sum(depth <= d for depth, _ in lines) <= most), default=0)


def fitted(bars: list[Bar], most: int) -> list[Line]:
    """As much of the outline as fits into so many rows or, failing that, the chain's longest work."""
    lines = outlined(bars)
    deepest = open_depth(lines, most)
    if len(lines := [(depth, line) for depth, line in lines if depth <= deepest]) <= most:
        return lines
    chain = sorted((bar for bar in bars if bar.kind == "critical"), key=lambda bar: bar.span[0] - bar.span[1])
    named = {bar.activity.id for bar in chain[: most // 2]}
    rest = [bar for bar in bars if bar.activity.id not in named]
    shown = [(0, bar) for bar in bars if bar.activity.id in named]
    return [*shown, (0, Group(f"{len(rest):,} other activities", rest))]


def _lines(bars: list[Bar], level: int, depth: int) -> Iterator[Line]:
    children: dict[str | int, list[Bar]] = defaultdict(list)
    for at, bar in enumerate(bars):
        children[bar.path[level] if level < len(bar.path) else at].append(bar)
    for key, members in children.items():
        if isinstance(key, int):
            yield depth, members[0]
        elif depth == 0 and len(members) == len(bars):  # a summary of everything tells nothing apart
            yield from _lines(members, level + 1, 0)
        else:
            yield depth, Group(key, members)
            yield from _lines(members, level + 1, depth + 1)
