"""What a project consists of. Its checks and its timeline need no more of it than this."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from ccbm.model.allowance import Allowance
from ccbm.model.calendar import Calendar
from ccbm.model.moments import Moment
from ccbm.model.parts import Activity, CommonCause, Link, Resource, Risk, Weather
from ccbm.model.source import Source
from ccbm.model.stored import stored

UNITS = ("day", "hour", "week")


@dataclass(frozen=True, init=False, repr=False)
class ProjectFields:
    """The fields of a `Project`, which describes them."""

    activities: tuple[Activity, ...]
    links: tuple[Link, ...]
    resources: tuple[Resource, ...]
    name: str
    unit: str = field(metadata=stored(choices=UNITS))
    time_step: float | None
    start: datetime | None
    calendar: Calendar
    calendars: tuple[Calendar, ...]
    risks: tuple[Risk, ...]
    common_causes: tuple[CommonCause, ...]
    weather: tuple[Weather, ...]
    allowance: Allowance | None
    status_date: Moment | None
    retained_logic: bool
    overhead: float
    project_overheads: Mapping[str, float] = field(hash=False)
    notes: tuple[str, ...] = field(compare=False)
    source: Source | None = field(compare=False)
