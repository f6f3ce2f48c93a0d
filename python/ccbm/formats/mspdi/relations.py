"""The links of an MS Project file."""

from collections.abc import Mapping
from dataclasses import replace

from ccbm.formats.mspdi import fields
from ccbm.formats.mspdi.rows import split_reference
from ccbm.formats.schedule.calendars import ELAPSED
from ccbm.formats.schedule.document import Node
from ccbm.formats.schedule.parts import SUMMARY, Relation, Schedule, Task

_MOST_BRIDGED = 100  # tasks that one link's bridge looks at
_PLANNED = ("", SUMMARY)  # the roles of the tasks whose links count as they stand


def read_relations(
    nodes: Mapping[Task, Node], named: Mapping[tuple[str, str], str], schedule: Schedule
) -> list[Relation]:
    """The links between activities and summaries. Those of other tasks are bridged or become dates.

    `named` has the UID of each task as other projects refer to it.
    """
    tasks, into = {task.key: task for task in nodes}, dict[Task, list[Relation]]()
    for after, node in nodes.items():
        links = (_relation(link, after, tasks, named, schedule) for link in node.all("PredecessorLink"))
        into[after] = list(filter(None, links))
    found = []
    for relation in (r for after, links in into.items() if after.role in _PLANNED for r in links):
        if relation.before.role in _PLANNED:
            found.append(relation)
        elif relation.before.role == fields.EXTERNAL:
            schedule.link_from_outside(relation)
        elif relation.before.role != fields.BUFFER:
            found += _bridged(relation, into)
    ours = (fields.BUFFER, fields.JUNCTION)
    counted = (r for after, links in into.items() if after.role not in ours for r in links)
    schedule.record(links=sum(r.before.role != fields.BUFFER for r in counted))
    return found


def _bridged(relation: Relation, into: Mapping[Task, list[Relation]]) -> list[Relation]:
    """Links that pass over a junction, or over inactive tasks as they do since MS Project 2013."""
    if relation.before.role == fields.JUNCTION:
        real = (r for r in into[relation.before] if r.before.role in _PLANNED)
        return [replace(r, after=relation.after, type=r.type[0] + relation.type[1]) for r in real]
    found, waiting, seen = [], [relation.before], {relation.before}
    while waiting and relation.type == "FS" and len(seen) < _MOST_BRIDGED:
        for before in (r.before for r in into[waiting.pop()] if r.type == "FS" and r.before not in seen):
            seen.add(before)
            if before.role in (fields.INACTIVE, fields.HEADING):
                waiting.append(before)
            elif before.role in _PLANNED:
                found.append(replace(relation, before=before, minutes=0, doubtful=True, is_implied=True))
    return found


def _relation(
    link: Node,
    after: Task,
    tasks: Mapping[str, Task],
    named: Mapping[tuple[str, str], str],
    schedule: Schedule,
) -> Relation | None:
    link.matters = not after.actual_finish and after.role in _PLANNED
    code, unit = link.integer("Type", 1, needed=True), link.integer("LagFormat", fields.DAYS, needed=True)
    if not 0 <= code < len(fields.LINK_TYPES):
        link.reject("Type", "a type of link, 0 to 3", needed=True)
        return None
    type = fields.LINK_TYPES[code]
    before, other = tasks.get(link.text("PredecessorUID")), link.text("CrossProjectName")
    if link.flag("CrossProject") and (other or before is None):
        # The UID is then the other project's, unless it is that of an external task.
        external = before if before and before.role == fields.EXTERNAL else None
        if (before := tasks.get(named.get(split_reference(other), ""), external)) is None:
            _hold(after, type[1], schedule)
            return None
    if before is None:
        schedule.note("dangling-links", after.id)
        return None
    lag = link.number("LinkLag", needed=True) or 0
    calendar = ELAPSED if unit in fields.ELAPSED_FORMATS else after.lag_calendar
    relation = Relation(before, after, type, lag / 10, calendar, after.place)
    if lag and unit in fields.PERCENT_FORMATS:
        relation.minutes = before.minutes * lag / 100
        schedule.note("percent-lags", relation.label)
    return relation


def _hold(after: Task, end: str, schedule: Schedule) -> None:
    """All that the file shows of a predecessor in another project is where its successor stands."""
    for task in after.activities:
        if not task.actual_start and (end == "S" or task.finish == after.finish):
            task.not_before(end, after.event(end))
    schedule.note("outside-links", after.id)
