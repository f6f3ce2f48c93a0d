"""The project of an MS Project XML file."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.mspdi import fields
from ccbm.formats.mspdi.calendars import read_calendar
from ccbm.formats.mspdi.outline import Outline
from ccbm.formats.mspdi.relations import Relations
from ccbm.formats.mspdi.resources import read_resources
from ccbm.formats.mspdi.rows import Row, Rows
from ccbm.formats.mspdi.tasks import read_baseline, read_constraints, read_task
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.build import build
from ccbm.formats.schedule.calendars import CalendarRules
from ccbm.formats.schedule.document import Dialect, Node, read_document
from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.formats.schedule.records import Faults
from ccbm.model import Project
from ccbm.text import Finding

_STANDARD = "standard"
_POINTS = ("optimist", "likely|expected|realist", "pessimist")
_DIALECT = Dialect("MS Project", ("Project",), "Task", "in MS Project, choose File > Save As > XML Format")


def read_project(data: bytes, options: ReadOptions) -> Project:
    """The tasks of the file that are neither summaries nor inactive, with their UIDs as ids."""
    faults = Faults(options.file)
    return build(read_schedule(data, options, faults), options, faults)


def read_schedule(data: bytes, options: ReadOptions, faults: Faults) -> Schedule:
    """The same in the tool's terms."""
    reader = _Reader(*read_document(data, _DIALECT, options, faults))
    schedule = reader.read()
    if options.baseline:
        saved = ((task.id, read_baseline(reader.nodes[uid])) for uid, task in reader.activities.items())
        schedule.source = replace(schedule.source, baseline={id: kept for id, kept in saved if kept})
    if options.project is not None and options.project.casefold() != schedule.name.casefold():
        raise InputError(Finding("schedules.one-project", name=schedule.name), options.file)
    return schedule


