"""What the fever chart and the history of the forecast show, whoever draws them."""

from bisect import bisect
from typing import NamedTuple

from ccbm.model import Plan
from ccbm.model.history import ZoneEdge
from ccbm.model.promise import ZONES, Promise
from ccbm.text.status import delay_of
from ccbm.tracking import History, Update
from ccbm.tracking.zones import fever_zones

_CLEARANCE = 0.04  # between a point and an edge that bends round it, as a share of the chart's height
_NUDGE = 0.012  # of the chain, between updates that stand at the same place in it
_LABELS_APART = 0.13  # of the chart


class Point(NamedTuple):
    """An update on the fever chart. `is_labelled` is false where its label would cover a later one."""

    update: Update
    x: float
    y: float
    is_labelled: bool


class Fever(NamedTuple):
    """Heights are shares of the project buffer or, if the plan has none, times."""

    edges: list[ZoneEdge]
    points: list[Point]
    bottom: float
    top: float


class Forecasts(NamedTuple):
    """At the plan's start and at each update: the date that could be promised, and the likely finish."""

    times: list[float]
    deliveries: list[float]
    finishes: list[float]


def zone_names(promise: Promise) -> dict[str, str]:
    """What each colour means."""
    return {
        "green": f"{promise.green:.0%} on time or more",
        "yellow": "between",
        "red": f"under {promise.red:.0%}",
    }


def forecasts_of(history: History) -> Forecasts:
    """In the times of the first plan, which a later change of calendar does not move."""
    promise, updates = history.promise, history.updates
    return Forecasts(
        [promise.start, *(u.as_of for u in updates)],
        [promise.delivery, *(u.delivery if u.slip is None else promise.delivery + u.slip for u in updates)],
        [promise.baseline_duration + delay for delay in (0, *(delay_of(promise, u) for u in updates))],
    )


def fever_of(plan: Plan, history: History) -> Fever:
    """The plan's zones, bent so that each update lies in the zone of its own chance."""
    promise, updates = history.promise, history.updates
    scale = promise.buffer if promise.buffer > 0 else 1
    edges = [ZoneEdge(done, green / scale, red / scale) for done, green, red in fever_zones(plan)]
    heights = [
        u.buffer_used if promise.buffer > 0 and u.buffer_used else delay_of(promise, u) / scale
        for u in updates
    ]
    known = [0, 1, *heights, *(height for edge in edges for height in edge[1:])]
    span = max(known) - min(known)
    points: list[Point] = []
    bends = []
    for update, y in zip(reversed(updates), reversed(heights), strict=True):
        x, away = update.chain_done, _NUDGE if update.chain_done < 0.5 else -_NUDGE
        while any(abs(x - later.x) < _NUDGE / 2 and later.update.zone != update.zone for later in points):
            x += away
        gaps = (max(abs(x - p.x), 1.25 * abs(y - p.y) / span) for p in points if p.is_labelled)
        points.append(Point(update, x, y, min(gaps, default=1) >= _LABELS_APART))
        bends.append(
            (x, y, min(update.zone, history.promise.zone(update.on_time_probability), key=ZONES.index))
        )
    for x, y, zone in reversed(bends):
        edges = _bent(edges, x, y, zone, _CLEARANCE * span)
    return Fever(edges, points[::-1], min(known) - 0.14 * span, max(known) + 0.14 * span)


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
