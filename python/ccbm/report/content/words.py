"""Times, dates, chances and names as a reader would say them, in English whatever the locale."""

from datetime import date, datetime, timedelta
from pathlib import PurePath

from ccbm.model import Moment, Plan, Project
from ccbm.model.outline import distinct_names

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def number(value: float, places: int = 3) -> str:
    """A number without idle zeros. One that is not 0 is never shown as 0."""
    if value and abs(value) < 10**-places:
        return f"{value:.1g}".replace("-", "−")
    text = f"{value + 0:,.{places}f}"
    return (text.rstrip("0").rstrip(".") if places else text).replace("-", "−")


def figure(value: float) -> str:
    """An estimate: whole from 10 on, and else to a tenth."""
    return number(value, 0) if abs(value) >= 10 else f"{value:.1f}".replace("-", "−")


def short_date(day: date) -> str:
    """Such as "3 May 2027"."""
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


def long_date(day: date) -> str:
    """Such as "Mon 3 May 2027"."""
    return f"{_WEEKDAYS[day.weekday()]} {short_date(day)}"


def finish_day(moment: datetime) -> date:
    """The day on which work that ends at this moment is done: midnight belongs to the day before."""
    return (moment - timedelta(minutes=1)).date()


class Words:
    """The wording of one project."""

    def __init__(self, project: Project) -> None:
        self.project, self.timeline, self.unit = project, project.timeline, project.unit

    @property
    def title(self) -> str:
        """The project's name, or else its file's."""
        return self.project.name or PurePath(self.project.file or "").stem or "Project plan"

    @property
    def axis(self) -> str:
        """The caption of a time axis that has no dates."""
        return f"Working {self.unit}s from the start"

    def span(self, length: float, places: int = 3, working: bool = True) -> str:
        """Such as "3 working days"."""
        shown = number(length, places)
        return f"{shown} {'working ' * working}{self.unit}{'' if shown.lstrip('−') == '1' else 's'}"

    def whole(self, length: float, working: bool = True) -> str:
        """A span as a sponsor would say it: in whole days or hours, or in weeks to a tenth."""
        return (
            self.span(round(length, 1), 1, working)
            if abs(length) < 1 or self.unit == "week"
            else self.span(round(length), 0, working)
        )

    def time(self, time: float) -> str:
        """Such as "day 18"."""
        return f"{self.unit} {number(time)}"

    def end(self, step: int, weekday: bool = False) -> str:
        """A finish at one of the engine's steps: its date if there are dates, and else its time."""
        day = self.timeline.day(step)
        if day is None:
            return self.time(self.timeline.time(step))
        return long_date(day) if weekday else short_date(day)

    def end_at(self, time: float) -> str:
        """`end` for a time in the project's unit."""
        return self.end(self.timeline.steps(time, finish=True))

    def start(self, time: float, moment: datetime | None) -> str:
        """The day on which work starts or, without dates, its time."""
        return short_date(moment) if moment else self.time(time)

    def deadline(self, moment: Moment) -> str:
        """A deadline as it was given."""
        if isinstance(moment, datetime):
            return f"{short_date(moment)}, {moment:%H:%M}"
        return short_date(moment) if isinstance(moment, date) else self.time(moment)

    def names(self) -> dict[str, str]:
        """What to call each activity, by id. A name that several share says where it stands, too."""
        names = distinct_names(self.project.activities)
        return {id: name if name.strip() else _unnamed(id) for id, name in names.items()}


def promise(plan: Plan, weekday: bool = False) -> str:
    """The delivery as a date or a time."""
    return Words(plan.project).end(plan.simulation.quantile_step(plan.beta), weekday)


def baseline_end(plan: Plan) -> str:
    """The end of the baseline as a date or a time."""
    words = Words(plan.project)
    ends = [a.finish_date for a in plan.activities if a.finish_date]
    if not ends or not plan.baseline_duration:
        return words.end_at(plan.baseline_duration)
    return short_date(finish_day(max(ends)))


def capitalised(text: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def mode_name(name: str) -> str:
    """A mode that has only a number is "Mode 2"."""
    return f"Mode {name}" if name.isdecimal() else name


def _unnamed(id: str) -> str:
    return f"Activity {id}" if id.isdecimal() or len(id) == 1 else id
