"""Dates as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from ccbm.errors import InputError
from ccbm.text import Answer, Finding

ORDERS = ("dmy", "mdy")

# No word names different months in two of these languages. With Croatian, "listopad" would.
_LANGUAGES = ["en", "de", "fr", "es", "pt", "it", "nl", "ru", "pl", "cs", "sv", "da", "nb", "tr"]
_WEEKDAYS = {"mon": 0, "tue": 1, "wed": 2, "thu": 3, "fri": 4, "sat": 5, "sun": 6}
_FILLERS = {"st", "nd", "rd", "th", "er", "of", "de", "del", "at", "t", "г"}
_TIME = re.compile(
    r"(?<![\d:])(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.? ?m\b\.?)?\s*"
    r"(?:z|(?:utc|gmt)(?:[+-]\d\d?(?::?\d\d)?)?|[+-]\d\d(?::?\d\d)?)?"
)
_SERIAL_ZERO = datetime(1899, 12, 30)
SERIALS = (20_000, 80_000)  # a spreadsheet's numbers for the days of 1954 to 2119
_LONGEST = 80


def parse_date(text: str, order: str | None = None) -> date | datetime:
    """A date, or a date and a time if `text` has one. A time zone is dropped: schedules are in local time.

    Parameters
    ----------
    text
        Such as "2027-03-01", "1 March 2027", "Mon 3/1/27 8:00 AM", "01.03.2027", or a spreadsheet's
        day number.
    order
        "dmy" or "mdy". It is needed only where both readings are dates and differ. Dots mean "dmy".

    Raises
    ------
    InputError
        If it is no date, or could be two.

    Examples
    --------
    >>> parse_date("1 Mar 27"), parse_date("03/01/2027", "mdy")
    (datetime.date(2027, 3, 1), datetime.date(2027, 3, 1))
    """
    if order not in (None, *ORDERS):
        raise InputError(f'the date order "{order}" is not known; use dmy or mdy')
    readings = _readings(text)
    shown = text.strip()[:_LONGEST]
    if not readings:
        raise InputError(f'"{shown}" is not a date; write it as year-month-day, such as 2027-03-01')
    if order and set(readings) <= set(ORDERS):
        if order not in readings:
            raise InputError(f'"{shown}" is not a date in the order {order}; write it as year-month-day')
        return readings[order]
    if len(set(readings.values())) == 1 or re.search(r"\d\. ?\d+\. ?\d", text):
        return next(iter(readings.values()))
    first, second = (f"{day.day} {day:%B %Y}" for day in readings.values())
    answers = [Answer({"date_order": order}) for order in ORDERS]
    raise InputError(Finding("tables.date-order", written=shown, first=first, second=second, answers=answers))


def date_order(texts: Iterable[str]) -> str | None:
    """The order that some of a file's dates prove, if they agree.

    Examples
    --------
    >>> date_order(["03/01/2027", "03/25/2027"])
    'mdy'
    """
    proved = {next(iter(found)) for text in set(texts) if len(found := _readings(text)) == 1} & set(ORDERS)
    return proved.pop() if len(proved) == 1 else None


def is_date(text: str) -> bool:
    """Whether the text is a date in some order of day and month."""
    return bool(_readings(text))


@lru_cache(maxsize=8192)
def _readings(text: str) -> dict[str, date | datetime]:
    """Every date that the text can mean, by the order of its parts."""
    if len(text := text.strip()) > _LONGEST:
        return {}
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    if re.fullmatch(r"\d{5}([.,]\d+)?", plain):
        return _from_serial(float(plain.replace(",", ".")))
    if re.fullmatch(r"[12]\d{12}", plain):  # milliseconds since 1970, as ClickUp writes them
        return {"serial": datetime(1970, 1, 1) + timedelta(seconds=int(plain) // 1000)}
    clock = None
    if found := _TIME.search(plain):
        hour = int(found[1]) % 12 + (12 if found[4] == "p" else 0) if found[4] else int(found[1])
        if hour > 23 or int(found[2]) > 59 or int(found[3] or 0) > 59:
            return {}
        clock = time(hour, int(found[2]), int(found[3] or 0))
        before, after = plain[: found.start()], plain[found.end() :]
        if re.fullmatch(r"[a-z. ]{2,8}", after):  # a local word for AM or PM leaves only the day certain
            clock, after = clock if found[4] else None, ""
        plain = f"{before} {after}"
    plain = re.sub(r"^(\d{4})(\d\d)(\d\d)(?!\d)", r"\1-\2-\3", plain)
    plain = re.sub(r"(?<=\d)\s+a\s*$", "", plain)  # P6 marks an actual date with "A"
    days = _days(re.findall(r"\d+|[a-zа-я]+", plain))
    return {order: datetime.combine(day, clock) if clock else day for order, day in days.items()}


def _from_serial(serial: float) -> dict[str, date | datetime]:
    if not SERIALS[0] <= serial <= SERIALS[1]:
        return {}
    moment = _SERIAL_ZERO + timedelta(minutes=round(serial * 1440))
    return {"serial": moment if serial % 1 else moment.date()}


def _days(tokens: list[str]) -> dict[str, date]:
    weekday = None
    tokens = [token for token in tokens if token not in _FILLERS]
    if len(tokens) == 4 and tokens[0].isalpha():
        weekday = _WEEKDAYS.get(tokens.pop(0)[:3])
    numbers = [token for token in tokens if token.isdecimal()]
    if len(tokens) != 3 or len(numbers) < 2:
        return {}
    if len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        word = next(token for token in tokens if token not in numbers)
        if len(word) < 3 or not _day(year, "1", day):  # Most cells end here, before dateparser is loaded.
            return {}
        parts = {"named": (year, str(_month(word)), day)}
    elif len(numbers[0]) == 4:
        parts = {"ymd": (numbers[0], numbers[1], numbers[2])}
    else:
        parts = {"dmy": (numbers[2], numbers[1], numbers[0]), "mdy": (numbers[2], numbers[0], numbers[1])}
    days = {order: found for order, written in parts.items() if (found := _day(*written))}
    return {order: found for order, found in days.items() if found.weekday() == weekday} or days


@lru_cache(maxsize=1024)
def _month(word: str) -> int:
    """The number of the month that a word names, or 0.

    dateparser gets only this word. For a whole cell it takes a hundred times as long, and guesses the order.
    """
    import dateparser

    settings: Any = {"STRICT_PARSING": True, "PARSERS": ["absolute-time"]}
    found = dateparser.parse(f"15 {word} 2001", languages=_LANGUAGES, settings=settings)
    return found.month if found and (found.day, found.year) == (15, 2001) else 0


def _day(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None
