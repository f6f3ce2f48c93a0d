"""The parts of a project. `Project` checks them, so that all faults are listed at once.

A part's `place` ("row 14") says where a reader found it, and serves only to word its faults.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from ccbm import limits
from ccbm.errors import InputError
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.duration import Duration, DurationLike, as_duration
from ccbm.model.frozen import FrozenDict
from ccbm.model.moments import Moment, settle_moments
from ccbm.model.stored import stored

LINK_TYPES = ("FS", "SS", "FF", "SF")
RISK_TYPES = ("threat", "opportunity")
RISK_STATUSES = ("open", "closed", "occurred")
RISK_APPLIES = ("each", "shared")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

UNLIMITED = 1e15
"""The capacity of a resource that limits nothing. It is a number, so that every file format can hold it."""

_set = object.__setattr__


@dataclass(frozen=True, slots=True)
class Period:
    """A time in which a resource is there, or away.

    Parameters
    ----------
    start, until
        Its first and its last day, which are both included. Without one, that end is open.
    units
        How many of a crew: by default all. For a person's leave, the part of each day that they are away.
    availability
        The share of its time that the project has in this period, in place of the resource's own.

    Examples
    --------
    >>> Period("2027-03-01", "2027-03-05").until
    datetime.date(2027, 3, 5)
    """

    start: Moment | None = field(default=None, metadata=stored("from"))
    until: Moment | None = None
    units: float | None = None
    availability: float | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        settle_moments(self)


@dataclass(frozen=True, slots=True)
class Resource:
    """People or machines that come back after use or, if not `renewable`, a budget that is spent.

    Parameters
    ----------
    name
        How demands refer to it.
    capacity
        The units that there are, or the size of the budget. The largest, 1e15, means no limit.
    renewable
        False for a budget.
    rate
        What one unit costs for a working day or, for a budget, once. A budget that is named as money, such
        as "Cost", has a rate of 1.
    periods
        If there are any, it is there only within them, and never with more than `capacity`. Where they
        overlap, the one that begins last holds.
    leave
        The times in which it is away. Its work pauses.
    workweek
        The days that it works ("mon" to "sun"), in place of the project's.
    availability
        The share of its time that the project has. At 0.5 its work takes twice as long.
    skills
        A demand for one of these can be met by any resource that has it.

    Examples
    --------
    >>> Resource("Cost", 250_000, renewable=False).capacity
    250000
    """

    name: str
    capacity: float
    renewable: bool = True
    rate: float | None = field(default=None, kw_only=True)
    place: str = field(default="", compare=False, repr=False, kw_only=True)
    periods: Sequence[Period] = field(default=(), kw_only=True, repr=False)
    leave: Sequence[Period] = field(default=(), kw_only=True, repr=False)
    workweek: Sequence[str] | None = field(
        default=None, kw_only=True, repr=False, metadata=stored(choices=WEEKDAYS)
    )
    availability: float = field(default=1, kw_only=True, repr=False)
    skills: Sequence[str] = field(default=(), kw_only=True, repr=False)

    def __post_init__(self) -> None:
        for name in ("periods", "leave"):
            given = getattr(self, name)
            _set(self, name, tuple(given) if isinstance(given, list | tuple) else (given,))
        _set(self, "skills", _ids(() if self.skills is None else self.skills))
        if self.workweek is not None:
            days = {day[:3].lower() if day.isalpha() else day for day in _texts(self.workweek)}
            _set(self, "workweek", (*(day for day in WEEKDAYS if day in days), *sorted(days - {*WEEKDAYS})))

    @property
    def is_steady(self) -> bool:
        """Whether all of it is there whenever the project works, for all of that time."""
        return not (self.periods or self.leave) and self.workweek is None and self.availability == 1

    @property
    def best_availability(self) -> float:
        """The most of its time that the project has in any period."""
        shares = (self.availability if p.availability is None else p.availability for p in self.periods)
        return max(shares, default=self.availability)

    @property
    def is_limited(self) -> bool:
        """Whether work can ever be short of it."""
        return self.capacity < UNLIMITED


@dataclass(frozen=True, slots=True, init=False)
class Mode:
    """One way to do an activity.

    Parameters
    ----------
    duration
        A `Duration`, (optimistic, likely, pessimistic), or one number for a duration that is certain.
    demands
        The units held of each renewable resource, and the amount spent of each budget.
    name
        By default its number within the activity, from "1".
    cost
        What it costs however long it takes. A budget of money pays for it.
    daily_cost
        What each of its working days costs, in place of its resources' rates.
    effort
        In place of a duration: the work in person-days. Every unit of every renewable resource in `demands`
        adds its own pace, and the work goes on while some are away.
    is_effort
        Whether `duration` holds such work.
    max_people
        With effort, the search may put more people on it than `demands` asks for, up to this many in all.

    Examples
    --------
    >>> Mode((5, 7, 10), {"Engineers": 1}, "Small team").duration.likely
    7
    >>> Mode(effort=12, demands={"Dev": 1}, max_people=3).is_effort
    True
    """

    duration: Duration
    demands: Mapping[str, float] = field(hash=False)
    name: str
    cost: float
    daily_cost: float | None
    is_effort: bool = field(repr=False)
    max_people: int | None = field(repr=False)
    place: str = field(compare=False, repr=False)

    def __init__(
        self,
        duration: DurationLike | None = None,
        demands: Mapping[str, float] | None = None,
        name: str = "",
        *,
        cost: float = 0,
        daily_cost: float | None = None,
        effort: DurationLike | None = None,
        is_effort: bool = False,
        max_people: int | None = None,
        place: str = "",
    ) -> None:
        if duration is not None and effort is not None:
            raise InputError("a mode has a duration or an effort, and not both; keep one")
        if (stated := duration if effort is None else effort) is None:
            raise InputError("a mode needs a duration or an effort, as in Mode((3, 5, 8)) or Mode(effort=10)")
        if not isinstance(demands, Mapping | None):
            raise InputError(f'demands map resource names to units, as in {{"Crane": 1}}, not {demands!r}')
        _set(self, "duration", as_duration(stated))
        _set(self, "is_effort", bool(is_effort) or effort is not None)
        _set(self, "max_people", max_people)
        _set(
            self, "demands", FrozenDict({key: units for key, units in (demands or {}).items() if units != 0})
        )
        _set(self, "name", str(name))
        _set(self, "cost", cost or 0)
        _set(self, "daily_cost", daily_cost)
        _set(self, "place", place)


@dataclass(frozen=True, slots=True)
class Progress:
    """Work already done on an activity, in its first mode.

    Parameters
    ----------
    start, finish
        When it really started and, unless it is still running, finished.
    remaining
        The work left of a running activity. Without it, the duration is drawn given that it
        exceeds the time gone.
    resume
        When a running activity goes on, if not at the project's status date. An earlier moment says when
        `remaining` was estimated: it is then drawn given that it exceeds the time since.
    paused
        It is on hold. It has no people, and what is `remaining` waits its turn as unstarted work does.
    paused_on
        When it was put on hold. No work has been done since, so it then needs no `remaining`.
    paid
        What its people have cost by the status date, if a pause or a handover keeps the dates from telling.
    """

    start: Moment
    finish: Moment | None = None
    remaining: Duration | None = None
    resume: Moment | None = None
    paused: bool = False
    paused_on: Moment | None = field(default=None, repr=False)
    paid: float | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        _set(self, "paused", bool(self.paused) or self.paused_on is not None)
        settle_moments(self)


@dataclass(frozen=True, slots=True)
class Activity:
    """A piece of work, done in one of its modes. One whose duration is 0 is a milestone.

    Parameters
    ----------
    id, name
        Its unique id, and the name that people read.
    modes
        The ways to do it.
    earliest_start, earliest_finish
        It starts, or finishes, no earlier than this.
    calendar
        The name of one of the project's `calendars`. Its durations are in that calendar's days.
    planned_duration
        The duration that its scheduling tool used, where that is not the first mode's likely one.
    starts_work
        For a milestone: it marks a start, so it waits for its calendar's next working time.
    progress
        Work already done.
    outline
        Its WBS path: the names of the summary tasks above it, from the top down. It changes no date.
    codes
        Its P6 activity codes, or a table's further columns, for selectors such as "Trade=Concrete". A value
        is a name, or all the names that it goes by.
    mandatory
        Its date is mandatory: the baseline makes no other work go before it on a resource if that would
        delay it. In a scenario, late predecessors still do.
    upkeep
        It lasts until the work to which its finish is linked has ended, whatever its own duration. It holds
        no resources and drives nothing, and its daily cost runs for all that time.
    due
        When it should be finished. The plan is steered to keep that, and gives its chance.
    project
        The name of its project, in a portfolio.
    weight
        How much its due date counts or, without one, its project. By default 1.
    probability
        The chance that it happens at all. Otherwise it takes no time, people or money, and its links pass
        through. The baseline leaves it out.
    condition
        In place of a probability, the name of a risk. It then happens only if that risk does.

    Examples
    --------
    >>> Activity("A", [Mode((3, 5, 8)), Mode(4)], "Design").modes[1].name
    '2'
    """

    id: str
    modes: Sequence[Mode]
    name: str = ""
    _: KW_ONLY
    earliest_start: Moment | None = None
    earliest_finish: Moment | None = None
    calendar: str | None = None
    planned_duration: float | None = None
    starts_work: bool = False
    progress: Progress | None = None
    outline: Sequence[str] = field(default=(), compare=False)
    codes: Mapping[str, Sequence[str]] = field(default_factory=dict, compare=False, repr=False)
    mandatory: bool = field(default=False, repr=False)
    upkeep: bool = field(default=False, repr=False)
    due: Moment | None = None
    project: str = ""
    weight: float | None = None
    probability: float | None = None
    condition: str | None = field(default=None, metadata=stored("if"))
    place: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        modes = tuple(self.modes) if isinstance(self.modes, Iterable) else (self.modes,)
        if not all(isinstance(mode, Mode) for mode in modes):
            raise InputError(f'activity "{self.id}": its modes must be a list such as [Mode((3, 5, 8))]')
        named = (mode if mode.name else replace(mode, name=str(i)) for i, mode in enumerate(modes, 1))
        _set(self, "id", str(self.id))
        _set(self, "name", str(self.name))
        _set(self, "modes", tuple(named))
        _set(self, "project", str(self.project or ""))
        _set(self, "outline", _texts(self.outline)[: limits.OUTLINE_LEVELS])
        if not isinstance(self.codes, Mapping):
            raise InputError(f'activity "{self.id}": its codes must be such as {{"Trade": "Concrete"}}')
        _set(self, "codes", FrozenDict({str(code): _ids(names) for code, names in self.codes.items()}))
        settle_moments(self)

    @property
    def is_finished(self) -> bool:
        """Whether it has an actual finish."""
        return self.progress is not None and self.progress.finish is not None

    @property
    def is_conditional(self) -> bool:
        """Whether it was stated as work that may not happen."""
        return bool(self.condition) or self.probability not in (None, 1)

    @property
    def is_milestone(self) -> bool:
        """Whether it takes no time in any mode."""
        return not any(mode.duration.pessimistic for mode in self.modes)

    def mode(self, name: str) -> Mode:
        """The mode with this name."""
        return {mode.name: mode for mode in self.modes}[name]


@dataclass(frozen=True, slots=True)
class Link:
    """The successor's start or finish comes at least `lag` after the predecessor's.

    Parameters
    ----------
    predecessor, successor
        The ids of the two activities.
    type
        "FS", "SS", "FF" or "SF", with the predecessor's end first.
    lag
        The working time between the two. A negative lag is a lead.
    calendar
        The name of the calendar in which the lag counts, if that is not the project's.

    Examples
    --------
    >>> Link("dig", "lay", "SS", 2).lag
    2
    """

    predecessor: str = field(metadata=stored("from"))
    successor: str = field(metadata=stored("to"))
    type: str = field(default="FS", metadata=stored(choices=LINK_TYPES))
    lag: float = 0
    _: KW_ONLY
    calendar: str | None = None
    place: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        _set(self, "predecessor", str(self.predecessor))
        _set(self, "successor", str(self.successor))
        _set(self, "type", str(self.type).upper())


@dataclass(frozen=True, slots=True, init=False)
class Mitigation:
    """Something that can be bought to make a threat less likely or smaller, or an opportunity more so.

    Parameters
    ----------
    name, cost
        What is done, and its price.
    probability, impact
        Those of the risk once it is bought. None leaves one as it is.
    bought
        Whether it is decided on. A plan's project has those that the search bought marked so.

    Examples
    --------
    >>> survey = Mitigation("Survey first", 5000, probability=0.02)
    >>> Risk("Asbestos", 0.3, 10, ["strip"], mitigation=survey).mitigated.probability
    0.02
    """

    name: str
    cost: float
    probability: float | None
    impact: Duration | None
    bought: bool

    def __init__(
        self,
        name: str,
        cost: float,
        probability: float | None = None,
        impact: DurationLike | None = None,
        bought: bool = False,
    ) -> None:
        _set(self, "name", str(name))
        _set(self, "cost", cost or 0)
        _set(self, "probability", probability)
        _set(self, "impact", None if impact is None else as_duration(impact))
        _set(self, "bought", bool(bought))


@dataclass(frozen=True, slots=True, init=False)
class Risk:
    """An event that happens with some probability, and then changes the work that is left of its activities.

    Parameters
    ----------
    name, probability
        The probability stands until you change it, however the work goes.
    impact
        The time that it adds to each of its activities. A negative one saves time.
    activities
        Their ids, or selectors. A risk that only has a cost, or only brings activities about, needs none.
    relative
        Whether the impact is a share of each duration, so that 0.2 multiplies it by 1.2.
    type
        "threat" or "opportunity". An opportunity saves its impact and its cost.
    status
        "open", "closed" if it can no longer happen, or "occurred" if it is certain.
    applies
        "each", or "shared" if one delay is split among the activities, in proportion to their durations.
    cost, cost_min, cost_max
        What it most likely costs if it happens, and the ends of a triangular range.
    mitigation
        What can be bought against it.

    Examples
    --------
    >>> Risk("Permit appealed", 0.2, (5, 10, 20), ["permit"]).impact.likely
    10
    >>> Risk("Good ground", 0.4, 0.1, ["dig"], relative=True, type="opportunity", cost=(1, 2, 6)).costs
    (-6, -2, -1)
    """

    name: str
    probability: float
    impact: Duration
    activities: tuple[str, ...]
    relative: bool
    type: str = field(metadata=stored(choices=RISK_TYPES))
    status: str = field(metadata=stored(choices=RISK_STATUSES))
    applies: str = field(metadata=stored(choices=RISK_APPLIES))
    cost: float
    cost_min: float | None
    cost_max: float | None
    mitigation: Mitigation | None
    place: str = field(compare=False, repr=False)

    def __init__(
        self,
        name: str,
        probability: float,
        impact: DurationLike = 0,
        activities: Iterable[str] = (),
        *,
        relative: bool = False,
        type: str = "threat",
        status: str = "open",
        applies: str = "each",
        cost: float | Sequence[float] = 0,
        cost_min: float | None = None,
        cost_max: float | None = None,
        mitigation: Mitigation | None = None,
        place: str = "",
    ) -> None:
        if not isinstance(mitigation, Mitigation | None):
            raise InputError(
                f'risk "{name}": its mitigation must be such as Mitigation("Survey", 5000, 0.02)'
            )
        if isinstance(cost, list | tuple) and len(cost) == 3:
            cost_min, cost, cost_max = cost
        _set(self, "name", str(name))
        _set(self, "probability", probability)
        _set(self, "impact", as_duration(impact))
        _set(self, "activities", _ids(activities))
        _set(self, "relative", bool(relative))
        for key, word in (("type", type), ("status", status), ("applies", applies)):
            _set(self, key, str(word).lower())
        _set(self, "cost", cost or 0)
        _set(self, "cost_min", cost_min)
        _set(self, "cost_max", cost_max)
        _set(self, "mitigation", mitigation)
        _set(self, "place", place)

    @property
    def change(self) -> tuple[float, float, float]:
        """The least, the likely and the most that it adds. A saving is negative."""
        return self._signed(self.impact.optimistic, self.impact.likely, self.impact.pessimistic)

    @property
    def costs(self) -> tuple[float, float, float]:
        """The least, the likely and the most that it costs. A saving is negative."""
        least, most = (self.cost if end is None else end for end in (self.cost_min, self.cost_max))
        return self._signed(least, self.cost, most)

    def _signed(self, least: float, likely: float, most: float) -> tuple[float, float, float]:
        """An opportunity's figures are savings, unless they are written as negative already."""
        is_saving = self.type == "opportunity" and least + likely + most > 0
        return (-most, -likely, -least) if is_saving else (least, likely, most)

    @property
    def is_opportunity(self) -> bool:
        """Whether it is stated as one, or can only save time."""
        return self.type == "opportunity" or self.impact.optimistic < 0 >= self.impact.pessimistic

    @property
    def is_mitigated(self) -> bool:
        """Whether it has a mitigation that is bought."""
        return self.mitigation is not None and self.mitigation.bought

    @property
    def mitigated(self) -> "Risk":
        """What is left of it once its mitigation is bought."""
        if (after := self.mitigation) is None:
            return self
        probability = self.probability if after.probability is None else after.probability
        return replace(self, probability=probability, impact=after.impact or self.impact, mitigation=None)

    @property
    def effective(self) -> "Risk":
        """The risk that the project runs, with its mitigation if that is bought, and by its status."""
        risk = self.mitigated if self.is_mitigated else self
        return risk if self.status == "open" else replace(risk, probability=int(self.status == "occurred"))


