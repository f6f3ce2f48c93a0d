"""The fever chart of a portfolio: one point for each project, at the last update."""

from typing import NamedTuple

from ccbm.tracking import History, TrackedTarget

_MOST_LABELS = 12
_LABELS_APART = (0.2, 0.07)  # of the chart's width and height
_MOST_USED = 3  # buffers, either way: one project far off must not flatten the others


class ProjectPoint(NamedTuple):
    """The share of its chain that is done, and of its buffer that is used. A crowded one has no label."""

    target: TrackedTarget
    x: float
    y: float
    label: str


def project_points(history: History) -> tuple[list[ProjectPoint], float, float]:
    """The points, the least likely first, and the bottom and the top of the chart."""
    last = history.updates[-1].targets if history.updates else ()
    projects = sorted((t for t in last if t.kind == "project"), key=lambda t: t.on_time_probability)
    # A project without a buffer has either used none, or more than all.
    used = [t.buffer_used if t.buffer_used is not None else float(t.zone == "red") for t in projects]
    used = [min(max(share, -_MOST_USED), _MOST_USED) for share in used]
    low, high = min(0, *used, 0), max(1, *used, 1)
    bottom, top, points = low - 0.14 * (high - low), high + 0.14 * (high - low), list[ProjectPoint]()
    for target, y in zip(projects, used, strict=True):
        labelled = [point for point in points if point.label]
        is_crowded = len(labelled) >= _MOST_LABELS or any(
            abs(target.chain_done - p.x) < _LABELS_APART[0]
            and abs(y - p.y) < _LABELS_APART[1] * (top - bottom)
            for p in labelled
        )
        name = target.id if len(target.id) <= 24 else f"{target.id[:23]}…"
        points.append(ProjectPoint(target, target.chain_done, y, "" if is_crowded else name))
    return points, bottom, top
