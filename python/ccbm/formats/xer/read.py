"""One project of an XER file."""

from collections import Counter

from ccbm import limits
from ccbm.errors import InputError, suggestion
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.build import build
from ccbm.formats.schedule.calendars import ELAPSED, CalendarRules
from ccbm.formats.schedule.parts import Relation, Schedule, Task
from ccbm.formats.schedule.records import Faults, Record
from ccbm.formats.text import decode
from ccbm.formats.xer.activities import read_constraints, read_task
from ccbm.formats.xer.calendars import read_calendar
from ccbm.formats.xer.resources import read_estimates, read_resources
from ccbm.formats.xer.tables import Tables, read_tables
from ccbm.model import Project
from ccbm.model.parts import LINK_TYPES
from ccbm.model.wording import abridged

_SPANNING = {
    "TT_LOE": "Levels of effort drive nothing and are left out, with their links and resources",
    "TT_WBS": "WBS summaries drive nothing and are left out, with their links and resources",
}
_STANDARD = "standard"


def read_project(data: bytes, options: ReadOptions) -> Project:
    """The project that `options` names, or else the exported one with the most activities."""
    text, notes = decode(data, options.file, options.encoding)
    faults = Faults(options.file)
    schedule = _Reader(read_tables(text, faults), faults, options.project).read()
    faults.raise_any()
    schedule.said[:0] = notes
    return build(schedule, options)


