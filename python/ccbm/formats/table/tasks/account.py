"""The account of a reading: what each column of each sheet was taken for, and what was ignored."""

from collections.abc import Iterator, Mapping
from itertools import groupby

from ccbm.formats.table.kinds import kind
from ccbm.formats.table.rows import Table
from ccbm.formats.table.tasks.book import Book
from ccbm.formats.table.tasks.reading import Reading
from ccbm.model.layout import IGNORED, ReadColumn

_SHORTEST_CHART = 5


def account(
    book: Book, table: Table, meanings: Mapping[int, str], reading: Reading
) -> tuple[ReadColumn, ...]:
    """Every column with its meaning. Those that are ignored, and those known by their content, get a note."""
    for role, column in table.columns.items():
        if role in table.found and column in meanings:
            sentence = f'The column "{table.title(column)}" is read as {meanings[column]}'
            reading.note(f"{sentence}: {table.found[role]}.")
        elif role in reading.options.columns and column not in meanings:
            reading.note(
                f'--column {role} has no effect: nothing in this table needs "{table.title(column)}".'
            )
    columns = list(_columns(table, meanings))
    if ignored := [column.title for column, is_filled in columns if is_filled and column.meaning == IGNORED]:
        reading.note(f"These columns are ignored: {', '.join(ignored)}.")
    if any("risk" in title.lower() for title in ignored) and not book.tables["risks"]:
        reading.note('Risks beside the tasks are left out of the date; put them on a sheet "Risks".')
    for sort, other in ((sort, other) for sort, tables in book.tables.items() for other in tables):
        if sort == "leave" and other.spans:  # some rows of the holidays, which are accounted for
            continue
        own = list(_columns(other, {c: f"{sort}: {role}" for role, c in other.columns.items()}))
        if ignored := [column.title for column, is_filled in own if is_filled and column.meaning == IGNORED]:
            where = f'the sheet "{other.sheet.name}"' if other.sheet.name else f"the table of {sort}"
            reading.note(f"Of {where}, these are ignored: {', '.join(ignored)}.")
        columns += own
    if book.ignored and not reading.is_own:
        sheets = ", ".join(book.ignored)
        reading.note(f'The sheet "{table.sheet.name}" is read (--sheet names another). Ignored: {sheets}.')
    seen = {column.sheet for column, _ in columns}
    whole = {sheet.name: sort for sort, sheet in book.sheets.items() if sheet.name not in book.ignored}
    rest = (ReadColumn(name, "", whole.get(name, IGNORED)) for name in book.names if name not in seen)
    return (*(column for column, _ in columns), *rest)


def _columns(table: Table, meanings: Mapping[int, str]) -> Iterator[tuple[ReadColumn, bool]]:
    """Each column that has a title or a cell, and whether it has a cell. The bars of a chart count as one."""
    filled = {
        *table.unused(),
        *(c for role, c in table.columns.items() if any(row.has(role) for row in table.rows)),
    }
    titled = {c for c, title in enumerate(table.titles) if title}

    def is_bar(column: int) -> bool:
        return column not in meanings and (column not in titled or kind(table.title(column)) != "text")

    for are_bars, run in groupby(sorted(filled | titled), is_bar):
        own = list(run)
        if are_bars and len(own) >= _SHORTEST_CHART:
            title = f"the {len(own)} columns from {table.title(own[0])} to {table.title(own[-1])}"
            yield ReadColumn(table.sheet.name, title, IGNORED), not filled.isdisjoint(own)
        else:
            yield from (
                (ReadColumn(table.sheet.name, table.title(c), meanings.get(c, IGNORED)), c in filled)
                for c in own
            )
