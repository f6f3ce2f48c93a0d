"""A scheduling tool's file in neutral terms. Lengths are working minutes, and calendars are keys."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from ccbm import limits
from ccbm.formats.schedule.calendars import CalendarRules
from ccbm.model import Period
from ccbm.model.wording import abridged

LEVELLED = "it was levelled"
"""The remark on a task that its tool's resource levelling has delayed."""


@dataclass(slots=True, eq=False, kw_only=True)
class Task:
    """An activity as its tool has it.

    Attributes
    ----------
    key, outline
        The file's own number for it, and the names of the summaries above it.
    minutes, estimate
        The planned duration, and the three points if the file has them.
    calendar, crew_calendars, bound_by_calendar
        Its own calendar, those of the resources that decide when it is worked, and whether they are
        cut down to its own.
    lag_calendar
        In MS Project, the calendar of the lags that lead to it: its own, even if its duration is elapsed.
    start, finish
        The dates that the tool computed. For work that has begun, those of what is left.
    due, start_due
        When it should have finished, and when it should have started.
    held
        The tool keeps it on its dates, whatever its links say.
    early_start, early_finish
        Its dates before its resources had a say, if the file keeps those too.
    assigned_calendars
        The calendars of all its resources, whether or not they decide when it is worked.
    cost, timed_cost
        Its cost at completion, if the file states one, and what is left of that for labour and equipment.
    gaps
        Times at which the file shows no work on it.
    uneven
        Something other than its duration sets its length: its resources, or dates typed by hand.
    summary_links
        A checksum of the links that reach it from a summary or through one.
    """

    id: str
    key: str = ""
    name: str = ""
    outline: tuple[str, ...] = ()
    place: str = ""
    minutes: float = 0
    estimate: tuple[float, float, float] | None = None
    calendar: str
    crew_calendars: list[str] = field(default_factory=list)
    bound_by_calendar: bool = False
    lag_calendar: str = ""
    demands: dict[str, float] = field(default_factory=dict)
    starts_work: bool | None = False
    start: datetime | None = None
    finish: datetime | None = None
    earliest_start: datetime | None = None
    earliest_finish: datetime | None = None
    due: datetime | None = None
    start_due: datetime | None = None
    held: bool = False
    early_start: datetime | None = None
    early_finish: datetime | None = None
    assigned_calendars: list[str] = field(default_factory=list)
    actual_start: datetime | None = None
    actual_finish: datetime | None = None
    remaining: float = 0
    resume: datetime | None = None
    gaps: list[tuple[datetime, datetime]] = field(default_factory=list)
    uneven: bool = False
    summary_links: int = 0
    cost: float | None = None
    timed_cost: float = 0
    remarks: list[str] = field(default_factory=list)

    @property
    def is_running(self) -> bool:
        """Whether it has begun and is not finished."""
        return self.actual_start is not None and self.actual_finish is None

    @property
    def left(self) -> float:
        """The minutes still to work."""
        return self.remaining if self.actual_start else self.minutes

    def event(self, end: str) -> datetime | None:
        """When it starts ("S") or finishes ("F"): really, or else by its tool's dates."""
        return (self.actual_start or self.start) if end == "S" else (self.actual_finish or self.finish)

    def not_before(self, end: str, moment: datetime | None) -> None:
        """Keep its start ("S") or finish ("F") from coming before `moment`."""
        if moment and end == "S":
            self.earliest_start = max(moment, self.earliest_start or moment)
        elif moment:
            self.earliest_finish = max(moment, self.earliest_finish or moment)

    def not_after(self, end: str, moment: datetime | None) -> None:
        """Make its start ("S") or finish ("F") due by `moment`."""
        if moment and end == "S":
            self.start_due = min(moment, self.start_due or moment)
        elif moment:
            self.due = min(moment, self.due or moment)


@dataclass(slots=True, eq=False)
class Relation:
    """A link. If `doubtful`, the tool may not apply it, and the stored dates tell.

    One that `is_implied` is not in the file, and stands for a link of a summary or an inactive task.
    """

    before: Task
    after: Task
    type: str
    minutes: float
    calendar: str
    place: str = ""
    doubtful: bool = False
    is_implied: bool = False


