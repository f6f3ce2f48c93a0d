"""The sheets of risk events and common causes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from ccbm.errors import InputError
from ccbm.formats.table.cells import Cell, shown, text
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.costs import RiskCosts
from ccbm.formats.table.tasks.durations import Durations
from ccbm.formats.table.tasks.lists import Ids, split
from ccbm.formats.table.tasks.reading import Reading
from ccbm.model import Activity, CommonCause, Risk
from ccbm.model.selectors import Selectors


class Listing:
    """Reads a cell that lists activities by selectors. The id of one of the `summaries` is a selector too."""

    def __init__(
        self, activities: Iterable[Activity], ids: Ids, summaries: Mapping[str, Sequence[str]] | None = None
    ) -> None:
        self._selectors, self._ids, self._summaries = Selectors(activities), ids, summaries or {}

    def ids(self, cell: Cell) -> list[str]:
        """The ids. A word that matches nothing is kept as it is written, for the caller to name."""
        written = text(cell)
        if id := self._ids.find(written):
            return list(self._summaries.get(id, [id]))
        if found := self._selectors.find(written):
            return found
        for separator in (r";|\r|\n", ","):
            if len(items := split(written, separator)) > 1:
                return list(dict.fromkeys(id for item in items for id in self.ids(item)))
        references = self._ids.references(cell)
        if any(reference.type or reference.lag for reference in references):
            raise InputError(f'{shown(cell)} is not a list of activities; write them as "A; B"')
        # Part of "Zone 3" or of "Block A > Roof" may be an id, and is not meant as one.
        if len(references) > 1 and any(reference.id not in self._ids.ids for reference in references):
            return [written]
        return [id for x in references for id in self._summaries.get(x.id, self._selectors.expanded([x.id]))]


def read_risks(table: Table, listing: Listing, reading: Reading) -> Iterator[Risk]:
    """A risk a row. An impact of one figure is certain."""
    impacts, costs = Durations(table, reading, widen=False), RiskCosts(table, reading)
    for row, name, probability in shares(table, "probability", reading):
        with row.reading("activities", reading.faults):
            activities = listing.ids(row["activities"])
            found = impacts.read(row, name)
            if risk := costs.risk(row, name, probability, found and found[0], activities):
                yield risk
            else:
                cure = "give it in a column headed impact, or in optimistic, likely and pessimistic"
                reading.faults.append(f'{row.place}: risk "{name}" has no impact; {cure}')


def read_causes(table: Table, listing: Listing, reading: Reading) -> Iterator[CommonCause]:
    """A common cause a row."""
    for row, name, correlation in shares(table, "correlation", reading):
        with row.reading("activities", reading.faults):
            yield CommonCause(name, correlation, listing.ids(row["activities"]), place=row.place)


def shares(table: Table, role: str, reading: Reading) -> Iterator[tuple[Row, str, float]]:
    """Each row with its name and its share.

    Under a title with "%", 30 is 0.3, unless all are at most 1, as cells formatted in percent are.
    """
    numbers, found = table.numbers(role), []
    for row in table.rows:
        with row.reading(role, reading.faults):
            found.append((row, numbers.share(row[role])))
    percent = "%" in table.title(table.columns[role]) and any(share > 1 for _, share in found)
    for row, share in found:
        name = text(row["name"]) or ("" if reading.is_own else f"Row {row.number}")
        yield row, name, share / 100 if percent and "%" not in text(row[role]) else share
