"""The project of an MS Project XML file."""

import re

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.mspdi import fields
from ccbm.formats.mspdi.calendars import read_calendar
from ccbm.formats.mspdi.document import Node, read_document
from ccbm.formats.mspdi.outline import Outline
from ccbm.formats.mspdi.relations import Relations
from ccbm.formats.mspdi.resources import read_resources
from ccbm.formats.mspdi.tasks import read_constraints, read_task
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.build import build
from ccbm.formats.schedule.calendars import CalendarRules
from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.formats.schedule.records import Faults
from ccbm.model import Project

_STANDARD = "standard"
_POINTS = ("optimist", "likely|expected|realist", "pessimist")
_DEEPEST = 100  # outline levels; each activity is visited once for each summary above it


def read_project(data: bytes, options: ReadOptions) -> Project:
    """The tasks of the file that are neither summaries nor inactive, with their UIDs as ids."""
    faults = Faults(options.file)
    root, notes = read_document(data, options, faults)
    schedule = _Reader(root, notes).read()
    faults.raise_any()
    if options.project is not None and options.project.casefold() != schedule.name.casefold():
        raise InputError(f'the file holds one project, "{schedule.name}"; leave --project out', options.file)
    return build(schedule, options)


class _Reader:
    def __init__(self, root: Node, notes: list[str]) -> None:
        self.root, self.faults = root, root.faults
        day = root.number("MinutesPerDay") or 480
        if not 6 <= day <= 1440:
            root.reject("MinutesPerDay", "from 6 to 1440")
        calendars = {n.text("UID"): read_calendar(n, day / 60) for n in root.all("Calendars", "Calendar")}
        for none in ("", "-1"):
            calendars.pop(none, None)
        bases = (key for key, rules in calendars.items() if rules.week and rules.base not in calendars)
        own = root.text("CalendarUID") if root.text("CalendarUID") in calendars else next(bases, _STANDARD)
        if own == _STANDARD:
            calendars[own] = CalendarRules(name="Standard", hours_per_day=day / 60)
            notes.append(
                "The file has no calendar: work is Monday to Friday, 8:00 to 12:00 and 13:00 to 17:00."
            )
        self.schedule = Schedule(
            format="mspdi",
            name=root.text("Title") or re.sub(r"(?i)\.(xml|mpp)$", "", root.text("Name")),
            calendar=own,
            calendars=calendars,
            start=root.moment("StartDate"),
            finish=root.moment("FinishDate"),
            status=root.moment("StatusDate"),
            enforces_status=False,
            said=notes,
        )
        definitions = root.all("ExtendedAttributes", "ExtendedAttribute")
        self.aliases = {node.text("FieldID"): node.text("Alias") for node in definitions}
        self.nodes: dict[str, Node] = {}
        self.every: dict[str, Task] = {}
        self.activities: dict[str, Task] = {}
        self.ranges: dict[Task, range] = {}
        self.roles: dict[Task, str] = {}

    def read(self) -> Schedule:
        schedule = self.schedule
        self.tasks(self.rows())
        outline = Outline(schedule, self.ranges, self.faults.file)
        schedule.relations = Relations(schedule, self.nodes, self.every, self.ranges, self.roles).read(
            outline
        )
        summaries = {uid for uid, task in self.every.items() if task in self.ranges}
        read_resources(self.root, self.activities, self.nodes, summaries, schedule)
        if fields.BUFFER in self.roles.values():
            schedule.finish = None
            schedule.said.append(
                "The buffers that ccbm wrote are left out, so the finish is that of the baseline."
            )
        if not self.root.flag("ScheduleFromStart", True):
            schedule.said.append(
                "The file is scheduled back from its finish; here it runs forward from its start."
            )
        return schedule

    def rows(self) -> list[Node]:
        rows = [node for node in self.root.all("Tasks", "Task") if not node.flag("IsNull")]
        for number, node in enumerate(rows, 1):
            uid = node.text("UID")
            node.place = f"task UID {uid}" if uid else f"task {number}"
        if all(node.text("ID") for node in rows):
            rows.sort(key=lambda node: node.integer("ID"))
        whole_project = [
            n
            for n in rows[:1]
            if n.text("UID") == "0" and (n.flag("Summary") or not n.integer("OutlineLevel"))
        ]
        content = ("Name", "Duration", "Start", "PredecessorLink")
        return [
            n
            for n in rows[len(whole_project) :]
            if n.flag("Milestone") or "PredecessorLink" in n.fields or any(map(n.text, content))
        ]

    def tasks(self, rows: list[Node]) -> None:
        schedule, honoured = self.schedule, self.root.flag("HonorConstraints", True)
        levels = [min(self.level(node), _DEEPEST) for node in rows]
        above: list[tuple[int, Task, int]] = []
        for i, node in enumerate(rows):
            uid, custom = node.text("UID") or node.text("ID"), self.custom(node)
            if not uid or uid in self.nodes:
                self.faults.add(
                    node.place, "its UID is missing or used twice; save the file again from MS Project"
                )
                continue
            while above and above[-1][0] >= levels[i]:
                _, summary, first = above.pop()
                self.ranges[summary] = range(first, len(schedule.tasks))
            task = read_task(node, self.exported(custom, fields.ID_FIELD) or uid, schedule)
            self.nodes[uid], self.every[uid] = node, task
            if i + 1 < len(rows) and levels[i + 1] > levels[i] and node.flag("Summary", True):
                above.append((levels[i], task, len(schedule.tasks)))
            elif role := self.role(node, custom, task):
                self.roles[task] = role
            else:
                read_constraints(task, node, schedule, honoured)
                self.estimate(task, custom)
                if not node.text("Duration") and task.uneven:
                    schedule.note(
                        "Tasks with no duration last from their start to their finish, or else a day", task.id
                    )
                schedule.tasks.append(task)
                self.activities[uid] = task
        self.ranges |= {summary: range(first, len(schedule.tasks)) for _, summary, first in above}
        schedule.activity_count = len(schedule.tasks) + sum(
            role == "inactive" for role in self.roles.values()
        )
        if len(schedule.tasks) > limits.ACTIVITIES:
            fault = f"{len(schedule.tasks):,} activities are more than the limit of {limits.ACTIVITIES:,}"
            raise InputError(f"{fault}; split the project", self.faults.file)
        self.make_unique()

    def level(self, node: Node) -> int:
        return node.integer("OutlineLevel", node.text("OutlineNumber").count(".") + 1)

    def custom(self, node: Node) -> dict[str, Node]:
        return {value.text("FieldID"): value for value in node.all("ExtendedAttribute")}

    def exported(self, custom: dict[str, Node], field: str) -> str:
        """What ccbm wrote in one of its own fields."""
        return (
            custom[field].text("Value")
            if field in custom and self.aliases.get(field) == fields.ALIASES[field]
            else ""
        )

    def make_unique(self) -> None:
        """A task that was copied in an exported plan has the id of its original."""
        seen = set()
        for uid, task in self.activities.items():
            if task.id in seen:
                self.schedule.note("Activity ids that repeat get their UID after a #", task.id)
                task.id = f"{task.id}#{uid}"
            seen.add(task.id)

    def role(self, node: Node, custom: dict[str, Node], task: Task) -> str:
        """What a task is, if it is no activity."""
        if not node.flag("Active", True):
            self.schedule.note("Inactive tasks are left out", task.id)
            return "inactive"
        if node.flag("ExternalTask"):
            return "external"
        if node.flag("IsSubproject"):
            sentence = "Inserted projects whose tasks are not in the file count as one activity each"
            self.schedule.approximate(task, sentence, "it stands for another file")
            if not task.actual_start:
                task.not_before("S", task.start)
            task.uneven = True
        role = self.exported(custom, fields.ROLE_FIELD)
        return role if role in (fields.BUFFER, fields.JUNCTION) else ""

    def estimate(self, task: Task, custom: dict[str, Node]) -> None:
        lengths = {id: node for id, node in custom.items() if re.match(r"PT\d", node.text("Value"))}
        if not lengths:
            return
        named = [
            next((id for id in lengths if re.search(word, self.aliases.get(id, ""), re.I)), "")
            for word in _POINTS
        ]
        chosen = named if named[0] and named[2] else fields.ESTIMATE_FIELDS
        self.schedule.estimate(
            task, *(lengths[id].minutes("Value") if id in lengths else None for id in chosen)
        )
        if task.estimate and chosen is not named:
            self.schedule.note("Duration1 to Duration3 are read as three-point estimates, on", task.id)
