"""Names, numbers and counts as every message and summary words them."""

import re
from datetime import date, datetime

# Control characters, line separators, the overrides of writing direction, and halves of surrogate pairs.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_MOST_NAMED = 8


def printable(text: str) -> str:
    """One line of text, with a space for each character that a terminal would act on."""
    return _UNPRINTABLE.sub(" ", text)


def number(value: float) -> str:
    """A time or an amount, to at most three decimals."""
    return f"{round(value, 3) + 0:,.3f}".rstrip("0").rstrip(".")


def amount(money: float) -> str:
    """An amount of money: whole from 1,000 on, and else to at most three decimals."""
    return number(round(money) if abs(money) >= 1_000 else money)


def length(value: float, unit: str) -> str:
    """A length of time with its unit."""
    return f"{number(value)} working {unit}{'' if value == 1 else 's'}"


def deadline_text(deadline: date | float, unit: str) -> str:
    """Such as "by 2027-03-01" or "within 20 working days"."""
    return f"by {deadline}" if isinstance(deadline, date) else f"within {length(deadline, unit)}"


def moment_text(moment: date | float, unit: str) -> str:
    """A date, with its time if it has one, or else such as "day 18"."""
    if isinstance(moment, date):
        return f"{moment:%Y-%m-%d %H:%M}" if isinstance(moment, datetime) else str(moment)
    return f"{unit} {number(moment)}"


def chance(share: float) -> str:
    """A measured probability, which rounding never makes look certain."""
    return "over 99.9%" if share > 0.9994 else "under 0.1%" if share < 0.0006 else f"{share:.1%}"


def abridged(names: list[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def confidence(beta: float) -> str:
    """A confidence that was asked for, with all its digits."""
    return f"{beta * 100:.10g}%"


def counted(amount: int, one: str, many: str = "") -> str:
    """Such as "1 link" or "2 links"."""
    return f"{amount:,} {one if amount == 1 else many or one + 's'}"
