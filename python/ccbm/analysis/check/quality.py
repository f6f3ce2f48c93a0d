"""The 14 points by which the DCMA grades a schedule. They look at the work that is not finished."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Sized
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from math import inf

from ccbm.model import Activity, Link, PlannedActivity, Project, Source, StoredActivity
from ccbm.model.graph import topological_order

_LONG_DAYS = 44
_FEW = 0.05
_OTHER_LINK_TYPES = 0.10
_LEAST_INDEX = 0.95
_ROUNDING = 0.01  # of a day


@dataclass(frozen=True, slots=True)
class QualityPoint:
    """One of the DCMA's 14 points. Its figures are None where the file cannot tell.

    Attributes
    ----------
    id
        Such as "logic" or "negative-float".
    count, items
        How many activities or links offend, and which: ids, or links as "A -> B".
    share
        Their share of those that were looked at. For "cpli" and "bei" it is the index.
    passed
        Whether that is within the DCMA's limit.
    """

    id: str
    count: int | None = None
    share: float | None = None
    passed: bool | None = None
    items: tuple[str, ...] = ()


def quality(project: Project, rows: Sequence[PlannedActivity]) -> tuple[QualityPoint, ...]:
    """The 14 points in their usual order. `rows` is the schedule on its planned durations."""
    return tuple(_Grading(project, rows).points())


def stated_links(project: Project) -> list[Link]:
    """The links that the file has, without those that reading added."""
    added = set(project.source.added_links if project.source else ())
    return [link for link in project.links if (link.predecessor, link.successor) not in added]


def link_label(link: Link) -> str:
    """Such as "A -> B"."""
    return f"{link.predecessor} -> {link.successor}"


def _point(id: str, items: Sequence[str], among: Sized, most: float) -> QualityPoint:
    share = len(items) / len(among) if items else 0
    return QualityPoint(id, len(items), round(share, 4), share <= most, tuple(items))


class _Grading:
    def __init__(self, project: Project, rows: Sequence[PlannedActivity]) -> None:
        self.project, self.source, self.timeline = project, project.source or Source(), project.timeline
        self.rows = {row.id: row for row in rows}
        self.stored = defaultdict(lambda: StoredActivity(""), {row.id: row for row in self.source.stored})
        self.links = stated_links(project)
        self.left = [a for a in project.activities if not (a.is_finished or self.stored[a.id].is_added)]
        self.status = self.source.status_date

    def points(self) -> Iterator[QualityPoint]:
        left, work = self.left, [activity for activity in self.left if not activity.is_milestone]
        links = [link for link in self.links if not self.project.activity(link.successor).is_finished]
        shortened, hard = set(self.source.shortened_links), set(self.source.hard_constraints)
        leads = [k for k in links if k.lag < 0 and (k.predecessor, k.successor) not in shortened]
        yield _point("logic", self.open_ends(), left, _FEW)
        yield _point("leads", [*map(link_label, leads)], links, 0)
        yield _point("lags", [link_label(k) for k in links if k.lag > 0], links, _FEW)
        yield _point("link-types", [link_label(k) for k in links if k.type != "FS"], links, _OTHER_LINK_TYPES)
        yield _point("hard-constraints", [a.id for a in left if a.id in hard or a.mandatory], left, _FEW)
        yield _point("high-float", [a.id for a in left if self.float_days(a) > _LONG_DAYS], left, _FEW)
        yield _point("negative-float", [a.id for a in left if self.float_days(a) < -_ROUNDING], left, 0)
        yield _point("high-duration", [a.id for a in work if self.planned_days(a) > _LONG_DAYS], work, _FEW)
        yield self.invalid_dates()
        bare = [a.id for a in work if not any(m.demands or m.cost or m.daily_cost for m in a.modes)]
        # A schedule need not be loaded with resources, but one that is must be so throughout.
        yield _point("resources", bare, work, 0) if len(bare) < len(work) else QualityPoint("resources")
        missed, execution = self.against_the_baseline()
        yield from (missed, self.critical_path_test(), self.critical_path_length_index(), execution)

    def open_ends(self) -> list[str]:
        """Those that lack a predecessor or a successor. One start and one end of a project rightly do."""
        activities, rows = self.project.activities, self.rows
        led, leading = {k.successor for k in self.links}, {k.predecessor for k in self.links}
        starts = [a for a in activities if a.id not in led]
        ends = [a for a in self.left if a.id not in leading]
        first = {a.project: a.id for a in sorted(starts, key=lambda a: rows[a.id].start)[::-1]}
        last = {a.project: a.id for a in sorted(ends, key=lambda a: (rows[a.id].finish, a.is_milestone))}
        loose = {a.id for a in starts if not a.progress} - {*first.values()}
        loose |= {a.id for a in ends} - {*last.values()}
        return [a.id for a in self.left if a.id in loose]

    def planned_days(self, activity: Activity) -> float:
        steps = self.timeline.length(activity.tool_duration, activity.calendar)
        return steps / self.timeline.steps_a_day(activity.calendar)

    def float_days(self, activity: Activity) -> float:
        """Its total float to the end and to every due date, or the negative float that its tool saved.

        Only the tool knows the float that a mandatory date takes from the work before it.
        """
        if saved := self.stored[activity.id].negative_float:
            return saved
        slack = min(self.rows[activity.id].total_float, self.slack_to_due_dates[activity.id])
        return slack / self.timeline.span(self.timeline.steps_a_day(None))

    def slack_of(self, activity: Activity) -> float:
        """How long before its own due date an activity finishes."""
        if activity.due is None or activity.is_finished:
            return inf
        return self.timeline.time(self.timeline.last_step(activity.due)) - self.rows[activity.id].finish

    @cached_property
    def backwards(self) -> list[Link]:
        """The links that can still delay work, each before those that lead to its predecessor."""
        index = self.project.index
        arcs = [(index[link.predecessor], index[link.successor]) for link in self.project.links]
        rank = {j: at for at, j in enumerate(topological_order(len(index), arcs))}
        links = (k for k in self.project.links if not self.project.activity(k.successor).is_finished)
        return sorted(links, key=lambda link: -rank[index[link.successor]])

    @cached_property
    def slack_to_due_dates(self) -> dict[str, float]:
        slack = {activity.id: self.slack_of(activity) for activity in self.project.activities}
        for link in self.backwards:
            before, after = self.rows[link.predecessor], self.rows[link.successor]
            leaves = before.start if link.type[0] == "S" else before.finish
            gap = (after.start if link.type[1] == "S" else after.finish) - leaves - link.lag
            if link.type[1] == "F" or not self.project.activity(after.id).progress:
                slack[before.id] = min(slack[before.id], slack[after.id] + max(gap, 0))
        return slack

    def invalid_dates(self) -> QualityPoint:
        """Work that is forecast before the status date, or recorded after it."""
        if self.status is None:
            return QualityPoint("invalid-dates")
        today, wrong = self.status.date(), []
        for activity in self.project.activities:
            stored = self.stored[activity.id]
            events = ((stored.start, activity.progress is not None), (stored.finish, activity.is_finished))
            if any(at and (at.date() > today if is_past else at.date() < today) for at, is_past in events):
                wrong.append(activity.id)
        return _point("invalid-dates", wrong, self.project.activities, 0)

    def against_the_baseline(self) -> tuple[QualityPoint, QualityPoint]:
        """The tasks that missed their baseline finish, and the baseline execution index."""
        work = [activity for activity in self.project.activities if not activity.is_milestone]
        promised = {a.id: end for a in work if (end := self.stored[a.id].baseline_finish)}
        due = {id: end for id, end in promised.items() if self.status and end <= self.status}
        if not due:
            return QualityPoint("missed-tasks"), QualityPoint("bei")
        done = {activity.id for activity in work if activity.is_finished}
        undone = tuple(id for id in due if id not in done)
        missed = [
            id
            for id, end in due.items()
            if id not in done or (self.stored[id].finish or datetime.max).date() > end.date()
        ]
        # A task that has no baseline counts as one that should be finished.
        index = len(done) / (len(due) + len(work) - len(promised))
        execution = QualityPoint("bei", len(undone), round(index, 4), index >= _LEAST_INDEX, undone)
        return _point("missed-tasks", missed, due, _FEW), execution

    def critical_path_test(self) -> QualityPoint:
        """The critical work whose overrun, however long, would not move the last activity in its tool."""
        critical = [a for a in self.left if not a.is_milestone and self.rows[a.id].critical]
        if not critical:
            return QualityPoint("critical-path-test")
        end = max(self.rows[activity.id].finish for activity in self.left)
        last = [activity for activity in self.left if self.rows[activity.id].finish == end]
        # The activities whose finish, and whose start, passes a delay on to the end.
        by_finish = {a.id for a in [a for a in last if a.is_milestone] or last}
        by_start = set(by_finish)
        stated = set(self.links)
        for link in self.backwards:
            after = self.project.activity(link.successor)
            moves = (
                after.id in by_start if not after.progress else link.type[1] == "F" and after.id in by_finish
            )
            if moves and link in stated and not after.mandatory:
                by_start.add(link.predecessor)
                if link.type[0] == "F":
                    by_finish.add(link.predecessor)
        # Work that drives the end only through its start, as under a start-to-start link, is not tested.
        broken = [activity.id for activity in critical if activity.id not in by_start]
        point = _point("critical-path-test", broken, critical, 0)
        is_any_driving = any(activity.id in by_finish for activity in critical)
        return point if is_any_driving else _point(point.id, [a.id for a in critical], critical, 0)

    def critical_path_length_index(self) -> QualityPoint:
        """The time until the end is due, or was in the baseline, over the time that the work needs."""
        timeline, activities = self.timeline, self.project.activities
        end, now = max(row.finish for row in self.rows.values()), timeline.time(timeline.now)
        last = [activity for activity in activities if self.rows[activity.id].finish == end]
        slack = min(map(self.slack_of, last))
        promised = max(filter(None, (self.stored[a.id].baseline_finish for a in activities)), default=None)
        if slack == inf and promised and self.project.start:
            slack = timeline.time(timeline.last_step(promised)) - end
        if slack == inf or end <= now or not self.left:
            return QualityPoint("cpli")
        index = (end - now + slack) / (end - now)
        late = tuple(a.id for a in last if a in self.left) if index < _LEAST_INDEX else ()
        return QualityPoint("cpli", len(late), round(index, 4), index >= _LEAST_INDEX, late)
