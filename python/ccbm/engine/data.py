"""What goes into the engine and comes out. Times are steps; activities, modes and resources are positions."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # NumPy is slow to import, and most commands never need it
    import numpy as np
    from numpy.typing import NDArray

ONLY_ORDER = -(2**31) + 1
"""The lag of a link that orders two activities in every list and delays nothing."""


class Shape(NamedTuple):
    """A distribution. With `elapsed`, what is left of a duration that is known to exceed that."""

    kind: str
    points: tuple[float, ...]
    likely: int
    elapsed: int | None = None


class ModeData(NamedTuple):
    """A mode within the capacities. `demands` and `costs` are (resource or budget, amount), none zero."""

    name: str
    shape: Shape
    demands: tuple[tuple[int, int], ...]
    costs: tuple[tuple[int, float], ...]


class ActivityData(NamedTuple):
    """An activity. Of a running one only the remaining work is here, and a finished one is a milestone."""

    modes: tuple[ModeData, ...]
    earliest_start: int
    earliest_finish: int
    calendar: int
    starts_work: bool


class LinkData(NamedTuple):
    """The successor's start (or finish) is at least `lag` after the predecessor's finish (or start)."""

    predecessor: int
    successor: int
    from_start: bool
    to_finish: bool
    lag: int
    calendar: int


class RiskData(NamedTuple):
    probability: float
    impact: Shape
    activities: tuple[int, ...]


class CauseData(NamedTuple):
    correlation: float
    activities: tuple[int, ...]


class CalendarData(NamedTuple):
    """Working periods within the first `span` steps, whose last `cycle` steps repeat."""

    periods: list[tuple[int, int]]
    span: int
    cycle: int


@dataclass(frozen=True)
class ProjectData:
    """A project in whole numbers. `calendars` is empty if one calendar rules everything.

    `resources` names the renewable resources, and `unit_sizes` says what one unit of `capacities` is of each.
    """

    activities: Sequence[ActivityData]
    links: Sequence[LinkData]
    resources: Sequence[str]
    capacities: Sequence[int]
    unit_sizes: Sequence[float]
    budgets: Sequence[float]
    risks: Sequence[RiskData]
    causes: Sequence[CauseData]
    calendars: Sequence[CalendarData]


class Goal(NamedTuple):
    """What to minimise: the delivery at `beta` or, if `deterministic`, the baseline's length."""

    beta: float
    deterministic: bool = False
    priority: bool = False


class Policy(NamedTuple):
    """A mode for each activity, an order, and handoffs as (giver, receiver, resource, units)."""

    priority: bool
    modes: Sequence[int]
    order: Sequence[int]
    handoffs: Sequence[tuple[int, int, int, int]] = ()


class Found(NamedTuple):
    """A method's best policy, with its figure on the method's own scenarios."""

    policy: Policy
    delivery: int
    evaluations: int = 0
    curve: Sequence[tuple[int, int]] = ()
    proved: bool = False
    bound: int | None = None


class Baseline(NamedTuple):
    """A policy run on the likely durations. Floats are working steps of the activity's calendar."""

    starts: list[int]
    finishes: list[int]
    total_floats: list[int]
    feeding_buffers: list[int]


class Sample(NamedTuple):
    """Scenarios one by one: each array is (activities, scenarios)."""

    durations: "NDArray[np.uint32]"
    starts: "NDArray[np.uint32]"
    finishes: "NDArray[np.uint32]"


class Stream(IntEnum):
    """Independent scenarios for one seed. No method may look at `FRESH`."""

    FRESH = 0
    METHOD = 1
    OTHER = 2
