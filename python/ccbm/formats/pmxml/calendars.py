"""The calendars of P6 XML."""

from ccbm.formats.schedule.calendars import CalendarRules, Rule, day_of, week_of
from ccbm.formats.schedule.document import Node
from ccbm.formats.schedule.records import Faults
from ccbm.model.calendar import DAY_MINUTES, WEEKDAYS

_DAYS = {name: i for i, name in enumerate(WEEKDAYS)} | {str(n): (n - 2) % 7 for n in range(1, 8)}


def read_calendar(node: Node) -> CalendarRules:
    """A Calendar element. Old versions number the days of the week from Sunday, and newer ones name them."""
    node.place = f'calendar "{node.text("Name") or node.text("ObjectId")}"'
    hours = node.number("HoursPerDay")
    rules = CalendarRules(name=node.text("Name"), base=node.text("BaseCalendarObjectId"), hours_per_day=hours)
    node.faults, shifts = Faults(node.faults.file), {}
    for weekday in node.all("StandardWorkWeek", "StandardWorkHours"):
        if (number := _DAYS.get(weekday.text("DayOfWeek")[:3].lower())) is None:
            weekday.reject("DayOfWeek", "a day of the week")
        else:
            shifts[number] = _shifts(weekday)
    rules.week = week_of({number: shifts.get(number, []) for number in range(7)}) if shifts else {}
    for exception in node.all("HolidayOrExceptions", "HolidayOrException"):
        worked = _shifts(exception)
        if day := exception.day("Date"):  # P6 takes an exception that fills the day for a holiday
            rules.exceptions.append(Rule(day, day, () if worked == [(0, DAY_MINUTES)] else day_of(worked)))
    rules.faults = list(node.faults.odd.values())
    return rules


def _shifts(day: Node) -> list[tuple[int, int]]:
    times = (time for time in day.all("WorkTime") if time.text("Start") and time.text("Finish"))
    shifts = ((time.time_of_day("Start"), time.time_of_day("Finish")) for time in times)
    # P6 writes the last minute that is worked, such as 16:59. Other programs write 17:00.
    return [
        (begin % DAY_MINUTES, end + (end % 5 == 4)) for begin, end in shifts if begin != end or begin == 0
    ]