@dataclass(frozen=True, slots=True)
class Crew:
    """Labour or equipment. `code` is a second name, and `capacity` is None where the file has none.

    If its limit changes, `periods` has each limit, and `capacity` is the highest.
    """

    name: str
    code: str
    capacity: float | None
    rate: float = field(default=0, kw_only=True)
    """For an hour."""
    periods: tuple[Period, ...] = ()


@dataclass(kw_only=True)
class Schedule:
    """One project of a file.

    Attributes
    ----------
    enforces_status
        The tool starts nothing before the status date.
    splits_work
        The tool may make the rest of a begun activity wait for its links, as MS Project can.
    hides_levelling
        The tool may have levelled it and left no trace but the dates.
    placed_by_hand
        The tool leaves an activity where its user put it, if its links allow.
    has_buffers, outdated
        ccbm wrote the file, and its tool has not scheduled it since.
    outside
        The links from what is not planned here, such as another project: they become dates.
    other_cost
        What the rows cost that are not planned: summaries and levels of effort.
    details
        What goes into `Source.details`.
    """

    format: str
    name: str
    calendar: str
    calendars: dict[str, CalendarRules]
    start: datetime | None
    finish: datetime | None
    status: datetime | None
    enforces_status: bool
    retained_logic: bool = False
    states_lag_calendar: bool = True
    splits_work: bool = False
    hides_levelling: bool = False
    placed_by_hand: bool = False
    has_buffers: bool = False
    outdated: bool = False
    tasks: list[Task] = field(default_factory=list)
    relations: list[Relation] = field(default_factory=list)
    outside: list[Relation] = field(default_factory=list)
    crews: dict[str, Crew] = field(default_factory=dict)
    other_cost: float = 0
    activity_count: int = 0
    link_count: int = 0
    hard_constraints: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    said: list[str] = field(default_factory=list)
    _headings: Counter[tuple[str, ...]] = field(default_factory=Counter)
    _named: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))

    def note(self, sentence: str, name: str) -> None:
        """Add a name to the list that ends a note."""
        self._named[sentence][name] = None

    def heading(self, above: tuple[str, ...], name: str) -> tuple[str, ...]:
        """The outline beneath a new summary. One that has a sibling's name gets a number."""
        path = (*above, name or "Summary")
        self._headings[path] += 1
        if (count := self._headings[path]) > 1:
            path = (*above, f"{path[-1]} ({count})")
        return path[: limits.OUTLINE_LEVELS]

    def approximate(self, task: Task, sentence: str, remark: str) -> None:
        """Note what is done to a task, and keep the `remark` to explain a difference in its dates."""
        self.note(sentence, task.id)
        if remark not in task.remarks:
            task.remarks.append(remark)

    def estimate(self, task: Task, low: float | None, likely: float | None, high: float | None) -> None:
        """Give a task the three points that its fields hold, if they are an estimate."""
        if not high and not low:
            return
        likely = likely or task.minutes
        if low is not None and high is not None and 0 <= low <= likely <= high:
            task.estimate = (low, likely, high)
        elif not task.actual_finish:
            self.note("Three-point estimates that are incomplete or out of order are ignored", task.id)

    def as_late_as_possible(self, task: Task) -> None:
        """Say that a task will not wait for its last moment."""
        self.approximate(
            task,
            "Activities set to start as late as possible start as soon as they can, and keep their float",
            "the file starts it as late as possible",
        )

    def keep_levelled(self, task: Task) -> None:
        """Keep a task where its tool's resource levelling put it."""
        task.not_before("S", task.start)
        self.approximate(
            task,
            "Levelled activities start no earlier than in the file; clear the levelling to let them move",
            LEVELLED,
        )

    @property
    def notes(self) -> list[str]:
        """Everything assumed, ignored or approximated so far."""
        return [*self.said, *(f"{text}: {abridged(list(names))}." for text, names in self._named.items())]
