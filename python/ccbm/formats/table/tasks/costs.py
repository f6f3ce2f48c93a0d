"""Money in a table: the activities' own costs, and rates."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from math import isclose

from ccbm.errors import InputError
from ccbm.formats.table.accounting import ignoring
from ccbm.formats.table.cells import Cell, plain, shown, text, whole
from ccbm.formats.table.numbers import MONEY, Numbers, scale_of
from ccbm.formats.table.rows import Key, Row, Table
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.units import Units, periods_in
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
_RATE = re.compile(rf"(.*?\d(?: ?k\b)?(?: ?{MONEY}(?![a-z]))?) ?(?:p?/|per |an? )? ?([^\W\d][^\d]*)?")


class Costs:
    """The columns of money that no budget pays. `columns` are those that are read, with their meanings."""

    def __init__(self, tasks: Table, found: list[int], reading: Reading) -> None:
        self._reading, chosen = reading, tasks.columns.get("cost")
        self._numbers = tasks.numbers(*found, chosen)
        titles = {c: plain(bare_title(tasks.title(c))).replace("_", " ") for c in found}
        named = [c for title in _WHOLE_COSTS for c in found if titles[c] == title]
        others = [c for c in found if not _NO_COST.search(titles[c])]
        # Several columns may be parts of one cost, or several views of it, so they are never added up.
        costs = named[:1] or (others if len(others) == 1 else [])
        # MS Project's Cost is its Fixed Cost and the time at the rates together.
        fixed, *wholes = named or [0]
        self._is_total = bool(titles.get(fixed) == "fixed cost" and wholes) and all(
            self._figure(row, wholes[0]) >= self._figure(row, fixed) for row in tasks.rows
        )
        if self._is_total:
            costs = wholes[:1]
            reading.set_aside.add(fixed)
        if "cost" in reading.chosen:
            costs = [] if chosen is None else [chosen]
        self.columns = dict.fromkeys(costs, "cost") | {c: "daily cost" for c in found if titles[c] == DAILY}
        self._may_hold_rates = any(titles.get(c) not in _WHOLE_COSTS[:2] for c in costs)
        for column in costs if not reading.is_own else ():
            title, parts = tasks.title(column), [c for c in others if c != column]
            reading.report("tables.cost-column", title=title, name=bare_title(title))
            if len(signs := set(re.findall("[$€£¥₹₽]", "".join(map(text, tasks.filled(column)))))) > 1:
                reading.ask("tables.several-currencies", ignoring(title), title=title, signs=sorted(signs))
            if all(isclose(self._figure(row, column), self._figure(row, *parts)) for row in tasks.rows):
                reading.set_aside.update(parts)

    def _figure(self, row: Row, *columns: int) -> float:
        return sum(self._numbers.amount(row[column]) or 0 for column in columns)

    def beside_rates(self, activities: list[Activity], resources: Sequence[Resource]) -> list[Activity]:
        """The activities without the cost that their rates give, if most costs are just that."""
        team, day = Team(resources), self._reading.units.length(1, "day")

        def least_rate(name: str) -> float:
            return min((team.resources[x].rate or 0 for x in team.candidates(name)), default=0)

        def labour(mode: Mode) -> float:
            daily = sum(units * least_rate(name) for name, units in mode.demands.items())
            hands = sum(mode.demands.values()) if mode.is_effort else 1
            return daily * mode.duration.likely / day / (hands or 1)

        def beside(mode: Mode) -> Mode:
            rest = 0 if isclose(mode.cost, labour(mode), rel_tol=0.01) else round(mode.cost - labour(mode), 9)
            return mode if rest < 0 else replace(mode, cost=whole(rest))

        if not (self._may_hold_rates and any(resource.rate for resource in resources)):
            return activities
        modes = [mode for activity in activities for mode in activity.modes if mode.cost and labour(mode)]
        are_rates = 2 * sum(not beside(mode).cost for mode in modes) >= len(modes)
        if not (modes and (self._is_total or are_rates)):
            return activities
        self._reading.report("tables.cost-holds-rates")
        return [replace(activity, modes=list(map(beside, activity.modes))) for activity in activities]

    def priced(self, mode: Mode, rows: Iterable[Row]) -> Mode:
        """A mode with the costs that its rows give. What they leave blank stays."""
        for row, (column, meaning) in product(rows, self.columns.items()):
            if row.has(column):
                with row.reading(column, self._reading.faults):
                    figure = read_money(row, column, self._numbers)
                    if meaning == DAILY:
                        mode = replace(mode, daily_cost=figure)
                    else:
                        mode = replace(mode, cost=figure)
        return mode


def bare_title(title: str) -> str:
    """A title without the brackets at its end."""
    return re.sub(r" ?[(\[].*[)\]]$", "", title) or title


def read_money(row: Row, key: Key, numbers: Numbers | None = None) -> float:
    """An amount, in the scale that its column's title gives."""
    return (numbers or row.table.numbers(key)).number(row[key]) * scale_of(row.table.title(key))


def read_prices(row: Row, reading: Reading) -> tuple[float | None, tuple[float, float]]:
    """What a unit of a resource costs for a working day, and its fees: once in all, and for each activity."""
    table, rate, once, each = row.table, None, 0.0, 0.0
    basis, title = text(row["rate_unit"]), table.title("rate")
    if row.has("rate") and re.match("fixed|flat|lump|once|one.off|pauschal", plain(basis)):
        with row.reading("rate", reading.faults):
            once = read_money(row, "rate")
    elif row.has("rate"):
        with row.reading("rate_unit", reading.faults):
            if row.has("rate_unit") and not periods_in(basis) and not is_spent(row):
                raise InputError(f"{shown(basis)} is not understood; write hourly, daily or fixed")
        with row.reading("rate", reading.faults):
            rate = daily_amount(row["rate"], f"{basis} {title}", table.numbers("rate"), reading.units)
            if not (periods_in(f"{title} {basis} {text(row['rate'])}") or reading.is_own):
                reading.report("tables.rate-per-day")
    if row.has("fee"):
        with row.reading("fee", reading.faults):
            each = read_money(row, "fee")
    return rate, (once, each)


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
    periods = periods_in(found[2]) if found and found[2] else periods_in(title) or ["day"]
    if not periods or (figure := numbers.number(found[1] if found else cell)) < 0:
        raise InputError(f"{shown(cell)} is no amount for an hour, a day or a week; write it as 400/day")
    return whole(round(scale_of(title) * figure / replace(units, unit="day").length(1, periods[0]), 9))
