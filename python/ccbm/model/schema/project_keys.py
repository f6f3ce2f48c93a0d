"""The keys of a project file."""

import json
import re
from typing import Any

from ccbm import limits
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.checks import UNITS
from ccbm.model.duration import DISTRIBUTIONS
from ccbm.model.numbers import is_number
from ccbm.model.parts import LINK_TYPES
from ccbm.model.schema.kinds import (
    BOOLEAN,
    COUNT,
    DATE,
    DATETIME,
    DAY,
    MOMENT,
    NUMBER,
    TEXT,
    WRONG,
    Key,
    ListOf,
    MapOf,
    Record,
    Scalar,
    choice,
    plain,
)

FORMAT = "ccbm-project"
VERSION = 1

_PERIOD = r"^(\d{1,2}):([0-5]\d) ?- ?(\d{1,2}):([0-5]\d)$"


def _estimate(value: Any) -> Any:
    three = isinstance(value, list | tuple) and len(value) == 3 and all(map(is_number, value))
    return value if three or is_number(value) else WRONG


def _period(value: Any) -> Any:
    if not (isinstance(value, str) and (found := re.match(_PERIOD, value))):
        return WRONG
    return int(found[1]) * 60 + int(found[2]), int(found[3]) * 60 + int(found[4])


def _details(value: Any) -> Any:
    table = json.loads(value) if isinstance(value, str) else value  # TOML has no null, so it holds JSON text
    return plain(table) if isinstance(table, dict) else WRONG


def _duration_keys(name: str, about: str) -> dict[str, Key]:
    return {
        name: Key(_ESTIMATE, about, stand_in=1),
        "distribution": Key(choice(*DISTRIBUTIONS), "By default triangular."),
        "percentiles": Key(BOOLEAN, "Whether the two ends are the P10 and P90, and not the extremes."),
        "values": Key(ListOf(NUMBER), "The equally likely observations of an empirical distribution."),
    }


DETAILS = Scalar("a table", {"type": ["object", "string"]}, _details)
_THREE = {"type": "array", "items": {"type": "number"}, "minItems": 3, "maxItems": 3}
_ESTIMATE = Scalar(
    "one number, or three as [optimistic, likely, pessimistic]",
    {"anyOf": [{"type": "number"}, _THREE]},
    _estimate,
)
_PERIODS = ListOf(
    Scalar('a period such as "08:00-12:00"', {"type": "string", "pattern": _PERIOD}, _period), lone=True
)
_IDS = ListOf(TEXT, limits.ACTIVITIES, lone=True)

