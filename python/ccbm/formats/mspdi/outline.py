"""Summary tasks: what is said of one is passed to the activities beneath it."""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import datetime
from functools import cache

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.schedule.parts import Relation, Schedule, Task
from ccbm.formats.schedule.stated import checksum

_MOST_DIRECT_LINKS = 2_000  # between two summaries; more pass through one added milestone


class Outline:
    """The activities beneath each summary, which lie side by side in `schedule.tasks`."""

    def __init__(self, schedule: Schedule, ranges: dict[Task, range], file: str) -> None:
        self._schedule, self._ranges, self._file = schedule, ranges, file
        self._position = {task: i for i, task in enumerate(schedule.tasks)}
        self._before: dict[Task, list[int]] = defaultdict(list)
        self._after: dict[Task, list[int]] = defaultdict(list)
        self._firsts, self._lasts = cache(self._first_ones), cache(self._last_ones)

    def beneath(self, task: Task) -> list[Task]:
        """The activities of a summary, or an activity itself."""
        if task not in self._ranges:
            return [task]
        return self._schedule.tasks[self._ranges[task].start : self._ranges[task].stop]

    def spread(self, relations: list[Relation]) -> list[Relation]:
        """The same links, between activities only."""
        direct = [r for r in relations if r.before in self._position and r.after in self._position]
        for r in direct:
            # Only a link that is sure to hold can stand in for a summary's.
            if r.type == "FS" and r.minutes >= 0 and not (r.doubtful or r.after.actual_start or r.after.held):
                self._after[r.before].append(self._position[r.after])
                if not (r.before.actual_start or r.before.held):
                    self._before[r.after].append(self._position[r.before])
        stated = Counter[Task]()
        for relation in relations:
            if relation.before in self._ranges or relation.after in self._ranges:
                stated[relation.after] += checksum(relation.before.id, relation.type, round(relation.minutes))
                direct += self._spread(replace(relation, is_implied=True))
                if len(direct) > limits.LINKS:
                    fault = f"the links of summary tasks amount to more than the limit of {limits.LINKS:,}"
                    raise InputError(f"{fault}; link their activities instead", self._file)
        for after, links in stated.items():
            for task in self.beneath(after):
                task.summary_links += links
        return direct

    def _spread(self, relation: Relation) -> list[Relation]:
        schedule, label = self._schedule, f"{relation.before.id} -> {relation.after.id}"
        one, other = self._range(relation.before), self._range(relation.after)
        if max(one.start, other.start) < min(one.stop, other.stop):
            schedule.note("Links between a summary task and its own activities are ignored", label)
            return []
        if not one or not other:
            return []
        sources, targets = self._lasts(relation.before), self._firsts(relation.after)
        if relation.type[0] == "S" and len(one) > 1:
            sources = [min(self._firsts(relation.before), key=lambda t: t.event("S") or datetime.max)]
            schedule.note(
                "Links from the start of a summary task leave its first activity in the file", label
            )
        if relation.type[1] == "F" and len(other) > 1:
            targets = [max(self._lasts(relation.after), key=lambda t: t.event("F") or datetime.min)]
            schedule.note("Links to the finish of a summary task go to its last activity in the file", label)
        if len(sources) * len(targets) <= max(_MOST_DIRECT_LINKS, len(sources), len(targets)):
            return [replace(relation, before=before, after=after) for before in sources for after in targets]
        junction = self._junction(relation, sources)
        into = (replace(relation, before=before, after=junction, type="FS", minutes=0) for before in sources)
        return [*into, *(replace(relation, before=junction, after=after) for after in targets)]

    def _junction(self, relation: Relation, sources: list[Task]) -> Task:
        schedule = self._schedule
        end = max(filter(None, (task.event("F") for task in sources)), default=None)
        id, name = (
            f"{relation.before.id}>{relation.after.id}#{len(schedule.tasks)}",
            f"End of {relation.before.name}",
        )
        schedule.tasks.append(Task(id=id, name=name, calendar=schedule.calendar, start=end, finish=end))
        schedule.note("Links between large summary tasks pass through an added milestone", id)
        return schedule.tasks[-1]

    def _range(self, task: Task) -> range:
        return (
            self._ranges[task]
            if task in self._ranges
            else range(self._position[task], self._position[task] + 1)
        )

    def _first_ones(self, task: Task) -> list[Task]:
        return self._unlinked(task, self._before)

    def _last_ones(self, task: Task) -> list[Task]:
        return self._unlinked(task, self._after)

    def _unlinked(self, task: Task, neighbours: dict[Task, list[int]]) -> list[Task]:
        inside, all = self._range(task), self.beneath(task)
        return [t for t in all if not any(i in inside for i in neighbours.get(t, ()))] or all
