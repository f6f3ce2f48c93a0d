"""Money in a table: the activities' own costs, rates, and what risks and their mitigations cost."""

import re
from collections.abc import Iterable
from dataclasses import replace

from ccbm.errors import InputError
from ccbm.formats.table.cells import Cell, flag, is_blank, plain, text
from ccbm.formats.table.numbers import Numbers, whole
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.durations import Durations
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.units import unit_named, words_of
from ccbm.model import Duration, Mitigation, Mode, Risk

OWN, DAILY = "own cost", "daily cost"
"""The titles under which ccbm writes a mode's `cost` and its `daily_cost`."""

_WHOLE_COSTS = (OWN, "fixed cost", "cost", "costs", "total cost")
# A column of money that is not what doing the activity will cost.
_NO_COST = re.compile(
    r"\b(actual|real|remain\w*|spent|crash\w*|rush|baseline|varian\w*|per|unit|rate|hourly|daily|slope|cent(er|re)|"
    r"code|account|id|min\w*|max\w*|optimis\w*|pessimis\w*|cumul\w*|risk|penalty|delay|index|type)\b|[/%]"
)


class Costs:
    """The columns of money that no budget pays. `columns` are those that are read, with their meanings."""

    def __init__(self, tasks: Table, found: list[int], reading: Reading) -> None:
        self._reading = reading
        cells = (row.at(column) for column in found for row in tasks.rows)
        self._numbers = Numbers.of(cells, tasks.sheet.separator)
        titles = {c: plain(bare_title(tasks.title(c))).replace("_", " ") for c in found}
        usable = [c for c in found if all(_is_amount(row.at(c), self._numbers) for row in tasks.rows)]
        named = [c for title in _WHOLE_COSTS for c in usable if titles[c] == title]
        others = [c for c in usable if not _NO_COST.search(titles[c])]
        # Several columns may be parts of one cost, or several views of it, so they are never added up.
        own = named[:1] or (others if len(others) == 1 else [])
        self.columns = dict.fromkeys(own, "cost") | {c: "daily cost" for c in usable if titles[c] == DAILY}
        for column in own if not reading.is_own else ():
            reading.note(
                f'The column "{tasks.title(column)}" is read as what each activity costs, beside any rates. '
                f'--capacity "{bare_title(tasks.title(column))}=AMOUNT" sets a budget for it.'
            )
        if unread := [bare_title(tasks.title(c)) for c in found if c not in self.columns]:
            reading.note("These costs are not counted (--capacity HEADER=AMOUNT counts one): {}.", *unread)

    def priced(self, mode: Mode, rows: Iterable[Row]) -> Mode:
        """A mode with the costs that its rows give. What they leave blank stays."""
        for row in rows if self.columns else ():
            for column, meaning in self.columns.items():
                if not is_blank(cell := row.at(column)):
                    amount = self._numbers.number(cell)
                    mode = (
                        replace(mode, cost=amount) if meaning == "cost" else replace(mode, daily_cost=amount)
                    )
        return mode


def bare_title(title: str) -> str:
    """A title without the brackets at its end."""
    return re.sub(r" ?[(\[].*[)\]]$", "", title) or title


def read_rates(table: Table, reading: Reading) -> dict[int, float]:
    """By the number of its row, what a unit of each resource costs for a working day."""
    if "rate" not in table.columns:
        return {}
    numbers, words = table.numbers("rate"), words_of(table.title(table.columns["rate"]))
    usual, found = "hour" if "hourly" in words else table.unit("rate"), {}
    days = {
        None: 1,
        "day": 1,
        "hour": 1 / reading.calendar.hours_per_day,
        "week": reading.units.days_per_week,
    }
    for row in (row for row in table.rows if row.has("rate")):
        pieces = re.split(r" ?(?:/|\bper\b) ?", plain(row["rate"]), maxsplit=1)
        amount, per = (pieces[0] if len(pieces) > 1 else row["rate"]), pieces[1:]
        unit = (unit_named(per[0]) or "?") if per else usual
        if unit in days and _is_amount(amount, numbers) and not is_blank(amount):
            found[row.number] = whole(round(numbers.number(amount) / days[unit], 9))
        else:
            reading.note(
                "These rates are no amounts for an hour, a day or a week, and count as 0: {}.",
                text(row["rate"]),
            )
    if found and usual is None and not reading.is_own:
        reading.note("A rate without a unit is what one unit of a resource costs for a working day.")
    return found


class RiskCosts:
    """Reads the money of a table of risks."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self._reading, self._money = reading, table.numbers("cost", "mitigation_cost")
        self._shares = table.numbers("probability", "mitigated_probability")
        column = table.columns.get("mitigated_impact")
        roles = {
            "duration": column,
            **{r: table.columns.get(f"mitigated_{r}") for r in ("distribution", "percentiles", "values")},
        }
        self._mitigated = replace(table, columns={role: c for role, c in roles.items() if c is not None})
        unit = table.unit("mitigated_impact") or Durations(table, reading).unit
        self._impacts = Durations(self._mitigated, reading, widen=False, unit=unit)

    def risk(
        self, row: Row, name: str, probability: float, impact: Duration | None, ids: list[str]
    ) -> Risk | None:
        """The risk of a row, or None if it has neither an impact nor a cost."""
        cost: float = 0
        if not _is_amount(row["cost"], self._money):
            self._reading.note("The costs of these risks are no amounts, and count as 0: {}.", name)
        elif row.has("cost"):
            cost = self._money.number(row["cost"])
        if impact is None and not cost:
            return None
        mitigation = self._mitigation(row, name, probability)
        return Risk(
            name,
            probability,
            impact or Duration.fixed(0),
            ids,
            cost=cost,
            mitigation=mitigation,
            place=row.place,
        )

    def _mitigation(self, row: Row, name: str, before: float) -> Mitigation | None:
        reading, faults = self._reading, self._reading.faults
        if not (row.has("mitigated_probability") or row.has("mitigated_impact")):
            if row.has("mitigation") or row.has("mitigation_cost"):
                reading.note(
                    "Mitigations with no mitigated probability or impact are not used, for: {}.", name
                )
            return None
        cost, probability, bought = 0.0, None, False
        with row.reading("mitigation_cost", faults):
            if row.has("mitigation_cost"):
                cost = self._money.number(row["mitigation_cost"])
            else:
                reading.note("Mitigations with no cost are taken to be free, for: {}.", name)
        with row.reading("mitigated_probability", faults):
            if row.has("mitigated_probability"):
                probability = self._shares.share(cell := row["mitigated_probability"])
                # A bare number has the scale of the risk's own: 2 beside 30 under "%" is 2%.
                is_scaled = (
                    "%" not in text(row["probability"]) and self._shares.share(row["probability"]) != before
                )
                probability /= 100 if is_scaled and "%" not in text(cell) else 1
        with row.reading("mitigation_bought", faults):
            bought = flag(row["mitigation_bought"])
        found = self._impacts.read(replace(row, table=self._mitigated), name)
        label = text(row["mitigation"]) or f"Mitigate {name}"
        return Mitigation(label, whole(cost), probability, found and found[0], bought)


def _is_amount(cell: Cell, numbers: Numbers) -> bool:
    """Whether a cell is blank, or a number of 0 or more."""
    try:
        return is_blank(cell) or numbers.number(cell) >= 0
    except InputError:
        return False
