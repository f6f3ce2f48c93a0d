"""What counts as a number, and the checks of numeric arguments."""

from numbers import Integral, Real

from ccbm.errors import InputError

_LARGEST = 1e100  # far enough below the largest float that no product overflows


def is_number(value: object) -> bool:
    """Whether `value` is a finite number."""
    if isinstance(value, int):
        return not isinstance(value, bool) and abs(value) < _LARGEST
    return isinstance(value, float | Real) and abs(float(value)) < _LARGEST


def is_amount(value: object) -> bool:
    """Whether `value` is a finite number of 0 or more."""
    return is_number(value) and value >= 0  # type: ignore[operator]


def count_faults(name: str, value: object, least: int, most: int) -> list[str]:
    """The fault of an argument that must be a whole number in a range, if it has one."""
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return []
    return [f"{name} is {value!r}; give a whole number from {least:,} to {most:,}"]


def check_beta(beta: float) -> None:
    """Refuse a confidence outside (0, 1]."""
    if not (is_number(beta) and 0 < beta <= 1):
        raise InputError(f"beta is {beta!r}, and must be above 0 and at most 1; write 95% as 0.95")


def tidy(value: float) -> float:
    """A time without float noise: an int if it is whole."""
    rounded = value if value % 1 == 0 else round(value, 9)
    return int(rounded) if rounded % 1 == 0 else rounded
