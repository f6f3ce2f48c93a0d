"""One project of a P6 file."""

from collections import Counter
from dataclasses import replace
from hashlib import sha256

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.build import build
from ccbm.formats.schedule.calendars import ELAPSED, CalendarRules
from ccbm.formats.schedule.parts import Relation, Schedule, Task
from ccbm.formats.schedule.records import Faults, Record
from ccbm.formats.text import decode
from ccbm.formats.xer import projects
from ccbm.formats.xer.activities import read_constraints, read_task
from ccbm.formats.xer.calendars import read_calendar
from ccbm.formats.xer.costs import read_costs
from ccbm.formats.xer.projects import BUFFER_CODE, FIRST_LINK_ID, LINK_COMMENT
from ccbm.formats.xer.resources import read_estimates, read_resources
from ccbm.formats.xer.tables import Tables, link_type, read_tables
from ccbm.model import Project
from ccbm.model.parts import LINK_TYPES

_SPANNING = ("TT_LOE", "TT_WBS")
_STANDARD = "standard"
_BLANK_WEEK = {day: ((480, 960),) if day < 5 else () for day in range(7)}  # how P6 works an empty calendar


def read_project(data: bytes, options: ReadOptions) -> Project:
    """The project of an XER file that `options` names, or else the exported one with the most activities."""
    faults = Faults(options.file)
    return build(read_schedule(data, options, faults), options, faults)


def read_schedule(data: bytes, options: ReadOptions, faults: Faults) -> Schedule:
    """The same in the tool's terms. Its source lets the writer find the file and the project again."""
    text, notes = decode(data, options.file, options.encoding)
    tables = read_tables(text, faults)
    calendars = {row.text("clndr_id"): read_calendar(row) for row in tables["CALENDAR"]}
    reader = Reader("xer", tables, calendars, faults, options.project)
    reader.schedule.said[:0] = notes
    digest = sha256(data).hexdigest()
    reader.schedule.source = replace(reader.schedule.source, sha256=digest, project_id=reader.id)
    return reader.read()


