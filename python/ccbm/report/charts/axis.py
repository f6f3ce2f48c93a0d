"""Where the marks of a time axis go. The axis is working time; its marks are dates if there are dates."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise
from math import ceil, floor, log10

from ccbm.model import Project
from ccbm.text.words import MONTHS, number

Tick = tuple[float, str]

_DAY_STRIDES = (1, 2, 7, 14)
_MONTH_STRIDES = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1_200, 6_000, 24_000)


def ticks(project: Project, low: float, high: float, most: int, *, finish: bool) -> tuple[list[Tick], bool]:
    """About `most` marks at the most, and whether they are dates.

    A date stands at the beginning of its day or, on an axis of finishes, at its end.
    """
    if project.timeline.has_dates and len(dated := _dates(project, low, high, most, finish)) > 1:
        return dated, True
    stride = round_up(max((high - low) / most, float(project.timeline.step)))
    marks = range(ceil(low / stride - 1e-9), floor(high / stride + 1e-9) + 1)
    return [(k * stride, number(k * stride, 4)) for k in marks], False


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
