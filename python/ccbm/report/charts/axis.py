"""The axes of a chart, and where their marks go."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from math import ceil, floor, log10

from ccbm.model import Project
from ccbm.text.wording import Wording
from ccbm.text.words import MONTHS, confidence, number

Tick = tuple[float, str]

_DAY_STRIDES = (1, 2, 7, 14)
_MONTH_STRIDES = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1_200, 6_000, 24_000)


@dataclass(frozen=True)
class Axis:
    """Numbers from `low` to `high`. Its marks are `spelt` as text, and at least `finest` apart."""

    low: float
    high: float
    caption: str = ""
    spelt: Callable[[float], str] = number
    finest: float = 0

    def at(self, value: float) -> float:
        """Where a value lies, in percent of the axis."""
        return round(min(max(100 * (value - self.low) / (self.high - self.low), 0), 100), 2)

    def marks(self, most: int) -> tuple[list[Tick], str]:
        """About `most` marks at the most, and the caption that goes with them."""
        stride = round_up(max((self.high - self.low) / most, self.finest))
        counts = range(ceil(self.low / stride - 1e-9), floor(self.high / stride + 1e-9) + 1)
        return [(count * stride, self.spelt(count * stride)) for count in counts], self.caption


@dataclass(frozen=True, kw_only=True)
class TimeAxis(Axis):
    """Working time, whose marks are dates if the project has dates. Its `margin` at each end has no marks.

    A date stands at the end of its day on an axis of `finishes`, and else at its beginning.
    """

    project: Project
    finishes: bool = True
    margin: float = 0

    def marks(self, most: int) -> tuple[list[Tick], str]:
        """Dates need no caption."""
        project, low, high = self.project, max(self.low + self.margin, 0), self.high - self.margin
        if project.timeline.has_dates and len(dates := _dates(project, low, high, most, self.finishes)) > 1:
            return dates, self.caption
        caption = self.caption or Wording(project).axis
        return Axis(low, high, caption, finest=float(project.timeline.step)).marks(most)


def share_axis(caption: str, low: float = 0, high: float = 1) -> Axis:
    """An axis of percentages."""
    return Axis(low, high, caption, confidence)


def baseline_axis(project: Project, low: float, high: float) -> TimeAxis:
    """An axis for bars, with room beyond each end for half of a mark's text."""
    margin = (high - low) * 0.035 or 1
    return TimeAxis(low - margin, high + margin, project=project, finishes=False, margin=margin)


def around(values: Sequence[float], share: float, least: float = 0) -> tuple[float, float]:
    """The ends of an axis that holds some values, with a share of their range to spare on each side."""
    low, high = min(values), max(values)
    margin = max(share * (high - low), least) or share * abs(high) or 1
    return low - margin, high + margin


def round_up(value: float) -> float:
    """The least of 1, 2, 5, 10, 20, ... and their tenths that is at least `value`."""
    scale = 10.0 ** floor(log10(value))
    return next(factor * scale for factor in (1, 2, 5, 10) if factor * scale >= value * (1 - 1e-9))


def _dates(project: Project, low: float, high: float, most: int, finish: bool) -> list[Tick]:
    timeline = project.timeline
    first, last = (timeline.day(timeline.steps(max(time, 0), finish=True)) for time in (low, high))
    assert first is not None and last is not None
    least_gap = (high - low) / (most + 1)
    for days, monthly in _candidates(first, last, most):
        placed: dict[float, date] = {}
        daily = len(days) > 1 and (days[1] - days[0]).days < 7
        for day in filter(project.calendar.periods, days) if daily else days:
            time = timeline.time(timeline.last_step(day) if finish else timeline.steps(day))
            if low <= time <= high:
                placed.setdefault(time, day)
        gaps = sorted(b - a for a, b in pairwise(placed))
        if len(placed) <= most and (not gaps or gaps[len(gaps) // 2] >= least_gap):
            return _labelled(_spaced(placed, 0.75 * least_gap), monthly, finish)
    return []


def _candidates(first: date, last: date, most: int) -> Iterator[tuple[list[date], bool]]:
    """Ever sparser lists of days, and whether they are firsts of months."""
    length = (last - first).days
    for stride in _DAY_STRIDES:
        if length <= 2 * most * stride:
            monday = -first.weekday() % 7 if stride >= 7 else 0
            yield [first + timedelta(k) for k in range(monday, length + 1, stride)], False
    begin, end = first.year * 12 + first.month - 1 + (first.day > 1), last.year * 12 + last.month - 1
    for stride in _MONTH_STRIDES:
        if end - begin <= 2 * most * stride:
            months = range(-(-begin // stride) * stride, end + 1, stride)
            yield [date(m // 12, m % 12 + 1, 1) for m in months], True


def _spaced(placed: dict[float, date], gap: float) -> list[tuple[float, date]]:
    """Without marks that holidays have pushed too near to the one before."""
    kept: list[tuple[float, date]] = []
    for time, day in placed.items():
        if not kept or time - kept[-1][0] >= gap:
            kept.append((time, day))
    return kept


def _labelled(marks: list[tuple[float, date]], monthly: bool, finish: bool) -> list[Tick]:
    """The year stands on a second line, at the first mark and where it changes."""
    if monthly and not finish and all(day.month == 1 for _, day in marks):
        return [(time, str(day.year)) for time, day in marks]
    labelled, year = [], None
    for time, day in marks:
        text = MONTHS[day.month - 1] if monthly and not finish else f"{day.day} {MONTHS[day.month - 1]}"
        labelled.append((time, text if day.year == year else f"{text}\n{day.year}"))
        year = day.year
    return labelled
