"""The chart of each resource's use over the baseline."""

from collections.abc import Iterator
from itertools import groupby

from ccbm.model import Plan
from ccbm.report.charts import chart
from ccbm.report.charts.axis import Axis, baseline_axis
from ccbm.report.charts.baseline import Usage, status_time
from ccbm.report.charts.chart import Chart, Look, Point, Series, stepped
from ccbm.text.words import number

_COLUMNS = 400  # A finer profile is drawn at the peak of each column.


def usage_chart(plan: Plan, usage: Usage) -> Chart:
    """One resource's use against its capacity. Its title gives the figures."""
    resource, axis = usage.resource, baseline_axis(plan.project, status_time(plan), plan.baseline_duration)
    limits = [(time, limit) for (time, _), limit in zip(usage.profile, usage.limits, strict=True)]
    within = list(map(min, usage.profile, limits))

    def area(colour: str, profile: list[Point], label: str) -> Series:
        outline = [(profile[0][0], 0), *stepped(_peaks(profile, axis)), (profile[-1][0], 0)]
        return Series(Look("area", colour), outline, label)

    series, title = [area(chart.ORDINARY, within, "In use")], f"peak {number(usage.peak)}"
    if usage.is_overloaded:
        series.insert(0, area(chart.PROMISE, usage.profile, "Overload"))
        title = f"Overloaded: {title}"
    if resource.is_limited:
        changes = [next(same) for _, same in groupby(limits, lambda point: point[1])]
        series.append(Series(Look("dashed", chart.INK, 1), stepped([*changes, limits[-1]]), "Capacity"))
    title += (
        f" of {number(resource.capacity)}, {usage.load:.0%} busy" if resource.is_limited else ", no limit"
    )
    return Chart(title, axis, Axis(0, usage.top), series)


def _peaks(profile: list[Point], axis: Axis) -> Iterator[Point]:
    for _, column in groupby(profile, lambda point: int(axis.at(point[0]) * _COLUMNS / 100)):
        first, *rest = column
        yield first[0], max(units for _, units in (first, *rest))
        yield from rest[-1:]
