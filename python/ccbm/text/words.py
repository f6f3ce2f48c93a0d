"""Names, numbers, dates and counts as every message words them, in English whatever the locale."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from math import ceil

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

# Control characters, line separators, the overrides of writing direction, and codes that are no characters.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
PHASES = {
    "budgets": "Fitting the budgets",
    "bound": "Finding a lower bound",
    "mcc": "Learning",
    "search": "Searching",
    "cost": "Looking for savings",
    "crews": "Sizing the crews",
    "exact": "Trying a proof",
    "milp": "Solving",
    "simulation": "Simulating",
    "analysis": "Analysing",
}
"""What a progress bar calls each phase of the work."""


def printable(text: str) -> str:
    """One line of text, with a space for each character that a terminal would act on."""
    return _UNPRINTABLE.sub(" ", text)


def capitalised(text: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def number(value: float, places: int = 3) -> str:
    """A time or an amount, without idle zeros."""
    text = f"{round(value, places) + 0:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def figure(value: float) -> str:
    """An estimate of a time: whole from 1 on, and else to a tenth."""
    return number(value, 0) if abs(value) >= 0.95 else f"{value:.1f}"


def amount(money: float) -> str:
    """An amount of money: whole from 1,000 on, and else to at most three decimals."""
    return number(round(money) if abs(money) >= 1_000 else money)


def length(value: float, unit: str) -> str:
    """A length of time with its unit."""
    return counted(round(value, 3), f"working {unit}")


def whole(value: float, unit: str) -> str:
    """A length of time as people say it: in whole days or hours, or in weeks to a tenth."""
    rounded = round(value, 1 if unit == "week" else 0)
    return f"less than a working {unit}" if value and not rounded else length(rounded, unit)


def rounded_up(time: float, unit: str) -> float:
    """An end in whole days or hours, or in weeks to a tenth. A promise is never rounded down."""
    return ceil(time * 10 - 1e-6) / 10 if unit == "week" else ceil(time - 1e-6)


def day_of(end: date) -> date:
    """The day to which a finish belongs. Midnight belongs to the day before."""
    if not isinstance(end, datetime):
        return end
    return end.date() - timedelta(end.time() == time() and end > datetime.min)


def short_date(day: date) -> str:
    """Such as "3 May 2027"."""
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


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


def confidence(beta: float) -> str:
    """A confidence that was asked for, with all its digits."""
    return f"{beta * 100:.10g}%"


def abridged(names: Sequence[str], most: int = 8) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more:,} more" if more > 0 else "")


def listed(parts: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)


def counted(count: float, one: str, many: str = "") -> str:
    """Such as "1 link", "2 activities" or "0.5 days"."""
    many = many or re.sub(r"(?<=[^aeiou])y$", "ie", one) + "s"
    return f"{number(count, 4)} {one if abs(count) == 1 else many}"


def mode_name(name: str) -> str:
    """A mode that has only a number is "Mode 2"."""
    return f"Mode {name}" if name.isdecimal() else name


def crew(name: str, units: float) -> str:
    """Such as "3 × Joiners". A single unit, or a share of one, needs only its name."""
    return f"{number(units, 1)} × {name}" if round(units, 1) > 1 else name
