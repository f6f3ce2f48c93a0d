"""What a schedule states, where reading it gives something else.

The reader fits links and dates to the progress and to the stored dates, so two updates can be read
differently although their planner has changed nothing. A checksum of what the file states tells which it is.
"""

from collections import Counter
from collections.abc import Iterable
from zlib import crc32

from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.model import Activity, Link, Project

Checksums = dict[str, int]
"""By "links ID" for the links into an activity, "dates ID" for its constraints, and "logic"."""


def checksum(*values: object) -> int:
    """The same number for the same values, in any process."""
    return crc32(ascii(values).encode())


def of_schedule(schedule: Schedule) -> Checksums:
    """Those of a schedule that is not fitted yet."""
    tasks = set(schedule.tasks)
    relations = (
        r for r in (*schedule.relations, *schedule.outside) if r.before in tasks and not r.is_implied
    )
    found = _checksums(
        schedule.tasks,
        ((r.before.id, r.after.id, r.type, schedule.days(r.minutes, r.calendar)) for r in relations),
        schedule.retained_logic and any(task.actual_start for task in schedule.tasks),
    )
    for task in schedule.tasks:
        found[f"links {task.id}"] += task.summary_links
    return found


def differing(
    stated: Checksums, activities: Iterable[Activity], links: Iterable[Link], retained_logic: bool
) -> Checksums:
    """Those of `stated` that cannot be worked out from the project that was read."""
    read = _checksums(activities, map(_ends, links), retained_logic)
    return {key: value for key, value in stated.items() if value != read[key]}


def of_project(project: Project) -> Checksums:
    """Those of the file that a project was read from."""
    found = _checksums(project.activities, map(_ends, project.links), project.retained_logic)
    return {**found, **project.source.checksums} if project.source else found


def _ends(link: Link) -> tuple[str, str, str, float]:
    return link.predecessor, link.successor, link.type, link.lag


def _checksums(
    work: Iterable[Task | Activity], links: Iterable[tuple[str, str, str, float]], retained_logic: bool
) -> Checksums:
    into = Counter[str]()
    for before, after, type, lag in links:
        into[after] += checksum(before, type, round(lag * 1000))
    found = {"logic": int(retained_logic)}
    for one in work:
        # What held the start of work that has begun is not kept.
        has_begun = one.actual_start if isinstance(one, Task) else one.progress
        dates = () if has_begun else (one.earliest_start, one.earliest_finish)
        found[f"links {one.id}"] = into[one.id]
        found[f"dates {one.id}"] = checksum(*map(str, dates)) if any(dates) else 0
    return found
