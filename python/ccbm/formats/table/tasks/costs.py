"""Money in a table: the activities' own costs, and rates."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import isclose

from ccbm.errors import InputError
from ccbm.formats.table.cells import Cell, is_blank, plain, shown, text
from ccbm.formats.table.kinds import amount
from ccbm.formats.table.numbers import MONEY, Numbers, scale_of, whole
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.units import Units, unit_named, words_of
from ccbm.model import Activity, Mode, Resource
from ccbm.model.team import Team

OWN, DAILY = "own cost", "daily cost"
"""The titles under which ccbm writes a mode's `cost` and its `daily_cost`."""

_WHOLE_COSTS = (OWN, "fixed cost", "cost", "costs", "total cost")
# A column of money that is not what doing the activity will cost.
_NO_COST = re.compile(
    r"\b(actual|real|remain\w*|spent|crash\w*|rush|baseline|varian\w*|per|unit|rate|hourly|daily|slope|"
    r"cent(er|re)|"
    r"code|account|id|min\w*|max\w*|optimis\w*|pessimis\w*|cumul\w*|risk|penalty|delay|index|type)\b|[/%]"
)
_PERIODS = {"hourly": "hour", "ph": "hour", "daily": "day", "pd": "day", "weekly": "week", "pw": "week"}
_PERIODS |= {
    "monthly": "month",
    "pcm": "month",
    "annual": "year",
    "yearly": "year",
    "pa": "year",
    "annum": "year",
}
_PERIODS |= {"stundensatz": "hour", "tagessatz": "day"}
_RATE = re.compile(rf"(.*?\d(?: ?k\b)?(?: ?{MONEY}(?![a-z]))?) ?(?:p?/|per |an? )? ?([^\W\d][^\d]*)?")


class Costs:
    """The columns of money that no budget pays. `columns` are those that are read, with their meanings."""

    def __init__(self, tasks: Table, found: list[int], reading: Reading) -> None:
        self._reading, chosen = reading, tasks.columns.get("cost")
        cells = (row.at(column) for column in (*found, chosen) for row in tasks.rows)
        self._numbers = Numbers.of(cells, tasks.sheet.separator)
        titles = {c: plain(bare_title(tasks.title(c))).replace("_", " ") for c in found}
        named = [c for title in _WHOLE_COSTS for c in found if titles[c] == title]
        others = [c for c in found if not _NO_COST.search(titles[c])]
        # Several columns may be parts of one cost, or several views of it, so they are never added up.
        costs = named[:1] or (others if len(others) == 1 else [])
        # MS Project's Cost is its Fixed Cost and the time at the rates together.
        fixed, *wholes = named or [0]
        self._is_total = (
            titles.get(fixed) == "fixed cost"
            and bool(wholes)
            and all(self._figure(row, wholes[0]) >= self._figure(row, fixed) for row in tasks.rows)
        )
        if self._is_total:
            costs = wholes[:1]
            reading.set_aside.add(fixed)
        if "cost" in reading.options.columns:
            costs = [] if chosen is None else [chosen]
        self.columns = dict.fromkeys(costs, "cost") | {c: "daily cost" for c in found if titles[c] == DAILY}
        self._may_hold_rates = any(titles.get(c) not in _WHOLE_COSTS[:2] for c in costs)
        for column in costs if not reading.is_own else ():
            reading.report(
                "tables.cost-column", title=tasks.title(column), name=bare_title(tasks.title(column))
            )
            if self._is_sum(tasks, column, parts := [c for c in others if c != column]):
                reading.set_aside.update(parts)

    def _is_sum(self, tasks: Table, column: int, parts: list[int]) -> bool:
        return all(
            isclose(self._figure(row, column), sum(self._figure(row, c) for c in parts)) for row in tasks.rows
        )

    def _figure(self, row: Row, column: int) -> float:
        return amount(row.at(column), self._numbers) or 0

    def beside_rates(self, activities: list[Activity], resources: Sequence[Resource]) -> list[Activity]:
        """The activities without the cost that their rates give, if most costs are just that."""
        team, day = Team(resources), self._reading.units.total([(1, "day")])

        def labour(mode: Mode) -> float:
            rates = {
                name: [team.resources[x].rate or 0 for x in team.candidates(name)] for name in mode.demands
            }
            daily = sum(units * min(rates[name], default=0) for name, units in mode.demands.items())
            hands = sum(mode.demands.values()) if mode.is_effort else 1
            return daily * mode.duration.likely / day / (hands or 1)

        def beside(mode: Mode) -> Mode:
            rest = 0 if isclose(mode.cost, labour(mode), rel_tol=0.01) else round(mode.cost - labour(mode), 9)
            return mode if rest < 0 else replace(mode, cost=whole(rest))

        if not (self._may_hold_rates and any(resource.rate for resource in resources)):
            return activities
        modes = [mode for activity in activities for mode in activity.modes if mode.cost and labour(mode)]
        if not modes or (
            not self._is_total and 2 * sum(not beside(mode).cost for mode in modes) < len(modes)
        ):
            return activities
        self._reading.report("tables.cost-holds-rates")
        return [replace(activity, modes=list(map(beside, activity.modes))) for activity in activities]

    def priced(self, mode: Mode, rows: Iterable[Row]) -> Mode:
        """A mode with the costs that its rows give. What they leave blank stays."""
        for row in rows if self.columns else ():
            for column, meaning in self.columns.items():
                if not is_blank(cell := row.at(column)):
                    with row.reading(column, self._reading.faults):
                        figure = self._numbers.number(cell) * scale_of(row.table.title(column))
                        mode = (
                            replace(mode, cost=figure)
                            if meaning == "cost"
                            else replace(mode, daily_cost=figure)
                        )
        return mode


