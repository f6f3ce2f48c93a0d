"""The outside view: what a forecast is worth, judged by how real projects have ended."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from math import isclose

from ccbm.model.allowance import TYPICAL, Allowance
from ccbm.model.duration import DEFAULT_SPREAD
from ccbm.model.numbers import tidy
from ccbm.model.parts import Activity
from ccbm.model.project import Project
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


def outside_ends(project: Project, ends: Simulation, left: Iterable[float]) -> Simulation | None:
    """The ends with the project's allowance or, if most work has default ranges, with the typical one.

    `left` is the time that the baseline still gives to each activity.
    """
    if project.allowance:
        return ends
    lengths, defaulted = list(left), default_ranged(project)
    assumed = sum(n for a, n in zip(project.activities, lengths, strict=True) if a.id in defaulted)
    return replace(ends, allowance=TYPICAL) if 2 * assumed > sum(lengths) else None


def default_ranged(project: Project) -> set[str]:
    """The ids of the activities whose ranges nobody chose: ccbm made them from one duration."""
    source = project.source
    if source and source.given.get("spread"):
        return set()
    guessed = set(source.guessed if source else ())
    noted = (found.groups() for found in map(SPREAD_NOTE.search, project.notes) if found)
    if not guessed and tuple(f"{factor:g}" for factor in DEFAULT_SPREAD) in noted:
        guessed = set(project.index)
    return {a.id for a in project.activities if a.id in guessed and _has_default_range(a)}


def _has_default_range(activity: Activity) -> bool:
    duration, progress = activity.modes[0].duration, activity.progress
    if progress and progress.remaining and not duration.likely:
        duration = progress.remaining
    pairs = zip((duration.optimistic, duration.pessimistic), DEFAULT_SPREAD, strict=True)
    return all(isclose(end, factor * duration.likely, rel_tol=1e-5, abs_tol=2e-6) for end, factor in pairs)


def allowance_text(allowance: Allowance) -> str:
    """Such as "the typical allowance (sigma 0.25)"."""
    figures = f"sigma {allowance.sigma:.3g}" + f", median {allowance.median:.3g}" * (allowance.median != 1)
    if allowance.projects:
        plural = "s" * (allowance.projects > 1)
        return f"an allowance from your {allowance.projects:,} past project{plural} ({figures})"
    return f"{'the typical' if allowance == TYPICAL else 'an'} allowance ({figures})"
