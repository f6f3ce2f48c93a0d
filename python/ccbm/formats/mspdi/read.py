"""The project of an MS Project XML file."""

import re

from ccbm.errors import InputError
from ccbm.formats.mspdi import fields
from ccbm.formats.mspdi.calendars import read_calendar
from ccbm.formats.mspdi.costs import add_task_cost
from ccbm.formats.mspdi.outline import pass_dates_down, pass_links_down
from ccbm.formats.mspdi.relations import read_relations
from ccbm.formats.mspdi.resources import figures_in, read_resources
from ccbm.formats.mspdi.rows import Row, Rows
from ccbm.formats.mspdi.tasks import read_baseline, read_constraints, read_task
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.build import build, check_size
from ccbm.formats.schedule.calendars import CalendarRules
from ccbm.formats.schedule.clock import SLACK
from ccbm.formats.schedule.document import Dialect, Node, read_document
from ccbm.formats.schedule.estimates import named_points, set_estimate
from ccbm.formats.schedule.parts import SUMMARY, Schedule, StatedWork, Task
from ccbm.model import Project, Source
from ccbm.text import Finding

_STANDARD = "standard"
_DIALECT = Dialect("MS Project", ("Project",), "Task", "in MS Project, choose File > Save As > XML Format")


def read_project(data: bytes, options: ReadOptions) -> Project:
    """The tasks of the file that are neither summaries nor inactive, with their UIDs as ids."""
    return build(read_schedule(data, options))


def read_schedule(data: bytes, options: ReadOptions) -> Schedule:
    """The same in the tool's terms."""
    root, notes = read_document(data, _DIALECT, options)
    rows = Rows(root)
    schedule = _header(root, rows.projects, options, [*notes, *rows.notes])
    if options.project is not None and options.project.casefold() != schedule.name.casefold():
        raise InputError(Finding("schedules.one-project", name=schedule.name), options.file)
    nodes = _TaskReader(root, schedule).read(rows.rows)
    summaries = {task: node for task, node in nodes.items() if task.role == SUMMARY}
    if options.baseline:
        saved = ((task.id, read_baseline(nodes[task])) for task in schedule.tasks)
        schedule.record(baseline={id: kept for id, kept in saved if kept})
    relations = read_relations(nodes, rows.named, schedule)
    pass_dates_down(summaries, relations, schedule)
    pass_links_down(summaries, relations, schedule)
    read_resources(rows.projects, nodes, schedule)
    for task, node in nodes.items():
        add_task_cost(node, task, schedule)
    schedule.has_buffers = any(task.role == fields.BUFFER for task in nodes)
    if not root.flag("ScheduleFromStart", True):
        schedule.say("scheduled-backwards")
    return schedule


def _header(root: Node, projects: list[Node], options: ReadOptions, notes: list[str]) -> Schedule:
    """A schedule with the file's settings and calendars, and no tasks yet."""
    if not 6 <= (day := root.number("MinutesPerDay") or 480) <= 1440:
        root.reject("MinutesPerDay", "from 6 to 1440")
        day = 480
    nodes = (node for project in projects for node in project.all("Calendars", "Calendar"))
    rules = {
        key: read_calendar(node, day / 60) for node in nodes if (key := node.text("UID")) not in ("", "-1")
    }
    bases = (key for key, calendar in rules.items() if calendar.week and calendar.base not in rules)
    usual = root.text("CalendarUID") if root.text("CalendarUID") in rules else next(bases, _STANDARD)
    if usual == _STANDARD:
        rules[usual] = CalendarRules(name="Standard", hours_per_day=day / 60)
        notes.append(Finding("schedules.no-calendar"))
    status = root.moment("StatusDate", needed=True)
    return Schedule(
        options=options,
        faults=root.faults,
        source=Source(format="mspdi", current_date=None if status else root.moment("CurrentDate")),
        name=root.text("Title") or re.sub(r"(?i)\.(xml|mpp)$", "", root.text("Name")),
        calendar=usual,
        rules=rules,
        start=root.moment("StartDate", needed=True),
        finish=root.moment("FinishDate"),
        status=status,
        enforces_status=False,
        splits_work=root.flag("SplitsInProgressTasks"),
        said=notes,
    )


def _stated_work(text: str, node: Node) -> StatedWork:
    kind, figures = figures_in(text, (fields.EFFORT, fields.DURATION), 3, node)
    inserted = node.text("UID").rpartition("/")[0]
    keys = [f"{inserted}/{uid:.0f}".lstrip("/") for uid in figures[3::3]]
    shares, held = (dict(zip(keys, figures[first::3], strict=False)) for first in (4, 5))
    return StatedWork(figures[0], kind == fields.EFFORT, shares, held, *figures[1:3])


