"""The progress in an updated MS Project, P6 or project file."""

from collections import Counter

from ccbm.formats.progress_report import Entry, Report
from ccbm.model import Activity, Project
from ccbm.model.project import abridged

_AGAIN = "plan again from the updated file to take that in"


def read_report(updated: Project, project: Project) -> Report:
    """What `updated` holds of the activities of `project`, and how the two differ otherwise."""
    ids = _matches(updated, project)
    entries = [_entry(a, ids.get(a.id), project) for a in updated.activities if a.progress]
    added = [a.id for a in updated.activities if a.id not in ids and not a.progress]
    matched = set(ids.values())
    gone = [id for id in project.index if id not in matched]
    changed = [
        ids[a.id]
        for a in updated.activities
        if a.id in ids and not a.progress and _planned(a) != _planned(project.activity(ids[a.id]))
    ]
    links = {(ids.get(k.predecessor), ids.get(k.successor), k.type, round(k.lag, 3)) for k in updated.links}
    planned = {(k.predecessor, k.successor, k.type, round(k.lag, 3)) for k in project.links}
    relinked = {str(b) for a, b, _, _ in links ^ planned if a in matched and b in matched}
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
    return Report(known, updated.status_date, tuple(notes), tuple(faults))


def _entry(activity: Activity, id: str | None, project: Project) -> Entry | None:
    progress = activity.progress
    if id is None or progress is None:
        return None
    # Only the tool's own figure: the range around it comes from the plan's estimate.
    left = None if progress.remaining is None or progress.finish is not None else progress.remaining.likely
    choice = len(activity.modes) > 1 and len(project.activity(id).modes) > 1
    mode = activity.modes[0].name if choice else None
    return Entry(id, progress.start, progress.finish, left, None, mode, progress.resume)


def _matches(updated: Project, project: Project) -> dict[str, str]:
    """The plan's id for each of the file's. Inserting a row renumbers tasks, so a unique name beats an id."""
    counts = Counter(a.name for a in project.activities), Counter(a.name for a in updated.activities)
    named = {
        a.name: a.id for a in project.activities if a.name and counts[0][a.name] == counts[1][a.name] == 1
    }
    ids = {a.id: named[a.name] for a in updated.activities if a.name in named}
    taken = set(ids.values())
    for activity in updated.activities:
        if activity.id not in ids and activity.id in project.index and activity.id not in taken:
            ids[activity.id] = activity.id
    return ids


def _planned(activity: Activity) -> float:
    stated = activity.planned_duration
    return round(activity.modes[0].duration.likely if stated is None else stated, 3)
