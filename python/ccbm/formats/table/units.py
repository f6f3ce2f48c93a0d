"""Units of time, by the names that planners give them in cells and in titles."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

from ccbm.formats.table.cells import CACHED, whole
from ccbm.model import Calendar

_NAMES = {
    "millisecond": "ms millis millisecond milliseconds",
    "second": "sec secs second seconds",
    "minute": "min mins minute minutes minuten minuto minutos minuti мин 分钟 分",
    "hour": "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore u uur uren godz "
    "ч час часа часов часы часах 小时 時間 시간 jam saat godziny timmar timer",
    "day": "d dy dys day days wd wds workday workdays t tag tage tagen at arbeitstage j jr jrs jour jours "
    "dia dias g gg giorno giorni dag dagen dagar dage werkdagen dzien dni gun д дн день дня дней дни днях "
    "天 日 工作日 个工作日 日間 일 hari",
    "week": "w wk wks week weeks wo woche wochen sem sems semaine semaines semana semanas sett settimana "
    "settimane weken нед неделя недели недель неделях 周 週 週間 주 minggu hafta tygodnie veckor uger uker",
    "month": "mo mos mon mons mth mths month months monat monate mois mes meses mese mesi maand maanden "
    "мес месяц месяца месяцев 月 个月 ヶ月 개월 bulan",
    "quarter": "qtr qtrs quarter quarters quartal quartale trimestre trimestres trimestri",
    "year": "yr yrs year years jahr jahre jahren ans annee annees ano anos anno anni jaar jaren "
    "год года лет 年",
    "elapsed day": "cd kalendertage kalenderdagen ft ftag ftage 日历天",
}
_WORKING = re.compile("work(ing)?|business|ouvres|ouvrables|habiles|laborables|uteis|lavorativi")
_ELAPSED = {"elapsed", "calendar", "cal", "calendaires", "naturales", "corridos", "ecoules"}
_EACH = {
    **dict.fromkeys(("hourly", "ph", "stundensatz"), "hour"),
    **dict.fromkeys(("daily", "pd", "tagessatz"), "day"),
    **dict.fromkeys(("weekly", "pw"), "week"),
    **dict.fromkeys(("monthly", "pcm"), "month"),
    **dict.fromkeys(("yearly", "annual", "annum", "pa"), "year"),
    "wochenstunden": "hour week",
}
_LONGEST_TITLE = 120
_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")
_CLOCK_HOURS = {"millisecond": 1 / 3_600_000, "second": 1 / 3600, "minute": 1 / 60, "hour": 1}
_WEEKS = {"week": 1, "month": 4, "quarter": 13, "year": 52}  # a month is 20 working days, as in MS Project
_DAYS = {"day": 1, "week": 7, "month": 30, "quarter": 91, "year": 365}

ELAPSED_DAYS = {f"elapsed {unit}": hours / 24 for unit, hours in _CLOCK_HOURS.items()}
ELAPSED_DAYS |= {f"elapsed {unit}": days for unit, days in _DAYS.items()}
FILLERS = {"in", "of", "the", "en", "em", "de", "del", "la", "der", "di", "da", "do", "l", "d", "s", "в"}


def words_of(written: str) -> list[str]:
    """The words of a text, in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", written.casefold())
    bare = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f\u200b-\u200f\ufeff]", "", letters))
    return re.findall(r"[^\W_]+|[#%]", bare)


_UNITS = {word: unit for unit, names in _NAMES.items() for word in words_of(names)}


@lru_cache(maxsize=CACHED)
def unit_named(written: str) -> str | None:
    """ "day", "hour", "elapsed day" and so on, or None if the text names no unit.

    Examples
    --------
    >>> unit_named("wks"), unit_named("edays"), unit_named("working days")
    ('week', 'elapsed day', 'day')
    """
    words = [word for word in words_of(written.replace("(s)", "")) if not _WORKING.fullmatch(word)]
    elapsed = not _ELAPSED.isdisjoint(words)
    words = [word for word in words if word not in _ELAPSED]
    if len(words) != 1:
        return None
    if words[0] not in _UNITS and words[0].startswith("e"):
        elapsed, words = True, [words[0][1:]]
    unit = _UNITS.get(words[0])
    return f"elapsed {unit.split()[-1]}" if unit and elapsed else unit


