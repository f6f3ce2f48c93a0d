"""P6 calendars. Their working times are a tree of nodes written `(0||name(key|value|...)(children))`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

from ccbm.formats.schedule.calendars import CalendarRules, Rule, day_of, week_of
from ccbm.formats.schedule.records import Record
from ccbm.model.calendar import Calendar, Periods

_DAY_ZERO = date(1899, 12, 30)
_LAST_SERIAL = 2_000_000
_DEEPEST = 20
_TOKEN = re.compile(r"\(\d+\|\|([^()]*)\(([^()]*)\)\(|\)\)")
_TIME = re.compile(r"(\d\d?)[:.](\d\d)(?:[:.]\d\d)?(AM|PM)?", re.IGNORECASE)


@dataclass
class _Node:
    name: str
    values: dict[str, str]
    children: list["_Node"] = field(default_factory=list)

    def named(self, name: str) -> list["_Node"]:
        """The children of the part with this name."""
        for child in self.children:
            if child.name == name:
                return child.children
            if child.name == "CalendarData":
                return child.named(name)
        return []


def read_calendar(row: Record) -> CalendarRules:
    """A row of CALENDAR."""
    hours = row.number("day_hr_cnt")
    rules = CalendarRules(name=row.text("clndr_name"), base=row.text("base_clndr_id"), hours_per_day=hours)
    try:
        _read_times(_parse(row.text("clndr_data")), rules)
    except ValueError:
        rules.week, rules.exceptions = {}, []
        rules.faults = [
            f'{row.place}: the working times of calendar "{rules.name}" are damaged; export it again'
        ]
    return rules


def calendar_data(calendar: Calendar) -> str:
    """A calendar's working times as P6 writes them."""

    def node(name: object, values: str = "", children: Iterable[str] = ()) -> str:
        return f"(0||{name}({values})({''.join(children)}))"

    def shifts(periods: Periods) -> Iterator[str]:
        for i, period in enumerate(periods):
            begin, end = (f"{minute // 60 % 24:02}:{minute % 60:02}" for minute in period)
            yield node(i, f"s|{begin}|f|{end}")

    week = (node(day, "", shifts(calendar.week[(day - 2) % 7])) for day in range(1, 8))
    exceptions = (
        node(i, f"d|{(day - _DAY_ZERO).days}", shifts(periods))
        for i, (day, periods) in enumerate(calendar.exceptions.items())
    )
    return node("CalendarData", "", [node("DaysOfWeek", "", week), node("Exceptions", "", exceptions)])


def _read_times(root: _Node, rules: CalendarRules) -> None:
    if days := root.named("DaysOfWeek"):
        shifts = {(int(day.name) - 2) % 7: _shifts(day) for day in days}  # P6 counts from Sunday, 1
        rules.week = week_of({day: shifts.get(day, []) for day in range(7)})
    for exception in root.named("Exceptions"):
        serial = float(exception.values.get("d") or 0)
        if 0 < serial < _LAST_SERIAL:
            day = _DAY_ZERO + timedelta(int(serial))
            rules.exceptions.append(Rule(day, day, day_of(_shifts(exception))))


def _parse(data: str) -> _Node:
    path = [_Node("", {})]
    for token in _TOKEN.finditer(re.sub(r"[\s\x00-\x1f\x7f]+", "", data)):
        if token[1] is None:
            del path[max(len(path) - 1, 1) :]
            continue
        words = token[2].split("|")
        path[-1].children.append(node := _Node(token[1], dict(zip(words[::2], words[1::2], strict=False))))
        path.append(node)
        if len(path) > _DEEPEST:
            raise ValueError("nested too deeply")
    if len(path) > 2:
        raise ValueError("cut short")
    return path[0]


def _shifts(day: _Node) -> list[tuple[int, int]]:
    ends = ((shift.values.get("s"), shift.values.get("f")) for shift in day.children)
    shifts = [(_minute(begin) % 1440, _minute(end)) for begin, end in ends if begin and end]
    return [(begin, end) for begin, end in shifts if begin != end or begin == 0]


def _minute(text: str) -> int:
    if not (match := _TIME.fullmatch(text)):
        raise ValueError(text)
    hour = int(match[1]) % 12 + (12 if match[3].upper() == "PM" else 0) if match[3] else int(match[1])
    if (minute := hour * 60 + int(match[2])) > 1440:
        raise ValueError(text)
    return minute
