"""Counting working minutes in a calendar."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import accumulate
from math import ceil, floor
from typing import Self

from ccbm.model.calendar import DAY_MINUTES, Calendar

WEEK_MINUTES = 7 * DAY_MINUTES

Minutes = int | Fraction


class WorkTime:
    """Working periods in minutes after the midnight before the project's start.

    They are listed up to `span`. The last week before that has no exceptions, and repeats for ever.
    """

    def __init__(self, periods: Iterable[tuple[int, int]], span: int) -> None:
        self.span = span
        self.begins: list[int] = []
        self.ends: list[int] = []
        for begin, end in sorted(periods):
            if self.ends and begin <= self.ends[-1]:
                self.ends[-1] = max(self.ends[-1], end)
            else:
                self.begins.append(begin)
                self.ends.append(end)
        self.before = [0, *accumulate(end - begin for begin, end in self.periods)]
        self.per_week = int(self.before[-1] - self.worked(span - WEEK_MINUTES))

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

    @property
    def periods(self) -> Iterable[tuple[int, int]]:
        """Each listed period, as (begin, end)."""
        return zip(self.begins, self.ends, strict=True)

    def worked(self, minute: Minutes) -> Minutes:
        """The working minutes before `minute`."""
        if minute > self.span:
            weeks = -((self.span - minute) // WEEK_MINUTES)
            return self.worked(minute - weeks * WEEK_MINUTES) + weeks * self.per_week
        i = bisect_right(self.begins, floor(minute)) - 1
        return self.before[i] + min(minute, self.ends[i]) - self.begins[i] if i >= 0 else 0

    def minute(self, worked: Minutes, *, finish: bool) -> Minutes:
        """When `worked` minutes are done: at once for a finish, and else when work next goes on."""
        finish = finish and worked > 0
        weeks = 0
        if (beyond := worked - self.before[-1]) >= 0:
            weeks = -(-beyond // self.per_week) if finish else beyond // self.per_week + 1
            worked -= weeks * self.per_week
        i = bisect_right(self.before, ceil(worked) - 1 if finish else floor(worked)) - 1
        return self.begins[i] + worked - self.before[i] + weeks * WEEK_MINUTES