class _Reader:
    def __init__(self, root: Node, notes: list[str]) -> None:
        self.root, self.faults, self.rows = root, root.faults, Rows(root)
        with self.faults.tolerated():
            finish, day = root.moment("FinishDate"), root.number("MinutesPerDay") or 480
            if not 6 <= day <= 1440:
                root.reject("MinutesPerDay", "from 6 to 1440")
                day = 480
        nodes = (node for project in self.rows.projects for node in project.all("Calendars", "Calendar"))
        calendars = {node.text("UID"): read_calendar(node, day / 60) for node in nodes}
        for none in ("", "-1"):
            calendars.pop(none, None)
        bases = (key for key, rules in calendars.items() if rules.week and rules.base not in calendars)
        usual = root.text("CalendarUID") if root.text("CalendarUID") in calendars else next(bases, _STANDARD)
        if usual == _STANDARD:
            calendars[usual] = CalendarRules(name="Standard", hours_per_day=day / 60)
            notes.append(Finding("schedules.no-calendar"))
        self.schedule = Schedule(
            format="mspdi",
            name=root.text("Title") or re.sub(r"(?i)\.(xml|mpp)$", "", root.text("Name")),
            calendar=usual,
            calendars=calendars,
            start=root.moment("StartDate"),
            finish=finish,
            status=root.moment("StatusDate"),
            enforces_status=False,
            splits_work=root.flag("SplitsInProgressTasks"),
            said=[*notes, *self.rows.notes],
        )
        with self.faults.set_aside([]):
            if not self.schedule.status and (today := root.moment("CurrentDate")):
                self.schedule.source = replace(self.schedule.source, current_date=today)
        definitions = list(root.all("ExtendedAttributes", "ExtendedAttribute"))
        self.texts = {
            node.text("FieldID")
            for node in definitions
            if node.text("FieldName").startswith("Text") and node.text("Alias") not in fields.ALIASES.values()
        }
        self.aliases = {node.text("FieldID"): node.text("Alias") for node in definitions}
        self.nodes: dict[str, Node] = {}
        self.every: dict[str, Task] = {}
        self.activities: dict[str, Task] = {}
        self.ranges: dict[Task, range] = {}
        self.roles: dict[Task, str] = {}

    def read(self) -> Schedule:
        schedule = self.schedule
        self.tasks(self.rows.rows)
        outline = Outline(schedule, self.ranges, self.faults.file)
        relations = Relations(schedule, self.nodes, self.every, self.ranges, self.roles, self.rows.named)
        schedule.relations = relations.read(outline)
        summaries = {uid for uid, task in self.every.items() if task in self.ranges}
        read_resources(self.rows.projects, self.activities, self.nodes, summaries, schedule)
        schedule.source = replace(schedule.source, plan_links=tuple(self.plan_links()))
        schedule.has_buffers = fields.BUFFER in self.roles.values()
        if not self.root.flag("ScheduleFromStart", True):
            schedule.say("scheduled-backwards")
        return schedule

    def tasks(self, rows: list[Row]) -> None:
        schedule, honoured = self.schedule, self.root.flag("HonorConstraints", True)
        above: list[tuple[int, Task, int]] = []
        for i, (node, level, calendar) in enumerate(rows):
            uid, custom = node.text("UID") or node.text("ID"), self.custom(node)
            if not uid or uid in self.nodes:
                self.faults.add(
                    node.place, "its UID is missing or used twice; save the file again from MS Project"
                )
                continue
            while above and above[-1][0] >= level:
                _, summary, first = above.pop()
                self.ranges[summary] = range(first, len(schedule.tasks))
            # The levels decide, since other programs write the Summary flag as 0 for every task.
            is_summary = i + 1 < len(rows) and rows[i + 1].level > level
            id = self.exported(custom, fields.ID_FIELD) or uid
            with self.faults.tolerated(is_summary or not node.flag("Active", True)):
                task = read_task(node, id, calendar, schedule)
            task.outline = above[-1][1].outline if above else ()
            self.nodes[uid], self.every[uid] = node, task
            if is_summary:
                task.outline = schedule.heading(task.outline, task.name)
                above.append((level, task, len(schedule.tasks)))
            elif role := self.role(node, custom, task):
                self.roles[task] = role
            else:
                read_constraints(task, node, schedule, honoured)
                with self.faults.tolerated():
                    self.estimate(task, custom)
                if not node.text("Duration") and task.uneven:
                    schedule.note("no-duration", task.id)
                task.codes = self.codes(custom)
                schedule.tasks.append(task)
                self.activities[uid] = task
        self.ranges |= {summary: range(first, len(schedule.tasks)) for _, summary, first in above}
        inactive = sum(role == fields.INACTIVE for role in self.roles.values())
        schedule.activity_count = len(schedule.tasks) + inactive
        if len(schedule.tasks) > limits.ACTIVITIES:
            fault = f"{len(schedule.tasks):,} activities are more than the limit of {limits.ACTIVITIES:,}"
            raise InputError(f"{fault}; split the project", self.faults.file)
        self.make_unique()

    def plan_links(self) -> Iterator[tuple[str, str]]:
        """The links that ccbm wrote for the handoffs and waits of an earlier plan."""
        for uid, task in self.activities.items() if fields.HANDOFF_FIELD in self.aliases else ():
            givers = self.exported(self.custom(self.nodes[uid]), fields.HANDOFF_FIELD).split()
            yield from ((self.activities[key].id, task.id) for key in givers if key in self.activities)

    def custom(self, node: Node) -> dict[str, Node]:
        return {value.text("FieldID"): value for value in node.all("ExtendedAttribute")}

    def codes(self, custom: dict[str, Node]) -> dict[str, tuple[str, ...]]:
        """The text fields that the planner has named serve as activity codes."""
        named = (
            (self.aliases.get(id), node.text("Value")) for id, node in custom.items() if id in self.texts
        )
        return {alias: (value,) for alias, value in named if alias and value}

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
                self.schedule.note("repeated-ids", task.id)
                task.id = f"{task.id}#{uid}"
            seen.add(task.id)

    def role(self, node: Node, custom: dict[str, Node], task: Task) -> str:
        """What a task is, if it is no activity."""
        if not node.flag("Active", True):
            self.schedule.note("inactive-tasks", task.id)
            return fields.INACTIVE
        if node.flag("ExternalTask"):
            return fields.EXTERNAL
        is_blank = not (task.start or task.finish or (node.text("Duration") and task.minutes))
        if node.flag("Summary") and is_blank:
            self.schedule.note("empty-summaries", task.id)
            return fields.HEADING
        if node.flag("IsSubproject"):
            self.schedule.approximate(task, "inserted-projects", "it stands for another file")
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
            self.schedule.say("estimates-from-fields", fields=["Duration1", "Duration2", "Duration3"])
