"""An uncertain length of time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from statistics import median_low
from typing import Self

from ccbm.errors import InputError, suggestion
from ccbm.model.numbers import is_amount, is_number

DISTRIBUTIONS = (
    "triangular",
    "pert",
    "uniform",
    "lognormal",
    "fixed",
    "empirical",
    "exponential",
    "b1",
    "b2",
)

DEFAULT_SPREAD = (0.8, 1.5)
"""The factors that make a range of a lone duration."""


@dataclass(frozen=True, slots=True)
class Duration:
    """A three-point estimate and the distribution that it stands for.

    Parameters
    ----------
    optimistic, likely, pessimistic
        In the project's unit. The baseline uses `likely`.
    distribution
        "triangular", "pert", "uniform", "lognormal", "fixed" or "empirical". For research there are also
        "exponential", and the beta distributions "b1" and "b2". Their mean d is `likely`, and the betas
        have a variance of d/3 and d²/3 between the two ends.
    percentiles
        Whether `optimistic` and `pessimistic` are the P10 and P90 and not the extremes.
        A lognormal has no extremes, so for it they always are.
    values
        The equally likely observations of an empirical duration.

    Examples
    --------
    >>> Duration(3, 5, 9, "pert").likely
    5
    >>> Duration.empirical([4, 9, 5]).pessimistic
    9
    """

    optimistic: float
    likely: float
    pessimistic: float
    distribution: str = "triangular"
    percentiles: bool = False
    values: tuple[float, ...] = ()

    @classmethod
    def fixed(cls, value: float) -> Self:
        """A duration that is certain."""
        return cls(value, value, value, "fixed")

    @classmethod
    def empirical(cls, values: Sequence[float], likely: float | None = None) -> Self:
        """One of the observed `values`, each as likely as another. `likely` defaults to their median."""
        if len(values) == 0 or not all(map(is_amount, values)):
            raise InputError(f"an empirical duration needs numbers of 0 or more, not {list(values)[:10]}")
        ordered = tuple(sorted(values))
        middle = median_low(ordered) if likely is None else likely
        return cls(ordered[0], middle, ordered[-1], "empirical", values=ordered)

    @classmethod
    def around(cls, likely: float, spread: tuple[float, float]) -> Self:
        """A triangular duration from one figure and the factors for its two ends."""
        return cls(round(likely * spread[0], 9), likely, round(likely * spread[1], 9))

    def scaled(self, likely: float) -> "Duration":
        """An estimate of `likely` that is as uncertain, in proportion, as this one."""
        if self.likely == 0 or self.is_certain or likely == 0:
            return Duration.fixed(likely)
        points = (self.optimistic, self.pessimistic, *self.values)
        low, high, *values = (round(point * likely / self.likely, 9) for point in points)
        low, high = min(low, likely), max(high, likely)
        return replace(self, optimistic=low, likely=likely, pessimistic=high, values=tuple(values))

    def slowed(self, availability: float) -> "Duration":
        """How long it takes someone who gives it this share of their time."""
        if availability == 1:
            return self
        points = (self.optimistic, self.likely, self.pessimistic, *self.values)
        low, likely, high, *values = (round(point / availability, 9) for point in points)
        return replace(self, optimistic=low, likely=likely, pessimistic=high, values=tuple(values))

    @property
    def is_certain(self) -> bool:
        """Whether only one value can occur."""
        return self.optimistic == self.pessimistic

    @property
    def alpha(self) -> float:
        """The first parameter of a "b1" or "b2" distribution. It is not above 0 if there is none."""
        below, above = self.likely - self.optimistic, self.pessimistic - self.likely
        variance = (self.likely if self.distribution == "b1" else self.likely**2) / 3
        return below / (below + above) * (below * above / variance - 1) if below else 0

    def fault(self, signed: bool = False) -> str | None:
        """What is wrong with this duration, if anything. One that is `signed` may be negative."""
        points = (self.optimistic, self.likely, self.pessimistic)
        if self.distribution not in DISTRIBUTIONS:
            hint = suggestion(str(self.distribution), DISTRIBUTIONS)
            return f'unknown distribution "{self.distribution}"{hint}; use one of {", ".join(DISTRIBUTIONS)}'
        for value in (*points, *self.values):
            if not (is_number if signed else is_amount)(value):
                return (
                    f"the duration {value!r} is not a number{'' if signed else ' of 0 or more'}; correct it"
                )
        if not self.optimistic <= self.likely <= self.pessimistic:
            shown = ", ".join(f"{float(point):g}" for point in points)
            return f"the estimates {shown} are out of order; make optimistic <= likely <= pessimistic"
        if self.distribution == "fixed" and not self.is_certain:
            return "a fixed duration has one value; give one, or choose another distribution"
        if self.distribution == "lognormal" and self.optimistic <= 0 and not self.is_certain:
            return "a lognormal duration needs an optimistic value above 0"
        if self.distribution in ("exponential", "b1", "b2") and not self.is_certain:
            is_possible = self.optimistic >= 0 and self.likely > 0
            if not is_possible or (self.distribution != "exponential" and self.alpha <= 0):
                return f"no {self.distribution} distribution has these figures; widen them, or choose another"
        if (self.distribution == "empirical") != bool(self.values):
            return "an empirical duration, and no other, has a list of values; give both or neither"
        return None


DurationLike = Duration | float | Sequence[float]


def as_duration(value: DurationLike) -> Duration:
    """A number is a fixed duration, and three numbers are a triangular one."""
    if isinstance(value, Duration):
        return value
    if isinstance(value, int | float | Real):
        return Duration.fixed(value)  # type: ignore[arg-type,unused-ignore]
    if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != 3:
        raise InputError(f"a duration is one number or (optimistic, likely, pessimistic), not {value!r}")
    return Duration(value[0], value[1], value[2])