@dataclass(frozen=True, slots=True)
class CommonCause:
    """Something, such as a crew or the ground, that makes a group of activities run long or short together.

    Parameters
    ----------
    name
        What the activities have in common.
    correlation
        From 0 to 1, between any two of the group, in a Gaussian copula. Each duration keeps its own
        distribution. The correlations of one activity's causes add up to at most 1.
    activities
        Their ids, or selectors.

    Examples
    --------
    >>> CommonCause("Ground", 0.6, ["dig", "pour"]).activities
    ('dig', 'pour')
    """

    name: str
    correlation: float
    activities: Sequence[str]
    place: str = field(default="", compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        _set(self, "activities", _ids(self.activities))


@dataclass(frozen=True, slots=True)
class Weather:
    """A chance of losing a working day. The activities of one name lose the same days.

    Parameters
    ----------
    name
        Several entries may have one name. Where they cover the same activity and month, the last holds.
    probability
        That a working day is lost, independently of other days.
    activities
        Their ids, or selectors. Without any, those of the other entries of its name.
    months
        Numbers from 1, or English names. Without any, it holds all year.

    Examples
    --------
    >>> Weather("Frost", 0.4, ["pour"], ["Dec", "January", 2]).months
    (1, 2, 12)
    """

    name: str
    probability: float
    activities: Sequence[str] = ()
    months: Sequence[int | str] = ()
    place: str = field(default="", compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        words = {word.strip().lower() for word in _texts(self.months)}
        numbers = {
            word: number
            for number, month in enumerate(MONTHS, 1)
            for word in words
            if word == str(number) or (word.isalpha() and word[:3] == month)
        }
        unknown = sorted(words - numbers.keys() - {"all"})  # left for the checks to refuse
        _set(self, "name", str(self.name))
        _set(self, "activities", _ids(self.activities))
        _set(self, "months", (*sorted(() if "all" in words else set(numbers.values())), *unknown))


def _texts(values: Iterable[object]) -> tuple[str, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return (str(values),)
    return tuple(map(str, values))


def _ids(activities: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_texts(activities)))