MODE_KEYS = {
    **_duration_keys("duration", "[optimistic, likely, pessimistic], or one number that gets the spread."),
    "demands": Key(MapOf(TEXT, NUMBER), "Units held of each resource or choice, or spent of each budget."),
    "cost": Key(NUMBER, "What it costs however long it takes."),
    "daily_cost": Key(NUMBER, "What each of its working days costs, in place of its resources' rates."),
}
_MODE = Record({"name": Key(TEXT, "By default its number, from 1."), **MODE_KEYS})
_LINK_KEYS = {
    "type": Key(choice(*LINK_TYPES), "By default FS."),
    "lag": Key(NUMBER, "A negative lag is a lead."),
    "calendar": Key(TEXT, "The calendar of the lag, if not the project's."),
}
_PREDECESSOR = Record({"id": Key(TEXT, "The predecessor.", True), **_LINK_KEYS}, short="id")
_LINK = Record(
    {"from": Key(TEXT, "The predecessor.", True), "to": Key(TEXT, "The successor.", True), **_LINK_KEYS}
)
_PROGRESS = Record(
    {
        "start": Key(MOMENT, "When it really started.", True),
        "finish": Key(MOMENT, "When it really finished."),
        **_duration_keys("remaining", "The work left: three points, or one number that is certain."),
        "resume": Key(MOMENT, "When it goes on, if not at the status date."),
    }
)
_ACTIVITY = Record(
    {
        "id": Key(TEXT, "Unique in the project.", True),
        "name": Key(TEXT, "What people call it."),
        "outline": Key(ListOf(TEXT, limits.OUTLINE_LEVELS, lone=True), "The summaries above it, top first."),
        **MODE_KEYS,
        "modes": Key(
            ListOf(_MODE, limits.MODES), "The ways to do it, if several.", stand_in=[{"duration": 1}]
        ),
        "predecessors": Key(ListOf(_PREDECESSOR, limits.LINKS, lone=True), "The links that lead to it."),
        "earliest_start": Key(MOMENT, "It starts no earlier."),
        "earliest_finish": Key(MOMENT, "It finishes no earlier."),
        "calendar": Key(TEXT, "The name of its calendar, if not the project's."),
        "planned_duration": Key(NUMBER, "The duration that its scheduling tool used."),
        "starts_work": Key(BOOLEAN, "For a milestone: it marks a start, and waits for working time."),
        "due": Key(MOMENT, "When it should be finished."),
        "project": Key(TEXT, "The name of its project, in a portfolio."),
        "weight": Key(NUMBER, "How much its due date counts or, without one, its project. By default 1."),
        "progress": Key(_PROGRESS, "Work already done, in its first mode."),
    },
    label="id",
)
_SUPPLY = Record(
    {
        "from": Key(MOMENT, "Its first day. Where periods overlap, the one that begins last holds."),
        "until": Key(MOMENT, "Its last day."),
        "units": Key(NUMBER, "How many there are: by default, and at most, the capacity."),
    }
)
_LEAVE = Record(
    {
        "from": Key(MOMENT, "The first day away.", True),
        "until": Key(MOMENT, "The last day away: by default the first."),
        "units": Key(NUMBER, "How many of a crew are away: by default all."),
    },
    short="from",
)
_RESOURCE = Record(
    {
        "capacity": Key(NUMBER, "The units there are, or the budget. 1e15 is no limit.", True, 1e15),
        "renewable": Key(BOOLEAN, "False for a budget."),
        "rate": Key(NUMBER, "What one unit costs for a working day or, for a budget, once."),
        "from": Key(MOMENT, "Its first day."),
        "until": Key(MOMENT, "Its last day."),
        "periods": Key(
            ListOf(_SUPPLY, limits.PERIODS), "A capacity that changes, in place of from and until."
        ),
        "leave": Key(ListOf(_LEAVE, limits.PERIODS, lone=True), "The times in which it is away."),
        "workweek": Key(ListOf(choice(*WEEKDAYS)), "The days that it works, in place of the project's."),
        "availability": Key(NUMBER, "The share of its time. At 0.5 its work takes twice as long."),
        "skills": Key(ListOf(TEXT, limits.RESOURCES, lone=True), "A demand may name one of these."),
    },
    short="capacity",
)
WORKDAY_KEYS = {
    "workweek": Key(ListOf(choice(*WEEKDAYS)), "The days worked, in office hours. By default mon to fri."),
    "holidays": Key(ListOf(DAY, lone=True), "Days off."),
}
_CALENDAR = Record(
    {
        "name": Key(TEXT, "By default Standard."),
        "hours_per_day": Key(
            NUMBER, "The working hours that a duration of one day stands for: by default 8."
        ),
        **WORKDAY_KEYS,
        "week": Key(MapOf(choice(*WEEKDAYS), _PERIODS), "Each working day's periods, in place of workweek."),
        "exceptions": Key(MapOf(DAY, _PERIODS), "The periods of dates that differ from the week."),
    }
)
_MITIGATION = Record(
    {
        "name": Key(TEXT, "What is done about the risk.", True, "?"),
        "cost": Key(NUMBER, "Its price.", True, 0),
        "probability": Key(NUMBER, "The risk's probability once it is bought."),
        **_duration_keys("impact", "The risk's impact once it is bought."),
        "bought": Key(BOOLEAN, "Whether it is decided on. Otherwise the search decides."),
    }
)
_RISK = Record(
    {
        "name": Key(TEXT, "What may happen.", True, "?"),
        "probability": Key(NUMBER, "From 0 to 1.", True),
        **_duration_keys("impact", "The time that it adds: three points, or one number that is certain."),
        "activities": Key(_IDS, "The ids of the activities that it delays.", True),
        "cost": Key(NUMBER, "What it costs if it happens."),
        "mitigation": Key(_MITIGATION, "What can be bought to make it less likely, or smaller."),
    },
    label="name",
)
_CAUSE = Record(
    {
        "name": Key(TEXT, "What the activities have in common.", True, "?"),
        "correlation": Key(NUMBER, "From 0 to 1.", True),
        "activities": Key(_IDS, "The ids of the activities that run long or short together.", True),
    },
    label="name",
)
_STORED = Record(
    {
        "id": Key(TEXT, "The activity.", True),
        "start": Key(DATETIME, "Its start in that file."),
        "finish": Key(DATETIME, "Its finish in that file."),
        "remarks": Key(ListOf(TEXT), "What may explain a difference."),
    }
)
_SOURCE = Record(
    {
        "file": Key(TEXT, "The file's name."),
        "format": Key(TEXT, "The file's format."),
        "activities": Key(COUNT, "The file's own count."),
        "links": Key(COUNT, "The file's own count."),
        "finish": Key(DATETIME, "The finish that the file states."),
        "stored": Key(ListOf(_STORED), "The dates that the file states."),
        "details": Key(DETAILS, "What only that format's reader and writer understand."),
    }
)
ALLOWANCE = Record(
    {
        "sigma": Key(NUMBER, "The standard deviation of the logarithm of the factor on the time left.", True),
        "median": Key(NUMBER, "The factor's median: by default 1."),
        "projects": Key(COUNT, "How many past projects it was fitted to."),
    },
    short="sigma",
)

