"""The charts of a tracked project: its fever chart, that of a portfolio's projects, and its forecasts."""

from bisect import bisect
from collections.abc import Iterator
from itertools import pairwise

from ccbm.model import Plan
from ccbm.model.history import ZoneEdge
from ccbm.model.promise import ZONES, Promise
from ccbm.report.charts import chart
from ccbm.report.charts.axis import Axis, TimeAxis, around, share_axis
from ccbm.report.charts.chart import Chart, Look, Point, Series
from ccbm.text.status import delay_of, update_chance
from ccbm.text.words import confidence
from ccbm.tracking import History
from ccbm.tracking.zones import fever_zones

_CLEARANCE = 0.03  # between a point and an edge that bends round it, as a share of the chart's height
_NUDGE = 0.012  # of the chain, between updates that stand at the same place in it
_MOST_USED = 3  # buffers, either way, so that one project far off does not flatten the others
_FILLS = {"green": "#e3f3e4", "yellow": "#fadf94", "red": "#e8a193"}
_DOTS = {
    "green": Look("circle", "#1d6b33", 11),
    "yellow": Look("square", "#946200", 10),
    "red": Look("triangle", "#8f1d0a", 13),
}
_TRAIL, _DOTTED = Look("solid", chart.INK), Look("dotted", chart.INK)


def fever_chart(plan: Plan, history: History) -> Chart:
    """The buffer used at each update, or the delay if the plan has no buffer.

    The plan's zones are bent so that each update lies in the zone of its own chance.
    """
    promise, updates, points = history.promise, history.updates, _fever_points(history)
    scale = promise.buffer if promise.buffer > 0 else 1
    edges = [ZoneEdge(done, green / scale, red / scale) for done, green, red in fever_zones(plan)]
    heights = [0, 1, *(y for _, y in points), *(height for edge in edges for height in edge[1:])]
    bottom, top = around(heights, 0.14)
    for update, (x, y) in zip(updates, points, strict=True):
        zone = min(update.zone, promise.zone(update.on_time_probability), key=ZONES.index)
        edges = _bent(edges, x, y, zone, _CLEARANCE * (top - bottom))
    series = [Series(Look("area", _FILLS["red"]), [(0, bottom), (0, top), (1, top), (1, bottom)])]
    for zone, line in (
        ("yellow", [(x, red) for x, _, red in edges]),
        ("green", [edge[:2] for edge in edges]),
    ):
        outline = [(0, bottom), (0, line[0][1]), *line, (1, line[-1][1]), (1, bottom)]
        series.append(Series(Look("area", _FILLS[zone]), outline))
    for (before, after), trail in zip(pairwise(updates), pairwise(points), strict=True):
        series.append(
            Series(_DOTTED, trail, "Replanned") if after.revision > before.revision else Series(_TRAIL, trail)
        )
    series += _dots(promise, [update.zone for update in updates], points)
    up = share_axis("Project buffer used", bottom, top)
    if promise.buffer <= 0:
        up = Axis(bottom, top, f"Delay ({plan.project.unit}s)")
    remarks = [*zip(points, map(update_chance, updates), strict=True)][::-1]
    return Chart("Fever chart", share_axis("Critical chain done"), up, series, remarks)


def projects_chart(history: History) -> Chart:
    """The buffer that each project of a portfolio has used at the last update."""
    last = history.updates[-1].targets if history.updates else ()
    projects = sorted((t for t in last if t.kind == "project"), key=lambda t: t.on_time_probability)
    points, names = [], []
    for project in projects:
        # A project without a buffer has either used none, or more than all.
        used = float(project.zone == "red") if project.buffer_used is None else project.buffer_used
        points.append((project.chain_done, min(max(used, -_MOST_USED), _MOST_USED)))
        names.append(project.id if len(project.id) <= 24 else f"{project.id[:23]}…")
    series = [Series(_DOTTED, [(0, 0), (1, 1)]), *_dots(history.promise, [p.zone for p in projects], points)]
    up = share_axis("Buffer used", *around([0, 1, *(y for _, y in points)], 0.14))
    return Chart("The projects", share_axis("Chain done"), up, series, [*zip(points, names, strict=True)])


