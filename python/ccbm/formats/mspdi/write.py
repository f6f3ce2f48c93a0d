"""A plan as a schedule that MS Project opens."""

from collections import defaultdict
from dataclasses import replace
from datetime import date, datetime, timedelta
from xml.etree.ElementTree import Element, indent, tostring

from ccbm.files import PathLike, write_atomically
from ccbm.formats.mspdi import fields
from ccbm.formats.mspdi.elements import add, add_calendar, distinct, fill, length
from ccbm.formats.mspdi.layout import Row, rows_of
from ccbm.formats.mspdi.staff import Staff, add_assignments, add_resources, is_team, percent_done
from ccbm.formats.schedule.estimates import shape_text
from ccbm.formats.schedule.network import Network, Tie
from ccbm.formats.schedule.people import calendar_of
from ccbm.model import Plan
from ccbm.model.default_allowance import assumed_ids
from ccbm.text.answer import headline
from ccbm.text.assumptions import assumptions

_FIXED_DURATION = 1
_LONGEST_CALENDAR_NAME = 51
_MOST_GIVERS = 30  # a text field holds 255 characters
_DURATION_FIELDS = (*fields.ESTIMATE_FIELDS, fields.EXPORTED_FIELD)
_DURATION_ALIASES = ("Optimistic", "Likely", "Pessimistic", fields.EXPORTED_ALIAS)


