"""A scheduling tool's file in neutral terms. Lengths are working minutes, and calendars are keys."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from ccbm import limits
from ccbm.formats.constraints import Constraint
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.calendars import CalendarRules, Calendars
from ccbm.formats.schedule.clock import Clock
from ccbm.formats.schedule.records import Faults
from ccbm.model import Period
from ccbm.model.graph import acyclic_additions, topological_order
from ccbm.model.source import Source
from ccbm.text import Finding

SUMMARY = "summary"


@dataclass(slots=True, kw_only=True)
class Assignment:
    """What is left of a resource's work on a task.

    Attributes
    ----------
    crew, calendar, sets_pace
        The resource's key, its calendar, and whether that decides when the task is worked.
    units, work
        As the file states them. The work is in minutes.
    start, finish, delay, gaps
        Its stored dates, the working minutes by which it starts after its task, and times with no work.
    """

    crew: str
    calendar: str
    sets_pace: bool
    units: float = 0
    work: float = 0
    start: datetime | None = None
    finish: datetime | None = None
    delay: float = 0
    gaps: list[tuple[datetime, datetime]] = field(default_factory=list)

    @property
    def minutes(self) -> float:
        """How long its work takes at its units, or 0 if the file does not say."""
        return self.work / self.units if self.units > 0 else 0


@dataclass(frozen=True, slots=True)
class StatedWork:
    """What a team's export says of a task beyond its length.

    `pace` is the stated work that is done in each minute of its duration. `shares` has, by a resource's key,
    the units that were written for each unit demanded, if that is not its best availability, and `held`
    the part of it that the plan gave the task, so as to leave room for a share. An edit shows against the
    minutes that were written as `left`, and the `team_pace` of the assignments that were written.
    """

    pace: float = 1
    is_effort: bool = False
    shares: dict[str, float] = field(default_factory=dict)
    held: dict[str, float] = field(default_factory=dict)
    left: float = 0
    team_pace: float = 0


@dataclass(slots=True, eq=False, kw_only=True)
class Task:
    """An activity as its tool has it.

    Attributes
    ----------
    key, outline
        The file's own number for it, and the names of the summaries above it.
    minutes, estimate
        The planned duration, and the three points if the file has them.
    shape, stated
        In ccbm's export: the distribution of those points, and the work for which they stand.
    calendar, bound_by_calendar
        Its own calendar, and whether its resources work on it only within that.
    lag_calendar
        In MS Project, the calendar of the lags that lead to it: its own, even if its duration is elapsed.
    start, finish
        The dates that the tool computed. For work that has begun, those of what is left.
    due, start_due
        When it should have finished, and when it should have started.
    held, is_mandatory
        The tool keeps it on its dates whatever its links say, and does so for a mandatory constraint.
    early_start, early_finish
        Its dates before its resources had a say, if the file keeps those too.
    total_float, baseline_finish
        As its tool saved them. The float is in minutes.
    is_added
        It is a milestone that reading adds.
    codes
        The names of its value of each activity code.
    cost, timed_cost
        Its cost at completion, if the file states one, and what is left of that for labour and equipment.
    spread_left
        The range of its `remaining` as factors, if that is still as ccbm wrote it.
    gaps
        Times at which the file shows no work on it.
    uneven
        Something other than its duration sets its length: its resources, or dates typed by hand.
    role, beneath
        In MS Project, what it is if it is no activity, and the activities of a summary.
    summary_links
        A checksum of the links that reach it from a summary or through one.
    remarks
        What may explain a difference between its stored dates and the computed ones.
    """

    id: str
    key: str = ""
    name: str = ""
    outline: tuple[str, ...] = ()
    place: str = ""
    minutes: float = 0
    estimate: tuple[float, float, float] | None = None
    shape: str = ""
    stated: StatedWork | None = None
    calendar: str
    assignments: list[Assignment] = field(default_factory=list)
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
    is_mandatory: bool = False
    is_levelled: bool = False
    is_as_late_as_possible: bool = False
    early_start: datetime | None = None
    early_finish: datetime | None = None
    codes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    actual_start: datetime | None = None
    actual_finish: datetime | None = None
    remaining: float = 0
    spread_left: tuple[float, float] | None = None
    resume: datetime | None = None
    gaps: list[tuple[datetime, datetime]] = field(default_factory=list)
    uneven: bool = False
    role: str = ""
    beneath: list["Task"] = field(default_factory=list)
    summary_links: int = 0
    total_float: float | None = None
    baseline_finish: datetime | None = None
    is_added: bool = False
    cost: float | None = None
    timed_cost: float = 0
    remarks: list[str] = field(default_factory=list)

    @property
    def is_running(self) -> bool:
        """Whether it has begun and is not finished."""
        return self.actual_start is not None and self.actual_finish is None

    @property
    def activities(self) -> list["Task"]:
        """The activities of a summary, or an activity itself."""
        return self.beneath if self.role == SUMMARY else [self]

    @property
    def crew_calendars(self) -> list[str]:
        """The calendars of the resources that decide when it is worked."""
        return [assignment.calendar for assignment in self.assignments if assignment.sets_pace]

    @property
    def left(self) -> float:
        """The minutes still to work."""
        return self.remaining if self.actual_start else self.minutes

    @left.setter
    def left(self, minutes: float) -> None:
        setattr(self, "remaining" if self.actual_start else "minutes", minutes)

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

    def remark(self, text: str) -> None:
        """Keep something that may explain a difference in its dates."""
        if text not in self.remarks:
            self.remarks.append(text)


@dataclass(slots=True, eq=False)
class Relation:
    """A link. If `doubtful`, the tool may not apply it, and the stored dates tell.

    One that `is_implied` is not in the file. It stands for a link of a summary, say, or for a booking.
    """

    before: Task
    after: Task
    type: str
    minutes: float
    calendar: str
    place: str = ""
    doubtful: bool = False
    is_implied: bool = False

    @property
    def label(self) -> str:
        """Such as "A -> B"."""
        return f"{self.before.id} -> {self.after.id}"

    @property
    def has_happened(self) -> bool:
        """Whether the end of the predecessor from which it leaves has an actual date."""
        return bool(self.before.actual_start if self.type[0] == "S" else self.before.actual_finish)

    @property
    def target(self) -> datetime | None:
        """The stored date of the end that it holds back."""
        return self.after.start if self.type[1] == "S" else self.after.finish


@dataclass(slots=True)
class Crew:
    """Labour or equipment. `code` is a second name, and `capacity` is None where the file has none.

    If its limit changes, `periods` has each limit, and `capacity` is the highest. The last three
    fields are those of a `Resource`, and only a team's export has them.
    """

    name: str
    code: str
    capacity: float | None = None
    periods: tuple[Period, ...] = ()
    hourly_rate: float = 0
    leave: tuple[Period, ...] = ()
    availability: float = 1
    workweek: tuple[str, ...] | None = None
    equipment: bool = False


@dataclass(kw_only=True)
class Schedule:
    """One project of a file.

    Attributes
    ----------
    rules, calendars
        Its calendars as the file has them, and as `build` works them out once the file's dates are known.
    deadline
        When the whole project must be finished.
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
    other_cost, other_timed_cost
        What summaries and levels of effort cost, and the part of that which is still to be paid by time.
    source
        What the reader records for the project's `Source`.
    said
        The findings that name no activities.
    """

    options: ReadOptions
    faults: Faults
    source: Source
    name: str
    calendar: str
    rules: dict[str, CalendarRules]
    calendars: Calendars = field(init=False)
    start: datetime | None
    finish: datetime | None
    status: datetime | None
    deadline: datetime | None = None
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
    other_timed_cost: float = 0
    hard_constraints: list[str] = field(default_factory=list)
    added_links: list[tuple[str, str]] = field(default_factory=list)
    shortened_links: list[tuple[str, str]] = field(default_factory=list)
    said: list[str] = field(default_factory=list)
    _headings: Counter[tuple[str, ...]] = field(default_factory=Counter)
    _named: dict[tuple[Any, ...], dict[str, None]] = field(default_factory=lambda: defaultdict(dict))

    def say(self, code: str, **arguments: Any) -> None:
        """Add one of the findings in `ccbm.text.catalogue.schedules`."""
        if (finding := Finding(f"schedules.{code}", **arguments)) not in self.said:
            self.said.append(finding)

    def note(self, code: str, name: str, **arguments: Any) -> None:
        """Add a name to the `names` of such a finding."""
        self._named[code, *arguments.items()][name] = None

    def record(self, **fields: Any) -> None:
        """Set fields of its `source`."""
        self.source = replace(self.source, **fields)

    @property
    def data_date(self) -> datetime | None:
        """The status date, if the tool starts nothing before it."""
        return self.status if self.enforces_status else None

    def clock(self, part: Task | Relation | Assignment) -> Clock:
        """Working-time arithmetic in the calendar of a task, a lag or a resource."""
        return self.calendars.clock(part.calendar)

    def days(self, minutes: float, calendar: str) -> float:
        """Whole minutes as days of a calendar."""
        days = round(minutes) / self.calendars.day_minutes(calendar) if round(minutes) else 0
        return int(days) if days % 1 == 0 else days

    def bound(self, relation: Relation) -> datetime | None:
        """The earliest that a link allows, by its predecessor's stored dates."""
        event = relation.before.event(relation.type[0])
        return self.clock(relation).after(event, relation.minutes) if event and relation.minutes else event

    def add_cost(self, task: Task | None, amount: float, timed: float = 0) -> None:
        """Add to the cost of a task or, for None, of the summaries. `timed` of it is still paid by time."""
        if task is None:
            self.other_cost += amount
            self.other_timed_cost += timed
        else:
            task.cost = (task.cost or 0) + amount
            task.timed_cost += timed

    def links_into(self) -> dict[Task, list[Relation]]:
        """The links that lead to each task."""
        into = defaultdict(list)
        for relation in self.relations:
            into[relation.after].append(relation)
        return into

    def in_link_order(self) -> list[Task]:
        """The tasks, each after its predecessors. Those behind a loop are left out."""
        position = {task: i for i, task in enumerate(self.tasks)}
        arcs = ((position[r.before], position[r.after]) for r in self.relations)
        return [self.tasks[i] for i in topological_order(len(position), arcs)]

    def add_links(self, links: list[Relation]) -> None:
        """Add links that the file only implies, but for any that would close a loop."""
        stated = [(relation.before, relation.after) for relation in self.relations]
        kept = acyclic_additions(stated, [(link.before, link.after) for link in links])
        self.relations += (
            replace(link, is_implied=True) for link in links if (link.before, link.after) in kept
        )
        self.added_links += sorted((before.id, after.id) for before, after in kept.difference(stated))

    def link_from_outside(self, link: Relation) -> None:
        """Add a link from another project."""
        self.outside += (replace(link, after=task) for task in link.after.activities)
        self.note("outside-links", link.after.id)

    def heading(self, above: tuple[str, ...], name: str) -> tuple[str, ...]:
        """The outline beneath a new summary. One that has a sibling's name gets a number."""
        path = (*above, name or "Summary")
        self._headings[path] += 1
        if (count := self._headings[path]) > 1:
            path = (*above, f"{path[-1]} ({count})")
        return path[: limits.OUTLINE_LEVELS]

    def approximate(self, task: Task, code: str, remark: str) -> None:
        """Note what is done to a task, and keep the `remark` to explain a difference in its dates."""
        self.note(code, task.id)
        task.remark(remark)

    def constrain(self, task: Task, constraint: Constraint, moment: datetime) -> None:
        """Put a date constraint on a task. One on the start of work that has begun is spent."""
        if task.actual_start and "S" in (constraint.holds, constraint.due):
            return
        if constraint.holds:
            task.not_before(constraint.holds, moment)
        if constraint.due:
            task.not_after(constraint.due, moment)
        if constraint.is_hard:
            self.hard_constraints.append(task.id)
        if constraint.is_mandatory:
            task.held = task.is_mandatory = True
            task.remark("it has a mandatory date")

    def keep_levelled(self, task: Task) -> None:
        """Keep a task where its tool's resource levelling put it."""
        task.is_levelled = True
        task.not_before("S", task.start)
        self.approximate(task, "levelled", "it was levelled")

    @property
    def notes(self) -> list[str]:
        """Everything assumed, ignored or approximated so far."""
        named = (
            Finding(f"schedules.{code}", names=list(names), **dict(arguments))
            for (code, *arguments), names in self._named.items()
        )
        odd = [Finding("schedules.odd-values", values=list(self.faults.odd))] if self.faults.odd else []
        return [*self.said, *named, *self.calendars.notes, *odd]
