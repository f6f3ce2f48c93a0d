"""The sheets of risk events, common causes and weather."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.table.cells import Cell, flag, is_blank, is_flag, plain, shown, text
from ccbm.formats.table.numbers import kind, scale_of
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.subjects import is_zero, state_of
from ccbm.formats.table.tasks.durations import Durations, titled_unit
from ccbm.formats.table.tasks.entries import is_total
from ccbm.formats.table.tasks.lists import Ids, split
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.titles import DURATION_ROLES
from ccbm.model import Activity, CommonCause, Duration, Mitigation, Risk, Weather
from ccbm.model.parts import MONTHS
from ccbm.model.selectors import Selectors

_OCCURRED = re.compile("occurred|happened|reali[sz]ed|materiali[sz]ed|eingetreten|^issue$")
_PAST = re.compile("retired|expired|avoided|passed|inactive|eliminated")
_STILL_OPEN = re.compile(
    r"monitor|watch|mitigat|accept|identif|analy[sz]|assess|escalat|live|current|transfer|review"
)


class Listing:
    """Reads a cell that lists activities by selectors. The id of one of the `summaries` is a selector too."""

    def __init__(
        self, activities: Iterable[Activity], ids: Ids, summaries: Mapping[str, Sequence[str]] | None = None
    ) -> None:
        self._selectors, self._ids, self._summaries = Selectors(activities), ids, summaries or {}
        self._codes: set[str] = set()

    def has(self, id: str) -> bool:
        """Whether there is such an activity."""
        return self._selectors.find(id) == [id]

    def selects_by(self, title: str) -> bool:
        """Whether some cell has selected activities by the column of this title."""
        return plain(title) in self._codes

    def ids(self, cell: Cell) -> list[str]:
        """The ids. A word that matches nothing is kept as it is written, for the caller to name."""
        written = text(cell)
        if id := self._ids.find(written):
            return list(self._summaries.get(id, [id]))
        if found := self._selectors.find(written):
            self._codes.add(plain(written.rpartition("=")[0]))
            return found
        for separator in (r";|\r|\n", ","):
            if len(items := split(written, separator)) > 1:
                return list(dict.fromkeys(id for item in items for id in self.ids(item)))
        if doubtful := next(self._ids.ranges(cell), None):
            raise doubtful.doubt()
        references = self._ids.references(cell)
        if any(reference.type or reference.lag for reference in references):
            raise InputError(f'{shown(cell)} is not a list of activities; write them as "A; B"')
        # Part of "Zone 3" or of "Block A > Roof" may be an id, and is not meant as one.
        if len(references) > 1 and any(reference.id not in self._ids.ids for reference in references):
            return [written]
        return [id for x in references for id in self._summaries.get(x.id, self._selectors.expanded([x.id]))]


def read_risks(
    tables: list[Table], listing: Listing, reading: Reading, named: Collection[str | None]
) -> Iterator[Risk]:
    """A risk a row. It needs no impact if it is `named` as the condition of an activity."""
    registers = {id(table): _Register(table, reading) for table in tables}
    for row, name, probability in _shares(tables, "probability", reading):
        known = len(reading.faults)
        with row.reading("activities", reading.faults):
            risk = registers[id(row.table)].risk(row, name, probability, listing.ids(row["activities"]))
            has_effect = any(map(row.has, (*DURATION_ROLES, "cost", "cost_max"))) or name in named
            if risk.status == "closed":  # so nothing that is wrong with its row matters
                if len(reading.faults) == known and has_effect and all(map(listing.has, risk.activities)):
                    yield risk
                elif name in named:
                    yield Risk(name, probability, status="closed")
                del reading.faults[known:]
                reading.report("tables.risks-closed", name)
            elif row.has("activities") and not (risk.activities or any(risk.costs) or name in named):
                continue  # all its activities are inactive
            elif has_effect or reading.is_own:
                yield risk
            else:
                cure = "give it in a column headed impact, or in optimistic, likely and pessimistic"
                reading.refuse(row, f'risk "{name}" has no impact', cure)


def doubt_unit(risks: Table, unit: str | None, reading: Reading) -> None:
    """Beside durations in a `unit` such as weeks, a bare impact could be in that or in days."""
    if reading.units.length(1, unit) > reading.units.length(1, None) and not titled_unit(risks):
        for row, role in product(risks.rows, DURATION_ROLES):
            is_bare = kind(row[role]) == "number" and not (row.has("unit") or risks.says(role, "%"))
            if is_bare and not is_zero(row[role]):
                reading.ask("tables.impact-needs-unit", place=row.where(role), unit=unit)
                return


def read_weather(tables: list[Table], listing: Listing, reading: Reading) -> Iterator[Weather]:
    """A chance of losing a day, in some months, a row."""
    for row, name, probability in _shares(tables, "probability", reading):
        with row.reading("activities", reading.faults):
            months = [month for item in split(plain(row["months"]), "[;,/]") for month in _months(item)]
            name = name if row.has("name") else "Weather"
            yield Weather(name, probability, listing.ids(row["activities"]), months, place=row.place)


def read_causes(tables: list[Table], listing: Listing, reading: Reading) -> Iterator[CommonCause]:
    """A common cause a row."""
    for row, name, correlation in _shares(tables, "correlation", reading):
        with row.reading("activities", reading.faults):
            yield CommonCause(name, correlation, listing.ids(row["activities"]), place=row.place)


def read_chances(tasks: Table, reading: Reading) -> dict[int, float]:
    """By the number of its row, the chance of each activity that may not happen."""
    stated = tasks.part([row for row in tasks.rows if row.has("probability")], {"probability": "probability"})
    found = _shares([stated], "probability", reading) if stated else ()
    return {row.number: chance for row, _, chance in found}


def _shares(tables: list[Table], role: str, reading: Reading) -> Iterator[tuple[Row, str, float]]:
    """Each row with its name and its share.

    Under a title with "%", 30 is 0.3, unless all are at most 1, as cells formatted in percent are.
    """
    for table in tables:
        found: list[tuple[Row, float]] = []
        for row in (row for row in table.rows if row.has("activities") or not is_total(row["name"])):
            with row.reading(role, reading.faults):
                settled = None if row.has(role) else {"closed": 0, "occurred": 1}.get(_status(row) or "")
                found.append((row, table.numbers(role).share(row[role]) if settled is None else settled))
        least = 1 if table.says(role, "%") else 10  # scores go up to 10
        percent = any(share > least for _, share in found)
        for row, share in found:
            name = text(row["name"]) or ("" if reading.is_own else f"Row {row.number}")
            yield row, name, share / 100 if percent and "%" not in text(row[role]) else share


def _months(item: str) -> list[str]:
    """A month, or those of a range such as "Nov-Feb"."""
    ends = [end[:3] for end in re.split(" ?- ?| to ", item)]
    numbers = [int(x) - 1 if x.isdecimal() else MONTHS.index(x) for x in ends if x.isdecimal() or x in MONTHS]
    if len(numbers) != 2 or not all(0 <= number < 12 for number in numbers):
        return [item]
    return [MONTHS[(numbers[0] + step) % 12] for step in range((numbers[1] - numbers[0]) % 12 + 1)]


def _status(row: Row) -> str | None:
    """As the model words it. It is None if the cell's words are not known."""
    words, state = plain(row["status"]), state_of(row["status"])
    is_ticked = row.has("closed") and (not is_flag(row["closed"]) or flag(row["closed"]))
    if is_ticked and not _OCCURRED.search(words):
        return "closed"
    if re.search(r"\b(not|never)\b", words) and not state:
        return "closed" if "closed" in words or "did not" in words else None
    if _OCCURRED.search(words):
        return "occurred"
    if state in ("done", "cancelled") or _PAST.fullmatch(words) or words.startswith("closed"):
        return "closed"
    return "open" if state or not row.has("status") or _STILL_OPEN.search(words) else None