class _TaskReader:
    """Reads the tasks with their custom fields, some of which an export of ccbm has filled."""

    def __init__(self, root: Node, schedule: Schedule) -> None:
        self.schedule, self.honours_constraints = schedule, root.flag("HonorConstraints", True)
        definitions = list(root.all("ExtendedAttributes", "ExtendedAttribute"))
        self.aliases = {node.text("FieldID"): node.text("Alias") for node in definitions}
        texts = (node.text("FieldID") for node in definitions if node.text("FieldName").startswith("Text"))
        # The text fields that the planner has named serve as activity codes.
        self.codes = {id for id in texts if self.aliases[id] not in ("", *fields.ALIASES.values())}

    def read(self, rows: list[Row]) -> dict[Task, Node]:
        """Every task with its element. The activities among them join the schedule."""
        schedule, nodes, ids = self.schedule, dict[Task, Node](), dict[str, str]()
        above: list[tuple[int, Task]] = []
        taken, handoffs = set(), []
        for i, (node, level, calendar) in enumerate(rows):
            if not (uid := node.text("UID") or node.text("ID")) or uid in ids:
                fault = "its UID is missing or used twice; save the file again from MS Project"
                schedule.faults.add(node.place, fault)
                continue
            above = [(outer, summary) for outer, summary in above if outer < level]
            # The levels decide, since other programs write the Summary flag as 0 for every task.
            is_summary = i + 1 < len(rows) and rows[i + 1].level > level
            custom = {value.text("FieldID"): value for value in node.all("ExtendedAttribute")}
            node.matters = not is_summary and node.flag("Active", True)
            task = read_task(node, self.exported(custom, fields.ID_FIELD) or uid, calendar, schedule)
            node.matters, task.key, task.outline = True, uid, above[-1][1].outline if above else ()
            task.role = SUMMARY if is_summary else self.role(node, custom, task)
            if is_summary:
                task.outline = schedule.heading(task.outline, task.name)
                above.append((level, task))
            elif not task.role:
                if task.id in taken:  # a task that was copied in an exported plan has the id of its original
                    schedule.note("repeated-ids", task.id)
                    task.id = f"{task.id}#{uid}"
                taken.add(task.id)
                self.add_activity(task, node, custom)
                handoffs += [(key, task.id) for key in self.exported(custom, fields.HANDOFF_FIELD).split()]
                for _, summary in above:
                    summary.beneath.append(task)
            nodes[task], ids[uid] = node, task.id
        check_size(len(schedule.tasks), schedule.options.file)
        schedule.record(
            activities=sum(task.role in ("", fields.INACTIVE) for task in nodes),
            plan_links=tuple((ids[key], after) for key, after in handoffs if key in ids),
        )
        return nodes

    def add_activity(self, task: Task, node: Node, custom: dict[str, Node]) -> None:
        read_constraints(task, node, self.schedule, self.honours_constraints)
        self.estimate(task, custom)
        task.shape = self.exported(custom, fields.SHAPE_FIELD)
        if left := re.fullmatch(" ".join([r"(\d{1,9}\.\d+)"] * 3), self.exported(custom, fields.LEFT_FIELD)):
            minutes, low, high = map(float, left.groups())
            task.spread_left = (low, high) if abs(minutes - task.remaining) <= SLACK else None
        if work := self.exported(custom, fields.WORK_FIELD):
            task.stated = _stated_work(work, node)
            self.schedule.record(is_team=True)
        if not node.text("Duration") and task.uneven:
            self.schedule.note("no-duration", task.id)
        values = ((id, value.text("Value")) for id, value in custom.items() if id in self.codes)
        task.codes = {self.aliases[id]: (value,) for id, value in values if value}
        self.schedule.tasks.append(task)

    def exported(self, custom: dict[str, Node], field: str) -> str:
        """What ccbm wrote in one of its own fields."""
        is_ours = field in custom and self.aliases.get(field) == fields.ALIASES[field]
        return custom[field].text("Value") if is_ours else ""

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
        named = named_points({id: self.aliases.get(id, "") for id in lengths})
        points = [
            lengths[id].minutes("Value") if id in lengths else None for id in named or fields.ESTIMATE_FIELDS
        ]
        is_ours = self.aliases.get(fields.EXPORTED_FIELD) == fields.EXPORTED_ALIAS
        written = lengths.get(fields.EXPORTED_FIELD) if is_ours else None
        set_estimate(task, points, self.schedule, bool(named), written.minutes("Value") if written else None)
        if task.estimate and not named:
            self.schedule.say("estimates-from-fields", fields=["Duration1", "Duration2", "Duration3"])
