"""Summary tasks: what is said of one is passed to the activities beneath it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.schedule.parts import Relation, Schedule, Task
from ccbm.formats.schedule.stated import checksum
from ccbm.formats.summaries import Arc, SummaryLinks

_MOST_DIRECT_LINKS = 2_000  # between two summaries; more pass through one added milestone


class Outline:
    """The activities beneath each summary, which lie side by side in `schedule.tasks`."""

    def __init__(self, schedule: Schedule, ranges: dict[Task, range], file: str) -> None:
        self._schedule, self._ranges, self._file = schedule, ranges, file

    def beneath(self, task: Task) -> list[Task]:
        """The activities of a summary, or an activity itself."""
        if task not in self._ranges:
            return [task]
        return self._schedule.tasks[self._ranges[task].start : self._ranges[task].stop]

    def spread(self, relations: list[Relation]) -> list[Relation]:
        """The same links, between activities only."""
        schedule, ranges = self._schedule, self._ranges
        direct = [r for r in relations if r.before not in ranges and r.after not in ranges]
        if len(direct) == len(relations):
            return direct
        arcs = [Arc(r.before, r.after, r.type, r.minutes, not r.doubtful) for r in relations]
        summaries = SummaryLinks(
            {summary: self.beneath(summary) for summary in ranges},
            arcs,
            {task: task.minutes for task in schedule.tasks},
            {task: span for task in schedule.tasks if (span := _span(task))},
            {task for task in schedule.tasks if task.actual_start or task.held},
        )
        stated = Counter[Task]()
        for relation, arc in zip(relations, arcs, strict=True):
            if relation.before not in ranges and relation.after not in ranges:
                continue
            stated[relation.after] += checksum(relation.before.id, relation.type, round(relation.minutes))
            if summaries.is_inner(arc):
                label = f"{relation.before.id} -> {relation.after.id}"
                schedule.note("inner-links", label)
            else:
                direct += self._between(replace(relation, is_implied=True), *summaries.ends(arc))
            if len(direct) > limits.LINKS:
                fault = f"the links of summary tasks amount to more than the limit of {limits.LINKS:,}"
                raise InputError(f"{fault}; link their activities instead", self._file)
        for after, links in stated.items():
            for task in self.beneath(after):
                task.summary_links += links
        return direct

    def _between(
        self, relation: Relation, sources: Sequence[Task], targets: Sequence[Task]
    ) -> list[Relation]:
        if len(sources) * len(targets) <= max(_MOST_DIRECT_LINKS, len(sources), len(targets)):
            return [replace(relation, before=before, after=after) for before in sources for after in targets]
        junction = self._junction(relation, sources)
        into = (replace(relation, before=before, after=junction, type="FS", minutes=0) for before in sources)
        return [*into, *(replace(relation, before=junction, after=after) for after in targets)]

    def _junction(self, relation: Relation, sources: Sequence[Task]) -> Task:
        schedule = self._schedule
        end = max(filter(None, (task.event("F") for task in sources)), default=None)
        id, name = (
            f"{relation.before.id}>{relation.after.id}#{len(schedule.tasks)}",
            f"End of {relation.before.name}",
        )
        schedule.tasks.append(
            Task(id=id, name=name, calendar=schedule.calendar, start=end, finish=end, is_added=True)
        )
        schedule.note("junctions", id)
        return schedule.tasks[-1]


def _span(task: Task) -> tuple[float, float] | None:
    """Its stored dates as numbers."""
    start, finish = task.event("S"), task.event("F")
    if start is None or finish is None:
        return None
    return (start - datetime.min).total_seconds(), (finish - datetime.min).total_seconds()