class _Register:
    """Reads the rows of one table of risks."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self._reading, self._table = reading, table
        self._money = table.numbers("cost", "cost_min", "cost_max", "mitigation_cost")
        self._shares = table.numbers("probability", "mitigated_probability")
        roles = {"duration": "impact", **{role: role for role in ("distribution", "percentiles", "values")}}
        columns = {role: table.columns.get(f"mitigated_{name}") for role, name in roles.items()}
        self._mitigated = replace(table, columns={role: c for role, c in columns.items() if c is not None})
        times = Durations(table, reading, widen=False)
        unit = table.unit("mitigated_impact") or times.unit
        # For a time and for a share, the reader of the impact and that of the mitigated impact.
        self._impacts = {
            False: (times, Durations(self._mitigated, reading, False, unit)),
            True: (Durations(table, reading, False, "%"), Durations(self._mitigated, reading, False, "%")),
        }

    def risk(self, row: Row, name: str, probability: float, ids: list[str]) -> Risk:
        """The risk of a row."""
        faults, fields = self._reading.faults, dict[str, Any]()
        relative = self._is_relative(row)
        impact = (self._impacts[relative][0].read(row, name) or (Duration.fixed(0),))[0]
        if relative and 0.5 <= impact.optimistic <= 1 < impact.pessimistic and impact.likely >= 0.9:
            cure = "an impact is the share that is added, so write 90%/100%/120% as -10%/0%/20%"
            self._reading.refuse(row, f'the impact of "{name}" lies around 100%', cure)
        with row.reading("status", faults):
            if (status := _status(row)) is None:
                raise InputError(
                    f"the status {shown(row['status'])} is not known; write Open, Closed or Occurred"
                )
            fields["status"] = status
        with row.reading("cost", faults):
            fields |= self._costs(row)
        is_good = re.match("opp|chance|upside|positive|o$", plain(row["type"]))
        fields["type"] = "opportunity" if is_good else "threat"
        fields["applies"] = plain(row["applies"]) if row.has("applies") else "each"
        fields["mitigation"] = self._mitigation(row, name, probability, relative)
        return Risk(name, probability, impact, ids, relative=relative, place=row.place, **fields)

    def _is_relative(self, row: Row) -> bool:
        roles = list(filter(row.has, DURATION_ROLES))
        marked = [x for x in roles if "%" in text(row[x]) or self._table.says(x, r"(?<!\d)%")]
        if marked and any(role not in marked and text(row[role]) != "0" for role in roles):
            self._reading.refuse(row, "the impact is partly a share and partly a time", "choose one")
        return bool(marked)

    def _costs(self, row: Row) -> dict[str, float | None]:
        """Three columns, or two or three figures in one cell. Without a likely one, it is the middle."""
        cells: list[Cell] = [row["cost_min"], row["cost"], row["cost_max"]]
        if isinstance(row["cost"], str) and row.has("cost"):
            pieces = re.split(r" ?[/;] ?|(?<=[\dk]) ?(?:-|\.\.| to ) ?", plain(row["cost"]))
            cells = {2: [pieces[0], "", pieces[-1]], 3: pieces}.get(len(pieces), cells)
        low, likely, high = map(self._amount, cells, ("cost_min", "cost", "cost_max"))
        if likely is None and (low is None) != (high is None):
            raise InputError("the cost has one end of a range and no likely figure; give one")
        middle = ((low or 0) + (high or 0)) / 2
        return {"cost_min": low, "cost": middle if likely is None else likely, "cost_max": high}

    def _amount(self, cell: Cell, role: str) -> float | None:
        """A title may give the scale, as "k€" does. That of the likely cost also holds for its ends."""
        roles = (role, "cost") if role.startswith("cost") else (role,)
        scale = scale_of(" ".join(map(self._table.title, roles)))
        return None if is_blank(cell) else scale * self._money.number(cell)

    def _mitigation(self, row: Row, name: str, before: float, relative: bool) -> Mitigation | None:
        reading, faults = self._reading, self._reading.faults
        if not (row.has("mitigated_probability") or row.has("mitigated_impact")):
            if row.has("mitigation") or row.has("mitigation_cost"):
                reading.report("tables.mitigation-without-effect", name)
            return None
        cost, probability, bought = 0.0, None, False
        with row.reading("mitigation_bought", faults):
            bought = flag(row["mitigation_bought"])
        if not (bought or row.has("mitigation_cost")):
            reading.report("tables.mitigation-without-price", name)
            return None
        with row.reading("mitigation_cost", faults):
            cost = self._amount(row["mitigation_cost"], "mitigation_cost") or 0.0
        with row.reading("mitigated_probability", faults):
            if row.has("mitigated_probability"):
                probability = self._shares.share(cell := row["mitigated_probability"])
                # A bare number has the scale of the risk's own: 2 beside 30 under "%" is 2%.
                is_bare = row.has("probability") and "%" not in text(row["probability"]) + text(cell)
                probability /= 100 if is_bare and self._shares.share(row["probability"]) != before else 1
        found = self._impacts[relative][1].read(replace(row, table=self._mitigated), name)
        action = text(row["mitigation"]) or f"Mitigate {name}"
        return Mitigation(action, cost, probability, found and found[0], bought)


def read_condition(row: Row, registers: list[Table]) -> str | None:
    """The name of the risk that brings an activity about, as the register spells it."""
    names = (text(risk["name"]) for table in registers for risk in table.rows)
    spelt = (name for name in names if plain(name) == plain(row["if"]))
    return next(spelt, text(row["if"])) if row.has("if") else None
