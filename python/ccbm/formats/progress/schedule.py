"""The progress in an updated MS Project, P6 or project file."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

from ccbm.formats.progress.report import Entry, ProgressReport, moment_from_json
from ccbm.model import Activity, Handoff, Moment, Project
from ccbm.model.wording import abridged

_AGAIN = "plan again from the updated file to take that in"


def read_report(updated: Project, project: Project, handoffs: Iterable[Handoff]) -> ProgressReport:
    """What `updated` holds of the activities of `project`, and how the two differ otherwise."""
    ids = _matches(updated, project)
    entries = [_entry(a, ids.get(a.id), updated, project) for a in updated.activities if a.progress]
    added = [a.id for a in updated.activities if a.id not in ids and not a.progress]
    matched = set(ids.values())
    gone = [id for id in project.index if id not in matched]
    changed = [
        ids[a.id]
        for a in updated.activities
        if a.id in ids and not a.progress and _planned(a) not in _durations(project.activity(ids[a.id]))
    ]
    links = {(ids.get(k.predecessor), ids.get(k.successor), k.type, round(k.lag, 3)) for k in updated.links}
    planned = {(k.predecessor, k.successor, k.type, round(k.lag, 3)) for k in project.links}
    written = {(h.giver, h.receiver) for h in handoffs}  # a plan is exported with these as links
    relinked = {
        str(b) for a, b, _, _ in links ^ planned if (a, b) not in written and a in matched and b in matched
    }
    notes = [
        f"{what} ({abridged(which)}); {_AGAIN}."
        for what, which in (
            ("The file has new activities, which the forecast leaves out", added),
            ("The file lacks activities of the plan, which the forecast keeps", gone),
            ("The file has changed durations, and the forecast keeps the plan's", changed),
            ("The file has changed links, and the forecast keeps the plan's", sorted(relinked)),
        )
        if which
    ]
    faults = [
        f'activity "{a.id}" ("{a.name}") has progress and is not in the plan; {_AGAIN}'
        for a in updated.activities
        if a.progress and a.id not in ids
    ]
    if not entries:
        notes.append("The file holds no actual start or finish.")
    known = tuple(entry for entry in entries if entry is not None)
    return ProgressReport(known, _status_date(updated), tuple(notes), tuple(faults))


def _status_date(updated: Project) -> Moment | None:
    """The file's own, which the project lacks if the file leaves unfinished work before it."""
    stated = updated.source.details.get("status_date") if updated.source else None
    if updated.status_date is None and updated.start is not None and isinstance(stated, str):
        with suppress(ValueError):
            return moment_from_json(stated)
    return updated.status_date


def _entry(activity: Activity, id: str | None, updated: Project, project: Project) -> Entry | None:
    progress = activity.progress
    if id is None or progress is None:
        return None
    # Only the tool's own figure: the range around it comes from the plan's estimate.
    left = None if progress.remaining is None or progress.finish is not None else progress.remaining.likely
    choice = len(activity.modes) > 1 and len(project.activity(id).modes) > 1
    mode = activity.modes[0].name if choice else None
    resume, status, steps = progress.resume, _status_date(updated), updated.timeline.steps
    paused = resume is not None and status is not None and steps(resume) > steps(status, finish=True)
    return Entry(id, progress.start, progress.finish, left, None, mode, resume if paused else None)


def _matches(updated: Project, project: Project) -> dict[str, str]:
    """The plan's id for each of the file's: the same id or, for a task that was typed in anew, its name's."""
    ids = {id: id for id in updated.index if id in project.index}
    planned = [a for a in project.activities if a.id not in ids and a.name]
    strangers = [a for a in updated.activities if a.id not in ids]
    here, there = Counter(a.name for a in planned), Counter(a.name for a in strangers)
    named = {a.name: a.id for a in planned if here[a.name] == there[a.name] == 1}
    return ids | {a.id: named[a.name] for a in strangers if a.name in named}


def _durations(activity: Activity) -> set[float]:
    return {_planned(activity), *(round(mode.duration.likely, 3) for mode in activity.modes)}


def _planned(activity: Activity) -> float:
    stated = activity.planned_duration
    return round(activity.modes[0].duration.likely if stated is None else stated, 3)
