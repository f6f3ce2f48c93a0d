"""Summary tasks: what is said of one is passed to the activities beneath it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.mspdi.tasks import read_constraint
from ccbm.formats.schedule.document import Node
from ccbm.formats.schedule.parts import Relation, Schedule, Task
from ccbm.formats.schedule.stated import checksum
from ccbm.formats.summaries import Arc, SummaryLinks, last_of

_MOST_DIRECT_LINKS = 2_000  # between two summaries; more pass through one added milestone


def pass_dates_down(summaries: Mapping[Task, Node], relations: list[Relation], schedule: Schedule) -> None:
    """A summary's own dates bind the activities beneath it and, if it is manual, those after it."""
    manual = {summary for summary, node in summaries.items() if node.flag("Manual")}
    arcs = [(r.before, r.after) for r in relations if r.type[0] == "F" and r.minutes >= 0]
    for summary, node in summaries.items():
        for task in last_of(summary.beneath, arcs) if summary.due else ():
            task.not_after("F", summary.due)
            schedule.note("summary-deadline", summary.id)
        moment = summary.event("S")
        if summary not in manual:
            constraint, moment = read_constraint(node, needed=True)
            moment = moment if constraint.holds == "S" and not constraint.is_hard else None
        for inner in node.all("Project"):  # an inserted project has a start of its own
            moment = inner.moment("StartDate") or moment
        for task in summary.beneath:
            if moment and (task.start is None or task.start >= moment):
                task.not_before("S", moment)
    for relation in relations:
        if relation.before in manual:
            schedule.outside += (replace(relation, after=task) for task in relation.after.activities)
            schedule.note("manual-summaries", relation.before.id)
        relation.doubtful |= relation.before in manual or relation.after in manual


def pass_links_down(summaries: Mapping[Task, Node], relations: list[Relation], schedule: Schedule) -> None:
    """Give the schedule these links, between activities only."""
    schedule.relations = [r for r in relations if not (r.before.role or r.after.role)]
    if len(schedule.relations) == len(relations):
        return
    arcs = {r: Arc(r.before, r.after, r.type, r.minutes, not r.doubtful) for r in relations}
    links = SummaryLinks(
        {summary: summary.beneath for summary in summaries},
        list(arcs.values()),
        {task: task.minutes for task in schedule.tasks},
        {task: span for task in schedule.tasks if (span := _span(task))},
        {task for task in schedule.tasks if task.actual_start or task.held},
    )
    stated = Counter[Task]()
    for relation in (r for r in relations if r.before.role or r.after.role):
        stated[relation.after] += checksum(relation.before.id, relation.type, round(relation.minutes))
        if links.is_inner(arcs[relation]):
            schedule.note("inner-links", relation.label)
        else:
            _link_all(replace(relation, is_implied=True), *links.ends(arcs[relation]), schedule)
        if len(schedule.relations) > limits.LINKS:
            fault = f"the links of summary tasks amount to more than the limit of {limits.LINKS:,}"
            raise InputError(f"{fault}; link their activities instead", schedule.options.file)
    for after, total in stated.items():
        for task in after.activities:
            task.summary_links += total


def _link_all(link: Relation, sources: Sequence[Task], targets: Sequence[Task], schedule: Schedule) -> None:
    if len(sources) * len(targets) > max(_MOST_DIRECT_LINKS, len(sources), len(targets)):
        end = max(filter(None, (task.event("F") for task in sources)), default=None)
        id, name = f"{link.before.id}>{link.after.id}#{len(schedule.tasks)}", f"End of {link.before.name}"
        junction = Task(id=id, name=name, calendar=schedule.calendar, start=end, finish=end, is_added=True)
        schedule.tasks.append(junction)
        schedule.note("junctions", id)
        schedule.relations += (replace(link, before=t, after=junction, type="FS", minutes=0) for t in sources)
        sources = [junction]
    schedule.relations += (
        replace(link, before=before, after=after) for before in sources for after in targets
    )


def _span(task: Task) -> tuple[float, float] | None:
    """Its stored dates as numbers."""
    start, finish = task.event("S"), task.event("F")
    if start is None or finish is None:
        return None
    return (start - datetime.min).total_seconds(), (finish - datetime.min).total_seconds()
