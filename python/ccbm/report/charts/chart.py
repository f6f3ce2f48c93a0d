"""A chart as data, which the report draws as HTML and the figures draw with matplotlib.

Its colours differ in lightness as well as in hue, and its dots differ in shape, so that it can be read in
grey and with any colour blindness.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ccbm.report.charts.axis import Axis

INK = "#1b2733"
MUTED = "#5a6875"
GRID = "#e3e8ed"
CRITICAL = "#14406b"
ORDINARY = "#8fb8de"
DONE = "#c9ced4"
BUFFER = "#f3c05a"
BUFFER_EDGE = "#946200"
PROMISE = "#b8480b"

_MOST_LABELS = 12
_LABELS_APART = (18, 9)  # in percent of the chart's width and height

Point = tuple[float, float]


class Look(NamedTuple):
    """How a series is drawn.

    Its `shape` is an "area", a "solid", "dashed" or "dotted" line, or a "circle", "square" or "triangle" at
    each point. `size` is the width of the line or of each dot, in pixels.
    """

    shape: str
    colour: str
    size: float = 1.5
    opacity: float = 1

    @property
    def is_dots(self) -> bool:
        """Whether each point is a dot of its own."""
        return self.shape in ("circle", "square", "triangle")


class Series(NamedTuple):
    """Points in the units of the axes. One with a `label` stands in the legend, even without points."""

    look: Look
    points: Sequence[Point]
    label: str = ""


class Chart(NamedTuple):
    """Later series are drawn over earlier ones. `remarks` are texts beside points, the foremost first."""

    title: str
    across: Axis
    up: Axis
    series: Sequence[Series]
    remarks: Sequence[tuple[Point, str]] = ()

    def legend(self) -> dict[str, Look]:
        """The look that each label explains."""
        return {series.label: series.look for series in self.series if series.label}

    def readable_remarks(self) -> list[tuple[Point, str]]:
        """The remarks that cover no earlier one."""
        kept: list[tuple[Point, str]] = []
        for (x, y), text in self.remarks:
            if all(
                abs(self.across.at(x) - self.across.at(other_x)) >= _LABELS_APART[0]
                or abs(self.up.at(y) - self.up.at(other_y)) >= _LABELS_APART[1]
                for (other_x, other_y), _ in kept
            ):
                kept.append(((x, y), text))
        return kept[:_MOST_LABELS]


def stepped(points: Iterable[Point]) -> list[Point]:
    """A line that stays at each height until the next point."""
    points = list(points)
    return [*points[:1], *(corner for (_, y), end in pairwise(points) for corner in ((end[0], y), end))]


def transposed(series: Series) -> Series:
    """The same series with its axes exchanged."""
    return series._replace(points=[(y, x) for x, y in series.points])