def length_named(written: str) -> str | None:
    """A unit, or a multiple of one, for figures such as story points that count in neither days nor hours.

    Examples
    --------
    >>> length_named("weeks"), length_named("0.5 days"), Units().length(3, "0.5 day")
    ('week', '0.5 day', 1.5)
    """
    found = re.fullmatch(r"\s*(\d{0,6}[.,]?\d{1,6})?(\D+)", written)
    factor = float((found[1] or "1").replace(",", ".")) if found else 0
    if not (found and factor and (unit := unit_named(found[2]))):
        return None
    return unit if factor == 1 else f"{factor:f}".rstrip("0").rstrip(".") + f" {unit}"


def periods_in(written: str) -> list[str]:
    """The units in a text such as "hours/week", "weekly hours" or "£50 ph", in their order."""
    words = [x for word in words_of(re.sub(r"\d", " ", written)) for x in _EACH.get(word, word).split()]
    return list(filter(None, map(unit_named, words)))


def is_unit_word(word: str) -> bool:
    """Whether a word of a header is part of a unit's name. Short ones, such as "min", mean too much else."""
    is_unit = word in _UNITS and len(word) > 2 and _UNITS[word] not in ("minute", "second")
    return (
        is_unit or word in (*_ELAPSED, "h", "d", "hr", "minutes", "seconds") or bool(_WORKING.fullmatch(word))
    )


@dataclass(frozen=True)
class Units:
    """Converts to a project's `unit`.

    Examples
    --------
    >>> Units().total([(2, "week"), (4, "hour")])
    10.5
    """

    unit: str = "day"
    hours_per_day: float = 8
    days_per_week: float = 5

    @classmethod
    def of(cls, unit: str, calendar: Calendar) -> Self:
        """The units of a project with this calendar."""
        return cls(unit, calendar.hours_per_day, sum(map(bool, calendar.week)) or 5)

    def total(self, parts: Iterable[tuple[float, str | None]]) -> float:
        """The sum of amounts, each with its unit or with None for the project's."""
        value = sum(
            amount if unit in (None, self.unit) else round(amount * self._hours(unit) / self._hours(None), 9)
            for amount, unit in parts
        )
        return whole(value)

    def length(self, amount: float, unit: str | None) -> float:
        """An amount of one unit."""
        return self.total([(amount, unit)])

    def _hours(self, unit: str | None) -> float:
        """The working hours in a unit. Elapsed time holds its share of the working week."""
        unit = unit or self.unit
        if unit[0].isdigit():
            factor, _, unit = unit.partition(" ")
            return float(factor) * self._hours(unit)
        week = self.hours_per_day * self.days_per_week
        if unit.startswith("elapsed"):
            return ELAPSED_DAYS[unit] * week / 7
        if unit in _CLOCK_HOURS:
            return _CLOCK_HOURS[unit]
        return self.hours_per_day if unit == "day" else _WEEKS.get(unit, _WEEKS["month"]) * week


@lru_cache(maxsize=CACHED)
def title_words(title: str) -> tuple[tuple[str, ...], tuple[str, ...], str | None]:
    """The words of a title, those outside brackets, and its unit."""
    if len(title) > _LONGEST_TITLE:
        return (), (), None
    title = re.sub(r"(?i)^custom field \((.+)\)$", r"\1", title)  # as Jira heads the fields that it adds
    title = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title.replace("(s)", "s")).removeprefix("# ") or title
    title = re.sub(r"(?i)\b(?:person|man|staff)[-_ ]?(?=(?:day|hour|hr|week|month)s?\b)", "effort ", title)
    unit = next(filter(None, map(unit_named, _BRACKETS.findall(title))), None)
    every = words_of(_BRACKETS.sub(lambda found: " " if unit_named(found[1]) else found[0], title))
    unit = unit or unit_named(" ".join(word for word in every if is_unit_word(word)))
    whole, outside = (
        tuple(word for word in words if word not in FILLERS) or tuple(words)
        for words in (every, words_of(_BRACKETS.sub(" ", title)))
    )
    return whole, outside, unit
