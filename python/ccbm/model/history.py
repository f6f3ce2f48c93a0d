"""The updates that have been measured against a promise."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple, Self

from ccbm.model.entry import Entry
from ccbm.model.frames import Tabular
from ccbm.model.moments import Moment
from ccbm.model.promise import ZONES, Promise, TargetPromise
from ccbm.model.stored import stored
from ccbm.model.targets import KINDS


@dataclass(frozen=True, slots=True, kw_only=True)
class TrackedTarget:
    """A target at the status date. Times are in the project's unit, and dates need a project start.

    Attributes
    ----------
    id, name, kind, due, finished
        As in `PlannedTarget`.
    promised_delivery, promised_date
        What the first plan gave it. None for a target that has been added since.
    on_time_probability, zone
        Its chance of meeting `due` or, without one, its promise; and the colour of that.
    delivery, delivery_date
        What could be promised today, at the plan's beta.
    chain_done, buffer_used
        Its point on a fever chart, as shares. `buffer_used` is None if it has no buffer.
    """

    id: str
    name: str
    kind: str = field(metadata=stored(choices=KINDS))
    due: Moment | None
    promised_delivery: float | None
    promised_date: date | None
    on_time_probability: float
    zone: str = field(metadata=stored(choices=ZONES))
    delivery: float
    delivery_date: date | None
    chain_done: float
    buffer_used: float | None
    finished: bool


@dataclass(frozen=True, slots=True)
class ScopeChange:
    """One kind of change to the project itself.

    Attributes
    ----------
    kind
        "added", "dropped", "durations", "links", "constraints", "calendars", "resources", "due", "risks"
        or "logic".
    names
        The ids of the activities that it concerns, or the names of the resources, calendars or risks.
    cost
        How much later it makes the delivery, in the project's unit. None if it cannot be told apart from
        the next change, whose cost then includes it.
    target, chances
        The id of the due date whose chance it changes most, if any, and that chance before and after.
    """

    kind: str
    names: tuple[str, ...]
    cost: float | None
    target: str = field(default="", metadata=stored(sparse=True))
    chances: tuple[float, ...] = field(default=(), metadata=stored(sparse=True))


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
        The chance of meeting the promise, and the colour of the worst of that and the due dates.
    delivery, delivery_date
        What could be promised today, at the plan's beta.
    projected_finish
        The end if the work left takes its likely durations.
    chain_done, buffer_used
        Shares. `buffer_used` is negative when ahead of the baseline, and None if there is no buffer.
    progress
        The rows of progress that were reported.
    delay, slip
        How much later `projected_finish` is than the first baseline, and `delivery` than the promise.
    changes
        What has changed in the project since the update before.
    targets
        Each project, milestone and due activity, against its own due date or promise.
    scope
        The project, as in a project file, if this update gave the whole of it.
    """

    as_of: float
    status_date: Moment
    revision: int
    on_time_probability: float
    zone: str = field(metadata=stored(choices=ZONES))
    delivery: float
    delivery_date: date | None
    projected_finish: float
    chain_done: float
    buffer_used: float | None
    progress: tuple[Entry, ...] = field(default=(), repr=False)
    delay: float | None = None
    slip: float | None = None
    changes: tuple[ScopeChange, ...] = ()
    targets: tuple[TrackedTarget, ...] = field(default=(), repr=False)
    scope: Mapping[str, Any] | None = field(
        default=None, repr=False, hash=False, metadata=stored(sparse=True)
    )


@dataclass(frozen=True)
class History(Tabular):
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

    _MAIN_TABLE = "updates"

    promise: Promise
    recorded: tuple[Update, ...] = ()

    @cached_property
    def updates(self) -> tuple[Update, ...]:
        """The updates that stand, by status date. A replan adds a second one on its date."""
        standing: list[Update] = []
        for update in self.recorded:
            standing = [*(other for other in standing if not _is_same_date(update, other)), update]
        return tuple(
            sorted(standing, key=lambda u: (u.revision, _ordinal(u) if self._is_dated else u.as_of, u.as_of))
        )

    @property
    def _is_dated(self) -> bool:
        return all(isinstance(update.status_date, date) for update in self.recorded)

    @property
    def corrected(self) -> tuple[Update, ...]:
        """The updates that a later one with the same status date has replaced."""
        standing = set(map(id, self.updates))
        return tuple(update for update in self.recorded if id(update) not in standing)

    def on_date_of(self, update: Update) -> Update | None:
        """The update that stands for the same status date."""
        return next((other for other in self.updates if _is_same_date(update, other)), None)

    def including(self, update: Update) -> Self:
        """With one more update. A repeat changes nothing, and going back to a corrected one revives it."""
        if any(_repeats(update, other) for other in self.updates):
            return self
        return replace(self, recorded=(*(u for u in self.recorded if not _repeats(update, u)), update))


class ZoneEdge(NamedTuple):
    """At this share of the chain, the delays (in the project's unit) at which green ends and red begins."""

    chain_done: float
    green: float
    red: float


@dataclass(frozen=True, repr=False)
class Lineage:
    """What a revised plan carries of those before it, so that it can be saved anywhere and tracked on.

    Attributes
    ----------
    promise, targets
        What the first plan promised the project, and each target.
    updates, revision, zones
        The updates up to the replan, the number of replans, and the fever zones of the earlier plans.
    fingerprint
        Under which its history is kept, if opening an old file has changed what that is computed from.
    """

    promise: Promise
    targets: tuple[TargetPromise, ...] = ()
    updates: tuple[Update, ...] = ()
    revision: int = 0
    zones: tuple[ZoneEdge, ...] = ()
    fingerprint: str = field(default="", metadata=stored(sparse=True))


def _ordinal(update: Update) -> int:
    return update.status_date.toordinal() if isinstance(update.status_date, date) else 0


def _is_same_date(one: Update, other: Update) -> bool:
    """All the days of a shutdown have one time, so two dates are compared as dates."""
    if one.revision != other.revision:
        return False
    if isinstance(one.status_date, date) and isinstance(other.status_date, date):
        return one.status_date == other.status_date or (_ordinal(one), one.as_of) == (
            _ordinal(other),
            other.as_of,
        )
    return one.as_of == other.as_of


def _repeats(one: Update, other: Update) -> bool:
    return _is_same_date(one, other) and (one.progress, _project(one)) == (other.progress, _project(other))


def _project(update: Update) -> object:
    """Its scope, wherever the file of that was."""
    return update.scope and {**update.scope, "source": {**update.scope.get("source", {}), "file": ""}}
