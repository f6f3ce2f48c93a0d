"""What decides a plan's date: criticality, correlation, percentiles and the effect of each risk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache

from ccbm.analysis.gains import Gain, gains_of
from ccbm.engine import Engine, Run
from ccbm.engine.engine import Tallies
from ccbm.errors import InputError
from ccbm.model import Plan, Project, Simulation
from ccbm.model.frames import Tabular
from ccbm.model.numbers import is_number, tidy
from ccbm.model.plan import check_plan

_MOST_QUANTILES = 99
_BETA_FOR_CERTAINTY = 0.99  # the worst case is not sampled, so a risk's effect on it is not either
_LEAST_CRITICALITY = 0.01
_LEAST_CORRELATION = 0.03  # three standard errors at 10,000 scenarios


@dataclass(frozen=True, slots=True)
class ActivityAnalysis:
    """How one activity fares over all scenarios.

    Attributes
    ----------
    criticality
        The share of scenarios in which it lies on a longest chain. Finished work has 0.
    correlation
        Pearson's correlation of its duration with the project's end. A certain duration has 0.
    start, finish
        For each quantile, the time by which it has started or finished in that share of the scenarios.
        Times that spread over more than 256 steps are interpolated within one of 256 bins.
    start_date, finish_date
        The same as dates. Empty if the project has no start date.
    """

    id: str
    criticality: float
    correlation: float
    start: Mapping[float, float] = field(hash=False)
    finish: Mapping[float, float] = field(hash=False)
    start_date: Mapping[float, datetime] = field(hash=False, repr=False)
    finish_date: Mapping[float, datetime] = field(hash=False, repr=False)


@dataclass(frozen=True, slots=True)
class RiskEffect:
    """What a risk costs, against the same scenarios without it.

    Attributes
    ----------
    effect
        The time that it adds to the interpolated delivery, at the `beta` of the analysis.
    mean_effect
        The time that it adds to the average end.
    """

    name: str
    probability: float
    effect: float
    mean_effect: float


@dataclass(frozen=True, repr=False)
class Analysis(Tabular):
    """The result of `analyse`.

    Attributes
    ----------
    simulation
        The ends of the scenarios.
    beta
        The confidence at which risks are measured: the plan's, or 0.99 where that is 1.
    activities, risks
        Activities in the project's order, and risks with the largest effect first.
    gains
        What the delivery would gain if an activity, a risk or a common cause went as planned, the
        greatest first. Only the 16 most promising activities are tried.
    """

    simulation: Simulation
    beta: float
    activities: tuple[ActivityAnalysis, ...]
    risks: tuple[RiskEffect, ...]
    project: Project = field(compare=False)
    gains: tuple[Gain, ...] = ()

    def __repr__(self) -> str:
        counts = f"{len(self.activities)} activities and {len(self.risks)} risks"
        return f"<Analysis of {counts} on {self.simulation.scenarios:,} scenarios>"

    def activity(self, id: str) -> ActivityAnalysis:
        """The figures of the activity with this id."""
        return self.activities[self.project.index[id]]

    @property
    def drivers(self) -> tuple[ActivityAnalysis, ...]:
        """The activities whose duration moves the end, the most strongly correlated first.

        One that is hardly ever critical is left out: it can only share a cause with one that matters.
        """
        found = (
            a
            for a in self.activities
            if a.criticality >= _LEAST_CRITICALITY and a.correlation >= _LEAST_CORRELATION
        )
        return tuple(sorted(found, key=lambda a: -a.correlation))


def analyse(
    plan: Plan,
    scenarios: int | None = None,
    *,
    quantiles: Sequence[float] = (0.1, 0.5, 0.9),
    seed: int | None = None,
    threads: int | None = None,
) -> Analysis:
    """Find which activities and risks decide a plan's date.

    Parameters
    ----------
    scenarios, seed
        By default the plan's own, so that the scenarios are those that gave its date.
    quantiles
        The shares, above 0 and below 1, at which each start and finish is given.

    Examples
    --------
    >>> import ccbm
    >>> dig, sign = ccbm.Activity("dig", [ccbm.Mode((4, 5, 9))]), ccbm.Activity("sign", [ccbm.Mode(1)])
    >>> analysis = analyse(ccbm.solve(ccbm.Project([dig, sign]), method="rule"))
    >>> [(a.id, a.criticality, a.finish[0.5]) for a in analysis.activities]
    [('dig', 1.0, 6), ('sign', 0.0, 1)]
    """
    check_plan(plan)
    shares = _shares(quantiles)
    engine = Engine.of(plan)
    policy, run = engine.policy_of(plan), Run(plan.seed if seed is None else seed, threads)
    scenarios = plan.simulation.scenarios if scenarios is None else scenarios
    tallies = engine.analyse(policy, scenarios, shares, run)
    ends, beta = tallies.simulation, plan.beta if plan.beta < 1 else _BETA_FOR_CERTAINTY
    risks = (
        RiskEffect(
            risk.name,
            risk.effective.probability,
            tidy(ends.interpolated(beta) - without.interpolated(beta)),
            tidy(ends.mean - without.mean),
        )
        for risk, without in zip(plan.project.risks, tallies.without_risk, strict=True)
    )
    ranked = tuple(sorted(risks, key=lambda risk: (-risk.effect, -risk.mean_effect)))
    activities = _activities(plan, tallies, shares)
    # What an activity can win is about its overrun, in the scenarios in which it is critical.
    promise = [
        a.criticality * (extent[m].longest - extent[m].likely) * (a.correlation > 0)
        for a, extent, m in zip(activities, engine.extents, policy.modes, strict=True)
    ]
    gains = gains_of(engine, policy, beta, promise, scenarios, run)
    gains += [Gain("risk", risk.name, risk.effect) for risk in ranked]
    best = tuple(sorted((gain for gain in gains if gain.gain > 0), key=lambda gain: -gain.gain))
    return Analysis(ends, beta, activities, ranked, plan.project, best)


def _shares(quantiles: Sequence[float]) -> list[float]:
    listed = list(quantiles) if hasattr(quantiles, "__len__") else []
    if not (0 < len(listed) <= _MOST_QUANTILES and all(is_number(q) and 0 < q < 1 for q in listed)):
        cure = f"give 1 to {_MOST_QUANTILES} shares above 0 and below 1, such as (0.1, 0.5, 0.9)"
        raise InputError(f"quantiles is {quantiles!r}; {cure}")
    return sorted(set(map(float, listed)))


def _activities(plan: Plan, tallies: Tallies, shares: list[float]) -> tuple[ActivityAnalysis, ...]:
    """The engine knows only the work that is left, so what has happened is put back here."""
    timeline = plan.project.timeline
    time, date = cache(timeline.time), cache(timeline.date)
    rows = []
    for j, activity in enumerate(plan.project.activities):
        starts, finishes = tallies.start_percentiles[j], tallies.finish_percentiles[j]
        began, ended = timeline.actual_steps(activity.progress) if activity.progress else (None, None)
        starts = starts if began is None else [began] * len(shares)
        finishes = finishes if ended is None else [ended] * len(shares)
        instant = starts == finishes
        opens = instant and activity.starts_work
        floor = timeline.floor_of(activity)
        finish_dates = [
            day and max(day, floor) for day in (date(step, finish=not opens) for step in finishes)
        ]
        start_dates = finish_dates if instant else [date(step, finish=False) for step in starts]
        rows.append(
            ActivityAnalysis(
                activity.id,
                tallies.criticality[j] if ended is None else 0.0,
                tallies.correlation[j] if ended is None else 0.0,
                dict(zip(shares, map(time, starts), strict=True)),
                dict(zip(shares, map(time, finishes), strict=True)),
                {share: day for share, day in zip(shares, start_dates, strict=True) if day},
                {share: day for share, day in zip(shares, finish_dates, strict=True) if day},
            )
        )
    return tuple(rows)
