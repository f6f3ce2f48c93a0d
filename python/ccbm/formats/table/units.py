"""Units of time, by the names that planners give them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from ccbm.model import Calendar

WEEKS_IN_MONTH = 4  # as in MS Project, whose month is 20 working days
WEEKS_IN_YEAR = 52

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
_WORKING = {
    "working",
    "work",
    "business",
    "ouvres",
    "ouvrables",
    "habiles",
    "laborables",
    "uteis",
    "lavorativi",
}
_ELAPSED = {"elapsed", "calendar", "cal", "calendaires", "naturales", "corridos", "ecoules"}


def words_of(written: str) -> list[str]:
    """The words of a text, in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", written.casefold())
    bare = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f\u200b-\u200f\ufeff]", "", letters))
    return re.findall(r"[^\W_]+|[#%]", bare)


_UNITS = {word: unit for unit, names in _NAMES.items() for word in words_of(names)}


def unit_named(written: str) -> str | None:
    """ "day", "hour", "elapsed day" and so on, or None if the text names no unit.

    Examples
    --------
    >>> unit_named("wks"), unit_named("edays"), unit_named("working days")
    ('week', 'elapsed day', 'day')
    """
    words = [word for word in words_of(written.replace("(s)", "")) if word not in _WORKING]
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
    >>> length_named("weeks"), length_named("0.5 days"), Units().total([(3, "0.5 day")])
    ('week', '0.5 day', 1.5)
    """
    found = re.fullmatch(r"\s*(\d{0,6}[.,]?\d{1,6})?(\D+)", written)
    factor = float((found[1] or "1").replace(",", ".")) if found else 0
    if not (found and factor and (unit := unit_named(found[2]))):
        return None
    return unit if factor == 1 else f"{factor:f}".rstrip("0").rstrip(".") + f" {unit}"


def is_unit_word(word: str) -> bool:
    """Whether a word of a header is part of a unit's name. Short ones, such as "min", mean too much else."""
    return (
        word in _WORKING
        or word in _ELAPSED
        or word in ("h", "d", "hr")
        or (word in _UNITS and len(word) > 2 and _UNITS[word] not in ("minute", "second"))
        or word in ("minutes", "seconds")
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
        return int(value) if value % 1 == 0 and abs(value) < 1e18 else value

    def _hours(self, unit: str | None) -> float:
        """The working hours in a unit. Elapsed time holds its share of the working week."""
        unit = unit or self.unit
        if unit[0].isdigit():
            factor, _, unit = unit.partition(" ")
            return float(factor) * self._hours(unit)
        week = self.hours_per_day * self.days_per_week
        if unit.startswith("elapsed"):
            return ELAPSED_DAYS[unit] * week / 7
        hours = {"millisecond": 1 / 3_600_000, "second": 1 / 3600, "minute": 1 / 60, "hour": 1}
        hours |= {"day": self.hours_per_day, "week": week}
        weeks = {"quarter": WEEKS_IN_YEAR / 4, "year": WEEKS_IN_YEAR}.get(unit, WEEKS_IN_MONTH)
        return hours.get(unit, weeks * week)


ELAPSED_DAYS = {
    "elapsed millisecond": 1 / 86_400_000,
    "elapsed second": 1 / 86_400,
    "elapsed minute": 1 / 1440,
    "elapsed hour": 1 / 24,
    "elapsed day": 1,
    "elapsed week": 7,
    "elapsed month": 30,
    "elapsed quarter": 91,
    "elapsed year": 365,
}
