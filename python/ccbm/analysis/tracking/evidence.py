"""What the durations seen so far say about risks and common causes.

A risk is updated by Bayes' rule, with the other risks of its activities at their planned odds. A common
cause is a normal factor, updated one activity at a time by matching its mean and variance.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from math import sqrt
from typing import NamedTuple

import numpy as np

from ccbm.analysis.tracking.draws import NORMAL, Floats, as_duration, even_shares, steps_at
from ccbm.engine.shapes import shape_of
from ccbm.model import CommonCause, Project, Risk

_SAMPLES = 4_096
_IMPACTS = 200
_MISFIT = 1e-3  # the chance allowed for a duration that the estimates rule out
_NARROWEST = 0.004  # of probability, for the rank of one duration
_LEAST_NOISE = 0.01  # so that a correlation of 1 survives durations that disagree


class Seen(NamedTuple):
    """A duration in working steps or, if not `finished`, what it is known to exceed."""

    steps: int
    finished: bool


class Evidence:
    """The beliefs after `seen`, which maps ids to durations.

    Attributes
    ----------
    causes
        The common causes, with the correlation that is left.
    """

    def __init__(self, project: Project, seen: Mapping[str, Seen]) -> None:
        self.project, self.seen = project, seen
        self._random = np.random.default_rng(0)
        self._risks_of: dict[str, list[int]] = defaultdict(list)
        for r, risk in enumerate(project.risks):
            for id in risk.activities:
                self._risks_of[id].append(r)
        self._loadings: dict[str, dict[int, float]] = defaultdict(dict)
        for c, cause in enumerate(project.common_causes):
            for id in cause.activities if cause.correlation else ():
                self._loadings[id][c] = sqrt(cause.correlation)
        self._added = cache(self._draw_risk)
        self._factors = [(0.0, 1.0)] * len(project.common_causes)  # mean and variance
        self._own_part: dict[tuple[str, int], tuple[float, float]] = {}
        for id in sorted(seen, key=lambda id: not seen[id].finished):
            if id in self._loadings:
                self._observe(id)
        self.causes = tuple(self._cause(c, cause) for c, cause in enumerate(project.common_causes))

    def score(self, id: str) -> tuple[float, float]:
        """The mean and deviation of an activity's normal score, given all the other activities."""
        mean, variance = 0.0, 1.0
        for c, loading in self._loadings.get(id, {}).items():
            factor, spread = self._factors[c]
            precision, pull = self._own_part.get((id, c), (0, 0))
            without = 1 / max(1 / spread - precision, 1)
            mean += loading * without * (factor / spread - pull)
            variance -= loading**2 * (1 - without)
        return round(mean, 3), round(sqrt(max(variance, 0)), 3)

    def risk(self, r: int, but: str | None = None) -> Risk:
        """A risk given the durations of its activities, `but` for one."""
        risk, timeline = self.project.risks[r], self.project.timeline
        witnesses = [id for id in risk.activities if id in self.seen and id != but]
        if not witnesses or risk.probability == 0:
            return risk
        shape = shape_of(risk.impact, timeline)
        impacts = steps_at(shape, even_shares(_IMPACTS))
        cases = np.concatenate([[0], impacts])
        weights = np.concatenate([[1 - risk.probability], np.full(_IMPACTS, risk.probability / _IMPACTS)])
        slack = int(timeline.length(1) // 2)  # progress is seldom reported finer than the unit
        for id in witnesses:
            rest, (steps, finished) = np.sort(self._total(id)[1] - self._added(r)), self.seen[id]
            steps = np.clip(steps, rest[0] - (not finished), rest[-1] + impacts[-1] - (not finished))
            if finished:
                above = np.searchsorted(rest, steps - cases + slack, "right")
                fits = above - np.searchsorted(rest, steps - cases - slack, "left")
            else:
                fits = _SAMPLES - np.searchsorted(rest, steps - cases, "right")
            weights *= fits + _MISFIT * max(fits.max(), 1)
            weights /= weights.sum()
        if (struck := float(weights[1:].sum())) == 0:
            return replace(risk, probability=0)
        picked = np.searchsorted(np.cumsum(weights[1:]) / struck, even_shares(_IMPACTS))
        values = impacts[np.minimum(picked, _IMPACTS - 1)]
        impact = (
            risk.impact if (values == impacts).all() else as_duration(values, shape.likely, timeline, None)
        )
        return replace(risk, probability=min(round(struck, 4), 1), impact=impact)

    def _draw_risk(self, r: int) -> Floats:
        """What a risk adds at its planned odds, in an order of its own."""
        return self._random.permutation(added_by(self.project.risks[r], self.project, _SAMPLES))

    def _total(self, id: str) -> tuple[Floats, Floats]:
        """An activity's duration as planned, without its risks and with them."""
        activity = self.project.activity(id)
        shape = shape_of(activity.modes[0].duration, self.project.timeline, activity.calendar)
        base = steps_at(shape, even_shares(_SAMPLES))
        return base, base + sum(self._added(r) for r in self._risks_of.get(id, ()))

    def _observe(self, id: str) -> None:
        (base, total), (steps, finished) = self._total(id), self.seen[id]
        if base[0] == base[-1]:
            return
        low = float(np.mean(total < steps if finished else total <= steps))
        high = float(np.mean(total <= steps)) if finished else 1.0
        low = min(low, 1 - _NARROWEST)
        high = max(high, low + _NARROWEST)
        own = min(float(base.std() / total.std()), 1)  # a risk blurs what the duration says of the cause
        loadings = {c: loading * own for c, loading in self._loadings[id].items()}
        mean = sum(loading * self._factors[c][0] for c, loading in loadings.items())
        noise = max(1 - sum(loading**2 for loading in loadings.values()), _LEAST_NOISE)
        variance = noise + sum(loading**2 * self._factors[c][1] for c, loading in loadings.items())
        ends = (NORMAL.inv_cdf(min(max(share, 1e-9), 1 - 1e-9)) for share in (low, high))
        shift, spread = _truncated(*((end - mean) / sqrt(variance) for end in ends))
        for c, loading in loadings.items():
            factor, before = self._factors[c]
            moved = factor + loading * before * shift / sqrt(variance)
            after = before * (1 - loading**2 * before / variance * (1 - spread))
            self._factors[c] = (moved, after)
            self._own_part[id, c] = (1 / after - 1 / before, moved / after - factor / before)

    def _cause(self, c: int, cause: CommonCause) -> CommonCause:
        if (left := self._factors[c][1]) == 1:
            return cause
        widest = max(self._variance(id) for id in cause.activities)
        return replace(cause, correlation=int(cause.correlation * left / widest * 1e6) / 1e6)

    def _variance(self, id: str) -> float:
        return 1 - sum(loading**2 * (1 - self._factors[c][1]) for c, loading in self._loadings[id].items())


def added_by(risk: Risk, project: Project, count: int) -> Floats:
    """`count` equally likely values of the steps that a risk adds, rising."""
    struck = round(risk.probability * count)
    impacts = steps_at(shape_of(risk.impact, project.timeline), even_shares(struck))
    return np.concatenate([np.zeros(count - struck), impacts])


def _truncated(low: float, high: float) -> tuple[float, float]:
    """The mean and variance of a standard normal between two ends."""
    mass = NORMAL.cdf(high) - NORMAL.cdf(low)
    if mass < 1e-9:
        return min(max(0, low), high), 0
    mean = (NORMAL.pdf(low) - NORMAL.pdf(high)) / mass
    variance = 1 + (low * NORMAL.pdf(low) - high * NORMAL.pdf(high)) / mass - mean**2
    return mean, min(max(variance, 0), 1)
