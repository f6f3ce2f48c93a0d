"""Activities, their modes and their progress, and the links between them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from ccbm import limits
from ccbm.errors import InputError
from ccbm.model.duration import Duration, DurationLike, as_duration
from ccbm.model.frozen import FrozenDict, as_texts, set_field, unique_texts
from ccbm.model.moments import Moment, settle_moments
from ccbm.model.stored import stored

LINK_TYPES = ("FS", "SS", "FF", "SF")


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
        In place of a duration: the work in person-days. Every unit in `demands` but for equipment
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
        set_field(self, "duration", as_duration(stated))
        set_field(self, "is_effort", bool(is_effort) or effort is not None)
        set_field(self, "max_people", max_people)
        set_field(
            self, "demands", FrozenDict({key: units for key, units in (demands or {}).items() if units != 0})
        )
        set_field(self, "name", str(name))
        set_field(self, "cost", cost or 0)
        set_field(self, "daily_cost", daily_cost)
        set_field(self, "place", place)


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
        set_field(self, "paused", bool(self.paused) or self.paused_on is not None)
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
    on_duty
        Set by a plan, for a share such as a rota: the people to whom it gave a duty that leaves a choice.
        With no names, the plan has the share hold its people, and it does so even once its dates are known.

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
    on_duty: Sequence[str] | None = field(
        default=None, compare=False, repr=False, metadata=stored(sparse=True)
    )
    place: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        modes = tuple(self.modes) if isinstance(self.modes, Iterable) else (self.modes,)
        if not all(isinstance(mode, Mode) for mode in modes):
            raise InputError(f'activity "{self.id}": its modes must be a list such as [Mode((3, 5, 8))]')
        named = (mode if mode.name else replace(mode, name=str(i)) for i, mode in enumerate(modes, 1))
        set_field(self, "id", str(self.id))
        set_field(self, "name", str(self.name))
        set_field(self, "modes", tuple(named))
        set_field(self, "project", str(self.project or ""))
        set_field(self, "on_duty", None if self.on_duty is None else as_texts(self.on_duty))
        set_field(self, "outline", as_texts(self.outline)[: limits.OUTLINE_LEVELS])
        if not isinstance(self.codes, Mapping):
            raise InputError(f'activity "{self.id}": its codes must be such as {{"Trade": "Concrete"}}')
        set_field(
            self, "codes", FrozenDict({str(code): unique_texts(names) for code, names in self.codes.items()})
        )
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

    @property
    def tool_duration(self) -> float:
        """The one duration that a scheduling tool has for it."""
        return self.modes[0].duration.likely if self.planned_duration is None else self.planned_duration

    def at_pace(self, pace: float, demands: Mapping[str, float]) -> "Activity":
        """With its first mode alone, as the duration that it takes at this pace, and with any new demands."""
        mode, progress, planned = self.modes[0], self.progress, self.planned_duration
        mode = replace(
            mode, duration=mode.duration.slowed(pace), is_effort=False, demands=demands or mode.demands
        )
        if progress and progress.remaining:
            progress = replace(progress, remaining=progress.remaining.slowed(pace))
        return replace(self, modes=[mode], progress=progress, planned_duration=planned and planned / pace)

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
        set_field(self, "predecessor", str(self.predecessor))
        set_field(self, "successor", str(self.successor))
        set_field(self, "type", str(self.type).upper())
