"""Working-time arithmetic on dates."""

from datetime import datetime, time, timedelta
from functools import cache

from ccbm.model import Calendar
from ccbm.model.worktime import WorkTime

SLACK = 1
"""Minutes by which dates may differ and still be the same, since the tools round them."""

_MINUTE = timedelta(minutes=1)
_FARTHEST = 1_000 * 365 * 1440  # minutes; keeps an absurd lag within the years that a date can hold


class Clock:
    """Counts the working minutes of a calendar, from the midnight before `origin`."""

    def __init__(self, calendar: Calendar, origin: datetime) -> None:
        midnight = datetime.combine(origin.date(), time())
        last = max(calendar.exceptions, default=origin.date())
        counter = WorkTime.of(calendar, midnight, max((last - origin.date()).days, 0) + 8)

        # The dates of a schedule repeat a great deal.
        @cache
        def worked(moment: datetime) -> int:
            return int(counter.worked((moment - midnight) // _MINUTE))

        @cache
        def moment(worked: int, finish: bool) -> datetime:
            return midnight + _MINUTE * min(int(counter.minute(max(worked, 0), finish=finish)), _FARTHEST)

        self._worked, self._moment = worked, moment

    def between(self, first: datetime, last: datetime) -> int:
        """The working minutes from `first` to `last`: negative if `last` is the earlier."""
        return self._worked(last) - self._worked(first)

    def after(self, moment: datetime, minutes: float) -> datetime:
        """When that many working minutes after `moment` are done, or those before it begin."""
        return self._moment(self._worked(moment) + round(minutes), minutes > 0) if round(minutes) else moment

    def next_work(self, moment: datetime) -> datetime:
        """`moment` if work goes on then, and else when it next does."""
        return self._moment(self._worked(moment), False)

    def opens_day(self, moment: datetime) -> bool:
        """Whether `moment` is the beginning of a day's work."""
        midnight = datetime.combine(moment.date(), time())
        return self.next_work(midnight) == moment
