"""The sheets of risk events and common causes."""

from collections.abc import Iterator

from ccbm.errors import InputError
from ccbm.formats.table.cells import plain, shown, text
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.costs import RiskCosts
from ccbm.formats.table.tasks.durations import Durations
from ccbm.formats.table.tasks.lists import Ids
from ccbm.formats.table.tasks.outline import Outline
from ccbm.formats.table.tasks.reading import Reading
from ccbm.model import CommonCause, Risk


def read_risks(table: Table, ids: Ids, outline: Outline, reading: Reading) -> Iterator[Risk]:
    """A risk a row. An impact of one figure is certain."""
    impacts, costs = Durations(table, reading, widen=False), RiskCosts(table, reading)
    for row, name, probability in shares(table, "probability", reading):
        with row.reading("activities", reading.faults):
            activities = _activities(row, ids, outline, summaries=False)
            found = impacts.read(row, name)
            if risk := costs.risk(row, name, probability, found and found[0], activities):
                yield risk
            else:
                cure = "give it in a column headed impact, or in optimistic, likely and pessimistic"
                reading.faults.append(f'{row.place}: risk "{name}" has no impact; {cure}')


def read_causes(table: Table, ids: Ids, outline: Outline, reading: Reading) -> Iterator[CommonCause]:
    """A common cause a row. A summary stands for the activities below it."""
    for row, name, correlation in shares(table, "correlation", reading):
        with row.reading("activities", reading.faults):
            yield CommonCause(
                name, correlation, _activities(row, ids, outline, summaries=True), place=row.place
            )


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


def _activities(row: Row, ids: Ids, outline: Outline, summaries: bool) -> list[str]:
    cell = row["activities"]
    if plain(cell) in ("all", "*") and not ids.find(text(cell)):
        return [entry.id for entry in outline.work]
    found = ids.references(cell)
    if any(x.type or x.lag for x in found):
        raise InputError(f'{shown(cell)} is not a list of ids; write them as "A; B"')
    if not summaries and (wrong := [x.id for x in found if x.id in outline.summaries]):
        raise InputError(f'"{wrong[0]}" is a summary; name the activities below it that the risk delays')
    return [id for x in found for id in outline.summaries.get(x.id, [x.id])]
