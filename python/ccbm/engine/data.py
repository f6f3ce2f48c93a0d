"""What goes into the engine and comes out. Times are steps; activities, modes and resources are positions."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

from ccbm.engine.learning import Learning

if TYPE_CHECKING:  # NumPy is slow to import, and most commands never need it
    import numpy as np
    from numpy.typing import NDArray

ONLY_ORDER = -(2**31) + 1
"""The lag of a link that orders two activities in every list and delays nothing."""


Holds = Sequence[tuple[int, int]]
"""(capacity band, units)."""

Paces = Sequence[tuple[int, float]]
"""(the step from which, pace), from step 0 on."""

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
    """As `ccbm.Progress`. `worked` has the steps of work done since `start`, and since `resume`."""

    start: int
    finish: int | None
    remaining: Shape | None
    resume: int | None
    worked: tuple[int, int] | None = None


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


class ImpactData(NamedTuple):
    """A draw of the shape stands for `(draw - origin) * scale`, in steps or as a share."""

    shape: Shape
    origin: int
    scale: float


class RiskData(NamedTuple):
    """`applies` is "each", "shared" or "relative". The activities in `switches` happen only with it."""

    probability: float
    impact: ImpactData
    applies: str
    activities: tuple[int, ...]
    switches: tuple[int, ...]


class WeatherData(NamedTuple):
    """The step at which each day ends, the first day's month from 0, and the days to each month's end.

    A group is the (kind of weather, chance in each month) of some activities, and those activities.
    """

    day_ends: Sequence[int]
    first_month: int
    month_ends: Sequence[int]
    groups: Sequence[tuple[Sequence[tuple[int, Sequence[float]]], Sequence[int]]]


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
    impact: ImpactData


class PricesData(NamedTuple):
    """`modes` has the fixed cost and the cost for each step of every mode of every activity.

    Each of `overheads` has its cost for a step, the step from which it runs, and the target whose finish
    ends it, or None for the project's end. `committed` is the price of the mitigations that are bought, and
    `budget` pays for an offer. `risks` are the least, likely and most of each risk's cost, and `upkeep` has
    the activities that are paid for until some others are finished.
    """

    modes: Sequence[tuple[float, float]]
    risks: Sequence[tuple[float, float, float]]
    overheads: Sequence[tuple[float, int, int | None]]
    committed: float
    offers: Sequence[OfferData]
    budget: int | None
    upkeep: Sequence[tuple[int, Sequence[int]]]

    @property
    def varies(self) -> bool:
        """Whether the cost of a plan can differ between scenarios."""
        return bool(self.overheads or any(map(any, self.risks)) or any(rate for _, rate in self.modes))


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
    and `queued` the running activities that wait for theirs. No handoff may delay the baseline's start of
    a `mandatory` activity.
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
    weather: WeatherData | None = None
    with_absences: Sequence[int] = ()
    queued: Sequence[int] = ()
    mandatory: Sequence[int] = ()


class Goal(NamedTuple):
    """What to minimise: the delivery at `beta` or, if `deterministic`, the baseline's length.

    If `steered`, the due dates come first, a portfolio's mean date replaces the end's, and money counts.
    The `objective` may then also be the "mean" end, or the "cost" of ending by the step `deadline`.
    With `either`, the search may give a priority policy in place of a flow policy, if that is clearly better.
    """

    beta: float
    deterministic: bool = False
    priority: bool = False
    ignore_due: bool = False
    steered: bool = False
    either: bool = False
    objective: str = "date"
    deadline: int | None = None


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


class Candidate(NamedTuple):
    """A capacity band that can meet a requirement, and what a unit of it adds to the cost of each step.

    `calendar` is the time in which it is there. For a mode that is effort, `paces` are those of one unit.
    """

    band: int
    calendar: int
    paces: Paces
    rate: float


class Requirement(NamedTuple):
    """Units from any of some candidates, in multiples of `grain`."""

    candidates: Sequence[Candidate]
    units: int
    grain: int


class TeamMode(NamedTuple):
    """A mode whose people are still to be chosen.

    `paced` has (pace, the engine's mode at that pace), from the quickest. With `is_effort`, the paces of its
    people add up. Otherwise they work together, at the pace of the slowest.
    """

    paced: Sequence[tuple[float, int]]
    calendar: int
    requirements: Sequence[Requirement] = ()
    is_effort: bool = False


class Solution(NamedTuple):
    """Every decision: the sequencing, each activity's team mode and its holds, and the purchases."""

    policy: Policy
    modes: Sequence[int]
    holds: Sequence[Holds]
    bought: Sequence[bool]


class Freedom(IntEnum):
    """What a search may do with one activity of a plan that people know."""

    FREE = 0  # It is new, so nothing about it is a change.
    KEPT = 1  # It changes only where that wins something.
    FIXED = 2


class Start(NamedTuple):
    """Decisions to start from, by activity or by offer. An empty list leaves that kind open.

    `modes` has the team modes that each activity may take. Only the order, the handoffs and the waits of
    `policy` count.
    """

    policy: Policy = Policy(False, (), ())
    modes: Sequence[Sequence[int]] = ()
    holds: Sequence[Holds] = ()
    bought: Sequence[bool] = ()
    freedoms: Sequence[Freedom] = ()


class Search(NamedTuple):
    """How to search.

    Attributes
    ----------
    effort
        Without a time limit, a factor on the default work.
    is_warm
        Whether the start is a good plan of much the same project, so that no stage begins afresh.
    is_forecast
        Whether it only completes a plan: it moves what is not fixed, and buys nothing.
    is_enough
        With these `Solved.faults`, it stops at a start that has no more, and looks for no savings.
    learning, most_episodes
        With these settings, the paper's learner gives one of the starts.
    proof
        The scenarios and the work of a branch and bound that follows, where it can take the project.
    hint
        A policy in the first modes that is worth a try, such as the planner's own sequence.
    """

    effort: float = 1
    is_warm: bool = False
    is_forecast: bool = False
    is_enough: tuple[float, float, float] | None = None
    learning: Learning | None = None
    most_episodes: int | None = None
    proof: tuple[int, int | None] | None = None
    hint: Policy | None = None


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
