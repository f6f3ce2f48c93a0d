"""Three-point estimates in a schedule's custom fields."""

import re
from collections.abc import Mapping
from dataclasses import replace
from math import ceil

from ccbm.formats.schedule.clock import SLACK
from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.model import Duration

_FAR_BELOW = 0.5  # of the optimistic figure, which a hopeful schedule may well undercut a little
_PERCENTILES = "percentiles"
_MOST_VALUES = 25  # a text field holds 255 characters
_POINTS = (
    r"optimist|^min\w* dur|^best",
    r"likely|expected|realist|^ml dur",
    r"pessimist|^max\w* dur|^worst",
)


def shape_text(duration: Duration) -> str:
    """The distribution of an estimate, and any values as factors of the likely one."""
    if duration.is_certain or (duration.distribution, duration.percentiles) == ("triangular", False):
        return ""
    values, count = sorted(duration.values), min(len(duration.values), _MOST_VALUES) if duration.likely else 0
    kept = (values[ceil(n * len(values) / count) - 1] for n in range(1, count + 1))  # the top of each group
    words = [_PERCENTILES] if duration.percentiles else []
    return " ".join((duration.distribution, *words, *(f"{value / duration.likely:.4f}" for value in kept)))


def shaped(duration: Duration, text: str) -> Duration:
    """With the distribution of a `shape_text`, if its three points can still have that."""
    if duration.is_certain or not (words := text.split()):
        return duration
    factors = (float(word) for word in words if re.fullmatch(r"\d{1,9}\.\d+", word))
    values = (
        min(max(round(k * duration.likely, 3), duration.optimistic), duration.pessimistic) for k in factors
    )
    found = replace(duration, distribution=words[0], percentiles=_PERCENTILES in words, values=tuple(values))
    return duration if found.fault() else found


def named_points(titles: Mapping[str, str]) -> list[str]:
    """The keys of the three fields whose titles name the points, or none. The likely one may be blank."""
    keys = [next((key for key in titles if re.search(word, titles[key], re.I)), "") for word in _POINTS]
    return keys if keys[0] and keys[2] else []


def set_estimate(
    task: Task,
    points: list[float | None],
    schedule: Schedule,
    is_named: bool = True,
    exported: float | None = None,
) -> None:
    """Give a task the minutes in three fields. Unless they are named so, they may hold something else.

    `exported` is the duration that ccbm wrote beside them. If that has been edited, the range follows it.
    Otherwise nothing tells which is newer, so a duration that contradicts the range is a question.
    """
    low, likely, high = points
    likely = likely or task.minutes
    if not (low is not None and high and 0 <= low <= likely <= high):
        if (low or high) and not task.actual_finish:
            schedule.note("estimates-out-of-order" if is_named else "unused-durations", task.id)
    elif task.actual_start:  # Its remaining duration counts, and takes only the shape of the range.
        task.estimate = (low, likely, high)
    elif exported is not None:
        factor = task.minutes / likely if likely and abs(task.minutes - exported) > SLACK else 1
        task.estimate = (low * factor, likely * factor, high * factor)
    elif task.minutes and not low * _FAR_BELOW <= task.minutes <= high + SLACK:
        schedule.note("outside-estimates", task.id)
    else:
        task.estimate = (low, likely, high)