class _Reader:
    def __init__(self, tables: Tables, faults: Faults, wanted: str | None) -> None:
        self.tables, self.faults = tables, faults
        self.project, said = self.choose(wanted)
        self.id = self.project.text("proj_id")
        self.rows = [row for row in tables["TASK"] if row.text("proj_id") in (self.id, "")]
        if len(self.rows) > limits.ACTIVITIES:
            fault = f"{len(self.rows):,} activities are more than the limit of {limits.ACTIVITIES:,}"
            raise InputError(f"{fault}; split the project", faults.file)
        own = (row for row in tables["SCHEDOPTIONS"] if row.text("proj_id") == self.id)
        self.settings = next(own, Record({}, "", faults))
        self.damaged: dict[str, Record] = {}
        self.schedule = Schedule(
            format="xer",
            name=self.title(),
            calendar=_STANDARD,
            calendars=self.calendars(),
            start=self.project.moment("plan_start_date"),
            finish=self.project.moment("scd_end_date"),
            status=self.project.moment("last_recalc_date"),
            enforces_status=True,
            retained_logic=not self.settings.flag("sched_progress_override"),
            states_lag_calendar=bool(self.settings.text("sched_calendar_on_relationship_lag")),
            said=said,
        )

    def choose(self, wanted: str | None) -> tuple[Record, list[str]]:
        sizes = Counter(row.text("proj_id") for row in self.tables["TASK"])
        projects = self.tables["PROJECT"] or [Record({"proj_id": id}, "", self.faults) for id in sizes]
        names = [row.text("proj_short_name") or row.text("proj_id") for row in projects]
        listed = [f'"{n}" ({sizes[row.text("proj_id")]})' for n, row in zip(names, projects, strict=True)]
        fitting = list(range(len(projects)))
        if wanted is not None:
            word = str(wanted).strip().casefold()
            fitting = [i for i in fitting if word in (names[i].casefold(), projects[i].text("proj_id"))]
            fitting = fitting or [
                i for i, name in enumerate(map(self.title, projects)) if name.casefold() == word
            ]
            if not fitting:
                fault = f'there is no project "{wanted}"{suggestion(str(wanted), names)}'
                raise InputError(f"{fault}; the file holds {abridged(listed)}", self.faults.file)

        def rank(i: int) -> tuple[bool, bool, int]:
            size = sizes[projects[i].text("proj_id")]
            return size > 0, projects[i].flag("export_flag", True), size

        best = max(fitting, key=rank)
        said = []
        if len(projects) > 1:
            said.append(
                f"The file holds {len(projects)} projects (activities in brackets): {abridged(listed)}. "
                f'"{names[best]}" was read; --project picks another.'
            )
        if not projects[best].flag("export_flag", True):
            said.append(f'"{names[best]}" was not exported itself, so the file may hold only a part of it.')
        return projects[best], said

    def title(self, project: Record | None = None) -> str:
        project = project or self.project
        roots = (row for row in self.tables["PROJWBS"] if row.text("proj_id") == project.text("proj_id"))
        title = next((row.text("wbs_name") for row in roots if row.flag("proj_node_flag")), "")
        return title or project.text("proj_short_name")

    def calendars(self) -> dict[str, CalendarRules]:
        found = {_STANDARD: CalendarRules(name="Standard", hours_per_day=8)}
        for row in self.tables["CALENDAR"]:
            try:
                found[row.text("clndr_id")] = read_calendar(row)
            except ValueError:
                self.damaged[row.text("clndr_id")] = row
        found.pop("", None)
        return found

    def calendar(self, key: str, fallback: str) -> str:
        """The key of a calendar that can be used."""
        rules = self.schedule.calendars.get(key)
        if row := self.damaged.get(rules.base if rules else key):
            name = row.text("clndr_name")
            self.faults.add(row.place, f'the working times of calendar "{name}" are damaged; export it again')
        elif rules is None and key:
            self.schedule.note("Calendars that are not in the file are replaced by the project's own", key)
        elif rules and not rules.week and rules.base not in self.schedule.calendars:
            self.schedule.note(
                "Calendars with no working times get Monday to Friday, 8 hours a day", rules.name
            )
        return key if rules else fallback

    def read(self) -> Schedule:
        schedule = self.schedule
        default = next(
            (row.text("clndr_id") for row in self.tables["CALENDAR"] if row.flag("default_flag")), ""
        )
        own = self.project.text("clndr_id")
        fallback = default if default in schedule.calendars else _STANDARD
        schedule.calendar = self.calendar(own, fallback) if own in schedule.calendars else fallback
        tasks = self.tasks()
        if any(task.calendar == _STANDARD for task in tasks.values()):
            schedule.said.append("The file has no calendar: work is Monday to Friday, 8 hours a day.")
        self.links(tasks)
        driven = {row.text("task_id") for row in self.rows if row.text("task_type") == "TT_Rsrc"}
        read_resources(self.tables, tasks, driven, schedule)
        day_minutes = {key: (rules.hours_per_day or 8) * 60 for key, rules in schedule.calendars.items()}
        read_estimates(self.tables, tasks, day_minutes, schedule)
        by_actuals = schedule.retained_logic and not self.settings.flag("sched_retained_logic", True)
        if by_actuals and any(task.actual_start for task in tasks.values()):
            schedule.said.append(
                'Progress out of order is scheduled by retained logic, not by "actual dates".'
            )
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
        schedule, levelled = self.schedule, self.is_levelled()
        external = self.settings.text("sched_outer_depend_type") != "SD_None"
        tasks: dict[str, Task] = {}
        for row in self.rows:
            kind, key = row.text("task_type"), row.text("task_id")
            schedule.activity_count += kind != "TT_WBS"
            if kind in _SPANNING:
                schedule.note(_SPANNING[kind], row.text("task_code"))
                continue
            if key in tasks or not key:
                self.faults.add(
                    row.place, f'the task_id "{key}" is blank or used twice; export the file again'
                )
            task = tasks[key] = read_task(
                row, self.calendar(row.text("clndr_id"), schedule.calendar), levelled
            )
            read_constraints(task, row, schedule)
            if task.actual_start:
                continue
            task.unlevelled_start = row.moment("early_start_date")
            if external and (moment := row.moment("external_early_start_date")):
                self.from_outside(
                    Task(id="", calendar=task.calendar, start=moment), task, "SS", 0, task.calendar
                )
        self.make_unique(tasks)
        schedule.tasks = list(tasks.values())
        return tasks

    def make_unique(self, tasks: dict[str, Task]) -> None:
        uses = Counter(task.id for task in tasks.values())
        for key, task in tasks.items():
            if uses[task.id] > 1:
                self.schedule.note("Activity ids that repeat get P6's own number after a #", task.id)
                task.id = f"{task.id}#{key}"

    def from_outside(self, before: Task, after: Task, type: str, minutes: float, calendar: str) -> None:
        self.schedule.outside.append(Relation(before, after, type, minutes, calendar))
        self.schedule.note(
            "Links from other projects are kept as the dates that the file gives them, on", after.id
        )

    def links(self, tasks: dict[str, Task]) -> None:
        schedule, rule = self.schedule, self.settings.text("sched_calendar_on_relationship_lag")
        own = {row.text("task_id") for row in self.rows}
        others = {id: row for row in self.tables["TASK"] if (id := row.text("task_id")) not in own}
        external = self.settings.text("sched_outer_depend_type") != "SD_None"
        from_actual_start = not self.settings.flag("sched_lag_early_start_flag", True)
        for row in self.tables["TASKPRED"]:
            source, target = row.text("pred_task_id"), row.text("task_id")
            schedule.link_count += source in own and target in own
            if (after := tasks.get(target)) is None or (source in own and source not in tasks):
                continue
            type = row.text("pred_type").removeprefix("PR_")[:2] or "FS"  # some versions append a digit
            if type not in LINK_TYPES:
                row.reject("pred_type", "PR_FS, PR_SS, PR_FF or PR_SF")
                continue
            before = tasks.get(source)
            if before is None and source in others and external:
                key = others[source].text("clndr_id")
                before = read_task(others[source], key if key in schedule.calendars else after.calendar, True)
            if before is None:
                schedule.note("Links from activities that are not in the project are ignored, on", after.id)
                continue
            by_rule = {"rcal_Successor": after.calendar, "rcal_24Hour": ELAPSED}
            calendar = (
                schedule.calendar if rule.startswith("rcal_Proj") else by_rule.get(rule, before.calendar)
            )
            minutes = (row.number("lag_hr_cnt") or 0) * 60
            if source in tasks and type[0] == "S" and before.is_running and from_actual_start:
                schedule.outside.append(Relation(before, after, type, minutes, calendar))
            elif source in tasks:
                schedule.relations.append(Relation(before, after, type, minutes, calendar, row.place))
            else:
                self.from_outside(before, after, type, minutes, calendar)
