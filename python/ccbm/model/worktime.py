"""Counting working minutes in a calendar. The core does the counting, as it does for the engine's steps."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from fractions import Fraction
from math import ceil, floor
from typing import Self

from ccbm import _core
from ccbm.model.calendar import DAY_MINUTES, Calendar

WEEK_MINUTES = 7 * DAY_MINUTES

_LAST_MINUTE = 2**32 - 2  # that the core can count: over 8,000 years

Minutes = int | Fraction


class WorkTime:
    """Working periods in minutes after the midnight before the project's start.

    They are listed up to `span`. The last week before that has no exceptions, and repeats for ever.
    """

    def __init__(self, periods: Iterable[tuple[int, int]], span: int) -> None:
        self.span = span
        self.periods: list[tuple[int, int]] = []
        for begin, end in sorted(periods):
            if self.periods and begin <= self.periods[-1][1]:
                self.periods[-1] = (self.periods[-1][0], max(self.periods[-1][1], end))
            else:
                self.periods.append((begin, end))
        self._calendar = _core.Calendar(self.periods, span, WEEK_MINUTES)
        self.per_week = int(self.worked(span) - self.worked(span - WEEK_MINUTES))

    def __reduce__(self) -> tuple[type[Self], tuple[list[tuple[int, int]], int]]:
        return type(self), (self.periods, self.span)

    @classmethod
    def of(cls, calendar: Calendar, start: datetime, days: int) -> Self:
        """The first `days` of a calendar, without the time before `start`."""
        first, opening = start.date(), start.hour * 60 + start.minute
        periods = (
            (max(day * DAY_MINUTES + begin, opening), day * DAY_MINUTES + end)
            for day in range(days)
            for begin, end in calendar.periods(first + timedelta(day))
        )
        return cls((period for period in periods if period[0] < period[1]), days * DAY_MINUTES)

    def worked(self, minute: Minutes) -> Minutes:
        """The working minutes before `minute`."""
        if isinstance(minute, int) and 0 <= minute <= _LAST_MINUTE:  # nearly all are, and this is far quicker
            return self._calendar.worked(minute)
        whole = min(max(floor(minute), 0), _LAST_MINUTE)
        worked = self._calendar.worked(whole)
        if 0 < (part := minute - whole) < 1 and self._calendar.worked(whole + 1) > worked:
            return worked + part
        return worked

    def minute(self, worked: Minutes, *, finish: bool) -> Minutes:
        """When `worked` minutes are done: at once for a finish, and else when work next goes on."""
        if isinstance(worked, int) and 0 < worked <= _LAST_MINUTE:
            return self._calendar.start_of(worked - 1) + 1 if finish else self._calendar.start_of(worked)
        whole = max(ceil(worked) - 1 if finish else floor(worked), 0)
        return self._calendar.start_of(min(whole, _LAST_MINUTE)) + worked - whole
