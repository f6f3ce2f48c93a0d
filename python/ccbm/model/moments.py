"""What counts as a date where a program gives one."""

from contextlib import suppress
from dataclasses import fields
from datetime import date, datetime, time
from functools import cache
from typing import Any, get_args

from ccbm.errors import InputError
from ccbm.model.numbers import is_number, tidy

Moment = float | date | datetime
"""A time in the project's unit from day 0, a day, or a day and a time."""

MomentLike = Moment | str
"""A moment, or the ISO text of a date: "2027-03-01" or "2027-03-01T08:00"."""

_PLAIN = (type(None), int, float, date, datetime)


def as_moment(value: Any) -> Any:
    """ISO text, a pandas Timestamp or a NumPy datetime64 as a plain date or datetime, and NaT as None.

    pandas and NumPy hold a day as its midnight, so their midnight means the whole day. A time zone is
    dropped, since calendars are in local time. Any other value is returned as it is, for a check to judge.

    Examples
    --------
    >>> as_moment("2027-03-01"), as_moment("2027-03-01 08:30"), as_moment(4)
    (datetime.date(2027, 3, 1), datetime.datetime(2027, 3, 1, 8, 30), 4)
    """
    if type(value) in _PLAIN:
        return value
    if isinstance(value, str):
        for kind in (date, datetime):
            with suppress(ValueError):
                found = kind.fromisoformat(value.strip())
                return found.replace(tzinfo=None) if isinstance(found, datetime) else found
    elif type(value).__name__ in ("Timestamp", "NaTType", "datetime64"):
        if value != value:
            return None
        stamp = value if isinstance(value, datetime) else value.astype("datetime64[s]").item()
        if isinstance(stamp, datetime):
            return stamp.date() if stamp.time() == time() else datetime.combine(stamp.date(), stamp.time())
    return value


def checked_moment(what: str, value: object) -> Moment:
    """`as_moment` for an argument that nothing checks later. `what` names it in the fault."""
    moment: Moment = as_moment(value)
    if not (isinstance(moment, date) or is_number(moment)):
        raise InputError(f'{what} {value!r} is neither a number nor a date; give one such as "2027-03-01"')
    return moment


def settle_moments(part: Any) -> None:
    """Apply `as_moment` to each field of a frozen dataclass that may hold a date."""
    for name in _dated_fields(part.__class__):
        if type(value := getattr(part, name)) not in _PLAIN:
            object.__setattr__(part, name, as_moment(value))


@cache
def _dated_fields(kind: Any) -> tuple[str, ...]:
    return tuple(f.name for f in fields(kind) if {date, datetime} & {f.type, *get_args(f.type)})


def moment_to_json(moment: Moment | None) -> float | str | None:
    """A number as it is, and a date as ISO text, to the minute."""
    if isinstance(moment, datetime):
        return moment.isoformat(timespec="minutes")
    return moment.isoformat() if isinstance(moment, date) else None if moment is None else tidy(float(moment))
