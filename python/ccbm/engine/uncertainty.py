"""Durations, risks and weather in the engine's steps."""

from calendar import monthrange
from collections.abc import Callable
from itertools import accumulate
from math import ceil, floor

from ccbm import limits
from ccbm.engine.data import ImpactData, RiskData, Shape, WeatherData
from ccbm.model import Duration, Project, Risk
from ccbm.model.risks import conditions, exposures, risks_in_force, workable_share

_SHARE_STEPS = 10_000  # in a share of 1
_NO_IMPACT = ImpactData(Shape("fixed", (0,), 0), 0, 1)


def shape_of(duration: Duration, steps: Callable[[float], float]) -> Shape:
    """A duration, each of whose figures `steps` turns into steps."""
    low, likely, high = map(steps, (duration.optimistic, duration.likely, duration.pessimistic))
    baseline = min(floor(likely + 0.5), 2 * limits.HORIZON_STEPS)  # which is still past the limits
    if low == high:
        return Shape("fixed", (baseline,), baseline)
    if duration.distribution == "empirical":
        return Shape("empirical", tuple(floor(steps(value) + 0.5) for value in duration.values), baseline)
    if duration.distribution in ("b1", "b2"):
        return Shape("beta", (low, likely, high, duration.alpha), baseline)
    return Shape(duration.distribution, (low, likely, high), baseline, duration.percentiles)


def impact_of(risk: Risk, project: Project) -> ImpactData:
    """A shape has no negative values, so an impact that has some counts from a later origin."""

    def steps(figure: float) -> float:
        return round(figure * _SHARE_STEPS, 5) if risk.relative else project.timeline.length(figure)

    impact = risk.impact
    low, high = steps(impact.optimistic), steps(impact.pessimistic)
    overhang = high - low if impact.percentiles else 0  # no distribution reaches further below its P10
    origin = ceil(overhang - low) if low < 0 else 0
    sign = 1 if risk.change == (impact.optimistic, impact.likely, impact.pessimistic) else -1
    shape = shape_of(impact, lambda figure: steps(figure) + origin)
    return ImpactData(shape, origin, sign / _SHARE_STEPS if risk.relative else sign)


def risks_of(project: Project, spared: set[str]) -> list[RiskData]:
    """The project's risks, and then one for each activity that has a probability of its own.

    No risk changes the `spared` activities.
    """
    index, switched = project.index, dict[str, list[int]]()
    unnamed = []
    for id, condition in conditions(project).items():
        if isinstance(condition, str):
            switched.setdefault(condition, []).append(index[id])
        else:
            unnamed.append(RiskData(condition, _NO_IMPACT, "each", (), (index[id],)))
    named = [
        RiskData(
            risk.probability,
            impact_of(risk, project),
            "relative" if risk.relative else risk.applies,
            tuple(index[id] for id in risk.activities if id not in spared),
            tuple(switched.get(risk.name, ())),
        )
        for risk in (stated.effective for stated in risks_in_force(project))
    ]
    return [*named, *unnamed]


def weather_names(project: Project) -> list[str]:
    """The kinds of weather, in the engine's order."""
    return list(dict.fromkeys(row.name for row in project.weather))


def weather_of(project: Project, spared: set[str]) -> WeatherData | None:
    """The weather by groups of activities that lose the same days, or None if no day can be lost."""
    kinds = {name: at for at, name in enumerate(weather_names(project))}
    groups: dict[tuple[tuple[int, tuple[float, ...]], ...], list[int]] = {}
    for id, exposure in exposures(project).items():
        chances = sorted((kinds[name], tuple(months)) for name, months in exposure.items() if any(months))
        if chances and id not in spared:
            groups.setdefault(tuple(chances), []).append(project.index[id])
    if not (groups and (start := project.start)):
        return None
    months = (divmod(12 * start.year + start.month - 1 + at, 12) for at in range(12 * limits.WEATHER_YEARS))
    month_ends = list(
        accumulate((monthrange(year, month + 1)[1] for year, month in months), initial=1 - start.day)
    )
    return WeatherData(project.timeline.day_ends(), start.month - 1, month_ends[1:], list(groups.items()))


def most_stretch(project: Project) -> dict[str, float]:
    """By id, roughly the most that risks which multiply, and the weather, can stretch an activity."""
    stretch = {id: 2 / workable_share(exposure) for id, exposure in exposures(project).items()}
    for risk in project.risks:
        for id in risk.activities if risk.relative else ():
            stretch[id] = min(stretch.get(id, 1) * max(1 + risk.change[2], 1), limits.HORIZON_STEPS)
    return stretch
