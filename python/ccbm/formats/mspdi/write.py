"""A plan as a schedule that MS Project opens."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from xml.etree.ElementTree import Element, indent, tostring

from ccbm.files import PathLike, write_atomically
from ccbm.formats.mspdi import fields
from ccbm.formats.mspdi.elements import add, add_calendar, fill, length
from ccbm.formats.mspdi.network import Item, Network
from ccbm.model import Plan
from ccbm.printing.plan import headline

_FIXED_DURATION = 1
_POINTS = ("Optimistic", "Likely", "Pessimistic")


def write_plan(plan: Plan, path: PathLike) -> None:
    """Write the baseline: chosen modes, handoffs as links, buffers as tasks, and the calendars.

    A project without a start date begins next Monday, since MS Project needs one.
    """
    project, notes = plan.project, [headline(plan), *plan.assumptions]
    if project.start is None:
        monday = date.today() + timedelta(7 - date.today().weekday())
        project = replace(project, start=datetime(monday.year, monday.month, monday.day))
        notes.append(f"The project has no start date, and is shown from {monday}.")
    root = _Writer(Network(plan, project)).document("\n".join(notes))
    indent(root, " ")
    write_atomically(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n')


class _Writer:
    def __init__(self, network: Network) -> None:
        self.network, self.project = network, network.project
        used = (item.calendar for item in network.items if not network.is_elapsed(item.calendar))
        self.calendars = {calendar.name: calendar for calendar in (self.project.calendar, *used)}
        self.calendar_uids = {name: uid for uid, name in enumerate(self.calendars, 1)}
        self.resource_uids = {resource.name: uid for uid, resource in enumerate(self.project.resources, 1)}

    def document(self, notes: str) -> Element:
        network, project, own = self.network, self.project, self.project.calendar
        finish = max(item.finish for item in network.items)
        status, day = project.status_date, max(filter(None, own.week), key=own.week.count)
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
            MinutesPerDay=round(own.hours_per_day * 60),
            MinutesPerWeek=round(own.hours_per_day * 60) * sum(map(bool, own.week)),
            DaysPerMonth=20,
            DefaultTaskType=_FIXED_DURATION,
            DurationFormat=fields.DAYS,
            HonorConstraints=0,
            StatusDate=network.moment(status, type(status) is not datetime) if status else None,
            NewTasksAreManual=0,
        )
        self.definitions(add(root, "ExtendedAttributes"))
        calendars = add(root, "Calendars")
        for name, calendar in self.calendars.items():
            add_calendar(calendars, self.calendar_uids[name], calendar)
        tasks = add(root, "Tasks")
        summary = add(tasks, "Task", UID=0, ID=0, Name=project.name or "Plan", OutlineLevel=0)
        minutes = network.clock(own).between(network.start, finish)
        fill(summary, Start=network.start, Finish=finish, Duration=length(minutes), Summary=1, Notes=notes)
        for row, item in enumerate(network.items, 1):
            self.task(tasks, row, item)
        self.resources(add(root, "Resources"))
        self.assignments(add(root, "Assignments"))
        return root

    def definitions(self, parent: Element) -> None:
        for number, (id, alias) in enumerate(fields.ALIASES.items(), 1):
            add(parent, "ExtendedAttribute", FieldID=id, FieldName=f"Text{number}", Alias=alias)
        for number, (id, alias) in enumerate(zip(fields.ESTIMATE_FIELDS, _POINTS, strict=True), 1):
            add(parent, "ExtendedAttribute", FieldID=id, FieldName=f"Duration{number}", Alias=alias)

    def task(self, parent: Element, row: int, item: Item) -> None:
        elapsed = self.network.is_elapsed(item.calendar)
        unit = fields.ELAPSED_DAYS if elapsed else fields.DAYS
        calendar = (
            -1
            if elapsed or item.calendar.name == self.project.calendar.name
            else self.calendar_uids[item.calendar.name]
        )
        progress = item.activity.progress if item.activity else None
        done = progress is not None and progress.finish is not None
        worked = item.minutes - item.left
        kind, moment = item.constraint or (0, None)
        task = add(
            parent,
            "Task",
            UID=item.uid,
            ID=row,
            Name=item.name[:255],
            Active=1,
            Manual=0,
            Type=_FIXED_DURATION,
            IsNull=0,
            OutlineNumber=row,
            OutlineLevel=1,
            Start=item.start,
            Finish=item.finish,
            Duration=length(item.minutes),
            DurationFormat=unit,
            Stop=self.network.clock(item.calendar).after(item.start, worked) if item.resume else None,
            Resume=item.resume,
            EffortDriven=0,
            Estimated=0,
            Milestone=not item.minutes,
            Summary=0,
            Critical=item.critical,
            PercentComplete=100 if done else min(round(100 * worked / (item.minutes or 1)), 99),
            ActualStart=item.start if progress else None,
            ActualFinish=item.finish if done else None,
            ActualDuration=length(worked),
            RemainingDuration=length(item.left),
            ConstraintType=kind,
            CalendarUID=calendar,
            ConstraintDate=moment,
            IgnoreResourceCalendar=calendar > 0,
        )
        for tie in item.ties:
            add(
                task,
                "PredecessorLink",
                PredecessorUID=tie.before.uid,
                Type=fields.LINK_TYPES.index(tie.type),
                CrossProject=0,
                LinkLag=round(tie.minutes * 10),
                LagFormat=fields.ELAPSED_DAYS
                if tie.minutes and self.network.is_elapsed(tie.calendar)
                else fields.DAYS,
            )
        self.custom(task, item, unit)

    def custom(self, task: Element, item: Item, unit: int) -> None:
        if item.activity is None or item.mode is None:
            add(task, "ExtendedAttribute", FieldID=fields.ROLE_FIELD, Value=item.role)
            return
        add(task, "ExtendedAttribute", FieldID=fields.ID_FIELD, Value=item.activity.id)
        if len(item.activity.modes) > 1 or item.mode.name != "1":
            add(task, "ExtendedAttribute", FieldID=fields.MODE_FIELD, Value=item.mode.name)
        duration = item.mode.duration
        points = (duration.optimistic, duration.likely, duration.pessimistic)
        for id, point in zip(fields.ESTIMATE_FIELDS, points, strict=True):
            value = length(self.network.minutes(point, item.calendar))
            add(task, "ExtendedAttribute", FieldID=id, Value=value, DurationFormat=unit)

    def resources(self, parent: Element) -> None:
        """A budget becomes a material."""
        for uid, resource in enumerate(self.project.resources, 1):
            most = resource.capacity if resource.renewable else None
            add(
                parent,
                "Resource",
                UID=uid,
                ID=uid,
                Name=resource.name,
                Type=resource.renewable,
                IsNull=0,
                MaxUnits=most,
            )

    def assignments(self, parent: Element) -> None:
        renewable = {resource.name for resource in self.project.resources if resource.renewable}
        demands = ((i, *demand) for i in self.network.items if i.mode for demand in i.mode.demands.items())
        for uid, (item, name, units) in enumerate(demands, 1):
            # A material's amount is written as that many hours of work.
            work = units * (item.minutes if name in renewable else 60)
            begun = item.activity is not None and item.activity.progress is not None
            left = work * item.left / item.minutes if item.minutes else work * (not begun)
            add(
                parent,
                "Assignment",
                UID=uid,
                TaskUID=item.uid,
                ResourceUID=self.resource_uids[name],
                ActualWork=length(work - left),
                Finish=item.finish,
                RemainingWork=length(left),
                Start=item.start,
                Units=units,
                Work=length(work),
            )
