"""Computed dates against those that a scheduling tool stored."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime

from ccbm.analysis.check.result import Difference
from ccbm.model import PlannedActivity, Project, StoredActivity
from ccbm.model.layout import Layout
from ccbm.text import Finding

_CLEAR_DAYS = 3  # a weekend, and a finish that names the day after the work, make no difference


def compare_dates(project: Project, rows: Sequence[PlannedActivity]) -> tuple[int, tuple[Difference, ...]]:
    """How many activities have stored dates, and those that differ: the origins first, then their wake."""
    stored = _stored(project)
    off = {
        row.id: row
        for row in rows
        if (kept := stored.get(row.id))
        and not (
            _agree(project, row.id, row.start_date, kept.start)
            and _agree(project, row.id, row.finish_date, kept.finish)
        )
    }
    upstream = defaultdict(list)
    for link in project.links:
        if link.predecessor in off:
            upstream[link.successor].append(link.predecessor)
    differences = []
    for id, row in off.items():
        assert row.start_date is not None and row.finish_date is not None
        kept = stored[id]
        causes = [f"it follows {upstream[id][0]}, which differs"] if upstream[id] else []
        cause = "; ".join([*causes, *kept.remarks]) or _symptom(project, row, kept)
        dates = (row.start_date, row.finish_date, kept.start, kept.finish)
        differences.append(Difference(id, project.activity(id).name, *dates, cause, bool(causes)))
    return len(stored), tuple(sorted(differences, key=lambda d: (d.inherited, d.start)))


def finish_day(project: Project, rows: Sequence[PlannedActivity]) -> date | None:
    """The last day of the project.

    The end of one working day and the start of the next are one moment of working time. A milestone,
    an actual finish, and a finish that a link or a constraint sets keep the one that the file stores.
    """
    if project.start is None:
        return None
    stored, timeline = _stored(project), project.timeline
    if not stored:
        return timeline.day(timeline.steps(max(row.finish_date or project.start for row in rows)))
    finishes = []
    rows = [row for row in rows if row.id in stored or row.start < row.finish] or rows
    tied = {link.successor for link in project.links if link.type[1] == "F"}
    for row in rows:
        ours, theirs = row.finish_date or project.start, stored[row.id].finish if row.id in stored else None
        activity = project.activity(row.id)
        set_by_date = (
            row.start == row.finish or activity.is_finished or row.id in tied or activity.earliest_finish
        )
        same = theirs and set_by_date and _worked(project, row.id, ours) == _worked(project, row.id, theirs)
        finishes.append(theirs if theirs and same else ours)
    return max(finishes).date()


def finish_warning(project: Project, finish: date | None) -> str | None:
    """Both dates, if the file's header or its last activity has another finish."""
    if finish is None or project.source is None:
        return None
    if (layout := project.source.layout) and project.start:
        return _table_warning(layout, project.start.date(), finish)
    header, last = project.source.finish, project.source.last_finish
    stated = last or header
    if stated and stated.date() != finish:
        return Finding("check.other-finish", computed=finish, stated=stated.date())
    if header and header.date() != finish:
        return Finding("check.other-header", computed=finish, stated=header.date())
    return None


def _table_warning(layout: Layout, start: date, finish: date) -> str | None:
    """Both dates, if the computed end is clearly not the table's own."""
    if (last := layout.last_finish or layout.last_start) is None:
        return None
    shift = start - (layout.first_start or start)
    late = (finish - last - shift).days
    # A start that is moved shifts the weekends within the project too.
    if abs(late) <= _CLEAR_DAYS + (2 if shift.days % 7 else 0) or (late > 0 and not layout.last_finish):
        return None
    moved = f" (the table starts on {layout.first_start}, and the project on {start})" if shift else ""
    code = "check.later-than-table" if late > 0 else "check.earlier-than-table"
    return Finding(code, computed=finish, last=last, moved=moved)


def _stored(project: Project) -> dict[str, StoredActivity]:
    kept = project.source.stored if project.source and project.start else ()
    return {s.id: s for s in kept if s.id in project.index and (s.start or s.finish)}


def _worked(project: Project, id: str, moment: datetime) -> int:
    timeline = project.timeline
    return timeline.working_steps(timeline.steps(moment), timeline.pattern(project.activity(id).calendar))


def _agree(project: Project, id: str, ours: datetime | None, theirs: datetime | None) -> bool:
    """The same day, or no working time between them."""
    if ours is None or theirs is None or ours.date() == theirs.date():
        return True
    within = project.start is not None and theirs >= project.start
    return within and _worked(project, id, ours) == _worked(project, id, theirs)


def _symptom(project: Project, row: PlannedActivity, kept: StoredActivity) -> str:
    if _agree(project, row.id, row.start_date, kept.start):
        return "the file's dates do not span its duration on its calendar: it was split, or changed since"
    if kept.start and row.start_date and kept.start > row.start_date:
        return "the file starts it later than its links require: it was levelled, or not scheduled again"
    return (
        "the file starts it earlier than its links and dates allow: it was not scheduled again after a change"
    )
