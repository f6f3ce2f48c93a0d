"""One project of a P6 file."""

from collections import Counter
from hashlib import sha256

from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.build import build, check_size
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
from ccbm.model import Project, Source
from ccbm.model.parts import LINK_TYPES

_SPANNING = ("TT_LOE", "TT_WBS")
_STANDARD = "standard"
_BLANK_WEEK = {day: ((480, 960),) if day < 5 else () for day in range(7)}  # how P6 works an empty calendar


def read_project(data: bytes, options: ReadOptions) -> Project:
    """The project of an XER file that `options` names, or else the exported one with the most activities."""
    return build(read_schedule(data, options))


def read_schedule(data: bytes, options: ReadOptions) -> Schedule:
    """The same in the tool's terms. Its source lets the writer find the file and the project again."""
    text, notes = decode(data, options.file, options.encoding)
    tables = read_tables(text, faults := Faults(options.file))
    calendars = {row.text("clndr_id"): read_calendar(row) for row in tables["CALENDAR"]}
    reader = Reader(tables, calendars, options, faults, notes)
    reader.schedule.record(sha256=sha256(data).hexdigest(), project_id=reader.id)
    return reader.read()


class Reader:
    """Fills a schedule from P6's tables, whichever kind of file they came in."""

    def __init__(
        self,
        tables: Tables,
        rules: dict[str, CalendarRules],
        options: ReadOptions,
        faults: Faults,
        notes: list[str],
    ) -> None:
        self.tables = tables
        self.project, said = projects.choose(tables, options.project, faults)
        self.id = self.project.text("proj_id")
        rows = [row for row in tables["TASK"] if row.text("proj_id") in (self.id, "")]
        self.buffers = {r.text("task_id"): r for r in rows if BUFFER_CODE.fullmatch(r.text("task_code"))}
        self.rows = [row for row in rows if row.text("task_id") not in self.buffers]
        check_size(len(self.rows), options.file)
        settings = (row for row in tables["SCHEDOPTIONS"] if row.text("proj_id") == self.id)
        self.settings = next(settings, Record({}, "", faults))
        self.follows_other_projects = self.settings.text("sched_outer_depend_type") != "SD_None"
        chosen = self.project.text("proj_short_name") if len(tables["PROJECT"]) > 1 else None
        count = sum(row.text("task_type") != "TT_WBS" for row in self.rows)
        rules.pop("", None)
        self.schedule = Schedule(
            options=options,
            faults=faults,
            source=Source(format="xer", chosen_project=chosen, activities=count),
            name=projects.title(tables, self.project),
            calendar=_STANDARD,
            rules={_STANDARD: CalendarRules(name="Standard", hours_per_day=8), **rules},
            start=self.project.moment("plan_start_date", needed=True),
            finish=self.project.moment("scd_end_date"),
            status=self.project.moment("last_recalc_date", needed=True),
            deadline=self.project.moment("plan_end_date"),
            enforces_status=True,
            retained_logic=not self.settings.flag("sched_progress_override"),
            states_lag_calendar=bool(self.settings.text("sched_calendar_on_relationship_lag")),
            hides_levelling=not self.settings.flag("level_keep_sched_date_flag", True),
            has_buffers=bool(self.buffers),
            said=[*notes, *said],
        )

    def calendar(self, key: str, fallback: str) -> str:
        """The key of a calendar that can be used."""
        rules = self.schedule.rules.get(key)
        if rules is None and key:
            self.schedule.note("missing-calendars", key)
        elif rules and key != _STANDARD and not rules.week and rules.base not in self.schedule.rules:
            rules.week = dict(_BLANK_WEEK)
            self.schedule.note("blank-calendars", rules.name)
        return key if rules else fallback

    def read(self) -> Schedule:
        """The schedule. What is wrong with it is in the faults."""
        schedule = self.schedule
        defaults = (row.text("clndr_id") for row in self.tables["CALENDAR"] if row.flag("default_flag"))
        usual = next((key for key in (self.project.text("clndr_id"), *defaults) if key in schedule.rules), "")
        schedule.calendar = self.calendar(usual, _STANDARD)
        tasks = self.tasks()
        if any(task.calendar == _STANDARD for task in tasks.values()):
            schedule.say("no-calendar")
        self.links(tasks)
        driven = {row.text("task_id") for row in self.rows if row.text("task_type") == "TT_Rsrc"}
        read_resources(self.tables, tasks, driven, schedule)
        read_costs(self.tables, self.project, self.rows, tasks, schedule)
        read_estimates(self.tables, tasks, schedule)
        by_actuals = schedule.retained_logic and not self.settings.flag("sched_retained_logic", True)
        if by_actuals and any(task.actual_start for task in tasks.values()):
            schedule.say("actual-dates-option")
        # ccbm gives its buffers no early dates, and P6 does when it schedules the file.
        if not all(row.text("early_end_date") or row.text("act_end_date") for row in self.buffers.values()):
            schedule.outdated = True
            schedule.say("not-rescheduled")
        return schedule

    def is_levelled(self) -> bool:
        """P6 can keep the early dates from before levelling; the finish date then tells which dates count."""
        unstarted = [row for row in self.rows if row.text("status_code") == "TK_NotStart"]
        early, remaining = (
            max(filter(None, (row.moment(name) for row in unstarted)), default=None)
            for name in ("early_end_date", "reend_date")
        )
        return early == remaining or self.schedule.finish != early

    def tasks(self) -> dict[str, Task]:
        """The activities by their keys, without those that only span others."""
        schedule, levelled = self.schedule, self.is_levelled()
        outlines = projects.outlines(self.tables, self.project, schedule)
        tasks: dict[str, Task] = {}
        for row in self.rows:
            if row.text("task_type") in _SPANNING:
                schedule.note("levels-of-effort", row.text("task_code"))
                continue
            if not (key := row.text("task_id")) or key in tasks:
                fault = f'the {row.title("task_id")} "{key}" is blank or used twice; export the file again'
                schedule.faults.add(row.place, fault)
            calendar = self.calendar(row.text("clndr_id"), schedule.calendar)
            task = tasks[key] = read_task(row, calendar, levelled, schedule)
            task.outline = outlines.get(row.text("wbs_id"), ())
            if not task.actual_finish:
                read_constraints(task, row, schedule)
            is_held = self.follows_other_projects and not task.actual_start
            if is_held and (moment := row.moment("external_early_start_date", needed=True)):
                before = Task(id="", calendar=calendar, start=moment)
                schedule.link_from_outside(Relation(before, task, "SS", 0, calendar))
        uses = Counter(task.id for task in tasks.values())
        for task in (task for task in tasks.values() if uses[task.id] > 1):
            schedule.note("repeated-ids", task.id)
            task.id = f"{task.id}#{task.key}"
        projects.read_codes(self.tables, tasks)
        projects.outline_by_codes(self.tables, tasks.values(), schedule)
        schedule.tasks = list(tasks.values())
        return tasks

    def links(self, tasks: dict[str, Task]) -> None:
        """The links into the tasks. Those from another project, or from an actual start, become dates."""
        schedule, inside = self.schedule, {row.text("task_id") for row in self.rows}
        others = {row.text("task_id"): row for row in self.tables["TASK"] if self.follows_other_projects}
        from_actual_start = not self.settings.flag("sched_lag_early_start_flag", True)
        plan_links, count = [], 0
        for row in self.tables["TASKPRED"]:
            source, target = row.text("pred_task_id"), row.text("task_id")
            count += source in inside and target in inside
            before, after = tasks.get(source), tasks.get(target)
            if after is None or source in self.buffers or (source in inside and before is None):
                continue
            if (type := link_type(row.text("pred_type"))) not in LINK_TYPES:
                row.reject("pred_type", "PR_FS, PR_SS, PR_FF or PR_SF", needed=True)
                continue
            if before is None and (other := others.get(source)):
                other.matters, key = False, other.text("clndr_id")
                before = read_task(other, key if key in schedule.rules else after.calendar, True, schedule)
            if before is None:
                schedule.note("dangling-links", after.id)
                continue
            if row.text("comments") == LINK_COMMENT or (
                self.buffers and row.integer("task_pred_id") > FIRST_LINK_ID
            ):
                plan_links.append((before.id, after.id))
            minutes = (row.number("lag_hr_cnt", needed=not after.actual_finish) or 0) * 60
            link = Relation(before, after, type, minutes, self.lag_calendar(before, after), row.place)
            if source not in tasks:
                schedule.link_from_outside(link)
            elif type[0] == "S" and before.is_running and from_actual_start:
                schedule.outside.append(link)
            else:
                schedule.relations.append(link)
        schedule.record(plan_links=tuple(plan_links), links=count)

    def lag_calendar(self, before: Task, after: Task) -> str:
        """The calendar in which the lag between two tasks counts."""
        rule = self.settings.text("sched_calendar_on_relationship_lag").lower()
        if rule.startswith("rcal_proj"):
            return self.schedule.calendar
        return {"rcal_successor": after.calendar, "rcal_24hour": ELAPSED}.get(rule, before.calendar)
