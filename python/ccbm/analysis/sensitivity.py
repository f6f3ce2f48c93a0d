"""What decides a plan's date: criticality, correlation, percentiles and the effect of each risk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache

from ccbm.analysis.gains import Gain, Trials
from ccbm.engine import Engine, Run, Tallies
from ccbm.errors import InputError, suggestion
from ccbm.model import Plan, Project, Simulation, money
from ccbm.model.frames import Tabular
from ccbm.model.numbers import is_number
from ccbm.model.plan import check_plan
from ccbm.model.risks import risks_in_force
from ccbm.model.timeline import Timeline
from ccbm.model.upkeep import upkeep_ends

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
        The share of scenarios in which it happens, and lies on a longest chain. Finished work has 0.
    correlation
        Pearson's correlation of its duration with the project's end. A certain duration has 0.
    start, finish
        For each quantile, the time by which it has started or finished in that share of the scenarios.
        That includes the plan's allowance. Times that spread over more than 256 steps are interpolated
        within one of 256 bins.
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
    """What a risk costs, against the same scenarios without it. What an opportunity saves is negative.

    Attributes
    ----------
    effect
        The time that it adds to the interpolated delivery, at the `beta` of the analysis.
    mean_effect
        The time that it adds to the average end.
    cost
        What it adds to the average cost: its own, and that of the work and the overhead that it brings.
    unmitigated
        The same figures if no mitigation were bought. None if the plan buys none.
    """

    name: str
    probability: float
    effect: float
    mean_effect: float
    cost: float = 0
    unmitigated: "RiskEffect | None" = None


@dataclass(frozen=True, repr=False)
class Analysis(Tabular):
    """The result of `analyse`.

    Attributes
    ----------
    simulation
        The ends of the scenarios: those of the `target`, if there is one.
    unmitigated
        The same if no mitigation were bought, and all else stayed as planned. None if the plan buys none.
    beta
        The confidence at which risks are measured: the plan's, or 0.99 where that is 1.
    activities, risks
        Activities in the project's order, and risks with the largest effect first.
    gains
        What the delivery would gain if an activity, a risk, a common cause or the weather went as planned,
        the greatest first. Only the 16 most promising activities are tried.
    """

    simulation: Simulation
    beta: float
    activities: tuple[ActivityAnalysis, ...]
    risks: tuple[RiskEffect, ...]
    project: Project = field(compare=False)
    gains: tuple[Gain, ...] = ()
    target: str | None = None
    unmitigated: Simulation | None = None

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
    target: str | None = None,
    quantiles: Sequence[float] = (0.1, 0.5, 0.9),
    seed: int | None = None,
    threads: int | None = None,
) -> Analysis:
    """Find which activities and risks decide a plan's date.

    Parameters
    ----------
    scenarios, seed
        By default the plan's own, so that the scenarios are those that gave its date.
    target
        The id of one of the plan's `targets`, whose date is then meant in place of the project's end.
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
    position, timeline = _target(plan, target)
    tallies = engine.analyse(policy, scenarios, shares, run, position)
    beta = plan.beta if plan.beta < 1 else _BETA_FOR_CERTAINTY
    trials = Trials(engine, policy, beta, scenarios, run, position, timeline)
    risks, unmitigated = _risks(trials), None
    if plan.mitigations:
        exposed = Engine.of(plan, money.with_bought(plan.project, range(len(risks)), False))
        before = _risks(replace(trials, engine=exposed))
        risks = [replace(risk, unmitigated=other) for risk, other in zip(risks, before, strict=True)]
        unmitigated = replace(
            exposed.as_planned(policy, scenarios, [], run, position)[0][0], timeline=timeline
        )
    ranked = tuple(sorted(risks, key=lambda risk: (-risk.effect, -risk.mean_effect, -risk.cost)))
    activities = _activities(plan, tallies, shares)
    # What an activity can win is about its overrun, in the scenarios in which it is critical.
    promise = [
        a.criticality * (extent[m].longest - extent[m].likely) if a.correlation > 0 else 0
        for a, extent, m in zip(activities, engine.extents, policy.modes, strict=True)
    ]
    gains = [*trials.gains(promise), *(Gain("risk", risk.name, risk.effect) for risk in ranked)]
    best = tuple(sorted((gain for gain in gains if gain.gain > 0), key=lambda gain: -gain.gain))
    ends = replace(tallies.simulation, timeline=timeline)
    return Analysis(ends, beta, activities, ranked, plan.project, best, target, unmitigated)


def _target(plan: Plan, id: str | None) -> tuple[int | None, Timeline]:
    """A target's position among those that are not finished, and the timeline on which it is the end."""
    if id is None:
        return None, plan.project.timeline
    targets = [target for target in plan.targets if not target.finished]
    for position, target in enumerate(targets):
        if target.id == id:
            return position, target.simulation.timeline if target.simulation else plan.project.timeline
    hint = suggestion(str(id), [target.id for target in targets])
    cure = hint or "; give the id of a milestone, a project or an activity with a due date"
    raise InputError(f'"{id}" is not a target that is still open{cure}')


def _risks(trials: Trials) -> list[RiskEffect]:
    risks = [risk.effective for risk in risks_in_force(trials.engine.project)]
    possible = [r for r, risk in enumerate(risks) if risk.probability]
    effects = dict(zip(possible, trials.effects([("risk", r) for r in possible]), strict=True))
    return [
        RiskEffect(risk.name, risk.probability, *effects.get(r, (0, 0, 0))) for r, risk in enumerate(risks)
    ]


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
    rows, upkeep = [], upkeep_ends(plan.project)
    for j, activity in enumerate(plan.project.activities):
        starts, finishes = tallies.start_percentiles[j], tallies.finish_percentiles[j]
        for id in upkeep.get(activity.id, ()):
            finishes = list(map(max, finishes, tallies.finish_percentiles[plan.project.index[id]]))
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
                tallies.criticality[j] if ended is None and activity.id not in upkeep else 0.0,
                tallies.correlation[j] if ended is None else 0.0,
                dict(zip(shares, map(time, starts), strict=True)),
                dict(zip(shares, map(time, finishes), strict=True)),
                {share: day for share, day in zip(shares, start_dates, strict=True) if day},
                {share: day for share, day in zip(shares, finish_dates, strict=True) if day},
            )
        )
    return tuple(rows)
