"""Tracking's part of the report: what to do now, what has changed, and the two charts."""

from collections.abc import Iterable
from itertools import pairwise
from math import ceil, floor
from typing import Any, NamedTuple

from ccbm.model import Plan
from ccbm.model.wording import chance
from ccbm.report.content.axis import round_up, ticks
from ccbm.report.content.progress import Forecasts, fever_of, forecasts_of, zone_names
from ccbm.report.content.projects import project_points
from ccbm.report.content.words import Words, number, short_date
from ccbm.report.html.charts import Axis, Scale, time_axis
from ccbm.report.terminal import status as text
from ccbm.tracking import History, Status, Update
from ccbm.tracking.status import TrackedActivity
from ccbm.tracking.targets import TrackedTarget, urgent_first

_MOST_NEXT = 40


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
    history, words = status.history, Words(status.project)
    names, last = words.names(), history.updates[-1]
    revisions = [0, *(update.revision for update in history.updates)]
    changes = [
        (words.deadline(u.status_date), *text.change_text(change, status.project, plan.project))
        for u in reversed(history.updates)
        for change in u.changes
    ]
    newest = sum(len(u.changes) for u in history.updates if u.status_date == last.status_date)
    upcoming = [status.activity(id) for id in status.start_next]
    return {
        "as_of": words.deadline(last.status_date),
        "beta": history.promise.beta,
        "zones": zone_names(history.promise),
        "has_buffer": history.promise.buffer > 0,
        "fever": _fever(plan, history),
        "projects": _projects(history),
        "targets": [_target(words, names, target) for target in urgent_first(status.targets)],
        "forecast": _forecast(plan, history, forecasts_of(history)),
        "updates": [_row(words, u, u.revision > r) for u, r in zip(history.updates, revisions, strict=False)],
        "since": "the last update" if len({u.status_date for u in history.updates}) > 1 else "the plan",
        "news": changes[:newest],
        "new_work": [(a.id, _state(words, a)) for a in text.new_work(status, plan)],
        "earlier": changes[newest:],
        "start": next((words.start(a.start, a.start_date) for a in upcoming if a.state != "ready"), ""),
        "start_next": [a.id for a in upcoming[:_MOST_NEXT]],
        "more_next": len(upcoming[_MOST_NEXT:]),
        "watch": [(names[id], _watched(words, status, id)) for id in status.watch[:_MOST_NEXT]],
        "out_of_order": [(names[o.id], names.get(o.before, o.before)) for o in status.out_of_order],
    }


def _state(words: Words, activity: TrackedActivity) -> str:
    is_running = activity.state == "running"
    return "Under way" if is_running else f"Starts {words.start(activity.start, activity.start_date)}"


def _watched(words: Words, status: Status, id: str) -> str:
    activity = status.activity(id)
    state = "Overdue" if id in status.overdue else _state(words, activity)
    return f"{state}, critical in {activity.criticality:.0%} of scenarios"


def _row(words: Words, update: Update, replanned: bool) -> dict[str, str]:
    return {
        "as_of": words.deadline(update.status_date) + ", replanned" * replanned,
        "zone": update.zone,
        "delivery": short_date(update.delivery_date) if update.delivery_date else words.time(update.delivery),
        "chance": text.chance(update),
        "done": f"{update.chain_done:.0%}",
        "used": "" if update.buffer_used is None else f"{update.buffer_used:.0%}".replace("-", "−"),
    }


def _target(words: Words, names: dict[str, str], target: TrackedTarget) -> dict[str, str]:
    promised = words.deadline(target.promised_date or target.promised_delivery or 0)
    outcome = "Kept" if target.on_time_probability else "Missed"
    return {
        "name": target.id if target.kind == "project" else names[target.id],
        "aim": f"Promised {promised}" if target.due is None else f"Due {words.deadline(target.due)}",
        "zone": target.zone,
        "chance": outcome if target.finished else chance(target.on_time_probability),
        "delivery": words.deadline(target.delivery_date or target.delivery),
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
        Dot(p.update.zone, 100 * p.x, height(p.y), text.chance(p.update) * p.is_labelled)
        for p in fever.points
    ]
    for (before, a), (after, b) in pairwise(zip(history.updates, dots, strict=True)):
        paths.append(("trail" + " replanned" * (after.revision > before.revision), _path([a[1:3], b[1:3]])))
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
