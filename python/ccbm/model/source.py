"""What a file said about itself, kept beside the project that was read from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from ccbm.model.entry import Entry
from ccbm.model.layout import Layout
from ccbm.model.parts import Resource
from ccbm.model.stored import SPARSE, UNSAVED

SCHEDULE_FORMATS = ("mspdi", "xer", "pmxml", "mpxj")
"""The formats of scheduling tools: MS Project XML, P6's XER and XML, and all that MPXJ reads."""

BENCHMARK_FORMATS = ("psplib", "patterson", "mplib", "mslib")


@dataclass(frozen=True, slots=True)
class StoredActivity:
    """What a scheduling tool saved for an activity.

    Attributes
    ----------
    start, finish
        Its dates: the actual ones, as far as it has them.
    remarks
        What may explain a difference between these and the computed dates.
    negative_float, baseline_finish
        Its total float in days, if that is below 0, and its finish in the saved baseline.
    is_added
        It is a milestone that reading added, which the file does not have.
    pace, people
        In a team's export: the stated work that is done in each day of its duration and, if it leaves anyone
        room for a share, the units that it holds.
    """

    id: str
    start: datetime | None = None
    finish: datetime | None = None
    remarks: tuple[str, ...] = ()
    negative_float: float = 0
    baseline_finish: datetime | None = None
    is_added: bool = False
    pace: float = field(default=1, kw_only=True, metadata=SPARSE)
    people: Mapping[str, float] = field(default_factory=dict, hash=False, kw_only=True, metadata=SPARSE)


@dataclass(frozen=True, slots=True)
class Member:
    """What one project of a portfolio says for itself, so that an update of its file can be combined again.

    Attributes
    ----------
    labels
        The `project` of its activities in the portfolio. A table may hold several.
    resources, start
        As its file has them.
    unstated, unset_limits
        As in `Source`.
    calendar
        The name of its calendar in the portfolio, unless that is the main one.
    """

    labels: tuple[str, ...] = ()
    resources: tuple[Resource, ...] = ()
    unstated: tuple[str, ...] = ()
    unset_limits: Mapping[str, float | None] = field(default_factory=dict, hash=False)
    start: datetime | None = None
    calendar: str | None = None


@dataclass(frozen=True, slots=True)
class Source:
    """Where a project came from, and how it was read.

    Attributes
    ----------
    file, format
        The file's name, and the name of its reader.
    finish, stored
        The finish that a schedule states, and what it states for each activity.
    activities, links
        The file's own counts, where reading changed them (links of summary tasks are spread over their
        children, for one).
    status_date
        The one that a schedule states, even if its tool leaves unfinished work before it.
    hard_constraints
        The ids of the activities whose constraints hide delay in their tool.
    added_links, shortened_links
        The ends of the links that the file only implies, and of those whose lag was cut to keep its dates.
    plan_links
        The ends of the links that ccbm wrote into an XER file, for the handoffs and waits of an earlier plan.
    is_team
        It is the export of a team's plan, whose fields keep the stated work and the people's availability.
    current_date
        The date that MS Project uses in place of a missing status date.
    latest_finish, latest_finish_as_of
        For a tracked project: the finish that its latest file states, and that file's status date.
    unset_limits
        By resource, what a schedule says for a limit that was never set: its tool's default, or nothing.
    checksums
        Of the links and constraints that a schedule states, where reading it gave others.
    sha256, project_id
        The digest of an XER file and the id of its project, by which a plan is written back into it.
    chosen_project
        The name of the project that was read, if the file holds several.
    prefixes, members
        For a portfolio: what stands before the ids of each project, and what its file says for itself.
    baseline
        If it was asked for, the minutes and the start of each task in MS Project's baseline. It is not saved.
    details
        JSON values for a reader of your own. ccbm keeps them, and does not read them.
    guessed
        The ids of the activities that had one duration, and got their range from the spread.
    unstated
        The names of the resources whose capacity the file does not state, or a schedule never set.
    stated
        What a task table has columns or sheets for: "links", "resources", "constraints" and so on.
    given
        The arguments that `ccbm.read` was given, so that an update of the file is read the same way.
    reported
        The progress in a task table's rows, as it is written there. It is not saved.
    layout
        What each column of a task table was taken for, and the table's own dates. It is not saved.
    """

    file: str = ""
    format: str = ""
    activities: int | None = None
    links: int | None = None
    finish: datetime | None = None
    stored: tuple[StoredActivity, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict, hash=False)
    guessed: tuple[str, ...] = ()
    unstated: tuple[str, ...] = ()
    stated: tuple[str, ...] = ()
    given: Mapping[str, Any] = field(default_factory=dict, hash=False)
    status_date: datetime | None = None
    hard_constraints: tuple[str, ...] = ()
    added_links: tuple[tuple[str, str], ...] = ()
    shortened_links: tuple[tuple[str, str], ...] = ()
    plan_links: tuple[tuple[str, str], ...] = field(default=(), kw_only=True)
    is_team: bool = field(default=False, kw_only=True, repr=False, metadata=SPARSE)
    reported: tuple[Entry, ...] = field(default=(), compare=False, repr=False, metadata=UNSAVED)
    current_date: datetime | None = None
    latest_finish: datetime | None = None
    latest_finish_as_of: datetime | None = None
    unset_limits: Mapping[str, float | None] = field(default_factory=dict, hash=False)
    checksums: Mapping[str, int] = field(default_factory=dict, hash=False)
    sha256: str = ""
    project_id: str | None = None
    chosen_project: str | None = None
    prefixes: Mapping[str, str] = field(default_factory=dict, hash=False)
    members: Mapping[str, Member] = field(default_factory=dict, hash=False, repr=False, kw_only=True)
    baseline: Mapping[str, tuple[float, str | None]] | None = field(
        default=None, hash=False, metadata=UNSAVED
    )
    layout: Layout | None = field(default=None, compare=False, repr=False, metadata=UNSAVED)

    @property
    def last_finish(self) -> datetime | None:
        """The latest finish that the file gives an activity."""
        return max((kept.finish for kept in self.stored if kept.finish), default=None)

    @property
    def is_schedule(self) -> bool:
        """Whether a scheduling tool saved the file."""
        return self.format in SCHEDULE_FORMATS

    @property
    def books_shares(self) -> bool:
        """Whether its lengths already allow for all else that its people do, as a scheduling tool's do."""
        return self.is_schedule and not self.is_team
