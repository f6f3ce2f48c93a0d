"""A project: frozen, and valid once built."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from functools import cached_property
from typing import Any

from ccbm.errors import InputError
from ccbm.model.allowance import NONE, Allowance
from ccbm.model.calendar import Calendar
from ccbm.model.checks import find_faults, usable_modes
from ccbm.model.default_allowance import default_allowance
from ccbm.model.duties import Duties
from ccbm.model.fields import ProjectFields
from ccbm.model.frames import is_frame
from ccbm.model.frozen import FrozenDict
from ccbm.model.moments import MomentLike, as_moment
from ccbm.model.parts import Activity, CommonCause, Link, Mode, Resource, Risk, Weather
from ccbm.model.risks import with_activities
from ccbm.model.selectors import Selectors
from ccbm.model.source import Source
from ccbm.model.supply import arrival
from ccbm.model.targets import Target, targets_of
from ccbm.model.team import Team
from ccbm.model.timeline import Timeline
from ccbm.model.variants import Variants
from ccbm.text import Finding
from ccbm.text.words import counted

_NO_OVERHEADS: Mapping[str, float] = FrozenDict()


@dataclass(frozen=True, init=False, repr=False)
class Project(ProjectFields):
    """Activities, the links between them, and the resources that they share.

    Change one with `dataclasses.replace`, which checks it again.

    Parameters
    ----------
    activities, links
        The work, and what must wait for what. A link is a `Link`, or the pair (predecessor, successor).
    resources
        `Resource` objects, or a mapping from the names of renewable resources to their capacities.
    name
        What outputs call it.
    unit
        The unit of all times: "day" (a working day), "hour" or "week".
    time_step
        Drawn durations are rounded to it. By default 1 for whole-number estimates, and else
        fine enough to keep their fractions and their spread.
    start
        The date of day 0. With it, times are also given as dates.
    calendar, calendars
        The project's own calendar, and others that activities and links name.
    risks, common_causes, weather
        Events that change the work, groups of durations that move together, and chances of losing a day.
        Their activities may be selectors such as "all", "Civils", "P*" or "Trade=Concrete", which become ids.
    allowance
        Every delivery date and every chance of a date includes it. By default there is one as far as ccbm
        has assumed the ranges. One with a sigma of 0 means none.
    status_date
        Progress is known up to here, and nothing unstarted begins before.
    retained_logic
        Whether work begun out of order still waits for its unfinished predecessors, as in P6.
    overhead
        The cost of each working day from day 0 to the end.
    project_overheads
        For a portfolio with no `overhead`: one for each project by its name, from its start to its finish.
    notes
        What was assumed, ignored or approximated in reading it.
    source
        The file that it came from.

    Raises
    ------
    InputError
        With every fault found.

    Examples
    --------
    >>> from ccbm import Mode
    >>> dig = Activity("dig", [Mode((2, 3, 6), {"Crew": 2})])
    >>> pour = Activity("pour", [Mode((1, 2, 4), {"Crew": 1})])
    >>> Project([dig, pour], [("dig", "pour")], {"Crew": 2}, name="Shed")
    <Project "Shed": 2 activities, 1 link, 1 resource>
    """

    def __init__(
        self,
        activities: Iterable[Activity],
        links: Iterable[Link | tuple[str, str]] = (),
        resources: Iterable[Resource] | Mapping[str, float] = (),
        *,
        name: str = "",
        unit: str = "day",
        time_step: float | None = None,
        start: date | str | None = None,
        calendar: Calendar | None = None,
        calendars: Iterable[Calendar] = (),
        risks: Iterable[Risk] = (),
        common_causes: Iterable[CommonCause] = (),
        weather: Iterable[Weather] = (),
        allowance: Allowance | None = None,
        status_date: MomentLike | None = None,
        retained_logic: bool = False,
        overhead: float = 0,
        project_overheads: Mapping[str, float] = _NO_OVERHEADS,
        notes: Iterable[str] = (),
        source: Source | None = None,
    ) -> None:
        if any(map(is_frame, (activities, links, resources))):
            raise InputError("Project takes objects, not frames; use ccbm.read(tasks, resources=resources)")
        day = as_moment(start)
        if isinstance(resources, Mapping):
            resources = [Resource(key, capacity) for key, capacity in resources.items()]
        activities = tuple(activities)
        selectors = Selectors(activity for activity in activities if isinstance(activity, Activity))
        vars(self).update(
            activities=activities,
            links=tuple(Link(*x) if isinstance(x, tuple | list) and 1 < len(x) < 5 else x for x in links),
            resources=tuple(resources),
            name=str(name),
            unit=unit,
            time_step=time_step,
            start=datetime.combine(day, time()) if type(day) is date else day,
            calendar=calendar or Calendar(),
            calendars=tuple(calendars),
            risks=_with_ids(risks, selectors),
            common_causes=_with_ids(common_causes, selectors),
            weather=with_activities(_with_ids(weather, selectors)),
            allowance=allowance,
            status_date=as_moment(status_date),
            retained_logic=retained_logic,
            overhead=overhead,
            project_overheads=_NO_OVERHEADS if overhead else FrozenDict(project_overheads),
            notes=tuple(dict.fromkeys(notes)),
            source=source,
        )
        if faults := find_faults(self):
            raise InputError(faults, self.file)

    def __repr__(self) -> str:
        name = f' "{self.name}"' if self.name else ""
        counts = f"{counted(len(self.activities), 'activity', 'activities')}, "
        counts += f"{counted(len(self.links), 'link')}, {counted(len(self.resources), 'resource')}"
        return f"<Project{name}: {counts}>"

    @property
    def file(self) -> str | None:
        """The file that it was read from."""
        return self.source.file if self.source and self.source.file else None

    @cached_property
    def index(self) -> Mapping[str, int]:
        """The position in `activities` of each id."""
        return {activity.id: i for i, activity in enumerate(self.activities)}

    def activity(self, id: str) -> Activity:
        """The activity with this id."""
        return self.activities[self.index[id]]

    @cached_property
    def team(self) -> Team:
        """Who can meet each demand."""
        return Team(self.resources)

    @cached_property
    def has_people(self) -> bool:
        """Whether any demand is a choice, or for a resource that is not always there in full, or can vary."""
        names = {name for activity in self.activities for mode in activity.modes for name in mode.demands}
        return not all(map(self.team.is_steady, names)) or self.variants.exist or bool(self.duties.people)

    @cached_property
    def duties(self) -> Duties:
        """The activities that take part of someone's time beside their other work."""
        return Duties(self, self.team, self.timeline)

    def pace(self, activity: Activity, mode: Mode, people: Mapping[str, float]) -> float:
        """`Team.pace`, but a duty with dates lasts as long as stated, whoever has it."""
        return 1 if activity.id in self.duties.dated else self.team.pace(mode, people)

    @cached_property
    def variants(self) -> Variants:
        """The teams with which each mode can be done."""
        return Variants(self, self.team, {id: duty.shares for id, duty in self.duties.dated.items()})

    @cached_property
    def timeline(self) -> Timeline:
        """Converts between times, dates and the engine's steps."""
        return Timeline(self, arrival)

    @cached_property
    def applied_allowance(self) -> Allowance | None:
        """The allowance that the dates of its plans include."""
        if self.allowance is None:
            return default_allowance(self, self.timeline)
        return None if self.allowance == NONE else self.allowance

    @property
    def targets(self) -> tuple[Target, ...]:
        """The projects of a portfolio, the milestones, and the activities that are due."""
        return self._targets[0]

    @cached_property
    def _targets(self) -> tuple[tuple[Target, ...], tuple[str, ...]]:
        return targets_of(self, self.timeline)

    @cached_property
    def assumptions(self) -> tuple[str, ...]:
        """Everything assumed, ignored or approximated: the `notes`, and what the model itself adds."""
        found = [*self.notes, *self.timeline.notes, *self._targets[1]]
        capacities = {r.name: r.capacity for r in self.resources if r.renewable}
        dropped = [
            f"{activity.id} ({mode.name})"
            for activity in self.activities
            if len(usable := usable_modes(activity, capacities)) < len(activity.modes)
            and not activity.progress
            for i, mode in enumerate(activity.modes)
            if i not in usable
        ]
        if dropped:
            found.append(Finding("model.modes-left-out", modes=dropped))
        if duties := [id for id in self.duties.dated if not self.activity(id).is_finished]:
            found.append(Finding("model.duties", ids=duties))
        return tuple(found)


def _with_ids(groups: Iterable[Any], selectors: Selectors) -> tuple[Any, ...]:
    """Risks or the like, with ids in place of selectors. Anything else is left for the checks to refuse."""

    def with_ids(group: Any) -> Any:
        listed = getattr(group, "activities", ())
        ids = selectors.expanded(listed)
        return group if ids == listed else replace(group, activities=ids)

    return tuple(map(with_ids, groups))
