"""The times and the names of one project, as one kind of reader is told them."""

from __future__ import annotations

from datetime import date, datetime
from functools import cached_property
from pathlib import PurePath
from typing import TYPE_CHECKING

from ccbm.text import words
from ccbm.text.finding import Audience
from ccbm.text.outline import distinct_names

if TYPE_CHECKING:
    from ccbm.model import Activity, Moment, Plan, PlannedActivity, Project, Simulation
    from ccbm.model.holds import Hold


class Wording:
    """A report says "3 May 2027" and calls an activity by its name. The others get ISO dates and ids."""

    def __init__(self, project: Project, audience: Audience = "report") -> None:
        self.project, self.audience = project, audience
        self.timeline, self.unit = project.timeline, project.unit

    @property
    def title(self) -> str:
        """The project's name, or else its file's."""
        return self.project.name or PurePath(self.project.file or "").stem or "Project plan"

    @property
    def sizes(self) -> list[str]:
        """How many activities, links, resources and risks there are, as far as there are any."""
        project = self.project
        parts = (project.activities, project.links, project.resources, project.risks)
        names = ("activity", "link", "resource", "risk")
        return [words.counted(len(items), name) for items, name in zip(parts, names, strict=True) if items]

    @property
    def axis(self) -> str:
        """The caption of a time axis that has no dates."""
        return f"Working {self.unit}s from the start"

    @cached_property
    def names(self) -> dict[str, str]:
        """What to call each activity, by its id. A name that several share says where it stands, too."""
        names = distinct_names(self.project.activities, with_ids=self.audience == "report").items()
        if self.audience != "report":
            return {id: id if name.strip() in ("", id) else f"{id} {name}" for id, name in names}
        return {id: name if name.strip() else _unnamed(id) for id, name in names}

    def name(self, id: str) -> str:
        """What to call an activity, which the project may no longer have."""
        return self.names.get(id, id)

    def short_name(self, id: str) -> str:
        """The same where room is short, which in a terminal is the id alone."""
        return self.name(id) if self.audience == "report" else id

    def hold(self, hold: Hold | None) -> str:
        """What an activity waits for, such as "Ann, on Survey"."""
        if hold is None:
            return ""
        if hold.kind == "date":
            return "its start date"
        if hold.kind == "project":
            return "its project's start"
        if hold.kind == "absence":
            return f"{hold.resource} to be there"
        activity = self.short_name(hold.activity)
        return f"{hold.resource}, on {activity}" if hold.resource else activity

    def condition(self, activity: Activity) -> str:
        """When work that may not happen does, and nothing for any other work."""
        if activity.progress or not activity.is_conditional:
            return ""
        if activity.condition:
            return f'only if "{activity.condition}"'
        return f"with a chance of {words.confidence(activity.probability or 0)}"

    def who(self, row: PlannedActivity) -> str:
        """The people, crews and machines that do an activity."""
        return ", ".join(
            words.crew(name, units) for name, units in row.resources.items() if name in self._crews
        )

    def mode(self, row: PlannedActivity) -> str:
        """An activity's mode, if it has several."""
        return row.mode if len(self.project.activity(row.id).modes) > 1 else ""

    def whole(self, length: float) -> str:
        """Such as "3 working days"."""
        return words.whole(length, self.unit)

    def between(self, early: float, late: float) -> str:
        """The time from one end to another, in agreement with the days that `end` gives for them."""
        return self.whole(self.rounded_up(late) - self.rounded_up(early) or late - early)

    def rounded_up(self, time: float) -> float:
        """An end as it is promised."""
        return words.rounded_up(time, self.unit)

    def moment(self, moment: Moment, weekday: bool = False) -> str:
        """A date, a date with its time, or such as "day 18"."""
        if not isinstance(moment, date):
            return f"{self.unit} {words.number(moment, 2)}"
        name = words.WEEKDAYS[moment.weekday()]
        if self.audience != "report":
            return (f"{name} " if weekday else "") + words.moment_text(moment, self.unit)
        clock = f", {moment:%H:%M}" if isinstance(moment, datetime) else ""
        return (f"{name[:3]} " if weekday else "") + words.short_date(moment) + clock

    def start(self, time: float, moment: datetime | None) -> str:
        """The day on which work starts or, without dates, its time."""
        return self.moment(moment.date() if moment else time)

    def end(self, time: float, day: date | None = None, weekday: bool = False) -> str:
        """The day on which work ends or, without dates, its time. `day` may be the moment of the finish."""
        day = words.day_of(day) if day else self.timeline.day(self.timeline.steps(time, finish=True))
        return self.moment(day or self.rounded_up(time), weekday)

    def at(self, ends: Simulation, beta: float, weekday: bool = False) -> str:
        """The end that is met with some confidence."""
        return self.end(ends.quantile(beta), ends.date(beta), weekday)

    def by(self, ends: Simulation, beta: float) -> str:
        """Such as "by Monday 2027-03-01" or "within 20 working days"."""
        if day := ends.date(beta):
            return f"by {self.moment(day, weekday=True)}"
        return f"within {words.length(self.rounded_up(ends.quantile(beta)), self.unit)}"

    def days(self, row: PlannedActivity) -> tuple[Moment, Moment]:
        """The first and the last day of an activity or, without dates, its start and its finish."""
        if not (row.start_date and row.finish_date):
            return row.start, row.finish
        is_milestone = row.start_date == row.finish_date
        opens_the_day = is_milestone and (row.finish == 0 or self.project.activity(row.id).starts_work)
        last = row.finish_date.date() if opens_the_day else words.day_of(row.finish_date)
        return last if is_milestone else row.start_date.date(), last

    def baseline_end(self, plan: Plan) -> str:
        """The end of a plan if every activity takes its likely time."""
        end = plan.baseline_end
        return self.end(
            plan.baseline_duration, end if isinstance(end, date) and plan.baseline_duration else None
        )

    @cached_property
    def _crews(self) -> set[str]:
        return {resource.name for resource in self.project.resources if resource.renewable}


def _unnamed(id: str) -> str:
    return f"Activity {id}" if id.isdecimal() or len(id) == 1 else id
