"""A calendar in a project file, where working times are written as "08:00-12:00"."""

import re

from pydantic_core import CoreSchema
from pydantic_core import core_schema as core

from ccbm.errors import InputError
from ccbm.model.calendar import OFFICE_HOURS, WEEKDAYS, Calendar, Periods
from ccbm.store import kinds
from ccbm.store.records import FORMS, Form, Key, Values, dump_fields, keys_of, record

_PERIOD = r"^([0-9]{1,2}):([0-5][0-9]) ?- ?([0-9]{1,2}):([0-5][0-9])$"
_WEEKDAY = kinds.choice(*WEEKDAYS)
_TIMES = ("week", "exceptions")

WORKDAY_KEYS = {
    "workweek": Key(kinds.many(_WEEKDAY), "The days worked, in office hours. By default mon to fri."),
    "holidays": Key(kinds.many(kinds.DAY, lone=True), "Days off."),
}


def calendar_from(values: Values) -> Calendar:
    """The calendar for a record's values."""
    if "week" in values and "workweek" in values:
        raise InputError('"week" and "workweek" say the same thing; keep one')
    office = Calendar.weekly(values.pop("workweek", WEEKDAYS[:5]), values.pop("holidays", ()))
    week = values.pop("week", None)
    return Calendar(
        week=office.week if week is None else tuple(week.get(day, ()) for day in WEEKDAYS),
        exceptions={**office.exceptions, **values.pop("exceptions", {})},
        **values,
    )


def _minutes(period: str) -> tuple[int, int]:
    start_hour, start_minute, end_hour, end_minute = map(int, re.findall(r"\d+", period))
    return start_hour * 60 + start_minute, end_hour * 60 + end_minute


def _kind() -> CoreSchema:
    period = kinds.then(core.str_schema(pattern=_PERIOD), _minutes)
    periods = kinds.many(kinds.expecting('a period such as "08:00-12:00"', period), lone=True)
    keys = {
        **keys_of(Calendar, True, without=_TIMES),
        **WORKDAY_KEYS,
        "week": Key(core.dict_schema(_WEEKDAY, periods), "Each working day's periods, in place of workweek."),
        "exceptions": Key(core.dict_schema(kinds.DAY, periods), "The periods of dates that differ."),
    }
    return record(keys, calendar_from, handwritten=True)


def _write(calendar: Calendar) -> Values:
    values = dump_fields(calendar, True, without=_TIMES)
    week = {day: periods for day, periods in zip(WEEKDAYS, calendar.week, strict=True) if periods}
    if any(periods != OFFICE_HOURS for periods in week.values()):
        values["week"] = {day: _written(periods) for day, periods in week.items()}
    elif calendar.week != Calendar().week:
        values["workweek"] = list(week)
    exceptions = {day.isoformat(): periods for day, periods in sorted(calendar.exceptions.items())}
    if holidays := [day for day, periods in exceptions.items() if not periods]:
        values["holidays"] = holidays
    if special := {day: _written(periods) for day, periods in exceptions.items() if periods}:
        values["exceptions"] = special
    return values


def _written(periods: Periods) -> list[str]:
    return ["-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in period) for period in periods]


FORMS[Calendar] = Form(_kind, _write)