def forecast_chart(plan: Plan, history: History) -> Chart:
    """The date that could be promised and the likely finish, at the plan's start and at each update.

    They are in the times of the first plan, which a later change of calendar does not move.
    """
    promise, updates, project = history.promise, history.updates, plan.project
    times = [promise.start, *(update.as_of for update in updates)]
    deliveries = [
        promise.delivery,
        *(u.delivery if u.slip is None else promise.delivery + u.slip for u in updates),
    ]
    finishes = [promise.baseline_duration + delay for delay in (0, *(delay_of(promise, u) for u in updates))]
    unit, least = "" if project.start else f" ({project.unit})", float(project.timeline.step) / 2
    across = TimeAxis(*around(times, 0.06, least), f"Status date{unit}", project=project)
    up = TimeAxis(*around(deliveries + finishes, 0.15, least), f"Finish{unit}", project=project)
    series = []
    for heights, shape, colour, label in (
        (deliveries, "circle", chart.CRITICAL, f"At {confidence(promise.beta)}"),
        (finishes, "square", chart.ORDINARY, "On likely durations"),
    ):
        points = [*zip(times, heights, strict=True)]
        series += [Series(Look("solid", colour, 2.5), points), Series(Look(shape, colour, 9), points, label)]
    level = [(across.low, promise.delivery), (across.high, promise.delivery)]
    series.append(Series(Look("dashed", chart.PROMISE), level, "The promise"))
    for before, after in pairwise(updates):
        if after.revision > before.revision:
            series.append(Series(_DOTTED, [(after.as_of, up.low), (after.as_of, up.high)], "Replanned"))
    return Chart("The forecast at each update", across, up, series)


def _fever_points(history: History) -> list[Point]:
    """An update moves aside a little if a later one of another zone stands at its place in the chain."""
    promise, placed = history.promise, list[tuple[float, float, str]]()
    for update in reversed(history.updates):
        x, y = update.chain_done, delay_of(promise, update)
        if promise.buffer > 0:
            y = update.buffer_used or y / promise.buffer
        while any(abs(x - later) < _NUDGE / 2 and zone != update.zone for later, _, zone in placed):
            x += _NUDGE if update.chain_done < 0.5 else -_NUDGE
        placed.append((x, y, update.zone))
    return [(x, y) for x, y, _ in reversed(placed)]


def _dots(promise: Promise, zones: list[str], points: list[Point]) -> Iterator[Series]:
    labels = (f"{promise.green:.0%} on time or more", "Between", f"Under {promise.red:.0%}")
    for (zone, look), label in zip(_DOTS.items(), labels, strict=True):
        yield Series(look, [point for its, point in zip(zones, points, strict=True) if its == zone], label)


def _bent(edges: list[ZoneEdge], x: float, y: float, zone: str, room: float) -> list[ZoneEdge]:
    """With a corner at `x` that leaves the height `y` in `zone`. No later corner can then move it."""
    at = bisect([edge.chain_done for edge in edges], x)
    left, right = edges[max(at - 1, 0)], edges[min(at, len(edges) - 1)]
    width = right.chain_done - left.chain_done
    share = (x - left.chain_done) / width if width else 0
    green, red = (a + share * (b - a) for a, b in zip(left[1:], right[1:], strict=True))
    if zone == "green":
        green = green if y <= green else y + room
        red = max(red, green)
    elif zone == "yellow":
        green, red = green if y > green else y - room, red if y < red else y + room
    else:
        red = red if y > red else y - room
        green = min(green, red)
    return sorted([*(edge for edge in edges if edge.chain_done != x), ZoneEdge(x, green, red)])
