"""Targets: the milestones, due activities and projects that each get a date of their own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import ClassVar, NamedTuple

from ccbm import limits
from ccbm.model.fields import ProjectFields
from ccbm.model.moments import Moment, MomentLike, checked_moment
from ccbm.model.numbers import tidy
from ccbm.model.parts import Activity
from ccbm.model.simulation import Simulation
from ccbm.model.stored import UNSAVED, stored
from ccbm.model.timeline import Timeline
from ccbm.text import Finding

KINDS = ("project", "milestone", "activity")
OTHER_WORK = "Other work"
"""The project of the activities of a portfolio that name none."""


class Target(NamedTuple):
    """What a project states of one target. `members` are positions among its activities."""

    id: str
    name: str
    kind: str
    members: tuple[int, ...]
    due: Moment | None
    weight: float
    is_finished: bool
    marks_start: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class PlannedTarget:
    """A target's own promise. Times are in the project's unit, and dates need a project start.

    Attributes
    ----------
    id, name, kind
        A "project" of a portfolio, whose id is its name; a "milestone"; or an "activity" with a due date.
    due, weight
        When it is due, if it is, and how much it counts.
    delivery, delivery_date, delivery_moment
        The earliest time that it meets with the plan's beta, the day of that, and the date with its time.
    on_time_probability
        Its chance of meeting `due` or, without one, `delivery`.
    baseline, baseline_date
        Its finish if every activity takes its likely duration.
    chain
        The ids of the unfinished activities that set its baseline finish, by their start.
    start, start_date
        For a project that has not begun: the latest start that costs no target its date.
    finished
        Whether it has happened. All its figures are then the actual ones.
    warning
        If `due` is not kept with the plan's beta, what drives its date.
    simulation
        Its fresh scenarios, for any other confidence or deadline. They are not saved.

    Examples
    --------
    >>> import ccbm
    >>> work, demo = ccbm.Activity("A", [ccbm.Mode((2, 4, 9))]), ccbm.Activity("M", [ccbm.Mode(0)], due=6)
    >>> target = ccbm.train(ccbm.Project([work, demo], [("A", "M")])).target("M")
    >>> target.delivery, target.buffer, round(target.on_time_probability, 1), target.chain
    (8, 4, 0.8, ('A', 'M'))
    """

    _DERIVED: ClassVar = ("buffer",)

    id: str
    name: str
    kind: str = field(metadata=stored(choices=KINDS))
    due: Moment | None = None
    weight: float = 1
    on_time_probability: float
    delivery: float
    delivery_date: date | None = None
    delivery_moment: datetime | None = None
    baseline: float
    baseline_date: datetime | None = None
    start: float | None = None
    start_date: datetime | None = None
    finished: bool = False
    warning: str = ""
    chain: tuple[str, ...] = field(default=(), repr=False)
    simulation: Simulation | None = field(default=None, compare=False, repr=False, metadata=UNSAVED)

    @property
    def buffer(self) -> float:
        """`delivery` less `baseline`."""
        return tidy(self.delivery - self.baseline)


class TargetTimeline(Timeline):
    """A project's timeline on which "the end" is a target's, with the `floor` and the `held` of that."""

    def __init__(
        self, timeline: Timeline, target: Target, floor: datetime = datetime.min, held: int = 0
    ) -> None:
        if timeline.has_dates:
            _ = timeline.axis  # so that all targets share it
        vars(self).update(vars(timeline), floor=floor, held=held)
        vars(self).pop("_floor_step", None)
        self._marks_start = target.marks_start

    def end(self, steps: int) -> datetime | None:
        """A milestone that marks a start happens when work goes on, and not on the evening before."""
        end = super().end(steps)
        return max(end, self.date(steps, finish=False) or end) if end and self._marks_start else end

    def last_step(self, deadline: MomentLike) -> int:
        step, due = super().last_step(deadline), checked_moment("the deadline", deadline)
        if self._marks_start and isinstance(due, date) and (start := self.date(step, finish=False)):
            is_late = start > due.replace(tzinfo=None) if isinstance(due, datetime) else start.date() > due
            return step - 1 if is_late else step
        return step


def projects_of(activities: Sequence[Activity]) -> dict[str, list[int]]:
    """The positions of each project's activities. It is empty unless there are several projects."""
    members: dict[str, list[int]] = {}
    if any(activity.project for activity in activities):
        for j, activity in enumerate(activities):
            members.setdefault(activity.project or OTHER_WORK, []).append(j)
    return members if len(members) > 1 else {}


def targets_of(project: ProjectFields, timeline: Timeline) -> tuple[tuple[Target, ...], tuple[str, ...]]:
    """The projects and then the other targets in the project's order, and what is to be said of them."""
    activities, notes = project.activities, []
    projects = tuple(_projects(project, timeline))
    weights = {target.id: target.weight for target in projects}
    others = [
        Target(
            a.id,
            a.name,
            "milestone" if a.is_milestone else "activity",
            (j,),
            a.due,
            a.weight or weights.get(a.project or OTHER_WORK, 1),
            a.is_finished,
            a.is_milestone and a.starts_work and not a.is_finished,
        )
        for j, a in enumerate(activities)
        if a.due is not None or a.is_milestone
    ]
    if len(others) > (room := limits.TARGETS - len(projects)):
        ranked = sorted(
            others,
            key=lambda t: (t.is_finished, t.due is None, 0 if t.due is None else timeline.last_step(t.due)),
        )
        others, left = sorted(ranked[:room], key=lambda target: target.members), ranked[room:]
        notes.append(Finding("model.too-many-targets", most=limits.TARGETS, ids=[t.id for t in left]))
    if projects and (loose := [a.id for a in activities if not a.project]):
        notes.append(Finding("model.in-no-project", project=OTHER_WORK, ids=loose))
    return (*projects, *others), tuple(notes)


def _projects(project: ProjectFields, timeline: Timeline) -> Iterator[Target]:
    """A project is due when all its last activities are. Those steer the plan, so that it counts once."""
    activities, groups = project.activities, projects_of(project.activities)
    home = {a.id: a.project for a in activities} if groups else {}
    followed = {
        link.predecessor
        for link in (project.links if groups else ())
        if link.type[0] == "F" and link.lag >= 0 and home[link.predecessor] == home[link.successor]
    }
    for name, members in groups.items():
        work = [activities[j] for j in members]
        dues = [a.due for a in work if a.id not in followed]
        is_due = None not in dues and len({timeline.last_step(due) for due in dues if due is not None}) == 1
        # A weight beside a due date is that date's, unless the project has no other.
        weighted = [a for a in work if a.weight and a.due is None] or work
        weight = max((a.weight for a in weighted if a.weight), default=1)
        is_over = all(a.is_finished for a in work)
        due = dues[0] if is_due else None
        yield Target(name, name, "project", tuple(members), due, weight, is_over)
