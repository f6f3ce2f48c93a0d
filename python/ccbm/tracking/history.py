"""The updates that have been measured against a promise."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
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
from ccbm.model.frames import Tabular
from ccbm.model.outside import OutsideView
from ccbm.model.stored import plain
from ccbm.tracking.promise import ZONES, Promise, number, stored_day
from ccbm.tracking.targets import TrackedTarget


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
    """

    kind: str
    names: tuple[str, ...]
    cost: float | None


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
        The rows of progress that were reported.
    delay, slip
        How much later `projected_finish` is than the first baseline, and `delivery` than the promise.
    changes
        What has changed in the project since the update before.
    outside_view
        The chance of the promise and today's delivery, allowing for what real projects meet in the time left.
    targets
        Each project, milestone and due activity, against its own due date or promise.
    scope
        The project, as in a project file, if this update gave the whole of it.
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
    delay: float | None = None
    slip: float | None = None
    changes: tuple[ScopeChange, ...] = ()
    outside_view: OutsideView | None = None
    targets: tuple[TrackedTarget, ...] = field(default=(), repr=False)
    scope: Mapping[str, Any] | None = field(default=None, repr=False, hash=False)

    def to_dict(self, progress: bool = True) -> dict[str, Any]:
        """As JSON values. `progress` says whether to include what was reported."""
        values = {f.name: plain(getattr(self, f.name)) for f in fields(self) if f.repr}
        values |= {
            "status_date": moment_to_json(self.status_date),
            "outside_view": self.outside_view and plain(asdict(self.outside_view)),
            "changes": plain([*map(asdict, self.changes)]),
            "targets": [target.to_dict() for target in self.targets],
        }
        reported = {"progress": list(map(entry_to_dict, self.progress))} | (
            {"scope": self.scope} if self.scope else {}
        )
        return values | reported if progress else values

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """The reverse of `to_dict`. Anything else raises ValueError, TypeError or KeyError."""
        status_date = moment_from_json(values["status_date"])
        if status_date is None or values["zone"] not in ZONES:
            raise ValueError("an update has no status date or no zone")
        figures = ("as_of", "on_time_probability", "delivery", "projected_finish", "chain_done")
        changes = values.get("changes", ())
        return cls(
            status_date=status_date,
            revision=int(number(values["revision"])),
            zone=values["zone"],
            delivery_date=stored_day(values["delivery_date"]),
            progress=tuple(map(entry_from_dict, values.get("progress", ()))),
            changes=tuple(
                ScopeChange(str(c["kind"]), tuple(map(str, c["names"])), _figure(c["cost"])) for c in changes
            ),
            outside_view=_view(values.get("outside_view")),
            targets=tuple(map(TrackedTarget.from_dict, values.get("targets", ()))),
            scope=dict(values["scope"]) if "scope" in values else None,
            **{key: number(values[key]) for key in figures},
            **{key: _figure(values.get(key)) for key in ("buffer_used", "delay", "slip")},  # type: ignore[arg-type]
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


def _figure(value: Any) -> float | None:
    return None if value is None else number(value)


def _view(values: Mapping[str, Any] | None) -> OutsideView | None:
    if values is None:
        return None
    sigma, chance = number(values["sigma"]), number(values["on_time_probability"])
    return OutsideView(sigma, chance, _figure(values["delivery"]), stored_day(values["delivery_date"]))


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
    return _is_same_date(one, other) and (one.progress, one.scope) == (other.progress, other.scope)