def bare_title(title: str) -> str:
    """A title without the brackets at its end."""
    return re.sub(r" ?[(\[].*[)\]]$", "", title) or title


def read_rates(table: Table, reading: Reading) -> dict[int, float]:
    """By the number of its row, what a unit of each resource costs for a working day."""
    if "rate" not in table.columns:
        return {}
    numbers, title, found = table.numbers("rate"), table.title(table.columns["rate"]), {}
    for row in (row for row in table.rows if row.has("rate") and not _is_fixed(row)):
        with row.reading("rate_unit" if row.has("rate_unit") else "rate", reading.faults):
            if row.has("rate_unit") and not _period(text(row["rate_unit"])) and not is_spent(row):
                raise InputError(f"{shown(row['rate_unit'])} is not understood; write hourly, daily or fixed")
        with row.reading("rate", reading.faults):
            cell = row["rate"]
            found[row.number] = daily_amount(cell, text(row["rate_unit"]) or title, numbers, reading.units)
            if not (_period(f"{title} {text(row['rate_unit'])} {text(cell)}") or reading.is_own):
                reading.report("tables.rate-per-day")
    return found


def read_fees(row: Row, reading: Reading) -> tuple[float, float]:
    """What a resource costs once in all, and what it costs for each activity."""
    fees = []
    for role, is_fee in (("rate", _is_fixed(row)), ("fee", True)):
        fees.append(0.0)
        with row.reading(role, reading.faults):
            if is_fee and row.has(role):
                fees[-1] = row.table.numbers(role).number(row[role])
    return fees[0], fees[1]


def _is_fixed(row: Row) -> bool:
    return bool(re.match("fixed|flat|lump|once|one.off|pauschal", plain(row["rate_unit"])))


def is_spent(row: Row) -> bool:
    """Whether a row of resources says that its kind is a material or a budget."""
    return bool(re.search(r"non.?renew|budget|cost|money|consum|material|^n$|^nr$", plain(row["kind"])))


def daily_amount(cell: Cell, title: str, numbers: Numbers, units: Units) -> float:
    """An amount for a working day, from one for the period that its cell or else its title names.

    Examples
    --------
    >>> daily_amount("£50 ph", "Rate", Numbers(), Units())
    400
    """
    found = _RATE.fullmatch(plain(cell)[:80]) if isinstance(cell, str) else None
    period = _period(found[2]) if found and found[2] else _period(title) or "day"
    if period is None or (figure := numbers.number(found[1] if found else cell)) < 0:
        raise InputError(f"{shown(cell)} is no amount for an hour, a day or a week; write it as 400/day")
    return whole(round(figure / replace(units, unit="day").total([(1, period)]), 9))


def _period(written: str) -> str | None:
    return next(filter(None, (_PERIODS.get(word) or unit_named(word) for word in words_of(written))), None)
