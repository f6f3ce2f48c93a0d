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


Givers = Sequence[Sequence[int | None]]
"""For each activity, those who may hand it units, the preferred ones first. None is the pool."""


class Shape(NamedTuple):
    """An estimate in steps, not yet rounded. `points` are one value, observations, or three points."""

    kind: str
    points: tuple[float, ...]
    likely: int
    percentiles: bool = False


NO_TIME = Shape("fixed", (0,), 0)


class ModeData(NamedTuple):
    """A mode within the capacities. `demands` and `costs` are (resource or budget, amount), none zero."""

    name: str
    shape: Shape
    demands: tuple[tuple[int, int], ...]
    costs: tuple[tuple[int, float], ...]


class ProgressData(NamedTuple):
    """As `ccbm.Progress`."""

    start: int
    finish: int | None
    remaining: Shape | None
    resume: int | None


class ActivityData(NamedTuple):
    """An activity. One that has begun has only the mode in which it did."""

    modes: tuple[ModeData, ...]
    earliest_start: int
    earliest_finish: int
    calendar: int
    starts_work: bool
    progress: ProgressData | None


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


class TargetData(NamedTuple):
    """Activities whose last finish is an outcome. `due` is the last step that is on time."""

    activities: tuple[int, ...]
    due: int | None
    weight: float
    is_project: bool


class OfferData(NamedTuple):
    """A mitigation that can still be bought, with the probability and the impact that it leaves its risk."""

    risk: int
    price: float
    probability: float
    impact: Shape


class PricesData(NamedTuple):
    """`modes` has the own cost and the cost for each step of every mode of every activity.

    `overhead` is for a step, `committed` is the price of the mitigations that are bought, and `purse` is
    the budget that pays for an offer.
    """

    modes: Sequence[tuple[float, float]]
    risks: Sequence[float]
    overhead: float
    committed: float
    offers: Sequence[OfferData]
    purse: int | None

    @property
    def varies(self) -> bool:
        """Whether the cost of a plan can differ between scenarios."""
        return bool(self.overhead or any(self.risks) or any(rate for _, rate in self.modes))


class CalendarData(NamedTuple):
    """Working periods within the first `span` steps, whose last `cycle` steps repeat."""

    periods: list[tuple[int, int]]
    span: int
    cycle: int


@dataclass(frozen=True)
class ProjectData:
    """A project in whole numbers. `calendars` is empty if one calendar rules everything.

    `resources` names the renewable resources, and `unit_sizes` says what one unit of `capacities` is of each.
    A crew whose size changes is several resources of one name. `with_absences` are the calendars of people,
    and `queued` the running activities that wait for theirs.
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
    status: int
    retained_logic: bool
    targets: Sequence[TargetData] = ()
    prices: PricesData | None = None
    with_absences: Sequence[int] = ()
    queued: Sequence[int] = ()


class Goal(NamedTuple):
    """What to minimise: the delivery at `beta` or, if `deterministic`, the baseline's length.

    If `steered`, the lateness of due dates comes first, and a portfolio's mean date replaces the end's.
    With `either`, the search may give a priority policy in place of a flow policy, if that is better.
    """

    beta: float
    deterministic: bool = False
    priority: bool = False
    ignore_due: bool = False
    steered: bool = False
    either: bool = False


class Policy(NamedTuple):
    """A mode for each activity, an order, and either handoffs or waits.

    A handoff is (giver, receiver, resource, units), and a wait is (awaited, waiter, whether for its start).
    """

    priority: bool
    modes: Sequence[int]
    order: Sequence[int]
    handoffs: Sequence[tuple[int, int, int, int]] = ()
    waits: Sequence[tuple[int, int, bool]] = ()


class Found(NamedTuple):
    """A method's best policy, with its figure on the method's own scenarios."""

    policy: Policy
    delivery: int
    evaluations: int = 0
    curve: Sequence[tuple[int, int]] = ()
    proved: bool = False
    bound: int | None = None


class Standing(NamedTuple):
    """How well a policy meets a goal, in steps. Less is better, and an earlier field counts first.

    `lateness` is weighted over the due dates. `date` is the end's or, in a portfolio, the weighted mean of
    the projects', and `fine` is the same without its jumps by whole steps.
    """

    lateness: float
    date: float
    fine: float


class Choice(NamedTuple):
    """A policy, and for each of the project's offers whether it is bought."""

    policy: Policy
    bought: Sequence[bool]


class Brief(NamedTuple):
    """What the search for a cheap plan must keep.

    A limit is (the activities whose last finish is meant, or None for the end; a step; the share of
    scenarios that may pass the step beyond those that do so at the start). With `hasten_to`, the first
    limit is brought forward as far as that step, and cost only breaks ties.
    """

    limits: Sequence[tuple[Sequence[int] | None, int, float]]
    is_certain: bool
    hasten_to: int | None
    effort: float
    heat: float


class Baseline(NamedTuple):
    """A policy run on the likely durations. Floats are working steps of the activity's calendar.

    `tightest` is the link or handoff by which each activity would first delay another, or None for the
    project's end. `drivers` are those that alone would have made each activity start as late as it does.
    """

    starts: list[int]
    finishes: list[int]
    total_floats: list[int]
    feeding_buffers: list[int]
    critical: list[bool]
    tightest: list[LinkData | None]
    drivers: list[list[int]]


class Extent(NamedTuple):
    """What is left of a mode: its duration in the baseline, and its longest with all its risks."""

    likely: int
    longest: int


class Findings(NamedTuple):
    """What progress has done to the estimates.

    Attributes
    ----------
    overdue, outrun
        The running activities that are past their pessimistic durations, and those past any estimate.
    moved
        The unfinished activities whose estimates a common cause has moved.
    suspected
        The risks that may have happened, each with an activity that took longer than its estimate allows.
    """

    overdue: list[int]
    outrun: list[int]
    moved: list[int]
    suspected: list[tuple[int, int]]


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