def write_plan(plan: Plan, path: PathLike) -> None:
    """Write the baseline: chosen modes, handoffs as links, buffers as tasks, and the calendars.

    A project without a start date begins next Monday, since MS Project needs one.
    """
    project, notes = plan.project, [headline(plan), *assumptions(plan, "report")]
    if project.start is None:
        monday = date.today() + timedelta(7 - date.today().weekday())
        project = replace(project, start=datetime(monday.year, monday.month, monday.day))
        notes.append(f"The project has no start date, and is shown from {monday}.")
    root = _Writer(Network(plan, project, adds_calendars=True)).document("\n".join(notes))
    indent(root, " ")
    write_atomically(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n')


def _plan_links(plan: Plan) -> list[tuple[str, str]]:
    """The pairs of activities that only this plan links, or an earlier one that was read back."""
    project = plan.project
    stated = {(link.predecessor, link.successor) for link in project.links}
    earlier = stated.intersection(project.source.plan_links if project.source else ())
    return sorted({(link.predecessor, link.successor) for link in plan.added_links} - stated | earlier)


class _Writer:
    def __init__(self, network: Network) -> None:
        self.network, self.project = network, network.project
        self.rows, self.assumed = rows_of(network), assumed_ids(self.project)
        self.staff, self.is_team = Staff(network), is_team(self.project)
        self.uids = {row.item: row.uid for row in self.rows}
        self.givers: dict[str, list[str]] = defaultdict(list)
        for before, after in _plan_links(network.plan):
            self.givers[after].append(str(self.uids[network.items[before]]))
        used = (row.item.calendar for row in self.rows)
        self.calendars = {calendar.name: calendar for calendar in (self.project.calendar, *used)}
        self.calendar_uids = {name: uid for uid, name in enumerate(self.calendars, 1)}

    def document(self, notes: str) -> Element:
        network, project, usual = self.network, self.project, self.project.calendar
        finish = max(row.item.finish for row in self.rows)
        status, day = project.status_date, max(filter(None, usual.week), key=usual.week.count)
        root = fill(
            Element("Project", xmlns=fields.NAMESPACE),
            SaveVersion=14,
            Title=project.name or None,
            ScheduleFromStart=1,
            StartDate=network.start,
            FinishDate=finish,
            CalendarUID=1,
            DefaultStartTime=f"{day[0][0] // 60:02}:{day[0][0] % 60:02}:00",
            DefaultFinishTime=f"{day[-1][1] // 60 % 24:02}:{day[-1][1] % 60:02}:00",
            MinutesPerDay=round(usual.hours_per_day * 60),
            MinutesPerWeek=round(usual.hours_per_day * 60) * sum(map(bool, usual.week)),
            DaysPerMonth=20,
            DefaultTaskType=_FIXED_DURATION,
            DurationFormat=fields.DAYS,
            HonorConstraints=0,
            SplitsInProgressTasks=True if project.retained_logic else None,
            StatusDate=network.moment(status, type(status) is not datetime) if status else None,
            NewTasksAreManual=0,
        )
        self.definitions(add(root, "ExtendedAttributes"))
        calendars = add(root, "Calendars")
        people = [calendar_of(r, project) for r in project.resources if r.leave or r.workweek or r.periods]
        every = [*self.calendars.values(), *people]
        names = distinct((calendar.name for calendar in every), _LONGEST_CALENDAR_NAME)
        for uid, (name, calendar) in enumerate(zip(names, every, strict=True), 1):
            add_calendar(calendars, uid, name, calendar, is_base=uid <= len(self.calendars))
        own_calendars = {person.name: uid for uid, person in enumerate(people, len(self.calendars) + 1)}
        tasks = add(root, "Tasks")
        summary = add(tasks, "Task", UID=0, ID=0, Name=project.name or "Plan", OutlineLevel=0)
        minutes = network.clock(usual).between(network.start, finish)
        fill(summary, Start=network.start, Finish=finish, Duration=length(minutes), Summary=1, Notes=notes)
        for id, row in enumerate(self.rows, 1):
            self.task(tasks, id, row)
        add_resources(add(root, "Resources"), project, own_calendars)
        add_assignments(add(root, "Assignments"), self.rows, self.staff)
        return root

    def definitions(self, parent: Element) -> None:
        for aliases in (fields.ALIASES, fields.RESOURCE_ALIASES):
            for number, (id, alias) in enumerate(aliases.items(), 1):
                add(parent, "ExtendedAttribute", FieldID=id, FieldName=f"Text{number}", Alias=alias)
        for number, (id, alias) in enumerate(zip(_DURATION_FIELDS, _DURATION_ALIASES, strict=True), 1):
            add(parent, "ExtendedAttribute", FieldID=id, FieldName=f"Duration{number}", Alias=alias)

    def task(self, parent: Element, id: int, row: Row) -> None:
        item = row.item
        elapsed = self.network.is_elapsed(item.calendar)
        unit = fields.ELAPSED_DAYS if elapsed else fields.DAYS
        # An elapsed task gets a calendar that never stops, so that no scheduler makes it wait for one.
        calendar = (
            -1 if item.calendar.name == self.project.calendar.name else self.calendar_uids[item.calendar.name]
        )
        kind, moment = row.constraint or (0, None)
        due = item.activity.due if item.activity else None
        task = add(
            parent,
            "Task",
            UID=row.uid,
            ID=id,
            Name=item.name[:255],
            Active=1,
            Manual=0,
            Type=_FIXED_DURATION,
            IsNull=0,
            OutlineNumber=row.number,
            OutlineLevel=row.number.count(".") + 1,
            Start=item.start,
            Finish=item.finish,
            Duration=length(item.minutes),
            DurationFormat=unit,
            Stop=item.stop,
            Resume=item.resume,
            EffortDriven=0,
            Estimated=0,
            Milestone=not (item.minutes or row.children),
            Summary=bool(row.children),
            Critical=item.critical,
            PercentComplete=percent_done(item),
            ActualStart=item.start if item.has_begun else None,
            ActualFinish=item.finish if item.is_done else None,
            ActualDuration=length(item.minutes - item.left),
            RemainingDuration=length(item.left),
            ConstraintType=kind,
            CalendarUID=calendar,
            ConstraintDate=moment,
            Deadline=due if due is None or isinstance(due, datetime) else self.network.moment(due, True),
            IgnoreResourceCalendar=calendar > 0,
        )
        for tie in (*item.ties, *(Tie(buffer, "FS", 0, item.calendar) for buffer in item.buffers)):
            add(
                task,
                "PredecessorLink",
                PredecessorUID=self.uids[tie.before],
                Type=fields.LINK_TYPES.index(tie.type),
                CrossProject=0,
                LinkLag=round(tie.minutes * 10),
                LagFormat=fields.ELAPSED_DAYS
                if tie.minutes and self.network.is_elapsed(tie.calendar)
                else fields.DAYS,
            )
        self.custom(task, row, unit)

    def custom(self, task: Element, row: Row, unit: int) -> None:
        item = row.item
        if row.role:
            add(task, "ExtendedAttribute", FieldID=fields.ROLE_FIELD, Value=row.role)
        if item.activity is None or item.mode is None:
            return
        add(task, "ExtendedAttribute", FieldID=fields.ID_FIELD, Value=item.activity.id)
        if len(item.activity.modes) > 1 or item.mode.name != "1":
            add(task, "ExtendedAttribute", FieldID=fields.MODE_FIELD, Value=item.mode.name)
        if givers := self.givers[item.activity.id]:
            add(
                task, "ExtendedAttribute", FieldID=fields.HANDOFF_FIELD, Value=" ".join(givers[:_MOST_GIVERS])
            )
        if item.has_begun and item.left > 0 and not item.activity.upkeep:
            figures = (f"{figure:.6f}" for figure in (item.left, *self.network.spread_left(item)))
            add(task, "ExtendedAttribute", FieldID=fields.LEFT_FIELD, Value=" ".join(figures))
        duration = item.mode.duration
        if self.is_team:
            add(task, "ExtendedAttribute", FieldID=fields.WORK_FIELD, Value=self.staff.stated_work(item))
            duration = item.activity.mode(item.mode.name).duration.slowed(item.pace)
        if item.activity.id in self.assumed:  # Its range would be read back as the planner's own.
            return
        if shape := shape_text(duration):
            add(task, "ExtendedAttribute", FieldID=fields.SHAPE_FIELD, Value=shape)
        points = (duration.optimistic, duration.likely, duration.pessimistic)
        lengths = (*(self.network.minutes(point, item.calendar) for point in points), item.minutes)
        for id, minutes in zip(_DURATION_FIELDS, lengths, strict=True):
            add(task, "ExtendedAttribute", FieldID=id, Value=length(minutes), DurationFormat=unit)
