"""Choosing the time step."""

from collections.abc import Iterable
from fractions import Fraction
from math import lcm

_FINEST = 6_000  # steps in a unit: enough for any whole minute of a working day
_ROUNDED = 480  # steps in a unit where no step keeps every fraction: the minutes of 8 hours
_FINEST_FOR_SPREAD = 100
_STEPS_IN_SPREAD = 5


def exact(value: float) -> Fraction:
    """The simple fraction that a float stands for."""
    return Fraction(value).limit_denominator(1_000_000)


def choose_step(
    kept: Iterable[float], ends: Iterable[float], narrowest: float | None, required: int = 1
) -> tuple[Fraction, bool]:
    """The time step, and whether every value of `kept` is a whole number of steps.

    Parameters
    ----------
    kept
        Likely durations, lags and earliest starts.
    ends
        Optimistic and pessimistic durations, which are rounded only once drawn.
    narrowest
        The least distance between the ends of an uncertain duration.
    required
        The steps in a unit must be a multiple of this.
    """
    parts, whole = required, True
    for value in set(kept):
        fraction = Fraction(value).limit_denominator(_FINEST)
        parts = lcm(parts, fraction.denominator)
        if abs(fraction - value) > 1e-6 or parts > max(_FINEST, required):
            parts, whole = required * -(-_ROUNDED // required), False
            break
    if narrowest is not None and (parts > 1 or any(end % 1 for end in ends)):
        for factor in (1, 2, 4, 5, 10, 20, 50, 100):
            if narrowest * parts * factor >= _STEPS_IN_SPREAD or parts * factor >= _FINEST_FOR_SPREAD:
                break
        parts *= factor
    return Fraction(1, parts), whole