PROJECT = Record(
    {
        "$schema": Key(TEXT, "For editors: where this schema is."),
        "format": Key(choice(FORMAT), "Says what the file is."),
        "version": Key(Scalar("1", {"const": 1}, lambda v: v if v == VERSION else WRONG), "Of the format."),
        "name": Key(TEXT, "The project's name."),
        "unit": Key(choice(*UNITS), "The unit of all times: by default a working day."),
        "time_step": Key(NUMBER, "Drawn durations are rounded to it. By default it suits the estimates."),
        "start": Key(DATE, "The date of day 0."),
        **WORKDAY_KEYS,
        "calendar": Key(_CALENDAR, "The project's own calendar, in place of workweek and holidays."),
        "calendars": Key(ListOf(_CALENDAR, limits.CALENDARS), "Calendars that activities and links name."),
        "allowance": Key(ALLOWANCE, "An allowance for what real projects meet, or its sigma: 0 for none."),
        "status_date": Key(MOMENT, "Progress is known up to here."),
        "retained_logic": Key(BOOLEAN, "Whether work begun out of order still waits for its predecessors."),
        "overhead": Key(NUMBER, "The cost of each working day that the project lasts."),
        "notes": Key(ListOf(TEXT, lone=True), "Assumptions, repeated in every output."),
        "resources": Key(MapOf(TEXT, _RESOURCE), "Capacities and budgets by name."),
        "activities": Key(ListOf(_ACTIVITY, limits.ACTIVITIES), "The work.", True),
        "links": Key(ListOf(_LINK, limits.LINKS), "Links, beside the activities' predecessors."),
        "risks": Key(ListOf(_RISK, limits.RISKS), "Events that may add time."),
        "common_causes": Key(ListOf(_CAUSE, limits.RISKS), "Groups of durations that move together."),
        "source": Key(_SOURCE, "The file that the project was first read from."),
    }
)
