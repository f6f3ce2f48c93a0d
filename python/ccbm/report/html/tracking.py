"""Tracking's part of the report: what to do now, what has changed, and the two charts."""

from collections.abc import Iterable
from itertools import pairwise
from math import ceil, floor
from typing import Any, NamedTuple

from ccbm.model import Plan
from ccbm.report.charts.axis import round_up, ticks
from ccbm.report.charts.progress import Forecasts, fever_of, forecasts_of, zone_names
from ccbm.report.charts.projects import project_points
from ccbm.report.html.charts import Axis, Scale, time_axis
from ccbm.text import status as text
from ccbm.text.wording import Wording
from ccbm.text.words import number
from ccbm.tracking import History, Status

_MOST_WATCHED = 40


class Dot(NamedTuple):
    """A point of a chart, as percentages from its left and its bottom."""

    kind: str
    x: float
    y: float
    label: str = ""


class Chart(NamedTuple):
    """`paths` are (class, SVG path), and `levels` the marks of the upright axis as (height, text)."""

    axis: Axis
    levels: list[tuple[float, str]]
    paths: list[tuple[str, str]]
    dots: list[Dot]


def tracking_of(plan: Plan, status: Status) -> dict[str, Any]:
    """All that the template needs."""
    history, wording, last = status.history, Wording(status.project), status.update
    changes = [
        (wording.moment(update.status_date), *text.change_text(change, wording))
        for update in reversed(history.updates)
        for change in update.changes
    ]
    newest = sum(len(u.changes) for u in history.updates if u.status_date == last.status_date)
    return {
        "as_of": wording.moment(last.status_date),
        "beta": history.promise.beta,
        "zones": zone_names(history.promise),
        "has_buffer": history.promise.buffer > 0,
        "fever": _fever(plan, history),
        "projects": _projects(history),
        "forecast": _forecast(plan, history, forecasts_of(history)),
        "since": "the last update" if len({u.status_date for u in history.updates}) > 1 else "the plan",
        "news": changes[:newest],
        "earlier": changes[newest:],
        "next": [table for table in text.next_tables(status, wording) if table.rows],
        "targets": text.targets_table(status, wording),
        "watch": text.watch_table(status, wording).first(_MOST_WATCHED),
        "new_work": text.new_work_table(status, wording),
        "out_of_order": text.out_of_order_items(status, wording).items,
        "updates": text.updates_table(status, wording),
    }


def _path(points: Iterable[tuple[float, float]]) -> str:
    return "M" + "L".join(f"{x:.4g} {100 - y:.4g}" for x, y in points)


def _fever(plan: Plan, history: History) -> Chart:
    fever = fever_of(plan, history)
    height = Scale(fever.bottom, fever.top).at
    green, red = ([(100 * edge[0], height(edge[k])) for edge in fever.edges] for k in (1, 2))
    paths = [("zone red", "M0 0H100V100H0z")]
    paths += [
        (f"zone {zone}", _path([(0, 0), (0, edge[0][1]), *edge, (100, 0)]) + "z")
        for zone, edge in (("yellow", red), ("green", green))
    ]
    dots = [
        Dot(p.update.zone, 100 * p.x, height(p.y), text.update_chance(p.update) if p.is_labelled else "")
        for p in fever.points
    ]
    for (before, a), (after, b) in pairwise(zip(history.updates, dots, strict=True)):
        kind = "trail replanned" if after.revision > before.revision else "trail"
        paths.append((kind, _path([a[1:3], b[1:3]])))
    return _fever_chart(fever.bottom, fever.top, history.promise.buffer > 0, paths, dots)


def _projects(history: History) -> Chart | None:
    points, bottom, top = project_points(history)
    height = Scale(bottom, top).at
    diagonal = ("trail replanned", _path([(0, height(0)), (100, height(1))]))
    dots = [Dot(p.target.zone, 100 * p.x, height(p.y), p.label) for p in points]
    return _fever_chart(bottom, top, True, [diagonal], dots) if points else None


def _fever_chart(
    bottom: float, top: float, is_share: bool, paths: list[tuple[str, str]], dots: list[Dot]
) -> Chart:
    stride, height = round_up((top - bottom) / 6), Scale(bottom, top).at
    levels = (k * stride for k in range(ceil(bottom / stride), floor(top / stride) + 1))
    factor, sign = (100, "%") if is_share else (1, "")
    marks = [(float(x), f"{x}%") for x in range(0, 101, 25)]
    axis = Axis(Scale(0, 1), marks, marks, "Critical chain done")
    return Chart(axis, [(height(y), number(y * factor) + sign) for y in levels], paths, dots)


def _forecast(plan: Plan, history: History, series: Forecasts) -> Chart:
    step, promised = float(plan.project.timeline.step), history.promise.delivery
    across = _around(series.times, 0.06, step)
    up = _around([*series.deliveries, *series.finishes], 0.15, step)
    paths = [("promise", _path([(0, up.at(promised)), (100, up.at(promised))]))]
    dots: list[Dot] = []
    for kind, heights in (("likely", series.finishes), ("safe", series.deliveries)):
        points = [
            (across.at(time), up.at(height)) for time, height in zip(series.times, heights, strict=True)
        ]
        paths.append((kind, _path(points)))
        dots += (Dot(kind, *point) for point in points)
    marks, _ = ticks(plan.project, max(up.low, 0), up.high, 6, finish=True)
    levels = [(up.at(time), label.partition("\n")[0] if " " in label else label) for time, label in marks]
    return Chart(time_axis(plan, across, across, 5, finish=True), levels, paths, dots)


def _around(values: list[float], share: float, least: float) -> Scale:
    margin = max(share * (max(values) - min(values)), least / 2)
    return Scale(min(values) - margin, max(values) + margin)
