"""The promise, and the updates that have been measured against it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, Self

from ccbm.formats.progress.report import (
    Entry,
    entry_from_dict,
    entry_to_dict,
    moment_from_json,
    moment_to_json,
)
from ccbm.model import Moment
from ccbm.model.numbers import is_number, tidy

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
    """

    delivery: float
    delivery_date: date | None
    beta: float
    start: float
    baseline_duration: float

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

    def to_dict(self) -> dict[str, Any]:
        """As JSON values."""
        return {
            "delivery": self.delivery,
            "delivery_date": moment_to_json(self.delivery_date),
            "beta": self.beta,
            "start": self.start,
            "baseline_duration": self.baseline_duration,
        }

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """The reverse of `to_dict`. Anything else raises ValueError, TypeError or KeyError."""
        beta, start, baseline = (number(values[key]) for key in ("beta", "start", "baseline_duration"))
        return cls(number(values["delivery"]), _day(values["delivery_date"]), beta, start, baseline)


@dataclass(frozen=True, slots=True, kw_only=True)
class Update:
    """The forecast at one status date. Times are in the project's unit, and dates need a project start.

    Attributes
    ----------
    as_of, status_date
        The status date as a time, and as it was given.
    revision
        How many times the plan had been replanned.
    on_time_probability, zone
        The chance of meeting the promise, and its colour.
    delivery, delivery_date
        What could be promised today, at the plan's beta.
    projected_finish
        The end if the work left takes its likely durations.
    chain_done, buffer_used
        Shares. `buffer_used` is negative when ahead of the baseline, and None if there is no buffer.
    progress
        What was reported of the activities that had begun.
    """

    as_of: float
    status_date: Moment
    revision: int
    on_time_probability: float
    zone: str
    delivery: float
    delivery_date: date | None
    projected_finish: float
    chain_done: float
    buffer_used: float | None
    progress: tuple[Entry, ...] = field(default=(), repr=False)

    def to_dict(self, progress: bool = True) -> dict[str, Any]:
        """As JSON values."""
        values: dict[str, Any] = {
            "as_of": self.as_of,
            "status_date": moment_to_json(self.status_date),
            "revision": self.revision,
            "on_time_probability": self.on_time_probability,
            "zone": self.zone,
            "delivery": self.delivery,
            "delivery_date": moment_to_json(self.delivery_date),
            "projected_finish": self.projected_finish,
            "chain_done": self.chain_done,
            "buffer_used": self.buffer_used,
        }
        return values | {"progress": list(map(entry_to_dict, self.progress))} if progress else values

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """The reverse of `to_dict`. Anything else raises ValueError, TypeError or KeyError."""
        status_date = moment_from_json(values["status_date"])
        if status_date is None or values["zone"] not in ZONES:
            raise ValueError("an update has no status date or no zone")
        return cls(
            as_of=number(values["as_of"]),
            status_date=status_date,
            revision=int(number(values["revision"])),
            on_time_probability=number(values["on_time_probability"]),
            zone=values["zone"],
            delivery=number(values["delivery"]),
            delivery_date=_day(values["delivery_date"]),
            projected_finish=number(values["projected_finish"]),
            chain_done=number(values["chain_done"]),
            buffer_used=None if values["buffer_used"] is None else number(values["buffer_used"]),
            progress=tuple(map(entry_from_dict, values.get("progress", ()))),
        )


@dataclass(frozen=True)
class History:
    """Every update of a plan, and of the plans that it replaced.

    Attributes
    ----------
    promise
        What the updates are measured against.
    recorded
        All of them in the order in which they were made, the corrected ones included.

    Examples
    --------
    >>> import ccbm
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))])]))
    >>> first = ccbm.track(plan, [("A", 0)], as_of=2)
    >>> second = ccbm.track(plan, [("A", 0)], as_of=7, history=first.history)
    >>> [update.as_of for update in second.history.updates]
    [2, 7]
    """

    promise: Promise
    recorded: tuple[Update, ...] = ()

    @cached_property
    def updates(self) -> tuple[Update, ...]:
        """The updates that stand, by status date. A replan adds a second one on its date."""
        last = {(update.revision, update.as_of): update for update in self.recorded}
        return tuple(last[key] for key in sorted(last))

    @property
    def corrected(self) -> tuple[Update, ...]:
        """The updates that a later one with the same status date has replaced."""
        standing = set(map(id, self.updates))
        return tuple(update for update in self.recorded if id(update) not in standing)

    def including(self, update: Update) -> Self:
        """With one more update. A repeat changes nothing, and going back to a corrected one revives it."""
        if any(_repeats(update, other) for other in self.updates):
            return self
        return replace(self, recorded=(*(u for u in self.recorded if not _repeats(update, u)), update))


def number(value: Any) -> float:
    """A stored number. Anything else raises ValueError."""
    if not is_number(value) or abs(value) > 1e15:
        raise ValueError(f"{str(value)[:40]!r} is not a number")
    return tidy(value) if value % 1 == 0 else float(value)


def _repeats(one: Update, other: Update) -> bool:
    return (one.revision, one.as_of, one.progress) == (other.revision, other.as_of, other.progress)


def _day(value: Any) -> date | None:
    return None if value is None else date.fromisoformat(value)
