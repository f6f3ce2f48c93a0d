"""Three-point estimates in a schedule's custom fields."""

import re
from collections.abc import Mapping

from ccbm.formats.schedule.parts import Schedule, Task

_POINTS = (
    r"optimist|^min\w* dur|^best",
    r"likely|expected|realist|^ml dur",
    r"pessimist|^max\w* dur|^worst",
)


def named_points(titles: Mapping[str, str]) -> list[str]:
    """The keys of the three fields whose titles name the points, or none. The likely one may be blank."""
    keys = [next((key for key in titles if re.search(word, titles[key], re.I)), "") for word in _POINTS]
    return keys if keys[0] and keys[2] else []


def set_estimate(task: Task, points: list[float | None], schedule: Schedule, is_named: bool = True) -> None:
    """Give a task the minutes in three fields. Unless they are named so, they may hold something else."""
    low, likely, high = points
    likely = likely or task.minutes
    if low is not None and high and 0 <= low <= likely <= high:
        task.estimate = (low, likely, high)
    elif (low or high) and not task.actual_finish:
        schedule.note("estimates-out-of-order" if is_named else "unused-durations", task.id)
