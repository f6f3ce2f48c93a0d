"""The promise: the dates that were given, against which every update is measured."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Self

from ccbm.model.numbers import tidy
from ccbm.model.stored import SPARSE
from ccbm.model.timeline import Timeline
from ccbm.text.words import day_of

ZONES = ("green", "yellow", "red")


@dataclass(frozen=True, slots=True)
class Promise:
    """What the first plan promised. Replanning does not change it.

    Attributes
    ----------
    delivery, delivery_date, beta
        The promised time, its day, and the confidence with which it was promised.
    start, baseline_duration
        Where the first plan's critical chain began (0, unless it already had progress) and ended.
    began, baseline_end, due
        Those three as dates and times, which stay true if the calendar changes. None if undated.
    """

    delivery: float
    delivery_date: date | None
    beta: float
    start: float
    baseline_duration: float
    began: datetime | None = None
    baseline_end: datetime | None = None
    due: datetime | None = None

    @property
    def buffer(self) -> float:
        """The project buffer."""
        return tidy(self.delivery - self.baseline_duration)

    @property
    def green(self) -> float:
        """The least chance of being on time that is green."""
        return min(self.beta, 0.9)

    @property
    def red(self) -> float:
        """The chance of being on time below which an update is red."""
        return 0.5 if self.beta >= 0.8 else self.beta / 2

    def zone(self, probability: float) -> str:
        """The colour of a chance of being on time."""
        return ZONES[(probability < self.green) + (probability < self.red)]

    def chain_done(self, now: float, projected_finish: float) -> float:
        """One less the longest chain that is left, as a share of the first plan's."""
        length, left = self.baseline_duration - self.start, projected_finish - now
        return 1 if left <= 0 else max(1 - left / length, 0) if length > 0 else 0

    def on(self, timeline: Timeline) -> Self:
        """With its times counted as the project's calendar now counts them."""
        if not (self.began and self.baseline_end and self.due):
            return self
        start, end, due = (
            timeline.time(max(timeline.last_step(m), 0)) for m in (self.began, self.baseline_end, self.due)
        )
        return replace(self, start=start, baseline_duration=end, delivery=due)

    def buffer_used(self, delay: float, end: datetime | None) -> float | None:
        """The share of the buffer that a delay uses up, or None if there is no buffer.

        An `end` that is late by days on which the project's calendar does not work counts them all.
        """
        first, due = self.baseline_end, self.due
        if (
            end
            and first
            and due
            and due > first
            and (self.buffer <= 0 or (day_of(end) > day_of(due) and delay <= self.buffer))
        ):
            return tidy((end - first) / (due - first))
        return tidy(delay / self.buffer) if self.buffer > 0 else None


@dataclass(frozen=True, slots=True, kw_only=True)
class TargetPromise(Promise):
    """What the first plan promised one target.

    Attributes
    ----------
    is_project, id, name
        Which target it is. Rows get renumbered, so the id alone does not tell.
    was_due
        Whether it had a due date, by which it is then judged.
    """

    is_project: bool
    id: str
    name: str
    was_due: bool = field(default=False, repr=False, metadata=SPARSE)
