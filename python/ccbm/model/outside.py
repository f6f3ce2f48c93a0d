"""The outside view: what a forecast is worth, judged by how real projects have ended."""

import re
from dataclasses import dataclass
from datetime import date

from ccbm.model.allowance import TYPICAL, Allowance
from ccbm.model.numbers import tidy
from ccbm.model.simulation import Simulation

SPREAD_NOTE = re.compile(r"(?:taken to last(?: from)?|a spread of) (\d[\d.]*) to (\d[\d.]*) times")
"""A saved project that does not record how it was read has its spread in one of its notes."""


@dataclass(frozen=True, slots=True)
class OutsideView:
    """A forecast that allows for what real projects meet.

    Attributes
    ----------
    sigma
        That of the allowance.
    on_time_probability
        The chance of the plan's own `delivery` or, in tracking, of the promise.
    delivery, delivery_date
        The time and the day that are met with the plan's beta. No time is certain, so both are None for 1.
    """

    sigma: float
    on_time_probability: float
    delivery: float | None
    delivery_date: date | None

    @classmethod
    def of(cls, ends: Simulation, beta: float, chance: float) -> "OutsideView":
        """The view from ends that have an allowance, and give the promise this `chance`."""
        assert ends.allowance is not None
        when = (ends.quantile(beta), ends.date(beta)) if beta < 1 else (None, None)
        return cls(ends.allowance.sigma, tidy(chance), *when)


def allowance_text(allowance: Allowance) -> str:
    """Such as "the typical allowance (sigma 0.25)"."""
    figures = f"sigma {allowance.sigma:.3g}" + f", median {allowance.median:.3g}" * (allowance.median != 1)
    if allowance.projects:
        plural = "s" * (allowance.projects > 1)
        return f"an allowance from your {allowance.projects:,} past project{plural} ({figures})"
    return f"{'the typical' if allowance == TYPICAL else 'an'} allowance ({figures})"
