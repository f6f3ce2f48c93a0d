"""How the end of a project is distributed."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from math import ceil, floor, sqrt

from ccbm.model.allowance import Allowance, Stretched
from ccbm.model.frames import Tabular
from ccbm.model.histogram import Histogram
from ccbm.model.moments import MomentLike, checked_moment
from ccbm.model.numbers import check_beta
from ccbm.model.stored import stored
from ccbm.model.timeline import Timeline
from ccbm.text.words import day_of

_Z = 1.959964  # intervals have 95% confidence


@dataclass(frozen=True, slots=True)
class Percentile:
    """The time, and the day, by which a share `beta` of the scenarios end."""

    beta: float
    delivery: float
    delivery_date: date | None


@dataclass(frozen=True, repr=False)
class Simulation(Tabular):
    """The ends of many scenarios of one plan, counted.

    Attributes
    ----------
    counts
        How often each of the `ends` occurred.
    allowance
        Every quantile, probability and mean includes it. `ends` and `counts` are from before it.

    Examples
    --------
    >>> import ccbm
    >>> project = ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))])])
    >>> run = ccbm.simulate(ccbm.solve(project, method="rule"))
    >>> run.quantile(0.8), round(run.probability(6), 1)
    (6, 0.8)
    """

    _MAIN_TABLE = "percentiles"
    _DERIVED = ("scenarios", "ends")

    timeline: Timeline = field(compare=False)
    steps: tuple[int, ...]  # the ends that occurred, rising, in the engine's steps
    counts: tuple[int, ...]
    worst: int | str  # the step that no scenario can pass, or why there is none
    allowance: Allowance | None = None
    # An end at this step or later means that someone left before their work was done. It meets no date.
    stranded_step: int | None = field(default=None, metadata=stored(sparse=True))

    def __repr__(self) -> str:
        points = ", ".join(f"P{p} {self.quantile(p / 100):g}" for p in (10, 50, 90))
        return f"<Simulation of {self.scenarios:,} scenarios: {points}>"

    @cached_property
    def histogram(self) -> Histogram:
        """The same ends in the engine's steps."""
        stretched = None
        if self.allowance:
            least = min(self.timeline.held, self.steps[0])  # Luck does not move a fixed date forward.
            stretched = Stretched(
                self.steps, self.counts, self.allowance, self.timeline.left, least, self.stranded_step
            )
        return Histogram(self.steps, self.counts, self.worst, self.stranded_step, stretched)

    @property
    def bare(self) -> "Simulation":
        """The same scenarios without the allowance."""
        return replace(self, allowance=None) if self.allowance else self

    @cached_property
    def scenarios(self) -> int:
        """How many were run."""
        return sum(self.counts)

    @cached_property
    def ends(self) -> tuple[float, ...]:
        """The ends that occurred, rising, in the project's unit."""
        return tuple(map(self.timeline.time, self.steps))

    @property
    def mean(self) -> float:
        """The average end."""
        if stretched := self.histogram.stretched:
            return self.timeline.time(self.timeline.origin) + self.timeline.span(stretched.mean_left())
        return sum(end * count for end, count in zip(self.ends, self.counts, strict=True)) / self.scenarios

    def quantile(self, beta: float) -> float:
        """The least time that a share `beta` of the scenarios meet. For 1, the time that all must."""
        return self.timeline.time(self.histogram.quantile(beta))

    def date(self, beta: float) -> date | None:
        """`quantile` as a date, or None if the project has no start date."""
        return self.timeline.day(self.histogram.quantile(beta))

    @property
    def percentiles(self) -> tuple[Percentile, ...]:
        """`quantile` and `date` for each beta from 0.01 to 0.99."""
        return tuple(Percentile(p / 100, self.quantile(p / 100), self.date(p / 100)) for p in range(1, 100))

    def probability(self, deadline: MomentLike) -> float:
        """The share of scenarios that end by a time, or by the end of a date."""
        deadline = checked_moment("the deadline", deadline)
        share = self.histogram.share_by(self.timeline.last_step(deadline))
        if isinstance(deadline, datetime):
            return share if deadline.replace(tzinfo=None) >= self.timeline.earliest_end else 0.0
        return 0.0 if isinstance(deadline, date) and deadline < day_of(self.timeline.earliest_end) else share

    def interpolated(self, beta: float) -> float:
        """The quantile interpolated within its step, for comparing plans: it does not jump."""
        step = self.histogram.quantile(beta)
        below, upto = self.histogram.share_by(step - 1), self.histogram.share_by(step)
        if beta == 1 or step == 0 or upto == below:
            return self.timeline.time(step)
        low, high = self.timeline.time(step - 1), self.timeline.time(step)
        return low + (high - low) * (beta - below) / (upto - below)

    def quantile_interval(self, beta: float) -> tuple[float, float]:
        """A 95% confidence interval for `quantile`, from order statistics."""
        if beta == 1:
            return self.quantile(1), self.quantile(1)
        check_beta(beta)
        middle, half = beta * self.scenarios, _Z * sqrt(beta * (1 - beta) * self.scenarios)
        low, high = (
            self.histogram.ranked(floor(middle - half)),
            self.histogram.ranked(ceil(middle + half) + 1),
        )
        return self.timeline.time(low), self.timeline.time(high)

    def probability_interval(self, probability: float) -> tuple[float, float]:
        """Wilson's 95% confidence interval for a share measured on these scenarios."""
        weight = _Z**2 / self.scenarios
        half = sqrt(weight * probability * (1 - probability) + weight**2 / 4)
        middle = probability + weight / 2
        return max((middle - half) / (1 + weight), 0), min((middle + half) / (1 + weight), 1)

    def meets(self, deadline: MomentLike, beta: float) -> bool:
        """Whether a share `beta` of the scenarios end by a time, or by the end of a date."""
        is_by = not self.is_stranded(beta) and self.histogram.quantile(beta) <= self.timeline.last_step(
            deadline
        )
        return is_by and self.probability(deadline) > 0  # A stated date can be later than its step tells.

    def is_stranded(self, beta: float) -> bool:
        """Whether there is no date at `beta`, because too often someone leaves before their work is done."""
        return self.stranded_step is not None and self.bare.histogram.quantile(beta) >= self.stranded_step