class Reader:
    """Fills a schedule from P6's tables, whichever kind of file they came in."""

    def __init__(
        self,
        format: str,
        tables: Tables,
        calendars: dict[str, CalendarRules],
        faults: Faults,
        wanted: str | None,
    ) -> None:
        self.tables, self.faults = tables, faults
        self.project, said = projects.choose(tables, wanted, faults)
        self.id = self.project.text("proj_id")
        rows = [row for row in tables["TASK"] if row.text("proj_id") in (self.id, "")]
        self.buffers = {r.text("task_id"): r for r in rows if BUFFER_CODE.fullmatch(r.text("task_code"))}
        self.rows = [row for row in rows if row.text("task_id") not in self.buffers] if self.buffers else rows
        if len(self.rows) > limits.ACTIVITIES:
            fault = f"{len(self.rows):,} activities are more than the limit of {limits.ACTIVITIES:,}"
            raise InputError(f"{fault}; split the project", faults.file)
        options = (row for row in tables["SCHEDOPTIONS"] if row.text("proj_id") == self.id)
        self.settings = next(options, Record({}, "", faults))
        with faults.tolerated():
            finish, deadline = self.project.moment("scd_end_date"), self.project.moment("plan_end_date")
        calendars.pop("", None)
        self.schedule = Schedule(
            format=format,
            name=projects.title(tables, self.project),
            calendar=_STANDARD,
            calendars={_STANDARD: CalendarRules(name="Standard", hours_per_day=8), **calendars},
            start=self.project.moment("plan_start_date"),
            finish=finish,
            status=self.project.moment("last_recalc_date"),
            deadline=deadline,
            enforces_status=True,
            retained_logic=not self.settings.flag("sched_progress_override"),
            states_lag_calendar=bool(self.settings.text("sched_calendar_on_relationship_lag")),
            hides_levelling=not self.settings.flag("level_keep_sched_date_flag", True),
            has_buffers=bool(self.buffers),
            said=said,
        )
        if len(tables["PROJECT"]) > 1:
            name = self.project.text("proj_short_name")
            self.schedule.source = replace(self.schedule.source, chosen_project=name)

    def calendar(self, key: str, fallback: str) -> str:
        """The key of a calendar that can be used."""
        rules = self.schedule.calendars.get(key)
        if rules is None and key:
            self.schedule.note("missing-calendars", key)
        elif rules and key != _STANDARD and not rules.week and rules.base not in self.schedule.calendars:
            rules.week = dict(_BLANK_WEEK)
            self.schedule.note("blank-calendars", rules.name)
        return key if rules else fallback

    def read(self) -> Schedule:
        """The schedule. What is wrong with it is in the faults."""
        schedule = self.schedule
        defaults = (row.text("clndr_id") for row in self.tables["CALENDAR"] if row.flag("default_flag"))
        usual = next(
            (key for key in (self.project.text("clndr_id"), *defaults) if key in schedule.calendars), ""
        )
        schedule.calendar = self.calendar(usual, _STANDARD)
        tasks = self.tasks()
        if any(task.calendar == _STANDARD for task in tasks.values()):
            schedule.say("no-calendar")
        self.links(tasks)
        driven = {row.text("task_id") for row in self.rows if row.text("task_type") == "TT_Rsrc"}
        read_resources(self.tables, tasks, driven, schedule)
        read_costs(self.tables, self.project, self.rows, tasks, schedule)
        day_minutes = {key: (rules.hours_per_day or 8) * 60 for key, rules in schedule.calendars.items()}
        read_estimates(self.tables, tasks, day_minutes, schedule)
        by_actuals = schedule.retained_logic and not self.settings.flag("sched_retained_logic", True)
        if by_actuals and any(task.actual_start for task in tasks.values()):
            schedule.say("actual-dates-option")
        # ccbm gives its buffers no early dates, and P6 does when it schedules the file.
        schedule.outdated = any(
            not (row.text("early_end_date") or row.text("act_end_date")) for row in self.buffers.values()
        )
        return schedule

    def is_levelled(self) -> bool:
        """P6 can keep the early dates from before levelling; the finish date then tells which dates count."""
        unstarted = [row for row in self.rows if row.text("status_code") == "TK_NotStart"]
        with self.faults.set_aside([]):
            early, remaining = (
                max(filter(None, (row.moment(name) for row in unstarted)), default=None)
                for name in ("early_end_date", "reend_date")
            )
        return early == remaining or self.schedule.finish != early

    def tasks(self) -> dict[str, Task]:
        """The activities by their keys, without those that only span others."""
        schedule, levelled = self.schedule, self.is_levelled()
        external = self.settings.text("sched_outer_depend_type") != "SD_None"
        outlines = projects.outlines(self.tables, self.project, schedule)
        tasks: dict[str, Task] = {}
        for row in self.rows:
            kind, key = row.text("task_type"), row.text("task_id")
            schedule.activity_count += kind != "TT_WBS"
            if kind in _SPANNING:
                schedule.note("levels-of-effort", row.text("task_code"))
                continue
            if key in tasks or not key:
                self.faults.add(
                    row.place,
                    f'the {row.title("task_id")} "{key}" is blank or used twice; export the file again',
                )
            calendar = self.calendar(row.text("clndr_id"), schedule.calendar)
            task = tasks[key] = read_task(row, calendar, levelled, schedule)
            task.outline = outlines.get(row.text("wbs_id"), ())
            read_constraints(task, row, schedule)
            if external and not task.actual_start and (moment := row.moment("external_early_start_date")):
                self.from_outside(Task(id="", calendar=calendar, start=moment), task, "SS", 0, calendar)
        self.make_unique(tasks)
        projects.read_codes(self.tables, tasks)
        projects.outline_by_codes(self.tables, tasks.values(), schedule)
        schedule.tasks = list(tasks.values())
        return tasks

    def make_unique(self, tasks: dict[str, Task]) -> None:
        uses = Counter(task.id for task in tasks.values())
        for key, task in tasks.items():
            if uses[task.id] > 1:
                self.schedule.note("repeated-ids", task.id)
                task.id = f"{task.id}#{key}"

    def from_outside(self, before: Task, after: Task, type: str, minutes: float, calendar: str) -> None:
        self.schedule.outside.append(Relation(before, after, type, minutes, calendar))
        self.schedule.note("outside-links", after.id)

    def links(self, tasks: dict[str, Task]) -> None:
        schedule, rule = self.schedule, self.settings.text("sched_calendar_on_relationship_lag").lower()
        inside = {row.text("task_id") for row in self.rows}
        others = {id: row for row in self.tables["TASK"] if (id := row.text("task_id")) not in inside}
        external = self.settings.text("sched_outer_depend_type") != "SD_None"
        from_actual_start = not self.settings.flag("sched_lag_early_start_flag", True)
        plan_links = []
        for row in self.tables["TASKPRED"]:
            source, target = row.text("pred_task_id"), row.text("task_id")
            if source in self.buffers:
                continue
            schedule.link_count += source in inside and target in inside
            if (after := tasks.get(target)) is None or (source in inside and source not in tasks):
                continue
            type = link_type(row.text("pred_type"))
            if type not in LINK_TYPES:
                row.reject("pred_type", "PR_FS, PR_SS, PR_FF or PR_SF")
                continue
            before = tasks.get(source)
            if before is None and source in others and external:
                key = others[source].text("clndr_id")
                with self.faults.tolerated():
                    calendar = key if key in schedule.calendars else after.calendar
                    before = read_task(others[source], calendar, True, schedule)
            if before is None:
                schedule.note("dangling-links", after.id)
                continue
            with self.faults.set_aside([]):
                is_ours = bool(self.buffers) and row.integer("task_pred_id") > FIRST_LINK_ID
            if is_ours or row.text("comments") == LINK_COMMENT:
                plan_links.append((before.id, after.id))
            by_rule = {"rcal_successor": after.calendar, "rcal_24hour": ELAPSED}
            calendar = (
                schedule.calendar if rule.startswith("rcal_proj") else by_rule.get(rule, before.calendar)
            )
            with self.faults.tolerated(after.actual_finish is not None):
                minutes = (row.number("lag_hr_cnt") or 0) * 60
            if source in tasks and type[0] == "S" and before.is_running and from_actual_start:
                schedule.outside.append(Relation(before, after, type, minutes, calendar))
            elif source in tasks:
                schedule.relations.append(Relation(before, after, type, minutes, calendar, row.place))
            else:
                self.from_outside(before, after, type, minutes, calendar)
        schedule.source = replace(schedule.source, plan_links=tuple(plan_links))
