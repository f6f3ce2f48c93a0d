"""The links of an MS Project file, and the dates that its summaries impose."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ccbm.formats.mspdi import fields
from ccbm.formats.mspdi.outline import Outline
from ccbm.formats.mspdi.rows import split_reference
from ccbm.formats.mspdi.tasks import read_constraint
from ccbm.formats.schedule.calendars import ELAPSED
from ccbm.formats.schedule.document import Node
from ccbm.formats.schedule.parts import Relation, Schedule, Task
from ccbm.formats.summaries import last_of

_MOST_BRIDGED = 100  # tasks that one link's bridge looks at


@dataclass
class Relations:
    """`nodes` and `every` task are by UID. Summaries have `ranges`, and other non-activities `roles`.

    `named` has the UID of each task as other projects refer to it.
    """

    schedule: Schedule
    nodes: Mapping[str, Node]
    every: Mapping[str, Task]
    ranges: Mapping[Task, range]
    roles: Mapping[Task, str]
    named: Mapping[tuple[str, str], str]

    def read(self, outline: Outline) -> list[Relation]:
        """The links between activities."""
        relations = self._between(outline)
        self._pass_down(outline, relations)
        return outline.spread(relations)

    def _between(self, outline: Outline) -> list[Relation]:
        """The links between activities and summaries. Those of other tasks are bridged or become dates."""
        schedule = self.schedule
        into: dict[Task, list[Relation]] = defaultdict(list)
        for uid, after in self.every.items():
            for link in self.nodes[uid].all("PredecessorLink"):
                with link.faults.tolerated(after.actual_finish is not None or after in self.roles):
                    if relation := self._relation(link, after, outline):
                        into[after].append(relation)
        found = []
        for relation in (
            r for after, relations in into.items() if after not in self.roles for r in relations
        ):
            role = self.roles.get(relation.before)
            if role is None:
                found.append(relation)
            elif role == fields.EXTERNAL:
                schedule.outside += (replace(relation, after=t) for t in outline.beneath(relation.after))
                schedule.note("outside-links", relation.after.id)
            elif role != fields.BUFFER:
                found += self._bridged(relation, into)
        ours = (fields.BUFFER, fields.JUNCTION)
        counted = (r for relations in into.values() for r in relations if self.roles.get(r.after) not in ours)
        schedule.link_count = sum(self.roles.get(r.before) != fields.BUFFER for r in counted)
        return found

    def _bridged(self, relation: Relation, into: dict[Task, list[Relation]]) -> list[Relation]:
        """Links that pass over a junction, or over inactive tasks as they do since MS Project 2013."""
        if self.roles[relation.before] == fields.JUNCTION:
            real = (r for r in into.get(relation.before, ()) if r.before not in self.roles)
            return [replace(r, after=relation.after, type=r.type[0] + relation.type[1]) for r in real]
        found, waiting, seen = [], [relation.before], {relation.before}
        while waiting and relation.type == "FS" and len(seen) < _MOST_BRIDGED:
            for earlier in into.get(waiting.pop(), ()):
                if earlier.type == "FS" and earlier.before not in seen:
                    seen.add(earlier.before)
                    if self.roles.get(earlier.before) in (fields.INACTIVE, fields.HEADING):
                        waiting.append(earlier.before)
                    elif earlier.before not in self.roles:
                        bridge = replace(relation, before=earlier.before, minutes=0)
                        found.append(replace(bridge, doubtful=True, is_implied=True))
        return found

    def _relation(self, link: Node, after: Task, outline: Outline) -> Relation | None:
        schedule, code, unit = self.schedule, link.integer("Type", 1), link.integer("LagFormat", fields.DAYS)
        if not 0 <= code < len(fields.LINK_TYPES):
            link.reject("Type", "a type of link, 0 to 3")
            return None
        before, other = self.every.get(link.text("PredecessorUID")), link.text("CrossProjectName")
        if link.flag("CrossProject") and (other or before is None):
            # The UID is then the other project's, unless it is that of an external task.
            external = before if before and self.roles.get(before) == fields.EXTERNAL else None
            before = self.every.get(self.named.get(split_reference(other), ""), external)
            if before is None:
                self._hold(after, fields.LINK_TYPES[code][1], outline)
                return None
        if before is None:
            schedule.note("dangling-links", after.id)
            return None
        lag = link.number("LinkLag") or 0
        if lag and unit in fields.PERCENT_FORMATS:
            schedule.note("percent-lags", f"{before.id} -> {after.id}")
        minutes = before.minutes * lag / 100 if unit in fields.PERCENT_FORMATS else lag / 10
        calendar = ELAPSED if unit in fields.ELAPSED_FORMATS else after.lag_calendar
        return Relation(before, after, fields.LINK_TYPES[code], minutes, calendar, after.place)

    def _hold(self, after: Task, end: str, outline: Outline) -> None:
        """All that the file shows of a predecessor in another project is where its successor stands."""
        for task in outline.beneath(after):
            if not task.actual_start and (end == "S" or task.finish == after.finish):
                task.not_before(end, after.event(end))
        self.schedule.note("outside-links", after.id)

    def _pass_down(self, outline: Outline, relations: list[Relation]) -> None:
        """A summary's own dates bind the activities beneath it and, if it is manual, those after it."""
        manual = set()
        arcs = [(r.before, r.after) for r in relations if r.type[0] == "F" and r.minutes >= 0]
        for uid, summary in self.every.items():
            node = self.nodes[uid]
            if summary not in self.ranges:
                continue
            for task in last_of(list(outline.beneath(summary)), arcs) if summary.due else ():
                task.not_after("F", summary.due)
                self.schedule.note("summary-deadline", summary.id)
            if node.flag("Manual"):
                manual.add(summary)
                moment = summary.event("S")
            else:
                constraint, moment = read_constraint(node)
                moment = moment if constraint.holds == "S" and not constraint.is_hard else None
            for inner in node.all("Project"):  # an inserted project has a start of its own
                with node.faults.tolerated():
                    moment = inner.moment("StartDate") or moment
            for task in outline.beneath(summary) if moment else ():
                if moment and (task.start is None or task.start >= moment):
                    task.not_before("S", moment)
        for relation in relations:
            if relation.before in manual:
                self.schedule.outside += (replace(relation, after=t) for t in outline.beneath(relation.after))
                self.schedule.note("manual-summaries", relation.before.id)
            relation.doubtful |= relation.before in manual or relation.after in manual
